//! Chyp files.

use crate::{Folder, Ran, aff, verdicts};

const EXAMPLE: &str = "examples/chyp/interchange.chyp";
const MONOID: &str =
    "gen m : 2 -> 1\ngen u : 0 -> 1\nrule assoc : m * id ; m = id * m ; m\nrule unit : u * id ; m = id\n";

/// Runs a command on the first of these files, which lie in one folder.
fn on_files(command: &[&str], files: &[(&str, &str)]) -> Ran {
    Folder::with(files).aff(&[&[command[0], files[0].0], &command[1..]].concat())
}

/// Proves [`MONOID`] followed by `text`, which begins on line 5.
fn prove(text: &str, options: &[&str]) -> Ran {
    on_files(&[&["prove"], options].concat(), &[("main.chyp", &format!("{MONOID}{text}"))])
}

#[test]
fn the_example_is_proved_with_and_without_its_steps_and_verified() {
    let folder = tempfile::tempdir().unwrap();
    let cert = folder.path().join("proofs.json");
    let cert = cert.to_str().unwrap();
    for options in [&[][..], &["--no-hints"]] {
        let ran = aff(&[&["prove", EXAMPLE, "--cert", cert], options].concat(), "");
        assert_eq!((ran.status, verdicts(&ran)), (0, vec!["agree: proved", "commute: proved", "padded: proved"]));
        let ran = aff(&["verify", EXAMPLE, cert], "");
        assert!(ran.status == 0 && ran.stdout.contains("padded: verified"), "{ran:?}");
    }
    assert_eq!(verdicts(&aff(&["prove", EXAMPLE, "--goal", "padded"], "")), ["padded: proved"]);
    assert_eq!(aff(&["check", EXAMPLE], "").stdout, format!("{EXAMPLE}: ok, 3 goals\n"));
}

#[test]
fn only_connectivity_matters() {
    let text = "gen f : 1 -> 1 gen s : 0 -> 0 gen t : 0 -> 0 let id2 = id * id
        rewrite slide : f * id ; sw ; f * id = sw ; f * f by refl
        rewrite scalars : s ; t == t * id0 * s by refl()
        rewrite cycle : sw * id ; id * sw = sw[1, 2, 0]
        rewrite undo : sw ; sw = id2
        rewrite not_cycle : sw * id ; id * sw = sw[2, 0, 1]
        rewrite only_shown : f ; f
        show undo";
    let ran = on_files(&["prove"], &[("main.chyp", text)]);
    assert_eq!(
        verdicts(&ran),
        ["slide: proved", "scalars: proved", "cycle: proved", "undo: proved", "not_cycle: refuted"]
    );
    assert!(ran.stdout.contains("line 6: the two terms are not the same diagram"), "{ran:?}");
}

#[test]
fn a_wrong_step_is_named_and_its_goal_is_not_used() {
    let text = "rewrite a : u * id * id ; m * id ; m\n = m by assoc\nrewrite b : m = u * id * id ; m * id ; m\n by -a";
    let ran = prove(text, &[]);
    assert_eq!((ran.status, verdicts(&ran)), (3, vec!["a: unknown", "b: unknown"]));
    assert!(ran.stdout.contains("line 6: no use of `assoc` on the term before gives this one"), "{ran:?}");
    assert!(ran.stdout.contains("line 7: `a` has not been proved"), "{ran:?}");
    assert_eq!(prove(text, &["--no-hints"]).status, 0);
}

#[test]
fn a_step_is_one_use_in_the_written_direction() {
    for (step, why) in [
        ("id * m ; m = m * id ; m by assoc", "`assoc` does not match"),
        ("u * (u * id ; m) ; m = id by unit", "no use of `unit`"),
        ("m = m by asoc", "no rule `asoc` before this; did you mean `assoc`?"),
        ("m = m by magic()", "no tactic `magic`"),
        ("m * id ; m = id * m ; m by simp(unit)", "`simp` does not make"),
    ] {
        let ran = prove(&format!("rewrite a : {step}"), &[]);
        assert!(ran.status == 3 && ran.stdout.contains("line 5: ") && ran.stdout.contains(why), "{ran:?}");
    }
}

#[test]
fn a_goal_uses_neither_itself_nor_a_later_rule() {
    for rule in ["a", "later"] {
        let text =
            format!("rewrite a : m = sw ; m by {rule}\nrule later : m = sw ; m\nrewrite b : sw ; m = m by -later");
        for options in [&[][..], &["--no-hints", "--timeout", "0.5"]] {
            assert_eq!(verdicts(&prove(&text, options)), ["a: unknown", "b: proved"]);
        }
    }
}

