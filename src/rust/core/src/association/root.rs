//! Complete data, centred and scaled so that its cross product is `S`.

use faer::{MatMut, MatRef};
use memory::Grow;

use super::moments::{Margin, Moments};
use super::sample::Sample;
use crate::error::Result;
use crate::linalg::product::write_cross_product;
use crate::linalg::vector::vectorised;
use crate::runtime::Host;

/// The weights of the rows in use, and what follows from them.
struct Rows<'a> {
    weights: &'a [f64],
    roots: Vec<f64>,
    freedom: f64,
    standardize: bool,
}

impl<'a> Rows<'a> {
    /// `squares` adds up the squared weights of the observations.
    fn new(sample: Sample, weights: &'a [f64], squares: f64, standardize: bool) -> Self {
        let roots = memory::collect(weights.iter().map(|weight| weight.sqrt()));
        Self { weights, roots, freedom: sample.freedom(weights.iter().sum(), squares), standardize }
    }

    /// Turns the values of a variable into its column of the root.
    fn transform(&self, column: &mut [f64]) -> Margin {
        let moments = Moments::new(column, self.weights);
        let factor = if self.standardize { moments.squares.sqrt().recip() } else { moments.unit / self.freedom.sqrt() };
        let centred = moments.centring();
        vectorised(
            #[inline(always)]
            || {
                for (value, root) in column.iter_mut().zip(&self.roots) {
                    *value = centred(*value) * root * factor;
                }
            },
        );
        moments.margin(self.freedom)
    }
}

/// Writes the matrix whose cross product is the correlation matrix or, without `standardize`, the covariance matrix.
pub fn write_root(sample: Sample, standardize: bool, root: &mut [f64], host: Host) -> Result<Vec<Margin>> {
    let squares = sample.weights.iter().map(|weight| weight * weight).sum();
    let rows = Rows::new(sample, sample.weights, squares, standardize);
    host.run(sample.values.len() / 64, |runtime| {
        runtime.map(root.chunks_exact_mut(sample.rows()).enumerate(), |(j, column)| {
            column.copy_from_slice(sample.column(j));
            Ok(rows.transform(column))
        })
    })
}

/// Writes the `S` of each list of rows to its own part of `matrices`, and gives their margins end to end. A row
/// that is listed again adds to its weight.
pub fn resampled_covariances(
    sample: Sample,
    resamples: &[&[usize]],
    standardize: bool,
    matrices: &mut [f64],
    host: Host,
) -> Result<Vec<Margin>> {
    let size = sample.columns();
    let mut margins = memory::filled(Margin::default(), resamples.len() * size);
    let results = matrices.chunks_exact_mut(size * size).zip(margins.chunks_exact_mut(size));
    host.run(resamples.len() * sample.values.len() * size / 256, |runtime| {
        let mut roots = runtime.scratch(Vec::<f64>::new);
        runtime.distribute(&mut roots, resamples.iter().zip(results), |root, (drawn, (matrix, margins))| {
            let (used, weights) = tally(sample, drawn);
            let squares = drawn.iter().map(|&row| sample.weights[row].powi(2)).sum();
            let rows = Rows::new(sample, &weights, squares, standardize);
            root.clear();
            root.make_room(used.len() * size);
            for (j, margin) in margins.iter_mut().enumerate() {
                let column = sample.column(j);
                root.extend(used.iter().map(|&row| column[row]));
                *margin = rows.transform(&mut root[j * used.len()..]);
            }
            let root = MatRef::from_column_major_slice(root, used.len(), size);
            write_cross_product(root, MatMut::from_column_major_slice_mut(matrix, size, size), runtime)
        })
    })?;
    Ok(margins)
}

/// The distinct rows that were `drawn`, in order, and the weight that each has in all.
fn tally(sample: Sample, drawn: &[usize]) -> (Vec<usize>, Vec<f64>) {
    let (mut used, mut weights) = (memory::zeros(sample.rows()), memory::zeros::<f64>(sample.rows()));
    drawn.iter().for_each(|&row| weights[row] += sample.weights[row]);
    // Whether a row was drawn is as hard to predict as a coin, so there is no branch on it.
    let mut count = 0;
    for row in 0..sample.rows() {
        (used[count], weights[count]) = (row, weights[row]);
        count += usize::from(weights[row] > 0.0);
    }
    used.truncate(count);
    weights.truncate(count);
    (used, weights)
}
