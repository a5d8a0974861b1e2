//! The joint graphical lasso of Danaher, Wang and Witten (2014): a network for each group, drawn towards the others.

mod block;
mod certificate;
mod column;
mod penalty;
mod screening;
mod strategy;
mod sweeps;

use crate::error::{Error, Result};
use crate::linalg::matrix::{Packed, SparseSymmetric};
use crate::path::{Grid, walk_path};
use crate::problem::{Components, Covariance, Penalty, Problem, Settings, log_det_shift};
use crate::runtime::{Host, Runtime};
use block::Block;
pub(super) use certificate::most_at_fault;
pub use penalty::Coupling;
use penalty::EntryPenalty;
use screening::JointScreen;
use strategy::{JointSolution, solve_block};

/// A component holds this many dense matrices for each group: `S`, `W`, its working set, and the certificate's.
const MATRICES: f64 = 6.0;
/// A path this long is dealt out to two lanes, each of which starts cold.
const LANES_FROM: usize = 6;

/// Minimise `sum_k w_k (-log det Theta_k + tr(S_k Theta_k))` plus, for each entry as a vector `x` across the groups,
/// `lambda1 sum(|x|) + lambda2 coupling(x)`.
pub struct JointProblem<'a> {
    /// Two or more, of one size.
    pub covariances: Vec<Covariance<'a>>,
    /// Positive, one for each group.
    pub weights: &'a [f64],
    pub coupling: Coupling,
    pub lambda2: f64,
    /// Whether `lambda1`, and whether `lambda2`, applies to the diagonal.
    pub penalize_diagonal: bool,
    pub couple_diagonal: bool,
}

/// The estimates at one `lambda1`. The vectors have an entry for each group.
#[derive(Clone, Debug, Default)]
pub struct JointPoint {
    /// Always positive definite, converged or not.
    pub precisions: Vec<Packed>,
    pub log_dets: Vec<f64>,
    /// Each `tr(S Theta)`.
    pub traces: Vec<f64>,
    pub objective: f64,
    /// A bound on the objective's distance from its minimum, per variable and unit of weight.
    pub gap: f64,
    pub converged: bool,
    /// The most that any component took.
    pub sweeps: usize,
}

/// As [`Path`](crate::Path).
pub struct JointPath {
    pub points: Vec<JointPoint>,
    pub failure: Option<(f64, Error)>,
}

/// Solves the problem at each of the decreasing `lambdas1`. Only an interruption is an error.
pub fn solve_joint(problem: &JointProblem, lambdas1: &[f64], settings: &Settings, host: Host) -> Result<JointPath> {
    let outcomes = host.run(problem.size().pow(2), |runtime| {
        if problem.lambda2 == 0.0 {
            return problem.solve_apart(lambdas1, settings, host.threads, runtime);
        }
        problem.walk(lambdas1, settings, runtime).or_else(|error| Ok(vec![Err(error)]))
    })?;
    let mut path = JointPath { points: memory::with_capacity(outcomes.len()), failure: None };
    for (outcome, &lambda1) in outcomes.into_iter().zip(lambdas1) {
        match outcome {
            Ok(point) => path.points.push(point),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => return Ok(JointPath { failure: Some((lambda1, error)), ..path }),
        }
    }
    Ok(path)
}

impl JointProblem<'_> {
    fn size(&self) -> usize {
        self.covariances[0].size()
    }

    fn groups(&self) -> usize {
        self.covariances.len()
    }

    fn scale(&self, j: usize) -> f64 {
        self.covariances.iter().map(|s| s.entry(j, j) / self.groups() as f64).sum::<f64>().sqrt().recip()
    }

    fn off_diagonal(&self, lambda1: f64) -> EntryPenalty {
        EntryPenalty { coupling: self.coupling, sparsity: lambda1, similarity: self.lambda2 }
    }

    fn diagonal(&self, lambda1: f64) -> EntryPenalty {
        let sparsity = if self.penalize_diagonal { lambda1 } else { 0.0 };
        EntryPenalty {
            coupling: self.coupling,
            sparsity,
            similarity: if self.couple_diagonal { self.lambda2 } else { 0.0 },
        }
    }

    fn bytes(&self, size: usize) -> f64 {
        8.0 * MATRICES * self.groups() as f64 * (size as f64).powi(2)
    }

    /// The outcome at each penalty, up to the first error at least. The lanes do not depend on the number of threads.
    fn walk(&self, lambdas1: &[f64], settings: &Settings, runtime: &Runtime) -> Result<Vec<Result<JointPoint>>> {
        let has_variance = |j: usize| self.covariances.iter().all(|s| s.entry(j, j) >= f64::MIN_POSITIVE);
        let faulty: Vec<usize> = (0..self.size()).filter(|&j| !has_variance(j)).collect();
        if !faulty.is_empty() {
            return Err(Error::NoVariance(faulty));
        }
        let smallest = lambdas1.last().copied().unwrap_or(f64::INFINITY);
        let screen = JointScreen::new(self, smallest, settings.memory_limit, runtime)?;
        let has_room = 2.0 * self.bytes(self.size()) <= settings.memory_limit;
        let lanes = if lambdas1.len() >= LANES_FROM && has_room { 2 } else { 1 };
        let entries = self.size().pow(2).saturating_mul(self.groups() * lambdas1.len());
        let walked = runtime.side_by_side(entries, 0..lanes, |lane| {
            let (mut outcomes, mut from) = (memory::with_capacity::<Result<JointPoint>>(lambdas1.len()), f64::NAN);
            for &lambda1 in lambdas1.iter().skip(lane).step_by(lanes) {
                let start = match outcomes.last() {
                    Some(Err(_)) => break,
                    Some(Ok(last)) if last.converged => Some((last, lambda1 / from)),
                    _ => None,
                };
                let step =
                    Step { problem: self, lambda1, start, settings, share: 1.0 / lambdas1.len() as f64, runtime };
                outcomes.push(screen.components(lambda1, runtime).and_then(|components| step.solve(&components)));
                from = lambda1;
            }
            Ok(outcomes.into_iter())
        });
        let mut walked = walked?;
        Ok(memory::collect((0..lambdas1.len()).map_while(|n| walked[n % lanes].next())))
    }

    /// With nothing to couple them, the groups are plain problems.
    fn solve_apart(
        &self,
        lambdas1: &[f64],
        settings: &Settings,
        threads: usize,
        runtime: &Runtime,
    ) -> Result<Vec<Result<JointPoint>>> {
        let mut outcomes = memory::filled(Ok(JointPoint { converged: true, ..JointPoint::default() }), lambdas1.len());
        for (&covariance, &weight) in self.covariances.iter().zip(self.weights) {
            let alone = Problem { covariance, penalty: Penalty::new(None, self.penalize_diagonal) };
            let lambdas = memory::collect(lambdas1.iter().map(|lambda1| lambda1 / weight));
            let path =
                walk_path(&alone, Grid::Given(&lambdas), settings, threads, 1.0 / self.groups() as f64, runtime)?;
            if let Some((_, error)) = path.failure {
                outcomes[path.points.len()] = Err(error);
            }
            for (outcome, point) in outcomes.iter_mut().zip(path.points) {
                let Ok(joint) = outcome else { break };
                joint.precisions.push(point.precision);
                joint.log_dets.push(point.log_det);
                joint.traces.push(point.trace);
                joint.objective += weight * point.objective;
                joint.gap += weight * point.gap / self.weights.iter().sum::<f64>();
                joint.converged &= point.converged;
                joint.sweeps = joint.sweeps.max(point.sweeps);
            }
        }
        Ok(outcomes)
    }
}

