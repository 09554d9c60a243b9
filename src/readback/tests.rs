use std::sync::Arc;

use super::*;
use crate::diagram::{Diagram, Draft, Gen, Side, Style, Theory};
use crate::lang::{ClaimId, Type};
use crate::typing::load_text;

const OPS: &str =
    "atom S\nop p : S -> S\nop test : S -> S * bit\nop next : S * bit -> S * bit\nop add : Nat * Nat -> Nat\n";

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
