//! `tr(E Theta E Theta)`, the squared size of the dual point's error.

use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{SHORT, combine, dot};
use crate::runtime::Runtime;

const COLUMNS_PER_TASK: usize = 64;

/// An upper bound that allows for its own rounding, by whichever way is fastest within `memory_limit` bytes.
pub fn squared_norm(
    error: &SparseSymmetric,
    precision: &SparseSymmetric,
    memory_limit: f64,
    runtime: &Runtime,
) -> Result<f64> {
    let size = error.size();
    let magnitude = (error.dot(error) * precision.dot(precision)).sqrt();
    // In vector operations, of which a scattered one takes about two.
    let sparse_cost: usize = (0..size).map(|j| 4 * error.rows(j).len() * precision.rows(j).len()).sum();
    let dense_cost = size * (error.nonzeros() / 8 + 2 * size);
    if size > SHORT && (sparse_cost < dense_cost || 16.0 * (size as f64).powi(2) > memory_limit) {
        return Ok(sparse_trace(error, precision, runtime)?.abs() + 8.0 * f64::EPSILON * magnitude.powi(2));
    }
    let (trace, rounding) = dense_trace::<f32>(error, precision, magnitude, runtime)?;
    let is_sharp = rounding <= 0.01 * trace;
    let (trace, rounding) =
        if is_sharp { (trace, rounding) } else { dense_trace::<f64>(error, precision, magnitude, runtime)? };
    Ok(trace + rounding)
}

/// As the sum over columns of `(Theta E)[, j]' (E Theta)[, j]`.
fn sparse_trace(error: &SparseSymmetric, precision: &SparseSymmetric, runtime: &Runtime) -> Result<f64> {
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

/// From the dense product `Theta E`, and a bound on its rounding. `magnitude` is the product of the two matrices' norms.
fn dense_trace<T: Real>(
    error: &SparseSymmetric,
    precision: &SparseSymmetric,
    magnitude: f64,
    runtime: &Runtime,
) -> Result<(f64, f64)> {
    let size = error.size();
    let (dense, mut product) = (precision.to_dense_in::<T>(), Square::<T>::zeros(size));
    // With entries near one, nothing underflows.
    let unit = if magnitude.is_normal() { magnitude } else { 1.0 };
    if size > SHORT && 3 * error.nonzeros() > size * size {
        let error = error.mapped(|_, _, value| value / unit).to_dense_in::<T>();
        product.update_panels(runtime, |first, panel| {
            let across = error.view().subcols(first, panel.ncols());
            T::multiply(panel, dense.view(), across);
        })?;
    } else {
        product.update_columns(runtime, |first, columns| {
            for (j, column) in (first..).zip(columns) {
                let (rows, values, reciprocal) = (error.rows(j), error.values(j), unit.recip());
                combine(column, &dense, rows.len(), |n| (rows[n] as usize, T::narrow(reciprocal * values[n])));
            }
        })?;
    }
    let (trace, rounding) = trace_with_rounding(&product, 1.0);
    Ok((trace * unit * unit, rounding * unit * unit))
}

/// The trace of the square of a computed product of two matrices, and a bound on its rounding. `magnitude` is the
/// product of their norms.
pub fn trace_with_rounding<T: Real>(product: &Square<T>, magnitude: f64) -> (f64, f64) {
    let (length, error) = (dot(product.values(), product.values()).sqrt(), 4.0 * T::EPSILON * magnitude);
    (trace_of_square(product).abs(), error * (2.0 * length + error))
}

fn trace_of_square<T: Real>(matrix: &Square<T>) -> f64 {
    // The rows of a few columns are read together, so that they stay in cache.
    const TILE: usize = 8;
    let mut sums = [0.0; TILE];
    for first in (0..matrix.size()).step_by(TILE) {
        let columns: [&[T]; TILE] = std::array::from_fn(|n| matrix.column((first + n).min(matrix.size() - 1)));
        for (i, across) in
            matrix.values().chunks_exact(matrix.stride()).take(matrix.size().min(first + TILE)).enumerate()
        {
            let (row, copies) = (&across[first..first + TILE], if i < first { 2.0 } else { 1.0 });
            for n in 0..TILE {
                sums[n] += copies * row[n].widen() * columns[n][i].widen();
            }
        }
    }
    sums.iter().sum()
}
