//! What a tactic is, and what it is shown.

use super::normalise::Restated;
use super::proof::{Attempt, Proof, Solution, Subgoal, Survey, Unsolved};
use crate::checker::LemmaId;

/// One way to make progress on a goal or on a branch of a proof. The schedule says when it is tried.
///
/// A value lives for one goal. It may be asked again while it waits for [`Proof::solve`], so its state is in cells.
/// It cannot prove anything false: it acts only through [`Proof::take`], and the checker replays the result.
pub trait Tactic {
    fn about(&self) -> About;

    /// Works on the whole goal, in the phases [`Phase::Glance`] to [`Phase::Goal`].
    fn on_goal(&self, _: &mut Proof, _: &mut GoalState) -> Applied {
        Ok(Progress::None)
    }

    /// Works on one branch, in the other phases.
    fn on_branch(&self, _: &mut Proof, _: &mut Branch) -> Applied {
        Ok(Progress::None)
    }
}

/// What `aff tactics` says of a tactic.
#[derive(Clone, Copy)]
pub struct About {
    pub name: &'static str,
    pub summary: &'static str,
}

/// What came of a tactic. With an error, the branch has failed and no other tactic is tried on it.
pub type Applied = Result<Progress, Unsolved>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The next row of the schedule has its turn.
    None,
    /// The branch is to be looked at afresh; or the goal has new lemmas.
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

/// When a row of the schedule has its turn. The phases of a branch follow each other until a tactic makes progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Once, before the refuter has had a turn or any premise has been looked at.
    Glance,
    /// Once, before the first round.
    Prepare,
    /// At the start of a round. Conditions are of the goal as stated, which a tactic may replace by a simpler one.
    Reduce,
    /// The rest of a round.
    Goal,
    /// A branch has changed. It has no survey yet.
    Normalise,
    /// It has been surveyed.
    Inspect,
    /// It is about to enter a recursion again, and the goal needs induction.
    Induction,
    /// It is about to enter a loop or a recursion again.
    Recur,
    /// It has been stated as a lemma, since other branches are likely to arrive here.
    Checkpoint,
    /// Its next move is due.
    Advance,
    /// It has no next move.
    Stuck,
    /// Only moves that may lose the proof are left.
    Guess,
    /// Nothing is left; or the sides pass one wire to different ops, which only an axiom could reconcile.
    Disagree,
}

/// The goal of a round.
pub struct GoalState {
    pub phase: Phase,
    /// What is left to prove.
    pub lemma: LemmaId,
    /// The earlier goals, each with how it follows from the next.
    pub restated: Vec<(LemmaId, Restated)>,
}

impl GoalState {
    /// Goes on with an equation from which the goal follows.
    pub fn restate(&mut self, proof: &mut Proof, restated: Restated) {
        let new = proof.book.state(&restated.equation);
        self.restated.push((std::mem::replace(&mut self.lemma, new), restated));
    }
}

/// One case of a lemma's proof.
pub struct Branch<'a> {
    pub phase: Phase,
    pub attempt: &'a mut Attempt,
    /// How deeply inductions may still be nested.
    pub depth: u32,
    /// What could move it on. It is made after [`Phase::Normalise`].
    pub survey: Survey,
    /// The next move enters a loop or a recursion again.
    pub recurs: bool,
    /// In [`Phase::Checkpoint`], all that differs and the lemma that states it.
    pub checkpoint: Option<(Subgoal, LemmaId)>,
}

impl Branch<'_> {
    /// Whether it is at a checkpoint that has no proof, finished or under way.
    pub fn is_new(&self, proof: &Proof) -> bool {
        self.checkpoint.as_ref().is_some_and(|&(_, lemma)| !proof.book.has_proof(lemma))
    }
}
