//! While programs with pure tests, axioms about them, coins and choice.

mod reference;

use fastrand::Rng;

use self::reference::{Kind, Program};
use super::{Folder, aff, verdicts};

/// Goals named `not_…` must be refuted, and the others proved, by certificates that verify.
fn assert_settled(text: &str) {
    let folder = Folder::with(&[("goals.aff", text)]);
    let ran = folder.aff(&["prove", "goals.aff", "--timeout", "60", "--cert", "goals.cert"]);
    assert_eq!(verdicts(&ran).len(), text.matches("goal ").count(), "{ran:?}");
    for line in verdicts(&ran) {
        assert!(line.ends_with(if line.starts_with("not_") { ": refuted" } else { ": proved" }), "{line}\n{text}");
    }
    let verified = folder.aff(&["verify", "goals.aff", "goals.cert"]);
    assert_eq!(verified.stdout.matches(": verified").count(), ran.stdout.matches(": proved").count(), "{verified:?}");
}

#[test]
fn random_pairs_of_each_kind_are_decided_as_their_traces_say() {
    for kind in [Kind::Tests, Kind::Hoare, Kind::Coins, Kind::Choice] {
        let (mut random, mut text, mut counts) = (Rng::with_seed(kind as u64), kind.declarations(), [0; 2]);
        for at in 0..60 {
            let left = Program::random(kind, 2 + at % 3, &mut random);
            let right = (0..3).fold(left.clone(), |program, _| program.varied(kind, &mut random));
            let holds = reference::agree(kind, [&left, &right]);
            counts[usize::from(holds)] += 1;
            text += &format!("goal {}g{at} (s: S) {{ {left} }} = {{ {right} }}\n", if holds { "" } else { "not_" });
        }
        assert!(counts.iter().all(|&count| count >= 10), "{kind:?}: {counts:?}");
        assert_settled(&text);
    }
}

const TESTS: &str = "classical atom S
pure op a : S -> bit
pure op b : S -> bit
op p : S -> S
op q : S -> S
op r : S -> S
";

#[test]
fn a_pure_function_of_bits_is_a_table() {
    assert_settled(
        "pure op k : bit -> bit
goal thrice : bit -> bit { k ; k ; k } = { k }
goal not_twice : bit -> bit { k ; k } = { k }",
    );
}

#[test]
fn an_axiom_may_speak_of_several_calls_in_a_row() {
    assert_settled(&format!(
        "{TESTS}axiom keeps (s: S) {{ assume(a(copy s)); s = q(p(s)) }} = {{ assume(a(copy s)); s = q(p(s)); assume(a(copy s)) }}
goal invariant (s: S) {{ assume(a(copy s)); while b(copy s) do {{ s = q(p(s)) }} }}
  = {{ assume(a(copy s)); while b(copy s) do {{ s = p(s); if a(copy s) then {{ s = q(s) }} else {{ s = q(s) }} }}; assume(a(copy s)) }}
goal not_halfway (s: S) {{ assume(a(copy s)); s = p(s) }} = {{ assume(a(copy s)); s = p(s); assume(a(copy s)) }}
goal not_interrupted (s: S) {{ assume(a(copy s)); s = q(r(p(s))) }} = {{ assume(a(copy s)); s = q(r(p(s))); assume(a(copy s)) }}
goal not_of_another_value (s: S, t: S) {{ assume(a(copy s)); s = p(s); t = q(t) }} = {{ assume(a(copy s)); s = p(s); t = q(t); assume(a(copy t)) }}
"
    ));
}

#[test]
fn two_ops_may_be_the_same_under_a_test() {
    assert_settled(&format!(
        "{TESTS}axiom alike (s: S) {{ assume(a(copy s)); s = q(s) }} = {{ assume(a(copy s)); s = r(s) }}
axiom sets (s: S) {{ s = p(s) }} = {{ s = p(s); assume(a(copy s)) }}
goal replaced (s: S) {{ while b(copy s) do {{ s = q(p(s)) }} }} = {{ while b(copy s) do {{ s = r(p(s)) }} }}
goal not_everywhere (s: S) {{ while b(copy s) do {{ s = p(q(s)) }} }} = {{ while b(copy s) do {{ s = p(r(s)) }} }}
"
    ));
}

