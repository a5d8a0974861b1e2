//! What to solve and how, its connected components, and each one's part of it.

mod components;
mod correlations;
mod covariance;
mod dense_box;
mod lean_box;
mod penalty;
mod reweighting;
mod screening;
mod settings;
mod sparse_box;
mod subproblem;

pub use components::{Component, Components};
pub use correlations::Correlations;
pub use covariance::Covariance;
pub use dense_box::DenseBox;
pub use lean_box::{Centres, Layout, LeanBox};
pub use penalty::{EdgeWeights, Penalty};
pub use reweighting::Reweighting;
pub use screening::{Budget, KEPT_FRACTION, Screen};
pub use settings::{Method, Route, Settings, StopRule};
pub use sparse_box::SparseBox;
pub use subproblem::{Subproblem, log_det_shift};

/// Minimise `-log det(Theta) + tr(S Theta) + sum(L * |Theta|)` over positive definite `Theta`.
pub struct Problem<'a> {
    pub covariance: Covariance<'a>,
    pub penalty: Penalty<'a>,
}

impl Problem<'_> {
    /// `W[j, j]` at the solution.
    pub(crate) fn variance(&self, lambda: f64, j: usize) -> f64 {
        self.covariance.entry(j, j) + self.penalty.at(lambda, j, j)
    }
}
