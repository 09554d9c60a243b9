//! Decides the goals of one file: refuter, search and checker, in the order that settles most soonest.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::hints::{Misstep, WrongStep, follow};
use super::laws::Library;
use super::premises::Earlier;
use super::proof::egraph::{EGraph, EGraphSize};
use super::proof::{Book, LawText, Laws, Limit, Proof, TacticSet};
use super::remainder::writable;
use super::rounds::{Contest, Ending};
use super::schedule::{RoundEnd, refute_after};
use super::search::{Search, tactics};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, Checker, Fault, LemmaId, Rejection};
use crate::diagram::{Equation, Side, Style, Theory};
use crate::lang::{ClaimId, Name, Program, Role};
use crate::refuter;
use crate::refuter::Counterexample;

/// What became of a goal.
#[derive(Debug)]
pub enum Verdict {
    /// The checker accepted this proof.
    Proved(Certificate),
    Refuted(Box<Counterexample>),
    /// Neither, with an equation that is true exactly when the goal is, unless the goal was not even translated.
    Unknown(Limit, Option<Equation>),
}

/// How the last goal was worked on.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// The tactics whose steps are in its proof, in the order of the schedule.
    pub tactics: Vec<&'static str>,
    /// The tactics that were tried, and then the refuter, each with its time.
    pub spent: Vec<(&'static str, Duration)>,
    /// The e-graph at its largest, if saturation ran.
    pub egraph: Option<EGraphSize>,
}

impl Account {
    /// The verdict that a lemma of the book gives. Notes whose steps are in it.
    fn proved(&mut self, book: &mut Book, root: LemmaId, is_kept: bool) -> Verdict {
        let (certificate, authors) = book.certificate(root, is_kept);
        self.tactics = tactics().filter(|tactic| authors.contains(tactic.0)).map(|tactic| tactic.1.name).collect();
        Verdict::Proved(certificate)
    }
}

/// The checker rejected the prover's own proof. This is a defect in aff, and says nothing about the goal.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: the checker rejected the prover's proof of `{goal}` at {rejection}")]
pub struct Unsound {
    pub goal: String,
    pub rejection: Rejection,
}

/// A book with more lemmas is not kept for the next goal, and so neither is the e-graph that cites it.
const KEPT_LEMMAS: usize = 5_000;

/// The e-graph after a goal, and the lemmas that it cites. They may rest on that goal's premises, which every later goal has.
struct Kept {
    after: ClaimId,
    egraph: Box<EGraph>,
    book: Book,
}

impl std::fmt::Debug for Kept {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Kept").field("after", &self.after).finish_non_exhaustive()
    }
}

/// Decides goals of one program, and uses those that it has proved as lemmas for later ones.
#[derive(Debug)]
pub struct Prover {
    theory: Theory,
    checker: Checker,
    /// The laws, if they are not those of `rules/`. Those are loaded only when a goal needs them.
    pub library: Option<Arc<Library>>,
    /// The laws that are not to be used.
    banned: Vec<Name>,
    /// The lock is never contended. It only lets a prover be shared between threads, as its cells would not.
    kept: Mutex<Option<Kept>>,
    axioms: Vec<ClaimId>,
    /// In file order.
    proved: Vec<Earlier>,
    /// Whether the written steps of the file's own goals are followed. Those of imported goals always are.
    pub hints: bool,
    /// The tactics that may be used.
    pub tactics: TacticSet,
    /// Whether the refuter may work beside the search.
    pub second_thread: bool,
    pub account: Account,
    /// Why a written step of the last goal does not follow.
    misstep: Option<String>,
}

impl Prover {
    pub fn new(program: Arc<Program>) -> Prover {
        let axioms = program.with_role(Role::Axiom).collect();
        Prover {
            theory: Theory::new(program, Style::Compact),
            checker: Checker::default(),
            library: None,
            banned: Vec::new(),
            kept: Mutex::default(),
            axioms,
            proved: Vec::new(),
            hints: true,
            tactics: TacticSet::ALL,
            second_thread: false,
            account: Account::default(),
            misstep: None,
        }
    }

