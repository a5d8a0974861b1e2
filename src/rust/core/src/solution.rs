//! What a caller gets back, in the problem's own units and order.

use crate::component::log_det_shift;
use crate::error::Error;
use crate::history::{SweepRecord, merge};
use crate::matrix::Packed;
use crate::point::{Part, Point};
use crate::problem::{Problem, StopRule};

/// The estimate at one penalty.
#[derive(Clone, Debug)]
pub struct Fit {
    pub lambda: f64,
    /// Always positive definite, converged or not.
    pub precision: Packed,
    pub objective: f64,
    pub log_det: f64,
    /// `tr(S Theta)`.
    pub trace: f64,
    /// A bound on the objective's distance from its minimum, per variable.
    pub gap: f64,
    pub converged: bool,
    /// The most that any component took.
    pub sweeps: usize,
    /// Empty under [`StopRule::Gap`].
    pub history: Vec<SweepRecord>,
}

pub struct Path {
    pub fits: Vec<Fit>,
    /// The first penalty that could not be solved, and why. The path ends there. If there are too many pairs to
    /// screen, nothing is solved, and this is the smallest penalty: NaN for an automatic grid.
    pub failure: Option<(f64, Error)>,
    /// Whether an automatic grid ended early to stay affordable.
    pub shortened: bool,
}

impl Fit {
    pub(crate) fn assemble(problem: &Problem, lambda: f64, point: &Point, stop_rule: StopRule) -> Self {
        let size = problem.covariance.size();
        let precision = Packed::from_columns(size, |variable| {
            let (part, members, j) = point.locate(variable);
            part.outcome
                .estimate
                .precision
                .column(j)
                .map(move |(i, theta)| (members[i], theta * (part.scale[i] * part.scale[j])))
        });
        let total = |value: &dyn Fn(&Part) -> f64| point.parts.iter().map(value).sum::<f64>();
        let objective = total(&|part| part.outcome.estimate.objective - log_det_shift(&part.scale));
        let log_det = total(&|part| part.outcome.estimate.log_det + log_det_shift(&part.scale));
        let copies = |i: usize, j: usize| if i == j { 1.0 } else { 2.0 };
        let penalty: f64 = precision
            .entries()
            .map(|(i, j, theta)| copies(i, j) * theta.abs() * problem.penalty.at(lambda, i, j))
            .sum();
        let histories: Vec<_> = point.parts.iter().filter(|_| stop_rule != StopRule::Gap).map(history_of).collect();
        Self {
            lambda,
            objective,
            log_det,
            trace: objective + log_det - penalty,
            gap: total(&|part| part.outcome.estimate.gap * part.scale.len() as f64) / size as f64,
            converged: point.parts.iter().all(|part| part.outcome.converged),
            sweeps: point.parts.iter().map(|part| part.outcome.sweeps).max().unwrap_or(0),
            history: merge(&histories),
            precision,
        }
    }

    pub fn edges(&self) -> usize {
        self.precision.values.len() - self.precision.size()
    }
}

/// A closed form counts as one sweep that changed nothing.
fn history_of(part: &Part) -> Vec<SweepRecord> {
    let (estimate, history) = (&part.outcome.estimate, &part.outcome.history);
    if !history.is_empty() {
        return history.clone();
    }
    let objective = estimate.objective - log_det_shift(&part.scale);
    vec![SweepRecord::between(&estimate.precision, &estimate.precision, &part.scale, objective, 0.0)]
}
