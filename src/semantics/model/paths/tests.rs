use std::sync::Arc;

use fastrand::Rng;

use super::{Argument, Refusal, Step, check};
use crate::budget::Budget;
use crate::language::core::Relation;
use crate::language::core::Role;
use crate::language::diagram::{Equation, Style, Theory};
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::equal::on_basis;
use crate::semantics::model::kets::Kets;
use crate::semantics::model::summation::{Comparison, compare};
use crate::testing::{program, seeds};

/// Each keeps `a`, `b` and `c`, which are qubits, and `m`, which is a bit.
const STATEMENTS: [&str; 27] = [
    "a = H(a)",
    "a = H(a)",
    "a = X(a)",
    "a = Y(a)",
    "a = Z(a)",
    "a = S(a)",
    "a = Sdg(a)",
    "a = T(a)",
    "a = Tdg(a)",
    "a = Rx[pi/4](a)",
    "a = Ry[pi/2](a)",
    "a = Rz[-3*pi/4](a)",
    "(a, b) = CNOT(a, b)",
    "(a, b) = CNOT(a, b)",
    "(a, b) = CZ(a, b)",
    "(a, b) = CP[pi/4](a, b)",
    "(a, b) = SWAP(a, b)",
    "(a, b) = (b, a)",
    "(a, b, c) = CCX(a, b, c)",
    "(a, b, c) = CCZ(a, b, c)",
    "discard a; a = ket0()",
    "discard m; m = measure(a); a = ket0()",
    "discard m; (a, w) = CNOT(a, ket0()); m = measure(w)",
    "(a, w) = CNOT(a, ket0()); discard w",
    "discard m; m = tt",
    "if m then { discard m; m = ff } else { discard m; m = tt }",
    "if m then { a = stuck(a) }",
];

/// Each is the identity.
const DETOURS: [&str; 6] = [
    "a = H(H(a))",
    "a = S(H(S(H(S(H(a))))))",
    "(a, b) = CNOT(a, b); (b, a) = CNOT(b, a); (a, b) = CNOT(a, b); (a, b) = (b, a)",
    "(a, b, c) = CCX(a, b, c); c = H(c); (c, a, b) = CCZ(c, a, b); c = H(c)",
    "(a, b, w) = CCX(a, b, ket0()); (w, c) = CZ(w, c); (a, b, w) = CCX(a, b, w); discard w; (a, b, c) = CCZ(a, b, c)",
    "(a, w) = CNOT(a, ket0()); k = measure(H(w)); if k then { a = Z(a) }; discard k",
];

fn placed(random: &mut Rng, pattern: &str) -> String {
    let mut qubits = ["p", "q", "r"];
    random.shuffle(&mut qubits);
    let words = pattern.split_inclusive(|letter: char| !letter.is_alphanumeric());
    let rename = |word: &str| match ["a", "b", "c"]
        .iter()
        .position(|it| word.trim_end_matches(|c: char| !c.is_alphanumeric()) == *it)
    {
        Some(at) => format!("{}{}", qubits[at], &word[1..]),
        None => word.to_owned(),
    };
    words.map(rename).collect()
}

fn statement(random: &mut Rng, depth: u32) -> String {
    if depth < 2 && random.u8(..8) == 0 {
        let [then, otherwise] =
            [2, 1].map(|most| Vec::from_iter((0..random.u8(..=most)).map(|_| statement(random, depth + 1))));
        return format!("if m then {{ {} }} else {{ {} }}", then.join("; "), otherwise.join("; "));
    }
    let pattern = STATEMENTS[random.usize(..STATEMENTS.len())];
    placed(random, pattern)
}

/// A circuit against a copy with a few changes. Fresh and measured qubits hide many of them.
fn random_goal(random: &mut Rng) -> String {
    let left = Vec::from_iter((0..random.usize(1..12)).map(|_| statement(random, 0)));
    let mut right = left.clone();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..right.len());
        match random.u8(..6) {
            0 => right.insert(at, statement(random, 0)),
            1 => right[at] = statement(random, 0),
            2 => right.swap(at, at.saturating_sub(1)),
            _ => {
                let pattern = DETOURS[random.usize(..DETOURS.len())];
                right.insert(at, placed(random, pattern));
            }
        }
    }
    let (mut inputs, mut outputs, mut before, mut after) = (Vec::new(), Vec::new(), String::new(), String::new());
    for (name, ty, start) in
        [("p", "qbit", "ket0()"), ("q", "qbit", "ket0()"), ("r", "qbit", "H(ket0())"), ("m", "bit", "ff")]
    {
        match random.u8(..5) {
            0 | 1 => before += &format!("{name} = {start}; "),
            _ => inputs.push(format!("{name}: {ty}")),
        }
        match random.u8(..6) {
            0 => after += &format!("; discard {name}"),
            1 if ty == "qbit" => {
                after += &format!("; {name} = measure({name})");
                outputs.push(format!("{name}: bit"));
            }
            _ => outputs.push(format!("{name}: {ty}")),
        }
    }
    let [left, right] = [left, right].map(|side| format!("{{ {before}{}{after} }}", side.join("; ")));
    format!("goal g ({}) -> ({}) {left} = {right}", inputs.join(", "), outputs.join(", "))
}

