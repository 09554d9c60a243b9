//! OpenQASM files and coins, from the command line.

use crate::{Folder, aff, verdicts};

const HEADER: &str = "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[2];\n";

fn circuits(files: &[(&str, &str)]) -> Folder {
    let texts = Vec::from_iter(files.iter().map(|file| format!("{HEADER}{}", file.1)));
    Folder::with(&Vec::from_iter(files.iter().zip(&texts).map(|(file, text)| (file.0, text.as_str()))))
}

#[test]
fn a_certificate_holds_only_for_its_circuits_and_their_start() {
    let folder = circuits(&[
        ("a.qasm", "rx(arccos(3/5)) q[1]; cx q[0], q[1]; rz(0.1) q[1];"),
        ("b.qasm", "rx(arccos(3/5)) q[1]; u1(0.1) q[1];"),
        ("c.qasm", "rx(arccos(3/5)) q[1]; u1(0.2) q[1];"),
    ]);
    assert_eq!(folder.aff(&["equal", "a.qasm", "b.qasm"]).status, 1);
    assert_eq!(folder.aff(&["equal", "a.qasm", "b.qasm", "--from-zero", "--cert", "proof.json"]).status, 0);
    assert_eq!(folder.aff(&["verify", "a.qasm", "b.qasm", "proof.json", "--from-zero"]).status, 0);
    assert_eq!(folder.aff(&["verify", "a.qasm", "b.qasm", "proof.json"]).status, 1);
    std::fs::copy(folder.0.path().join("c.qasm"), folder.0.path().join("b.qasm")).unwrap();
    assert_eq!(folder.aff(&["verify", "a.qasm", "b.qasm", "proof.json", "--from-zero"]).status, 1);
}

#[test]
fn a_decimal_is_a_multiple_of_pi_only_to_the_precision_of_a_float() {
    let folder =
        circuits(&[("t.qasm", "t q;"), ("full.qasm", "rz(0.7853981633974483) q;"), ("cut.qasm", "rz(0.78539816) q;")]);
    let [full, cut] = ["full.qasm", "cut.qasm"].map(|file| folder.aff(&["equal", "t.qasm", file]));
    assert!(full.stdout.contains("proved") && full.stderr.is_empty(), "{full:?}");
    assert!(!cut.stdout.contains("proved") && !cut.stdout.contains("refuted"), "{cut:?}");
}

#[test]
fn every_command_takes_a_circuit_with_no_name() {
    let folder = circuits(&[("a.qasm", "creg c[2]; h q[0]; measure q[0] -> c[0]; if (c == 1) x q[1];")]);
    for command in ["check", "run", "draw", "denote", "simplify"] {
        let ran = folder.aff(&[command, "a.qasm"]);
        assert!(ran.status == 0 && !ran.stdout.is_empty(), "{command}: {ran:?}");
    }
    assert!(folder.aff(&["run", "a.qasm"]).stdout.contains("1/2: q0 = one, q1 = one, c0 = tt, c1 = ff"));
}

#[test]
fn a_circuit_is_imported_as_a_procedure() {
    let goal = "import \"exchange.qasm\"
        goal wires (a: qbit, b: qbit) { (a, b) = exchange(a, b) } = { (a, b) = (b, a) }";
    let exchange = format!("{HEADER}cx q[0], q[1]; cx q[1], q[0]; cx q[0], q[1];");
    let folder = Folder::with(&[("goal.aff", goal), ("exchange.qasm", &exchange)]);
    assert_eq!(verdicts(&folder.aff(&["prove", "goal.aff"])), ["wires: proved"]);
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let text = format!("{HEADER}// caf\u{e9}\nh q[0];\n");
    let folder = Folder::with(&[("plain.qasm", &text)]);
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace("h q", "h\u{a0}q").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
    ] {
        std::fs::write(folder.0.path().join("other.qasm"), bytes).unwrap();
        assert_eq!(folder.aff(&["equal", "plain.qasm", "other.qasm"]).status, 0);
    }
}

#[test]
fn a_wide_counterexample_is_short_and_has_few_ones() {
    let ladder: String = (0..39).map(|at| format!("cx q[{at}], q[{}];", at + 1)).collect();
    let [good, bad] = ["", "ccx q[3], q[17], q[30];"].map(|fault| format!("qreg q[40]; {fault} {ladder}"));
    let ran = Folder::with(&[("good.qasm", &good), ("bad.qasm", &bad)]).aff(&["equal", "good.qasm", "bad.qasm"]);
    let input = ran.stdout.lines().find(|line| line.contains("input:")).unwrap();
    assert_eq!((ran.status, input.matches("one").count()), (1, 2), "{ran:?}");
    assert!(ran.stdout.len() < 2_000, "{ran:?}");
}

