//! States a stronger lemma than the state, where samples say that it may hold: an induction needs a hypothesis that is
//! general enough to come round again.
//!
//! `rev(append(rev(xs), [x])) = x :: rev(rev(xs))` becomes `rev(append(ys, [x])) = x :: rev(ys)`.

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Scope, State, Step};
use crate::language::diagram::{Draft, Equation, Gen, Side, Wire};
use crate::search::prover::conjecture::{is_plausible, is_plausible_part, is_still_plausible};
use crate::search::prover::normalise::{discard_dead, share, side_diverges, simplify};
use crate::search::prover::proof::{
    Applied, Attempt, Branch, Part, Progress, Proof, Rule, STUCK, Selection, Solution, closed, is_ready, using,
};

/// States with more nodes than this are not generalised, since each guess costs a test of the whole state.
const NODES: usize = 100;
/// How many parts one branch may cut off. A part made of shared nodes leaves the state as large as it was.
const PARTS: u32 = 4;

/// For a state that is about to enter a recursion again, and has no proof under way.
pub fn generalise(proof: &mut Proof, branch: &mut Branch) -> Applied {
    match by_generalising(proof, branch.attempt, branch.depth)? {
        None if branch.attempt.history.must_generalise => Err(STUCK),
        None => Ok(Progress::None),
        Some(solution) => Progress::ending(solution),
    }
}

