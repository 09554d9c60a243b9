//! Recursion whose depth the input decides.

/// Runs `work`, on a new stack segment if this one is nearly full.
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}

/// The stack of each thread. Only the pages that are touched cost anything, and derived code, such as a drop, cannot
/// grow the stack itself.
pub(crate) const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a stack of [`STACK_BYTES`].
pub(crate) fn roomy<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
