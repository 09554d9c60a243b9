//! Whether two weighted automata give each trace the same weight. Bisimilarity would be too fine, as a coin may be tossed
//! before a call or after it.
//!
//! It visits the pairs of sums of states that the same letters lead to, shortest first, and skips a pair that follows from
//! earlier ones. For coins that means that its difference is in their span (Schützenberger, Tzeng). For `any` it means that
//! it is in their closure under union (Bonchi and Pous).

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::choices::{Answers, Automaton, END, Letter, Reach, Row, add, answer, fillings};
use super::logic::Logic;
use super::machine::Machine;
use super::order::Reordered;
use super::{Question, Stop, Values};
use crate::language::diagram::{Side, Theory};
use crate::semantics::model::Weight;

/// A trace whose weights differ: the inputs, and each letter with the answers of the tests before it.
pub struct Trace {
    pub inputs: Values,
    pub steps: Vec<(Vec<(Question, bool)>, Letter)>,
}

/// How a pair was first reached.
enum Origin {
    Inputs(Values),
    Step(usize, Answers, usize),
}

struct Comparison<'a> {
    automaton: Automaton<'a>,
    origins: Vec<Origin>,
    /// The pairs to visit, each with its origin.
    pending: VecDeque<([Row; 2], usize)>,
    seen: FxHashSet<[Row; 2]>,
    /// For coins, the differences so far in echelon form, by their first state. That has the weight 1, and is left out.
    basis: BTreeMap<usize, Row>,
    /// For `any`, the pairs so far.
    related: Vec<[Vec<usize>; 2]>,
}

/// A shortest trace that tells apart the sides of the first equation, if there is one.
pub fn distinguish<'a>(theory: &'a Theory, reordered: &'a Reordered, logic: Logic<'a>) -> Result<Option<Trace>, Stop> {
    let (equation, mut automaton) =
        (&reordered.equations[0], Automaton::new(theory, Machine::new(theory, Some(reordered), logic)));
    let registers = automaton.machine.logic.gates.variables(equation.inputs().len()).to_vec();
    let stacks = [automaton.machine.start(&equation[Side::Left])?, automaton.machine.start(&equation[Side::Right])?];
    let (origins, pending, seen, basis, related) = Default::default();
    let mut this = Comparison { automaton, origins, pending, seen, basis, related };
    for inputs in fillings(equation.inputs(), &registers)? {
        let mut start = |side: usize| {
            this.automaton.state(stacks[side], &[], &inputs).map(|state| Row::from([(state, Weight::ONE)]))
        };
        let pair = [start(0)?, start(1)?];
        this.queue(pair, || Origin::Inputs(inputs));
    }
    while let Some((pair, origin)) = this.pending.pop_front() {
        if pair.iter().any(|row| row.contains_key(&END)) {
            return Ok(Some(this.trace(origin)));
        }
        if !if this.automaton.is_relational { this.follows_by_union(&pair)? } else { this.follows_linearly(&pair)? } {
            let mut terms = Vec::new();
            for (side, (&state, weight)) in
                [0, 1].into_iter().flat_map(|side| pair[side].iter().map(move |term| (side, term)))
            {
                terms.push((side, weight, this.automaton.reach(state)?));
            }
            let terms = Vec::from_iter(terms.iter().map(|(side, weight, reach)| (*side, *weight, &**reach)));
            this.advance(terms, origin, &mut Vec::new())?;
        }
    }
    Ok(None)
}

impl Comparison<'_> {
    /// Two equal sums need no visit. Those after a return have only the state [`END`], so any that is queued is a difference.
    fn queue(&mut self, mut pair: [Row; 2], origin: impl FnOnce() -> Origin) {
        let scale = pair.iter().flat_map(Row::values).next().map_or(Weight::ONE, Weight::inverse);
        for weight in pair.iter_mut().flat_map(Row::values_mut) {
            *weight = if self.automaton.is_relational { Weight::ONE } else { &*weight * &scale };
        }
        if pair[0] != pair[1] && self.seen.insert(pair.clone()) {
            self.pending.push_back((pair, self.origins.len()));
            self.origins.push(origin());
        }
    }

    /// Queues what each letter makes of a pair, for each way to answer the tests that its states ask.
    fn advance(
        &mut self,
        mut terms: Vec<(usize, &Weight, &Reach)>,
        from: usize,
        answers: &mut Answers,
    ) -> Result<(), Stop> {
        self.automaton.machine.logic.spend(4 * terms.len())?;
        for at in 0..terms.len() {
            while let Reach::Ask(question, arms) = terms[at].2 {
                let Some(truth) = answer(answers, *question) else {
                    for truth in [false, true] {
                        answers.push((*question, truth));
                        crate::stack::deep(|| self.advance(terms.clone(), from, answers))?;
                        answers.pop();
                    }
                    return Ok(());
                };
                terms[at].2 = &arms[usize::from(truth)];
            }
        }
        let mut after = BTreeMap::<usize, [Row; 2]>::new();
        for (side, factor, reach) in terms {
            let Reach::Letters(letters) = reach else { continue };
            self.automaton.machine.logic.spend(8 * letters.len() * factor.cost() as usize)?;
            for (letter, state, weight) in letters {
                add(&mut after.entry(*letter).or_default()[side], *state, factor * weight);
            }
        }
        after.into_iter().for_each(|(letter, pair)| self.queue(pair, || Origin::Step(from, answers.clone(), letter)));
        Ok(())
    }

    /// If it does not follow, it is added.
    fn follows_linearly(&mut self, [left, right]: &[Row; 2]) -> Result<bool, Stop> {
        let mut rest = left.clone();
        right.iter().for_each(|(&state, weight)| add(&mut rest, state, -weight));
        while let Some((first, factor)) = rest.pop_first() {
            let Some(row) = self.basis.get(&first) else {
                let scale = factor.inverse();
                rest.values_mut().for_each(|weight| *weight = &*weight * &scale);
                self.basis.insert(first, rest);
                return Ok(false);
            };
            self.automaton.machine.logic.spend((1 + row.len()) * factor.cost() as usize)?;
            let factor = -&factor;
            row.iter().for_each(|(&state, weight)| add(&mut rest, state, &factor * weight));
        }
        Ok(true)
    }

    /// The same. A set may take in one side of a related pair if it has the other.
    fn follows_by_union(&mut self, pair: &[Row; 2]) -> Result<bool, Stop> {
        for [from, to] in [[0, 1], [1, 0]] {
            let mut closure = BTreeSet::from_iter(pair[from].keys().copied());
            while !pair[to].keys().all(|state| closure.contains(state)) {
                let size = closure.len();
                self.automaton.machine.logic.spend(4 * self.related.len())?;
                for sets in &self.related {
                    if sets.iter().any(|set| set.iter().all(|state| closure.contains(state))) {
                        closure.extend(sets.iter().flatten());
                    }
                }
                if closure.len() == size {
                    self.related.push(pair.each_ref().map(|row| row.keys().copied().collect()));
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn trace(&self, mut at: usize) -> Trace {
        let mut steps = Vec::new();
        loop {
            match &self.origins[at] {
                Origin::Inputs(inputs) => {
                    return Trace { inputs: inputs.clone(), steps: steps.into_iter().rev().collect() };
                }
                Origin::Step(from, answers, letter) => {
                    let asked =
                        answers.iter().map(|&(question, truth)| (self.automaton.questions[question].clone(), truth));
                    steps.push((asked.collect(), self.automaton.letters[*letter].clone()));
                    at = *from;
                }
            }
        }
    }
}
