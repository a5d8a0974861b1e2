//! Which solvers a component gets, and in what order.

mod dense;

use crate::component::Component;
use crate::error::{Error, Result};
use crate::iteration::{Iteration, Patience, Work};
use crate::matrix::SparseSymmetric;
use crate::point::Outcome;
use crate::problem::{Method, Route, Settings};
use crate::region::{DenseBox, Region, SparseBox};
use crate::runtime::Runtime;
use crate::solver::sparse_dpglasso::SparseDpGlasso;
use crate::start::Start;

/// The peak memory of the dense route for each entry of a component, with the point that it starts from.
const DENSE_BYTES_PER_ENTRY: f64 = 64.0;

pub fn dense_bytes(size: usize) -> f64 {
    DENSE_BYTES_PER_ENTRY * (size as f64).powi(2)
}

/// One component, and all that is needed to solve it.
pub struct Task<'a> {
    pub component: &'a Component<'a>,
    pub start: Start<'a>,
    pub settings: &'a Settings<'a>,
    /// Its share of the whole call's progress.
    pub share: f64,
    pub runtime: &'a Runtime<'a>,
}

impl Task<'_> {
    /// `partners` gives the screen's strong pairs, which only the sparse route needs.
    pub fn solve<'p>(&self, partners: impl FnOnce() -> &'p [Vec<u32>]) -> Result<Outcome> {
        let size = self.component.size();
        let fits = dense_bytes(size) <= self.settings.memory_limit;
        if size == 1 {
            self.runtime.advance(self.share);
            return Ok(Outcome::without_work(SparseSymmetric::identity(1)));
        }
        let mut work = Work::default();
        if self.takes_sparse_route(fits) {
            let can_fall_back = fits && self.settings.route == Route::Auto;
            let region = SparseBox::new(self.component, partners());
            let iteration = self.solve_sparse(&region, can_fall_back)?;
            if iteration.is_over() || !can_fall_back {
                return iteration.finish();
            }
            work = iteration.work;
        }
        if !fits {
            return Err(Error::TooLarge(dense_bytes(size)));
        }
        let region = DenseBox::new(self.component, self.runtime)?;
        self.solve_dense(&region, self.iteration(Region::Dense(&region), work))
    }

    /// A sparse column costs more the denser the graph is; a dense one, the larger it is. These are rough
    /// break-even points. DP-GLASSO's dense form is slower than GLASSO, so it is left sooner.
    fn takes_sparse_route(&self, dense_fits: bool) -> bool {
        let (size, candidates) = (self.component.size(), self.component.candidates_per_column());
        match (self.settings.method, self.settings.route) {
            (Method::Glasso | Method::PGlasso, _) | (_, Route::Dense) => false,
            (_, Route::Sparse) => true,
            _ if !dense_fits => candidates <= size / 50,
            (Method::DpGlasso, Route::Auto) => size >= 40 * (candidates + 1),
            (Method::Auto, Route::Auto) => size >= 200 && size >= 10 * (candidates + 1).pow(2),
        }
    }

    fn iteration<'b>(&'b self, region: Region<'b>, work: Work) -> Iteration<'b> {
        let Self { component, settings, share, runtime, .. } = *self;
        let gap_per_step = self.start.gap_per_step(component);
        Iteration { component, region, settings, share, runtime, gap_per_step, work }
    }

    fn primal_start(&self, region: Region) -> Result<SparseSymmetric> {
        self.start.precision(self.component, region, self.settings.memory_limit, self.runtime)
    }

    /// In single precision for as long as that makes progress. A slow problem is soon left to the dense route, if it can be.
    fn solve_sparse<'b>(&'b self, region: &'b SparseBox, can_fall_back: bool) -> Result<Iteration<'b>> {
        let (sweeps, max_passes) = if can_fall_back { (15, 60) } else { (usize::MAX, 5000) };
        let patience = |idle_sweeps| Patience { idle_sweeps, sweeps };
        let mut iteration = self.iteration(Region::Sparse(region), Work::default());
        let start = self.primal_start(Region::Sparse(region))?;
        iteration.run(&mut SparseDpGlasso::<f32>::new(region, &start, max_passes, self.runtime), patience(3))?;
        if !iteration.is_over() {
            let mut solver = SparseDpGlasso::<f64>::new(
                region,
                iteration.best_precision().unwrap_or(&start),
                max_passes,
                self.runtime,
            );
            iteration.run(&mut solver, patience(if can_fall_back { 3 } else { 50 }))?;
        }
        Ok(iteration)
    }
}
