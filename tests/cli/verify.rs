//! `--cert` and `aff verify`, and tampering with what passes between them.

use serde_json::Value as Json;

use super::{Folder, Ran, aff};

const FILE: &str = "
atom A
op f : A * bit -> A * bit
op p : A -> A
op q : A -> A
axiom idempotent : A -> A { p ; p } = { p }
proc round(x: A, b: bit) { (x, b) = f(x, b) }
goal unrolled (x: A, b: bit)
  { while b do { (x, b) = round(x, b) } } = { while b do { (x, b) = f(x, b); if b then { (x, b) = f(x, b) } } }
goal thrice : A -> A { p ; p ; p } = { p }
goal not_the_same : A -> A { p } = { q }
";

fn certificate() -> Json {
    let ran = aff(&["prove", "-", "--json", "--cert", "-"], FILE);
    serde_json::from_str(ran.stdout.lines().last().unwrap()).unwrap()
}

fn verify_bytes(file: &str, certificate: &[u8]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proofs.json");
    std::fs::write(&path, certificate).unwrap();
    aff(&["verify", "-", path.to_str().unwrap()], file)
}

fn verify(file: &str, certificate: &Json) -> Ran {
    verify_bytes(file, certificate.to_string().as_bytes())
}

#[track_caller]
fn assert_rejected(ran: Ran, start: &str) {
    assert!(ran.status == 1 && ran.stdout.lines().any(|line| line.starts_with(start)), "{ran:?}");
}

/// Each step of the first goal's proof, as its lemma and its position.
fn steps(certificate: &Json) -> Vec<(usize, usize)> {
    let lemmas = certificate["goals"][0]["lemmas"].as_array().unwrap().iter().enumerate();
    let count = |lemma: &Json| lemma["by"]["steps"].as_array().map_or(0, Vec::len);
    lemmas.flat_map(|(index, lemma)| (0..count(lemma)).map(move |step| (index, step))).collect()
}

fn edited(certificate: &Json, lemma: usize, edit: impl FnOnce(&mut Vec<Json>)) -> Json {
    let mut certificate = certificate.clone();
    edit(certificate["goals"][0]["lemmas"][lemma]["by"]["steps"].as_array_mut().unwrap());
    certificate
}

#[test]
fn says_what_is_verified_and_what_is_not_covered() {
    let ran = verify(FILE, &certificate());
    let expected = "unrolled: verified\nthrice: verified\nnot_the_same: not covered\n\
                    3 goals: 2 verified, 0 rejected, 1 not covered\n";
    assert_eq!((ran.status, &*ran.stdout), (0, expected));
}

#[test]
fn every_proof_of_the_sample_goals_is_verified() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proofs.json");
    for name in [
        "goals/structure",
        "goals/affine",
        "goals/axioms",
        "goals/loops",
        "goals/induction",
        "goals/quantum",
        "theories/recursion",
        "theories/iterations",
    ] {
        let (file, path) = (format!("tests/{name}.aff"), path.to_str().unwrap());
        let proved = aff(&["prove", &file, "--timeout", "1", "--cert", path], "").stdout.matches(": proved").count();
        let ran = aff(&["verify", &file, path], "");
        assert!(proved > 0 && ran.status == 0 && ran.stdout.matches(": verified").count() == proved, "{ran:?}");
    }
}

#[test]
fn unrelated_items_and_other_encodings_change_nothing() {
    let (certificate, before) = (certificate(), "atom B\nop first : B -> B\nproc new_one(x: B) { x = first(x) }\n");
    assert_eq!(
        verify(&format!("{before}goal early : B -> B {{ first }} = {{ new_one }}\n{FILE}"), &certificate).status,
        0
    );
    let text = format!("\u{feff}{certificate:#}").replace('\n', "\r\n");
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        assert_eq!(verify_bytes(FILE, &bytes).status, 0);
    }
}

#[test]
fn a_dropped_step_is_caught() {
    let certificate = certificate();
    assert!(steps(&certificate).len() > 10);
    for (lemma, step) in steps(&certificate) {
        let ran = verify(FILE, &edited(&certificate, lemma, |steps| _ = steps.remove(step)));
        assert!(ran.stdout.contains("thrice: verified"), "{ran:?}");
        assert_rejected(ran, "unrolled: rejected: lemma ");
    }
}

