//! The intervals that both kernels take.

use crate::linalg::matrix::Aligned;
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;

/// An interval for each coordinate. Either end may be infinite.
#[derive(Clone, Copy)]
pub struct Bounds<'a, T> {
    pub lower: &'a [T],
    pub upper: &'a [T],
}

/// Whether a bound holds the coordinate against its gradient. Elsewhere, the gradient is zero at the solution.
#[inline(always)]
pub fn is_pinned<T: Real>(value: T, gradient: T, lower: T, upper: T) -> bool {
    ((value <= lower) & (gradient >= T::ZERO)) | ((value >= upper) & (gradient <= T::ZERO))
}

/// [`Bounds`] as `centre ± radius * factor`, which is how a column of the dual box is held.
#[derive(Clone, Copy)]
pub struct Intervals<'a, T> {
    pub centre: &'a [T],
    pub radius: &'a [T],
    pub factor: T,
}

impl<T: Real> Intervals<'_, T> {
    #[inline(always)]
    pub fn limits(&self, i: usize) -> (T, T) {
        let radius = self.radius[i] * self.factor;
        (self.centre[i] - radius, self.centre[i] + radius)
    }
}

/// Storage for [`Bounds`], padded like a column of a [`Square`](crate::linalg::matrix::Square).
pub struct BoundsBuffer<T> {
    pub lower: Aligned<T>,
    pub upper: Aligned<T>,
}

impl<T: Real> BoundsBuffer<T> {
    /// Starts with no limits.
    pub fn new(size: usize) -> Self {
        let mut bounds = Self { lower: Aligned::zeros(size), upper: Aligned::zeros(size) };
        (0..bounds.lower.len()).for_each(|i| bounds.release(i));
        bounds
    }

    /// Sets the intervals to `centre ± radius`.
    pub fn surround(&mut self, centre: &[f64], radius: &[f64]) {
        vectorised(
            #[inline(always)]
            || {
                let ends = self.lower.iter_mut().zip(self.upper.iter_mut());
                for ((lower, upper), (centre, radius)) in ends.zip(centre.iter().zip(radius)) {
                    *lower = T::narrow(centre - radius);
                    *upper = T::narrow(centre + radius);
                }
            },
        );
    }

    /// Lifts the limits of one coordinate. In a lasso, that holds its coefficient at zero.
    pub fn release(&mut self, i: usize) {
        self.lower[i] = T::narrow(f64::NEG_INFINITY);
        self.upper[i] = T::narrow(f64::INFINITY);
    }

    pub fn view(&self) -> Bounds<'_, T> {
        Bounds { lower: &self.lower, upper: &self.upper }
    }
}
