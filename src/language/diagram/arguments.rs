//! What is given for an item's parameters.

use std::sync::Arc;

use super::Diagram;
use crate::language::core::{ClaimId, Number, ProcId, Type};

/// A type for each type parameter, a diagram for each morphism parameter, and a number for each other one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Arguments {
    pub types: Box<[Type]>,
    pub maps: Box<[Arc<Diagram>]>,
    pub numbers: Box<[Number]>,
}

impl Arguments {
    pub fn of_types(types: &[Type]) -> Arguments {
        Arguments { types: types.into(), ..Arguments::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.maps.is_empty() && self.numbers.is_empty()
    }
}

/// A goal or an axiom: as it is stated, or with types for some of its atoms, or else with arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub claim: ClaimId,
    pub atoms: Vec<(Type, Type)>,
    pub arguments: Arguments,
}

impl From<ClaimId> for Instance {
    fn from(claim: ClaimId) -> Instance {
        Instance { claim, atoms: Vec::new(), arguments: Arguments::default() }
    }
}

/// The text in which an `lfp` is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Claim(Instance),
    /// The premise at this position, as it has to be proved for that instance.
    Premise(Instance, u32),
    Proc(ProcId, Arguments),
}
