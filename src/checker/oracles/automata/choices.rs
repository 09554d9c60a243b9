//! A diagram with coins or with `any`, as a weighted automaton whose letters are its calls.
//!
//! The machine runs on known bits, so that it stops at each call, test and coin. Every other value is in a *register*, and
//! a call's results take the registers of its arguments. So the letters of a run, with the answers of the tests between
//! them, determine a morphism, and a diagram is the sum of those over its runs, each with the weight of its coins.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::machine::{Event, Machine, State};
use super::order::{is_choice, is_test};
use super::stacks::Stack;
use super::{Literal, Question, Stop, Values};
use crate::language::core::{Type, Unit};
use crate::language::diagram::{Gen, Theory};
use crate::semantics::model::Weight;
use crate::stack::deep;

/// The most bits that a call or a diagram may take from outside, each of whose values is tried.
const BITS: usize = 10;

/// What can be seen of a step of a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Letter {
    Call { callee: Gen, arguments: Values, results: Values },
    Return(Values),
}

/// The state after a return.
pub const END: usize = usize::MAX;

/// A sum of states.
pub type Row = BTreeMap<usize, Weight>;

/// The answers to some questions, by their numbers.
pub type Answers = Vec<(usize, bool)>;

/// What a state does next. Each pair of states is for `ff` and for `tt`.
enum Move {
    Coin([(usize, Weight); 2]),
    Test(usize, [usize; 2]),
    /// One of these letters, into its state. With none, it diverges.
    Letters(Vec<(usize, usize)>),
}

/// Where a state next shows a letter, by the answers of the tests.
pub enum Reach {
    Ask(usize, Box<[Reach; 2]>),
    /// Each letter with the state after it, and the weight.
    Letters(Vec<(usize, usize, Weight)>),
}

pub struct Automaton<'a> {
    theory: &'a Theory,
    pub machine: Machine<'a>,
    /// Every weight is 1, and only says that something is possible.
    pub is_relational: bool,
    states: IndexSet<State, FxBuildHasher>,
    pub questions: IndexSet<Question, FxBuildHasher>,
    pub letters: IndexSet<Letter, FxBuildHasher>,
    moves: FxHashMap<usize, Rc<Move>>,
    reaches: FxHashMap<usize, Rc<Reach>>,
}

/// Adds to a term of a sum.
pub fn add(row: &mut Row, state: usize, weight: Weight) {
    let sum = row.get(&state).map_or(weight.clone(), |old| old + &weight);
    if sum.is_zero() {
        row.remove(&state)
    } else {
        row.insert(state, sum)
    };
}

pub fn answer(answers: &Answers, question: usize) -> Option<bool> {
    answers.iter().find(|given| given.0 == question).map(|given| given.1)
}

/// Each way to give values to these wires: a constant to each bit, and these registers to the others.
pub fn fillings(types: &[Type], registers: &[Literal]) -> Result<Vec<Values>, Stop> {
    let bits = types.iter().filter(|&&ty| ty == Type::bit()).count();
    if bits > BITS || types.len() - bits > registers.len() {
        return Err(Stop::Unjustified);
    }
    let filling = |number: usize| {
        let (mut bits, mut registers) =
            ((0..).map(|bit| Literal::FALSE.negated_if(number >> bit & 1 == 1)), registers.iter().copied());
        types.iter().filter_map(|&ty| if ty == Type::bit() { bits.next() } else { registers.next() }).collect()
    };
    Ok((0..1 << bits).map(filling).collect())
}

impl<'a> Automaton<'a> {
    /// The machine must take tests as calls.
    pub fn new(theory: &'a Theory, machine: Machine<'a>) -> Self {
        let (states, questions, letters, moves, reaches) = Default::default();
        Automaton {
            theory,
            machine,
            is_relational: theory.program().has_choice,
            states,
            questions,
            letters,
            moves,
            reaches,
        }
    }

    pub fn state(&mut self, stack: Stack, kept: &[Literal], results: &[Literal]) -> Result<usize, Stop> {
        Ok(self.states.insert_full(self.machine.resumed(stack, kept, results)?).0)
    }

    fn next(&mut self, state: usize) -> Result<Rc<Move>, Stop> {
        if let Some(known) = self.moves.get(&state) {
            return Ok(known.clone());
        }
        let mut exits = self.machine.exits(&self.states[state], Literal::TRUE)?;
        let exit = exits.pop().filter(|exit| exit.guard == Literal::TRUE).ok_or(Stop::Unjustified)?;
        let next = match exit.event {
            Event::Diverge => Move::Letters(Vec::new()),
            Event::Return(values) => Move::Letters(vec![(self.letters.insert_full(Letter::Return(values)).0, END)]),
            Event::Call { callee, arguments, stack, kept } => self.call((callee, arguments), stack, &kept)?,
        };
        Ok(self.moves.entry(state).or_insert(Rc::new(next)).clone())
    }

