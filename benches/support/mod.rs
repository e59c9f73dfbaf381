//! Measuring CPU time and memory, which other work on the machine disturbs less than it does the clock.

use std::io;
use std::process::Command;

/// What a process has used.
#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time together.
    pub seconds: f64,
    pub megabytes: f64,
}

/// Runs a command to its end. Its exit status is no concern, since a sentence without a parse sets it.
#[cfg(unix)]
pub fn run(command: &mut Command) -> io::Result<Usage> {
    let child = command.spawn()?.id() as libc::pid_t;
    // SAFETY: `rusage` is plain numbers, and `wait4` writes only through the two pointers, which are valid.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        if libc::wait4(child, &mut 0, 0, &mut usage) != child {
            return Err(io::Error::last_os_error());
        }
        usage
    };
    let seconds = [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(Usage { seconds: seconds.iter().sum(), megabytes: usage.ru_maxrss as f64 * unit / 1e6 })
}

#[cfg(not(unix))]
pub fn run(_: &mut Command) -> io::Result<Usage> {
    Err(io::Error::other("a process's CPU time is measured only on Unix"))
}

/// The run that took the least CPU time.
pub fn best_of(runs: usize, mut once: impl FnMut() -> io::Result<Usage>) -> io::Result<Usage> {
    (1..runs).try_fold(once()?, |best, _| once().map(|next| if next.seconds < best.seconds { next } else { best }))
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// Tables are printed in Markdown, ready for the manual.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
