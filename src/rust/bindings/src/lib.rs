//! Converts R's arguments, calls `glassox-core`, and converts back. `R/native.R` documents each routine.
//!
//! Nothing here raises an R error, which would skip destructors: every failure goes back as a value.

mod arguments;
mod results;
mod session;

use extendr_api::prelude::*;
use faer::MatMut;
use glassox_core::tools::{self, Limits};
use glassox_core::{Covariance, Grid, Penalty, Problem, Settings, StopRule};

use arguments::Arguments;
use session::guarded;

#[extendr]
fn solve_path(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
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
        let path = match glassox_core::solve_path(&problem, grid, &settings, host) {
            Err(error @ glassox_core::Error::TooLarge(_)) => {
                let lambda = given.optional("lambda", Arguments::numbers).and_then(|lambdas| lambdas.last().copied());
                glassox_core::Path {
                    fits: Vec::new(),
                    failure: Some((lambda.unwrap_or(f64::NAN), error)),
                    shortened: false,
                }
            }
            other => other?,
        };
        results::path(&path, covariance.size(), given.flag("dense"), host)
    })
}

#[extendr]
fn inspect(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        Ok(results::inspection(tools::inspect(given.numbers("m"), given.matrix("m").nrows(), host)?))
    })
}

#[extendr]
fn inverse(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let matrix = Arguments::new(&arguments).packed("packed");
        let (inverse, exists) =
            results::array(&[matrix.size(); 2], |values| tools::invert_each(&[&matrix], values, host))?;
        Ok(if exists { inverse } else { ().into() })
    })
}

/// A `size` by `size` R matrix that `fill` writes, and what `fill` returns.
fn square<R>(
    size: usize,
    fill: impl FnOnce(MatMut<f64>) -> glassox_core::Result<R>,
) -> glassox_core::Result<(Robj, R)> {
    results::array(&[size; 2], |values| fill(MatMut::from_column_major_slice_mut(values, size, size)))
}

#[extendr]
fn cross_product(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        let z = given.matrix("z");
        Ok(square(z.ncols(), |product| tools::cross_product(z, product, host))?.0)
    })
}

#[extendr]
fn pairwise(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        let x = given.matrix("x");
        Ok(square(x.ncols(), |result| tools::pairwise(x, given.association("kind"), result, host))?.0)
    })
}

fn limits(given: &Arguments) -> Limits {
    Limits { tolerance: given.number("tol"), max_passes: given.count("max_passes") }
}

#[extendr]
fn lasso(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        let [target, penalty, start] = ["target", "penalty", "start"].map(|name| given.numbers(name));
        tools::lasso(given.matrix("gram"), target, penalty, start, limits(&given), host).map(results::solved)
    })
}

#[extendr]
fn box_qp(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        let [lower, upper, start] = ["lower", "upper", "start"].map(|name| given.numbers(name));
        tools::box_qp(given.matrix("q"), lower, upper, start, limits(&given), host).map(results::solved)
    })
}

#[extendr]
fn neighbourhoods(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
        let (s, penalty) = (given.matrix("s"), given.matrix("penalty"));
        let (coefficients, (passes, converged)) =
            square(s.nrows(), |result| tools::neighbourhoods(s, penalty, limits(&given), result, host))?;
        Ok(list!(coefficients = coefficients, passes = passes as i32, converged = converged).into())
    })
}

#[extendr]
fn trace(arguments: List, threads: f64, poll: Function) -> Robj {
    guarded(threads, &poll, |host| {
        let given = Arguments::new(&arguments);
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
    })
}

extendr_module! {
    mod glassox;
    fn solve_path;
    fn inspect;
    fn inverse;
    fn cross_product;
    fn pairwise;
    fn lasso;
    fn box_qp;
    fn neighbourhoods;
    fn trace;
}
