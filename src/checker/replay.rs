//! Checks whole certificates, and remembers the goals that they prove.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::fault::require;
use super::oracles::automata::{self, Subject};
use super::oracles::{self, Oracle};
use super::premises::premises;
use super::{
    Certificate, Dependency, Fault, Lemma, LemmaId, Mark, Reason, Rejection, State, Step, induction, order, qualifiers,
    reorder, schemas, scopes, unfounded,
};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Provenance, Role};
use crate::language::diagram::{Equation, Instance, Side, Theory, Wire};

/// About what a wire of a statement takes while its proof is checked.
const WIRE_BYTES: usize = 32;

/// The goals of one file that have been checked so far.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    proved: FxHashMap<ClaimId, Grounds>,
}

/// What a proof rests on, directly or through earlier goals.
#[derive(Clone, Debug, Default)]
struct Grounds {
    /// It uses an op, an axiom or a fixed model, so it need not hold with other types for its atoms.
    is_particular: bool,
    oracles: BTreeSet<Oracle>,
    axioms: BTreeSet<ClaimId>,
}

impl Checker {
    pub fn has_proved(&self, goal: ClaimId) -> bool {
        self.proved.contains_key(&goal)
    }

    /// Whether a goal has been proved in a way that holds with any types for its atoms.
    pub fn is_parametric(&self, goal: ClaimId) -> bool {
        self.proved.get(&goal).is_some_and(|grounds| !grounds.is_particular)
    }

    /// The oracles that the proof of a goal has needed.
    pub fn trusts(&self, goal: ClaimId) -> Vec<Oracle> {
        self.proved.get(&goal).into_iter().flat_map(|grounds| grounds.oracles.iter().copied()).collect()
    }

    /// The axioms of the file that the proof of a goal rests on.
    pub fn uses(&self, goal: ClaimId) -> Vec<ClaimId> {
        self.proved.get(&goal).into_iter().flat_map(|grounds| grounds.axioms.iter().copied()).collect()
    }

    /// Accepts `goal` if the certificate proves it.
    pub fn check(
        &mut self,
        theory: &mut Theory,
        goal: ClaimId,
        proof: &Certificate,
        budget: &Budget,
    ) -> Result<(), Rejection> {
        let lemmas = &proof.lemmas;
        let at = |lemma: usize| move |fault| Rejection { lemma: LemmaId(lemma as u32), step: None, fault };
        let stated = lemmas.first().is_some_and(|first| {
            first.statement == theory.claim(goal) && first.relation.implies(theory.program()[goal].relation)
        });
        require(stated, Fault::OtherGoal).map_err(at(0))?;
        require(theory.program().is_stated(goal), Fault::Unstated).map_err(at(0))?;
        let mut grounds = Grounds::default();
        for (index, Lemma { statement, .. }) in lemmas.iter().enumerate() {
            let wires: usize = statement.0.iter().map(|side| side.wire_count()).sum();
            budget.afford(wires.saturating_mul(WIRE_BYTES)).map_err(Fault::from).map_err(at(index))?;
            statement.validate(theory).map_err(Fault::from).map_err(at(index))?;
            grounds.is_particular |=
                statement.0.iter().flat_map(|side| side.nodes()).any(|node| !theory.is_op_free(node.generator));
        }
        qualifiers::check(theory, lemmas, budget).map_err(at(0))?;
        let mut edges = Vec::new();
        for (index, Lemma { reason, relation, .. }) in lemmas.iter().enumerate() {
            budget.check().map_err(Fault::from).map_err(at(index))?;
            let id = LemmaId(index as u32);
            let needs = match reason {
                Reason::Steps(steps) => replay(theory, lemmas, id, steps, budget)?,
                _ => self.justify(theory, goal, lemmas, id, &mut grounds, budget).map_err(at(index))?,
            };
            let needs = order::needed(lemmas, *relation, needs).map_err(at(index))?;
            edges.extend(needs.into_iter().map(|dependency| (id, dependency)));
        }
        let edges = edges.iter().map(|(lemma, dependency)| (*lemma, dependency)).collect();
        if let Some(lemma) = unfounded(edges, budget, &mut { u64::MAX }).map_err(Fault::from).map_err(at(0))? {
            return Err(at(lemma.index())(Fault::Unfounded));
        }
        scopes::check(theory, lemmas, goal, budget).map_err(at(0))?;
        self.proved.insert(goal, grounds);
        Ok(())
    }

