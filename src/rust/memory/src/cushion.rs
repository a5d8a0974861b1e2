//! A global allocator that keeps some memory back for the allocations that must not fail.
//!
//! When the system refuses one of those, the allocator gives its cushion up and asks again. The work goes on for a
//! moment, until each thread reaches [`check`] and unwinds. The cushion is never written, so it takes only addresses.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// The cushion is the largest of these that leaves as much again for the work, or else the smallest.
const CUSHION_SIZES: [usize; 3] = [48 << 20, 12 << 20, 3 << 20];
/// How often a refused allocation is asked for again, a millisecond apart, while other threads unwind and free theirs.
const RETRIES: usize = 2000;

/// The size of the allocation that used the cushion up, or zero.
static REFUSED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Unwinds if the cushion has been used up. A loop that piles up small allocations must call this.
#[inline]
pub fn check() {
    match REFUSED.load(Relaxed) {
        0 => {}
        bytes => crate::fail(bytes),
    }
}

/// Runs `allocate`, which can cope with a refusal.
pub(crate) fn without_cushion<R>(allocate: impl FnOnce() -> R) -> R {
    MAY_FAIL.set(true);
    let made = allocate();
    MAY_FAIL.set(false);
    made
}

struct Cushion(*mut u8, Layout);

// SAFETY: the block is only ever freed, which any thread may do.
unsafe impl Send for Cushion {}

pub struct Cushioned<A> {
    system: A,
    cushion: Mutex<Option<Cushion>>,
}

impl<A: GlobalAlloc> Cushioned<A> {
    pub const fn new(system: A) -> Self {
        Self { system, cushion: Mutex::new(None) }
    }

    /// Call this before each piece of work. It forgets the last shortage, and unwinds if no cushion can be had.
    pub fn prepare(&self) {
        REFUSED.store(0, Relaxed);
        let mut cushion = self.cushion.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let smallest = CUSHION_SIZES[CUSHION_SIZES.len() - 1];
        for size in CUSHION_SIZES {
            if cushion.as_ref().is_some_and(|held| held.1.size() >= size) {
                return;
            }
            let for_the_work = if size > smallest { self.take(size) } else { None };
            let taken = self.take(size);
            self.release(for_the_work);
            if let Some(taken) = taken {
                self.release(cushion.replace(taken));
                return;
            }
        }
        drop(cushion);
        crate::fail(smallest)
    }

    fn take(&self, size: usize) -> Option<Cushion> {
        let layout = Layout::array::<u8>(size).expect("the size is small");
        // SAFETY: the layout is not empty. Without `black_box`, a block that is only freed may never be asked for.
        let start = std::hint::black_box(unsafe { self.system.alloc(layout) });
        (!start.is_null()).then_some(Cushion(start, layout))
    }

    fn release(&self, cushion: Option<Cushion>) {
        if let Some(Cushion(start, layout)) = cushion {
            // SAFETY: `take` had this block from the same allocator, with this layout.
            unsafe { self.system.dealloc(start, layout) }
        }
    }

    #[inline(always)]
    fn insist(&self, bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        let start = allocate();
        if start.is_null() { self.retry(bytes, &allocate) } else { start }
    }

    #[cold]
    fn retry(&self, bytes: usize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
        if MAY_FAIL.get() {
            return null_mut();
        }
        REFUSED.store(bytes, Relaxed);
        self.release(self.cushion.lock().map_or(None, |mut cushion| cushion.take()));
        for _ in 0..RETRIES {
            let start = allocate();
            if !start.is_null() {
                return start;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        null_mut()
    }
}

// SAFETY: every block comes from `system` and goes back to it with the caller's layout, and nothing here unwinds. A
// `realloc` that fails leaves its block as it was, so it may be repeated.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Cushioned<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.insist(layout.size(), || unsafe { self.system.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.insist(layout.size(), || unsafe { self.system.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.insist(size, || unsafe { self.system.realloc(start, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        unsafe { self.system.dealloc(start, layout) }
    }
}
