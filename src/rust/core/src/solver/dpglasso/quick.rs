//! DP-GLASSO on a sparse `Theta`, at a speed that dominant factors do not spoil.
//!
//! Nearly all the work of a box QP is in its free coordinates, where it is a linear system in `Theta`. Those of sixteen
//! columns are solved together, by preconditioned conjugate gradients. Meanwhile another thread finishes the QPs of the
//! block before, in turn: see [`BlockSolver`]. It is fastest from a start that is not far off.

use super::block::{BlockSolver, RELAXATION};
use super::update::{Update, invert_columns};
use crate::error::Result;
use crate::linalg::conjugate::{Conjugate, Goal, Panel, System};
use crate::linalg::matrix::{Graph, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::ColumnOrder;
use crate::linalg::vector::LANES;
use crate::problem::LeanBox;
use crate::runtime::Runtime;
use crate::solver::{Solver, rounding_step};

/// The squared error allowed in a column of the inverse: relative to the squared steps, and at most.
const ACCURACY: f64 = 0.04;
const MOST_ERROR: f64 = 1e-4;
/// The mean squared step from which the working covariance can be trusted.
const SHORT_STEP: f64 = 1e-3;
/// The sum of the squared steps after which the basis of conjugate gradients is refreshed.
const MOST_DRIFT: f64 = 10.0;
/// On fewer variables, a second panel of sixteen vectors in that basis costs more than the steps that it saves.
const WIDE_BASIS_FROM: usize = 2000;

pub struct QuickDpGlasso<'a, T> {
    precision: Graph<T>,
    /// The working covariance: each column is the `u` of its last box QP.
    covariance: Square<T>,
    blocks: BlockSolver<'a, T>,
    conjugate: Conjugate<T>,
    basis: Vec<Panel<T>>,
    order: ColumnOrder,
    /// The block that was finished last, the one that is being finished, and the one after it.
    updates: [Vec<Update<T>>; 3],
    /// The mean squared step of the latest columns, and of the last sweep.
    recent_step: f64,
    last_step: f64,
    /// Whether the steps' preconditioner is still too rough to trust.
    is_rough: bool,
    /// The sum of the squared steps since the basis was refreshed.
    drift: f64,
}

impl<'a, T: Real> QuickDpGlasso<'a, T> {
    /// `covariance` is a positive definite guess at the solution's.
    pub fn new(
        dual_box: &'a LeanBox<T>,
        start: &SparseSymmetric,
        covariance: Square<T>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let (size, precision) = (dual_box.size(), Graph::new(start));
        let mut conjugate = Conjugate::new(size);
        let basis = conjugate.find_basis(&precision, if size < WIDE_BASIS_FROM { 1 } else { 2 }, runtime)?;
        Ok(Self {
            precision,
            blocks: BlockSolver::new(dual_box, covariance.clone()),
            covariance,
            conjugate,
            basis,
            order: ColumnOrder::new(size),
            updates: std::array::from_fn(|_| (0..LANES).map(|_| Update::new(size)).collect()),
            recent_step: MOST_ERROR,
            last_step: f64::INFINITY,
            is_rough: true,
            drift: 0.0,
        })
    }

    /// For a start that is within this `gap` of the solution, which the first columns' errors must not undo.
    pub fn within(self, gap: f64) -> Self {
        Self { recent_step: gap.min(MOST_ERROR), is_rough: gap > MOST_ERROR, ..self }
    }

    /// The best guess at the solution's that is positive definite.
    pub fn into_covariance(mut self, runtime: &Runtime) -> Result<Square<T>> {
        if !self.is_rough {
            self.refresh_preconditioner(runtime)?;
        }
        Ok(self.blocks.preconditioner)
    }

    /// Finishes the block of `count` columns, which follows one of `unseen`, and prepares the `next`. Returns the sum of
    /// the squared steps.
    fn advance(&mut self, unseen: usize, count: usize, next: &[usize], runtime: &Runtime) -> Result<f64> {
        let Self { precision, covariance, blocks, conjugate, basis, updates: [last, current, coming], .. } = self;
        let (current, coming) = (&mut current[..count], &mut coming[..next.len()]);
        let goal = Goal { error: (ACCURACY * self.recent_step).min(MOST_ERROR), max_steps: 200 };
        let system = System { matrix: precision, basis, goal };
        let prepare = || -> Result<bool> {
            for (update, &j) in coming.iter_mut().zip(next) {
                update.j = j;
                update.before.copy_from_slice(covariance.column(j));
            }
            invert_columns(coming, system, conjugate, runtime)
        };
        let (is_prepared, moved) =
            runtime.join(prepare, || blocks.solve(system, &last[..unseen], current, self.is_rough, runtime));
        let (true, moved @ ..f64::INFINITY) = (is_prepared?, moved?) else { return Ok(f64::NAN) };

        current.iter().for_each(|update| covariance.column_mut(update.j).copy_from_slice(&update.after));
        precision.replace(current.iter().map(|update| {
            (update.j, update.diagonal, update.multipliers.entries().map(|(i, multiplier)| (i as u32, -multiplier)))
        }));
        self.updates.rotate_left(1);
        Ok(moved)
    }

    /// Once the steps are short, the columns of the working covariance agree, and it is the better preconditioner.
    fn refresh_preconditioner(&mut self, runtime: &Runtime) -> Result<()> {
        const TILE: usize = 16;
        let covariance = &self.covariance;
        self.blocks.preconditioner.update_panels(runtime, |first, mut panel| {
            for top in (0..covariance.size()).step_by(TILE) {
                for (j, mut column) in (first..).zip(panel.as_mut().col_iter_mut()) {
                    for i in top..covariance.size().min(top + TILE) {
                        column[i] = ((covariance[(i, j)] + covariance[(j, i)]) * T::narrow(0.5)).flush();
                    }
                }
            }
        })
    }
}

impl<T: Real> Solver for QuickDpGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        self.order.reshuffle();
        let (columns, mut moved, mut counts) = (self.order.columns(), 0.0, [0, 0]);
        for (block, next) in columns.chunks(LANES).chain([&[][..]]).enumerate() {
            if self.drift > MOST_DRIFT || (block == 0 && self.drift > MOST_DRIFT / 1000.0) {
                self.basis = self.conjugate.refresh_basis(&self.precision, &self.basis, runtime)?;
                self.drift = 0.0;
            }
            let step = self.advance(counts[0], counts[1], next, runtime)?;
            if step.is_nan() {
                return Ok(step);
            } else if counts[1] > 0 {
                self.recent_step = (self.recent_step + step / counts[1] as f64) / 2.0;
            }
            (moved, self.drift, counts) = (moved + step, self.drift + step, [counts[1], next.len()]);
        }
        let step = moved / columns.len() as f64;
        let is_short = step < SHORT_STEP;
        if is_short && self.is_rough {
            self.refresh_preconditioner(runtime)?;
        }
        // The steps of a rough sweep are not over-relaxed, and would be the shorter for that alone.
        let relaxed = if self.is_rough { RELAXATION * RELAXATION * step } else { step };
        (self.is_rough, self.last_step) = (!is_short || relaxed > self.last_step, relaxed);
        Ok(step)
    }

    fn may_climb(&self) -> bool {
        true
    }

    fn rounding_step(&self) -> f64 {
        // Its first residuals are in double precision, which leaves a third of the error.
        rounding_step::<T>(self.precision.diagonal.iter().map(|theta| theta.widen())) / 3.0
    }

    fn precision(&self) -> SparseSymmetric {
        self.precision.to_sparse()
    }
}
