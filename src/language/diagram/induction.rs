//! A fixpoint induction, and the equations that it is made of.
//!
//! Let `F` be the bodies of the boxes, as a function of the calls that a [`Substitution`] reaches. The other calls keep
//! their true values, which by Bekić's lemma leaves `lfp F` the boxes themselves. Stage 0 is `⊥`, and the next stage of
//! each box is `F` taken once or more. So stage n lies between `Fⁿ(⊥)` and `lfp F`, the stages rise to the boxes, and
//! by continuity an equation that holds at every stage holds of them.
//!
//! An [approximant](DefKind::Approximant) has no body, so no step can tell it from an op. In each model, those of one
//! induction denote the stage before the first at which an equation fails; `⊥` if that is stage 0; or the boxes, if
//! none fails. An induction mentions only earlier approximants, so this defines them all. Then equations that hold
//! at `⊥` hold of the approximants, anywhere in a proof; and if they hold one stage further too, they never fail.

use std::sync::Arc;

use super::{DefId, DefKind, Diagram, Equation, Gen, IllFormed, Substitution, Theory};

/// The most rounds that a box may take in one stage.
const ROUNDS: u32 = 8;
/// The most boxes of one induction.
const BOXES: usize = 16;

/// Equations that are proved together, by induction on some recursive boxes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Induction {
    pub equations: Vec<Equation>,
    /// Each with the number of times that it is unrolled from one stage to the next.
    pub boxes: Vec<(DefId, u32)>,
}

/// What stands for the boxes of an induction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Base,
    Hypothesis,
    Step,
}

impl Induction {
    pub(super) fn validate(&self, theory: &Theory) -> Result<(), IllFormed> {
        let fits = |(at, &(def, rounds)): (usize, &(DefId, u32))| {
            let is_new = self.boxes[..at].iter().all(|earlier| earlier.0 != def);
            theory.contains(def) && theory[def].recursive && (1..=ROUNDS).contains(&rounds) && is_new
        };
        if self.boxes.len() > BOXES || !self.boxes.iter().enumerate().all(fits) {
            return Err(IllFormed::Generator);
        }
        self.equations.iter().try_for_each(|equation| equation.validate(theory).map(drop))
    }

    /// A bound on the nodes and wires that building all its stages can add to the theory.
    pub fn cost(&self, theory: &Theory) -> usize {
        let size = |diagram: &Arc<Diagram>| {
            1 + diagram.wire_count() + diagram.nodes().map(|node| 1 + node.inputs.len()).sum::<usize>()
        };
        let alone: Vec<_> = self.boxes.iter().map(|&(def, _)| theory.alone(Gen::Box(def))).collect();
        let sides = || self.equations.iter().flat_map(|equation| &equation.0);
        let boxes = theory.reachable(sides().map(|side| &**side).chain(&alone)).into_iter().filter_map(Gen::def);
        let copied: usize = boxes.flat_map(|def| theory[def].contents()).chain(sides()).map(size).sum();
        copied.saturating_mul(3 + self.rounds() as usize + self.boxes.len())
    }

    fn rounds(&self) -> u32 {
        self.boxes.iter().map(|&(_, rounds)| rounds).max().unwrap_or(0)
    }

    /// The equations at one stage.
    pub fn at(self: &Arc<Self>, theory: &mut Theory, stage: Stage) -> Result<Vec<Equation>, IllFormed> {
        let mut images = Vec::new();
        for (position, &(def, _)) in (0..).zip(&self.boxes) {
            let kind = match stage {
                Stage::Base => DefKind::Block(Arc::new(theory.bottom_like(&theory.alone(Gen::Box(def))))),
                Stage::Hypothesis | Stage::Step => DefKind::Approximant(self.clone(), position),
            };
            images.push((def, theory.intern(kind)?));
        }
        if stage == Stage::Step {
            images = self.next_stage(theory, images)?;
        }
        let mut substitution = Substitution::new(images);
        self.equations.iter().map(|equation| substitution.equation(theory, equation)).collect()
    }

    fn next_stage(
        &self,
        theory: &mut Theory,
        mut latest: Vec<(DefId, DefId)>,
    ) -> Result<Vec<(DefId, DefId)>, IllFormed> {
        let mut next = latest.clone();
        for round in 1..=self.rounds() {
            let mut substitution = Substitution::new(latest.clone());
            for (position, &(def, rounds)) in self.boxes.iter().enumerate() {
                let body = theory[def].body.clone().ok_or(IllFormed::Generator)?;
                let body = substitution.diagram(theory, &body)?;
                latest[position].1 = theory.intern(DefKind::Block(body))?;
                if round == rounds {
                    next[position] = latest[position];
                }
            }
        }
        Ok(next)
    }
}
