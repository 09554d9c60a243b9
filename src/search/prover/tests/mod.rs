mod goals;
mod laws;
mod saturation;

use super::{Tactic, TacticSet};

fn only(names: &[&str]) -> TacticSet {
    names.iter().map(|name| *Tactic::ALL.iter().find(|tactic| tactic.name() == *name).unwrap()).collect()
}
