//! `aff draw --egraph`

use std::sync::Arc;

use crate::budget::Budget;
use crate::language::core::{Program, Target};
use crate::language::diagram::{Style, Theory};
use crate::views::draw::{DrawError, Format};

/// The picture of the e-graph that grows from an item.
pub(super) fn draw(
    program: &Arc<Program>,
    target: Target,
    budget: &Budget,
    format: Format,
) -> Result<Vec<u8>, DrawError> {
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    let (roots, names) = match target {
        Target::Claim(claim) => (theory.claim(claim).0.to_vec(), vec!["left", "right"]),
        Target::Callee(callee) => (vec![theory.definition(callee)], vec![&**program.callee_name(callee)]),
    };
    let goal = if let Target::Claim(claim) = target { Some(claim) } else { None };
    let axioms: Vec<_> = program.axioms_for(goal).collect();
    let classes = crate::search::prover::classes(&mut theory, &roots, &axioms, budget)?;
    crate::views::draw::egraph(&theory, &classes, &names, format, budget)
}
