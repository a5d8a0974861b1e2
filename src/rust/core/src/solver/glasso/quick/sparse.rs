//! Batches of columns with few coefficients. Each lasso has its own working set, and the only dense matrix is `W`.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::Batches;
use super::steps::{LAST_PASS_ALONE, Steps, form_column};
use crate::error::Result;
use crate::kernel::lasso::{Lasso, Model, Passes};
use crate::linalg::matrix::{Aligned, SparseColumn, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, combine_columns, dispatch, inline_sum_pairs};
use crate::problem::{Centres, LeanBox};
use crate::runtime::Runtime;

/// A column is corrected for an earlier one of its batch if its coefficient on it is over this. Two that are closely
/// related would otherwise both make the same move, and overshoot in turn.
const COUPLED: f64 = 0.03;
/// Under this size, handing out a batch costs more than a second thread saves.
const THREADS_FROM: usize = 128;
/// From this size on a batch is twice as wide: each one goes through all of `W` to write its rows.
const WIDE_FROM: usize = 2000;

/// One column's lasso, while it waits for the rest of its batch.
struct Update<T> {
    /// `W_11 beta`, and then the new column of `W`.
    column: Aligned<T>,
    passes: Passes,
}

pub struct SparseBatches<T> {
    pub coefficients: Vec<SparseColumn<T>>,
    indices: Vec<usize>,
    centres: Centres<T>,
    updates: Vec<Update<T>>,
    /// One for each thread.
    kernels: Vec<Lasso<T>>,
    /// The `beta` of the column that is being finished, and otherwise zero.
    spread_beta: Aligned<T>,
}

impl<T: Real> SparseBatches<T> {
    pub fn new(dual_box: &LeanBox<T>, coefficients: Vec<SparseColumn<T>>, batches: Batches, runtime: &Runtime) -> Self {
        let size = dual_box.size();
        let batch = if batches == Batches::No { 1 } else { size.min(if size < WIDE_FROM { LANES } else { 2 * LANES }) };
        let update = |_| Update { column: Aligned::zeros(size), passes: Passes::default() };
        let kernel = || Lasso::new(size);
        Self {
            coefficients,
            indices: (0..size).collect(),
            centres: dual_box.centres(batch),
            updates: (0..batch).map(update).collect(),
            kernels: if size < THREADS_FROM { vec![kernel()] } else { runtime.scratch(kernel) },
            spread_beta: Aligned::zeros(size),
        }
    }

    /// Updates the batch of columns from `first` on, whose lassos all read the same `W`, and gives their number.
    pub fn update(
        &mut self,
        dual_box: &LeanBox<T>,
        covariance: &mut Square<T>,
        first: usize,
        steps: &mut Steps,
        runtime: &Runtime,
    ) -> Result<usize> {
        let columns = first..dual_box.size().min(first + self.updates.len());
        dual_box.load(&self.indices[columns.clone()], &mut self.centres, runtime)?;
        let effort = Steps::effort::<T>(LAST_PASS_ALONE, 1);
        let lassos = columns.clone().zip(self.coefficients[first..].iter_mut().zip(&mut self.updates));
        runtime.distribute(&mut self.kernels, lassos, |kernel, (j, (beta, update))| {
            let intervals = dual_box.column(j, j - first, &self.centres);
            let model = Model { gram: covariance, j, guess: covariance.column(j), intervals, origin: None };
            update.passes = kernel.solve(model, beta, &mut update.column, effort, steps.seed(j));
            Ok(())
        })?;
        dispatch(Finish { batches: self, dual_box, covariance, columns: columns.clone(), steps });
        covariance.replace_columns(columns.clone(), |n| &self.updates[n].column, runtime)?;
        Ok(columns.len())
    }
}

/// Turns the fitted values of a batch into columns of `W`, one after another.
struct Finish<'a, T> {
    batches: &'a mut SparseBatches<T>,
    dual_box: &'a LeanBox<'a, T>,
    covariance: &'a mut Square<T>,
    columns: Range<usize>,
    steps: &'a mut Steps,
}

impl<T: Real> WithSimd for Finish<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for j in self.columns.clone() {
            self.finish_column(simd, j);
        }
    }
}

impl<T: Real> Finish<'_, T> {
    #[inline(always)]
    fn finish_column<S: Simd>(&mut self, simd: S, j: usize) {
        let Self { batches, dual_box, covariance, columns: Range { start: first, .. }, steps } = self;
        let (first, (earlier, update)) = (*first, batches.updates.split_at_mut(j - *first));
        let (beta, spread, new) = (&batches.coefficients[j], &mut *batches.spread_beta, &mut *update[0].column);
        beta.entries().for_each(|(i, value)| spread[i] = value);

        // The lasso read W as it was before the earlier columns of the batch changed.
        for (i, other) in (first..).zip(earlier.iter()).filter(|&(i, _)| spread[i].abs() > T::narrow(COUPLED)) {
            let terms = [(&*other.column, spread[i]), (covariance.column(i), -spread[i])];
            combine_columns(new, 2, |n| terms[n]);
        }
        let is_dense = 8 * beta.nonzeros() + 64 > new.len();
        for (i, other) in (first..).zip(earlier.iter()) {
            new[i] = if is_dense {
                T::narrow(inline_sum_pairs(spread, &other.column, |a, b| a * b))
            } else {
                beta.dot(&other.column)
            };
            covariance[(i, j)] = other.column[j];
        }

        let (old, intervals) = (covariance.column(j), dual_box.column(j, j - first, &batches.centres));
        let sums = form_column(simd, [old, spread], j, intervals, T::narrow(steps.relaxation), new);
        beta.rows.iter().for_each(|&i| spread[i as usize] = T::ZERO);
        (first..).zip(earlier).for_each(|(i, other)| other.column[j] = new[i]);
        steps.record(j, sums, update[0].passes);
    }
}
