//! `aff simplify`, and the pictures of what saturation finds.

use crate::aff;

const PRELUDE: &str = "atom S  op p : S -> S  op q : S -> S  op test : S -> S * bit  total op tick : S -> S
    op up : S -> S  op down : S -> S  op add : S * S -> S  op zero : I -> S  op same : S -> S
    axiom up_down : S -> S { up ; down } = { id }
    axiom add_commutes : S * S -> S { swap ; add } = { add }
    axiom add_zero (s: S) { s = add(s, zero()) } = { skip }
    axiom same_is : S -> S { same } = { up ; down }
    proc both(s: S) { s = p(q(s)) }
    proc nothing(s: S) { s = down(up(s)) }
    proc count(n: Nat) -> (m: Nat) { case unfold n of { left * -> m = 0 | right n -> m = fold right count(n) } }\n";

/// The item that `aff simplify` prints, on one line.
fn simplified(text: &str, name: &str) -> String {
    let ran = aff(&["simplify", "-", name, "--timeout", "60"], format!("{PRELUDE}{text}"));
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    ran.stdout.lines().skip(1).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_laws_and_the_axioms_shrink_a_procedure() {
    for (signature, body, expected) in [
        ("(s: S, t: S) -> (s: S)", "t = tick(tick(t)); s = p(s); discard t", "discard t; s = p(s)"),
        ("(s: S, b: bit)", "if b then { s = p(s) } else { s = p(s) }", "s = p(s)"),
        ("(x: S + S)", "case x of { left a -> x = left a | right a -> x = right a }", "skip"),
        ("(n: Nat)", "n = fold unfold n", "skip"),
        ("(s: S)", "b = ff; while b do { s = p(s) }; discard b", "skip"),
        ("(s: S)", "b = tt; if b then { s = p(s) } else { s = q(s) }; discard b", "s = p(s)"),
        ("(s: S)", "s = both(nothing(s))", "s = both(s)"),
        ("(s: S)", "s = add(zero(), down(same(up(p(s)))))", "s = p(s)"),
        ("(s: S, n: Nat) -> (s: S)", "m = count(n); discard m", "discard n"),
    ] {
        let found = simplified(&format!("proc f{signature} {{ {body} }}"), "f");
        assert_eq!(found, format!("proc f_simplified{signature} {{ {expected} }}"));
    }
}

#[test]
fn arms_and_bodies_are_simplified_and_dead_variables_leave_loops() {
    let text = "proc f(s: S, t: S, b: bit) -> (s: S) {
        while b do { t = tick(t); if b then { s = q(add(zero(), s)) } else { s = p(s) }; discard b; (s, b) = test(s) };
        while b do { s = up(s) };
        (s, c) = test(s);
        if c then { s = p(down(up(q(s)))) } else { s = p(s) };
        discard t, b, c }";
    let found = simplified(text, "f");
    let count = |part: &str| found.matches(part).count();
    assert_eq!(["while", "tick", "add", "up(", "down("].map(count), [1, 0, 0, 0, 0], "{found}");
    assert_eq!(count("p("), 2, "{found}");
}

#[test]
fn a_partial_op_stays_and_type_parameters_do_too() {
    assert!(simplified("proc f(s: S) -> () { s = p(s); discard s }", "f").contains("p(s)"));
    let text = "proc f<A>(xs: List(A)) { case unfold xs of { left * -> xs = [] | right c -> xs = fold right c } }";
    assert_eq!(simplified(text, "f"), "proc f_simplified<A>(xs: List(A)) { skip }");
    assert_eq!(simplified("", "same"), "goal same_simplified : S -> S { same } = { id }");
    assert!(simplified("", "up_down").contains("{ same } = { id }"));
}

#[test]
fn what_only_induction_or_evaluation_shows_to_do_nothing_becomes_skip() {
    for (file, goal) in [("tests/goals/induction.aff", "reverse_twice"), ("tests/goals/quantum.aff", "teleportation")] {
        let ran = aff(&["simplify", file, goal, "--timeout", "60"], "");
        assert!(ran.stdout.ends_with("{ skip } = { skip }\n"), "{ran:?}");
    }
}

#[test]
fn the_egraph_and_the_simplified_diagram_are_drawn() {
    let text = format!(
        "{PRELUDE}goal g (s: S, b: bit) {{ if b then {{ s = tick(same(s)) }} }} = {{ if b then {{ s = tick(s) }} }}"
    );
    let ran = aff(&["draw", "-", "g", "--egraph"], &text);
    for part in ["subgraph cluster", "left = right : S ⊗ bit → S ⊗ bit, affine", "d ; [#"] {
        assert!(ran.status == 0 && ran.stdout.contains(part), "{ran:?}");
    }
    let ran = aff(&["draw", "-", "g", "--simplify"], &text);
    assert!(ran.stdout.contains("tick") && !ran.stdout.contains("same"), "{ran:?}");
}

#[test]
fn proved_goals_are_rules_and_false_ones_are_not() {
    let text = "proc map<X, Y>[f: X -> Y](xs: List(X)) -> (ys: List(Y)) { case xs of { [] -> ys = [] | x :: r -> ys = f(x) :: map[f](r) } }
        proc f(xs: List(S)) { xs = map[q](map[p](xs)) }
        goal wrong : List(S) -> List(S) { map[p] ; map[q] } = { id }\n";
    assert!(simplified(text, "f").contains("map[q](map[p](xs))"));
    let fusion = "goal fusion<X, Y, Z>[g: X -> Y, h: Y -> Z] : List(X) -> List(Z) { map[g] ; map[h] } = { map[g ; h] }";
    assert!(simplified(&format!("{text}{fusion}"), "f").contains("map[p ; q](xs)"));
}

#[test]
fn a_cost_decides_which_form_is_smallest() {
    let text = "atom S  op p : S -> S  op q : S -> S  op r : S -> S
        axiom r_is : S -> S { r } = { p ; q }
        proc f(s: S) { s = r(q(p(s))) }";
    let with = |costs: &[&str]| aff(&[&["simplify", "-", "f", "--timeout", "60"], costs].concat(), text);
    assert!(with(&[]).stdout.contains("r(r(s))"));
    let dear = with(&["--cost", "r=10", "--cost", "p=2"]).stdout;
    assert!(dear.starts_with("// nodes: 13 to 6") && dear.contains("q(p(q(p(s))))"), "{dear}");
    for (cost, reason) in [("r", "such as t=10"), ("r=-1", "such as t=10"), ("t=1", "`t`"), ("r_is=1", "has no cost")] {
        let ran = with(&["--cost", cost]);
        assert!(ran.status == 2 && ran.stderr.contains(reason), "{ran:?}");
    }
}

#[test]
fn a_long_procedure_is_simplified_in_every_place() {
    let body = vec!["s = p(down(same(up(s)))); s = add(zero(), s)"; 150].join(";\n");
    let found = simplified(&format!("proc f(s: S) {{ {body} }}"), "f");
    assert_eq!(["p(", "down(", "add("].map(|call| found.matches(call).count()), [150, 0, 0]);
}
