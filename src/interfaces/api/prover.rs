//! Deciding goals, and keeping their proofs.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::roomy::Roomy;
use super::{Counterexample, Error, ErrorKind, Limits, Program, Unknown, Verdict};
use crate::budget::is_interrupted;
use crate::interfaces::finding::Finding;
use crate::language::core::{self, ClaimId, Role};
use crate::language::source::Checked;
use crate::search::prover::{self, Limit, with_cited};
use crate::search::within;
use crate::stack::guarded;

/// Decides the goals of one [`Program`], and keeps their proofs.
///
/// A goal that it has proved is a lemma for the goals after it in the file, so take them in the order of
/// [`Program::goals`].
pub struct Prover {
    pub(super) program: Program,
    pub(super) engine: Roomy<prover::Prover>,
    /// In the order of proving, so each comes after those that it uses.
    proofs: Roomy<IndexMap<ClaimId, Arc<Finding>>>,
    tried: FxHashSet<ClaimId>,
    /// The imported goals that have not been tried.
    imported: Vec<ClaimId>,
}

/// A finding, with what its prover knew at the time.
pub(super) struct Decided {
    pub finding: Arc<Finding>,
    pub verdict: Verdict,
    pub program: Arc<core::Program>,
    /// How many of the prover's proofs lead up to this one and include it, if it is one of them.
    pub proofs: Option<usize>,
}

impl Prover {
    /// A prover that has proved nothing yet.
    pub fn new(program: &Program) -> Prover {
        let is_imported = |&goal: &ClaimId| program.0.script.is_none() && program.0[goal].is_imported();
        Prover {
            program: program.clone(),
            engine: Roomy::new(prover::Prover::new(Arc::clone(&program.0))),
            proofs: Roomy::new(IndexMap::new()),
            tried: FxHashSet::default(),
            imported: program.0.with_role(Role::Goal).filter(is_imported).collect(),
        }
    }

    /// Decides the goal of this name.
    ///
    /// The imported goals, or in a Chyp file those that its steps cite, are tried first, once, each within `limits`.
    pub fn prove(&mut self, goal: &str, limits: Limits) -> Result<Verdict, Error> {
        let goal = self.program.goal(goal)?;
        guarded(|| self.with_lemmas(goal, limits).and_then(|finding| self.verdict(&finding)))?
    }

    /// The proof of a goal as a calculation, a step to a line, if this prover has proved it or bounded it.
    pub fn explanation(&self, goal: &str) -> Option<String> {
        let goal = self.program.goal(goal).ok()?;
        let finding = self.proofs.get(&goal)?;
        Some(guarded(|| finding.explanation(self.engine.theory())).ok()??.join("\n"))
    }

    /// All the proofs so far, as JSON for [`Program::verify`] or `aff verify`.
    pub fn certificate(&self) -> Result<String, Error> {
        self.certificate_of_first(self.proofs.len())
    }

    pub(super) fn certificate_of_first(&self, count: usize) -> Result<String, Error> {
        let proofs = self.proofs.values().take(count).filter_map(|finding| finding.entry(self.engine.theory()));
        let bytes = guarded(|| crate::certificate::write(proofs))?;
        Ok(String::from_utf8_lossy(&bytes.map_err(|why| Error::new(ErrorKind::Internal, why))?).into_owned())
    }

    /// Goes on with the engine's program, or with one that has more items at the end.
    pub(super) fn extend(&mut self, program: Arc<core::Program>) {
        if !Arc::ptr_eq(&program, self.engine.theory().program()) {
            *self.engine = self.engine.extended(Arc::clone(&program));
        }
        *self.program.0 = program;
    }

    /// Another prover, with these proofs and one more goal. The imported goals are tried first, so that it need not.
    pub(super) fn with_goal(
        &mut self,
        pose: impl FnOnce(&mut core::Program) -> Checked<ClaimId>,
        limits: Limits,
    ) -> Result<(Prover, ClaimId), Error> {
        self.try_lemmas(None, limits)?;
        let mut program = core::Program::clone(self.engine.theory().program());
        let goal = pose(&mut program).map_err(Error::input)?;
        let program = Program::of(program);
        let engine = Roomy::new(self.engine.extended(Arc::clone(&program.0)));
        let (proofs, tried, imported) = (self.proofs.clone(), self.tried.clone(), self.imported.clone());
        Ok((Prover { program, engine, proofs, tried, imported }, goal))
    }

    pub(super) fn with_lemmas(&mut self, goal: ClaimId, limits: Limits) -> Result<Arc<Finding>, Error> {
        self.try_lemmas(Some(goal), limits).map(|()| self.decide(goal, limits))
    }

    /// Tries what comes before a goal, or before any new one.
    fn try_lemmas(&mut self, goal: Option<ClaimId>, limits: Limits) -> Result<(), Error> {
        for lemma in with_cited(&self.program.0, self.imported.iter().copied().chain(goal)) {
            if goal.is_none_or(|goal| lemma < goal) && !self.tried.contains(&lemma) {
                let finding = self.decide(lemma, limits);
                finding.verdict.as_ref().map_err(|why| Error::new(ErrorKind::Internal, why))?;
            }
        }
        self.imported.retain(|goal| !self.tried.contains(goal));
        Ok(())
    }

    pub(super) fn decide(&mut self, goal: ClaimId, limits: Limits) -> Arc<Finding> {
        if let Some(finding) = self.proofs.get(&goal) {
            return Arc::clone(finding);
        }
        let decision =
            within::decide(&mut self.engine, goal, &|moved| Some(prover::Prover::new(moved)), &limits.budget());
        let finding = Arc::new(Finding::new(&mut self.engine, goal, decision, Duration::ZERO));
        self.tried.extend((!is_interrupted()).then_some(goal));
        if finding.entry(self.engine.theory()).is_some() {
            self.proofs.insert(goal, Arc::clone(&finding));
        }
        finding
    }

    pub(super) fn decided(&self, finding: Arc<Finding>) -> Result<Decided, Error> {
        let (program, proofs) = (Arc::clone(self.engine.theory().program()), self.proofs.get_index_of(&finding.goal));
        Ok(Decided { verdict: self.verdict(&finding)?, finding, program, proofs: proofs.map(|at| at + 1) })
    }

    fn verdict(&self, finding: &Finding) -> Result<Verdict, Error> {
        if let Some(within) = &finding.within {
            return Ok(Verdict::Within(within.distance.to_f64()));
        }
        Ok(match finding.verdict.as_ref().map_err(|why| Error::new(ErrorKind::Internal, why))? {
            prover::Verdict::Proved(_) => Verdict::Proved,
            prover::Verdict::Refuted(found) => Verdict::Refuted(Counterexample::new(found)),
            prover::Verdict::Unknown(limit, _) => {
                let text = [finding.notes.clone(), finding.details(self.engine.theory())].concat().join("\n");
                Verdict::Unknown(Unknown { text, hit_limit: matches!(limit, Limit::Exhausted(_)) })
            }
        })
    }
}

impl fmt::Debug for Prover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let proved = self.proofs.values().filter(|finding| finding.proof().is_some());
        let proved: Vec<_> = proved.map(|finding| &self.program.0[finding.goal].name).collect();
        f.debug_struct("Prover").field("proved", &proved).finish_non_exhaustive()
    }
}
