//! Numerical work around a fit: preparing `S`, reading a result, and running the solvers' parts alone.

mod association;
mod box_qp;
mod inspection;
mod inversion;
mod lasso;
mod subproblem;
mod trace;

pub use association::{Association, cross_product, pairwise};
pub use box_qp::box_qp;
pub use inspection::{Inspection, inspect};
pub use inversion::invert_each;
pub use lasso::{lasso, neighbourhoods};
pub use subproblem::{Limits, Solved};
pub use trace::trace_columns;
