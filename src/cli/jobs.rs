//! Work on several files at once, with the output that one at a time would give.
//!
//! The goals of one file stay in order: each may use those before it, and they share their boxes.

use std::io::ErrorKind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, RwLock, mpsc};

use super::output::Sink;
use super::{Failure, print};
use crate::budget::address_space_left;
use crate::stack::{OutOfStack, guarded};

/// The address space that a thread needs to be of use. The allocator alone reserves up to 128 MiB for each.
const THREAD_BYTES: usize = 256 << 20;

/// Each goal at work holds it to read. One that needs the whole memory budget holds it to write.
static MEMORY: RwLock<()> = RwLock::new(());
static WORKERS: AtomicUsize = AtomicUsize::new(0);

enum Event<R> {
    Line(String),
    Done(Result<R, OutOfStack>),
}

/// Runs `work` on each item. Prints each one's lines, and then gives its result to `gather`, in the items' order.
pub(super) fn in_order<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T, &mut Sink) -> R + Sync,
    mut gather: impl FnMut(R) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let threads = threads.min(items.len()).min(address_space_left().map_or(usize::MAX, |left| left / THREAD_BYTES));
    if threads <= 1 {
        return items.iter().try_for_each(|item| gather(work(item, &mut print)));
    }
    let (senders, receivers): (Vec<_>, Vec<_>) = items.iter().map(|_| mpsc::channel()).unzip();
    let queue = Mutex::new(items.iter().zip(senders));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker = || {
        while let Some((item, sender)) = next() {
            let mut sink = |line| sender.send(Event::Line(line)).or(Err(ErrorKind::BrokenPipe.into()));
            let result = guarded(|| work(item, &mut sink));
            if sender.send(Event::Done(result)).is_err() {
                return;
            }
        }
    };
    WORKERS.store(threads, Ordering::Relaxed);
    std::thread::scope(|scope| {
        let started = (0..threads).filter(|_| std::thread::Builder::new().spawn_scoped(scope, worker).is_ok()).count();
        if started == 0 {
            worker();
        }
        // Leaving early drops the receivers, which stops each worker at its next line.
        receivers.into_iter().flatten().try_for_each(|event| match event {
            Event::Line(line) => Ok(print(line)?),
            Event::Done(result) => gather(result?),
        })
    })
}

/// Runs `attempt`. If it ran out of memory beside other workers, whose fault that may be, runs it again alone.
pub(super) fn sharing_memory<R>(mut attempt: impl FnMut() -> R, ran_out: impl Fn(&R) -> bool) -> R {
    let beside = MEMORY.read();
    let result = attempt();
    drop(beside);
    if WORKERS.load(Ordering::Relaxed) <= 1 || !ran_out(&result) {
        return result;
    }
    drop(result);
    let _alone = MEMORY.write();
    attempt()
}