/// Closes the branch by a more general lemma. None if the state itself is the lemma to try.
fn by_generalising(proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Result<Option<Solution>, Exhausted> {
    if attempt.state.nodes().count() > NODES || attempt.history.parts >= PARTS {
        return Ok(None);
    }
    let snapshot = proof.snapshot(attempt);
    let steps = attempt.steps.len();
    forget_common_calls(proof, attempt)?;
    let forgot = attempt.steps.len() > steps;
    if forgot {
        simplify(proof, attempt)?;
    }
    let mut selection = under_constructors(&attempt.state, proof.differing(attempt));
    let guessed = drop_common_suffix(proof, attempt, &mut selection) | abstract_values(proof, attempt, &mut selection);
    if (forgot || guessed) && proof.tentatively(attempt, |proof, attempt| by_part(proof, attempt, &selection, depth))? {
        return Ok(Some(Ok(())));
    }
    proof.restore(attempt, snapshot);
    // Constructors are injective, so this one is no guess.
    let whole = proof.differing(attempt);
    let inner = under_constructors(&attempt.state, whole.clone());
    Ok((outputs(&inner) != outputs(&whole) && !attempt.history.must_generalise)
        .then(|| by_part(proof, attempt, &inner, depth)))
}

/// Proves that two parts are equal, and closes what is left.
fn by_part(proof: &mut Proof, attempt: &mut Attempt, selection: &Selection, depth: u32) -> Solution {
    if proof.take(attempt, Step::Reflexivity) {
        return Ok(());
    }
    if let Some(side) = Side::BOTH.into_iter().find(|&side| selection.parts[side.other()].is_none()) {
        side_diverges(proof, attempt, side, selection.clone(), depth)?;
        return proof.solve(attempt, depth);
    }
    let statement = selection.statement(&attempt.state, proof.theory);
    let whole = proof.differing(attempt);
    let (lemma, is_equation) =
        (proof.book.state_for(&statement.equation, attempt.lemma), proof.below(attempt).is_none());
    // A smaller lemma is a new problem, and there cannot be ever smaller ones, so its depth starts afresh.
    let size = |equation: &Equation| {
        equation.0.iter().flat_map(|side| side.nodes()).filter(|node| proof.loops(node.generator)).count()
    };
    let smallest = proof.book.hypotheses().take(32).map(|open| size(proof.book.statement(open))).min();
    // Where the steps are limited, so may that of a lemma that is merely no larger.
    let slack = usize::from(proof.counts_steps() && !proof.effort().is_least());
    let depth = if Some(size(&statement.equation)) < smallest.map(|size| size + slack) {
        depth.max(proof.full_depth())
    } else {
        depth
    };
    proof.known.generalisations.extend((is_equation && proof.book.wants_proof(lemma)).then_some(lemma));
    let own = |selection: &Selection| {
        let nodes = selection.parts.iter().flatten().flat_map(|part| &part.nodes);
        nodes.filter(|&&node| attempt.state.scope(node) != Some(Scope::Both)).count()
    };
    if outputs(selection) == outputs(&whole) && own(selection) == own(&whole) {
        using(proof, attempt, lemma, Step::Instance(statement.alignment(lemma)), depth)?;
    } else {
        using(proof, attempt, lemma, selection.cut(&statement, lemma), depth)?;
        attempt.history.synchronised = true;
        attempt.history.parts += 1;
        proof.solve(attempt, depth)?;
    }
    if is_equation
        && proof.book.is_proved(lemma)
        && proof.known.helpers.len() < 64
        && !proof.known.helpers.contains(&lemma)
    {
        proof.known.helpers.push(lemma);
    }
    Ok(())
}

/// Turns the results of calls into inputs, and drops remembered tests, as long as the state stays plausible.
fn forget_common_calls(proof: &mut Proof, attempt: &mut Attempt) -> Result<(), Exhausted> {
    let state = &attempt.state;
    let facts = state.nodes().map(|(node, _)| node).filter(|&node| matches!(state.generator(node), Gen::Assume(..)));
    let mut tests = Vec::new();
    for fact in facts {
        let mut next = Some(fact);
        while let Some(node) = next {
            tests.push(node);
            next = state
                .reads(node)
                .next()
                .and_then(|wire| state.source(wire))
                .filter(|_| proof.is_test(state.generator(node)));
        }
    }
    // What a test says of a call may be what makes it safe to forget that call, so the tests go last.
    let mut nodes: Vec<NodeId> =
        state.nodes().map(|(node, _)| node).rev().filter(|node| !tests.contains(node)).collect();
    // Forgetting a call that cannot be copied may bring the next to the front.
    nodes.extend(state.nodes().map(|(node, _)| node).filter(|&node| !proof.is_pure(state.generator(node))));
    for node in nodes.into_iter().chain(tests) {
        proof.budget.check()?;
        let state = &attempt.state;
        let snapshot = proof.snapshot(attempt);
        let generator = state.generator(node);
        let Some(scope) = state.scope(node) else { continue };
        let partner = match scope {
            Scope::Both => Some(node),
            _ if !proof.loops(generator) => continue,
            _ if proof.is_pure(generator) => {
                let mut without = proof.differing(attempt);
                without.parts.iter_mut().flatten().for_each(|part| part.nodes.retain(|&other| other != node));
                let alone = state.has_bottom();
                (!alone
                    && is_read(state, &without, node)
                    && is_plausible_part(proof, attempt, &without)
                    && share(proof, attempt, node)?)
                .then_some(node)
            }
            Scope::Left if is_ready(state, node) => state
                .nodes()
                .find(|&(partner, on)| on == Scope::Right && state.congruent(node, partner))
                .map(|(partner, _)| partner),
            _ => None,
        };
        let forget = |proof: &mut Proof, attempt: &mut Attempt| {
            proof.take(attempt, Step::Peel { nodes: [Some(node), partner] }) && is_still_plausible(proof, attempt)
        };
        let mut is_forgotten = partner.is_some() && forget(proof, attempt);
        if !is_forgotten && scope == Scope::Both && !proof.effort().is_least() {
            proof.restore(attempt, snapshot);
            is_forgotten = transport(proof, attempt, node)? && forget(proof, attempt);
        }
        if is_forgotten {
            discard_dead(proof, attempt)?;
        } else {
            proof.restore(attempt, snapshot);
        }
    }
    Ok(())
}

/// Gives the result of a call to the other readers of its argument, if they cannot tell the two apart. So what is known of
/// `len(xs)` is kept when `rev(xs)` becomes an input, as a condition on its length.
fn transport(proof: &mut Proof, attempt: &mut Attempt, call: NodeId) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let generator = state.generator(call);
    let ([argument], [result]) = (proof.theory.inputs(generator), proof.theory.outputs(generator)) else {
        return Ok(false);
    };
    let Some(wire) = state.reads(call).next().filter(|_| argument == result && proof.is_recursive(generator)) else {
        return Ok(false);
    };
    let readers =
        Vec::from_iter(state.nodes().filter(|&(node, _)| node != call && state.reads(node).any(|read| read == wire)));
    for &(reader, on) in &readers {
        let outer = attempt.state.generator(reader);
        let mut draft = Draft::new(proof.theory.inputs(outer).to_vec());
        let mut through = |(read, input): (Wire, u32)| {
            if read == wire { draft.push(generator, [Wire(input)], 1).at(0) } else { Wire(input) }
        };
        let inputs = Vec::from_iter(attempt.state.reads(reader).zip(0..).map(&mut through));
        let outputs = draft.push(outer, inputs, proof.theory.outputs(outer).len()).iter().collect();
        let lemma = proof.book.state(&Equation::new(draft.finish(outputs), proof.theory.alone(outer)));
        let step = attempt.replacing(reader, Rule { lemma, from: Side::Right }, on);
        let count = attempt.state.node_count();
        let depth = proof.full_depth();
        if !proof.is_pure(outer) || !is_plausible(proof, lemma) || !closed(using(proof, attempt, lemma, step, depth))? {
            return Ok(false);
        }
        for node in Vec::from_iter(attempt.added_since(count).filter(|&node| attempt.state.congruent(node, call))) {
            proof.take(attempt, Step::Merge { node, into: call });
        }
    }
    Ok(!readers.is_empty())
}

