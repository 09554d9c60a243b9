//! The `FILE` and the `NAME` that most commands take.

use std::path::Path;

use crate::lang::{Callee, ClaimId, Program};
use crate::source::Diagnostic;

/// Reads and checks `FILE`.
pub fn load(path: &Path) -> Result<Program, Diagnostic> {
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
