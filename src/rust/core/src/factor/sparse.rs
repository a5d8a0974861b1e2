//! faer's sparse Cholesky factor, and columns of the inverse a block at a time.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{MatMut, Par, Side};

use super::mirror_lower;
use crate::error::{Error, Result};
use crate::kernel::real::Real;
use crate::kernel::vector::vectorised;
use crate::matrix::{Aligned, Packed, SparseSymmetric};
use crate::runtime::Runtime;

/// The number of columns of the inverse that are solved together, one in each vector lane.
pub const BLOCK: usize = 32;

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

    /// The peak memory of [`Analysis::factor`]: faer's values, and our copy with its indices.
    pub fn bytes(&self) -> f64 {
        20.0 * self.factor_entries() as f64
    }

    /// `None` unless the matrix is positive definite.
    pub fn factor(self) -> Option<SparseFactor> {
        let symbolic = &self.symbolic;
        let mut values = vec![0.0; symbolic.len_val()];
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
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
        let mut factor =
            SparseFactor { order: order.to_vec(), place: place.to_vec(), diagonal: Vec::new(), below: Vec::new() };
        match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(layout) => {
                for span in layout.col_ptr().windows(2) {
                    factor.push_column((span[0]..span[1]).map(|n| (layout.row_idx()[n], values[n])));
                }
            }
            SymbolicCholeskyRaw::Supernodal(layout) => {
                for index in 0..layout.n_supernodes() {
                    let node = SupernodalLltRef::new(layout, &values).supernode(index);
                    let (first, block) = (node.start(), node.val());
                    for j in 0..block.ncols() {
                        let rows = (first + j..first + block.ncols()).chain(node.pattern().iter().copied());
                        factor.push_column(rows.zip(block.col(j).iter().skip(j).copied()));
                    }
                }
            }
        }
        factor.log_det().is_finite().then_some(factor)
    }
}

pub struct SparseFactor {
    /// The variable that is eliminated at each step.
    order: Vec<usize>,
    /// The step at which each variable is eliminated.
    place: Vec<usize>,
    diagonal: Vec<f64>,
    below: Vec<Vec<(u32, f64)>>,
}

impl SparseFactor {
    pub fn analyse(matrix: &SparseSymmetric) -> Result<Analysis> {
        let matrix = Packed::from_columns(matrix.size(), |j| matrix.column(j));
        let symbolic =
            factorize_symbolic_cholesky(pattern(&matrix), Side::Upper, SymmetricOrdering::Amd, Default::default())
                .map_err(|_| Error::TooLarge(4.0 * (matrix.size() as f64).powi(2)))?;
        Ok(Analysis { matrix, symbolic })
    }

    /// Takes a column of the factor, diagonal first.
    fn push_column(&mut self, mut entries: impl Iterator<Item = (usize, f64)>) {
        self.diagonal.extend(entries.next().map(|(_, value)| value));
        self.below.push(entries.filter(|&(_, value)| value != 0.0).map(|(i, value)| (i as u32, value)).collect());
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    pub fn log_det(&self) -> f64 {
        2.0 * self.diagonal.iter().map(|value| value.ln()).sum::<f64>()
    }

    /// The variables in elimination order.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    pub fn place(&self, variable: usize) -> usize {
        self.place[variable]
    }

    pub fn block_storage(&self) -> Aligned<f64> {
        Aligned::zeros(self.size() * BLOCK)
    }

    /// Solves for up to [`BLOCK`] columns of the inverse, from row `from` on in elimination order, where no column
    /// comes before `from`. Entry `(i, columns[lane])` is `block[self.place(i)][lane]`.
    pub fn inverse_block<'a>(&self, columns: &[usize], from: usize, storage: &'a mut [f64]) -> &'a [[f64; BLOCK]] {
        let block = storage.as_chunks_mut::<BLOCK>().0;
        block[from..].fill([0.0; BLOCK]);
        let mut reached = vec![false; self.size()];
        for (lane, &column) in columns.iter().enumerate() {
            block[self.place[column]][lane] = 1.0;
            reached[self.place[column]] = true;
        }
        vectorised(
            #[inline(always)]
            || {
                for j in from..self.size() {
                    if reached[j] {
                        let row = scaled(block[j], 1.0 / self.diagonal[j]);
                        block[j] = row;
                        for &(i, value) in &self.below[j] {
                            subtract(&mut block[i as usize], value, &row);
                            reached[i as usize] = true;
                        }
                    }
                }
                for j in (from..self.size()).rev() {
                    let mut row = block[j];
                    for &(i, value) in &self.below[j] {
                        subtract(&mut row, value, &block[i as usize]);
                    }
                    block[j] = scaled(row, 1.0 / self.diagonal[j]);
                }
            },
        );
        block
    }

    pub fn invert_into(&self, mut inverse: MatMut<f64>, runtime: &Runtime) -> Result<()> {
        let mut rest = inverse.as_mut();
        let variables: Vec<usize> = (0..self.size()).collect();
        let mut panels = Vec::new();
        for columns in variables.chunks(BLOCK) {
            let (panel, after) = rest.split_at_col_mut(columns.len());
            panels.push((columns, panel));
            rest = after;
        }
        runtime.share(
            &mut runtime.scratch(|| self.block_storage()),
            panels.into_iter(),
            |storage, (columns, mut panel)| {
                let block = self.inverse_block(columns, 0, storage);
                for i in columns[0]..self.size() {
                    (0..columns.len()).for_each(|lane| panel[(i, lane)] = block[self.place[i]][lane]);
                }
                Ok(())
            },
        )?;
        mirror_lower(inverse);
        Ok(())
    }
}

/// Entries decay along a long chain, and are flushed before they become subnormal. That is safe at unit scale.
#[inline(always)]
fn scaled(mut row: [f64; BLOCK], factor: f64) -> [f64; BLOCK] {
    for value in &mut row {
        *value = (*value * factor).flush();
    }
    row
}

#[inline(always)]
fn subtract(row: &mut [f64; BLOCK], factor: f64, other: &[f64; BLOCK]) {
    for lane in 0..BLOCK {
        row[lane] -= factor * other[lane];
    }
}
