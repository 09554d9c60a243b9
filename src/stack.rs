//! Recursion whose depth the input decides. Stacks grow a segment at a time, as they are needed.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::budget::address_space_left;

/// The stack that [`deep`] leaves for what it calls.
const RED_ZONE: usize = 1 << 20;

/// The stack that work starts with. Derived code, such as a drop, cannot grow the stack itself, and this is enough for
/// the deepest tree that the nesting limit allows.
const START: usize = 8 << 20;

const SEGMENT: usize = 16 << 20;

/// The stack could not grow.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("out of memory: the limit on this process's address space leaves no room for a deeper stack")]
pub(crate) struct OutOfStack;

fn can_grow() -> bool {
    // A segment has guard pages, and the work on it needs some heap.
    address_space_left().is_none_or(|left| left > SEGMENT + (1 << 20))
}

fn has_left(bytes: usize) -> bool {
    stacker::remaining_stack().is_some_and(|left| left >= bytes)
}

/// Runs `work`, on a new segment if this one is nearly full. If none can be had, it unwinds to [`guarded`].
#[inline]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    if has_left(RED_ZONE) { work() } else { on_new_segment(work) }
}

#[cold]
fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    require_room();
    stacker::grow(SEGMENT, work)
}

#[inline(never)]
fn require_room() {
    if !can_grow() {
        // Unlike a panic, this prints nothing.
        resume_unwind(Box::new(OutOfStack));
    }
}

/// Runs `work` with room to recurse, on whatever thread. Every way into the crate goes through this.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, OutOfStack> {
    // The first thread's own stack is mapped page by page, and a page that cannot be mapped would kill the process.
    let start = || if has_left(START) && address_space_left().is_none() { work() } else { on_new_segment(work) };
    catch_unwind(AssertUnwindSafe(start)).map_err(|cause| match cause.downcast::<OutOfStack>() {
        Ok(out) => *out,
        Err(panic) => resume_unwind(panic),
    })
}

/// [`guarded`] for work that cannot fail, such as a drop. With no room for a segment, it uses the stack that there is.
pub(crate) fn roomy<T>(work: impl FnOnce() -> T) -> T {
    if has_left(START) || !can_grow() { work() } else { stacker::grow(SEGMENT, work) }
}

/// [`deep`] for a drop, which must not unwind.
#[inline]
pub(crate) fn dropping(work: impl FnOnce()) {
    if has_left(RED_ZONE) { work() } else { roomy(work) }
}
