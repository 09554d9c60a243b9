//! Decides which form to rewrite next: the one whose results would be smallest and nearest, from each root in turn.
//!
//! egg's `Runner` applies every rule to every class and then rebuilds. A class here has a form for each way to write a
//! diagram, so that would spend all its time on the large ones, and its schedulers can hold back rules but not forms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::extract::Extraction;
use super::graph::Graph;
use super::rules::Rewrites;
use crate::budget::Exhausted;
use crate::language::diagram::Gen;
use crate::search::prover::proof::egraph::{Footprint, FormId, Forms};
use crate::search::prover::proof::{Limit, brackets};

/// The most forms in one e-graph, which is a few hundred megabytes.
const FORMS: usize = 300_000;

/// How far a saturation may go.
#[derive(Clone, Copy, Debug)]
pub struct SaturationLimits {
    /// In the units of [`Graph::work`].
    pub work: u64,
    /// The work of saturating by parts, for each node of the sides.
    pub by_parts: u64,
    /// How many copairs and loops deep it rewrites.
    pub depth: u32,
    /// How many more steps are worth one node less.
    pub patience: i32,
    /// How many more steps it costs to rewrite somewhere else than the last step did. Steps in different places can
    /// come in any order, and a step that adds nodes is worth little unless the next one uses them.
    pub detour: i32,
}

/// The work is what one branch is allowed at the least effort.
pub const USUAL: SaturationLimits = SaturationLimits { work: 20_000, by_parts: 200, depth: 16, patience: 4, detour: 2 };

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

/// The rewriting of some forms.
pub struct Runner<'r, 'p, 'a> {
    pub graph: &'r mut Graph<'p, 'a>,
    rewrites: &'r mut Rewrites,
    pub roots: Vec<FormId>,
    frontiers: Vec<Frontier>,
    /// The forms that steps have given, and those that have been queued. The e-graph may have had them before.
    made: FxHashSet<FormId>,
    queued: FxHashSet<FormId>,
    /// The boxes whose contents have been queued.
    entered: FxHashSet<Gen>,
    /// The roots are not two sides of an equation, so it goes on though they meet.
    apart: bool,
    /// Forms with a node that nothing reads and that is not known to be affine.
    with_dead_code: Vec<(usize, FormId, i32)>,
    /// The e-graph's work when this began.
    start: u64,
    limits: SaturationLimits,
}

impl<'r, 'p, 'a> Runner<'r, 'p, 'a> {
    pub fn new(
        graph: &'r mut Graph<'p, 'a>,
        rewrites: &'r mut Rewrites,
        roots: &[FormId],
        limits: SaturationLimits,
    ) -> Result<Self, Exhausted> {
        let (made, queued, entered, with_dead_code) = Default::default();
        let frontiers = roots.iter().map(|_| Frontier::default()).collect();
        let start = graph.work();
        let mut runner = Runner {
            graph,
            rewrites,
            roots: roots.into(),
            frontiers,
            made,
            queued,
            entered,
            apart: false,
            with_dead_code,
            start,
            limits,
        };
        for (side, &root) in roots.iter().enumerate() {
            let normal = runner.graph.normalise(root)?;
            runner.made.insert(normal);
            runner.frontiers[side].reached.push(normal);
            runner.enqueue(side, normal, 0, Footprint::default())?;
        }
        Ok(runner)
    }

    /// The reduced forms that were reached from a root, nearest first. Some are of arms and bodies.
    pub fn reached(&self, root: usize) -> &[FormId] {
        &self.frontiers[root].reached
    }

    /// The first of those that equals the root, and has the fewest nodes.
    pub fn smallest(&self, root: usize) -> FormId {
        let equal = self.reached(root).iter().copied().filter(|&form| self.graph.are_equal([self.roots[root], form]));
        equal.min_by_key(|&form| self.graph.diagram(form).nodes().len()).unwrap_or(self.roots[root])
    }

    /// Makes it explore from each root, whether or not they meet.
    pub fn apart(self) -> Self {
        Runner { apart: true, ..self }
    }

    fn has_met(&self) -> bool {
        !self.apart && matches!(self.roots[..], [left, right] if self.graph.are_equal([left, right]))
    }

