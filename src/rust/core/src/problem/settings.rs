//! How to solve a problem.

use crate::linalg::matrix::Packed;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Whatever is fastest, with the others to fall back on.
    Auto,
    /// Algorithm 1 of the paper.
    Glasso,
    /// Algorithm 2.
    PGlasso,
    /// Algorithm 3.
    DpGlasso,
}

/// How a connected component is held. Only DP-GLASSO can do without dense matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Auto,
    Dense,
    Sparse,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StopRule {
    /// The duality gap per variable is at most the tolerance.
    Gap,
    /// So is the gap, and the last sweep's largest change is under this fraction of the largest entry.
    GapAndChange(f64),
    /// The paper's rule: the objective changed by at most this fraction. It proves nothing.
    Objective(f64),
}

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub method: Method,
    /// On the duality gap per variable.
    pub tolerance: f64,
    pub max_sweeps: usize,
    /// Any rule but [`StopRule::Gap`] also keeps a history of the sweeps.
    pub stop_rule: StopRule,
    /// Puts the objective in that history, at the cost of a factorisation a sweep.
    pub record_objective: bool,
    /// A precision matrix to start from. It is ignored where it is of no use.
    pub start: Option<&'a Packed>,
    /// False solves the problem whole, without splitting it into components.
    pub screen: bool,
    pub route: Route,
    /// Whether there are too many variables to afford a dense graph.
    pub is_wide: bool,
    /// In bytes.
    pub memory_limit: f64,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: 1e-9,
            max_sweeps: 1000,
            stop_rule: StopRule::Gap,
            record_objective: false,
            start: None,
            screen: true,
            route: Route::Auto,
            is_wide: false,
            memory_limit: f64::INFINITY,
        }
    }
}
