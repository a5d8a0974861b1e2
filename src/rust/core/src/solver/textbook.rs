//! One sweep of Algorithm 1 or 3 as the paper states it, for its timing study: plain cyclic passes of the kernels over
//! each column in turn. No fit comes this way. The caller gives the start, and says when to stop.

use faer::{MatMut, MatRef};

use crate::error::Result;
use crate::kernel::box_qp::BoxQp;
use crate::kernel::standalone::Limits;
use crate::kernel::{Bounds, BoundsBuffer, is_pinned};
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{descend, dot, multiply, select};
use crate::runtime::Host;

pub struct Textbook<'a> {
    pub s: MatRef<'a, f64>,
    pub lambda: f64,
    /// DP-GLASSO, or else GLASSO.
    pub is_primal: bool,
    /// A program is solved when the length of a pass is within the tolerance of its variable's standard deviation. As
    /// `u = W beta`, that length has the same meaning in both programs.
    pub limits: Limits,
    /// Seconds from any origin.
    pub clock: fn() -> f64,
}

impl Textbook<'_> {
    /// Updates the working `covariance`, and `other`: the precision for DP-GLASSO, and each column's `beta` for GLASSO.
    /// Returns the seconds that the quadratic programs took.
    pub fn sweep(&self, mut covariance: MatMut<f64>, mut other: MatMut<f64>, host: Host) -> Result<f64> {
        let size = self.s.nrows();
        let [s, mut w, mut companion] =
            [self.s, covariance.as_ref(), other.as_ref()].map(|given| Square::from_fn(size, |i, j| given[(i, j)]));
        let radius = memory::filled(self.lambda, size);
        let (mut bounds, mut product) = (BoundsBuffer::new(size), Aligned::zeros(size));
        let (mut box_qp, mut order, mut seconds) = (BoxQp::new(size, 1.0), Vec::new(), 0.0);
        Host { threads: 1, ..host }.run(size * size, |runtime| {
            (0..size).try_for_each(|j| {
                let variance = s[(j, j)] + self.lambda;
                bounds.surround(&s.column(j)[..size], &radius);
                let started = (self.clock)();
                if self.is_primal {
                    // Holding u[j] at zero leaves row and column j of Theta out.
                    (bounds.lower[j], bounds.upper[j]) = (0.0, 0.0);
                    let u = w.column_mut(j);
                    box_qp.start(&companion, bounds.view(), u, &mut product);
                    self.repeat(variance, || box_qp.pass(&companion, bounds.view(), u, &mut product));
                    seconds += (self.clock)() - started;
                    to_precision_column(&mut product, u, bounds.view(), j, variance);
                    companion.column_mut(j).copy_from_slice(&product);
                    companion.mirror_columns(j, 1);
                } else {
                    bounds.release(j);
                    let beta = companion.column_mut(j);
                    order.clear();
                    select([&*beta], &mut order, |[beta]| beta != 0.0);
                    multiply(&mut product, &w, beta, &order);
                    self.repeat(variance, || lasso_pass(&w, bounds.view(), beta, &mut product, &mut order));
                    seconds += (self.clock)() - started;
                    w.column_mut(j).copy_from_slice(&product);
                }
                w[(j, j)] = variance;
                w.mirror_columns(j, 1);
                runtime.check()
            })
        })?;
        covariance.copy_from(w.view());
        other.copy_from(companion.view());
        Ok(seconds)
    }

    /// `pass` returns its squared length.
    fn repeat(&self, variance: f64, mut pass: impl FnMut() -> f64) {
        let goal = self.limits.tolerance.powi(2) * variance;
        for _ in 0..self.limits.max_passes {
            let moved = pass();
            if moved <= goal || !moved.is_finite() {
                break;
            }
        }
    }
}

/// The lasso's counterpart of [`BoxQp::pass`]: in order, over the coordinates that are free to move. The tuned kernel
/// has the same step, but shuffles a working set.
fn lasso_pass(w: &Square<f64>, bounds: Bounds<f64>, beta: &mut [f64], fitted: &mut [f64], order: &mut Vec<u32>) -> f64 {
    let Bounds { lower, upper } = bounds;
    order.clear();
    select([beta, fitted, lower, upper], order, |[beta, fitted, lower, upper]| {
        (beta != 0.0) | (fitted < lower) | (fitted > upper)
    });
    descend(
        w,
        order,
        fitted,
        #[inline(always)]
        move |i, fitted, step_size| {
            let distance = (-beta[i]).clip((lower[i] - fitted) * step_size, (upper[i] - fitted) * step_size);
            beta[i] += distance;
            distance
        },
    )
}

/// Turns `Theta_11 u` into `theta_12 = -Theta_11 u / w_22`, which is zero where `u` is inside its box, and `theta_22`.
fn to_precision_column(product: &mut [f64], u: &[f64], bounds: Bounds<f64>, j: usize, variance: f64) {
    for (i, entry) in product.iter_mut().enumerate() {
        *entry = if is_pinned(u[i], *entry, bounds.lower[i], bounds.upper[i]) { -*entry / variance } else { 0.0 };
    }
    product[j] = (1.0 - dot(u, product)) / variance;
}
