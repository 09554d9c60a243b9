//! Shrinks a diagram by the laws, inside its arms and bodies too, but leaves its calls as they are.
//!
//! It takes no checked steps. Whoever uses the result proves it first.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::factor::factor;
use crate::budget::{Budget, Exhausted};
use crate::diagram::{DefId, DefKind, Diagram, Draft, Gen, Node, Side, Theory, Wire};
use crate::lang::Type;
use crate::stack::deep;

/// The nodes of a diagram and of its arms and bodies. A call is one.
pub fn size(theory: &Theory, diagram: &Diagram) -> usize {
    let inside = |generator: Gen| match generator.def().map(|def| &theory[def].kind) {
        Some(DefKind::Case(_, arms)) => 1 + arms.iter().map(|arm| deep(|| size(theory, arm))).sum::<usize>(),
        Some(DefKind::While(body)) => 1 + deep(|| size(theory, body)),
        Some(DefKind::Block(body)) => deep(|| size(theory, body)),
        _ => 1,
    };
    diagram.nodes().map(|node| inside(node.generator)).sum()
}

/// Tidies until nothing more is gained.
pub fn tidy(theory: &mut Theory, diagram: &Diagram, budget: &Budget) -> Result<Diagram, Exhausted> {
    let (mut this, mut best) = (Tidy { theory, budget, boxes: FxHashMap::default() }, diagram.canonical());
    loop {
        let next = this.pass(&best, &vec![true; best.outputs().len()])?;
        if next.validate(this.theory).is_err() || size(this.theory, &next) >= size(this.theory, &best) {
            return Ok(best);
        }
        best = next;
    }
}

struct Tidy<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    /// What each box becomes when these of its outputs are wanted.
    boxes: FxHashMap<(DefId, Vec<bool>), Option<Arc<Diagram>>>,
}

/// A draft, and what is known of its wires.
struct Forward {
    draft: Draft,
    /// The constructor that built a wire, and its parts.
    values: FxHashMap<Wire, (Gen, Vec<Wire>)>,
    /// The parts that an `unfold` gave, and the wire that it read.
    unfolded: FxHashMap<(Type, Vec<Wire>), Wire>,
}

fn chosen<T: Copy>(items: impl IntoIterator<Item = T>, wanted: &[bool]) -> Vec<T> {
    items.into_iter().zip(wanted).filter(|(_, wanted)| **wanted).map(|(item, _)| item).collect()
}

