//! The verdict `within`, and `--tolerance`.

use serde_json::{Value as Json, json};

use crate::{Folder, verdicts};

fn pair(a: &str, b: &str) -> Folder {
    let [a, b] = [a, b].map(|gates| format!("OPENQASM 3.0; qubit[2] q; {gates}"));
    Folder::with(&[("a.qasm", &a), ("b.qasm", &b)])
}

/// The status, the verdict and the distance that `aff equal` gives.
fn equal(folder: &Folder, options: &[&str]) -> (i32, String, Option<f64>) {
    let ran = folder.aff(&[&["equal", "a.qasm", "b.qasm", "--json", "--timeout", "120"], options].concat());
    let row: Json = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
    (ran.status, row["verdict"].as_str().unwrap().into(), row["distance"].as_f64())
}

#[test]
fn many_small_angles_add_up() {
    let folder = pair("for int i in [1:100000] { rx(9e-8) q[0]; }", "");
    let ran = folder.aff(&["equal", "a.qasm", "b.qasm", "--timeout", "1"]);
    assert!([1, 3].contains(&ran.status), "{ran:?}");
    let folder = pair("for int i in [1:1000] { rx(9e-8) q[0]; }", "");
    assert!([1, 3].contains(&equal(&folder, &[]).0));
    assert_eq!(equal(&folder, &["--tolerance", "9e-5", "--cert", "proof.json"]), (0, "within".into(), Some(9e-5)));
    let verify = |options: &[&str]| folder.aff(&[&["verify", "a.qasm", "b.qasm", "proof.json"], options].concat());
    assert_eq!(verdicts(&verify(&["--tolerance", "1e-4"]))[0], "a = b: within 9e-5");
    for options in [&[][..], &["--tolerance", "8.9e-5"], &["--tolerance", "0"]] {
        let ran = verify(options);
        assert!(ran.status == 1 && ran.stdout.contains("rejected: it bounds the distance only by 9e-5"), "{ran:?}");
    }
}

fn moved_to_zero(angle: &str) -> Json {
    let within = json!({ "moves": { "mark": 0, "angles": [[[["one", angle]], []]] } });
    let goals = json!([{ "goal": "a = b", "within": within, "lemmas": [{ "by": "evaluation" }] }]);
    json!({ "format": "aff-certificate", "version": 3, "types": [], "generators": [], "goals": goals })
}

#[test]
fn a_certificate_cannot_move_an_angle_in_a_loop() {
    let folder =
        pair("bit c = 1; while (c) { rx(1e-9) q[0]; reset q[1]; h q[1]; c = measure q[1]; }", "bit c; reset q[1];");
    std::fs::write(folder.0.path().join("proof.json"), moved_to_zero("1/1000000000").to_string()).unwrap();
    let ran = folder.aff(&["verify", "a.qasm", "b.qasm", "proof.json"]);
    assert!(ran.status == 1 && ran.stdout.contains("its moves have no bound"), "{ran:?}");
}

#[test]
fn the_tolerance_parts_within_from_refuted() {
    let folder = pair("rz(pi/4 + 1/1000.0) q[0];", "t q[0];");
    assert_eq!(equal(&folder, &[]).0, 1);
    assert_eq!(equal(&folder, &["--tolerance", "1e-4"]).0, 1);
    assert_eq!(equal(&folder, &["--tolerance", "1e-3"]), (0, "within".into(), Some(1e-3)));
    // These are 1e-3 apart, which no small move shows.
    let folder =
        pair("rx(0.7) q[0]; rz(pi/4) q[0]; rx(0.001) q[0];", "rx(0.3) q[0]; rx(0.21) q[0]; rx(0.19) q[0]; t q[0];");
    assert_eq!(equal(&folder, &[]).0, 1);
    assert_ne!(equal(&folder, &["--tolerance", "1.1e-3"]).0, 1);
    let folder = pair("rz(0.78539816) q[0];", "t q[0];");
    assert_eq!(equal(&folder, &[]).1, "within");
    assert_eq!(equal(&folder, &["--tolerance", "0"]).0, 1);
    for bad in ["-1", "nan", "inf", "small"] {
        assert_eq!(folder.aff(&["equal", "a.qasm", "b.qasm", "--tolerance", bad]).status, 2);
    }
}

