//! A sparse symmetric matrix whose rows and columns can be replaced.

use memory::Grow;

use super::SparseSymmetric;
use crate::linalg::real::Real;

pub struct Graph<T> {
    pub diagonal: Vec<T>,
    /// The other entries, by column.
    pub edges: Vec<Vec<(u32, T)>>,
    nonzeros: usize,
}

impl<T: Real> Graph<T> {
    pub fn new(matrix: &SparseSymmetric) -> Self {
        let mut graph = Self {
            diagonal: vec![T::ZERO; matrix.size()],
            edges: vec![Vec::new(); matrix.size()],
            nonzeros: matrix.nonzeros(),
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

    pub fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    /// Column `j` times `vector`.
    #[inline(always)]
    pub fn dot(&self, j: usize, vector: &[T]) -> T {
        let term = |(i, value): (u32, T)| value * vector[i as usize];
        // Adding four terms at a time shortens the chain of additions.
        let (groups, rest) = pulp::as_arrays::<4, _>(&self.edges[j]);
        let mut sum = self.diagonal[j] * vector[j];
        for &[a, b, c, d] in groups {
            sum += (term(a) + term(b)) + (term(c) + term(d));
        }
        rest.iter().fold(sum, |sum, &edge| sum + term(edge))
    }

    /// Replaces row and column `j`.
    pub fn replace(&mut self, j: usize, diagonal: T, edges: impl Iterator<Item = (u32, T)>) {
        let mut column = std::mem::take(&mut self.edges[j]);
        self.nonzeros -= 2 * column.len();
        for (i, _) in column.drain(..) {
            let other = &mut self.edges[i as usize];
            if let Some(position) = other.iter().position(|&(k, _)| k as usize == j) {
                other.swap_remove(position);
            }
        }
        column.extend(edges);
        self.nonzeros += 2 * column.len();
        column.iter().for_each(|&(i, value)| self.edges[i as usize].push((j as u32, value)));
        (self.diagonal[j], self.edges[j]) = (diagonal, column);
    }

    pub fn to_sparse(&self) -> SparseSymmetric {
        SparseSymmetric::from_columns(self.size(), |j, matrix| {
            matrix.push(j, self.diagonal[j].widen());
            self.edges[j].iter().for_each(|&(i, value)| matrix.push(i as usize, value.widen()));
        })
    }
}
