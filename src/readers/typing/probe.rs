//! Notes what is at one place of a file while the file is checked, so that it outlasts a later error.

use std::cell::RefCell;

use crate::language::core::{Name, Program};
use crate::language::source::{Source, Span};
use crate::readers::syntax::ast::Space;

/// The live variables are noted only at statements that begin within so many bytes before the place.
const NEAR: u32 = 4_000;

/// A variable, with its type in backquotes.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: String,
    pub bound: Span,
}

/// An item, by its name in the program.
#[derive(Clone, Debug)]
pub struct Declared {
    pub space: Space,
    pub name: Name,
    pub source: Source,
    pub span: Span,
}

#[derive(Default)]
pub struct AtCursor {
    /// The name under the place.
    pub word: Option<Span>,
    pub variable: Option<Local>,
    pub item: Option<Declared>,
    /// The procedure, goal or axiom that the place is in.
    pub within: Option<Declared>,
    /// Before the statement there, if it is in statements.
    pub live: Option<Vec<Local>>,
    /// None if the file has an error.
    pub program: Option<Program>,
}

/// Where the checker of statements leaves its notes.
pub(super) struct Probe {
    pub offset: u32,
    pub found: RefCell<AtCursor>,
}

impl Probe {
    /// A variable is bound or used at `span`.
    pub fn variable(&self, span: Span, local: impl FnOnce() -> Option<Local>) {
        if self.found.borrow().word == Some(span) {
            self.found.borrow_mut().variable = local();
        }
    }

    /// A statement begins at `span`.
    pub fn statement(&self, span: Span, live: impl FnOnce() -> Vec<Local>) {
        if self.offset.checked_sub(span.start).is_some_and(|distance| distance < NEAR) {
            self.found.borrow_mut().live = Some(live());
        }
    }

    /// Whether a body that ends here can hold the place.
    pub fn is_before(&self, end: Span) -> bool {
        self.offset < end.end
    }
}
