//! The items of all the files of a program, as one list.

use crate::language::source::{FileId, Source};
use crate::readers::syntax::ast::Item;

/// An item and where it comes from.
pub(super) struct Placed {
    pub item: Item,
    pub source: Source,
    pub file: FileId,
    /// For what an `instance` has to prove: the root file of that copy, and whether the user's own file makes it.
    pub obligation_of: Option<(FileId, bool)>,
    /// For a goal of a theory: the root files of the instances that it is part of.
    pub theorem_of: Vec<FileId>,
}

impl Placed {
    pub fn new(item: Item, source: &Source, file: FileId) -> Placed {
        Placed { item, source: source.clone(), file, obligation_of: None, theorem_of: Vec::new() }
    }
}
