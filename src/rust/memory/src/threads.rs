//! What a thread takes without asking: its stack, a heap from the C library, and faer's buffer for matrix products.

use std::cell::Cell;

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

/// A bound on that buffer, with a MiB for alignment. On x86-64 it is 4 MiB, since faer as we build it does not ask for
/// the size of the caches. Elsewhere it is the size of the second-level cache.
pub fn product_buffer_bytes() -> usize {
    (if cfg!(target_arch = "x86_64") { 4 << 20 } else { 32 << 20 }) + (1 << 20)
}
