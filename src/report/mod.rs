//! What people and scripts see of verdicts and proofs.

mod finding;

pub use finding::{Finding, Tally};

/// "1 goal" or "3 goals".
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
