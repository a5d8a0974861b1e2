//! The dual box `S ± L` in which a component's covariance `W` must lie, in full.

use crate::error::Result;
use crate::kernel::{BoundsBuffer, Intervals};
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::problem::Subproblem;
use crate::runtime::Runtime;

pub struct DenseBox {
    pub centre: Square<f64>,
    pub radius: Square<f64>,
}

impl DenseBox {
    pub fn new(subproblem: &Subproblem, runtime: &Runtime) -> Result<Self> {
        let mut centre = subproblem.problem.covariance.scaled_block(subproblem.members, &subproblem.scale, runtime)?;
        let mut radius = Square::zeros(subproblem.size());
        radius.update_columns(runtime, |first, columns| {
            (first..)
                .zip(columns)
                .for_each(|(j, column)| subproblem.write_penalties(j, &mut column[..subproblem.size()]));
        })?;
        for j in 0..subproblem.size() {
            (centre[(j, j)], radius[(j, j)]) = (1.0, 0.0);
        }
        runtime.check().map(|()| Self { centre, radius })
    }

    pub fn size(&self) -> usize {
        self.centre.size()
    }

    pub fn limits(&self, i: usize, j: usize) -> (f64, f64) {
        (self.centre[(i, j)] - self.radius[(i, j)], self.centre[(i, j)] + self.radius[(i, j)])
    }

    pub fn column(&self, j: usize) -> Intervals<'_, f64> {
        Intervals { centre: self.centre.column(j), radius: self.radius.column(j), factor: 1.0 }
    }

    /// The limits of column `j`, with none on its diagonal entry.
    pub fn write_column<T: Real>(&self, j: usize, bounds: &mut BoundsBuffer<T>) {
        bounds.surround(&self.centre.column(j)[..self.size()], self.radius.column(j));
        bounds.release(j);
    }

    /// Whether nothing is penalised.
    pub fn is_point(&self) -> bool {
        self.radius.values().iter().all(|&radius| radius == 0.0)
    }

    /// Moves each entry to the nearest one in the box.
    pub fn clip(&self, matrix: &mut Square<f64>) {
        let limits = self.centre.values().iter().zip(self.radius.values());
        vectorised(
            #[inline(always)]
            move || {
                for (value, (&centre, &radius)) in matrix.values_mut().iter_mut().zip(limits) {
                    *value = value.clip(centre - radius, centre + radius);
                }
            },
        );
    }

    /// `S`, shrunk towards the identity as far as the box allows. It is positive definite if `S` is semi-definite
    /// and every pair is penalised, whether or not the diagonal is.
    pub fn shrunk_centre(&self) -> Square<f64> {
        let mut fraction = 1.0_f64;
        for j in 0..self.size() {
            for (centre, radius) in self.centre.column(j)[..j].iter().zip(self.radius.column(j)) {
                if *radius < fraction * centre.abs() {
                    fraction = radius / centre.abs();
                }
            }
        }
        Square::from_fn(self.size(), |i, j| if i == j { 1.0 } else { (1.0 - fraction) * self.centre[(i, j)] })
    }
}
