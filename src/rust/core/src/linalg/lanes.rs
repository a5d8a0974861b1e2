//! Sixteen problems side by side. A matrix that they all share is then read once for all of them.

use pulp::Simd;

use super::real::Real;
use super::simd::LANES;

/// One entry of every problem.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<T, const N: usize = LANES>(pub [T; N]);

/// Whether one set of lanes takes over two registers, so that a kernel can hold only half as many sums.
pub const fn is_wide<S: Simd, T: Real>() -> bool {
    size_of::<Lanes<T>>() > 2 * size_of::<T::Vector<S>>()
}

impl<T: Real, const N: usize> Lanes<T, N> {
    pub const ZERO: Self = Self([T::ZERO; N]);

    #[inline(always)]
    pub fn from_fn(mut entry: impl FnMut(usize) -> T) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..N {
            lanes.0[lane] = entry(lane);
        }
        lanes
    }

    /// Adds halves together, which takes four vector steps in place of sixteen scalar ones.
    #[inline(always)]
    pub fn sum(mut self) -> f64 {
        for half in [16, 8, 4, 2, 1] {
            for lane in 0..if half < N { half } else { 0 } {
                self.0[lane] += self.0[lane + half];
            }
        }
        self.0[0].widen()
    }
}

impl<T: Real> Lanes<T> {
    /// The first entries of `values`.
    #[inline(always)]
    pub fn load(values: &[T]) -> Self {
        let mut lanes = Self::ZERO;
        lanes.0.copy_from_slice(&values[..LANES]);
        lanes
    }

    #[inline(always)]
    pub fn convert<U: Real>(&self) -> Lanes<U> {
        Lanes::from_fn(|lane| U::narrow(self.0[lane].widen()))
    }

    /// `self += weight * other`.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, weight: T, other: &Self) {
        let weight = T::splat(simd, weight);
        for (sum, &other) in T::vectors_mut::<S>(&mut self.0).iter_mut().zip(T::vectors::<S>(&other.0)) {
            *sum = T::mul_add(simd, weight, other, *sum);
        }
    }

    /// `self += a * b`, lane by lane.
    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        let factors = T::vectors::<S>(&a.0).iter().zip(T::vectors::<S>(&b.0));
        for (sum, (&a, &b)) in T::vectors_mut::<S>(&mut self.0).iter_mut().zip(factors) {
            *sum = T::mul_add(simd, a, b, *sum);
        }
    }

    /// As [`Real::clip`], lane by lane.
    #[inline(always)]
    pub fn clip<S: Simd>(mut self, simd: S, lower: &Self, upper: &Self) -> Self {
        let limits = T::vectors::<S>(&lower.0).iter().zip(T::vectors::<S>(&upper.0));
        for (value, (&lower, &upper)) in T::vectors_mut::<S>(&mut self.0).iter_mut().zip(limits) {
            *value = T::clip_vector(simd, *value, lower, upper);
        }
        self
    }

    /// `self + weight * other`.
    #[inline(always)]
    pub fn plus<S: Simd>(mut self, simd: S, weight: T, other: &Self) -> Self {
        self.add_scaled(simd, weight, other);
        self
    }

    #[inline(always)]
    pub fn minus<S: Simd>(self, simd: S, other: &Self) -> Self {
        self.plus(simd, -T::ONE, other)
    }

    /// As [`Real::flush`], by rounding.
    #[inline(always)]
    pub fn flush<S: Simd>(self, simd: S) -> Self {
        let shift = Self([T::NEGLIGIBLE / T::narrow(T::EPSILON); LANES]);
        self.plus(simd, T::ONE, &shift).minus(simd, &shift)
    }

    /// With `value` in one lane.
    #[inline(always)]
    pub fn with(self, lane: usize, value: T) -> Self {
        Self::from_fn(|other| if other as u32 == lane as u32 { value } else { self.0[other] })
    }

    #[inline(always)]
    pub fn nonzeros(&self) -> usize {
        self.0.iter().map(|&value| u32::from(value != T::ZERO)).sum::<u32>() as usize
    }
}
