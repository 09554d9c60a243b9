//! Program slicing: a diagram without what its wanted outputs and its termination do not depend on. The result is a
//! conjecture, for the search to prove.

use std::sync::Arc;

use crate::language::diagram::{DefKind, Diagram, Draft, Gen, Theory, Wire};
use crate::stack::deep;

/// Slices a diagram, into its arms and loops, and into calls if `inlines`. None if it has more than `effort` boxes to
/// look into.
pub fn slice(theory: &mut Theory, diagram: &Diagram, wanted: &[bool], inlines: bool, effort: usize) -> Option<Diagram> {
    Slicer { theory, inlines, effort }.diagram(diagram, wanted)
}

/// The items that are wanted.
pub fn kept<T: Copy>(items: &[T], wanted: &[bool]) -> Vec<T> {
    items.iter().zip(wanted).filter(|(_, wanted)| **wanted).map(|(item, _)| *item).collect()
}

/// A node with only some of its ports.
struct Narrowed {
    generator: Gen,
    inputs: Vec<bool>,
    outputs: Vec<bool>,
}

struct Slicer<'a> {
    theory: &'a mut Theory,
    inlines: bool,
    effort: usize,
}

impl Slicer<'_> {
    /// The diagram with the same inputs, but only the wanted outputs and what they or termination depend on.
    fn diagram(&mut self, diagram: &Diagram, wanted: &[bool]) -> Option<Diagram> {
        let outputs = kept(diagram.outputs(), wanted);
        let mut live = vec![false; diagram.wire_count()];
        let mut slices = Vec::new();
        outputs.iter().for_each(|wire| live[wire.index()] = true);
        for node in diagram.nodes().rev() {
            let wanted = &live[node.outputs.range()];
            if wanted.contains(&true) || !self.theory.is_affine(node.generator) {
                let slice = deep(|| self.node(node.generator, wanted))?;
                kept(node.inputs, &slice.inputs).iter().for_each(|wire| live[wire.index()] = true);
                slices.push((node, slice));
            }
        }
        let mut draft = Draft::new(diagram.inputs().to_vec());
        let mut image: Vec<Wire> = (0..live.len() as u32).map(Wire).collect();
        for (node, slice) in slices.into_iter().rev() {
            let old = kept(&node.outputs.iter().collect::<Vec<_>>(), &slice.outputs);
            let new = draft.push(
                slice.generator,
                kept(node.inputs, &slice.inputs).iter().map(|wire| image[wire.index()]),
                old.len(),
            );
            old.iter().zip(new.iter()).for_each(|(old, new)| image[old.index()] = new);
        }
        Some(draft.finish(outputs.iter().map(|wire| image[wire.index()]).collect()))
    }

    fn node(&mut self, generator: Gen, wanted: &[bool]) -> Option<Narrowed> {
        let whole = Narrowed {
            generator,
            inputs: vec![true; self.theory.inputs(generator).len()],
            outputs: vec![true; wanted.len()],
        };
        let Some(def) = generator.def().filter(|_| wanted.contains(&false)).map(|def| self.theory[def].clone()) else {
            return Some(whole);
        };
        self.effort = self.effort.checked_sub(1)?;
        let read = |diagram: &Diagram| {
            diagram.reads()[..diagram.inputs().len()].iter().map(|&reads| reads > 0).collect::<Vec<bool>>()
        };
        let (kind, inputs, outputs) = match (&def.kind, &def.body) {
            (DefKind::Case(ty, arms), _) => {
                let arms = [self.diagram(&arms[0], wanted)?, self.diagram(&arms[1], wanted)?];
                let width = def.inputs.len() - 1;
                let [left, right] = arms.each_ref().map(read);
                let context: Vec<bool> =
                    left[left.len() - width..].iter().zip(&right[right.len() - width..]).map(|(l, r)| l | r).collect();
                let arms =
                    arms.map(|arm| narrowed(&arm, &[vec![true; arm.inputs().len() - width], context.clone()].concat()));
                (DefKind::Case(*ty, arms), [vec![true], context].concat(), wanted.to_vec())
            }
            (DefKind::While(body), _) => {
                let mut carried = wanted.to_vec();
                carried[0] = true;
                loop {
                    let sliced = self.diagram(body, &carried)?;
                    let needed: Vec<bool> =
                        read(&sliced).iter().zip(&carried).map(|(read, carried)| read | carried).collect();
                    if needed == carried {
                        break (DefKind::While(narrowed(&sliced, &carried)), carried, needed);
                    }
                    carried = needed;
                }
            }
            (_, Some(body)) if !def.recursive && (self.inlines || matches!(def.kind, DefKind::Block(_))) => {
                let sliced = self.diagram(body, wanted)?;
                let inputs = read(&sliced);
                (DefKind::Block(narrowed(&sliced, &inputs)), inputs, wanted.to_vec())
            }
            _ => return Some(whole),
        };
        Some(Narrowed { generator: Gen::Box(self.theory.intern(kind).ok()?), inputs, outputs })
    }
}

/// The diagram with only the wanted inputs, which include all that it reads.
pub fn narrowed(diagram: &Diagram, wanted: &[bool]) -> Arc<Diagram> {
    let mut draft = Draft::new(kept(diagram.inputs(), wanted));
    let positions =
        wanted.iter().scan(0, |count, &wanted| Some(Wire(std::mem::replace(count, *count + u32::from(wanted)))));
    let outputs = draft.inline(diagram, positions);
    Arc::new(draft.finish(outputs))
}
