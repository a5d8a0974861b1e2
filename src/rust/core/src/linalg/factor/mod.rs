//! Cholesky factors: the proof that a matrix is positive definite, its determinant and its inverse.

mod dense;
mod sparse;
mod sparse_inverse;

pub use dense::{DenseFactor, cholesky_in_place, lower_panels};
pub use sparse::SparseFactor;
pub use sparse_inverse::{BLOCK, SparseInverse};

use faer::MatMut;

use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::runtime::Runtime;

/// Whichever factor makes the inverse cheaper.
pub enum Factor {
    Dense(DenseFactor),
    Sparse(SparseFactor),
}

impl Factor {
    /// `None` unless the matrix is positive definite.
    pub fn new(matrix: &SparseSymmetric, runtime: &Runtime) -> Result<Option<Self>> {
        let entries = matrix.size() * matrix.size();
        if matrix.size() > 64 && matrix.nonzeros() < entries / 30 {
            let analysis = SparseFactor::analyse(matrix)?;
            if analysis.factor_entries() < entries / 8 {
                return Ok(analysis.factor().map(Self::Sparse));
            }
        }
        Ok(DenseFactor::new(matrix.to_dense(), runtime)?.map(Self::Dense))
    }

    pub fn log_det(&self) -> f64 {
        match self {
            Self::Dense(factor) => factor.log_det(),
            Self::Sparse(factor) => factor.log_det(),
        }
    }

    /// Writes the inverse, exactly symmetric.
    pub fn invert_into(&self, inverse: MatMut<f64>, runtime: &Runtime) -> Result<()> {
        match self {
            Self::Dense(factor) => factor.invert_into(inverse, runtime),
            Self::Sparse(factor) => SparseInverse::new(factor, runtime)?.write(inverse, runtime),
        }
    }

    pub fn inverse(&self, runtime: &Runtime) -> Result<Square<f64>> {
        let mut inverse = Square::zeros(match self {
            Self::Dense(factor) => factor.size(),
            Self::Sparse(factor) => factor.size(),
        });
        self.invert_into(inverse.view_mut(), runtime)?;
        Ok(inverse)
    }
}

/// Copies the lower triangle over the upper one, in tiles that stay in cache.
pub fn mirror_lower(mut matrix: MatMut<f64>) {
    const TILE: usize = 16;
    let size = matrix.nrows();
    for first in (0..size).step_by(TILE) {
        for j in first + 1..size {
            for i in first..(first + TILE).min(j) {
                matrix[(i, j)] = matrix[(j, i)];
            }
        }
    }
}
