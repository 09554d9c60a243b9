//! The time and the peak memory of a whole process.
//!
//! The system gives one peak for all of a process's children, and starts a child's count from its parent's size. So
//! each run has a small parent of its own: this program again, started with [`WATCH`].

use std::ffi::{OsStr, OsString};
use std::io;
use std::process::{Command, Output};
use std::time::Instant;

use serde::{Deserialize, Serialize};

/// The first argument of a copy of this program that watches one command.
pub const WATCH: &str = "--watch-command";

/// A run that takes this many seconds is not repeated.
const LONG: f64 = 3.0;

/// What a process did, and what it took.
#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub seconds: f64,
    /// The peak resident size, where the system tells.
    pub megabytes: Option<f64>,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the command as this process's only child, and prints its [`Run`].
pub fn watch(command: &[OsString]) -> io::Result<()> {
    let start = Instant::now();
    let Output { status, stdout, stderr } = Command::new(&command[0]).args(&command[1..]).output()?;
    let seconds = start.elapsed().as_secs_f64();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let run = Run { seconds, megabytes: peak_of_children(), status: status.code(), stdout, stderr };
    Ok(serde_json::to_writer(io::stdout().lock(), &run)?)
}

#[cfg(unix)]
fn peak_of_children() -> Option<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let unit = if cfg!(target_vendor = "apple") { 1.0 } else { 1024.0 };
    Some(getrusage(UsageWho::RUSAGE_CHILDREN).ok()?.max_rss() as f64 * unit / 1e6)
}

#[cfg(not(unix))]
fn peak_of_children() -> Option<f64> {
    None
}

/// The run of median time, out of `runs`.
pub fn measure(command: &[&OsStr], runs: usize) -> io::Result<Run> {
    let mut all = Vec::<Run>::new();
    while all.len() < runs && all.iter().all(|run| run.seconds < LONG) {
        let output = Command::new(std::env::current_exe()?).arg(WATCH).args(command).output()?;
        if !output.status.success() {
            let why = String::from_utf8_lossy(&output.stderr);
            return Err(io::Error::other(format!("cannot run {}: {why}", command[0].display())));
        }
        all.push(serde_json::from_slice(&output.stdout)?);
    }
    Ok(median(all))
}

/// The middle run by time, or the slower of the two in the middle.
pub fn median(mut runs: Vec<Run>) -> Run {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}
