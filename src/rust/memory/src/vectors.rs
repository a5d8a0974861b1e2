//! Counterparts of `vec!`, `collect` and the methods that grow a vector.

use std::alloc::{Layout, alloc_zeroed};

use bytemuck::Zeroable;

use crate::cushion::without_cushion;
use crate::obtain;

fn bytes_of<T>(length: usize) -> usize {
    length.saturating_mul(size_of::<T>())
}

/// Holds addresses for this many bytes, if the system gives them.
pub(crate) fn probe(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    without_cushion(|| block.try_reserve_exact(bytes)).ok()?;
    // An allocation that nothing reads may be optimised away.
    Some(std::hint::black_box(block))
}

/// Whether the system would give this many bytes now.
pub fn has_room(bytes: usize) -> bool {
    probe(bytes).is_some()
}

/// Linux often gives huge pages only when asked. They spare a large matrix most of its page faults and TLB misses.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes >= 2 * HUGE_PAGE {
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies inside the block, and the advice does not change what it holds. A refusal is harmless.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: *mut u8, _: usize) {}

/// As `vec![0; length]`: pages that are never written take no memory.
pub fn zeros<T: Zeroable>(length: usize) -> Vec<T> {
    const { assert!(size_of::<T>() > 0) };
    if length == 0 {
        return Vec::new();
    }
    obtain(bytes_of::<T>(length), || {
        let layout = Layout::array::<T>(length).ok()?;
        // SAFETY: the layout is not empty.
        let start = unsafe { alloc_zeroed(layout) }.cast::<T>();
        if !start.is_null() {
            prefer_huge_pages(start.cast(), layout.size());
        }
        // SAFETY: the global allocator gave room for exactly `length` values, and zero bytes are a valid `T`.
        (!start.is_null()).then(|| unsafe { Vec::from_raw_parts(start, length, length) })
    })
}

pub fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut values = Vec::new();
    obtain(bytes_of::<T>(capacity), || values.try_reserve_exact(capacity).ok());
    values
}

/// As `vec![value; length]`.
pub fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut values = with_capacity(length);
    values.resize(length, value);
    values
}

pub fn copy<T: Clone>(values: &[T]) -> Vec<T> {
    let mut copy = with_capacity(values.len());
    copy.extend_from_slice(values);
    copy
}

pub fn collect<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut values = Vec::new();
    values.append_all(items);
    values
}

pub trait Grow<T> {
    /// As `reserve`. After it, that many plain `push` calls allocate nothing.
    fn make_room(&mut self, more: usize);
    /// As `push`.
    fn append_one(&mut self, item: T);
    /// As `extend`.
    fn append_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> Grow<T> for Vec<T> {
    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        #[cold]
        fn grow<T>(values: &mut Vec<T>, more: usize) {
            let capacity = values.len().saturating_add(more).max(2 * values.capacity());
            obtain(bytes_of::<T>(capacity), || values.try_reserve(more).ok());
        }
        if self.capacity() - self.len() < more {
            grow(self, more);
        }
    }

    #[inline(always)]
    fn append_one(&mut self, item: T) {
        self.make_room(1);
        self.push(item);
    }

    #[inline]
    fn append_all(&mut self, items: impl IntoIterator<Item = T>) {
        let items = items.into_iter();
        let (fewest, most) = items.size_hint();
        self.make_room(fewest);
        if most.is_some_and(|most| most <= self.capacity() - self.len()) {
            self.extend(items);
        } else {
            items.for_each(|item| self.append_one(item));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shortage;

    fn refusal<R>(work: fn() -> R) -> Option<Shortage> {
        std::panic::catch_unwind(work).err()?.downcast_ref().copied()
    }

    #[test]
    fn an_impossible_request_unwinds_with_its_size() {
        assert_eq!(refusal(|| std::hint::black_box(zeros::<f64>(1 << 58))), Some(Shortage { bytes: 1 << 61 }));
        assert_eq!(refusal(|| zeros::<f64>(usize::MAX)), Some(Shortage { bytes: usize::MAX }));
        assert_eq!(refusal(|| collect(0..1_usize << 58)), Some(Shortage { bytes: 1 << 61 }));
        assert_eq!(refusal(|| crate::matrix(1 << 29, 1 << 29, |_, _| 0.0)), Some(Shortage { bytes: 1 << 61 }));
        assert!(has_room(1000) && !has_room(1 << 61));
    }

    #[test]
    fn vectors_hold_what_the_standard_ones_would() {
        for length in [0, 3, 1 << 20] {
            assert_eq!(zeros::<f64>(length), vec![0.0; length]);
            let odd = || (0..length).filter(|k| k % 2 == 1);
            assert_eq!(collect(odd()), odd().collect::<Vec<_>>());
        }
    }
}
