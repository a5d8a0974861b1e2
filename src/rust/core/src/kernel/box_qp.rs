//! The box-constrained quadratic program: minimise `u' Q u / 2` over `lower <= u <= upper`.

use super::Bounds;
use super::real::Real;
use super::shuffle::Shuffler;
use super::vector::{descend, multiply, select};
use crate::matrix::Square;

/// Minimises along one coordinate, and returns the distance. `reach` is `1 / Q[i, i]`.
#[inline(always)]
pub fn step(value: &mut f64, gradient: f64, reach: f64, lower: f64, upper: f64) -> f64 {
    let old = *value;
    *value = (old - gradient * reach).clip(lower, upper);
    *value - old
}

/// Whether a bound holds the coordinate against its gradient. Elsewhere, the gradient is zero at the solution.
#[inline(always)]
pub fn is_pinned(value: f64, gradient: f64, lower: f64, upper: f64) -> bool {
    ((value <= lower) & (gradient >= 0.0)) | ((value >= upper) & (gradient <= 0.0))
}

/// Scratch space for dense problems of one size. Solving allocates nothing.
pub struct BoxQp {
    free: Vec<u32>,
    shuffler: Shuffler,
}

impl BoxQp {
    pub fn new(size: usize) -> Self {
        Self { free: Vec::with_capacity(size), shuffler: Shuffler::new(1) }
    }

    /// Moves `u` into the box and sets `gradient` to `Q u`.
    pub fn start(&mut self, q: &Square<f64>, bounds: Bounds<f64>, u: &mut [f64], gradient: &mut [f64]) {
        for (value, (&lower, &upper)) in u.iter_mut().zip(bounds.lower.iter().zip(bounds.upper)) {
            *value = value.clip(lower, upper);
        }
        self.free.clear();
        select([u], &mut self.free, |[value]| value != 0.0);
        multiply(gradient, q, u, &self.free);
    }

    /// One pass over the coordinates that are free to move. Returns its squared length.
    pub fn pass(&mut self, q: &Square<f64>, bounds: Bounds<f64>, u: &mut [f64], gradient: &mut [f64]) -> f64 {
        self.free.clear();
        select([u, gradient, bounds.lower, bounds.upper], &mut self.free, |[value, gradient, lower, upper]| {
            (gradient != 0.0) & !is_pinned(value, gradient, lower, upper)
        });
        self.shuffler.shuffle(&mut self.free);
        descend(
            q,
            &self.free,
            gradient,
            #[inline(always)]
            |i, gradient, reach| step(&mut u[i], gradient, reach, bounds.lower[i], bounds.upper[i]),
        )
    }
}