/// Leaves out the nodes that both sides end with.
fn drop_common_suffix(proof: &mut Proof, attempt: &Attempt, selection: &mut Selection) -> bool {
    let state = &attempt.state;
    let mut dropped = false;
    loop {
        let [left, right] = outputs(selection);
        let sources = left.iter().zip(&right).filter_map(|(&l, &r)| Some([state.source(l)?, state.source(r)?]));
        let mut smaller = sources.filter_map(|nodes| without_last(state, selection, nodes));
        let Some(next) = smaller.find(|smaller| is_plausible_part(proof, attempt, smaller)) else { return dropped };
        (*selection, dropped) = (next, true);
    }
}

/// Turns values of inductive type that loops are given into inputs.
fn abstract_values(proof: &mut Proof, attempt: &Attempt, selection: &mut Selection) -> bool {
    let state = &attempt.state;
    let nodes = || selection.parts.iter().flatten().flat_map(|part| &part.nodes).copied();
    let given: Vec<Wire> =
        nodes().filter(|&node| proof.loops(state.generator(node))).flat_map(|node| state.reads(node)).collect();
    let mut everywhere: Vec<Wire> =
        nodes().flat_map(|node| state.reads(node)).chain(outputs(selection).concat()).collect();
    // The value may also lie a little way inside another, as when two counters differ by one.
    let mut outer = 0..everywhere.len();
    for _ in 0..6 {
        let inner: Vec<Wire> = everywhere[outer]
            .iter()
            .filter_map(|&wire| state.value(wire))
            .flat_map(|value| state.reads(value))
            .collect();
        outer = everywhere.len()..everywhere.len() + inner.len();
        everywhere.extend(inner);
    }
    for value in given {
        let abstractable =
            state.value(value).is_some() && state.ty(value).is_inductive() && !selection.opaque.contains_key(&value);
        if abstractable && state.leaves([value]).into_iter().all(|leaf| state.is_common(leaf)) {
            let alike: Vec<Wire> = everywhere.iter().copied().filter(|&other| state.same(value, other)).collect();
            for wires in [&alike[..], &[value]] {
                let mut general = selection.clone();
                general.opaque.extend(wires.iter().map(|&wire| (wire, value)));
                if general.statement(state, proof.theory).equation.validate(proof.theory).is_ok()
                    && is_plausible_part(proof, attempt, &general)
                {
                    *selection = general;
                    break;
                }
            }
        }
    }
    !selection.opaque.is_empty()
}

