//! `tr(E Theta E Theta)`, the squared size of the dual point's error.

use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::vector::add_product;
use crate::runtime::Runtime;

const COLUMNS_PER_TASK: usize = 64;

/// As the sum over columns of `(Theta E)[, j]' (E Theta)[, j]`.
pub fn sparse_trace(error: &SparseSymmetric, precision: &SparseSymmetric, runtime: &Runtime) -> Result<f64> {
    let size = error.size();
    let sums = runtime.map((0..size).step_by(COLUMNS_PER_TASK), |first| {
        let (mut product, mut sum) = (vec![0.0; size], 0.0);
        for j in first..size.min(first + COLUMNS_PER_TASK) {
            for (k, weight) in error.column(j) {
                precision.column(k).for_each(|(i, theta)| product[i] += theta * weight);
            }
            for (k, weight) in precision.column(j) {
                sum += weight * error.column(k).map(|(i, value)| value * product[i]).sum::<f64>();
            }
            if error.rows(j).len() > 16 {
                product.fill(0.0);
            } else {
                error.column(j).for_each(|(k, _)| precision.column(k).for_each(|(i, _)| product[i] = 0.0));
            }
        }
        Ok(sum)
    })?;
    Ok(sums.iter().sum())
}

/// From the dense product `Theta E`.
pub fn dense_trace(error: &SparseSymmetric, precision: &SparseSymmetric, runtime: &Runtime) -> Result<f64> {
    let mut product = Square::zeros(error.size());
    let (size, stride, dense) = (product.size(), product.stride(), precision.to_dense());
    runtime.map(product.values_mut().chunks_mut(stride * COLUMNS_PER_TASK).enumerate(), |(task, columns)| {
        for (j, column) in (task * COLUMNS_PER_TASK..).zip(columns.chunks_exact_mut(stride)) {
            let weights = error.values(j);
            add_product(column, &dense, error.rows(j), |n| weights[n]);
        }
        Ok(())
    })?;
    let above = |j: usize| (0..j).map(|i| product[(i, j)] * product[(j, i)]).sum::<f64>();
    Ok((0..size).map(|j| 2.0 * above(j) + product[(j, j)].powi(2)).sum())
}
