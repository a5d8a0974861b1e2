//! Counterparts of faer's constructors.

use faer::Mat;
use faer::dyn_stack::{MemBuffer, StackReq};

use crate::obtain;

/// As `Mat::from_fn`.
pub fn matrix<T>(rows: usize, columns: usize, entry: impl FnMut(usize, usize) -> T) -> Mat<T> {
    let mut matrix = Mat::new();
    resize_matrix(&mut matrix, rows, columns, entry);
    matrix
}

/// As `Mat::resize_with`.
pub fn resize_matrix<T>(matrix: &mut Mat<T>, rows: usize, columns: usize, entry: impl FnMut(usize, usize) -> T) {
    obtain(rows.saturating_mul(columns).saturating_mul(size_of::<T>()), || matrix.try_reserve(rows, columns).ok());
    matrix.resize_with(rows, columns, entry);
}

/// As `MemBuffer::new`.
pub fn scratch(needed: StackReq) -> MemBuffer {
    obtain(needed.size_bytes(), || MemBuffer::try_new(needed).ok())
}
