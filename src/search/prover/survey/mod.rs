//! The laws of some ops and procedures: sorts their small diagrams by testing, and conjectures that those in one class are equal.
//!
//! It gives no verdict. The caller decides each conjecture, and a counterexample becomes a new test.

mod diagrams;

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use self::diagrams::{Alphabet, Sketch};
use super::exploration::FunctionSymbol;
use super::laws::loaded_laws;
use super::methods::Methods;
use super::proof::{Matcher, PatternGraph, Proof, Query, Rule, state_of};
use super::saturation::{SaturationLimits, saturate};
use crate::budget::{Budget, Exhausted};
use crate::checker::Reason;
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory};
use crate::search::refuter::{Classes, Counterexample};

/// How far the e-graph looks for a conjecture among the consequences of what is known.
const CONSEQUENCES: SaturationLimits = SaturationLimits { work: 10_000, by_parts: 0, depth: 0, patience: 1, detour: 0 };
/// The most diagrams that one is compared with, of those from which no test tells it apart.
const RIVALS: usize = 8;

/// What the caller has found of a conjecture.
pub enum Judgement {
    Proved,
    Refuted(Box<Counterexample>),
    Unknown,
}

/// Decides a conjecture. It is also told whether that has passed any test.
type Judge<'a> = dyn FnMut(&Theory, &Equation, bool) -> Judgement + 'a;

pub struct Survey {
    theory: Theory,
    alphabet: Alphabet,
    classes: Classes<Sketch>,
    /// Each with whether it may be used to make a diagram larger.
    known: Vec<(Equation, bool)>,
    /// The larger side of each, and of each consequence that was met.
    reducible: Vec<PatternGraph>,
    /// Whether each conjecture so far is taken to hold.
    judged: FxHashMap<Equation, bool>,
    /// Those of the last size that equal no earlier one, and those with too many outputs to be compared.
    frontier: Vec<Sketch>,
}

impl Survey {
    /// What follows from `laws` is left out, and what follows from `axioms` with no step that adds a node.
    pub fn new(theory: Theory, generators: &[Gen], axioms: Vec<Equation>, laws: Vec<Equation>) -> Survey {
        let alphabet = Alphabet::new(&theory, generators.iter().map(|&it| FunctionSymbol::call(it, 0)).collect());
        let classes = Classes::new(&theory, generators, alphabet.variables.clone());
        let (known, reducible, judged, frontier) = Default::default();
        let mut survey = Survey { theory, alphabet, classes, known, reducible, judged, frontier };
        axioms.into_iter().for_each(|axiom| survey.know(axiom, false));
        laws.into_iter().for_each(|law| survey.know(law, true));
        survey
    }

    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// Goes through the diagrams of the next size, which begins at 0. `room` more sizes are to follow.
    pub fn next_size(&mut self, room: usize, judge: &mut Judge, budget: &Budget) -> Result<(), Exhausted> {
        let all = Vec::from_iter(0..self.alphabet.variables.len());
        if self.frontier.is_empty() {
            self.frontier.push(Sketch::default());
            return self.alphabet.wirings().iter().try_for_each(|it| self.is_new(it, &all, judge, budget).map(drop));
        }
        let mut level = Vec::new();
        for sketch in &self.frontier {
            budget.check()?;
            level.extend(self.alphabet.extensions(sketch, room));
        }
        // A law comes before its instances, and a balanced one before those that it gives by cancelling.
        let variables = |it| FxHashSet::from_iter(self.alphabet.used(it)).len();
        let mut level = Vec::from_iter(level.iter().map(|it| ((Reverse(variables(it)), self.alphabet.depth(it)), it)));
        level.sort_by_key(|it| it.0);
        let (mut seen, mut frontier) = (FxHashSet::<Diagram>::default(), Vec::new());
        for (_, sketch) in level {
            budget.check()?;
            let is_side = self.alphabet.is_side(sketch);
            let orders = if is_side { sketch.orders() } else { vec![sketch.clone()] };
            let is_unseen = |it: &&Sketch| seen.insert(self.alphabet.diagram(&self.theory, it, &all));
            for order in Vec::from_iter(orders.iter().filter(is_unseen)) {
                if (!is_side || self.is_new(order, &all, judge, budget)?) && order == sketch && room > 0 {
                    frontier.push(sketch.clone());
                }
            }
        }
        self.frontier = frontier;
        Ok(())
    }

