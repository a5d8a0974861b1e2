//! Certified solvers for the graphical lasso, after Mazumder and Hastie (2012). Start at [`solve_path`].
//!
//! Each module uses only those listed after it.

#![forbid(unsafe_code)]

mod path;

mod strategy;

mod existence;

mod solver;

mod certificate;

mod problem;

pub mod association;

mod kernel;

mod linalg;

mod runtime;

mod error;

pub use error::{Error, Result};
pub use kernel::standalone::{KernelSolution, Limits, box_qp, lasso, neighbourhoods};
pub use linalg::inspection::{Inspection, inspect};
pub use linalg::inversion::invert_each;
pub use linalg::matrix::Packed;
pub use path::{Grid, Path, Point, solve_path};
pub use problem::{Covariance, Method, Penalty, Problem, Route, Settings, StopRule};
pub use runtime::Host;
pub use solver::trace::trace_columns;
pub use strategy::history::SweepRecord;
