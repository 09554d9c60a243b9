//! Large inputs, which take other ways through aff than small ones do.

use super::{Folder, aff, verdicts};

const OPS: &str = "atom S op p : S -> S op q : S -> S op r : S -> S op test : S -> S * bit\n";

fn run(op: &str, count: usize) -> String {
    format!("s = {op}(s);\n").repeat(count)
}

#[test]
fn a_fault_far_into_a_long_side_has_its_place() {
    for (statement, message) in [
        ("s = = p(s);", "expected an expression"),
        ("s = nothing(s);", "no op or procedure `nothing`"),
        ("s = p(s) | ", "expected `}`"),
        ("s = p(s) # ", "the character `#`"),
        ("s = p[q](s);", "in brackets"),
    ] {
        let ran = aff(
            &["check", "-"],
            format!("{OPS}goal g (s: S) {{\n{}{statement}\n{} }} = {{ }}", run("p", 500), run("p", 9)),
        );
        assert!(ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains(":503:"), "{ran:?}");
    }
}

#[test]
fn the_end_of_a_long_side_counts() {
    let goal = |name, last| {
        format!("goal {name} (s: S) {{ {} }} = {{ {} late = {last}(s); s = late }}\n", run("p", 3001), run("p", 3000))
    };
    let ran = aff(&["prove", "-"], format!("{OPS}{}{}", goal("same", "p"), goal("not_same", "q")));
    assert_eq!(verdicts(&ran), ["same: proved", "not_same: refuted"]);
}

#[test]
fn a_stored_order_of_nodes_is_checked() {
    let file = |last| {
        let (s, t) = (run("p", 1100), "t = p(t);".repeat(1100));
        format!("{OPS}goal g (s: S, t: S) {{ {s} {t} }} = {{ {t} {s} {last} }}")
    };
    let folder = Folder::with(&[("a.aff", &file("")), ("swapped.aff", &file("(s, t) = (t, s)"))]);
    assert_eq!(folder.aff(&["prove", "a.aff", "--cert", "a.json"]).status, 0);
    let stored = std::fs::read_to_string(folder.0.path().join("a.json")).unwrap();
    assert_eq!(folder.aff(&["verify", "a.aff", "a.json"]).status, 0);
    assert_eq!(folder.aff(&["verify", "swapped.aff", "a.json"]).status, 1);
    for wrong in ["[0,1101,", "[1101,1100,", "[9999,1101,", "[1101,"] {
        assert!(stored.contains("{\"reorder\":[1100,1101,"));
        std::fs::write(folder.0.path().join("b.json"), stored.replace("[1100,1101,", wrong)).unwrap();
        assert_eq!(folder.aff(&["verify", "a.aff", "b.json"]).status, 1, "{wrong}");
    }
}

#[test]
fn large_rules_apply() {
    let wide = |op: &str| String::from_iter((0..100).map(|at| format!("x{at} = {op}(x{at});")));
    let wires = String::from_iter((0..100).map(|at| format!("x{at}: S,")));
    let file = format!(
        "{OPS}axiom long (s: S) {{ s = q(s); {} }} = {{ s = r(s) }}
         axiom wide ({wires}) {{ {} }} = {{ }}
         goal along (s: S) {{ s = q(s); {} }} = {{ s = r(s); {} }}
         goal across ({wires}) {{ {} {1} }} = {{ {4} }}",
        run("p", 300),
        wide("r"),
        run("p", 700),
        run("p", 400),
        wide("q")
    );
    assert_eq!(verdicts(&aff(&["prove", "-"], file)), ["along: proved", "across: proved"]);
}

