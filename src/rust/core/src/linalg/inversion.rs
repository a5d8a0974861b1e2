//! The covariance that goes with a precision matrix.

use faer::MatMut;

use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::Packed;
use crate::runtime::Host;

/// Writes the inverse of each matrix to its own `size * size` part of `inverses`, exactly symmetric.
/// False unless they are all positive definite.
pub fn invert_each(matrices: &[&Packed], inverses: &mut [f64], host: Host) -> Result<bool> {
    let size = matrices.first().map_or(1, |matrix| matrix.size());
    let done = host.run(inverses.len(), |runtime| {
        runtime.map(matrices.iter().zip(inverses.chunks_exact_mut(size * size)), |(matrix, inverse)| {
            // On a unit diagonal, no choice of units can overflow or be mistaken for zero.
            let mut scale = vec![f64::NAN; size];
            matrix.entries().filter(|(i, j, _)| i == j).for_each(|(_, j, value)| scale[j] = value.sqrt().recip());
            let scaled = matrix.unpack().scaled(|i, j| scale[i] * scale[j]);
            let factor =
                if scale.iter().all(|scale| scale.is_finite()) { Factor::new(&scaled, runtime)? } else { None };
            let Some(factor) = factor else { return Ok(false) };
            factor.invert_into(MatMut::from_column_major_slice_mut(inverse, size, size), runtime)?;
            for (column, across) in inverse.chunks_exact_mut(size).zip(&scale) {
                column.iter_mut().zip(&scale).for_each(|(value, down)| *value *= down * across);
            }
            Ok(true)
        })
    })?;
    Ok(done.into_iter().all(|inverted| inverted))
}
