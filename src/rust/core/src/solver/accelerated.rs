//! Anderson acceleration. When variables are very strongly related, each sweep moves only a little, in much the same
//! directions. Before a sweep, this jumps to the mix of the last few results that would have moved least, provided that
//! the jump improves the method's own objective.

use super::anderson::Anderson;
use super::{Solver, objective_limit};
use crate::certificate::objective;
use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// The memory for past sweeps.
const MEMORY_BYTES: usize = 200_000_000;
/// Sweeps are slow if this many of them leave over this fraction of the step.
const WINDOW: usize = 5;
const SLOW_FRACTION: f64 = 0.2;

/// A solver's iterate, and then any matrices that must stay in step with it.
pub type State = Vec<Square<f64>>;

/// [`Mixable::admit`] for the primal methods: an entry keeps the sign that it has `now`, or becomes zero.
pub fn admit_precision<T: Real>(
    dual_box: &DenseBox,
    now: &Square<T>,
    mixed: &mut Square<f64>,
    runtime: &Runtime,
) -> Result<f64> {
    for (theta, now) in mixed.values_mut().iter_mut().zip(now.values()) {
        *theta = if *theta * now.widen() > 0.0 { T::narrow(*theta).widen() } else { 0.0 };
    }
    objective(|i, j| dual_box.limits(i, j), &SparseSymmetric::from_dense(mixed), f64::INFINITY, runtime)
}

/// A solver whose state between sweeps can be mixed.
pub trait Mixable: Solver {
    /// Whether its updates of the precision are rough, so that a sweep can make the objective worse.
    const IS_ROUGH: bool;

    /// A sweep in the same order as the last. Only the results of one map can be mixed.
    fn repeat_sweep(&mut self, runtime: &Runtime) -> Result<f64>;

    fn state(&self) -> State;

    fn set_state(&mut self, state: State);

    /// Makes a mix into an iterate that the solver could be at, and returns the objective that the solver lowers.
    fn admit(&self, mixed: &mut Square<f64>, runtime: &Runtime) -> Result<f64>;

    /// That objective, where the solver is now.
    fn objective(&self, runtime: &Runtime) -> Result<f64> {
        self.admit(&mut self.state()[0], runtime)
    }
}

enum Phase {
    /// The sweeps are still quick, and do better in a new order each time. Holds their steps.
    Plain(Vec<f64>),
    Mixing,
    /// There is no room for the past.
    TooLarge,
}

pub struct Accelerated<S> {
    pub solver: S,
    phase: Phase,
    past: Anderson,
    /// The objective of the solver's iterate, if the last sweep computed it.
    known_objective: Option<f64>,
}

impl<S: Mixable> Accelerated<S> {
    pub fn at_once(solver: S) -> Self {
        Self { solver, phase: Phase::Mixing, past: Anderson::new(1), known_objective: None }
    }

    pub fn when_slow(solver: S) -> Self {
        Self { phase: Phase::Plain(Vec::new()), ..Self::at_once(solver) }
    }

    /// Says whether it found a mix whose objective is under `limit`, and moved there.
    fn jump(&mut self, limit: f64, runtime: &Runtime) -> Result<bool> {
        for fraction in [1.0, 0.5, 0.2] {
            let mut mixed = self.solver.state();
            if !self.past.mix(fraction, mixed.iter_mut().map(Square::values_mut)) {
                break;
            }
            if self.solver.admit(&mut mixed[0], runtime)? < limit {
                self.solver.set_state(mixed);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn limit(&mut self, runtime: &Runtime) -> Result<f64> {
        self.known_objective.take().map_or_else(|| self.solver.objective(runtime), Ok).map(objective_limit)
    }

    /// If rough updates of a nearly singular iterate have pushed the objective past `limit`, goes back to the last
    /// result, or to what it was `before`, and forgets the past.
    fn undo_rise(&mut self, before: impl FnOnce() -> Square<f64>, limit: f64, runtime: &Runtime) -> Result<()> {
        let objective = self.solver.objective(runtime)?;
        if objective <= limit {
            self.known_objective = Some(objective);
        } else {
            let mut state = self.solver.state();
            if self.past.held() == 0 {
                state[0] = before();
            } else {
                let length = state[0].values().len();
                state[0].values_mut().copy_from_slice(&self.past.last_result()[..length]);
            }
            self.solver.set_state(state);
            self.past.forget();
        }
        Ok(())
    }

    fn plain_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        if !S::IS_ROUGH {
            return self.solver.sweep(runtime);
        }
        let (limit, before) = (self.limit(runtime)?, self.solver.precision());
        let step = self.solver.sweep(runtime)?;
        self.undo_rise(|| before.to_dense(), limit, runtime)?;
        Ok(step)
    }

    fn jump_and_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let limit = self.limit(runtime)?;
        if self.past.held() > 1 && !self.jump(limit, runtime)? {
            // The past has misled, most likely because the support has changed since.
            self.past.forget_all_but_last();
        }
        let before = self.solver.state().swap_remove(0);
        let step = self.solver.repeat_sweep(runtime)?;
        if S::IS_ROUGH {
            self.undo_rise(|| before.clone(), limit, runtime)?;
        }
        self.remember(before);
        Ok(step)
    }

    /// Adds the sweep that started `before` to the past.
    fn remember(&mut self, before: Square<f64>) {
        let (result, mut movement) = (self.solver.state(), before);
        let depth = MEMORY_BYTES / (8 * (result.len() + 1) * movement.size().pow(2));
        if depth < 2 {
            self.phase = Phase::TooLarge;
            return;
        } else if self.past.held() == 0 {
            self.past = Anderson::new(depth);
        }
        movement.values_mut().iter_mut().zip(result[0].values()).for_each(|(before, after)| *before = after - *before);
        self.past.remember(result.iter().map(Square::values), movement.values());
    }
}

impl<S: Mixable> Solver for Accelerated<S> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let step = match self.phase {
            Phase::Mixing => self.jump_and_sweep(runtime)?,
            Phase::Plain(_) | Phase::TooLarge => self.plain_sweep(runtime)?,
        };
        if let Phase::Plain(steps) = &mut self.phase {
            steps.push(step);
            if steps.iter().nth_back(WINDOW).is_some_and(|earlier| step > SLOW_FRACTION * earlier) {
                self.phase = Phase::Mixing;
            }
        }
        Ok(step)
    }

    fn rounding_step(&self) -> f64 {
        self.solver.rounding_step()
    }

    fn precision(&self) -> SparseSymmetric {
        self.solver.precision()
    }
}
