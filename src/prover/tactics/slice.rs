//! Takes dead variables out of loops: those that only affine code touches, and that nothing reads afterwards.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Place, Rewrite, Step};
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Theory, Wire};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::book::Standing;
use crate::stack::deep;

/// How many boxes one slice may visit.
const EFFORT: usize = 5_000;
/// How many loops one branch may slice. A rule can put back what a slice has taken out.
const SLICES: u32 = 16;

impl Search<'_> {
    /// Replaces one loop that has dead variables by a loop without them. Tells whether it did.
    #[inline(never)]
    pub fn slice_loops(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        if state.has_bottom() || self.pass.slicing || attempt.history.slices >= SLICES {
            return Ok(false);
        }
        let reads = state.nodes().flat_map(|(node, _)| state.reads(node));
        let mut read = vec![false; state.wire_count()];
        state
            .leaves(reads.chain(Side::BOTH.into_iter().flat_map(|side| state.outputs(side))))
            .into_iter()
            .for_each(|leaf| read[leaf.index()] = true);
        let loops: Vec<NodeId> = state
            .nodes()
            .map(|(node, _)| node)
            .filter(|&node| matches!(self.kind(state.generator(node)), Some(DefKind::While(_))))
            .collect();
        for node in loops {
            let (state, generator) = (&attempt.state, attempt.state.generator(node));
            let wanted: Vec<bool> = state.results(node).iter().map(|wire| read[wire.index()]).collect();
            let whole = self.theory.alone(generator);
            let Some(sliced) = (Slicer { theory: self.theory, effort: EFFORT }).diagram(&whole, &wanted) else {
                continue;
            };
            let Some(on) = state.scope(node).filter(|_| sliced.actions().any(|slim| slim.inputs.len() < wanted.len()))
            else {
                continue;
            };
            let outputs: Vec<Wire> = state.results(node).iter().filter(|wire| read[wire.index()]).collect();
            let place = Place { nodes: vec![node], outputs: outputs.iter().copied().map(Some).collect() };
            let mut draft = Draft::new(whole.inputs().to_vec());
            let results = draft.inline(&whole, whole.input_wires().iter());
            let boxes = [generator].into_iter().chain(sliced.actions().map(|slim| slim.generator)).filter_map(Gen::def);
            let boxes: Vec<_> = boxes.map(|def| (def, 1)).collect();
            let equation = Equation::new(draft.finish(kept(&results, &wanted)), sliced);
            let mut lemma = self.book.state(&equation);
            // The dead variables never come round again, but the hypothesis of an induction by stages ignores them.
            if self.book.standing(lemma) == Standing::Untried {
                lemma = self.induct_on(vec![equation], &boxes)?.unwrap_or(lemma);
            }
            let rewrite =
                Rewrite { lemma, from: Side::Left, on, arguments: attempt.state.reads(node).collect(), place };
            self.pass.slicing = true;
            let sliced = self.attempt(attempt, |search, attempt| {
                search.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)
            });
            self.pass.slicing = false;
            if sliced? {
                attempt.history.slices += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn kept<T: Copy>(items: &[T], wanted: &[bool]) -> Vec<T> {
    items.iter().zip(wanted).filter(|(_, wanted)| **wanted).map(|(item, _)| *item).collect()
}

/// A node with only some of its ports.
struct Slice {
    generator: Gen,
    inputs: Vec<bool>,
    outputs: Vec<bool>,
}

struct Slicer<'a> {
    theory: &'a mut Theory,
    effort: usize,
}

impl Slicer<'_> {
    /// The diagram with the same inputs, but only the wanted outputs and what they or termination depend on.
    fn diagram(&mut self, diagram: &Diagram, wanted: &[bool]) -> Option<Diagram> {
        let (outputs, mut live, mut slices) =
            (kept(diagram.outputs(), wanted), vec![false; diagram.wire_count()], Vec::new());
        outputs.iter().for_each(|wire| live[wire.index()] = true);
        for node in diagram.nodes().rev() {
            let wanted = &live[node.outputs.range()];
            if wanted.contains(&true) || !self.theory.is_affine(node.generator) {
                let slice = deep(|| self.node(node.generator, wanted))?;
                kept(node.inputs, &slice.inputs).iter().for_each(|wire| live[wire.index()] = true);
                slices.push((node, slice));
            }
        }
        let (mut draft, mut image): (_, Vec<Wire>) =
            (Draft::new(diagram.inputs().to_vec()), (0..live.len() as u32).map(Wire).collect());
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

    fn node(&mut self, generator: Gen, wanted: &[bool]) -> Option<Slice> {
        let whole = Slice {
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
                let (width, [left, right]) = (def.inputs.len() - 1, arms.each_ref().map(read));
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
            (_, Some(body)) if !def.recursive => {
                let sliced = self.diagram(body, wanted)?;
                let inputs = read(&sliced);
                (DefKind::Block(narrowed(&sliced, &inputs)), inputs, wanted.to_vec())
            }
            _ => return Some(whole),
        };
        Some(Slice { generator: Gen::Box(self.theory.intern(kind).ok()?), inputs, outputs })
    }
}

/// The diagram with only the wanted inputs, which include all that it reads.
fn narrowed(diagram: &Diagram, wanted: &[bool]) -> Arc<Diagram> {
    let mut draft = Draft::new(kept(diagram.inputs(), wanted));
    let positions =
        wanted.iter().scan(0, |count, &wanted| Some(Wire(std::mem::replace(count, *count + u32::from(wanted)))));
    let outputs = draft.inline(diagram, positions);
    Arc::new(draft.finish(outputs))
}
