//! Terms that leave out their associators and unitors.

use std::sync::Arc;

use fastrand::Rng;

use super::{Features, Generator, Relation, program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::structure::{compose, id, primitive, regrouping, swap, tensor};
use crate::language::core::{Callee, ClaimId, Morphism, MorphismKind, OpId, Primitive, Program, Sides, Type};
use crate::readers::typing::load_text;
use crate::search::prover::{Prover, Verdict};
use crate::semantics::denote;

const PRELUDE: &str = "atom A, B  op m : A * A -> A  op u : I -> A  op s : A -> B * A  op e : B -> I\n";

fn regroups(term: &Morphism) -> bool {
    use Primitive::*;
    matches!(term.kind, MorphismKind::Primitive(Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv))
}

/// Takes every associator and unitor out of a term.
fn strip(term: &mut Morphism) {
    let identity = MorphismKind::Primitive(Primitive::Id);
    term.parts_mut().iter_mut().for_each(strip);
    if regroups(term) {
        term.kind = identity;
    } else if let MorphismKind::Compose(steps) = &mut term.kind
        && steps.iter().any(|step| step.kind != identity)
    {
        steps.retain(|step| step.kind != identity);
    }
}

/// Whether the stripped term is accepted. It must then be equal to the whole one.
fn is_accepted(text: &str, before: &Program, term: &Morphism) -> bool {
    let mut stripped = term.clone();
    strip(&mut stripped);
    let [source, target] = [term.source, term.target].map(|ty| before.show_type(ty));
    let [whole, short] = [term, &stripped].map(|term| before.show_morphism(term));
    let text = format!("{text}\ngoal stripped : {source} -> {target} {{ {whole} }} = {{ {short} }}");
    let Ok(after) = load_text("test.aff", &text) else { return false };
    let claim = ClaimId(after.claims.len() as u32 - 1);
    // By chance it may have a type with nothing put back, and then it means what it says.
    let Sides::Morphisms(sides) = &after[claim].sides else { panic!("{text}") };
    if !sides[1].subterms().any(regroups) {
        return true;
    }
    let verdict = Prover::new(Arc::new(after)).decide(claim, &Budget::unlimited());
    assert!(matches!(verdict, Ok(Verdict::Proved(_))), "{text}");
    true
}

/// Some layers of ops, crossings and wires, with the regroupings between them.
fn layers(program: &Program, rng: &mut Rng) -> Morphism {
    let [a, b] = ["A", "B"].map(|name| program.atom(name));
    let source = Type::tuple(&Vec::from_iter((0..rng.usize(..5)).map(|_| if rng.u8(..4) == 0 { b } else { a })));
    let (mut steps, mut reached) = (Vec::new(), source);
    for _ in 0..rng.usize(1..5) {
        let (mut wires, mut parts) = (reached.wires(), Vec::new());
        while parts.is_empty() || !wires.is_empty() {
            let op = OpId(rng.u32(..4));
            let kind = MorphismKind::Call(Callee::Op(op), [].into(), [].into(), [].into());
            let part = match (rng.u8(..8), wires) {
                (0, &[x, y, ..]) => swap(x, y),
                (1, &[x, ..]) => primitive(Primitive::Discard, x, Type::unit()),
                (2..5, &[x, ..]) => id(x),
                _ => Morphism { source: program[op].source, target: program[op].target, kind },
            };
            if let Some(rest) = wires.strip_prefix(part.source.wires()) {
                wires = rest;
                parts.push(part);
            }
        }
        let layer = parts.into_iter().rev().reduce(|rest, part| tensor(part, rest)).unwrap();
        steps.push(regrouping(std::mem::replace(&mut reached, layer.target), layer.source).unwrap());
        steps.push(layer);
    }
    steps.push(regrouping(reached, Type::tuple(reached.wires())).unwrap());
    compose(source, steps)
}

#[test]
fn layers_of_boxes_mean_the_same_or_are_refused() {
    let (program, seeds) = (program(PRELUDE), seeds(1000));
    let accepted =
        seeds.clone().filter(|&seed| is_accepted(PRELUDE, &program, &layers(&program, &mut Rng::with_seed(seed))));
    let accepted = accepted.count();
    assert!(accepted * 10 > seeds.count() * 8, "{accepted}");
}

#[test]
fn denotations_mean_the_same_or_are_refused() {
    let accepted = seeds(150).filter(|&seed| {
        let text = Generator::new(seed, Features::LOOP_FREE).goal(Relation::Mutant);
        let program = program(&text);
        is_accepted(&text, &program, &denote::term(&sides(&program)[0]).unwrap())
    });
    let accepted = accepted.count();
    assert!(accepted * 20 > seeds(150).count(), "{accepted}");
}

#[test]
fn wires_that_can_be_shared_out_in_two_ways_need_a_type_argument() {
    let load = |term: &str| {
        load_text("test.aff", &format!("{PRELUDE}def t : A * A * A * A * A -> A * A * A * A {{ {term} }}"))
    };
    assert!(load("id * m * id").unwrap_err().render(false).contains("give a type argument"));
    assert!(load("id<A * A> * m * id").is_ok());
    assert!(load("id * id * m * id").is_ok());
    assert!(load("id * s * id").unwrap_err().render(false).contains("the stated target is"));
}

#[test]
fn a_part_that_is_well_typed_keeps_its_meaning_or_the_term_is_refused() {
    let prelude = format!("{PRELUDE}op g<X> : X -> X\n");
    let mut accepted = 0;
    for (source, part) in [
        ("A * A", "lambda_inv ; swap ; rho"),
        ("A * A", "rho_inv ; swap ; lambda"),
        ("A * A", "lambda_inv ; g ; lambda"),
        ("(A * A) * A", "assoc ; g ; id * m"),
        ("A * A * A", "assoc_inv ; g ; m * id"),
        ("A * A * A", "discard * id<A * A> ; swap ; rho"),
        ("A * A * A * A", "discard * id<A * A * A> ; id * swap ; lambda ; m * id"),
    ] {
        let rest = "m ; u * id ; m";
        let text = format!(
            "{prelude}def part : {source} -> A * A {{ {part} }}  def rest : A * A -> A {{ {rest} }}\n\
             goal same : {source} -> A {{ {part} ; {rest} }} = {{ part ; rest }}"
        );
        match load_text("test.aff", &text) {
            Ok(program) => {
                let verdict = Prover::new(Arc::new(program)).decide(ClaimId(0), &Budget::unlimited());
                assert!(matches!(verdict, Ok(Verdict::Proved(_))), "{part}");
                accepted += 1;
            }
            Err(error) => assert!(error.render(false).contains("give a type argument"), "{part}"),
        }
    }
    assert!(accepted >= 3, "{accepted}");
}

#[test]
fn a_term_with_no_type_names_its_fault() {
    let error = |item: &str| load_text("test.aff", &format!("{PRELUDE}{item}")).unwrap_err().render(false);
    assert!(error("def t : A * A -> A * A { discard * id }").contains("the stated target is"));
    let six = ["A"; 6].join(" * ");
    assert!(
        error(&format!("def t : {six} -> {six} {{ swap ; swap ; swap ; swap ; swap ; nosuch }}")).contains("nosuch")
    );
}
