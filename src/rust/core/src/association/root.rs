//! Complete data, centred and scaled so that its cross product is `S`.

use faer::{MatMut, MatRef};

use super::moments::{Margin, Moments};
use super::sample::Sample;
use crate::error::Result;
use crate::linalg::product::write_cross_product;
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
        column.iter_mut().zip(&self.roots).for_each(|(value, root)| *value = centred(*value) * root * factor);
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

/// Writes the `S` of each list of rows to its own stretch of `matrices`. A row that is listed again adds to its weight.
pub fn resampled_covariances(
    sample: Sample,
    resamples: &[&[usize]],
    standardize: bool,
    matrices: &mut [f64],
    host: Host,
) -> Result<Vec<Vec<Margin>>> {
    let size = sample.columns();
    host.run(resamples.len() * sample.values.len() * size / 256, |runtime| {
        runtime.map(resamples.iter().zip(matrices.chunks_exact_mut(size * size)), |(drawn, matrix)| {
            let mut weights = memory::zeros::<f64>(sample.rows());
            drawn.iter().for_each(|&row| weights[row] += sample.weights[row]);
            let used = memory::collect((0..sample.rows()).filter(|&row| weights[row] > 0.0));
            weights.retain(|&weight| weight > 0.0);
            let squares = drawn.iter().map(|&row| sample.weights[row].powi(2)).sum();
            let rows = Rows::new(sample, &weights, squares, standardize);

            let mut root = memory::with_capacity(used.len() * size);
            let margins = (0..size).map(|j| {
                let column = sample.column(j);
                root.extend(used.iter().map(|&row| column[row]));
                rows.transform(&mut root[j * used.len()..])
            });
            let margins = margins.collect();
            let root = MatRef::from_column_major_slice(&root, used.len(), size);
            write_cross_product(root, MatMut::from_column_major_slice_mut(matrix, size, size), runtime)?;
            Ok(margins)
        })
    })
}
