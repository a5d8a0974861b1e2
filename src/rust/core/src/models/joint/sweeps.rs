//! GLASSO for several groups: block coordinate ascent on the dual, one column of every covariance at a time.
//!
//! A column of `W` becomes `-W theta / d`, and its diagonal entry leaves a Schur complement of `1 / d`. So `W` stays
//! positive definite however roughly the column is solved.

use super::block::Block;
use super::column::{Column, ColumnSolver};
use crate::error::Result;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::vector::add_product;
use crate::runtime::Runtime;

/// A working set grows by at most its own size or this many rows, since most early violations go away.
const FEWEST_ADDED: usize = 12;
const MOST_ENLARGEMENTS: usize = 30;

pub struct Sweeps<'a> {
    block: &'a Block<'a>,
    pub covariances: Vec<Square<f64>>,
    columns: Vec<Column>,
    pub solver: ColumnSolver<'a>,
    /// Each group's new column of `W`.
    fitted: Vec<Aligned<f64>>,
}

impl<'a> Sweeps<'a> {
    /// The `covariances` are positive definite and feasible, or nearly. `precisions` are a guess.
    pub fn new(block: &'a Block, covariances: Vec<Square<f64>>, precisions: &[SparseSymmetric]) -> Self {
        let mut columns = vec![Column { diagonal: vec![0.0; block.groups()], ..Column::default() }; block.size()];
        for_each_entry(precisions, |i, j, values| {
            if i == j {
                columns[j].diagonal.copy_from_slice(values);
            } else {
                memory::check();
                columns[j].rows.push(i as u32);
                columns[j].values.extend(values);
            }
        });
        let fitted = (0..block.groups()).map(|_| Aligned::zeros(block.size())).collect();
        Self { block, covariances, columns, solver: ColumnSolver::new(block), fitted }
    }

    /// Solves each column until a pass gains less than `tolerance`, and gives the mean gain. Both are per unit of weight.
    pub fn sweep(&mut self, tolerance: f64, runtime: &Runtime) -> Result<f64> {
        let (size, mut gain) = (self.block.size(), 0.0);
        let tolerance = tolerance * self.block.total_weight() / size as f64;
        for j in 0..size {
            for enlargements in 0..=MOST_ENLARGEMENTS {
                runtime.check()?;
                gain += self.solver.solve(j, &mut self.columns[j], &self.covariances, tolerance, runtime)?;
                self.fit(j);
                // What is left for the next sweep counts too, or a sweep that only found it would look like the last.
                let promised = self.enlarge(j);
                if promised <= tolerance || enlargements == MOST_ENLARGEMENTS {
                    gain += promised;
                    break;
                }
            }
            for (covariance, fitted) in self.covariances.iter_mut().zip(&self.fitted) {
                covariance.column_mut(j).copy_from_slice(fitted);
                covariance.mirror_columns(j, 1);
            }
        }
        Ok(gain / self.block.total_weight())
    }

    fn fit(&mut self, j: usize) {
        let (column, groups) = (&self.columns[j], self.block.groups());
        for (k, fitted) in self.fitted.iter_mut().enumerate() {
            let inverse = column.diagonal[k].recip();
            fitted.fill(0.0);
            add_product(fitted, &self.covariances[k], &column.rows, |n| -inverse * column.values[n * groups + k]);
            fitted[j] = inverse * (1.0 - column.of_group(k).map(|(i, theta)| theta * fitted[i]).sum::<f64>());
        }
    }

    /// Adds the rows in which the new column is furthest from feasible, and gives about what they would gain.
    fn enlarge(&mut self, j: usize) -> f64 {
        let (block, column, entries) = (self.block, &mut self.columns[j], &mut self.solver.entries);
        block.find_suspects(j, |k| &self.fitted[k], entries);
        let mut found = std::mem::take(&mut entries.suspects);
        column.rows.iter().for_each(|&i| entries.excess[i as usize] = -1.0);
        let mut total_gain = 0.0;
        found.retain(|&i| {
            let i = i as usize;
            entries.excess[i] >= 0.0 && {
                block.overshoot((i, j), |k| self.fitted[k][i], entries);
                let gain = |k: usize| entries.terms[k].value.powi(2) * column.diagonal[k] / block.weights[k];
                entries.excess[i] = (0..block.groups()).map(gain).sum();
                total_gain += entries.excess[i];
                entries.excess[i] > 0.0
            }
        });
        let most = column.rows.len().max(FEWEST_ADDED);
        if found.len() > most {
            found.select_nth_unstable_by(most, |&a, &b| {
                entries.excess[b as usize].total_cmp(&entries.excess[a as usize])
            });
            found.truncate(most);
        }
        column.rows.extend(&found);
        column.values.resize(column.rows.len() * block.groups(), 0.0);
        entries.suspects = found;
        total_gain
    }

    /// For each group, the average of the columns as they were last solved and its transpose.
    pub fn precisions(&self) -> Vec<SparseSymmetric> {
        let average = |k: usize| {
            let diagonal: Vec<f64> = self.columns.iter().map(|column| column.diagonal[k]).collect();
            SparseSymmetric::averaged(&diagonal, |j| self.columns[j].of_group(k))
        };
        (0..self.block.groups()).map(average).collect()
    }
}

/// Calls `visit(row, column, values)` wherever one of the `matrices` has an entry, column after column.
pub fn for_each_entry(matrices: &[SparseSymmetric], mut visit: impl FnMut(usize, usize, &[f64])) {
    let (size, groups) = (matrices[0].size(), matrices.len());
    let mut spread = memory::zeros(size * groups);
    for j in 0..size {
        for (k, matrix) in matrices.iter().enumerate() {
            matrix.column(j).for_each(|(i, value)| spread[i * groups + k] = value);
        }
        for i in matrices.iter().flat_map(|matrix| matrix.rows(j)).map(|&i| i as usize) {
            let values: &mut [f64] = &mut spread[i * groups..][..groups];
            if values.iter().any(|&value| value != 0.0) {
                visit(i, j, values);
                values.fill(0.0);
            }
        }
    }
}
