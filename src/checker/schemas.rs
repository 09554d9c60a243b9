//! The two reasons that are about parameters.
//!
//! A proof holds whatever objects and morphisms the parameters in it stand for, as long as each has its qualifier and the
//! claim's premises hold: [`scopes`](super::scopes) sees to it that nothing else is assumed of them. So a claim holds at
//! any arguments of which those are proved. Every other morphism parameter can stand for `⊥`.

use super::fault::require;
use super::premises::{premises, related};
use super::{Dependency, Fault, Lemma, LemmaId, SchemaUse};
use crate::language::diagram::{Equation, Instance, Side, Theory};

/// Checks that `statement` is the instance, that its arguments are total or pure where they must be, and that its premises
/// hold. The caller checks the relation, and a claim that comes with no proof.
pub(super) fn instance(
    theory: &mut Theory,
    lemmas: &[Lemma],
    statement: &Equation,
    SchemaUse { instance, total, premises: discharged, proof }: &SchemaUse,
) -> Result<Vec<Dependency>, Fault> {
    let program = theory.program().clone();
    let Instance { claim: id, atoms, arguments } = instance;
    let claim = program.claims.get(id.0 as usize).ok_or(Fault::NoSuchLemma)?;
    let other = || Fault::OtherClaim(claim.name.to_string());
    require(atoms.is_empty(), Fault::NotParametric(claim.name.to_string()))?;
    arguments.validate(theory, &claim.params)?;
    require(theory.instance(instance)? == *statement, other())?;
    let given = claim.params.maps.iter().zip(&arguments.maps);
    let wanted = Vec::from_iter(given.flat_map(|(&parameter, map)| map.obligations(program[parameter].qualifier)));
    let mut needs = premises(lemmas, total, &wanted, Fault::NotTotal(claim.name.to_string()))?;
    let undischarged = || Fault::Undischarged(claim.name.to_string());
    require(claim.premises.iter().all(|premise| theory.is_fresh(premise, arguments)), undischarged())?;
    let wanted = (0..claim.premises.len() as u32).map(|position| theory.premise(instance, position));
    let wanted = wanted.collect::<Result<Vec<_>, _>>()?;
    let relations = claim.premises.iter().map(|premise| program[premise.claim].relation);
    needs.extend(related(lemmas, discharged, wanted.iter().zip(relations), undischarged())?);
    if let Some(proof) = *proof {
        needs.extend(related(lemmas, &[proof], [(&theory.claim(*id), claim.relation)].into_iter(), other())?);
    }
    Ok(needs)
}

/// Checks that the sides are calls which differ only in the morphisms in their brackets, and that `cited` equate those.
///
/// An op need not be monotone in its brackets, so an inequality between them would not do.
pub(super) fn brackets(
    theory: &Theory,
    lemmas: &[Lemma],
    statement: &Equation,
    cited: &[LemmaId],
) -> Result<Vec<Dependency>, Fault> {
    let call = |side: Side| {
        let generator = statement[side].nodes().next()?.generator;
        theory[generator.def()?].kind.call().filter(|_| statement[side] == theory.alone(generator))
    };
    let ((callee, left), (other, right)) = call(Side::Left).zip(call(Side::Right)).ok_or(Fault::Inapplicable)?;
    require(callee == other && left.types == right.types && left.numbers == right.numbers, Fault::Different)?;
    let wanted: Vec<Equation> =
        left.maps.iter().zip(&right.maps).map(|(l, r)| Equation([l.clone(), r.clone()])).collect();
    premises(lemmas, cited, &wanted, Fault::Different)
}
