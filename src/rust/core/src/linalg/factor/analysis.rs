//! An elimination order for a sparse matrix, and so the cost of its factor, found before any of that is computed.
//!
//! In a graph with many cycles, the variables that are eliminated last all become joined. That core is kept as a dense
//! matrix, on which everything is many times faster.

use faer::dyn_stack::MemStack;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::error::{Error, Result};
use crate::linalg::matrix::{Packed, SparseSymmetric};
use crate::runtime::Runtime;

/// The times of a scattered update and of a step of a solve in vector lanes, in those of a dense operation.
const SCATTER_COST: f64 = 120.0;
const SOLVE_COST: f64 = 8.0;

pub struct Analysis {
    /// The variable that is eliminated at each step.
    pub order: Vec<usize>,
    /// The step at which each variable is eliminated.
    pub place: Vec<usize>,
    /// The matrix in that order.
    pub(super) matrix: Packed,
    /// The elimination tree. A root's parent is the size.
    pub(super) parent: Vec<usize>,
    /// The entries below the diagonal in each column of the factor, up to the core.
    pub(super) counts: Vec<usize>,
}

impl Analysis {
    pub fn new(matrix: &SparseSymmetric, runtime: &Runtime) -> Result<Self> {
        let size = matrix.size();
        let (order, place) = minimum_degree_order(matrix)?;
        let matrix = Packed::from_columns(size, |j| matrix.column(order[j]).map(|(i, value)| (place[i], value)));

        // Row k of the factor has an entry wherever the tree leads from one of the matrix's to k.
        let (mut parent, mut counts, mut seen) = (vec![size; size], vec![0; size], vec![size; size]);
        for k in 0..size {
            runtime.check()?;
            seen[k] = k;
            for mut j in matrix.rows[matrix.starts[k]..matrix.starts[k + 1]].iter().copied() {
                while std::mem::replace(&mut seen[j], k) != k {
                    counts[j] += 1;
                    parent[j] = parent[j].min(k);
                    j = parent[j];
                }
            }
        }
        counts.truncate(cheapest_core_start(&counts));
        Ok(Self { order, place, matrix, parent, counts })
    }

    pub fn core_size(&self) -> usize {
        self.order.len() - self.counts.len()
    }

    /// The memory of the factor, in which the core is later inverted.
    pub fn bytes(&self) -> f64 {
        16.0 * self.counts.iter().sum::<usize>() as f64 + 8.0 * (self.core_size() as f64).powi(2)
    }
}

fn minimum_degree_order(matrix: &SparseSymmetric) -> Result<(Vec<usize>, Vec<usize>)> {
    let size = matrix.size();
    let upper = Packed::from_columns(size, |j| matrix.column(j));
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &upper.starts, None, &upper.rows);
    let (mut order, mut place) = (vec![0; size], vec![0; size]);
    let mut scratch = memory::scratch(amd::order_scratch::<usize>(size, upper.rows.len()));
    amd::order(&mut order, &mut place, pattern, Default::default(), MemStack::new(&mut scratch))
        .map_err(|_| Error::TooLarge(4.0 * (size as f64).powi(2)))?;
    Ok((order, place))
}

/// The step from which a dense core makes the factor and the whole inverse cheapest.
fn cheapest_core_start(counts: &[usize]) -> usize {
    let size = counts.len() as f64;
    let (mut sparse_cost, mut cheapest) = (0.0, (size.powi(3), 0));
    for (j, &count) in counts.iter().enumerate() {
        sparse_cost += count as f64 * (SCATTER_COST * count as f64 / 2.0 + SOLVE_COST * size);
        let cost = sparse_cost + (size - (j + 1) as f64).powi(3);
        if cost < cheapest.0 {
            cheapest = (cost, j + 1);
        }
    }
    cheapest.1
}
