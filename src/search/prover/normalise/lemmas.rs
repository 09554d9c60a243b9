//! Lemmas that say what a diagram reduces to, and lemmas restated in normal form.

use std::sync::Arc;

use super::dead::discard_dead;
use super::peel::close_as_same;
use super::reduce::reduce;
use super::rules::normalise;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Reason, Step};
use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Side};
use crate::search::prover::proof::{Attempt, Part, Proof, Restated, Rule, Selection};

/// The proved lemma `diagram = what shrink makes of it`, if it takes a step and rests on no open lemma.
pub(super) fn shrinking(
    proof: &mut Proof,
    diagram: &Arc<Diagram>,
    shrink: impl Fn(&mut Proof, &mut Attempt) -> Result<(), Exhausted>,
) -> Result<Option<LemmaId>, Exhausted> {
    let Some(shrunk) = result_of(proof, diagram, &shrink)? else { return Ok(None) };
    let equation = Equation([diagram.clone(), shrunk]);
    let mut attempt = proof.scratch(equation.clone());
    shrink(proof, &mut attempt)?;
    let is_proved = close_as_same(proof, &mut attempt) && proof.book.edge_count(attempt.lemma) == 0;
    Ok(is_proved.then(|| proof.book.establish(&equation, Reason::Steps(attempt.steps))))
}

/// What `shrink` makes of a diagram, if it takes a step.
fn result_of(
    proof: &mut Proof,
    diagram: &Arc<Diagram>,
    shrink: impl Fn(&mut Proof, &mut Attempt) -> Result<(), Exhausted>,
) -> Result<Option<Arc<Diagram>>, Exhausted> {
    // With `⊥` on the right, nothing that is done there holds up the left.
    let mut attempt = proof.scratch(Equation([diagram.clone(), Arc::new(proof.theory.bottom_like(diagram))]));
    proof.take(&mut attempt, Step::Absorb { node: NodeId(diagram.nodes().len() as u32) });
    let before = attempt.steps.len();
    shrink(proof, &mut attempt)?;
    let inputs = attempt.inputs();
    let read = || {
        Selection::new(Part::of(&attempt.state, Side::Left), None).statement_over(&attempt.state, proof.theory, &inputs)
    };
    Ok((attempt.steps.len() > before).then(|| read().equation.0[Side::Left].clone()))
}

/// The proved lemma `diagram = its reduced form`, if that is another diagram.
pub fn reduction(proof: &mut Proof, diagram: &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted> {
    shrinking(proof, diagram, |proof, attempt| {
        reduce(proof, attempt).and_then(|()| discard_dead(proof, attempt).map(drop))
    })
}

/// The proved lemma `diagram = the same with its blocks opened`, and theirs, if it has any.
pub fn without_blocks(proof: &mut Proof, diagram: &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted> {
    if !diagram.nodes().any(|node| is_block(proof, node.generator)) {
        return Ok(None);
    }
    shrinking(proof, diagram, open_all_blocks)
}

fn is_block(proof: &Proof, generator: Gen) -> bool {
    matches!(proof.kind(generator), Some(DefKind::Block(_)))
}

/// Opens the blocks of the left side, and theirs.
pub(super) fn open_all_blocks(proof: &mut Proof, attempt: &mut Attempt) -> Result<(), Exhausted> {
    let mut node = NodeId(0);
    while node.index() < attempt.state.node_count() {
        if attempt.state.scope(node) == Some(Side::Left.into()) && is_block(proof, attempt.state.generator(node)) {
            proof.tick()?;
            proof.take(attempt, Step::Inline { node });
        }
        node.0 += 1;
    }
    Ok(())
}

/// What some groups of rules make of a diagram.
pub fn normal_form(proof: &mut Proof, diagram: &Arc<Diagram>, groups: &[Vec<Rule>]) -> Result<Arc<Diagram>, Exhausted> {
    let result = result_of(proof, diagram, |proof, attempt| normalise(proof, attempt, groups))?;
    Ok(result.unwrap_or_else(|| diagram.clone()))
}

/// An equation with some definitions unfolded.
pub fn unfolding(proof: &mut Proof, old: &Equation, definitions: &[Rule]) -> Result<Restated, Exhausted> {
    let groups = [definitions.to_vec()];
    Restated::new(proof, old, |proof, side| shrinking(proof, side, |proof, attempt| normalise(proof, attempt, &groups)))
}

/// The proved lemma that states the new equation, given the one that states the old.
fn establish(proof: &mut Proof, new: &Restated, old: LemmaId) -> LemmaId {
    let chain = new.chain(old, Side::Right);
    if chain.len() == 1 {
        old
    } else {
        proof.book.establish_as(&new.equation, proof.book.relation(old), Reason::Chain(chain))
    }
}

/// A proved lemma with both sides reduced, so that it can match a reduced state.
pub fn reduced(proof: &mut Proof, lemma: LemmaId) -> Result<LemmaId, Exhausted> {
    let old = proof.book.statement(lemma).clone();
    Restated::new(proof, &old, reduction).map(|new| establish(proof, &new, lemma))
}

/// A proved lemma with definitions unfolded. None if its sides are then the same.
pub fn unfolded(proof: &mut Proof, lemma: LemmaId, definitions: &[Rule]) -> Result<Option<LemmaId>, Exhausted> {
    let new = unfolding(proof, &proof.book.statement(lemma).clone(), definitions)?;
    let says_something = new.equation[Side::Left].canonical() != new.equation[Side::Right].canonical();
    Ok(says_something.then(|| establish(proof, &new, lemma)))
}