#[test]
fn an_axiom_that_assumes_a_test_applies_in_the_branch_that_made_it() {
    assert_settled(
        "classical atom A
pure op same : A * A -> bit
op join : A * A -> A
axiom idempotent (x: A, y: A) -> (r: A) { assume(same(copy x, copy y)); r = join(x, y) } = { assume(same(copy x, copy y)); discard y; r = x }
goal shortcut (x: A, y: A) -> (r: A) { r = join(x, y) } = { if same(copy x, copy y) then { discard y; r = x } else { r = join(x, y) } }
goal not_always (x: A, y: A) -> (r: A) { r = join(x, y) } = { discard y; r = x }",
    );
}

#[test]
fn assume_is_built_in_unless_the_file_has_its_own() {
    assert_settled(
        "goal defined : bit -> I { assume } = { [bot, id] }
goal holds () { assume(tt) } = { skip }
goal not_false () { assume(ff) } = { skip }
goal variable (assume: bit) { assume(copy assume) } = { assume(assume); assume = tt }",
    );
    assert_settled("proc assume(b: bit) -> () { discard b } goal own () { assume(ff) } = { skip }");
    let ran = aff(&["check", "-"], "proc f(n: Nat) -> () { assume(n) }");
    assert!(ran.status == 2 && ran.stderr.contains("`assume`"), "{ran:?}");
    let run = |input| aff(&["run", "-", "f", input], "proc f(b: bit) { assume(copy b) }").stdout;
    assert_eq!([run("b=tt"), run("b=ff")], ["b = tt\n", "diverges\n"]);
}

#[test]
fn in_relations_only_what_is_possible_counts() {
    assert_settled(
        "import nondeterminism
atom S
op p : S -> S
goal lopsided () -> (b: bit) { b = any() } = { b = any(); if b then { discard b; b = any() } }
goal may_diverge (s: S) { assume(any()); s = p(s) } = { s = p(s) }
goal may_loop () { while any() do { skip } } = { skip }
goal not_one_value () -> (b: bit) { b = any() } = { b = tt }
goal not_shared () -> (a: bit, b: bit) { a = any(); b = any() } = { a = any(); b = copy a }
goal not_skipped (s: S) { if any() then { s = p(s) } } = { s = p(s) }",
    );
    let both = aff(&["check", "-"], "import nondeterminism\nimport probability");
    assert!(both.status == 2 && both.stderr.contains("another model"), "{both:?}");
}

#[test]
fn a_run_lists_what_is_possible() {
    let text = "import nondeterminism\natom S\nop p : S -> S\nproc f(s: S) { while any() do { s = p(s) } }";
    let folder = Folder::with(&[("f.aff", text), ("f.model", "model 1\natom S = { x, y, z, w }\nop p { x -> y + z }")]);
    let ran = folder.aff(&["run", "f.aff", "f", "s=x", "--model", "f.model"]);
    assert_eq!(ran.stdout, "possibly: s = x\npossibly: s = y\npossibly: s = z\n");
}

#[test]
fn a_coin_commutes_with_calls_and_recursion_is_left_to_induction() {
    assert_settled(
        "import probability
atom S
op p : S -> S
op q : S -> S
proc count() -> (n: Nat) { if flip[1/3]() then { n = count() + 1 } else { n = 0 } }
goal early (s: S) { s = p(s); if flip[1/3]() then { s = q(s) } } = { if flip[2/3]() then { s = p(s) } else { s = q(p(s)) } }
goal not_shared (s: S) { if flip[1/2]() then { s = p(s) }; if flip[1/2]() then { s = q(s) } } = { if flip[1/2]() then { s = q(p(s)) } }
goal counting () -> (n: Nat) { n = 0; while flip[1/3]() do { n = n + 1 } } = { n = count() }",
    );
}

const LINEAR: &str = "atom S
op t : S -> S * bit
op u : S -> S * bit
op p : S -> S
op q : S -> S
axiom t_repeats (s: S) -> (s: S, b: bit, c: bit) { (s, b) = t(s); (s, c) = t(s) } = { (s, b) = t(s); c = copy b }
axiom p_keeps (s: S) -> (s: S, b: bit) { (s, b) = t(p(s)) } = { (s, b) = t(s); s = p(s) }
proc each[f: S -> S](s: S) { (s, b) = t(s); while b do { discard b; (s, b) = t(f(s)) }; discard b }
proc when[f: S -> S](s: S) { (s, b) = t(s); if b then { s = f(s) }; discard b }
";

