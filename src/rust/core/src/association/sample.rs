//! Observations and their weights.

use faer::MatMut;

use crate::error::Result;
use crate::linalg::factor::mirror_lower;
use crate::linalg::vector::vectorised;
use crate::runtime::Runtime;

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// Column after column. NaN marks a missing value.
    pub values: &'a [f64],
    /// One for each row, and positive.
    pub weights: &'a [f64],
    /// Whether a weight counts repeats of its row. If not, it says how much one observation matters.
    pub counts: bool,
}

impl<'a> Sample<'a> {
    pub fn rows(&self) -> usize {
        self.weights.len()
    }

    pub fn columns(&self) -> usize {
        self.values.len() / self.rows()
    }

    pub fn column(&self, j: usize) -> &'a [f64] {
        &self.values[j * self.rows()..][..self.rows()]
    }

    /// The divisor of an unbiased variance, from the sum of the weights and of their squares.
    pub(super) fn freedom(&self, total: f64, squares: f64) -> f64 {
        total - if self.counts { 1.0 } else { squares / total }
    }
}

/// The rows in which both variables are observed, with their weights.
pub fn shared_rows<'a>(
    a: &'a [f64],
    b: &'a [f64],
    weights: &'a [f64],
) -> impl Iterator<Item = (f64, f64, f64)> + Clone {
    let rows = a.iter().zip(b).zip(weights).map(|((&a, &b), &weight)| (a, b, weight));
    rows.filter(|(a, b, _)| !a.is_nan() && !b.is_nan())
}

/// The sums of `terms(a, b, weight)` over those rows.
#[inline(always)]
pub fn sum_shared<const N: usize>(
    a: &[f64],
    b: &[f64],
    weights: &[f64],
    terms: impl Fn(f64, f64, f64) -> [f64; N],
) -> [f64; N] {
    const WIDTH: usize = 8;
    let [a, b, weights] = [a, b, weights].map(|values| pulp::as_arrays::<WIDTH, _>(&values[..weights.len()]));
    let mut sums: [f64; N] = vectorised(
        #[inline(always)]
        || {
            let mut lanes = [[0.0; WIDTH]; N];
            for ((a, b), weights) in a.0.iter().zip(b.0).zip(weights.0) {
                for (k, lanes) in lanes.iter_mut().enumerate() {
                    for lane in 0..WIDTH {
                        let term = terms(a[lane], b[lane], weights[lane])[k];
                        lanes[lane] += if a[lane].is_nan() | b[lane].is_nan() { 0.0 } else { term };
                    }
                }
            }
            lanes
        },
    )
    .map(|lanes| lanes.iter().sum());
    for (a, b, weight) in shared_rows(a.1, b.1, weights.1) {
        sums.iter_mut().zip(terms(a, b, weight)).for_each(|(sum, term)| *sum += term);
    }
    sums
}

/// The same for one variable and `terms(value, weight)`.
#[inline(always)]
pub fn sum_observed<const N: usize>(values: &[f64], weights: &[f64], terms: impl Fn(f64, f64) -> [f64; N]) -> [f64; N] {
    sum_shared(
        values,
        values,
        weights,
        #[inline(always)]
        |value, _, weight| terms(value, weight),
    )
}

/// Writes `entry(scratch, i, j)` for each `i >= j`, and its mirror image.
pub fn fill_pairs<S: Send>(
    mut result: MatMut<f64>,
    runtime: &Runtime,
    scratch: impl Fn() -> S,
    entry: impl Fn(&mut S, usize, usize) -> f64 + Sync,
) -> Result<()> {
    let size = result.ncols();
    let columns: Vec<_> = result.as_mut().col_iter_mut().enumerate().collect();
    runtime.distribute(&mut runtime.scratch(scratch), columns.into_iter(), |scratch, (j, mut column)| {
        (j..size).try_for_each(|i| {
            column[i] = entry(scratch, i, j);
            runtime.check()
        })
    })?;
    mirror_lower(result);
    Ok(())
}
