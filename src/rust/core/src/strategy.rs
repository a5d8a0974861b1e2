//! Which solvers a component gets, and in what order.

use crate::certificate::Estimate;
use crate::component::{Component, DenseBox, Region, SparseBox};
use crate::error::{Error, Result};
use crate::factor::{DenseFactor, Factor};
use crate::feasibility::{interior_point, is_safely_definite};
use crate::iteration::{Iteration, Outcome};
use crate::matrix::{SparseSymmetric, Square};
use crate::problem::{Method, Route, Settings};
use crate::runtime::Runtime;
use crate::solver::dpglasso::DpGlasso;
use crate::solver::glasso::{Glasso, Steps};
use crate::solver::pglasso::PGlasso;
use crate::solver::sparse_dpglasso::SparseDpGlasso;
use crate::start::Start;

/// The peak memory of the dense route for each entry of a component, with the two points that it starts from.
const DENSE_BYTES_PER_ENTRY: f64 = 72.0;
/// How many idle sweeps the last solver of a component is allowed.
const LAST_RESORT: usize = 500;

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

impl<'a> Task<'a> {
    /// `partners` gives the screen's strong pairs, which only the sparse route needs.
    pub fn solve<'p>(&self, partners: impl FnOnce() -> &'p [Vec<u32>]) -> Result<Outcome> {
        let size = self.component.size();
        let fits = dense_bytes(size) <= self.settings.memory_limit;
        if size == 1 {
            self.runtime.advance(self.share);
            let estimate = Estimate {
                precision: SparseSymmetric::identity(1),
                covariance: None,
                log_det: 0.0,
                objective: 1.0,
                gap: 0.0,
            };
            return Ok(Outcome { estimate, converged: true, sweeps: 0, gap_per_step: 1.0, history: Vec::new() });
        }
        if self.takes_sparse_route(fits) {
            let outcome = self.solve_sparse(&SparseBox::new(self.component, partners()), fits)?;
            let is_final = outcome.converged || outcome.sweeps >= self.settings.max_sweeps;
            if is_final || !fits || self.settings.route == Route::Sparse {
                return Ok(outcome);
            }
        }
        if fits {
            self.solve_dense(&DenseBox::new(self.component, self.runtime)?)
        } else {
            Err(Error::TooLarge(dense_bytes(size)))
        }
    }

    fn takes_sparse_route(&self, dense_fits: bool) -> bool {
        let (size, candidates) = (self.component.size(), self.component.candidates_per_column());
        match (self.settings.method, self.settings.route) {
            (Method::Glasso | Method::PGlasso, _) | (_, Route::Dense) => false,
            (_, Route::Sparse) => true,
            _ if !dense_fits => candidates <= size / 20,
            (Method::DpGlasso, Route::Auto) => size >= 40 * (candidates + 1),
            (Method::Auto, Route::Auto) => size >= 1000 && size >= 10 * (candidates + 1).pow(2),
        }
    }

    fn iteration<'b>(&'b self, region: Region<'b>) -> Iteration<'b> {
        Iteration::new(
            self.component,
            region,
            self.settings,
            self.start.gap_per_step(self.component),
            self.share,
            self.runtime,
        )
    }

    fn primal_start(&self, region: Region) -> Result<SparseSymmetric> {
        self.start.precision(self.component, region, self.settings.memory_limit, self.runtime)
    }

    fn solve_sparse(&self, region: &SparseBox, can_fall_back: bool) -> Result<Outcome> {
        let mut iteration = self.iteration(Region::Sparse(region));
        let mut solver = SparseDpGlasso::new(region, &self.primal_start(Region::Sparse(region))?);
        iteration.run(&mut solver, if can_fall_back && self.settings.route == Route::Auto { 5 } else { 50 })?;
        iteration.finish()
    }

    fn solve_dense(&self, region: &DenseBox) -> Result<Outcome> {
        let mut iteration = self.iteration(Region::Dense(region));
        if region.is_point() {
            // With no penalty, the solution is the inverse of S.
            if let Some(point) = interior_point(region, self.runtime)?
                && let Some(factor) = DenseFactor::new(point, self.runtime)?
            {
                iteration.accept(SparseSymmetric::from_dense(&Factor::Dense(factor).inverse(self.runtime)?))?;
            }
            return iteration.finish();
        }
        match self.settings.method {
            Method::Glasso | Method::Auto => {
                self.run_glasso(region, &mut iteration)?;
                if self.settings.method == Method::Auto && !iteration.is_over() {
                    let start = iteration
                        .best_precision()
                        .map_or_else(|| SparseSymmetric::identity(region.size()), Clone::clone);
                    iteration.run(&mut PGlasso::new(region, start.to_dense(), 0.0), LAST_RESORT)?;
                }
            }
            Method::PGlasso | Method::DpGlasso => {
                // The primal methods can start anywhere, but would be slow to find out that there is no solution.
                interior_point(region, self.runtime)?;
                let start = self.primal_start(Region::Dense(region))?.to_dense();
                if self.settings.method == Method::PGlasso {
                    iteration.run(&mut PGlasso::new(region, start, 0.1), LAST_RESORT)?;
                } else {
                    let (covariance, _) =
                        self.start.covariance_and_coefficients(self.component, region, self.runtime)?;
                    iteration
                        .run(&mut DpGlasso::new(region, start, covariance, crate::tune!("DPACC", 0.05)), LAST_RESORT)?;
                }
            }
        }
        iteration.finish()
    }

    /// Starts with the fastest steps on trust, and takes more care each time that they stall or break down.
    fn run_glasso(&self, region: &DenseBox, iteration: &mut Iteration) -> Result<()> {
        let runtime = self.runtime;
        let (mut covariance, mut coefficients) =
            self.start.covariance_and_coefficients(self.component, region, runtime)?;
        if region.size() > crate::tune!("SINGLE", 32.0) as usize {
            let mut solver =
                Glasso::<f32>::new(region, covariance.convert(), coefficients.convert(), Steps::Quick, runtime);
            drop((covariance, coefficients));
            iteration.run(&mut solver, 3)?;
            if iteration.converged() {
                return Ok(());
            }
            (covariance, coefficients) = (solver.covariance.convert(), solver.coefficients.convert());
        }
        for (steps, patience) in [(Steps::Quick, 6), (Steps::Exact, 100)] {
            region.clip(&mut covariance);
            if !is_safely_definite(&covariance, runtime)? {
                let Some(point) = interior_point(region, runtime)? else { return Ok(()) };
                (covariance, coefficients) = (point, Square::zeros(region.size()));
            }
            if !coefficients.values().iter().all(|beta| beta.abs() < 1e8) {
                coefficients = Square::zeros(region.size());
            }
            let mut solver = Glasso::new(region, covariance, coefficients, steps, runtime);
            iteration.run(&mut solver, patience)?;
            if iteration.is_over() {
                break;
            }
            (covariance, coefficients) = (solver.covariance, solver.coefficients);
        }
        Ok(())
    }
}
