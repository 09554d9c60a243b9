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

/// What `aff equal` says of two circuits.
fn compared(circuits: [&str; 2], options: &[&str]) -> crate::Ran {
    let folder = Folder::with(&[("a.qasm", circuits[0]), ("b.qasm", circuits[1])]);
    let ran = folder.aff(&[&["equal", "a.qasm", "b.qasm", "--cert", "c.json"], options].concat());
    if ran.status == 0 {
        let verified = folder.aff(
            &[&["verify", "a.qasm", "b.qasm", "c.json"], options.strip_prefix(&["--json"]).unwrap_or(options)].concat(),
        );
        assert_eq!(verified.status, 0, "{verified:?}");
    }
    ran
}

#[test]
fn resynthesised_rotations_are_bounded_by_their_matrices() {
    // The product of rx(1) and ry(1), in Euler's angles.
    let (sin, cos) = 0.5_f64.sin_cos();
    let theta = 2.0 * (cos.powi(4) + sin.powi(4)).sqrt().acos();
    let [sum, difference] = [-2.0 * (sin * sin).atan2(cos * cos), -std::f64::consts::FRAC_PI_2];
    let merged = format!("rz({}) q; ry({theta}) q; rz({}) q;", (sum - difference) / 2.0, (sum + difference) / 2.0);
    for end in ["", "bit c = measure q; if (c) h q;"] {
        let [a, b] = ["rx(1.0) q; ry(1.0) q;", &merged].map(|gates| format!("qubit q; {gates} {end}"));
        let ran = compared([&a, &b], &["--json"]);
        assert!(ran.stdout.contains(r#""verdict":"within""#) && ran.stdout.contains(r#"["matrices"]"#), "{ran:?}");
        assert_eq!(compared([&a, &b.replace("qubit q;", "qubit q; rz(0.0001) q;")], &[]).status, 1);
    }
}

#[test]
fn a_certificate_cannot_claim_that_matrices_are_near() {
    let claim = r#"{"format":"aff-certificate","version":3,"types":[],"generators":[],"goals":[{"goal":"a = b","within":"matrices","lemmas":[]}]}"#;
    for (first, second, status) in [
        ("qubit q; h q; h q;", "qubit q;", 0),
        ("qubit q; z q;", "qubit q;", 1),
        ("qubit q; measure q;", "qubit q;", 1),
        ("qubit q; reset q;", "qubit q; measure q;", 1),
        ("input float t; qubit q; rz(t) q;", "qubit q;", 1),
        ("qubit q; rz(sin(10**17 + 1)) q;", "qubit q; rz(sin(10**17)) q;", 1),
    ] {
        let folder = Folder::with(&[("a.qasm", first), ("b.qasm", second), ("c.json", claim)]);
        let ran = folder.aff(&["verify", "a.qasm", "b.qasm", "c.json", "--tolerance", "0.1"]);
        assert!(ran.status == status && ran.stdout.starts_with("a = b: "), "{first} {ran:?}");
    }
}

#[test]
fn layouts_say_where_the_qubits_enter_and_leave() {
    let pair = ["qubit[2] q; t q[0]; cx q[0], q[1];", "qubit[3] q; t q[2]; swap q[1], q[2]; cx q[1], q[0];"];
    let with = |initial, last| compared(pair, &["--initial-layout", initial, "--final-layout", last]);
    assert_eq!([with("2,0", "1,0"), with("2,0", "2,0"), with("0,2", "1,0")].map(|ran| ran.status), [0, 1, 1]);
    for (layout, message) in [("2", "has 1 place"), ("2,2", "twice"), ("3,0", "has the place 3")] {
        assert!(with(layout, "1,0").stderr.contains(message));
    }
    assert!(compared(pair, &[]).stderr.contains("--initial-layout"));
}

#[test]
fn circuits_that_differ_only_in_where_their_qubits_end_are_told_so() {
    let pair = [
        "qubit[2] q; bit c; h q[0]; c = measure q[0];",
        "qubit[2] q; bit c; swap q[0], q[1]; h q[1]; c = measure q[1];",
    ];
    let ran = compared(pair, &[]);
    assert!(ran.status == 1 && ran.stdout.contains("`--final-layout 1,0`"), "{ran:?}");
    assert_eq!([&["--final-layout", "1,0"][..], &["--bits-only"]].map(|it| compared(pair, it).status), [0, 0]);
    assert!(!compared([pair[0], &pair[1].replace("h q", "x q")], &[]).stdout.contains("layout"));
    let narrow = "qubit q; bit c; h q; c = measure q;";
    assert_eq!(
        [&["--bits-only"][..], &["--bits-only", "--from-zero"]].map(|it| compared([narrow, pair[1]], it).status),
        [2, 0]
    );
}

#[test]
fn what_compilers_write_is_read() {
    for (first, second, status) in [
        ("qubit[3] q; cx q[2], q[0];", "cx $2, $0;", 0),
        ("qubit[3] q; cx q[0], q[2];", "cx $2, $0;", 1),
        ("qubit q; s q;", "qubit q;; delay[100dt] q; box[2 * 1ms] { pow(2) @ t q; }\n#pragma any; x q;", 0),
        ("qubit[2] q; cs q[0], q[1];", "qubit[2] q;\n@note x q;\npow(-2) @ inv @ ctrl @ t q[0], q[1];", 0),
        ("qubit q; bit c = measure q;", "qubit q; bit d = measure q; output bit c; c = d;", 0),
        (
            "input float a; input float b; qubit q; rz(a) q; rx(2 * b) q;",
            "input float b; input float a; qubit q; rz(a) q; rx(b) q; rx(b) q;",
            0,
        ),
        ("input float a; input float b; qubit q; rz(a) q;", "input float b; input float a; qubit q; rz(b) q;", 1),
        ("qubit[2] q; sx q[0]; cx q[0], q[1]; sdg q[1];", "qubit[2] q; v q[0]; cnot q[0], q[1]; si q[1];", 0),
        (
            "qubit[2] q; ry(1) q[0]; rzz(pi / 2) q[0], q[1];",
            "include \"hqslib1.inc\"; qreg q[2]; U1q(1, pi / 2) q[0]; ZZ q[0], q[1];",
            0,
        ),
        (
            "qubit q; h q;",
            "OPENQASM 2.0; opaque delay(t) a; opaque delay_7(t) a; qreg q[1]; delay(3) q; h q; delay_7(1) q;",
            0,
        ),
        (
            "qubit[2] q; bit[2] c = measure q; if (c == 0 || c == 3) { x q[0]; } else if (c == 1) { h q[1]; } else { h q[0]; } c = \"01\";",
            "qubit[2] q; bit[2] c = measure q; int n; n = c; c = \"01\"; switch (n) { case 0, 3 { x q[0]; } case 1 { h q[1]; } default { h q[0]; } }",
            0,
        ),
        (
            "qubit q; bit c; h q; c = measure q; if (!c) { t q; h q; c = measure q; if (!c) t q; }",
            "qubit q; bit c; for int i in [0:1] { h q; c = measure q; if (c) { break; } t q; }",
            0,
        ),
        (
            "qubit q; bit c; h q; c = measure q; if (!c) { x q; } h q; c = measure q; if (!c) x q;",
            "qubit q; bit c; for int i in [0:1] { h q; c = measure q; if (c) { continue; } x q; }",
            0,
        ),
        (
            "qubit q; bit c; reset q; x q; c = 1;",
            "qubit q; bit c; while (true) { reset q; h q; c = measure q; if (c) break; }",
            0,
        ),
        ("qubit q; z q; x q;", "qubit q; rz(mod(5 * pi, 2 * pi)) q; for int i in [1:3] { if (i in {0, 3}) x q; }", 0),
        ("qubit q; s q;", "qubit q; const float f = -2.5; rz(-int[8](f) * pi / 4) q;", 0),
        ("qubit q; bit[2] c; c[1] = measure q;", "qubit q; bit[2] c; c[0] = measure q; c <<= 1;", 0),
        (
            "qubit q; bit c = measure q;",
            "OPENQASM 2.0; opaque delay(t) a; qreg q[1]; creg c[1]; measure q -> c; if (c == 1) delay(3) q;",
            0,
        ),
        ("input float a; qubit q; rz(a) q;", "input float b; qubit q; rz(b) q;", 1),
    ] {
        let ran = compared([first, second], &[]);
        assert_eq!(ran.status, status, "{second} {ran:?}");
    }
}

/// A chain of 40 qubits, with a line for each gate. `turn` gives the rotations of each qubit.
fn chain(turn: impl Fn(usize) -> String) -> String {
    let links = String::from_iter((0..39).map(|at| format!("{}\ncx q[{at}], q[{}];\n", turn(at), at + 1)));
    format!("qubit[40] q; bit[40] c;\n{links}c = measure q;")
}

#[test]
fn wide_circuits_are_bounded_window_by_window() {
    let (sin, cos) = 0.5_f64.sin_cos();
    let theta = 2.0 * (cos.powi(4) + sin.powi(4)).sqrt().acos();
    let [sum, difference] = [-2.0 * (sin * sin).atan2(cos * cos), -std::f64::consts::FRAC_PI_2];
    let first = chain(|at| format!("rx(1.0) q[{at}]; ry(1.0) q[{at}];"));
    let second =
        chain(|at| format!("u3({theta}, {}, {}) q[{at}];", (sum + difference) / 2.0, (sum - difference) / 2.0));
    let folder = Folder::with(&[
        ("a.qasm", &first),
        ("b.qasm", &second),
        ("c.qasm", &second.replace("cx q[7], q[8]", "cy q[7], q[8]")),
    ]);
    assert!(verdicts(&folder.aff(&["equal", "a.qasm", "b.qasm", "--cert", "c.json"]))[0].contains("within"));
    let written = std::fs::read_to_string(folder.0.path().join("c.json")).unwrap();
    assert_eq!(folder.aff(&["verify", "a.qasm", "b.qasm", "c.json"]).status, 0);
    let forged = |edit: &dyn Fn(&mut Json)| {
        let mut certificate: Json = serde_json::from_str(&written).unwrap();
        edit(&mut certificate["goals"][0]["within"]["windows"]);
        std::fs::write(folder.0.path().join("d.json"), certificate.to_string()).unwrap();
        folder.aff(&["verify", "a.qasm", "b.qasm", "d.json"]).status
    };
    assert_eq!(forged(&|plan| plan["steps"] = json!([])), 1);
    assert_eq!(forged(&|plan| plan["steps"][0] = json!({"split": 1_000_000})), 1);
    assert_eq!(forged(&|plan| plan["lines"].as_array_mut().unwrap().swap(0, 1)), 1);
    std::fs::copy(folder.0.path().join("c.qasm"), folder.0.path().join("b.qasm")).unwrap();
    assert_eq!(folder.aff(&["verify", "a.qasm", "b.qasm", "c.json", "--tolerance", "0.5"]).status, 1);
}

#[test]
fn the_first_window_that_fails_is_given_by_its_lines() {
    let first = chain(|at| format!("h q[{at}];"));
    let ran = compared([&first, &first.replace("h q[5];", "x q[5];")], &[]);
    let place = "where: the gates first fail to match in lines 12 to 14 of a.qasm, and lines 12 to 14 of b.qasm";
    assert!(ran.status == 1 && ran.stdout.contains(place), "{ran:?}");
}

#[test]
fn a_counterexample_with_an_input_replays() {
    let folder =
        Folder::with(&[("a.qasm", "input float t; qubit q; rz(t) q;"), ("b.qasm", "input float t; qubit q; rx(t) q;")]);
    let ran = folder.aff(&["equal", "a.qasm", "b.qasm"]);
    let commands = ran.stdout.lines().filter_map(|line| line.strip_prefix("  replay: aff "));
    let runs = Vec::from_iter(commands.map(|command| folder.aff(&Vec::from_iter(command.split(' ')))));
    assert!(runs.iter().all(|run| run.status == 0) && runs[0].stdout != runs[1].stdout, "{ran:?} {runs:?}");
}

#[test]
fn a_certificate_of_version_2_is_checked_with_its_delays_opaque() {
    let [a, b] =
        ["h q; h q;", ""].map(|gates| format!("OPENQASM 2.0; opaque delay(t) a; qreg q[1]; {gates} delay(3) q;"));
    let folder = Folder::with(&[("a.qasm", &a), ("b.qasm", &b), ("c.json", include_str!("delays.json"))]);
    assert_eq!(verdicts(&folder.aff(&["verify", "a.qasm", "b.qasm", "c.json"]))[0], "a = b: verified");
}
