//! Proves an equation by saturation, within an amount of work that grows with the effort.

use std::cell::Cell;

use super::cases::{Iteration, by_cases, recursive_boxes};
use super::explain::explain;
use super::graph::Graph;
use super::parts::Parts;
use super::rules::{Rewrites, both_ways};
use super::runner::{Runner, SaturationLimits, StopReason, USUAL};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{Diagram, Equation, Gen, Side};
use crate::search::net::LARGEST;
use crate::search::prover::automata;
use crate::search::prover::proof::egraph::{FormId, Forms};
use crate::search::prover::proof::{Effort, Proof, Rule};

/// The work for considering cases, which is a few milliseconds. A goal with more cases is left to the other tactics.
const CASE_WORK: u64 = 50_000;

/// Sides with no more nodes between them are first rewritten whole for this much work, which gives the plainest proofs.
const FEW_NODES: usize = 24;
const BRIEF: u64 = 2_000;

/// Past this, saturation gets no more work. Exact evaluation decides what it can reach of a quantum goal, so saturation has
/// little to add there.
pub fn top_effort(proof: &Proof) -> Effort {
    Effort(if proof.theory.program().is_quantum() { 1 } else { 8 })
}

/// Shares out a tactic's work among the branches that it is tried on. Where the search tries one guess after another,
/// they must not each cost as much as the first.
#[derive(Default)]
pub struct Rationing {
    /// An effort, and the branches that the tactic has failed on with it.
    failures: Cell<(Effort, u32)>,
}

impl Rationing {
    /// After this many failures, the work is halved no more.
    const MOST: u32 = 8;

    fn so_far(&self, effort: Effort) -> u32 {
        let (last, count) = self.failures.get();
        if last == effort { count } else { 0 }
    }

    pub fn count_failure(&self, effort: Effort) {
        self.failures.set((effort, self.so_far(effort) + 1));
    }

    /// Runs `close` with the limits for the next branch.
    pub fn try_branch(
        &self,
        proof: &mut Proof,
        close: impl FnOnce(&mut Proof, SaturationLimits) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        let effort = proof.effort();
        let failures = if proof.pass.speculative { Self::MOST } else { self.so_far(effort).min(Self::MOST) };
        let work = effort.min(top_effort(proof)).doubling(USUAL.work) >> (failures / 2);
        let limits = SaturationLimits { work, depth: effort.plus(2), ..USUAL };
        let (is_closed, hit_limit) = proof.watching_limits(|proof| close(proof, limits));
        proof.note_limit(hit_limit && effort < top_effort(proof));
        let is_closed = is_closed?;
        if !is_closed {
            self.count_failure(effort);
        }
        Ok(is_closed)
    }
}

/// The file's e-graph, for as long as the result lives.
pub fn open<'p, 'a>(proof: &'p mut Proof<'a>) -> Graph<'p, 'a> {
    Graph::new(proof, |proof, equation, hypotheses| {
        let before = proof.known.premises.len();
        proof.known.premises.extend(hypotheses);
        let lemma = decide(proof, equation, USUAL, false);
        proof.known.premises.truncate(before);
        lemma.ok().flatten()
    })
}

/// The proved lemma that states `equation`, if the e-graph has its sides in one class already.
pub fn recall(proof: &mut Proof, equation: &Equation) -> Option<LemmaId> {
    let egraph = proof.egraph.as_ref().filter(|egraph| !egraph.analysis.forms.is_empty())?;
    let [left, right] =
        equation.0.each_ref().map(|side| egraph.analysis.forms.get_index_of(side).map(|at| FormId(at as u32)));
    let ends = [left?, right?];
    (ends[0] != ends[1] && egraph.class(ends[0]) == egraph.class(ends[1])).then(|| explain(&mut open(proof), ends))?
}

/// The proved lemma that states `equation`, if its sides meet under these rules and the proof's schemas.
pub fn saturate(
    proof: &mut Proof,
    equation: &Equation,
    rules: &[Rule],
    limits: SaturationLimits,
) -> Result<Option<LemmaId>, Exhausted> {
    let all_laws = !proof.known.schemas.is_empty();
    let graph = &mut open(proof);
    let rewrites = &mut Rewrites::new(graph, rules, all_laws)?;
    let lemma = by_rewriting(graph, rewrites, equation, limits)?;
    Ok(lemma.inspect(|&lemma| graph.remember(lemma)))
}

