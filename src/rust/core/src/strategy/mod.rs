//! Which solvers a component gets, and in what order.

mod approach;
mod careful;
mod dense;
pub mod history;
mod iteration;
mod solution;
mod start;

use crate::certificate::DualBox;
use crate::error::{Error, Result};
use crate::linalg::matrix::SparseSymmetric;
use crate::problem::{Method, Route, Settings, SparseBox, Subproblem};
use crate::runtime::Runtime;
use crate::solver::dpglasso::{Allowance, SparseDpGlasso};
pub use careful::careful_bytes;
use iteration::{Iteration, Patience, Work};
pub use solution::Solution;
pub use start::Start;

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
        if self.subproblem.size() == 1 {
            self.runtime.advance(self.share);
            return Ok(Solution::without_work(SparseSymmetric::identity(1), self.subproblem.scale.clone()));
        }
        let dense_fits = self.least_dense_bytes() <= self.settings.memory_limit;
        let mut work = Work::default();
        if self.takes_sparse_route(dense_fits) {
            let dual_box = SparseBox::new(self.subproblem, partners());
            let iteration = self.solve_sparse(&dual_box, dense_fits)?;
            if iteration.is_over()
                || self.settings.route == Route::Sparse
                || (!dense_fits && iteration.has_finite_gap())
            {
                return iteration.finish();
            }
            work = iteration.work;
        }
        if !dense_fits {
            return Err(Error::TooLarge(self.least_dense_bytes()));
        }
        self.solve_dense(work)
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

    /// The solver holds `taken` bytes, and certificates get the rest.
    fn iteration<'b>(&'b self, dual_box: &'b dyn DualBox, taken: f64, work: Work) -> Iteration<'b> {
        let Self { subproblem, settings, share, runtime, .. } = *self;
        let gap_per_step = self.start.gap_per_step(subproblem);
        Iteration {
            subproblem,
            dual_box,
            room: settings.memory_limit - taken,
            settings,
            share,
            runtime,
            gap_per_step,
            work,
        }
    }

    fn primal_start(&self) -> Result<SparseSymmetric> {
        self.start.precision(self.subproblem, self.settings.memory_limit, self.runtime)
    }

    /// In single precision for as long as that makes progress. A slow problem is soon left to the dense route. If that
    /// does not fit, it gets longer, but not the hours that dominant factors would take: the user is told what it needs.
    fn solve_sparse<'b>(&'b self, dual_box: &'b SparseBox, dense_fits: bool) -> Result<Iteration<'b>> {
        let (allowance, patience) = match self.settings.route {
            Route::Auto if dense_fits => {
                (Allowance { passes: 60, reads: 5.0 }, Patience { idle_sweeps: 3, sweeps: 15 })
            }
            _ => (Allowance { passes: 5000, reads: 100.0 }, Patience::while_improving(50)),
        };
        let mut iteration = self.iteration(dual_box, 0.0, Work::default());
        let start = self.primal_start()?;
        let mut single = SparseDpGlasso::<f32>::new(dual_box, &start, allowance, self.runtime);
        iteration.run(&mut single, Patience { idle_sweeps: 3, ..patience })?;
        drop(single);
        // Double precision cannot help where single precision got nowhere for the amount of work.
        if !iteration.is_over() && (iteration.has_got_anywhere() || !dense_fits) {
            let start = iteration.best_precision().unwrap_or(&start);
            let mut double = SparseDpGlasso::<f64>::new(dual_box, start, allowance, self.runtime);
            iteration.run(&mut double, patience)?;
        }
        Ok(iteration)
    }
}