impl Tidy<'_> {
    /// One pass in each direction. The result has only the `wanted` outputs.
    fn pass(&mut self, diagram: &Diagram, wanted: &[bool]) -> Result<Diagram, Exhausted> {
        self.budget.check()?;
        let draft = Draft::new(diagram.inputs().to_vec());
        let mut forward = Forward { draft, values: FxHashMap::default(), unfolded: FxHashMap::default() };
        let outputs = self.forward(&mut forward, diagram, diagram.input_wires().iter().collect());
        let run = forward.draft.finish(chosen(outputs, wanted));
        if run.is_bottom() {
            return Ok(Diagram::bottom(diagram.inputs().to_vec(), &run.output_types(self.theory)));
        }
        self.backward(&run)
    }

    /// Copies a diagram, and decides each test whose outcome is known.
    fn forward(&self, to: &mut Forward, diagram: &Diagram, mut image: Vec<Wire>) -> Vec<Wire> {
        let reads = diagram.reads();
        for node in diagram.nodes() {
            let inputs: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect();
            let known = inputs.first().and_then(|wire| to.values.get(wire)).cloned();
            let kind = node.generator.def().map(|def| &self.theory[def].kind);
            // Unless the whole can be copied, the `unfold` must have no other use.
            let rebuilt = |ty: Type| ty.is_classical() || node.inputs.iter().all(|wire| reads[wire.index()] == 1);
            match (node.generator, kind, known) {
                (Gen::Unfold(_), _, Some((_, parts))) => image.extend(parts),
                (_, Some(DefKind::Case(_, arms)), Some((Gen::Inject(side, _), mut parts))) => {
                    parts.extend(&inputs[1..]);
                    image.extend(deep(|| self.forward(to, &arms[side], parts)));
                }
                (_, Some(DefKind::While(_)), Some((Gen::Inject(Side::Left, _), _))) => image.extend(inputs),
                (Gen::Fold(ty), ..) if rebuilt(ty) && to.unfolded.contains_key(&(ty, inputs.clone())) => {
                    image.push(to.unfolded[&(ty, inputs)]);
                }
                (generator, ..) => {
                    let outputs = to.draft.push(generator, inputs.iter().copied(), node.outputs.len());
                    match (generator, kind) {
                        (Gen::Inject(..) | Gen::Fold(_), _) => _ = to.values.insert(outputs.at(0), (generator, inputs)),
                        (Gen::Unfold(ty), _) => _ = to.unfolded.insert((ty, outputs.iter().collect()), inputs[0]),
                        // A loop ends only once its guard is `ff`.
                        (_, Some(DefKind::While(_))) => {
                            to.values.insert(outputs.at(0), (Gen::Inject(Side::Left, Type::bit()), Vec::new()));
                        }
                        _ => {}
                    }
                    image.extend(outputs.iter());
                }
            }
        }
        diagram.outputs().iter().map(|wire| image[wire.index()]).collect()
    }

    /// Drops what is dead, and tidies each box for the outputs that are left.
    fn backward(&mut self, diagram: &Diagram) -> Result<Diagram, Exhausted> {
        let (mut live, mut kept) = (vec![false; diagram.wire_count()], Vec::new());
        diagram.outputs().iter().for_each(|wire| live[wire.index()] = true);
        for node in diagram.nodes().rev() {
            let wanted = live[node.outputs.range()].to_vec();
            if wanted.contains(&true) || !self.theory.is_affine(node.generator) {
                let smaller = self.smaller_box(node, &wanted)?;
                let reads = smaller.as_ref().map(|smaller| smaller.reads());
                for (port, wire) in node.inputs.iter().enumerate() {
                    live[wire.index()] |= reads.as_ref().is_none_or(|reads| reads[port] > 0);
                }
                kept.push((node, wanted, smaller));
            }
        }
        let mut draft = Draft::new(diagram.inputs().to_vec());
        let mut image: Vec<Wire> = (0..diagram.wire_count() as u32).map(Wire).collect();
        for (node, wanted, smaller) in kept.into_iter().rev() {
            let inputs: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect();
            let (old, new) = match smaller {
                Some(smaller) => (chosen(node.outputs.iter(), &wanted), draft.inline(&smaller, inputs)),
                None => {
                    (node.outputs.iter().collect(), draft.push(node.generator, inputs, wanted.len()).iter().collect())
                }
            };
            old.into_iter().zip(new).for_each(|(old, new)| image[old.index()] = new);
        }
        Ok(draft.finish(diagram.outputs().iter().map(|wire| image[wire.index()]).collect()).canonical())
    }

    fn smaller_box(&mut self, node: Node, wanted: &[bool]) -> Result<Option<Arc<Diagram>>, Exhausted> {
        let Some(def) = node.generator.def() else { return Ok(None) };
        if let Some(known) = self.boxes.get(&(def, wanted.to_vec())) {
            return Ok(known.clone());
        }
        let smaller = match self.theory[def].kind.clone() {
            DefKind::Case(ty, [left, right]) => {
                let arms = [deep(|| self.pass(&left, wanted))?, deep(|| self.pass(&right, wanted))?].map(Arc::new);
                match arms.iter().all(|arm| arm.is_bottom()) {
                    true => Some(Diagram::bottom(self.theory[def].inputs.to_vec(), &arms[0].output_types(self.theory))),
                    false => factor(self.theory, ty, &arms),
                }
            }
            DefKind::While(body) => deep(|| self.smaller_loop(&body, wanted))?,
            _ => None,
        };
        Ok(self.boxes.entry((def, wanted.to_vec())).or_insert(smaller.map(Arc::new)).clone())
    }

    /// The loop without the variables that neither its guard nor a wanted output depends on, or that it leaves alone.
    fn smaller_loop(&mut self, body: &Diagram, wanted: &[bool]) -> Result<Option<Diagram>, Exhausted> {
        let (mut live, reads) = (wanted.to_vec(), body.reads());
        let idle = |port: usize| port > 0 && body.outputs()[port].index() == port && reads[port] == 1;
        live.iter_mut().enumerate().for_each(|(port, live)| *live = port == 0 || (*live && !idle(port)));
        let narrow = loop {
            let narrow = self.pass(body, &live)?;
            let reads = narrow.reads();
            let needed: Vec<bool> = live.iter().zip(reads).map(|(&live, reads)| live || reads > 0).collect();
            if std::mem::replace(&mut live, needed) == live {
                break narrow;
            }
        };
        let ports = chosen(body.input_wires().iter(), &live);
        let position = |wire: Wire| ports.binary_search(&wire);
        let mut inner = Draft::new(chosen(body.inputs().iter().copied(), &live));
        let outputs =
            inner.inline(&narrow, body.input_wires().iter().map(|wire| Wire(position(wire).unwrap_or(0) as u32)));
        let Ok(def) = self.theory.intern(DefKind::While(Arc::new(inner.finish(outputs)))) else { return Ok(None) };
        let mut outer = Draft::new(body.inputs().to_vec());
        let results = outer.push(Gen::Box(def), ports.iter().copied(), ports.len());
        let outputs = body.input_wires().iter().map(|wire| position(wire).map_or(wire, |port| results.at(port)));
        Ok(Some(outer.finish(chosen(outputs, wanted))))
    }
}
