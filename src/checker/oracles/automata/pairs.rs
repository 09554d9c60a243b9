//! Visits every pair of states that the two sides can be in after the same calls.
//!
//! If in each pair, on every value of the bits, both states return the same, or make the same call into another pair, or
//! never return, then the states of each pair are equal: by induction on the number of calls, each is below the other.
//! That a state never returns is shown in the same way, by pairing it with `⊥`. For an inequality, only the lower state
//! has to be `⊥` where the two disagree.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::answers::Predictions;
use super::logic::Logic;
use super::machine::{Answer, Event, Exit, Machine, State};
use super::order::{Memory, Reordered};
use super::stacks::Stack;
use super::triples::{Outlook, Promise, Triples};
use super::{Equator, Gate, Gates, Literal, Stop, Values};
use crate::budget::Budget;
use crate::language::core::{Relation, Type};
use crate::language::diagram::{DefId, Equation, Gen, Side, Theory};

/// The call that first led to a pair. Its results are the pair's first variables.
#[derive(Clone)]
pub struct Arrival {
    pub from: usize,
    pub guard: Literal,
    pub callee: Gen,
    pub arguments: Values,
    /// The value of each later variable of the pair, in the variables of the pair before.
    pub kept: Values,
}

/// Two states over the same variables, and what the premises say of variable 0.
#[derive(PartialEq, Eq, Hash)]
struct Pair {
    left: State,
    /// A missing one is `⊥`.
    right: Option<State>,
    allowed: Literal,
    promises: Vec<Promise>,
    answers: Vec<Answer>,
}

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// An equation in which every op is a call.
    Flags(&'a Equation),
    /// An equation and then its premises. Pure tests are Boolean variables that last until the next call.
    Tests(&'a Reordered),
}

pub struct Bisimulation<'a> {
    theory: &'a Theory,
    equation: &'a Equation,
    premises: &'a [Equation],
    triples: Triples,
    predictions: Predictions,
    /// The positions of the premises that say something.
    used: Vec<usize>,
    memory: Memory,
    relation: Relation,
    machine: Machine<'a>,
    pairs: IndexSet<Pair, FxBuildHasher>,
    /// One for each pair but the first.
    arrivals: Vec<Arrival>,
}

impl<'a> Bisimulation<'a> {
    /// The equation must be well formed. `work` limits the run, in wires handled.
    pub fn new(
        theory: &'a Theory,
        subject: Subject<'a>,
        equator: &'a mut dyn Equator,
        budget: &Budget,
        work: u64,
    ) -> Self {
        let mut logic = Logic::new(equator, budget, work);
        let (equation, premises, reordered, memory) = match subject {
            Subject::Flags(equation) => (equation, &[][..], None, Memory::Guards),
            Subject::Tests(all) => (&all.equations[0], &all.equations[1..], Some(all), all.memory),
        };
        logic.choices = reordered.map(|_| FxHashMap::default());
        let machine = Machine::new(theory, reordered, logic);
        let (triples, predictions, used, relation, pairs, arrivals) = Default::default();
        Bisimulation {
            theory,
            equation,
            premises,
            triples,
            predictions,
            used,
            memory,
            relation,
            machine,
            pairs,
            arrivals,
        }
    }

    /// The positions of the premises that say something of runs.
    pub fn used(&self) -> &[usize] {
        &self.used
    }

    /// Whether some run has entered each arm of a box, or its body.
    pub fn entered(&self, def: DefId) -> [bool; 2] {
        self.machine.entered(def)
    }

    /// The gates, and the calls that lead from the start to a pair, last first.
    pub fn into_route(mut self, mut pair: usize) -> (Gates, Vec<Arrival>) {
        let mut route = Vec::new();
        while let Some(arrival) = pair.checked_sub(1).map(|at| self.arrivals.swap_remove(at)) {
            pair = arrival.from;
            route.push(arrival);
        }
        (self.machine.logic.gates, route)
    }

    pub fn run(&mut self, relation: Relation) -> Result<(), Stop> {
        self.relation = relation;
        for (at, premise) in self.premises.iter().enumerate() {
            let machine = &mut self.machine;
            if self.triples.learn(self.theory, machine, premise)?
                | self.predictions.learn(self.theory, machine, premise)?
            {
                self.used.push(at);
            }
        }
        let mut start = |side: Side| {
            let stack = self.machine.start(&self.equation[side])?;
            self.machine.returned(stack, &[], self.equation.inputs().len())
        };
        let (left, right) = (start(Side::Left)?, Some(start(Side::Right)?));
        self.pairs.insert(Pair { left, right, allowed: Literal::TRUE, promises: Vec::new(), answers: Vec::new() });
        let mut pair = 0;
        while pair < self.pairs.len() {
            self.machine.logic.forget_choices();
            self.recall_answers(pair)?;
            let Pair { left, right, allowed, .. } = &self.pairs[pair];
            let left = self.machine.exits(left, *allowed)?;
            match right {
                Some(right) => {
                    let right = self.machine.exits(right, *allowed)?;
                    self.compare_all(pair, left, right)?;
                }
                None => left.iter().try_for_each(|exit| self.never_returns(pair, [exit.guard; 2], &exit.event))?,
            }
            pair += 1;
        }
        Ok(())
    }

