//! Vector code. Every slice is padded to a multiple of [`LANES`].

use std::array::from_fn;

use pulp::{Simd, WithSimd};

use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
pub use crate::linalg::simd::{LANES, SHORT, dispatch, vectorised};

/// A product with this moves the lowest bit of each of eight bytes into the highest byte.
const BYTES_TO_BITS: u64 = 0x0102_0408_1020_4080;

/// The sum of `term(a[i], b[i])`.
#[inline(always)]
pub fn sum_pairs<T: Real>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> f64 {
    vectorised(
        #[inline(always)]
        || inline_sum_pairs(a, b, term),
    )
}

/// The same, for code that is [`vectorised`] already.
#[inline(always)]
pub fn inline_sum_pairs<T: Real>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> f64 {
    let mut sums = [T::ZERO; LANES];
    for (a, b) in pulp::as_arrays::<LANES, _>(a).0.iter().zip(pulp::as_arrays::<LANES, _>(b).0) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    Lanes(sums).sum()
}

pub fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

/// A dot product in double precision, for code that is [`vectorised`] already.
#[inline(always)]
pub fn inline_mixed_dot<T: Real>(a: &[T], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in pulp::as_arrays::<LANES, _>(a).0.iter().zip(pulp::as_arrays::<LANES, _>(b).0) {
        for lane in 0..LANES {
            sums[lane] += a[lane].widen() * b[lane];
        }
    }
    Lanes(sums).sum()
}

pub fn squared_distance<T: Real>(a: &[T], b: &[T]) -> f64 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

#[inline(always)]
pub fn any_exceeds<T: Real>(values: &[T], threshold: T) -> bool {
    let mut any = false;
    for value in values {
        any |= value.abs() > threshold;
    }
    any
}

/// Appends the positions at which the entries of `slices` pass `test`.
#[inline(always)]
pub fn select<T: Real, const N: usize>(slices: [&[T]; N], found: &mut Vec<u32>, test: impl Fn([T; N]) -> bool) {
    const CHUNK: usize = 512;
    vectorised(
        #[inline(always)]
        move || {
            let (length, mut flags) = (slices[0].len(), [0_u8; CHUNK]);
            for first in (0..length).step_by(CHUNK) {
                // Compilers vectorise a plain loop that writes bytes far better than one that sets bits.
                let count = CHUNK.min(length - first);
                let slices = slices.map(|slice| &slice[first..][..count]);
                for (i, flag) in flags[..count].iter_mut().enumerate() {
                    *flag = u8::from(test(from_fn(|n| slices[n][i])));
                }
                // The loop over a mask's bits ends on a branch that is hard to predict, so each mask is a long one.
                for (start, flags) in (0..count).step_by(64).zip(pulp::as_arrays::<64, _>(&flags).0) {
                    let mut mask = 0;
                    for (n, &eight) in pulp::as_arrays::<8, _>(flags).0.iter().enumerate() {
                        mask |= (u64::from_le_bytes(eight).wrapping_mul(BYTES_TO_BITS) >> 56) << (8 * n);
                    }
                    mask &= u64::MAX >> 64_usize.saturating_sub(count - start);
                    while mask != 0 {
                        found.push((first + start) as u32 + mask.trailing_zeros());
                        mask &= mask - 1;
                    }
                }
            }
        },
    );
}

/// Adds several scaled columns at once, which saves most of the loads and stores of `sum`.
#[inline(always)]
fn add_columns<S: Simd, T: Real, const N: usize>(simd: S, sum: &mut [T], columns: [&[T]; N], weights: [T; N]) {
    let sum = T::vectors_mut::<S>(sum);
    let mut views: [&[T::Vector<S>]; N] = [&[]; N];
    let mut factors = [T::splat(simd, T::ZERO); N];
    for n in 0..N {
        views[n] = &T::vectors::<S>(columns[n])[..sum.len()];
        factors[n] = T::splat(simd, weights[n]);
    }
    for i in 0..sum.len() {
        let mut total = sum[i];
        for n in 0..N {
            total = T::mul_add(simd, views[n][i], factors[n], total);
        }
        sum[i] = total;
    }
}

/// `sum += weight * matrix.column(j)` for each `(j, weight) = term(n)` with `n` under `count`.
#[inline(always)]
pub fn combine<T: Real>(sum: &mut [T], matrix: &Square<T>, count: usize, term: impl Fn(usize) -> (usize, T)) {
    combine_columns(
        sum,
        count,
        #[inline(always)]
        |n| {
            let (j, weight) = term(n);
            (matrix.column(j), weight)
        },
    );
}

/// The same, where each term brings its own column.
#[inline(always)]
pub fn combine_columns<'a, T: Real>(sum: &mut [T], count: usize, term: impl Fn(usize) -> (&'a [T], T)) {
    dispatch(Combination { sum, count, term });
}

