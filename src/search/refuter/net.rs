//! A diagram of ops and wiring, with its boxes opened: a tensor network.

use crate::language::core::{Name, OpId, Type};
use crate::language::diagram::{Diagram, Equation, Gen, Theory};
use crate::stack::deep;

/// The most ops and boxes of one side.
const NODES: usize = 400;

/// Its wires are numbered, and the inputs come first.
pub(super) struct Net {
    pub inputs: Vec<Type>,
    /// The atom of each wire.
    pub atoms: Vec<&'static Name>,
    /// Each op with its input wires and its output wires, in an order in which they can run.
    pub nodes: Vec<(OpId, [Vec<usize>; 2])>,
    pub outputs: Vec<usize>,
    opened: usize,
}

impl Net {
    /// None if a side has anything else than ops between atoms, or is large.
    pub fn both(theory: &Theory, equation: &Equation) -> Option<[Net; 2]> {
        let [left, right] = equation.0.each_ref().map(|side| {
            let inputs = side.inputs().to_vec();
            let mut net = Net { inputs, atoms: Vec::new(), nodes: Vec::new(), outputs: Vec::new(), opened: 0 };
            let wires = net.wires(side.inputs())?;
            net.outputs = net.add(theory, side, wires)?;
            Some(net)
        });
        Some([left?, right?])
    }

    pub fn ops(&self) -> impl Iterator<Item = OpId> {
        self.nodes.iter().map(|node| node.0)
    }

    fn wires(&mut self, types: &[Type]) -> Option<Vec<usize>> {
        let first = self.atoms.len();
        self.atoms.extend(types.iter().map(|ty| ty.atom_name()).collect::<Option<Vec<_>>>()?);
        Some((first..self.atoms.len()).collect())
    }

    /// Puts a diagram after these wires, and gives its outputs.
    fn add(&mut self, theory: &Theory, diagram: &Diagram, mut wires: Vec<usize>) -> Option<Vec<usize>> {
        for node in diagram.nodes() {
            self.opened += 1;
            if self.opened > NODES || theory.loops(node.generator) {
                return None;
            }
            let inputs = Vec::from_iter(node.inputs.iter().map(|wire| wires[wire.index()]));
            match (theory.tabled(node.generator), node.generator) {
                (Some(op), _) => {
                    let outputs = self.wires(theory.outputs(node.generator))?;
                    wires.extend(&outputs);
                    self.nodes.push((op, [inputs, outputs]));
                }
                (None, Gen::Box(def)) => wires.extend(deep(|| self.add(theory, theory[def].body.as_ref()?, inputs))?),
                _ => return None,
            }
        }
        Some(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
    }
}
