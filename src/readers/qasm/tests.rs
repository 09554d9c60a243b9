use std::path::Path;
use std::sync::Arc;

use super::Start;
use crate::budget::Budget;
use crate::language::core::{Number, Program, Value, ValueKind, ratio};
use crate::language::diagram::{Style, Theory};
use crate::language::source::{Diagnostic, Source};
use crate::readers::syntax::listing::Instruction;
use crate::readers::typing::{load_circuits, pose_pair};
use crate::search::prover::{Prover, Verdict};
use crate::search::refuter::{Trail, from_trail};

fn load(texts: &[&str]) -> Result<Program, Diagnostic> {
    let sources = Vec::from_iter(texts.iter().map(|text| Source::new("c.qasm", text)));
    load_circuits(&Vec::from_iter(sources.iter().map(|source| (source, Path::new("c.qasm")))), Start::Inputs)
}

/// Whether two programs with a common beginning are equal, if that is settled.
fn equal(start: &str, left: &str, right: &str) -> Option<bool> {
    let texts = [left, right].map(|text| format!("{start}\n{text}"));
    let mut program = load(&[&texts[0], &texts[1]]).unwrap_or_else(|error| panic!("{}", error.render(false)));
    let goal = pose_pair(&mut program, ["c", "c'"]).unwrap();
    match Prover::new(Arc::new(program)).decide(goal, &Budget::lasting(std::time::Duration::from_secs(60))).unwrap() {
        Verdict::Proved(_) => Some(true),
        Verdict::Refuted(_) => Some(false),
        Verdict::Unknown(..) => None,
    }
}

const QUBITS: &str = "OPENQASM 3; include \"stdgates.inc\"; qubit a; qubit b; qubit c; qubit d; qubit e;";

#[track_caller]
fn assert_all(start: &str, expected: Option<bool>, pairs: &[(&str, &str)]) {
    for (left, right) in pairs {
        assert_eq!(equal(start, left, right), expected, "{left}\nagainst\n{right}");
    }
}

/// A control shows the global phase too.
#[test]
fn the_standard_gates_have_the_matrices_of_the_specification() {
    for (gate, definition) in [
        ("x a", "U(pi, 0, pi) a; gphase(-pi/2);"),
        ("y a", "U(pi, pi/2, pi/2) a; gphase(-pi/2);"),
        ("h a", "U(pi/2, 0, pi) a; gphase(-pi/4);"),
        ("p(1) a", "ctrl @ gphase(1) a;"),
        ("p(1) a", "U(0, 0, 1) a;"),
        ("rx(1) a", "U(1, -pi/2, pi/2) a; gphase(-0.5);"),
        ("ry(1) a", "U(1, 0, 0) a; gphase(-0.5);"),
        ("rz(1) a", "gphase(-0.5); U(0, 0, 1) a;"),
        ("u2(1, 2) a", "gphase(-(3 + pi/2)/2); U(pi/2, 1, 2) a;"),
        ("u3(1, 2, 4) a", "gphase(-3.5); U(1, 2, 4) a;"),
        ("sx a", "h a; s a; h a;"),
        ("sxdg a", "inv @ sx a;"),
        ("t a", "inv @ tdg a;"),
        ("swap a, b", "cx a, b; cx b, a; cx a, b;"),
        ("cu(1, 2, 4, 8) a, b", "p(7.5) a; ctrl @ U(1, 2, 4) a, b;"),
        ("cu3(1, 2, 4) a, b", "cu(1, 2, 4, 0) a, b;"),
        ("rzz(1) a, b", "crz(-2) a, b; rz(1) b;"),
        ("rxx(1) a, b", "h a; h b; rzz(1) a, b; h a; h b;"),
    ] {
        let [left, right] =
            [&format!("{gate};"), definition].map(|body| format!("gate g a, b {{ {body} }} ctrl @ g c, a, b;"));
        assert_all(QUBITS, Some(true), &[(&left, &right)]);
    }
}

