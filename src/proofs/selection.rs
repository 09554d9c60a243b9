//! Reads part of a state off as an equation, numbered so that the same situation gives the same equation.

use rustc_hash::FxHashMap;

use crate::checker::{Alignment, LemmaId, NodeId, Place, State, Step};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Equation, Side, Theory, Wire};

/// Nodes and outputs chosen from one side of a state.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub nodes: Vec<NodeId>,
    pub outputs: Vec<Wire>,
}

/// Two parts of a state. Whatever they read from outside becomes an input.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// None stands for `⊥`.
    pub parts: [Option<Part>; 2],
    /// Values to treat as inputs, each with the wire that represents that input.
    pub opaque: FxHashMap<Wire, Wire>,
}

/// A selection as an equation, and where that lies in the state.
#[derive(Clone, Debug)]
pub struct Subgoal {
    pub equation: Equation,
    pub arguments: Vec<Wire>,
    pub nodes: [Vec<NodeId>; 2],
}

impl Part {
    /// All of one side, unless it is `⊥`.
    pub fn of(state: &State, side: Side) -> Option<Part> {
        let nodes = state.nodes().filter(|(_, scope)| scope.has(side)).map(|(node, _)| node);
        (!state.is_bottom(side)).then(|| Part { nodes: nodes.collect(), outputs: state.outputs(side).collect() })
    }
}

impl Selection {
    pub fn new(left: Option<Part>, right: Option<Part>) -> Selection {
        Selection { parts: [left, right], opaque: FxHashMap::default() }
    }

    pub fn whole(state: &State) -> Selection {
        Selection::new(Part::of(state, Side::Left), Part::of(state, Side::Right))
    }

    /// Both sides, but for the outputs that they have in common.
    pub fn differing(state: &State) -> Selection {
        let mut selection = Selection::whole(state);
        if let [Some(left), Some(right)] = &mut selection.parts {
            let pairs = left.outputs.iter().zip(&right.outputs);
            (left.outputs, right.outputs) = pairs.filter(|&(&l, &r)| !state.same(l, r)).unzip();
        }
        selection
    }

    pub fn statement(&self, state: &State, theory: &Theory) -> Subgoal {
        self.statement_over(state, theory, &[])
    }

    /// The statement whose inputs begin with `arguments`, read or not.
    pub fn statement_over(&self, state: &State, theory: &Theory, arguments: &[Wire]) -> Subgoal {
        let mut renumbering = Renumbering {
            state,
            opaque: &self.opaque,
            arguments: Vec::new(),
            image: vec![None; state.wire_count()],
            inside: Vec::new(),
        };
        arguments.iter().for_each(|&wire| renumbering.input(wire));
        let orders = self.parts.each_ref().map(|part| part.as_ref().map(|part| renumbering.order(part)));
        let inputs: Vec<Type> = renumbering.arguments.iter().map(|&wire| state.ty(wire)).collect();
        let [left, right] = Side::BOTH.map(|side| match (&self.parts[side], &orders[side]) {
            (Some(part), Some(order)) => renumbering.diagram(theory, inputs.clone(), order, &part.outputs),
            _ => {
                let outputs = self.parts[side.other()]
                    .as_ref()
                    .map_or_else(|| state.outputs(side).collect(), |part| part.outputs.clone());
                Diagram::bottom(inputs.clone(), &outputs.into_iter().map(|wire| state.ty(wire)).collect::<Vec<_>>())
            }
        });
        let actions = |order: Option<Vec<NodeId>>| {
            order.into_iter().flatten().filter(|&node| !state.generator(node).is_constructor()).collect()
        };
        Subgoal { equation: Equation::new(left, right), arguments: renumbering.arguments, nodes: orders.map(actions) }
    }

    /// The step that removes the two parts, given a lemma that states `statement`.
    pub fn cut(&self, statement: &Subgoal, lemma: LemmaId) -> Step {
        let places = Side::BOTH.map(|side| self.place(statement, side));
        Step::Cut(Box::new(Alignment { lemma, arguments: statement.arguments.clone(), places }))
    }

