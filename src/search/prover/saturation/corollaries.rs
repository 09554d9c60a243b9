//! Derives the lemmas that let an axiom match where its own statement would not.
//!
//! An axiom about `if b then { M }` is stated again for `ff` and for `tt`, since the search splits `b` before it rewrites.
//! And `unfold ; fold`, or a copair whose arms agree, gets a rule that removes it from the middle of a match.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::oracles::automata::{self, Subject};
use crate::checker::{LemmaId, Reason};
use crate::language::core::{Relation, Type};
use crate::language::diagram::{DefKind, Draft, Equation, Gen, Node, Side, Wire};
use crate::search::prover::conjecture::adopt;
use crate::search::prover::normalise::{factor, orient, reduced};
use crate::search::prover::proof::{Pass, Proof, closed, prove, refolding};

/// The most cases of one axiom.
const CASES: usize = 16;
/// The most copairs that are tried for contraction.
const COPAIRS: usize = 64;

pub fn add_corollaries(proof: &mut Proof, goal: LemmaId) -> Result<(), Exhausted> {
    let axioms = proof.known.premises.len() - proof.known.helpers.len();
    let mut cases = Vec::new();
    for axiom in 0..axioms {
        cases.extend(with_assumptions(proof, proof.known.premises[axiom]));
        cases.extend(cases_of(proof, proof.known.premises[axiom])?);
    }
    // The contractions follow from the laws alone, and come first among the rules.
    let mut rules = std::mem::take(&mut proof.known.rules);
    proof.traits.axiomatic = false;
    proof.in_pass(Pass::default(), |proof| adopt_contractions(proof, goal))?;
    proof.traits.axiomatic = true;
    rules.extend(cases.iter().filter_map(|&case| orient(proof, case)));
    proof.known.rules.extend(rules);
    proof.known.premises.splice(axioms..axioms, cases);
    Ok(())
}

/// A premise in which each test with an arm `⊥` is an assumption, as it is in the branch that took the other arm.
fn with_assumptions(proof: &mut Proof, premise: LemmaId) -> Option<LemmaId> {
    let stated = proof.book.statement(premise).clone();
    let assumption = |_, node: Node| match proof.kind(node.generator)? {
        DefKind::Case(ty, arms) if *ty == Type::bit() && arms[0].is_bottom() != arms[1].is_bottom() => {
            let taken = if arms[0].is_bottom() { Side::Right } else { Side::Left };
            let mut draft = Draft::new(proof.theory.inputs(node.generator).to_vec());
            draft.push(Gen::Assume(taken, *ty), [Wire(0)], 0);
            let outputs = draft.inline(&arms[taken], draft.input_wires().iter().skip(1));
            Some(Arc::new(draft.finish(outputs)))
        }
        _ => None,
    };
    let assumed = Equation(stated.0.each_ref().map(|side| Arc::new(side.with_replaced(assumption))));
    if assumed == stated || !proof.laws.is_whole() {
        return None;
    }
    let [left, right] = Side::BOTH.map(|side| {
        let same = Equation([assumed.0[side].clone(), stated.0[side].clone()]);
        automata::check(proof.theory, Subject::Flags(&same), Relation::Equal, &[], &proof.budget).ok()?;
        Some(proof.book.establish(&same, Reason::Bisimulation(Box::default())))
    });
    Some(
        proof.book.establish(
            &assumed,
            Reason::Chain(vec![(left?, Side::Left), (premise, Side::Left), (right?, Side::Right)]),
        ),
    )
}

/// A premise at each case of the inputs that it tests. The search splits them before it rewrites.
fn cases_of(proof: &mut Proof, premise: LemmaId) -> Result<Vec<LemmaId>, Exhausted> {
    let mut cases = vec![premise];
    let mut next = 0;
    while let Some(&lemma) = cases.get(next)
        && cases.len() < CASES
    {
        next += 1;
        let Some((input, constructors)) = tested_input(proof, proof.book.statement(lemma)) else { continue };
        for constructor in constructors {
            if let Some(case) = specialise(proof, lemma, input, constructor) {
                let case = reduced(proof, case)?;
                let [left, right] = &proof.book.statement(case).0;
                cases.extend((left.canonical() != right.canonical() && !cases.contains(&case)).then_some(case));
            }
        }
    }
    Ok(cases.split_off(1))
}

fn tested_input(proof: &Proof, equation: &Equation) -> Option<(Wire, Vec<Gen>)> {
    let nodes = equation.0.iter().flat_map(|side| side.nodes());
    let mut tested = nodes.filter(|node| proof.is_test(node.generator)).filter_map(|node| node.inputs.first());
    let &input = tested.find(|wire| wire.index() < equation.inputs().len())?;
    let ty = equation.inputs()[input.index()];
    Some((input, ty.summands().map_or(vec![Gen::Fold(ty)], |_| Side::BOTH.map(|side| Gen::Inject(side, ty)).into())))
}

/// The instance of a lemma in which `constructor` builds one input.
fn specialise(proof: &mut Proof, lemma: LemmaId, input: Wire, constructor: Gen) -> Option<LemmaId> {
    let general = proof.book.statement(lemma);
    let parts = proof.theory.inputs(constructor);
    let mut inputs = general.inputs().to_vec();
    let range = input.index()..input.index() + parts.len();
    inputs.splice(input.index()..=input.index(), parts.iter().copied());
    // The constructor is the first node of each side.
    let mut arguments: Vec<Wire> = (0..inputs.len() as u32).map(Wire).collect();
    let parts: Vec<Wire> = arguments.splice(range, [Wire(inputs.len() as u32)]).collect();
    let equation = Equation(general.0.each_ref().map(|side| {
        let mut draft = Draft::new(inputs.clone());
        draft.push(constructor, parts.iter().copied(), 1);
        let outputs = draft.inline(side, arguments.iter().copied());
        Arc::new(draft.finish(outputs))
    }));
    let mut attempt = proof.scratch(equation.clone());
    let step = attempt.instance_of(lemma, arguments);
    let taken = proof.take(&mut attempt, step);
    taken.then(|| proof.book.establish(&equation, Reason::Steps(attempt.steps)))
}

/// The search has these laws only for a wire that both sides share, which one in the middle of a match is not.
fn adopt_contractions(proof: &mut Proof, goal: LemmaId) -> Result<(), Exhausted> {
    let reached = proof.reached_by(goal);
    let tests: Vec<Gen> = reached.iter().copied().filter(|&generator| proof.is_test(generator)).collect();
    for generator in tests.into_iter().take(COPAIRS) {
        let guess = match (generator, proof.kind(generator).cloned()) {
            (Gen::Unfold(ty), _) if reached.contains(&Gen::Fold(ty)) => refolding(proof.theory, ty),
            (_, Some(DefKind::Case(ty, arms))) if !proof.theory.loops(generator) => {
                match factor(proof.theory, ty, &arms) {
                    Some(result) if !result.actions().any(|node| proof.is_test(node.generator)) => {
                        Equation::new(proof.theory.alone(generator), result)
                    }
                    _ => continue,
                }
            }
            _ => continue,
        };
        adopt(proof, &guess, |proof, lemma| closed(prove(proof, lemma, 1)))?;
    }
    Ok(())
}
