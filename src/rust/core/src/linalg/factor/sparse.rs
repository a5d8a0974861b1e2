//! A sparse Cholesky factor with a dense core. It is computed a row at a time, so that a user can interrupt it.

use super::analysis::Analysis;
use super::dense::DenseFactor;
use super::mirror::mirror_lower_checked;
use crate::error::Result;
use crate::linalg::matrix::Square;
use crate::runtime::Runtime;

/// The columns of a factor that come before its core.
pub struct SparseColumns {
    pub diagonal: Vec<f64>,
    pub below: Vec<Vec<(u32, f64)>>,
}

pub struct SparseFactor {
    pub(super) order: Vec<usize>,
    pub(super) place: Vec<usize>,
    pub(super) columns: SparseColumns,
    pub(super) core: DenseFactor,
}

impl SparseFactor {
    /// `None` unless the matrix is positive definite.
    pub fn new(analysis: Analysis, runtime: &Runtime) -> Result<Option<Self>> {
        let mut core = Square::zeros(analysis.core_size());
        let Analysis { order, place, matrix, parent, counts } = analysis;
        let (size, core_start) = (order.len(), counts.len());
        let mut below: Vec<Vec<(u32, f64)>> = counts.into_iter().map(memory::with_capacity).collect();
        let mut diagonal = Vec::with_capacity(core_start);
        let (mut row, mut seen, mut reached) = (vec![0.0; size], vec![size; size], Vec::new());
        for k in 0..size {
            runtime.check()?;
            // The row's columns come out with each after those that it depends on, when read from the end.
            for n in matrix.starts[k]..matrix.starts[k + 1] {
                let (mut j, known) = (matrix.rows[n], reached.len());
                row[j] = matrix.values[n];
                while j < core_start.min(k) && std::mem::replace(&mut seen[j], k) != k {
                    reached.push(j);
                    j = parent[j];
                }
                reached[known..].reverse();
            }
            while let Some(j) = reached.pop() {
                let entry = std::mem::take(&mut row[j]) / diagonal[j];
                below[j].push((k as u32, entry));
                below[j].iter().for_each(|&(i, value)| row[i as usize] -= value * entry);
            }
            if k >= core_start {
                // This is a row of the matrix that is left when the other variables have been eliminated.
                core.column_mut(k - core_start)[..=k - core_start].copy_from_slice(&row[core_start..=k]);
                row[core_start..=k].fill(0.0);
            } else if row[k] > 0.0 && row[k].is_finite() {
                diagonal.push(std::mem::take(&mut row[k]).sqrt());
            } else {
                return Ok(None);
            }
        }
        mirror_lower_checked(core.view_mut().transpose_mut(), runtime)?;
        let columns = SparseColumns { diagonal, below };
        Ok(DenseFactor::new(core, runtime)?.map(|core| Self { order, place, columns, core }))
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    pub fn log_det(&self) -> f64 {
        2.0 * self.columns.diagonal.iter().map(|value| value.ln()).sum::<f64>() + self.core.log_det()
    }
}
