//! One triangle of a sparse symmetric matrix: the form in which results are kept.

use super::sparse::SparseSymmetric;

/// The upper triangle and the diagonal, in compressed columns with ascending rows.
#[derive(Debug, PartialEq)]
pub struct Packed {
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
    pub values: Vec<f64>,
}

impl Clone for Packed {
    fn clone(&self) -> Self {
        Self { starts: memory::copy(&self.starts), rows: memory::copy(&self.rows), values: memory::copy(&self.values) }
    }
}

impl Packed {
    /// Packs the symmetric matrix whose column `j` is `column(j)`. Reading it by rows sorts it.
    pub fn from_columns<I: Iterator<Item = (usize, f64)>>(size: usize, column: impl Fn(usize) -> I) -> Self {
        let mut starts = vec![0; size + 1];
        for j in 0..size {
            column(j).for_each(|(i, _)| starts[i + 1] += usize::from(i >= j));
        }
        (0..size).for_each(|j| starts[j + 1] += starts[j]);
        let (mut rows, mut values) = (memory::zeros(starts[size]), memory::zeros(starts[size]));
        let mut next = starts.clone();
        for j in 0..size {
            for (i, value) in column(j).filter(|&(i, _)| i >= j) {
                (rows[next[i]], values[next[i]]) = (j, value);
                next[i] += 1;
            }
        }
        Self { starts, rows, values }
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// Every `(row, column, value)` of the triangle.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.size())
            .flat_map(move |j| (self.starts[j]..self.starts[j + 1]).map(move |n| (self.rows[n], j, self.values[n])))
    }

    /// For each variable, the others with which it has an entry, in order.
    pub(crate) fn neighbours(&self) -> Vec<Vec<u32>> {
        let matrix = self.unpack();
        let others = |j: usize| matrix.rows(j).iter().copied().filter(move |&i| i as usize != j);
        (0..self.size()).map(|j| memory::collect(others(j))).collect()
    }

    pub(crate) fn unpack(&self) -> SparseSymmetric {
        SparseSymmetric::from_triangle(self.size(), || self.entries())
    }
}
