//! Lemma discovery: takes the small terms that the search got stuck on, looks for simpler terms that agree with them on
//! samples, and proves those equations. Each becomes a directed rule, or if it only permutes, a way to sort both sides.
//!
//! A proof of `add(m, n) = add(n, m)` gets stuck on `add(n, 0)`, for which the samples suggest `n`.

mod enumerate;
mod shapes;
mod sort;
mod term;

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use self::enumerate::equals;
use self::shapes::{OpenTerm, shapes};
use self::sort::{Swap, by_sorting};
use self::term::{FunctionSymbol, Precedence, TermTree};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Step};
use crate::diagram::{DefId, Diagram, Equation, Gen, Side};
use crate::lang::Type;
use crate::prover::conjecture::{is_plausible, try_to_prove};
use crate::prover::normalise::simplify;
use crate::prover::proof::{Attempt, Matcher, Proof, Query, Rule, Standing};
use crate::prover::tactic::{About, Applied, Branch, GoalState, Progress, Tactic};

/// A goal that reaches more recursive boxes than this has too many terms.
const BOXES: usize = 40;
/// How often one call goes back to the shapes that its own failed proofs left.
const PASSES: u32 = 3;

#[derive(Default)]
pub struct Discover {
    agenda: RefCell<Agenda>,
    swaps: RefCell<Vec<Swap>>,
}

impl Tactic for Discover {
    fn about(&self) -> About {
        About {
            name: "discover",
            summary: "conjectures and proves lemmas about the terms that an induction got stuck on",
        }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let known = proof.known.rules.len();
        let agenda = &mut self.agenda.borrow_mut();
        self.discover(proof, agenda, goal.lemma)?;
        if !agenda.waiting.is_empty() || !agenda.conjectures.is_empty() {
            // The next round may be one without this tactic.
            proof.want_rounds(2);
        }
        Progress::changed_if(proof.known.rules.len() > known)
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let swaps = self.swaps.borrow().clone();
        Progress::closed_if(
            !swaps.is_empty()
                && proof.tentatively(branch.attempt, |proof, attempt| by_sorting(proof, attempt, &swaps))?,
        )
    }
}

/// What is left to look into.
#[derive(Default)]
struct Agenda {
    /// Lemmas below this index have been searched for shapes of this size.
    mined: (usize, usize),
    seen: FxHashSet<OpenTerm>,
    waiting: Vec<OpenTerm>,
    /// Those that passed their tests and are not proved yet.
    conjectures: Vec<Conjecture>,
}

struct Conjecture {
    shape: OpenTerm,
    lemma: LemmaId,
    /// The inputs that it exchanges, if it only permutes.
    swaps: Option<[usize; 2]>,
    /// The level of effort and the number of lemmas found, when it was last tried.
    tried: Option<(u32, usize)>,
}

impl Discover {
    fn discover(&self, proof: &mut Proof, agenda: &mut Agenda, goal: LemmaId) -> Result<(), Exhausted> {
        let reached = proof.reached_by(goal);
        let boxes: Vec<DefId> = reached
            .iter()
            .filter(|&&generator| proof.is_recursive(generator))
            .filter_map(|generator| generator.def())
            .collect();

        if boxes.len() > BOXES {
            return Ok(());
        }
        let precedence = Precedence::new(proof.theory, &boxes);
        let symbols = signature(proof, &boxes);
        for _ in 0..PASSES {
            mine(proof, agenda);
            let count = agenda.waiting.len().min(30 << proof.level.min(6));
            for shape in agenda.waiting.drain(..count).collect::<Vec<_>>() {
                // What a conjecture would rewrite needs no lemma of its own.
                let covered = agenda
                    .conjectures
                    .iter()
                    .any(|other| other.swaps.is_none() && shape.term.contains_instance(&other.shape.term));
                if !covered && let Some(conjecture) = conjecture(proof, shape, &symbols, &precedence)? {
                    self.try_conjecture(proof, agenda, conjecture)?;
                }
            }
            let mut conjectures = std::mem::take(&mut agenda.conjectures);
            conjectures.sort_by_key(|conjecture| conjecture.shape.term.size());
            for conjecture in conjectures {
                if is_normal(proof, &conjecture.shape)? {
                    self.try_conjecture(proof, agenda, conjecture)?;
                }
            }
        }
        Ok(())
    }