#[test]
fn modifiers_compose() {
    let pairs = [
        ("negctrl @ ctrl @ x a, b, c;", "x a; ccx a, b, c; x a;"),
        ("ctrl(4) @ x a, b, c, d, e;", "h e; ctrl(3) @ cz e, d, c, b, a; h e;"),
        ("c3sqrtx a, b, c, d; c3sqrtx a, b, c, d;", "c3x a, b, c, d;"),
        ("gate g(t) a, b { h a; crx(t) a, b; s b; } g(1) a, b; inv @ g(1) a, b;", ""),
        ("rccx a, b, c; cz c, d; inv @ rccx a, b, c;", "ccx a, b, c; cz c, d; ccx a, b, c;"),
        ("gate sx a { z a; } sx a;", "z a;"),
        ("gate g a { sx a; } gate sx a { g a; g a; } sx a;", "x a;"),
    ];
    assert_all(QUBITS, Some(true), &pairs);
    assert_all(QUBITS, Some(false), &[("crz(1) a, b;", "cp(1) a, b;"), ("rccx a, b, c;", "ccx a, b, c;")]);
}

#[test]
fn version_two_has_registers_powers_and_tests() {
    let start = "OPENQASM 2.0; include \"qelib1.inc\"; qreg in[2]; qreg bit[2]; creg c[2];";
    let pairs = [
        ("cx in, bit; barrier in, bit[0];", "CX in[0], bit[0]; CX in[1], bit[1];"),
        ("cx in[0], bit;", "cx in[0], bit[0]; cx in[0], bit[1];"),
        ("u1(-2^2 * pi / 2^3^1) in[0];", "sdg in[0];"),
        ("measure in -> c; if (c == 2) x bit[0];", "x in[0]; ccx in[0], in[1], bit[0]; x in[0]; measure in -> c;"),
        ("measure in -> c; if (c == 4) x bit[0];", "measure in -> c; measure in -> c;"),
        ("h in; reset in;", "reset in;"),
        ("opaque g(t) a; g(1) in[0]; x bit;", "opaque g(u) b; x bit; g(1) in[0];"),
    ];
    assert_all(start, Some(true), &pairs);
    assert_all(start, Some(false), &[("measure in[0] -> c[0];", "measure in[0] -> c[1];")]);
}

#[test]
fn version_three_has_loops_slices_and_subroutines() {
    let start = "qubit[4] q; bit[2] c;";
    let pairs = [
        ("for int i in [3:-2:0] { cx q[i], q[i - 1]; }", "cx q[3], q[2]; cx q[1], q[0];"),
        ("for i in {0, -1} x q[i]; for i in [1:0] x q;", "let ends = q[0] ++ q[3:]; x ends;"),
        ("const uint[3] n = 5; for i in [0:2] if (n[i]) x q[i]; z q[n / 2];", "x q[{0, 2}]; z q[2];"),
        ("def f(qubit[2] r) -> bit[2] { h r; return measure r; } c = f(q[1:2]);", "h q[1:2]; measure q[1:2] -> c;"),
        ("c = \"01\"; c = c[{1, 0}];", "c[1] = 1;"),
        (
            "c = measure q[:1]; if (c[0] ^ c[1]) x q[2]; else z q[3];",
            "cx q[:1], q[2]; c = measure q[:1]; if (c == 0 || c == 3) z q[3];",
        ),
        ("c = measure q[:1]; if (uint[2](c) >= 2) x q[2];", "c = measure q[:1]; if (int[2](c) < 0) x q[2];"),
        ("c = measure q[:1]; if (int[2](c) == 3) x q[2];", "ccx q[0], q[1], q[2]; c = measure q[:1];"),
        ("def f(bit b) { b = 1; } f(c[0]); { bit d = 1; c[1] ^= d; }", "c = 2;"),
    ];
    assert_all(start, Some(true), &pairs);
    let until_zero = "b = measure q; while (b) { h q; b = measure q; }";
    assert_all("qubit q; bit b;", Some(true), &[(until_zero, "reset q;")]);
    assert_all("qubit q; bit b;", Some(false), &[(until_zero, "reset q; while (!b) { }")]);
}

