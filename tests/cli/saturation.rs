//! What the e-graph proves alone: by parts, modulo structure, and by the laws of iteration.

#[path = "../../benches/targets/walks.rs"]
mod walks;

use serde_json::Value;

use super::{Folder, aff, verdicts};

/// The JSON of each goal, with no tactic but saturation.
fn saturated(text: &str, seconds: &str) -> Vec<Value> {
    let ran = aff(&["prove", "-", "--tactics", "saturate", "--json", "--timeout", seconds], text);
    assert!(matches!(ran.status, 0 | 1 | 3), "{ran:?}");
    ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Goals named `not_…` are false.
fn assert_settled(text: &str) {
    let goals = saturated(text, "60");
    assert_eq!(goals.len(), text.matches("goal ").count());
    for goal in goals {
        let wanted = if goal["goal"].as_str().unwrap().starts_with("not_") { "refuted" } else { "proved" };
        assert_eq!(goal["verdict"], wanted, "{goal}");
    }
}

#[test]
fn a_difference_that_recurs_is_one_class() {
    for (name, difference) in walks::DIFFERENCES {
        let [few, many] = [30, 300].map(|count| saturated(&walks::sites(difference, count), "60").remove(0));
        assert_eq!([&few["verdict"], &many["verdict"]], ["proved"; 2], "{name}");
        assert!(few["egraph"]["nodes"].as_u64().unwrap() > 0);
        assert_eq!(few["egraph"], many["egraph"], "{name}");
    }
}

#[test]
fn random_walks_are_proved_and_their_certificates_verify() {
    for (theory, seed) in walks::THEORIES.into_iter().flat_map(|theory| [(theory, 1), (theory, 2)]) {
        let folder = Folder::with(&[("walk.aff", &walks::walk(theory, 80, 20, seed))]);
        let ran = folder.aff(&[
            "prove",
            "walk.aff",
            "--tactics",
            "saturate",
            "--timeout",
            "60",
            "--cert",
            "walk.cert",
            "--explain",
        ]);
        assert_eq!(ran.status, 0, "{ran:?}");
        assert!(ran.stdout.contains("axiom law"), "{ran:?}");
        assert_eq!(folder.aff(&["verify", "walk.aff", "walk.cert"]).status, 0);
    }
}

const SEMIGROUP: &str = "atom A
op mul : A * A -> A
op split : A -> A * A
axiom turned (a: A, b: A, c: A) -> (r: A) { t = mul(b, c); r = mul(a, t) } = { r = mul(mul(a, b), c) }
";

/// A goal between two products of the same wires, the second bracketed the other way and in this order.
fn products(name: &str, order: &[usize]) -> String {
    let left = (1..order.len()).fold("x0".to_owned(), |product, wire| format!("mul({product}, x{wire})"));
    let right = order.iter().rev().map(|wire| format!("x{wire}")).reduce(|rest, first| format!("mul({first}, {rest})"));
    let inputs = Vec::from_iter((0..order.len()).map(|wire| format!("x{wire}: A"))).join(", ");
    format!("goal {name} ({inputs}) -> (r: A) {{ r = {left} }} = {{ r = {} }}\n", right.unwrap())
}

#[test]
fn the_operands_of_an_op_move_only_as_far_as_its_axioms_allow() {
    let [kept, shuffled] = [1, 17].map(|stride| Vec::from_iter((0..40).map(|at| at * stride % 40)));
    let commutes = "axiom commutes : A * A -> A { swap ; mul } = { mul }\n";
    assert_settled(&format!("{SEMIGROUP}{}", products("kept", &kept)));
    assert_settled(&format!("{SEMIGROUP}{commutes}{}", products("shuffled", &shuffled)));
    let ran = aff(&["prove", "-", "--timeout", "1"], format!("{SEMIGROUP}{}", products("shuffled", &shuffled)));
    assert_ne!(verdicts(&ran), ["shuffled: proved"]);
}

#[test]
fn a_web_of_a_frobenius_algebra_is_known_by_its_legs_and_its_loops() {
    assert_settled(&format!(
        "{SEMIGROUP}
axiom coassociative (a: A) -> (r: A, s: A, t: A) {{ (a, t) = split(a); (r, s) = split(a) }} = {{ (r, a) = split(a); (s, t) = split(a) }}
axiom left_web (a: A, b: A) {{ (a, x) = split(a); b = mul(x, b) }} = {{ (a, b) = split(mul(a, b)) }}
axiom right_web (a: A, b: A) {{ (x, b) = split(b); a = mul(a, x) }} = {{ (a, b) = split(mul(a, b)) }}
proc link(a: A, b: A) {{ (a, x) = split(a); b = mul(x, b) }}
goal slide (a: A, b: A, c: A, d: A) {{ (a, b) = link(a, b); (b, c) = link(b, c); (c, d) = link(c, d); (a, b) = link(a, b); (a, b) = link(a, b) }}
  = {{ (c, d) = link(c, d); (c, d) = link(c, d); (a, b) = link(a, b); (c, d) = link(c, d); (b, c) = link(b, c) }}
goal not_one_loop_less (a: A, b: A) {{ (a, b) = link(a, b); (a, b) = link(a, b) }} = {{ (a, b) = link(a, b) }}
"
    ));
}

#[test]
fn sums_of_pure_terms_are_multisets() {
    let text = "classical atom R
pure op add : R * R -> R
pure op mul : R * R -> R
axiom add_comm (x: R, y: R) -> (r: R) { r = add(x, y) } = { r = add(y, x) }
axiom add_assoc (x: R, y: R, z: R) -> (r: R) { r = add(add(x, y), z) } = { r = add(x, add(y, z)) }
axiom mul_comm (x: R, y: R) -> (r: R) { r = mul(x, y) } = { r = mul(y, x) }
axiom mul_assoc (x: R, y: R, z: R) -> (r: R) { r = mul(mul(x, y), z) } = { r = mul(x, mul(y, z)) }
axiom distributes (x: R, y: R, z: R) -> (r: R) { r = mul(x, add(y, z)) } = { r = add(mul(copy x, y), mul(x, z)) }
goal factors (a: R, b: R, c: R, d: R, e: R) -> (r: R) { r = mul(add(a, b), add(c, add(d, e))) }
  = { r = add(add(mul(add(copy e, copy c), copy b), mul(d, add(b, copy a))), mul(a, add(c, e))) }
";
    assert_eq!(verdicts(&aff(&["prove", "-", "--timeout", "60"], text)), ["factors: proved"]);
}

const LOOPS: &str = "atom S
op p : S -> S
op q : S -> S
op test : S -> S * bit
op choose : S -> S + S
proc onward(s: S) { case choose(s) of { left s -> skip | right s -> s = onward(p(s)) } }
proc again(s: S, b: bit) { if b then { discard b; (s, b) = test(p(s)); (s, b) = again(s, b) } }
";
const PLAIN: &str = "(s, b) = test(s); while b do { discard b; (s, b) = test(p(s)) }; discard b";
const DOUBLED: &str = "(s, b) = test(s); while b do { discard b; (s, b) = test(p(s)); if b then { discard b; (s, b) = test(p(s)) } }; discard b";

#[test]
fn the_laws_of_iteration_are_rewrites() {
    assert_settled(&format!(
        "{LOOPS}
goal unrolled (s: S) {{ {PLAIN} }} = {{ (s, c) = test(s); if c then {{ s = p(s); {PLAIN} }}; discard c }}
goal squared (s: S) {{ {PLAIN} }} = {{ {DOUBLED} }}
goal recursive (s: S) {{ {PLAIN} }} = {{ (s, b) = test(s); (s, b) = again(s, b); discard b }}
goal fixpoint : S -> S {{ onward }} = {{ lfp w. choose ; [id, p ; w] }}
goal forever (s: S, b: bit) {{ while b do {{ s = p(s) }} }} = {{ while b do {{ s = q(s) }} }}
goal not_once (s: S) {{ {PLAIN} }} = {{ (s, b) = test(s); if b then {{ s = p(s) }}; discard b }}
"
    ));
}

#[test]
fn loops_side_by_side_are_proved_one_at_a_time() {
    let on_each = |text: &str| Vec::from_iter((0..300).map(|at| format!("s = s{at}; {text}; s{at} = s"))).join(";\n");
    let wires = Vec::from_iter((0..300).map(|at| format!("s{at}: S"))).join(", ");
    assert_settled(&format!("{LOOPS}goal all ({wires}) {{ {} }} = {{ {} }}", on_each(PLAIN), on_each(DOUBLED)));
}
