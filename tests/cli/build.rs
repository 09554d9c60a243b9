//! `aff build`

use crate::{Folder, aff, printed};

const GHZ: &str = include_str!("../../examples/ghz.aff");
const FOUR: &str = include_str!("../../examples/circuits/ghz4.qasm");

fn with_ghz(more: &[(&str, &str)]) -> Folder {
    Folder::with(&[&[("ghz.aff", GHZ), ("circuits/ghz4.qasm", FOUR)], more].concat())
}

#[test]
fn a_built_circuit_equals_the_file_of_its_size_and_no_other() {
    let folder = with_ghz(&[("wrong.qasm", &FOUR.replace("[0:2]", "[0:1]"))]);
    for _ in 0..2 {
        assert_eq!(folder.aff(&["build", "ghz.aff", "ghz", "qs=[_, _, _, _]", "-o", "built.qasm"]).status, 0);
    }
    let status = |other| folder.aff(&["equal", "built.qasm", other]).status;
    assert_eq!([status("circuits/ghz4.qasm"), status("wrong.qasm")], [0, 1]);
}

#[test]
fn a_circuit_that_somebody_wrote_is_not_replaced() {
    let folder = with_ghz(&[("mine.qasm", FOUR)]);
    for name in ["mine.qasm", "circuits/ghz4.qasm", "ghz.aff"] {
        let ran = folder.aff(&["build", "ghz.aff", "prepare", "n=2", "-o", name]);
        assert!(ran.status == 2 && ran.stderr.contains("cannot be OUT"), "{ran:?}");
    }
    assert_eq!(std::fs::read_to_string(folder.0.path().join("mine.qasm")).unwrap(), FOUR);
}

#[test]
fn every_gate_and_the_order_of_the_outputs_survive_in_openqasm() {
    let text = "import quantum
        proc all(a: qbit, b: qbit, c: qbit) -> (c: qbit, a: qbit, b: qbit) {
          a = Tdg(T(Sdg(S(Z(Y(X(H(a))))))));  b = P[pi/3](Rz[1/2](Ry[-pi/8 + 3/4](Rx[0](b))));
          (c, a) = CNOT(c, a);  (a, b) = CZ(a, b);  (b, c, a) = CCX(b, c, a);  (a, b, c) = CCZ(a, b, c);
          (a, c) = SWAP(a, c);  (c, b) = CP[pi/4](c, b) }\n";
    let folder = Folder::with(&[("a.aff", text), ("b.aff", "import \"a.aff\" import \"built.qasm\"")]);
    assert_eq!(folder.aff(&["build", "a.aff", "all", "-o", "built.qasm"]).status, 0);
    let ran = folder.aff(&["equal", "b.aff", "all", "built", "--timeout", "60"]);
    assert!(ran.stdout.contains(": proved"), "{ran:?}");
}

#[test]
fn the_printed_procedure_is_the_program_at_that_shape() {
    let text = "atom A  op m : A * A -> A  op tag : Nat * A -> A
        proc product(x: A, xs: List(A), n: Nat) -> (x: A) {
          for y in xs do { x = m(x, y) }; x = tag(n, x) }\n";
    let built = printed(&["build", "-", "product", "xs=[_, _]", "n=2"], text);
    let goal = "goal same (x: A, y: A, z: A) -> (x: A) { x = product_built(x, y, z) } = { x = product(x, [y, z], 2) }";
    assert!(built.starts_with("// from xs = [xs0, xs1], n = 2\nproc product_built (x: A, xs0: A, xs1: A)"), "{built}");
    assert!(printed(&["prove", "-"], &format!("{text}{built}{goal}")).starts_with("same: proved"));
}

#[test]
fn a_test_of_an_ops_result_is_an_error_at_its_place() {
    let text = "atom A  op look : A -> A * bit
        proc inner(x: A, c: bit) -> (x: A) {
          if c then { skip };
          if c then {
            (x, b) = look(x);
            while b do { discard b; (x, b) = look(x) }; discard b }; discard c }
        proc outer(x: A) { x = inner(x, ff); x = inner(x, tt) }
        proc spin(x: A) { b = tt; while b do { skip }; discard b }";
    let ran = aff(&["build", "-", "outer"], text);
    assert!(
        ran.status == 2 && ran.stderr.contains("`inner` tests the result of `look`") && ran.stderr.contains(":6:"),
        "{ran:?}"
    );
    assert_eq!(aff(&["build", "-", "spin", "--timeout", "0.1"], text).status, 3);
}

#[test]
fn a_circuit_says_which_outputs_were_constant() {
    let text = "import quantum  proc both() -> (x: bit, y: bit) { x = tt; y = measure(H(ket0())) }";
    let folder = Folder::with(&[("a.aff", text)]);
    assert_eq!(folder.aff(&["build", "a.aff", "both", "-o", "built.qasm"]).status, 0);
    assert!(std::fs::read_to_string(folder.0.path().join("built.qasm")).unwrap().contains("// to x = tt\n"));
}
