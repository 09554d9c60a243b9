//! Decides which form to rewrite next: the one whose results would be smallest and nearest, from each root in turn.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use super::extract::Extraction;
use super::graph::{FormId, Forms, Graph, empty};
use super::rewrite::{EggRewrite, Focus, egg_rewrite};
use super::splice::Footprint;
use crate::budget::Exhausted;
use crate::diagram::Diagram;
use crate::prover::proof::{Proof, Rule};

/// The most forms in one e-graph, which is a few hundred megabytes.
const FORMS: usize = 300_000;

/// How far a saturation may go.
#[derive(Clone, Copy, Debug)]
pub struct SaturationLimits {
    /// In the units of [`Store::work`](super::graph::Store::work).
    pub work: u64,
    /// How many boxes deep it looks.
    pub depth: u32,
    /// How many more steps are worth one node less.
    pub patience: i32,
    /// How many more steps it costs to rewrite somewhere else than the last step did. Steps in different places can
    /// come in any order, and a step that adds nodes is worth little unless the next one uses them.
    pub detour: i32,
}

/// Why a saturation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The roots are in one class.
    Met,
    /// No rule adds anything, or the e-graph is as large as one may be.
    Saturated,
    OutOfWork,
}

/// A form, and the rules of one growth that it is waiting for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Expansion {
    priority: i32,
    form: FormId,
    level: usize,
    /// The priority that the form itself had.
    base: i32,
    /// The nodes that the last step made, and whether this task is for the matches that use one of them.
    footprint: Footprint,
    near: bool,
}

/// The search from one root.
#[derive(Default)]
struct Frontier {
    tasks: BinaryHeap<Reverse<Expansion>>,
    work: u64,
    /// The reduced forms that have been reached.
    reached: Vec<FormId>,
}

/// An e-graph that is being saturated.
pub struct Runner<'s, 'a> {
    pub graph: Graph<'s, 'a>,
    pub roots: Vec<FormId>,
    /// The rewrites by how many nodes they add, least first.
    levels: Vec<(i32, Vec<EggRewrite<'s, 'a>>)>,
    frontiers: Vec<Frontier>,
    queued: Vec<bool>,
    /// The roots are not two sides of an equation, so it goes on though they meet.
    apart: bool,
    /// Forms with a node that nothing reads and that is not known to be affine.
    wasteful: Vec<(usize, FormId, i32)>,
    limits: SaturationLimits,
}

impl<'s, 'a> Runner<'s, 'a> {
    pub fn new(
        proof: &'s mut Proof<'a>,
        rules: &[Rule],
        roots: &[Arc<Diagram>],
        limits: SaturationLimits,
    ) -> Result<Self, Exhausted> {
        let mut levels = BTreeMap::<i32, Vec<_>>::new();
        for (growth, rewrite) in rules.iter().filter_map(|&rule| egg_rewrite(proof, rule)) {
            levels.entry(growth.max(-1)).or_default().push(rewrite);
        }
        let mut runner = Runner {
            graph: empty(proof, limits.depth),
            roots: Vec::new(),
            levels: levels.into_iter().collect(),
            frontiers: roots.iter().map(|_| Frontier::default()).collect(),
            queued: Vec::new(),
            apart: false,
            wasteful: Vec::new(),
            limits,
        };
        for (side, diagram) in roots.iter().enumerate() {
            let root = runner.graph.insert(diagram.clone());
            runner.roots.push(root);
            let normal = runner.graph.normalise(root)?;
            runner.frontiers[side].reached.push(normal);
            runner.enqueue(side, normal, 0, Footprint::default())?;
        }
        Ok(runner)
    }

    /// The reduced forms that were reached from a root, nearest first. Some are of arms and bodies.
    pub fn reached(&self, root: usize) -> &[FormId] {
        &self.frontiers[root].reached
    }

    /// Makes it explore from each root, whether or not they meet.
    pub fn apart(self) -> Self {
        Runner { apart: true, ..self }
    }

    fn has_met(&self) -> bool {
        !self.apart && matches!(self.roots[..], [left, right] if self.graph.class(left) == self.graph.class(right))
    }

    /// Rewrites until two roots meet, or a limit is reached.
    pub fn run(&mut self) -> Result<StopReason, Exhausted> {
        let mut rebuild_at = 0;
        while !self.has_met() {
            self.graph.analysis.proof.budget.check()?;
            let work = self.graph.analysis.work;
            let open = (0..self.frontiers.len()).filter(|&side| !self.frontiers[side].tasks.is_empty());
            let side = open.min_by_key(|&side| self.frontiers[side].work);
            let full = self.graph.analysis.forms.len() > FORMS;
            match side.filter(|_| work < self.limits.work && !full) {
                // A rebuild looks at every e-node, so each comes twice as late as the last.
                Some(_) if work >= rebuild_at => {
                    rebuild_at = 2 * work + 200;
                    self.rebuild()?;
                }
                Some(side) => self.expand(side)?,
                None if self.rebuild()? && side.is_none() => {}
                None if self.has_met() => {}
                None => return Ok(if side.is_none() || full { StopReason::Saturated } else { StopReason::OutOfWork }),
            }
        }
        Ok(StopReason::Met)
    }