    fn call(&mut self, (callee, arguments): Question, stack: Stack, kept: &[Literal]) -> Result<Move, Stop> {
        let (types, chances) = (self.theory.outputs(callee), self.chances(callee));
        if chances.is_some() || is_test(self.theory, callee) {
            let [no, yes] = [self.state(stack, kept, &[Literal::FALSE])?, self.state(stack, kept, &[Literal::TRUE])?];
            return Ok(match chances {
                Some([of_no, of_yes]) => Move::Coin([(no, of_no), (yes, of_yes)]),
                None => Move::Test(self.questions.insert_full((callee, arguments)).0, [no, yes]),
            });
        }
        let count = types.iter().filter(|&&ty| ty != Type::bit()).count();
        let registers = Vec::from_iter(arguments.iter().copied().filter(|value| !value.is_constant()).take(count));
        // A result must not overwrite a value that is still needed, or another result.
        if FxHashSet::from_iter(&registers).len() < count || registers.iter().any(|register| kept.contains(register)) {
            return Err(Stop::Unjustified);
        }
        let letter = |results: Values| {
            let state = self.state(stack, kept, &results)?;
            Ok((self.letters.insert_full(Letter::Call { callee, arguments: arguments.clone(), results }).0, state))
        };
        fillings(types, &registers)?.into_iter().map(letter).collect::<Result<_, _>>().map(Move::Letters)
    }

    /// The weights of `ff` and `tt`, for `any` or a coin whose probability is a fraction.
    fn chances(&self, callee: Gen) -> Option<[Weight; 2]> {
        if !is_choice(self.theory, callee) {
            return None;
        }
        if self.is_relational {
            return Some([Weight::ONE; 2]);
        }
        let (numerator, denominator) = self.theory.numbers(callee).first()?.multiple_of(&Unit::One)?.into_raw();
        let chance = Weight::big_ratio(numerator, denominator)?;
        Some([&Weight::ONE - &chance, chance]).filter(|both| !both.iter().any(Weight::is_negative))
    }

    pub fn reach(&mut self, state: usize) -> Result<Rc<Reach>, Stop> {
        if !self.reaches.contains_key(&state) {
            let reach = self.reach_given(state, &mut Vec::new())?;
            self.reaches.insert(state, Rc::new(reach));
        }
        Ok(self.reaches[&state].clone())
    }

    /// Only the tests that some run gets to are asked.
    fn reach_given(&mut self, start: usize, answers: &mut Answers) -> Result<Reach, Stop> {
        let (mut seen, mut pending, mut ends) = (FxHashSet::from_iter([start]), vec![start], Row::new());
        while let Some(state) = pending.pop() {
            self.machine.logic.spend(8)?;
            match &*self.next(state)? {
                Move::Letters(_) => _ = ends.insert(state, Weight::ONE),
                Move::Coin(arms) => pending
                    .extend(arms.iter().filter(|arm| !arm.1.is_zero()).map(|arm| arm.0).filter(|&it| seen.insert(it))),
                &Move::Test(question, arms) => match answer(answers, question) {
                    Some(truth) => pending.extend(Some(arms[usize::from(truth)]).filter(|&it| seen.insert(it))),
                    None => {
                        let mut given = |truth| {
                            answers.push((question, truth));
                            deep(|| self.reach_given(start, answers)).inspect(|_| _ = answers.pop())
                        };
                        return Ok(Reach::Ask(question, Box::new([given(false)?, given(true)?])));
                    }
                },
            }
        }
        if !self.is_relational && !ends.contains_key(&start) {
            let mut solved = FxHashMap::default();
            self.solve(start, answers, &mut solved)?;
            ends = solved.remove(&start).flatten().unwrap_or_default();
        }
        let mut letters = Vec::new();
        for (state, weight) in ends {
            if let Move::Letters(shown) = &*self.next(state)? {
                letters.extend(shown.iter().map(|&(letter, next)| (letter, next, weight.clone())));
            }
        }
        Ok(Reach::Letters(letters))
    }

    /// Gaussian elimination, depth first. It writes a coin or a test as a sum of states that show letters, and of those
    /// that are still being solved, whose entry is `None`.
    fn solve(
        &mut self,
        state: usize,
        answers: &Answers,
        solved: &mut FxHashMap<usize, Option<Row>>,
    ) -> Result<(), Stop> {
        let mut row = Row::new();
        match &*self.next(state)? {
            Move::Letters(_) => return Ok(()),
            Move::Coin(arms) => arms.iter().for_each(|(next, weight)| add(&mut row, *next, weight.clone())),
            &Move::Test(question, arms) => {
                add(&mut row, arms[usize::from(answer(answers, question).ok_or(Stop::Unjustified)?)], Weight::ONE)
            }
        }
        solved.insert(state, None);
        for next in Vec::from_iter(row.keys().copied()) {
            if !solved.contains_key(&next) {
                deep(|| self.solve(next, answers, solved))?;
            }
        }
        while let Some((next, terms)) = row.keys().find_map(|next| Some((*next, solved.get(next)?.as_ref()?))) {
            let factor = row.remove(&next).unwrap_or(Weight::ZERO);
            self.machine.logic.spend((4 + terms.len()) * factor.cost() as usize)?;
            terms.iter().for_each(|(&term, weight)| add(&mut row, term, &factor * weight));
        }
        // The least solution of x = c·x + r. If c is 1, then r is 0.
        if let Some(own) = row.remove(&state) {
            let factor = (&Weight::ONE - &own).inverse();
            row.values_mut().for_each(|weight| *weight = &*weight * &factor);
        }
        solved.insert(state, Some(row));
        Ok(())
    }
}
