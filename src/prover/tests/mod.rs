mod goals;
mod laws;
mod layout;
mod saturation;

use super::{TacticSet, tactics};

fn only(names: &[&str]) -> TacticSet {
    let id = |name: &&str| tactics().find(|tactic| tactic.1.name == *name).unwrap().0;
    names.iter().fold(TacticSet::default(), |set, name| set.with(Some(id(name))))
}
