//! What one goal's search leaves for the next.

use super::proof::egraph::EGraph;
use super::proof::{Book, Proof};
use crate::budget::Exhausted;
use crate::language::core::ClaimId;

/// A book with more lemmas is not kept for the next goal, and so neither is the e-graph that cites it.
const KEPT_LEMMAS: usize = 5_000;

/// The e-graph after a goal, and the lemmas that it cites. They may rest on axioms and earlier goals, which every later goal has.
pub struct Kept {
    pub after: ClaimId,
    pub egraph: Box<EGraph>,
    pub book: Book,
}

impl std::fmt::Debug for Kept {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Kept").field("after", &self.after).finish_non_exhaustive()
    }
}

impl Kept {
    pub fn is_worth_keeping(proof: &Proof, goal: ClaimId) -> bool {
        // What follows from a premise, or from there being a total map of some type, need not hold for the next goal.
        let program = proof.theory.program();
        let assumes = !program[goal].premises.is_empty()
            || program[goal].params.maps.iter().any(|&parameter| program[parameter].is_total());
        proof.egraph.is_some() && proof.book.lemmas().len() <= KEPT_LEMMAS && !assumes
    }

    /// What is left when time runs out depends on the machine, and no later proof may.
    pub fn of(Proof { egraph, book, budget, .. }: Proof, after: ClaimId, is_wanted: bool) -> Option<Kept> {
        match budget.check() {
            Ok(()) if is_wanted => return Some(Kept { after, egraph: egraph?, book: book.for_next_goal() }),
            // Freeing the lemmas can take a tenth of the time that it took to make them, so the verdict does not wait.
            Err(Exhausted::Time) => _ = std::thread::Builder::new().spawn(move || drop((book, egraph))),
            _ => {}
        }
        None
    }
}
