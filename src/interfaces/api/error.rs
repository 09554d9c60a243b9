//! The one error of the library.

use std::fmt;

use crate::language::source::Diagnostic;
use crate::stack::OutOfStack;

/// Why a call failed. It displays as one line; [`Error::report`] adds the place and a fix.
#[derive(Clone, thiserror::Error)]
#[error("{diagnostic}")]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Diagnostic,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or does not type-check, or it has no item of the given name.
    Input,
    /// A certificate does not prove what it says.
    Rejected,
    /// A [`Model`](crate::Model) is not a model of the file.
    Model,
    /// The time or the memory ran out, or a diagram is too large to draw.
    Limit,
    /// A defect in aff, which says nothing about the goal.
    Internal,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error { kind, diagnostic: Diagnostic::new(message.to_string()) }
    }

    pub(super) fn input(diagnostic: Diagnostic) -> Error {
        Error { kind: ErrorKind::Input, diagnostic }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error as the command line prints it, without colour: the source is underlined and a fix is offered.
    pub fn report(&self) -> String {
        self.diagnostic.render(false)
    }
}

#[doc(hidden)]
impl From<OutOfStack> for Error {
    fn from(why: OutOfStack) -> Error {
        Error::new(ErrorKind::Limit, why)
    }
}

// `main` prints the error that it returns in this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}\n{}", self.kind, self.report())
    }
}
