//! The `FILE` and the `NAME` that most commands take.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::lang::{Callee, ClaimId, Program};
use crate::source::Diagnostic;

thread_local! {
    /// The REPL's workspace, which stands in for a file while the REPL runs a command.
    static HELD: RefCell<Option<(PathBuf, Arc<Program>)>> = const { RefCell::new(None) };
}

/// Runs `work` with [`load`] giving `program` for `path`, as an editor gives a buffer that has not been saved.
pub(super) fn holding<R>(path: &Path, program: Arc<Program>, work: impl FnOnce() -> R) -> R {
    HELD.set(Some((path.to_owned(), program)));
    let result = work();
    HELD.set(None);
    result
}

/// The program that stands in for `path`, if one does.
pub(super) fn held(path: &Path) -> Option<Arc<Program>> {
    HELD.with_borrow(|held| held.as_ref().filter(|held| held.0 == path).map(|held| held.1.clone()))
}

/// Reads and checks `FILE`.
pub fn load(path: &Path) -> Result<Program, Diagnostic> {
    if let Some(program) = held(path) {
        return Ok(Program::clone(&program));
    }
    if crate::chyp::is_chyp(path) { crate::chyp::load(path) } else { crate::typing::load(path) }
}

/// What `NAME` refers to.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Callee(Callee),
    Claim(ClaimId),
}

/// The procedure or op of this name, or else the goal or axiom.
pub fn find(program: &Program, name: &str) -> Result<Target, Diagnostic> {
    program.callee(name).map(Target::Callee).or_else(|| program.claim(name).map(Target::Claim)).ok_or_else(|| {
        let known = (program.procs.iter().map(|proc| &*proc.name))
            .chain(program.ops.iter().map(|op| &*op.name))
            .chain(program.claims.iter().map(|claim| &*claim.name));
        Diagnostic::new(format!("there is no procedure, op, goal or axiom `{name}`")).suggesting(name, known)
    })
}