    /// Where one side of `statement` lies, for a step that replaces it.
    pub fn place(&self, statement: &Subgoal, side: Side) -> Place {
        let outputs = self.parts[side].iter().flat_map(|part| &part.outputs).map(|&wire| Some(wire)).collect();
        Place { nodes: statement.nodes[side].clone(), outputs }
    }
}

impl Subgoal {
    /// The state as an instance of `lemma`, which states this.
    pub fn alignment(&self, lemma: LemmaId) -> Box<Alignment> {
        let places = self.nodes.clone().map(|nodes| Place { nodes, outputs: Vec::new() });
        Box::new(Alignment { lemma, arguments: self.arguments.clone(), places })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Membership {
    Outside,
    Waiting,
    Done,
}

struct Renumbering<'a> {
    state: &'a State,
    opaque: &'a FxHashMap<Wire, Wire>,
    arguments: Vec<Wire>,
    /// The input that each wire of the state has become.
    image: Vec<Option<Wire>>,
    inside: Vec<Membership>,
}

impl Renumbering<'_> {
    fn input(&mut self, wire: Wire) {
        let chosen = self.opaque.get(&wire).copied().unwrap_or(wire);
        let input = *self.image[chosen.index()].get_or_insert_with(|| {
            self.arguments.push(chosen);
            Wire(self.arguments.len() as u32 - 1)
        });
        self.image[wire.index()] = Some(input);
    }

    /// The nodes of a part and their values, each after what it reads, as met from the outputs.
    fn order(&mut self, part: &Part) -> Vec<NodeId> {
        let state = self.state;
        self.inside.clear();
        self.inside.resize(state.node_count(), Membership::Outside);
        part.nodes.iter().for_each(|node| self.inside[node.index()] = Membership::Waiting);
        let mut order = Vec::new();
        let mut stack = Vec::new();
        let mut descend = |this: &mut Self, root: Option<NodeId>| {
            stack.extend(root.map(|node| (node, state.reads(node))));
            while let Some((node, reads)) = stack.last_mut() {
                match reads.find_map(|wire| this.enter(wire)) {
                    Some(next) => stack.push((next, state.reads(next))),
                    None => {
                        order.push(*node);
                        stack.pop();
                    }
                }
            }
        };
        for &wire in &part.outputs {
            let root = self.enter(wire);
            descend(self, root);
        }
        // What no output depends on comes in an order that does not depend on how the state was reached.
        let mut rest: Vec<NodeId> =
            part.nodes.iter().copied().filter(|node| self.inside[node.index()] == Membership::Waiting).collect();
        rest.sort_by_cached_key(|&node| {
            std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, state.generator(node))
        });
        for node in rest {
            let waiting = std::mem::replace(&mut self.inside[node.index()], Membership::Done) == Membership::Waiting;
            descend(self, waiting.then_some(node));
        }
        order
    }

    /// The source of `wire`, if it belongs to the part and has not been met.
    fn enter(&mut self, wire: Wire) -> Option<NodeId> {
        let source =
            if self.opaque.is_empty() || !self.opaque.contains_key(&wire) { self.state.source(wire) } else { None };
        match source.map(|node| (node, self.inside[node.index()])) {
            Some((_, Membership::Done)) => None,
            Some((node, visit)) if visit == Membership::Waiting || self.state.generator(node).is_constructor() => {
                self.inside[node.index()] = Membership::Done;
                Some(node)
            }
            _ => {
                self.input(wire);
                None
            }
        }
    }

    fn diagram(&self, theory: &Theory, inputs: Vec<Type>, order: &[NodeId], outputs: &[Wire]) -> Diagram {
        let mut draft = Draft::new(inputs);
        let mut image = self.image.clone();
        for &node in order {
            let generator = self.state.generator(node);
            let reads = self.state.reads(node);
            let new = draft.push_shared(
                generator,
                reads.filter_map(|wire| image[wire.index()]),
                theory.outputs(generator).len(),
            );
            self.state.results(node).iter().zip(new.iter()).for_each(|(old, new)| image[old.index()] = Some(new));
        }
        draft.finish(outputs.iter().filter_map(|wire| image[wire.index()]).collect())
    }
}
