//! What comes of a method's turn at a goal, and of a tactic's move on one branch.

use std::sync::Arc;

use super::attempt::Attempt;
use super::context::Proof;
use super::solution::{Solution, Unsolved};
use super::survey::Survey;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::core::Relation;
use crate::language::diagram::{Diagram, Equation, Side};
use crate::search::refuter::Trail;

pub type Attempted = Result<Outcome, Exhausted>;

/// A way to find the proved lemma that two sides are so related.
pub type Prove = fn(&mut Proof, &Equation, Relation) -> Result<Option<LemmaId>, Exhausted>;

#[derive(Default)]
pub enum Outcome {
    /// The book has the proof.
    Proved,
    /// The goal follows from this one.
    Reduced(Restated),
    /// The sides may differ on this run, which the refuter is to try.
    Suspect(Trail, Prospect),
    Open(Prospect),
    /// No other method would do better in this round.
    Halted(Prospect),
    /// The method has nothing to add.
    #[default]
    Declined,
}

/// Whether another round could end differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prospect {
    #[default]
    Final,
    /// Some way or choice has not been tried.
    Untried,
    /// The effort did not suffice.
    AtLimit,
}

impl Outcome {
    pub fn proved_if(is_proved: bool) -> Attempted {
        Ok(if is_proved { Outcome::Proved } else { Outcome::Declined })
    }
}

impl Prospect {
    pub fn only_if(self, holds: bool) -> Prospect {
        if holds { self } else { Prospect::Final }
    }
}

/// An equation whose sides are proved equal to those of another.
#[derive(Clone)]
pub struct Restated {
    pub equation: Equation,
    /// For each side that has changed, the proved lemma `old side = new side`.
    pub links: [Option<LemmaId>; 2],
}

impl Restated {
    /// `link` gives the lemma for one side.
    pub fn new(
        proof: &mut Proof,
        old: &Equation,
        mut link: impl FnMut(&mut Proof, &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted>,
    ) -> Result<Restated, Exhausted> {
        let links = [link(proof, &old.0[Side::Left])?, link(proof, &old.0[Side::Right])?];
        let new =
            |side: Side| links[side].map_or(&old.0[side], |link| &proof.book.statement(link).0[Side::Right]).clone();
        Ok(Restated { equation: Equation(Side::BOTH.map(new)), links })
    }

    /// The chain that proves the old equation from a lemma that states the new one.
    pub fn chain_from_new(&self, new: LemmaId) -> Vec<(LemmaId, Side)> {
        self.chain(new, Side::Left)
    }

    /// The chain that crosses the first link from this side, then `middle`, and then the other link.
    pub fn chain(&self, middle: LemmaId, first: Side) -> Vec<(LemmaId, Side)> {
        let links =
            [(self.links[Side::Left], first), (Some(middle), Side::Left), (self.links[Side::Right], first.other())];
        links.into_iter().filter_map(|(lemma, from)| Some((lemma?, from))).collect()
    }
}

/// One case of a lemma's proof, once it has been simplified.
pub struct Branch<'a> {
    pub attempt: &'a mut Attempt,
    /// How deeply inductions may still be nested.
    pub depth: u32,
    pub survey: Survey,
}

/// With an error, the branch has failed and no other tactic is tried on it.
pub type Applied = Result<Progress, Unsolved>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    /// The next tactic has its turn.
    #[default]
    None,
    /// The branch is to be looked at afresh.
    Changed,
    Closed,
}

impl Progress {
    pub fn changed_if(changed: bool) -> Applied {
        Ok(if changed { Progress::Changed } else { Progress::None })
    }

    pub fn closed_if(closed: bool) -> Applied {
        Ok(if closed { Progress::Closed } else { Progress::None })
    }

    /// For a move with no alternative.
    pub fn ending(solution: Solution) -> Applied {
        solution.map(|()| Progress::Closed)
    }
}