/// The proved lemma that states an equation with loops, by the laws of iteration and at most so many unrollings in a row.
/// They are tried on the whole if it is of ordinary size, and then on its parts, with so much work for each node.
pub fn by_iteration(
    proof: &mut Proof,
    equation: &Equation,
    unrollings: u32,
    by_parts: u64,
) -> Result<Option<LemmaId>, Exhausted> {
    let graph = &mut open(proof);
    let rules = both_ways(graph.proof);
    let (rewrites, laws) = (&mut Rewrites::new(graph, &rules, false)?, &mut Rewrites::of_iteration(graph)?);
    let (has_rules, each) =
        (!rules.is_empty() || graph.proof.known.has_schemas(), SaturationLimits { work: BRIEF, ..USUAL });
    let mut rewriter = |graph: &mut Graph, ends| Ok(has_rules && meet(graph, rewrites, ends, each)?);
    let mut closer = |graph: &mut Graph, ends: [FormId; 2]| {
        let equation = Equation(ends.map(|form| graph.diagram(form).clone()));
        if graph.proof.traits.axiomatic
            && let Some(lemma) = automata::prove(graph.proof, &equation)?
        {
            graph.join(lemma);
            return Ok(true);
        }
        add_fixpoints(graph, &equation)?;
        // A law changes the shape of a `while` and not of a procedure that equals it, so it is first tried without.
        for laws in [None, Some(&mut *laws)] {
            let iteration = Some(Iteration { laws, unrollings });
            if let Some(lemma) = by_cases(graph, &equation, CASE_WORK, Some(&mut rewriter), iteration)?.lemma {
                graph.join(lemma);
                break;
            }
        }
        Ok(graph.are_equal(ends))
    };
    let ends = graph.insert_sides(equation);
    let size = written_out(graph, ends);
    if !(graph.proof.traits.ordinary && closer(graph, ends)?) && size > FEW_NODES {
        let rewrites = &mut Rewrites::new(graph, &rules, false)?;
        let mut parts = Parts::new(graph, rewrites, by_parts * size as u64)?;
        parts.closer = Some(&mut closer);
        parts.meet(ends)?;
    }
    Ok(graph.are_equal(ends).then(|| explain(graph, ends)).flatten().inspect(|&lemma| graph.remember(lemma)))
}

/// Puts the `lfp` of each loop and recursive procedure in its class, so that those with equal bodies meet.
fn add_fixpoints(graph: &mut Graph, equation: &Equation) -> Result<(), Exhausted> {
    const FIXPOINTS: usize = 32;
    for def in recursive_boxes(graph.proof.theory, equation).into_iter().take(FIXPOINTS) {
        for body in graph.egraph.add_fixpoint(graph.proof.theory, def) {
            graph.normalise(body)?;
        }
    }
    graph.insert_sides(equation).into_iter().try_for_each(|end| graph.normalise(end).map(drop))?;
    graph.egraph.rebuild();
    Ok(())
}

/// The proved lemma that states `equation`, by all that the e-graph has: by the laws and its cases, by rewriting, and by
/// rewriting its cases. `all_laws` is as for [`Rewrites::new`].
pub fn decide(
    proof: &mut Proof,
    equation: &Equation,
    limits: SaturationLimits,
    all_laws: bool,
) -> Result<Option<LemmaId>, Exhausted> {
    let graph = &mut open(proof);
    let lemma = by_any_means(graph, equation, limits, all_laws)?;
    Ok(lemma.inspect(|&lemma| graph.remember(lemma)))
}