#[test]
fn rounding_is_never_grounds_for_a_counterexample() {
    let start = "qubit q;";
    assert_all(start, Some(true), &[("rz(0.7853981633974483) q;", "t q;"), ("rz(0.1) q; rz(0.2) q;", "rz(0.3) q;")]);
    assert_all(
        start,
        Some(true),
        &[("rx(arccos(3/5)) q; rx(-arccos(6/10)) q;", ""), ("p(2*arcsin(1/2)) q;", "p(pi/3) q;")],
    );
    let near =
        [("rz(0.7854) q;", "t q;"), ("rx(0.333333) q;", "rx(1.0/3) q;"), ("rx(arccos(3/5)) q;", "rx(arcsin(4/5)) q;")];
    assert_all(start, None, &near);
    assert_all(start, Some(false), &[("rz(0.79) q;", "t q;"), ("rx(0.333333) q;", "rx(0.3334444) q;")]);
    assert_ne!(equal(start, "rz(arcsin(1/1000000000)) q;", ""), Some(true));
    assert_all(start, Some(true), &[("rz(1.0471975511965976 + 0.3) q;", "rz(pi / 3) q; rz(0.3) q;")]);
    assert_all(start, Some(false), &[("for int i in [1:1000] { rx(9e-8) q; }", "")]);
    let doubts = |angle: &str| load(&[&format!("qubit q; rz({angle}) q;")]).unwrap().rounding.doubts.len();
    assert_eq!(["0.78539816", "0.1", "0.125 * pi", "0.5", "1.5707963267948966"].map(doubts), [1, 1, 0, 0, 0]);
}

#[test]
fn many_small_angles_add_up() {
    let source = Source::new("c.qasm", include_str!("../../../tests/faults/qasm/many_small_angles.a.qasm"));
    let listing = super::read(&source, Path::new("c.qasm"), Start::Inputs, &mut Default::default()).unwrap();
    let total = listing.instructions.iter().fold(Number::default(), |sum, instruction| match instruction {
        Instruction::Gate(_, angles, _) => &sum + &angles[0],
        other => panic!("{other:?}"),
    });
    assert_eq!(total, ratio(9, 1000).into());
}

#[test]
fn rounding_is_no_grounds_in_a_loop_either() {
    let is_refuted = |angles: [&str; 2]| {
        let texts = angles.map(|angle| {
            format!("qubit q; qubit r; bit c = 1; while (c) {{ rx({angle}) q; reset r; h r; c = measure r; }}")
        });
        let mut program = load(&[&texts[0], &texts[1]]).unwrap();
        let goal = pose_pair(&mut program, ["c", "c'"]).unwrap();
        let mut theory = Theory::new(Arc::new(program), Style::Compact);
        let equation = theory.claim(goal);
        let trail = Trail { inputs: vec![Value::new(ValueKind::Atom(1)); 2], answers: Vec::new() };
        from_trail(&theory, goal, &equation, &trail, &Budget::unlimited()).is_some()
    };
    assert!(is_refuted(["float(1234567)/10000000", "float(1234568)/10000000"]));
    assert!(!is_refuted(["0.1234567", "0.1234568"]));
}

