//! Cholesky factors: the proof that a matrix is positive definite, its determinant and its inverse.

mod analysis;
mod dense;
mod mirror;
mod small;
mod sparse;
mod sparse_inverse;

use faer::MatMut;

use crate::error::{Error, Result};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::runtime::Runtime;
use analysis::Analysis;
pub use dense::{DenseFactor, cholesky_in_place, lower_panels, solve_with_root};
pub use mirror::{mirror_lower, mirror_lower_checked};
pub use sparse::SparseFactor;
pub use sparse_inverse::{Block, SparseInverse};

/// Whether the diagonal, at unit scale, is so large that only the inverse from a dense factor is accurate enough.
pub fn is_ill_conditioned(matrix: &SparseSymmetric) -> bool {
    const LARGE: f64 = 1e4;
    !matrix.diagonal().all(|value| value < LARGE)
}

/// Whichever factor makes the inverse cheaper.
pub enum Factor {
    Dense(DenseFactor),
    Sparse(SparseFactor),
}

impl Factor {
    /// `None` unless the matrix is positive definite.
    pub fn new(matrix: &SparseSymmetric, runtime: &Runtime) -> Result<Option<Self>> {
        Self::within(matrix, f64::INFINITY, runtime)
    }

    /// The same, or [`Error::TooLarge`] if it would take over `memory_limit` bytes.
    pub fn within(matrix: &SparseSymmetric, memory_limit: f64, runtime: &Runtime) -> Result<Option<Self>> {
        let size = matrix.size();
        let dense_bytes = 8.0 * (size as f64).powi(2);
        let is_sparse = size > small::LARGEST && matrix.nonzeros() < size * size / 30;
        if dense_bytes > memory_limit || (is_sparse && !is_ill_conditioned(matrix)) {
            let analysis = Analysis::new(matrix, runtime)?;
            if analysis.bytes() > memory_limit {
                return Err(Error::TooLarge(analysis.bytes()));
            } else if dense_bytes > memory_limit || 10 * analysis.core_size() < 9 * size {
                return Ok(SparseFactor::new(analysis, runtime)?.map(Self::Sparse));
            }
        }
        Self::dense(matrix.to_dense(), runtime)
    }

    pub fn dense(matrix: Square<f64>, runtime: &Runtime) -> Result<Option<Self>> {
        Ok(DenseFactor::new(matrix, runtime)?.map(Self::Dense))
    }

    pub fn log_det(&self) -> f64 {
        match self {
            Self::Dense(factor) => factor.log_det(),
            Self::Sparse(factor) => factor.log_det(),
        }
    }

    /// Writes the inverse, exactly symmetric.
    pub fn invert_into(self, mut inverse: MatMut<f64>, runtime: &Runtime) -> Result<()> {
        match self {
            Self::Dense(factor) => factor.inverse(runtime).map(|found| inverse.copy_from(found.view())),
            Self::Sparse(factor) => SparseInverse::new(factor, runtime)?.write(inverse, runtime),
        }
    }

    pub fn inverse(self, runtime: &Runtime) -> Result<Square<f64>> {
        match self {
            Self::Dense(factor) => factor.inverse(runtime),
            Self::Sparse(factor) => {
                let mut inverse = Square::zeros(factor.size());
                SparseInverse::new(factor, runtime)?.write(inverse.view_mut(), runtime).map(|()| inverse)
            }
        }
    }
}