#[test]
fn simp_unfolds_definitions_unless_told_not_to() {
    let text = "def pad = u * id ; m
        rewrite a : pad ; pad = id by simp(unit)
        rewrite b : pad ; pad = id by simp(+nodefs, unit)
        rewrite c : pad ; pad = id by simp(+nodefs, pad_def, unit)
        rewrite e : pad * id ; m = m by simp(a, -assoc, unit)";
    assert_eq!(verdicts(&prove(text, &[])), ["a: proved", "b: unknown", "c: proved", "e: proved"]);
}

#[test]
fn a_hole_is_filled_with_a_term_that_reads_back() {
    let first = "sw[2, 0, 3, 1] ; m * u * id * id ; id * m * id ; m * id ; m";
    for tactic in ["assoc", "unit", "-unit", "simp(assoc, unit)", "refl"] {
        let ran = prove(&format!("rewrite a : {first} = ? by {tactic}"), &[]);
        let term = ran.stdout.lines().find_map(|line| line.strip_prefix("  line 5: ? is ")).expect(&ran.stdout);
        assert_eq!((ran.status, prove(&format!("rewrite a : {first} = {term} by {tactic}"), &[]).status), (0, 0));
    }
    // Of the three places for the unit, only one leads on.
    let ran = prove("rewrite a : m = ? by -unit = u * id * id ; id * sw ; m * id ; sw ; m", &[]);
    assert!(ran.status == 0 && ran.stdout.contains("? is "), "{ran:?}");
    for options in [&[][..], &["--no-hints"]] {
        let ran = prove("rewrite a : m = ? by assoc", options);
        assert!(ran.status == 3 && ran.stdout.contains("line 5: the hole cannot be filled"), "{ran:?}");
    }
}

#[test]
fn imports_have_namespaces_and_their_rewrites_are_checked() {
    let library = format!("{MONOID}rewrite good : u * u ; m = u by unit\nrewrite bad : m = sw ; m by assoc");
    let main = "gen f : 1 -> 1 gen j : 2 -> 1
        import algebra.monoid as M(m = f * id ; j)
        import algebra.monoid import algebra.monoid
        rewrite a : (M.u ; f) * M.u ; j = M.u by M.good
        rewrite b : m = sw ; m by bad";
    let ran = on_files(&["prove"], &[("main.chyp", main), ("algebra/monoid.chyp", &library)]);
    assert!(verdicts(&ran)[0] == "a: proved" && verdicts(&ran)[1] != "b: proved", "{ran:?}");
    assert!(ran.stdout.contains("`bad` has not been proved"), "{ran:?}");
}

#[test]
fn bad_input_is_located() {
    let doubling: String = (0..60).map(|n| format!("let a{} = a{n} ; a{n} ", n + 1)).collect();
    for (text, message) in [
        ("let a = m ; m", "do not match up"),
        ("let a = mm", "did you mean `m`?"),
        ("rule r : m = id", "this is 1 -> 1, but the left side is 2 -> 1"),
        ("rewrite r : m = u", "but the first term is 2 -> 1"),
        ("gen m : 1 -> 1", "the earlier `m` is 2 -> 1"),
        ("rule unit : id = id", "already a rule `unit`"),
        ("let a = sw[0, 0]", "not a permutation"),
        ("gen g : 1 -> 1 \"red\"", "six hexadecimal digits"),
        ("gen g : 99999999999999999999 -> 1", "limit of 100000 wires"),
        ("rewrit r : m", "did you mean `rewrite`?"),
        ("gen a : A -> A let b = m ; a", "a wire of type `u` goes into one of type `A`"),
        ("gen a : A^2 -> A rule r : a = id", "this is 1 -> 1, but the left side is A^2 -> A"),
        ("rule r : id[A] * id[B] = sw", "but the left side is A * B -> A * B"),
        ("let a = sw[A * B][0, 1, 2]", "permutes 3 wires, but has types for 2"),
        ("let a = rd[2 to 1, 1]", "`rd`"),
        ("theorem t : m = m proof simp() qed", "`apply`, `rewrite` or `qed`"),
        ("show nothing", "no rule `nothing`"),
        ("let a = (m", "the file ends"),
        ("import main", "form a cycle"),
        ("import missing", "cannot read"),
        (&format!("let a = {}", "(".repeat(10_000)), "nested more deeply"),
        (&format!("let a0 = u * id ; m {doubling}"), "boxes and wires"),
    ] {
        let ran = on_files(&["check"], &[("main.chyp", &format!("{MONOID}{text}"))]);
        assert!(ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains("main.chyp:5:"), "{ran:?}");
    }
}

#[test]
fn generators_are_drawn_in_their_colours() {
    let ran = aff(&["draw", EXAMPLE, "interchange"], "");
    for part in ["fillcolor=\"#d0e8ff\"", "fillcolor=\"#7a2048\"", "fontcolor=\"#ffffff\""] {
        assert!(ran.stdout.contains(part), "{ran:?}");
    }
}

