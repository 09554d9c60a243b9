//! Fixpoint induction by stages. The loops give way to approximants, about which the hypothesis is one more axiom: it may
//! be used in any context, more than once, and up to the other axioms. Each premise gets a search of its own.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason};
use crate::language::diagram::{DefId, DefKind, Equation, Induction, Side, Stage};
use crate::search::prover::normalise::{directed, reduced};
use crate::search::prover::proof::{Pass, Proof, Rule, Solution, closed, prove_deepening};

/// The proved lemma that states the first equation, by induction on the stages of these boxes. From one stage to
/// the next, each is unrolled so many times.
pub fn induct_on(
    proof: &mut Proof,
    equations: Vec<Equation>,
    boxes: &[(DefId, u32)],
) -> Result<Option<LemmaId>, Exhausted> {
    if !proof.laws.unroll() {
        return Ok(None);
    }
    let induction = Arc::new(Induction { equations, boxes: boxes.to_vec() });
    let stages = [Stage::Base, Stage::Hypothesis, Stage::Step].map(|stage| induction.at(proof.theory, stage));
    let (Ok(approximant), [Ok(base), Ok(hypotheses), Ok(step)]) =
        (proof.theory.intern(DefKind::Approximant(induction.clone(), 0)), stages)
    else {
        return Ok(None);
    };
    let Some(base) = prove_each(proof, &base, &[])? else { return Ok(None) };
    let assume = |hypothesis: &Equation| {
        let lemma = proof.book.establish(hypothesis, Reason::Hypothesis { approximant, base: base.clone() });
        reduced(proof, lemma)
    };
    let hypotheses = hypotheses.iter().map(assume).collect::<Result<Vec<_>, _>>()?;
    let premises = proof.known.premises.len();
    let rules = proof.known.rules.len();
    let further: Vec<_> = hypotheses[1..].iter().filter_map(|&lemma| directed(proof, lemma, Side::Left)).collect();
    let either_way: Vec<_> = Side::BOTH.into_iter().filter_map(|from| directed(proof, hypotheses[0], from)).collect();
    proof.known.premises.extend(hypotheses);
    proof.known.rules.extend(further);
    let step = prove_each(proof, &step, &either_way);
    proof.known.premises.truncate(premises);
    proof.known.rules.truncate(rules);
    Ok(step?.map(|step| proof.book.establish(&induction.equations[0], Reason::Induction { approximant, base, step })))
}

/// Tries each equation with one of these rules at a time, and then leaves them to saturation.
fn prove_each(proof: &mut Proof, equations: &[Equation], rules: &[Rule]) -> Result<Option<Vec<LemmaId>>, Exhausted> {
    let axiomatic = proof.traits.axiomatic;
    let plans = rules
        .iter()
        .map(|&rule| (Some(rule), false))
        .chain((rules.is_empty() || axiomatic).then_some((None, axiomatic)));
    let mut lemmas = Vec::new();
    for equation in equations {
        let lemma = proof.book.state(equation);
        for (rule, lazy) in plans.clone() {
            if proof.book.wants_proof(lemma) {
                closed(prove_apart(proof, lemma, rule, lazy))?;
            }
        }
        // A proof that rests on an open lemma would make the induction part of a cycle.
        if !proof.book.is_proved(lemma) {
            return Ok(None);
        }
        lemmas.push(lemma);
    }
    Ok(Some(lemmas))
}

/// Proves a lemma in a short pass of its own, with one more rule.
fn prove_apart(proof: &mut Proof, lemma: LemmaId, rule: Option<Rule>, lazy: bool) -> Solution {
    let inductive = proof.needs_induction(&proof.reached_by(lemma));
    let rules = proof.known.rules.len();
    proof.known.rules.extend(rule);

    let prove = |proof: &mut Proof| prove_deepening(proof, lemma, 2, proof.effort().doubling(10));
    let outcome = proof
        .as_inductive(inductive, |proof| proof.in_pass(Pass { lazy, speculative: true, ..Pass::default() }, prove));
    proof.known.rules.truncate(rules);
    outcome
}
