//! What keeps the R session alive during a call: whatever goes wrong in Rust goes back as a value.

use std::alloc::System;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use glassox_core::{Host, Result};
use memory::{Cushioned, Shortage};

use crate::arguments::Object;
use crate::jumps::poll;
use crate::values::{TooLong, Value};

#[global_allocator]
static ALLOCATOR: Cushioned<System> = Cushioned::new(System);

/// The value of `work`, or a list of class `native_stop` that says why there is none: see `R/native-call.R`.
pub fn guarded(threads: Object, work: impl FnOnce(Host) -> Result<Value>) -> Value {
    let started = Instant::now();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        ALLOCATOR.prepare();
        work(Host { threads: threads.number().expect("`threads` is a number") as usize, poll: &poll })
    }));
    let reason = match outcome {
        Ok(Ok(result)) => return result,
        Ok(Err(error)) => ("fault", Value::text(&format!("{error:?}"))),
        Err(payload) => describe(payload.as_ref()),
    };
    Value::record([reason, ("seconds", Value::number(started.elapsed().as_secs_f64()))]).with_class("native_stop")
}

fn describe(payload: &dyn Any) -> (&'static str, Value) {
    if let Some(shortage) = payload.downcast_ref::<Shortage>() {
        return ("refused", Value::number(shortage.bytes as f64));
    }
    if let Some(TooLong(count)) = payload.downcast_ref() {
        return ("too_long", Value::number(*count as f64));
    }
    let message = payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref().map(String::as_str));
    ("fault", Value::text(message.unwrap_or("a panic")))
}
