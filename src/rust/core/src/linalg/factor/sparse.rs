//! faer's sparse Cholesky factor.
//!
//! In a graph with many long cycles, the variables that are eliminated last all become joined. That core is kept as a
//! dense matrix, on which everything is many times faster.

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};

use super::DenseFactor;
use crate::error::Result;
use crate::linalg::matrix::{Packed, SparseSymmetric, Square};

fn pattern(matrix: &Packed) -> SymbolicSparseColMatRef<'_, usize> {
    SymbolicSparseColMatRef::new_checked(matrix.size(), matrix.size(), &matrix.starts, None, &matrix.rows)
}

/// An elimination order, and so the size of the factor, found before any of it is computed.
pub struct Analysis {
    matrix: Packed,
    symbolic: SymbolicCholesky<usize>,
}

impl Analysis {
    pub fn factor_entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// The peak memory: faer's values and our copy, and then the inverse of the core.
    pub fn bytes(&self) -> f64 {
        24.0 * self.factor_entries() as f64
    }

    /// `None` unless the matrix is positive definite.
    pub fn factor(self) -> Option<SparseFactor> {
        let symbolic = &self.symbolic;
        let mut values = memory::zeros(symbolic.len_val());
        let mut scratch = memory::scratch(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let matrix = SparseColMatRef::new(pattern(&self.matrix), &self.matrix.values);
        let stack = MemStack::new(&mut scratch);
        symbolic
            .factorize_numeric_llt(
                &mut values,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;

        let (order, place) = symbolic.perm()?.arrays();
        let core_start = self.core_start();
        let (mut diagonal, mut below, mut core) = (Vec::new(), Vec::new(), Square::zeros(order.len() - core_start));
        // A column comes with its diagonal entry first.
        let mut take_column = |j: usize, entries: &mut dyn Iterator<Item = (usize, f64)>| {
            if j >= core_start {
                entries.for_each(|(i, value)| core[(i - core_start, j - core_start)] = value);
            } else {
                diagonal.extend(entries.next().map(|(_, value)| value));
                let kept = entries.filter(|&(_, value)| value != 0.0);
                below.push(memory::collect(kept.map(|(i, value)| (i as u32, value))));
            }
        };
        match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(layout) => {
                for (j, span) in layout.col_ptr().windows(2).enumerate() {
                    take_column(j, &mut (span[0]..span[1]).map(|n| (layout.row_idx()[n], values[n])));
                }
            }
            SymbolicCholeskyRaw::Supernodal(layout) => {
                for index in 0..layout.n_supernodes() {
                    let node = SupernodalLltRef::new(layout, &values).supernode(index);
                    let (first, block) = (node.start(), node.val());
                    for j in 0..block.ncols() {
                        let rows = (first + j..first + block.ncols()).chain(node.pattern().iter().copied());
                        take_column(first + j, &mut rows.zip(block.col(j).iter().skip(j).copied()));
                    }
                }
            }
        }
        let core = DenseFactor::from_root(core);
        let factor = SparseFactor { order: order.to_vec(), place: place.to_vec(), diagonal, below, core };
        factor.log_det().is_finite().then_some(factor)
    }

    /// The first step of elimination from which the rest of the factor is nearly full.
    fn core_start(&self) -> usize {
        let size = self.matrix.size();
        let SymbolicCholeskyRaw::Supernodal(layout) = self.symbolic.raw() else { return size };
        let (mut start, mut entries) = (size, 0);
        for index in (0..layout.n_supernodes()).rev() {
            let first = layout.supernode_begin()[index];
            let width = layout.supernode_end()[index] - first;
            entries += width * (width + 1) / 2 + width * layout.supernode(index).pattern().len();
            // Four fifths of the triangle.
            if entries as f64 >= 0.4 * ((size - first) as f64).powi(2) {
                start = first;
            }
        }
        start
    }
}

pub struct SparseFactor {
    /// The variable that is eliminated at each step.
    pub order: Vec<usize>,
    /// The step at which each variable is eliminated.
    pub place: Vec<usize>,
    /// The columns before the core.
    pub(super) diagonal: Vec<f64>,
    pub(super) below: Vec<Vec<(u32, f64)>>,
    pub(super) core: DenseFactor,
}

impl SparseFactor {
    pub fn analyse(matrix: &SparseSymmetric) -> Result<Analysis> {
        let matrix = Packed::from_columns(matrix.size(), |j| matrix.column(j));
        let symbolic =
            factorize_symbolic_cholesky(pattern(&matrix), Side::Upper, SymmetricOrdering::Amd, Default::default())
                .unwrap_or_else(|_| memory::fail(size_of_val(&matrix.rows[..])));
        Ok(Analysis { matrix, symbolic })
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    pub fn log_det(&self) -> f64 {
        2.0 * self.diagonal.iter().map(|value| value.ln()).sum::<f64>() + self.core.log_det()
    }
}
