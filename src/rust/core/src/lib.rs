//! Certified solvers for the graphical lasso, after Mazumder and Hastie (2012). Start at [`solve_path`].

#![forbid(unsafe_code)]

mod certificate;
mod component;
mod covariance;
mod error;
mod factor;
mod feasibility;
mod grid;
mod history;
mod iteration;
mod kernel;
mod matrix;
mod partition;
mod path;
mod penalty;
mod point;
mod problem;
mod region;
mod runtime;
mod screening;
mod solution;
mod solver;
mod start;
mod strategy;
pub mod tools;

pub use covariance::Covariance;
pub use error::{Error, Result};
pub use grid::Grid;
pub use history::SweepRecord;
pub use matrix::Packed;
pub use path::solve_path;
pub use penalty::Penalty;
pub use problem::{Method, Problem, Route, Settings, StopRule};
pub use runtime::Host;
pub use solution::{Fit, Path};
