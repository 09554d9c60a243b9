//! Makes the unions of a log again in an empty e-graph, round by round.

use std::sync::Arc;

use egg::{Id, Language};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::log::Log;
use crate::budget::{Budget, Exhausted};
use crate::checker::Certificate;
use crate::language::diagram::{Diagram, Side, Theory};
use crate::proofs::{Cause, Class, ClassNumber, Growth, Member, Merge, Round};
use crate::search::prover::proof::egraph::{EGraph, FormId, Forms, Union, Why};

/// What the prover made of the two roots. The last round agrees with it.
#[derive(Clone, Copy)]
pub enum Standing<'a> {
    Proved(&'a Certificate),
    Unproved,
    /// They are no goal.
    Unasked,
}

/// How much is shown.
#[derive(Clone, Copy)]
pub struct Extent {
    pub rounds: usize,
    /// The merges beside those that the roots need in order to meet.
    pub merges: usize,
    /// Whether those may add a diagram that is larger than the one that they start from.
    pub may_grow: bool,
}

impl Extent {
    pub const PICTURE: Extent = Extent { rounds: 50, merges: 8, may_grow: false };
    pub const DATA: Extent = Extent { rounds: 50, merges: 1_000, may_grow: true };
}

struct Replay<'a> {
    theory: &'a mut Theory,
    egraph: EGraph,
    roots: Vec<FormId>,
    /// A form of each class that has been given a number.
    numbered: Vec<FormId>,
    /// The merges of the round in progress.
    merges: Vec<(ClassNumber, Option<ClassNumber>, [FormId; 2], Cause)>,
    causes: FxHashMap<[FormId; 2], Cause>,
}

/// What grows from these diagrams.
pub fn replay(
    theory: &mut Theory,
    mut log: Log,
    roots: &[Arc<Diagram>],
    (standing, mut extent): (Standing, Extent),
    budget: &Budget,
) -> Result<Growth, Exhausted> {
    let mut egraph = EGraph::default();
    let roots = roots.iter().map(|root| egraph.insert(theory, root.clone())).collect();
    let unions = log.egraph.analysis.forest.borrow().unions().to_vec();
    let mut pending = Vec::from_iter(unions.into_iter().map(|union| (log.supports(theory, &union), union)));
    let (numbered, merges, causes) = Default::default();
    let mut replay = Replay { theory, egraph, roots, numbered, merges, causes };
    let mut growth = Growth::default();
    loop {
        while let free = replay.within_reach(&log, &mut pending, |why| !is_law(why), true)
            && !free.is_empty()
        {
            budget.check()?;
            free.iter().for_each(|union| replay.unite(&mut log, union));
        }
        if matches!(standing, Standing::Unproved) && replay.has_met() && !growth.rounds.is_empty() {
            break;
        }
        if growth.rounds.is_empty() || !replay.merges.is_empty() {
            growth.rounds.push(replay.end_round());
        }
        budget.check()?;
        let mut due = replay.within_reach(&log, &mut pending, is_law, true);
        if due.is_empty() {
            due = replay.within_reach(&log, &mut pending, |_| true, false);
        }
        if due.is_empty() || growth.rounds.len() > extent.rounds || (replay.roots.len() > 1 && replay.has_met()) {
            growth.omitted += due.iter().filter(|union| !replay.holds(&log, union.ends)).count();
            break;
        }
        due.sort_by_key(|union| log.needed.contains(&union.ends));
        for union in due {
            let [old, new] = union.ends.map(|end| replay.theory.weight(log.egraph.diagram(end)));
            let grows = new > old && replay.find(&log, union.ends[1]).is_none();
            if log.needed.contains(&union.ends) || replay.holds(&log, union.ends) {
                replay.unite(&mut log, &union);
            } else if let Some(left) = extent.merges.checked_sub(1)
                && (extent.may_grow || !grows)
            {
                extent.merges = left;
                replay.unite(&mut log, &union);
            } else {
                growth.omitted += 1;
            }
        }
    }
    if let (Standing::Proved(proof), &[left, right]) = (standing, &replay.roots[..])
        && !replay.has_met()
    {
        replay.link([left, right], Some(Cause::Proof(Arc::new(proof.clone()))));
        growth.rounds.push(replay.end_round());
    }
    if let [root] = replay.roots[..] {
        growth.routes = replay.routes(root);
    }
    Ok(growth)
}

/// Whether a union waits for a round of its own. The wiring and congruence are the e-graph's own business.
fn is_law(why: &Why) -> bool {
    !matches!(why, Why::Wiring | Why::Inline | Why::Congruence)
}

