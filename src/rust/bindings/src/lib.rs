//! Converts R's arguments, calls `glassox-core`, and converts back.
//!
//! R leaves a function by a jump when it meets an error or an interrupt, and a jump skips destructors. extendr's `Robj`
//! and `#[extendr]` can meet one whenever they allocate, so R's objects are held through [`jumps`] instead.
//!
//! Each module uses only those listed after it.

mod routines;

mod session;

mod values;

mod arguments;

mod jumps;

mod clock;

use extendr_api::metadata::{Arg, Func, Metadata};
use extendr_ffi::{DllInfo, SEXP};
use glassox_core::Host;

use arguments::{List, Object};

/// The one function that R calls: see `R/native-call.R`.
unsafe extern "C" fn run_routine(routine: SEXP, arguments: SEXP, threads: SEXP, progress: SEXP) -> SEXP {
    // SAFETY: this is R's thread, and R keeps the arguments of `.Call()` until it returns.
    unsafe {
        let [routine, arguments, threads] = [&routine, &arguments, &threads].map(|given| Object::new(given));
        jumps::enter(progress, || {
            let work =
                |host: Host| routines::run(routine.text().expect("a routine has a name"), &List::new(arguments), host);
            session::guarded(threads, work).into_kept()
        })
    }
}

/// # Safety
/// `dll` is what R gave to `R_init_glassox()`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glassox_register(dll: *mut DllInfo) {
    let argument = |name| Arg { name, arg_type: "SEXP", default: None };
    let name = "run_routine";
    let function = Func {
        doc: "",
        rust_name: name,
        mod_name: name,
        r_name: name,
        c_name: "wrap__run_routine",
        args: ["routine", "arguments", "threads", "progress"].map(argument).into(),
        return_type: "SEXP",
        func_ptr: run_routine as *const u8,
        hidden: false,
        invisible: None,
    };
    let metadata = Metadata { name: "glassox", functions: vec![function], impls: Vec::new() };
    // SAFETY: the function takes as many arguments as are listed.
    unsafe { extendr_api::register_call_methods(dll, metadata) }
}
