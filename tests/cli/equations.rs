//! Classical atoms and pure ops, lemmas from overlaps, finite models, and proofs by steps.

use crate::{Folder, aff, verdicts};

const GROUP: &str = include_str!("../equations/group.aff");

/// The theory of groups, with these items in place of its goals.
fn group(items: &str) -> String {
    format!("{}\n{items}", GROUP.split_once("\ngoal").unwrap().0)
}

#[test]
fn every_sample_is_settled_and_its_certificate_verifies() {
    for name in ["compact", "copy_by_axioms", "group", "heisenberg", "hopf", "hopf_by_steps", "markov"] {
        let text =
            std::fs::read_to_string(format!("{}/tests/equations/{name}.aff", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let folder = Folder::with(&[("a.aff", &text)]);
        let ran = folder.aff(&["prove", "a.aff", "--timeout", "60", "--cert", "a.json"]);
        let is_right = |line: &&str| line.ends_with(if line.starts_with("not_") { ": refuted" } else { ": proved" });
        assert!(
            verdicts(&ran).iter().all(is_right) && verdicts(&ran).len() == text.matches("\ngoal").count(),
            "{ran:?}"
        );
        if ran.stdout.contains(": proved") {
            assert_eq!(folder.aff(&["verify", "a.aff", "a.json"]).status, 0, "{name}");
        }
    }
}

#[test]
fn bad_input_says_what_is_wrong() {
    let theory = "classical atom C  atom S  total op coin : C -> C  pure op exact : C -> C
                  op twice<classical X>[pure f: X -> X] : X -> X
                  axiom known : C -> C { exact } = { id }";
    for (item, message) in [
        ("pure op f : S -> C", "a pure map goes between classical types"),
        ("pure op f<X> : C -> X", "a pure map goes between classical types"),
        ("goal g : C * S -> (C * S) * (C * S) { copy } = { copy }", "only classical data can be copied"),
        ("goal g : C -> C { twice[coin] } = { id }", "needs a pure map for `f`"),
        ("goal g : S -> S { twice[id] } = { id }", "given for a `classical` parameter"),
        ("goal g : C -> C { exact } = { id } by knwon", "there is no axiom, goal or law `knwon`"),
        ("goal g : C -> C { exact } = { id } by g", "does not come before this one"),
        ("goal g : C -> C { id } = { copy } = { id }", "the stated target is `C`"),
        ("axiom a : C -> C { id } = { id } = { id }", "an axiom has no proof"),
    ] {
        let ran = aff(&["check", "-"], format!("{theory}\n{item}"));
        assert!(
            ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains("<stdin>:4:"),
            "{item}: {ran:?}"
        );
    }
}

#[test]
fn the_new_words_are_still_names() {
    let file = "atom classical, by  op pure : classical -> by  proc by(pure: classical) -> (by: by) { by = pure(pure) }
                goal by : classical -> by { by } = { pure }";
    assert_eq!(verdicts(&aff(&["prove", "-"], file)), ["by: proved"]);
}

#[test]
fn a_schema_for_pure_maps_says_nothing_of_the_others() {
    let file = "classical atom C  total op coin : C -> C  pure op exact : C -> C
                goal copies<classical X>[pure f: X -> X] : X -> X * X { f ; copy } = { copy ; f * f }
                axiom idle<classical X>[pure f: X -> X] : X -> X { f ; f } = { f }
                goal used : C -> C { exact ; exact } = { exact }
                goal not_coin : C -> C * C { coin ; copy } = { copy ; coin * coin }";
    let ran = aff(&["prove", "-", "--timeout", "1"], file);
    assert!(
        ran.stderr.is_empty() && verdicts(&ran) == ["copies: proved", "used: proved", "not_coin: unknown"],
        "{ran:?}"
    );
}

#[test]
fn a_certificate_fails_once_its_op_is_no_longer_pure() {
    let file = "classical atom C  pure op f : C -> C  goal g : C -> C * C { f ; copy } = { copy ; f * f }";
    let folder = Folder::with(&[("pure.aff", file), ("total.aff", &file.replace("pure op", "total op"))]);
    assert_eq!(folder.aff(&["prove", "pure.aff", "--cert", "a.json"]).status, 0);
    let ran = folder.aff(&["verify", "total.aff", "a.json"]);
    assert!(ran.status == 1 && ran.stdout.contains("cannot be copied"), "{ran:?}");
}

#[test]
fn a_countermodel_is_the_smallest_and_prints_as_tables() {
    let ran = aff(&["prove", "-", "--timeout", "60"], group("goal not_abelian : G * G -> G { swap ; mul } = { mul }"));
    assert!(ran.stdout.contains("model: G = { g0, g1, g2, g3, g4, g5 }\n"), "{ran:?}");
    let table = ran.stdout.lines().skip_while(|line| !line.trim_start().starts_with("mul | g0")).skip(1).take(6);
    let rows = Vec::from_iter(
        table.map(|row| std::collections::BTreeSet::from_iter(row.split('|').nth(1).unwrap().split_whitespace())),
    );
    assert!(rows.len() == 6 && rows.iter().all(|row| row.len() == 6), "{ran:?}");
}

#[test]
fn associativity_with_commutativity_is_decided_on_long_sums() {
    let sum =
        |order: Vec<usize>| order.iter().map(|at| format!("x{at}")).reduce(|a, b| format!("mul({a}, {b})")).unwrap();
    let inputs = Vec::from_iter((0..24).map(|at| format!("x{at}: G"))).join(", ");
    let [left, right] = [1, 7].map(|stride| sum((0..24).map(|at| at * stride % 24).collect()));
    let file = group(&format!(
        "axiom comm : G * G -> G {{ swap ; mul }} = {{ mul }}
         goal shuffled ({inputs}) -> (r: G) {{ r = {left} }} = {{ r = {right} }}"
    ));
    assert_eq!(verdicts(&aff(&["prove", "-", "--timeout", "60", "--tactics", "complete"], file)), ["shuffled: proved"]);
}

#[test]
fn a_step_may_use_only_what_it_cites() {
    let goal = |cited: &str| {
        group(&format!(
            "goal g (x: G, y: G) -> (r: G)\n{{ r = mul(mul(one(), x), y) }}\n\
             = {{ r = mul(one(), mul(x, y)) }} by assoc\n= {{ r = mul(x, y) }} by {cited}"
        ))
    };
    assert_eq!(verdicts(&aff(&["prove", "-"], goal("left_one"))), ["g: proved"]);
    let ran = aff(&["prove", "-", "--timeout", "1"], goal("assoc"));
    let line = goal("assoc").lines().count();
    assert!(ran.status == 3 && ran.stdout.contains(&format!("line {line}: the step is not proved")), "{ran:?}");
}

#[test]
fn a_false_step_has_its_counterexample_and_leaves_the_goal_unknown() {
    let ran = aff(&["prove", "-"], "goal g (b: bit) { skip }\n= { discard b; b = tt }\n= { skip }");
    assert!(
        ran.status == 3 && ran.stdout.contains("line 2: the step is false") && ran.stdout.contains("b = ff"),
        "{ran:?}"
    );
    let ran = aff(&["prove", "-"], "goal g (b: bit) { skip } = { skip } = { discard b; b = tt }");
    assert_eq!(verdicts(&ran), ["g: refuted"]);
}

#[test]
fn a_saved_derivation_checks_by_its_steps() {
    let folder = Folder::with(&[("a.aff", include_str!("../equations/compact.aff"))]);
    let input = "proc round(x: A) { x = g(f(x)) }\npick () { (a, b) = cup(); cap(round(a), b) }
                 apply inline\napply snake1 3 --reversed\napply snake2 --reversed\napply cap_sym\nsave derived b.aff";
    let ran = crate::finish(crate::command(&["repl", "a.aff"]).current_dir(&folder.0), input);
    assert!(ran.stdout.contains("} by snake1\n") && ran.stdout.contains("derived: proved"), "{ran:?}");
    assert_eq!(verdicts(&folder.aff(&["prove", "b.aff", "--goal", "derived"])), ["derived: proved"]);
}

#[test]
fn what_is_left_to_prove_is_a_goal_that_parses() {
    let retract = "atom S  op p : S -> S  op q : S -> S  op r : S -> S  axiom a : S -> S { p ; q } = { id }
                   goal g : S -> S { r ; p ; q ; q ; p } = { r }";
    let test = "proc even(n: Nat) -> (b: bit) { case unfold n of { left * -> b = tt | right m -> b = even(m) } }
                goal g (n: Nat) -> (b: bit) { b = even(n) } = { discard n; b = tt }";
    for (file, skipped, expected) in [(retract, "slice", "{ r ; q ; p } = { r }"), (test, "induct", "even(")] {
        let ran = aff(&["prove", "-", "--json", "--timeout", "1", "--skip", skipped], file);
        let row: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        let left = row["remaining_goal"].as_str().unwrap_or_else(|| panic!("{ran:?}"));
        assert!(left.contains(expected) && !left.contains("assume") && !left.contains("return"), "{left}");
        assert_eq!(aff(&["check", "-"], format!("{file}\n{left}")).status, 0, "{left}");
    }
}

#[test]
fn contradictory_axioms_get_a_warning() {
    let axioms = "op c : I -> bit
                  axiom yes () -> (b: bit) { b = c() } = { b = tt }
                  axiom no () -> (b: bit) { b = c() } = { b = ff }";
    for qualifier in ["", "total ", "pure "] {
        let ran = aff(&["check", "-"], format!("{qualifier}{axioms}"));
        assert!(ran.status == 0 && ran.stderr.contains("the axioms `yes`, `no` are contradictory"), "{ran:?}");
    }
    assert_eq!(aff(&["check", "-"], axioms.replace("ff", "tt")).stderr, "");
}