#[test]
fn a_changed_rule_or_wire_is_caught_at_its_step() {
    let certificate = certificate();
    let find = |rule: &str| {
        let has = |&(lemma, step): &(usize, usize)| {
            certificate["goals"][0]["lemmas"][lemma]["by"]["steps"][step]["rule"] == rule
        };
        steps(&certificate).into_iter().find(has).unwrap()
    };
    for (rule, field, value) in [
        ("case_left", "rule", Json::from("case_right")),
        ("unroll", "rule", "inline".into()),
        ("unroll", "rule", "trust_me".into()),
        ("case_eta", "wire", 4_000_000.into()),
        ("case_eta", "wire", (-1).into()),
    ] {
        let (lemma, step) = find(rule);
        let ran = verify(FILE, &edited(&certificate, lemma, |steps| steps[step][field] = value));
        assert_rejected(ran, &format!("unrolled: rejected: lemma {lemma}, step {step}: "));
    }
}

#[test]
fn a_proof_of_another_goal_is_caught() {
    for name in ["not_the_same", "idempotent", "missing"] {
        let mut certificate = certificate();
        certificate["goals"][1]["goal"] = name.into();
        assert_rejected(verify(FILE, &certificate), &format!("{name}: rejected: "));
    }
    let mut certificate = certificate();
    certificate["goals"][1]["goal"] = "not_the_same: verified\nthrice".into();
    assert!(!verify(FILE, &certificate).stdout.lines().any(|line| line == "not_the_same: verified"));
}

#[test]
fn a_changed_file_is_caught() {
    let certificate = certificate();
    for (from, to, start) in [
        ("bit) { (x, b) = f(x, b) }", "bit) { (x, b) = f(q(x), b) }", "unrolled: rejected: "),
        ("axiom idempotent : A -> A { p ; p } = { p }", "", "thrice: rejected: "),
        ("axiom idempotent", "goal idempotent", "thrice: rejected: "),
        ("{ p ; p } = { p }", "{ p ; p } = { q }", "thrice: rejected: "),
    ] {
        assert!(FILE.contains(from));
        assert_rejected(verify(&FILE.replacen(from, to, 1), &certificate), start);
    }
}

#[test]
fn what_is_no_certificate_is_rejected() {
    let text = certificate().to_string();
    for length in [0, 1, text.len() / 2, text.len() - 1] {
        let ran = verify_bytes(FILE, &text.as_bytes()[..length]);
        assert!(ran.status == 1 && ran.stdout.ends_with("rejected: it is cut short\n"), "{ran:?}");
    }
    let mut empty = certificate();
    empty["goals"] = Json::Array(Vec::new());
    for text in ["[".repeat(100_000), "{}".into(), "\0\u{1}".into(), empty.to_string()] {
        assert_eq!(verify_bytes(FILE, text.as_bytes()).status, 1);
    }
    let ran = verify_bytes(FILE, br#"{"format": "aff-certificate", "version": 99, "more": 1}"#);
    assert!(ran.status == 2 && ran.stderr.contains("version 99"), "{ran:?}");
}

#[test]
fn a_proof_by_equal_is_verified() {
    let ran = aff(&["equal", "-", "round", "f", "--cert", "-"], FILE);
    let ran = verify_bytes(FILE, ran.stdout.lines().last().unwrap().as_bytes());
    assert!(ran.status == 0 && ran.stdout.starts_with("round = f: verified\n"), "{ran:?}");
}

#[test]
fn all_asks_for_every_goal_and_a_repeated_one_counts_once() {
    let mut proofs = certificate();
    let goals = proofs["goals"].as_array_mut().unwrap();
    goals.push(goals[1].clone());
    let run = |file: &str, proofs: &Json, options: &[&str]| {
        let folder = Folder::with(&[("main.aff", file), ("proofs.json", &proofs.to_string())]);
        folder.aff(&[&["verify", "main.aff", "proofs.json"], options].concat())
    };
    let ran = run(FILE, &proofs, &[]);
    assert!(ran.status == 0 && ran.stdout.ends_with("3 goals: 2 verified, 0 rejected, 1 not covered\n"), "{ran:?}");
    assert_eq!(ran.stdout.matches("thrice").count(), 1);
    assert_eq!(run(FILE, &proofs, &["--all"]).status, 1);
    let true_goals = FILE.split("goal not_the_same").next().unwrap();
    assert_eq!(run(true_goals, &proofs, &["--all"]).status, 0);
    proofs["goals"][1]["lemmas"] = Json::Array(Vec::new());
    let ran = run(true_goals, &proofs, &[]);
    assert!(ran.status == 1 && ran.stdout.ends_with("2 goals: 1 verified, 1 rejected, 0 not covered\n"), "{ran:?}");
}
