//! What a caller gets back, in the problem's own units and order.

use crate::error::Error;
use crate::linalg::matrix::Packed;
use crate::problem::{Problem, StopRule, log_det_shift};
use crate::strategy::history::{SweepRecord, merge};
use crate::strategy::{Solution, Stage, Start};

/// The estimate at one penalty.
#[derive(Clone, Debug)]
pub struct Point {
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
    /// The last that any component needed.
    pub stage: Stage,
    /// The most that any component took.
    pub sweeps: usize,
    /// Empty under [`StopRule::Gap`].
    pub history: Vec<SweepRecord>,
    /// `None` for the lasso. Otherwise the figures above are those of the last weighted problem.
    pub reweighted: Option<Reweighted>,
}

/// How the reweighting at one penalty ended.
#[derive(Clone, Debug)]
pub struct Reweighted {
    /// The weights that replaced the caller's in the last problem, without units. They may be zero.
    pub weights: Packed,
    /// The number of weighted problems after the lasso.
    pub steps: usize,
    /// The most that another step would change a penalty, without units.
    pub drift: f64,
    /// Whether that is small enough.
    pub settled: bool,
}

pub struct Path {
    pub points: Vec<Point>,
    /// The first penalty that could not be solved, and why. The path ends there. If there are too many pairs to
    /// screen, nothing is solved, and this is the smallest penalty: NaN for an automatic grid.
    pub failure: Option<(f64, Error)>,
    /// Whether an automatic grid ended early to stay affordable.
    pub shortened: bool,
}

impl Point {
    pub(crate) fn assemble(problem: &Problem, lambda: f64, solved: &Start, stop_rule: StopRule) -> Self {
        let size = problem.covariance.size();
        let precision = Packed::from_columns(size, |variable| {
            let (solution, members, j) = solved.locate(variable);
            solution
                .certificate
                .precision
                .column(j)
                .map(move |(i, theta)| (members[i], theta * (solution.scale[i] * solution.scale[j])))
        });
        let total = |value: &dyn Fn(&Solution) -> f64| solved.solutions.iter().map(value).sum::<f64>();
        let objective = total(&|solution| solution.certificate.objective - log_det_shift(&solution.scale));
        let log_det = total(&|solution| solution.certificate.log_det + log_det_shift(&solution.scale));
        let penalty: f64 = (0..size).map(|j| column_penalty(problem, lambda, &precision, j)).sum();
        let histories: Vec<_> =
            solved.solutions.iter().filter(|_| stop_rule != StopRule::Gap).map(history_of).collect();
        Self {
            lambda,
            objective,
            log_det,
            trace: objective + log_det - penalty,
            gap: total(&|solution| solution.certificate.gap * solution.scale.len() as f64) / size as f64,
            converged: solved.solutions.iter().all(|solution| solution.converged),
            stage: solved.solutions.iter().map(|solution| solution.stage).max().unwrap_or_default(),
            sweeps: solved.solutions.iter().map(|solution| solution.sweeps).max().unwrap_or(0),
            history: merge(&histories),
            precision,
            reweighted: None,
        }
    }

    pub fn edges(&self) -> usize {
        self.precision.values.len() - self.precision.size()
    }
}

/// What column `j` of a triangle and its mirror image add to the objective. Its diagonal entry is its last.
fn column_penalty(Problem { penalty, .. }: &Problem, lambda: f64, precision: &Packed, j: usize) -> f64 {
    let (first, last) = (precision.starts[j], precision.starts[j + 1] - 1);
    let (rows, sizes) = (&precision.rows[first..last], precision.values[first..last].iter().map(|theta| theta.abs()));
    let above: f64 = if penalty.is_uniform() {
        sizes.map(|size| size * lambda).sum()
    } else {
        sizes.zip(rows).map(|(size, &i)| size * penalty.at(lambda, i, j)).sum()
    };
    2.0 * above + precision.values[last] * penalty.at(lambda, j, j)
}

/// A closed form counts as one sweep that changed nothing.
fn history_of(solution: &Solution) -> Vec<SweepRecord> {
    let (certificate, history) = (&solution.certificate, &solution.history);
    if !history.is_empty() {
        return history.clone();
    }
    let objective = certificate.objective - log_det_shift(&solution.scale);
    vec![SweepRecord::between(&certificate.precision, &certificate.precision, &solution.scale, objective, 0.0)]
}
