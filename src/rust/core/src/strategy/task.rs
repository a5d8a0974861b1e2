//! One component with all that is needed to solve it, and the memory that it would take.

use super::start::Start;
use crate::error::Result;
use crate::linalg::matrix::SparseSymmetric;
use crate::problem::{Layout, Method, Settings, Subproblem};
use crate::runtime::Runtime;

/// The solver's part of the memory. The rest is left for the certificate.
const SOLVER_FRACTION: f64 = 2.0 / 3.0;

/// The peak memory of the stages that hold full matrices in double precision, with the solution that they start from.
pub fn careful_bytes(size: usize) -> f64 {
    64.0 * (size as f64).powi(2)
}

pub struct Task<'a> {
    pub subproblem: &'a Subproblem<'a>,
    pub start: &'a Start,
    pub settings: &'a Settings<'a>,
    /// Its share of the whole call's progress.
    pub share: f64,
    pub runtime: &'a Runtime<'a>,
}

impl Task<'_> {
    pub(super) fn primal_start(&self) -> Result<SparseSymmetric> {
        self.start.precision(self.subproblem, self.settings.memory_limit, self.runtime)
    }

    pub(super) fn is_penalised(&self) -> bool {
        (0..self.subproblem.size()).any(|j| (0..j).any(|i| self.subproblem.penalty(i, j) > 0.0))
    }

    pub(super) fn careful_fits(&self) -> bool {
        careful_bytes(self.subproblem.size()) <= self.settings.memory_limit
    }

    /// The bytes of one matrix in single precision.
    fn matrix_bytes(&self) -> f64 {
        4.0 * (self.subproblem.size() as f64).powi(2)
    }

    /// How the box is held, and the memory that the quick stage then takes with `W` and the start's `W`.
    pub(super) fn layout(&self) -> (Layout, f64) {
        let copies = if self.settings.method == Method::DpGlasso { 2.0 } else { 1.0 };
        let covariances = copies * self.matrix_bytes() + self.start.bytes();
        let room = (SOLVER_FRACTION * self.settings.memory_limit - covariances) / self.matrix_bytes();
        let layout = Layout::choose(self.subproblem, room);
        (layout, covariances + layout.matrices as f64 * self.matrix_bytes())
    }

    /// What the dense route needs for its first stage.
    pub(super) fn least_dense_bytes(&self) -> f64 {
        if self.settings.method != Method::PGlasso && self.is_penalised() {
            self.layout().1 + self.matrix_bytes() / 2.0
        } else {
            careful_bytes(self.subproblem.size())
        }
    }
}
