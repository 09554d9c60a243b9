//! A random Clifford+T circuit, against a copy in which some gates are spelt another way.

use fastrand::Rng;

/// Each gate, and two longer circuits for the same channel. The qubits are `@` and `#`, and `$` is a bystander.
const GATES: [[&str; 3]; 8] = [
    ["H@", "S@ H@ S@ H@ S@", "X@ H@ Z@"],
    ["X@", "H@ Z@ H@", "CNOT#@ X@ CNOT#@"],
    ["Z@", "T@ T@ S@", "X@ Y@"],
    ["S@", "T@ T@", "Z@ Sdg@"],
    ["T@", "S@ Tdg@", "CZ@# T@ CZ#@"],
    ["Tdg@", "X@ T@ X@", "CNOT@# Tdg@ CNOT@#"],
    ["CNOT@#", "H# CZ@# H#", "CNOT@$ CNOT$# CNOT@$ CNOT$#"],
    ["CZ@#", "H@ CNOT#@ H@", "S@ CZ#@ Sdg@"],
];

fn statements(spelling: &str, qubits: &[usize]) -> String {
    let statement = |gate: &str| {
        let marks = gate.chars().filter_map(|mark| "@#$".find(mark));
        let operands = Vec::from_iter(marks.map(|at| format!("q{}", qubits[at]))).join(", ");
        format!("({operands}) = {}({operands});\n", gate.trim_end_matches(['@', '#', '$']))
    };
    spelling.split(' ').map(statement).collect()
}

pub fn file(width: usize, length: usize, rewrites: usize) -> String {
    let (mut random, mut qubits) = (Rng::with_seed(1), Vec::from_iter(0..width));
    let (rewritten, mut sides) = (random.choose_multiple(0..length, rewrites), [String::new(), String::new()]);
    for position in 0..length {
        random.shuffle(&mut qubits);
        let spellings = GATES[random.usize(..GATES.len())];
        sides[0] += &statements(spellings[0], &qubits);
        sides[1] += &statements(spellings[if rewritten.contains(&position) { random.usize(1..3) } else { 0 }], &qubits);
    }
    let signature = Vec::from_iter((0..width).map(|qubit| format!("q{qubit}: qbit"))).join(", ");
    format!("import quantum\n{}", crate::goal(true, &format!("({signature})"), sides))
}
