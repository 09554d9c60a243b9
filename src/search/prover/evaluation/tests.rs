use std::fmt::Write;
use std::sync::Arc;

use fastrand::Rng;

use crate::budget::Budget;
use crate::checker::Reason;
use crate::language::core::Role;
use crate::search::prover::{Prover, Verdict};
use crate::testing::seeds;

/// A gate's name and its qubits. `swap` is wiring.
type Gate = (&'static str, Vec<usize>);

/// Equal circuits on the qubits `a`, `b` and `c`. An empty one makes the other an identity to insert.
const REWRITES: &[(&str, &str)] = &[
    ("", "H a,H a"),
    ("", "CNOT a b,CNOT a b"),
    ("", "S a,H a,S a,H a,S a,H a"),
    ("", "T a,CZ a b,Tdg a,CZ b a"),
    ("", "CNOT a b,CNOT b c,CNOT a b,CNOT b c,CNOT a c"),
    ("", "CNOT a b,CNOT b a,CNOT a b,swap a b"),
    ("X a", "H a,S a,S a,H a"),
    ("Z a", "T a,S a,T a"),
    ("Y a", "Sdg a,X a,S a"),
    ("H a", "S a,H a,S a,H a,S a"),
    ("S a", "X a,Sdg a,X a"),
    ("T a", "CNOT a b,T a,CNOT a b"),
    ("Tdg a", "Z a,S a,T a"),
    ("CNOT a b", "H a,H b,CNOT b a,H a,H b"),
    ("CNOT a b", "CNOT a c,CNOT c b,CNOT a c,CNOT c b"),
    ("CNOT a b", "X a,CNOT a b,X a,X b"),
    ("CZ a b", "S a,S b,CNOT a b,Sdg b,CNOT a b"),
    ("CZ a b", "CZ b a"),
];

fn distinct(random: &mut Rng, width: usize, mut qubits: Vec<usize>, count: usize) -> Vec<usize> {
    while qubits.len() < count {
        qubits.extend(Some(random.usize(..width)).filter(|qubit| !qubits.contains(qubit)));
    }
    qubits
}

fn circuit(random: &mut Rng, width: usize, length: usize) -> Vec<Gate> {
    let names = ["H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CNOT", "CNOT", "CNOT", "CZ"];
    let mut gate = |_| {
        let name = names[random.usize(..names.len())];
        (name, distinct(random, width, Vec::new(), 1 + usize::from(name.starts_with('C'))))
    };
    (0..length).map(&mut gate).collect()
}

/// Swaps the gate at `at` with the next on one of its qubits, if they commute for being diagonal there.
fn commute(gates: &mut Vec<Gate>, at: usize) -> bool {
    let diagonal =
        |gate: &Gate, qubit| !["H", "X", "Y", "swap"].contains(&gate.0) && (gate.0 != "CNOT" || gate.1[0] == qubit);
    let shared = |other: &Gate| gates[at].1.iter().copied().filter(|qubit| other.1.contains(qubit)).collect::<Vec<_>>();
    let Some(next) = (at + 1..gates.len()).find(|&next| !shared(&gates[next]).is_empty()) else { return false };
    let commutes =
        shared(&gates[next]).into_iter().all(|qubit| diagonal(&gates[at], qubit) && diagonal(&gates[next], qubit));
    if commutes {
        let gate = gates.remove(at);
        gates.insert(next, gate);
    }
    commutes
}

/// A copy with `count` local rewrites, a third of them on or beside the one before.
fn rewritten(random: &mut Rng, width: usize, mut gates: Vec<Gate>, mut count: usize) -> Vec<Gate> {
    let mut at = 0;
    while count > 0 {
        let near = random.u8(..3) == 0;
        at = if near { at + random.usize(..3) } else { random.usize(..) % gates.len() } % gates.len();
        let fitting: Vec<_> = REWRITES.iter().filter(|rule| rule.0.split(' ').next() == Some(gates[at].0)).collect();
        let (from, to) = match random.u8(..4) {
            0 => {
                count -= usize::from(commute(&mut gates, at));
                continue;
            }
            1 => REWRITES[random.usize(..6)],
            _ if fitting.is_empty() => continue,
            _ => *fitting[random.usize(..fitting.len())],
        };
        let qubits = distinct(random, width, gates[at].1.clone(), 3);
        let gate = |text: &'static str| {
            let (name, letters) = text.split_once(' ').unwrap();
            (name, letters.split(' ').map(|letter| qubits["abc".find(letter).unwrap()]).collect())
        };
        gates.splice(at..at + usize::from(!from.is_empty()), to.split(',').map(gate));
        count -= 1;
    }
    gates
}

