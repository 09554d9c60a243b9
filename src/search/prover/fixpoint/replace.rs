//! Proves that putting equal boxes in the place of others changes nothing, inside copairs and loops too.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, NodeId, Step};
use crate::language::diagram::{DefId, Equation, Gen, Side, Substitution, Theory};
use crate::search::prover::normalise::{by_insides, sheets};
use crate::search::prover::proof::{Attempt, Proof, Restated, STUCK, Solution, closed, prove_by, using_by};
use crate::stack::deep;

/// How to prove the lemma that equates two recursive procedures, when it has no proof.
pub type ProvePair<'a> = &'a dyn Fn(&mut Proof, LemmaId, [DefId; 2]) -> Solution;

pub fn boxes_are_equal(theory: &Theory, boxes: [DefId; 2]) -> Equation {
    Equation(boxes.map(|def| Arc::new(theory.alone(Gen::Box(def)))))
}

/// A lemma with its procedures replaced, if any of them has a replacement.
pub fn with_replacements(proof: &mut Proof, lemma: LemmaId) -> Result<Option<Restated>, Exhausted> {
    let mut substitution = Substitution::new(proof.known.replacements.iter().map(|&pair| pair.into()));
    let restated = Restated::new(proof, &proof.book.statement(lemma).clone(), |proof, side| {
        let Some(image) = substitution.diagram(proof.theory, side).ok().filter(|image| image != side) else {
            return Ok(None);
        };
        let link = proof.book.state(&Equation([side.clone(), image]));
        Ok((proof.book.is_proved(link) || closed(by_congruence(proof, link, &|_, _, _| Err(STUCK)))?).then_some(link))
    })?;
    Ok(Some(restated).filter(|restated| restated.links != [None; 2]))
}

/// Proves a lemma whose sides differ only by a substitution of equal boxes. There is nothing to search for.
pub fn by_congruence(proof: &mut Proof, lemma: LemmaId, prove_pair: ProvePair) -> Solution {
    let boxes = match proof.book.statement(lemma).0.each_ref().map(|side| side.sole_generator().and_then(Gen::def)) {
        [Some(left), Some(right)] if left != right => [left, right],
        _ => return prove_by(proof, lemma, |proof, attempt| node_by_node(proof, attempt, 0, prove_pair)),
    };
    let [ours, theirs] = boxes.map(|def| sheets(proof.theory, Gen::Box(def)).to_vec());
    if !ours.is_empty() {
        let insides: Vec<LemmaId> =
            ours.into_iter().zip(theirs).map(|pair| proof.book.state(&Equation(pair.into()))).collect();
        by_insides(proof, lemma, &insides, |proof, inside| deep(|| by_congruence(proof, inside, prove_pair)))
    } else if proof.theory[boxes[Side::Left]].recursive {
        prove_pair(proof, lemma, boxes)
    } else {
        prove_by(proof, lemma, |proof, attempt| {
            let first = attempt.state.node_count();
            [NodeId(0), NodeId(1)].into_iter().try_for_each(|node| proof.must_take(attempt, Step::Inline { node }))?;
            node_by_node(proof, attempt, first, prove_pair)
        })
    }
}

/// Closes a case whose nodes from `first` on are those of the left side, and then their images in the same order.
fn node_by_node(proof: &mut Proof, attempt: &mut Attempt, first: usize, prove_pair: ProvePair) -> Solution {
    let count = (attempt.state.node_count() - first) / 2;
    for nodes in (first..first + count).map(|at| [at, at + count].map(|at| NodeId(at as u32))) {
        proof.tick()?;
        let state = &attempt.state;
        match nodes.map(|node| state.generator(node)) {
            [left, _] if left.is_constructor() => {}
            [Gen::Box(left), Gen::Box(right)] if left != right => {
                let arguments = state.reads(nodes[0]).collect();
                let places = nodes.map(|node| attempt.place_of(node));
                let lemma = proof.book.state(&boxes_are_equal(proof.theory, [left, right]));
                let cut = Step::Cut(Box::new(Alignment { lemma, arguments, places }));
                using_by(proof, attempt, lemma, cut, |proof| deep(|| by_congruence(proof, lemma, prove_pair)))?;
            }
            _ => proof.must_take(attempt, Step::Peel { nodes: nodes.map(Some) })?,
        }
    }
    proof.must_take(attempt, Step::Reflexivity)
}
