use std::collections::BTreeMap;
use std::sync::Arc;

use super::{decide, windows};
use crate::budget::Budget;
use crate::checker::oracles::{self, matrices};
use crate::checker::{Checker, Distance, Fault, displacement};
use crate::language::core::{ClaimId, Moves, Number, Program, decimal};
use crate::language::diagram::{Style, Theory};
use crate::search::prover::{Prover, Verdict};
use crate::semantics::model::values::element;
use crate::semantics::model::{Complex, Evaluator, Limits, Tables, Weight};
use crate::testing::{program, seeds};

fn quantum(text: &str) -> (Program, ClaimId) {
    let program = program(&format!("import quantum {text}"));
    let goal = program.claim("g").unwrap();
    (program, goal)
}

fn number(text: &str) -> Number {
    decimal(text).unwrap().into()
}

/// The theory of a file in which 0.5 has become `to` in the goal `g`, and the two goals.
fn moved(text: &str, to: Number) -> (Theory, ClaimId, ClaimId) {
    let (mut program, goal) = quantum(text);
    let moved = program.add_moved(goal, &Moves { mark: 0, angles: BTreeMap::from([(number("0.5"), to)]) });
    (Theory::new(Arc::new(program), Style::Compact), goal, moved)
}

fn cost(text: &str, to: Number) -> Result<String, Fault> {
    let (mut theory, goal, moved) = moved(text, to);
    displacement(&mut theory, goal, moved, &Budget::unlimited()).map(|distance| distance.to_string())
}

#[test]
fn every_use_of_a_moved_angle_counts() {
    let items = "proc two(q: qbit) { q = Rx[0.5](Ry[0.5](q)) }  proc six(q: qbit) { q = two(two(two(q))) }
        proc thrice[f: qbit -> qbit](q: qbit) { q = f(f(f(q))) }
        proc wait(q: qbit, b: bit) { while b do { discard b; b = measure(Rx[0.25](ket0())) } }";
    for (sides, bound) in [
        ("{ q = six(six(q)) } = { skip }", "1.2e-2"),
        ("{ q = Rz[0.5](q) } = { q = P[0.5](q) }", "2e-3"),
        ("{ (q, _) = CP[0.5](q, ket0()) } = { skip }", "1e-3"),
        ("{ q = thrice[two](q) } = { skip }", "6e-3"),
        ("{ if b then { q = two(q) } else { q = six(q) }; q = two(q) } = { skip }", "8e-3"),
        ("{ (q, b) = wait(two(q), b) } = { skip }", "2e-3"),
    ] {
        assert_eq!(cost(&format!("{items} goal g (q: qbit, b: bit) {sides}"), number("0.501")), Ok(bound.into()));
    }
}

#[test]
fn a_move_that_may_be_used_without_end_has_no_bound() {
    let items = "op K[f: qbit -> qbit] : qbit -> qbit
        proc again(q: qbit) { if measure(H(ket0())) then { q = again(Rz[0.5](q)) } }";
    for left in ["while b do { discard b; b = measure(Rx[0.5](ket0())) }", "q = again(q)", "q = K[Rz[0.5]](q)"] {
        let text = format!("{items} goal g (q: qbit, b: bit) {{ {left} }} = {{ skip }}");
        assert_eq!(cost(&text, number("0.501")), Err(Fault::Unbounded), "{left}");
    }
    let unknown = Number::symbol(&"t".into());
    assert_eq!(cost("goal g[t: angle] : qbit -> qbit { Rz[0.5] } = { id }", unknown), Err(Fault::Unbounded));
}

#[test]
fn a_bound_is_rounded_up_and_needs_a_proof() {
    let text = "goal g : qbit -> qbit { Rz[0.5] } = { id }";
    // pi/6 is 0.523598…
    assert_eq!(cost(text, Number::pi_times(1, 6)), Ok("2.36e-2".into()));
    assert_eq!(cost(text, number(&format!("0.5{}1", "0".repeat(50)))), Ok("1e-30".into()));
    assert_eq!(cost(text, number(&"9".repeat(50))), Ok("2e0".into()));
    let (mut theory, goal, moved) = moved(text, Number::default());
    let bound = Checker::default().bound(&mut theory, goal, moved, &Budget::unlimited());
    assert!(matches!(bound, Err(Fault::Unproved(_))), "{bound:?}");
}

