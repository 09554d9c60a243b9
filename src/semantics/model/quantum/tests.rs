use std::sync::Arc;

use fastrand::Rng;

use super::unitary::Unitary;
use crate::budget::Budget;
use crate::language::core::Relation;
use crate::language::core::Role;
use crate::language::diagram::{Equation, Style, Theory};
use crate::readers::typing::load_text;
use crate::semantics::model::equal::{Undecided, equal, on_basis};
use crate::semantics::model::tests::run;

/// The claims of a file that imports quantum, with their names.
fn claims(text: &str, role: Role) -> (Theory, Vec<(String, Equation)>) {
    let program = Arc::new(load_text("test.aff", &format!("import quantum\n{text}")).unwrap());
    let mut theory = Theory::new(program.clone(), Style::Compact);
    let claims = program.with_role(role).map(|claim| (program[claim].name.to_string(), theory.claim(claim))).collect();
    (theory, claims)
}

fn decide(text: &str) -> Result<bool, Undecided> {
    let (theory, goals) = claims(text, Role::Goal);
    equal(&theory, &goals[0].1, &Budget::unlimited())
}

fn main(signature_and_body: &str, inputs: &[&str]) -> Vec<String> {
    run(&format!("import quantum proc main{signature_and_body}"), "", inputs)
}

#[test]
fn every_gate_equation_holds() {
    let (theory, axioms) = claims("", Role::Axiom);
    assert!(axioms.len() > 40);
    for (name, equation) in axioms {
        assert_eq!(on_basis(&theory, &equation, Relation::Equal, &Budget::unlimited()), Ok(true), "{name}");
    }
}

#[test]
fn the_sample_goals_are_decided() {
    let (theory, goals) = claims(include_str!("../../../../tests/goals/quantum.aff"), Role::Goal);
    for (name, equation) in goals {
        let expected = if name == "teleport_a_list" { Err(Undecided::Infinite) } else { Ok(!name.starts_with("not_")) };
        assert_eq!(equal(&theory, &equation, &Budget::unlimited()), expected, "{name}");
    }
}

