//! The time and the peak memory of a whole process.
//!
//! The system gives one peak for all of a process's children, and starts a child's count from its parent's size. So
//! each run has a small parent of its own: this program again, started with [`WATCH`].

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use serde::{Deserialize, Serialize};

/// The first argument of a copy of this program that watches one command.
pub const WATCH: &str = "--watch-command";

/// The first argument of a copy of this program that plays a user of the library, or an editor.
pub const AS: &str = "--as-user-of";

/// A run that takes this many seconds is not repeated.
const LONG: f64 = 3.0;

/// What a process did, and what it took.
#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub seconds: f64,
    /// The peak resident size, where the system tells.
    pub megabytes: Option<f64>,
    /// Its time over that of the other build, if there is one.
    pub ratio: Option<f64>,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the command as this process's only child, and prints its [`Run`]. A file `input` is its standard input.
pub fn watch(command: &[&str]) -> io::Result<()> {
    let (input, start) = (File::open("input").map_or(Stdio::null(), Stdio::from), Instant::now());
    let Output { status, stdout, stderr } = Command::new(command[0]).args(&command[1..]).stdin(input).output()?;
    let seconds = start.elapsed().as_secs_f64();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let run = Run { seconds, megabytes: peak_of_children(), ratio: None, status: status.code(), stdout, stderr };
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

/// The run of median time, out of `runs`, in a folder. With an `other` command, the two take turns.
pub fn measure(folder: &Path, command: &[&OsStr], other: Option<&[&OsStr]>, runs: usize) -> io::Result<Run> {
    let once = |command: &[&OsStr]| {
        let output = Command::new(std::env::current_exe()?).arg(WATCH).args(command).current_dir(folder).output()?;
        if !output.status.success() {
            let why = String::from_utf8_lossy(&output.stderr);
            return Err(io::Error::other(format!("cannot run {}: {why}", command[0].display())));
        }
        Ok(serde_json::from_slice::<Run>(&output.stdout)?)
    };
    let (mut ours, mut theirs) = (Vec::<Run>::new(), Vec::new());
    while ours.len() < runs && ours.iter().all(|run| run.seconds < LONG) {
        ours.push(once(command)?);
        theirs.extend(other.map(once).transpose()?);
    }
    let run = median(ours);
    Ok(Run { ratio: other.map(|_| run.seconds / median(theirs).seconds), ..run })
}

/// The middle run by time, or the slower of the two in the middle.
pub fn median(mut runs: Vec<Run>) -> Run {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}