fn translated(goal: &str) -> (Theory, Equation) {
    let program = Arc::new(program(&format!("import quantum\ndef stuck : qbit -> qbit {{ bot }}\n{goal}")));
    let claim = program.with_role(Role::Goal).last().unwrap();
    let mut theory = Theory::new(program, Style::Compact);
    let equation = theory.claim(claim);
    (theory, equation)
}

fn argument(theory: &Theory, equation: &Equation) -> Option<Argument> {
    let budget = Budget::unlimited();
    match compare(&Circuit::of_sides(equation, theory, &[], &budget).unwrap(), 1 << 32, &budget).unwrap() {
        Comparison::Equal(argument) => Some(argument),
        Comparison::Apart(_) => None,
    }
}

#[test]
fn sums_over_paths_agree_with_density_matrices() {
    let (budget, mut counts) = (Budget::unlimited(), [0; 2]);
    let mut earlier = Argument::Trace(Vec::new());
    for seed in seeds(600) {
        let random = &mut Rng::with_seed(seed);
        let goal = random_goal(random);
        let (theory, equation) = translated(&goal);
        let is_equal = on_basis(&theory, &equation, Relation::Equal, &budget).unwrap();
        counts[usize::from(is_equal)] += 1;
        let found = argument(&theory, &equation);
        assert_eq!(found.is_some(), is_equal, "seed {seed}: {goal}");
        earlier = found.unwrap_or(earlier);
        assert_eq!(check(&theory, &equation, &earlier, &budget).is_ok(), is_equal, "seed {seed}: {goal}");
        // The amplitudes, by which the refuter tells circuits apart, must see no difference where there is none.
        let sides = Circuit::of_sides(&equation, &theory, &[], &budget).unwrap();
        let states =
            Vec::from_iter(sides[0].inputs.iter().map(|end| Some(random.u32(..if end.is_qubit { 7 } else { 2 }))));
        let kets = sides.map(|side| Kets::of(&side.given(&states), &Default::default(), 1 << 30, &budget).unwrap());
        assert!(!is_equal || Kets::contrast(&kets, 0.0).is_none(), "seed {seed}: {goal}");
    }
    assert!(counts[0] < 3 * counts[1] && counts[1] < 3 * counts[0], "{counts:?}");
}

/// Every step keeps the value of a sum, so no list of steps shows that different circuits are equal.
#[test]
fn random_steps_prove_nothing_false() {
    let budget = Budget::unlimited();
    let (theory, equation) = translated("goal g (a: qbit) { a = T(H(T(a))) } = { a = H(S(a)) }");
    let mut finished = 0;
    for seed in seeds(100) {
        let random = &mut Rng::with_seed(seed);
        let step = |random: &mut Rng| match random.u8(..12) {
            0 => Step::Expand,
            1 => Step::Factor,
            2 => Step::Shift(random.u32(..5), [random.u32(..5)].into()),
            3..=6 => Step::Sum(random.u32(..5), random.bool().then(|| random.u32(..5))),
            _ => Step::Split(random.u32(..5)),
        };
        let mut steps = Vec::new();
        for _ in 0..2_000 {
            steps.push(step(random));
            match check(&theory, &equation, &Argument::Trace(steps.clone()), &budget) {
                Ok(()) => panic!("{steps:?}"),
                Err(Refusal::Unfinished) => {}
                Err(Refusal::Unequal) => {
                    finished += 1;
                    break;
                }
                Err(_) => drop(steps.pop()),
            }
        }
    }
    assert!(finished > 0);
}

#[test]
fn an_angle_is_a_formal_coefficient() {
    let holds = |goal: &str| {
        let (theory, equation) = translated(goal);
        argument(&theory, &equation)
            .is_some_and(|found| check(&theory, &equation, &found, &Budget::unlimited()).is_ok())
    };
    assert!(holds("goal g[s: angle, t: angle] (a: qbit) { a = Rz[s](X(Rz[t](a))) } = { a = X(Rz[t - s](a)) }"));
    assert!(!holds("goal g[s: angle, t: angle] (a: qbit) { a = Rz[s](X(Rz[t](a))) } = { a = X(Rz[t + s](a)) }"));
    assert!(holds("goal g (a: qbit) { a = Rx[pi/3](Rx[2*pi/3](a)) } = { a = X(a) }"));
    assert!(!holds("goal g (a: qbit) { a = Rz[355/113](a) } = { a = Z(a) }"));
    assert!(!holds("goal g[t: angle] (a: qbit, b: qbit) { (a, b) = CP[t](a, b) } = { (a, b) = CP[t + pi](a, b) }"));
}
