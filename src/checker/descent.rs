//! Why lemmas that use each other in a cycle still hold: no counterexample can descend for ever.
//!
//! An equation is two inequalities. If `left ≤ right` fails, it fails on some shape of the inputs, with each looping
//! box of the left side cut off at some finite depth. Every step passes the failure on, so it passes to an
//! inequality that this one depends on. The graph of dependencies is sound when some measure falls infinitely often
//! along each of its infinite paths, which is size-change termination.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::LemmaId;
use crate::budget::{Budget, Exhausted};
use crate::language::diagram::{Equation, Side};

/// A well-founded measure of a counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Measure {
    /// Initiality: the number of `fold`s in this input.
    Size(u32),
    /// Fixpoint induction: the multiset of the depths at which the smaller side's looping boxes are cut off.
    /// Opening a box trades its depth for several lower ones.
    Fuel,
}

/// A measure of the lemma used is at most, or strictly below, a measure of its user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Change {
    pub from: Measure,
    pub to: Measure,
    pub strict: bool,
}

/// The inequality "this side of this lemma is below its other side".
pub type Inequality = (LemmaId, Side);

/// The inequality with `side` below needs the inequality `on`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub side: Side,
    pub on: Inequality,
    pub changes: Vec<Change>,
}

impl Dependency {
    /// On the same inequality of a lemma that has the same statement. A counterexample is passed on as it is.
    pub fn restating(statement: &Equation, side: Side, lemma: LemmaId) -> Dependency {
        let sizes = (0..).zip(statement.inputs()).filter(|(_, ty)| ty.is_inductive()).map(|(at, _)| Measure::Size(at));
        let changes = sizes.chain([Measure::Fuel]).map(|measure| Change { from: measure, to: measure, strict: false });
        Dependency { side, on: (lemma, side), changes: changes.collect() }
    }

    /// Whether the fuel falls strictly; none if it may rise.
    pub fn fuel(&self) -> Option<bool> {
        self.changes.iter().find(|change| change.to == Measure::Fuel).map(|change| change.strict)
    }
}

type Edge<'a> = (LemmaId, &'a Dependency);

/// A lemma on a cycle along which nothing falls, if there is one. Each dependency comes with the lemma that has it.
/// `room` is how many paths may be looked at. Without room to tell, a cycle counts as unfounded.
pub fn unfounded(edges: Vec<Edge>, budget: &Budget, room: &mut u64) -> Result<Option<LemmaId>, Exhausted> {
    let mut pending = cycles(edges);
    while let Some(mut component) = pending.pop() {
        budget.check()?;
        // Where fuel never rises, an endless path ends up avoiding the edges that burn it. This is linear.
        let fuelled = component.iter().all(|(_, edge)| edge.fuel().is_some());
        if fuelled && component.iter().any(|(_, edge)| edge.fuel() == Some(true)) {
            component.retain(|(_, edge)| edge.fuel() == Some(false));
            pending.extend(cycles(component));
        } else if let Some(lemma) = size_change(&component, budget, room)? {
            return Ok(Some(lemma));
        }
    }
    Ok(None)
}

/// The edges within each strongly connected component.
fn cycles(edges: Vec<Edge>) -> Vec<Vec<Edge>> {
    let (mut graph, mut vertices) = (DiGraph::<(), ()>::new(), FxHashMap::default());
    let mut vertex = |at: Inequality| *vertices.entry(at).or_insert_with(|| graph.add_node(()));
    let ends: Vec<_> = edges.iter().map(|&(lemma, edge)| (vertex((lemma, edge.side)), vertex(edge.on))).collect();
    graph.extend_with_edges(&ends);
    let (components, mut component_of) = (kosaraju_scc(&graph), vec![0; graph.node_count()]);
    for (index, members) in components.iter().enumerate() {
        members.iter().for_each(|member| component_of[member.index()] = index);
    }
    let mut inner = vec![Vec::new(); components.len()];
    for (edge, (from, to)) in edges.into_iter().zip(ends) {
        if component_of[from.index()] == component_of[to.index()] {
            inner[component_of[from.index()]].push(edge);
        }
    }
    inner.retain(|edges| !edges.is_empty());
    inner
}

/// Composes edges into all paths. Each cycle that is its own square must take some measure strictly below itself.
fn size_change(edges: &[Edge], budget: &Budget, room: &mut u64) -> Result<Option<LemmaId>, Exhausted> {
    let mut leaving = FxHashMap::<Inequality, Vec<&Dependency>>::default();
    edges.iter().for_each(|&(lemma, edge)| leaving.entry((lemma, edge.side)).or_default().push(edge));
    let mut paths: Vec<_> =
        edges.iter().map(|&(lemma, edge)| ((lemma, edge.side), edge.on, tidy(edge.changes.clone()))).collect();
    let mut seen: FxHashSet<_> = paths.iter().cloned().collect();
    while let Some((from, to, changes)) = paths.pop() {
        budget.check()?;
        let falls = changes.iter().any(|change| change.from == change.to && change.strict);
        *room = room.saturating_sub(1);
        if *room == 0 || from == to && !falls && compose(&changes, &changes) == changes {
            return Ok(Some(from.0));
        }
        for edge in leaving.get(&to).into_iter().flatten() {
            let path = (from, edge.on, compose(&changes, &edge.changes));
            if seen.insert(path.clone()) {
                paths.push(path);
            }
        }
    }
    Ok(None)
}

/// The changes along one path and then another.
pub fn compose(first: &[Change], second: &[Change]) -> Vec<Change> {
    let mut second = std::borrow::Cow::Borrowed(second);
    if !second.is_sorted_by(|a, b| a.from >= b.from) {
        second.to_mut().sort_unstable_by(|a, b| b.cmp(a));
    }
    let through = |a: Change| {
        let start = second.partition_point(|b| b.from > a.to);
        second[start..].iter().take_while(move |b| a.to == b.from).map(move |b| Change {
            to: b.to,
            strict: a.strict || b.strict,
            ..a
        })
    };
    tidy(first.iter().copied().flat_map(through).collect())
}

/// Sorts, and keeps the strongest change between each two measures.
fn tidy(mut changes: Vec<Change>) -> Vec<Change> {
    changes.sort_unstable_by(|a, b| b.cmp(a));
    changes.dedup_by_key(|change| (change.from, change.to));
    changes
}
