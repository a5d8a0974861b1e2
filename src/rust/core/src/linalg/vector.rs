//! Vector code, on the widest instructions that the CPU has. Every slice is padded to a multiple of [`LANES`].

use std::array::from_fn;
use std::sync::OnceLock;

use pulp::{Arch, Simd, WithSimd};

use crate::linalg::matrix::Square;
use crate::linalg::real::Real;

/// The number of `f32` in the widest vector.
pub const LANES: usize = 16;

/// The environment variable `GLASSOX_SIMD` can ask for narrower instructions, to measure and test them.
fn instructions() -> Arch {
    static CHOSEN: OnceLock<Arch> = OnceLock::new();
    *CHOSEN.get_or_init(|| match std::env::var("GLASSOX_SIMD").as_deref() {
        Ok("plain") => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    })
}

/// Compiles the plain loops in `work` for each instruction set. Mark the closure `#[inline(always)]`, and write `for`
/// loops: `for_each` and `fold` may be compiled apart, without those instructions.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    instructions().dispatch(work)
}

/// The sum of `term(a[i], b[i])`.
#[inline(always)]
pub fn sum_pairs<T: Real>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [T::ZERO; LANES];
            for (a, b) in pulp::as_arrays::<LANES, _>(a).0.iter().zip(pulp::as_arrays::<LANES, _>(b).0) {
                for lane in 0..LANES {
                    sums[lane] += term(a[lane], b[lane]);
                }
            }
            sums.iter().map(|sum| sum.widen()).sum()
        },
    )
}

pub fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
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
    vectorised(
        #[inline(always)]
        || {
            let count = slices[0].len() / LANES;
            let slices = slices.map(|slice| &pulp::as_arrays::<LANES, _>(slice).0[..count]);
            for (index, first) in (0..count).zip((0..).step_by(LANES)) {
                let chunks: [&[T; LANES]; N] = from_fn(|n| &slices[n][index]);
                let mut flags = [0_u8; LANES];
                for lane in 0..LANES {
                    flags[lane] = u8::from(test(chunks.map(|chunk| chunk[lane])));
                }
                let mut mask = u128::from_le_bytes(flags);
                while mask != 0 {
                    found.push(first + mask.trailing_zeros() / 8);
                    mask &= mask - 1;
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

/// `sum += weight(n) * matrix.column(columns[n])` for every `n`.
pub fn add_product<T: Real>(sum: &mut [T], matrix: &Square<T>, columns: &[u32], weight: impl Fn(usize) -> T) {
    instructions().dispatch(Product { sum, matrix, columns, weight });
}

/// `product = matrix * vector`, where `support` lists the entries of `vector` that may be non-zero.
pub fn multiply<T: Real>(product: &mut [T], matrix: &Square<T>, vector: &[T], support: &[u32]) {
    product.fill(T::ZERO);
    add_product(product, matrix, support, |n| vector[support[n] as usize]);
}

struct Product<'a, T, F> {
    sum: &'a mut [T],
    matrix: &'a Square<T>,
    columns: &'a [u32],
    weight: F,
}

impl<T: Real, F: Fn(usize) -> T> Product<'_, T, F> {
    /// Adds whole groups of `N` columns from `first` on, and returns the first one left over.
    #[inline(always)]
    fn add_groups<S: Simd, const N: usize>(&mut self, simd: S, mut first: usize) -> usize {
        while first + N <= self.columns.len() {
            let mut columns: [&[T]; N] = [&[]; N];
            let mut weights = [T::ZERO; N];
            for n in 0..N {
                columns[n] = self.matrix.column(self.columns[first + n] as usize);
                weights[n] = (self.weight)(first + n);
            }
            add_columns(simd, self.sum, columns, weights);
            first += N;
        }
        first
    }
}

impl<T: Real, F: Fn(usize) -> T> WithSimd for Product<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.add_groups::<S, 8>(simd, 0);
        let done = self.add_groups::<S, 2>(simd, done);
        self.add_groups::<S, 1>(simd, done);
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
    instructions().dispatch(Pass { matrix, order, product, step })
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
