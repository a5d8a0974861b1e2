//! How the work on one component ended, still in the units that it was solved in.

use super::history::SweepRecord;
use crate::certificate::Certificate;
use crate::linalg::matrix::SparseSymmetric;

pub struct Solution {
    /// That of its [`Subproblem`](crate::problem::Subproblem).
    pub scale: Vec<f64>,
    pub certificate: Certificate,
    pub converged: bool,
    pub sweeps: usize,
    pub gap_per_step: Option<f64>,
    pub history: Vec<SweepRecord>,
}

impl Solution {
    /// A precision matrix taken as it is. Its figures are those of a lone variable, whose precision is one.
    pub fn without_work(precision: SparseSymmetric, scale: Vec<f64>) -> Self {
        let certificate = Certificate { precision, covariance: None, log_det: 0.0, objective: 1.0, gap: 0.0 };
        Self { scale, certificate, converged: true, sweeps: 0, gap_per_step: None, history: Vec::new() }
    }
}
