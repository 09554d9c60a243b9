//! Directed rewriting inside arms and loop bodies too.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::congruence::{by_insides, sheets};
use super::dead::discard_dead;
use super::lemmas::{open_all_blocks, shrinking};
use super::reduce::reduce;
use super::rules::normalise;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason, Scope};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side};
use crate::search::prover::proof::{Proof, Rule, STUCK, closed, own_nodes};
use crate::stack::deep;

/// The proved lemma `diagram = what these rules make of it and of its boxes`, if that is another diagram.
pub fn rewritten_throughout(
    proof: &mut Proof,
    diagram: &Arc<Diagram>,
    rules: &[Rule],
) -> Result<Option<LemmaId>, Exhausted> {
    Rewriting { rules: [rules.to_vec()], boxes: RefCell::default() }.diagram(proof, diagram)
}

struct Rewriting {
    rules: [Vec<Rule>; 1],
    boxes: RefCell<FxHashMap<DefId, Option<LemmaId>>>,
}

impl Rewriting {
    fn diagram(&self, proof: &mut Proof, diagram: &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted> {
        shrinking(proof, diagram, |proof, attempt| {
            open_all_blocks(proof, attempt)?;
            reduce(proof, attempt)?;
            open_all_blocks(proof, attempt)?;
            discard_dead(proof, attempt)?;
            normalise(proof, attempt, &self.rules)?;
            for node in Vec::from_iter(own_nodes(&attempt.state, Side::Left)) {
                let Some(def) = attempt.state.generator(node).def() else { continue };
                if !self.boxes.borrow().contains_key(&def) {
                    let lemma = deep(|| self.inside(proof, def))?;
                    self.boxes.borrow_mut().insert(def, lemma);
                }
                if let Some(lemma) = self.boxes.borrow()[&def] {
                    proof.take(attempt, attempt.replacing(node, Rule { lemma, from: Side::Left }, Scope::Left));
                }
            }
            Ok(())
        })
    }

    /// The proved lemma that equates a copair or a loop with another.
    fn inside(&self, proof: &mut Proof, def: DefId) -> Result<Option<LemmaId>, Exhausted> {
        let mut lemmas = Vec::new();
        for part in sheets(proof.theory, Gen::Box(def)).to_vec() {
            let changed = self.diagram(proof, &part)?;
            let same = || proof.book.establish(&Equation([part.clone(), part]), Reason::Chain(Vec::new()));
            lemmas.push(changed.unwrap_or_else(same));
        }
        let new = |at: usize| proof.book.statement(lemmas[at]).0[Side::Right].clone();
        let kind = match proof.theory[def].kind {
            DefKind::Case(ty, _) => DefKind::Case(ty, [new(0), new(1)]),
            DefKind::While(_) => DefKind::While(new(0)),
            _ => return Ok(None),
        };
        let Some(image) = proof.theory.intern(kind).ok().filter(|&image| image != def) else { return Ok(None) };
        let lemma = proof.book.state(&Equation([def, image].map(|it| Arc::new(proof.theory.alone(Gen::Box(it))))));
        Ok(closed(by_insides(proof, lemma, &lemmas, |_, _| Err(STUCK)))?.then_some(lemma))
    }
}