/// The bound on the goal `g`, or else its verdict.
fn bounded(text: &str, tolerance: f64) -> Result<f64, Verdict> {
    let (mut program, goal) = quantum(text);
    program.rounding.tolerance = Some(tolerance);
    let decision =
        decide(&mut Prover::new(Arc::new(program)), goal, &|moved| Some(Prover::new(moved)), &Budget::unlimited());
    decision.within.map(|within| within.distance.to_f64()).ok_or_else(|| decision.verdict.unwrap())
}

#[test]
fn each_kind_of_move_is_found() {
    for (left, right, most) in [
        ("Rz[0.78539816]", "T", 3.4e-9),
        ("Rz[1.04719755]", "Rz[pi/3]", 1.2e-9),
        ("Rx[3.24159265]", "Rx[0.1] ; X", 3.6e-9),
        ("Rz[0.11] ; Rz[0.27]", "Rz[0.3800001]", 1e-7),
        ("Rz[0.1234] ; H ; Rz[-0.1234]", "Rz[0.1234001] ; H ; Rz[-0.1234001]", 2e-7),
        // Moving the angle that both sides have would pass the limit.
        ("Rx[0.7853985] ; Rx[0.7853985] ; Rz[1.570796]", "Rx[0.7853985] ; Rx[0.7853985] ; S", 3.3e-7),
    ] {
        let found = bounded(&format!("goal g : qbit -> qbit {{ {left} }} = {{ {right} }}"), 1e-6);
        assert!(matches!(found, Ok(bound) if 0.0 < bound && bound <= most), "{left}: {found:?}");
    }
}

#[test]
fn an_exact_proof_comes_first_and_axioms_are_not_moved() {
    let exact = "goal g : qbit -> qbit { Rz[0.78539816] ; X } = { X ; Rz[-0.78539816] }";
    assert!(matches!(bounded(exact, 1e-6), Err(Verdict::Proved(_))));
    let file = "op u : qbit -> qbit  proc near(q: qbit) { q = Rz[0.785](q) }  axiom a : qbit -> qbit { u } = { near }";
    // The distance is 4e-4. Moving the angle in the axiom as well would make it seem 0, at no cost.
    let found = bounded(&format!("{file} goal g : qbit -> qbit {{ u ; Rz[0.0000001] }} = {{ T }}"), 1e-6);
    assert!(found.is_err(), "{found:?}");
    let found = bounded(&format!("{file} goal g : qbit -> qbit {{ u ; Rz[0.0000001] }} = {{ near }}"), 1e-6);
    assert_eq!(found.ok(), Some(1e-7));
}

type Matrix = [[Complex; 2]; 2];

fn unitary(gates: &[(usize, f64)]) -> Matrix {
    let (one, i, zero) = (Complex::ONE, Complex::I, Complex::ZERO);
    let paulis = [[[zero, one], [one, zero]], [[zero, -i], [i, zero]], [[one, zero], [zero, -one]]];
    gates.iter().fold([[one, zero], [zero, one]], |before, &(axis, angle)| {
        let (sin, cos) = (angle / 2.0).sin_cos();
        let gate = |row: usize, column: usize| cos * f64::from(row == column) - i * sin * paulis[axis][row][column];
        [0, 1].map(|row| [0, 1].map(|column| gate(row, 0) * before[0][column] + gate(row, 1) * before[1][column]))
    })
}

