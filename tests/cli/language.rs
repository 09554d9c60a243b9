//! `check`, `run` and `denote`.

use std::io::{BufRead, BufReader};

use crate::{aff, command};

const INDUCTION: &str = "tests/goals/induction.aff";
const LOOPS: &str = "tests/goals/loops.aff";

#[test]
fn check_reports_every_file() {
    let ran = aff(&["check", "-", "missing.aff", "tests/goals/quantum.aff"], "proc p() {\n  x = tt\n}");
    assert_eq!((ran.status, &*ran.stdout), (2, "tests/goals/quantum.aff: ok, 16 goals\n"));
    assert!(ran.stderr.contains("<stdin>:2:3") && ran.stderr.contains("cannot read missing.aff"), "{}", ran.stderr);
    assert!(!ran.stderr.contains('\x1b'));
}

#[test]
fn run_prints_one_output_a_line() {
    let cases: [(&[&str], &str); 4] = [
        (&["add", "n=3", "m=2"], "r = 5\n"),
        (&["reverse", "xs=[(1, [tt]), (2, [])]"], "xs = [(2, []), (1, [tt])]\n"),
        (&["length", "xs=[]"], "n = 0\n"),
        (&["not_double_of_half", "n=3"], "left:\nn = 2\nright:\nn = 3\n"),
    ];
    for (arguments, printed) in cases {
        let ran = aff(&[&["run", INDUCTION], arguments].concat(), "");
        assert_eq!((ran.status, &*ran.stdout), (0, printed), "{}", ran.stderr);
    }
}

#[test]
fn run_says_what_stopped_it() {
    let cases: [(&[&str], i32, &str); 6] = [
        (&["grow", "n=1", "--fuel", "1000"], 3, "after 1000 steps"),
        (&["revrese"], 2, "did you mean `reverse`?"),
        (&["add", "m=1"], 2, "the input `n` has no value"),
        (&["add", "m=1", "n=tt"], 2, "not a value of type `Nat`"),
        (&["add", "m=1", "k=1"], 2, "there is no input `k`"),
        (&["add", "m=1", "m=1"], 2, "given twice"),
    ];
    for (arguments, status, phrase) in cases {
        let ran = aff(&[&["run", INDUCTION], arguments].concat(), "");
        assert!(ran.status == status && ran.stdout.is_empty() && ran.stderr.contains(phrase), "{ran:?}");
    }
    let ran = aff(&["run", "-", "p"], "op coin : I -> bit proc p() { _ = coin() }");
    assert!(ran.status == 2 && ran.stderr.contains("`coin`, which has no interpretation"), "{ran:?}");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = command(&["run", LOOPS, "spin", "--trace"]).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.starts_with("(new unit") && first.ends_with("| {})"), "{first}");
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}
