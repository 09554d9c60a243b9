//! The listing that is being written, with its scratch qubits and bits.

use rustc_hash::FxHashSet;

use super::{Read, Start, error};
use crate::language::core::{Name, Rounding};
use crate::language::source::{Span, limits};
use crate::readers::syntax::listing::{Instruction, Listing, Opaque, Slot, SlotId};

pub struct Emitter<'r> {
    pub rounding: &'r mut Rounding,
    /// Its instructions are those of the innermost block.
    listing: Listing,
    start: Start,
    taken: FxHashSet<Name>,
    /// The scratch slots that are open, oldest first.
    scratch: Vec<SlotId>,
    /// The scratch bits and the scratch qubits that are closed.
    free: [Vec<SlotId>; 2],
    /// `$0`, `$1` and so on, up to the last that has been used.
    physical: Vec<SlotId>,
    /// The bits that are declared as `output`. If there are any, the others are discarded.
    results: FxHashSet<SlotId>,
    lasting: Vec<SlotId>,
    steps: usize,
}

/// How many scratch slots were open at some point.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<'r> Emitter<'r> {
    pub fn new(start: Start, rounding: &'r mut Rounding) -> Self {
        let (listing, taken, scratch, free, physical, results, lasting) = Default::default();
        Emitter { rounding, listing, start, taken, scratch, free, physical, results, lasting, steps: 0 }
    }

    /// The outputs are the qubits and then the bits.
    pub fn finish(self) -> Listing {
        let mut listing = self.listing;
        listing.outputs.extend(&self.physical);
        match self.start {
            Start::Inputs => listing.inputs.extend(self.physical),
            Start::Zero => drop(listing.instructions.splice(..0, self.physical.into_iter().map(Instruction::Open))),
        }
        let is_local = |slot: &mut SlotId| {
            !self.results.is_empty() && !self.results.contains(slot) && !listing.slots[slot.0 as usize].is_qubit
        };
        listing
            .instructions
            .extend(listing.outputs.extract_if(.., is_local).chain(self.lasting).map(Instruction::Close));
        listing.outputs.sort_by_key(|slot| !listing.slots[slot.0 as usize].is_qubit);
        listing
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.count(1);
        self.listing.instructions.push(instruction);
    }

    /// Adds instructions that have been counted.
    pub fn extend(&mut self, instructions: Vec<Instruction>) {
        self.listing.instructions.extend(instructions);
    }

    pub fn count(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Fails unless so many more steps are within the limits.
    pub fn has_room(&self, steps: usize, span: Span) -> Read<()> {
        if self.steps.saturating_add(steps) <= limits::QASM_STEPS {
            return Ok(());
        }
        Err(error(format!("written out, this is past the limit of {} steps", limits::QASM_STEPS), span))
    }

    /// Starts a block, and gives what is needed to [end](Emitter::end) it.
    pub fn begin(&mut self) -> Vec<Instruction> {
        std::mem::take(&mut self.listing.instructions)
    }

    pub fn end(&mut self, outer: Vec<Instruction>) -> Vec<Instruction> {
        std::mem::replace(&mut self.listing.instructions, outer)
    }

    fn slot(&mut self, mut name: String, is_qubit: bool) -> SlotId {
        while !self.taken.insert(name.as_str().into()) {
            name.push('\'');
        }
        self.listing.slots.push(Slot { name: name.into(), is_qubit });
        SlotId(self.listing.slots.len() as u32 - 1)
    }

    pub fn name(&self, slot: SlotId) -> &str {
        &self.listing[slot].name
    }

    /// The slots of a register that lasts to the end. `q[0]` is called `q0`.
    pub fn register(&mut self, name: &str, width: Option<usize>, is_qubit: bool, span: Span) -> Read<Vec<SlotId>> {
        if self.listing.outputs.len() + self.physical.len() + width.unwrap_or(1) > limits::QASM_WIRES {
            return Err(too_wide(span));
        } else if is_qubit && !self.physical.is_empty() {
            return Err(mixed(span));
        }
        let joint = if name.ends_with(|letter: char| letter.is_ascii_digit()) { "_" } else { "" };
        let slots = match width {
            None => vec![self.slot(name.into(), is_qubit)],
            Some(width) => (0..width).map(|at| self.slot(format!("{name}{joint}{at}"), is_qubit)).collect(),
        };
        self.listing.outputs.extend(&slots);
        match self.start {
            Start::Inputs if is_qubit => self.listing.inputs.extend(&slots),
            _ => slots.iter().for_each(|&slot| self.push(Instruction::Open(slot))),
        }
        Ok(slots)
    }

    pub fn physical(&mut self, number: usize, span: Span) -> Read<SlotId> {
        if self.physical.is_empty() && self.listing.outputs.iter().any(|&slot| self.listing[slot].is_qubit) {
            return Err(mixed(span));
        } else if number.saturating_add(self.listing.outputs.len()) >= limits::QASM_WIRES {
            return Err(too_wide(span));
        }
        for at in self.physical.len()..=number {
            let slot = self.slot(format!("q{at}"), true);
            self.physical.push(slot);
        }
        Ok(self.physical[number])
    }

    pub fn add_results(&mut self, bits: impl Iterator<Item = SlotId>) {
        self.results.extend(bits);
    }

    pub fn begin_statement(&mut self, span: Span) {
        self.listing.statements.push((self.listing.instructions.len(), span));
    }

    /// A bit at 0 that is discarded only at the end of the file.
    pub fn lasting_bit(&mut self) -> SlotId {
        let bit = self.slot(format!("kept{}", self.listing.slots.len()), false);
        self.lasting.push(bit);
        self.push(Instruction::Open(bit));
        bit
    }

    pub fn add_angle(&mut self, name: Name) {
        self.listing.angles.push(name);
    }

    /// A slot at 0, which stays open until it is [released](Emitter::release).
    pub fn scratch(&mut self, is_qubit: bool) -> SlotId {
        let name = |number| format!("{}{number}", if is_qubit { "ancilla" } else { "scratch" });
        let slot = self.free[usize::from(is_qubit)].pop();
        let slot = slot.unwrap_or_else(|| self.slot(name(self.listing.slots.len()), is_qubit));
        self.scratch.push(slot);
        self.push(Instruction::Open(slot));
        slot
    }

    pub fn mark(&self) -> Mark {
        Mark(self.scratch.len())
    }

    /// Closes the scratch slots that were opened since a mark.
    pub fn release(&mut self, Mark(kept): Mark) {
        for slot in self.scratch.split_off(kept).into_iter().rev() {
            self.free[usize::from(self.listing[slot].is_qubit)].push(slot);
            self.push(Instruction::Close(slot));
        }
    }

    pub fn opaque(&mut self, gate: Opaque) -> u32 {
        self.listing.opaque.push(gate);
        self.listing.opaque.len() as u32 - 1
    }
}

fn mixed(span: Span) -> crate::language::source::Diagnostic {
    super::unsupported("a file with both physical and declared qubits", span)
}

pub fn too_wide(span: Span) -> crate::language::source::Diagnostic {
    error(format!("this is past the limit of {} qubits and bits", limits::QASM_WIRES), span)
}
