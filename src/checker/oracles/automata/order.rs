//! Puts the nodes of each diagram in the order that an automaton needs: a value is tested before the call that replaces
//! it, and a coin is tossed just before it is read. Any order in which the nodes can run denotes the same morphism.

use rustc_hash::FxHashMap;

use crate::language::core::{BuiltIn, Type};
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Theory, Wire};
use crate::stack::deep;

/// A test has a variable for each value of its bits, so it may read only a few.
const TESTED_BITS: usize = 4;

/// Whether a generator is a pure op that gives one bit.
pub fn is_test(theory: &Theory, generator: Gen) -> bool {
    let inputs = theory.inputs(generator);
    matches!(generator, Gen::Op(op) if theory.program()[op].is_pure())
        && theory.is_affine(generator)
        && theory.outputs(generator) == [Type::bit()]
        && inputs.iter().all(|ty| ty.is_classical())
        && inputs.iter().filter(|&&ty| ty == Type::bit()).count() <= TESTED_BITS
}

/// Whether a generator is an op `S -> S * bit`, for an `S` that cannot be copied.
pub fn is_linear_test(theory: &Theory, generator: Gen) -> bool {
    matches!((generator, theory.inputs(generator)), (Gen::Op(_), &[ty])
        if !ty.is_classical() && theory.outputs(generator) == [ty, Type::bit()])
}

/// Whether a generator is `flip` or `any`.
pub fn is_choice(theory: &Theory, generator: Gen) -> bool {
    matches!(theory.built_in(generator), Some(BuiltIn::Flip | BuiltIn::Any))
}

/// The arms or the body of a box that the machine looks into. No box of these lies within itself.
pub fn parts(theory: &Theory, def: DefId) -> Option<&[std::sync::Arc<Diagram>]> {
    match &theory[def].kind {
        DefKind::Case(ty, arms) => (*ty == Type::bit()).then_some(&arms[..]),
        DefKind::While(body) => Some(std::slice::from_ref(body)),
        _ => (!theory[def].recursive && theory[def].body.is_some()).then(|| theory[def].contents()),
    }
}

/// What a pair of states remembers of the guards on the way to it. Less is sound, since the pair then covers more states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    /// The bits that the guards have fixed. With n flags that a loop keeps, that can make 2ⁿ pairs.
    #[default]
    Guards,
    /// Only those of them that the call before gave, or that were computed since.
    Newest,
}

/// Some equations, and the [`parts`] of their boxes, in that order.
pub struct Reordered {
    pub equations: Vec<Equation>,
    pub memory: Memory,
    boxes: FxHashMap<DefId, Inside>,
}

struct Inside {
    parts: Vec<Diagram>,
    makes_calls: bool,
}

impl Reordered {
    /// The equations must be well formed.
    pub fn new<'e>(theory: &Theory, equations: impl IntoIterator<Item = &'e Equation>, memory: Memory) -> Reordered {
        let mut this = Reordered { equations: Vec::new(), memory, boxes: FxHashMap::default() };
        for equation in equations {
            let [left, right] = equation.0.each_ref().map(|side| this.diagram(theory, side).0);
            this.equations.push(Equation::new(left, right));
        }
        this
    }

    pub fn part(&self, def: DefId, at: usize) -> Option<&Diagram> {
        self.boxes.get(&def)?.parts.get(at)
    }

    fn makes_calls(&mut self, theory: &Theory, generator: Gen) -> bool {
        let Some((def, inside)) = generator.def().and_then(|def| Some((def, parts(theory, def)?))) else {
            let is_wiring = matches!(generator, Gen::Inject(_, ty) | Gen::Assume(_, ty) if ty == Type::bit());
            return !(is_wiring
                || matches!(generator, Gen::Bottom(_))
                || is_test(theory, generator)
                || is_choice(theory, generator));
        };
        if !self.boxes.contains_key(&def) {
            let (parts, calls): (_, Vec<bool>) = inside.iter().map(|part| deep(|| self.diagram(theory, part))).unzip();
            self.boxes.insert(def, Inside { parts, makes_calls: calls.contains(&true) });
        }
        self.boxes[&def].makes_calls
    }

    /// Calls keep their order. Another node runs as soon as it can if it reads more than bits or if nothing reads it, and
    /// otherwise as late as it can. Also tells whether there is a call.
    fn diagram(&mut self, theory: &Theory, diagram: &Diagram) -> (Diagram, bool) {
        let (sources, reads) = (diagram.sources(), diagram.reads());
        let (mut after, mut turns, mut has_calls) = (Vec::<usize>::new(), Vec::new(), false);
        for (index, node) in diagram.nodes().enumerate() {
            let is_call = self.makes_calls(theory, node.generator);
            let ready = node.inputs.iter().filter_map(|wire| Some(after[sources[wire.index()]?])).max().unwrap_or(0);
            after.push(if is_call { index + 1 } else { ready });
            let is_eager = theory.inputs(node.generator).iter().any(|&ty| ty != Type::bit())
                || node.outputs.iter().all(|wire| reads[wire.index()] == 0);
            turns.push((if is_call || is_eager { after[index] } else { usize::MAX }, !is_call, index));
            has_calls |= is_call;
        }
        turns.sort_unstable();
        let mut draft = Draft::new(diagram.inputs().to_vec());
        let mut image =
            Vec::from_iter(diagram.input_wires().iter().chain(std::iter::repeat(Wire(0))).take(diagram.wire_count()));
        let mut is_done = vec![false; turns.len()];
        let mut pending = Vec::from_iter(turns.iter().rev().map(|turn| turn.2));
        while let Some(&index) = pending.last() {
            let (node, waiting) = (diagram.node(index), pending.len());
            pending.extend(node.inputs.iter().filter_map(|wire| sources[wire.index()]).filter(|&it| !is_done[it]));
            if pending.len() == waiting && pending.pop().is_some() && !std::mem::replace(&mut is_done[index], true) {
                let made =
                    draft.push(node.generator, node.inputs.iter().map(|wire| image[wire.index()]), node.outputs.len());
                node.outputs.iter().zip(made.iter()).for_each(|(old, new)| image[old.index()] = new);
                // A constant in the place of the guard would be remembered, however old the guard.
                if let (Memory::Newest, Some(def)) = (self.memory, node.generator.def()) {
                    for (output, _) in node.outputs.iter().zip(theory[def].rebound()).filter(|port| port.1) {
                        image[output.index()] = image[node.inputs[0].index()];
                    }
                }
            }
        }
        (draft.finish(diagram.outputs().iter().map(|wire| image[wire.index()]).collect()), has_calls)
    }
}
