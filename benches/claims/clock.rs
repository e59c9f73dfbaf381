//! The CPU time of work done in this process.

#[cfg(unix)]
fn now() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes only through the pointer, which is valid.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Here the time by the clock has to do.
#[cfg(not(unix))]
fn now() -> f64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_secs_f64())
}

/// The CPU time of `work`, without that of dropping its result.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = now();
    let _result = std::hint::black_box(work());
    now() - start
}
