//! Texts that stand in for files, as an editor's do until they are saved.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Source, identity};

/// Texts by the [`identity`] of their files.
#[derive(Clone, Default)]
pub struct Buffers(BTreeMap<PathBuf, Source>);

struct Reading {
    buffers: Buffers,
    asked_for: BTreeSet<PathBuf>,
}

thread_local! {
    /// Three front ends follow imports, and all of them through [`Source::read`], which looks here first.
    static READING: RefCell<Option<Reading>> = const { RefCell::new(None) };
}

impl Buffers {
    pub fn insert(&mut self, path: &Path, source: Source) {
        self.0.insert(identity(path), source);
    }

    /// Runs `work` with these texts in place of their files. Also gives the [`identity`] of each file that it asked for.
    pub fn standing_in<T>(self, work: impl FnOnce() -> T) -> (T, BTreeSet<PathBuf>) {
        READING.set(Some(Reading { buffers: self, asked_for: BTreeSet::new() }));
        let result = work();
        (result, READING.take().map(|reading| reading.asked_for).unwrap_or_default())
    }
}

/// The text that stands in for a file, if one does.
pub(super) fn open(path: &Path) -> Option<Source> {
    READING.with_borrow_mut(|reading| {
        let (reading, file) = (reading.as_mut()?, identity(path));
        let source = reading.buffers.0.get(&file).cloned();
        reading.asked_for.insert(file);
        source
    })
}
