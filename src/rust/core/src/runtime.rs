//! Threads, interruption and progress.
//!
//! Each call starts its own threads, so none outlives it and `fork()` finds nothing to break. No result of the
//! functions here depends on the number of threads. A path does: it has a lane for each thread, and each lane has its own
//! warm starts. So one and two threads give the same bits, and more agree only to the tolerance.
//!
//! A "share" is always a part of the whole call's progress.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::error::{Error, Result};

const POLL_EVERY: Duration = Duration::from_millis(25);
/// Below this many matrix entries, a pool of threads costs more than it saves.
const ENTRIES_FOR_POOL: usize = 10_000;
/// The same for one thread that works beside the caller.
const ENTRIES_FOR_HELPER: usize = 2_500;
/// From here on, there can be a long time between two checks.
const ENTRIES_FOR_LONG_STEPS: usize = 1_000_000;
/// More threads than this are started only if there are as many cores.
const MOST_THREADS: usize = 64;
/// Progress is counted in whole parts, so that threads can add to it.
const PROGRESS_PARTS: f64 = 1e12;

/// What the caller allows.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub threads: usize,
    /// Gets the share of the work that is done, and returns false to stop. Only the calling thread runs it.
    pub poll: &'a (dyn Fn(f64) -> bool + Sync),
}

impl Default for Host<'_> {
    fn default() -> Self {
        Self { threads: 1, poll: &|_| true }
    }
}

pub struct Runtime<'a> {
    host: Host<'a>,
    /// `None` if a pool does the work.
    caller: Option<Caller>,
    stopped: AtomicBool,
    progress: AtomicU64,
}

/// The calling thread, when it works and polls in turn.
struct Caller {
    id: ThreadId,
    polled: Mutex<Instant>,
    /// It reads the clock on one check in this many, a power of two.
    stride: u32,
    /// How many threads [`Runtime::side_by_side`] may still start.
    helpers: AtomicUsize,
}

thread_local! {
    static CHECKS: Cell<u32> = const { Cell::new(0) };
}

impl Host<'_> {
    /// Runs `work`, and polls meanwhile. The part of it that threads can share touches about `entries` matrix entries.
    pub(crate) fn run<R: Send>(self, entries: usize, work: impl FnOnce(&Runtime) -> R + Send) -> R {
        let runtime = |caller| Runtime { host: self, caller, stopped: false.into(), progress: 0.into() };
        let threads = self.usable_threads();
        let mut work = Some(work);
        let pool_size = if threads > 1 && entries >= ENTRIES_FOR_POOL { memory::room_for_threads(threads) } else { 0 };
        if pool_size > 1 {
            let runtime = runtime(None);
            let pooled = rayon::ThreadPoolBuilder::new()
                .num_threads(pool_size)
                .stack_size(memory::STACK_BYTES)
                .build_scoped(|thread| thread.run(), |pool| work.take().and_then(|work| runtime.supervise(pool, work)));
            if let Ok(Some(result)) = pooled {
                return result;
            }
        }
        // The work is small, or the system has no threads to give.
        memory::prepare_thread();
        let work = work.expect("work that has started returns or panics");
        let helpers = if entries < ENTRIES_FOR_POOL { threads - 1 } else { 0 };
        let stride = if entries < ENTRIES_FOR_LONG_STEPS { 16 } else { 1 };
        let (id, polled) = (thread::current().id(), Instant::now().into());
        work(&runtime(Some(Caller { id, polled, stride, helpers: helpers.into() })))
    }

    fn usable_threads(self) -> usize {
        if self.threads <= MOST_THREADS {
            return self.threads.max(1);
        }
        self.threads.min(thread::available_parallelism().map_or(1, usize::from).max(MOST_THREADS))
    }
}

/// Stops the other threads if this one unwinds, so that a failure is not kept waiting for them.
struct StopOnUnwind<'a>(&'a AtomicBool);

impl Drop for StopOnUnwind<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Relaxed);
        }
    }
}

