//! Batches of columns with many coefficients. Sixteen columns lie side by side from their lassos to their place in `W`,
//! so that all the work is on whole vectors.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::steps::{LAST_PASS_TOGETHER, Steps, Sums, form_column, relax};
use crate::error::Result;
use crate::kernel::Intervals;
use crate::kernel::lasso::Passes;
use crate::kernel::lasso_lanes::{LassoLanes, Rows};
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::{SparseColumn, SparseSymmetric, Square, padded};
use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, dispatch};
use crate::problem::LeanBox;
use crate::runtime::Runtime;

/// From this size on, a batch has two groups of columns, for two threads.
const SHARED_FROM: usize = 1000;
const WIDEST: usize = 2 * LANES;

pub struct DenseBatches<T> {
    size: usize,
    /// For each group of sixteen columns, its rows.
    coefficients: Vec<Lanes<T>>,
    groups: Vec<Group<T>>,
    /// The entries of `W` among the columns of the batch.
    corner: Vec<[T; WIDEST]>,
}

/// Sixteen columns of a batch.
struct Group<T> {
    /// Its fitted values become the new entries of `W`, in the rows that are outside the batch.
    lassos: LassoLanes<T>,
    /// Over those rows.
    sums: Sums<T>,
    passes: Passes,
}

impl<T: Real> DenseBatches<T> {
    /// `column(j)` gives the coefficients of variable `j`.
    pub fn new<I: Iterator<Item = (usize, f64)>>(size: usize, column: impl Fn(usize) -> I) -> Self {
        let mut coefficients = memory::filled(Lanes::ZERO, size.div_ceil(LANES) * size);
        for j in 0..size {
            let rows = &mut coefficients[j / LANES * size..][..size];
            column(j).for_each(|(i, beta)| rows[i].0[j % LANES] = T::narrow(beta));
        }
        let width = if size < SHARED_FROM { LANES } else { WIDEST };
        let group = |_| Group { lassos: LassoLanes::new(size), sums: Sums::ZERO, passes: Passes::default() };
        Self {
            size,
            coefficients,
            groups: (0..width / LANES).map(group).collect(),
            corner: vec![[T::ZERO; WIDEST]; width],
        }
    }

    /// The rows of the group that holds column `j`.
    #[inline(always)]
    fn rows(&self, j: usize) -> &[Lanes<T>] {
        &self.coefficients[j / LANES * self.size..][..self.size]
    }

    pub fn sparse_coefficients(&self) -> Vec<SparseColumn<T>> {
        let column = |j: usize| self.rows(j).iter().map(move |row| row.0[j % LANES].widen()).enumerate();
        (0..self.size).map(|j| SparseColumn::from_entries(column(j))).collect()
    }

    /// As [`SparseSymmetric::averaged`] would make it.
    pub fn precision(&self, diagonal: &[f64]) -> SparseSymmetric {
        let nonzeros: usize = self.coefficients.iter().map(Lanes::nonzeros).sum();
        SparseSymmetric::from_full_columns(self.size, nonzeros * 9 / 8 + self.size, |j, column| {
            let across = self.coefficients[j..].iter().step_by(self.size);
            for ((values, thetas), betas) in column.chunks_mut(LANES).zip(diagonal.chunks(LANES)).zip(across) {
                for ((value, theta), beta) in values.iter_mut().zip(thetas).zip(&betas.0) {
                    *value = beta.widen() * theta;
                }
            }
            for (value, row) in column.iter_mut().zip(self.rows(j)) {
                *value = -0.5 * (*value + row.0[j % LANES].widen() * diagonal[j]);
            }
            column[j] = diagonal[j];
        })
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
        let columns = first..self.size.min(first + self.groups.len() * LANES);
        let betas = self.coefficients[first / LANES * self.size..].chunks_exact_mut(self.size);
        let groups = columns.clone().step_by(LANES).zip(self.groups.iter_mut().zip(betas));
        runtime.map(groups, |(first, (group, beta))| {
            dispatch(Outside { group, first, beta, dual_box, covariance, columns: columns.clone(), steps });
            Ok(())
        })?;
        dispatch(Corner { batches: self, dual_box, covariance, columns: columns.clone(), steps });
        self.store(covariance, columns.clone());
        Ok(columns.len())
    }

    fn store(&self, covariance: &mut Square<T>, columns: Range<usize>) {
        for (first, group) in columns.clone().step_by(LANES).zip(&self.groups) {
            for (column, row) in covariance.columns_mut().zip(group.lassos.fitted()) {
                column[first..first + LANES].copy_from_slice(&row.0);
            }
        }
        for (n, j) in columns.clone().enumerate() {
            let (column, rows) = (covariance.column_mut(j), self.groups[n / LANES].lassos.fitted());
            for outside in [0..columns.start, columns.end..self.size] {
                column[outside.clone()].iter_mut().zip(&rows[outside]).for_each(|(w, row)| *w = row.0[n % LANES]);
            }
            column[columns.start..][..padded(columns.len())].copy_from_slice(&self.corner[n][..padded(columns.len())]);
        }
    }
}

/// Solves the lassos of the `group` that starts at column `first`, and forms its rows outside the batch's `columns`.
struct Outside<'a, T> {
    group: &'a mut Group<T>,
    first: usize,
    beta: &'a mut [Lanes<T>],
    dual_box: &'a LeanBox<'a, T>,
    covariance: &'a Square<T>,
    columns: Range<usize>,
    steps: &'a Steps,
}

