//! The paper's theorems about the operational semantics, and the round trips of the printers, on random programs.

use super::{Features, Generator, Relation, World, has_type, is_well_formed, program, seeds, sides};
use crate::language::core::{Body, Program, Sides};
use crate::semantics::denote;
use crate::semantics::run::{Machine, Stop};

fn goal(seed: u64, relation: Relation) -> String {
    let all = [Features::LOOP_FREE, Features::LOOPS, Features::RECURSION, Features::ALL];
    Generator::new(seed, all[seed as usize % all.len()]).goal(relation)
}

/// Random files, and the sample goals, which have the polymorphism and the sugar that those lack.
fn texts(quick: u64) -> impl Iterator<Item = String> {
    let samples = [
        include_str!("../../tests/goals/structure.aff"),
        include_str!("../../tests/goals/affine.aff"),
        include_str!("../../tests/goals/loops.aff"),
        include_str!("../../tests/goals/induction.aff"),
    ];
    samples.into_iter().map(String::from).chain(seeds(quick).map(|seed| goal(seed, Relation::Mutant)))
}

fn bodies(program: &Program) -> impl Iterator<Item = &Body> {
    program.claims.iter().flat_map(|claim| match &claim.sides {
        Sides::Programs(sides) => &sides[..],
        Sides::Morphisms(_) => &[],
    })
}

#[test]
fn elaboration_gives_well_formed_core_terms() {
    for text in texts(1000) {
        let program = program(&text);
        let procedures = program.procs.iter().map(|proc| &proc.body);
        assert!(bodies(&program).chain(procedures).all(|body| is_well_formed(&program, body)), "{text}");
    }
}

#[test]
fn subject_reduction_and_progress() {
    for (text, seed) in texts(200).zip(0..) {
        let program = program(&text);
        let world = World { program: &program, seed };
        for body in bodies(&program) {
            let outputs =
                |body: &Body| body.outputs.iter().map(|&v| (body[v].name.clone(), body[v].ty)).collect::<Vec<_>>();
            let mut machine = Machine::new(&program, body, Vec::new(), world.inputs(body));
            for _ in 0..60 {
                let now = machine.configuration();
                let shown = || format!("{}\n{text}", now.show(&program, &|_, at| at.to_string()));
                assert!(is_well_formed(&program, &now.body), "{}", shown());
                assert!(
                    now.body.inputs.iter().zip(&now.values).all(|(&x, v)| has_type(v, now.body[x].ty)),
                    "{}",
                    shown()
                );
                assert_eq!(outputs(&now.body), outputs(body));
                assert_eq!(machine.is_terminal(), now.body.terms.is_empty(), "{}", shown());
                match (!machine.is_terminal()).then(|| machine.step(&mut |op, argument| world.answer(op, argument))) {
                    None | Some(Err(Stop::Undefined(_))) => break,
                    Some(step) => assert_eq!(step, Ok(()), "{}", shown()),
                }
            }
        }
    }
}

#[test]
fn printed_programs_parse_back() {
    for text in texts(200) {
        let before = program(&text);
        let printed: Vec<_> =
            bodies(&before).map(|body| (before.show_signature(body), before.show_block(body))).collect();
        let items =
            printed.iter().enumerate().map(|(at, (signature, block))| format!("proc copy{at}{signature} {block}\n"));
        let after = program(&(text.clone() + &items.collect::<String>()));
        for (body, copy) in bodies(&after).zip(&after.procs[before.procs.len()..]) {
            let world = World { program: &after, seed: 1 };
            assert_eq!(denote::term(body), denote::term(&copy.body), "{text}");
            assert_eq!(world.run(body, 500), world.run(&copy.body, 500), "{text}");
        }
    }
}

#[test]
fn denotations_parse_back_with_the_same_types() {
    for text in texts(200) {
        let before = program(&text);
        let denotations: Vec<_> = bodies(&before).map(|body| denote::term(body).unwrap()).collect();
        let items = denotations.iter().enumerate().map(|(at, morphism)| {
            let [source, target] = [morphism.source, morphism.target].map(|ty| before.show_type(ty));
            format!("goal copy{at} : {source} -> {target} {{ {} }} = {{ bot }}\n", before.show_morphism(morphism))
        });
        let after = program(&(text.clone() + &items.collect::<String>()));
        for (morphism, copy) in denotations.iter().zip(&after.claims[before.claims.len()..]) {
            assert!(matches!(&copy.sides, Sides::Morphisms(sides) if sides[0] == *morphism), "{text}");
        }
    }
}

#[test]
fn rewritten_copies_agree_and_mutants_often_differ() {
    let differs = |text: &str| {
        let program = program(text);
        (0..6).any(|seed| World { program: &program, seed }.tells_apart(sides(&program)))
    };
    for text in seeds(500).map(|seed| goal(seed, Relation::Rewritten)) {
        assert!(!differs(&text), "{text}");
    }
    assert!((0..200).filter(|&seed| differs(&goal(seed, Relation::Mutant))).count() > 60);
}
