//! The two quadratic programs that every column update reduces to.

pub mod active_set;
mod block_factor;
mod bounds;
pub mod box_qp;
pub mod lasso;
pub mod lasso_lanes;
pub mod root_lasso;
pub mod sparse_box_qp;
pub mod standalone;

pub use bounds::{Bounds, BoundsBuffer, Intervals, is_pinned};

#[cfg(test)]
mod tests;
