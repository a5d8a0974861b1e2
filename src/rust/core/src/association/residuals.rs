//! What is left of each variable given its neighbours in a network, and how that depends on the rows before.

use super::sample::sum_shared;
use crate::error::Result;
use crate::linalg::matrix::Packed;
use crate::runtime::Host;

/// Writes `values Theta`, where `values` has a column for each variable.
pub fn times_precision(values: &[f64], precision: &Packed, product: &mut [f64], host: Host) -> Result<()> {
    let (matrix, rows) = (precision.unpack(), values.len() / precision.size());
    host.run(rows * precision.values.len() / 64, |runtime| {
        let columns = runtime.map(product.chunks_exact_mut(rows).enumerate(), |(j, column)| {
            column.fill(0.0);
            for (i, weight) in matrix.column(j) {
                column.iter_mut().zip(&values[i * rows..]).for_each(|(sum, value)| *sum += weight * value);
            }
            Ok(())
        });
        columns.map(drop)
    })
}

/// Writes, for each column of `values`, the sums of the products of entries that lie 1 to `lags` rows apart.
pub fn lagged_products(values: &[f64], rows: usize, lags: usize, sums: &mut [f64], host: Host) -> Result<()> {
    let ones = memory::filled(1.0, rows);
    host.run(values.len() * lags / 64, |runtime| {
        let columns = runtime.map(values.chunks_exact(rows).zip(sums.chunks_exact_mut(lags)), |(column, sums)| {
            sums.iter_mut().zip(1..).try_for_each(|(sum, lag)| {
                [*sum] = sum_shared(column, &column[lag..], &ones[lag..], |a, b, _| [a * b]);
                runtime.check()
            })
        });
        columns.map(drop)
    })
}
