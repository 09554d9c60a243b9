//! The η laws, `case_eta`, `d_eta` and `unfold_fold`, as conditional unions.
//!
//! Read from left to right they would split every wire of every form. So they are applied to two forms at once, on a wire
//! that one of them tests: the two are joined once their cases are. Each case is a pair of forms again, which the e-graph
//! may know already. Ops that both begin with are taken off by congruence, and loops count as ops. With an
//! [`Iteration`], a loop that both begin with is also rewritten by its laws, or unrolled.

use std::sync::Arc;

use egg::Language;
use rustc_hash::FxHashSet;

use super::explain::{by_stages, explain};
use super::graph::Graph;
use super::rules::Rewrites;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Reason, Scope, State, Step};
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Node, Side, Theory, Wire};
use crate::search::prover::normalise::{
    factor, peel_everything, peel_ops, peel_unmatched_total, share_source, simplify,
};
use crate::search::prover::proof::egraph::{FormId, Forms, Why};
use crate::search::prover::proof::{
    Attempt, NextMove, Opaque, Pass, Rule, Survey, Suspended, differing_input, linear_leaves, peel_step, read_alike,
    survey_of,
};
use crate::stack::deep;

/// The work allowed for showing that two boxes have equal contents.
const BOX_WORK: u64 = 2_000;

/// Rewrites two forms, and tells whether they met.
pub type Rewriter<'r> = &'r mut dyn FnMut(&mut Graph, [FormId; 2]) -> Result<bool, Exhausted>;

/// What may be done with loops.
pub struct Iteration<'i> {
    pub laws: Option<&'i mut Rewrites>,
    /// Unrolling makes a diagram larger, so only so many may follow each other.
    pub unrollings: u32,
}

/// What came of considering cases.
pub struct ByCases {
    pub lemma: Option<LemmaId>,
    /// Some wire was split, so that rewriting the cases is not the same as rewriting the whole.
    pub has_split: bool,
}

/// The proved lemma that states an equation, within so much work. `rewriter` is given each case that the laws leave.
pub fn by_cases(
    graph: &mut Graph,
    equation: &Equation,
    work: u64,
    rewriter: Option<Rewriter>,
    iteration: Option<Iteration>,
) -> Result<ByCases, Exhausted> {
    let opaque = loops_of(graph.proof.theory, equation);
    let pass = Pass { lazy: rewriter.is_some(), without_rules: true, opaque, ..Pass::default() };
    let mut outer = pass.into();
    graph.proof.swap_pass(&mut outer);
    let mut cases = Cases {
        until: graph.work() + work,
        graph,
        rewriter,
        iteration,
        outer,
        failed: FxHashSet::default(),
        has_split: false,
    };
    let lemma = cases.prove(equation);
    cases.graph.proof.swap_pass(&mut cases.outer);
    cases.graph.proof.note_limit(cases.graph.work() >= cases.until);
    Ok(ByCases { lemma: lemma?, has_split: cases.has_split })
}

/// The loops and recursive procedures that an equation reaches.
pub fn recursive_boxes(theory: &Theory, equation: &Equation) -> Vec<DefId> {
    let reached = theory.reachable(Side::BOTH.map(|side| &equation[side]));
    reached.into_iter().filter_map(Gen::def).filter(|&def| theory[def].recursive).collect()
}

fn loops_of(theory: &Theory, equation: &Equation) -> Opaque {
    Opaque::new(recursive_boxes(theory, equation).into_iter().collect())
}

/// Joins two boxes if the laws show their contents equal, and tells whether they are in one class.
pub fn identify(graph: &mut Graph, boxes: [Gen; 2]) -> Result<bool, Exhausted> {
    let ends = boxes.map(|generator| graph.alone(generator));
    if graph.are_equal(ends) {
        return Ok(true);
    }
    let [ours, theirs] = ends.map(|form| graph.egraph.node(form));
    if ours.is_leaf() || !ours.matches(theirs) || !graph.proof.theory.are_parallel(boxes[0], boxes[1]) {
        return Ok(false);
    }
    let [ours, theirs] = boxes.map(|generator| graph.insides(generator));
    for (ours, theirs) in ours.into_iter().zip(theirs) {
        let reduced = [graph.normalise(ours)?, graph.normalise(theirs)?];
        let equation = Equation(reduced.map(|form| graph.diagram(form).clone()));
        if !graph.are_equal(reduced) && deep(|| by_cases(graph, &equation, BOX_WORK, None, None))?.lemma.is_none() {
            return Ok(false);
        }
    }
    graph.egraph.link(ends, Why::Congruence);
    Ok(true)
}