    /// The boxes that verdicts refer to.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// The two sides of a goal, over the boxes of [`Prover::theory`].
    pub fn statement(&mut self, goal: ClaimId) -> Equation {
        self.theory.claim(goal)
    }

    /// Stops using a law of `rules/` or an axiom. False if there is none of this name.
    pub fn without(&mut self, name: &str) -> bool {
        let program = self.theory.program();
        let axiom = program.claim(name).filter(|&claim| program[claim].role == Role::Axiom);
        self.axioms.retain(|&other| Some(other) != axiom);
        self.banned.push(name.into());
        self.kept = Mutex::default();
        axiom.is_some() || Laws::named(name).is_some() || self.library().loadings.iter().any(|law| &*law.1 == name)
    }

    fn library(&self) -> &Library {
        self.library.as_ref().unwrap_or_else(|| Library::built_in())
    }

    /// The compiled laws that may be used.
    fn laws(&self) -> Laws {
        self.banned.iter().filter_map(|name| Laws::named(name)).fold(self.library().compiled, Laws::without)
    }

    pub fn decide(&mut self, goal: ClaimId, budget: &Budget) -> Result<Verdict, Unsound> {
        self.misstep = None;
        self.account = Account::default();
        let equation = match self.theory.claim_within(goal, budget) {
            Ok(equation) => equation,
            Err(limit) => return Ok(Verdict::Unknown(Limit::Exhausted(limit), None)),
        };
        let verdict = if let Some(verdict) = self.follow(goal, &equation, budget) {
            verdict
        } else if self.hints && !self.theory.program()[goal].steps.is_empty() {
            let found = refuter::quick(&self.theory, goal, &equation, budget);
            found.map_or_else(|| self.by_steps(goal, &equation, budget), |found| Verdict::Refuted(Box::new(found)))
        } else {
            self.search(goal, &equation, None, budget)
        };
        let Verdict::Proved(certificate) = &verdict else { return Ok(verdict) };
        match self.checker.check(&mut self.theory, goal, certificate, budget) {
            Ok(()) => {
                let proved = Earlier::new(goal, self.checker.is_parametric(goal));
                match self.proved.binary_search_by_key(&goal, |earlier| earlier.goal) {
                    Ok(at) => self.proved[at] = proved,
                    Err(at) => self.proved.insert(at, proved),
                }
                Ok(verdict)
            }
            Err(Rejection { fault: Fault::Exhausted(limit), .. }) => {
                Ok(Verdict::Unknown(Limit::Exhausted(limit), Some(equation)))
            }
            Err(rejection) => Err(Unsound { goal: self.theory.program()[goal].name.to_string(), rejection }),
        }
    }

    /// What there is to say about the written steps of `goal`, which has just been decided.
    pub fn notes(&self, goal: ClaimId) -> Vec<String> {
        let hints = self.theory.program().hints(goal).unwrap_or_default().iter();
        let holes = hints.filter_map(|hint| Some(format!("line {}: ? is {}", hint.line, hint.filled.as_ref()?)));
        let remarks = self.theory.program().script.iter().flat_map(|script| &script.remarks);
        holes
            .chain(self.misstep.iter().flat_map(|text| text.lines().map(String::from)))
            .chain(remarks.filter(|_| self.misstep.is_some()).cloned())
            .collect()
    }

