//! Threads, interruption and progress.
//!
//! Each call has a pool of its own, so no thread outlives it and `fork()` finds nothing to break. Work is split in
//! ways that do not depend on the number of threads, so every count gives the same bits.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::error::{Error, Result};

const POLL_EVERY: Duration = Duration::from_millis(25);
/// Below this many matrix entries, starting threads costs more than they save.
const ENTRIES_FOR_THREADS: usize = 10_000;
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
    /// If the calling thread does the work itself: its count of checks, and when it last polled.
    caller: Option<(AtomicU64, Mutex<Instant>)>,
    stopped: AtomicBool,
    progress: AtomicU64,
}

impl Host<'_> {
    /// Runs `work`, which touches about `entries` matrix entries, and polls meanwhile.
    pub(crate) fn run<R: Send>(self, entries: usize, work: impl FnOnce(&Runtime) -> R + Send) -> R {
        let runtime = |caller| Runtime { host: self, caller, stopped: false.into(), progress: 0.into() };
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let mut work = Some(work);
        if entries >= ENTRIES_FOR_THREADS {
            let runtime = runtime(None);
            let threads = if self.threads > 2 { self.threads.min(cores().max(2)) } else { self.threads.max(1) };
            let pooled = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build_scoped(|thread| thread.run(), |pool| work.take().and_then(|work| runtime.supervise(pool, work)));
            if let Ok(Some(result)) = pooled {
                return result;
            }
        }
        // The work is small, or the system has no threads to give.
        let work = work.expect("work that has started returns or panics");
        work(&runtime(Some((0.into(), Mutex::new(Instant::now())))))
    }
}

impl Runtime<'_> {
    fn supervise<R: Send>(&self, pool: &rayon::ThreadPool, work: impl FnOnce(&Self) -> R + Send) -> Option<R> {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(self))));
            loop {
                match receiver.recv_timeout(POLL_EVERY) {
                    Err(RecvTimeoutError::Timeout) => self.poll(),
                    // If the work panicked, the scope passes that on.
                    ended => return ended.ok(),
                }
            }
        })
    }

    fn poll(&self) {
        let done = (self.progress.load(Relaxed) as f64 / PROGRESS_PARTS).min(1.0);
        if !self.stopped.load(Relaxed) && !(self.host.poll)(done) {
            self.stopped.store(true, Relaxed);
        }
    }

    /// Fails once the caller has asked to stop. Every long loop calls this.
    pub fn check(&self) -> Result<()> {
        memory::check();
        let due = self.caller.as_ref().filter(|(checks, _)| checks.fetch_add(1, Relaxed) % 16 == 15);
        let polled = due.and_then(|(_, polled)| polled.try_lock().ok());
        if let Some(mut polled) = polled.filter(|polled| polled.elapsed() > POLL_EVERY) {
            self.poll();
            *polled = Instant::now();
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
        let checked = |item| self.check().and_then(|()| task(item));
        if self.threads() == 1 || items.len() < 2 {
            return items.map(checked).collect();
        }
        let workers = self.threads().min(items.len());
        let queue = Mutex::new(items.enumerate());
        let next = || queue.lock().ok()?.next();
        let mut results: Vec<_> = (0..workers)
            .into_par_iter()
            .flat_map_iter(|_| std::iter::from_fn(next).map(|(position, item)| (position, checked(item))))
            .collect();
        results.sort_unstable_by_key(|&(position, _)| position);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Scratch space for [`Runtime::share`]: one for each thread.
    pub fn scratch<S>(&self, make: impl Fn() -> S) -> Vec<S> {
        (0..self.threads()).map(|_| make()).collect()
    }

    /// Shares the items among as many threads as there are `scratch` spaces.
    pub fn share<S: Send, I: Send>(
        &self,
        scratch: &mut [S],
        items: impl Iterator<Item = I> + Send,
        task: impl Fn(&mut S, I) -> Result<()> + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(items);
        let work = |scratch: &mut S| {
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
