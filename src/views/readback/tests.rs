use std::sync::Arc;

use super::printable::ReadbackError;
use super::*;
use crate::language::core::{ClaimId, Type};
use crate::language::diagram::{Diagram, Draft, Equation, Gen, Side, Style, Theory};
use crate::readers::typing::load_text;

const OPS: &str = "atom S\nop p : S -> S\nop test : S -> S * bit\nop next : S * bit -> S * bit\nop fresh : I -> S\nop add : Nat * Nat -> Nat\n";

/// The left side of a goal with this signature and this body on both sides.
fn side(signature: &str, body: &str) -> (Theory, Arc<Diagram>) {
    let program = load_text("test.aff", &format!("{OPS}goal g {signature} {{ {body} }} = {{ {body} }}")).unwrap();
    let mut theory = Theory::new(Arc::new(program), Style::AsWritten);
    let [left, _] = theory.claim(ClaimId(0)).0;
    (theory, left)
}

fn line(signature: &str, body: &str, cap: usize) -> String {
    let (theory, diagram) = side(signature, body);
    OneLine { theory: &theory, names: &["s".into()], cap }.diagram(&diagram)
}

#[test]
fn a_line_nests_calls_and_spells_literals() {
    assert_eq!(
        line("(s: S) -> (s: S, b: bit)", "(s, _) = test(p(s)); b = tt", 80),
        "(s1, _) = test(p(s)); return (s1, tt)"
    );
    assert_eq!(line("(s: S) -> (s: S, b: bit)", "(s, b) = next(test(s))", 80), "return next(test(s))");
    assert_eq!(
        line("(s: S, n: Nat) -> (n: Nat)", "discard s; n = add(add(copy n, 2), n)", 80),
        "discard s; return add(add(n1, 2), n1)"
    );
    assert_eq!(line("()", "skip", 80), "skip");
}

#[test]
fn a_line_closes_boxes_and_then_is_cut() {
    let branch = |cap| line("(s: S, b: bit) -> (s: S)", "case b of { left * -> skip | right * -> s = p(s) }", cap);
    assert_eq!(branch(80), "s1 = case b1 {ff -> s | tt -> p(s)}; return s1");
    assert_eq!(branch(30), "s1 = case b1 {..}; return s1");
    assert_eq!(branch(10), "s1 = case…");
    assert_eq!(branch(0), "");
    let looped = line("(s: S, b: bit)", "while b do { s = p(s) }", 80);
    assert_eq!(looped, "(b2, s1) = while (b1, s) {(b3, s2) -> (b3, p(s2))}; return (s1, b2)");
    assert_eq!(line("(s: S)", &"s = p(s);".repeat(50_000), 14), "return p(p(p(…");
    assert_eq!(line("(s: S)", &"s = p(s);".repeat(70_000), 80), "… (a diagram of 70000 nodes and 70001 wires)");
}

#[test]
fn a_line_shows_chosen_nodes() {
    let (theory, diagram) = side("(s: S) -> (s: S, b: bit)", "(s, b) = next(p(p(s)), tt)");
    let names = wire_names(diagram.inputs());
    let printer = OneLine { theory: &theory, names: &names, cap: 80 };
    assert_eq!(printer.nodes(&diagram, &[1, 3]), "(s2, b1) = next(p(s3), tt)");
    let mut draft = Draft::new(vec![Type::bit()]);
    draft.push(Gen::Assume(Side::Right, Type::bit()), draft.input_wires().iter(), 0);
    assert_eq!(OneLine { names: &[], ..printer }.diagram(&draft.finish(Vec::new())), "assume b1 is tt");
}

#[test]
fn natural_source_reads_back_as_it_was_written() {
    let cases = [
        ("(m: Nat, n: Nat) -> (r: Nat)", "r = add(add(copy m, 2), add(m, n))"),
        ("(s: S, n: Nat) -> (xs: List(S * Nat))", "xs = [(p(s), n)]"),
        ("(s: S, t: S)", "(s, t) = (t, p(s))"),
        ("(s: S, b: bit)", "if b then { s = p(s) }"),
        ("(s: S, b: bit)", "while b do { (s, b) = next(p(s), b) }"),
        ("(s: S, b: bit) -> (s: S)", "discard b; (s, _) = next(test(s))"),
        ("(n: Nat)", "case unfold n of { left * -> n = 7 | right n -> skip }"),
        (": S * S -> S * S", "p * p ; swap"),
        (": S * bit -> S * bit", "next ; p * id ; next"),
        (": S -> I", "lfp g. p ; g"),
    ];
    for (signature, body) in cases {
        let (theory, diagram) = side(signature, body);
        let (form, text) = Signature::of_claim(theory.program(), ClaimId(0)).read_back(&theory, &[&diagram]).unwrap();
        assert_eq!((&*form.show(theory.program()), text), (signature, vec![format!("{{ {body} }}")]));
    }
}

#[test]
fn bottom_is_a_loop_while_there_are_values_for_its_outputs() {
    let read = |signature: &str, body: &str| {
        let (theory, diagram) = side(signature, body);
        let bottom = theory.bottom_like(&diagram);
        Signature::of_claim(theory.program(), ClaimId(0)).read_back(&theory, &[&bottom]).unwrap().1.concat()
    };
    assert_eq!(read("(s: S) -> (s: S, n: Nat)", "n = 1"), "{ b1 = tt; while b1 do { skip }; discard b1; n = 0 }");
    assert_eq!(read("() -> (s: S)", "s = fresh()"), "{ bot }");
}

#[test]
fn a_long_program_reads_back_and_a_wrong_signature_does_not() {
    let (theory, diagram) = side("(s: S)", &"s = p(s);".repeat(20_000));
    let signature = Signature::of_claim(theory.program(), ClaimId(0));
    for signature in [signature.objects(), signature] {
        let goal =
            signature.goal(&theory, "long", &Equation([diagram.clone(), diagram.clone()]), Default::default()).unwrap();
        let mut again =
            Theory::new(Arc::new(load_text("test.aff", &format!("{OPS}{goal}")).unwrap()), Style::AsWritten);
        assert!(again.claim(ClaimId(0)).0[0] == diagram);
    }
    let wrong = Signature::Objects(Type::bit(), Type::bit());
    assert_eq!(wrong.read_back(&theory, &[&diagram]).unwrap_err(), ReadbackError::Mistyped);
}
