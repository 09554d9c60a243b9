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
    /// A file cannot be read, a file or a term does not type-check, or there is no item of the given name.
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

    pub(super) fn invalid(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How to fix it, if aff can tell.
    pub fn advice(&self) -> Option<&str> {
        self.diagnostic.advice()
    }

    /// Whether it points into a text, which [`Error::report`] then shows.
    pub fn has_place(&self) -> bool {
        self.diagnostic.file().is_some() && !self.diagnostic.labels().is_empty()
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
