//! Decides the goals of one file: refuter, search and checker, in the order that settles most soonest.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use indexmap::IndexSet;

use super::hints::{Misstep, WrongStep, follow};
use super::inspect::{Extent, Log, Rules, Standing, replay, watch};
use super::kept::Kept;
use super::laws::Library;
use super::methods::Methods;
use super::premises::Earlier;
use super::proof::egraph::{EGraphSize, FormId, Forms};
use super::proof::{Book, Effort, Evidence, GoalTraits, LawText, Laws, Ledger, Limit, Proof, Tactic, TacticSet};
use super::refutation::Refutation;
use super::remainder::writable;
use super::rounds::{Ending, Rounds};
use super::schedule::Leftover;
use crate::budget::{Budget, Exhausted};
use crate::checker::oracles::Oracle;
use crate::checker::{Certificate, Checker, Fault, LemmaId, Rejection};
use crate::language::core::{ClaimId, Name, Program, Relation, Role, Target};
use crate::language::diagram::{Equation, Side, Style, Theory};
use crate::proofs::Growth;
use crate::search::refuter;
use crate::search::refuter::Counterexample;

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
    /// The tactics whose steps are in its proof, in the order of `aff tactics`.
    pub tactics: Vec<&'static str>,
    /// The oracles that the check of its proof needed.
    pub trusts: Vec<Oracle>,
    /// The axioms that its proof rests on, directly or through other goals.
    pub uses: Vec<ClaimId>,
    /// The tactics that were tried, and then the refuter, each with its time.
    pub spent: Vec<(&'static str, Duration)>,
    /// The e-graph at its largest, if saturation ran.
    pub egraph: Option<EGraphSize>,
    /// If it is unknown: some lemmas that agreed with every sample, and were not proved.
    pub conjectures: Vec<Equation>,
}

const CONJECTURES: usize = 5;

impl Account {
    /// The verdict that a lemma of the book gives. Notes whose steps are in it.
    fn proved(&mut self, book: &mut Book, root: LemmaId, is_kept: bool) -> Verdict {
        let (certificate, authors) = book.certificate(root, is_kept);
        self.tactics = authors.names();
        Verdict::Proved(certificate)
    }

    /// The verdict of a search that has ended, at a limit of the budget or for want of moves. Notes where the time went.
    fn unknown(&mut self, proof: &mut Proof, goal: &Equation, limit: Option<Exhausted>, refuting: Duration) -> Verdict {
        self.spent = proof.ledger.spent();
        self.spent.push(("refuter", refuting));
        let open = proof.known.conjectures.iter().copied().filter(|&lemma| proof.book.wants_proof(lemma));
        let open = IndexSet::<_>::from_iter(open.map(|lemma| proof.book.statement(lemma)).filter(|&it| it != goal));
        let holds = |lemma: &&Equation| proof.sampler.test_at_length(proof.theory, lemma) == Evidence::Agrees;
        self.conjectures = open.into_iter().take(3 * CONJECTURES).filter(holds).take(CONJECTURES).cloned().collect();
        let limit = limit.map(Limit::Exhausted).or(proof.ledger.obstacle).unwrap_or(Limit::NoMoves);
        let left = proof.known.smallest.take().map(|[_, smallest]| smallest);
        let smaller = left.filter(|left| left != goal).and_then(|left| writable(proof.theory, &left));
        Verdict::Unknown(limit, Some(smaller.unwrap_or_else(|| goal.clone())))
    }
}

