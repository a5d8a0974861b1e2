//! A clock for timings that other work on the machine should not lengthen.

/// The processor time that this thread has used, in seconds.
#[cfg(any(target_os = "linux", target_os = "macos"))]
pub fn thread_seconds() -> f64 {
    // SAFETY: a `timespec` is only integers, and the call writes to nothing else.
    let time = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time);
        time
    };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Elapsed seconds, on systems that have no fine clock for a thread.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub fn thread_seconds() -> f64 {
    static ORIGIN: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    ORIGIN.get_or_init(std::time::Instant::now).elapsed().as_secs_f64()
}