    /// Checks a lemma whose reason is not a list of steps, and returns what it depends on.
    fn justify(
        &self,
        theory: &mut Theory,
        goal: ClaimId,
        lemmas: &[Lemma],
        lemma: LemmaId,
        grounds: &mut Grounds,
        budget: &Budget,
    ) -> Result<Vec<Dependency>, Fault> {
        let Lemma { ref statement, relation, ref reason } = lemmas[lemma.index()];
        if let Some(cited) = reason.claim() {
            let cited = theory.program().claims.get(cited.0 as usize).ok_or(Fault::NoSuchLemma)?;
            require(cited.relation.implies(relation), Fault::WrongWay)?;
        }
        let mut rest_on = |theory: &Theory, claim: ClaimId| {
            let cited = &theory.program()[claim];
            let is_assumed = cited.role == Role::Axiom && cited.provenance != Provenance::BuiltIn;
            grounds.axioms.extend(self.uses(claim).into_iter().chain(is_assumed.then_some(claim)));
            grounds.is_particular |= !self.is_parametric(claim);
            grounds.oracles.extend(self.trusts(claim));
        };
        let (oracle, checked) = match reason {
            Reason::Steps(_) => return Err(Fault::Inapplicable),
            Reason::Chain(links) => return chain(lemmas, statement, links, budget),
            Reason::Antisymmetry(halves) => return antisymmetry(lemmas, statement, *halves),
            Reason::Hypothesis { approximant, base } => {
                return induction::hypothesis(theory, lemmas, statement, (*approximant, base), budget);
            }
            Reason::Induction { approximant, base, step } => {
                return induction::conclusion(theory, lemmas, statement, (*approximant, base, step), budget);
            }
            Reason::Brackets(cited) => return schemas::brackets(theory, lemmas, statement, cited),
            Reason::Reorder(order) => return reorder::check(statement, order).map(|()| Vec::new()),
            Reason::Schema(used) => {
                if used.proof.is_none() {
                    self.may_cite(theory, goal, used.instance.claim)?;
                    // A gate equation is not assumed, so it has to go the way that evaluates it.
                    let claim = &theory.program()[used.instance.claim];
                    let is_plain = used.instance.arguments.is_empty() && claim.premises.is_empty();
                    require(claim.provenance != Provenance::BuiltIn && !is_plain, Fault::Inapplicable)?;
                    rest_on(theory, used.instance.claim);
                }
                return schemas::instance(theory, lemmas, statement, used);
            }
            Reason::Claim(instance) => {
                self.assume(theory, goal, instance, statement)?;
                rest_on(theory, instance.claim);
                // Only what the user wrote is assumed.
                if theory.program()[instance.claim].provenance != Provenance::BuiltIn {
                    return Ok(Vec::new());
                }
                (Oracle::Evaluation, oracles::evaluation(theory, statement, relation, budget))
            }
            Reason::Automaton { premises: cited, equivalences, memory } => {
                let stated =
                    |it: &LemmaId| lemmas.get(it.index()).map(|it| it.statement.clone()).ok_or(Fault::NoSuchLemma);
                let given = cited.iter().map(stated).collect::<Result<Vec<_>, _>>()?;
                oracles::bisimulation(theory, (statement, relation), (&given, *memory), equivalences, budget)?;
                grounds.oracles.insert(Oracle::Automata);
                return premises(lemmas, cited, &given, Fault::Different);
            }
            Reason::Bisimulation(given) => {
                (Oracle::Automata, automata::check(theory, Subject::Flags(statement), relation, given, budget))
            }
            Reason::Traces => (Oracle::Automata, oracles::traces(theory, statement, budget)),
            Reason::Evaluation => (Oracle::Evaluation, oracles::evaluation(theory, statement, relation, budget)),
            Reason::Paths(argument) => (Oracle::Paths, oracles::paths(theory, statement, argument, budget)),
        };
        grounds.oracles.insert(oracle);
        grounds.is_particular |= !matches!(reason, Reason::Bisimulation(_));
        checked.map(|()| Vec::new())
    }

    /// Checks that a claim is an axiom, or an earlier goal that has been checked. A premise is left to [`scopes`].
    fn may_cite(&self, theory: &Theory, goal: ClaimId, cited: ClaimId) -> Result<(), Fault> {
        let claim = theory.program().claims.get(cited.0 as usize).ok_or(Fault::NoSuchLemma)?;
        // A Chyp file is read in order: a rule that comes after a goal is not known to it.
        let in_scope = cited < goal || theory.program().script.is_none();
        let known = (claim.role == Role::Axiom && in_scope) || (cited < goal && self.has_proved(cited));
        require(known || claim.role == Role::Premise, Fault::Unproved(claim.name.to_string()))
    }