    /// The types of a pair's first variables, which the last call gave, and how many older ones follow.
    fn variables(&self, pair: usize) -> (&'a [Type], usize) {
        match pair.checked_sub(1).map(|at| &self.arrivals[at]) {
            Some(call) => (self.theory.outputs(call.callee), call.kept.len()),
            None => (self.equation.inputs(), 0),
        }
    }

    /// Tells the machine the answers that a pair knows, and those of the harmless tests on its newest values.
    fn recall_answers(&mut self, pair: usize) -> Result<(), Stop> {
        let ((newest, older), Machine { logic, answers, .. }) = (self.variables(pair), &mut self.machine);
        answers.clone_from(&self.pairs[pair].answers);
        let mut count = newest.len() + older;
        for &test in &self.predictions.harmless {
            for at in (0..newest.len()).filter(|&at| [newest[at]] == self.theory.inputs(test)) {
                let variables = logic.gates.variables(count + 1);
                let asked = Answer { test, value: variables[at], bit: variables[count] };
                if !answers.iter().any(|known| (known.test, known.value) == (test, asked.value)) {
                    count += 1;
                    self.predictions.ask(logic, answers, asked)?;
                }
            }
        }
        Ok(())
    }

    /// Compares each two exits whose guards may hold together.
    fn compare_all(&mut self, pair: usize, left: Vec<Exit>, mut right: Vec<Exit>) -> Result<(), Stop> {
        right.sort_by_key(|exit| exit.guard);
        let (mut lonely, mut is_matched) = (Vec::new(), vec![false; right.len()]);
        for ours in &left {
            // The exits of a side exclude each other, so two with one guard meet no others.
            match right.binary_search_by_key(&ours.guard, |exit| exit.guard) {
                Ok(at) => {
                    is_matched[at] = true;
                    self.compare(pair, ours.guard, [&ours.event, &right[at].event])?;
                }
                Err(_) => lonely.push(ours),
            }
        }
        for (theirs, _) in right.iter().zip(is_matched).filter(|(_, is_matched)| !is_matched) {
            self.machine.logic.spend(lonely.len())?;
            for ours in
                lonely.iter().filter(|ours| !matches!((&ours.event, &theirs.event), (Event::Diverge, Event::Diverge)))
            {
                let guard = self.machine.logic.and(ours.guard, theirs.guard)?;
                if guard != Literal::FALSE {
                    self.compare(pair, guard, [&ours.event, &theirs.event])?;
                }
            }
        }
        Ok(())
    }

    fn compare(&mut self, pair: usize, guard: Literal, events: [&Event; 2]) -> Result<(), Stop> {
        let differs = match events {
            [Event::Return(ours), Event::Return(theirs)] => self.machine.logic.difference(guard, ours, theirs)?,
            [
                Event::Call { callee, arguments, stack, kept },
                Event::Call { callee: other, arguments: theirs, stack: their_stack, kept: their_kept },
            ] => {
                let logic = &mut self.machine.logic;
                let apart = match callee == other {
                    true => Literal::FALSE,
                    false => !self.triples.are_same(self.theory, logic, [*callee, *other], arguments)?,
                };
                let differs = match logic.and(guard, apart)? {
                    Literal::FALSE => logic.difference(guard, arguments, theirs)?,
                    differs => differs,
                };
                if differs == Literal::FALSE {
                    let call = Arrival {
                        from: pair,
                        guard,
                        callee: *callee,
                        arguments: arguments.clone(),
                        kept: Values::new(),
                    };
                    self.follow((call, *other), guard, (*stack, kept), Some((*their_stack, their_kept)))?;
                }
                differs
            }
            _ => guard,
        };
        if differs == Literal::FALSE {
            return Ok(());
        }
        let relation = self.relation;
        let mut lower = Side::BOTH.into_iter().filter(|&side| relation.has_below(side));
        lower.try_for_each(|side| self.never_returns(pair, [guard, differs], events[side]))
    }

