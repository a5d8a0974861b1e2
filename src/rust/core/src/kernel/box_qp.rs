//! The box-constrained quadratic program: minimise `u' Q u / 2` over `lower <= u <= upper`.

use super::Bounds;
use super::block_factor::BlockFactor;
use crate::error::Result;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{descend, dot, multiply, select};
use crate::runtime::Runtime;

/// How far the solvers take each step, relative to the minimum along its coordinate.
pub const OVER_RELAXATION: f64 = 1.2;

/// Whether a bound holds the coordinate against its gradient. Elsewhere, the gradient is zero at the solution.
#[inline(always)]
pub fn is_pinned<T: Real>(value: T, gradient: T, lower: T, upper: T) -> bool {
    ((value <= lower) & (gradient >= T::ZERO)) | ((value >= upper) & (gradient <= T::ZERO))
}

/// Scratch space for problems of one size. Solving allocates nothing.
pub struct BoxQp {
    free: Vec<u32>,
    stretch: f64,
}

impl BoxQp {
    pub fn new(size: usize, stretch: f64) -> Self {
        Self { free: Vec::with_capacity(size), stretch }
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
        let stretch = T::narrow(self.stretch);
        descend(
            q,
            &self.free,
            gradient,
            #[inline(always)]
            move |i, gradient, reach| {
                let old = u[i];
                u[i] = (old - gradient * (stretch * reach)).clip(bounds.lower[i], bounds.upper[i]);
                u[i] - old
            },
        )
    }

    /// Up to `max_steps` of conjugate gradients on the free coordinates, and then as much of that move as descends when
    /// it is clipped to the box. A few tiny eigenvalues cost these a few steps, and coordinate descent hundreds.
    /// Returns the number of products with `Q`.
    pub fn leap(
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
        for share in [1.0, 0.5, 0.2, 0.05] {
            let target = |i: usize| (u[i] + share * total[i]).clip(bounds.lower[i], bounds.upper[i]);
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

    /// Finishes exactly, where descent crawls. Each step goes towards the minimum over the free coordinates, and then
    /// pins the one that stopped it or frees the one that is pulled inwards most. False if `Q` is singular on them.
    pub fn finish(
        &mut self,
        q: &Square<f64>,
        bounds: Bounds<f64>,
        u: &mut [f64],
        gradient: &mut [f64],
        runtime: &Runtime,
    ) -> Result<bool> {
        let is_held =
            |i: usize, u: &[f64], gradient: &[f64]| is_pinned(u[i], gradient[i], bounds.lower[i], bounds.upper[i]);
        let mut block = BlockFactor::default();
        if !block.factor(q, (0..q.size()).filter(|&i| !is_held(i, u, gradient))) {
            return Ok(false);
        }
        let (all, mut newest): (Vec<u32>, _) = ((0..q.size() as u32).collect(), None);
        for _ in 0..10 * q.size() {
            runtime.check()?;
            let (free, steps) = block.solve(|_, i| -gradient[i]);
            let (mut share, mut blocking) = (1.0, None);
            for (position, (i, &step)) in free.iter().map(|&i| i as usize).zip(steps).enumerate() {
                let limit = if step > 0.0 { bounds.upper[i] } else { bounds.lower[i] };
                if step != 0.0 && (limit - u[i]) / step < share {
                    (share, blocking) = ((limit - u[i]) / step, Some((position, i, limit)));
                }
            }
            for (i, step) in free.iter().map(|&i| i as usize).zip(steps) {
                u[i] = (u[i] + share * step).clip(bounds.lower[i], bounds.upper[i]);
            }
            blocking.inspect(|&(_, i, limit)| u[i] = limit);
            multiply(gradient, q, u, &all);
            if let Some((position, i, _)) = blocking {
                // Only rounding error makes the newest coordinate leave at once.
                if newest.take() == Some(i) && share == 0.0 {
                    return Ok(true);
                }
                block.remove(position);
                continue;
            }
            let pulled = (0..q.size()).filter(|&i| !is_held(i, u, gradient) && !block.members().contains(&(i as u32)));
            newest = pulled.max_by(|&a, &b| gradient[a].abs().total_cmp(&gradient[b].abs()));
            match newest {
                None => return Ok(true),
                Some(i) if !block.append(q, i) => break,
                Some(_) => {}
            }
        }
        Ok(false)
    }
}
