//! The texts of a goal or an axiom: its premises, its sides, and its written steps.

use super::callables::Globals;
use super::citations::cited;
use super::context::Context;
use super::signatures::{Heading, PremiseHeading};
use super::{body, morphism};
use crate::language::core::{Claim, ClaimId, Name, Premise, ProofStep, Provenance, Sides, Text};
use crate::language::source::Checked;
use crate::readers::syntax::ast::{self, Ident};

/// Adds a claim after its premises. `claims` are those that the program does not have yet.
pub(super) fn check(
    globals: &Globals,
    context: &mut Context,
    (name, written): (Name, &ast::Claim),
    Heading { owner, interface, ends, premises: headings }: Heading,
    provenance: Provenance,
    claims: &mut Vec<Claim>,
) -> Checked<()> {
    let (mut premises, mut local) = (Vec::new(), Vec::new());
    for (premise, PremiseHeading { name, heading, own, fresh }) in written.premises.iter().zip(headings) {
        local.push((premise.name.symbol, name.clone()));
        premises.push(Premise { claim: ClaimId((globals.program.claims.len() + claims.len()) as u32), fresh });
        check(globals, context, (name, premise), heading, provenance, claims)?;
        if let Some(added) = claims.last_mut() {
            added.params = own;
        }
    }
    let (sides, middles): (Sides, Checked<Vec<Text>>) = match &written.sides {
        ast::Sides::Programs { bodies: [left, right], middles, .. } => {
            let mut side = |block| body::check(globals, context, &owner, &interface, block);
            let sides = Sides::Programs(Box::new([side(left)?, side(right)?]));
            (sides, middles.iter().map(|middle| side(middle).map(Text::Program)).collect())
        }
        ast::Sides::Morphisms { terms: [left, right], middles, .. } => {
            let side = |morph| morphism::check(globals, &owner, morph, ends);
            let sides = Sides::Morphisms(Box::new([side(left)?, side(right)?]));
            (sides, middles.iter().map(|middle| side(middle).map(Text::Morphism)).collect())
        }
    };
    let mut middles = middles?.into_iter();
    let cite = |&name: &Ident| match local.iter().find(|premise| premise.0 == name.symbol) {
        Some(premise) => Ok(premise.1.clone()),
        None => cited(globals.names.scope, name),
    };
    let step = |step: &ast::Justified| {
        let by = step.by.as_ref().map(|names| names.iter().map(cite).collect()).transpose()?;
        Ok(ProofStep { line: step.line, relation: step.relation, to: middles.next(), by })
    };
    let steps = written.steps.iter().map(step).collect::<Checked<_>>()?;
    let ast::Claim { role, relation, .. } = *written;
    claims.push(Claim { role, provenance, premises, relation, steps, ..Claim::posed(name, owner.params, sides) });
    Ok(())
}
