//! Shrinks a diagram by the laws, inside its arms and bodies too, but leaves its calls as they are.
//!
//! It takes no checked steps. Whoever uses the result proves it first.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Exhausted};
use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Gen, Side, Theory, Wire};
use crate::search::prover::conjecture::{kept, narrowed, slice};
use crate::search::prover::normalise::factor;
use crate::search::prover::saturation::Costs;
use crate::stack::deep;

/// How many boxes one slice may look into.
const SLICING: usize = 100_000;

fn size(theory: &Theory, diagram: &Diagram) -> usize {
    Costs::default().total(theory, diagram)
}

/// Tidies until nothing more is gained.
pub fn tidy(theory: &mut Theory, diagram: &Diagram, budget: &Budget) -> Result<Diagram, Exhausted> {
    let mut this = Tidy { theory, budget, boxes: FxHashMap::default() };
    let mut best = diagram.canonical();
    loop {
        let next = this.pass(&best)?;
        if next.validate(this.theory).is_err() || size(this.theory, &next) >= size(this.theory, &best) {
            return Ok(best);
        }
        best = next;
    }
}

struct Tidy<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    /// What each box becomes.
    boxes: FxHashMap<DefId, Option<Arc<Diagram>>>,
}

/// A draft, and what is known of its wires.
struct Forward {
    draft: Draft,
    /// The constructor that built a wire, and its parts.
    values: FxHashMap<Wire, (Gen, Vec<Wire>)>,
    /// The parts that an `unfold` gave, and the wire that it read.
    unfolded: FxHashMap<(Type, Vec<Wire>), Wire>,
}

impl Tidy<'_> {
    /// Decides known tests, tidies each box, and slices away what is dead.
    fn pass(&mut self, diagram: &Diagram) -> Result<Diagram, Exhausted> {
        self.budget.check()?;
        let draft = Draft::new(diagram.inputs().to_vec());
        let mut forward = Forward { draft, values: FxHashMap::default(), unfolded: FxHashMap::default() };
        let outputs = self.forward(&mut forward, diagram, diagram.input_wires().iter().collect());
        let run = forward.draft.finish(outputs);
        if run.is_bottom() {
            return Ok(self.theory.bottom_like(&run));
        }
        let run = slice(self.theory, &run, &vec![true; run.outputs().len()], false, SLICING).unwrap_or(run);
        run.nodes().filter_map(|node| node.generator.def()).try_for_each(|def| self.smaller_box(def).map(drop))?;
        Ok(run.with_replaced(|_, node| self.boxes[&node.generator.def()?].clone()).canonical())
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

    fn smaller_box(&mut self, def: DefId) -> Result<Option<Arc<Diagram>>, Exhausted> {
        if let Some(known) = self.boxes.get(&def) {
            return Ok(known.clone());
        }
        let smaller = match self.theory[def].kind.clone() {
            DefKind::Case(ty, [left, right]) => {
                let arms = [deep(|| self.pass(&left))?, deep(|| self.pass(&right))?].map(Arc::new);
                match arms.iter().all(|arm| arm.is_bottom()) {
                    true => Some(self.theory.bottom_like(&self.theory.alone(Gen::Box(def)))),
                    // What constructors have in common would be an injection with no name.
                    false if ty != Type::bit() && self.theory.program().notation.is_remainder(ty) => {
                        self.theory.intern(DefKind::Case(ty, arms)).ok().map(|def| self.theory.alone(Gen::Box(def)))
                    }
                    false => factor(self.theory, ty, &arms),
                }
            }
            DefKind::While(body) => deep(|| self.pass(&body)).map(|body| self.loop_around(&body))?,
            _ => None,
        };
        Ok(self.boxes.entry(def).or_insert(smaller.map(Arc::new)).clone())
    }

    /// The loop with this body. The variables that the body leaves alone go round the outside.
    fn loop_around(&mut self, body: &Diagram) -> Option<Diagram> {
        let reads = body.reads();
        let is_carried = |port: usize| port == 0 || body.outputs()[port].index() != port || reads[port] > 1;
        let carried: Vec<bool> = (0..body.inputs().len()).map(is_carried).collect();
        let inner = slice(self.theory, body, &carried, false, SLICING)?;
        let def = self.theory.intern(DefKind::While(narrowed(&inner, &carried))).ok()?;
        let mut outer = Draft::new(body.inputs().to_vec());
        let ports = kept(&Vec::from_iter(outer.input_wires().iter()), &carried);
        let results = outer.push(Gen::Box(def), ports.iter().copied(), ports.len());
        let output = |wire: Wire| ports.binary_search(&wire).map_or(wire, |port| results.at(port));
        Some(outer.finish(body.input_wires().iter().map(output).collect()))
    }
}
