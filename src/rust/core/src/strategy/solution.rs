//! How the work on one component ended, still in the units that it was solved in.

use super::history::SweepRecord;
use super::stages::Stage;
use crate::certificate::Certificate;
use crate::linalg::matrix::{SparseSymmetric, Square};

pub struct Solution {
    /// That of its [`Subproblem`](crate::problem::Subproblem).
    pub scale: Vec<f64>,
    pub certificate: Certificate,
    /// The solver's own `W`, if it had one in single precision. The next penalty starts from it.
    pub covariance: Option<Square<f32>>,
    pub converged: bool,
    pub stage: Stage,
    pub sweeps: usize,
    pub gap_per_step: Option<f64>,
    pub history: Vec<SweepRecord>,
}

impl Solution {
    /// A precision matrix taken as it is. Its figures are those of a lone variable, whose precision is one.
    pub fn without_work(precision: SparseSymmetric, scale: Vec<f64>) -> Self {
        let certificate = Certificate { precision, log_det: 0.0, objective: 1.0, gap: 0.0 };
        Self {
            scale,
            certificate,
            covariance: None,
            converged: true,
            stage: Stage::ClosedForm,
            sweeps: 0,
            gap_per_step: None,
            history: Vec::new(),
        }
    }
}
