//! The one road through the library: screen, walk the path, solve each component, and assemble the points.

mod batch;
mod grid;
mod point;
mod reweight;
mod settle;
mod sift;

use std::sync::OnceLock;

use memory::Grow;

use crate::error::{Error, Result};
use crate::problem::{Components, Problem, Screen, Settings, Subproblem};
use crate::runtime::{Host, Runtime};
use crate::strategy::{Solution, Start, Task, careful_bytes, solve_component};
pub use batch::solve_paths;
pub use grid::Grid;
use grid::screen_for;
pub use point::{Path, Point, Reweighted};

/// Solves the problem at each penalty of the grid. Only an interruption is an error.
pub fn solve_path(problem: &Problem, grid: Grid, settings: &Settings, host: Host) -> Result<Path> {
    host.run(problem.covariance.size().pow(2), |runtime| walk_path(problem, grid, settings, host.threads, 1.0, runtime))
}

/// The same, as part of a longer call: it advances the progress by `share`.
pub(crate) fn walk_path(
    problem: &Problem,
    grid: Grid,
    settings: &Settings,
    threads: usize,
    share: f64,
    runtime: &Runtime,
) -> Result<Path> {
    let (count, smallest) = match grid {
        Grid::Given(lambdas) => (lambdas.len(), lambdas.last().copied().unwrap_or(f64::NAN)),
        Grid::Automatic { count, .. } => (count, f64::NAN),
    };
    let screening_share = if settings.is_wide { share / (count + 1) as f64 } else { 0.0 };
    let (screen, lambdas, shortened) = match screen_for(problem, grid, settings, screening_share, runtime) {
        Err(error @ Error::TooLarge(_)) => {
            return Ok(Path { points: Vec::new(), failure: Some((smallest, error)), shortened: false });
        }
        other => other?,
    };
    let share = (share - screening_share) / lambdas.len() as f64;
    let (points, failure) = Walk { problem, screen: &screen, settings, share, runtime }.solve(&lambdas, threads)?;
    Ok(Path { points, failure, shortened })
}

type Failure = Option<(f64, Error)>;

#[derive(Clone, Copy)]
struct Walk<'a> {
    problem: &'a Problem<'a>,
    screen: &'a Screen,
    settings: &'a Settings<'a>,
    /// Each penalty's share of the progress.
    share: f64,
    runtime: &'a Runtime<'a>,
}

impl Walk<'_> {
    /// One lane for each thread, as far as the memory and the length of the path allow: a lane starts cold, and takes
    /// longer steps the more there are. One thread walks two lanes, so that it gives the bits of the default.
    fn lanes(&self, penalties: usize, threads: usize) -> usize {
        let room = self.settings.memory_limit / (2.0 * careful_bytes(self.problem.covariance.size()));
        if self.settings.is_wide { 1 } else { threads.max(2).min(penalties / 3).min(room as usize).max(1) }
    }

    /// Deals the penalties out to lanes, which run side by side. Threads without a lane help inside a penalty.
    fn solve(&self, lambdas: &[f64], threads: usize) -> Result<(Vec<Point>, Failure)> {
        let lanes = self.lanes(lambdas.len(), threads);
        let entries = self.problem.covariance.size().pow(2).saturating_mul(lambdas.len());
        // Dealt back and forth from the dearest penalty, the lanes get about equal work.
        let lane_of = |n: usize| {
            let turn = (lambdas.len() - 1 - n) % (2 * lanes);
            turn.min(2 * lanes - 1 - turn)
        };
        let walk = |lane| Ok(self.solve_lane((0..lambdas.len()).filter(|&n| lane_of(n) == lane).map(|n| lambdas[n])));
        let results = self.runtime.side_by_side(entries, 0..lanes, walk)?;
        self.runtime.check()?;

        let mut walked: Vec<_> = results.into_iter().map(Vec::into_iter).collect();
        let mut points = memory::with_capacity(lambdas.len());
        for (&lambda, lane) in lambdas.iter().zip((0..lambdas.len()).map(lane_of)) {
            match walked[lane].next().expect("a lane ends only after an error") {
                Ok(point) => points.push(point),
                Err(error) => return Ok((points, Some((lambda, error)))),
            }
        }
        Ok((points, None))
    }

    /// Solves each penalty from the one before it, up to the first error.
    fn solve_lane(&self, lambdas: impl Iterator<Item = f64>) -> Vec<Result<Point>> {
        let mut last = self.settings.start.map_or_else(Start::default, Start::from_precision);
        let mut points = Vec::new();
        for lambda in lambdas {
            match self.solve_point(lambda, &last) {
                Ok((point, lasso)) => {
                    points.append_one(Ok(point));
                    last = lasso;
                }
                Err(error) => {
                    points.append_one(Err(error));
                    break;
                }
            }
        }
        points
    }

    /// The point, and the lasso's solution there. A reweighting always sets out from that, so that where it ends does
    /// not depend on the other penalties.
    fn solve_point(&self, lambda: f64, start: &Start) -> Result<(Point, Start)> {
        let Some(reweighting) = self.problem.penalty.reweighting else {
            let lasso = self.solve_lasso(lambda, start)?;
            return Ok((Point::assemble(self.problem, lambda, &lasso, self.settings.stop_rule), lasso));
        };
        let half = Self { share: self.share / 2.0, ..*self };
        let lasso = half.solve_lasso(lambda, start)?;
        Ok((half.reweight(reweighting, lambda, &lasso)?, lasso))
    }

    fn solve_lasso(&self, lambda: f64, start: &Start) -> Result<Start> {
        let Self { problem, screen, settings, .. } = *self;
        let has_variance = |j: usize| (f64::MIN_POSITIVE..f64::INFINITY).contains(&problem.variance(lambda, j));
        let faulty: Vec<usize> = (0..problem.covariance.size()).filter(|&j| !has_variance(j)).collect();
        if !faulty.is_empty() {
            return Err(Error::NoVariance(faulty));
        }

        let components = screen.components(lambda, settings.screen);
        let all = 0..components.list.len();
        let solutions = self.solve_components(lambda, &components, all, start, || screen.partners(lambda))?;
        Ok(Start { lambda: Some(lambda), components, solutions })
    }

    /// Solves the `chosen` components. `partners` are found only if one of them takes the sparse route.
    fn solve_components(
        &self,
        lambda: f64,
        components: &Components,
        chosen: impl ExactSizeIterator<Item = usize> + Clone + Send,
        start: &Start,
        partners: impl Fn() -> Vec<Vec<u32>> + Sync,
    ) -> Result<Vec<Solution>> {
        let Self { problem, settings, runtime, .. } = *self;
        let work = |component: usize| (components.list[component].members.len() as f64).powi(2);
        let total_work: f64 = chosen.clone().map(work).sum();
        let found = OnceLock::new();
        runtime.map(chosen, |component| {
            let subproblem = Subproblem::new(problem, lambda, components, component);
            let share = self.share * work(component) / total_work;
            let task = Task { subproblem: &subproblem, start, settings, share, runtime };
            match solve_component(&task, || found.get_or_init(&partners)) {
                Err(Error::Unbounded(positions)) => {
                    Err(Error::Unbounded(positions.iter().map(|&i| subproblem.members[i]).collect()))
                }
                other => other,
            }
        })
    }
}
