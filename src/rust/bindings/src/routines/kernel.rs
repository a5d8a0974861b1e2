//! The solvers' parts on their own.

use glassox_core::{Covariance, Host, KernelSolution, Limits, Penalty, Problem, Result, Textbook};

use super::Routine;
use crate::arguments::Arguments;
use crate::clock::thread_seconds;
use crate::values::Value;

pub const ROUTINES: &[Routine] = &[
    ("lasso", lasso),
    ("box_qp", box_qp),
    ("neighbourhoods", neighbourhoods),
    ("trace", trace),
    ("textbook_sweep", textbook_sweep),
];

fn solution(found: KernelSolution) -> Value {
    Value::record([
        ("solution", Value::numbers(found.solution.into_iter())),
        ("gradient", Value::numbers(found.gradient.into_iter())),
        ("converged", Value::flag(found.converged)),
    ])
}

fn limits(given: &Arguments) -> Limits {
    Limits { tolerance: given.number("tol"), max_passes: given.count("max_passes") }
}

fn lasso(given: &Arguments, host: Host) -> Result<Value> {
    let [target, penalty, start] = ["target", "penalty", "start"].map(|name| given.numbers(name));
    glassox_core::lasso(given.matrix("gram"), target, penalty, start, limits(given), host).map(solution)
}

fn box_qp(given: &Arguments, host: Host) -> Result<Value> {
    let [lower, upper, start] = ["lower", "upper", "start"].map(|name| given.numbers(name));
    glassox_core::box_qp(given.matrix("q"), lower, upper, start, limits(given), host).map(solution)
}

fn neighbourhoods(given: &Arguments, host: Host) -> Result<Value> {
    let (s, penalty) = (given.matrix("s"), given.matrix("penalty"));
    let (coefficients, (passes, converged)) =
        Value::square(s.nrows(), |result| glassox_core::neighbourhoods(s, penalty, limits(given), result, host))?;
    Ok(Value::record([
        ("coefficients", coefficients),
        ("passes", Value::integers([passes].into_iter())),
        ("converged", Value::flag(converged)),
    ]))
}

fn trace(given: &Arguments, host: Host) -> Result<Value> {
    let s = given.matrix("s");
    let problem =
        Problem { covariance: Covariance::Stored(s), penalty: Penalty::new(Some(given.matrix("penalty")), true) };
    let (method, start) = (given.method("method"), given.optional("start", Arguments::matrix));
    let shape = [s.nrows(), s.nrows(), given.count("updates")];
    let (covariance, (precision, ())) = Value::array(&shape, |covariances| {
        Value::array(&shape, |precisions| {
            glassox_core::trace_columns(&problem, method, start, covariances, precisions, host)
        })
    })?;
    Ok(Value::record([("covariance", covariance), ("precision", precision)]))
}

fn textbook_sweep(given: &Arguments, host: Host) -> Result<Value> {
    let (s, lambda, is_primal) = (given.matrix("s"), given.number("lambda"), given.flag("is_primal"));
    let textbook = Textbook { s, lambda, is_primal, limits: limits(given), clock: thread_seconds };
    let (covariance, (other, seconds)) = Value::square(s.nrows(), |mut covariance| {
        Value::square(s.nrows(), |mut other| {
            covariance.copy_from(given.matrix("covariance"));
            other.copy_from(given.matrix("other"));
            textbook.sweep(covariance, other, host)
        })
    })?;
    Ok(Value::record([("covariance", covariance), ("other", other), ("seconds", Value::number(seconds))]))
}
