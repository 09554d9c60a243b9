//! Where a running diagram keeps its wires.

use crate::language::diagram::{Diagram, Gen, Theory, Wire};

/// A register for each wire that is read. Registers are reused and emptied at a wire's last read, so two runs of a
/// diagram have the same future exactly when their registers are equal.
pub(super) struct Layout {
    places: Vec<Place>,
    pub registers: usize,
    /// The last node is a box, and the outputs are just these ports of it.
    pub tail: Option<Box<[u32]>>,
    pub bottom: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub register: u32,
    /// Which read is the wire's last, counting the reads of all wires from 1. It is 0 for a discarded wire.
    pub last_read: u32,
}

impl Layout {
    pub fn of(diagram: &Diagram, theory: &Theory) -> Layout {
        let mut places = vec![Place::default(); diagram.wire_count()];
        let reads = diagram.nodes().flat_map(|node| node.inputs).chain(diagram.outputs());
        reads.zip(1..).for_each(|(wire, read)| places[wire.index()].last_read = read);
        let (mut free, mut registers, mut read) = (Vec::new(), 0, 0);
        let nodes = diagram.nodes().map(|node| (node.inputs, node.outputs));
        for (inputs, outputs) in std::iter::once((&[][..], diagram.input_wires())).chain(nodes) {
            for place in inputs.iter().map(|wire| places[wire.index()]) {
                read += 1;
                free.extend((place.last_read == read).then_some(place.register));
            }
            for place in places[outputs.range()].iter_mut().filter(|place| place.last_read > 0) {
                place.register = free.pop().unwrap_or(registers);
                registers = registers.max(place.register + 1);
            }
        }
        let tail = diagram.nodes().next_back().filter(|last| matches!(last.generator, Gen::Box(_))).and_then(|last| {
            // Dropping a wire is plain wiring only if its type has no atom.
            let mut results = places[last.outputs.range()].iter().zip(theory.outputs(last.generator));
            let ports = diagram.outputs().iter().map(|&wire| last.outputs.port(wire).map(|port| port as u32));
            results.all(|(place, ty)| place.last_read > 0 || !ty.has_atom()).then(|| ports.collect())?
        });
        Layout { places, registers: registers as usize, tail, bottom: diagram.is_bottom() }
    }

    pub fn place(&self, wire: Wire) -> Place {
        self.places[wire.index()]
    }
}
