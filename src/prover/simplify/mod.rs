//! The moves that only make a state smaller, and so need no way back.

pub mod dead;
pub mod peel;
pub mod premises;
pub mod reduce;
mod sources;

use super::search::Search;
use super::search::attempt::Attempt;
use crate::budget::Exhausted;

impl Search<'_> {
    /// Everything that only simplifies a state.
    #[inline(never)]
    pub fn simplify(&mut self, attempt: &mut Attempt) -> Result<(), Exhausted> {
        let mut allowance = 100 + 20 * attempt.state.node_count();
        loop {
            self.budget.check()?;
            self.reduce(attempt)?;
            self.discard_dead(attempt)?;
            if !self.pass.asserting && self.apply_rules(attempt, &mut allowance)? {
                continue;
            }
            if !self.pass.lazy && self.peel_awaited(attempt) {
                continue;
            }
            if self.pass.lazy
                || !(self.peel_ops(attempt, None) | self.peel_unmatched_total(attempt))
                || !self.may_reduce_after_peel(attempt)
            {
                return Ok(());
            }
        }
    }

    /// Peeling makes wires equal, which can make pure nodes twins.
    fn may_reduce_after_peel(&self, attempt: &Attempt) -> bool {
        let generators = || attempt.state.nodes().map(|(node, _)| attempt.state.generator(node));
        generators().any(|generator| {
            self.theory.is_affine(generator) || self.is_pure(generator) || self.is_recursive(generator)
        })
    }
}