/// The checker rejected the prover's own proof. This is a defect in aff, and says nothing about the goal.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: the checker rejected the prover's proof of `{goal}` at {rejection}")]
pub struct Unsound {
    pub goal: String,
    pub rejection: Rejection,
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
    pub most_effort: Effort,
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
            most_effort: Effort::MOST,
            second_thread: false,
            account: Account::default(),
            misstep: None,
        }
    }

    /// One that knows what this has proved, for its program with more goals at the end.
    pub fn extended(&self, program: Arc<Program>) -> Prover {
        let proved = self.proved.iter().map(|it| Earlier::new(it.goal, self.checker.is_parametric(it.goal))).collect();
        let (theory, checker) = (self.theory.extended(program.clone()), self.checker.clone());
        Prover { theory, checker, proved, ..Prover::new(program) }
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
        if !self.theory.program()[goal].obligations.iter().all(|&obligation| self.checker.has_proved(obligation)) {
            return Ok(Verdict::Unknown(Limit::Obligations, Some(equation)));
        }
        let verdict = if let Some(verdict) = self.follow(goal, &equation, budget) {
            verdict
        } else if self.hints && !self.theory.program()[goal].steps.is_empty() {
            let found = refuter::quick(&self.theory, goal, &equation, budget);
            found.map_or_else(|| self.by_steps(goal, &equation, budget), |found| Verdict::Refuted(Box::new(found)))
        } else {
            self.search(goal, (&equation, self.theory.program()[goal].relation), None, budget)
        };
        let Verdict::Proved(certificate) = &verdict else { return Ok(verdict) };
        match self.checker.check(&mut self.theory, goal, certificate, budget) {
            Ok(()) => {
                self.account.trusts = self.checker.trusts(goal);
                self.account.uses = self.checker.uses(goal);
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

    /// How the e-graph grows from an item, over a copy of the prover's boxes. A goal has just been decided, and this is its
    /// proof if it has one. Where its sides met in the search's own e-graph, that is the one shown.
    pub fn growth(
        &mut self,
        target: Target,
        proof: Option<&Certificate>,
        extent: Extent,
        budget: &Budget,
    ) -> Result<(Theory, Growth), Exhausted> {
        let mut theory = self.theory.clone();
        let (roots, claims, goal) = match target {
            Target::Callee(callee) => {
                let known = theory.program().axioms_for(None).filter(|axiom| self.axioms.contains(axiom)).collect();
                (vec![theory.definition(callee)], known, None)
            }
            Target::Claim(claim) => {
                let goal = (theory.program()[claim].role == Role::Goal).then_some(claim);
                (theory.claim_within(claim, budget)?.0.to_vec(), self.premises(claim, None), goal)
            }
        };
        let view = (goal.map_or(Standing::Unasked, |_| proof.map_or(Standing::Unproved, Standing::Proved)), extent);
        if let Ok(Some(Kept { after, egraph, book })) = self.kept.get_mut()
            && Some(*after) == goal
            && let [Some(left), Some(right)] = [0, 1].map(|side| egraph.analysis.forms.get_index_of(&roots[side]))
            && let ends = [left, right].map(|at| FormId(at as u32))
            && egraph.class(ends[0]) == egraph.class(ends[1])
        {
            let log = Log::new(&theory, egraph, book, ends);
            return replay(&mut theory, log, &roots, view, budget).map(|growth| (theory, growth));
        }
        let rules = Rules { claims, compiled: self.laws(), texts: self.allowed(&self.library().texts) };
        watch(&mut theory, &roots, rules, view, budget).map(|growth| (theory, growth))
    }

    fn allowed(&self, laws: &[LawText]) -> Vec<LawText> {
        laws.iter().filter(|law| !self.banned.contains(&law.name)).cloned().collect()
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
        if !self.hints && !program[goal].is_imported() && stated {
            return None;
        }
        let usable = |claim: ClaimId| self.checker.has_proved(claim) || self.axioms.binary_search(&claim).is_ok();
        let (methods, laws) = (Methods::default(), self.laws());
        let mut proof = Proof::new(&mut self.theory, &methods, laws, *budget);
        proof.ledger = Ledger::new(self.tactics);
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
        if is_theorem {
            return None;
        }
        let refuters: &[_] =
            if stated && !program[goal].is_imported() { &[refuter::quick, refuter::thorough] } else { &[] };
        Some(match refuters.iter().find_map(|refute| refute(&self.theory, goal, equation, budget)) {
            Some(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            None => Verdict::Unknown(Limit::WrongStep(wrong.line), Some(equation.clone())),
        })
    }

    /// Searches for each written step alone. One that fails says nothing about the goal.
    fn by_steps(&mut self, goal: ClaimId, whole: &Equation, budget: &Budget) -> Verdict {
        let program = self.theory.program().clone();
        let mut book = Book::default();
        let root = book.add_as(whole.clone(), program[goal].relation);
        let mut links = Vec::new();
        let mut used = Vec::new();
        for (step, equation) in program[goal].steps.iter().zip(self.theory.steps(goal)) {
            let cited =
                step.by.as_ref().map(|names| Vec::from_iter(names.iter().filter_map(|name| program.claim(name))));
            let verdict = self.search(goal, (&equation, step.relation), cited.as_deref(), budget);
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
            let found = Refutation::new(goal, whole, proves, budget).after(
                &self.theory,
                Effort::LEAST,
                &Leftover::default(),
                Duration::ZERO,
            );
            return found
                .map_or(Verdict::Unknown(limit, Some(whole.clone())), |found| Verdict::Refuted(Box::new(found)));
        }
        self.account.tactics =
            Tactic::ALL.iter().map(|tactic| tactic.name()).filter(|name| used.contains(name)).collect();
        book.prove_by_chain(root, links);
        Verdict::Proved(book.certificate(root, false).0)
    }

    /// `cited` are the only axioms and earlier goals that may be used, if there are any such.
    fn search(
        &mut self,
        goal: ClaimId,
        (equation, relation): (&Equation, Relation),
        cited: Option<&[ClaimId]>,
        budget: &Budget,
    ) -> Verdict {
        let (methods, mut refutation) = (Methods::default(), Refutation::new(goal, equation, proves, budget));
        let (traits, ledger) = match self.at_once(&methods, &mut refutation, (goal, equation, relation), budget) {
            ControlFlow::Break(verdict) => return verdict,
            ControlFlow::Continue(known) => known,
        };
        let (axioms, laws) = (self.premises(goal, cited), self.laws());
        let (texts, iteration) = (self.allowed(&self.library().texts), self.allowed(&self.library().iteration));
        let conditional = self.allowed(&self.library().conditional);
        let (mut only, before) = (Vec::new(), self.proved.partition_point(|earlier| earlier.goal < goal));
        let earlier = if cited.is_some() {
            only.extend(axioms.iter().filter(|&&it| self.checker.is_parametric(it)).map(|&it| Earlier::new(it, true)));
            &mut only[..]
        } else {
            &mut self.proved[..before]
        };
        let mut proof = Proof::new(&mut self.theory, &methods, laws, *budget);
        (proof.known.laws, proof.known.iteration, proof.traits, proof.ledger) = (texts, iteration, traits, ledger);
        proof.known.conditional_laws = conditional;
        let kept = std::mem::take(&mut self.kept).into_inner().ok().flatten();
        if let Some(Kept { egraph, book, .. }) = kept.filter(|kept| kept.after < goal && cited.is_none()) {
            (proof.egraph, proof.book) = (Some(egraph), book);
        }
        let ending = methods.prepare(&mut proof, equation, &axioms, earlier).and_then(|(root, left)| match refutation
            .before(proof.theory, left.trails)
        {
            Some(found) => Ok(Ending::Refuted { found: Box::new(found), was_hard: false }),
            None if proof.book.is_proved(root) => Ok(Ending::Proved(root)),
            None => Rounds { methods: &methods, root, most: self.most_effort }.run(
                &mut proof,
                &mut refutation,
                self.second_thread,
            ),
        });
        let is_kept =
            Kept::is_worth_keeping(&proof, goal) && !matches!(ending, Ok(Ending::Refuted { was_hard: true, .. }));
        self.account.egraph = self.account.egraph.max(proof.ledger.largest);
        let verdict = match ending {
            Ok(Ending::Proved(root)) => self.account.proved(&mut proof.book, root, is_kept),
            Ok(Ending::Refuted { found, .. }) => Verdict::Refuted(found),
            ending => self.account.unknown(&mut proof, equation, ending.err(), refutation.spent),
        };
        self.kept = Mutex::new(Kept::of(proof, goal, is_kept));
        verdict
    }

    /// The methods that need no premise, and then a few small models. What they have measured is kept for the rounds.
    fn at_once(
        &mut self,
        methods: &Methods,
        refutation: &mut Refutation,
        (goal, equation, relation): (ClaimId, &Equation, Relation),
        budget: &Budget,
    ) -> ControlFlow<Verdict, (GoalTraits, Ledger)> {
        // Loading the laws takes longer than this.
        let laws = if self.banned.is_empty() && self.library.is_none() { Laws::ALL } else { self.laws() };
        let mut proof = Proof::new(&mut self.theory, methods, laws, *budget);
        (proof.ledger, proof.traits.relation) = (Ledger::new(self.tactics), relation);
        ControlFlow::Break(match methods.at_once(&mut proof, equation) {
            Ok((root, _)) if proof.book.is_proved(root) => self.account.proved(&mut proof.book, root, false),
            Ok((_, left)) => {
                let found = refutation.before(proof.theory, left.trails);
                match found.or_else(|| refuter::quick(proof.theory, goal, equation, budget)) {
                    Some(found) => Verdict::Refuted(Box::new(found)),
                    None => return ControlFlow::Continue((proof.traits, proof.ledger)),
                }
            }
            Err(limit) => self.account.unknown(&mut proof, equation, Some(limit), Duration::ZERO),
        })
    }

    /// What a goal assumes and the axioms that bear on it, or else those of the cited claims that hold.
    fn premises(&self, goal: ClaimId, cited: Option<&[ClaimId]>) -> Vec<ClaimId> {
        let (program, is_axiom) = (self.theory.program(), |claim: &ClaimId| self.axioms.binary_search(claim).is_ok());
        let obligations = program[goal].obligations.iter().copied().filter(|&it| self.checker.has_proved(it));
        let own = Vec::from_iter(program.premises(goal).chain(obligations));
        if let Some(cited) = cited {
            let holds = |it: &ClaimId| is_axiom(it) || own.contains(it) || self.checker.has_proved(*it);
            return cited.iter().copied().filter(holds).collect();
        }
        let near = self.theory.census().topics.axioms_near(program, goal).into_iter();
        own.into_iter().chain(near.filter(|axiom| is_axiom(axiom) && program.is_known_to(goal, *axiom))).collect()
    }
}

/// For the refuter, which asks whether the schemas hold of its guess. The program has none left, so that does not ask again.
fn proves(program: &Arc<Program>, goals: &[ClaimId], budget: &Budget) -> bool {
    let mut prover = Prover { most_effort: Effort(2), ..Prover::new(program.clone()) };
    goals.iter().all(|&goal| matches!(prover.decide(goal, budget), Ok(Verdict::Proved(_))))
}
