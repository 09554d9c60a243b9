//! What some equations say of *linear tests*: ops `S -> S * bit` that hand back the value that they are asked about.
//!
//! Write `C` for what has run so far. The answer of `t` on one of its outputs is *known* to be the bit `x` if `C ; t` is `C`
//! beside a copy of `x`. Then `t` need not be called. Calls on other wires keep that so, by the interchange law.
//!
//! Take an equation whose one side is `p ; t`. If its other side, with what is known before it, is `p` beside a Boolean
//! function, then that function is known after `p`. So `t ; t = t ; copy` says that a test repeats its answer, and
//! `p ; t = t ; p` that `p` keeps it. If `t` with its answer dropped is the identity, then `C` is `C ; t`, so both sides may be
//! taken to have asked.

use rustc_hash::FxHashMap;

use super::logic::Logic;
use super::machine::{Answer, Event, Machine};
use super::order::is_linear_test;
use super::stacks::Stack;
use super::{Literal, Stop};
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory};

/// The most results of a call that predicts anything. They are the first variables.
const RESULTS: usize = 16;
/// The next are the answer before the call, the two results of the test after it, and the equation's inputs.
const BEFORE: usize = RESULTS;
const VALUE: usize = BEFORE + 1;
const BIT: usize = VALUE + 1;
const INPUTS: usize = BIT + 1;

/// What a test would answer on one result of a call.
struct Prediction {
    test: Gen,
    result: usize,
    /// The argument on which its answer must be known.
    given: Option<usize>,
    /// A function of that answer and of the results.
    bit: Literal,
}

#[derive(Default)]
pub struct Predictions {
    after: FxHashMap<Gen, Vec<Prediction>>,
    /// The tests that change nothing.
    pub harmless: Vec<Gen>,
}

