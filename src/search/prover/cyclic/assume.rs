//! Given a hypothesis that some test always succeeds, remembers that for the arguments at hand. The calls under the test
//! can then be generalised without losing what is known of them.
//!
//! In the proof of `sorted(sort(xs)) = tt`, the branch `sorted(insert(x, sort(rest))) = tt` learns `sorted(sort(rest))`.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Scope, Step};
use crate::language::diagram::{Draft, Equation, Gen, Side, Wire};
use crate::search::prover::normalise::{reduce, share_source};
use crate::search::prover::proof::{
    Applied, Attempt, Branch, Matcher, PatternGraph, Progress, Proof, Query, STUCK, Unsolved,
};

pub fn assume_hypothesis(proof: &mut Proof, branch: &mut Branch) -> Applied {
    for lemma in proof.book.useful_hypotheses() {
        if by_assuming(proof, branch.attempt, lemma, branch.depth)? {
            return Ok(Progress::Closed);
        }
    }
    Ok(Progress::None)
}

fn by_assuming(proof: &mut Proof, attempt: &mut Attempt, lemma: LemmaId, depth: u32) -> Result<bool, Exhausted> {
    let equation = proof.book.statement(lemma).clone();
    let Some(slot) = attempt.history.used.iter().position(Option::is_none) else { return Ok(false) };
    let Some((from, under)) = Side::BOTH.into_iter().find_map(|from| constant_test(proof, &equation, from)) else {
        return Ok(false);
    };
    let mut instances = Vec::new();
    for side in Side::BOTH {
        let found =
            Matcher::new(&attempt.state, proof.theory, side).find(&under, Query { limit: 4, ..Query::default() });
        instances.extend(
            found
                .iter()
                .filter_map(|found| found.complete_arguments())
                .filter(|new| !instances.contains(new))
                .collect::<Vec<_>>(),
        );
    }
    if instances.is_empty() || attempt.history.used.iter().flatten().any(|used| used.0 == lemma) || !proof.may_guess() {
        return Ok(false);
    }
    proof.tentatively(attempt, |proof, attempt| {
        (attempt.history.used[slot], attempt.history.must_generalise) = (Some((lemma, from)), true);
        let mut assumed = false;
        for arguments in instances {
            assumed |=
                proof.tentatively(attempt, |proof, attempt| assume_instance(proof, attempt, lemma, from, arguments))?;
        }
        if assumed { proof.solve(attempt, depth) } else { Err(STUCK) }
    })
}

/// If side `from` ends in a pure test and the other side is `tt`: that side, and what the test is applied to.
fn constant_test(proof: &Proof, equation: &Equation, from: Side) -> Option<(Side, PatternGraph)> {
    let test = &equation[from];
    let constant = &equation[from.other()];
    let ([result], [value]) = (test.outputs(), constant.outputs()) else { return None };
    let (top, Gen::Inject(Side::Right, _)) = (test.source(*result)?, constant.node(constant.source(*value)?).generator)
    else {
        return None;
    };
    let pure = test.nodes().all(|node| proof.theory.is_pure(node.generator));
    if !pure || constant.nodes().len() > 1 || top + 1 != test.nodes().len() || test.actions().count() < 2 {
        return None;
    }
    let mut draft = Draft::new(test.inputs().to_vec());
    test.nodes()
        .take(top)
        .for_each(|node| _ = draft.push(node.generator, node.inputs.iter().copied(), node.outputs.len()));
    let under = draft.finish(Vec::new());
    Some((from, PatternGraph::new(proof.theory, &Equation::new(under.clone(), under), Side::Left)))
}

/// Computes the test on both sides and splits on it. The wrong answer contradicts the lemma; the right one stays.
fn assume_instance(
    proof: &mut Proof,
    attempt: &mut Attempt,
    lemma: LemmaId,
    from: Side,
    arguments: Vec<Wire>,
) -> Result<(), Unsolved> {
    for leaf in attempt.state.leaves(arguments.iter().copied()) {
        if !share_source(proof, attempt, leaf)? {
            return Err(STUCK);
        }
    }
    let first = attempt.state.node_count();
    let on = Scope::Both;
    let place = Place { nodes: Vec::new(), outputs: vec![None] };
    let introduce = Rewrite { lemma, from: from.other(), on, arguments: arguments.clone(), place };
    proof.must_take(attempt, Step::Rewrite(Box::new(introduce)))?;
    let nodes: Vec<NodeId> = attempt.added_since(first).collect();
    let wire = attempt.state.results(*nodes.last().ok_or(STUCK)?).at(0);
    let snapshot = proof.snapshot(attempt);
    let contradict = Rewrite { lemma, from, on, arguments, place: Place { nodes, outputs: vec![Some(wire)] } };
    proof.must_take(attempt, Step::CaseEta { wire })?;
    proof.must_take(attempt, Step::Rewrite(Box::new(contradict)))?;
    reduce(proof, attempt)?;
    proof.must_take(attempt, Step::Reflexivity)?;
    attempt.next_case(snapshot);
    attempt.state.take_case(proof.theory, wire, Side::Right).map_err(|_| STUCK)
}
