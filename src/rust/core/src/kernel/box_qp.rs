//! The box-constrained quadratic program: minimise `u' Q u / 2` over `lower <= u <= upper`.

use super::bounds::{Bounds, is_pinned};
use crate::error::Result;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{descend, dot, multiply, select};
use crate::runtime::Runtime;

/// How far the solvers take each step, relative to the minimum along its coordinate.
pub const OVER_RELAXATION: f64 = 1.2;

/// Scratch space for problems of one size. Solving allocates nothing.
pub struct BoxQp {
    free: Vec<u32>,
    relaxation: f64,
}

impl BoxQp {
    pub fn new(size: usize, relaxation: f64) -> Self {
        Self { free: Vec::with_capacity(size), relaxation }
    }

    /// Moves `u` into the box, and sets `gradient` to `Q u`.
    pub fn start<T: Real>(&mut self, q: &Square<T>, bounds: Bounds<T>, u: &mut [T], gradient: &mut [T]) {
        for (value, (&lower, &upper)) in u.iter_mut().zip(bounds.lower.iter().zip(bounds.upper)) {
            *value = value.clip(lower, upper);
        }
        self.free.clear();
        select([u], &mut self.free, |[value]| value != T::ZERO);
        multiply(gradient, q, u, &self.free);
    }

    /// One pass of coordinate descent. Returns its squared length.
    pub fn pass<T: Real>(&mut self, q: &Square<T>, bounds: Bounds<T>, u: &mut [T], gradient: &mut [T]) -> f64 {
        self.free.clear();
        select([u, gradient, bounds.lower, bounds.upper], &mut self.free, |[value, gradient, lower, upper]| {
            (gradient != T::ZERO) & !is_pinned(value, gradient, lower, upper)
        });
        let relaxation = T::narrow(self.relaxation);
        descend(
            q,
            &self.free,
            gradient,
            #[inline(always)]
            move |i, gradient, step_size| {
                let old = u[i];
                u[i] = (old - gradient * (relaxation * step_size)).clip(bounds.lower[i], bounds.upper[i]);
                u[i] - old
            },
        )
    }

    /// Up to `max_steps` of conjugate gradients on the free coordinates, and then as much of that move as descends when
    /// it is clipped to the box. A few tiny eigenvalues cost these a few steps, and coordinate descent hundreds.
    /// Returns the number of products with `Q`.
    pub fn subspace_gradients(
        &mut self,
        q: &Square<f64>,
        bounds: Bounds<f64>,
        u: &mut [f64],
        gradient: &mut [f64],
        max_steps: usize,
        runtime: &Runtime,
    ) -> Result<usize> {
        let size = q.size();
        self.free.clear();
        let is_free = |&i: &usize| q[(i, i)] > 0.0 && bounds.lower[i] < u[i] && u[i] < bounds.upper[i];
        self.free.extend((0..size).filter(is_free).map(|i| i as u32));
        let [mut residual, mut scaled, mut direction, mut product, mut total] = [(); 5].map(|()| Aligned::zeros(size));
        let free = || self.free.iter().map(|&i| i as usize);
        free().for_each(|i| residual[i] = -gradient[i]);
        let (mut last_error, mut first_error, mut steps) = (f64::INFINITY, 0.0, 0);
        while steps < max_steps {
            runtime.check()?;
            free().for_each(|i| scaled[i] = residual[i] / q[(i, i)]);
            let error = dot(&residual, &scaled);
            first_error = error.max(first_error);
            free().for_each(|i| direction[i] = scaled[i] + error / last_error * direction[i]);
            multiply(&mut product, q, &direction, &self.free);
            let length = error / dot(&direction, &product);
            (last_error, steps) = (error, steps + 1);
            if !(length > 0.0 && length.is_finite()) || error < 1e-8 * first_error {
                break;
            }
            free().for_each(|i| {
                (total[i], residual[i]) = (total[i] + length * direction[i], residual[i] - length * product[i])
            });
        }
        for fraction in [1.0, 0.5, 0.2, 0.05] {
            let target = |i: usize| (u[i] + fraction * total[i]).clip(bounds.lower[i], bounds.upper[i]);
            free().for_each(|i| (scaled[i], direction[i]) = (target(i), target(i) - u[i]));
            multiply(&mut product, q, &direction, &self.free);
            steps += 1;
            if dot(&direction, gradient) + dot(&direction, &product) / 2.0 < 0.0 {
                free().for_each(|i| u[i] = scaled[i]);
                gradient.iter_mut().zip(product.iter()).for_each(|(gradient, change)| *gradient += change);
                break;
            }
        }
        Ok(steps)
    }
}
