//! Lemma discovery: takes the small terms that the search got stuck on, looks for simpler terms that agree with them on
//! samples, and proves those equations. Each becomes a directed rule, or if it only permutes, a way to sort both sides.
//!
//! A proof of `add(m, n) = add(n, m)` gets stuck on `add(n, 0)`, for which the samples suggest `n`.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::enumerate::{Examples, fitting};
use super::shapes::{OpenTerm, nests, shapes};
use super::sort::{Swap, by_sorting};
use super::strengthen::{Stronger, stronger};
use super::term::{FunctionSymbol, Precedence, TermTree, signature};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Step};
use crate::language::diagram::{DefId, Diagram, Equation, Side};
use crate::search::prover::conjecture::{induct_on, is_plausible, try_to_prove, try_with};
use crate::search::prover::normalise::simplify;
use crate::search::prover::proof::{
    Applied, Attempt, Effort, Matcher, Progress, Proof, Query, Rule, Standing, closed, shown,
};

/// A goal that reaches more recursive boxes than this has too many terms.
const BOXES: usize = 40;
/// How often one call goes back to the shapes that its own failed proofs left.
const PASSES: u32 = 3;

/// How many of the smallest failed generalisations are tried again by themselves.
const GENERALISATIONS: usize = 4;
/// The effort for the basic laws. Most need little once those before them are proved, so that comes first.
const EFFORTS: [u32; 2] = [0, 2];

#[derive(Default)]
pub struct Discovery {
    agenda: RefCell<Agenda>,
    swaps: RefCell<Vec<Swap>>,
}

/// What is left to look into.
#[derive(Default)]
struct Agenda {
    /// Lemmas below this index have been searched for shapes of this size.
    mined: (usize, usize),
    is_explored: bool,
    /// Rounds with less effort than this are worth another.
    until: Effort,
    /// The level of effort for a conjecture.
    effort: u32,
    seen: FxHashSet<OpenTerm>,
    waiting: Vec<OpenTerm>,
    /// Those that passed their tests and are not proved yet.
    conjectures: Vec<Conjecture>,
    /// The same, of the guesses at a stronger goal. None until they have been made.
    stronger: Option<Vec<Stronger>>,
}

struct Conjecture {
    shape: OpenTerm,
    lemma: LemmaId,
    /// The inputs that it exchanges, if it only permutes.
    swaps: Option<[usize; 2]>,
    /// The level of effort and the number of lemmas found, when it was last tried.
    tried: Option<(u32, usize)>,
}

impl Discovery {
    /// Tells whether there are new rules.
    pub fn on_goal(&self, proof: &mut Proof, goal: LemmaId) -> Result<bool, Exhausted> {
        let (known, agenda) = (proof.known.rules.len(), &mut *self.agenda.borrow_mut());
        self.discover(proof, agenda, goal)?;
        if agenda.stronger.as_ref().is_some_and(|left| !left.is_empty())
            || !agenda.waiting.is_empty()
            || !agenda.conjectures.is_empty()
        {
            // The next round may be one without discovery.
            agenda.until = Effort(proof.effort().plus(2));
        }
        Ok(proof.known.rules.len() > known)
    }

    pub fn has_more(&self, effort: Effort) -> bool {
        effort < self.agenda.borrow().until
    }

