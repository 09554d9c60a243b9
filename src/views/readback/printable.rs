//! What can be printed as source.

use super::dissolve::dissolve;
use crate::language::core::Program;
use crate::language::diagram::{DefKind, Diagram, Theory};

/// The most nodes that are printed as source, counting a shared box each time that it occurs.
pub const MAX_NODES: usize = 2_000_000;
/// The deepest nesting that is printed, which the parser's own limit must exceed.
pub const MAX_DEPTH: usize = 2_000;

/// Why a diagram was not printed as source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadbackError {
    #[error("the diagram is ill formed, or does not have the type of the signature")]
    Mistyped,
    #[error("the diagram is too large or too deeply nested to print as source")]
    TooLarge,
    /// It holds an `lfp`, or a `⊥` at a type that has no value at hand.
    #[error("the diagram cannot be written as statements")]
    NeedsMorphism,
}

pub fn without_blocks(theory: &Theory, diagram: &Diagram, room: &mut usize) -> Result<Diagram, ReadbackError> {
    let plain = dissolve(theory, diagram, &|def| matches!(def.kind, DefKind::Block(_)), room);
    plain.map(|(diagram, _)| diagram).ok_or(ReadbackError::TooLarge)
}

/// The variable of an `lfp` that lies inside `depth` others. It hides no op or procedure.
pub fn lfp_name(program: &Program, depth: usize) -> String {
    let mut name = if depth == 0 { "g".into() } else { format!("g{depth}") };
    while program.may_name_callee(&name) {
        name.push('\'');
    }
    name
}
