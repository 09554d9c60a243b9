//! Proves what was done to fused nets, by the checker's rewrites with the premises alone.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::checker::{LemmaId, NodeId, Place, Reason, Rewrite, Step};
use crate::language::diagram::{Diagram, Equation, Side, Wire};
use crate::search::net::{Cause, Label, Move, Net, NodeIx, Origin, Trace, normalise};
use crate::search::prover::normalise::close_as_same;
use crate::search::prover::proof::egraph::{Modulo, Written};
use crate::search::prover::proof::{Attempt, Proof, Rule};
use crate::stack::deep;

/// A diagram, the fused net that it has become, and how.
pub struct Journey {
    diagram: Arc<Diagram>,
    /// As for [`Written::nodes`].
    nodes: Vec<(NodeIx, usize)>,
    /// A bound on the nodes that the net of ops had at the start.
    bound: usize,
    trace: Trace,
    pub net: Net,
}

impl Journey {
    pub fn from_diagram(proof: &Proof, modulo: &mut Modulo, diagram: &Arc<Diagram>) -> Journey {
        let ops = modulo.signature.read(proof.theory, diagram);
        let (trace, net) = Trace::of(&ops);
        let nodes = (1..=diagram.nodes().len() as u32).map(|node| (NodeIx(node), 0)).collect();
        Journey { diagram: diagram.clone(), nodes, bound: ops.node_bound(), trace, net }
    }

    /// It starts at the net's expansion.
    pub fn from_net(modulo: &Modulo, net: &Net) -> Option<Journey> {
        let trace = Trace::expanding(net);
        let Written { diagram, nodes } = modulo.signature.write(&trace.ops)?;
        Some(Journey { diagram: diagram.into(), nodes, bound: trace.ops.node_bound(), trace, net: net.clone() })
    }

    pub fn after<'m>(mut self, modulo: &Modulo, moves: impl IntoIterator<Item = &'m Move>) -> Option<Journey> {
        for step in moves {
            modulo.system.take(&mut self.net, step, &mut self.trace)?;
        }
        Some(self)
    }
}

/// The proved lemma that equates the diagrams at which two journeys began, if they have arrived at the same net.
pub fn by_meeting(proof: &mut Proof, modulo: &mut Modulo, [mut left, right]: [Journey; 2]) -> Option<LemmaId> {
    if !left.trace.conform(&left.net, (&right.trace, &right.net)) {
        return None;
    }
    let equation = Equation([left.diagram.clone(), right.diagram.clone()]);
    let mut attempt = proof.scratch(equation.clone());
    for (side, journey) in Side::BOTH.into_iter().zip([left, right]) {
        let mut follower = Follower::new(&equation, side, &journey.nodes, journey.bound);
        for rewrite in journey.trace.rewrites {
            let (rule, sides) = match rewrite.cause {
                Cause::Rule(rule) => {
                    let lemma = deep(|| equation_lemma(proof, modulo, rule.equation))?;
                    (
                        Rule { lemma, from: Side::BOTH[rule.from] },
                        modulo.system.sides(rule).map(|side| side.expanded().net),
                    )
                }
                Cause::Spider(sides) if sides[0].nodes().all(|node| sides[0][node].label.is_wiring()) => {
                    follower.skip(&sides[1]);
                    continue;
                }
                Cause::Spider(sides) => {
                    (Rule { lemma: spider_lemma(proof, modulo, &sides)?, from: Side::Left }, *sides)
                }
            };
            let [old, new] = sides.each_ref().map(|side| modulo.signature.write(side));
            follower.rewrite(proof, &mut attempt, rule, [&old?, &new?], &rewrite.nodes, rewrite.bare)?;
            follower.skip(&sides[1]);
        }
    }
    close(proof, attempt, &equation)
}

fn close(proof: &mut Proof, mut attempt: Attempt, equation: &Equation) -> Option<LemmaId> {
    close_as_same(proof, &mut attempt).then(|| proof.book.establish(equation, Reason::Steps(attempt.steps)))
}

/// The lemma that states an equation of the system, with its sides expanded.
fn equation_lemma(proof: &mut Proof, modulo: &mut Modulo, number: usize) -> Option<LemmaId> {
    if let Some(&known) = modulo.certified.get(&number) {
        return known;
    }
    let equation = modulo.system.equations[number].clone();
    let (mut links, mut ends) = (Vec::new(), Vec::new());
    for (side, pattern) in Side::BOTH.into_iter().zip(&equation.sides) {
        let start = match &equation.origin {
            Origin::Given(premise) => {
                let stated = proof.book.statement(modulo.premises[*premise]).0[side].clone();
                links.extend((side == Side::Right).then_some((modulo.premises[*premise], Side::Left)));
                Journey::from_diagram(proof, modulo, &stated)
            }
            Origin::Peak(peak, rules) => {
                let mut journey = Journey::from_net(modulo, &peak.0)?;
                modulo.system.take_with(*rules, &mut journey.net, &peak.1[side], &mut journey.trace)?;
                journey
            }
        };
        let end = Journey::from_net(modulo, &pattern.net)?;
        ends.push(end.diagram.clone());
        if start.diagram != end.diagram {
            links.push((by_meeting(proof, modulo, [start, end])?, side.other()));
        }
    }
    let lemma = proof.book.establish(&Equation(ends.try_into().ok()?), Reason::Chain(links));
    modulo.certified.insert(number, Some(lemma));
    Some(lemma)
}

