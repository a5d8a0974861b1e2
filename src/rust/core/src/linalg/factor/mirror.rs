//! From one triangle to a symmetric matrix.

use std::ops::Range;

use faer::MatMut;

use crate::error::Result;
use crate::runtime::Runtime;

/// Copies the lower triangle over the upper one.
pub fn mirror_lower<T: Copy>(matrix: MatMut<T>) {
    let size = matrix.nrows();
    mirror_rows(matrix, 0..size);
}

/// The same for a matrix that may be so large that a user must be able to interrupt it.
pub fn mirror_lower_checked<T: Copy>(mut matrix: MatMut<T>, runtime: &Runtime) -> Result<()> {
    const ROWS: usize = 512;
    let size = matrix.nrows();
    (0..size).step_by(ROWS).try_for_each(|first| {
        mirror_rows(matrix.as_mut(), first..size.min(first + ROWS));
        runtime.check()
    })
}

/// In tiles that stay in cache.
fn mirror_rows<T: Copy>(mut matrix: MatMut<T>, rows: Range<usize>) {
    const TILE: usize = 16;
    for first in rows.clone().step_by(TILE) {
        for j in first + 1..matrix.ncols() {
            for i in first..(first + TILE).min(j).min(rows.end) {
                matrix[(i, j)] = matrix[(j, i)];
            }
        }
    }
}
