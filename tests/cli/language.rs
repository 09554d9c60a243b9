//! `check`, `run` and `denote`.

use std::io::{BufRead, BufReader};

use crate::{Folder, aff, command, printed, verdicts};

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

#[test]
fn every_reader_knows_line_ends_and_spaces() {
    let aff = "atom A // one\nop f : A -> A\n// two\ngoal g : A -> A { f } = { f }\n";
    let chyp = "gen f : 1 -> 1 # one\n# two\n\nrewrite g : f = f\n";
    for (end, space) in [("\r", " "), ("\r\n", "\u{A0}"), ("\n", "\u{3000}"), ("\n", "\u{200B}"), ("\r", "\u{FEFF}")] {
        let saved = |text: &str| text.replace('\n', end).replace(' ', space);
        for (name, text) in [("a.aff", aff), ("a.chyp", chyp)] {
            let ran = Folder::with(&[(name, &saved(text))]).aff(&["prove", name]);
            assert_eq!(verdicts(&ran), ["g: proved"], "{ran:?}");
            let ran = Folder::with(&[(name, &saved(&format!("{text} ?")))]).aff(&["check", name]);
            assert!(ran.stderr.contains(&format!("{name}:5:2")), "{ran:?}");
        }
        let wrong_step = saved(&format!("{chyp}rewrite h : f = f ; f"));
        assert!(Folder::with(&[("a.chyp", &wrong_step)]).aff(&["prove", "a.chyp"]).stdout.contains("line 5:"));
        let ran = crate::aff(&["repl"], saved(&format!("{aff}prove g\n")));
        assert!(ran.stdout.ends_with("g: proved\n") && ran.stderr.is_empty(), "{ran:?}");
    }
}

#[test]
fn a_space_of_no_width_does_not_join_names() {
    let ran = aff(&["prove", "-"], "op ab : I -> I goal g : I -> I { a\u{200B}b } = { ab }");
    assert!(ran.status == 2 && ran.stderr.contains("found `b`"), "{ran:?}");
    let folder = Folder::with(&[("a.chyp", "gen ab : 1 -> 1 rewrite g : ab = a\u{200B}b")]);
    assert!(folder.aff(&["prove", "a.chyp"]).stderr.contains("no term `a`"));
}

#[test]
fn a_byte_of_another_encoding_is_harmless_only_in_a_comment() {
    assert_eq!(aff(&["check", "-"], b"atom A // caf\xE9\natom B").status, 0);
    let folder = Folder::with(&[]);
    let files: [(&str, &[u8]); 6] = [
        ("name.aff", b"atom caf\xE9"),
        ("path.aff", b"import \"caf\xE9.aff\""),
        ("label.aff", b"op f : I -> I draw f { label = \"\xE9\" }"),
        ("wide.aff", b"a\0t\0o\0m\0 \0A\0"),
        ("name.chyp", b"gen caf\xE9 : 1 -> 1"),
        ("term.chyp", b"let a = caf\xE9"),
    ];
    for (name, bytes) in files {
        std::fs::write(folder.0.path().join(name), bytes).unwrap();
        let ran = folder.aff(&["check", name]);
        assert!(ran.status == 2 && ran.stderr.contains("save the file as UTF-8"), "{name}: {ran:?}");
    }
}

#[test]
fn a_printed_parameter_hides_nothing() {
    let file = std::fs::read_to_string("tests/faults/hidden_atom.aff").unwrap()
        + "atom A'  proc q(y: B) { y = f(y) }
           proc both<A, A'>(x: A, z: A', y: B) { y = q(y) }
           def map[f: B -> B] : B -> B { swap_twice ; q ; f }  def swap_twice : B -> B { id }";
    for (name, heading) in [
        ("p", "proc p_simplified<A''>(x: A'', y: A)"),
        ("both", "proc both_simplified<A'', A'''>(x: A'', z: A''', y: A)"),
        ("map", "def map_simplified[f': A -> A] : A -> A"),
    ] {
        let text = printed(&["simplify", "-", name], &file);
        assert!(text.contains(heading), "{text}");
        printed(&["equal", "-", name, &format!("{name}_simplified")], &format!("{file}\n{text}"));
    }
    let goal = printed(&["simplify", "-", "g"], &file);
    assert!(goal.contains("goal g_simplified<A''> : A'' * A -> A'' * A { id } = { id }"), "{goal}");
    let inlined = printed(&["repl"], &format!("{file}\npick [f: B -> B] : B -> B {{ q ; f }}\napply inline\nsave s"));
    assert!(inlined.ends_with("= { f ; f' }\ns: proved\n"), "{inlined}");
}
