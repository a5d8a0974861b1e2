//! DP-GLASSO, Algorithm 3: block coordinate descent on the primal, through the dual of each block. For each column,
//! minimise `u' Theta_11 u` over the box, where `u = s_12 + gamma`; then `theta_12 = -Theta_11 u` and `w_12 = u`.
//!
//! This form holds dense matrices, and solves one box QP at a time from any start. [`QuickDpGlasso`] is the fast one, and
//! [`SparseDpGlasso`] needs no dense matrix.

mod block;
mod quick;
mod sparse;
mod update;

use super::accelerated::{Mixable, State, admit_precision};
use super::{Solver, rounding_step};
use crate::certificate::objective;
use crate::error::Result;
use crate::kernel::active_set::{ActiveSet, Program};
use crate::kernel::box_qp::{BoxQp, OVER_RELAXATION};
use crate::kernel::{Bounds, BoundsBuffer, is_pinned};
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::ColumnOrder;
use crate::linalg::vector::{dot, squared_distance, sum_pairs};
use crate::problem::DenseBox;
use crate::runtime::Runtime;
pub use quick::QuickDpGlasso;
pub use sparse::{Allowance, SparseDpGlasso};

/// The new column of `Theta`, entry by entry, from a `u` that may be inexact.
///
/// Where `u` is not pinned to the box, the entry is zero at the solution, and is set so. With `r` the gradient that is
/// dropped in that way, this `theta_22` leaves a Schur complement of `1 - r' Theta_11^-1 r`: a small `r` keeps `Theta`
/// positive definite.
struct NewColumn {
    pub diagonal: f64,
}

impl NewColumn {
    /// `form` is `u' Theta_11 u`.
    pub fn new(form: f64) -> Self {
        Self { diagonal: 1.0 - form }
    }

    pub fn entry<T: Real>(&mut self, u: T, gradient: T, lower: T, upper: T) -> T {
        let theta = if is_pinned(u, gradient, lower, upper) { -gradient } else { T::ZERO };
        self.diagonal -= 2.0 * u.widen() * theta.widen();
        theta
    }
}

/// The exact solution of a box QP on which descent crawls, or what stands in for it.
type Finish<T> = fn(&Square<T>, Bounds<T>, &mut [T], &mut [T], &Runtime) -> Result<bool>;

pub struct DpGlasso<'a, T> {
    dual_box: &'a DenseBox,
    pub precision: Square<T>,
    /// The working covariance, which only gives each `u` its start.
    pub covariance: Square<T>,
    accuracy: f64,
    finish: Finish<T>,
    order: ColumnOrder,
    bounds: BoundsBuffer<T>,
    box_qp: BoxQp,
    gradient: Aligned<T>,
    old: Aligned<T>,
}

impl<'a> DpGlasso<'a, f64> {
    /// `accuracy` is the error allowed in a column, relative to its step.
    pub fn new(dual_box: &'a DenseBox, precision: Square<f64>, covariance: Square<f64>, accuracy: f64) -> Self {
        Self::with_finish(dual_box, [precision, covariance], accuracy, |q, bounds, u, gradient, runtime| {
            ActiveSet::default().solve(q, Program::BoxQp(bounds), u, gradient, runtime)
        })
    }
}

impl<'a> DpGlasso<'a, f32> {
    /// The same in single precision. A box QP on which descent crawls counts as a breakdown.
    pub fn single(dual_box: &'a DenseBox, precision: Square<f32>, covariance: Square<f32>, accuracy: f64) -> Self {
        Self::with_finish(dual_box, [precision, covariance], accuracy, |_, _, _, _, _| Ok(false))
    }
}

impl<'a, T: Real> DpGlasso<'a, T> {
    fn with_finish(
        dual_box: &'a DenseBox,
        [precision, covariance]: [Square<T>; 2],
        accuracy: f64,
        finish: Finish<T>,
    ) -> Self {
        let size = dual_box.size();
        let (gradient, old) = (Aligned::zeros(size), Aligned::zeros(size));
        Self {
            dual_box,
            precision,
            covariance,
            accuracy,
            finish,
            order: ColumnOrder::new(size),
            bounds: BoundsBuffer::new(size),
            box_qp: BoxQp::new(size, OVER_RELAXATION),
            gradient,
            old,
        }
    }

