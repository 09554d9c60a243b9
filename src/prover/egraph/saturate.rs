//! Proves an equation by saturation, within an amount of work that grows with the effort.

use std::cell::Cell;

use super::explain::Explainer;
use super::runner::{Runner, SaturationLimits, StopReason};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{Equation, Side};
use crate::prover::proof::{Proof, Rule};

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

    /// Runs `close` with the limits for the next branch.
    pub fn try_branch(
        &self,
        proof: &mut Proof,
        close: impl FnOnce(&mut Proof, SaturationLimits) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        let so_far = |level| Some(self.failures.get()).filter(|count| count.0 == level).map_or(0, |count| count.1);
        let failures = if proof.pass.speculative { Self::MOST } else { so_far(proof.level).min(Self::MOST) };
        let had_hit_limit = proof.pass.hit_limit;
        let limits = SaturationLimits { work: usual_work(proof) >> (failures / 2), depth: 2 + proof.level, ..USUAL };
        let is_closed = close(proof, limits)?;
        self.failures.set((proof.level, so_far(proof.level) + u32::from(!is_closed)));
        proof.pass.hit_limit &= had_hit_limit || proof.level < top_level(proof);
        Ok(is_closed)
    }
}

/// The proved lemma that states `equation`, if its sides meet.
pub fn saturate(
    proof: &mut Proof,
    equation: &Equation,
    rules: &[Rule],
    limits: SaturationLimits,
) -> Result<Option<LemmaId>, Exhausted> {
    let mut runner = Runner::new(proof, rules, &equation.0, limits)?;
    let reason = runner.run()?;
    let roots = [runner.roots[0], runner.roots[1]];
    let lemma = (reason == StopReason::Met).then(|| Explainer::new(&mut runner.graph).explain(roots)).flatten();
    drop(runner);
    proof.pass.hit_limit |= reason == StopReason::OutOfWork;
    Ok(lemma)
}

/// The premises in both directions, and the other directed rules in theirs. What saturation finds counts as proved,
/// so a rule that is the hypothesis of an open lemma is left out.
pub fn both_ways(proof: &Proof) -> Vec<Rule> {
    let premises = proof.known.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
    let is_further = |rule: &Rule| !proof.known.premises.contains(&rule.lemma) && proof.book.is_proved(rule.lemma);
    premises.chain(proof.known.rules.iter().copied().filter(is_further)).collect()
}
