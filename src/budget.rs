//! The limits that every long computation watches.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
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
    /// The user pressed Ctrl-C, or the work was cancelled.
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
    (INTERRUPTED.load(Ordering::Relaxed) || WATCHED.with_borrow(|all| all.iter().any(|it| it.load(Ordering::Relaxed))))
        && !SHIELDED.get()
}

/// Runs short work whose result is kept for the life of the process, and so must not be cut off.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let outer = SHIELDED.replace(true);
    let result = work();
    SHIELDED.set(outer);
    result
}

/// Lets one thread stop the work of others.
///
/// ```
/// let stop = aff::Cancellation::default();
/// let handle = stop.clone();
/// std::thread::spawn(move || handle.cancel());
/// stop.watched(|| { /* any calls of the library */ });
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops all the work that this or a clone of it watches, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Runs `work`, which ends as if its time had run out once this is cancelled.
    pub fn watched<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Watching;
        impl Drop for Watching {
            fn drop(&mut self) {
                WATCHED.with_borrow_mut(Vec::pop);
            }
        }
        WATCHED.with_borrow_mut(|all| all.push(self.0.clone()));
        let _watching = Watching;
        work()
    }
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
    static WATCHED: RefCell<Vec<Arc<AtomicBool>>> = const { RefCell::new(Vec::new()) };
    static SHIELDED: Cell<bool> = const { Cell::new(false) };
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

    /// The same, with half of the time that is left.
    pub fn half(&self) -> Self {
        let halved = |deadline: Instant| deadline - deadline.saturating_duration_since(Instant::now()) / 2;
        Budget { deadline: self.deadline.map(halved), ..*self }
    }

    /// The same, but it ends no later than this long from now.
    pub fn at_most(&self, time: Duration) -> Self {
        Budget { deadline: self.deadline.into_iter().chain(Budget::lasting(time).deadline).min(), ..*self }
    }

    /// Fails if this many more bytes would pass the memory budget. It is for work that allocates them all at once.
    pub(crate) fn afford(&self, bytes: usize) -> Result<(), Exhausted> {
        let ceiling = self.memory.filter(|_| bytes > 16 << 20).map(|memory| memory.1);
        if ceiling.is_some_and(|ceiling| passes(bytes, ceiling)) { Err(Exhausted::Memory) } else { self.check() }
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
                if passes(0, ceiling) {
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

/// Watches a budget from a hot loop: it reads the clock only after a good deal of work.
#[derive(Debug, Default)]
pub struct Meter {
    /// With none, nothing stops the work, not even Ctrl-C.
    budget: Option<Budget>,
    work: Cell<usize>,
    ended: Cell<Option<Exhausted>>,
}

impl Meter {
    const PERIOD: usize = 1 << 13;

    pub fn new(budget: &Budget) -> Meter {
        Meter { budget: Some(*budget), ..Meter::default() }
    }

    /// Does some metered work with nothing to stop it.
    pub fn whole<T>(work: impl FnOnce(&Meter) -> Result<T, Exhausted>) -> T {
        work(&Meter::default()).expect("a meter with no budget never runs out")
    }

    /// Counts some steps of a few nanoseconds. Once it has failed, it always fails.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Exhausted> {
        self.work.set(self.work.get() + work);
        if self.work.get() > Meter::PERIOD {
            self.work.set(0);
            self.ended.set(self.ended.get().or_else(|| self.budget?.check().err()));
        }
        self.ended.get().map_or(Ok(()), Err)
    }
}

/// Whether this many more bytes would take the process past `ceiling` resident ones, or near the end of its address
/// space. The last eighth of that is kept for stopping and for saying so.
fn passes(bytes: usize, ceiling: usize) -> bool {
    memory_stats::memory_stats().is_some_and(|now| {
        now.physical_mem.saturating_add(bytes) > ceiling
            || ADDRESS_SPACE.is_some_and(|limit| now.virtual_mem.saturating_add(bytes) > limit - limit / 8)
    })
}

/// The limit that `ulimit -v` sets, in bytes.
static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(|| {
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    {
        use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
        let (bytes, _) = getrlimit(Resource::RLIMIT_AS).ok()?;
        if bytes != RLIM_INFINITY { bytes.try_into().ok() } else { None }
    }
    #[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
    None
});

/// How many more bytes the process may map, if there is a limit.
pub fn address_space_left() -> Option<usize> {
    let limit = (*ADDRESS_SPACE)?;
    Some(limit.saturating_sub(memory_stats::memory_stats()?.virtual_mem))
}

fn resident() -> Option<usize> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem)
}