#[test]
fn each_procedure_of_a_long_chain_is_judged() {
    let link = |at| format!("proc f{}(s: S) {{ s = f{at}(s) }} proc g{0}(s: S) {{ s = g{at}(s) }}\n", at + 1);
    let file = format!(
        "atom S total op f0 : S -> S op g0 : S -> S {}
         proc ends(b: bit) {{ while b do {{ discard b; b = ff }} }} proc spins(b: bit) {{ while b do {{ skip }} }}",
        String::from_iter((0..100).map(link))
    );
    let ran = aff(&["check", "--affine", "-"], file);
    for line in ["f100: affine", "g100: not affine: diverges", "ends: affine", "spins: not affine"] {
        assert!(ran.stdout.contains(line), "{line}: {ran:?}");
    }
    assert_eq!(ran.stdout.matches(": affine").count(), 101);
}

#[test]
fn the_goals_of_a_file_are_decided_alike_on_any_number_of_threads() {
    for file in ["tests/goals/loops.aff", "tests/goals/induction.aff", "tests/theories/control.aff"] {
        let folder = tempfile::tempdir().unwrap();
        let [one, four] = ["1", "4"].map(|jobs| {
            let path = folder.path().join(jobs).display().to_string();
            let ran = aff(&["prove", file, "--explain", "--jobs", jobs, "--cert", &path], "");
            assert_eq!(aff(&["verify", file, &path], "").status, 0);
            (ran.status, ran.stdout, std::fs::read(path).unwrap())
        });
        assert!(one == four, "{file}");
    }
}

/// Over a hundred unrelated axioms, which hold where their ops diverge.
fn many_topics() -> String {
    (0..120).map(|at| format!("op p{at} : S -> S axiom a{at} : S -> S {{ p{at} ; p{at} }} = {{ p{at} }}\n")).collect()
}

#[test]
fn a_counterexample_is_a_model_of_the_unrelated_axioms_too() {
    let text = format!("atom S total op t : S -> Nat {} goal not_g : S -> S {{ p7 }} = {{ id }}", many_topics());
    let folder = crate::Folder::with(&[("f.aff", &text)]);
    assert_eq!(folder.aff(&["prove", "f.aff", "--save-models", "."]).status, 1);
    let again = folder.aff(&["prove", "f.aff", "--model", "f.not_g.model"]);
    assert_eq!((again.status, &*again.stderr), (1, ""));
}

#[test]
fn an_unrelated_axiom_that_has_no_model_stops_every_refutation() {
    for far in [
        "op q : I -> bit axiom one : I -> bit { q } = { left } axiom other : I -> bit { q } = { right }",
        "total op q : I -> mu X. X",
    ] {
        let text = format!("atom S {} {far} goal g : S -> S {{ p7 }} = {{ id }}", many_topics());
        let ran = aff(&["prove", "-", "--timeout", "0.5"], text);
        assert!(ran.stdout.starts_with("g: unknown") || ran.stdout.starts_with("g: proved"), "{ran:?}");
    }
}

#[test]
fn wide_circuits_are_compared_where_they_differ() {
    let ghz = |gates: &str| {
        let link = |at: usize| format!("cx q[{at}], q[{}]; {}", at + 1, if at == 150 { gates } else { "" });
        format!("OPENQASM 2.0; include \"qelib1.inc\"; qreg q[300]; h q[0]; {}", String::from_iter((0..299).map(link)))
    };
    let [a, b, c] = ["z q[151];", "s q[151]; s q[151];", "s q[151];"].map(ghz);
    let folder = crate::Folder::with(&[("a.qasm", &a), ("b.qasm", &b), ("c.qasm", &c)]);
    assert_eq!(["b.qasm", "c.qasm"].map(|other| folder.aff(&["equal", "a.qasm", other]).status), [0, 1]);
}

#[test]
fn a_recursion_with_brackets_runs_deep() {
    let text = "proc count[f: Nat -> Nat](n: Nat) { case n of { 0 -> n = 0 | k + 1 -> n = f(count[f](k)) } }
        proc next(n: Nat) { n = n + 1 }";
    assert_eq!(aff(&["run", "-", "count[next ; next]", "n=210000"], text).stdout, "n = 420000\n");
}
