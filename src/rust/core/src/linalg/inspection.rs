//! Checks a square matrix in one pass and with no copy, which R cannot.

use std::ops::Range;

use faer::MatRef;

use crate::error::Result;
use crate::runtime::Host;

const TILE: usize = 64;

/// Places are `(row, column)`: the first of their kind, in column order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inspection {
    pub missing: Option<(usize, usize)>,
    pub infinite: Option<(usize, usize)>,
    pub negative: Option<(usize, usize)>,
    /// The largest `|m[i, j] - m[j, i]|`, relative to the larger of those entries and `sqrt(|m[i, i] m[j, j]|)`.
    pub asymmetry: f64,
    /// Where that is, unless the matrix is exactly symmetric.
    pub asymmetric: Option<(usize, usize)>,
}

/// `values` are the columns of a `size` by `size` matrix, end to end.
pub fn inspect(values: &[f64], size: usize, host: Host) -> Result<Inspection> {
    let matrix = MatRef::from_column_major_slice(values, size, size);
    host.run(size * size / 32, |runtime| {
        let panels = runtime.map((0..size).step_by(TILE), |left| {
            let (columns, mut found, mut is_clean) = (left..size.min(left + TILE), Inspection::default(), true);
            for rows in (0..columns.end).step_by(TILE).map(|top| top..size.min(top + TILE)) {
                if !is_finite_and_symmetric(values, size, rows.clone(), columns.clone()) {
                    found.compare_tile(matrix, rows, columns.clone());
                    is_clean = false;
                }
            }
            Ok((found, is_clean))
        })?;
        let first = |test: fn(f64) -> bool| values.iter().position(|&value| test(value)).map(|n| (n % size, n / size));
        let is_clean = panels.iter().all(|panel| panel.1);
        let worst = panels.into_iter().map(|panel| panel.0).fold(Inspection::default(), Inspection::or_worse);
        let is_finite = is_clean || first(|value| !value.is_finite()).is_none();
        let (missing, infinite) = if is_finite { (None, None) } else { (first(f64::is_nan), first(f64::is_infinite)) };
        Ok(Inspection { missing, infinite, negative: first(|value| value < 0.0), ..worst })
    })
}

/// Of one tile and its mirror image. The difference of two entries is zero only if they are equal and finite.
fn is_finite_and_symmetric(values: &[f64], size: usize, rows: Range<usize>, columns: Range<usize>) -> bool {
    let mut image = [[0.0; TILE + 1]; TILE];
    for (copy, i) in image.iter_mut().zip(rows.clone()) {
        copy[..columns.len()].copy_from_slice(&values[i * size..][columns.clone()]);
    }
    let column =
        |(n, j): (usize, usize)| values[j * size..][rows.clone()].iter().zip(&image).map(move |(a, b)| a - b[n]);
    (0..TILE).zip(columns).all(|place| column(place).fold(0, |bits, difference| bits | difference.to_bits()) << 1 == 0)
}

impl Inspection {
    fn compare_tile(&mut self, matrix: MatRef<f64>, rows: Range<usize>, columns: Range<usize>) {
        for j in columns {
            for i in rows.clone() {
                let (above, below) = (matrix[(i, j)], matrix[(j, i)]);
                if above != below && !above.is_nan() && !below.is_nan() {
                    let typical = matrix[(i, i)].abs().sqrt() * matrix[(j, j)].abs().sqrt();
                    let relative = (above - below).abs() / typical.max(above.abs()).max(below.abs());
                    // An infinite entry opposite a finite one gives NaN.
                    let relative = if relative.is_nan() { 1.0 } else { relative };
                    if self.asymmetric.is_none() || relative > self.asymmetry {
                        (self.asymmetry, self.asymmetric) = (relative, Some((i, j)));
                    }
                }
            }
        }
    }

    fn or_worse(self, later: Self) -> Self {
        if self.asymmetric.is_none() || later.asymmetry > self.asymmetry { later } else { self }
    }
}