    fn assume(
        &self,
        theory: &mut Theory,
        goal: ClaimId,
        instance: &Instance,
        statement: &Equation,
    ) -> Result<(), Fault> {
        self.may_cite(theory, goal, instance.claim)?;
        let claim = &theory.program()[instance.claim];
        let name = claim.name.to_string();
        // An instance of a schema has conditions, even at its own parameters.
        require(instance.arguments.is_empty() && claim.params.is_empty(), Fault::Inapplicable)?;
        require(claim.premises.is_empty(), Fault::Undischarged(name.clone()))?;
        require(instance.atoms.is_empty() || self.is_parametric(instance.claim), Fault::NotParametric(name.clone()))?;
        require(theory.instance(instance)? == *statement, Fault::OtherClaim(name))
    }
}

fn chain(
    lemmas: &[Lemma],
    statement: &Equation,
    links: &[(LemmaId, Side)],
    budget: &Budget,
) -> Result<Vec<Dependency>, Fault> {
    let (mut reached, mut needs) = (&statement[Side::Left], Vec::new());
    for &(lemma, from) in links {
        budget.check()?;
        let link = &lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?.statement;
        require(link[from] == *reached, Fault::Different)?;
        reached = &link[from.other()];
        needs.push(Dependency { side: Side::Left, on: (lemma, from), changes: Vec::new() });
        needs.push(Dependency { side: Side::Right, on: (lemma, from.other()), changes: Vec::new() });
    }
    require(*reached == statement[Side::Right], Fault::Different).map(|()| needs)
}

fn antisymmetry(lemmas: &[Lemma], statement: &Equation, halves: [LemmaId; 2]) -> Result<Vec<Dependency>, Fault> {
    let needs = |side: Side| {
        let half = lemmas.get(halves[side].index()).ok_or(Fault::NoSuchLemma)?;
        require(half.statement == *statement, Fault::Different)
            .map(|()| Dependency::restating(statement, side, halves[side]))
    };
    Side::BOTH.into_iter().map(needs).collect()
}

fn replay(
    theory: &Theory,
    lemmas: &[Lemma],
    lemma: LemmaId,
    steps: &[Step],
    budget: &Budget,
) -> Result<Vec<Dependency>, Rejection> {
    let (mut replay, mut needs) = (Replay::new(theory, lemmas, &lemmas[lemma.index()].statement), Vec::new());
    replay.state = replay.state.within(budget);
    let mut wires = 0_usize;
    let at = |step: usize| move |fault| Rejection { lemma, step: Some(step), fault };
    for (index, step) in steps.iter().enumerate() {
        // Only a step that uses a lemma, recalls a fact or follows a great growth can take long.
        let grown = std::mem::replace(&mut wires, replay.state.wire_count()).abs_diff(wires) > 1 << 12;
        if index % 64 == 0 || grown || matches!(step, Step::Rewrite(_) | Step::Cut(_) | Step::Recall { .. }) {
            budget.check().map_err(Fault::from).map_err(at(index))?;
        }
        require(order::fits(step, lemmas[lemma.index()].relation), Fault::NotBelow).map_err(at(index))?;
        let taken = replay.step(step);
        // A step can cost as much as the state is large. If the meter ran out during it, its result says nothing.
        replay.state.meter.spend(wires / 64).map_err(Fault::from).map_err(at(index))?;
        needs.extend(taken.map_err(at(index))?);
    }
    require(replay.finished, Fault::Unfinished).map_err(at(steps.len())).map(|()| needs)
}

/// The steps of one lemma, taken one at a time.
pub struct Replay<'a> {
    theory: &'a Theory,
    lemmas: &'a [Lemma],
    state: State,
    /// The right cases that are still to come.
    cases: Vec<(Mark, Wire)>,
    finished: bool,
}

impl<'a> Replay<'a> {
    /// Starts on a statement. It and the lemmas must be well formed.
    pub fn new(theory: &'a Theory, lemmas: &'a [Lemma], statement: &Equation) -> Self {
        Replay { theory, lemmas, state: State::new(theory, statement), cases: Vec::new(), finished: false }
    }

    /// What the next step acts on.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes a step, moves to the next case if it closes this one, and returns what the step depends on.
    pub fn step(&mut self, step: &Step) -> Result<Vec<Dependency>, Fault> {
        require(!self.finished, Fault::Finished)?;
        if let Step::CaseEta { wire } = *step {
            self.cases.push((self.state.mark(), wire));
        }
        self.state.apply(self.theory, self.lemmas, step)?;
        let needs = std::mem::take(&mut self.state.dependencies);
        if step.closes() {
            match self.cases.pop() {
                Some((mark, wire)) => {
                    self.state.rewind(mark);
                    self.state.take_case(self.theory, wire, Side::Right)?;
                }
                None => self.finished = true,
            }
        }
        Ok(needs)
    }
}
