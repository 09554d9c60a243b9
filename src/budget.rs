//! The limits that every long computation watches.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The limit that stopped a computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// The deadline passed.
    #[error("the time limit was reached")]
    Time,
    /// The process grew past its memory budget.
    #[error("the memory budget was reached")]
    Memory,
    /// The user pressed Ctrl-C in the REPL.
    #[error("interrupted")]
    Interrupted,
}

/// A signal is for the whole process, so this is too.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// While this is set, every budget has run out.
pub fn set_interrupted(interrupted: bool) {
    INTERRUPTED.store(interrupted, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// How often the size of the process is read. That is a system call, where the clock is not.
const SAMPLING: Duration = Duration::from_millis(2);

/// How long a computation may go on, and how large it may make the process.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    /// When the budget began, which tells it from others, and the most resident bytes.
    memory: Option<(Instant, usize)>,
}

thread_local! {
    /// When this thread last read the size of the process.
    static SAMPLED: Cell<Option<Instant>> = const { Cell::new(None) };
    /// The budget whose memory last ran out. It stays so, though giving up frees the memory.
    static OUTGROWN: Cell<Option<Instant>> = const { Cell::new(None) };
}

impl Budget {
    /// No limit at all.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// A budget that ends `time` from now.
    pub fn lasting(time: Duration) -> Self {
        Budget { deadline: Instant::now().checked_add(time), memory: None }
    }

    /// The same, but it also ends when the process has more than `bytes` resident, where the system tells.
    ///
    /// An allocator keeps freed memory for later. So a process that is already past the limit may grow a little more.
    pub fn within(self, bytes: usize) -> Self {
        let ceiling = resident().map(|now| bytes.max(now.saturating_add(bytes / 64)));
        Budget { memory: ceiling.map(|ceiling| (Instant::now(), ceiling)), ..self }
    }

    /// Fails once a limit is passed. It reads the clock, so a hot loop calls it every so often.
    pub fn check(&self) -> Result<(), Exhausted> {
        if is_interrupted() {
            return Err(Exhausted::Interrupted);
        }
        if self.deadline.is_none() && self.memory.is_none() {
            return Ok(());
        }
        let now = Instant::now();
        if let Some((start, ceiling)) = self.memory {
            if now >= SAMPLED.get().map_or(start, |sampled| sampled.max(start)) + SAMPLING {
                SAMPLED.set(Some(now));
                if resident().is_some_and(|bytes| bytes > ceiling) {
                    OUTGROWN.set(Some(start));
                }
            }
            if OUTGROWN.get() == Some(start) {
                return Err(Exhausted::Memory);
            }
        }
        if self.deadline.is_some_and(|deadline| now >= deadline) { Err(Exhausted::Time) } else { Ok(()) }
    }
}

fn resident() -> Option<usize> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem)
}