/// One penalty of a path.
struct Step<'a> {
    problem: &'a JointProblem<'a>,
    lambda1: f64,
    /// The point before, and the fraction of its penalty that is left.
    start: Option<(&'a JointPoint, f64)>,
    settings: &'a Settings<'a>,
    /// Its share of the progress.
    share: f64,
    runtime: &'a Runtime<'a>,
}

impl Step<'_> {
    fn solve(&self, components: &Components) -> Result<JointPoint> {
        let Self { problem, settings, runtime, .. } = *self;
        let bytes = problem.bytes(components.list[0].members.len());
        if bytes > settings.memory_limit {
            return Err(Error::TooLarge(bytes));
        }
        let start =
            self.start.map(|(point, left)| (point.precisions.iter().map(Packed::unpack).collect::<Vec<_>>(), left));
        let total_work: f64 = components.list.iter().map(|component| problem.bytes(component.members.len())).sum();
        let solved = runtime.map(&components.list, |component| {
            let members = &component.members;
            let block = Block::new(problem, self.lambda1, members, runtime)?;
            // Components only merge as the penalty falls.
            let restrict = |whole: &SparseSymmetric| {
                SparseSymmetric::from_columns(members.len(), |j, matrix| {
                    for (i, theta) in whole.column(members[j]).map(|(row, theta)| (components.home[row].1, theta)) {
                        matrix.push(i, theta / (block.scale[i] * block.scale[j]));
                    }
                })
            };
            let start = start.as_ref().map(|(precisions, left)| (precisions.iter().map(restrict).collect(), *left));
            match solve_block(&block, start, settings, self.share * problem.bytes(members.len()) / total_work, runtime)
            {
                Ok(solution) => Ok((solution, block.scale[..members.len()].to_vec())),
                Err(Error::Unbounded(at)) => Err(Error::Unbounded(at.iter().map(|&i| members[i]).collect())),
                Err(error) => Err(error),
            }
        })?;
        Ok(self.assemble(components, &solved))
    }

    /// Each solution comes with its scale.
    fn assemble(&self, components: &Components, solved: &[(JointSolution, Vec<f64>)]) -> JointPoint {
        let (size, groups) = (self.problem.size(), 0..self.problem.groups());
        let precision = |k: usize| {
            Packed::from_columns(size, |variable| {
                let (home, j) = components.home[variable];
                let ((solution, scale), members) = (&solved[home], &components.list[home].members);
                let column = solution.certificate.precisions[k].column(j);
                column.map(move |(i, theta)| (members[i], theta * (scale[i] * scale[j])))
            })
        };
        let total = |value: &dyn Fn(&certificate::JointCertificate, usize) -> f64| {
            solved.iter().map(|(solution, scale)| value(&solution.certificate, scale.len())).sum::<f64>()
        };
        let shift: f64 = solved.iter().map(|(_, scale)| log_det_shift(scale)).sum();
        let gap = total(&|proved, members| proved.gap * members as f64) / size as f64;
        JointPoint {
            precisions: groups.clone().map(precision).collect(),
            log_dets: groups.clone().map(|k| total(&|proved, _| proved.log_dets[k]) + shift).collect(),
            traces: groups.map(|k| total(&|proved, _| proved.traces[k])).collect(),
            objective: total(&|proved, _| proved.objective) - shift * self.problem.weights.iter().sum::<f64>(),
            gap,
            converged: gap <= self.settings.tolerance,
            sweeps: solved.iter().map(|(solution, _)| solution.sweeps).max().unwrap_or(0),
        }
    }
}
