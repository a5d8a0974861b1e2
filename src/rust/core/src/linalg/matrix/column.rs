//! One sparse column.

use crate::linalg::real::Real;

/// The entries that are not zero, in no set order.
#[derive(Clone, Default)]
pub struct SparseColumn<T> {
    pub rows: Vec<u32>,
    pub values: Vec<T>,
}

impl<T: Real> SparseColumn<T> {
    pub fn from_entries(entries: impl Iterator<Item = (usize, f64)>) -> Self {
        memory::check();
        // A little room to grow spares most columns a second allocation.
        let count = entries.size_hint().1.unwrap_or(0);
        let mut column = Self { rows: Vec::with_capacity(count + 32), values: Vec::with_capacity(count + 32) };
        column.fill(count, entries.map(|(row, value)| (row as u32, T::narrow(value))));
        column
    }

    /// Becomes those of at most `count` entries that are not zero.
    #[inline(always)]
    pub fn fill(&mut self, count: usize, entries: impl Iterator<Item = (u32, T)>) {
        overwrite_nonzeros(&mut self.rows, &mut self.values, 0, count, entries);
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, T)> + '_ {
        self.rows.iter().zip(&self.values).map(|(&row, &value)| (row as usize, value))
    }

    #[inline(always)]
    pub fn dot(&self, dense: &[T]) -> T {
        // Adding four terms at a time shortens the chain of additions.
        let (rows, last_rows) = pulp::as_arrays::<4, _>(&self.rows);
        let (values, last_values) = pulp::as_arrays::<4, _>(&self.values);
        let mut sum = T::ZERO;
        for (rows, values) in rows.iter().zip(values) {
            let term = |n: usize| values[n] * dense[rows[n] as usize];
            sum += (term(0) + term(1)) + (term(2) + term(3));
        }
        for (&row, &value) in last_rows.iter().zip(last_values) {
            sum += value * dense[row as usize];
        }
        sum
    }

    pub fn get(&self, row: u32) -> T {
        self.rows.iter().position(|&other| other == row).map_or(T::ZERO, |n| self.values[n])
    }

    pub fn convert<U: Real>(&self) -> SparseColumn<U> {
        SparseColumn::from_entries(self.entries().map(|(row, value)| (row, value.widen())))
    }
}

/// Replaces what follows the `first` of the `rows` and `values` by those of at most `count` entries that are not zero.
#[inline(always)]
pub(super) fn overwrite_nonzeros<T: Real>(
    rows: &mut Vec<u32>,
    values: &mut Vec<T>,
    first: usize,
    count: usize,
    entries: impl Iterator<Item = (u32, T)>,
) {
    rows.resize(first + count, 0);
    values.resize(first + count, T::ZERO);
    let (new_rows, new_values, mut kept) = (&mut rows[first..][..count], &mut values[first..][..count], 0);
    // Which entries are zero is hard to predict, so there is no branch on it.
    for (row, value) in entries {
        (new_rows[kept], new_values[kept]) = (row, value);
        kept += usize::from(value != T::ZERO);
    }
    rows.truncate(first + kept);
    values.truncate(first + kept);
}
