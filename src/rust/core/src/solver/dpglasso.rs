//! DP-GLASSO, Algorithm 3: block coordinate descent on the primal, through the dual of each block. For each column,
//! minimise `u' Theta_11 u` over the box, where `u = s_12 + gamma`; then `theta_12 = -Theta_11 u` and `w_12 = u`.
//!
//! This form holds dense matrices, and updates one column at a time. [`super::sparse_dpglasso`] has the other.

use super::Solver;
use super::accelerated::{Mixable, State, admit_precision};
use crate::certificate::objective;
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::box_qp::{BoxQp, Form, OVER_RELAXATION, is_pinned};
use crate::linalg::matrix::{Aligned, Graph, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::ColumnOrder;
use crate::linalg::vector::{dot, squared_distance, sum_pairs};
use crate::problem::{DenseBox, DualBox};
use crate::runtime::Runtime;

const MAX_PASSES: usize = 300;

/// A rough break-even point between a sparse pass and a dense one, which is vectorised.
fn is_sparse(nonzeros: usize, size: usize) -> bool {
    20 * nonzeros <= size * size
}

/// The new column of `Theta`, entry by entry, from a `u` that may be inexact.
///
/// Where `u` is not pinned to the box, the entry is zero at the solution, and is set so. With `r` the gradient that is
/// dropped in that way, this `theta_22` leaves a Schur complement of `1 - r' Theta_11^-1 r`: a small `r` keeps `Theta`
/// positive definite.
pub(super) struct NewColumn {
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

pub struct DpGlasso<'a, T> {
    dual_box: &'a DenseBox,
    pub precision: Square<T>,
    /// The same matrix, for as long in a sweep as it is sparse enough to make the passes cheaper.
    graph: Option<Graph<T>>,
    /// The working covariance, which only gives each `u` its start.
    pub covariance: Square<T>,
    accuracy: f64,
    order: ColumnOrder,
    bounds: BoundsBuffer<T>,
    box_qp: BoxQp,
    gradient: Aligned<T>,
    old: Aligned<T>,
}

impl<'a, T: Real> DpGlasso<'a, T> {
    /// `accuracy` is the error allowed in a column, relative to its step.
    pub fn new(dual_box: &'a DenseBox, precision: Square<T>, covariance: Square<T>, accuracy: f64) -> Self {
        let size = dual_box.size();
        let (gradient, old) = (Aligned::zeros(size), Aligned::zeros(size));
        Self {
            dual_box,
            precision,
            graph: None,
            covariance,
            accuracy,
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
        let form = self.graph.as_ref().map_or(Form::Dense(&self.precision), Form::Sparse);
        self.box_qp.start(form, bounds, u, gradient);

        // The norm of W is at most its trace, so this keeps r' Theta_11^-1 r well under one.
        let safe = 0.01 / size as f64;
        let (diagonal, mut error) = (self.old[j].widen(), f64::INFINITY);
        let rounding = (T::EPSILON * diagonal).powi(2) * size as f64 / 8.0;
        for _ in 0..MAX_PASSES {
            runtime.check()?;
            error = self.box_qp.pass(form, bounds, u, gradient) * diagonal;
            gradient[j] = -self.old[j];
            let step = sum_pairs(gradient, &self.old, |gradient, theta| (gradient + theta) * (gradient + theta));
            if error <= (self.accuracy.powi(2) * step).max(rounding).min(safe) {
                break;
            }
        }
        BoxQp::finish(form, u, gradient);

        // If the box QP is far from done, Theta stays as it is and the next sweep goes on from this u.
        if error <= safe {
            let (column, mut new) = (self.precision.column_mut(j), NewColumn::new(dot(u, gradient)));
            for i in 0..size {
                column[i] = new.entry(u[i], gradient[i], bounds.lower[i], bounds.upper[i]);
            }
            column[j] = T::narrow(new.diagonal);
            if let Some(graph) = &mut self.graph {
                let entries = (0..).zip(column.iter().copied());
                graph.replace(j, column[j], entries.filter(|&(i, theta)| theta != T::ZERO && i as usize != j));
            }
            self.graph.take_if(|graph| !is_sparse(graph.nonzeros(), size));
            self.precision.mirror_columns(j, 1);
        }
        u.iter_mut().for_each(|value| *value = value.flush());
        u[j] = T::ONE;
        self.covariance.mirror_columns(j, 1);
        Ok(error + squared_distance(&self.old, self.precision.column(j)))
    }
}

impl<T: Real> Solver for DpGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        self.order.reshuffle();
        self.repeat_sweep(runtime)
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_dense(&self.precision.convert())
    }
}

impl<T: Real> Mixable for DpGlasso<'_, T> {
    const IS_ROUGH: bool = true;

    fn repeat_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let precision = self.precision();
        self.graph = is_sparse(precision.nonzeros(), precision.size()).then(|| Graph::new(&precision));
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
        objective(DualBox::Dense(self.dual_box), &self.precision(), f64::INFINITY, runtime)
    }
}
