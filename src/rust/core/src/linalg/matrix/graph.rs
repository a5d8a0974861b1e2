//! A sparse symmetric matrix whose rows and columns can be replaced.

use memory::Grow;

use super::sparse::SparseSymmetric;
use crate::linalg::real::Real;

pub struct Graph<T> {
    pub diagonal: Vec<T>,
    /// The other entries, by column.
    pub edges: Vec<Vec<(u32, T)>>,
    /// Marks for [`Graph::replace`], all false between calls.
    is_waiting: Vec<bool>,
    is_cleared: Vec<bool>,
}

impl<T: Real> Graph<T> {
    pub fn new(matrix: &SparseSymmetric) -> Self {
        let mut graph = Self {
            diagonal: vec![T::ZERO; matrix.size()],
            edges: vec![Vec::new(); matrix.size()],
            is_waiting: vec![false; matrix.size()],
            is_cleared: vec![false; matrix.size()],
        };
        for (i, j, value) in matrix.entries() {
            if i == j {
                graph.diagonal[j] = T::narrow(value)
            } else {
                graph.edges[j].append_one((i as u32, T::narrow(value)))
            }
        }
        graph
    }

    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// Replaces the row and column of each `(j, diagonal, edges)`. Where two meet, the later holds.
    pub fn replace<E: Iterator<Item = (u32, T)>>(&mut self, columns: impl Iterator<Item = (usize, T, E)> + Clone) {
        let Self { diagonal, edges, is_waiting, is_cleared } = self;
        columns.clone().for_each(|(j, ..)| (is_waiting[j], is_cleared[j]) = (true, true));
        // Each neighbour is searched once, however many of the columns it is joined to.
        let mut cleared = Vec::new();
        for (j, ..) in columns.clone() {
            let mut column = std::mem::take(&mut edges[j]);
            for i in column.drain(..).map(|edge| edge.0 as usize) {
                if !std::mem::replace(&mut is_cleared[i], true) {
                    let (other, mut n) = (&mut edges[i], 0);
                    while let Some(found) = other[n..].iter().position(|edge| is_waiting[edge.0 as usize]) {
                        n += found;
                        other.swap_remove(n);
                    }
                    cleared.push(i);
                }
            }
            edges[j] = column;
        }
        cleared.into_iter().for_each(|i| is_cleared[i] = false);
        for (j, value, column) in columns {
            (diagonal[j], is_waiting[j], is_cleared[j]) = (value, false, false);
            for (i, value) in column.filter(|edge| !is_waiting[edge.0 as usize]) {
                edges[j].append_one((i, value));
                edges[i as usize].append_one((j as u32, value));
            }
        }
    }

    pub fn to_sparse(&self) -> SparseSymmetric {
        SparseSymmetric::with_room(self.size(), self.edges.iter().map(|edges| edges.len() + 1).sum(), |j, matrix| {
            matrix.push(j, self.diagonal[j].widen());
            self.edges[j].iter().for_each(|&(i, value)| matrix.push(i as usize, value.widen()));
        })
    }
}
