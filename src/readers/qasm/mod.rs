//! From OpenQASM 2 or 3 to a [`Listing`] of the gates that `import quantum` declares.

mod angle;
mod ast;
mod cast;
mod decimal;
#[cfg(test)]
mod differential;
mod emit;
mod evaluate;
mod expand;
mod gates;
mod integer;
mod lexer;
mod logic;
mod matching;
mod names;
mod operators;
mod parser;
mod places;
mod real;
mod synthesis;
#[cfg(test)]
mod tests;
mod value;

use std::path::Path;

pub use self::matching::Matching;
pub use self::places::stretch;
use crate::language::core::Rounding;
use crate::language::source::{Diagnostic, Source, Span};
use crate::readers::syntax::listing::Listing;

type Read<T> = Result<T, Diagnostic>;

/// What the qubits of a file are at its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    #[default]
    Inputs,
    Zero,
}

/// Whether a file is OpenQASM: by its extension, or by its first word if it is standard input.
pub fn is_qasm(source: &Source, path: &Path) -> bool {
    has_extension(path) || (path == Path::new("-") && lexer::Lexer::new(source.text()).is("OPENQASM"))
}

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("qasm"))
}

/// Reads a file with those that it includes. What is known of its decimal angles is added to `rounding`.
pub fn read(source: &Source, path: &Path, start: Start, rounding: &mut Rounding) -> Read<Listing> {
    expand::Expander::new(source, start, rounding).whole(path)
}

fn error(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(message).at(span, "here")
}

fn placed<T>(result: Result<T, real::Fault>, span: Span) -> Read<T> {
    result.map_err(|fault| error(fault.to_string(), span))
}

fn unsupported(what: &str, span: Span) -> Diagnostic {
    error(format!("{what} is not supported"), span).help(
        "aff reads gates, `def`, `measure`, `reset`, `if`, `while` on bits and `for` over constants; see docs/qasm.md",
    )
}
