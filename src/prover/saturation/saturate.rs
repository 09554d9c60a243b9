//! Proves an equation by saturation, within an amount of work that grows with the effort.

use std::cell::Cell;

use super::cases::by_cases;
use super::explain::explain;
use super::graph::Graph;
use super::rules::{Rewrites, both_ways};
use super::runner::{Runner, SaturationLimits, StopReason};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{Equation, Side};
use crate::prover::proof::egraph::{FormId, Forms};
use crate::prover::proof::{Proof, Rule};

/// The work for considering cases, which is a few milliseconds. A goal with more cases is left to the other tactics.
const CASE_WORK: u64 = 50_000;

/// The work is what one branch is allowed at the least effort.
pub const USUAL: SaturationLimits = SaturationLimits { work: 20_000, depth: 16, patience: 4, detour: 2 };

/// The level of effort past which saturation gets no more work. Exact evaluation decides what it can reach of a
/// quantum goal, so saturation has little to add there.
pub fn top_level(proof: &Proof) -> u32 {
    if proof.theory.program().is_quantum() { 1 } else { 8 }
}

/// The work for one branch, which doubles with each level of effort.
pub fn usual_work(proof: &Proof) -> u64 {
    USUAL.work << proof.level.min(top_level(proof))
}

/// Shares out a tactic's work among the branches that it is tried on. Where the search tries one guess after another,
/// they must not each cost as much as the first.
#[derive(Default)]
pub struct Rationing {
    /// A level of effort, and the branches that the tactic has failed on at that level.
    failures: Cell<(u32, u32)>,
}

impl Rationing {
    /// After this many failures, the work is halved no more.
    const MOST: u32 = 8;

    fn so_far(&self, level: u32) -> u32 {
        Some(self.failures.get()).filter(|count| count.0 == level).map_or(0, |count| count.1)
    }

    pub fn count_failure(&self, level: u32) {
        self.failures.set((level, self.so_far(level) + 1));
    }

    /// Runs `close` with the limits for the next branch.
    pub fn try_branch(
        &self,
        proof: &mut Proof,
        close: impl FnOnce(&mut Proof, SaturationLimits) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        let failures = if proof.pass.speculative { Self::MOST } else { self.so_far(proof.level).min(Self::MOST) };
        let had_hit_limit = proof.pass.hit_limit;
        let limits = SaturationLimits { work: usual_work(proof) >> (failures / 2), depth: 2 + proof.level, ..USUAL };
        let is_closed = close(proof, limits)?;
        if !is_closed {
            self.count_failure(proof.level);
        }
        proof.pass.hit_limit &= had_hit_limit || proof.level < top_level(proof);
        Ok(is_closed)
    }
}

/// The file's e-graph, for as long as the result lives.
pub fn open<'p, 'a>(proof: &'p mut Proof<'a>) -> Graph<'p, 'a> {
    Graph::new(proof, |proof, equation, hypothesis| {
        proof.known.premises.push(hypothesis);
        let lemma = decide(proof, equation, USUAL, false);
        proof.known.premises.pop();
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
    let by_laws = by_cases(graph, equation, CASE_WORK, None)?;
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
    Ok(by_cases(graph, equation, limits.work / 2, Some(rewriter))?.lemma)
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
    let mut runner = Runner::new(graph, rewrites, &ends, limits)?;
    let reason = runner.run();
    if reason != Ok(StopReason::Met) {
        let [stated, smallest] = [ends, Side::BOTH.map(|side| runner.smallest(side as usize))]
            .map(|forms| Equation(forms.map(|form| runner.graph.diagram(form).clone())));
        graph.proof.note_smaller(&stated, smallest);
    }
    let reason = reason?;
    graph.proof.pass.hit_limit |= reason == StopReason::OutOfWork;
    Ok(reason == StopReason::Met)
}
