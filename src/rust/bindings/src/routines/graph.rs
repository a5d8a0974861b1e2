//! Refitting a graph, and searching for a better one.

use glassox_core::{Correlations, Host, Path, Result, Search, Settings, refit_graphs};

use super::Routine;
use super::path::{covariance, failure, figures, lasso_penalty};
use crate::arguments::Arguments;
use crate::values::Value;

pub const ROUTINES: &[Routine] = &[("refit", refit), ("search", search)];

fn correlations(given: &Arguments) -> Correlations<'_> {
    Correlations { covariance: covariance(given), ridge: given.number("ridge") }
}

fn refit(given: &Arguments, host: Host) -> Result<Value> {
    let listed = given.list("graphs");
    let graphs: Vec<_> = (1..=given.count("count")).map(|place| listed.packed(&place.to_string())).collect();
    let settings = Settings {
        tolerance: given.number("tol"),
        max_sweeps: given.count("max_sweeps"),
        memory_limit: given.number("memory_limit"),
        ..Settings::default()
    };
    let mut values = Vec::new();
    for outcome in refit_graphs(correlations(given), &graphs, &settings, host)? {
        let (points, failure) =
            outcome.map_or_else(|error| (Vec::new(), Some((0.0, error))), |point| (vec![point], None));
        let path = Path { points, failure, shortened: false };
        let precision = Value::packed_matrices(path.points.iter().map(|point| &point.precision));
        values.push(Value::record(figures(&path)?.into_iter().chain([("precision", precision)])));
    }
    Ok(Value::list(values.into_iter()))
}

fn search(given: &Arguments, host: Host) -> Result<Value> {
    let lasso = given.optional("lasso", Arguments::packed);
    let search = Search {
        correlations: correlations(given),
        observations: given.number("n"),
        relative_sizes: given.optional("relative_sizes", Arguments::matrix),
        lasso: lasso.as_ref(),
        penalty: lasso_penalty(given),
        threshold: given.number("threshold"),
        memory_limit: given.number("memory_limit"),
    };
    let found = match search.run(&given.packed("start"), host) {
        Err(error) => return Ok(Value::record([("failure", failure(&(0.0, error))?)])),
        Ok(found) => found,
    };
    Ok(Value::record([
        ("from", Value::integers(found.edges.iter().map(|edge| edge.0 + 1))),
        ("to", Value::integers(found.edges.iter().map(|edge| edge.1 + 1))),
        ("probability", Value::numbers(found.edges.iter().map(|edge| edge.2))),
        ("expected", Value::number(found.expected)),
    ]))
}
