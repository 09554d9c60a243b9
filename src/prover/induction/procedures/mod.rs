//! Finds procedures that equal another, or something simpler, and puts that in their place throughout a goal.

mod closed;
mod park;

use super::discover::BOXES;
use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, NodeId, Reason, Step};
use crate::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side, Substitution};
use crate::prover::search::{Search, closed};
use crate::prover::simplify::premises::Rule;

/// A procedure, and the box to put in its place.
pub type Pair = [DefId; 2];

/// What is known of the procedures of a goal.
#[derive(Default)]
pub struct Replacements {
    proved: Vec<Pair>,
    /// Mutually recursive pairs, which are being proved together.
    group: Vec<Pair>,
}

impl Replacements {
    pub fn proved(&self) -> impl Iterator<Item = Pair> + '_ {
        self.proved.iter().copied()
    }

    pub fn image(&self, def: DefId) -> DefId {
        self.proved().find(|pair| pair[Side::Left] == def).map_or(def, |pair| pair[Side::Right])
    }
}

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// With the recursive calls opaque, which takes finitely many states.
    Opaque,
    /// With the whole search.
    Search,
}

impl Search<'_> {
    /// Whether the box is a recursive procedure or `lfp`.
    pub fn is_procedure(&self, def: DefId) -> bool {
        self.theory[def].recursive && !matches!(self.theory[def].kind, DefKind::While(_))
    }

    /// The procedures that a box reaches, itself included.
    fn callees(&self, def: DefId) -> Vec<DefId> {
        let boxes = self.theory.reachable_from(Gen::Box(def)).into_iter().filter_map(Gen::def);
        boxes.filter(|&callee| self.is_procedure(callee)).collect()
    }

    /// Looks for a replacement for each procedure that a goal reaches, callees first.
    pub fn replace_procedures(&mut self, goal: LemmaId, method: Method) -> Result<(), Exhausted> {
        let reached = self.reached_by(goal);
        let mut procedures: Vec<DefId> =
            reached.into_iter().filter_map(Gen::def).filter(|&def| self.is_procedure(def)).collect();
        if procedures.len() > BOXES {
            return Ok(());
        }
        procedures.sort_by_cached_key(|&def| (self.callees(def).len(), def));
        let mut kept = Vec::new();
        for def in procedures {
            if self.replacements.image(def) == def && !self.replace(def, &kept, method)? {
                kept.push(def);
            }
        }
        Ok(())
    }

    /// Guesses that a procedure never returns, returns only without recursing, changes nothing, or is an earlier one.
    fn replace(&mut self, def: DefId, earlier: &[DefId], method: Method) -> Result<bool, Exhausted> {
        let (procedure, alone) = (Gen::Box(def), self.theory.alone(Gen::Box(def)));
        let identity = (self.theory.inputs(procedure) == self.theory.outputs(procedure) && method == Method::Search)
            .then(|| Diagram::identity(alone.inputs().to_vec()));
        for guess in [self.theory.bottom_like(&alone)].into_iter().chain(self.first_round(def)).chain(identity) {
            let lemma = self.book.state(&Equation::new(alone.clone(), guess));
            if self.is_plausible_lemma(lemma) && self.prove_closed_form(lemma, def, method)? {
                return self.replace_by_block(def, lemma);
            }
        }
        // A procedure that another is replaced by stays.
        let is_image = self.replacements.proved().any(|pair| pair[Side::Right] == def);
        for pair in earlier.iter().map(|&other| [def, other]).filter(|_| !is_image) {
            let lemma = self.boxes_are_equal(pair);
            if self.are_likely_equal(pair) && self.prove_pair(lemma, pair, method)? {
                self.replacements.proved.push(pair);
                self.rules.push(Rule { lemma, from: Side::Left });
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn are_likely_equal(&mut self, pair: Pair) -> bool {
        self.theory.are_parallel(Gen::Box(pair[0]), Gen::Box(pair[1])) && {
            let lemma = self.boxes_are_equal(pair);
            self.is_plausible_lemma(lemma)
        }
    }

    fn prove_pair(&mut self, lemma: LemmaId, pair: Pair, method: Method) -> Result<bool, Exhausted> {
        Ok(self.book.is_proved(lemma)
            || (method == Method::Search && (self.try_to_prove(lemma)? || self.prove_in_lockstep(lemma)?))
            || self.prove_by_park_induction(lemma, pair, method)?)
    }

    /// Records that a procedure equals the right side of a proved lemma.
    fn replace_by_block(&mut self, def: DefId, lemma: LemmaId) -> Result<bool, Exhausted> {
        let body = self.book.statement(lemma).0[Side::Right].clone();
        let Ok(block) = self.theory.intern(DefKind::Block(body)) else { return Ok(false) };
        let boxed = self.boxes_are_equal([def, block]);
        let proved = self.book.is_proved(boxed)
            || closed(self.prove_by(boxed, |search, attempt| {
                search.must_take(attempt, Step::Inline { node: NodeId(1) })?;
                let (arguments, places) = (attempt.inputs(), Side::BOTH.map(|side| attempt.whole(side)));
                search.must_take(attempt, Step::Instance(Box::new(Alignment { lemma, arguments, places })))
            }))?;
        if proved {
            self.replacements.proved.push([def, block]);
            self.rules.push(Rule { lemma, from: Side::Left });
        }
        Ok(proved)
    }

    /// Proves a lemma by way of the same one with its procedures replaced.
    pub fn after_replacing(
        &mut self,
        lemma: LemmaId,
        prove: impl FnOnce(&mut Self, LemmaId) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        let (stated, mut substitution) =
            (self.book.statement(lemma).clone(), Substitution::new(self.replacements.proved().map(Into::into)));
        let Equation(images) = substitution.equation(self.theory, &stated).unwrap_or_else(|_| stated.clone());
        if self.book.is_proved(lemma) || images == stated.0 {
            return Ok(self.book.is_proved(lemma) || prove(self, lemma)?);
        }
        let replaced = self.book.state(&Equation(images.clone()));
        let inductive = self.needs_induction(&self.reached_by(replaced));
        if !self.book.is_proved(replaced) && !self.as_inductive(inductive, |search| prove(search, replaced))? {
            return Ok(false);
        }
        let mut links = vec![(replaced, Side::Left)];
        for side in Side::BOTH.into_iter().filter(|&side| images[side] != stated.0[side]) {
            let link = self.book.state(&Equation([stated.0[side].clone(), images[side].clone()]));
            if !self.book.is_proved(link) && !closed(self.by_congruence(link))? {
                return Ok(false);
            }
            links.insert(if side == Side::Left { 0 } else { links.len() }, (link, side));
        }
        // The lemma may be one of those that the links have used.
        if !self.book.is_proved(lemma) {
            self.book.open(lemma);
            self.book.close(Reason::Chain(links));
        }
        Ok(true)
    }
}