impl Predictions {
    /// Tells whether there was anything to learn from the equation.
    pub fn learn<'a>(
        &mut self,
        theory: &Theory,
        machine: &mut Machine<'a>,
        equation: &'a Equation,
    ) -> Result<bool, Stop> {
        let mut has_learnt = false;
        for side in Side::BOTH {
            if equation[side].nodes().any(|node| is_linear_test(theory, node.generator)) {
                let learnt = self.learn_from(theory, machine, [&equation[side], &equation[side.other()]]);
                has_learnt |= learnt != Err(Stop::Unjustified) && learnt?;
                machine.answers.clear();
            }
        }
        Ok(has_learnt)
    }

    fn learn_from<'a>(
        &mut self,
        theory: &Theory,
        machine: &mut Machine<'a>,
        [asking, other]: [&'a Diagram; 2],
    ) -> Result<bool, Stop> {
        let variables = machine.logic.gates.variables(INPUTS + asking.inputs().len()).to_vec();
        let (inputs, starts) = (&variables[INPUTS..], [machine.start(asking)?, machine.start(other)?]);
        let Event::Call { callee, arguments, stack, kept } = only_event(machine, starts[0], &[], inputs)? else {
            return Ok(false);
        };
        let reads_each_once = arguments.len() == inputs.len() && inputs.iter().all(|it| arguments.contains(it));
        if !reads_each_once || theory.outputs(callee).len() > RESULTS {
            return Ok(false);
        }
        let results = &variables[..theory.outputs(callee).len()];
        let (test, asked, stack, kept) = match only_event(machine, stack, &kept, results)? {
            Event::Call { callee, arguments, stack, kept } if is_linear_test(theory, callee) => {
                (callee, arguments[0], stack, kept)
            }
            Event::Return(ours) if is_linear_test(theory, callee) && ours[..] == results[..1] => {
                let is_identity = matches!(only_event(machine, starts[1], &[], inputs)?, Event::Return(theirs) if theirs[..] == *inputs);
                if is_identity {
                    self.harmless.push(callee);
                }
                return Ok(is_identity);
            }
            _ => return Ok(false),
        };
        let (Some(result), Event::Return(ours)) =
            (results.iter().position(|&it| it == asked), only_event(machine, stack, &kept, &variables[VALUE..=BIT])?)
        else {
            return Ok(false);
        };
        let takes = |at: &usize| theory.inputs(callee)[*at] == theory.inputs(test)[0];
        for given in [None].into_iter().chain((0..arguments.len()).filter(takes).map(Some)) {
            machine.answers =
                Vec::from_iter(given.map(|at| Answer { test, value: arguments[at], bit: variables[BEFORE] }));
            let (stack, kept) = match only_event(machine, starts[1], &[], inputs)? {
                Event::Call { callee: it, arguments: on, stack, kept } if it == callee && on == arguments => {
                    (stack, kept)
                }
                _ => continue,
            };
            machine.answers.clear();
            let Event::Return(theirs) = only_event(machine, stack, &kept, results)? else { continue };
            let opposite = |value: Literal| Some(theirs[ours.iter().position(|&it| it == value)?]);
            // Nothing of `p ; t` may be dropped, or the equation would say less.
            let is_whole =
                results.iter().all(|&it| opposite(if it == asked { variables[VALUE] } else { it }) == Some(it));
            let Some(bit) = opposite(variables[BIT]) else { continue };
            let may_read =
                |gate| results.contains(&Literal::of(gate)) || (given.is_some() && gate == variables[BEFORE].gate());
            if is_whole && machine.logic.gates.leaves(bit).into_iter().all(may_read) {
                self.after.entry(callee).or_default().push(Prediction { test, result, given, bit });
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What is known of the results of a call, which are the first variables. `before` gives the answer of a test on an argument.
    pub fn after(
        &self,
        logic: &mut Logic,
        callee: Gen,
        mut before: impl FnMut(&mut Logic, Gen, usize) -> Option<Literal>,
    ) -> Result<Vec<Answer>, Stop> {
        let mut answers = Vec::<Answer>::new();
        for &Prediction { test, result, given, bit } in self.after.get(&callee).into_iter().flatten() {
            let variables = logic.gates.variables(BEFORE + 1);
            let (value, earlier) = (variables[result], variables[BEFORE].gate());
            if answers.iter().any(|known| (known.test, known.value) == (test, value)) {
                continue;
            }
            let bit = match given.map(|at| before(logic, test, at)) {
                None => bit,
                Some(Some(known)) => logic.substitute(bit, &mut FxHashMap::from_iter([(earlier, known)]))?,
                Some(None) => continue,
            };
            answers.push(Answer { test, value, bit });
        }
        Ok(answers)
    }

    /// Lets both sides have asked a harmless test about a value, with `fresh` for its answer.
    pub fn ask(
        &self,
        logic: &mut Logic,
        answers: &mut Vec<Answer>,
        Answer { test, value, bit: fresh }: Answer,
    ) -> Result<(), Stop> {
        let (old, others): (Vec<Answer>, _) = answers.iter().partition(|known| known.value == value);
        *answers = others;
        let variables = logic.gates.variables(BEFORE + 1);
        let (answer, earlier) = (variables[1].gate(), variables[BEFORE].gate());
        for prediction in self.after.get(&test).into_iter().flatten() {
            let before = old.iter().find(|known| known.test == prediction.test);
            if prediction.given.is_none() || before.is_some() {
                let images = [(answer, fresh)].into_iter().chain(before.map(|known| (earlier, known.bit)));
                let bit = logic.substitute(prediction.bit, &mut images.collect())?;
                answers.push(Answer { test: prediction.test, value, bit });
            }
        }
        Ok(())
    }
}

/// What a side does next once a call has returned these results, if that is the same on all bits.
fn only_event(machine: &mut Machine, stack: Stack, kept: &[Literal], results: &[Literal]) -> Result<Event, Stop> {
    machine.logic.forget_choices();
    let state = machine.resumed(stack, kept, results)?;
    let exit = machine.exits(&state, Literal::TRUE)?.pop();
    Ok(exit.filter(|exit| exit.guard == Literal::TRUE).ok_or(Stop::Unjustified)?.event)
}
