//! The Cholesky factor and inverse of a matrix so small that faer's fixed costs would be most of the time.

use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::vector::{SHORT, combine};

pub const LARGEST: usize = SHORT;

/// Overwrites the matrix with its lower triangular factor, and says whether it is positive definite.
pub fn factor(matrix: &mut Square<f64>) -> bool {
    let mut column = Aligned::zeros(matrix.size());
    for j in 0..matrix.size() {
        column.copy_from_slice(matrix.column(j));
        combine(&mut column, matrix, j, |k| (k, -matrix[(j, k)]));
        if !(column[j] > 0.0 && column[j].is_finite()) {
            return false;
        }
        let (reciprocal, target) = (column[j].sqrt().recip(), matrix.column_mut(j));
        target.iter_mut().zip(column.iter()).for_each(|(entry, value)| *entry = value * reciprocal);
        target[..j].fill(0.0);
    }
    true
}

/// Overwrites that factor `L` with the inverse of the matrix: `Y Y'`, where `Y` is the inverse of `L'`.
pub fn invert(root: &mut Square<f64>) {
    let size = root.size();
    let (mut upper, mut column) = (Square::zeros(size), Aligned::zeros(size));
    for j in 0..size {
        let reciprocal = root[(j, j)].recip();
        column.fill(0.0);
        combine(&mut column, &upper, j, |k| (k, -reciprocal * root[(j, k)]));
        upper.column_mut(j).copy_from_slice(&column);
        upper[(j, j)] = reciprocal;
    }
    // An entry and its mirror image add the same terms in the same order, so they are equal.
    for (j, column) in root.columns_mut().enumerate() {
        column.fill(0.0);
        combine(column, &upper, size - j, |n| (j + n, upper[(j, j + n)]));
    }
}
