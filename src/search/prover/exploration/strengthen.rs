//! Guesses what a recursion computes from any start, where the goal starts it at constants.
//!
//! Either it is a small term, as in `ev(e, k) = ex(k, eval(e))`. Or it is the other side's recursion, at terms that gave
//! that one's arguments in every round on every sample, as in `slow(n, i, c) = fast(n, mul(i, c), c)`.

use super::enumerate::{EXAMPLES, Examples, fitting};
use super::term::{FunctionSymbol, TermTree, signature};
use crate::checker::LemmaId;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Node, Side, Theory, Wire};
use crate::search::prover::conjecture::is_plausible;
use crate::search::prover::proof::{Entry, Proof};

/// How many recursions of a side are looked at, and with how many arguments.
const CALLS: usize = 3;
const ARGUMENTS: usize = 10;
const SAMPLES: u64 = 120;

/// A plausible lemma, and the two boxes that it relates round by round, if it is of that kind.
pub struct Stronger {
    pub lemma: LemmaId,
    pub boxes: Option<[DefId; 2]>,
}

pub fn stronger(proof: &mut Proof, goal: &Equation, symbols: &[FunctionSymbol]) -> Vec<Stronger> {
    let calls = goal.0.each_ref().map(|side| {
        let fits = |node: &Node| proof.is_recursive(node.generator) && node.inputs.len() <= ARGUMENTS;
        Vec::from_iter(side.nodes().rev().filter(fits).take(CALLS))
    });
    let mut found = Vec::new();
    for (side, &call) in Side::BOTH.into_iter().flat_map(|side| calls[side].iter().map(move |call| (side, call))) {
        let reads = goal[side].reads();
        let ports = Vec::from_iter((0..call.outputs.len()).filter(|&port| reads[call.outputs.at(port).index()] > 0));
        let others = Vec::from_iter(symbols.iter().filter(|symbol| symbol.chain[0] != call.generator).cloned());
        let built = |wire: &Wire| goal[side].source(*wire).map(|source| goal[side].node(source).generator);
        if ports.len() == 1 && call.inputs.iter().any(|wire| matches!(built(wire), Some(Gen::Fold(_)))) {
            let alone = proof.theory.alone(call.generator);
            let alone = alone.with_outputs(vec![alone.outputs()[ports[0]]]);
            found.extend(equal_to(proof, &alone, &others).map(|(lemma, _)| Stronger { lemma, boxes: None }));
        }
        for other in calls[side.other()].iter().filter(|other| other.generator != call.generator) {
            let Some(boxes) = call.generator.def().zip(other.generator.def()).map(<[_; 2]>::from) else { continue };
            let Some(guess) = relation(proof, [&goal[side], &goal[side.other()]], boxes, &ports, &others) else {
                continue;
            };
            let lemma = proof.book.state(&guess);
            if is_plausible(proof, lemma) {
                found.push(Stronger { lemma, boxes: Some(boxes) });
            }
        }
    }
    found
}

/// A small term over the procedures of `goal` that seems equal to a diagram with one output.
pub fn closed_form(proof: &mut Proof, diagram: &Diagram, goal: &Equation) -> Option<Diagram> {
    let reached = proof.theory.reachable(Side::BOTH.map(|side| &goal[side])).into_iter().filter_map(Gen::def);
    let boxes = Vec::from_iter(reached.filter(|&def| proof.is_procedure(def)));
    let mut symbols = signature(proof.theory, &boxes);
    symbols.retain(|symbol| symbol.is_constructor() || diagram.nodes().all(|node| node.generator != symbol.chain[0]));
    equal_to(proof, diagram, &symbols).map(|found| found.1)
}

fn equal_to(proof: &mut Proof, diagram: &Diagram, symbols: &[FunctionSymbol]) -> Option<(LemmaId, Diagram)> {
    let examples = Examples::of(proof.theory, &mut proof.sampler, diagram)?;
    let terms = fitting(proof.theory, &mut proof.sampler, symbols, &examples, &proof.budget);
    terms.into_iter().take(8).find_map(|term| {
        let other = term.diagram(proof.theory, diagram.inputs());
        let lemma = proof.book.state(&Equation::new(diagram.clone(), other.clone()));
        is_plausible(proof, lemma).then_some((lemma, other))
    })
}

