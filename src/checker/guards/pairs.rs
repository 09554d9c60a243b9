//! Visits every pair of states that the two sides can be in after the same calls.
//!
//! If in each pair, on every value of the bits, both states return the same, or make the same call into another pair, or
//! never return, then the states of each pair are equal: by induction on the number of calls, each is below the other.
//! That a state never returns is shown in the same way, by pairing it with `⊥`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::logic::Logic;
use super::machine::{Event, Exit, Machine, State};
use super::order::Reordered;
use super::stacks::Stack;
use super::triples::{Outlook, Promise, Triples};
use super::{Gates, Literal, Oracle, Stop, Values};
use crate::budget::Budget;
use crate::diagram::{Equation, Gen, Side, Theory};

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
        oracle: &'a mut dyn Oracle,
        budget: &Budget,
        work: u64,
    ) -> Self {
        let mut logic = Logic::new(oracle, budget, work);
        let (equation, premises, reordered) = match subject {
            Subject::Flags(equation) => (equation, &[][..], None),
            Subject::Tests(reordered) => (&reordered.equations[0], &reordered.equations[1..], Some(reordered)),
        };
        logic.choices = reordered.map(|_| FxHashMap::default());
        let (machine, (triples, pairs, arrivals)) = (Machine::new(theory, reordered, logic), Default::default());
        Bisimulation { theory, equation, premises, triples, machine, pairs, arrivals }
    }

    /// The positions of the premises that say something of runs.
    pub fn used(&self) -> &[usize] {
        &self.triples.used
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

    pub fn run(&mut self) -> Result<(), Stop> {
        self.triples = Triples::of(self.theory, &mut self.machine, self.premises)?;
        let mut start = |side: Side| {
            let stack = self.machine.start(&self.equation[side])?;
            self.machine.returned(stack, &[], self.equation.inputs().len())
        };
        let (left, right) = (start(Side::Left)?, Some(start(Side::Right)?));
        self.pairs.insert(Pair { left, right, allowed: Literal::TRUE, promises: Vec::new() });
        let mut pair = 0;
        while let Some(Pair { left, right, allowed, .. }) = self.pairs.get_index(pair) {
            self.machine.logic.choices.iter_mut().for_each(|choices| *choices = FxHashMap::default());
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
        events.into_iter().try_for_each(|event| self.never_returns(pair, [guard, differs], event))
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
        let (results, machine) = (self.theory.outputs(call.callee).len(), &mut self.machine);
        let keeps =
            [Some(first), second].into_iter().flatten().flat_map(|side| side.1).any(|value| !value.is_constant());
        let known = if keeps { machine.logic.conjuncts(guard)? } else { Default::default() };
        let mut names = FxHashMap::default();
        let mut state = |(stack, kept): (Stack, &Values)| {
            let mut rename = |&value: &Literal| match value {
                _ if value.is_constant() => value,
                _ if known.contains(&value) => Literal::TRUE,
                _ if known.contains(&!value) => Literal::FALSE,
                _ => {
                    let name = names.entry(value.gate()).or_insert_with(|| {
                        call.kept.push(value);
                        let number = results + call.kept.len();
                        machine.logic.gates.variables(number)[number - 1].negated_if(value.is_negated())
                    });
                    name.negated_if(value.is_negated())
                }
            };
            let kept: Values = kept.iter().map(&mut rename).collect();
            machine.logic.spend(32 + 4 * kept.len())?;
            machine.returned(stack, &kept, results)
        };
        let pair = Pair { left: state(first)?, right: second.map(state).transpose()?, allowed, promises };
        if self.pairs.insert(pair) {
            self.arrivals.push(call);
        }
        Ok(())
    }
}