/// The same for the listed `columns`, with the weights `weight(n)`.
pub fn add_product<T: Real>(sum: &mut [T], matrix: &Square<T>, columns: &[u32], weight: impl Fn(usize) -> T) {
    combine(sum, matrix, columns.len(), |n| (columns[n] as usize, weight(n)));
}

/// `product = matrix * vector`, where `support` lists the entries of `vector` that may be non-zero.
pub fn multiply<T: Real>(product: &mut [T], matrix: &Square<T>, vector: &[T], support: &[u32]) {
    product.fill(T::ZERO);
    combine(product, matrix, support.len(), |n| (support[n] as usize, vector[support[n] as usize]));
}

struct Combination<'a, T, F> {
    sum: &'a mut [T],
    count: usize,
    term: F,
}

impl<'a, T: Real, F: Fn(usize) -> (&'a [T], T)> Combination<'_, T, F> {
    /// Adds whole groups of `N` columns from `first` on, and returns the first one left over.
    #[inline(always)]
    fn add_groups<S: Simd, const N: usize>(&mut self, simd: S, mut first: usize) -> usize {
        while first + N <= self.count {
            let mut columns: [&[T]; N] = [&[]; N];
            let mut weights = [T::ZERO; N];
            for n in 0..N {
                (columns[n], weights[n]) = (self.term)(first + n);
            }
            add_columns(simd, self.sum, columns, weights);
            first += N;
        }
        first
    }

    /// For a sum of `N` sets of lanes.
    #[inline(always)]
    fn add_in_registers<S: Simd, const N: usize>(&mut self, simd: S) {
        let mut sums = [Lanes::ZERO; N];
        for (n, sum) in sums.iter_mut().enumerate() {
            *sum = Lanes::load(&self.sum[n * LANES..]);
        }
        for term in 0..self.count {
            let (column, weight) = (self.term)(term);
            let column = &column[..N * LANES];
            for (n, sum) in sums.iter_mut().enumerate() {
                sum.add_scaled(simd, weight, &Lanes::load(&column[n * LANES..]));
            }
        }
        for (n, sum) in sums.iter().enumerate() {
            self.sum[n * LANES..][..LANES].copy_from_slice(&sum.0);
        }
    }
}

impl<'a, T: Real, F: Fn(usize) -> (&'a [T], T)> WithSimd for Combination<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        match self.sum.len() / LANES {
            1 => self.add_in_registers::<S, 1>(simd),
            2 => self.add_in_registers::<S, 2>(simd),
            3 => self.add_in_registers::<S, 3>(simd),
            4 => self.add_in_registers::<S, 4>(simd),
            _ => {
                let done = self.add_groups::<S, 8>(simd, 0);
                let done = self.add_groups::<S, 2>(simd, done);
                self.add_groups::<S, 1>(simd, done);
            }
        }
    }
}

/// One pass of coordinate descent on a quadratic form, keeping `product` equal to `matrix` times the iterate.
///
/// `step(i, product[i], 1 / matrix[i, i])` moves coordinate `i` and returns how far. The result is the squared
/// length of the pass, `sum(matrix[i, i] * distance^2)`.
pub fn descend<T: Real>(
    matrix: &Square<T>,
    order: &[u32],
    product: &mut [T],
    step: impl FnMut(usize, T, T) -> T,
) -> f64 {
    dispatch(Pass { matrix, order, product, step })
}

struct Pass<'a, T, F> {
    matrix: &'a Square<T>,
    order: &'a [u32],
    product: &'a mut [T],
    step: F,
}

impl<T: Real, F: FnMut(usize, T, T) -> T> Pass<'_, T, F> {
    /// Takes `N` steps, each corrected for those before it, and only then updates the whole product.
    #[inline(always)]
    fn take_steps<S: Simd, const N: usize>(&mut self, simd: S, group: [u32; N]) -> T {
        let mut columns: [&[T]; N] = [&[]; N];
        let mut distances = [T::ZERO; N];
        let mut moved = T::ZERO;
        for n in 0..N {
            let i = group[n] as usize;
            columns[n] = &self.matrix.column(i)[..self.product.len()];
            let mut current = self.product[i];
            for earlier in 0..n {
                current += distances[earlier] * columns[earlier][i];
            }
            let curvature = columns[n][i];
            distances[n] = (self.step)(i, current, T::ONE / curvature);
            moved += curvature * distances[n] * distances[n];
        }
        if moved != T::ZERO {
            add_columns(simd, self.product, columns, distances);
        }
        moved
    }
}

impl<T: Real, F: FnMut(usize, T, T) -> T> WithSimd for Pass<'_, T, F> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> f64 {
        let (groups, rest) = pulp::as_arrays::<4, _>(self.order);
        let mut moved = T::ZERO;
        for &group in groups {
            moved += self.take_steps(simd, group);
        }
        for &i in rest {
            moved += self.take_steps(simd, [i]);
        }
        moved.widen()
    }
}

#[cfg(test)]
mod tests;