#[test]
fn verdicts_agree_with_the_distance_between_matrices() {
    const TOLERANCE: f64 = 2e-3;
    let (mut within, mut refuted) = (0, 0);
    for seed in seeds(40) {
        let mut random = fastrand::Rng::with_seed(seed);
        let gate = |_| (random.usize(..3), f64::from(random.i32(-3000..3000)) / 1e3);
        let left = Vec::from_iter((0..3).map(gate));
        let step = [1e-4, 1e-3, 1e-2][seed as usize % 3];
        let right = Vec::from_iter(left.iter().map(|gate| (gate.0, gate.1 + step * f64::from(random.i32(-1..=1)))));
        // For one qubit, the distance is `2 sqrt(1 - |tr U†V / 2|²)`.
        let [u, v] = [&left, &right].map(|gates| unitary(gates));
        let trace: Complex = u.as_flattened().iter().zip(v.as_flattened()).map(|(u, v)| u.conj() * v).sum();
        let distance = (4.0 - trace.norm_sqr()).max(0.0).sqrt();
        let [left, right] = [left, right].map(|gates| {
            Vec::from_iter(gates.iter().map(|gate| format!("{}[{:.4}]", ["Rx", "Ry", "Rz"][gate.0], gate.1)))
                .join(" ; ")
        });
        let text = format!("goal g : qbit -> qbit {{ {left} }} = {{ {right} }}");
        match bounded(&text, TOLERANCE) {
            Ok(bound) => {
                assert!(distance <= bound + 1e-7 && bound <= TOLERANCE, "{text}: {distance} {bound}");
                within += 1;
            }
            Err(Verdict::Refuted(_)) => {
                assert!(distance > TOLERANCE, "{text}: {distance}");
                refuted += 1;
            }
            Err(Verdict::Proved(_)) => assert!(distance < 1e-7, "{text}: {distance}"),
            Err(Verdict::Unknown(..)) => {}
        }
    }
    assert!(within >= 8 && refuted >= 5, "{within} {refuted}");
}

/// The expectation of a Pauli string differs by at most the diamond distance. The evaluator has density matrices, and shares
/// no arithmetic with the oracle.
#[test]
fn no_bound_by_matrices_is_below_what_an_experiment_shows() {
    let (mut tight, mut planned) = (0, 0);
    for seed in seeds(60) {
        let (mut random, mut sides) = (fastrand::Rng::with_seed(seed), [String::new(), String::new()]);
        for _ in 0..8 {
            let ([x, y], angle) = ([["a", "b"], ["b", "a"]][random.usize(..2)], f64::from(random.i32(1..300)) / 1e2);
            let (kind, axis) = (random.u8(..8), ["Rx", "Ry", "Rz"][random.usize(..3)]);
            for side in &mut sides {
                let turn = format!("{x} = {axis}[{:.3}]({x})", angle + f64::from(random.i32(-1..=1)) / 1e3);
                *side += &match kind {
                    _ if random.u8(..60) == 0 => format!("{x} = Z({x}); "),
                    0 | 1 => format!("({x}, {y}) = CNOT({x}, {y}); "),
                    2 => format!("({y}, w) = CNOT({y}, ket0()); if measure(w) then {{ {turn} }}; "),
                    3 => format!("({y}, w) = CNOT({y}, ket0()); discard c; c = measure(w); "),
                    4 => format!("discard {x}; {x} = ket0(); "),
                    _ => turn + "; ",
                };
            }
        }
        let [left, right] = sides.map(|side| format!("{{ c = ff; {side} skip }}"));
        let text = format!("goal g (a: qbit, b: qbit) -> (a: qbit, b: qbit, c: bit) {left} = {right}");
        let ((mut program, goal), budget) = (quantum(&text), Budget::unlimited());
        program.rounding.tolerance = Some(2.0);
        let (limit, model) = (Distance::limit(&program), Tables::empty(program.qubit));
        let mut theory = Theory::new(Arc::new(program), Style::Compact);
        let bound = matrices::distance(&mut theory, goal, limit, &budget).unwrap().to_f64();
        let plan = windows::plan(&mut theory, goal, 0.1, &budget).and_then(Result::ok);
        let by_windows =
            plan.map(|plan| oracles::windows::distance(&mut theory, goal, &plan, &budget).unwrap().to_f64());
        planned += usize::from(by_windows.is_some());
        let bound = bound.min(by_windows.unwrap_or(bound));
        let (sides, limits) = (theory.claim(goal), Limits { fuel: 1 << 24, terms: 1 << 12, rounds: 0, states: 0 });
        for input in (0..36).map(|code| [element(code / 6), element(code % 6)]) {
            let run = |side: usize| Evaluator::new(&theory, &budget).evaluate(&sides.0[side], &input, &model, limits);
            assert!(!run(0).unwrap().differs_by_more(&run(1).unwrap(), &Weight::near(bound, 0.0)), "{text}: {bound}");
        }
        tight += usize::from(bound < 0.05);
    }
    assert!(tight >= 20 && planned >= 10, "{tight} {planned}");
}
