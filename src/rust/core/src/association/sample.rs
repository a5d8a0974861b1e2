//! Observations and their weights.

use faer::MatMut;

use crate::error::Result;
use crate::linalg::factor::mirror_lower;
use crate::linalg::vector::{LANES, sum_pairs};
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

/// The sum of `term(value, weight)` over the values that are not missing.
#[inline(always)]
pub fn sum_observed(values: &[f64], weights: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let observed = |value: f64, weight| if value.is_nan() { 0.0 } else { term(value, weight) };
    let whole = values.len() / LANES * LANES;
    let rest = values[whole..].iter().zip(&weights[whole..]).map(|(&value, &weight)| observed(value, weight));
    sum_pairs(&values[..whole], &weights[..whole], observed) + rest.sum::<f64>()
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
    runtime.share(&mut runtime.scratch(scratch), columns.into_iter(), |scratch, (j, mut column)| {
        (j..size).try_for_each(|i| {
            column[i] = entry(scratch, i, j);
            runtime.check()
        })
    })?;
    mirror_lower(result);
    Ok(())
}
