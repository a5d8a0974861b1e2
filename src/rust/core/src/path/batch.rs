//! Many problems at once. A small one cannot keep several threads busy, so the threads take a problem each.

use super::{Grid, Path, solve_path};
use crate::error::Result;
use crate::problem::{Problem, Settings};
use crate::runtime::Host;

/// Each path is the one that [`solve_path`] gives on one thread. The memory limit holds for each.
pub fn solve_paths(problems: &[Problem], grid: Grid, settings: &Settings, host: Host) -> Result<Vec<Path>> {
    let entries = problems.iter().map(|problem| problem.covariance.size().pow(2)).sum();
    host.run(entries, |runtime| {
        let alone = Host { threads: 1, poll: &|_| runtime.check().is_ok() };
        runtime.side_by_side(entries, problems, |problem| solve_path(problem, grid, settings, alone))
    })
}
