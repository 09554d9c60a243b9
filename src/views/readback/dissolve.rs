//! Replacing boxes by their bodies.

use crate::language::diagram::{Def, Diagram, Draft, Theory, Wire};
use crate::stack::deep;

/// `diagram` with the `chosen` boxes replaced by their bodies, at any depth, and for each of its nodes the index of the
/// node that it came from. Shared boxes can double at each level, so each visit spends from `room`; none if it runs out.
pub fn dissolve(
    theory: &Theory,
    diagram: &Diagram,
    chosen: &dyn Fn(&Def) -> bool,
    room: &mut usize,
) -> Option<(Diagram, Vec<usize>)> {
    let mut copy = Copier { theory, chosen, room, draft: Draft::new(diagram.inputs().to_vec()), origins: Vec::new() };
    let outputs = copy.nodes(diagram, diagram.input_wires().iter().collect(), None)?;
    Some((copy.draft.finish(outputs), copy.origins))
}

struct Copier<'a> {
    theory: &'a Theory,
    chosen: &'a dyn Fn(&Def) -> bool,
    room: &'a mut usize,
    draft: Draft,
    origins: Vec<usize>,
}

impl Copier<'_> {
    fn nodes(&mut self, diagram: &Diagram, mut image: Vec<Wire>, origin: Option<usize>) -> Option<Vec<Wire>> {
        for (index, node) in diagram.nodes().enumerate() {
            *self.room = self.room.checked_sub(1 + (node.inputs.len() + node.outputs.len()) / 8)?;
            let inputs: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect();
            let (theory, origin) = (self.theory, origin.unwrap_or(index));
            let def = node.generator.def().map(|def| &theory[def]).filter(|def| (self.chosen)(def));
            if let Some(body) = def.and_then(|def| def.body.as_ref()) {
                image.extend(deep(|| self.nodes(body, inputs, Some(origin)))?);
            } else {
                image.extend(self.draft.push(node.generator, inputs, node.outputs.len()).iter());
                self.origins.push(origin);
            }
        }
        Some(diagram.outputs().iter().map(|wire| image[wire.index()]).collect())
    }
}
