//! The names after `by`.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::names::Scope;
use crate::language::core::{ClaimId, Name, Program, Role};
use crate::language::source::{Checked, Diagnostic, RULES};
use crate::readers::syntax::ast::{Claim, Ident, Space};
use crate::readers::syntax::{Parser, Symbols};

/// The name in the program of the claim that is meant. A law's name stays as it is.
pub(super) fn cited(scope: Scope, name: Ident) -> Checked<Name> {
    Ok(scope.symbols[scope.item(Space::Claim, name, false)?.unwrap_or(name.symbol)].clone())
}

/// Checks that each name is that of a premise of the claim, an axiom, a law or a goal before `own`.
pub(super) fn check_citations(program: &Program, scope: Scope, written: &Claim, own: Option<ClaimId>) -> Checked<()> {
    let names = written.steps.iter().flat_map(|step| &step.by).flatten();
    for &name in names.filter(|name| written.premises.iter().all(|premise| premise.name.symbol != name.symbol)) {
        let spelling = &*scope.symbols[name.symbol];
        let item = scope.item(Space::Claim, name, false)?.and_then(|item| program.claim(&scope.symbols[item]));
        match item.filter(|&claim| program[claim].role != Role::Premise) {
            Some(claim) if program[claim].role == Role::Axiom || own.is_none_or(|own| claim < own) => {}
            Some(_) => {
                return Err(Diagnostic::new(format!("the goal `{spelling}` does not come before this one"))
                    .at(name.span, "cited here")
                    .help("a step may use only axioms and earlier goals"));
            }
            None if is_law(spelling) => {}
            None => {
                return Err(Diagnostic::new(format!("there is no axiom, goal or law `{spelling}`"))
                    .at(name.span, "cited here")
                    .help("a definition needs no citing, and nor does a law")
                    .suggesting(spelling, program.claims.iter().map(|claim| &*claim.name)));
            }
        }
    }
    Ok(())
}

pub(super) fn is_law(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<Name>> = LazyLock::new(law_names);
    NAMES.contains(name)
}

fn law_names() -> FxHashSet<Name> {
    let mut symbols = Symbols::default();
    let files = RULES.iter().filter(|file| !crate::language::source::is_library(file.0));
    let items = Vec::from_iter(files.flat_map(|file| Parser::new(file.1, &mut symbols).items().unwrap_or_default()));
    let names = items.iter().flat_map(|item| item.names()).filter(|name| name.0 == Space::Claim);
    names.map(|name| symbols[name.1.symbol].clone()).collect()
}
