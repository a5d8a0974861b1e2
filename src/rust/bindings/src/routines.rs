//! What R can ask for. `R/native.R` documents the arguments and results of each routine.

use extendr_api::prelude::*;
use glassox_core::tools::{self, Limits};
use glassox_core::{Covariance, Grid, Host, Penalty, Problem, Result, Settings, StopRule};

use crate::arguments::Arguments;
use crate::results::{self, DenseRequest, square};

pub fn run(routine: &str, given: &Arguments, host: Host) -> Result<Robj> {
    match routine {
        "solve_path" => solve_path(given, host),
        "inspect" => inspect(given, host),
        "inverse" => inverse(given, host),
        "cross_product" => cross_product(given, host),
        "pairwise" => pairwise(given, host),
        "lasso" => lasso(given, host),
        "box_qp" => box_qp(given, host),
        "neighbourhoods" => neighbourhoods(given, host),
        "trace" => trace(given, host),
        _ => panic!("there is no routine `{routine}`"),
    }
}

fn solve_path(given: &Arguments, host: Host) -> Result<Robj> {
    let covariance = match given.optional("s", Arguments::matrix) {
        Some(s) => Covariance::Stored(s),
        None => Covariance::FromData(given.matrix("z")),
    };
    let penalty = Penalty::new(given.optional("weights", Arguments::matrix), given.flag("penalize_diagonal"));
    let problem = Problem {
        covariance,
        penalty: penalty.forbidding(given.optional("zero", Arguments::pairs).unwrap_or_default()),
    };
    let grid = match given.optional("lambda", Arguments::numbers) {
        Some(lambdas) => Grid::Given(lambdas),
        None => Grid::Automatic { count: given.count("nlambda"), min_ratio: given.number("lambda_min_ratio") },
    };
    let start = given.optional("start", Arguments::packed);
    let change_rule = given.optional("change_tol", Arguments::number).map(StopRule::GapAndChange);
    let objective_rule = given.optional("objective_tol", Arguments::number).map(StopRule::Objective);
    let settings = Settings {
        method: given.method("method"),
        tolerance: given.number("tol"),
        max_sweeps: given.count("max_sweeps"),
        stop_rule: objective_rule.or(change_rule).unwrap_or(StopRule::Gap),
        record_objective: given.flag("objectives"),
        start: start.as_ref(),
        screen: given.flag("screen"),
        route: given.route("route"),
        memory_limit: given.number("memory_limit"),
    };
    let path = glassox_core::solve_path(&problem, grid, &settings, host)?;
    let dense = given.optional("slices", Arguments::positions);
    let dense = dense.map(|slices| DenseRequest { slices, attributes: given.list("dense_attributes") });
    results::path(&path, covariance.size(), dense, host)
}

fn inspect(given: &Arguments, host: Host) -> Result<Robj> {
    Ok(results::inspection(tools::inspect(given.numbers("m"), given.matrix("m").nrows(), host)?))
}

fn inverse(given: &Arguments, host: Host) -> Result<Robj> {
    let matrix = given.packed("packed");
    let (inverse, exists) = results::array(&[matrix.size(); 2], |values| tools::invert_each(&[&matrix], values, host))?;
    Ok(if exists { inverse } else { ().into() })
}

fn cross_product(given: &Arguments, host: Host) -> Result<Robj> {
    let z = given.matrix("z");
    Ok(square(z.ncols(), |product| tools::cross_product(z, product, host))?.0)
}

fn pairwise(given: &Arguments, host: Host) -> Result<Robj> {
    let x = given.matrix("x");
    Ok(square(x.ncols(), |result| tools::pairwise(x, given.association("kind"), result, host))?.0)
}

fn limits(given: &Arguments) -> Limits {
    Limits { tolerance: given.number("tol"), max_passes: given.count("max_passes") }
}

fn lasso(given: &Arguments, host: Host) -> Result<Robj> {
    let [target, penalty, start] = ["target", "penalty", "start"].map(|name| given.numbers(name));
    tools::lasso(given.matrix("gram"), target, penalty, start, limits(given), host).map(results::solved)
}

fn box_qp(given: &Arguments, host: Host) -> Result<Robj> {
    let [lower, upper, start] = ["lower", "upper", "start"].map(|name| given.numbers(name));
    tools::box_qp(given.matrix("q"), lower, upper, start, limits(given), host).map(results::solved)
}

fn neighbourhoods(given: &Arguments, host: Host) -> Result<Robj> {
    let (s, penalty) = (given.matrix("s"), given.matrix("penalty"));
    let (coefficients, (passes, converged)) =
        square(s.nrows(), |result| tools::neighbourhoods(s, penalty, limits(given), result, host))?;
    Ok(list!(coefficients = coefficients, passes = passes as i32, converged = converged).into())
}

fn trace(given: &Arguments, host: Host) -> Result<Robj> {
    let s = given.matrix("s");
    let problem =
        Problem { covariance: Covariance::Stored(s), penalty: Penalty::new(Some(given.matrix("penalty")), true) };
    let (method, start) = (given.method("method"), given.optional("start", Arguments::matrix));
    let shape = [s.nrows(), s.nrows(), given.count("updates")];
    let (covariance, (precision, ())) = results::array(&shape, |covariances| {
        results::array(&shape, |precisions| {
            tools::trace_columns(&problem, method, start, covariances, precisions, host)
        })
    })?;
    Ok(list!(covariance = covariance, precision = precision).into())
}
