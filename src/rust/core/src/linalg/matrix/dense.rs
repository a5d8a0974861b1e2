//! Dense storage that starts on a cache line and is padded with zeros, so that vector code needs no remainder loop.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use faer::{MatMut, MatRef};

use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, vectorised};

pub fn padded(size: usize) -> usize {
    size.next_multiple_of(LANES)
}

pub struct Aligned<T> {
    storage: Vec<T>,
    offset: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(size: usize) -> Self {
        let mut storage = memory::zeros::<T>(padded(size) + LANES);
        let offset = storage.as_ptr().align_offset(64).min(LANES);
        storage.truncate(offset + padded(size));
        Self { storage, offset }
    }

    pub fn copy_of(values: &[T]) -> Self {
        let mut copy = Self::zeros(values.len());
        copy[..values.len()].copy_from_slice(values);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.offset..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.offset..]
    }
}

/// A square matrix, stored by padded columns.
pub struct Square<T> {
    values: Aligned<T>,
    size: usize,
    stride: usize,
}

impl<T: Real> Square<T> {
    pub fn zeros(size: usize) -> Self {
        Self { values: Aligned::zeros(padded(size) * size), size, stride: padded(size) }
    }

    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut matrix = Self::zeros(size);
        for (j, column) in matrix.columns_mut().enumerate() {
            column[..size].iter_mut().enumerate().for_each(|(i, value)| *value = entry(i, j));
        }
        matrix
    }

    /// A copy in the precision `U`.
    pub fn convert<U: Real>(&self) -> Square<U> {
        let mut copy = Square::zeros(self.size);
        vectorised(
            #[inline(always)]
            || {
                for (target, source) in copy.values.iter_mut().zip(self.values.iter()) {
                    *target = U::narrow(source.widen()).flush();
                }
            },
        );
        copy
    }

    /// Becomes `source[indices, indices]`, in the storage that it has. The padding is left with stale numbers.
    pub fn gather(&mut self, source: &Self, indices: &[u32]) {
        (self.size, self.stride) = (indices.len(), padded(indices.len()));
        for (column, &j) in self.columns_mut().zip(indices) {
            let source = source.column(j as usize);
            for (value, &i) in column.iter_mut().zip(indices) {
                *value = source[i as usize];
            }
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The padded length of a column.
    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[j * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.values[j * self.stride..][..self.stride]
    }

    pub fn columns_mut(&mut self) -> std::slice::ChunksExactMut<'_, T> {
        self.values[..self.stride * self.size].chunks_exact_mut(self.stride.max(1))
    }

    /// All the padded columns, end to end.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Copies `count` columns from `first` on into the matching rows of the other columns.
    pub fn mirror_columns(&mut self, first: usize, count: usize) {
        let (size, stride) = (self.size, self.stride);
        let (before, rest) = self.values[..size * stride].split_at_mut(first * stride);
        let (columns, after) = rest.split_at_mut(count * stride);
        for (others, offset) in [(before, 0), (after, first + count)] {
            for (i, target) in (offset..).zip(others.chunks_exact_mut(stride)) {
                for (n, value) in target[first..first + count].iter_mut().enumerate() {
                    *value = columns[n * stride + i];
                }
            }
        }
    }

    pub fn add_to_diagonal(&mut self, amount: T) {
        (0..self.size).for_each(|j| self[(j, j)] += amount);
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.values, self.stride, self.size).subrows(0, self.size)
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(&mut self.values, self.stride, self.size).subrows_mut(0, self.size)
    }
}

impl<T: Real> Clone for Square<T> {
    fn clone(&self) -> Self {
        Self { values: Aligned::copy_of(&self.values), ..*self }
    }
}

impl<T> Index<(usize, usize)> for Square<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.values[j * self.stride + i]
    }
}

impl<T> IndexMut<(usize, usize)> for Square<T> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.values[j * self.stride + i]
    }
}