fn outputs(selection: &Selection) -> [Vec<Wire>; 2] {
    selection.parts.each_ref().map(|part| part.as_ref().map(|part| part.outputs.clone()).unwrap_or_default())
}

/// Whether a node of the selection reads a result of `node`.
fn is_read(state: &State, selection: &Selection, node: NodeId) -> bool {
    let reads = selection.parts.iter().flatten().flat_map(|part| &part.nodes).flat_map(|&reader| state.reads(reader));
    state.leaves(reads).into_iter().any(|leaf| state.source(leaf) == Some(node))
}

/// Replaces outputs that have the same constructor on both sides by their parts.
fn under_constructors(state: &State, mut selection: Selection) -> Selection {
    let [Some(left), Some(right)] = &mut selection.parts else { return selection };
    let mut pending: Vec<(Wire, Wire)> =
        left.outputs.iter().copied().zip(right.outputs.iter().copied()).rev().collect();
    let (mut pairs, mut common): (Vec<(Wire, Wire)>, Vec<Wire>) = Default::default();
    while let Some((l, r)) = pending.pop() {
        match (state.value(l), state.value(r)) {
            _ if state.same(l, r) => common.push(l),
            (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                pending.extend(state.reads(l).zip(state.reads(r)).rev())
            }
            _ if pairs.contains(&(l, r)) => {}
            _ => pairs.push((l, r)),
        }
    }
    // A cut redirects every reader of an output, so no wire may play two parts.
    common.extend(
        state.outputs(Side::Left).zip(state.outputs(Side::Right)).filter(|&(l, r)| state.same(l, r)).map(|pair| pair.0),
    );
    let common = state.leaves(common);
    let mut roles = FxHashMap::default();
    let single = |(index, &(l, r)): (usize, &(Wire, Wire))| {
        [(Side::Left, l), (Side::Right, r)]
            .into_iter()
            .all(|role| *roles.entry(role).or_insert(index) == index && !common.contains(&role.1))
    };
    if pairs.iter().enumerate().all(single) {
        (left.outputs, right.outputs) = pairs.into_iter().unzip();
    }
    selection
}

/// The selection without a pair of like nodes whose results go only to like outputs.
fn without_last(state: &State, selection: &Selection, nodes: [NodeId; 2]) -> Option<Selection> {
    let own = |side: Side| state.scope(nodes[side]) == Some(side.into());
    if !own(Side::Left) || !own(Side::Right) || state.generator(nodes[0]) != state.generator(nodes[1]) {
        return None;
    }
    let [left, right] = outputs(selection);
    let mut pairs = Vec::new();
    for (l, r) in left.into_iter().zip(right) {
        match (state.results(nodes[0]).port(l), state.results(nodes[1]).port(r)) {
            (None, None) => pairs.push([l, r]),
            (ours, theirs) => (ours == theirs).then_some(())?,
        }
    }
    pairs.extend(
        state.reads(nodes[0]).zip(state.reads(nodes[1])).map(|(l, r)| [l, r]).filter(|&[l, r]| !state.same(l, r)),
    );
    let [left, right] = Side::BOTH.map(|side| {
        let kept =
            selection.parts[side].iter().flat_map(|part| &part.nodes).copied().filter(|&node| node != nodes[side]);
        Some(Part { nodes: kept.collect(), outputs: pairs.iter().map(|pair| pair[side]).collect() })
    });
    let smaller = Selection::new(left, right);
    let returned = state.leaves(pairs.concat());
    let escapes =
        |node: NodeId| is_read(state, &smaller, node) || returned.iter().any(|&leaf| state.source(leaf) == Some(node));
    (!nodes.into_iter().any(escapes)).then(|| under_constructors(state, smaller))
}
