//! Allocation that fails without ending the process, as Rust's own does.
//!
//! Whatever can be large is allocated by the functions here. They unwind with a [`Shortage`], which runs destructors
//! and needs no `Result` in the signatures on the way. The many small allocations rely on the [`Cushioned`] allocator.

mod cushion;
mod matrices;
mod threads;
mod vectors;

use std::panic::resume_unwind;

pub use bytemuck::Zeroable;
pub use cushion::{Cushioned, check};
pub use matrices::{matrix, resize_matrix, scratch};
pub use threads::{STACK_BYTES, prepare_thread, product_buffer_bytes, room_for_threads};
pub use vectors::{Grow, collect, copy, filled, has_room, with_capacity, zeros};

/// What a thread unwinds with when the system refuses memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortage {
    /// The size of the request that was refused.
    pub bytes: usize,
}

/// Unwinds with a [`Shortage`]. Unlike a panic, this prints nothing.
#[cold]
pub fn fail(bytes: usize) -> ! {
    resume_unwind(Box::new(Shortage { bytes }))
}

/// What `allocate` makes. It asks for about `bytes`, and gives `None` if they are refused.
fn obtain<R>(bytes: usize, allocate: impl FnOnce() -> Option<R>) -> R {
    check();
    cushion::without_cushion(allocate).unwrap_or_else(|| fail(bytes))
}
