//! Running programs in random models, by the small-step semantics alone.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use crate::budget::Budget;
use crate::language::core::{Body, OpId, Program, Type, TypeKind, Value, ValueKind};
use crate::semantics::model::{Mixture, Outcome, Weight};
use crate::semantics::run::{Machine, Stop};

/// A value in which each atom has three elements. Each inductive type must have a base case on its left.
fn random_value(rng: &mut Rng, ty: Type, depth: u32) -> Value {
    Value::new(match *ty.kind() {
        TypeKind::Unit => ValueKind::Unit,
        TypeKind::Sum(_, b) if rng.bool() && (depth > 0 || !b.is_inductive()) => {
            ValueKind::Right(random_value(rng, b, depth.saturating_sub(1)))
        }
        TypeKind::Sum(a, _) => ValueKind::Left(random_value(rng, a, depth)),
        TypeKind::Tensor(a, b) => ValueKind::Pair(random_value(rng, a, depth), random_value(rng, b, depth)),
        TypeKind::Mu(_) => ValueKind::Fold(random_value(rng, ty.unfolded().expect("closed"), depth)),
        _ => ValueKind::Atom(rng.u32(..3)),
    })
}

/// The results of every way in which the ops may answer, as far as `fuel` steps in all can follow them.
pub fn distribution(
    program: &Program,
    body: &Body,
    inputs: Vec<Value>,
    answers: &dyn Fn(OpId, &Value) -> Mixture,
    mut fuel: u64,
) -> Outcome {
    let mut outcome = Outcome { results: Vec::new(), missing: Weight::ZERO };
    let mut runs = VecDeque::from([(Machine::new(program, body, Vec::new(), inputs), Weight::ONE)]);
    while let Some((mut machine, weight)) = runs.pop_front() {
        let (mut choices, before) = (Vec::new(), machine.steps());
        let mut ask = |op, argument: &Value| {
            choices = answers(op, argument);
            match &choices[..] {
                [(only, certain)] if *certain == Weight::ONE => Ok(only.clone()),
                _ => Err(Stop::Uninterpreted(op)),
            }
        };
        // A run that never asks again must not take the fuel of all the others.
        let ending = machine.run(&mut ask, before + fuel / 4, &Budget::unlimited());
        fuel -= machine.steps() - before;
        match ending {
            Ok(outputs) => match outcome.results.iter_mut().find(|result| result.0 == outputs) {
                Some(result) => result.1 = &result.1 + &weight,
                None => outcome.results.push((outputs, weight)),
            },
            Err(Stop::Uninterpreted(_)) => runs.extend(choices.into_iter().map(|(answer, chance)| {
                let mut fork = machine.clone();
                fork.step(&mut |_, _| Ok(answer.clone())).expect("an op is next");
                fuel = fuel.saturating_sub(10);
                (fork, &weight * &chance)
            })),
            Err(Stop::OutOfFuel) => outcome.missing = &outcome.missing + &weight,
            Err(stop) => panic!("{stop}"),
        }
    }
    outcome
}

/// How a run ended.
#[derive(Debug, PartialEq)]
pub enum Ending {
    Outputs(Vec<Value>),
    /// An op diverged.
    Undefined,
    OutOfFuel,
}

/// A partial function for each op, total where it is declared so, and inputs to try.
#[derive(Clone, Copy)]
pub struct World<'a> {
    pub program: &'a Program,
    pub seed: u64,
}

impl World<'_> {
    pub fn answer(self, op: OpId, argument: &Value) -> Result<Value, Stop> {
        let mut rng = Rng::with_seed(FxBuildHasher.hash_one((self.seed, op, argument)));
        if !self.program[op].is_total() && rng.u32(..12) == 0 {
            return Err(Stop::Undefined(op));
        }
        Ok(random_value(&mut rng, self.program[op].target, 3))
    }

    pub fn inputs(self, body: &Body) -> Vec<Value> {
        let mut rng = Rng::with_seed(self.seed);
        body.inputs.iter().map(|&var| random_value(&mut rng, body[var].ty, 4)).collect()
    }

    pub fn run(self, body: &Body, fuel: u64) -> Ending {
        let mut machine = Machine::new(self.program, body, Vec::new(), self.inputs(body));
        match machine.run(&mut |op, argument| self.answer(op, argument), fuel, &Budget::unlimited()) {
            Ok(outputs) => Ending::Outputs(outputs),
            Err(Stop::Undefined(_)) => Ending::Undefined,
            Err(Stop::OutOfFuel) => Ending::OutOfFuel,
            Err(stop) => panic!("{stop}"),
        }
    }

    /// Whether the sides certainly differ when each call that is not pure tosses a coin between this world and another.
    pub fn tells_apart_at_random(self, sides: &[Body; 2]) -> bool {
        let half = Weight::ratio(1, 2).expect("a ratio");
        let answers = |op: OpId, argument: &Value| {
            let other = if self.program[op].is_pure() { self.seed } else { !self.seed };
            let both = [self, World { seed: other, ..self }].map(|world| world.answer(op, argument));
            both.into_iter().flatten().map(|answer| (answer, half.clone())).collect()
        };
        let [left, right] =
            sides.each_ref().map(|side| distribution(self.program, side, self.inputs(side), &answers, 4_000));
        left.certainly_differs(&right)
    }

    /// Whether the sides end differently. When only one ends, the other gets so much more fuel that, for programs of
    /// the generator's size, running out means that it never would.
    pub fn tells_apart(self, sides: &[Body; 2]) -> bool {
        const FUEL: u64 = 2_000;
        match sides.each_ref().map(|side| self.run(side, FUEL)) {
            [left @ Ending::Outputs(_), Ending::OutOfFuel] => left != self.run(&sides[1], 100 * FUEL),
            [Ending::OutOfFuel, right @ Ending::Outputs(_)] => right != self.run(&sides[0], 100 * FUEL),
            [left, right] => left != right && [left, right].iter().any(|ending| matches!(ending, Ending::Outputs(_))),
        }
    }
}
