//! Lemma discovery, between rounds: take the small terms that the search got stuck on, look for simpler terms that
//! agree with them on samples, and prove those equations. Each becomes a directed rule for the next round.

mod enumerate;
mod shapes;
mod term;

use rustc_hash::FxHashSet;

use self::shapes::{Shape, shapes};
use self::term::{Precedence, Symbol, Term};
use super::sort::Swap;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Step};
use crate::diagram::{DefId, Diagram, Equation, Gen, Side};
use crate::lang::Type;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::book::Standing;
use crate::prover::search::matcher::{Matcher, Query};
use crate::prover::search::{Search, closed};
use crate::prover::simplify::premises::Rule;

/// A goal that reaches more recursive boxes than this has too many terms.
pub(super) const BOXES: usize = 40;
/// How often one call goes back to the shapes that its own failed proofs left.
const PASSES: u32 = 3;

/// What discovery remembers from round to round.
#[derive(Default)]
pub struct Discovery {
    /// Lemmas below this index have been searched for shapes of this size.
    mined: (usize, usize),
    seen: FxHashSet<Shape>,
    waiting: Vec<Shape>,
    /// Those that passed their tests and are not proved yet.
    conjectures: Vec<Conjecture>,
    pub rules: Vec<Rule>,
    pub swaps: Vec<Swap>,
}

struct Conjecture {
    shape: Shape,
    lemma: LemmaId,
    /// The inputs that it exchanges, if it only permutes.
    swaps: Option<[usize; 2]>,
    /// The round and the number of lemmas found, when it was last tried.
    tried: Option<(u32, usize)>,
}

impl Discovery {
    /// Whether there is anything left to look into.
    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty() || !self.conjectures.is_empty()
    }
}

