//! Treats the recursive boxes that both sides share as ops. What holds of any op holds of them, and a goal that
//! only moves calls about then has finitely many states, whether or not the calls return.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Search, closed};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side, Theory};
use crate::stack::deep;

/// The boxes that a pass does not look into.
#[derive(Default)]
pub struct Opaque {
    boxes: FxHashSet<DefId>,
    /// For each other box, whether it reaches one of those.
    reaching: RefCell<FxHashMap<DefId, bool>>,
    /// For each other box, whether it reaches a loop without going through one of those.
    looping: RefCell<FxHashMap<DefId, bool>>,
}

impl Opaque {
    fn contains(&self, generator: Gen) -> bool {
        generator.def().is_some_and(|def| self.boxes.contains(&def))
    }

    /// Whether the generator is opaque, or reaches a box that is.
    pub fn is_in(&self, theory: &Theory, generator: Gen) -> bool {
        let Some(def) = generator.def().filter(|&def| !self.boxes.is_empty() && theory[def].loops) else {
            return false;
        };
        let reaches = || theory.reachable_from(generator).into_iter().any(|inner| self.contains(inner));
        *self.reaching.borrow_mut().entry(def).or_insert_with(reaches)
    }

    fn loops(&self, theory: &Theory, generator: Gen) -> bool {
        let Some(def) = generator.def().filter(|&def| theory[def].loops) else { return false };
        if self.boxes.is_empty() || theory[def].recursive {
            return !self.boxes.contains(&def);
        }
        let known = self.looping.borrow().get(&def).copied();
        known.unwrap_or_else(|| {
            let mut inner = theory[def].contents().iter().flat_map(|diagram| diagram.nodes());
            let loops = inner.any(|node| deep(|| self.loops(theory, node.generator)));
            self.looping.borrow_mut().insert(def, loops);
            loops
        })
    }

    /// The generators of an equation, at any depth but inside opaque boxes.
    fn visible(&self, theory: &Theory, equation: &Equation) -> Vec<Gen> {
        theory.reachable_through(Side::BOTH.map(|side| &equation[side]), |def| !self.boxes.contains(&def))
    }
}

/// What the search takes a generator to be. These are the theory's answers, unless some boxes are opaque.
impl Search<'_> {
    pub fn is_op(&self, generator: Gen) -> bool {
        matches!(generator, Gen::Op(_))
            || matches!(self.kind(generator), Some(DefKind::Approximant(..)))
            || self.pass.opaque.contains(generator)
    }

    pub fn is_recursive(&self, generator: Gen) -> bool {
        generator.def().is_some_and(|def| self.theory[def].recursive) && !self.pass.opaque.contains(generator)
    }

    pub fn loops(&self, generator: Gen) -> bool {
        self.pass.opaque.loops(self.theory, generator)
    }

    pub fn is_op_free(&self, generator: Gen) -> bool {
        self.theory.is_op_free(generator) && !self.pass.opaque.is_in(self.theory, generator)
    }

    pub fn is_pure(&self, generator: Gen) -> bool {
        self.theory.is_pure(generator) && !self.pass.opaque.is_in(self.theory, generator)
    }
}

impl Search<'_> {
    /// Tries a lemma with the boxes that its sides share as ops, and then with only the procedures among them.
    pub fn prove_opaquely(&mut self, lemma: LemmaId) -> Result<bool, Exhausted> {
        let statement = self.book.statement(lemma);
        if statement[Side::Left] == statement[Side::Right] {
            return closed(self.by_congruence(lemma));
        }
        let shared = self.shared_boxes(statement);
        let procedures: FxHashSet<DefId> = shared.iter().copied().filter(|&def| self.is_procedure(def)).collect();
        let fewer = (procedures.len() < shared.len()).then_some(procedures);
        // With nothing shared, this pass is worth a try only if it has finitely many states all the same.
        let finite = !self.needs_induction(&self.reached_by(lemma));
        for boxes in [shared].into_iter().chain(fewer).filter(|boxes| finite || !boxes.is_empty()) {
            if self.with_opaque(boxes, lemma, |search| search.prove_in_lockstep(lemma))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Works on a lemma with these boxes opaque.
    pub fn with_opaque<T>(&mut self, boxes: FxHashSet<DefId>, lemma: LemmaId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pass.opaque, Opaque { boxes, ..Opaque::default() });
        let inductive = self.needs_induction(&self.pass.opaque.visible(self.theory, self.book.statement(lemma)));

        // Totality may need an induction, which this pass does not make.
        let partial = self.totality.partial.clone();
        let done = self.as_inductive(inductive, work);
        (self.pass.opaque, self.totality.partial) = (outer, partial);
        done
    }

    /// The recursive boxes that both sides reach, with a procedure counted as its replacement.
    pub fn shared_boxes(&self, equation: &Equation) -> FxHashSet<DefId> {
        let reached = |side: &Diagram| -> FxHashSet<DefId> {
            let boxes = self.theory.reachable([side]).into_iter().filter_map(Gen::def);
            boxes.map(|def| self.replacements.image(def)).filter(|&def| self.theory[def].recursive).collect()
        };
        let shared = &reached(&equation[Side::Left]) & &reached(&equation[Side::Right]);
        let replaced = self.replacements.proved().filter(|pair| shared.contains(&pair[Side::Right]));
        replaced.map(|pair| pair[Side::Left]).chain(shared.iter().copied()).collect()
    }
}
