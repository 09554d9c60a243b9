//! Work on several files or goals at once, with the output that one at a time would give.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, RwLock, mpsc};

use super::Failure;
use super::output::Sink;
use crate::budget::{Cancellation, address_space_left};
use crate::stack::{OutOfStack, guarded, roomy};

/// The address space that a thread needs to be of use. The allocator alone reserves up to 128 MiB for each.
const THREAD_BYTES: usize = 256 << 20;

/// Each goal at work holds it to read. One that needs the whole memory budget holds it to write.
static MEMORY: RwLock<()> = RwLock::new(());
/// The threads that have been started for items, and are not yet done.
static WORKERS: AtomicUsize = AtomicUsize::new(0);

enum Event<R> {
    Line(String),
    Done(Result<R, OutOfStack>),
}

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, std::num::NonZero::get)
}

/// How many of so many threads there is room for.
pub(super) fn affordable(threads: usize) -> usize {
    threads.min(address_space_left().map_or(usize::MAX, |left| left / THREAD_BYTES))
}

/// Whether one more thread would leave no more than `threads` at work.
pub(super) fn has_spare(threads: usize) -> bool {
    WORKERS.load(Ordering::Relaxed).max(1) < affordable(threads)
}

/// Runs `work` on the position of each item, and on the state of its lane. The items of a lane are worked on in order.
/// Each one's lines go to `sink`, and then its result to `gather`, in the items' order.
pub(super) fn in_order<S: Send, R: Send>(
    (lanes, states): (&[usize], &mut [S]),
    threads: usize,
    sink: &mut Sink,
    work: impl Fn(usize, &mut S, &mut Sink) -> R + Sync,
    mut gather: impl FnMut(R) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let threads = affordable(threads.min(states.len()));
    if threads <= 1 {
        return lanes.iter().enumerate().try_for_each(|(at, &lane)| gather(work(at, &mut states[lane], sink)));
    }
    let (mut queues, mut receivers) = (Vec::from_iter(states.iter().map(|_| Vec::new())), Vec::new());
    for (at, &lane) in lanes.iter().enumerate() {
        let (sender, receiver) = mpsc::channel();
        queues[lane].push((at, sender));
        receivers.push(receiver);
    }
    // The lanes that no thread has, by their next items.
    let idle = queues
        .into_iter()
        .zip(states)
        .filter_map(|(queue, state)| Some((queue.first()?.0, (queue.into_iter(), state))));
    let (idle, abandoned) = (Mutex::new(BTreeMap::from_iter(idle)), Cancellation::default());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || {
        let (_, (mut queue, state)) = idle().pop_first()?;
        let (at, sender) = queue.next()?;
        let mut sink = |line| sender.send(Event::Line(line)).or(Err(ErrorKind::BrokenPipe.into()));
        sender.send(Event::Done(guarded(|| work(at, state, &mut sink)))).ok()?;
        let later = queue.as_slice().first().map(|item| item.0);
        idle().extend(later.map(|at| (at, (queue, state))));
        Some(())
    };
    let worker = || {
        WORKERS.fetch_add(1, Ordering::Relaxed);
        // On a roomy stack, no item needs a new one.
        roomy(|| abandoned.watched(|| while next().is_some() {}));
        WORKERS.fetch_sub(1, Ordering::Relaxed);
    };
    std::thread::scope(|scope| {
        let started = (0..threads).filter(|_| std::thread::Builder::new().spawn_scoped(scope, worker).is_ok()).count();
        if started == 0 {
            worker();
        }
        // Leaving early drops the receivers, which stops each worker at its next line.
        let gathered = receivers.into_iter().flatten().try_for_each(|event| match event {
            Event::Line(line) => Ok(sink(line)?),
            Event::Done(result) => gather(result?),
        });
        abandoned.cancel();
        gathered
    })
}

/// Runs `attempt`. If it ran out of memory beside other workers, whose fault that may be, runs it again alone.
pub(super) fn sharing_memory<R>(mut attempt: impl FnMut() -> R, ran_out: impl Fn(&R) -> bool) -> R {
    let (beside, workers) = (MEMORY.read(), WORKERS.load(Ordering::Relaxed));
    let result = attempt();
    drop(beside);
    if workers.max(WORKERS.load(Ordering::Relaxed)) <= 1 || !ran_out(&result) {
        return result;
    }
    drop(result);
    let _alone = MEMORY.write();
    attempt()
}
