//! The stages of the dense route that work in double precision on full matrices, each with more care than the last.

use super::iteration::{Iteration, Patience};
use super::{Solution, Task};
use crate::certificate::objective;
use crate::error::Result;
use crate::existence::{interior_point, is_safely_definite};
use crate::linalg::factor::DenseFactor;
use crate::linalg::matrix::{SparseColumn, SparseSymmetric, Square};
use crate::problem::{DenseBox, Method};
use crate::solver::accelerated::Accelerated;
use crate::solver::dpglasso::DpGlasso;
use crate::solver::glasso::{Batches, DualState, Glasso};
use crate::solver::newton::Newton;
use crate::solver::pglasso::PGlasso;

/// The stages of the primal methods: the error allowed in a column, relative to its step, and how long to go on.
const ROUGH: (f64, Patience) = (0.15, Patience::while_improving(8));
const EXACT: (f64, Patience) = (0.0, Patience::while_improving(500));

/// The peak memory of these stages, with the solution that they start from.
pub fn careful_bytes(size: usize) -> f64 {
    64.0 * (size as f64).powi(2)
}

pub struct Careful<'a> {
    task: &'a Task<'a>,
    dual_box: DenseBox,
    iteration: Iteration<'a>,
    start: SparseSymmetric,
}

impl<'a> Careful<'a> {
    /// `state` is where the quick stage ended, if there was one.
    pub fn solve(task: &'a Task, iteration: Iteration<'a>, state: Option<DualState<f64>>) -> Result<Solution> {
        let start = task.primal_start()?;
        let mut stages = Self { task, dual_box: DenseBox::new(task.subproblem, task.runtime)?, iteration, start };
        match (task.settings.method, state) {
            _ if !task.is_penalised() => stages.invert()?,
            (Method::DpGlasso, state) => stages.check_existence().and_then(|()| stages.dpglasso(state))?,
            (Method::PGlasso, _) | (_, None) => {
                stages.check_existence().and_then(|()| stages.pglasso(&[ROUGH, EXACT]))?
            }
            (Method::Glasso, Some(state)) => stages.glasso(state)?,
            (Method::Auto, Some(state)) => {
                stages.glasso(state)?;
                stages.newton()?;
                stages.pglasso(&[EXACT])?;
            }
        }
        stages.iteration.finish()
    }

    fn best_precision(&self) -> &SparseSymmetric {
        self.iteration.best_precision().unwrap_or(&self.start)
    }

    /// With no penalty, the solution is the inverse of `S`.
    fn invert(&mut self) -> Result<()> {
        let runtime = self.task.runtime;
        let Some(point) = interior_point(&self.dual_box, runtime)? else { return Ok(()) };
        if let Some(factor) = DenseFactor::new(point, runtime)? {
            self.iteration.accept(SparseSymmetric::from_dense(&factor.inverse(runtime)?))?;
        }
        Ok(())
    }

    /// The primal methods can start anywhere, but would be slow to find out that there is no solution. They are also slow
    /// to grow the precision of a nearly singular one, for which the inverse of a point in the box is the better start.
    fn check_existence(&mut self) -> Result<()> {
        let runtime = self.task.runtime;
        let point = interior_point(&self.dual_box, runtime)?.filter(|_| !self.iteration.has_got_anywhere());
        let Some(factor) = point.map(|point| DenseFactor::new(point, runtime)).transpose()?.flatten() else {
            return Ok(());
        };
        let inverse = SparseSymmetric::from_dense(&factor.inverse(runtime)?);
        let value = |precision| objective(|i, j| self.dual_box.limits(i, j), precision, f64::INFINITY, runtime);
        if value(&inverse)? < value(&self.start)? {
            self.start = inverse;
        }
        Ok(())
    }

