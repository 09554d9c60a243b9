//! `aff draw --egraph`

use std::sync::Arc;

use super::limits::Limits;
use crate::diagram::{Style, Theory};
use crate::draw::Format;
use crate::lang::{Program, Target};
use crate::source::Diagnostic;

/// The picture of the e-graph that grows from an item.
pub(super) fn draw(
    program: &Arc<Program>,
    target: Target,
    limits: &Limits,
    format: Format,
) -> Result<Vec<u8>, Diagnostic> {
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    let (roots, names) = match target {
        Target::Claim(claim) => (theory.claim(claim).0.to_vec(), vec!["left", "right"]),
        Target::Callee(callee) => (vec![theory.definition(callee)], vec![&**program.callee_name(callee)]),
    };
    let goal = if let Target::Claim(claim) = target { Some(claim) } else { None };
    let axioms: Vec<_> = program.axioms_for(goal).collect();
    let failed = |error: &dyn std::fmt::Display| Diagnostic::new(error.to_string());
    let classes =
        crate::prover::classes(&mut theory, &roots, &axioms, &limits.budget()).map_err(|error| failed(&error))?;
    crate::draw::egraph(&theory, &classes, &names, format).map_err(|error| failed(&error))
}
