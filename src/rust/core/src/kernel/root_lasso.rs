//! The active set method for a lasso that is given by a root `J` of its matrix, `G = J' J`.
//!
//! Forming `G` squares the condition number, which a nearly singular problem cannot afford. Here the rows of `J` are
//! rotated so that its active columns stay a triangle, which is then the Cholesky factor of their block.

use super::active_set::{Program, System};
use super::bounds::Bounds;
use crate::error::Result;
use crate::linalg::factor::solve_with_root;
use crate::linalg::matrix::Aligned;
use crate::linalg::vector::{combine_columns, dot};
use crate::runtime::Runtime;

pub struct RootLasso {
    /// The columns of `J`, and after them its product with the change in `beta`.
    columns: Vec<Aligned<f64>>,
    active: Vec<u32>,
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
        for i in (0..self.count).filter(|&i| beta[i] != 0.0 || bounds.lower[i] == bounds.upper[i]) {
            runtime.check()?;
            self.append(i);
        }
        let count = self.count;
        Program::Lasso(bounds).solve(self, &mut beta[..count], runtime)?;
        Ok(self.fitted(self.columns.len() - 1))
    }
}

impl System for RootLasso {
    fn active(&self) -> &[u32] {
        &self.active
    }

    fn fitted(&self, i: usize) -> f64 {
        dot(&self.columns[i], &self.columns[self.columns.len() - 1])
    }

    fn solve_in_place(&self, values: &mut [f64]) {
        let triangle = memory::matrix(values.len(), values.len(), |row, n| self.columns[self.active[n] as usize][row]);
        solve_with_root(triangle.transpose(), values);
    }

    fn moved(&mut self, _: &[f64], steps: &[f64]) -> f64 {
        let (image, columns) = self.columns.split_last_mut().expect("there is an image");
        combine_columns(image, steps.len(), |n| (&*columns[self.active[n] as usize], steps[n]));
        f64::EPSILON
    }

    /// A Householder reflection clears column `i` below the triangle.
    fn append(&mut self, i: usize) -> bool {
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
        self.active.push(i as u32);
        true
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
        for (row, i) in self.active.iter().map(|&i| i as usize).enumerate() {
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