impl<T: Real> WithSimd for Outside<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { group, first, beta, dual_box, covariance, columns, steps } = self;
        let (count, lassos, mut nonzeros) = (LANES.min(columns.end - first), group.lassos.rows(), 0);
        for (i, (lower, upper)) in lassos.lower.iter_mut().zip(lassos.upper.iter_mut()).enumerate() {
            let (centre, radius) = dual_box.row(i, first);
            (*lower, *upper) = (centre.minus(simd, &radius), centre.plus(simd, T::ONE, &radius));
            nonzeros += beta[i].nonzeros();
        }
        for lane in 0..count {
            lassos.lower[first + lane].0[lane] = T::narrow(f64::NEG_INFINITY);
            lassos.upper[first + lane].0[lane] = T::narrow(f64::INFINITY);
        }
        let effort = Steps::effort::<T>(LAST_PASS_TOGETHER, nonzeros + count);
        let passes = group.lassos.solve(covariance, beta, effort, steps.seed(first));
        group.passes = Passes { longest_pass: passes.longest_pass / count as f64, ..passes };

        let (Rows { fitted, lower, upper, .. }, mut sums) = (group.lassos.rows(), Sums::ZERO);
        // Each lasso read W as it was before the earlier columns of the group changed. Two that are closely related would
        // make the same move and overshoot, so each is corrected by its coefficients times the steps of those before it.
        let mut couplings = [Lanes::ZERO; LANES];
        for (n, (coupling, beta)) in couplings.iter_mut().zip(&beta[first..]).enumerate() {
            *coupling = Lanes::from_fn(|lane| if lane > n { beta.0[lane] } else { T::ZERO });
        }
        let relaxation = T::narrow(steps.relaxation);
        for outside in [0..columns.start, columns.end..beta.len()] {
            for i in outside {
                let (old, limits) = (Lanes::load(&covariance.column(i)[first..]), [&lower[i], &upper[i]]);
                let step = relax(simd, [&old, &beta[i], &fitted[i]], limits, relaxation).minus(simd, &old);
                let mut parts = [fitted[i], Lanes::ZERO];
                for (n, coupling) in couplings.iter().enumerate() {
                    parts[n % 2].add_scaled(simd, step.0[n], coupling);
                }
                fitted[i] =
                    sums.form(simd, [&old, &beta[i], &parts[0].plus(simd, T::ONE, &parts[1])], limits, relaxation);
            }
        }
        group.sums = sums;
    }
}

/// Forms the entries among the columns of a batch, one column after another: each lasso read `W` as it was before the
/// earlier columns changed.
struct Corner<'a, T> {
    batches: &'a mut DenseBatches<T>,
    dual_box: &'a LeanBox<'a, T>,
    covariance: &'a Square<T>,
    columns: Range<usize>,
    steps: &'a mut Steps,
}

impl<T: Real> Corner<'_, T> {
    /// The products of the coefficients of four columns, from `j` on, with the new columns of a group, over the rows
    /// outside the batch.
    #[inline(always)]
    fn outer_products<S: Simd>(&self, simd: S, j: usize, group: &Group<T>) -> [Lanes<T>; 4] {
        let (mut sums, lane) = ([Lanes::ZERO; 4], j % LANES / 4 * 4);
        for outside in [0..self.columns.start, self.columns.end..self.batches.size] {
            for (beta, new) in self.batches.rows(j)[outside.clone()].iter().zip(&group.lassos.fitted()[outside]) {
                for (n, sum) in sums.iter_mut().enumerate() {
                    sum.add_scaled(simd, beta.0[lane + n], new);
                }
            }
        }
        sums
    }
}

impl<T: Real> WithSimd for Corner<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (first, count, width) = (self.columns.start, self.columns.len(), padded(self.columns.len()));
        for (n, j) in self.columns.clone().enumerate() {
            self.batches.corner[n][..width].copy_from_slice(&self.covariance.column(j)[first..][..width]);
        }
        let (centres, relaxation) = (self.dual_box.centres(0), T::narrow(self.steps.relaxation));
        let mut products = [[Lanes::ZERO; 4]; WIDEST / LANES];
        let (mut beta, mut new) = ([T::ZERO; WIDEST], [T::ZERO; WIDEST]);
        for (n, j) in self.columns.clone().enumerate() {
            let (own, lane) = (n / LANES, n % LANES);
            for (value, row) in beta.iter_mut().zip(&self.batches.rows(j)[self.columns.clone()]) {
                *value = row.0[lane];
            }
            for earlier in 0..=own {
                if n % 4 == 0 {
                    products[earlier] = self.outer_products(simd, j, &self.batches.groups[earlier]);
                }
                let mut sum = products[earlier][n % 4];
                for (&beta, column) in beta[..count].iter().zip(&self.batches.corner) {
                    sum.add_scaled(simd, beta, &Lanes::load(&column[earlier * LANES..]));
                }
                new[earlier * LANES..][..LANES].copy_from_slice(&sum.0);
            }
            let DenseBatches { groups, corner, .. } = &mut *self.batches;
            let Group { lassos, sums, passes } = &groups[own];
            for (value, row) in new[n..count].iter_mut().zip(&lassos.fitted()[j..]) {
                *value = row.0[lane];
            }

            let Intervals { centre, radius, factor } = self.dual_box.column(j, 0, &centres);
            let intervals = Intervals { centre: &centre[first..], radius: &radius[first..], factor };
            let [explained, moved] =
                form_column(simd, [&corner[n], &beta], n, intervals, relaxation, &mut new[..width]);
            corner[n] = new;
            corner.iter_mut().zip(&new[..count]).for_each(|(column, &value)| column[n] = value);
            let outer = [sums.explained.0[lane].widen(), sums.squared_step.0[lane].widen()];
            self.steps.record(j, [explained + outer[0], moved + outer[1]], *passes);
        }
    }
}