/// That these results of the first box are results of the second.
fn relation(
    proof: &mut Proof,
    sides: [&Diagram; 2],
    boxes: [DefId; 2],
    ports: &[usize],
    symbols: &[FunctionSymbol],
) -> Option<Equation> {
    let rounds = rounds(proof, sides, boxes)?;
    let theory = &*proof.theory;
    let [ours, theirs] = boxes.map(|def| &theory[def]);
    let has_guard = is_loop(theory, boxes[0]);
    if has_guard != is_loop(theory, boxes[1]) || ports.is_empty() {
        return None;
    }
    let same_result = |&port: &usize| {
        let agrees = |other: usize| rounds.iter().all(|[ours, theirs]| ours.results[port] == theirs.results[other]);
        (0..theirs.outputs.len()).find(|&other| theirs.outputs[other] == ours.outputs[port] && agrees(other))
    };
    let results: Vec<usize> = ports.iter().map(same_result).collect::<Option<_>>()?;
    let pure = Vec::from_iter(
        symbols
            .iter()
            .filter(|it| it.is_constructor() || theory.is_pure(it.chain[0]) && it.chain[0] != Gen::Box(boxes[1]))
            .cloned(),
    );
    let mut terms = Vec::from_iter(has_guard.then_some(TermTree::Variable(0)));
    for port in terms.len()..theirs.inputs.len() {
        let rows = rounds.iter().map(|[ours, theirs]| (ours.arguments.clone(), theirs.arguments[port]));
        let examples = Examples::seen(ours.inputs.to_vec(), theirs.inputs[port], rows);
        let symbols = if examples.variable().is_some() { &[] } else { &pure[..] };
        terms.push(fitting(theory, &mut proof.sampler, symbols, &examples, &proof.budget).into_iter().next()?);
    }
    // With no more than that, the sides are in lockstep as they stand.
    if terms.iter().all(|term| term.size() == 0) {
        return None;
    }
    // Arguments that were always equal are one variable.
    let first_equal = |port: usize| {
        let is_equal = |&other: &usize| {
            ours.inputs[other] == ours.inputs[port]
                && rounds.iter().all(|[it, _]| it.arguments[other] == it.arguments[port])
        };
        Wire((usize::from(has_guard)..port).filter(|_| ours.inputs[port].is_classical()).find(is_equal).unwrap_or(port)
            as u32)
    };
    let variables = Vec::from_iter((0..ours.inputs.len()).map(first_equal));
    let used = Vec::from_iter((0..variables.len()).filter(|&port| variables[port].index() == port));
    let renamed = |port: usize| used.partition_point(|&other| other < variables[port].index()) as u32;
    let side = |def: DefId, terms: &[TermTree], ports: &[usize]| {
        let mut draft = Draft::new(used.iter().map(|&port| ours.inputs[port]).collect());
        let argument = |term: &TermTree| term.rename(&mut |port| renamed(port as usize)).build(theory, &mut draft);
        let arguments = Vec::from_iter(terms.iter().map(argument));
        let results = draft.push(Gen::Box(def), arguments, theory[def].outputs.len());
        draft.finish(ports.iter().map(|&port| results.at(port)).collect())
    };
    let plain = Vec::from_iter((0..ours.inputs.len() as u32).map(TermTree::Variable));
    let equation = Equation::new(side(boxes[0], &plain, ports), side(boxes[1], &terms, &results));
    equation.validate(theory).is_ok().then_some(equation)
}

fn is_loop(theory: &Theory, def: DefId) -> bool {
    matches!(theory[def].kind, DefKind::While(_))
}

/// One round of both boxes from each of some samples, if they always take as many rounds.
fn rounds(proof: &mut Proof, sides: [&Diagram; 2], boxes: [DefId; 2]) -> Option<Vec<[Entry; 2]>> {
    let mut found = Vec::new();
    for seed in 0..SAMPLES {
        let [ours, theirs] = [0, 1].map(|at| proof.sampler.entries(proof.theory, sides[at], boxes[at], seed));
        let Some((ours, theirs)) = ours.zip(theirs) else { continue };
        if ours.len() != theirs.len() {
            return None;
        }
        let round = 1 + found.len() % 3;
        found.extend(ours.into_iter().zip(theirs).nth(round).map(<[_; 2]>::from));
        if found.len() == EXAMPLES {
            return Some(found);
        }
    }
    None
}