#[test]
fn what_is_refused_is_named_at_its_line() {
    let doubling: String = (1..40).map(|n| format!("gate g{n} a {{ g{0} a; g{0} a; }} ", n - 1)).collect();
    for (text, reason) in [
        ("defcal x $0 { play(%); }", "`defcal`"),
        ("extern f(int) -> int;", "`extern`"),
        ("delay[durationof({ x q; })] q;", "`durationof`"),
        ("rz(100ns) q;", "a duration"),
        ("input int n;", "no `float[64]`"),
        ("input float t; rz(t * t) q;", "can only be added"),
        ("input float t; rz(sin(t)) q;", "can only be added"),
        ("input float t; if (t > 0) x q;", "can only be added"),
        ("input float t; rz(float[32](t)) q;", "can only be added"),
        ("input float t; rz(t + 1e17 - 1e17) q;", "in floating point"),
        ("input float t; rz(float[32](t + 2.0 ** 60 - 2.0 ** 60 - t)) q;", "can only be added"),
        ("input float t; if (t + 3 - 3 == t) x q;", "can only be added"),
        ("input float t; input float u; rz((t - u) * 2.0 ** 60 + t - (t - u) * 2.0 ** 60) q;", "in floating point"),
        ("rz(tan(arctan(1e17)) / 1e17) q;", "too near a division"),
        ("rz(tan(pi / 2 - 2.0 ** -80)) q;", "too near a division"),
        ("rz(1e-25 / (sqrt(2) * sqrt(2) - 2 + 1e-25)) q;", "too near a division"),
        ("rz((sqrt(2) * sqrt(2) - 2 + 2.0 ** -90) ** -1) q;", "too near a division"),
        ("if (ln(sqrt(2) * sqrt(2) - 2 + 2.0 ** -90) < -50) x q;", "too near a division"),
        ("bit[2] c; if (int[2](c) in {3}) x q;", "found `in`"),
        ("input float tau;", "a constant"),
        ("pow(1e17 + 1 - 1e17) @ x q;", "in floating point"),
        ("@ x q;", "needs a name"),
        ("delay[measure q] q;", "a duration"),
        ("switch (q) { default { } }", "needs an integer"),
        ("pow(0.5) @ x q;", "a whole number"),
        ("pow(1 / 2) @ x q;", "lost its remainder"),
        ("pow(3000) @ pow(3000) @ id q;", "limit of 8000000 steps"),
        ("x $0;", "both physical and declared"),
        ("#pragma braket noise bit_flip(0.1) q", "changes the state"),
        ("bit b; if (b) { break; }", "in no loop"),
        ("bit b; int n; if (b) { n = 1; }", "an assignment to anything but variable bits"),
        ("int i = 0; i += 1;", "an assignment to anything but variable bits"),
        ("bit b; rz(b) q;", "depends on a variable bit"),
        ("qreg r[4000000000];", "limit of 10000 qubits"),
        ("for i in [0:4000000000] { }", "limit of 8000000 steps"),
        ("for i in [0:99999] for j in [0:99999] x q;", "limit of 8000000 steps"),
        (&format!("gate g0 a {{ x a; }} {doubling} g39 q;"), "limit of 8000000 steps"),
        ("rz(9 ** 9 ** 9) q;", "binary digits"),
        ("rz(1 / 0) q;", "divides by zero"),
        ("rz(sqrt(-1)) q;", "no real number"),
        ("cx q, q;", "given twice"),
        ("qubit[2] r; x r[2];", "out of range"),
        ("qubit[2] r; qubit[3] s; cx r, s;", "one size"),
        ("gate g a { g a; }", "no gate"),
        ("gate g a { x q; } g q;", "not declared"),
        ("gate g a { reset a; } g q;", "only apply gates"),
        ("qubit q;", "declared twice"),
        ("/* x q;", "never closed"),
    ] {
        let report = load(&[&format!("qubit q;\n\n{text}")]).unwrap_err().render(false);
        assert!(report.contains(reason) && report.contains("c.qasm:3:"), "{report}");
    }
}

#[test]
fn no_damaged_file_makes_the_reader_panic() {
    let text = "OPENQASM 3 ; qubit [ 3 ] q ; bit [ 2 ] c = \"10\" ; const int n = 2 ** 1 ; gate g ( t ) a , b { ctrl @ inv @ \
                rx ( t / 2.5e0 ) a , b ; } def f ( qubit a , bit k ) -> bit { if ( k ) h a ; return measure a ; } \
                for uint i in [ 0 : n - 1 ] { g ( sin ( pi * i ) ) q [ i ] , q [ - 1 ] ; } let r = q [ 0 : 1 ] ; \
                while ( int [ 2 ] ( c ) > 0 && ! c [ 0 ] ) { c [ 1 ] = f ( r [ 0 ] , c [ 0 ] ) ; c = c << 1 ; }";
    let words = Vec::from_iter(text.split_whitespace());
    load(&[text]).unwrap();
    for seed in crate::testing::seeds(3_000) {
        let (random, mut damaged) = (&mut fastrand::Rng::with_seed(seed), words.clone());
        for _ in 0..random.usize(1..3) {
            damaged[random.usize(..words.len())] =
                if random.u8(..4) == 0 { "" } else { words[random.usize(..words.len())] };
        }
        match load(&[&damaged.join(" ")]) {
            Ok(program) => {
                assert!(crate::testing::is_well_formed(&program, &program.procs[0].body), "{}", damaged.join(" "))
            }
            Err(error) => assert!(error.render(false).contains("c.qasm:1:"), "{}", error.render(false)),
        }
    }
}

#[test]
fn integers_keep_their_signs_whether_or_not_they_are_constant() {
    let pairs = [
        ("const bit[2] k = \"11\"; if (int[2](k) == 3) x a;", "x a;"),
        ("const int[2] k = -1; if (k == -1 && k < 0) x a;", "x a;"),
        ("if (true) { bit[3] k = 7; if ((int[3](k) | 0) < 0) x a; }", "x a;"),
        ("if (2 ** 2 / 3 == 1 && mod(7 / 2, 2) == 1) x a;", "x a;"),
        ("const uint[8] k = 3; if (k << 1 == 6) x a;", "x a;"),
        ("gate turn { gphase(pi); } ctrl @ turn a;", "z a;"),
    ];
    assert_all(QUBITS, Some(true), &pairs);
    for text in ["const uint[2] k = 3; if (k << 1 == 2) x a;", "bit[2] k; if (uint(int[2](k)) < 0) x a;"] {
        assert!(load(&[&format!("{QUBITS} {text}")]).is_err(), "{text}");
    }
}

