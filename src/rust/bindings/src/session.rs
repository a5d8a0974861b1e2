//! What keeps the R session safe during a call: polling for interrupts, and catching panics.

use std::alloc::System;
use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::*;
use glassox_core::Host;
use memory::{Cushioned, Shortage};

#[global_allocator]
static ALLOCATOR: Cushioned<System> = Cushioned::new(System);

struct Poll<'a>(&'a Function);

// SAFETY: `Host` runs its callback only on the thread that called the core, which is R's own.
unsafe impl Sync for Poll<'_> {}

impl Poll<'_> {
    /// extendr evaluates the call in a top-level context, so no R error or interrupt can jump over Rust frames.
    fn should_go_on(&self, done: f64) -> bool {
        self.0.call(pairlist!(done)).is_ok_and(|answer| answer.as_bool() == Some(true))
    }
}

/// Runs `work`. If it is interrupted or panics, gives a string of class `native_stop`: empty, or the panic's message.
pub fn guarded(threads: f64, poll: &Function, work: impl FnOnce(Host) -> glassox_core::Result<Robj>) -> Robj {
    let poll = Poll(poll);
    let host = Host { threads: threads as usize, poll: &|done| poll.should_go_on(done) };
    let prepared = || ALLOCATOR.prepare().map_or_else(|shortage| memory::fail(shortage.bytes), |()| work(host));
    let message = match catch_unwind(AssertUnwindSafe(prepared)) {
        Ok(Ok(result)) => return result,
        Ok(Err(glassox_core::Error::Interrupted)) => String::new(),
        Ok(Err(error)) => format!("{error:?}"),
        Err(panic) if panic.is::<Shortage>() => "out of memory".into(),
        Err(panic) => {
            let literal = panic.downcast_ref::<&str>().map(|text| text.to_string());
            literal.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_else(|| "a panic".into())
        }
    };
    let mut stop = Robj::from(message);
    stop.set_class(["native_stop"]).expect("a string can have a class");
    stop
}
