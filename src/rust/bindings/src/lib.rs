//! Converts R's arguments, calls `glassox-core`, and converts back.
//!
//! Nothing here raises an R error, which would skip destructors: every failure goes back as a value.

mod arguments;
mod routines;
mod session;
mod values;

use extendr_api::prelude::*;

use arguments::Arguments;

#[extendr]
fn run_routine(routine: &str, arguments: List, threads: f64, poll: Function) -> Robj {
    session::guarded(threads, &poll, |host| {
        routines::run(routine, &Arguments::new(&arguments), host).map(values::Value::into_robj)
    })
}

extendr_module! {
    mod glassox;
    fn run_routine;
}
