//! Checks a square matrix in one pass and with no copy, which R cannot.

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
    let panels = host.run(size * size / 32, |runtime| {
        runtime.map((0..size).step_by(TILE), |left| {
            let right = size.min(left + TILE);
            let mut found = Inspection::default();
            for top in (0..right).step_by(TILE) {
                found.compare_tile(matrix, top..right.min(top + TILE), left..right);
            }
            let panel = &values[left * size..right * size];
            let first = |test: fn(f64) -> bool| {
                panel.iter().position(|&value| test(value)).map(|n| (n % size, left + n / size))
            };
            if !panel.iter().fold(true, |all, value| all & value.is_finite()) {
                (found.missing, found.infinite) = (first(f64::is_nan), first(f64::is_infinite));
            }
            found.negative = first(|value| value < 0.0);
            Ok(found)
        })
    })?;
    Ok(panels.into_iter().fold(Inspection::default(), Inspection::followed_by))
}

impl Inspection {
    fn compare_tile(&mut self, matrix: MatRef<f64>, rows: std::ops::Range<usize>, columns: std::ops::Range<usize>) {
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

    fn followed_by(self, later: Self) -> Self {
        let worse = if self.asymmetric.is_none() || later.asymmetry > self.asymmetry { later } else { self };
        Self {
            missing: self.missing.or(later.missing),
            infinite: self.infinite.or(later.infinite),
            negative: self.negative.or(later.negative),
            ..worse
        }
    }
}
