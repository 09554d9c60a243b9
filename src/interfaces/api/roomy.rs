//! How the library holds the engine's values: off the caller's stack, however small that is, and across threads.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::stack::roomy;

const HELD: &str = "only `drop` takes the value";

/// A value that may be deeply nested, and so is dropped on a large stack.
#[derive(Clone)]
pub(super) struct Roomy<T>(Option<T>);

impl<T> Roomy<T> {
    pub fn new(value: T) -> Roomy<T> {
        Roomy(Some(value))
    }
}

impl<T> Deref for Roomy<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect(HELD)
    }
}

impl<T> DerefMut for Roomy<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect(HELD)
    }
}

impl<T> Drop for Roomy<T> {
    fn drop(&mut self) {
        roomy(|| self.0 = None);
    }
}

/// No change under these locks is left half done, so a panic elsewhere does not spoil them.
pub(super) fn locked<T>(lock: &Mutex<T>) -> MutexGuard<'_, T> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}
