//! Rewrites the two sides until they begin alike, where they cannot be made equal at once. Only a window of ops around
//! the first differences is saturated, so a large goal costs what differs in it.
//!
//! With `p ; q = q ; p`, the sides `p ; q ; L` and `q ; p ; L'` get one beginning, and the loops are left to other tactics.

use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::explain;
use super::rules::{Rewrites, both_ways};
use super::runner::{Runner, SaturationLimits, StopReason};
use super::saturate::{Rationing, open};
use crate::budget::Exhausted;
use crate::checker::{NodeId, Rewrite, Scope, State, Step};
use crate::language::diagram::{Diagram, Side, Wire};
use crate::search::prover::normalise::peel_ops;
use crate::search::prover::proof::egraph::FormId;
use crate::search::prover::proof::{Applied, Attempt, Branch, Part, Progress, Proof, STUCK, Selection, is_ready};

/// How many nodes before a difference stay unpeeled in a lazy pass, for an axiom that reaches back.
const MARGIN: u32 = 3;
/// One gain is enough, so steps in several places are of little use.
const DETOUR: i32 = 6;
/// The number of differing ops in the first window.
const WINDOW: usize = 4;
/// Each gain costs a scan of the whole state. So many nodes may be scanned, and four times more with each level of effort.
const SCANNED: usize = 100_000;

pub fn by_aligning(proof: &mut Proof, Branch { attempt, depth, .. }: &mut Branch, rationing: &Rationing) -> Applied {
    let has_bottom = attempt.state.has_bottom();
    let aligned = |proof: &mut Proof, limits| {
        proof.tentatively(attempt, |proof, attempt| {
            let before = attempt.state.nodes().count();
            if align(proof, attempt, limits)? && proof.may_guess() {
                // Where the axioms can pad a side, aligning can go on for ever and leave no less to prove.
                if attempt.state.nodes().count() >= before {
                    rationing.count_failure(proof.effort());
                }
                proof.solve(attempt, *depth)
            } else {
                Err(STUCK)
            }
        })
    };
    Progress::closed_if(!has_bottom && rationing.try_branch(proof, aligned)?)
}

/// For each action, the hash of it and of all that it depends on. Ops that can be peeled together have the same.
fn hashes(diagram: &Diagram) -> Vec<u64> {
    let hashes = diagram.nodes().zip(diagram.merkle_hashes());
    hashes.filter(|(node, _)| !node.generator.is_constructor()).map(|(_, hash)| hash).collect()
}

/// How many of the hashes of each list are left once those in both are paired off.
fn unpaired(left: &[u64], right: &[u64]) -> usize {
    let mut counts = FxHashMap::<u64, isize>::default();
    left.iter().for_each(|&hash| *counts.entry(hash).or_default() += 1);
    right.iter().for_each(|&hash| *counts.entry(hash).or_default() -= 1);
    counts.values().map(|count| count.unsigned_abs()).sum()
}

/// The nodes whose results `node` reads.
fn feeders(state: &State, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
    state.leaves(state.reads(node)).into_iter().filter_map(|leaf| state.source(leaf))
}

/// The ops that each side begins with.
struct Fronts {
    /// Those that the other side begins with too, in order, and the others, nearest to those first.
    common: [Vec<NodeId>; 2],
    differing: [Vec<NodeId>; 2],
    /// How many nodes have no partner.
    distance: usize,
}

/// How one side may grow, to begin as the other already does. Padding could go on for ever, so it needs a reason.
#[derive(Clone, Copy)]
enum Growth {
    None,
    /// Only to be rid of some op: a branch or a loop lies ahead, which that op may stand for.
    Trade,
    /// In any way: a test is waiting for an op at the front.
    Any,
}

