//! A fixpoint induction, and the equations that it is made of.
//!
//! Stage 0 of each box is `⊥`, and the next stage is its body with this stage of every box put in. The stages rise to
//! the boxes themselves, and all contexts are continuous, so equations that hold at every stage hold of the boxes.
//!
//! An [approximant](DefKind::Approximant) has no body, and so no step can tell it from an op. It denotes the last
//! stage at which the equations all hold, or the box if they never fail. So if they hold at `⊥`, they hold of the
//! approximants, anywhere in a proof; and if they hold one stage further too, they never fail.

use std::sync::Arc;

use super::{DefId, DefKind, Equation, Gen, IllFormed, Substitution, Theory};

/// The most rounds that a box may take in one stage.
const ROUNDS: u32 = 8;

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
        self.equations.iter().try_for_each(|equation| equation.validate(theory).map(drop))?;
        let fits = |&(def, rounds): &(DefId, u32)| {
            theory.contains(def) && theory[def].recursive && (1..=ROUNDS).contains(&rounds)
        };
        let distinct: rustc_hash::FxHashSet<DefId> = self.boxes.iter().map(|&(def, _)| def).collect();
        (self.boxes.iter().all(fits) && distinct.len() == self.boxes.len()).then_some(()).ok_or(IllFormed::Generator)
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
        for round in 1..=self.boxes.iter().map(|&(_, rounds)| rounds).max().unwrap_or(0) {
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
