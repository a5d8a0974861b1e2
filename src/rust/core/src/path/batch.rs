//! Many problems at once. A small one cannot keep several threads busy, so the threads take a problem each.

use super::sift::sift_path;
use super::{Grid, Path, solve_path};
use crate::error::Result;
use crate::problem::{Problem, Settings};
use crate::runtime::Host;

/// Each path is the one that [`solve_path`] gives on one thread. The memory limit holds for each.
///
/// With `edge_costs`, one a problem, a path may leave out points at which `trace - log_det + cost * edges` is not
/// least.
pub fn solve_paths(
    problems: &[Problem],
    grid: Grid,
    edge_costs: Option<&[f64]>,
    settings: &Settings,
    host: Host,
) -> Result<Vec<Path>> {
    let entries_of = |problem: &Problem| problem.covariance.size().pow(2);
    let entries = problems.iter().map(entries_of).sum();
    host.run(entries, |runtime| {
        let alone = Host { threads: 1, poll: &|_| runtime.check().is_ok() };
        runtime.side_by_side(entries, problems.iter().enumerate(), |(n, problem)| match edge_costs {
            Some(costs) => alone.run(entries_of(problem), |own| sift_path(problem, grid, costs[n], settings, own)),
            None => solve_path(problem, grid, settings, alone),
        })
    })
}