/// The lemma that equates two webs of one algebra's ops. Both are rewritten to their normal form.
fn spider_lemma(proof: &mut Proof, modulo: &Modulo, sides: &[Net; 2]) -> Option<LemmaId> {
    let Label::Spider(algebra, _) = sides[0][sides[0].nodes().next()?].label else { return None };
    let [left, right] = sides.each_ref().map(|side| modulo.signature.write(side));
    let (written, budget) = ([left?, right?], proof.budget);
    let equation = Equation(written.each_ref().map(|side| Arc::new(side.diagram.clone())));
    let known = proof.book.state(&equation);
    if proof.book.is_proved(known) {
        return Some(known);
    }
    let (mut attempt, mut laws) = (proof.begin(known), rustc_hash::FxHashMap::default());
    let is_same = equation[Side::Left].canonical() == equation[Side::Right].canonical();
    if !is_same {
        for side in Side::BOTH {
            let mut follower = Follower::new(&equation, side, &written[side].nodes, sides[side].node_bound());
            for step in normalise(&sides[side], algebra, &|| budget.check().is_ok())? {
                let (nets, shapes) = laws.entry(step.law).or_insert_with(|| {
                    let nets = step.law.sides(algebra);
                    let shapes = nets.each_ref().map(|net| modulo.signature.write(net));
                    (nets, shapes)
                });
                let rule = Rule { lemma: *modulo.laws.get(&(algebra, step.law))?, from: Side::BOTH[step.from] };
                let shapes = [shapes[step.from].as_ref()?, shapes[1 - step.from].as_ref()?];
                follower.rewrite(proof, &mut attempt, rule, shapes, &step.nodes, None)?;
                follower.skip(&nets[1 - step.from]);
            }
        }
    }
    close(proof, attempt, &equation)
}

/// Where the nodes of a net of ops are in one side of a state, as both are rewritten.
struct Follower {
    side: Side,
    images: Vec<SmallVec<[NodeId; 2]>>,
    /// The number that the net's next node will have.
    next: usize,
}

impl Follower {
    fn new(equation: &Equation, side: Side, nodes: &[(NodeIx, usize)], bound: usize) -> Follower {
        let mut follower = Follower { side, images: Vec::new(), next: 1 };
        follower.place(nodes, if side == Side::Left { 0 } else { equation[Side::Left].nodes().len() });
        Follower { next: bound, ..follower }
    }

    /// The net's next nodes are the state's from `first` on.
    fn place(&mut self, nodes: &[(NodeIx, usize)], first: usize) {
        for (&(node, _), image) in nodes.iter().zip(first as u32..) {
            let at = self.next + node.index() - 1;
            self.images.resize(self.images.len().max(at + 1), SmallVec::new());
            self.images[at].push(NodeId(image));
        }
    }

    /// The net has gained the nodes of another.
    fn skip(&mut self, new: &Net) {
        self.next += new.node_bound() - 1;
    }

    /// Takes the step that replaces these nodes of the net, which are those of `old`, by `new`.
    fn rewrite(
        &mut self,
        proof: &mut Proof,
        attempt: &mut Attempt,
        Rule { lemma, from }: Rule,
        [old, new]: [&Written; 2],
        nodes: &[NodeIx],
        bare: Option<(NodeIx, usize)>,
    ) -> Option<()> {
        let state = &attempt.state;
        let image = |node: NodeIx, position: usize| self.images.get(node.index())?.get(position).copied();
        let nodes: Vec<NodeId> =
            old.nodes.iter().map(|&(node, at)| image(nodes[node.index() - 1], at)).collect::<Option<_>>()?;
        let bare = bare.and_then(|(source, port)| match source {
            NodeIx::BOUNDARY => Some(Wire(port as u32)),
            _ => Some(state.results(image(source, 0)?).at(port)),
        });
        let mut wires = vec![bare; old.diagram.wire_count()];
        for (node, &image) in old.diagram.nodes().zip(&nodes) {
            let legs = node
                .inputs
                .iter()
                .copied()
                .zip(state.reads(image))
                .chain(node.outputs.iter().zip(state.results(image).iter()));
            legs.for_each(|(wire, image)| wires[wire.index()] = Some(image));
        }
        let arguments = wires[old.diagram.input_wires().range()].iter().copied().collect::<Option<_>>()?;
        let place = Place { nodes, outputs: old.diagram.outputs().iter().map(|wire| wires[wire.index()]).collect() };
        let step = Step::Rewrite(Box::new(Rewrite { lemma, from, on: self.side.into(), arguments, place }));
        proof.take(attempt, step).then(|| self.place(&new.nodes, attempt.state.node_count() - new.nodes.len()))
    }
}
