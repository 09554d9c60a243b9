//! Visits every pair of states that the two sides can be in after the same calls.
//!
//! If in each pair, on every value of the bits, both states return the same, or make the same call into another pair, or
//! never return, then the states of each pair are equal: by induction on the number of calls, each is below the other.
//! That a state never returns is shown in the same way, by pairing it with `⊥`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::logic::Logic;
use super::machine::{Event, Exit, Machine, State, Values};
use super::stacks::Stack;
use super::{Gates, Literal, Oracle, Stop};
use crate::budget::Budget;
use crate::diagram::{Equation, Gen, Side, Theory};

/// The call that first led to a pair. Its results are the pair's first variables.
pub struct Arrival {
    pub from: usize,
    pub guard: Literal,
    pub callee: Gen,
    pub arguments: Values,
    /// The value of each later variable of the pair, in the variables of the pair before.
    pub kept: Values,
}

pub struct Bisimulation<'a> {
    theory: &'a Theory,
    equation: &'a Equation,
    machine: Machine<'a>,
    /// Two states over the same variables. A missing one is `⊥`.
    pairs: IndexSet<(State, Option<State>), FxBuildHasher>,
    /// One for each pair but the first.
    arrivals: Vec<Arrival>,
}

impl<'a> Bisimulation<'a> {
    /// The equation must be well formed. `work` limits the run, in wires handled.
    pub fn new(
        theory: &'a Theory,
        equation: &'a Equation,
        oracle: &'a mut dyn Oracle,
        budget: &Budget,
        work: u64,
    ) -> Self {
        let machine = Machine::new(theory, Logic::new(oracle, budget, work));
        Bisimulation { theory, equation, machine, pairs: IndexSet::default(), arrivals: Vec::new() }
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
        let first =
            (self.machine.start(&self.equation[Side::Left])?, Some(self.machine.start(&self.equation[Side::Right])?));
        self.pairs.insert(first);
        let mut pair = 0;
        while let Some((left, right)) = self.pairs.get_index(pair) {
            let left = self.machine.exits(left)?;
            match right {
                Some(right) => {
                    let right = self.machine.exits(right)?;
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
            ] if callee == other => {
                let differs = self.machine.logic.difference(guard, arguments, theirs)?;
                if differs == Literal::FALSE {
                    let call = Arrival {
                        from: pair,
                        guard,
                        callee: *callee,
                        arguments: arguments.clone(),
                        kept: Values::new(),
                    };
                    self.follow(call, guard, (*stack, kept), Some((*their_stack, their_kept)))?;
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
                self.follow(call, guard, (*stack, kept), None)
            }
        }
    }

    /// Adds the pair that a call leads to where `guard` holds.
    ///
    /// Each value that is kept becomes a new variable, so the pair covers at least the states that can arise. All that
    /// is remembered is which values are equal, opposite or constant, or are conjuncts of the guard.
    fn follow(
        &mut self,
        mut call: Arrival,
        guard: Literal,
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
        let pair = (state(first)?, second.map(state).transpose()?);
        if self.pairs.insert(pair) {
            self.arrivals.push(call);
        }
        Ok(())
    }
}