fn by_any_means(
    graph: &mut Graph,
    equation: &Equation,
    limits: SaturationLimits,
    all_laws: bool,
) -> Result<Option<LemmaId>, Exhausted> {
    // Whoever adds a law wants to see it used, where cases would do as well.
    if graph.proof.known.laws.iter().any(|law| !law.is_compiled) {
        let rewrites = &mut Rewrites::new(graph, &[], false)?;
        let brief = SaturationLimits { work: limits.work.min(USUAL.work / 10), ..limits };
        if let Some(lemma) = by_rewriting(graph, rewrites, equation, brief)? {
            return Ok(Some(lemma));
        }
    }
    let by_laws = by_cases(graph, equation, CASE_WORK, None, None)?;
    let rules = both_ways(graph.proof);
    let has_schemas = graph.proof.known.has_schemas();
    if by_laws.lemma.is_some() || (rules.is_empty() && !has_schemas && !all_laws) {
        return Ok(by_laws.lemma);
    }
    let rewrites = &mut Rewrites::new(graph, &rules, all_laws || has_schemas)?;
    let lemma = by_rewriting(graph, rewrites, equation, limits)?;
    if lemma.is_some() || !by_laws.has_split {
        return Ok(lemma);
    }
    let each = SaturationLimits { work: limits.work / 8, ..limits };
    let rewriter = &mut |graph: &mut Graph, ends: [FormId; 2]| meet(graph, rewrites, ends, each);
    Ok(by_cases(graph, equation, limits.work / 2, Some(rewriter), None)?.lemma)
}

fn by_rewriting(
    graph: &mut Graph,
    rewrites: &mut Rewrites,
    equation: &Equation,
    limits: SaturationLimits,
) -> Result<Option<LemmaId>, Exhausted> {
    let ends = graph.insert_sides(equation);
    Ok(meet(graph, rewrites, ends, limits)?.then(|| explain(graph, ends)).flatten())
}

fn meet(
    graph: &mut Graph,
    rewrites: &mut Rewrites,
    ends: [FormId; 2],
    limits: SaturationLimits,
) -> Result<bool, Exhausted> {
    let size = written_out(graph, ends);
    if size <= FEW_NODES {
        let brief = SaturationLimits { work: limits.work.min(BRIEF), ..limits };
        if Runner::new(graph, rewrites, &ends, brief)?.run()? == StopReason::Met {
            return Ok(true);
        }
    }
    // Where most rules copy or discard, completion on terms should have its turn first.
    let suits_nets = !rewrites.linear.is_empty() && (!graph.proof.effort().is_least() || !rewrites.has_others);
    // And so should directed rewriting, where a rule is too long for a net to match.
    let is_long = |&lemma: &LemmaId| graph.proof.book.statement(lemma).0.iter().any(|it| it.nodes().len() > LARGEST);
    let waits = graph.proof.effort().is_least() && rewrites.linear.iter().any(is_long);
    if limits.by_parts > 0 && (size > FEW_NODES || suits_nets) && !waits {
        let (_, is_spent) = Parts::new(graph, rewrites, limits.by_parts * size as u64)?.meet(ends)?;
        if graph.are_equal(ends) {
            return Ok(true);
        }
        graph.proof.note_limit(is_spent);
    }
    let mut runner = Runner::new(graph, rewrites, &ends, limits)?;
    let reason = runner.run();
    if reason != Ok(StopReason::Met) {
        let [stated, smallest] = [ends, Side::BOTH.map(|side| runner.smallest(side as usize))]
            .map(|forms| Equation(forms.map(|form| runner.graph.diagram(form).clone())));
        graph.proof.note_smaller(&stated, smallest);
    }
    let reason = reason?;
    graph.proof.note_limit(reason == StopReason::OutOfWork);
    Ok(reason == StopReason::Met)
}

/// The nodes of two forms, and of the arms, bodies and blocks that each reaches.
fn written_out(graph: &Graph, ends: [FormId; 2]) -> usize {
    let theory = &*graph.proof.theory;
    let is_inline = |def| theory[def].kind.call().is_none();
    let nodes = |diagram: &Diagram| {
        let boxes = theory.reachable_through([diagram], is_inline).into_iter().filter_map(Gen::def);
        let inside = boxes.filter(|&def| is_inline(def)).flat_map(|def| theory[def].contents());
        inside.map(|inner| inner.nodes().len()).sum::<usize>() + diagram.nodes().len()
    };
    ends.into_iter().map(|form| nodes(graph.diagram(form))).sum()
}