#[test]
fn the_answer_of_a_linear_test_lasts_as_the_axioms_say() {
    assert_settled(&format!(
        "{LINEAR}goal kept : S -> S {{ each[q] ; p ; each[q] }} = {{ each[q] ; p }}
goal beside_another_wire (s: S, r: S) {{ s = each[q](s); r = each[q](q(r)); s = when[q](s) }} = {{ s = each[q](s); r = each[q](q(r)) }}
goal not_past_any_call : S -> S {{ each[q] ; q ; each[q] }} = {{ each[q] ; q }}
goal not_of_another_wire (s: S, r: S) {{ s = each[q](s); r = when[q](r) }} = {{ s = each[q](s) }}
goal not_unasked : S -> S {{ when[id] }} = {{ id }}
"
    ));
}

#[test]
fn harmless_linear_tests_may_be_asked_by_one_side_alone() {
    assert_settled(&format!(
        "{LINEAR}axiom u_repeats (s: S) -> (s: S, b: bit, c: bit) {{ (s, b) = u(s); (s, c) = u(s) }} = {{ (s, b) = u(s); c = copy b }}
axiom t_harmless (s: S) {{ (s, b) = t(s); discard b }} = {{ skip }}
axiom u_harmless (s: S) {{ (s, b) = u(s); discard b }} = {{ skip }}
axiom commute (s: S) -> (s: S, b: bit, c: bit) {{ (s, c) = u(s); (s, b) = t(s) }} = {{ (s, b) = t(s); (s, c) = u(s) }}
proc either(s: S) {{ (s, c) = u(s); if c then {{ s = q(s) }} else {{ s = q(s) }}; discard c }}
goal idle : S -> S {{ each[either ; when[id] ; q] }} = {{ each[q ; q] }}
goal not_shorter : S -> S {{ each[either ; q] }} = {{ each[q] }}
"
    ));
}

#[test]
fn flags_that_a_loop_keeps_need_not_multiply_its_states() {
    let flags = String::from_iter((0..40).map(|at| format!(", f{at}: bit")));
    let tests = String::from_iter((0..40).map(|at| format!("if f{at} then {{ s = p(s) }} else {{ s = q(s) }}; ")));
    let body = format!("{tests}(s, b) = next(s, b)");
    assert_settled(&format!(
        "atom S op p : S -> S op q : S -> S op next : S * bit -> S * bit
goal doubled (s: S, b: bit{flags}) {{ while b do {{ {body} }} }} = {{ while b do {{ {body}; if b then {{ {body} }} }} }}"
    ));
}

#[test]
fn dead_code_goes_and_loops_are_paired_beside_other_axioms() {
    assert_settled(&format!(
        "{TESTS}axiom sets (s: S) {{ s = p(s) }} = {{ s = p(s); assume(a(copy s)) }}
axiom twice : S -> S {{ q ; q }} = {{ q }}
axiom commute : S -> S {{ q ; r }} = {{ r ; q }}
goal denested (s: S) {{ while b(copy s) do {{ s = p(q(q(s))); while a(copy s) do {{ s = r(q(s)) }} }} }}
  = {{ if b(copy s) then {{ s = q(r(p(q(s)))); c = a(copy s); if c then {{ skip }} else {{ discard c; c = b(copy s) }};
       while c do {{ discard c; if a(copy s) then {{ s = q(r(s)) }} else {{ s = q(r(p(q(s)))) }};
         c = a(copy s); if c then {{ skip }} else {{ discard c; c = b(copy s) }} }}; discard c }} }}
goal across_a_dead_test (s: S) {{ while b(copy s) do {{ s = p(s); if a(copy s) then {{ s = q(s) }} else {{ s = p(s) }}; s = q(r(s)) }} }}
  = {{ while b(copy s) do {{ s = r(q(p(s))) }} }}
goal not_dropped (s: S) {{ while b(copy s) do {{ s = r(q(p(s))) }} }} = {{ while b(copy s) do {{ s = r(p(s)) }} }}
"
    ));
}

#[test]
fn a_premise_that_cannot_be_run_leaves_nothing_behind() {
    for name in ["stopped_premise", "false_equivalence"] {
        let [file, forged] = ["aff", "json"].map(|extension| format!("tests/faults/forged/{name}.{extension}"));
        let ran = aff(&["verify", &file, &forged], "");
        assert!(ran.status == 1 && ran.stdout.contains("wrong: rejected"), "{ran:?}");
    }
}
