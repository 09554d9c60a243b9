//! Proves the premises of an instance, when that is asked for.

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::Instance;
use crate::search::prover::proof::{Conditions, Effort, Limit, Proof, Prospect};
use crate::stack::deep;

/// The most premises whose proofs may wait for one another. The first round allows two, and each later one twice as many.
const CHAIN: u32 = 32;
/// How many premises are tried at the least effort.
const TRIES: u64 = 32;

fn longest_chain(proof: &Proof) -> u32 {
    proof.known.conditions.effort.doubling(2).min(CHAIN.into()) as u32
}

/// The proved lemmas that state the premises, if all are proved.
pub fn discharge(proof: &mut Proof, instance: &Instance) -> Result<Option<Vec<LemmaId>>, Exhausted> {
    let (program, mut lemmas) = (proof.theory.program().clone(), Vec::new());
    for (premise, position) in program[instance.claim].premises.iter().zip(0..) {
        let is_fresh = proof.theory.is_fresh(premise, &instance.arguments);
        let (true, Ok(equation)) = (is_fresh, proof.theory.premise(instance, position)) else { return Ok(None) };
        let lemma = proof.book.state_as(&equation, program[premise.claim].relation);
        if proof.book.wants_proof(lemma) {
            // No later proof may pass through the fresh ops, so they get an e-graph of their own.
            let kept = if premise.fresh.is_empty() { None } else { Some(proof.egraph.take()) };
            let tried = attempt(proof, lemma);
            kept.into_iter().for_each(|kept| proof.egraph = kept);
            tried?;
        }
        if !proof.book.is_proved(lemma) {
            return Ok(None);
        }
        lemmas.push(lemma);
    }
    Ok(Some(lemmas))
}

fn attempt(proof: &mut Proof, lemma: LemmaId) -> Result<(), Exhausted> {
    let Conditions { effort, depth, tried, .. } = proof.known.conditions;
    if depth >= longest_chain(proof) || tried >= effort.doubling(TRIES) {
        proof.known.conditions.is_cut = true;
        return Ok(());
    }
    (proof.known.conditions.depth, proof.known.conditions.tried) = (depth + 1, tried + 1);
    // The effort would otherwise be multiplied along the chain.
    let effort = if depth == 0 { proof.effort() } else { Effort::LEAST };
    let proved = proof.with_effort(effort, |proof| deep(|| proof.solver.prove_premise(proof, lemma)));
    proof.known.conditions.depth = depth;
    proved
}

/// Makes the instances whose premises were not proved worth another try.
pub fn begin_round(proof: &mut Proof) {
    proof.known.conditions = Conditions { effort: proof.effort(), ..Conditions::default() };
    let program = proof.theory.program();
    proof.known.instances.retain(|instance, lemma| lemma.is_some() || program[instance.claim].premises.is_empty());
}

/// Whether the next round could prove more premises.
pub fn end_round(proof: &mut Proof) -> Prospect {
    if !proof.known.conditions.is_cut {
        return Prospect::Final;
    } else if longest_chain(proof) < CHAIN {
        return Prospect::AtLimit;
    }
    proof.ledger.obstacle = Some(Limit::Premises(CHAIN));
    Prospect::Final
}
