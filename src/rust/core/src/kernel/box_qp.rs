//! The box-constrained quadratic program: minimise `u' Q u / 2` over `lower <= u <= upper`.

use super::Bounds;
use super::real::Real;
use super::vector::{descend, multiply, select};
use crate::matrix::Square;

/// How far the solvers take each step, relative to the minimum along its coordinate.
pub const OVER_RELAXATION: f64 = 1.2;

/// Whether a bound holds the coordinate against its gradient. Elsewhere, the gradient is zero at the solution.
#[inline(always)]
pub fn is_pinned<T: Real>(value: T, gradient: T, lower: T, upper: T) -> bool {
    ((value <= lower) & (gradient >= T::ZERO)) | ((value >= upper) & (gradient <= T::ZERO))
}

/// Scratch space for dense problems of one size. Solving allocates nothing.
pub struct BoxQp {
    free: Vec<u32>,
    stretch: f64,
}

impl BoxQp {
    pub fn new(size: usize, stretch: f64) -> Self {
        Self { free: Vec::with_capacity(size), stretch }
    }

    /// Moves `u` into the box and sets `gradient` to `Q u`.
    pub fn start<T: Real>(&mut self, q: &Square<T>, bounds: Bounds<T>, u: &mut [T], gradient: &mut [T]) {
        for (value, (&lower, &upper)) in u.iter_mut().zip(bounds.lower.iter().zip(bounds.upper)) {
            *value = value.clip(lower, upper);
        }
        self.free.clear();
        select([u], &mut self.free, |[value]| value != T::ZERO);
        multiply(gradient, q, u, &self.free);
    }

    /// One pass over the coordinates that are free to move. Returns its squared length.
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
}