struct Cases<'g, 'p, 'a, 'r, 'i> {
    graph: &'g mut Graph<'p, 'a>,
    rewriter: Option<Rewriter<'r>>,
    iteration: Option<Iteration<'i>>,
    /// The pass of whoever asked.
    outer: Suspended,
    /// The work at which it stops.
    until: u64,
    failed: FxHashSet<[FormId; 2]>,
    has_split: bool,
}

impl Cases<'_, '_, '_, '_, '_> {
    fn prove(&mut self, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
        let ends = self.graph.insert_sides(equation);
        if ends[0] != ends[1]
            && self.graph.are_equal(ends)
            && let Some(known) = explain(self.graph, ends)
        {
            return Ok(Some(known));
        }
        // A pair that is met again on the way down would only go round.
        if !self.failed.insert(ends) {
            return Ok(None);
        }
        let mut attempt = self.graph.proof.scratch(equation.clone());
        if !deep(|| self.close(&mut attempt, false))? || self.graph.proof.book.edge_count(attempt.lemma) > 0 {
            return Ok(None);
        }
        self.failed.remove(&ends);
        let lemma = self.graph.proof.book.establish(equation, Reason::Steps(attempt.steps));
        self.graph.egraph.link(ends, Why::Lemma(lemma));
        Ok(Some(lemma))
    }

    fn take(&mut self, attempt: &mut Attempt, step: Step) -> bool {
        self.graph.proof.take(attempt, step)
    }

    /// Closes the current branch. If it `is_case` of the statement, it becomes a pair of forms before it is split again.
    fn close(&mut self, attempt: &mut Attempt, is_case: bool) -> Result<bool, Exhausted> {
        while self.graph.work() < self.until {
            simplify(self.graph.proof, attempt)?;
            if attempt.state.is_trivial() {
                return Ok(self.take(attempt, Step::Reflexivity));
            }
            self.graph.spend(8 + attempt.state.node_count());
            let remainder = self.graph.proof.remainder(attempt);
            if peel_everything(self.graph.proof, attempt, &remainder) {
                return Ok(true);
            }
            let is_whole = !attempt.state.has_bottom();
            if self.leave_loop(attempt) {
                continue;
            } else if is_whole && let Some(ends) = self.by_laws_of_iteration(&remainder.equation)? {
                let lemma = self.prove_through(&remainder.equation, ends)?;
                return Ok(lemma.is_some_and(|lemma| self.take(attempt, Step::Instance(remainder.alignment(lemma)))));
            }
            let survey = survey_of(self.graph.proof, attempt);
            let moved = match (survey.next, survey.inductions.first()) {
                (Some(NextMove::Inline(node)), _) => self.take(attempt, Step::Inline { node }),
                (Some(NextMove::Split(_)), _) if is_case && is_whole => {
                    let lemma = self.prove(&remainder.equation)?;
                    return Ok(
                        lemma.is_some_and(|lemma| self.take(attempt, Step::Instance(remainder.alignment(lemma))))
                    );
                }
                (Some(NextMove::Split(wire)), _) => return self.split(attempt, wire),
                (Some(NextMove::Decide(wire)), _) if share_source(self.graph.proof, attempt, wire)? => {
                    return self.split(attempt, wire);
                }
                (_, Some(&wire)) => self.take(attempt, Step::UnfoldFold { wire }),
                _ => {
                    if is_whole && let Some(lemma) = self.rewrite(&remainder.equation)? {
                        return Ok(self.take(attempt, Step::Instance(remainder.alignment(lemma))));
                    }
                    let proof = &mut *self.graph.proof;
                    let is_peeled =
                        proof.pass.lazy && (peel_ops(proof, attempt, None) | peel_unmatched_total(proof, attempt));
                    if !is_peeled && !self.join_heads(attempt, &survey)? && !self.hoist(attempt)? {
                        return Ok(self.unroll(attempt, &survey, is_case)? || self.guess(attempt, &survey, is_case)?);
                    }
                    true
                }
            };
            if !moved {
                break;
            }
        }
        Ok(false)
    }

    fn split(&mut self, attempt: &mut Attempt, wire: Wire) -> Result<bool, Exhausted> {
        self.has_split = true;
        let snapshot = self.graph.proof.snapshot(attempt);
        if !self.take(attempt, Step::CaseEta { wire }) || !deep(|| self.close(attempt, true))? {
            return Ok(false);
        }
        attempt.next_case(snapshot);
        Ok(attempt.state.take_case(self.graph.proof.theory, wire, Side::Right).is_ok()
            && deep(|| self.close(attempt, true))?)
    }

    fn rewrite(&mut self, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
        let Some(rewriter) = &mut self.rewriter else { return Ok(None) };
        let ends = self.graph.insert_sides(equation);
        self.graph.proof.swap_pass(&mut self.outer);
        let lemma = rewriter(self.graph, ends).map(|have_met| have_met.then(|| explain(self.graph, ends)).flatten());
        self.graph.proof.swap_pass(&mut self.outer);
        lemma
    }

    /// Puts a box that the right side begins with in the place of an equal one on the left.
    fn join_heads(
        &mut self,
        attempt: &mut Attempt,
        Survey { heads: [lefts, rights], .. }: &Survey,
    ) -> Result<bool, Exhausted> {
        for pair in lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right])) {
            let boxes = pair.map(|node| attempt.state.generator(node));
            if boxes[0] != boxes[1]
                && boxes[0].def().is_some()
                && read_alike(&attempt.state, pair)
                && identify(self.graph, boxes)?
            {
                let ends = boxes.map(|generator| self.graph.alone(generator));
                if explain(self.graph, ends).is_some_and(|lemma| self.replace(attempt, pair[0], lemma)) {
                    return Ok(true);
                }
            }
            if self.iteration.is_some()
                && let Some((equation, defs)) = recursions(self.graph.proof.theory, &attempt.state, pair)
                && let Some(lemma) = by_stages(self.graph, &equation, defs)
                && self.replace(attempt, pair[0], lemma)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Unrolls a loop whose guard is known to be false, which only removes it.
    fn leave_loop(&mut self, attempt: &mut Attempt) -> bool {
        let state = &attempt.state;
        let has_ended = |&node: &NodeId| {
            let guard = state.reads(node).next().and_then(|guard| state.value(guard)).map(|it| state.generator(it));
            matches!(
                (self.graph.proof.kind(state.generator(node)), guard),
                (Some(DefKind::While(_)), Some(Gen::Inject(Side::Left, _)))
            )
        };
        let ended = self.iteration.as_ref().and_then(|_| state.nodes().map(|node| node.0).find(has_ended));
        ended.is_some_and(|node| self.take(attempt, Step::Unroll { node }))
    }

    /// What the laws of iteration make of the sides, if they change one.
    fn by_laws_of_iteration(&mut self, equation: &Equation) -> Result<Option<[FormId; 2]>, Exhausted> {
        let Some(Iteration { laws: Some(laws), .. }) = &mut self.iteration else { return Ok(None) };
        let (mut ends, mut has_changed) = (self.graph.insert_sides(equation), false);
        for end in &mut ends {
            let stated = self.graph.normalise(*end)?;
            *end = laws.normal_form(self.graph, stated)?;
            has_changed |= *end != stated;
        }
        Ok(has_changed.then_some(ends))
    }

    /// Proves an equation by way of two forms that equal its sides.
    fn prove_through(&mut self, equation: &Equation, ends: [FormId; 2]) -> Result<Option<LemmaId>, Exhausted> {
        let restated = Equation(ends.map(|form| self.graph.diagram(form).clone()));
        let opaque = loops_of(self.graph.proof.theory, &restated);
        let outer = std::mem::replace(&mut self.graph.proof.pass.opaque, opaque);
        let lemma = self.prove(&restated);
        self.graph.proof.pass.opaque = outer;
        let stated = self.graph.insert_sides(equation);
        Ok(lemma?.and_then(|_| explain(self.graph, stated)))
    }

    /// Tries each loop or recursive call that could run now.
    fn unroll(&mut self, attempt: &mut Attempt, survey: &Survey, is_case: bool) -> Result<bool, Exhausted> {
        let Some(left) = self.iteration.as_ref().and_then(|iteration| iteration.unrollings.checked_sub(1)) else {
            return Ok(false);
        };
        let (snapshot, mut is_closed) = (self.graph.proof.snapshot(attempt), false);
        self.iteration.iter_mut().for_each(|iteration| iteration.unrollings = left);
        for &node in survey.heads.iter().flatten() {
            is_closed = self.take(attempt, Step::Unroll { node }) && deep(|| self.close(attempt, is_case))?;
            if is_closed {
                break;
            }
            self.graph.proof.restore(attempt, snapshot);
        }
        self.iteration.iter_mut().for_each(|iteration| iteration.unrollings = left + 1);
        Ok(is_closed)
    }

    fn replace(&mut self, attempt: &mut Attempt, node: NodeId, lemma: LemmaId) -> bool {
        let Some(on) = attempt.state.scope(node) else { return false };
        self.take(attempt, attempt.replacing(node, Rule { lemma, from: Side::Left }, on))
    }

    /// Takes an op that both arms of some copair run out of it. That this changes nothing is shown by its cases.
    fn hoist(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let nodes: Vec<NodeId> =
            attempt.state.nodes().filter(|node| node.1 != Scope::Both).map(|node| node.0).collect();
        for node in nodes {
            let copair = attempt.state.generator(node);
            let Some(result) = factored(self.graph.proof.theory, copair, &mut { BOX_WORK }) else { continue };
            if result.nodes().any(|node| self.graph.proof.is_op(node.generator))
                && let Some(lemma) = self.prove(&Equation::new(self.graph.proof.theory.alone(copair), result))?
                && self.replace(attempt, node, lemma)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries each partner for an op that reads nothing linear; with no op left, splits an input that the outputs differ on.
    fn guess(&mut self, attempt: &mut Attempt, survey: &Survey, is_case: bool) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let theory = &*self.graph.proof.theory;
        let ways = |(side, node): (Side, NodeId)| {
            let partners = survey.heads[side.other()].iter().copied().filter(|&partner| state.congruent(node, partner));
            let alone = theory.is_affine(state.generator(node)).then_some(None);
            Vec::from_iter(partners.map(Some).chain(alone).map(|partner| peel_step(side, node, partner)))
        };
        let heads = Side::BOTH.into_iter().flat_map(|side| survey.heads[side].iter().map(move |&node| (side, node)));
        let Some(steps) =
            heads.filter(|head| linear_leaves(state, head.1).is_empty()).map(ways).find(|ways| !ways.is_empty())
        else {
            return differing_input(state).map_or(Ok(false), |wire| self.split(attempt, wire));
        };
        let snapshot = self.graph.proof.snapshot(attempt);
        for step in steps {
            if self.take(attempt, step) && deep(|| self.close(attempt, is_case))? {
                return Ok(true);
            }
            self.graph.proof.restore(attempt, snapshot);
        }
        Ok(false)
    }
}

/// The equation between two different recursive boxes that read the same values, perhaps in another order. Their results
/// are paired as their arguments are if each returns what it takes, and else by their types.
fn recursions(theory: &Theory, state: &State, nodes: [NodeId; 2]) -> Option<(Equation, [DefId; 2])> {
    let [ours, theirs] = nodes.map(|node| state.generator(node));
    let defs = [ours.def()?, theirs.def()?];
    let [left, right] = defs.map(|def| &theory[def]);
    let is_alike = left.inputs.len() == right.inputs.len() && left.outputs.len() == right.outputs.len();
    if ours == theirs || !left.recursive || !right.recursive || !is_alike {
        return None;
    }
    let [our_reads, their_reads] = nodes.map(|node| Vec::from_iter(state.reads(node)));
    let inputs = pairing(our_reads.len(), |i, j| state.same(their_reads[i], our_reads[j]))?;
    let keeps_types = left.inputs == left.outputs && right.inputs == right.outputs;
    let outputs =
        pairing(
            left.outputs.len(),
            |i, j| if keeps_types { inputs[j] == i } else { left.outputs[i] == right.outputs[j] },
        )?;
    let mut draft = Draft::new(left.inputs.to_vec());
    let results = draft.push(theirs, inputs.into_iter().map(|at| Wire(at as u32)), outputs.len());
    Some((
        Equation::new(theory.alone(ours), draft.finish(outputs.into_iter().map(|at| results.at(at)).collect())),
        defs,
    ))
}

/// For each position, the first that fits it and is not yet taken.
fn pairing(count: usize, fits: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    let mut free = Vec::from_iter(0..count);
    (0..count).map(|at| Some(free.remove(free.iter().position(|&other| fits(at, other))?))).collect()
}

/// A copair with all that its arms share taken out of it, after the same for the copairs in those arms.
fn factored(theory: &mut Theory, generator: Gen, room: &mut u64) -> Option<Diagram> {
    let DefKind::Case(sum, arms) = theory[generator.def()?].kind.clone() else { return None };
    *room = room.checked_sub(arms.iter().map(|arm| 8 + arm.nodes().len() as u64).sum())?;
    let mut inner = |_, node: Node| deep(|| factored(theory, node.generator, room)).map(Arc::new);
    let arms = arms.map(|arm| Arc::new(arm.with_replaced(&mut inner)));
    factor(theory, sum, &arms)
}
