//! When completion is used, and with how much work.
//!
//! From `mul(one(), x) = x` and `mul(inv(x), x) = one()`, associativity gives `mul(inv(x), mul(x, y)) = y`, and after a few
//! more such lemmas `mul(x, one()) = x`. Where the goal is not only terms, the lemmas become directed rules.
//!
//! In a Hopf algebra, the antipode's law overlaps the bialgebra law in `comul(mul(x, y))`. A few such lemmas on lies
//! `antipode(mul(x, y)) = mul(antipode(y), antipode(x))`, whose proof passes through diagrams four times its size.

use std::cell::{OnceCell, RefCell};

use super::completer::Completer;
use super::nets::Nets;
use super::terms::{Terms, is_between_terms};
use crate::checker::{LemmaId, Step};
use crate::language::diagram::{Equation, Gen, Side};
use crate::search::prover::normalise::{orient, reduced, reduction};
use crate::search::prover::proof::{
    Applied, Attempt, Attempted, Effort, Outcome, Progress, Proof, Prospect, Restated, Rule, Selection, Tactic,
};
use crate::search::prover::saturation::{SaturationLimits, USUAL, both_ways, saturate};

/// The work on terms at the least effort, which is about a millisecond, and the effort up to which it doubles.
const ON_TERMS: (u64, Effort) = (60_000, Effort(14));
const ON_DIAGRAMS: (u64, Effort) = (500_000, Effort(11));
/// How many lemmas on terms become rules, and how many more with each level.
const RULES: u32 = 16;
/// The same for the lemmas on diagrams that the e-graph is given.
const LEMMAS: u32 = 12;
/// The work of completion that is worth one unit of the e-graph's.
const WORK_PER_FORM: u64 = 100;

#[derive(Default)]
pub struct Completion {
    terms: OnceCell<Option<RefCell<Completer<Terms>>>>,
    diagrams: OnceCell<Option<RefCell<Completer<Nets>>>>,
}

impl Completion {
    pub fn on_terms(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        if !proof.traits.axiomatic || !proof.traits.ordinary {
            return Ok(Outcome::Declined);
        }
        proof.by(Tactic::Complete, |proof| {
            let start = || Completer::new(proof, &proof.known.premises).map(RefCell::new);
            let completer = self.terms.get_or_init(start).as_ref();
            completer.map_or(Ok(Outcome::Declined), |it| complete_terms(proof, &mut it.borrow_mut(), goal))
        })
    }

    pub fn on_diagrams(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        // What overlaps would show of a few gates, exact evaluation does.
        let suits = proof.traits.axiomatic && proof.traits.ordinary && !proof.theory.program().is_quantum();
        if !suits || proof.effort() > ON_DIAGRAMS.1 {
            return Ok(Outcome::Declined);
        }
        proof.by(Tactic::Complete, |proof| {
            let premises = &proof.known.premises;
            let are_terms = || premises.iter().all(|&it| is_between_terms(proof.theory, proof.book.statement(it)));
            let start = || if are_terms() { None } else { Completer::new(proof, premises).map(RefCell::new) };
            let completer = self.diagrams.get_or_init(start).as_ref();
            completer.map_or(Ok(Outcome::Declined), |it| complete_diagrams(proof, &mut it.borrow_mut(), goal))
        })
    }

    /// Joins the sides by the lemmas on terms so far.
    pub fn on_branch(&self, proof: &mut Proof, attempt: &mut Attempt) -> Applied {
        // The work on the whole goal may be waiting for this branch, to show that a call is total.
        let (Some(Ok(mut completer)), false) =
            (self.terms.get().and_then(Option::as_ref).map(RefCell::try_borrow_mut), attempt.state.has_bottom())
        else {
            return Ok(Progress::None);
        };
        let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
        let lemma = completer.prove(proof, &subgoal.equation, 0)?;
        Progress::closed_if(lemma.is_some_and(|lemma| proof.take(attempt, Step::Instance(subgoal.alignment(lemma)))))
    }
}

