//! The way in for the command line and the library alike: a text to its program, and a name to its item.

use std::path::Path;

use crate::language::core::{ClaimId, Program, Target};
use crate::language::source::{Diagnostic, Source};
use crate::readers::qasm::{self, Start};
use crate::readers::{chyp, typing};
use crate::search::prover::fill_hole;

/// Checks the text of the file at `path`, whose extension chooses the language, and reads its imports.
pub fn load(source: &Source, path: &Path) -> Result<Program, Diagnostic> {
    match () {
        _ if chyp::is_chyp(path) => chyp::load(source, path, |program, from, tactic, next| {
            fill_hole(program, from, tactic, next).map_err(|why| why.to_string())
        }),
        _ if qasm::is_qasm(source, path) => typing::load_circuits(&[(source, path)], Start::Inputs),
        _ => typing::load_source(source, path),
    }
}

/// The procedure or op of this name, or else the goal or axiom.
pub fn find(program: &Program, name: &str) -> Result<Target, Diagnostic> {
    program.callee(name).map(Target::Callee).or_else(|| program.claim(name).map(Target::Claim)).ok_or_else(|| {
        let known = program.callee_names().chain(program.claims.iter().map(|claim| &claim.name)).map(|name| &**name);
        Diagnostic::new(format!("there is no procedure, op, goal or axiom `{name}`")).suggesting(name, known)
    })
}

/// The goal or axiom of this name.
pub fn find_claim(program: &Program, name: &str) -> Result<ClaimId, Diagnostic> {
    let known = program.claims.iter().map(|claim| &*claim.name);
    program
        .claim(name)
        .ok_or_else(|| Diagnostic::new(format!("there is no goal or axiom `{name}`")).suggesting(name, known))
}
