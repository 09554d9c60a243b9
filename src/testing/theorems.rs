//! The paper's theorems about the denotational semantics, on random programs, with the engine as the judge.

use std::sync::Arc;
use std::time::Duration;

use super::evaluate::Ending;
use super::{Features, Generator, Relation, World, program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::{Claim, ClaimId, Morphism, Program, Sides, Type, Value};
use crate::language::diagram::{Side, Style, Theory};
use crate::search::prover::{Prover, Verdict};
use crate::semantics::denote;
use crate::semantics::model::{Evaluator, Limits, Tables, values};
use crate::semantics::run::{Machine, uninterpreted};

/// Programs whose values all have denotations, and that need no model to run.
const CLOSED: [Features; 3] = [
    Features { ops: false, ..Features::LOOP_FREE },
    Features { ops: false, ..Features::LOOPS },
    Features { ops: false, ..Features::ALL },
];

fn texts(kinds: &[Features], quick: u64) -> impl Iterator<Item = (u64, String)> {
    seeds(quick).map(|seed| (seed, Generator::new(seed, kinds[seed as usize % kinds.len()]).goal(Relation::Mutant)))
}

/// Asserts that the engine proves the equation, which is stated as text so that both sides must parse back.
fn assert_proved(file: &str, [source, target]: [Type; 2], [left, right]: [&str; 2]) {
    let names = program(file);
    let (source, target) = (names.show_type(source), names.show_type(target));
    let text = format!("{file}goal theorem : {source} -> {target} {{ {left} }} = {{ {right} }}\n");
    let program = program(&text);
    let theorem = program.claim("theorem").expect("the goal");
    let verdict = Prover::new(Arc::new(program)).decide(theorem, &Budget::lasting(Duration::from_secs(20)));
    assert!(matches!(verdict, Ok(Verdict::Proved(_))), "not proved:\n{text}");
}

#[test]
fn every_value_is_discardable() {
    for (seed, text) in texts(&CLOSED, 60) {
        let program = program(&text);
        let body = &sides(&program)[0];
        for (&var, value) in body.inputs.iter().zip(World { program: &program, seed }.inputs(body)) {
            let point = program.show_morphism(&denote::value(&value, body[var].ty).unwrap());
            assert_proved(&text, [Type::unit(); 2], [&format!("{point} ; discard"), "id"]);
        }
    }
}

#[test]
fn discard_is_what_the_affine_interpretation_builds() {
    for (_, text) in texts(&[Features::ALL], 60) {
        let program = program(&text);
        let body = &sides(&program)[0];
        for ty in body.inputs.iter().map(|&var| body[var].ty) {
            for opening in [denote::Opening::Layer, denote::Opening::Whole] {
                let built = program.show_morphism(&denote::discarding(ty, opening).unwrap());
                assert_proved(&text, [ty, Type::unit()], [&built, "discard"]);
            }
        }
    }
}

#[test]
fn each_step_is_sound() {
    for (seed, text) in texts(&CLOSED, 30) {
        let program = program(&text);
        let body = &sides(&program)[0];
        let world = World { program: &program, seed };
        let mut machine = Machine::new(&program, body, Vec::new(), world.inputs(body));
        let meaning = |machine: &Machine| {
            let now = machine.configuration();
            denote::configuration(&now.body, &now.values).unwrap()
        };
        while !machine.is_terminal() && machine.steps() < 40 {
            let before = meaning(&machine);
            machine.step(&mut uninterpreted).unwrap();
            let after = meaning(&machine);
            if before != after {
                let [left, right] = [&before, &after].map(|side| program.show_morphism(side));
                assert_proved(&text, [Type::unit(), before.target], [&left, &right]);
            }
        }
    }
}

#[test]
fn a_denotation_is_proved_equal_to_its_program() {
    for (_, text) in texts(&[Features::LOOP_FREE, Features::LOOPS, Features::RECURSION, Features::ALL], 120) {
        let program = program(&text);
        let body = &sides(&program)[0];
        let meaning = denote::term(body).unwrap();
        let text = format!("{text}proc subject{} {}\n", program.show_signature(body), program.show_block(body));
        assert_proved(&text, [meaning.source, meaning.target], ["subject", &program.show_morphism(&meaning)]);
    }
}

/// What a closed morphism gives in the model of pointed domains. `None` stands for `⊥` and for giving up.
fn in_domains(program: &Program, closed: Morphism) -> Option<Value> {
    let (target, sides) = (closed.target, Sides::Morphisms(Box::new([closed.clone(), closed])));
    let claims = [Claim::posed("closed".into(), Default::default(), sides)].into_iter().collect();
    let mut theory = Theory::new(Arc::new(Program { claims, ..program.clone() }), Style::AsWritten);
    let (equation, budget) = (theory.claim(ClaimId(0)), Budget::unlimited());
    let limits = Limits { fuel: 50_000, terms: 1, rounds: 2_000, states: 2_000 };
    let outcome = Evaluator::new(&theory, &budget).evaluate(&equation[Side::Left], &[], &Tables::empty(None), limits);
    outcome.ok()?.results.pop().map(|(wires, _)| values::pack(target, &mut wires.into_iter()))
}

#[test]
fn a_program_terminates_exactly_when_it_does_not_denote_bottom() {
    let (mut ended, mut endless) = (0, 0);
    for (seed, text) in texts(&CLOSED[1..], 400) {
        let program = program(&text);
        let (world, body) = (World { program: &program, seed }, &sides(&program)[0]);
        let meaning = denote::configuration(body, &world.inputs(body)).unwrap();
        let denoted = in_domains(&program, meaning);
        // Whichever side ends is given far less to do than the other, so that giving up cannot pass for `⊥`.
        let ran = world.run(body, if denoted.is_some() { 10_000_000 } else { 2_000 });
        let result = match ran {
            Ending::Outputs(outputs) => Some(Value::tuple(&outputs)),
            _ => None,
        };
        assert_eq!(denoted, result, "{text}");
        *(if result.is_some() { &mut ended } else { &mut endless }) += 1;
    }
    assert!(ended > endless && endless > 0, "{ended} ended and {endless} did not");
}
