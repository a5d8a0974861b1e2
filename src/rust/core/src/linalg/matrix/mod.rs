//! Storage for the solvers' matrices.

mod column;
mod dense;
mod graph;
mod packed;
mod sparse;

pub use column::SparseColumn;
pub use dense::{Aligned, Square, padded};
pub use graph::Graph;
pub use packed::Packed;
pub use sparse::SparseSymmetric;
