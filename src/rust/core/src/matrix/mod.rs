//! Storage for the solvers' matrices.

mod dense;
mod sparse;

pub use dense::{Aligned, Square, padded};
pub use sparse::{Packed, SparseSymmetric};
