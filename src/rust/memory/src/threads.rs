//! What a thread takes without asking: its stack, a heap from the C library, and faer's buffer for matrix products.

use std::cell::Cell;
use std::sync::OnceLock;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::vectors::{has_room, probe};

pub const STACK_BYTES: usize = 2 << 20;
/// glibc maps twice the 64 MiB that it keeps for a thread's heap.
const HEAP_BYTES: usize = 128 << 20;

/// How many of `wanted` threads the system has addresses for. One that starts without them ends the process.
pub fn room_for_threads(wanted: usize) -> usize {
    let each = STACK_BYTES + HEAP_BYTES + product_buffer_bytes();
    let held: Vec<_> = (0..wanted).map_while(|_| probe(each)).collect();
    held.len()
}

/// Has faer allocate this thread's buffer now. It would do so in its first large product, where it cannot fail.
pub fn prepare_thread() {
    const SIDE: usize = 17;
    thread_local! {
        static IS_PREPARED: Cell<bool> = const { Cell::new(false) };
    }
    if IS_PREPARED.get() {
        return;
    }
    if !has_room(product_buffer_bytes()) {
        crate::fail(product_buffer_bytes());
    }
    let (zeros, mut product) = ([0.0; SIDE * SIDE], [0.0; SIDE * SIDE]);
    let factor = MatRef::from_column_major_slice(&zeros, SIDE, SIDE);
    matmul(
        MatMut::from_column_major_slice_mut(&mut product, SIDE, SIDE),
        Accum::Replace,
        factor,
        factor,
        1.0,
        Par::Seq,
    );
    IS_PREPARED.set(true);
}

/// A bound on that buffer. On x86-64 it is twice the size of all the machine's third-level caches, and mostly unused.
pub fn product_buffer_bytes() -> usize {
    const LEAST: usize = 32 << 20;
    static BYTES: OnceLock<usize> = OnceLock::new();
    let caches = || if cfg!(target_arch = "x86_64") { third_level_bytes().unwrap_or(LEAST) } else { 0 };
    *BYTES.get_or_init(|| LEAST.max(2 * caches()) + (1 << 20))
}

/// From Linux's description of the first processor's cache, and its list of processors.
fn third_level_bytes() -> Option<usize> {
    let read = |name: &str| std::fs::read_to_string(format!("/sys/devices/system/cpu/{name}")).ok();
    let size = read("cpu0/cache/index3/size")?.trim().strip_suffix('K')?.parse::<usize>().ok()? << 10;
    let sharing = count_listed(&read("cpu0/cache/index3/shared_cpu_list")?)?;
    Some(size * count_listed(&read("present")?)?.div_ceil(sharing))
}

/// The length of a list such as `0-3,8`.
fn count_listed(list: &str) -> Option<usize> {
    let length = |range: &str| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        Some(last.parse::<usize>().ok()?.checked_sub(first.parse().ok()?)? + 1)
    };
    list.trim().split(',').map(length).sum()
}

#[test]
fn lists_of_processors_are_counted() {
    assert_eq!(["0\n", "0-3,8,10-11\n", "3-1", ""].map(count_listed), [Some(1), Some(7), None, None]);
}