#[test]
fn a_condition_means_the_same_of_measured_bits_and_of_constant_ones() {
    let start =
        format!("{QUBITS} const uint[2] three = 3; const int[8] minus = -1; bit[2] m; reset b; reset c; x b; x c;");
    let start = format!("{start} m[0] = measure b; m[1] = measure c;");
    for (condition, holds) in [
        ("int[2](@) == 3 && int[2](@) == -1", true),
        ("int[2](@) == int(three) || int[2](@) == int[4](3) || minus == 255", false),
        ("(int[2](@) ^ 2) == -3 && (int[2](@) ^ 1) == -2 && (int[2](@) & 1) == 1", true),
        ("(int[2](@) ^ 2) == 5 || (int[2](@) | 2) == 7 || (int[2](@) | 1) == 3 || (int[2](@) & -4) == 12", false),
        ("uint(@) << 1 == 6 && int(@) << 1 == 6 && (uint[2](@) | 4) << 1 == 14", true),
        ("int[2](@) >> 1 == -1 && uint[4](int[2](@)) == 15", true),
    ] {
        for bits in ["m", "\"11\""] {
            let test = format!("if ({}) x a;", condition.replace('@', bits));
            assert_eq!(equal(&start, &test, "x a;"), Some(holds), "{test}");
        }
    }
    for condition in ["(uint[2](m) | -4) < 0", "(int[2](m) | m) < 0", "~uint(m) == 0", "uint(m)[-1]"] {
        assert!(load(&[&format!("{start} if ({condition}) x a;")]).is_err(), "{condition}");
    }
}

#[test]
fn opaque_gates_at_different_angles_are_not_congruent() {
    assert_ne!(equal("OPENQASM 2.0; qreg q[1]; opaque g(t) a;", "g(0) q;", "g(1) q;"), Some(true));
}

#[test]
fn an_expression_has_one_value_wherever_it_stands() {
    let pairs = [
        ("const int n = 3; const float f = n / 2; if (f == 1) x a;", "x a;"),
        ("const int n = 3; rx(pi * (n / 2)) a;", "x a;"),
        ("def f(int n) -> float { return n / 2; } rx(pi * f(3)) a;", "x a;"),
        ("def f(float t, qubit q) { rx(pi * t) q; } for int n in [3:3] f(n / 2, a);", "x a;"),
        ("gate g(n) q { rx(pi * (n / 2)) q; } g(1) a;", "sx a;"),
        ("rz(pi * 2 ** -1) a; rz(pi / 2 ** 70 * 2 ** 70) a;", "sdg a;"),
        ("const float[32] f = 16777217; rz(f) a;", "rz(16777216) a;"),
        ("const float[32] f = 16777216; rz(f + 1) a;", "rz(16777216) a;"),
        ("const float[32] f = 0.3 / 0.1; if (f - 3 == 0) x a; if (f - 3 < 0) z a;", "x a;"),
        ("const float[32] f = 2 ** 60 + 2 ** 36 + 1; if (f > 2.0 ** 60) x a;", "x a;"),
        ("const float[32] f = 4; if (sqrt(float[64](f)) == 2) x a;", "x a;"),
        ("const float[64] f = 2 ** 53 + 1; if (f == 2 ** 53) x a;", "x a;"),
        ("if (1.5707963267948966 == pi / 2 && pi > 3 && 0.1 + 0.2 < 0.4) x a;", "x a;"),
        ("for n in {3} rx(pi * (n / 2)) a;", "x a;"),
        ("const int n = 2; if (bit(n)) x a;", "x a;"),
        ("const uint[8] n = 3; if (n - 4 < 0) x a;", "x a;"),
        ("def f(int[2] n, qubit q) { n = -1; if (n < 0) x q; } { bit[2] m; f(int[2](m), a); }", "x a;"),
    ];
    assert_all(QUBITS, Some(true), &pairs);
    assert_all("OPENQASM 2.0; qreg q[1];", Some(true), &[("rx(pi * (3 / 2) + 2 ^ -1 * pi) q;", "")]);
}

