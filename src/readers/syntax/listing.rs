//! A circuit file, once its gates, subroutines and `for` loops are written out.

use smallvec::SmallVec;

use crate::language::core::{BuiltIn, Name, Number};
use crate::language::source::Span;

/// A qubit or a bit, as an index into [`Listing::slots`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SlotId(pub u32);

#[derive(Debug)]
pub struct Slot {
    pub name: Name,
    pub is_qubit: bool,
}

/// A gate that is declared with no definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Opaque {
    pub name: Name,
    pub angles: usize,
    pub qubits: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    BuiltIn(BuiltIn),
    /// An index into [`Listing::opaque`].
    Opaque(u32),
}

/// One step. Each reads only slots that are open, and a block closes just those that it opens.
#[derive(Debug)]
pub enum Instruction {
    /// On distinct qubits.
    Gate(Gate, Box<[Number]>, SmallVec<[SlotId; 4]>),
    /// The qubit stays, in the state that was seen.
    Measure {
        qubit: SlotId,
        bit: SlotId,
    },
    /// The slot starts at 0.
    Open(SlotId),
    /// The slot is discarded.
    Close(SlotId),
    Set(SlotId, bool),
    /// Between two bits that are distinct.
    Copy {
        to: SlotId,
        from: SlotId,
    },
    /// The blocks for 0 and for 1.
    If(SlotId, Box<[Vec<Instruction>; 2]>),
    While(SlotId, Vec<Instruction>),
}

#[derive(Debug, Default)]
pub struct Listing {
    pub slots: Vec<Slot>,
    /// The slots that are open at the start.
    pub inputs: Vec<SlotId>,
    /// The slots that are open at the end.
    pub outputs: Vec<SlotId>,
    pub opaque: Vec<Opaque>,
    /// Its angle parameters.
    pub angles: Vec<Name>,
    pub instructions: Vec<Instruction>,
    /// Each outermost statement of the file, after the number of instructions before it, if the qubits are inputs.
    pub statements: Vec<(usize, Span)>,
}

impl std::ops::Index<SlotId> for Listing {
    type Output = Slot;

    fn index(&self, slot: SlotId) -> &Slot {
        &self.slots[slot.0 as usize]
    }
}