/// Makes the sides begin with more in common, for as long as that works, and peels it. Tells whether it did.
fn align(proof: &mut Proof, attempt: &mut Attempt, limits: SaturationLimits) -> Result<bool, Exhausted> {
    let mut moved = false;
    let mut width = WINDOW;
    let mut work = 0;
    let mut fronts = fronts_of(proof, &attempt.state);
    let mut room = SCANNED << (2 * proof.effort().at_most(6).0);
    while fronts.distance > 0 {
        let Some(left) = room.checked_sub(attempt.state.node_count()) else {
            proof.note_limit(true);
            return Ok(false);
        };
        room = left;
        let snapshot = proof.snapshot(attempt);
        let limit = work.max(40 * width.pow(2) as u64).min(limits.work);
        let ending = align_window(proof, attempt, &fronts, width, SaturationLimits { work: limit, ..limits })?;
        if ending == StopReason::Met {
            let after = fronts_of(proof, &attempt.state);
            let longer = after.common[0].len() > fronts.common[0].len();
            if after.distance < fronts.distance || (longer && !moved && proof.may_guess()) {
                (moved, width, work) = (true, WINDOW, 0);
                fronts = if peel_common(proof, attempt, &after) { fronts_of(proof, &attempt.state) } else { after };
                continue;
            }
        }
        proof.restore(attempt, snapshot);
        let whole = fronts.differing.iter().all(|ops| ops.len() <= width);
        if limit == limits.work || (whole && ending == StopReason::Saturated) {
            proof.note_limit(!whole || ending == StopReason::OutOfWork);
            break;
        }
        (width, work) = (if whole { width } else { 2 * width }, 4 * limit);
    }
    if moved {
        peel_ops(proof, attempt, None);
    }
    Ok(moved)
}

fn fronts_of(proof: &Proof, state: &State) -> Fronts {
    let statement = Selection::whole(state).statement(state, proof.theory);
    let hashes = statement.equation.0.each_ref().map(|side| hashes(side));
    let mut common = [Vec::new(), Vec::new()];
    let mut differing = [Vec::new(), Vec::new()];
    for side in Side::BOTH {
        let theirs: FxHashSet<u64> = hashes[side.other()].iter().copied().collect();
        // How far each op of the front is beyond the common part.
        let mut depths: Vec<Option<u32>> = vec![None; state.node_count()];
        for (&node, hash) in statement.nodes[side].iter().zip(&hashes[side]) {
            let generator = state.generator(node);
            let shared = state.scope(node) == Some(Scope::Both);
            let before = feeders(state, node).try_fold(0, |most, feeder| Some(depths[feeder.index()]?.max(most)));
            let Some(before) = before else { continue };
            if !shared && proof.theory.loops(generator) {
                continue;
            }
            let is_common = shared || theirs.contains(hash);
            depths[node.index()] = Some(if is_common { 0 } else { before + 1 });
            if !shared {
                if is_common { &mut common[side] } else { &mut differing[side] }.push(node)
            }
        }
        differing[side].sort_by_key(|node| depths[node.index()]);
    }
    let [left, right] = &statement.equation.0;
    let distance = unpaired(&hashes[0], &hashes[1]);
    // With the same nodes, the sides can still differ in their outputs.
    let same = distance == 0 && left.canonical() == right.canonical();
    let distance = if same { 0 } else { distance + 1 };
    Fronts { common, differing, distance }
}

/// Peels the common ops, but in a lazy pass not the last few before a difference.
fn peel_common(proof: &mut Proof, attempt: &mut Attempt, fronts: &Fronts) -> bool {
    let state = &attempt.state;
    let mut room = vec![0; state.node_count()];
    let mut only = vec![false; state.node_count()];
    fronts.common[Side::Left].iter().for_each(|&node| room[node.index()] = u32::MAX);
    let ends = state.nodes().filter(|&(node, scope)| scope.has(Side::Left) && room[node.index()] == 0);
    let last: Vec<NodeId> = ends.flat_map(|(node, _)| feeders(state, node)).collect();
    last.into_iter().for_each(|node| room[node.index()] = room[node.index()].min(1));
    for &node in fronts.common[Side::Left].iter().rev() {
        let own = room[node.index()];
        only[node.index()] = own > MARGIN;
        feeders(state, node).for_each(|feeder| room[feeder.index()] = room[feeder.index()].min(own.saturating_add(1)));
    }
    peel_ops(proof, attempt, proof.pass.lazy.then_some(&only))
}