impl Replay<'_> {
    fn has_met(&self) -> bool {
        self.roots.iter().all(|&root| self.egraph.class(root) == self.egraph.class(self.roots[0]))
    }

    /// The form here that is a form of the log.
    fn find(&self, log: &Log, form: FormId) -> Option<FormId> {
        self.egraph.analysis.forms.get_index_of(log.egraph.diagram(form)).map(|at| FormId(at as u32))
    }

    fn holds(&self, log: &Log, ends: [FormId; 2]) -> bool {
        let [ours, theirs] = ends.map(|form| self.find(log, form).map(|form| self.egraph.class(form)));
        ours.is_some() && ours == theirs
    }

    /// Takes out the unions of some kinds that have an end here: those whose supports hold, or else those that are needed.
    fn within_reach(
        &self,
        log: &Log,
        pending: &mut Vec<(Vec<[FormId; 2]>, Union)>,
        is_wanted: fn(&Why) -> bool,
        when_supported: bool,
    ) -> Vec<Union> {
        let is_due = |(supports, union): &mut (Vec<[FormId; 2]>, Union)| {
            is_wanted(&union.why)
                && union.ends.iter().any(|&end| self.find(log, end).is_some())
                && if when_supported {
                    supports.iter().all(|&ends| self.holds(log, ends))
                } else {
                    log.needed.contains(&union.ends)
                }
        };
        pending.extract_if(.., is_due).map(|due| due.1).collect()
    }

    fn unite(&mut self, log: &mut Log, union: &Union) {
        let mut ends = union.ends;
        if self.find(log, ends[0]).is_none() {
            ends.reverse();
        }
        let ends = ends.map(|form| self.egraph.insert(self.theory, log.egraph.diagram(form).clone()));
        if self.egraph.class(ends[0]) != self.egraph.class(ends[1]) {
            self.link(ends, (!matches!(union.why, Why::Wiring | Why::Inline)).then(|| log.cause(union)));
        }
    }

    /// Joins two classes, and notes the merges that follow. One with no cause is by the wiring.
    fn link(&mut self, ends: [FormId; 2], cause: Option<Cause>) {
        if cause.is_some() {
            self.number(ends[0]);
        }
        let before = self.numbers();
        let [ours, theirs] = ends.map(|end| before.get(&self.egraph.class(end)).copied());
        self.egraph.link(ends, Why::Wiring);
        self.egraph.rebuild();
        let (class, absorbed) = match (ours, theirs) {
            (Some(ours), Some(theirs)) => (Some(ours.min(theirs)), Some(ours.max(theirs))),
            _ => (ours.or(theirs), None),
        };
        self.causes.extend(cause.clone().map(|cause| (ends, cause)));
        if let Some(class) = class
            && let Some(cause) = cause.or(absorbed.map(|_| Cause::Lemmas([].into())))
        {
            self.merges.push((class, absorbed, ends, cause));
        }
        let after = self.numbers();
        for &old in before.values().rev().filter(|&&old| Some(old) != absorbed) {
            let new = after[&self.egraph.class(self.numbered[old.0])];
            if new != old {
                self.merges.push((new, Some(old), [new, old].map(|class| self.numbered[class.0]), Cause::Congruence));
            }
        }
    }

    fn numbers(&self) -> IndexMap<Id, ClassNumber> {
        let mut numbers = IndexMap::new();
        for (number, &form) in self.numbered.iter().enumerate() {
            numbers.entry(self.egraph.class(form)).or_insert(ClassNumber(number));
        }
        numbers
    }

    fn number(&mut self, form: FormId) {
        if self.numbered.iter().all(|&known| self.egraph.class(known) != self.egraph.class(form)) {
            self.numbered.push(form);
        }
    }

    fn end_round(&mut self) -> Round {
        self.egraph.rebuild();
        let mut numbers = self.numbers();
        let egraph = &self.egraph;
        let forms = (0..egraph.analysis.forms.len() as u32).map(FormId);
        let mut nodes = IndexMap::<Id, IndexMap<_, _>>::new();
        for form in forms.clone() {
            let node = egraph.node(form).clone().map_children(|child| egraph.find(child));
            nodes.entry(egraph.class(form)).or_default().entry(node).or_insert(form);
        }
        // A term is numbered before its parts, as it is read.
        let (mut shown, mut next) = (IndexSet::<_>::from_iter(self.roots.iter().map(|&root| egraph.class(root))), 0);
        while let Some(class) = shown.get_index(next) {
            shown.extend(nodes[class].keys().flat_map(|node| node.children()));
            next += 1;
        }
        for &class in &shown {
            numbers.entry(class).or_insert_with(|| {
                self.numbered.push(nodes[&class][0]);
                ClassNumber(self.numbered.len() - 1)
            });
        }
        shown.sort_by_key(|class| numbers[class]);
        let number = |class: Id| numbers.get(&egraph.find(class)).copied();
        let member = |form: FormId| Member {
            diagram: egraph.diagram(form).clone(),
            children: egraph.node(form).children().iter().filter_map(|&child| number(child)).collect(),
        };
        let classes = shown.iter().map(|&class| Class {
            number: numbers[&class],
            affine: egraph[class].data,
            roots: (0..self.roots.len()).filter(|&root| egraph.class(self.roots[root]) == class).collect(),
            members: nodes[&class].values().copied().map(member).collect(),
        });
        let merges = self.merges.drain(..).map(|(class, absorbed, ends, cause)| Merge {
            class,
            absorbed,
            ends: ends.map(member),
            cause,
        });
        let generators = forms.filter_map(|form| egraph.diagram(form).only_node().zip(number(egraph.class(form))));
        Round { merges: merges.collect(), classes: classes.collect(), generators: generators.collect() }
    }

    /// The way from a form to each other of its class. A step by the wiring alone is none.
    fn routes(&self, root: FormId) -> Vec<Vec<(Cause, Arc<Diagram>)>> {
        let forest = self.egraph.analysis.forest.borrow();
        let step = |(union, from): (Union, Side)| {
            let cause = if matches!(union.why, Why::Congruence) {
                Cause::Congruence
            } else {
                self.causes.get(&union.ends)?.clone()
            };
            Some((cause, self.egraph.diagram(union.ends[from.other()]).clone()))
        };
        let forms = (0..self.egraph.analysis.forms.len() as u32).map(FormId);
        forms
            .filter_map(|form| forest.path([root, form]))
            .map(|path| path.into_iter().filter_map(step).collect())
            .collect()
    }
}