#[test]
fn exact_angles_are_not_moved_by_default() {
    let folder = pair("rz(pi / 1073741824) q[0];", "");
    assert_ne!(equal(&folder, &[]).0, 0);
    assert_eq!(equal(&folder, &["--tolerance", "1e-6"]).1, "within");
    let folder = pair("rz(1.5707963267948966) q[0]; rz(0.1) q[1]; rz(0.2) q[1];", "s q[0]; rz(0.3) q[1];");
    assert_eq!(equal(&folder, &["--tolerance", "1e-6"]), (0, "proved".into(), None));
}

#[test]
fn a_controlled_rotation_is_bounded_as_a_whole() {
    // The eigenvalues are 1 and exp(±iδ/2), so the distance is just under δ.
    let (_, _, bound) = equal(&pair("crz(0.5001) q[0], q[1];", "crz(0.5) q[0], q[1];"), &["--tolerance", "1e-3"]);
    assert!(bound.is_some_and(|bound| (1e-4..=1.5e-4).contains(&bound)), "{bound:?}");
    // A whole turn is -1, which a control shows.
    assert_eq!(equal(&pair("crz(6.2831853) q[0], q[1];", ""), &[]).0, 1);
    assert_eq!(equal(&pair("crz(6.2831853) q[0], q[1];", "z q[0];"), &[]).1, "within");
}

#[test]
fn a_bound_is_no_lemma() {
    let goals = "import \"near.qasm\"
        goal one : qbit -> qbit { near } = { T }
        goal again : qbit -> qbit { near } = { T } by one
        goal four : qbit -> qbit { near ; near ; near ; near } = { Z }";
    let folder = Folder::with(&[("goals.aff", goals), ("near.qasm", "qubit q; rz(0.7853985) q;")]);
    let ran = folder.aff(&["prove", "goals.aff", "--cert", "proof.json", "--explain", "--html", "page.html"]);
    let lines = verdicts(&ran);
    assert_eq!(lines[..2], ["one: within 3.37e-7", "again: within 3.37e-7"], "{ran:?}");
    assert!(ran.status != 0 && ran.stdout.contains("0 proved, 2 within") && ran.stdout.contains(" to pi/4"), "{ran:?}");
    let path = folder.0.path().join("proof.json");
    let mut certificate: Json = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    certificate["goals"][1] = json!({ "goal": "again", "lemmas": [{ "by": { "claim": { "name": "one" } } }] });
    std::fs::write(&path, certificate.to_string()).unwrap();
    let ran = folder.aff(&["verify", "goals.aff", "proof.json"]);
    assert!(ran.status == 1 && ran.stdout.contains("again: rejected: lemma 0: it uses `one`"), "{ran:?}");
}

#[test]
fn a_quantum_run_keeps_its_limits() {
    let qubits = Vec::from_iter((0..20).map(|at| format!("q{at}: qbit"))).join(", ");
    let file = format!("import quantum proc wide({qubits}) {{ q0 = H(q0) }}");
    let folder = Folder::with(&[("wide.aff", &file), ("wide.qasm", "qubit[19] q; bit[19] c; h q; c = measure q;")]);
    let inputs = Vec::from_iter((0..20).map(|at| format!("q{at}=plus")));
    let wide = Vec::from_iter(["run", "wide.aff", "wide"].into_iter().chain(inputs.iter().map(String::as_str)));
    for run in [&wide[..], &["run", "wide.qasm"]] {
        for (limit, why) in [(["--timeout", "0.05"], "time limit"), (["--memory", "40"], "memory budget")] {
            let ran = folder.aff(&[run, &limit].concat());
            assert!(ran.status == 3 && ran.stderr.contains(why), "{ran:?}");
        }
    }
}