    /// Requires that a side never returns after this event, where `guard` holds. `cause` only serves to explain a failure.
    fn never_returns(&mut self, pair: usize, [guard, cause]: [Literal; 2], event: &Event) -> Result<(), Stop> {
        match event {
            Event::Diverge => Ok(()),
            Event::Return(_) => Err(Stop::Apart { pair, guard: cause }),
            Event::Call { callee, arguments, stack, kept } => {
                let call = Arrival {
                    from: pair,
                    guard: cause,
                    callee: *callee,
                    arguments: arguments.clone(),
                    kept: Values::new(),
                };
                self.follow((call, *callee), guard, (*stack, kept), None)
            }
        }
    }

    /// Adds the pairs that a call leads to where `guard` holds: one for each thing that the premises may say of its result.
    /// `alias` is the op that the other side calls.
    fn follow(
        &mut self,
        (call, alias): (Arrival, Gen),
        guard: Literal,
        first: (Stack, &Values),
        second: Option<(Stack, &Values)>,
    ) -> Result<(), Stop> {
        let (logic, mut promises) = (&mut self.machine.logic, &self.pairs[call.from].promises[..]);
        // A promise is about calls in a row, on a value that goes nowhere else.
        if !promises.is_empty() {
            let last = logic.gates.variables(1)[0];
            let mut kept = [Some(first), second].into_iter().flatten().flat_map(|side| side.1);
            if call.arguments[..] != [last] || kept.any(|&value| logic.gates.leaves(value).contains(&last.gate())) {
                promises = &[];
            }
        }
        let outlooks =
            self.triples.outlooks(self.theory, logic, guard, ([call.callee, alias], &call.arguments), promises)?;
        for outlook in outlooks.into_iter().filter(|outlook| outlook.allowed != Literal::FALSE) {
            // Only the trail of a failure reads this guard, so it makes no gate.
            let guard = if outlook.guard == guard { call.guard } else { outlook.guard };
            self.arrive(Arrival { guard, ..call.clone() }, outlook, first, second)?;
        }
        Ok(())
    }

    /// Adds the pair that a call leads to in one case.
    ///
    /// Each value that is kept becomes a new variable, so the pair covers at least the states that can arise. All that
    /// is remembered is which values are equal, opposite or constant, or are conjuncts of the guard.
    fn arrive(
        &mut self,
        mut call: Arrival,
        Outlook { guard, allowed, promises }: Outlook,
        first: (Stack, &Values),
        second: Option<(Stack, &Values)>,
    ) -> Result<(), Stop> {
        let newest = self.variables(call.from).0.len();
        let (results, machine) = (self.theory.outputs(call.callee).len(), &mut self.machine);
        let sides = || [Some(first), second].into_iter().flatten().flat_map(|side| side.1);
        let keeps = sides().any(|value| !value.is_constant()) || !machine.answers.is_empty();
        let mut fixed = if keeps { machine.logic.conjuncts(guard)? } else { Default::default() };
        if self.memory == Memory::Newest {
            fixed.retain(|bit| !matches!(machine.logic.gates[bit.gate()], Gate::Variable(number) if number >= newest));
        }
        let mut names = FxHashMap::default();
        let mut rename = |logic: &mut Logic, value: Literal| match value {
            _ if value.is_constant() => value,
            _ if fixed.contains(&value) => Literal::TRUE,
            _ if fixed.contains(&!value) => Literal::FALSE,
            _ => {
                let name = names.entry(value.gate()).or_insert_with(|| {
                    call.kept.push(value);
                    let number = results + call.kept.len();
                    logic.gates.variables(number)[number - 1].negated_if(value.is_negated())
                });
                name.negated_if(value.is_negated())
            }
        };
        let mut state = |(stack, kept): (Stack, &Values)| {
            let kept: Values = kept.iter().map(|&value| rename(&mut machine.logic, value)).collect();
            machine.logic.spend(32 + 4 * kept.len())?;
            machine.returned(stack, &kept, results)
        };
        let (left, right) = (state(first)?, second.map(state).transpose()?);
        let Machine { logic, answers: known, .. } = machine;
        let mut answers = self.predictions.after(logic, call.callee, |logic, test, at| {
            let known = known.iter().find(|known| (known.test, known.value) == (test, call.arguments[at]))?;
            Some(rename(logic, known.bit))
        })?;
        for known in
            known.iter().filter(|it| sides().any(|&kept| kept == it.value) && !call.arguments.contains(&it.value))
        {
            answers.push(Answer { test: known.test, value: rename(logic, known.value), bit: rename(logic, known.bit) });
        }
        let pair = Pair { left, right, allowed, promises, answers };
        if self.pairs.insert(pair) {
            self.arrivals.push(call);
        }
        Ok(())
    }
}
