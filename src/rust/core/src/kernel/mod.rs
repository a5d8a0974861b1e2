//! The two quadratic programs that every column update reduces to, and the vector code under them.

pub mod active_set;
mod bounds;
pub mod box_qp;
pub mod lasso;
pub mod real;
pub mod shuffle;
pub mod sparse_box_qp;
pub mod vector;

pub use bounds::{Bounds, BoundsBuffer};
