//! What the two kernels share when they run on a caller's own problem.

use faer::MatRef;

use crate::matrix::Square;

#[derive(Clone, Copy)]
pub struct Limits {
    /// On the length of a pass, relative to the size of the problem's linear term.
    pub tolerance: f64,
    pub max_passes: usize,
}

pub struct Solved {
    pub solution: Vec<f64>,
    /// Of the quadratic and linear terms.
    pub gradient: Vec<f64>,
    pub converged: bool,
}

pub(super) fn copy_matrix(matrix: MatRef<f64>) -> Square<f64> {
    Square::from_fn(matrix.nrows(), |i, j| matrix[(i, j)])
}