fn complete_terms(proof: &mut Proof, completer: &mut Completer<Terms>, goal: LemmaId) -> Attempted {
    let (stated, effort) = (proof.book.statement(goal).clone(), proof.effort());
    let restated = Restated::new(proof, &stated, reduction)?;
    let work = if effort <= ON_TERMS.1 { effort.doubling(ON_TERMS.0) } else { 0 };
    if let Some(lemma) = completer.prove(proof, &restated.equation, work)? {
        proof.book.prove_by_chain(goal, restated.chain_from_new(lemma));
        return Ok(Outcome::Proved);
    }
    if let Some(smaller) = completer.normal_form(proof.theory, &restated.equation) {
        proof.note_smaller(&stated, smaller);
    }
    let premises_are = proof.known.premises.iter().all(|&premise| is_algebraic(proof, proof.book.statement(premise)));
    let is_enough = premises_are && is_algebraic(proof, &restated.equation) && !proof.known.has_schemas();
    let prospect = Prospect::Untried.only_if((is_enough || !completer.is_saturated()) && effort < ON_TERMS.1);
    if is_enough {
        // Completion misses no proof of such a goal, so the other methods would only take time from it and the refuter.
        return Ok(if effort.is_least() { Outcome::Open(prospect) } else { Outcome::Halted(prospect) });
    }
    for lemma in completer.lemmas(proof, (RULES * effort.plus(1)) as usize)? {
        let lemma = reduced(proof, lemma)?;
        let rule = orient(proof, lemma).filter(|rule| !proof.known.rules.contains(rule) && shrinks(proof, lemma));
        proof.known.rules.extend(rule);
    }
    Ok(Outcome::Open(prospect))
}

fn complete_diagrams(proof: &mut Proof, completer: &mut Completer<Nets>, goal: LemmaId) -> Attempted {
    let (stated, effort) = (proof.book.statement(goal).clone(), proof.effort());
    let restated = Restated::new(proof, &stated, reduction)?;
    let (work, was_saturated) = (effort.doubling(ON_DIAGRAMS.0), completer.is_saturated());
    let mut lemma = completer.prove(proof, &restated.equation, work)?;
    if lemma.is_none() && !was_saturated {
        let derived = completer.lemmas(proof, (LEMMAS * effort.plus(1)) as usize)?;
        if !derived.is_empty() {
            let mut rules = both_ways(proof);
            rules.extend(derived.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from })));
            let limits = SaturationLimits { work: work / WORK_PER_FORM, ..USUAL };
            lemma = saturate(proof, &restated.equation, &rules, limits)?;
        }
    }
    let Some(lemma) = lemma else {
        let has_more = !completer.is_saturated() && effort < ON_DIAGRAMS.1 && !proof.traits.looping;
        return Ok(Outcome::Open(Prospect::Untried.only_if(has_more)));
    };
    proof.book.prove_by_chain(goal, restated.chain_from_new(lemma));
    Ok(Outcome::Proved)
}

/// Whether it is an equation between terms of ops on atoms, with no sum to take apart.
fn is_algebraic(proof: &Proof, equation: &Equation) -> bool {
    let has_only_ops = equation.0.iter().flat_map(|side| side.nodes()).all(|node| matches!(node.generator, Gen::Op(_)));
    let mut types = equation.0.iter().flat_map(|side| side.wire_types(proof.theory));
    has_only_ops
        && is_between_terms(proof.theory, equation)
        && types.all(|ty| ty.atom_name().is_some() && ty.is_classical())
}

/// A lemma whose sides are of one size may point against the premise that it came from, and the two would go round.
fn shrinks(proof: &Proof, lemma: LemmaId) -> bool {
    let [left, right] = proof.book.statement(lemma).0.each_ref().map(|side| side.actions().count());
    left != right
}
