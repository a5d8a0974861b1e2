//! The solvers under an allocator that runs out. It is global, so this is a program of its own, with one test.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use faer::Mat;
use glassox_core::{Covariance, Grid, Host, Method, Penalty, Problem, Route, Settings, solve_path};
use memory::{Cushioned, Shortage};

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static QUOTA: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Rationed;

// SAFETY: it passes each request on to the system, or refuses it.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let take = |used: usize| used.checked_add(layout.size()).filter(|&total| total <= QUOTA.load(SeqCst));
        let Ok(used) = IN_USE.fetch_update(SeqCst, SeqCst, take) else { return std::ptr::null_mut() };
        PEAK.fetch_max(used + layout.size(), SeqCst);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), SeqCst);
        unsafe { System.dealloc(start, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Cushioned<Rationed> = Cushioned::new(Rationed);

/// The result of `work` if it has `room` more bytes, and the most that it took.
fn with_room<R>(room: usize, work: impl FnOnce() -> R) -> (Option<R>, usize) {
    ALLOCATOR.prepare();
    let before = IN_USE.load(SeqCst);
    PEAK.store(before, SeqCst);
    QUOTA.store(before.saturating_add(room), SeqCst);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    QUOTA.store(usize::MAX, SeqCst);
    let result = outcome.map_err(|payload| assert!(payload.is::<Shortage>())).ok();
    (result, PEAK.load(SeqCst) - before)
}

#[test]
fn running_out_at_any_point_unwinds_and_leaks_nothing() {
    // faer's buffer for this thread stays, and must be no larger than we take it to be.
    let bound = memory::product_buffer_bytes();
    let before = IN_USE.load(SeqCst);
    memory::prepare_thread();
    assert!(IN_USE.load(SeqCst) - before <= bound);
    let before = IN_USE.load(SeqCst);
    drop(Mat::<f64>::ones(200, 200) * Mat::<f64>::ones(200, 200));
    assert!(IN_USE.load(SeqCst) - before < 1 << 20 || cfg!(not(target_arch = "x86_64")));

    let z = Mat::from_fn(30, 60, |i, j| ((i * j + i) as f64).sin() / 4.0 + (i as f64).cos() / 8.0);
    let problem = Problem { covariance: Covariance::FromData(z.as_ref()), penalty: Penalty::new(None, true) };
    ALLOCATOR.prepare();
    let before = IN_USE.load(SeqCst);
    let ways = [Method::Auto, Method::PGlasso, Method::DpGlasso].map(|method| (method, Route::Dense));
    for (method, route) in ways.into_iter().chain([(Method::Auto, Route::Sparse)]) {
        let solve = || {
            let settings = Settings { method, route, tolerance: 1e-6, ..Settings::default() };
            solve_path(&problem, Grid::Given(&[0.4, 0.3]), &settings, Host::default()).unwrap().points[1].objective
        };
        let expected = solve();
        let needed = with_room(usize::MAX, solve).1;
        let answers: Vec<_> = (0..=40).map(|step| with_room(needed * step / 39, solve).0).collect();
        assert!(answers[0].is_none() && answers[40].is_some());
        assert!(answers.into_iter().flatten().all(|objective| objective == expected));
    }
    ALLOCATOR.prepare();
    // The allowance is for the test harness, and is less than one matrix.
    assert!(IN_USE.load(SeqCst) < before + 8000, "memory has leaked");
}
