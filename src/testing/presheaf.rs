//! A diagram that a program builds does what the program does.

use std::sync::Arc;

use super::{Ending, Features, Generator, Relation, World, program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::{Callee, Type, Value, ValueKind};
use crate::language::diagram::{Diagram, Gen, Style, Theory};
use crate::semantics::model::values::{inject, map_elements, pack};
use crate::semantics::presheaf::{Unbuilt, build, spread};

/// What a diagram of ops and constructors gives, unless an op diverges.
fn evaluated(world: World, diagram: &Diagram, mut values: Vec<Value>) -> Option<Vec<Value>> {
    for node in diagram.nodes() {
        let inputs = Vec::from_iter(node.inputs.iter().map(|wire| values[wire.index()].clone()));
        let packed = |ty: Type| pack(ty, &mut inputs.iter().cloned());
        values.extend(match (node.generator, inputs.first().map(Value::kind)) {
            (Gen::Op(op), _) => {
                spread(world.program[op].target, &world.answer(op, &packed(world.program[op].source)).ok()?).unwrap()
            }
            (Gen::Inject(side, sum), _) => vec![inject(side, packed(sum.summands().unwrap()[side]))],
            (Gen::Fold(ty), _) => vec![Value::new(ValueKind::Fold(packed(ty.unfolded().unwrap())))],
            (Gen::Unfold(ty), Some(ValueKind::Fold(layer))) => spread(ty.unfolded().unwrap(), layer).unwrap(),
            (other, _) => panic!("{other:?} is left in the diagram"),
        });
    }
    Some(diagram.outputs().iter().map(|wire| values[wire.index()].clone()).collect())
}

/// A shape with a value in the place of each wire.
fn filled(shape: &Value, wires: &[Value]) -> Value {
    let part = |part| filled(part, wires);
    Value::new(match shape.kind() {
        &ValueKind::Atom(wire) => return wires[wire as usize].clone(),
        ValueKind::Unit => ValueKind::Unit,
        ValueKind::Left(inner) => ValueKind::Left(part(inner)),
        ValueKind::Right(inner) => ValueKind::Right(part(inner)),
        ValueKind::Fold(inner) => ValueKind::Fold(part(inner)),
        ValueKind::Pair(first, second) => ValueKind::Pair(part(first), part(second)),
    })
}

#[test]
fn a_built_diagram_agrees_with_running_the_program() {
    let (seeds, mut with_boxes) = (seeds(1500), 0);
    for seed in seeds.clone() {
        let text = Generator::new(seed, Features::ALL).goal(Relation::Mutant);
        let first = program(&text);
        let side = &sides(&first)[0];
        let text = format!("{text}\nproc subject{} {}", first.show_signature(side), first.show_block(side));
        let program = Arc::new(program(&text));
        let Some(callee @ Callee::Proc(proc)) = program.callee("subject") else { panic!("{text}") };
        let (world, body) = (World { program: &program, seed }, &program[proc].body);
        let ending = world.run(body, 2_000);
        let Ending::Outputs(expected) = &ending else { continue };
        let (mut types, mut elements, mut shapes) = (Vec::new(), Vec::new(), Vec::new());
        for (&var, value) in body.inputs.iter().zip(world.inputs(body)) {
            let shape = map_elements(body[var].ty, &value, &mut |atom, element| {
                types.push(atom);
                elements.push(Value::new(ValueKind::Atom(element)));
                types.len() as u32 - 1
            });
            shapes.extend(spread(body[var].ty, &shape).unwrap());
        }
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let call = theory.generic(callee);
        match build(&theory, call, types, shapes, &Budget::unlimited()) {
            Ok(built) => {
                assert!(built.diagram.validate(&theory).is_ok(), "{text}");
                let wires = evaluated(world, &built.diagram, elements).expect(&text);
                let mut results = built.outputs.iter().map(|shape| filled(shape, &wires));
                assert_eq!(
                    &Vec::from_iter(body.outputs.iter().map(|&var| pack(body[var].ty, &mut results))),
                    expected,
                    "{text}"
                );
                with_boxes += usize::from(built.diagram.nodes().len() > 0);
            }
            Err(Unbuilt::Tested(test)) => assert!(test.source.is_ok() && test.place(&program).is_some(), "{text}"),
            Err(other) => panic!("{other:?}\n{text}"),
        }
    }
    assert!(with_boxes * 10 > seeds.count());
}
