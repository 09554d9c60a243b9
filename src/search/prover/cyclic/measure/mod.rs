//! Induction on a measure, as structural induction on a new input `k` that bounds it. So the checker needs no new measure.
//!
//! A loop that counts from `0` to `n` is an instance of one that counts from `i` to `i + k`. A merge sort of `xs` is an
//! instance of one of the first `k` items of `xs`, and it is a lemma that each half has fewer.

mod bounded;
mod bounds;
mod descent;
mod step;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::bounded::{Bounded, Descents, guesses};
use self::descent::{Descent, descent};
use self::step::Induction;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Reason, Step};
use crate::language::diagram::{Diagram, Draft, Equation, Side};
use crate::search::prover::conjecture::{apart, is_plausible, try_apart};
use crate::search::prover::exploration::closed_form;
use crate::search::prover::normalise::{close_as_same, normalise};
use crate::search::prover::proof::{Applied, Attempt, Branch, Effort, Progress, Proof, STUCK, closed, prove_by};

/// A larger state is not tried.
const NODES: usize = 60;

#[derive(Default)]
pub struct Measures {
    descents: RefCell<Descents>,
    /// The states that have been tried with each effort.
    tried: RefCell<FxHashSet<(u32, Equation)>>,
    under_way: RefCell<Vec<Rc<Induction>>>,
}

impl Measures {
    /// Whether the branch is a case of such an induction. It must then stay in its lemma, where `k` is known to be smaller.
    pub fn leads(&self, attempt: &Attempt) -> bool {
        self.under_way.borrow().last().is_some_and(|induction| induction.leads(attempt))
    }

    pub fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let innermost = self.under_way.borrow().last().cloned();
        if let Some(induction) = innermost.filter(|induction| induction.leads(branch.attempt)) {
            return induction.on_branch(proof, branch);
        }
        let Effort(effort) = proof.effort();
        let descents = self.descents(proof, branch.attempt);
        let tries = self.tried.borrow().iter().filter(|tried| tried.0 == effort).count() as u64;
        if descents.is_empty() || tries >= proof.effort().doubling(4) {
            return Ok(Progress::None);
        }
        let subgoal = proof.remainder(branch.attempt);
        let guesses = guesses(proof.theory, &subgoal.equation, &descents);
        if guesses.is_empty() || !self.tried.borrow_mut().insert((effort, subgoal.equation.clone())) {
            return Ok(Progress::None);
        }
        let mut seen = FxHashSet::default();
        for guess in guesses.into_iter().filter(|guess| seen.insert((guess.is_one_sided, guess.equation.clone()))) {
            if let Some(lemma) = apart(proof, &[], |proof| self.by_bounding(proof, &subgoal.equation, guess))? {
                return Progress::closed_if(proof.take(branch.attempt, Step::Instance(subgoal.alignment(lemma))));
            }
        }
        Ok(Progress::None)
    }

    /// Those of the state's boxes that have a measure, and no induction under way.
    fn descents(&self, proof: &mut Proof, attempt: &Attempt) -> Descents {
        let (state, mut known, mut found) = (&attempt.state, self.descents.borrow_mut(), Descents::default());
        if state.has_bottom() || state.nodes().nth(NODES).is_some() {
            return found;
        }
        for generator in state.nodes().map(|(node, _)| state.generator(node)) {
            let Some(def) = generator.def().filter(|_| proof.is_recursive(generator)) else { continue };
            let descent = *known.entry(def).or_insert_with(|| descent(proof.theory, &mut proof.sampler, def));
            if descent.is_some() && self.under_way.borrow().iter().all(|induction| induction.bounded.def != def) {
                found.insert(def, descent);
            }
        }
        found
    }

    /// The proved lemma that states `given`.
    fn by_bounding(
        &self,
        proof: &mut Proof,
        given: &Equation,
        mut bounded: Bounded,
    ) -> Result<Option<LemmaId>, Exhausted> {
        if bounded.is_one_sided {
            let Some(found) = closed_form(proof, &bounded.equation[bounded.side], given) else { return Ok(None) };
            bounded.equation.0[bounded.side.other()] = Arc::new(found);
        }
        if bounded.equation.validate(proof.theory).is_err() {
            return Ok(None);
        }
        let lemma = proof.book.state(&bounded.equation);
        if !is_plausible(proof, lemma) {
            return Ok(None);
        }
        let (names, element): (&[_], _) = match (bounded.descent, bounded.lemma.1) {
            (Descent::Counts { .. }, _) => (&["onto_next"], None),
            (_, None) => (&["least_twice", "least_more"], None),
            (_, element) => (&["take_twice", "take_more"], element),
        };
        let rules = names
            .iter()
            .filter_map(|name| bounds::rule(proof, name, element, &[]).transpose())
            .collect::<Result<_, _>>()?;
        let induction = Rc::new(Induction { bounded, lemma, rules, tried: RefCell::default() });
        let Bounded { equation, instance, lemma: (name, element), def, .. } = &induction.bounded;
        // That the box is total may be the very thing to prove.
        let was_hopeful = proof.known.partial.insert(*def);
        self.under_way.borrow_mut().push(induction.clone());
        let outcome = if proof.book.wants_proof(lemma) {
            prove_by(proof, lemma, |proof, attempt| induction.begin(proof, attempt))
        } else {
            Ok(())
        };
        self.under_way.borrow_mut().pop();
        if was_hopeful {
            proof.known.partial.remove(def);
        }
        if !closed(outcome)? || !proof.book.is_proved(lemma) {
            return Ok(None);
        }
        let Some(rule) = bounds::rule(proof, name, *element, &induction.rules)? else { return Ok(None) };
        let sides = equation.0.each_ref().map(|side| Arc::new(after(instance, side)));
        let middle = proof.book.add(Equation(sides.clone()));
        let at_instance = |proof: &mut Proof, attempt: &mut Attempt| {
            for (at, _) in instance.nodes().enumerate().filter(|(_, node)| !node.generator.is_constructor()) {
                let nodes = [at, sides[Side::Left].nodes().len() + at].map(|at| Some(NodeId(at as u32)));
                proof.must_take(attempt, Step::Peel { nodes })?;
            }
            let step = attempt.instance_of(lemma, instance.outputs().to_vec());
            proof.must_take(attempt, step)
        };
        let mut is_proved = closed(prove_by(proof, middle, at_instance))?;
        let links = Side::BOTH.map(|side| proof.book.add(Equation([sides[side].clone(), given.0[side].clone()])));
        for link in links {
            let by_rule = |proof: &mut Proof, attempt: &mut Attempt| {
                normalise(proof, attempt, &[vec![rule]])?;
                if close_as_same(proof, attempt) { Ok(()) } else { Err(STUCK) }
            };
            is_proved = is_proved && (closed(prove_by(proof, link, by_rule))? || try_apart(proof, link, &[rule])?);
        }
        let chain = vec![(links[Side::Left], Side::Right), (middle, Side::Left), (links[Side::Right], Side::Left)];
        Ok(is_proved.then(|| proof.book.establish(given, Reason::Chain(chain))))
    }
}

fn after(first: &Diagram, second: &Diagram) -> Diagram {
    let mut draft = Draft::new(first.inputs().to_vec());
    let between = draft.inline(first, first.input_wires().iter());
    let outputs = draft.inline(second, between);
    draft.finish(outputs)
}