/// Saturates the common ops and the first `width` others of each side, and takes the most alike results.
fn align_window(
    proof: &mut Proof,
    attempt: &mut Attempt,
    fronts: &Fronts,
    width: usize,
    limits: SaturationLimits,
) -> Result<StopReason, Exhausted> {
    let state = &attempt.state;
    let selection = Selection {
        parts: Side::BOTH.map(|side| {
            let nodes = fronts.common[side].iter().chain(fronts.differing[side].iter().take(width));
            Some(window(state, side, nodes.copied().collect()))
        }),
        ..Selection::default()
    };
    let statement = selection.statement(state, proof.theory);
    let tests = state.nodes().filter(|&(node, _)| proof.is_test(state.generator(node)));
    let waiting =
        tests.filter_map(|(test, _)| state.source(state.reads(test).next()?)).any(|node| is_ready(state, node));
    let growth = if waiting {
        Growth::Any
    } else if state.nodes().any(|(node, _)| state.generator(node).def().is_some()) {
        Growth::Trade
    } else {
        Growth::None
    };
    let rules = both_ways(proof);
    let mut graph = open(proof);
    let roots = graph.insert_sides(&statement.equation);
    let rewrites = &mut Rewrites::new(&mut graph, &rules, false)?;
    let limits = SaturationLimits { depth: 0, detour: DETOUR, ..limits };
    let mut runner = Runner::new(&mut graph, rewrites, &roots, limits)?.apart();
    let ending = runner.run()?;
    let Some(best) = most_alike(&runner, growth) else { return Ok(ending) };
    let lemmas = Side::BOTH.map(|side| explain(&mut graph, [roots[side], best[side]]));
    drop(graph);
    for side in Side::BOTH {
        let Some(lemma) = lemmas[side] else { return Ok(ending) };
        let arguments = statement.arguments.clone();
        let place = selection.place(&statement, side);
        let rewrite = Rewrite { lemma, from: Side::Left, on: side.into(), arguments, place };
        let [before, after] = &proof.book.statement(lemma).0;
        if before.canonical() != **after && !proof.take(attempt, Step::Rewrite(Box::new(rewrite))) {
            return Ok(ending);
        }
    }
    Ok(StopReason::Met)
}

/// Nodes at the front of a side, with the wires that the rest of the side reads from them or past them.
fn window(state: &State, side: Side, nodes: Vec<NodeId>) -> Part {
    let inside: FxHashSet<NodeId> = nodes.iter().copied().collect();
    let rest = state.nodes().filter(|(node, scope)| scope.has(side) && !inside.contains(node));
    let read = state.leaves(rest.flat_map(|(node, _)| state.reads(node)).chain(state.outputs(side)));
    let mut seen = FxHashSet::default();
    let leaves = |&wire: &Wire| match state.source(wire) {
        Some(source) => inside.contains(&source),
        None => !state.ty(wire).is_classical(),
    };
    Part { outputs: read.into_iter().filter(leaves).filter(|&wire| seen.insert(wire)).collect(), nodes }
}

/// A form from each root, such that few nodes of either lack a partner in the other. None if the roots are best.
fn most_alike(runner: &Runner, growth: Growth) -> Option<[FormId; 2]> {
    let graph = &runner.graph;
    let forms = [0, 1].map(|root| {
        let own = runner.reached(root).iter().filter(|&&form| graph.are_equal([form, runner.roots[root]]));
        own.map(|&form| (form, hashes(graph.diagram(form)))).collect::<Vec<_>>()
    });
    // Each hash suggests the smallest form of either side that has it.
    let holders = forms.each_ref().map(|forms| {
        let mut holders = FxHashMap::<u64, usize>::default();
        for (index, (_, hashes)) in forms.iter().enumerate() {
            for &hash in hashes {
                let holder = holders.entry(hash).or_insert(index);
                *holder = if hashes.len() < forms[*holder].1.len() { index } else { *holder };
            }
        }
        holders
    });
    let shared = holders[0].iter().filter_map(|(hash, &left)| Some([left, *holders[1].get(hash)?]));
    let one_sided = (1..forms[0].len()).map(|left| [left, 0]).chain((1..forms[1].len()).map(|right| [0, right]));
    let score = |[left, right]: [usize; 2]| {
        let left = &forms[0][left].1;
        let right = &forms[1][right].1;
        let distance = unpaired(left, right);
        (distance, left.len() + right.len() - distance)
    };
    let (distance, paired) = score([0, 0]);
    let scored = shared.chain(one_sided).map(|pair| (score(pair), pair));
    let has = |form: FormId, generator| graph.diagram(form).nodes().any(|node| node.generator == generator);
    let trades = |root: usize, pair: [usize; 2]| {
        let mut before = graph.diagram(forms[root][0].0).actions();
        pair[1 - root] == 0 && !before.all(|node| has(forms[root][pair[root]].0, node.generator))
    };
    let grows = |near: usize, pair| match growth {
        Growth::None => false,
        Growth::Trade => near > paired && (trades(0, pair) || trades(1, pair)),
        Growth::Any => near > paired && pair.contains(&0),
    };
    let gains = scored.filter(|&((far, near), pair)| far < distance || grows(near, pair));
    let (_, best) = gains.min_by_key(|&((far, near), [left, right])| ((far, near, left + right), left))?;
    Some([forms[0][best[0]].0, forms[1][best[1]].0])
}
