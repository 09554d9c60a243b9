//! What a name means where files import one another, in Aff and in Chyp.

use crate::{Folder, aff, verdicts};

#[test]
fn no_file_captures_a_name_of_another() {
    for (file, expected) in [
        ("own_swap", &["not_cnot: refuted"][..]),
        ("faulty_swap", &["not_symmetric: refuted", "not_a_swap: refuted"]),
        ("own_id", &["twice: proved"]),
        ("importer", &["still_commutes: proved", "not_implied: refuted"]),
    ] {
        assert_eq!(verdicts(&aff(&["prove", &format!("tests/faults/{file}.aff")], "")), expected);
    }
}

#[test]
fn a_certificate_that_rests_on_a_captured_name_is_rejected() {
    let ran = aff(&["verify", "tests/faults/own_swap.aff", "tests/faults/own_swap.json"], "");
    assert!(ran.status == 1 && ran.stdout.starts_with("not_cnot: rejected"), "{ran:?}");
}

#[test]
fn a_faulty_swap_is_not_simplified_away() {
    let file = std::fs::read_to_string("tests/faults/faulty_swap.aff").unwrap();
    let simplified = aff(&["simplify", "-", "not_symmetric"], &file).stdout;
    let ran = aff(&["prove", "-", "--goal", "not_symmetric_simplified"], file + &simplified);
    assert_eq!(verdicts(&ran), ["not_symmetric_simplified: refuted"], "{simplified}");
}

#[test]
fn a_hidden_item_is_another_item_and_has_a_qualified_name() {
    let library = "atom A op f : A -> A axiom twice : A -> A { f ; f } = { f } proc both(x: A) { x = f(f(x)) }
        proc zero() -> (n: Nat) { n = 0 }";
    let main = "import \"my-lib.aff\" import quantum
        atom qbit type Nat = bit op f : A -> A op H : quantum.qbit -> quantum.qbit op X : qbit -> qbit
        goal twice : A -> A { both } = { my_lib.f }
        goal not_own : A -> A { f ; f } = { f }
        goal numeral () -> (n: mu X. I + X) { n = zero() } = { n = 0 }
        goal gate (q: quantum.qbit) { q = quantum.H(quantum.H(q)) } = { skip }
        goal not_gate (q: quantum.qbit) { q = H(H(q)) } = { skip }
        goal not_qubit : qbit -> qbit { X ; X } = { id }";
    let folder = Folder::with(&[("main.aff", main), ("my-lib.aff", library)]);
    let ran = folder.aff(&["prove", "main.aff", "--cert", "proofs.json"]);
    let expected = [
        "twice: proved",
        "not_own: refuted",
        "numeral: proved",
        "gate: proved",
        "not_gate: refuted",
        "not_qubit: refuted",
    ];
    assert_eq!(verdicts(&ran), expected, "{ran:?}");
    assert!(folder.aff(&["verify", "main.aff", "proofs.json"]).stdout.contains("3 verified, 0 rejected"));
    assert_eq!(folder.aff(&["denote", "main.aff", "both"]).stdout, "my_lib.f ; my_lib.f\n");
}

#[test]
fn a_name_with_two_meanings_is_an_error_only_where_it_is_used() {
    let check = |main: &str, open: &str| {
        let [a, b] = ["tt", "ff"].map(|bit| format!("import \"open.aff\" proc f() -> (b: bit) {{ b = {bit} }}"));
        let main = format!("import \"a.aff\" import \"b.aff\" {main}");
        Folder::with(&[("main.aff", &main), ("a.aff", &a), ("b.aff", &b), ("open.aff", open)])
            .aff(&["check", "main.aff"])
    };
    assert_eq!(check("goal g : I -> bit { a.f } = { b.f }", "").status, 0);
    let ran = check("goal g : I -> bit { f } = { f }", "");
    assert!(ran.status == 2 && ran.stderr.contains("write `a.f` or `b.f`"), "{ran:?}");
    let ran = check("", "proc g() -> (b: bit) { b = f() }");
    assert!(ran.status == 2 && ran.stderr.contains("leaves the name to its importers"), "{ran:?}");
}

#[test]
fn the_repl_forgets_a_proof_when_a_name_in_its_goal_changes_meaning() {
    let entries = "atom A\nop m : A * A -> A\ngoal g : A * A -> A { swap ; swap ; m } = { m }\nprove g\n";
    let is_a_rule = |more: &str| aff(&["repl"], format!("{entries}{more}\npick m\nrules g\n")).stderr.is_empty();
    assert!(is_a_rule("op other : A * A -> A * A"));
    assert!(!is_a_rule("op swap : A * A -> A * A"));
}

#[test]
fn a_chyp_importer_replaces_a_generator_only_by_asking() {
    let prove = |main: &str| {
        let library = "gen f : 1 -> 1 rule r : f = id rule s : sw ; sw = id * id def h = f let k = f ; f";
        let ran = Folder::with(&[("main.chyp", main), ("lib.chyp", library)]).aff(&["prove", "main.chyp"]);
        verdicts(&ran).concat()
    };
    assert_eq!(prove("gen g : 1 -> 1 import lib(f = g) rewrite a : g = id by r"), "a: proved");
    assert_eq!(prove("gen g : 1 -> 1 let M.f = g import lib as M rewrite a : g = id by M.r"), "a: proved");
    assert_eq!(prove("gen f : 1 -> 1 import lib rewrite a : f = id by r"), "a: proved");
    assert_eq!(prove("gen g : 1 -> 1 let f = g import lib rewrite a : g = id by r"), "a: refuted");
    assert_eq!(prove("gen g : 1 -> 1 import lib let f = g rewrite a : f = id by r"), "a: refuted");
    assert_eq!(prove("import lib gen f : 2 -> 2 rewrite r : f = id * id"), "r: refuted");
    assert_eq!(prove("gen sw : 2 -> 2 import lib rewrite a : sw ; sw = id * id by s"), "a: refuted");
    assert_eq!(prove("import lib gen g : 1 -> 1 def h = g theorem a : f = g"), "a: refuted");
    assert_eq!(prove("import lib gen k : 1 -> 1 rewrite a : k = f ; f"), "a: proved");
    assert_eq!(prove("gen g : 1 -> 1 let f = g import lib import lib(f = g) rewrite a : g = id by r"), "");
    assert_eq!(prove("gen id : 1 -> 1 rewrite a : id ; id = id"), "a: refuted");
    assert_eq!(prove("gen g : 1 -> 1 rule refl : g = id rewrite a : g = id by refl"), "a: proved");
}

#[test]
fn a_filled_hole_marks_a_hidden_generator() {
    let main = "import lib gen b : 1 -> 1 let f = b rewrite g : a = ? by r";
    let folder = Folder::with(&[("main.chyp", main), ("lib.chyp", "gen f : 1 -> 1 gen a : 1 -> 1 rule r : a = f")]);
    assert!(folder.aff(&["prove", "main.chyp"]).stdout.contains("? is f'\n"));
}

#[test]
fn a_qualifier_means_the_nearest_import() {
    let [near, far] = ["ff", "tt"].map(|bit| format!("proc f() -> (b: bit) {{ b = {bit} }}"));
    let main = "import \"sub/a.aff\" import \"util.aff\" goal g () -> (b: bit) { b = util.f() } = { b = ff }";
    let files = [("main.aff", main), ("util.aff", &near), ("sub/a.aff", "import \"util.aff\""), ("sub/util.aff", &far)];
    assert_eq!(verdicts(&Folder::with(&files).aff(&["prove", "main.aff"])), ["g: proved"]);
}
