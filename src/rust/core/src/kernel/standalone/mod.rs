//! The two kernels on a caller's own problem.

mod box_qp;
mod lasso;

use faer::MatRef;

use crate::linalg::matrix::Square;
pub use box_qp::box_qp;
pub use lasso::{lasso, neighbourhoods};

#[derive(Clone, Copy)]
pub struct Limits {
    /// On the length of a pass, relative to the size of the problem's linear term.
    pub tolerance: f64,
    pub max_passes: usize,
}

pub struct KernelSolution {
    pub solution: Vec<f64>,
    /// Of the quadratic and linear terms.
    pub gradient: Vec<f64>,
    pub converged: bool,
}

fn copy_matrix(matrix: MatRef<f64>) -> Square<f64> {
    Square::from_fn(matrix.nrows(), |i, j| matrix[(i, j)])
}
