//! The files that this process has read, however it came to them, so that no output replaces one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::identity;

static OPENED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub(super) fn note(path: &Path) {
    OPENED.lock().unwrap_or_else(PoisonError::into_inner).insert(identity(path));
}

/// Whether a source or a model has been read from this file.
pub fn was_read(path: &Path) -> bool {
    OPENED.lock().unwrap_or_else(PoisonError::into_inner).contains(&identity(path))
}