    /// Restores congruence, and discards the dead nodes whose classes have become affine. Tells whether there were any.
    fn rebuild(&mut self) -> Result<bool, Exhausted> {
        let mut discarded = false;
        let store = &self.graph.analysis;
        // Among ops alone, rewriting finds all that congruence would.
        if self.wasteful.is_empty() && !store.has_boxes {
            return Ok(false);
        }
        self.graph.rebuild();
        let mut extraction = Extraction::affine(&self.graph);
        for (side, form, base) in std::mem::take(&mut self.wasteful) {
            let mut parts = Vec::new();
            for (index, node) in self.dead_nodes(form) {
                parts.extend(extraction.best(&mut self.graph, node).map(|affine| (index, affine)));
            }
            if parts.is_empty() {
                self.wasteful.push((side, form, base));
            } else {
                let affine = self.graph.substitute(form, parts);
                self.arrive(side, (form, base), affine, Footprint::default())?;
                discarded = true;
            }
        }
        Ok(discarded)
    }

    /// The nodes that nothing reads, each with the form that is that node alone.
    fn dead_nodes(&mut self, form: FormId) -> Vec<(usize, FormId)> {
        let diagram = self.graph.diagram(form).clone();
        let reads = diagram.reads();
        let dead = diagram
            .nodes()
            .enumerate()
            .filter(|(_, node)| !node.outputs.is_empty() && node.outputs.iter().all(|wire| reads[wire.index()] == 0));
        dead.map(|(index, node)| (index, self.graph.alone(node.generator))).collect()
    }

    fn expand(&mut self, side: usize) -> Result<(), Exhausted> {
        let Some(Reverse(task)) = self.frontiers[side].tasks.pop() else { return Ok(()) };
        let before = self.graph.analysis.work;
        let class = self.graph.class(task.form);
        let mut focus = Focus::on(&self.graph, task.form);
        focus.only = Some((task.footprint, task.near));
        self.graph.analysis.focus = Some(focus);
        let (growth, rewrites) = &self.levels[task.level];
        let size = self.graph.diagram(task.form).nodes().len();
        self.graph.analysis.work += (4 + size + rewrites.len()) as u64 / 2;
        for rewrite in rewrites {
            if let Some(found) = rewrite.searcher.search_eclass(&self.graph, class) {
                rewrite.apply(&mut self.graph, &[found]);
            }
        }
        if let Some((next, _)) = self.levels.get(task.level + 1) {
            let priority = task.priority + self.limits.patience * (next - growth);
            self.frontiers[side].tasks.push(Reverse(Expansion { priority, level: task.level + 1, ..task }));
        }
        for (result, footprint) in std::mem::take(&mut self.graph.analysis.results) {
            self.arrive(side, (task.form, task.base), result, footprint)?;
        }
        self.frontiers[side].work += self.graph.analysis.work - before;
        Ok(())
    }

    /// Queues the result of one step from a form that had this priority.
    fn arrive(
        &mut self,
        side: usize,
        (from, base): (FormId, i32),
        made: FormId,
        footprint: Footprint,
    ) -> Result<(), Exhausted> {
        let result = self.graph.reduce(made)?;
        let [before, after] = [from, result].map(|form| self.graph.diagram(form).nodes().len() as i32);
        self.frontiers[side].reached.push(result);
        self.enqueue(
            side,
            result,
            base + 1 + self.limits.patience * (after - before),
            if result == made { footprint } else { Footprint::default() },
        )
    }

    fn schedule(&mut self, side: usize, form: FormId, base: i32, footprint: Footprint) {
        let Some(&(growth, _)) = self.levels.first() else { return };
        let SaturationLimits { patience, detour, .. } = self.limits;
        let tasks = &mut self.frontiers[side].tasks;
        let task = |base, near| {
            Reverse(Expansion { priority: base + patience * growth, form, level: 0, base, footprint, near })
        };
        if footprint.is_empty() {
            tasks.push(task(base, false));
        } else {
            tasks.extend([task(base, true), task(base + detour, false)]);
        }
    }

    /// Queues a form, and the arms, bodies and dead nodes that came with it.
    fn enqueue(&mut self, side: usize, form: FormId, base: i32, mut footprint: Footprint) -> Result<(), Exhausted> {
        let mut next = Some(form);
        while let Some(form) = next {
            self.queued.resize(self.graph.analysis.forms.len(), false);
            if !std::mem::replace(&mut self.queued[form.index()], true) {
                self.schedule(side, form, base, std::mem::take(&mut footprint));
                let dead = self.dead_nodes(form);
                self.wasteful.extend((!dead.is_empty()).then_some((side, form, base)));
                self.graph.analysis.insides.extend(dead.into_iter().map(|node| node.1));
            }
            next = self.graph.analysis.insides.pop().map(|inside| self.graph.normalise(inside)).transpose()?;
        }
        Ok(())
    }
}
