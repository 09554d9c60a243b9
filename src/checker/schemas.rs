//! The two reasons that are about parameters.
//!
//! No axiom can say anything of a parameter, so a proof holds whatever objects and morphisms the parameters in it stand
//! for, as long as each has its qualifier. There may be no affine map of some type, so a `total` parameter is a
//! hypothesis, and only the proof of the claim that declares it may mention it. Then a claim that holds as it is stated
//! holds at any arguments: every other morphism parameter can stand for `⊥`.

use rustc_hash::FxHashSet;

use super::fault::require;
use super::premises::premises;
use super::{Dependency, Fault, Lemma, LemmaId, Reason, SchemaUse};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Op, OpKind};
use crate::language::diagram::{Equation, Gen, Instance, Side, Theory};

/// Checks that `statement` is the instance, and that its arguments are total or pure where they must be. The caller checks a
/// claim that comes with no proof.
pub(super) fn instance(
    theory: &mut Theory,
    lemmas: &[Lemma],
    statement: &Equation,
    SchemaUse { instance, total, proof }: &SchemaUse,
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
    if let Some(proof) = *proof {
        needs.extend(premises(lemmas, &[proof], &[theory.claim(*id)], other())?);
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

/// Checks that the proof of the goal, and that of each law that it cites, mentions no `total` parameter but its own.
pub(super) fn hypotheses(theory: &Theory, lemmas: &[Lemma], goal: ClaimId, budget: &Budget) -> Result<(), Fault> {
    let program = theory.program();
    let is_hypothesis = |op: &Op| op.is_total() && matches!(op.kind, OpKind::Parameter(_));
    let mut pending = Vec::from_iter(theory.census().has_total_parameters.then_some((LemmaId(0), goal)));
    let mut seen = FxHashSet::default();
    while let Some((lemma, claim)) = pending.pop() {
        budget.check()?;
        if !seen.insert((lemma, claim)) {
            continue;
        }
        let Lemma { statement, reason } = lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?;
        for generator in theory.reachable(Side::BOTH.map(|side| &statement[side])) {
            if let Gen::Op(op) = generator
                && is_hypothesis(&program[op])
            {
                require(
                    program[claim].params.maps.contains(&op),
                    Fault::OthersParameter(program[op].name.to_string()),
                )?;
            }
        }
        match reason {
            Reason::Schema(used) => {
                pending.extend(used.total.iter().map(|&total| (total, claim)));
                pending.extend(used.proof.map(|proof| (proof, used.instance.claim)));
            }
            _ => reason.clone().each_lemma(|cited| pending.push((*cited, claim))),
        }
    }
    Ok(())
}