    /// The verdict by the written steps, if they are to be followed.
    fn follow(&mut self, goal: ClaimId, equation: &Equation, budget: &Budget) -> Option<Verdict> {
        let program = self.theory.program().clone();
        let hints = program.hints(goal)?;
        // A goal that ends in an empty hole states nothing to search for or to refute.
        let stated = program.is_stated(goal);
        (self.hints || program[goal].is_imported() || !stated).then_some(())?;
        let usable = |claim: ClaimId| self.checker.has_proved(claim) || self.axioms.binary_search(&claim).is_ok();
        let search = Search::new(self.tactics);
        let laws = self.laws();
        let mut proof = Proof::new(&mut self.theory, &search, laws, *budget);
        let wrong = match follow(&mut proof, goal, equation, hints, usable) {
            Ok(root) => return Some(Verdict::Proved(proof.book.certificate(root, false).0)),
            Err(WrongStep { why: Misstep::Exhausted(limit), .. }) => {
                return Some(Verdict::Unknown(Limit::Exhausted(limit), Some(equation.clone())));
            }
            Err(wrong) => wrong,
        };
        // A match that was cut short says nothing about the step.
        if let Err(limit) = budget.check() {
            return Some(Verdict::Unknown(Limit::Exhausted(limit), Some(equation.clone())));
        }
        let is_theorem = program.script.as_ref().is_some_and(|script| script.theorems.contains(&goal));
        // A theorem with no proof has one step, which says that its sides are the same diagram.
        self.misstep = (!is_theorem || hints.len() > 1).then(|| format!("line {}: {}", wrong.line, wrong.why));
        (!is_theorem).then_some(())?;
        let refuters =
            [refuter::quick, refuter::thorough].into_iter().filter(|_| stated && !program[goal].is_imported());
        Some(match refuters.filter_map(|refute| refute(&self.theory, goal, equation, budget)).next() {
            Some(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            None => Verdict::Unknown(Limit::WrongStep(wrong.line), Some(equation.clone())),
        })
    }

    /// Searches for each written step alone. One that fails says nothing about the goal.
    fn by_steps(&mut self, goal: ClaimId, whole: &Equation, budget: &Budget) -> Verdict {
        let program = self.theory.program().clone();
        let mut book = Book::default();
        let root = book.add(whole.clone());
        let mut links = Vec::new();
        let mut used = Vec::new();
        for (step, equation) in program[goal].steps.iter().zip(self.theory.steps(goal)) {
            let cited =
                step.by.as_ref().map(|names| Vec::from_iter(names.iter().filter_map(|name| program.claim(name))));
            let verdict = self.search(goal, &equation, cited.as_deref(), budget);
            used.append(&mut self.account.tactics);
            let (limit, why) = match verdict {
                Verdict::Proved(proof) => {
                    links.push((book.adopt(proof), Side::Left));
                    continue;
                }
                Verdict::Refuted(found) => (Limit::WrongStep(step.line), format!("is false:\n{found}")),
                Verdict::Unknown(limit, _) => {
                    let unproved = cited
                        .iter()
                        .flatten()
                        .find(|&&it| program[it].role == Role::Goal && !self.checker.has_proved(it));
                    let because = unproved.map(|&it| format!(", and nor is `{}`, which it cites", program[it].name));
                    (limit, format!("is not proved{}", because.unwrap_or_default()))
                }
            };
            self.misstep = Some(format!("line {}: the step {}", step.line, why.replace('\n', "\n  ")));
            let found = refute_after(0, RoundEnd::Last, (&self.theory, goal, whole, budget));
            return found
                .map_or(Verdict::Unknown(limit, Some(whole.clone())), |found| Verdict::Refuted(Box::new(found)));
        }
        self.account.tactics = tactics().map(|tactic| tactic.1.name).filter(|name| used.contains(name)).collect();
        book.prove_by_chain(root, links);
        Verdict::Proved(book.certificate(root, false).0)
    }

    /// `cited` are the only axioms and earlier goals that may be used, if there are any such.
    fn search(&mut self, goal: ClaimId, equation: &Equation, cited: Option<&[ClaimId]>, budget: &Budget) -> Verdict {
        let search = Search::new(self.tactics);
        // Loading the laws takes longer than a glance at most goals.
        let laws = if self.banned.is_empty() && self.library.is_none() { Laws::ALL } else { self.laws() };
        let mut proof = Proof::new(&mut self.theory, &search, laws, *budget);
        match search.glance(&mut proof, equation) {
            Ok(Some(root)) => return self.account.proved(&mut proof.book, root, false),
            Ok(None) => {}
            Err(limit) => {
                self.account.spent = search.spent();
                return Verdict::Unknown(Limit::Exhausted(limit), Some(equation.clone()));
            }
        }
        let (lead, traits) = (proof.lead, proof.traits);
        let found = (lead.and_then(|lead| refuter::from_trail(&self.theory, goal, equation, &lead, budget)))
            .or_else(|| refuter::quick(&self.theory, goal, equation, budget));
        if let Some(found) = found {
            return Verdict::Refuted(Box::new(found));
        }
        let is_axiom = |claim: &ClaimId| self.axioms.binary_search(claim).is_ok();
        let axioms: Vec<_> = match cited {
            Some(cited) => cited.iter().copied().filter(|it| is_axiom(it) || self.checker.has_proved(*it)).collect(),
            None => {
                let program = self.theory.program();
                let near = self.theory.topics().axioms_near(program, goal).into_iter();
                near.filter(|axiom| is_axiom(axiom) && program.is_known_to(goal, *axiom)).collect()
            }
        };
        let mut only = Vec::from_iter(
            cited
                .iter()
                .flat_map(|_| &axioms)
                .filter(|&&it| self.checker.is_parametric(it))
                .map(|&it| Earlier::new(it, true)),
        );
        let before = self.proved.partition_point(|earlier| earlier.goal < goal);
        let laws = self.laws();
        let allowed = |laws: &[LawText]| laws.iter().filter(|law| !self.banned.contains(&law.name)).cloned().collect();
        let (texts, iteration) = (allowed(&self.library().texts), allowed(&self.library().iteration));
        let earlier = if cited.is_some() { &mut only[..] } else { &mut self.proved[..before] };
        let mut proof = Proof::new(&mut self.theory, &search, laws, *budget);
        (proof.known.laws, proof.known.iteration, proof.traits) = (texts, iteration, traits);
        let kept = std::mem::take(&mut self.kept).into_inner().ok().flatten();
        if let Some(Kept { egraph, book, .. }) = kept.filter(|kept| kept.after < goal && cited.is_none()) {
            proof.egraph = Some(egraph);
            proof.book = book;
        }
        let mut rounds = Contest::new(&search, goal, equation, budget);
        let root = search.prepare(&mut proof, equation, &axioms, earlier);
        let lead = proof.lead.take().and_then(|lead| refuter::from_trail(proof.theory, goal, equation, &lead, budget));
        let outcome = root.and_then(|root| match lead {
            Some(found) => Ok(Ending::Refuted(Box::new(found))),
            None if proof.book.is_proved(root) => Ok(Ending::Proved(root)),
            None => rounds.run(&mut proof, root, self.second_thread),
        });
        self.account.egraph = self.account.egraph.max(proof.largest);
        // What follows from there being a total map of some type need not hold for the next goal.
        let program = proof.theory.program();
        let assumes = program[goal].params.maps.iter().any(|&parameter| program[parameter].is_total());
        let egraph =
            proof.egraph.take().filter(|_| proof.book.lemmas().len() <= KEPT_LEMMAS && !assumes && !rounds.is_spoilt);
        let verdict = match outcome {
            Ok(Ending::Proved(root)) => self.account.proved(&mut proof.book, root, egraph.is_some()),
            Ok(Ending::Refuted(counterexample)) => Verdict::Refuted(counterexample),
            outcome => {
                self.account.spent = search.spent();
                self.account.spent.push(("refuter", rounds.refuting));
                let limit = outcome.err().map(Limit::Exhausted).or(proof.obstacle).unwrap_or(Limit::NoMoves);
                let left = proof.known.smallest.take().map(|[_, smallest]| smallest);
                let smaller = left.filter(|left| left != equation).and_then(|left| writable(proof.theory, &left));
                Verdict::Unknown(limit, Some(smaller.unwrap_or_else(|| equation.clone())))
            }
        };
        // What is left when time runs out depends on the machine, and no later proof may.
        match budget.check() {
            Ok(()) => {
                let kept = egraph.map(|egraph| Kept { after: goal, egraph, book: proof.book.for_next_goal() });
                self.kept = Mutex::new(kept);
            }
            // Freeing the lemmas can take a tenth of the time that it took to make them, so the verdict does not wait.
            Err(Exhausted::Time) => {
                let spent = (proof.book, egraph);
                _ = std::thread::Builder::new().spawn(move || drop(spent));
            }
            Err(_) => {}
        }
        verdict
    }
}