#[test]
fn what_the_specification_forbids_or_leaves_open_is_refused() {
    for (text, reason) in [
        ("rz(3 / 4 * pi) q;", "lost its remainder"),
        ("const float[32] f = 2; rz(sqrt(f)) q;", "depends on the machine"),
        ("const float f = 1 + 1 / 2;", "lost its remainder"),
        ("rz(pow(2, 2) / 3) q;", "two values"),
        ("rz(pi / (2 ^ 3)) q;", "`^` between numerals"),
        ("if (0.1 + 0.2 == 0.3) x q;", "how floats are rounded"),
        ("if (sin(pi) == 0) x q;", "how floats are rounded"),
        ("rz(1e16 + 1 - 1e16) q;", "in floating point"),
        ("const float[16] f = 1;", "`float[16]`"),
        ("const uint[32] n = 3; if (n - 4 > 0) x q;", "overflows"),
        ("for uint i in [1:2] rz(-i) q;", "overflows"),
        ("const int[8] n = 100; rz(n + n) q;", "overflows"),
        ("if (2 ** 64 > 0) x q;", "overflows"),
        ("const uint n = 3; if (n > -1) x q;", "may be negative"),
        ("const uint n = 3; rz(-6 / n) q;", "may be negative"),
        ("if (c == -1) x q;", "may be negative"),
        ("if (c == true) x q;", "with a `bool`"),
        ("const uint[3] n = 13;", "does not fit"),
        ("for int[2] i in [0:2] x q;", "does not fit"),
        ("bit[2] d = 4;", "does not fit"),
        ("if (int[1](uint[2](c)) == 0) x q;", "does not fit"),
        ("if (int[4](c) < 0) x q;", "cannot be converted"),
        ("const uint[4] n = 1; c = n;", "expected a width of 2"),
        ("c = c ^ \"101\";", "different widths"),
        ("rz(\"11\") q;", "a register of bits"),
        ("if (~true) x q;", "no `~`"),
        ("if (true << 1) x q;", "cannot be shifted"),
        ("if (bit(c)) x q;", "expected a width of 1"),
        ("bool[2] b;", "no width"),
        ("const int[0] n = 0;", "at least one bit"),
        ("def f(int n) { n = -1; } f(int(c));", "an assignment to anything but"),
        ("def f() { return 1; } f();", "no result type"),
        ("def f(qubit a) -> qubit { return a; }", "a classical type"),
        ("x r[3:0];", "empty"),
        ("x r[{}];", "empty"),
        ("x r[-4:1];", "across the ends"),
        ("x r[{0, 0}];", "selected twice"),
        ("c[{0, 0}] = \"01\";", "assigned twice"),
        ("let s = r ++ r[1:2];", "a part of itself"),
        ("let d = c ++ c;", "a part of itself"),
        ("ctrl @ gphase(pi) q, r;", "controlled `gphase`"),
        ("ctrl(0) @ x q;", "at least one control"),
        ("gate g { } g q;", "takes 0 qubits"),
        ("qubit caf\u{FFFD};", "save the file as UTF-8"),
        ("include \"caf\u{FFFD}.inc\";", "save the file as UTF-8"),
    ] {
        let Err(error) = load(&[&format!("qubit q; qubit[4] r; bit[2] c;\n\n{text}")]) else {
            panic!("{text} is read")
        };
        let report = error.render(false);
        assert!(report.contains(reason) && report.contains("c.qasm:3:"), "{report}");
    }
}

#[test]
fn the_lexer_knows_every_line_end_and_space() {
    let text = "\u{FEFF}a // \u{FFFD}\rb // \u{200B}\r\nc\u{A0}d\u{3000}e // f\n\"g\rh\x1A";
    let mut lexer = super::lexer::Lexer::new(text);
    let tokens = std::iter::repeat_with(|| lexer.advance()).take_while(|token| !token.is_empty());
    assert_eq!(Vec::from_iter(tokens), ["a", "b", "c", "d", "e", "\"", "g", "h"]);
}

#[test]
fn a_character_of_no_width_is_not_dropped_from_a_name() {
    for text in ["a\u{200B}b", "a\u{FEFF}b", "a\u{2060}b"] {
        let mut lexer = super::lexer::Lexer::new(text);
        assert_eq!(lexer.advance(), "a");
        assert!(lexer.expected("`;`").to_string().contains("invisible character"), "{text:?}");
    }
}
