//! Dense storage that starts on a cache line and is padded with zeros, so that vector code needs no remainder loop.

use std::any::Any;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range};
use std::slice::ChunksExactMut;

use faer::{MatMut, MatRef};

use crate::error::Result;
use crate::linalg::real::Real;
use crate::linalg::simd::{LANES, vectorised};
use crate::runtime::Runtime;

/// Smaller matrices are not worth sharing among threads.
const SHARED_FROM: usize = 256;
const COLUMNS_PER_TASK: usize = 64;

pub fn padded(size: usize) -> usize {
    size.next_multiple_of(LANES)
}

pub struct Aligned<T> {
    storage: Vec<T>,
    offset: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(size: usize) -> Self {
        let length = padded(size) + LANES;
        // The system's way to zeroed memory passes by its cache of small blocks.
        let mut storage =
            if length <= 256 { std::hint::black_box(Vec::with_capacity(length)) } else { memory::zeros(length) };
        storage.resize(length, T::ZERO);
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

    /// In single precision, with no copy if it is so already.
    pub fn into_single(self) -> Square<f32> {
        let any: Box<dyn Any> = Box::new(self);
        any.downcast()
            .map_or_else(|any| any.downcast::<Self>().expect("it is of its own type").convert(), |single| *single)
    }

    /// Becomes `source[indices, indices]`, in the storage that it has. The source is symmetric, and only half of it is
    /// read, as each entry may miss the cache. The padding is left with stale numbers.
    pub fn gather(&mut self, source: &Self, indices: &[u32]) {
        (self.size, self.stride) = (indices.len(), padded(indices.len()));
        // Four columns at a time need the indices and their checks only once, and their rows are written together.
        let (stride, (groups, rest)) = (self.stride, pulp::as_arrays::<4, _>(indices));
        let mut later = &mut self.values[..stride * indices.len()];
        for (first, group) in (0..).step_by(4).zip(groups) {
            let [p, q, r, s] = group.map(|j| source.column(j as usize));
            let own;
            (own, later) = later.split_at_mut(4 * stride);
            let mut targets = own.chunks_exact_mut(stride);
            let [a, b, c, d] = std::array::from_fn(|_| &mut targets.next().expect("there are four")[first..]);
            for (n, i) in group.map(|i| i as usize).into_iter().enumerate() {
                (a[n], b[n], c[n], d[n]) = (p[i], q[i], r[i], s[i]);
            }
            let below = a[4..].iter_mut().zip(&mut b[4..]).zip(c[4..].iter_mut().zip(&mut d[4..]));
            for ((&i, row), ((a, b), (c, d))) in indices[first + 4..].iter().zip(later.chunks_mut(stride)).zip(below) {
                let entries = [p[i as usize], q[i as usize], r[i as usize], s[i as usize]];
                [*a, *b, *c, *d] = entries;
                row[first..first + 4].copy_from_slice(&entries);
            }
        }
        for (&j, column) in rest.iter().zip(later.chunks_mut(stride.max(1))) {
            let targets = column[4 * groups.len()..].iter_mut();
            targets.zip(rest).for_each(|(value, &i)| *value = source[(i as usize, j as usize)]);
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

    pub fn columns_mut(&mut self) -> ChunksExactMut<'_, T> {
        self.values[..self.stride * self.size].chunks_exact_mut(self.stride.max(1))
    }

    /// Shares out runs of columns: `change` gets the index of the first, and the columns. Gives what it returns.
    pub fn update_columns<R: Send>(
        &mut self,
        runtime: &Runtime,
        change: impl Fn(usize, ChunksExactMut<T>) -> R + Sync,
    ) -> Result<Vec<R>> {
        let stride = self.stride.max(1);
        self.update_runs(runtime, |first, values| change(first, values.chunks_exact_mut(stride)))
    }

    /// The same, with each run as a matrix.
    pub fn update_panels(&mut self, runtime: &Runtime, change: impl Fn(usize, MatMut<T>) + Sync) -> Result<()> {
        let (size, stride) = (self.size, self.stride.max(1));
        self.update_runs(runtime, |first, values| {
            let count = values.len() / stride;
            change(first, MatMut::from_column_major_slice_mut(values, stride, count).subrows_mut(0, size));
        })
        .map(drop)
    }

    fn update_runs<R: Send>(
        &mut self,
        runtime: &Runtime,
        task: impl Fn(usize, &mut [T]) -> R + Sync,
    ) -> Result<Vec<R>> {
        let count = if self.size < SHARED_FROM { SHARED_FROM } else { COLUMNS_PER_TASK };
        let runs = self.values[..self.stride * self.size].chunks_mut(count * self.stride.max(1));
        runtime.map(runs.enumerate(), |(n, values)| Ok(task(n * count, values)))
    }

    /// Sets each of these columns and its row to `column(n)`, where `n` counts from zero. They must agree where they meet.
    pub fn replace_columns<'a>(
        &mut self,
        columns: Range<usize>,
        column: impl Fn(usize) -> &'a [T] + Sync,
        runtime: &Runtime,
    ) -> Result<()> {
        let (size, stride) = (self.size, self.stride);
        let write_rows = |first: usize, values: &mut [T]| {
            for start in columns.clone().step_by(LANES) {
                let count = LANES.min(columns.end - start);
                let source =
                    |n: usize| &column(start - columns.start + n.min(count - 1))[first..][..values.len() / stride];
                let sources: [&[T]; LANES] = std::array::from_fn(source);
                for (i, target) in values.chunks_exact_mut(stride).enumerate() {
                    // With a fixed count, the loop is unrolled.
                    if count == LANES {
                        target[start..][..LANES].iter_mut().zip(sources).for_each(|(value, from)| *value = from[i]);
                    } else {
                        target[start..][..count].iter_mut().zip(&sources).for_each(|(value, from)| *value = from[i]);
                    }
                }
            }
        };
        if size < 8 * SHARED_FROM {
            write_rows(0, &mut self.values[..stride * size]);
        } else {
            self.update_runs(runtime, write_rows)?;
        }
        columns.enumerate().for_each(|(n, j)| self.column_mut(j).copy_from_slice(column(n)));
        Ok(())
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
