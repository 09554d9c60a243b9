//! The places in diagrams where a run can pause, and the wires that are still needed at each.

use std::ops::Range;

use super::Stop;
use crate::language::diagram::{Diagram, Wire, Wires};

/// A diagram, of which some nodes are done.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub diagram: &'a Diagram,
    pub done: usize,
    /// Where its live wires begin in [`Places::wires`], where those begin that were just made, and where they end.
    live: [u32; 3],
}

impl Place<'_> {
    /// The outputs of the last node that is done; at the start, the inputs.
    pub fn made(&self) -> Wires {
        self.done.checked_sub(1).map_or(self.diagram.input_wires(), |last| self.diagram.node(last).outputs)
    }
}

#[derive(Default)]
pub struct Places<'a> {
    places: Vec<Place<'a>>,
    wires: Vec<Wire>,
    /// Scratch space: a wire is live while fewer nodes than this are done.
    until: Vec<u32>,
    live: Vec<Wire>,
}

impl<'a> Places<'a> {
    /// Adds the places of a diagram in order, and returns the first. Live wires are listed only at the start, and
    /// after each node for which `pauses` holds.
    pub fn add(
        &mut self,
        diagram: &'a Diagram,
        pauses: &[bool],
        mut spend: impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<usize, Stop> {
        let Places { places, wires, until, live } = self;
        until.clear();
        until.resize(diagram.wire_count(), 0);
        for (node, done) in diagram.nodes().zip(1..) {
            node.inputs.iter().for_each(|wire| until[wire.index()] = done);
        }
        diagram.outputs().iter().for_each(|wire| until[wire.index()] = u32::MAX);
        live.clear();
        for done in 0..=pauses.len() {
            let mut place = Place { diagram, done, live: [0; 3] };
            let is_live = |wire: &Wire| until[wire.index()] > done as u32;
            if done == 0 || pauses[done - 1] {
                spend(live.len())?;
                live.retain(is_live);
                let (start, older) = (wires.len(), live.len());
                live.extend(place.made().iter().filter(is_live));
                wires.extend_from_slice(live);
                u32::try_from(wires.len()).or(Err(Stop::OutOfWork))?;
                place.live = [start, start + older, wires.len()].map(|at| at as u32);
            } else {
                live.extend(place.made().iter().filter(is_live));
            }
            places.push(place);
        }
        Ok(places.len() - pauses.len() - 1)
    }

    fn live(&self, place: usize, parts: Range<usize>) -> &[Wire] {
        let live = self.places[place].live;
        &self.wires[live[parts.start] as usize..live[parts.end] as usize]
    }

    /// The live wires that pass by the last node that is done.
    pub fn passing(&self, place: usize) -> &[Wire] {
        self.live(place, 0..1)
    }

    /// The live wires that it made.
    pub fn fresh(&self, place: usize) -> &[Wire] {
        self.live(place, 1..2)
    }

    /// The former and then the latter.
    pub fn all(&self, place: usize) -> &[Wire] {
        self.live(place, 0..2)
    }
}

impl<'a> std::ops::Index<usize> for Places<'a> {
    type Output = Place<'a>;

    fn index(&self, place: usize) -> &Place<'a> {
        &self.places[place]
    }
}
