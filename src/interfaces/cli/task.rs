//! Some goals of a file, to be decided.

use std::path::Path;
use std::sync::Arc;

use crate::language::core::{ClaimId, Program};

pub(super) struct Task<'a> {
    pub path: &'a Path,
    /// The second of two OpenQASM files.
    pub partner: Option<&'a Path>,
    pub program: Arc<Program>,
    /// In file order. An imported one is decided only to serve as a lemma, unless `asked` says otherwise.
    pub goals: Vec<ClaimId>,
    /// The goals were named one by one.
    pub asked: bool,
}

impl Task<'_> {
    /// Whether the user is told the verdict on a goal.
    pub fn reports(&self, goal: ClaimId) -> bool {
        (self.asked || !self.program[goal].is_imported()) && self.goals.binary_search(&goal).is_ok()
    }
}
