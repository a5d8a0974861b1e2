//! The penalties of a path, and the screen that serves them all.

use crate::error::Result;
use crate::problem::{Budget, Problem, Screen, Settings};
use crate::runtime::Runtime;

/// An automatic grid stops at so many strong pairs. A sweep's time grows with their number times that of the variables,
/// so that product is bounded, but a sparse graph is always affordable. Up to 2,700 variables, no pair is left out.
fn affordable_pairs(size: usize) -> usize {
    (1e10 / size as f64).max(25.0 * size as f64) as usize
}

/// The values of `lambda` to solve for.
#[derive(Clone, Copy)]
pub enum Grid<'a> {
    /// Decreasing and not negative.
    Given(&'a [f64]),
    /// Log-spaced from the empty graph down to `min_ratio` of that, or less far if the graph would get too dense.
    Automatic { count: usize, min_ratio: f64 },
}

/// The screen, the penalties, and whether they stop short of the grid's end.
pub fn screen_for(
    problem: &Problem,
    grid: Grid,
    settings: &Settings,
    share: f64,
    runtime: &Runtime,
) -> Result<(Screen, Vec<f64>, bool)> {
    let size = problem.covariance.size();
    let memory = Budget::Bytes(settings.memory_limit);
    match grid {
        Grid::Given(lambdas) => {
            let smallest = lambdas.last().copied().unwrap_or(f64::INFINITY);
            Ok((Screen::new(problem, smallest, memory, share, runtime)?, memory::copy(lambdas), false))
        }
        Grid::Automatic { count, min_ratio } => {
            let budget = if settings.is_wide {
                Budget::Pairs(affordable_pairs(size).min(Screen::pairs_within(settings.memory_limit)))
            } else {
                memory
            };
            let screen = Screen::new(problem, 0.0, budget, share, runtime)?;
            let affordable = screen.smallest_lambda();
            let largest = screen.largest_lambda().max(affordable);
            let ratio = min_ratio.max(affordable / largest);
            // With no pair to join, or no room to move, there is one penalty.
            let count = if largest > 0.0 && ratio < 1.0 { count } else { 1 };
            let lambda = |n: usize| (largest * ratio.powf(n as f64 / (count - 1).max(1) as f64)).max(affordable);
            Ok((screen, memory::collect((0..count).map(lambda)), ratio > min_ratio))
        }
    }
}
