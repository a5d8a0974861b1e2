//! A sparse symmetric matrix with whole columns: the form that is computed with.

use memory::Grow;

use super::column::overwrite_nonzeros;
use super::dense::Square;
use crate::linalg::real::Real;

/// Both triangles and the diagonal, by columns. The rows of a column are in no set order.
pub struct SparseSymmetric {
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Clone for SparseSymmetric {
    fn clone(&self) -> Self {
        Self { starts: memory::copy(&self.starts), rows: memory::copy(&self.rows), values: memory::copy(&self.values) }
    }
}

impl SparseSymmetric {
    fn without_columns(size: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(size + 1);
        starts.push(0);
        Self { starts, rows: memory::with_capacity(entries), values: memory::with_capacity(entries) }
    }

    /// Builds column after column, each with [`SparseSymmetric::push`].
    pub fn from_columns(size: usize, fill: impl FnMut(usize, &mut Self)) -> Self {
        Self::with_room(size, size * size.min(24), fill)
    }

    /// The same, where there will be about so many `entries`.
    pub fn with_room(size: usize, entries: usize, mut fill: impl FnMut(usize, &mut Self)) -> Self {
        let mut matrix = Self::without_columns(size, entries);
        for j in 0..size {
            fill(j, &mut matrix);
            matrix.starts.push(matrix.rows.len());
        }
        matrix
    }

    /// Adds an entry to the column that is being built, unless it is zero.
    #[inline]
    pub fn push(&mut self, row: usize, value: f64) {
        if value != 0.0 {
            self.rows.append_one(row as u32);
            self.values.append_one(value);
        }
    }

    /// Builds from `(row, column, value)` entries that give each pair once, in any order.
    pub fn from_triangle<I: Iterator<Item = (usize, usize, f64)>>(size: usize, entries: impl Fn() -> I) -> Self {
        let mut starts = vec![0; size + 1];
        for (i, j, _) in entries() {
            starts[j + 1] += 1;
            starts[i + 1] += usize::from(i != j);
        }
        (0..size).for_each(|j| starts[j + 1] += starts[j]);
        let (mut rows, mut values) = (memory::zeros(starts[size]), memory::zeros(starts[size]));
        let mut next = starts.clone();
        let mut place = |i: usize, j: usize, value: f64| {
            (rows[next[j]], values[next[j]]) = (i as u32, value);
            next[j] += 1;
        };
        for (i, j, value) in entries() {
            place(i, j, value);
            if i != j {
                place(j, i, value);
            }
        }
        Self { starts, rows, values }
    }

    /// The average of a matrix and its transpose. `column(j)` gives the entries off the `diagonal`.
    pub fn averaged<I: Iterator<Item = (usize, f64)>>(diagonal: &[f64], column: impl Fn(usize) -> I) -> Self {
        let size = diagonal.len();
        let mut starts = vec![0; size + 2];
        (0..size).for_each(|j| column(j).for_each(|(i, _)| starts[i + 2] += 1));
        (0..size).for_each(|i| starts[i + 2] += starts[i + 1]);
        let mut transposed = memory::filled((0, 0.0), starts[size + 1]);
        for j in 0..size {
            for (i, value) in column(j) {
                transposed[starts[i + 1]] = (j, value);
                starts[i + 1] += 1;
            }
        }
        let mut unmatched = vec![0.0; size];
        Self::with_room(size, transposed.len() * 9 / 8 + size, |j, matrix| {
            matrix.push(j, diagonal[j]);
            column(j).for_each(|(i, value)| unmatched[i] = value);
            for &(i, value) in &transposed[starts[j]..starts[j + 1]] {
                matrix.push(i, (value + std::mem::take(&mut unmatched[i])) / 2.0);
            }
            column(j).for_each(|(i, _)| matrix.push(i, std::mem::take(&mut unmatched[i]) / 2.0));
        })
    }

    pub fn identity(size: usize) -> Self {
        Self::with_room(size, size, |j, matrix| matrix.push(j, 1.0))
    }

    /// Builds from columns that `write(j, column)` gives whole, zeros and all. There will be about so many `entries`.
    #[inline]
    pub fn from_full_columns(size: usize, entries: usize, mut write: impl FnMut(usize, &mut [f64])) -> Self {
        let mut column = vec![0.0; size];
        Self::with_room(size, entries + size, |j, Self { rows, values, .. }| {
            write(j, &mut column);
            rows.make_room(size);
            values.make_room(size);
            overwrite_nonzeros(rows, values, rows.len(), size, (0..).zip(column.iter().copied()));
        })
    }

    pub fn from_dense<T: Real>(dense: &Square<T>) -> Self {
        Self::from_full_columns(dense.size(), 8 * dense.size(), |j, column| {
            column.iter_mut().zip(dense.column(j)).for_each(|(target, value)| *target = value.widen());
        })
    }

    pub fn to_dense(&self) -> Square<f64> {
        self.to_dense_in()
    }

    pub fn to_dense_in<T: Real>(&self) -> Square<T> {
        let mut dense = Square::zeros(self.size());
        for (j, column) in dense.columns_mut().enumerate() {
            self.column(j).for_each(|(i, value)| column[i] = T::narrow(value));
        }
        dense
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self, j: usize) -> &[u32] {
        &self.rows[self.starts[j]..self.starts[j + 1]]
    }

    pub fn values(&self, j: usize) -> &[f64] {
        &self.values[self.starts[j]..self.starts[j + 1]]
    }

    #[inline]
    pub fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.rows(j).iter().zip(self.values(j)).map(|(&i, &value)| (i as usize, value))
    }

    /// Every `(row, column, value)`.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.size()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    /// Zero where it is not stored.
    pub fn diagonal(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.size()).map(|j| self.column(j).find(|&(i, _)| i == j).map_or(0.0, |(_, value)| value))
    }

    /// The sum of the products of the entries. `other` must have the same pattern.
    pub fn dot(&self, other: &Self) -> f64 {
        self.values.iter().zip(&other.values).map(|(a, b)| a * b).sum()
    }

    /// The same pattern, with the values `change(row, column, value)`.
    #[inline]
    pub fn mapped(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let mut copy = self.clone();
        for (j, span) in self.starts.windows(2).enumerate() {
            for (value, &i) in copy.values[span[0]..span[1]].iter_mut().zip(self.rows(j)) {
                *value = change(i as usize, j, *value);
            }
        }
        copy
    }

    /// A copy with each stored value multiplied by `factor(row, column)`.
    pub fn scaled(&self, factor: impl Fn(usize, usize) -> f64) -> Self {
        self.mapped(|i, j, value| value * factor(i, j))
    }
}
