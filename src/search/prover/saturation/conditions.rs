//! Claims with premises, used from the goal backwards and from the known lemmas forwards.
//!
//! A side such as the `f` of `if e ; f = e ; g then f = g` lies everywhere, so it cannot start a rewrite. Backwards, both sides
//! of the conclusion are laid over the goal. Forwards, the premises are laid over what is known.

use super::chains::chain_with;
use super::explain::explain;
use super::instances::{instances, normal_forms, statement, with_boxes_of};
use super::saturate::open;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::core::Relation;
use crate::language::diagram::{DefKind, Diagram, Equation};
use crate::search::prover::normalise::reduced;
use crate::search::prover::premises::Clue;
use crate::search::prover::proof::Proof;

/// How many new lemmas one claim may give in a round.
const CONCLUSIONS: usize = 8;

/// The proved lemma that two sides are so related, if that is the conclusion of a claim whose premises can be proved.
pub fn by_conditions(proof: &mut Proof, equation: &Equation, relation: Relation) -> Result<Option<LemmaId>, Exhausted> {
    let mut claims = proof.known.conditional.clone();
    claims.retain(|&claim| proof.theory.program()[claim].relation.is_equal() || !relation.is_equal());
    if suits_laws(proof, equation) {
        claims.extend(proof.known.conditional_laws.clone().iter().filter_map(|law| law.claim_in(proof.theory)));
    }
    let graph = &mut open(proof);
    let (ends, forms) = (graph.insert_sides(equation), normal_forms(graph, equation)?);
    let goal = (Equation(forms.map(|form| graph.diagram(form).clone())), relation);
    for claim in claims {
        let conclusion = statement(graph, claim)?;
        for lemma in instances(graph, claim, Clue::Whole(&conclusion, &goal))? {
            let found = if graph.proof.book.relation(lemma).is_equal() {
                for end in graph.join(lemma) {
                    let wanted = graph.normalise(end)?;
                    forms.into_iter().try_for_each(|form| with_boxes_of(graph, form, wanted).map(drop))?;
                }
                graph.are_equal(ends).then(|| explain(graph, ends)).flatten()
            } else {
                chain_with(graph, equation, relation, Some(lemma))?
            };
            if found.is_some() {
                return Ok(found);
            }
        }
    }
    Ok(None)
}

/// Whether any claim with premises could give the equation.
pub fn has_conditions(proof: &Proof, equation: &Equation) -> bool {
    !proof.known.conditional.is_empty() || suits_laws(proof, equation)
}

/// The laws with premises are about `lfp`, and other methods are quicker where they succeed.
fn suits_laws(proof: &Proof, equation: &Equation) -> bool {
    let has_lfp = |side: &Diagram| {
        proof.theory.reachable([side]).into_iter().any(|it| matches!(proof.kind(it), Some(DefKind::Lfp(..))))
    };
    !proof.effort().is_least() && proof.traits.ordinary && equation.0.iter().all(|side| has_lfp(side))
}

/// Adds the conclusions that the known lemmas give. Tells whether there were new ones.
pub fn conclude(proof: &mut Proof) -> Result<bool, Exhausted> {
    let mut is_new = false;
    for claim in proof.known.conditional.clone() {
        let (found, mut room) = (instances(&mut open(proof), claim, Clue::None)?, CONCLUSIONS);
        for lemma in found {
            let lemma = reduced(proof, lemma)?;
            let Equation([left, right]) = proof.book.statement(lemma);
            let says_something = left.canonical() != right.canonical();
            let known =
                if proof.book.relation(lemma).is_equal() { &mut proof.known.premises } else { &mut proof.known.bounds };
            if room > 0 && says_something && !known.contains(&lemma) {
                known.push(lemma);
                (room, is_new) = (room - 1, true);
            }
        }
    }
    Ok(is_new)
}
