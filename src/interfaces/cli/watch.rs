//! Runs a command again whenever one of its files is saved.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use super::{Failure, Outcome};

/// Polling sees every way to save a file, such as renaming another over it, and works on every file system.
const POLL: Duration = Duration::from_millis(100);

type Stamps = Vec<Option<(SystemTime, u64)>>;

fn stamps(files: &[PathBuf]) -> Stamps {
    files.iter().map(|file| file.metadata().and_then(|data| Ok((data.modified()?, data.len()))).ok()).collect()
}

/// Ends only when the output is closed, or the process is interrupted.
pub(super) fn rerun(files: impl Fn() -> Vec<PathBuf>, command: impl Fn() -> Outcome) -> Outcome {
    loop {
        let files = files();
        // Taken first, so that a save during the run counts.
        let before = stamps(&files);
        match command() {
            Ok(_) => {}
            Err(failure @ Failure::Input(_)) => _ = failure.report(),
            Err(failure) => return Err(failure),
        }
        writeln!(std::io::stderr(), "-- waiting for a change; Ctrl-C stops\n")?;
        // A save is over when two looks agree.
        let mut last = before.clone();
        loop {
            std::thread::sleep(POLL);
            let now = stamps(&files);
            if now != before && now == last {
                break;
            }
            last = now;
        }
    }
}