    /// Gives a diagram a class of its own, unless it is taken to equal an earlier one.
    fn is_new(
        &mut self,
        sketch: &Sketch,
        all: &[usize],
        judge: &mut Judge,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let diagram = self.alphabet.diagram(&self.theory, sketch, all);
        if self.is_reducible(&diagram) {
            return Ok(false);
        }
        let mut tried = 0;
        while tried < RIVALS {
            let Some(rival) = self.classes.alike(&self.theory, &diagram, budget).nth(tried).cloned() else { break };
            budget.check()?;
            let sides = [sketch, &rival];
            if !sides.iter().any(|side| self.alphabet.is_connected(side)) {
                // Its parts have been compared.
                return Ok(false);
            }
            let inputs = Vec::from_iter(IndexSet::<_>::from_iter(sides.iter().flat_map(|it| self.alphabet.used(it))));
            let sides = sides.map(|side| Arc::new(self.alphabet.diagram(&self.theory, side, &inputs)));
            let tests = self.classes.tests();
            if self.holds(Equation(sides), &inputs, judge, budget)? {
                return Ok(false);
            }
            // A new test may have sorted them anew.
            let is_parted = self.classes.tests() > tests
                && !self.classes.alike(&self.theory, &diagram, budget).any(|other| *other == rival);
            tried = if is_parted { 0 } else { tried + 1 };
        }
        self.classes.add(&self.theory, diagram, sketch.clone(), budget);
        Ok(true)
    }

    fn holds(
        &mut self,
        sides: Equation,
        inputs: &[usize],
        judge: &mut Judge,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if let Some(&holds) = self.judged.get(&sides) {
            return Ok(holds);
        }
        let is_tested = self.classes.tests() > 0;
        let follows = self.follows(&sides, budget)?;
        if follows {
            self.note_larger(&sides);
        }
        let holds = follows
            || match judge(&self.theory, &sides, is_tested) {
                Judgement::Refuted(found) => {
                    self.classes.learn(&found, inputs);
                    false
                }
                Judgement::Unknown if !is_tested => false,
                Judgement::Proved | Judgement::Unknown => {
                    self.know(sides.clone(), true);
                    true
                }
            };
        self.judged.insert(sides, holds);
        Ok(holds)
    }

    /// Whether what is known makes it smaller. It has then been met in that form.
    fn is_reducible(&self, diagram: &Diagram) -> bool {
        let state = state_of(&self.theory, &Arc::new(diagram.clone()));
        let matcher = Matcher::new(&state, &self.theory, Side::Left);
        self.reducible.iter().any(|pattern| !matcher.find(pattern, Query { limit: 1, ..Query::default() }).is_empty())
    }

    fn note_larger(&mut self, equation: &Equation) {
        let size = |side: Side| equation[side].nodes().len();
        let larger = Side::BOTH.into_iter().find(|&side| size(side) > size(side.other()));
        self.reducible.extend(larger.map(|side| PatternGraph::new(&self.theory, equation, side)));
    }

    fn know(&mut self, equation: Equation, may_grow: bool) {
        self.note_larger(&equation);
        self.known.push((equation, may_grow));
    }

    /// Whether the sides meet in an e-graph under what is known. The proof is not used, so its premises need none.
    fn follows(&mut self, equation: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        let methods = Methods::default();
        let proof = &mut Proof::new(&mut self.theory, &methods, loaded_laws(), *budget);
        let mut rules = Vec::new();
        for (known, may_grow) in &self.known {
            let lemma = proof.book.establish(known, Reason::Steps(Vec::new()));
            let size = |side: Side| known[side].nodes().len();
            let ways = Side::BOTH.into_iter().filter(|&from| size(from) > 0);
            rules.extend(
                ways.filter(|&from| *may_grow || size(from) >= size(from.other())).map(|from| Rule { lemma, from }),
            );
        }
        Ok(saturate(proof, equation, &rules, CONSEQUENCES)?.is_some())
    }
}
