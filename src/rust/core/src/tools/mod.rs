//! Numerical work around a fit: preparing `S`, reading a result, and running the solvers' parts alone.

mod association;
mod inspection;
mod inversion;
mod subproblems;
mod trace;

pub use association::{Association, cross_product, pairwise};
pub use inspection::{Inspection, inspect};
pub use inversion::invert_each;
pub use subproblems::{Limits, Solved, box_qp, lasso, neighbourhoods};
pub use trace::trace_columns;