    /// Tries to prove a conjecture, unless nothing has changed since it last failed.
    fn try_conjecture(
        &self,
        proof: &mut Proof,
        agenda: &mut Agenda,
        mut conjecture: Conjecture,
    ) -> Result<(), Exhausted> {
        let lemma = conjecture.lemma;
        let now = (proof.level, proof.known.conjectured.len() + self.swaps.borrow().len());
        let proved = conjecture.tried.replace(now) != Some(now) && try_to_prove(proof, lemma)?;
        match (proved, conjecture.swaps) {
            (false, _) => agenda.conjectures.push(conjecture),
            (true, Some(inputs)) => {
                self.swaps.borrow_mut().push(Swap { lemma, inputs });
                proof.known.helpers.push(lemma);
            }
            (true, None) => {
                let rule = Rule { lemma, from: Side::Left };
                proof.known.conjectured.push(rule);
                proof.known.rules.push(rule);
            }
        }
        Ok(())
    }
}

/// The constructors and calls that terms are made of.
fn signature(proof: &Proof, boxes: &[DefId]) -> Vec<FunctionSymbol> {
    let mut symbols = Vec::new();
    let mut types = Vec::<Type>::new();
    for def in boxes.iter().map(|&def| (def, &proof.theory[def])).filter(|(_, def)| def.inputs.len() <= 4) {
        for &ty in def.1.inputs.iter().chain(&def.1.outputs) {
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        symbols.extend((0..def.1.outputs.len()).map(|port| FunctionSymbol::call(Gen::Box(def.0), port)));
    }
    types.into_iter().flat_map(|ty| FunctionSymbol::constructors(proof.theory, ty)).chain(symbols).collect()
}

/// Finds the terms of the lemmas that have failed since it last looked.
fn mine(proof: &Proof, agenda: &mut Agenda) {
    let size = if proof.level < 2 { 3 } else { 4 };

    let first = if agenda.mined.1 == size { agenda.mined.0 } else { 0 };
    agenda.mined = (proof.book.lemmas().len(), size);
    let failed = (first..proof.book.lemmas().len())
        .map(|index| LemmaId(index as u32))
        .filter(|&lemma| matches!(proof.book.standing(lemma), Standing::Failed { .. }));
    for side in
        failed.take(500).flat_map(|lemma| &proof.book.statement(lemma).0).filter(|side| side.nodes().len() < 200)
    {
        agenda
            .waiting
            .extend(shapes(proof.theory, side, size).into_iter().filter(|shape| agenda.seen.insert(shape.clone())));
    }
    agenda.waiting.sort_by_key(|shape| shape.term.size());
}

fn simplified(proof: &mut Proof, diagram: Diagram) -> Result<Attempt, Exhausted> {
    let bottom = proof.theory.bottom_like(&diagram);
    let mut attempt = proof.scratch(Equation::new(diagram, bottom));
    simplify(proof, &mut attempt)?;
    Ok(attempt)
}

/// Whether neither the definitions nor the rules so far simplify the shape.
fn is_normal(proof: &mut Proof, shape: &OpenTerm) -> Result<bool, Exhausted> {
    let attempt = simplified(proof, shape.term.diagram(proof.theory, &shape.variables))?;
    Ok(!attempt.steps.iter().any(|step| matches!(step, Step::Unroll { .. } | Step::Rewrite(_))))
}

/// Whether the right side reduces to something with the left side in it, so that the rule would never stop.
fn comes_back(proof: &mut Proof, lemma: LemmaId) -> Result<bool, Exhausted> {
    let right = proof.book.statement(lemma)[Side::Right].clone();
    let attempt = simplified(proof, right)?;
    let pattern = proof.book.pattern(proof.theory, lemma, Side::Left);
    Ok(!Matcher::new(&attempt.state, proof.theory, Side::Left)
        .find(&pattern, Query { limit: 1, ..Query::default() })
        .is_empty())
}

fn conjecture(
    proof: &mut Proof,
    shape: OpenTerm,
    symbols: &[FunctionSymbol],
    precedence: &Precedence,
) -> Result<Option<Conjecture>, Exhausted> {
    if !is_normal(proof, &shape)? {
        return Ok(None);
    }
    let equals = equals(proof.theory, &mut proof.sampler, symbols, &shape, &proof.budget);
    let mut simpler: Vec<&TermTree> =
        equals.iter().filter(|term| precedence.is_above(&shape.term, term)).take(64).collect();
    let all = simpler.clone();
    simpler.sort_by_key(|term| all.iter().filter(|other| precedence.is_above(term, other)).count());
    let swaps =
        equals.iter().filter(|_| shape.term.is_nest()).filter_map(|term| Some((term, Some(shape.term.swap_to(term)?))));
    for (term, swaps) in simpler.into_iter().take(4).map(|term| (term, None)).chain(swaps) {
        let [left, right] = [&shape.term, term].map(|term| term.diagram(proof.theory, &shape.variables));
        let lemma = proof.book.state(&Equation::new(left, right));
        if is_plausible(proof, lemma) && (swaps.is_some() || !comes_back(proof, lemma)?) {
            return Ok(Some(Conjecture { shape, lemma, swaps, tried: None }));
        }
    }
    Ok(None)
}
