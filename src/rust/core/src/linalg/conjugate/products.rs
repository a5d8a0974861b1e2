//! Products with a panel of sixteen vectors.

use pulp::{Simd, WithSimd};

use crate::linalg::lanes::{Lanes, is_wide};
use crate::linalg::matrix::Graph;
use crate::linalg::real::Real;
use crate::linalg::vector::LANES;

/// `product = matrix * vectors`.
pub struct Multiplication<'a, T> {
    pub matrix: &'a Graph<T>,
    pub vectors: &'a [Lanes<T>],
    pub product: &'a mut [Lanes<T>],
}

impl<T: Real> WithSimd for Multiplication<'_, T> {
    /// `vectors' * product`, lane by lane.
    type Output = Lanes<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Lanes<T> {
        let Self { matrix, vectors, product } = self;
        let mut forms = Lanes::ZERO;
        for ((product, own), (edges, &diagonal)) in
            product.iter_mut().zip(vectors).zip(matrix.edges.iter().zip(&matrix.diagonal))
        {
            // Four sums shorten the chain of additions.
            let mut sums = [Lanes::ZERO; 4];
            let (groups, rest) = pulp::as_arrays::<4, _>(edges);
            for group in groups {
                for (n, &(k, value)) in group.iter().enumerate() {
                    sums[if is_wide::<S, T>() { n % 2 } else { n }].add_scaled(simd, value, &vectors[k as usize]);
                }
            }
            let mut sum = Lanes::ZERO.plus(simd, diagonal, own);
            for &(k, value) in rest {
                sum.add_scaled(simd, value, &vectors[k as usize]);
            }
            for part in &sums {
                sum.add_scaled(simd, T::ONE, part);
            }
            forms.add_product(simd, &sum, own);
            *product = sum;
        }
        forms
    }
}

/// `targets -= matrix * vectors`, with the sums in double precision.
#[inline(always)]
pub fn subtract_precisely<S: Simd, T: Real>(
    simd: S,
    targets: &mut [Lanes<T>],
    matrix: &Graph<T>,
    vectors: &[Lanes<T>],
) {
    for ((target, own), (edges, diagonal)) in
        targets.iter_mut().zip(vectors).zip(matrix.edges.iter().zip(&matrix.diagonal))
    {
        let mut sum = target.convert::<f64>().plus(simd, -diagonal.widen(), &own.convert());
        for &(k, value) in edges {
            sum.add_scaled(simd, -value.widen(), &vectors[k as usize].convert());
        }
        *target = sum.convert();
    }
}

/// `left' * right`: one entry for each lane of `left`.
#[inline(always)]
pub fn inner_products<S: Simd, T: Real>(simd: S, left: &[Lanes<T>], right: &[Lanes<T>]) -> [Lanes<T>; LANES] {
    // As many sums at a time as the registers hold.
    if size_of::<T::Vector<S>>() >= size_of::<Lanes<T>>() {
        inner_products_by::<S, T, LANES>(simd, left, right)
    } else if is_wide::<S, T>() {
        inner_products_by::<S, T, 2>(simd, left, right)
    } else {
        inner_products_by::<S, T, 4>(simd, left, right)
    }
}

#[inline(always)]
fn inner_products_by<S: Simd, T: Real, const N: usize>(
    simd: S,
    left: &[Lanes<T>],
    right: &[Lanes<T>],
) -> [Lanes<T>; LANES] {
    // So many rows stay in cache from one set of sums to the next.
    const CHUNK: usize = 128;
    let mut products = [Lanes::ZERO; LANES];
    for (left, right) in left.chunks(CHUNK).zip(right.chunks(CHUNK)) {
        for (set, products) in pulp::as_arrays_mut::<N, _>(&mut products).0.iter_mut().enumerate() {
            let mut sums = *products;
            for (left, right) in left.iter().zip(right) {
                for (sum, &weight) in sums.iter_mut().zip(&pulp::as_arrays::<N, _>(&left.0).0[set]) {
                    sum.add_scaled(simd, weight, right);
                }
            }
            *products = sums;
        }
    }
    products
}

/// `sums += left * weights`.
#[inline(always)]
pub fn add_mixture<S: Simd, T: Real>(simd: S, sums: &mut [Lanes<T>], left: &[Lanes<T>], weights: &[Lanes<T>; LANES]) {
    for (sum, left) in sums.iter_mut().zip(left) {
        let mut halves = [*sum, Lanes::ZERO];
        for (n, weights) in weights.iter().enumerate() {
            halves[n % 2].add_scaled(simd, left.0[n], weights);
        }
        *sum = halves[0].plus(simd, T::ONE, &halves[1]);
    }
}
