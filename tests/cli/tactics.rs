//! Listing, choosing and watching the tactics.

use serde_json::{Value, json};

use crate::{Folder, Ran, aff};

const GOALS: &str = "atom S  op p : S -> S  op q : S -> S
    goal cases (s: S, b: bit) { if b then { s = p(s) } else { s = p(s) } } = { s = p(s) }
    goal not_commuting : S -> S { p ; q } = { q ; p }";

fn prove(options: &[&str]) -> Ran {
    Folder::with(&[("a.aff", GOALS)]).aff(&[&["prove", "a.aff"], options].concat())
}

fn rows(options: &[&str]) -> Vec<Value> {
    prove(&[options, &["--json"]].concat()).stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_list_has_a_name_and_a_summary_on_each_line() {
    let ran = aff(&["tactics"], "");
    let names = Vec::from_iter(ran.stdout.lines().map(|line| line.split_once("  ").unwrap().0));
    assert!(ran.status == 0 && names.contains(&"saturate"), "{ran:?}");
    assert_eq!(rows(&["--tactics", &names.join(",")])[0]["verdict"], "proved");
}

#[test]
fn a_proof_names_its_tactics_and_they_suffice() {
    let used: Vec<String> = serde_json::from_value(rows(&[])[0]["tactics"].clone()).unwrap();
    assert!(used.contains(&"saturate".into()) && !used.contains(&"split".into()), "{used:?}");
    assert_eq!(rows(&["--tactics", &used.join(",")])[0]["tactics"], json!(used));
}

#[test]
fn a_tactic_that_is_left_out_is_not_tried_but_the_refuter_is() {
    for options in [["--skip", "saturate,split,guards"], ["--tactics", "simplify"], ["--tactics", ""]] {
        let rows = rows(&options);
        assert_eq!([&rows[0]["verdict"], &rows[1]["verdict"]], ["unknown", "refuted"], "{options:?}");
        assert!(rows[0]["time"]["refuter"].is_number() && rows[0]["time"]["split"].is_null(), "{rows:?}");
    }
    assert!(prove(&["--tactics", "simplify"]).stdout.contains("tried: simplify, refuter\n"));
}

#[test]
fn a_misspelt_tactic_is_bad_input() {
    for option in ["--tactics", "--skip"] {
        let ran = prove(&[option, "split,saturat"]);
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains("`saturate`"), "{ran:?}");
    }
}

#[test]
fn the_trace_goes_to_standard_error_alone() {
    let plain = prove(&[]);
    let traced = prove(&["--trace"]);
    assert_eq!(crate::verdicts(&plain), crate::verdicts(&traced));
    assert!(
        plain.stderr.is_empty()
            && traced.stderr.contains("goal cases\nround 0")
            && traced.stderr.contains("trying saturate")
    );
}

#[test]
fn tests_in_a_loop_change_places() {
    let nested = |first: char, second: char, leaves: [&str; 4]| {
        let test = |wire: char, arms: [String; 2]| {
            let [yes, no] = arms;
            format!("({wire}, c{wire}) = test({wire}); if c{wire} then {{ {yes} }} else {{ {no} }}; discard c{wire}")
        };
        let inner = |at: usize| test(second, [at, at + 1].map(|at| format!("z = {}(z)", leaves[at])));
        format!("{{ while go do {{ {}; (z, go) = next(z, go) }} }}", test(first, [inner(0), inner(2)]))
    };
    let interchange = format!(
        "atom S  op test : S -> S * bit  op next : S * bit -> S * bit  op p : S -> S  op q : S -> S  op r : S -> S
         goal g (x: S, y: S, z: S, go: bit) {} = {}",
        nested('x', 'y', ["p", "q", "r", "p"]),
        nested('y', 'x', ["p", "r", "q", "p"])
    );
    assert_eq!(aff(&["prove", "-"], interchange).status, 0);
}

/// No sample goal needs it.
#[test]
fn brackets_is_needed() {
    let inside = "atom T(X)  op fmap<X, Y>[f: X -> Y] : T(X) -> T(Y)
        proc again(n: Nat) { case unfold n of { left * -> n = 0 | right m -> n = fold right again(m) } }
        goal g : T(Nat) -> T(Nat) { fmap[again] } = { fmap[id] }";
    assert_eq!(aff(&["prove", "-"], inside).status, 0);
    assert_eq!(aff(&["prove", "-", "--skip", "brackets", "--timeout", "1"], inside).status, 3);
}

#[test]
fn a_proof_names_the_oracles_that_it_needs_through_earlier_goals_too() {
    let trusts = |text: &str| {
        let lines = aff(&["prove", "-", "--json"], text).stdout;
        Vec::from_iter(lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["trusts"].take()))
    };
    assert_eq!(trusts(GOALS), [json!([]), Value::Null]);
    let circuits = "import quantum  op f : qbit -> qbit
        goal turn : qbit -> qbit { H ; Z ; H } = { X }
        goal later : qbit -> qbit { f ; H ; Z ; H } = { f ; X } by turn";
    assert_eq!(trusts(circuits)[0], json!(["paths"]));
    assert!(trusts(circuits)[1].as_array().is_some_and(|oracles| !oracles.is_empty()));
    let choices =
        "import nondeterminism  atom S  op p : S -> S  goal g (s: S) { assume(any()); s = p(s) } = { s = p(s) }";
    assert_eq!(trusts(choices), [json!(["automata"])]);
}
