//! The box-constrained quadratic program: minimise `u' Q u / 2` over `lower <= u <= upper`.

use super::Bounds;
use crate::linalg::matrix::{Graph, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{descend, multiply, select};

/// How far the solvers take each step, relative to the minimum along its coordinate.
pub const OVER_RELAXATION: f64 = 1.2;

/// Whether a bound holds the coordinate against its gradient. Elsewhere, the gradient is zero at the solution.
#[inline(always)]
pub fn is_pinned<T: Real>(value: T, gradient: T, lower: T, upper: T) -> bool {
    ((value <= lower) & (gradient >= T::ZERO)) | ((value >= upper) & (gradient <= T::ZERO))
}

/// `Q`, in whichever storage makes a pass cheaper.
#[derive(Clone, Copy)]
pub enum Form<'a, T> {
    /// Each step updates the whole gradient.
    Dense(&'a Square<T>),
    /// Each step computes its own entry of the gradient, which later steps leave a little stale.
    Sparse(&'a Graph<T>),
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

    /// Moves `u` into the box, and prepares `gradient` for the passes.
    pub fn start<T: Real>(&mut self, q: Form<T>, bounds: Bounds<T>, u: &mut [T], gradient: &mut [T]) {
        for (value, (&lower, &upper)) in u.iter_mut().zip(bounds.lower.iter().zip(bounds.upper)) {
            *value = value.clip(lower, upper);
        }
        if let Form::Dense(q) = q {
            self.free.clear();
            select([u], &mut self.free, |[value]| value != T::ZERO);
            multiply(gradient, q, u, &self.free);
        }
    }

    /// One pass of coordinate descent. Returns its squared length.
    pub fn pass<T: Real>(&mut self, q: Form<T>, bounds: Bounds<T>, u: &mut [T], gradient: &mut [T]) -> f64 {
        let stretch = T::narrow(self.stretch);
        let step = move |u: &mut [T], i: usize, gradient: T, reach: T| {
            let old = u[i];
            u[i] = (old - gradient * (stretch * reach)).clip(bounds.lower[i], bounds.upper[i]);
            u[i] - old
        };
        match q {
            Form::Dense(q) => {
                self.free.clear();
                select([u, gradient, bounds.lower, bounds.upper], &mut self.free, |[value, gradient, lower, upper]| {
                    (gradient != T::ZERO) & !is_pinned(value, gradient, lower, upper)
                });
                descend(
                    q,
                    &self.free,
                    gradient,
                    #[inline(always)]
                    move |i, gradient, reach| step(u, i, gradient, reach),
                )
            }
            Form::Sparse(q) => {
                let mut moved = T::ZERO;
                for (i, &curvature) in q.diagonal.iter().enumerate() {
                    let before = q.dot(i, u);
                    let distance = step(u, i, before, T::ONE / curvature).flush();
                    u[i] = u[i].flush();
                    gradient[i] = before + curvature * distance;
                    moved += curvature * distance * distance;
                }
                moved.widen()
            }
        }
    }

    /// Leaves `Q u` in `gradient`, after the last pass.
    pub fn finish<T: Real>(q: Form<T>, u: &[T], gradient: &mut [T]) {
        if let Form::Sparse(q) = q {
            (0..q.size()).for_each(|i| gradient[i] = q.dot(i, u));
        }
    }
}
