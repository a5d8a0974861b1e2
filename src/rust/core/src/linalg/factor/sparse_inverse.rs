//! Columns of the inverse of a sparse matrix, a block at a time, so that the whole of it need never be held.

use faer::MatMut;

use super::mirror::mirror_lower_checked;
use super::sparse::{SparseColumns, SparseFactor};
use crate::error::Result;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::runtime::Runtime;

/// The number of columns that are solved together, one in each vector lane.
const BLOCK: usize = 32;

type Row = [f64; BLOCK];

pub struct SparseInverse {
    order: Vec<usize>,
    place: Vec<usize>,
    columns: SparseColumns,
    /// The inverse over the variables of the core.
    core: Square<f64>,
}

/// Some columns of the inverse, one in each lane, in the rows that are not eliminated before them.
pub struct Block<'a> {
    pub columns: &'a [usize],
    pub rows: &'a [usize],
    /// One for each of the rows.
    pub values: &'a [Row],
    place: &'a [usize],
}

impl Block<'_> {
    /// `None` if variable `i` is eliminated before the lane's column, so that each pair is met once.
    #[inline(always)]
    pub fn entry(&self, i: usize, lane: usize) -> Option<f64> {
        let position = self.place[i].checked_sub(self.place.len() - self.rows.len())?;
        (position >= lane).then(|| self.values[position][lane])
    }
}

impl SparseInverse {
    pub fn new(factor: SparseFactor, runtime: &Runtime) -> Result<Self> {
        let SparseFactor { order, place, columns, core } = factor;
        Ok(Self { order, place, columns, core: core.inverse(runtime)? })
    }

    pub fn block_count(&self) -> usize {
        self.order.len().div_ceil(BLOCK)
    }

    pub fn block_storage(&self) -> Aligned<f64> {
        Aligned::zeros(self.order.len() * BLOCK)
    }

    pub fn block<'s>(&'s self, index: usize, storage: &'s mut [f64]) -> Block<'s> {
        let rows = &self.order[index * BLOCK..];
        let columns = &rows[..rows.len().min(BLOCK)];
        let values = &self.solve(columns, index * BLOCK, storage)[index * BLOCK..];
        Block { columns, rows, values, place: &self.place }
    }

    /// Solves for up to [`BLOCK`] columns, from row `from` on in elimination order, where no column comes before
    /// `from`. Entry `(i, columns[lane])` is `block[place[i]][lane]`.
    fn solve<'s>(&self, columns: &[usize], from: usize, storage: &'s mut [f64]) -> &'s [Row] {
        let Self { place, columns: SparseColumns { diagonal, below }, .. } = self;
        let (block, core_start) = (pulp::as_arrays_mut::<BLOCK, _>(storage).0, diagonal.len());
        // Rows count as zero until they are reached, which spares a pass to clear them.
        let mut reached = vec![false; place.len()];
        for (lane, &column) in columns.iter().enumerate() {
            (reached[place[column]], block[place[column]]) = (true, [0.0; BLOCK]);
            block[place[column]][lane] = 1.0;
        }
        vectorised(
            #[inline(always)]
            || {
                for j in from..core_start {
                    if reached[j] {
                        let row = scaled(block[j], 1.0 / diagonal[j]);
                        block[j] = row;
                        for &(i, value) in &below[j] {
                            if !std::mem::replace(&mut reached[i as usize], true) {
                                block[i as usize] = [0.0; BLOCK];
                            }
                            add(&mut block[i as usize], -value, &row);
                        }
                    }
                }
                self.solve_core(&mut block[core_start..], &reached[core_start..]);
                for j in (from..core_start).rev() {
                    let mut row = if reached[j] { block[j] } else { [0.0; BLOCK] };
                    for &(i, value) in &below[j] {
                        add(&mut row, -value, &block[i as usize]);
                    }
                    block[j] = scaled(row, 1.0 / diagonal[j]);
                }
            },
        );
        block
    }

    /// Multiplies the core's rows by its inverse. Few of them have been reached.
    #[inline(always)]
    fn solve_core(&self, rows: &mut [Row], reached: &[bool]) {
        let sources: Vec<(usize, Row)> = (0..rows.len()).filter(|&k| reached[k]).map(|k| (k, rows[k])).collect();
        rows.fill([0.0; BLOCK]);
        for sources in sources.chunks(16) {
            for (i, row) in rows.iter_mut().enumerate() {
                let mut sum = *row;
                for (k, source) in sources {
                    add(&mut sum, self.core[(i, *k)], source);
                }
                *row = sum;
            }
        }
    }

    /// Writes the whole inverse, exactly symmetric.
    pub fn write(&self, mut inverse: MatMut<f64>, runtime: &Runtime) -> Result<()> {
        let variables: Vec<usize> = (0..self.order.len()).collect();
        let (mut panels, mut rest) = (Vec::new(), inverse.as_mut());
        for columns in variables.chunks(BLOCK) {
            let (panel, after) = rest.split_at_col_mut(columns.len());
            panels.push((columns, panel));
            rest = after;
        }
        let mut scratch = runtime.scratch(|| self.block_storage());
        runtime.distribute(&mut scratch, panels.into_iter(), |storage, (columns, mut panel)| {
            let block = self.solve(columns, 0, storage);
            for (i, &place) in self.place.iter().enumerate().skip(columns[0]) {
                (0..columns.len()).for_each(|lane| panel[(i, lane)] = block[place][lane]);
            }
            Ok(())
        })?;
        mirror_lower_checked(inverse, runtime)
    }
}

/// Entries decay along a long chain, and are flushed before they become subnormal. That is safe at unit scale.
#[inline(always)]
fn scaled(mut row: Row, factor: f64) -> Row {
    for value in &mut row {
        *value = (*value * factor).flush();
    }
    row
}

#[inline(always)]
fn add(row: &mut Row, factor: f64, other: &Row) {
    for lane in 0..BLOCK {
        row[lane] += factor * other[lane];
    }
}
