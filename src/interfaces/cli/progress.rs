//! A line on the terminal that says what is being worked on, once the work has taken a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);

/// There is one terminal, and everything that writes to it must keep out of the line's way.
static LINE: RwLock<Option<ProgressBar>> = RwLock::new(None);

fn line() -> Option<ProgressBar> {
    LINE.read().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Shows the line while `work` runs, if standard error is a terminal.
pub(super) fn during<R>(work: impl FnOnce() -> R) -> R {
    // The allocator reserves much address space for each thread.
    if !std::io::stderr().is_terminal() || crate::budget::address_space_left().is_some_and(|left| left < 1 << 30) {
        return work();
    }
    let style = ProgressStyle::with_template("{spinner} {elapsed} {msg:.60!}");
    let bar = ProgressBar::hidden().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    *LINE.write().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
    let (working, ended) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        // If no thread can be had, there is no line.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            if ended.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    bar.tick();
                }
            }
            bar.finish_and_clear();
        });
        // The line ends when this is dropped.
        let _working = working;
        work()
    });
    *LINE.write().unwrap_or_else(PoisonError::into_inner) = None;
    result
}

/// Says what is being worked on.
pub(super) fn say(message: impl FnOnce() -> String) {
    if let Some(line) = line() {
        line.set_message(message());
    }
}

/// Takes the line away while `write` writes to the terminal.
pub(super) fn aside<R>(write: impl FnOnce() -> R) -> R {
    match line() {
        Some(line) => line.suspend(write),
        None => write(),
    }
}
