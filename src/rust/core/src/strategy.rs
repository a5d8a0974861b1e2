//! Which solvers a component gets, and in what order.

use crate::certificate::Estimate;
use crate::component::{Component, DenseBox, Region, SparseBox};
use crate::error::{Error, Result};
use crate::factor::DenseFactor;
use crate::feasibility::{interior_point, is_safely_definite};
use crate::iteration::{Iteration, Outcome, Patience};
use crate::matrix::{SparseSymmetric, Square};
use crate::problem::{Method, Route, Settings};
use crate::runtime::Runtime;
use crate::solver::accelerated::Accelerated;
use crate::solver::dpglasso::DpGlasso;
use crate::solver::glasso::{Glasso, Steps, coefficients_of};
use crate::solver::newton::Newton;
use crate::solver::pglasso::PGlasso;
use crate::solver::sparse_dpglasso::SparseDpGlasso;
use crate::start::Start;

/// The peak memory of the dense route for each entry of a component, with the point that it starts from.
const DENSE_BYTES_PER_ENTRY: f64 = 64.0;
/// Smaller components gain nothing from single precision.
const SINGLE_PRECISION_FROM: usize = 33;
const QUICK: Patience = Patience { idle_sweeps: 3, sweeps: 50 };
const LAST_RESORT: Patience = Patience::while_improving(500);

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
            return Ok(Outcome { estimate, converged: true, sweeps: 0, gap_per_step: None, history: Vec::new() });
        }
        if self.takes_sparse_route(fits) {
            let can_fall_back = fits && self.settings.route == Route::Auto;
            let outcome = self.solve_sparse(&SparseBox::new(self.component, partners()), can_fall_back)?;
            let is_final = outcome.converged || outcome.sweeps >= self.settings.max_sweeps;
            if is_final || !can_fall_back {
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
            _ if !dense_fits => candidates <= size / 50,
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
        let start = self.primal_start(Region::Sparse(region))?;
        iteration.run(&mut SparseDpGlasso::<f32>::new(region, &start, self.runtime), Patience::while_improving(3))?;
        if !iteration.is_over() {
            let mut solver =
                SparseDpGlasso::<f64>::new(region, iteration.best_precision().unwrap_or(&start), self.runtime);
            iteration.run(&mut solver, Patience::while_improving(if can_fall_back { 5 } else { 50 }))?;
        }
        iteration.finish()
    }

    fn solve_dense(&self, region: &DenseBox) -> Result<Outcome> {
        let (runtime, method) = (self.runtime, self.settings.method);
        let mut iteration = self.iteration(Region::Dense(region));
        if region.is_point() {
            // With no penalty, the solution is the inverse of S.
            if let Some(point) = interior_point(region, runtime)?
                && let Some(factor) = DenseFactor::new(point, runtime)?
            {
                iteration.accept(SparseSymmetric::from_dense(&factor.inverse(runtime)?))?;
            }
            return iteration.finish();
        }

        let precision = self.primal_start(Region::Dense(region))?;
        let covariance = || self.start.covariance(self.component, region, &precision, runtime);
        if matches!(method, Method::PGlasso | Method::DpGlasso) {
            // The primal methods can start anywhere, but would be slow to find out that there is no solution.
            interior_point(region, runtime)?;
        }
        match method {
            Method::Glasso | Method::Auto => self.run_glasso(region, covariance()?, &precision, &mut iteration)?,
            Method::PGlasso => iteration.run(&mut PGlasso::new(region, precision.to_dense(), 0.1), LAST_RESORT)?,
            Method::DpGlasso => self.run_dpglasso(region, covariance()?, &precision, &mut iteration)?,
        }
        if method == Method::Auto && !iteration.is_over() && Newton::is_affordable(region) {
            let mut solver = Newton::new(region, iteration.best_precision().unwrap_or(&precision));
            iteration.run(&mut solver, Patience::while_improving(40))?;
        }
        if method == Method::Auto && !iteration.is_over() {
            let start = iteration.best_precision().unwrap_or(&precision).to_dense();
            iteration.run(&mut PGlasso::new(region, start, 0.0), LAST_RESORT)?;
        }
        iteration.finish()
    }

    /// In single precision for as long as that makes progress.
    fn run_dpglasso(
        &self,
        region: &DenseBox,
        mut covariance: Square<f64>,
        precision: &SparseSymmetric,
        iteration: &mut Iteration,
    ) -> Result<()> {
        let accuracy = 0.15;
        if region.size() >= SINGLE_PRECISION_FROM {
            let mut solver =
                DpGlasso::<f32>::new(region, precision.to_dense().convert(), covariance.convert(), accuracy);
            iteration.run(&mut solver, Patience::while_improving(12))?;
            if iteration.best_precision().is_some() {
                covariance = solver.covariance.convert();
            }
        }
        if iteration.is_over() {
            return Ok(());
        }
        let precision = iteration.best_precision().unwrap_or(precision).to_dense();
        iteration.run(&mut DpGlasso::new(region, precision, covariance, accuracy), LAST_RESORT)
    }

    /// Starts with the fastest steps on trust, and takes more care each time that they stall or break down.
    fn run_glasso(
        &self,
        region: &DenseBox,
        covariance: Square<f64>,
        precision: &SparseSymmetric,
        iteration: &mut Iteration,
    ) -> Result<()> {
        let runtime = self.runtime;
        let (covariance, coefficients) = if region.size() < SINGLE_PRECISION_FROM {
            (covariance, coefficients_of(precision))
        } else {
            let mut solver =
                Glasso::<f32>::new(region, covariance.convert(), coefficients_of(precision), Steps::Quick, runtime);
            drop(covariance);
            iteration.run(&mut solver, QUICK)?;
            if iteration.converged() {
                return Ok(());
            }
            (solver.covariance.convert(), solver.coefficients.convert())
        };

        let Some(mut solver) = self.checked_glasso(region, covariance, coefficients, Steps::Quick)? else {
            return Ok(());
        };
        iteration.run(&mut solver, QUICK)?;
        if !iteration.is_over()
            && let Some(solver) = self.checked_glasso(region, solver.covariance, solver.coefficients, Steps::Exact)?
        {
            let has_newton = self.settings.method == Method::Auto && Newton::is_affordable(region);
            let patience = Patience { idle_sweeps: 100, sweeps: if has_newton { 60 } else { usize::MAX } };
            iteration.run(&mut Accelerated::new(region, solver), patience)?;
        }
        Ok(())
    }

    /// GLASSO from this state if it is positive definite, and otherwise from one that is, if any can be found.
    fn checked_glasso<'b>(
        &self,
        region: &'b DenseBox,
        mut covariance: Square<f64>,
        coefficients: Square<f64>,
        steps: Steps,
    ) -> Result<Option<Glasso<'b, f64>>> {
        region.clip(&mut covariance);
        let is_sound =
            coefficients.values().iter().all(|beta| beta.abs() < 1e8) && is_safely_definite(&covariance, self.runtime)?;
        let state = if is_sound {
            Some((covariance, coefficients))
        } else {
            interior_point(region, self.runtime)?.map(|point| (point, Square::zeros(region.size())))
        };
        Ok(state.map(|(covariance, coefficients)| Glasso::new(region, covariance, coefficients, steps, self.runtime)))
    }
}
