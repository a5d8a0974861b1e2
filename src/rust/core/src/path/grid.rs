//! The penalties of a path, and the screen that serves them all.

use crate::error::Result;
use crate::problem::{Budget, Screen};
use crate::problem::{Problem, Settings};
use crate::runtime::Runtime;

/// On wide data, an automatic grid stops at this many strong pairs for each variable.
const PAIRS_PER_VARIABLE: usize = 25;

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
            Ok((Screen::new(problem, smallest, memory, share, runtime)?, lambdas.to_vec(), false))
        }
        Grid::Automatic { count, min_ratio } => {
            let budget = if settings.is_wide { Budget::Pairs(PAIRS_PER_VARIABLE * size) } else { memory };
            let screen = Screen::new(problem, 0.0, budget, share, runtime)?;
            let affordable = screen.smallest_lambda();
            let largest = screen.largest_lambda().max(affordable);
            let ratio = min_ratio.max(affordable / largest);
            // With no pair to join, or no room to move, there is one penalty.
            let count = if largest > 0.0 && ratio < 1.0 { count } else { 1 };
            let lambda = |n: usize| (largest * ratio.powf(n as f64 / (count - 1).max(1) as f64)).max(affordable);
            Ok((screen, (0..count).map(lambda).collect(), ratio > min_ratio))
        }
    }
}
