//! What people and scripts see of verdicts and proofs.

mod figure;
mod grounds;
pub mod page;
pub mod rounds;
mod steps;
mod stretch;
mod walk;
mod words;

use std::hash::Hash;

use indexmap::IndexMap;

pub use figure::chains;
pub use walk::{Kind, Line, explanation, walk};

/// The first few items, and how many more there are.
fn listed(items: impl IntoIterator<Item = String>) -> String {
    const LISTED: usize = 8;
    let mut items = items.into_iter();
    let first = items.by_ref().take(LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// The stops of a walk, without each detour that comes back to the `place` of an earlier one.
fn without_detours<T, P: Hash + Eq>(stops: impl IntoIterator<Item = T>, place: impl Fn(&T) -> P) -> Vec<T> {
    let mut direct = IndexMap::new();
    for stop in stops {
        let entry = direct.entry(place(&stop));
        let at = entry.index();
        entry.or_insert(stop);
        direct.truncate(at + 1);
    }
    direct.into_values().collect()
}
