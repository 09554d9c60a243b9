//! Recursion whose depth the input decides.

/// Runs `work`, on a new stack segment if this one is nearly full.
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