    /// Rewrites until two roots meet, or a limit is reached.
    pub fn run(&mut self) -> Result<StopReason, Exhausted> {
        let mut rebuild_at = 0;
        while !self.has_met() {
            self.graph.proof.budget.check()?;
            let work = self.graph.work() - self.start;
            let open = (0..self.frontiers.len()).filter(|&side| !self.frontiers[side].tasks.is_empty());
            let side = open.min_by_key(|&side| self.frontiers[side].work);
            let full = self.graph.egraph.analysis.forms.len() > FORMS;
            let side_to_work_on = if work < self.limits.work && !full { side } else { None };
            match side_to_work_on {
                // A rebuild looks at every e-node, so each comes twice as late as the last.
                Some(_) if work >= rebuild_at => {
                    rebuild_at = 2 * work + 200 + self.graph.egraph.total_size() as u64;
                    self.rebuild()?;
                }
                Some(side) => self.expand(side)?,
                None if self.rebuild()? && side.is_none() => {}
                None if self.has_met() => {}
                None if side.is_some() && !full => return Ok(StopReason::OutOfWork),
                None => {
                    self.graph.proof.ledger.obstacle =
                        side.map(|_| Limit::EGraph(FORMS)).or(self.graph.proof.ledger.obstacle);
                    return Ok(StopReason::Saturated);
                }
            }
        }
        Ok(StopReason::Met)
    }

    /// Restores congruence, and discards the dead nodes whose classes have become affine. Tells whether there were any.
    fn rebuild(&mut self) -> Result<bool, Exhausted> {
        let mut discarded = false;
        // Among ops alone, rewriting finds all that congruence would.
        if self.with_dead_code.is_empty() && self.entered.is_empty() {
            return Ok(false);
        }
        self.graph.egraph.rebuild();
        let mut extraction = None;
        for (side, form, base) in std::mem::take(&mut self.with_dead_code) {
            let mut parts = Vec::new();
            for (index, node) in self.dead_nodes(form) {
                if self.graph.egraph[self.graph.egraph.class(node)].data {
                    let extraction = extraction.get_or_insert_with(|| Extraction::affine(self.graph));
                    parts.extend(
                        extraction
                            .best(self.graph, node)
                            .filter(|&affine| affine != node)
                            .map(|affine| (index, affine)),
                    );
                }
            }
            if parts.is_empty() {
                self.with_dead_code.push((side, form, base));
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
        let before = self.graph.work();
        let results = self.rewrites.apply(self.graph, task.form, task.level, Some((task.footprint, task.near)))?;
        if let Some((growth, next)) = self.rewrites.growth(task.level).zip(self.rewrites.growth(task.level + 1)) {
            let priority = task.priority + self.limits.patience * (next - growth);
            self.frontiers[side].tasks.push(Reverse(Expansion { priority, level: task.level + 1, ..task }));
        }
        for (result, footprint) in results {
            if self.made.insert(result) {
                self.arrive(side, (task.form, task.base), result, footprint)?;
            }
        }
        self.frontiers[side].work += self.graph.work() - before;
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
        let [before, after] =
            [from, result].map(|form| self.graph.proof.theory.weight(self.graph.diagram(form)) as i32);
        self.frontiers[side].reached.push(result);
        self.enqueue(
            side,
            result,
            base + 1 + self.limits.patience * (after - before),
            if result == made { footprint } else { Footprint::default() },
        )
    }

    fn schedule(&mut self, side: usize, form: FormId, base: i32, footprint: Footprint) {
        let Some(growth) = self.rewrites.growth(0) else { return };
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

    /// Queues a form, and the arms, bodies and dead nodes that came with it. Brackets are rewritten with their form.
    fn enqueue(&mut self, side: usize, form: FormId, base: i32, mut footprint: Footprint) -> Result<(), Exhausted> {
        let mut next = Some((form, self.limits.depth));
        let mut pending = Vec::new();
        while let Some((form, depth)) = next {
            if self.queued.insert(form) {
                self.schedule(side, form, base, std::mem::take(&mut footprint));
                let dead = self.dead_nodes(form);
                self.with_dead_code.extend((!dead.is_empty()).then_some((side, form, base)));
                pending.extend(dead.into_iter().map(|node| (node.1, depth)));
                self.enter(form, depth, &mut pending);
            }
            next = pending
                .pop()
                .map(|(inside, depth)| self.graph.normalise(inside).map(|form| (form, depth)))
                .transpose()?;
        }
        Ok(())
    }

    /// Lists the arms and bodies in a form and in its brackets, unless they have been met or lie too deep.
    fn enter(&mut self, form: FormId, depth: u32, found: &mut Vec<(FormId, u32)>) {
        let mut forms = vec![form];
        while let Some(form) = forms.pop()
            && depth > 0
        {
            for generator in self.graph.diagram(form).nodes().map(|node| node.generator).filter(|it| it.def().is_some())
            {
                let insides = self.graph.egraph.analysis.insides(generator);
                if insides.is_empty() || !self.entered.insert(generator) {
                } else if brackets(self.graph.proof.theory, generator).is_empty() {
                    found.extend(insides.iter().map(|&inside| (inside, depth - 1)));
                } else {
                    forms.extend(insides);
                }
            }
        }
    }
}
