//! A verdict, with all that can be shown of it.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::prover::Decided;
use super::roomy::{Roomy, locked};
use super::{Direction, Error, Limits, Picture, Prover, Verdict};
use crate::interfaces::circuits::{Circuits, File, Wording};
use crate::language::core::{ClaimId, Target, unquoted};
use crate::stack::guarded;

/// What became of one claim. It displays as the command line prints it.
///
/// Its texts and pictures are made when they are asked for.
#[derive(Clone)]
pub struct Decision(Arc<Roomy<Inner>>);

struct Inner {
    /// It may go on to other goals, which only adds to what it holds.
    prover: Arc<Mutex<Prover>>,
    decided: Decided,
    /// The circuits that it is about, if it is about any.
    compared: Option<(Circuits, [File; 2])>,
}

impl Decision {
    pub(super) fn new(prover: Arc<Mutex<Prover>>, decided: Decided) -> Decision {
        Decision(Arc::new(Roomy::new(Inner { prover, decided, compared: None })))
    }

    /// Decides a goal with a prover that has no other use.
    pub(super) fn alone(
        mut prover: Prover,
        goal: ClaimId,
        compared: Option<(Circuits, [File; 2])>,
        limits: Limits,
    ) -> Result<Decision, Error> {
        let finding = prover.decide(goal, limits);
        let decided = prover.decided(finding)?;
        Ok(Decision(Arc::new(Roomy::new(Inner { prover: Arc::new(Mutex::new(prover)), decided, compared }))))
    }

    fn with<T>(&self, work: impl FnOnce(&mut Prover, &Decided) -> T) -> Result<T, Error> {
        Ok(guarded(|| work(&mut locked(&self.0.prover), &self.0.decided))?)
    }

    /// Whether the claim is proved, refuted, or neither.
    pub fn verdict(&self) -> &Verdict {
        &self.0.decided.verdict
    }

    /// `proved`, `within`, `refuted` or `unknown`.
    pub fn word(&self) -> &'static str {
        self.0.decided.finding.word()
    }

    /// The names of the axioms that its proof rests on, directly or through lemmas.
    pub fn uses(&self) -> Vec<String> {
        let uses = self.0.decided.finding.uses(&self.0.decided.program);
        uses.into_iter().map(|name| unquoted(name).into()).collect()
    }

    /// The proof as a calculation, a step to a line, if the claim is proved or bounded.
    pub fn explanation(&self) -> Result<Option<String>, Error> {
        self.with(|prover, decided| Some(decided.finding.explanation(prover.engine.theory())?.join("\n")))
    }

    /// The proof as JSON, after those of the lemmas that it could use, if the claim is proved or bounded.
    pub fn certificate(&self) -> Result<Option<String>, Error> {
        self.with(|prover, decided| decided.proofs.map(|count| prover.certificate_of_first(count)).transpose())?
    }

    /// What is left to prove of an unknown claim, as a goal of Aff, unless that is too large to write.
    pub fn remaining(&self) -> Result<Option<String>, Error> {
        self.with(|prover, decided| decided.finding.remaining_goal(prover.engine.theory()))
    }

    /// For two circuits that differ: the layout that would make them equal, or else the lines at which they part.
    /// It looks for up to a second.
    pub fn advice(&self) -> Result<Option<String>, Error> {
        let Inner { decided: Decided { program, finding, verdict, .. }, compared, .. } = &**self.0;
        let (Some((circuits, files)), Verdict::Refuted(_)) = (compared, verdict) else { return Ok(None) };
        let budget = Limits::default().budget();
        Ok(guarded(|| circuits.advice(files.each_ref(), program, finding.goal, Wording::Library, &budget))?)
    }

    /// The two sides.
    pub fn draw(&self, direction: Direction) -> Result<Picture, Error> {
        let Decided { program, finding, .. } = &self.0.decided;
        guarded(|| Picture::of_item(program, Target::Claim(finding.goal), direction))?
    }

    /// The proof, as chains of diagrams with the reason over each step.
    pub fn draw_proof(&self, direction: Direction, limits: Limits) -> Result<Picture, Error> {
        let finding = &self.0.decided.finding;
        let missing = || Error::invalid(format_args!("there is no proof to draw: the verdict is `{}`", self.word()));
        let proof = finding.proof().ok_or_else(missing)?;
        self.with(|prover, _| Picture::of_proof(prover.engine.theory(), finding.goal, proof, direction, limits))?
    }

    /// The e-graph that grows from the two sides, as saturation leaves it.
    pub fn draw_egraph(&self, limits: Limits) -> Result<Picture, Error> {
        self.with(|prover, Decided { finding, .. }| {
            let target = (Target::Claim(finding.goal), finding.proof());
            Picture::of_egraph(&mut prover.engine, target, &["left", "right"], limits)
        })?
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.with(|prover, decided| decided.finding.text(prover.engine.theory(), None));
        f.write_str(&text.map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decision").field("verdict", self.verdict()).finish_non_exhaustive()
    }
}
