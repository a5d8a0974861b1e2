//! The active set method for a lasso that is given by a root `J` of its matrix, `G = J' J`.
//!
//! Forming `G` squares the condition number, which a nearly singular problem cannot afford. Here the rows of `J` are
//! rotated so that its active columns stay a triangle, which is then the Cholesky factor of their block.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::Bounds;
use crate::error::Result;
use crate::linalg::matrix::Aligned;
use crate::linalg::real::Real;
use crate::linalg::vector::{combine_columns, dot};
use crate::runtime::Runtime;

pub struct RootLasso {
    /// The columns of `J`, and after them its product with the change in `beta`.
    columns: Vec<Aligned<f64>>,
    active: Vec<usize>,
    /// How many columns have a coefficient.
    count: usize,
}

impl RootLasso {
    /// There must be at least as many rows as `columns`.
    pub fn new(mut columns: Vec<Aligned<f64>>) -> Self {
        let count = columns.len();
        columns.push(Aligned::zeros(columns[0].len()));
        Self { columns, active: Vec::new(), count }
    }

    /// Adds columns that have no coefficient, for the sake of their [`fitted`](Self::fitted) values.
    pub fn carry(&mut self, columns: impl Iterator<Item = Aligned<f64>>) {
        self.columns.splice(self.count..self.count, columns);
    }

    /// Solves the problem of [`Lasso`](super::lasso::Lasso), where the fitted values are `G` times the change in `beta`.
    /// Returns the squared length of that change, in the norm of `G`.
    pub fn solve(&mut self, bounds: Bounds<f64>, beta: &mut [f64], runtime: &Runtime) -> Result<f64> {
        let count = self.count;
        let is_free = |i: usize| bounds.lower[i] == bounds.upper[i];
        let mut signs: Vec<f64> = (0..count).map(|i| if is_free(i) { 0.0 } else { beta[i].signum() }).collect();
        for i in (0..count).filter(|&i| beta[i] != 0.0 || is_free(i)) {
            runtime.check()?;
            self.append(i);
        }
        let mut newest = None;
        for _ in 0..10 * count {
            runtime.check()?;
            let steps = self.newton_steps(|i| if signs[i] > 0.0 { bounds.lower[i] } else { bounds.upper[i] });
            let (mut share, mut blocking) = (1.0, None);
            for (position, (&i, step)) in self.active.iter().zip(&steps).enumerate() {
                if step * signs[i] < 0.0 && -beta[i] / step <= share {
                    (share, blocking) = (-beta[i] / step, Some(position));
                }
            }
            let (image, columns) = self.columns.split_last_mut().expect("there is an image");
            combine_columns(image, steps.len(), |n| (&*columns[self.active[n]], share * steps[n]));
            self.active.iter().zip(&steps).for_each(|(&i, step)| beta[i] += share * step);
            if let Some(position) = blocking {
                beta[self.active[position]] = 0.0;
                // Only rounding error makes the newest coefficient leave at once.
                if newest.take() == Some(self.active[position]) {
                    break;
                }
                self.remove(position);
                continue;
            }
            let shortfall = |i: usize| self.fitted(i).clip(bounds.lower[i], bounds.upper[i]) - self.fitted(i);
            let outside =
                (0..count).filter(|&i| beta[i] == 0.0 && !self.active.contains(&i)).map(|i| (i, shortfall(i)));
            let worst = outside.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((i, shortfall)) = worst.filter(|worst| worst.1.abs() > f64::EPSILON) else { break };
            (signs[i], newest) = (shortfall.signum(), Some(i));
            self.append(i);
        }
        Ok(self.fitted(self.columns.len() - 1))
    }

    pub fn fitted(&self, i: usize) -> f64 {
        dot(&self.columns[i], &self.columns[self.columns.len() - 1])
    }

    /// The changes in the active coefficients that put their fitted values on `target`.
    fn newton_steps(&self, target: impl Fn(usize) -> f64) -> Vec<f64> {
        let size = self.active.len();
        let triangle = memory::matrix(size, size, |row, n| self.columns[self.active[n]][row]);
        let mut steps = Mat::from_fn(size, 1, |n, _| target(self.active[n]) - self.fitted(self.active[n]));
        solve_lower_triangular_in_place(triangle.transpose(), steps.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(triangle.as_ref(), steps.as_mut(), Par::Seq);
        steps.col(0).iter().copied().collect()
    }

    /// A Householder reflection clears column `i` below the triangle.
    fn append(&mut self, i: usize) {
        let (row, mut normal) = (self.active.len(), Aligned::copy_of(&self.columns[i]));
        normal[..row].fill(0.0);
        let length = dot(&normal, &normal).sqrt().copysign(normal[row]);
        normal[row] += length;
        for column in self.columns.iter_mut().filter(|_| length != 0.0) {
            let weight = -dot(column, &normal) / (length * normal[row]);
            if weight != 0.0 {
                combine_columns(column, 1, |_| (&*normal, weight));
            }
        }
        self.columns[i][row + 1..].fill(0.0);
        self.active.push(i);
    }

    /// Givens rotations close the triangle over a column.
    fn remove(&mut self, position: usize) {
        self.active.remove(position);
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        let rotate = |column: &mut [f64], rotations: &[(f64, f64)]| {
            for (row, (cos, sin)) in (position..).zip(rotations) {
                (column[row], column[row + 1]) =
                    (cos * column[row] + sin * column[row + 1], cos * column[row + 1] - sin * column[row]);
            }
        };
        let mut is_done = vec![false; self.columns.len()];
        for (row, &i) in self.active.iter().enumerate() {
            is_done[i] = true;
            if row >= position {
                let column = &mut self.columns[i];
                rotate(column, &rotations);
                let length = column[row].hypot(column[row + 1]);
                rotations.push((column[row] / length, column[row + 1] / length));
                (column[row], column[row + 1]) = (length, 0.0);
            }
        }
        self.columns
            .iter_mut()
            .zip(is_done)
            .filter(|(_, done)| !done)
            .for_each(|(column, _)| rotate(column, &rotations));
    }
}