type Gates = Vec<(&'static str, usize, usize)>;

fn random_gates(rng: &mut Rng, width: usize, length: usize) -> Gates {
    let names = ["H", "H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CNOT", "CZ"];
    let gate = |_| {
        let (name, first) = (names[rng.usize(0..if width > 1 { 11 } else { 9 })], rng.usize(0..width));
        (name, first, (first + rng.usize(1..width.max(2))) % width)
    };
    (0..length).map(gate).collect()
}

fn circuit_goal(width: usize, sides: [&Gates; 2]) -> String {
    let statement = |&(name, a, b): &(&str, usize, usize)| match name.starts_with('C') {
        true => format!("(q{a}, q{b}) = {name}(q{a}, q{b});"),
        false => format!("q{a} = {name}(q{a});"),
    };
    let [left, right] = sides.map(|gates| gates.iter().map(statement).collect::<String>());
    format!(
        "goal g ({}) {{ {left} }} = {{ {right} }}",
        (0..width).map(|at| format!("q{at}: qbit,")).collect::<String>()
    )
}

/// An element of Z[ζ₈], by its coefficients of 1, ζ, ζ² and ζ³.
type Cyclotomic = [i64; 4];

fn turned(number: Cyclotomic, eighths: usize) -> Cyclotomic {
    (0..eighths).fold(number, |[a, b, c, d], _| [-d, a, b, c])
}

fn plus(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic {
    [0, 1, 2, 3].map(|at| x[at] + y[at])
}

/// The textbook matrix of a circuit, times `√2^scale`. It shares nothing with the model.
fn unitary(width: usize, gates: &Gates, scale: usize) -> Vec<Cyclotomic> {
    let size = 1 << width;
    let mut matrix: Vec<Cyclotomic> = (0..size * size).map(|at| [i64::from(at / size == at % size), 0, 0, 0]).collect();
    for &(name, a, b) in gates {
        let entry = |at: usize| {
            let (first, second, flipped) = (at >> a & 1, at >> b & 1, matrix[at ^ 1 << a]);
            match name {
                "H" => plus(flipped, turned(matrix[at], 4 * first)),
                "X" => flipped,
                "Y" => turned(flipped, [6, 2][first]),
                "CNOT" => matrix[at ^ first << b],
                "CZ" => turned(matrix[at], 4 * first * second),
                _ => turned(
                    matrix[at],
                    first * ["", "T", "S", "", "Z", "", "Sdg", "Tdg"].iter().position(|&n| n == name).unwrap(),
                ),
            }
        };
        matrix = (0..size * size).map(entry).collect();
    }
    let missing = scale - gates.iter().filter(|gate| gate.0 == "H").count();
    matrix.into_iter().map(|entry| (0..missing).fold(entry, |x, _| plus(turned(x, 1), turned(x, 7)))).collect()
}

#[test]
fn both_ways_to_compare_circuits_agree_with_their_matrices() {
    let (mut rng, budget, mut verdicts) = (Rng::with_seed(1), Budget::unlimited(), [0; 2]);
    for round in 0..150 {
        let width = 1 + round % 3;
        let [before, after] = [0; 2].map(|_| random_gates(&mut rng, width, 4));

        // Half the pairs are drawn until their matrices are equal up to a phase.
        let (left, right, same) = loop {
            let [left, right] =
                [3, 2].map(|length| [&before[..], &random_gates(&mut rng, width, length), &after].concat());
            let [u, v] = [&left, &right].map(|gates| unitary(width, gates, 12));
            let same = (0..8).any(|phase| u.iter().zip(&v).all(|(&x, &y)| turned(x, phase) == y));
            if same || round % 2 == 0 {
                break (left, right, same);
            }
        };
        let text = circuit_goal(width, [&left, &right]);
        let (theory, goals) = claims(&text, Role::Goal);
        assert!(goals[0].1.0.iter().all(|side| Unitary::of(side, &theory).is_some()));
        assert_eq!(equal(&theory, &goals[0].1, &budget), Ok(same), "{text}");
        assert_eq!(on_basis(&theory, &goals[0].1, Relation::Equal, &budget), Ok(same), "{text}");
        verdicts[usize::from(same)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn a_wide_circuit_followed_by_its_inverse_is_the_identity() {
    let gates = random_gates(&mut Rng::with_seed(2), 7, 300);
    let inverse = |&(name, a, b): &(&'static str, usize, usize)| {
        let pair = [["S", "Sdg"], ["Sdg", "S"], ["T", "Tdg"], ["Tdg", "T"]].into_iter().find(|pair| pair[0] == name);
        (pair.map_or(name, |pair| pair[1]), a, b)
    };
    let mut round_trip: Gates = gates.iter().copied().chain(gates.iter().rev().map(inverse)).collect();
    assert_eq!(decide(&circuit_goal(7, [&round_trip, &vec![]])), Ok(true));
    round_trip.remove(400);
    assert_eq!(decide(&circuit_goal(7, [&round_trip, &vec![]])), Ok(false));
}

#[test]
fn many_t_gates_overflow_nothing() {
    for pairs in [120, 121, 400] {
        let forth: Gates = [("H", 0, 0), ("T", 0, 0)].repeat(pairs);
        let round_trip = [forth, [("Tdg", 0, 0), ("H", 0, 0)].repeat(pairs)].concat();
        assert_eq!(decide(&circuit_goal(1, [&round_trip, &vec![]])), Ok(true));
    }
}

#[test]
fn what_cannot_be_decided_is_an_error() {
    assert_eq!(decide(&circuit_goal(50, [&vec![], &vec![]])), Err(Undecided::TooWide));
    assert_eq!(decide("op U : qbit -> qbit goal g : qbit -> qbit { U } = { U }"), Err(Undecided::NotQuantum));
    assert_eq!(decide("atom A goal g : A * A -> A * A { swap } = { id }"), Err(Undecided::NotQuantum));
    let count = "n = 0; b = tt; while b do { discard b; n = fold right n; b = measure(H(ket0())) }; discard b";
    assert_eq!(decide(&format!("goal g () -> (n: Nat) {{ {count} }} = {{ {count} }}")), Err(Undecided::Inexact));
}

#[test]
fn states_are_shown_exactly() {
    assert_eq!(main("(q: qbit) { q = S(H(q)) }", &["one"]), ["minus_i"]);
    assert_eq!(
        main("(q: qbit) { q = T(q) }", &["plus"]),
        ["#1, in the state [[1/2, √2/4 - √2/4 i], [√2/4 + √2/4 i, 1/2]]"]
    );
    assert_eq!(
        main("(q: qbit) -> (b: bit) { b = measure(H(T(q))) }", &["plus"]),
        ["with probability (2 + √2)/4: ff", "with probability (2 - √2)/4: tt"]
    );
    assert_eq!(
        main("(a: qbit, b: qbit) { (a, b) = CNOT(a, b) }", &["plus", "zero"]),
        ["#1, #2, in the state [[1/2, 0, 0, 1/2], [0, 0, 0, 0], [0, 0, 0, 0], [1/2, 0, 0, 1/2]]"]
    );
    assert_eq!(main("(qs: List(qbit)) { }", &["[plus, mixed, one]"]), ["[plus, mixed, one]"]);
}

#[test]
fn a_loop_that_traps_part_of_a_state_is_solved_exactly() {
    // Each round measures q by way of a copy, so |1> circles for ever among the same terms by which |0> leaves.
    let body = "(q: qbit) { b = tt; while b do { discard b; (q, c) = CNOT(q, ket0()); b = measure(c) }; discard b }";
    assert_eq!(main(body, &["plus"]), ["with probability 1/2: zero", "with probability 1/2: diverges"]);
    assert_eq!(main(body, &["one"]), ["diverges"]);
    assert_eq!(main(body, &["zero"]), ["zero"]);
    let once = "{ b = measure(q); while b do { skip }; discard b; q = ket0() }";
    assert_eq!(decide(&format!("goal g {body} = {once}")), Ok(true));
}

#[test]
fn a_table_on_qubits_measures_and_prepares() {
    let text = "import quantum op U : qbit -> qbit proc main(q: qbit) { q = U(q) }";
    assert_eq!(run(text, "op U { zero -> plus | one -> minus }", &["plus"]), ["mixed"]);
    assert_eq!(
        run(text, "op U { one -> plus }", &["plus_i"]),
        ["with probability 1/2: plus", "with probability 1/2: diverges"]
    );
}
