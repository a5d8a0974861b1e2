//! The Cholesky factor of a principal block of a matrix, kept up to date as coordinates join and leave it.

use faer::linalg::cholesky::llt::update::rank_r_update_clobber;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{ColMut, Mat, MatMut, Par};

use crate::linalg::factor::{cholesky_in_place, solve_with_root};
use crate::linalg::matrix::Square;

/// Its storage grows to the largest block that it meets.
pub struct BlockFactor {
    members: Vec<u32>,
    root: Mat<f64>,
    work: Vec<f64>,
}

impl Default for BlockFactor {
    fn default() -> Self {
        Self { members: Vec::new(), root: Mat::new(), work: Vec::new() }
    }
}

impl BlockFactor {
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    fn reserve(&mut self, size: usize) {
        if self.root.nrows() < size {
            memory::resize_matrix(&mut self.root, size + size / 2, size + size / 2, |_, _| 0.0);
        }
    }

    /// Starts afresh on these coordinates, and says whether their block is positive definite.
    pub fn factor(&mut self, matrix: &Square<f64>, members: impl Iterator<Item = usize>) -> bool {
        self.members.clear();
        self.members.extend(members.map(|i| i as u32));
        let size = self.members.len();
        self.reserve(size);
        for (b, &j) in self.members.iter().enumerate() {
            for (a, &i) in self.members.iter().enumerate().skip(b) {
                self.root[(a, b)] = matrix[(i as usize, j as usize)];
            }
        }
        cholesky_in_place(self.root.get_mut(..size, ..size))
    }

    /// Multiplies by the inverse of the block.
    pub fn solve_in_place(&self, values: &mut [f64]) {
        solve_with_root(self.root.get(..values.len(), ..values.len()), values);
    }

    /// Borders the factor with coordinate `i`, unless that makes the block singular.
    pub fn append(&mut self, matrix: &Square<f64>, i: usize) -> bool {
        let size = self.members.len();
        self.reserve(size + 1);
        self.work.clear();
        self.work.extend(self.members.iter().map(|&row| matrix[(row as usize, i)]));
        solve_lower_triangular_in_place(self.root.get(..size, ..size), as_column(&mut self.work), Par::Seq);
        let pivot = matrix[(i, i)] - self.work.iter().map(|value| value * value).sum::<f64>();
        if pivot > 0.0 {
            for (column, &value) in self.work.iter().enumerate() {
                self.root[(size, column)] = value;
            }
            self.root[(size, size)] = pivot.sqrt();
            self.members.push(i as u32);
        }
        pivot > 0.0
    }

    /// Closes the factor over a row and column, and folds the lost column into the block after it.
    pub fn remove(&mut self, position: usize) {
        self.members.remove(position);
        let size = self.members.len();
        self.work.clear();
        self.work.extend((position..size).map(|row| self.root[(row + 1, position)]));
        for column in 0..size {
            let source = column + usize::from(column >= position);
            for row in position.max(column)..size {
                self.root[(row, column)] = self.root[(row + 1, source)];
            }
        }
        let trailing = self.root.get_mut(position..size, position..size);
        let mut weight = [1.0];
        let weight = ColMut::from_slice_mut(&mut weight).as_diagonal_mut();
        // Adding a positive multiple of an outer product keeps the block positive definite.
        let _ = rank_r_update_clobber(trailing, as_column(&mut self.work), weight);
    }
}

fn as_column(values: &mut [f64]) -> MatMut<'_, f64> {
    ColMut::from_slice_mut(values).as_mat_mut()
}
