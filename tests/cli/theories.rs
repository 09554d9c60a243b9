//! Goals that need the user's axioms.

use crate::aff;

/// The goals of a file with these verdicts, in file order.
fn verdicts(arguments: &[&str], stdin: &str) -> Vec<(String, String)> {
    let ran = aff(&[&["prove", "--json"], arguments].concat(), stdin);
    assert!(ran.stderr.is_empty() || ran.stderr.contains("`all_affine` is contradictory"), "{ran:?}");
    let rows = ran.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    rows.map(|row| (row["goal"].as_str().unwrap().into(), row["verdict"].as_str().unwrap().into())).collect()
}

#[test]
fn true_goals_are_proved_and_false_ones_are_not() {
    let generic = ["lists", "monad", "natural", "trace", "user_law"].map(|name| format!("tests/generic/{name}.aff"));
    for file in generic.iter().map(String::as_str).chain(["tests/goals/axioms.aff", "tests/theories/mixed.aff"]) {
        let text = std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let names = text.lines().filter_map(|line| line.strip_prefix("goal ")?.split([' ', '<']).next());
        let (wrong, right): (Vec<&str>, Vec<&str>) = names.partition(|name| name.starts_with("not_"));
        for (names, timeout, proved) in [(right, "60", true), (wrong, "0.3", false)] {
            if names.is_empty() {
                continue;
            }
            let goals = names.iter().flat_map(|&name| ["--goal", name]);
            let found = verdicts(&[file, "--timeout", timeout].into_iter().chain(goals).collect::<Vec<_>>(), "");
            assert_eq!(found.len(), names.len());
            found.iter().for_each(|(goal, verdict)| assert_eq!(verdict == "proved", proved, "{goal}"));
        }
    }
}

#[test]
fn the_example_theories_prove_their_theorems() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/theories")).unwrap();
    for file in files.map(|entry| entry.unwrap().path()) {
        let found = verdicts(&[file.to_str().unwrap(), "--timeout", "60"], "");
        assert!(found.len() > 1 && found.iter().all(|goal| goal.1 == "proved"), "{found:?}");
    }
}

#[test]
fn a_long_program_with_a_few_distant_uses_of_axioms_that_have_no_direction() {
    let side = |changed: &[usize]| {
        let round = |n: usize| {
            let [pair, sum] = [n, n + 1].map(|place| if changed.contains(&place) { "b, a" } else { "a, b" });
            format!("({pair}) = fork(f(a)); a = g(a); a = add({sum});\n")
        };
        (0..300).step_by(2).map(round).collect::<String>()
    };
    let text = format!(
        "atom M  op f : M -> M  op g : M -> M  op fork : M -> M * M  op add : M * M -> M
         axiom add_commutes : M * M -> M {{ swap ; add }} = {{ add }}
         axiom fork_commutes : M -> M * M {{ fork ; swap }} = {{ fork }}
         goal far_apart (a: M) {{ {} }} = {{ {} }}",
        side(&[0, 91, 140, 299]),
        side(&[17, 60, 205, 206, 250]),
    );
    assert_eq!(verdicts(&["-", "--timeout", "60"], &text), [("far_apart".into(), "proved".into())]);
}
