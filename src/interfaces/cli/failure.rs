//! How a command ends.

use std::io::{ErrorKind, IsTerminal, Write};

use std::path::Path;
use std::sync::Arc;

use crate::budget::Budget;
use crate::interfaces::finding::contradiction;
use crate::language::core::Program;
use crate::language::source::Diagnostic;
use crate::stack::OutOfStack;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    /// A goal was refuted, or a certificate rejected.
    Refuted = 1,
    BadInput = 2,
    /// Something is unknown or ran out of fuel.
    Unknown = 3,
}

impl Status {
    /// The status of doing both things: bad input outweighs a refutation, which outweighs an unknown.
    pub fn and(self, other: Status) -> Status {
        [Status::BadInput, Status::Refuted, Status::Unknown]
            .into_iter()
            .find(|&grave| self == grave || other == grave)
            .unwrap_or(Status::Success)
    }
}

/// What stopped a command.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Bad input or usage.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// Standard output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
    #[error(transparent)]
    Memory(#[from] OutOfStack),
}

/// Rust reports a failed allocation and then aborts. Under `ulimit -v` that is a limit like any other, so the process
/// ends with that status, and dumps no core.
pub(super) fn exit_on_failed_allocation() {
    #[cfg(unix)]
    if crate::budget::address_space_left().is_some() {
        let always = Arc::new(true.into());
        // Without the handler, the message is the same.
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGABRT,
            Status::Unknown as i32,
            always,
        );
    }
}

/// Says on standard error if the axioms of a file are seen to be contradictory.
pub(super) fn warn_of_contradiction(path: &Path, program: &Arc<Program>, budget: &Budget) {
    if let Some(contradiction) = contradiction(program, budget) {
        let _ = super::progress::aside(|| writeln!(std::io::stderr(), "warning: {}: {contradiction}", path.display()));
    }
}

/// What every command returns.
pub type Outcome = Result<Status, Failure>;

impl Failure {
    /// Says on standard error what went wrong.
    pub fn report(self) -> Status {
        let status = if matches!(self, Failure::Memory(_)) { Status::Unknown } else { Status::BadInput };
        let diagnostic = match self {
            // The reader has seen enough, so there is nothing to say; but the work is unfinished, so it is no success.
            Failure::Output(error) if error.kind() == ErrorKind::BrokenPipe => return Status::Unknown,
            Failure::Output(_) => Diagnostic::new(self.to_string()),
            Failure::Memory(why) => Diagnostic::new(why.to_string()).help("raise the limit, which `ulimit -v` sets"),
            Failure::Input(diagnostic) => diagnostic,
        };
        let mut stderr = std::io::stderr();
        let colour = stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        // There is nowhere left to report a failure to write this.
        let _ = super::progress::aside(|| stderr.write_all(diagnostic.render(colour).as_bytes()));
        status
    }
}
