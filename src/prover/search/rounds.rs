//! The whole search for one goal: gather what bears on it, then search in rounds that are allowed more and more.

use super::{Outcome, Pass, Search, Stop, closed};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{DefKind, Equation, Gen, Side};
use crate::lang::ClaimId;
use crate::prover::earlier::{Earlier, Symbols, lemmas, symbols_of};
use crate::prover::induction::induct::INDUCTION;
use crate::prover::induction::procedures::Method;
use crate::prover::simplify::premises::symbols;

impl Search<'_> {
    /// Adds the goal, and those of these axioms and earlier goals that are about what it uses.
    pub fn pose(&mut self, goal: &Equation, axioms: &[ClaimId], earlier: &mut [Earlier]) -> Result<LemmaId, Exhausted> {
        self.budget.check()?;
        let root = self.book.add(goal.clone());
        let reached = self.theory.reachable(Side::BOTH.map(|side| &goal[side]));
        self.traits.imperative = reached.iter().any(|&generator| {
            matches!(generator, Gen::Op(_)) || matches!(self.kind(generator), Some(DefKind::While(_)))
        });
        let made = reached.iter().flat_map(|&generator| self.theory.outputs(generator));
        let types = goal.inputs().iter().chain(made).copied().filter(|ty| ty.is_inductive()).collect();
        self.traits.degenerate = self.has_degenerate(types);
        self.traits.allowance = reached.len() as u64;
        let loops = reached.iter().any(|&generator| self.loops(generator));
        (self.traits.looping, self.traits.inductive) = (loops, self.needs_induction(&reached));
        if axioms.is_empty() && (!loops || earlier.is_empty()) {
            return Ok(root);
        }
        let mut about = symbols(self.theory, Side::BOTH.map(|side| &goal[side]));
        let summary = |&axiom: &ClaimId| {
            let stated = self.theory.claim_within(axiom, &self.budget)?;
            Ok((axiom, symbols_of(self.theory, &stated)))
        };
        let mut axioms = axioms.iter().map(summary).collect::<Result<Vec<_>, Exhausted>>()?;
        // An axiom applies once everything on one of its sides is about, and then brings in its other side.
        while let Some(next) = axioms.iter().position(|(_, sides)| sides.iter().any(|side| side.is_subset(&about))) {
            self.budget.check()?;
            let (axiom, sides) = axioms.remove(next);
            about.extend(sides.into_iter().flatten());
            let premise = self.assume(axiom.into())?;
            self.premises.extend(premise);
        }
        for premise in self.premises.clone() {
            let cases = self.cases_of(premise)?;
            self.premises.extend(cases);
        }
        if !self.premises.is_empty() {
            self.rules = self.contractions(goal)?;
            self.traits.axiomatic = true;
        }
        let oriented: Vec<_> = self.premises.iter().filter_map(|&premise| self.orient(premise)).collect();
        self.rules.extend(oriented);
        let axiomatic = self.traits.axiomatic;
        let relevant = |sides: &Symbols| {
            sides.iter().any(|side| !side.is_empty() && side.is_subset(&about))
                && (axiomatic || sides.iter().flatten().any(|generator| generator.def().is_some()))
        };
        for instance in lemmas(self.theory, earlier, goal, relevant, &self.budget)? {
            let lemma = self.assume(instance)?;
            self.helpers.extend(lemma);
            self.premises.extend(lemma);
        }
        Ok(root)
    }

    /// The generators of a lemma, at any depth.
    pub fn reached_by(&self, lemma: LemmaId) -> Vec<Gen> {
        self.theory.reachable(Side::BOTH.map(|side| &self.book.statement(lemma)[side]))
    }

    /// Whether finitely many states may not cover a goal that reaches these generators.
    pub fn needs_induction(&self, reached: &[Gen]) -> bool {
        let loops = reached.iter().any(|&generator| self.loops(generator));
        reached.iter().any(|&generator| match self.kind(generator) {
            Some(DefKind::Proc(..) | DefKind::Lfp(..)) => self.is_recursive(generator),
            _ => loops && matches!(generator, Gen::Fold(_) | Gen::Unfold(_)),
        })
    }

    /// Searches once, within the limits of round `round`.
    pub fn round(&mut self, root: LemmaId, round: u32) -> Outcome {
        (self.round, self.setbacks) = (round, 0);

        self.pass.lazy = self.traits.axiomatic && round % 2 == 1;
        self.pass.wary = self.pass.guessed && round > 0;
        self.pass.undecidable.clear();
        if !self.traits.inductive {
            return self.passes(root);
        }
        self.replace_procedures(root, Method::Opaque)?;
        if self.after_replacing(root, Self::prove_opaquely)? {
            return Ok(());
        }
        let mut failure = Stop::Stuck(None);
        let passes = |search: &mut Self, merged| match search.passes(merged) {
            Err(Stop::Stuck(witness)) => {
                failure = Stop::Stuck(witness);
                Ok(false)
            }
            outcome => closed(outcome),
        };
        if self.after_replacing(root, passes)? { Ok(()) } else { Err(failure) }
    }

    fn passes(&mut self, root: LemmaId) -> Outcome {
        let (round, discovered) = (self.round, self.discovery.rules.clone());
        if round % 2 == 1 && self.traits.axiomatic && self.prove_with_assertions(root)? {
            return Ok(());
        }
        self.rules.retain(|rule| !discovered.contains(rule));
        let in_lockstep = self.traits.inductive && (self.traits.imperative || round > 0);
        if in_lockstep && self.prove_in_lockstep(root)? {
            return Ok(());
        }
        let (unseen, rules) = (self.present()?, self.rules.len());
        // A rule can hide a hypothesis, or spoil a fixpoint induction, so now and then a round does without.
        if round % 4 != 3 {
            self.rules.extend(discovered);
            if self.traits.inductive {
                self.replace_procedures(root, Method::Search)?;
                self.discover(root)?;
            }
        }
        self.pass.residue = None;
        if in_lockstep && self.rules.len() > rules && self.prove_in_lockstep(root)? {
            return Ok(());
        }
        let iterates = self.traits.looping && self.traits.imperative;
        if round % 2 == 1 && iterates && self.prove_by_fixpoint_induction(root)? {
            return Ok(());
        }
        self.pass.residue = None;
        let outcome = self.prove_deepening(root, 3 + round, 40 << round);

        self.pass.cut_off |= iterates && self.traits.axiomatic && round < 3;
        self.pass.cut_off |= unseen || self.traits.inductive && (round == 0 || self.discovery.is_busy());
        match outcome {
            Err(Stop::Stuck(_)) if round % 2 == 1 && iterates && self.prove_with_properties(root)? => Ok(()),
            Err(Stop::Stuck(_)) if self.pass.lazy && self.saturate_goal(root)? => Ok(()),
            outcome => outcome,
        }
    }

    /// Tries fixpoint induction alone, which needs no input to shrink.
    pub fn prove_in_lockstep(&mut self, lemma: LemmaId) -> Result<bool, Exhausted> {
        self.in_lockstep(|search| closed(search.prove(lemma, 1)))
    }

    /// Works with other settings, and forgets what that ran into.
    pub fn in_pass<T>(&mut self, pass: Pass, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pass, pass);
        let done = work(self);
        self.pass = outer;
        done
    }

    /// Works as if the goal needed induction, or as if it did not.
    pub fn as_inductive<T>(&mut self, inductive: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.traits.inductive, inductive);
        let done = work(self);
        self.traits.inductive = outer;
        done
    }

    pub fn in_lockstep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.epoch += 1;
        (self.pass.lockstep, self.pass.effort) = (true, (self.traits.allowance + 20) << self.round);
        let done = work(self);
        self.pass.lockstep = false;
        done
    }

    /// Allows one more nested induction at a time, so that a bad guess cannot use up the effort of a short proof.
    pub fn prove_deepening(&mut self, lemma: LemmaId, deepest: u32, effort: u64) -> Outcome {
        let mut depth = if self.traits.inductive { 1 } else { deepest };
        loop {
            self.epoch += 1;
            (self.pass.cut_off, self.pass.effort) = (false, effort + self.traits.allowance);
            self.pass.depth = INDUCTION * depth + 1;
            let outcome = self.prove(lemma, self.pass.depth);
            if depth == deepest
                || !self.pass.cut_off
                || !matches!(outcome, Err(Stop::Stuck(_)))
                || (self.pass.effort == 0 && depth > 2)
            {
                return outcome;
            }
            depth += 1;
        }
    }

    /// Whether another round could end differently.
    pub fn may_go_on(&self) -> bool {
        self.pass.cut_off || (self.round == 0 && (self.traits.axiomatic || self.pass.guessed || self.pass.unsplit))
    }
}