impl Runtime<'_> {
    fn supervise<R: Send>(&self, pool: &rayon::ThreadPool, work: impl FnOnce(&Self) -> R + Send) -> Option<R> {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                rayon::broadcast(|_| memory::prepare_thread());
                drop(sender.send(work(self)));
            });
            // If the work panicked, the scope passes that on.
            self.wait_for(&receiver)
        })
    }

    /// Polls until there is a message, or nobody is left to send one.
    fn wait_for<R>(&self, receiver: &Receiver<R>) -> Option<R> {
        loop {
            match receiver.recv_timeout(POLL_EVERY) {
                Err(RecvTimeoutError::Timeout) => self.poll(),
                ended => return ended.ok(),
            }
        }
    }

    fn poll(&self) {
        let done = (self.progress.load(Relaxed) as f64 / PROGRESS_PARTS).min(1.0);
        if !self.stopped.load(Relaxed) && !(self.host.poll)(done) {
            self.stopped.store(true, Relaxed);
        }
    }

    /// The calling thread, if this is it.
    fn on_caller(&self) -> Option<&Caller> {
        self.caller.as_ref().filter(|caller| caller.id == thread::current().id())
    }

    fn poll_if_due(&self) {
        let polled = self.on_caller().and_then(|caller| caller.polled.try_lock().ok());
        if let Some(mut polled) = polled.filter(|polled| polled.elapsed() > POLL_EVERY) {
            self.poll();
            *polled = Instant::now();
        }
    }

    /// Fails once the caller has asked to stop. Every long loop calls this.
    pub fn check(&self) -> Result<()> {
        memory::check();
        let count = || CHECKS.with(|checks| checks.replace(checks.get().wrapping_add(1)));
        if self.caller.as_ref().is_some_and(|caller| count() & (caller.stride - 1) == 0) {
            self.poll_if_due();
        }
        if self.stopped.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Records that another `share` of the whole call is done.
    pub fn advance(&self, share: f64) {
        self.progress.fetch_add((share * PROGRESS_PARTS) as u64, Relaxed);
    }

    fn threads(&self) -> usize {
        if self.caller.is_some() { 1 } else { rayon::current_num_threads() }
    }

    /// Applies `task` to each item, in parallel, starting them in order. Results keep the order of the items.
    pub fn map<I: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator + Send>,
        task: impl Fn(I) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let items = items.into_iter();
        let workers = self.threads().min(items.len());
        if workers > 1 {
            return self.deal(items, task, |work| (0..workers).into_par_iter().for_each(|_| work()));
        }
        let mut results = memory::with_capacity(items.len());
        for item in items {
            self.check()?;
            results.push(task(item)?);
        }
        Ok(results)
    }

    /// As [`Runtime::map`], for tasks that last for most of the call and touch about `entries` matrix entries in all.
    /// They are shared even if the call is too small for a pool: threads then start here, and the caller works too.
    pub fn side_by_side<I: Send, R: Send>(
        &self,
        entries: usize,
        items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator + Send>,
        task: impl Fn(I) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let items = items.into_iter();
        let worthwhile = items.len().min(entries / ENTRIES_FOR_HELPER).saturating_sub(1);
        let Some(caller) = self.on_caller().filter(|_| worthwhile > 0) else { return self.map(items, task) };
        let allowed = caller.helpers.swap(0, Relaxed);
        let helpers = memory::room_for_threads(allowed.min(worthwhile));
        let results = self.deal(items, task, |work| self.work_with_helpers(helpers, work));
        caller.helpers.store(allowed, Relaxed);
        results
    }

    fn work_with_helpers(&self, helpers: usize, work: &(dyn Fn() + Sync)) {
        let (sender, receiver) = channel();
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, helpers) {
                let help = move || {
                    let outcome = catch_unwind(AssertUnwindSafe(|| {
                        memory::prepare_thread();
                        work();
                    }));
                    drop(outcome.map_err(|payload| sender.send(payload)));
                };
                // If the system has no thread to give, the others do its part.
                drop(thread::Builder::new().stack_size(memory::STACK_BYTES).spawn_scoped(scope, help));
            }
            work();
            if let Some(payload) = self.wait_for(&receiver) {
                self.stopped.store(true, Relaxed);
                resume_unwind(payload);
            }
        });
    }

    /// `on_threads` gets a function that takes items from a queue until it is empty, and runs it on several threads.
    fn deal<I: Send, R: Send>(
        &self,
        items: impl ExactSizeIterator<Item = I> + Send,
        task: impl Fn(I) -> Result<R> + Sync,
        on_threads: impl FnOnce(&(dyn Fn() + Sync)),
    ) -> Result<Vec<R>> {
        let mut outcomes = memory::collect((0..items.len()).map(|_| None));
        let queue = Mutex::new(items.zip(&mut outcomes));
        on_threads(&|| {
            let _guard = StopOnUnwind(&self.stopped);
            for (item, outcome) in std::iter::from_fn(|| queue.lock().ok()?.next()) {
                *outcome = Some(self.check().and_then(|()| task(item)));
            }
        });
        drop(queue);
        let mut results = memory::with_capacity(outcomes.len());
        for outcome in outcomes {
            results.push(outcome.expect("every item is taken")?);
        }
        Ok(results)
    }

    /// Runs two tasks, side by side if a thread is free.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.threads() > 1 { rayon::join(first, second) } else { (first(), second()) }
    }

    /// Scratch space for [`Runtime::distribute`]: one for each thread.
    pub fn scratch<S>(&self, make: impl Fn() -> S) -> Vec<S> {
        (0..self.threads()).map(|_| make()).collect()
    }

    /// Deals the items out to as many threads as there are `scratch` spaces.
    pub fn distribute<S: Send, I: Send>(
        &self,
        scratch: &mut [S],
        items: impl Iterator<Item = I> + Send,
        task: impl Fn(&mut S, I) -> Result<()> + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(items);
        let work = |scratch: &mut S| {
            let _guard = StopOnUnwind(&self.stopped);
            std::iter::from_fn(|| queue.lock().ok()?.next()).try_for_each(|item| {
                self.check()?;
                task(scratch, item)
            })
        };
        match scratch {
            [only] => work(only),
            _ => scratch.par_iter_mut().try_for_each(work),
        }
    }
}
