//! The dense route. GLASSO and DP-GLASSO start in their quick forms, which hold little more than one dense matrix in
//! single precision. Whatever those leave undone goes to the [careful](super::careful) stages.

use super::careful::{Careful, careful_bytes};
use super::iteration::{Iteration, Patience, Work};
use super::{Solution, Task};
use crate::error::{Error, Result};
use crate::linalg::real::Real;
use crate::problem::{Layout, LeanBox, Method};
use crate::solver::dpglasso::QuickDpGlasso;
use crate::solver::glasso::{Batches, DualState, QuickGlasso};

/// Smaller components gain nothing from single precision.
const SINGLE_FROM: usize = 17;

impl Task<'_> {
    /// The bytes of one matrix in single precision.
    fn matrix_bytes(&self) -> f64 {
        4.0 * (self.subproblem.size() as f64).powi(2)
    }

    /// How the box is held, and the memory that the quick stage then takes with `W` and the start's `W`.
    pub(super) fn layout(&self) -> (Layout, f64) {
        let copies = if self.settings.method == Method::DpGlasso { 2.0 } else { 1.0 };
        let covariances = copies * self.matrix_bytes() + self.start.bytes();
        // A third of the memory is left for the certificate.
        let layout =
            Layout::choose(self.subproblem, (self.settings.memory_limit / 1.5 - covariances) / self.matrix_bytes());
        (layout, covariances + layout.matrices as f64 * self.matrix_bytes())
    }

    pub(super) fn least_dense_bytes(&self) -> f64 {
        if self.has_quick_stage() {
            self.layout().1 + self.matrix_bytes() / 2.0
        } else {
            careful_bytes(self.subproblem.size())
        }
    }

    /// With no penalty at all, the solution is an inverse and needs no sweeps.
    fn has_quick_stage(&self) -> bool {
        self.settings.method != Method::PGlasso && self.is_penalised()
    }

    pub(super) fn is_penalised(&self) -> bool {
        (0..self.subproblem.size()).any(|j| (0..j).any(|i| self.subproblem.penalty(i, j) > 0.0))
    }

    /// A small component soon goes on to the careful stages. For a large one they are the slower by far.
    pub(super) fn quick_patience(&self) -> Patience {
        match (self.subproblem.size(), self.settings.method) {
            (1000.., _) => Patience::while_improving(12),
            (_, Method::DpGlasso) => Patience::while_improving(6),
            _ => Patience { idle_sweeps: 3, sweeps: 50 },
        }
    }

    pub(super) fn solve_dense(&self, work: Work) -> Result<Solution> {
        if self.subproblem.size() < SINGLE_FROM { self.solve_in::<f64>(work) } else { self.solve_in::<f32>(work) }
    }

    fn solve_in<T: Real>(&self, work: Work) -> Result<Solution> {
        let (layout, taken) = self.layout();
        let dual_box = LeanBox::<T>::new(self.subproblem, layout, self.runtime)?;
        let mut iteration = self.iteration(&dual_box, taken, work);
        let state = match self.settings.method {
            _ if !self.has_quick_stage() => None,
            Method::DpGlasso => {
                let covariance = self.quick_dpglasso(&dual_box, &mut iteration)?;
                covariance.map(DualState::from)
            }
            _ => Some(self.quick_glasso(&dual_box, &mut iteration)?),
        };
        if iteration.converged() {
            finish_with(iteration, state)
        } else if iteration.careful_fits() {
            self.go_on_with_care(iteration, state.map(DualState::convert))
        } else {
            self.go_on_in_little_memory(iteration, state, taken)
        }
    }

    /// If only rounding stopped GLASSO's quick stage, it goes on as it was, without the checks of the careful stages.
    fn go_on_with_care<'b>(
        &'b self,
        mut iteration: Iteration<'b>,
        mut state: Option<DualState<f64>>,
    ) -> Result<Solution> {
        if let Some(rounded) = state.take_if(|_| iteration.work.is_rounded && self.settings.method != Method::DpGlasso)
        {
            state = Some(self.quick_again(rounded, Batches::Yes, &mut iteration)?);
        }
        if iteration.converged() { finish_with(iteration, state) } else { Careful::solve(self, iteration, state) }
    }

    /// Double precision takes twice again the bytes that are `taken`, which is still far less than the careful stages do.
    fn go_on_in_little_memory<T: Real>(
        &self,
        mut iteration: Iteration,
        state: Option<DualState<T>>,
        taken: f64,
    ) -> Result<Solution> {
        if !iteration.is_over() {
            iteration.room -= 2.0 * taken;
            if let Some(state) = state.filter(|_| iteration.room > 0.0 && iteration.has_finite_gap()) {
                self.quick_again(state.convert(), Batches::No, &mut iteration)?;
            }
        }
        if iteration.is_over() {
            iteration.finish()
        } else {
            Err(Error::TooLarge(careful_bytes(self.subproblem.size())))
        }
    }

    /// The quick stage once more, in double precision, from where it ended.
    pub(super) fn quick_again(
        &self,
        state: DualState<f64>,
        batches: Batches,
        iteration: &mut Iteration,
    ) -> Result<DualState<f64>> {
        let dual_box = LeanBox::new(self.subproblem, self.layout().0, self.runtime)?;
        if let (Method::DpGlasso, Some(start)) = (self.settings.method, iteration.best_precision()) {
            let mut solver = QuickDpGlasso::new(&dual_box, start, state.covariance, self.runtime)?;
            iteration.run(&mut solver, self.quick_patience())?;
            return Ok(solver.into_covariance().into());
        }
        self.run_glasso(QuickGlasso::resume(&dual_box, state, batches, self.runtime), iteration)
    }

    fn quick_glasso<T: Real>(&self, dual_box: &LeanBox<T>, iteration: &mut Iteration) -> Result<DualState<T>> {
        let start = self.primal_start()?;
        let covariance = self.start.covariance(dual_box, &start, iteration.room, self.runtime)?;
        self.run_glasso(QuickGlasso::new(dual_box, covariance, &start, self.runtime), iteration)
    }

    fn run_glasso<T: Real>(&self, mut solver: QuickGlasso<T>, iteration: &mut Iteration) -> Result<DualState<T>> {
        iteration.run(&mut solver, self.quick_patience())?;
        Ok(if iteration.converged() { DualState::from(solver.into_covariance()) } else { solver.into_state() })
    }
}

/// Keeps the solver's `W` for the next penalty.
fn finish_with<T: Real>(iteration: Iteration, state: Option<DualState<T>>) -> Result<Solution> {
    Ok(Solution { covariance: state.map(|state| state.covariance.into_single()), ..iteration.finish()? })
}
