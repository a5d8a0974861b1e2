//! The one road through the library: screen, walk the path, solve each component, and assemble the points.

mod grid;
mod point;

use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::problem::Screen;
use crate::problem::Subproblem;
use crate::problem::{Problem, Settings};
use crate::runtime::{Host, Runtime};
use crate::strategy::Start;
use crate::strategy::{Task, dense_bytes};
pub use grid::Grid;
use grid::screen_for;
pub use point::{Path, Point};

/// Solves the problem at each penalty of the grid. Only an interruption is an error.
pub fn solve_path(problem: &Problem, grid: Grid, settings: &Settings, host: Host) -> Result<Path> {
    let size = problem.covariance.size();
    let (count, smallest) = match grid {
        Grid::Given(lambdas) => (lambdas.len(), lambdas.last().copied()),
        Grid::Automatic { count, .. } => (count, None),
    };
    host.run((size * size).saturating_mul(count), |runtime| {
        let screening_share = if settings.is_wide { 1.0 / (count + 1) as f64 } else { 0.0 };
        let (screen, lambdas, shortened) = match screen_for(problem, grid, settings, screening_share, runtime) {
            Err(error @ Error::TooLarge(_)) => {
                let failure = Some((smallest.unwrap_or(f64::NAN), error));
                return Ok(Path { points: Vec::new(), failure, shortened: false });
            }
            other => other?,
        };
        let share = (1.0 - screening_share) / lambdas.len() as f64;
        let (points, failure) = Walk { problem, screen: &screen, settings, share, runtime }.solve(&lambdas)?;
        Ok(Path { points, failure, shortened })
    })
}

type Failure = Option<(f64, Error)>;

struct Walk<'a> {
    problem: &'a Problem<'a>,
    screen: &'a Screen,
    settings: &'a Settings<'a>,
    /// Each penalty's share of the progress.
    share: f64,
    runtime: &'a Runtime<'a>,
}

impl Walk<'_> {
    /// Deals the penalties out to lanes, which run side by side. Their number depends on the problem and not on the
    /// threads, so neither does the answer. Further threads help inside a penalty.
    fn solve(&self, lambdas: &[f64]) -> Result<(Vec<Point>, Failure)> {
        let size = self.problem.covariance.size();
        let has_room = !self.settings.is_wide && 4.0 * dense_bytes(size) <= self.settings.memory_limit;
        let lanes = if lambdas.len() >= 6 && has_room { 2 } else { 1 };
        let results = self
            .runtime
            .map(0..lanes, |lane| Ok(self.solve_lane(lambdas.iter().copied().skip(lane).step_by(lanes))))?;
        self.runtime.check()?;

        let mut lanes: Vec<_> = results.into_iter().map(Vec::into_iter).collect();
        let mut points = Vec::with_capacity(lambdas.len());
        for (&lambda, lane) in lambdas.iter().zip((0..lanes.len()).cycle()) {
            match lanes[lane].next().expect("a lane ends only after an error") {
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
                Ok(solved) => {
                    points.push(Ok(Point::assemble(self.problem, lambda, &solved, self.settings.stop_rule)));
                    last = solved;
                }
                Err(error) => {
                    points.push(Err(error));
                    break;
                }
            }
        }
        points
    }

    fn solve_point(&self, lambda: f64, start: &Start) -> Result<Start> {
        let Self { problem, screen, settings, runtime, .. } = *self;
        let has_variance = |j: usize| (f64::MIN_POSITIVE..f64::INFINITY).contains(&problem.variance(lambda, j));
        let faulty: Vec<usize> = (0..problem.covariance.size()).filter(|&j| !has_variance(j)).collect();
        if !faulty.is_empty() {
            return Err(Error::NoVariance(faulty));
        }

        let components = screen.components(lambda, settings.screen);
        let work = |component: usize| (components.list[component].members.len() as f64).powi(2);
        let total_work: f64 = (0..components.list.len()).map(work).sum();
        let partners = OnceLock::new();
        let solutions = runtime.map(0..components.list.len(), |component| {
            let subproblem = Subproblem::new(problem, lambda, &components, component);
            let task = Task {
                subproblem: &subproblem,
                start,
                settings,
                share: self.share * work(component) / total_work,
                runtime,
            };
            match task.solve(|| partners.get_or_init(|| screen.partners(lambda))) {
                Err(Error::Unbounded(positions)) => {
                    Err(Error::Unbounded(positions.iter().map(|&i| subproblem.members[i]).collect()))
                }
                other => other,
            }
        })?;
        Ok(Start { lambda: Some(lambda), components, solutions })
    }
}