    /// Runs with each of the `stages`' accuracy and patience, until the work is over.
    fn pglasso(&mut self, stages: &[(f64, Patience)]) -> Result<()> {
        for &(accuracy, patience) in stages {
            if !self.iteration.is_over() {
                let solver = PGlasso::new(&self.dual_box, self.best_precision().to_dense(), accuracy);
                self.iteration.run(&mut Accelerated::when_slow(solver), patience)?;
            }
        }
        Ok(())
    }

    fn newton(&mut self) -> Result<()> {
        if self.iteration.is_over() || !Newton::is_affordable(&self.dual_box) {
            return Ok(());
        }
        let mut solver = Newton::new(&self.dual_box, self.best_precision());
        self.iteration.run(&mut solver, Patience::while_improving(80))
    }

    /// Plain steps in single precision if the graph is too dense for quick ones, or quick steps again if single precision
    /// may be what stopped them. Then plain ones, and exact ones once those stall.
    fn dpglasso(&mut self, state: Option<DualState<f64>>) -> Result<()> {
        // A covariance is at most one in these units, unless it has broken down.
        let is_sound = |covariance: &Square<f64>| covariance.values().iter().all(|value| value.abs() <= 2.0);
        let mut state = state.filter(|state| is_sound(&state.covariance));
        if let Some(start) = state.take_if(|_| self.iteration.work.is_too_dense) {
            let (precision, covariance) = (self.best_precision().to_dense_in(), start.covariance.convert());
            let mut solver = Accelerated::when_slow(DpGlasso::single(&self.dual_box, precision, covariance, ROUGH.0));
            self.iteration.run(&mut solver, ROUGH.1)?;
            state = Some(solver.solver.covariance.convert().into());
        } else if let Some(stalled) = state.take_if(|_| !self.iteration.is_over() && self.iteration.has_finite_gap()) {
            state = Some(self.task.quick_again(stalled, Batches::No, &mut self.iteration)?);
        }
        let mut covariance = state.map(|state| state.covariance).filter(is_sound);
        for (accuracy, patience) in [ROUGH, EXACT] {
            if !self.iteration.is_over() {
                let guess = covariance.unwrap_or_else(|| self.dual_box.shrunk_centre());
                let solver = DpGlasso::new(&self.dual_box, self.best_precision().to_dense(), guess, accuracy);
                let mut accelerated = Accelerated::when_slow(solver);
                self.iteration.run(&mut accelerated, patience)?;
                covariance = Some(accelerated.solver.covariance).filter(is_sound);
            }
        }
        Ok(())
    }

    /// The quick stage took its start on trust. These check it, and so find out if there is no solution.
    fn glasso(&mut self, state: DualState<f64>) -> Result<()> {
        let Some(state) = self.checked(state)? else { return Ok(()) };
        let state = self.task.quick_again(state, Batches::No, &mut self.iteration)?;
        if self.iteration.is_over() {
            return Ok(());
        }
        let Some(state) = self.checked(state)? else { return Ok(()) };
        let solver = Glasso::new(&self.dual_box, state.covariance, &state.coefficients);
        let has_newton = self.task.settings.method == Method::Auto && Newton::is_affordable(&self.dual_box);
        let patience = Patience { idle_sweeps: 100, sweeps: if has_newton { 60 } else { usize::MAX } };
        self.iteration.run(&mut Accelerated::at_once(solver), patience)
    }

    /// This state if it is positive definite, and otherwise one that is, if any can be found.
    fn checked(&self, mut state: DualState<f64>) -> Result<Option<DualState<f64>>> {
        let (dual_box, runtime) = (&self.dual_box, self.task.runtime);
        dual_box.clip(&mut state.covariance);
        let is_bounded = state.coefficients.iter().flat_map(|beta| &beta.values).all(|beta| beta.abs() < 1e8);
        if is_bounded && is_safely_definite(&state.covariance, runtime)? {
            return Ok(Some(state));
        }
        let coefficients = vec![SparseColumn::default(); dual_box.size()];
        Ok(interior_point(dual_box, runtime)?.map(|covariance| DualState { covariance, coefficients }))
    }
}
