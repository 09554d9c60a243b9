//! Decides a goal by the steps that were written for it.

use std::collections::BTreeSet;

use super::saturate::Misstep;
use super::search::Search;
use crate::checker::{Certificate, Reason};
use crate::diagram::{Equation, Side};
use crate::lang::{ClaimId, Hint, Program, Role, Tactic};

/// The first written step that does not follow.
pub struct WrongStep {
    pub line: usize,
    pub why: Misstep,
    pub equation: Equation,
}

/// These goals and every goal that their written steps may rest on, in file order.
pub fn with_cited(program: &Program, goals: impl IntoIterator<Item = ClaimId>) -> Vec<ClaimId> {
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(goals));
    let mut covered = ClaimId(0);
    while let Some(goal) = pending.pop() {
        if program[goal].role == Role::Goal && found.insert(goal) {
            // The search that a theorem falls back on may use any goal before it.
            if program.script.as_ref().is_some_and(|script| script.theorems.contains(&goal)) && goal > covered {
                pending.extend((covered.0..goal.0).map(ClaimId));
                covered = goal;
            }
            for hint in program.hints(goal).unwrap_or_default() {
                pending.extend(hint.tactic.citations().iter().map(|citation| citation.claim));
                if let Tactic::Simp { definitions, .. } = &hint.tactic {
                    pending.extend(definitions);
                }
            }
        }
    }
    found.into_iter().collect()
}

impl Search<'_> {
    /// The proof that the hints spell out, from the claims that are `usable`.
    pub fn follow(
        mut self,
        goal: &Equation,
        hints: &[Hint],
        usable: impl Fn(ClaimId) -> bool,
    ) -> Result<Certificate, WrongStep> {
        let (root, mut last, mut links) = (self.book.add(goal.clone()), goal.0[Side::Left].clone(), Vec::new());
        for (index, hint) in hints.iter().enumerate() {
            let next = if index + 1 == hints.len() {
                goal.0[Side::Right].clone()
            } else {
                self.theory.body(&hint.term).into()
            };
            let (equation, mut tactic) = (Equation([last, next.clone()]), hint.tactic.clone());
            if let Tactic::Simp { definitions, .. } = &mut tactic {
                definitions.retain(|&claim| usable(claim));
            }
            let lemma = match tactic.citations().iter().find(|citation| !usable(citation.claim)) {
                Some(citation) => Err(Misstep::Unusable(self.theory.program()[citation.claim].name.to_string())),
                None => self.follow_step(&equation, &tactic),
            };
            links.push((lemma.map_err(|why| WrongStep { line: hint.line, why, equation })?, Side::Left));
            last = next;
        }
        self.book.open(root);
        self.book.close(Reason::Chain(links));
        Ok(self.book.into_certificate(root))
    }
}