fn statements(gates: &[Gate]) -> String {
    gates.iter().fold(String::new(), |mut text, (name, qubits)| {
        match (*name, &qubits[..]) {
            ("swap", [a, b]) => writeln!(text, "(q{a}, q{b}) = (q{b}, q{a});"),
            (_, [a, b]) => writeln!(text, "(q{a}, q{b}) = {name}(q{a}, q{b});"),
            _ => writeln!(text, "q{0} = {name}(q{0});", qubits[0]),
        }
        .unwrap();
        text
    })
}

fn ports(width: usize) -> String {
    (0..width).map(|qubit| format!("q{qubit}: qbit")).collect::<Vec<_>>().join(", ")
}

const TELEPORT: &str = "proc teleport(q: qbit) {
    (a, b) = CNOT(H(ket0()), ket0()); (q, a) = CNOT(q, a); x = measure(a); z = measure(H(q));
    if x then { b = X(b) }; if z then { b = Z(b) }; discard x, z; q = b }";

/// The verdict on the last goal of a file that imports quantum.
fn decide(text: &str) -> Verdict {
    let program = Arc::new(
        crate::readers::typing::load_text("test.aff", &format!("import quantum\n{TELEPORT}\n{text}")).unwrap(),
    );
    let goal = program.with_role(Role::Goal).last().unwrap();
    Prover::new(program).decide(goal, &Budget::unlimited()).unwrap()
}

fn assert_evaluated(text: &str) {
    match decide(text) {
        Verdict::Proved(proof) => {
            assert!(proof.lemmas.iter().any(|lemma| matches!(lemma.reason, Reason::Evaluation | Reason::Paths(_))))
        }
        Verdict::Refuted(counterexample) => panic!("refuted: {counterexample}"),
        Verdict::Unknown(limit, _) => panic!("{limit}: {}", &text[..text.len().min(2000)]),
    }
}

#[test]
fn a_wide_circuit_equals_a_copy_with_local_rewrites() {
    for seed in seeds(3) {
        let random = &mut Rng::with_seed(seed);
        let left = circuit(random, 50, 1500);
        let right = rewritten(random, 50, left.clone(), 60);
        assert_evaluated(&format!("goal g ({}) {{ {} }} = {{ {} }}", ports(50), statements(&left), statements(&right)));
    }
}

#[test]
fn a_wide_circuit_may_prepare_teleport_and_measure() {
    let random = &mut Rng::with_seed(1);
    let halves = [(); 2].map(|()| circuit(random, 20, 200));
    let [first, second] = halves.clone().map(|half| statements(&rewritten(random, 20, half, 6)));
    let all = |each: &dyn Fn(usize) -> String| (0..20).map(each).collect::<String>();
    let prepare = all(&|q| format!("q{q} = ket0();"));
    let measure = all(&|q| format!("b{q} = measure(q{q});"));
    assert_evaluated(&format!(
        "goal g () -> ({}) {{ {prepare} {} {} {measure} }} = {{ {prepare} {first} q3 = teleport(q3); {second} {measure} }}",
        ports(20).replace(" q", " b").replace("bbit", "bit").replacen('q', "b", 1),
        statements(&halves[0]),
        statements(&halves[1]),
    ));
}

#[test]
fn a_wrong_copy_is_refuted() {
    let random = &mut Rng::with_seed(2);
    let left = circuit(random, 40, 800);
    let mut right = rewritten(random, 40, left.clone(), 10);
    right.insert(100, ("T", vec![7]));
    let text = format!("goal g ({}) {{ {} }} = {{ {} }}", ports(40), statements(&left), statements(&right));
    assert!(matches!(decide(&text), Verdict::Refuted(_)));
}

#[test]
fn a_gate_commutes_past_many_controls() {
    let fan: String = (1..14).map(|target| format!("(q0, q{target}) = CNOT(q0, q{target});")).collect();
    let rest = statements(&circuit(&mut Rng::with_seed(3), 40, 600));
    assert_evaluated(&format!(
        "goal g ({}) {{ q0 = T(q0); {fan} {rest} }} = {{ {fan} q0 = T(q0); {rest} }}",
        ports(40)
    ));
}

#[test]
fn evaluation_combines_with_induction_loops_and_other_ops() {
    assert_evaluated(
        "proc all(qs: List(qbit)) {
           case unfold qs of { left * -> qs = [] | right (q, rest) -> qs = fold right (teleport(q), all(rest)) } }
         goal g (qs: List(qbit)) { qs = all(qs) } = { skip }",
    );
    assert_evaluated(
        "op step : qbit -> qbit * bit
         goal g (q: qbit, b: bit) { while b do { discard b; (q, b) = step(teleport(q)) } }
                                = { while b do { discard b; (q, b) = step(q); q = teleport(q) } }",
    );
    assert_evaluated("goal g () -> (b: bit) { b = tt; while b do { discard b; b = measure(H(ket0())) } } = { b = ff }");
}