    /// Closes the branch if the lemmas that only permute sort its sides alike.
    pub fn sort(&self, proof: &mut Proof, attempt: &mut Attempt) -> Applied {
        let swaps = self.swaps.borrow().clone();
        let sort = |proof: &mut Proof, attempt: &mut Attempt| by_sorting(proof, attempt, &swaps);
        Progress::closed_if(!swaps.is_empty() && proof.tentatively(attempt, sort)?)
    }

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
        let symbols = signature(proof.theory, &boxes);
        if agenda.stronger.is_none() {
            let stated = proof.book.statement(goal).clone();
            let guesses = agenda.stronger.insert(stronger(proof, &stated, &symbols));
            proof.known.conjectures.extend(guesses.iter().map(|guess| guess.lemma));
            if strengthen(proof, agenda)? {
                agenda.until = Effort(proof.effort().plus(2));
                return Ok(());
            }
        }
        if !agenda.is_explored {
            let known = proof.known.conjectured.len() + self.swaps.borrow().len();
            let is_about_data = |symbol: &FunctionSymbol| {
                symbol.chain[0].def().is_none_or(|def| proof.theory[def].op_free && proof.is_procedure(def))
            };
            let mut basic = symbols.clone();
            basic.retain(|symbol| !proof.traits.imperative || is_about_data(symbol));
            // The laws of what a guess would rewrite away are needless, and hard to prove without it.
            let is_guessed = |symbol: &FunctionSymbol| {
                let mut guesses =
                    agenda.stronger.iter().flatten().map(|guess| &proof.book.statement(guess.lemma)[Side::Left]);
                guesses.any(|left| left.nodes().any(|node| node.generator == symbol.chain[0]))
            };
            basic.retain(|symbol| !is_guessed(symbol));
            let imperative = std::mem::take(&mut proof.traits.imperative);
            let explored = self.explore(proof, agenda, &basic, &precedence);
            proof.traits.imperative = imperative;
            explored?;
            if strengthen(proof, agenda)? || proof.known.conjectured.len() + self.swaps.borrow().len() > known {
                // These may well be all that the goal needs.
                agenda.is_explored = true;
                agenda.until = Effort(proof.effort().plus(2));
                return Ok(());
            }
        }
        agenda.is_explored = true;
        agenda.effort = proof.effort().0;
        if strengthen(proof, agenda)? {
            return Ok(());
        }
        // A generalisation that failed deep in a proof may only have run out of depth.
        let mut guessed = std::mem::take(&mut proof.known.generalisations);
        guessed.sort_by_key(|&lemma| {
            (proof.book.statement(lemma).0.iter().map(|side| side.nodes().len()).sum::<usize>(), lemma)
        });
        guessed.dedup();
        guessed.retain(|&lemma| proof.book.wants_proof(lemma));
        for lemma in guessed.into_iter().take(GENERALISATIONS) {
            if proof.book.wants_proof(lemma) && try_to_prove(proof, lemma)? {
                proof.known.helpers.push(lemma);
            }
        }
        for _ in 0..PASSES {
            mine(proof, agenda);
            let count = agenda.waiting.len().min(proof.effort().at_most(6).doubling(30) as usize);
            for shape in agenda.waiting.drain(..count).collect::<Vec<_>>() {
                // What a conjecture would rewrite needs no lemma of its own.
                let covered = agenda
                    .conjectures
                    .iter()
                    .any(|other| other.swaps.is_none() && shape.term.contains_instance(&other.shape.term));
                for conjecture in if covered { Vec::new() } else { conjectures(proof, shape, &symbols, &precedence)? } {
                    self.try_conjecture(proof, agenda, conjecture)?;
                }
            }
            self.retry(proof, agenda)?;
        }
        Ok(())
    }

    /// Looks for the basic laws of each procedure, callees first: what it does to constructors, to itself and to the
    /// procedures before it. Associativity, commutativity and distributivity are of this kind.
    fn explore(
        &self,
        proof: &mut Proof,
        agenda: &mut Agenda,
        symbols: &[FunctionSymbol],
        precedence: &Precedence,
    ) -> Result<(), Exhausted> {
        let mut ordered = symbols.to_vec();
        ordered.sort_by_cached_key(|symbol| symbol.height(proof.theory));
        for end in (1..=ordered.len()).filter(|&end| !ordered[end - 1].is_constructor()) {
            let known = &ordered[..end];
            let hopeless = std::mem::take(&mut agenda.conjectures);
            agenda.effort = EFFORTS[0];
            for shape in nests(proof.theory, known) {
                for conjecture in conjectures(proof, shape, known, precedence)? {
                    agenda.seen.insert(conjecture.shape.clone());
                    self.try_conjecture(proof, agenda, conjecture)?;
                }
            }
            let mut tries = agenda.conjectures.len();
            while tries > 0 && !agenda.conjectures.is_empty() {
                let before = agenda.conjectures.len();
                agenda.effort = EFFORTS[0];
                self.retry(proof, agenda)?;
                if agenda.conjectures.len() == before {
                    let next = agenda.conjectures.remove(0);
                    agenda.effort = EFFORTS[1];
                    self.try_conjecture(proof, agenda, next)?;
                    tries -= 1;
                }
            }
            agenda.conjectures.extend(hopeless);
        }
        Ok(())
    }

    fn retry(&self, proof: &mut Proof, agenda: &mut Agenda) -> Result<(), Exhausted> {
        let mut conjectures = std::mem::take(&mut agenda.conjectures);
        conjectures.sort_by_key(|conjecture| (conjecture.tried.map(|tried| tried.0), conjecture.shape.term.size()));
        for conjecture in conjectures {
            if is_normal(proof, &conjecture.shape)? {
                self.try_conjecture(proof, agenda, conjecture)?;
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
        let swaps = self.swaps.borrow().clone();
        if conjecture.swaps.is_none() && !swaps.is_empty() {
            // As a rule, a mere rearrangement would only work against sorting.
            let mut attempt = proof.scratch(proof.book.statement(lemma).clone());
            if closed(by_sorting(proof, &mut attempt, &swaps))? {
                return Ok(());
            }
        }
        let level = agenda.effort;
        let now = (level, proof.known.conjectured.len() + self.swaps.borrow().len());
        let is_due = conjecture.tried.is_none_or(|tried| tried.0 < now.0 || tried.1 < now.1);
        conjecture.tried = if is_due { Some(now) } else { conjecture.tried };
        let proved = is_due
            && if level == 0 {
                try_with(proof, lemma, 2, 4)?
            } else {
                try_with(proof, lemma, 2 + level, 10 << level.min(20))?
            };
        if is_due {
            log::debug!("conjecture {}: {}", if proved { "proved" } else { "not proved" }, shown(proof, lemma));
        }
        match (proved, conjecture.swaps) {
            (false, _) => {
                proof.known.conjectures.push(lemma);
                agenda.conjectures.push(conjecture);
            }
            (true, Some(inputs)) => {
                self.swaps.borrow_mut().push(Swap { lemma, inputs });
                proof.known.helpers.push(lemma);
            }
            (true, None) => adopt(proof, lemma),
        }
        Ok(())
    }
}

fn adopt(proof: &mut Proof, lemma: LemmaId) {
    let rule = Rule { lemma, from: Side::Left };
    proof.known.conjectured.push(rule);
    proof.known.rules.push(rule);
}

/// Makes a rule of the first guess at a stronger goal that it proves. Two might undo each other.
fn strengthen(proof: &mut Proof, agenda: &mut Agenda) -> Result<bool, Exhausted> {
    for &Stronger { lemma, boxes } in agenda.stronger.iter().flatten() {
        let is_procedure = boxes.is_none_or(|boxes| proof.is_procedure(boxes[0]));
        let mut proved = (is_procedure && try_to_prove(proof, lemma)?).then_some(lemma);
        if let (None, Some(boxes)) = (proved, boxes) {
            let equation = proof.book.statement(lemma).clone();
            proved = induct_on(proof, vec![equation], &boxes.map(|def| (def, 1)))?;
        }
        log::debug!(
            "stronger goal {}: {}",
            if proved.is_some() { "proved" } else { "not proved" },
            shown(proof, lemma)
        );
        if let Some(lemma) = proved {
            adopt(proof, lemma);
            agenda.stronger = Some(Vec::new());
            return Ok(true);
        }
    }
    Ok(false)
}

/// Finds the terms of the lemmas that have failed since it last looked.
fn mine(proof: &Proof, agenda: &mut Agenda) {
    let size = if proof.effort().0 < 2 { 3 } else { 4 };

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

/// One simpler form of a shape, or else its symmetries.
fn conjectures(
    proof: &mut Proof,
    shape: OpenTerm,
    symbols: &[FunctionSymbol],
    precedence: &Precedence,
) -> Result<Vec<Conjecture>, Exhausted> {
    let mut found = Vec::new();
    if !is_normal(proof, &shape)? {
        return Ok(found);
    }
    let diagram = shape.term.diagram(proof.theory, &shape.variables);
    let Some(examples) = Examples::of(proof.theory, &mut proof.sampler, &diagram) else { return Ok(found) };
    let equals = fitting(proof.theory, &mut proof.sampler, symbols, &examples, &proof.budget);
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
            found.push(Conjecture { shape: shape.clone(), lemma, swaps, tried: None });
            if swaps.is_none() {
                break;
            }
        }
    }
    Ok(found)
}
