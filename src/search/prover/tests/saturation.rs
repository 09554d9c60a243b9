//! What only the e-graph does: the search would split or unroll these goals before it saturated them.

use std::sync::Arc;

use super::only;
use crate::budget::Budget;
use crate::readers::typing::load_text;
use crate::search::prover::{Prover, Verdict};

const THEORY: &str = "atom S  op p : S -> S  op q : S -> S  op r : S -> S  op two : S * S -> S * S
    op test : S -> S * bit  total op tick : S -> S  op slow : S -> S  op mix : S * S -> S * S  op other : S * S -> S * S
    axiom commute : S -> S { p ; q } = { q ; p }
    axiom slow_ticks : S -> S { slow } = { tick ; tick }
    axiom around (a: S, b: S) { (a, b) = two(a, b); a = r(a); (a, b) = mix(a, b) } = { (a, b) = other(a, b) }
    axiom beside (a: S, b: S) { a = r(a); b = p(b) } = { a = p(a); b = r(b) }";

/// Whether saturation alone proves the goal. The checker must accept what it finds.
fn saturates(goal: &str) -> bool {
    let program = Arc::new(load_text("test.aff", &format!("{THEORY}\ngoal g {goal}")).unwrap());
    let mut prover = Prover::new(program.clone());
    prover.tactics = only(&["saturate"]);
    matches!(prover.decide(program.claim("g").unwrap(), &Budget::unlimited()).unwrap(), Verdict::Proved(_))
}

#[test]
fn congruence_reaches_into_arms_and_bodies() {
    for context in [
        "if b then { s = HOLE } else { s = r(HOLE) }",
        "while b do { discard b; (s, b) = test(HOLE) }",
        "s = HOLE; while b do { while b do { s = HOLE; discard b; b = ff }; discard b; (s, b) = test(s); if b then { s = HOLE } }",
    ] {
        let [left, right, wrong] = ["p(q(s))", "q(p(s))", "p(p(s))"].map(|part| context.replace("HOLE", part));
        assert!(saturates(&format!("(s: S, b: bit) {{ {left} }} = {{ {right} }}")), "{context}");
        assert!(!saturates(&format!("(s: S, b: bit) {{ {left} }} = {{ {wrong} }}")), "{context}");
    }
}

#[test]
fn a_dead_branch_is_discarded_once_its_class_is_affine() {
    let goal = |op| {
        format!("(s: S) -> () {{ (s, b) = test(s); if b then {{ s = {op}(s) }}; discard s, b }} = {{ _ = test(s) }}")
    };
    assert!(saturates(&goal("slow")));
    assert!(!saturates(&goal("p")));
}

#[test]
fn a_match_must_be_convex() {
    let goal = |between| {
        format!("(a: S, b: S) {{ (a, b) = two(a, b); {between}; (a, b) = mix(r(a), b) }} = {{ (a, b) = other(a, b) }}")
    };
    assert!(saturates(&goal("skip")));
    assert!(!saturates(&goal("b = q(b)")));
    assert!(saturates("(a: S, b: S) { a = r(a); b = p(tick(b)) } = { a = p(a); b = r(tick(b)) }"));
    // Here one half of the match leads to the other.
    assert!(!saturates("(a: S) { a = p(tick(r(a))) } = { a = r(tick(p(a))) }"));
}
