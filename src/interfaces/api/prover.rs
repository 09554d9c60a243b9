//! Deciding goals, and keeping their proofs.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::roomy::Roomy;
use super::{Counterexample, Error, ErrorKind, Limits, Program, Unknown, Verdict};
use crate::interfaces::finding::Finding;
use crate::language::core::{ClaimId, Role};
use crate::search::prover::{self, Limit, with_cited};
use crate::search::within;
use crate::stack::guarded;

/// Decides the goals of one [`Program`], and keeps their proofs.
///
/// A goal that it has proved is a lemma for the goals after it in the file, so take them in the order of
/// [`Program::goals`].
pub struct Prover {
    program: Program,
    engine: Roomy<prover::Prover>,
    /// In the order of proving, so each comes after those that it uses.
    proofs: Roomy<IndexMap<ClaimId, Finding>>,
    tried: FxHashSet<ClaimId>,
}

impl Prover {
    /// A prover that has proved nothing yet.
    pub fn new(program: &Program) -> Prover {
        let engine = Roomy::new(prover::Prover::new(Arc::clone(&program.0)));
        Prover { program: program.clone(), engine, proofs: Roomy::new(IndexMap::new()), tried: FxHashSet::default() }
    }

    /// Decides the goal of this name.
    ///
    /// The imported goals, or in a Chyp file those that its steps cite, are tried first, once, each within `limits`.
    pub fn prove(&mut self, goal: &str, limits: Limits) -> Result<Verdict, Error> {
        let goal = self.program.goal(goal)?;
        guarded(|| {
            for lemma in self.lemmas(goal) {
                self.decide(lemma, limits)?;
            }
            self.decide(goal, limits)
        })?
    }

    /// The proof of a goal as a calculation, a step to a line, if this prover has proved it or bounded it.
    pub fn explanation(&self, goal: &str) -> Option<String> {
        let goal = self.program.goal(goal).ok()?;
        let finding = self.proofs.get(&goal)?;
        Some(guarded(|| finding.explanation(self.engine.theory())).ok()??.join("\n"))
    }

    /// All the proofs so far, as JSON for [`Program::verify`] or `aff verify`.
    pub fn certificate(&self) -> Result<String, Error> {
        let proofs = self.proofs.values().filter_map(|finding| finding.entry(self.engine.theory()));
        let bytes = guarded(|| crate::certificate::write(proofs))?;
        Ok(String::from_utf8_lossy(&bytes.map_err(|why| Error::new(ErrorKind::Internal, why))?).into_owned())
    }

    /// The goals to try before `goal`.
    fn lemmas(&self, goal: ClaimId) -> Vec<ClaimId> {
        let program = &self.program.0;
        let imported =
            program.with_role(Role::Goal).filter(|&it| program.script.is_none() && program[it].is_imported());
        let mut lemmas = with_cited(program, imported.chain([goal]));
        lemmas.retain(|lemma| *lemma < goal && !self.tried.contains(lemma));
        lemmas
    }

    fn decide(&mut self, goal: ClaimId, limits: Limits) -> Result<Verdict, Error> {
        if let Some(finding) = self.proofs.get(&goal) {
            return self.verdict(finding);
        }
        self.tried.insert(goal);
        let decision =
            within::decide(&mut self.engine, goal, &|moved| Some(prover::Prover::new(moved)), &limits.budget());
        let finding = Finding::new(&mut self.engine, goal, decision, Duration::ZERO);
        let verdict = self.verdict(&finding)?;
        if let Verdict::Proved | Verdict::Within(_) = verdict {
            self.proofs.insert(goal, finding);
        }
        Ok(verdict)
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
