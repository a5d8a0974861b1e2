//! Which solvers a component gets, and in what order.

mod dense;
pub mod history;
mod iteration;
mod solution;
mod start;

use crate::error::{Error, Result};
use crate::linalg::matrix::SparseSymmetric;
use crate::problem::Subproblem;
use crate::problem::{DenseBox, DualBox, SparseBox};
use crate::problem::{Method, Route, Settings};
use crate::runtime::Runtime;
use crate::solver::sparse_dpglasso::SparseDpGlasso;
use iteration::{Iteration, Patience, Work};
pub use solution::Solution;
pub use start::Start;

/// The peak memory of the dense route for each entry of a component, with the point that it starts from.
const DENSE_BYTES_PER_ENTRY: f64 = 64.0;

pub fn dense_bytes(size: usize) -> f64 {
    DENSE_BYTES_PER_ENTRY * (size as f64).powi(2)
}

/// One component, and all that is needed to solve it.
pub struct Task<'a> {
    pub subproblem: &'a Subproblem<'a>,
    pub start: &'a Start,
    pub settings: &'a Settings<'a>,
    /// Its share of the whole call's progress.
    pub share: f64,
    pub runtime: &'a Runtime<'a>,
}

impl Task<'_> {
    /// `partners` gives the screen's strong pairs, which only the sparse route needs.
    pub fn solve<'p>(&self, partners: impl FnOnce() -> &'p [Vec<u32>]) -> Result<Solution> {
        let size = self.subproblem.size();
        let points = dense_bytes(size) <= self.settings.memory_limit;
        if size == 1 {
            self.runtime.advance(self.share);
            return Ok(Solution::without_work(SparseSymmetric::identity(1), self.subproblem.scale.clone()));
        }
        let mut work = Work::default();
        if self.takes_sparse_route(points) {
            let can_fall_back = points && self.settings.route == Route::Auto;
            let dual_box = SparseBox::new(self.subproblem, partners());
            let iteration = self.solve_sparse(&dual_box, can_fall_back)?;
            if iteration.is_over() || !can_fall_back {
                return iteration.finish();
            }
            work = iteration.work;
        }
        if !points {
            return Err(Error::TooLarge(dense_bytes(size)));
        }
        let dual_box = DenseBox::new(self.subproblem, self.runtime)?;
        self.solve_dense(&dual_box, self.iteration(DualBox::Dense(&dual_box), work))
    }

    /// A sparse column costs more the denser the graph is; a dense one, the larger it is. These are rough
    /// break-even points. DP-GLASSO's dense form is slower than GLASSO, so it is left sooner.
    fn takes_sparse_route(&self, dense_fits: bool) -> bool {
        let (size, candidates) = (self.subproblem.size(), self.subproblem.candidates_per_column());
        match (self.settings.method, self.settings.route) {
            (Method::Glasso | Method::PGlasso, _) | (_, Route::Dense) => false,
            (_, Route::Sparse) => true,
            _ if !dense_fits => candidates <= size / 50,
            (Method::DpGlasso, Route::Auto) => size >= 40 * (candidates + 1),
            (Method::Auto, Route::Auto) => size >= 200 && size >= 10 * (candidates + 1).pow(2),
        }
    }

    fn iteration<'b>(&'b self, dual_box: DualBox<'b>, work: Work) -> Iteration<'b> {
        let Self { subproblem, settings, share, runtime, .. } = *self;
        let gap_per_step = self.start.gap_per_step(subproblem);
        Iteration { subproblem, dual_box, settings, share, runtime, gap_per_step, work }
    }

    fn primal_start(&self, dual_box: DualBox) -> Result<SparseSymmetric> {
        self.start.precision(self.subproblem, dual_box, self.settings.memory_limit, self.runtime)
    }

    /// In single precision for as long as that makes progress. A slow problem is soon left to the dense route, if it can be.
    fn solve_sparse<'b>(&'b self, dual_box: &'b SparseBox, can_fall_back: bool) -> Result<Iteration<'b>> {
        let (sweeps, max_passes) = if can_fall_back { (15, 60) } else { (usize::MAX, 5000) };
        let patience = |idle_sweeps| Patience { idle_sweeps, sweeps };
        let mut iteration = self.iteration(DualBox::Sparse(dual_box), Work::default());
        let start = self.primal_start(DualBox::Sparse(dual_box))?;
        iteration.run(&mut SparseDpGlasso::<f32>::new(dual_box, &start, max_passes, self.runtime), patience(3))?;
        if !iteration.is_over() {
            let mut solver = SparseDpGlasso::<f64>::new(
                dual_box,
                iteration.best_precision().unwrap_or(&start),
                max_passes,
                self.runtime,
            );
            iteration.run(&mut solver, patience(if can_fall_back { 3 } else { 50 }))?;
        }
        Ok(iteration)
    }
}