impl Search<'_> {
    /// Adds to the discovered rules and swaps.
    pub fn discover(&mut self, goal: LemmaId) -> Result<(), Exhausted> {
        let reached = self.reached_by(goal);
        let boxes: Vec<DefId> = reached
            .iter()
            .filter(|&&generator| self.is_recursive(generator))
            .filter_map(|generator| generator.def())
            .collect();
        // In the first round nothing has got stuck yet.
        if boxes.len() > BOXES || self.round == 0 {
            return Ok(());
        }
        let (precedence, symbols) = (Precedence::new(self.theory, &boxes), self.symbols(&boxes));
        for _ in 0..PASSES {
            self.mine();
            let count = self.discovery.waiting.len().min(30 << self.round.min(6));
            for shape in self.discovery.waiting.drain(..count).collect::<Vec<_>>() {
                // What a conjecture would rewrite needs no lemma of its own.
                let covered = self
                    .discovery
                    .conjectures
                    .iter()
                    .any(|other| other.swaps.is_none() && shape.term.contains_instance(&other.shape.term));
                if !covered && let Some(conjecture) = self.conjecture(shape, &symbols, &precedence)? {
                    self.settle(conjecture)?;
                }
            }
            let mut conjectures = std::mem::take(&mut self.discovery.conjectures);
            conjectures.sort_by_key(|conjecture| conjecture.shape.term.size());
            for conjecture in conjectures {
                if self.is_normal(&conjecture.shape)? {
                    self.settle(conjecture)?;
                }
            }
        }
        Ok(())
    }

    pub fn try_to_prove(&mut self, lemma: LemmaId) -> Result<bool, Exhausted> {
        if self.book.is_proved(lemma) {
            return Ok(true);
        }
        closed(self.prove_deepening(lemma, 2 + self.round, 10 << self.round.min(20)))
    }

    fn symbols(&self, boxes: &[DefId]) -> Vec<Symbol> {
        let (mut symbols, mut types) = (Vec::new(), Vec::<Type>::new());
        for def in boxes.iter().map(|&def| (def, &self.theory[def])).filter(|(_, def)| def.inputs.len() <= 4) {
            for &ty in def.1.inputs.iter().chain(&def.1.outputs) {
                if !types.contains(&ty) {
                    types.push(ty);
                }
            }
            symbols.extend((0..def.1.outputs.len()).map(|port| Symbol::call(Gen::Box(def.0), port)));
        }
        types.into_iter().flat_map(|ty| Symbol::constructors(self.theory, ty)).chain(symbols).collect()
    }

    fn mine(&mut self) {
        let size = if self.round < 2 { 3 } else { 4 };
        let discovery = &mut self.discovery;
        let first = if discovery.mined.1 == size { discovery.mined.0 } else { 0 };
        discovery.mined = (self.book.lemmas().len(), size);
        let failed = (first..self.book.lemmas().len())
            .map(|index| LemmaId(index as u32))
            .filter(|&lemma| matches!(self.book.standing(lemma), Standing::Failed { .. }));
        for side in
            failed.take(500).flat_map(|lemma| &self.book.statement(lemma).0).filter(|side| side.nodes().len() < 200)
        {
            discovery.waiting.extend(
                shapes(self.theory, side, size).into_iter().filter(|shape| discovery.seen.insert(shape.clone())),
            );
        }
        discovery.waiting.sort_by_key(|shape| shape.term.size());
    }

    fn simplified(&mut self, diagram: Diagram) -> Result<Attempt, Exhausted> {
        let bottom = self.theory.bottom_like(&diagram);
        let scratch = self.book.add(Equation::new(diagram, bottom));
        let mut attempt = self.begin(scratch);
        self.simplify(&mut attempt)?;
        Ok(attempt)
    }

    /// Whether neither the definitions nor the rules so far simplify the shape.
    fn is_normal(&mut self, shape: &Shape) -> Result<bool, Exhausted> {
        let attempt = self.simplified(shape.term.diagram(self.theory, &shape.variables))?;
        Ok(!attempt.steps.iter().any(|step| matches!(step, Step::Unroll { .. } | Step::Rewrite(_))))
    }

    /// Whether the right side reduces to something with the left side in it, so that the rule would never stop.
    fn comes_back(&mut self, lemma: LemmaId) -> Result<bool, Exhausted> {
        let right = self.book.statement(lemma)[Side::Right].clone();
        let (attempt, pattern) = (self.simplified(right)?, self.book.pattern(self.theory, lemma, Side::Left));
        Ok(!Matcher::new(&attempt.state, self.theory, Side::Left)
            .find(&pattern, Query { limit: 1, ..Query::default() })
            .is_empty())
    }

    fn conjecture(
        &mut self,
        shape: Shape,
        symbols: &[Symbol],
        precedence: &Precedence,
    ) -> Result<Option<Conjecture>, Exhausted> {
        if !self.is_normal(&shape)? {
            return Ok(None);
        }
        let equals = enumerate::equals(self.theory, &mut self.sampler, symbols, &shape, &self.budget);
        let mut simpler: Vec<&Term> =
            equals.iter().filter(|term| precedence.is_above(&shape.term, term)).take(64).collect();
        let all = simpler.clone();
        simpler.sort_by_key(|term| all.iter().filter(|other| precedence.is_above(term, other)).count());
        let swaps = equals
            .iter()
            .filter(|_| shape.term.is_nest())
            .filter_map(|term| Some((term, Some(shape.term.swap_to(term)?))));
        for (term, swaps) in simpler.into_iter().take(4).map(|term| (term, None)).chain(swaps) {
            let [left, right] = [&shape.term, term].map(|term| term.diagram(self.theory, &shape.variables));
            let lemma = self.book.state(&Equation::new(left, right));
            if self.is_plausible_lemma(lemma) && (swaps.is_some() || !self.comes_back(lemma)?) {
                return Ok(Some(Conjecture { shape, lemma, swaps, tried: None }));
            }
        }
        Ok(None)
    }

    /// Tries to prove a conjecture, unless nothing has changed since it last failed.
    fn settle(&mut self, mut conjecture: Conjecture) -> Result<(), Exhausted> {
        let (lemma, now) = (conjecture.lemma, (self.round, self.discovery.rules.len() + self.discovery.swaps.len()));
        let proved = conjecture.tried.replace(now) != Some(now) && self.try_to_prove(lemma)?;
        match (proved, conjecture.swaps) {
            (false, _) => self.discovery.conjectures.push(conjecture),
            (true, Some(inputs)) => {
                self.discovery.swaps.push(Swap { lemma, inputs });
                self.helpers.push(lemma);
            }
            (true, None) => {
                let rule = Rule { lemma, from: Side::Left };
                self.discovery.rules.push(rule);
                self.rules.push(rule);
            }
        }
        Ok(())
    }
}
