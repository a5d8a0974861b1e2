//! Storage for the solvers' matrices.

mod dense;
mod graph;
mod sparse;

pub use dense::{Aligned, Square, padded};
pub use graph::Graph;
pub use sparse::{Packed, SparseSymmetric};
