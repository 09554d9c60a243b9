//! Deciding claims in a theory.

use std::sync::{Arc, Mutex};

use super::Relation;
use super::declaring::{UNNAMED, stated};
use super::naming::{callee_spelling, claim_spelling};
use crate::interfaces::api::{Decision, Error, ErrorKind, Limits, Program, Prover, Term, Theory, Verdict};
use crate::language::core::{self, Claim, ClaimId, unquoted};
use crate::language::source::Checked;
use crate::readers::typing::{pose_claim, pose_pair};
use crate::stack::guarded;

impl Theory {
    /// Decides whether two terms are so related. It may use the axioms, the imported goals, and the goals that
    /// [`Theory::lemma`] or [`Theory::prove_goal`] has proved.
    ///
    /// The theory stays as it is, so several threads can search at once.
    pub fn prove(&self, left: &Term, relation: Relation, right: &Term, limits: Limits) -> Result<Decision, Error> {
        let claim = self.claim(left, relation, right)?;
        self.decide(|program| pose_claim(program, claim), limits)
    }

    /// Decides whether two ops or procedures are equal, as `aff equal` does. They may have parameters.
    pub fn equal(&self, left: &str, right: &str, limits: Limits) -> Result<Decision, Error> {
        let pose = |program: &mut core::Program| {
            let [left, right] = [left, right].map(|name| callee_spelling(program, name));
            pose_pair(program, [&left, &right])
        };
        self.decide(pose, limits)
    }

    fn decide(
        &self,
        pose: impl FnOnce(&mut core::Program) -> Checked<ClaimId>,
        limits: Limits,
    ) -> Result<Decision, Error> {
        guarded(|| {
            let (prover, goal) = self.with_prover(|prover| prover.with_goal(pose, limits))?;
            Decision::alone(prover, goal, None, limits)
        })?
    }

    /// The same as [`Theory::prove`], but if it is proved, it becomes a goal of the theory, which later proofs may use.
    pub fn lemma(
        &self,
        name: &str,
        left: &Term,
        relation: Relation,
        right: &Term,
        limits: Limits,
    ) -> Result<Decision, Error> {
        let claim = self.claim(left, relation, right)?;
        self.with_prover(|prover| {
            let program = prover.engine.theory().program();
            let claim = Claim { name: claim_spelling(program, name), ..claim };
            if let Some(goal) = stated(program, &claim)? {
                return self.kept(prover, goal, limits);
            }
            let (mut trial, goal) = prover.with_goal(|program| pose_claim(program, claim), limits)?;
            let finding = trial.decide(goal, limits);
            let decided = trial.decided(finding)?;
            if let Verdict::Proved = decided.verdict {
                *prover = trial;
                return Ok(Decision::new(Arc::clone(&self.0.prover), decided));
            }
            Ok(Decision::new(Arc::new(Mutex::new(trial)), decided))
        })
    }

    /// Decides a goal of the file that the theory began with, as [`Prover::prove`] does.
    pub fn prove_goal(&self, name: &str, limits: Limits) -> Result<Decision, Error> {
        self.with_prover(|prover| {
            let goal = prover.program.goal(&claim_spelling(&prover.program.0, name))?;
            self.kept(prover, goal, limits)
        })
    }

    fn kept(&self, prover: &mut Prover, goal: ClaimId, limits: Limits) -> Result<Decision, Error> {
        let finding = prover.with_lemmas(goal, limits)?;
        Ok(Decision::new(Arc::clone(&self.0.prover), prover.decided(finding)?))
    }

    /// Checks, with no search, that a certificate from [`Theory::prove`] proves this claim exactly. For named goals there is
    /// [`Theory::verify_goals`].
    pub fn verify(
        &self,
        left: &Term,
        relation: Relation,
        right: &Term,
        certificate: &str,
        limits: Limits,
    ) -> Result<(), Error> {
        let claim = self.claim(left, relation, right)?;
        guarded(|| {
            let mut program = core::Program::clone(&self.snapshot());
            pose_claim(&mut program, claim).map_err(Error::input)?;
            match Program::of(program).verify(certificate, limits)?.iter().any(|goal| goal == UNNAMED) {
                true => Ok(()),
                false => Err(Error::new(ErrorKind::Rejected, "the certificate has no exact proof of an unnamed goal")),
            }
        })?
    }

    /// Checks a certificate as [`Program::verify`] does, and returns the names of the goals that it proves exactly.
    pub fn verify_goals(&self, certificate: &str, limits: Limits) -> Result<Vec<String>, Error> {
        let program = self.program();
        // The pair that `equal` compares has a name too, and must not pass for a goal that spells it in backticks.
        let is_clear = |goal: &&String| {
            program.0.claim(goal).is_some() || program.0.claim(&claim_spelling(&program.0, &unquoted(goal))).is_none()
        };
        Ok(program.verify(certificate, limits)?.iter().filter(is_clear).map(|goal| unquoted(goal).into()).collect())
    }

    /// What a brief search finds wrong with the axioms: that they contradict each other, or make all values of a type equal.
    pub fn contradiction(&self, limits: Limits) -> Result<Option<String>, Error> {
        Ok(guarded(|| crate::interfaces::finding::contradiction(&self.snapshot(), &limits.budget()))?)
    }
}
