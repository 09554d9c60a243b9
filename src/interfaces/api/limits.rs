//! What a caller allows for one goal.

use std::time::Duration;

use crate::budget::Budget;

/// The time and the memory allowed for one goal. The default is 10 seconds and any amount of memory.
///
/// ```
/// use std::time::Duration;
///
/// let limits = aff::Limits::default().time(Duration::from_millis(500)).memory(1 << 30);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Limits {
    time: Duration,
    memory: Option<usize>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: Duration::from_secs(10), memory: None }
    }
}

impl Limits {
    /// Gives up after this long.
    pub fn time(self, time: Duration) -> Limits {
        Limits { time, ..self }
    }

    /// Gives up when the whole process has this many bytes resident.
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: Some(bytes), ..self }
    }

    /// The budget of a goal that starts now.
    pub(super) fn budget(self) -> Budget {
        let budget = Budget::lasting(self.time);
        self.memory.map_or(budget, |bytes| budget.within(bytes))
    }
}
