//! Least fixpoints: runs tail calls to their end, exactly where the states are finitely many.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Weight;
use super::evaluator::{Exit, Flow, Run, Stop};
use super::linear::{Edges, visits};
use super::values::element;
use crate::language::core::TypeKind;

/// Calls that are not tail calls nest at most this deep, which bounds the stack.
const DEEPEST: usize = 200_000;

/// The recursive calls that are under way.
#[derive(Default)]
pub(super) struct Calls {
    depth: usize,
    /// The calls at depths 1, 2, 4 and so on, each with the count of forks before it.
    marks: Vec<(Exit, u64)>,
    /// The count of forks before the innermost call.
    forks: u64,
    /// The calls that were reached through a fork, and how often each is nested in itself.
    exploring: FxHashMap<Exit, u32>,
    /// Inductive values are placeholders, which nothing may look into.
    pub blind: bool,
}

/// Whether two tail calls run the same box on the same values.
fn same_state(a: &Exit, b: &Exit) -> bool {
    a.call.as_ref().map(|call| call.0) == b.call.as_ref().map(|call| call.0) && a.values == b.values
}

impl Flow {
    fn has_calls(&self) -> bool {
        self.exits.iter().any(|(exit, _)| exit.call.is_some())
    }

    /// The tail call, if there is nothing else.
    fn only_call(&self) -> Option<&(Exit, Weight)> {
        self.exits.first().filter(|(exit, _)| self.exits.len() == 1 && exit.call.is_some() && self.missing.is_zero())
    }
}

impl Run<'_, '_> {
    /// Runs the tail calls of a flow to their end.
    pub fn finish(&mut self, flow: Flow) -> Result<Flow, Stop> {
        if flow.has_calls() { self.nest(flow) } else { Ok(flow) }
    }

    #[inline(never)]
    fn nest(&mut self, flow: Flow) -> Result<Flow, Stop> {
        if self.calls.depth >= self.limits.rounds.min(DEEPEST) {
            return Ok(give_up(flow));
        }
        let marks = self.calls.marks.len();
        if let Some((call, _)) = flow.only_call() {
            // With no fork between, a call that needs its own result has none.
            if self.calls.marks.last().is_some_and(|(mark, forks)| *forks == self.forks && same_state(mark, call)) {
                return Ok(Flow::bottom());
            }
            if (self.calls.depth + 1).is_power_of_two() {
                self.calls.marks.push((call.clone(), self.forks));
            }
        }
        self.calls.depth += 1;
        let outer_forks = std::mem::replace(&mut self.calls.forks, self.forks);
        let flow = match flow.only_call().filter(|_| outer_forks != self.forks).cloned() {
            Some((call, weight)) => self
                .explore(&call, |run| run.iterate(flow))
                .unwrap_or_else(|| Ok(Flow { missing: weight.abs(), ..Flow::bottom() })),
            None => self.iterate(flow),
        };
        self.calls.forks = outer_forks;
        self.calls.depth -= 1;
        self.calls.marks.truncate(marks);
        flow
    }

    /// Follows a loop while it has one way to go, in constant space, and finds a cycle by Brent's method.
    fn iterate(&mut self, mut flow: Flow) -> Result<Flow, Stop> {
        let (mut mark, mut round) = (None, 0_usize);
        while let Some((call, weight)) = flow.only_call() {
            if mark.as_ref().is_some_and(|mark| same_state(mark, call)) {
                return Ok(Flow::bottom());
            }
            round += 1;
            if round > self.limits.rounds {
                return Ok(give_up(flow));
            }
            if round.is_power_of_two() {
                if round >= 16 && self.never_exits(call, round.min(1 << 10) / 2) {
                    return Ok(Flow::bottom());
                }
                mark = Some(call.clone());
            }
            let mut next = Flow::bottom();
            self.spend(weight.cost())?;
            next.add(weight, self.round(call.clone())?);
            flow = next;
        }
        if flow.has_calls() { self.solve(flow) } else { Ok(flow) }
    }

