//! Finds procedures that equal another, or something simpler, and puts that in their place throughout a goal.
//!
//! If `add` and `plus` are the same recursion, written twice, a goal about both becomes a goal about `add`.

use std::sync::Arc;

use super::park::{Method, by_park_induction, callees};
use super::replace::boxes_are_equal;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Step};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side, Substitution};
use crate::search::prover::conjecture::{
    adopt, in_lockstep, prove_in_lockstep, shared_boxes, try_to_prove, with_opaque,
};
use crate::search::prover::proof::{Proof, Rule, closed, prove_by};

/// A goal that reaches more procedures has too many pairs: at the least effort, and at any.
const PROCEDURES: [u64; 2] = [5, 40];

/// Looks for a replacement for each procedure that a goal reaches, callees first.
pub fn replace_procedures(proof: &mut Proof, goal: LemmaId, method: Method) -> Result<(), Exhausted> {
    let reached = proof.reached_by(goal);
    let mut procedures: Vec<DefId> =
        reached.into_iter().filter_map(Gen::def).filter(|&def| proof.is_procedure(def)).collect();
    if procedures.len() as u64 > proof.effort().doubling(PROCEDURES[0]).min(PROCEDURES[1]) {
        return Ok(());
    }
    procedures.sort_by_cached_key(|&def| (callees(proof, def).len(), def));
    let mut kept = Vec::new();
    for def in procedures {
        if proof.known.replacement(def) == def && !replace(proof, def, &kept, method)? {
            kept.push(def);
        }
    }
    Ok(())
}

/// Guesses that a procedure never returns, returns only without recursing, changes nothing, or is an earlier one.
fn replace(proof: &mut Proof, def: DefId, earlier: &[DefId], method: Method) -> Result<bool, Exhausted> {
    let procedure = Gen::Box(def);
    let alone = proof.theory.alone(Gen::Box(def));
    let identity = (proof.theory.inputs(procedure) == proof.theory.outputs(procedure) && method == Method::Search)
        .then(|| Diagram::identity(alone.inputs().to_vec()));
    for guess in [proof.theory.bottom_like(&alone)].into_iter().chain(first_round(proof, def)).chain(identity) {
        let prove = |proof: &mut Proof, lemma| prove_closed_form(proof, lemma, def, method);
        if let Some(Rule { lemma, .. }) = adopt(proof, &Equation::new(alone.clone(), guess), prove)? {
            return replace_by_block(proof, def, lemma);
        }
    }
    // A procedure that another is replaced by stays.
    let is_image = proof.known.replacements.iter().any(|pair| pair[Side::Right] == def);
    if !is_image {
        for pair in earlier.iter().map(|&other| [def, other]) {
            let prove = |proof: &mut Proof, lemma| {
                Ok((method == Method::Search && by_searching(proof, lemma)?)
                    || by_park_induction(proof, lemma, pair, method)?)
            };
            if proof.theory.are_parallel(procedure, Gen::Box(pair[1]))
                && adopt(proof, &boxes_are_equal(proof.theory, pair), prove)?.is_some()
            {
                proof.known.replacements.push(pair);
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Records that a procedure equals the right side of a proved lemma.
fn replace_by_block(proof: &mut Proof, def: DefId, lemma: LemmaId) -> Result<bool, Exhausted> {
    let body = proof.book.statement(lemma).0[Side::Right].clone();
    let Ok(block) = proof.theory.intern(DefKind::Block(body)) else { return Ok(false) };
    let boxed = proof.book.state(&boxes_are_equal(proof.theory, [def, block]));
    let proved = proof.book.is_proved(boxed)
        || closed(prove_by(proof, boxed, |proof, attempt| {
            proof.must_take(attempt, Step::Inline { node: NodeId(1) })?;
            proof.must_take(attempt, attempt.instance_of(lemma, attempt.inputs()))
        }))?;
    proof.known.replacements.extend(proved.then_some([def, block]));
    Ok(proved)
}

fn by_searching(proof: &mut Proof, lemma: LemmaId) -> Result<bool, Exhausted> {
    Ok(try_to_prove(proof, lemma)? || prove_in_lockstep(proof, lemma)?)
}

/// `F(⊥)`: the body with `⊥` for each recursive call. None if it calls itself by way of another procedure.
fn first_round(proof: &mut Proof, def: DefId) -> Option<Diagram> {
    let bottom = proof.theory.bottom_like(&proof.theory.alone(Gen::Box(def)));
    let bottom = proof.theory.intern(DefKind::Block(Arc::new(bottom))).ok()?;
    let body = proof.theory[def].body.clone()?;
    let pairs = proof.known.replacements.iter().copied().chain([[def, bottom]]);
    let round = Arc::unwrap_or_clone(Substitution::new(pairs.map(Into::into)).diagram(proof.theory, &body).ok()?);
    (!proof.theory.reachable([&round]).contains(&Gen::Box(def))).then_some(round)
}

/// Proves a lemma whose left side is the procedure, and whose right side does not call it.
fn prove_closed_form(proof: &mut Proof, lemma: LemmaId, def: DefId, method: Method) -> Result<bool, Exhausted> {
    if method == Method::Search {
        return by_searching(proof, lemma);
    }
    // Each recursive call is met where the right side is `⊥`, and there the hypothesis may replace it.
    let rule = Rule { lemma, from: Side::Left };
    let mut boxes = shared_boxes(proof, proof.book.statement(lemma));
    boxes.insert(def);
    proof.known.rules.push(rule);
    let proved = with_opaque(proof, boxes, lemma, |proof| {
        in_lockstep(proof, |proof| {
            closed(prove_by(proof, lemma, |proof, attempt| {
                proof.must_take(attempt, Step::Unroll { node: NodeId(0) })?;
                proof.solve(attempt, 1)
            }))
        })
    });
    proof.known.rules.retain(|&other| other != rule);
    proved
}
