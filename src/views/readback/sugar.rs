//! Recognising what operators, `for` and a `while` on an expression are translated to.

use crate::language::core::{Operator, Type};
use crate::language::diagram::{DefKind, Diagram, Draft, Gen, Node, Side, Theory, Wire};

/// The most nodes that an operand of `&&`, or a guard, may have.
const OPERAND: usize = 64;

/// A node that is written with a sign.
#[derive(Clone, Copy)]
pub(super) enum Infix<'a> {
    Operator(Operator),
    /// `&&` or `||`, and the arm that is its right operand.
    Connective(&'static str, &'a Diagram),
}

impl<'a> Infix<'a> {
    pub fn of(theory: &'a Theory, generator: Gen) -> Option<Infix<'a>> {
        match &theory[generator.def()?].kind {
            DefKind::Proc(proc, _) => Operator::named(&theory.program()[*proc].name).map(Infix::Operator),
            DefKind::Case(sum, arms) if *sum == Type::bit() && arms[0].outputs().len() == 1 => {
                let is_constant = |&side: &Side| {
                    let generators = arms[side].nodes().map(|node| node.generator);
                    generators.eq([Gen::Inject(side, *sum)]) && arms[side].source(arms[side].outputs()[0]).is_some()
                };
                let decisive = Side::BOTH.into_iter().find(is_constant)?;
                let (sign, arm) = [("&&", &*arms[1]), ("||", &*arms[0])][decisive];
                let is_case =
                    |node: &Node| node.generator.def().is_some_and(|def| matches!(theory[def].kind, DefKind::Case(..)));
                let is_constant = arm.nodes().len() > 0 && arm.nodes().all(|node| node.generator.is_constructor());
                let fits = arm.nodes().len() <= OPERAND && arm.nodes().filter(is_case).count() < 2;
                (fits && !is_constant && !arm.is_bottom()).then_some(Infix::Connective(sign, arm))
            }
            _ => None,
        }
    }

    /// Whether it needs parentheses as an operand of `outer`.
    pub fn is_looser_than(self, outer: Infix) -> bool {
        match (self, outer) {
            (Infix::Connective(inner, _), Infix::Connective(outer, _)) => inner != outer,
            (Infix::Operator(Operator::Not), _) | (Infix::Operator(_), Infix::Connective(..)) => false,
            _ => true,
        }
    }
}

/// A loop whose guard is computed from its other variables, in the same way before it and at the end of each round.
pub(super) struct Tested {
    /// From the loop's inputs to the guard.
    pub test: Diagram,
    /// From the loop's inputs to the `carried` ones.
    pub round: Diagram,
    pub carried: Vec<usize>,
    /// The ports of the counter and the bound, if it is a `for`.
    pub range: Option<[usize; 2]>,
}

impl Tested {
    /// `reads` counts the readers of each wire of the diagram.
    pub fn of(theory: &Theory, diagram: &Diagram, node: Node, reads: &[u32]) -> Option<Tested> {
        let DefKind::While(body) = &theory[node.generator.def()?].kind else { return None };
        let is_unread = |port| reads[node.outputs.at(port).index()] == 0;
        let inner_reads = body.reads();
        if !is_unread(0) || inner_reads[0] > 0 || body.is_bottom() {
            return None;
        }
        let (draft, states) = (Draft::new(body.inputs().to_vec()), [node.inputs, body.outputs()]);
        let mut common =
            Common { diagrams: [diagram, body], reads: [reads, &inner_reads], states, draft, room: OPERAND };
        let guard = common.expression([node.inputs[0], body.outputs()[0]], false)?;
        let test = common.draft.finish(vec![guard]);
        let last = test.node(test.source(guard)?);
        let mut carried = Vec::from_iter(1..node.inputs.len());
        let mut range = None;
        if let (Some(Infix::Operator(Operator::Less)), &[counter, bound]) =
            (Infix::of(theory, last.generator), last.inputs)
            && test.nodes().len() == 1
            && is_unread(counter.index())
            && is_unread(bound.index())
            && predecessor(body, body.outputs()[counter.index()]) == Some(counter)
            && body.outputs()[bound.index()] == bound
            && inner_reads[bound.index()] == 2
        {
            range = Some([counter.index(), bound.index()]);
            carried.retain(|&port| port != counter.index() && port != bound.index());
        }
        Some(Tested { round: without_outputs(body, &carried), test, carried, range })
    }
}

fn predecessor(diagram: &Diagram, wire: Wire) -> Option<Wire> {
    let fold = diagram.node(diagram.source(wire)?);
    let layer = diagram.node(diagram.source(*fold.inputs.first()?)?);
    let is_successor =
        fold.generator == Gen::Fold(Type::nat()) && matches!(layer.generator, Gen::Inject(Side::Right, _));
    is_successor.then(|| layer.inputs[0])
}

/// Takes away one read of the wire, and so on for each node that this leaves unread, which it marks as `gone`.
pub(super) fn release(diagram: &Diagram, wire: Wire, reads: &mut [u32], gone: &mut [bool]) {
    let mut released = vec![wire];
    while let Some(wire) = released.pop() {
        reads[wire.index()] -= 1;
        if let Some(source) = diagram.source(wire).filter(|_| reads[wire.index()] == 0) {
            gone[source] = true;
            released.extend(diagram.node(source).inputs);
        }
    }
}

/// The body of a loop with only these outputs, and without the nodes that served the others.
fn without_outputs(body: &Diagram, kept: &[usize]) -> Diagram {
    let (mut reads, mut gone) = (body.reads(), vec![false; body.nodes().len()]);
    for port in (0..body.outputs().len()).filter(|port| kept.binary_search(port).is_err()) {
        release(body, body.outputs()[port], &mut reads, &mut gone);
    }
    let (mut draft, mut image) = (Draft::new(body.inputs().to_vec()), Vec::from_iter(body.input_wires().iter()));
    for (node, is_gone) in body.nodes().zip(gone) {
        if is_gone {
            image.extend(node.outputs.iter());
        } else {
            let inputs = Vec::from_iter(node.inputs.iter().map(|wire| image[wire.index()]));
            image.extend(draft.push(node.generator, inputs, node.outputs.len()).iter());
        }
    }
    draft.finish(kept.iter().map(|&port| image[body.outputs()[port].index()]).collect())
}

/// Builds the expression that gives a wire before a loop, and one at the end of its body, from the state at each place.
struct Common<'a> {
    diagrams: [&'a Diagram; 2],
    reads: [&'a [u32]; 2],
    states: [&'a [Wire]; 2],
    draft: Draft,
    room: usize,
}

impl Common<'_> {
    /// What others read as well stays where it is, and so may be repeated in the guard only if it is a constructor.
    fn expression(&mut self, wires: [Wire; 2], is_shared: bool) -> Option<Wire> {
        if let Some(port) = (1..self.states[0].len()).find(|&port| self.states.map(|state| state[port]) == wires) {
            return Some(Wire(port as u32));
        }
        self.room = self.room.checked_sub(1)?;
        let [before, after] = [0, 1].map(|at| Some(self.diagrams[at].node(self.diagrams[at].source(wires[at])?)));
        let (before, after) = (before?, after?);
        let is_shared = is_shared || (0..2).any(|at| self.reads[at][wires[at].index()] > 1);
        if before.generator != after.generator
            || before.outputs.len() != 1
            || is_shared && !before.generator.is_constructor()
        {
            return None;
        }
        let operands = before.inputs.iter().zip(after.inputs).map(|(&a, &b)| self.expression([a, b], is_shared));
        let operands: Vec<Wire> = operands.collect::<Option<_>>()?;
        Some(self.draft.push(before.generator, operands, 1).at(0))
    }
}