    fn round(&mut self, Exit { values, call }: Exit) -> Result<Flow, Stop> {
        let (def, ports) = call.ok_or(Stop::Mistyped)?;
        let mut flow = self.enter(def, values)?;
        flow.exits.iter_mut().for_each(|(exit, _)| exit.select(&ports));
        // Exits that differed only in a dropped output are now equal.
        Ok(flow.merged())
    }

    /// Whether the loop comes back to a state but for inductive values, such as a counter, that it never looks into.
    #[inline(never)]
    fn never_exits(&mut self, start: &Exit, rounds: usize) -> bool {
        let (was_blind, forks) = (std::mem::replace(&mut self.calls.blind, true), self.forks);
        let (mut seen, mut next) = (IndexSet::with_hasher(FxBuildHasher), Some(start.clone()));
        let mut repeats = false;
        while let Some(mut state) = next.take()
            && seen.len() < rounds
        {
            let types = state.call.as_ref().map_or(&[][..], |call| &self.theory[call.0].inputs);
            let wires = state.values.iter_mut().zip(types);
            wires.filter(|(_, ty)| matches!(ty.kind(), TypeKind::Mu(_))).for_each(|wire| *wire.0 = element(u32::MAX));
            repeats = !seen.insert(state.clone());
            if !repeats && let Ok(flow) = self.round(state) {
                next = flow.only_call().filter(|_| self.forks == forks).map(|call| call.0.clone());
            }
        }
        self.calls.blind = was_blind;
        repeats
    }

    /// Explores the states that the tail calls can reach, and solves the linear system that they form.
    #[inline(never)]
    fn solve(&mut self, start: Flow) -> Result<Flow, Stop> {
        let mut states = IndexSet::with_hasher(FxBuildHasher);
        let (mut edges, mut ends): (Edges, Vec<Flow>) = Default::default();
        let mut next = Some(start);
        // Row 0 is the start, and row `i + 1` is state `i`.
        while let Some(Flow { exits, missing }) = next {
            let (calls, exits) = exits.into_iter().partition(|(exit, _)| exit.call.is_some());
            ends.push(Flow { exits, missing });
            edges.push(calls.into_iter().map(|(call, weight)| (states.insert_full(call).0 + 1, weight)).collect());
            next = match states.get_index(ends.len() - 1) {
                Some(_) if ends.len() > self.limits.states => Some(Flow::unknown()),
                Some(state) => {
                    Some(self.explore(state, |run| run.round(state.clone())).unwrap_or(Ok(Flow::unknown()))?)
                }
                None => None,
            };
        }
        let ending: Vec<bool> = ends.iter().map(|end| !end.exits.is_empty() || !end.missing.is_zero()).collect();
        let exact = ends.iter().all(|end| end.missing.is_zero());
        let Some(visits) = visits(edges, &ending, exact, &mut |fuel| self.spend(fuel))? else {
            return Err(Stop::Fuel);
        };
        let mut flow = Flow::bottom();
        for (count, end) in visits.iter().zip(ends).filter(|(count, _)| !count.is_zero()) {
            self.spend(count.cost().saturating_mul(1 + end.exits.len() as u64))?;
            flow.add(count, end);
        }
        Ok(flow.merged())
    }

    /// Does the work of a call that was reached through a fork, unless too many such are under way.
    fn explore<T>(&mut self, state: &Exit, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        // Each unrolling of a call inside itself can square the denominators.
        let unrollings = 2 * self.limits.states.max(2).ilog2();
        let nested = self.calls.exploring.get(state).copied().unwrap_or(0);
        if nested >= unrollings || self.calls.exploring.len() > self.limits.states {
            return None;
        }
        self.calls.exploring.insert(state.clone(), nested + 1);
        let done = work(self);
        match nested {
            0 => self.calls.exploring.remove(state),
            _ => self.calls.exploring.insert(state.clone(), nested),
        };
        Some(done)
    }
}

/// Counts the tail calls of a flow as missing.
fn give_up(mut flow: Flow) -> Flow {
    let (calls, exits): (smallvec::SmallVec<_>, _) = flow.exits.into_iter().partition(|exit| exit.0.call.is_some());
    flow.exits = exits;
    calls.iter().for_each(|(_, weight)| flow.add(weight, Flow::unknown()));
    flow
}
