//! The dual box with no dense matrix.

use super::{KEPT_FRACTION, Subproblem};

/// Most intervals need never be computed: they are known to hold every value up to a small `clearance`.
pub struct SparseBox<'a> {
    pub subproblem: &'a Subproblem<'a>,
    /// For each column, the rows of which that is not known.
    pub partners: Vec<Vec<u32>>,
    pub clearance: Vec<f64>,
}

impl<'a> SparseBox<'a> {
    /// `partners` are those of [`Screen::partners`](crate::problem::Screen::partners).
    pub fn new(subproblem: &'a Subproblem, partners: &[Vec<u32>]) -> Self {
        let inside = |&variable: &u32| subproblem.position(variable as usize).map(|position| position as u32);
        let least_scale = subproblem.scale.iter().copied().fold(f64::INFINITY, f64::min);
        let clearance = |(&variable, scale): (&usize, &f64)| {
            let least_penalty =
                subproblem.problem.penalty.least_beside(subproblem.lambda, variable, &partners[variable]);
            ((1.0 - KEPT_FRACTION) * least_penalty * least_scale * scale).max(0.0)
        };
        Self {
            subproblem,
            partners: subproblem
                .members
                .iter()
                .map(|&j| memory::collect(partners[j].iter().filter_map(inside)))
                .collect(),
            clearance: subproblem.members.iter().zip(&subproblem.scale).map(clearance).collect(),
        }
    }
}
