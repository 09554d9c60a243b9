//! The limits that every long computation watches.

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
}

/// How long a computation may go on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
}

impl Budget {
    /// No limit at all.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// A budget that ends `time` from now.
    pub fn lasting(time: Duration) -> Self {
        Budget { deadline: Instant::now().checked_add(time) }
    }

    /// Fails once a limit is passed. It reads the clock, so a hot loop calls it every so often.
    pub fn check(&self) -> Result<(), Exhausted> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Exhausted::Time),
            _ => Ok(()),
        }
    }
}
