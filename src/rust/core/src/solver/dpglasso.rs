//! DP-GLASSO, Algorithm 3: block coordinate descent on the primal, through the dual of each block. For each column,
//! minimise `u' Theta_11 u` over the box, where `u = s_12 + gamma`; then `theta_12 = -Theta_11 u` and `w_12 = u`.
//!
//! This form suits a `Theta` that is not very sparse. [`super::sparse_dpglasso`] has the other.

use super::Solver;
use crate::component::DenseBox;
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::box_qp::{BoxQp, is_pinned};
use crate::kernel::vector::{squared_distance, sum_pairs};
use crate::matrix::{Aligned, SparseSymmetric, Square};
use crate::runtime::Runtime;

const MAX_PASSES: usize = 300;

/// The new column of `Theta`, entry by entry, from a `u` that may be inexact.
///
/// Where `u` is not pinned to the box, the entry is zero at the solution, and is set so. With `r` the gradient that is
/// dropped in that way, this `theta_22` leaves a Schur complement of `1 - r' Theta_11^-1 r`: a small `r` keeps `Theta`
/// positive definite.
pub(super) struct NewColumn {
    pub diagonal: f64,
}

impl NewColumn {
    pub fn new() -> Self {
        Self { diagonal: 1.0 }
    }

    pub fn entry(&mut self, u: f64, gradient: f64, lower: f64, upper: f64) -> f64 {
        let pinned = is_pinned(u, gradient, lower, upper);
        self.diagonal += if pinned { u * gradient } else { -u * gradient };
        if pinned { -gradient } else { 0.0 }
    }
}

pub struct DpGlasso<'a> {
    region: &'a DenseBox,
    pub precision: Square<f64>,
    /// The working covariance, which only gives each `u` its start.
    pub covariance: Square<f64>,
    accuracy: f64,
    bounds: BoundsBuffer<f64>,
    box_qp: BoxQp,
    gradient: Aligned<f64>,
    old: Aligned<f64>,
}

impl<'a> DpGlasso<'a> {
    /// `accuracy` is the error allowed in a column, relative to its step.
    pub fn new(region: &'a DenseBox, precision: Square<f64>, covariance: Square<f64>, accuracy: f64) -> Self {
        let size = region.size();
        let (gradient, old) = (Aligned::zeros(size), Aligned::zeros(size));
        Self {
            region,
            precision,
            covariance,
            accuracy,
            bounds: BoundsBuffer::new(size),
            box_qp: BoxQp::new(size),
            gradient,
            old,
        }
    }

    /// Returns the squared step.
    pub fn update_column(&mut self, j: usize) -> f64 {
        let size = self.region.size();
        self.region.write_column(j, &mut self.bounds);
        // Holding u[j] at zero leaves row and column j of Theta out.
        (self.bounds.lower[j], self.bounds.upper[j]) = (0.0, 0.0);
        self.old.copy_from_slice(self.precision.column(j));
        let (bounds, u, gradient) = (self.bounds.view(), self.covariance.column_mut(j), &mut *self.gradient);
        self.box_qp.start(&self.precision, bounds, u, gradient);

        // The norm of W is at most its trace, so this keeps r' Theta_11^-1 r well under one.
        let safe = 0.01 / size as f64;
        let rounding = (4.0 * f64::EPSILON * self.old[j]).powi(2) * size as f64;
        let mut error = f64::INFINITY;
        for _ in 0..MAX_PASSES {
            error = self.box_qp.pass(&self.precision, bounds, u, gradient) * self.old[j];
            crate::count(1, 1);
            gradient[j] = -self.old[j];
            let step = sum_pairs(gradient, &self.old, |gradient, theta| (gradient + theta) * (gradient + theta));
            if error <= (self.accuracy.powi(2) * step).min(safe).max(rounding) {
                break;
            }
        }

        // If the box QP is far from done, Theta stays as it is and the next sweep goes on from this u.
        if error <= safe {
            let (column, mut new) = (self.precision.column_mut(j), NewColumn::new());
            for i in 0..size {
                column[i] = new.entry(u[i], gradient[i], bounds.lower[i], bounds.upper[i]);
            }
            column[j] = new.diagonal;
            self.precision.mirror_columns(j, 1);
        }
        u[j] = 1.0;
        self.covariance.mirror_columns(j, 1);
        error + squared_distance(&self.old, self.precision.column(j))
    }
}

impl Solver for DpGlasso<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let mut moved = 0.0;
        for j in 0..self.region.size() {
            runtime.check()?;
            moved += self.update_column(j);
        }
        Ok(moved / self.region.size() as f64)
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_dense(&self.precision)
    }
}
