//! Inputs on which the search once crashed, overran or misled.

use crate::{aff, verdicts};

fn path(name: &str) -> String {
    format!("tests/faults/{name}.aff")
}

#[test]
fn a_tactic_may_be_entered_again_and_a_lemma_asked_for_twice() {
    for (name, verdict) in [("panic", "dead_loop: proved"), ("cycle", "g1: proved")] {
        let ran = aff(&["prove", &path(name), "--timeout", "60"], "");
        assert_eq!((verdicts(&ran), &*ran.stderr), (vec![verdict], ""));
    }
}

#[test]
fn axioms_that_say_too_much_get_a_warning() {
    for (name, warning) in [("natural_discard", "`natural` is contradictory"), ("collapse", "all values of `A` equal")]
    {
        let ran = aff(&["check", &path(name)], "");
        assert!(ran.status == 0 && ran.stderr.contains(warning), "{ran:?}");
    }
    for sound in ["tests/generic/monad.aff", "tests/generic/trace.aff", "tests/equations/group.aff"] {
        assert_eq!(aff(&["check", sound], "").stderr, "");
    }
}

#[test]
fn what_is_left_of_a_true_goal_is_not_false() {
    for name in ["pure_bits", "convex", "count_up"] {
        let text = std::fs::read_to_string(format!("{}/{}", env!("CARGO_MANIFEST_DIR"), path(name))).unwrap();
        let options = ["prove", "-", "--json", "--timeout", "0.3", "--tactics", "simplify,split,unroll"];
        let rows = |text: &str| {
            let lines = aff(&options, text).stdout;
            Vec::from_iter(lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()))
        };
        let stated = rows(&text);
        let left = Vec::from_iter(stated.iter().filter_map(|row| row["remaining_goal"].as_str()));
        let again = rows(&format!("{text}\n{}", left.join("\n")));
        assert!(!left.is_empty() && again.len() == stated.len() + left.len(), "{name}");
        for row in again.iter().filter(|row| !row["goal"].as_str().unwrap().starts_with("not_")) {
            assert_ne!(row["verdict"], "refuted", "{row}");
        }
    }
}

#[test]
fn an_imported_axiom_is_evaluated_within_the_limit() {
    let ran = aff(&["prove", &path("slow_import"), "--timeout", "0.2"], "");
    assert!(ran.status == 3 && ran.stdout.contains("the time limit was reached"), "{ran:?}");
}

#[test]
fn among_many_axioms_a_goal_gets_its_own_and_a_counterexample_satisfies_all() {
    let topic = |at| {
        format!(
            "op p{at} : A -> A  op q{at} : A -> A  axiom a{at} : A -> A {{ p{at} ; q{at} }} = {{ q{at} ; p{at} }}
             goal g{at} : A -> A {{ p{at} ; p{at} ; q{at} }} = {{ q{at} ; p{at} ; p{at} }}\n"
        )
    };
    let text = format!(
        "atom A  op f : A -> A\n{}goal h : A -> A {{ f }} = {{ f ; f }}\n",
        String::from_iter((0..120).map(topic))
    );
    let ran = aff(&["prove", "-"], &text);
    assert!(ran.stdout.ends_with("121 goals: 120 proved, 1 refuted, 0 unknown\n"), "{ran:?}");
    let absurd = format!("{text} total op t : I -> I  axiom never : I -> I {{ t }} = {{ bot }}");
    assert_ne!(verdicts(&aff(&["prove", "-", "--goal", "h", "--timeout", "0.3"], absurd)), ["h: refuted"]);
}

#[test]
fn a_goal_that_got_no_smaller_is_left_as_it_was_written() {
    let ran = aff(&["prove", &path("slow_remainder"), "--timeout", "0.5"], "");
    assert!(ran.stdout.contains("goal g_remaining : A -> A { d21[p] } = { d21[id] }"), "{ran:?}");
    let ran = aff(&["prove", &path("count_up"), "--goal", "final_value", "--tactics", "split"], "");
    assert!(
        ran.stdout.contains("{ i = 0; while lt(copy i, copy n) do { i = i + 1 }; discard n } = { i = n }"),
        "{ran:?}"
    );
}

#[test]
fn out_of_time_simplify_prints_its_input() {
    let names = Vec::from_iter((0..600).map(|at| format!("C{at}")));
    let arms = Vec::from_iter((0..600).map(|at| format!("C{at} -> x = C{}", (at + 1) % 600)));
    let body = format!("{{ case x of {{ {} }} }}", arms.join(" | "));
    let ran = aff(
        &["simplify", "-", "f", "--timeout", "0.000001"],
        format!("data T = {} proc f(x: T) {body}", names.join(" | ")),
    );
    assert!(
        ran.status == 0 && ran.stdout.ends_with(&format!("proc f_simplified(x: T) {body}\n")),
        "{:.200}",
        ran.stdout
    );
}