#[test]
fn a_converse_is_a_goal_of_its_own() {
    assert_eq!(verdicts(&aff(&["prove", "tests/faults/converse.chyp", "--goal", "-r"], "")), ["-r: proved"]);
    assert_eq!(prove("rewrite -unit : m = m", &["--no-hints"]).status, 3);
    let ran = prove("rewrite -unit : u * id ; m = id by unit", &[]);
    assert!(
        ran.status == 3 && ran.stdout.contains("does not lead from the right side of `unit` to its left"),
        "{ran:?}"
    );
}

#[test]
fn wires_have_types_which_bare_wiring_takes_on() {
    let text = "gen act : u * A^3 -> A^3 gen point : None -> W gen both : W * A^3 -> 0 let pass = id * id
        rule acts : u * id ; act = id
        rewrite a : point * (u * id ; act) ; pass ; sw ; sw[A^3 * W] ; both = ? by acts = point * id[A^3] ; both
        rewrite b : id[A] * id[B] * id ; sw[2, 0, 1] = sw[A * B * u][2, 0, 1]
        rewrite not_c : id[A] * id = sw";
    assert_eq!(verdicts(&prove(text, &[])), ["a: proved", "b: proved", "not_c: refuted"]);
}

#[test]
fn a_theorem_is_proved_by_its_script_or_else_by_search() {
    let text = "let pad = u * id ; m
        theorem by_apply : pad ; pad = pad ; pad ; pad proof apply simp(unit) qed
        lemma by_rule : pad ; pad = pad proof apply unit qed
        proposition from_both_ends : pad ; pad = u * pad ; m
          proof rewrite LHS = pad by unit  rewrite RHS = pad by unit = LHS qed
        theorem bare : pad * pad ; m = m
        rewrite cites : m = pad * pad ; m by -bare";
    let ran = prove(text, &[]);
    assert!(ran.status == 0 && verdicts(&ran).len() == 5 && !ran.stdout.contains("line"), "{ran:?}");
    let ran = prove("theorem a : u * id ; m = id proof apply assoc qed theorem not_b : m = sw ; m proof qed", &[]);
    assert_eq!(verdicts(&ran), ["a: proved", "not_b: refuted"]);
    assert!(ran.stdout.contains("line 5: the hole cannot be filled: `assoc` does not match"), "{ran:?}");
}

#[test]
fn a_rewrite_that_ends_in_an_empty_hole_is_never_verified() {
    let goal = r#"{"goal": "a", "lemmas": [{"by": {"chain": []}}]}"#;
    let proof =
        format!(r#"{{"format": "aff-certificate", "version": 1, "types": [], "generators": [], "goals": [{goal}]}}"#);
    for (steps, status) in [("= ? by refl", 0), ("= ? by assoc", 1), ("= ? by assoc = ? by refl", 1)] {
        let text = format!("{MONOID}rewrite a : m {steps}");
        let ran = on_files(&["verify", "proof.json"], &[("main.chyp", &text), ("proof.json", &proof)]);
        assert!(ran.status == status && (status == 0 || ran.stdout.contains("states nothing")), "{ran:?}");
    }
}

#[test]
fn refl_is_a_rule_and_a_number_counts_wires() {
    assert_eq!(verdicts(&aff(&["prove", "tests/faults/refl.chyp"], "")), ["a: proved", "b: proved"]);
    assert_eq!(verdicts(&aff(&["prove", "tests/faults/sw_count.chyp"], "")), ["t: proved"]);
    let text = "show refl
        rewrite idle : m = m by simp(-refl)
        rewrite one : sw[0] = id
        rewrite cycle : sw[3][1, 2, 0] = sw * id ; id * sw
        rewrite not_same : sw[2] = id * id";
    assert_eq!(verdicts(&prove(text, &[])), ["idle: proved", "one: proved", "cycle: proved", "not_same: refuted"]);
    assert!(prove("let a = sw[3]", &[]).stderr.contains("permutes 2 wires, but has types for 3"));
}

#[test]
fn nodefs_unfolds_just_the_definitions_that_are_listed() {
    assert_eq!(verdicts(&aff(&["prove", "tests/faults/simp_nodefs.chyp"], "")), ["t: proved"]);
    let text = "gen f : 1 -> 1 gen g : 1 -> 1 def a = f ; f rule r : f ; f ; g = g
        rewrite unlisted : a ; g = g by simp(+nodefs, r)
        rewrite folded : a ; g = g by simp(+nodefs, -a_def, r)";
    assert_eq!(verdicts(&prove(text, &[])), ["unlisted: unknown", "folded: proved"]);
}
