//! An instance of a schema, as a proved lemma.

use super::conditions::discharge;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason, SchemaUse};
use crate::language::core::{ClaimId, Provenance, Role};
use crate::language::diagram::{Arguments, Equation, Instance, Side};
use crate::search::prover::normalise::by_simplifying;
use crate::search::prover::proof::{Limit, Pass, Proof, closed, prove_by, prove_deepening};

/// The most instances for one goal. Such an axiom as `f = eta ; fmap[f] ; join` has endlessly many that match.
const INSTANCES: usize = 20_000;
/// The most constructors in an instance's types, and nodes in its morphisms.
const ARGUMENTS: usize = 1_000;

/// The lemma that states a claim at these arguments. None if they do not fit, are not proved total or pure where they must be,
/// or a premise is not proved.
pub fn instance(proof: &mut Proof, claim: ClaimId, arguments: Arguments) -> Result<Option<LemmaId>, Exhausted> {
    let instance = Instance { arguments, ..claim.into() };
    if let Some(&known) = proof.known.instances.get(&instance) {
        return Ok(known);
    }
    if proof.known.instances.len() >= INSTANCES {
        proof.ledger.obstacle = Some(Limit::Instances(INSTANCES));
        return Ok(None);
    }
    // A proof of totality may ask for this very instance.
    proof.known.instances.insert(instance.clone(), None);
    let lemma = establish(proof, &instance)?;
    proof.known.instances.insert(instance, lemma);
    Ok(lemma)
}

fn establish(proof: &mut Proof, instance: &Instance) -> Result<Option<LemmaId>, Exhausted> {
    let Arguments { types, maps, .. } = &instance.arguments;
    let sizes = types.iter().map(|ty| ty.size()).chain(maps.iter().map(|map| proof.theory.weight(map)));
    if sizes.fold(0, usize::saturating_add) > ARGUMENTS {
        return Ok(None);
    }
    let program = proof.theory.program().clone();
    let claim = &program[instance.claim];
    let mut total = Vec::new();
    if instance.arguments.validate(proof.theory, &claim.params).is_err() {
        return Ok(None);
    }
    for equation in claim.params.maps.iter().zip(maps).flat_map(|(&op, map)| map.obligations(program[op].qualifier)) {
        let Some(lemma) = obligation(proof, &equation)? else { return Ok(None) };
        total.push(lemma);
    }
    let Ok(statement) = proof.theory.instance_within(instance, &proof.budget)? else { return Ok(None) };
    let Some(premises) = discharge(proof, instance)? else { return Ok(None) };
    let is_law = claim.provenance == Provenance::Law && claim.role != Role::Premise;
    let generic = if is_law { law_proof(proof, instance.claim) } else { None };
    let used = SchemaUse { instance: instance.clone(), total, premises, proof: generic };
    Ok((generic.is_some() || !is_law)
        .then(|| proof.book.establish_as(&statement, claim.relation, Reason::Schema(Box::new(used)))))
}

/// The proved lemma that a map is total, or commutes with `copy`.
fn obligation(proof: &mut Proof, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
    let lemma = proof.book.state(equation);
    if proof.book.wants_proof(lemma) {
        let loops = equation[Side::Left].nodes().any(|node| proof.loops(node.generator));
        let prove = |proof: &mut Proof, is_outermost| match loops && is_outermost {
            true => proof.as_inductive(true, |proof| prove_deepening(proof, lemma, 2, 20)),
            false => prove_by(proof, lemma, by_simplifying),
        };
        closed(proof.in_pass(Pass { speculative: true, ..Pass::default() }, |proof| proof.on_totality(prove)))?;
    }
    Ok(proof.book.is_proved(lemma).then_some(lemma))
}

/// The lemma that states a law as it is written. The certificate carries its proof, so that no file of laws is trusted.
fn law_proof(proof: &mut Proof, law: ClaimId) -> Option<LemmaId> {
    if let Some(&known) = proof.known.law_proofs.get(&law) {
        return known;
    }
    let found = proof.solver.prove_law(proof.theory, law, proof.laws, proof.budget);
    let lemma = found.map(|found| proof.book.adopt(found));
    proof.known.law_proofs.insert(law, lemma);
    lemma
}
