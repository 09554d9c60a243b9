//! What `break` and `continue` need to know of the loop around them.

use super::context::Mark;
use crate::language::core::Term;
use crate::language::source::Span;
use crate::readers::syntax::Symbol;
use crate::readers::syntax::ast::Jump;

#[derive(Default)]
pub(super) struct Jumps {
    /// The innermost loop that may have jumps.
    pub round: Option<Round>,
    /// How many it has had.
    pub count: usize,
    /// The jump, if every path to here has taken one.
    pub last: Option<(Jump, Span)>,
    /// The positions among the terms of the branches that are still to take in what follows them.
    pub open: Vec<usize>,
}

/// How a round of a loop ends.
pub(super) struct Round {
    /// The contexts in which its statements end and begin. They differ by what the guard consumes.
    pub end: Mark,
    pub start: Mark,
    /// What makes ready for the next round, and what ends the loop.
    pub next: Vec<Term>,
    pub stop: Vec<Term>,
    /// The variables of a `for`.
    pub own: Vec<Symbol>,
}

impl Round {
    pub fn new(end: Mark, next: Vec<Term>, stop: Vec<Term>) -> Round {
        Round { end, start: end, next, stop, own: Vec::new() }
    }
}
