//! The dense route. Each method starts with its fastest form, and takes more care whenever that stalls or breaks down.

use super::Task;
use crate::error::Result;
use crate::existence::{interior_point, is_safely_definite};
use crate::linalg::factor::DenseFactor;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::problem::Method;
use crate::problem::{DenseBox, DualBox};
use crate::solver::accelerated::Accelerated;
use crate::solver::dpglasso::DpGlasso;
use crate::solver::glasso::{Glasso, Steps, coefficients_of};
use crate::solver::newton::Newton;
use crate::solver::pglasso::PGlasso;
use crate::strategy::Solution;
use crate::strategy::iteration::{Iteration, Patience};

/// Smaller components gain nothing from single precision.
const SINGLE_PRECISION_FROM: usize = 33;
/// The error allowed in a column of the primal methods, relative to its step.
const PRIMAL_ACCURACY: f64 = 0.15;
const QUICK: Patience = Patience { idle_sweeps: 3, sweeps: 50 };
const LAST_RESORT: Patience = Patience::while_improving(500);

/// GLASSO's covariance and coefficients, as one stage leaves them to the next.
type DualState = (Square<f64>, Square<f64>);

struct Stages<'a> {
    task: &'a Task<'a>,
    dual_box: &'a DenseBox,
    iteration: Iteration<'a>,
    start: SparseSymmetric,
}

impl Task<'_> {
    pub(super) fn solve_dense<'b>(&'b self, dual_box: &'b DenseBox, iteration: Iteration<'b>) -> Result<Solution> {
        let start = self.primal_start(DualBox::Dense(dual_box))?;
        let mut stages = Stages { task: self, dual_box, iteration, start };
        match self.settings.method {
            _ if dual_box.is_point() => stages.invert()?,
            Method::Glasso => stages.glasso()?,
            Method::PGlasso => stages.check_existence().and_then(|()| stages.pglasso(PRIMAL_ACCURACY))?,
            Method::DpGlasso => stages.check_existence().and_then(|()| stages.dpglasso())?,
            Method::Auto => {
                stages.glasso()?;
                stages.newton()?;
                stages.pglasso(0.0)?;
            }
        }
        stages.iteration.finish()
    }
}

impl<'a> Stages<'a> {
    fn best_precision(&self) -> &SparseSymmetric {
        self.iteration.best_precision().unwrap_or(&self.start)
    }

    fn start_covariance(&self) -> Result<Square<f64>> {
        self.task.start.covariance(self.task.subproblem, self.dual_box, &self.start, self.task.runtime)
    }

    /// With no penalty, the solution is the inverse of `S`.
    fn invert(&mut self) -> Result<()> {
        let runtime = self.task.runtime;
        let Some(point) = interior_point(self.dual_box, runtime)? else { return Ok(()) };
        if let Some(factor) = DenseFactor::new(point, runtime)? {
            self.iteration.accept(SparseSymmetric::from_dense(&factor.inverse(runtime)?))?;
        }
        Ok(())
    }

    /// The primal methods can start anywhere, but would be slow to find out that there is no solution.
    fn check_existence(&self) -> Result<()> {
        interior_point(self.dual_box, self.task.runtime).map(drop)
    }

    fn pglasso(&mut self, accuracy: f64) -> Result<()> {
        if self.iteration.is_over() {
            return Ok(());
        }
        let solver = PGlasso::new(self.dual_box, self.best_precision().to_dense(), accuracy);
        self.iteration.run(&mut Accelerated::when_slow(solver), LAST_RESORT)
    }

    fn newton(&mut self) -> Result<()> {
        if self.iteration.is_over() || !Newton::is_affordable(self.dual_box) {
            return Ok(());
        }
        let mut solver = Newton::new(self.dual_box, self.best_precision());
        self.iteration.run(&mut solver, Patience::while_improving(40))
    }

    fn dpglasso(&mut self) -> Result<()> {
        let mut covariance = self.start_covariance()?;
        if self.dual_box.size() >= SINGLE_PRECISION_FROM {
            let precision = self.best_precision().to_dense().convert::<f32>();
            let solver = DpGlasso::new(self.dual_box, precision, covariance.convert(), PRIMAL_ACCURACY);
            let mut accelerated = Accelerated::when_slow(solver);
            self.iteration.run(&mut accelerated, Patience::while_improving(12))?;
            if self.iteration.is_over() {
                return Ok(());
            } else if accelerated.solver.covariance.values().iter().all(|value| value.abs() <= 2.0) {
                // A covariance is at most one in these units, so this one has not broken down.
                covariance = accelerated.solver.covariance.convert();
            }
        }
        let solver = DpGlasso::new(self.dual_box, self.best_precision().to_dense(), covariance, PRIMAL_ACCURACY);
        self.iteration.run(&mut Accelerated::when_slow(solver), LAST_RESORT)
    }

    /// The first stage takes its start on trust. The later ones check it, and so find out if there is no solution.
    fn glasso(&mut self) -> Result<()> {
        let is_small = self.dual_box.size() < SINGLE_PRECISION_FROM;
        let unfinished = if is_small { self.quick_glasso::<f64>()? } else { self.quick_glasso::<f32>()? };
        let Some(state) = unfinished else { return Ok(()) };

        let Some(mut solver) = self.checked_glasso(state, Steps::Quick)? else { return Ok(()) };
        self.iteration.run(&mut solver, QUICK)?;
        if self.iteration.is_over() {
            return Ok(());
        }
        if let Some(solver) = self.checked_glasso((solver.covariance, solver.coefficients), Steps::Exact)? {
            let has_newton = self.task.settings.method == Method::Auto && Newton::is_affordable(self.dual_box);
            let patience = Patience { idle_sweeps: 100, sweeps: if has_newton { 60 } else { usize::MAX } };
            self.iteration.run(&mut Accelerated::at_once(solver), patience)?;
        }
        Ok(())
    }

    /// Gives the state that it reached, unless it converged.
    fn quick_glasso<T: Real>(&mut self) -> Result<Option<DualState>> {
        let covariance = self.start_covariance()?.convert::<T>();
        let mut solver =
            Glasso::new(self.dual_box, covariance, coefficients_of(&self.start), Steps::Quick, self.task.runtime);
        self.iteration.run(&mut solver, QUICK)?;
        Ok((!self.iteration.converged()).then(|| (solver.covariance.convert(), solver.coefficients.convert())))
    }

    /// GLASSO from this state if it is positive definite, and otherwise from one that is, if any can be found.
    fn checked_glasso(
        &self,
        (mut covariance, coefficients): DualState,
        steps: Steps,
    ) -> Result<Option<Glasso<'a, f64>>> {
        let (dual_box, runtime) = (self.dual_box, self.task.runtime);
        dual_box.clip(&mut covariance);
        let has_diverged = !coefficients.values().iter().all(|beta| beta.abs() < 1e8);
        let state = if has_diverged || !is_safely_definite(&covariance, runtime)? {
            interior_point(dual_box, runtime)?.map(|point| (point, Square::zeros(dual_box.size())))
        } else {
            Some((covariance, coefficients))
        };
        Ok(state.map(|(covariance, coefficients)| Glasso::new(dual_box, covariance, coefficients, steps, runtime)))
    }
}