    /// Returns the squared step.
    pub fn update_column(&mut self, j: usize, runtime: &Runtime) -> Result<f64> {
        let size = self.dual_box.size();
        self.dual_box.write_column(j, &mut self.bounds);
        // Holding u[j] at zero leaves row and column j of Theta out.
        (self.bounds.lower[j], self.bounds.upper[j]) = (T::ZERO, T::ZERO);
        self.old.copy_from_slice(self.precision.column(j));
        let (bounds, u, gradient) = (self.bounds.view(), self.covariance.column_mut(j), &mut *self.gradient);
        let q = &self.precision;
        self.box_qp.start(q, bounds, u, gradient);

        // The norm of W is at most its trace, so this keeps r' Theta_11^-1 r well under one.
        let safe = 0.01 / size as f64;
        let (diagonal, mut error) = (self.old[j].widen(), None);
        let rounding = (T::EPSILON * diagonal).powi(2) * size as f64 / 8.0;
        // About as many passes as cost one factorisation.
        for _ in 0..if self.accuracy > 0.0 { 10 + size / 4 } else { 2 } {
            runtime.check()?;
            let length = self.box_qp.pass(q, bounds, u, gradient) * diagonal;
            gradient[j] = -self.old[j];
            let step = sum_pairs(gradient, &self.old, |gradient, theta| (gradient + theta) * (gradient + theta));
            if length <= (self.accuracy.powi(2) * step).max(rounding).min(safe) && self.accuracy > 0.0 {
                error = Some(length);
                break;
            }
        }
        if error.is_none() && (self.finish)(q, bounds, u, gradient, runtime)? {
            error = Some(0.0);
        }

        // If the box QP could not be solved, Theta stays as it is.
        if error.is_some() {
            let (column, mut new) = (self.precision.column_mut(j), NewColumn::new(dot(u, gradient)));
            for i in 0..size {
                column[i] = new.entry(u[i], gradient[i], bounds.lower[i], bounds.upper[i]);
            }
            column[j] = T::narrow(new.diagonal);
            self.precision.mirror_columns(j, 1);
        }
        u.iter_mut().for_each(|value| *value = value.flush());
        u[j] = T::ONE;
        self.covariance.mirror_columns(j, 1);
        Ok(error.unwrap_or(f64::NAN) + squared_distance(&self.old, self.precision.column(j)))
    }
}

impl<T: Real> Solver for DpGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        self.order.reshuffle();
        self.repeat_sweep(runtime)
    }

    fn rounding_step(&self) -> f64 {
        rounding_step::<T>((0..self.dual_box.size()).map(|j| self.precision[(j, j)].widen()))
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_dense(&self.precision)
    }
}

impl<T: Real> Mixable for DpGlasso<'_, T> {
    const IS_ROUGH: bool = true;

    fn repeat_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let steps = self.order.columns().into_iter().map(|j| self.update_column(j, runtime));
        Ok(steps.sum::<Result<f64>>()? / self.dual_box.size() as f64)
    }

    fn state(&self) -> State {
        vec![self.precision.convert(), self.covariance.convert()]
    }

    fn set_state(&mut self, state: State) {
        (self.precision, self.covariance) = (state[0].convert(), state[1].convert());
    }

    fn admit(&self, mixed: &mut Square<f64>, runtime: &Runtime) -> Result<f64> {
        admit_precision(self.dual_box, &self.precision, mixed, runtime)
    }

    /// Every sweep needs it, so it does not copy the whole state.
    fn objective(&self, runtime: &Runtime) -> Result<f64> {
        objective(|i, j| self.dual_box.limits(i, j), &self.precision(), f64::INFINITY, runtime)
    }
}
