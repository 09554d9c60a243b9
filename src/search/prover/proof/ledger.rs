//! What a search has used: tactics, time, laws and e-nodes.

use std::time::{Duration, Instant};

use super::egraph::EGraphSize;
use super::solution::Limit;
use super::tactic::{Tactic, TacticSet};
use crate::proofs::Laws;

pub struct Ledger {
    pub(super) allowed: TacticSet,
    /// The time of each tactic, without what it handed to others.
    spent: [Duration; Tactic::ALL.len()],
    since: Instant,
    /// The laws that steps have been instances of.
    pub used: Laws,
    /// The e-graph at its largest, if there has been one.
    pub largest: Option<EGraphSize>,
    /// Why more time would not help, if a method can tell.
    pub obstacle: Option<Limit>,
}

impl Ledger {
    pub fn new(allowed: TacticSet) -> Ledger {
        let spent = [Duration::ZERO; Tactic::ALL.len()];
        Ledger { allowed, spent, since: Instant::now(), used: Laws::NONE, largest: None, obstacle: None }
    }

    /// Charges a tactic with the time since the last charge.
    pub fn charge(&mut self, tactic: Option<Tactic>) {
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut self.since, now);
        if let Some(tactic) = tactic {
            self.spent[tactic as usize] += elapsed.max(Duration::from_nanos(1));
        }
    }

    /// The tactics that have been tried, each with its time.
    pub fn spent(&self) -> Vec<(&'static str, Duration)> {
        Tactic::ALL.iter().map(|tactic| tactic.name()).zip(self.spent).filter(|spent| !spent.1.is_zero()).collect()
    }
}