#[test]
fn coins_have_exact_weights() {
    let file = "import probability
        goal both () -> (c: bit) { a = flip[1/2](); if a then { c = flip[0.5]() } else { c = ff }; discard a }
          = { c = flip[1/4]() }
        goal nearly () -> (c: bit) { c = flip[1/3]() } = { c = flip[0.333333333333333333333]() }
        goal ends () -> () { b = tt; while b do { discard b; b = flip[0.99]() }; discard b } = { skip }";
    assert_eq!(verdicts(&aff(&["prove", "-"], file)), ["both: proved", "nearly: refuted", "ends: proved"]);
    assert_eq!(aff(&["check", "-"], "import probability proc f() -> (c: bit) { c = flip[3/2]() }").status, 2);
}

/// The first line of each `NAME.a.qasm` says how it compares with `NAME.b.qasm`.
#[test]
fn files_that_were_once_misread_get_the_right_verdict() {
    for (name, expected) in [
        ("bit_cast", "refuted"),
        ("division_float", "refuted"),
        ("empty_slice", "this slice is empty"),
        ("float32", "proved"),
        ("float_compare", "how floats are rounded"),
        ("int_parameter", "an assignment to anything but variable bits"),
        ("phase_register", "controlled `gphase`"),
        ("ret_div", "proved"),
        ("self_concat", "a part of itself"),
        ("unsigned", "overflows its type"),
    ] {
        let [a, b] = ["a", "b"].map(|side| format!("tests/faults/qasm/{name}.{side}.qasm"));
        let ran = aff(&["equal", &a, &b], "");
        let said = if ran.status == 2 { &ran.stderr } else { verdicts(&ran)[0] };
        assert!(said.contains(expected), "{name}: {ran:?}");
    }
}

/// The trace of this pair has thousands of terms. Squaring it without watching the budget takes minutes.
#[test]
fn a_long_trace_is_given_up_at_the_time_limit() {
    let [a, b] = ["a", "b"].map(|side| format!("tests/faults/qasm/overrun.{side}.qasm"));
    let ran = aff(&["equal", &a, &b, "--timeout", "0.5"], "");
    assert_eq!(ran.status, 3, "{ran:?}");
}

#[test]
fn an_include_of_version_two_may_be_in_either_place_but_not_differ() {
    let status = |version: &str, libraries: &[(&str, &str)]| {
        let main = format!("OPENQASM {version}; include \"g.inc\"; qreg q[1]; g q;");
        let folder = Folder::with(&[&[("in/a.qasm", &*main), ("x.qasm", "qubit q; x q;")], libraries].concat());
        let ran = folder.aff(&["equal", "in/a.qasm", "x.qasm"]);
        (ran.status, ran.stderr.contains("could be"))
    };
    let [x, z] = ["gate g a { x a; }", "gate g a { z a; }"];
    assert_eq!(status("2.0", &[("g.inc", x)]), (0, false));
    assert_eq!(status("2.0", &[("in/g.inc", x)]), (0, false));
    assert_eq!(status("2.0", &[("g.inc", x), ("in/g.inc", x)]), (0, false));
    assert_eq!(status("2.0", &[("g.inc", z), ("in/g.inc", x)]), (2, true));
    assert_eq!(status("3.0", &[("g.inc", z), ("in/g.inc", x)]), (0, false));
    assert_eq!(status("3.0", &[("in/g.inc", &format!("OPENQASM 2.0; {x}"))]), (2, false));
}

#[test]
fn an_opaque_gate_is_never_replaced_by_what_is_not_unitary() {
    let [a, b] = ["a", "b"].map(|side| format!("tests/faults/qasm/opaque_unitary.{side}.qasm"));
    assert_eq!(aff(&["equal", &a, &b, "--timeout", "0.5"], "").status, 3);
    let start = "opaque g(t) a; reset q; h q[0]; cx q[0], q[1]; reset q[1];";
    let [applied, flipped] = ["g(1) q[0];", "x q[1];"].map(|last| format!("{start} {last}"));
    let folder = circuits(&[("start.qasm", start), ("applied.qasm", &applied), ("flipped.qasm", &flipped)]);
    assert_eq!(folder.aff(&["equal", "start.qasm", "applied.qasm", "--timeout", "0.5"]).status, 3);
    assert_eq!(folder.aff(&["equal", "start.qasm", "flipped.qasm"]).status, 1);
}
