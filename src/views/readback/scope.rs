//! One diagram while it is printed as statements: which nodes nest, and which variable holds each wire.

use rustc_hash::FxHashMap;

use super::hints::{Call, expected};
use super::{Literal, literals};
use crate::language::core::Type;
use crate::language::diagram::{DefKind, Diagram, Gen, Node, Side, Theory, Wire};

/// How deep expressions nest before a variable is brought in. Literals do not count.
const DEPTH: usize = 6;

/// How a constructor is written, together with those nested in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Plain,
    Literal(Literal),
    /// The `right` of a list literal.
    Cell,
    List,
}

pub(super) struct Scope {
    pub diagram: Diagram,
    pub types: Vec<Type>,
    pub expected: Vec<bool>,
    /// The variable of each wire that has been given one.
    pub names: Vec<Option<String>>,
    /// The reads that are still to be printed. The last one consumes the variable.
    pub reads: Vec<u32>,
    /// The name that a wire must have at the end.
    pub targets: FxHashMap<Wire, String>,
    /// The nodes that are written inside their reader, or not at all.
    pub nested: Vec<bool>,
    pub spellings: Vec<Spelling>,
    /// The variables that the current statement consumed, which its results may take over.
    pub freed: FxHashMap<Type, Vec<String>>,
}

impl Scope {
    /// `known` says which outputs have types that inference knows from outside.
    pub fn new(theory: &Theory, diagram: Diagram, known: &[bool]) -> Scope {
        let nodes = diagram.nodes().len();
        let mut scope = Scope {
            types: diagram.wire_types(theory),
            expected: expected(theory, &diagram, known),
            names: vec![None; diagram.wire_count()],
            reads: diagram.reads(),
            targets: FxHashMap::default(),
            nested: vec![false; nodes],
            spellings: Vec::with_capacity(nodes),
            freed: FxHashMap::default(),
            diagram: Diagram::default(),
        };
        scope.nest(theory, &diagram);
        Scope { diagram, ..scope }
    }

    fn nest(&mut self, theory: &Theory, diagram: &Diagram) {
        let (literals, mut depths) = (literals(diagram), Vec::with_capacity(diagram.nodes().len()));
        let mut results: Vec<Option<Type>> = Vec::with_capacity(depths.capacity());
        for node in diagram.nodes() {
            let call = Call::of(theory, diagram, node);
            let (operands, operand) = match node.generator.def().map(|def| &theory[def].kind) {
                Some(DefKind::Case(..)) => (&node.inputs[..1], None),
                Some(DefKind::While(_)) => (&[][..], None),
                _ => (node.inputs, call.as_ref().map(|call| call.source).or(operand(node.generator))),
            };
            let mut depth = 0;
            let starts = |&wire: &Wire| diagram.source(wire).filter(|&it| diagram.node(it).outputs.at(0) == wire);
            for source in operands.iter().filter_map(starts) {
                let outputs = diagram.node(source).outputs;
                let fits = results[source] == Some(self.types[outputs.at(0).index()])
                    || (results[source].is_some()
                        && results[source] == operand
                        && outputs.iter().eq(operands.iter().copied()));
                if fits && depths[source] < DEPTH && outputs.iter().all(|wire| self.reads[wire.index()] == 1) {
                    (self.nested[source], depth) = (true, depth.max(depths[source]));
                }
            }
            let spelling = self.spelling(diagram, node, &literals);
            // The injections of a constructor are written as one name.
            let is_silent = matches!(node.generator, Gen::Inject(..)) && !theory.program().notation.data().is_empty();
            depths.push(depth + usize::from(spelling == Spelling::Plain && !is_silent));
            self.spellings.push(spelling);
            results.push(call.map(|call| call.target).or(result(node.generator)));
        }
        for &wire in diagram.outputs().iter().filter(|wire| self.reads[wire.index()] == 1) {
            if let Some(source) = diagram.source(wire) {
                self.nested[source] = results[source] == Some(self.types[wire.index()]);
            }
        }
    }

    fn spelling(&self, diagram: &Diagram, node: Node, literals: &[Option<Literal>]) -> Spelling {
        if !node.generator.is_constructor() {
            return Spelling::Plain;
        }
        let last = node.inputs.last().map(|&wire| diagram.source(wire).filter(|&source| self.nested[source]));
        let last = last.map(|source| source.map_or(&Spelling::Plain, |source| &self.spellings[source]));
        let tail = node.inputs.last().map(|wire| self.types[wire.index()]);
        match (literals[node.outputs.at(0).index()], node.generator, last) {
            (Some(literal), _, None | Some(Spelling::Literal(_))) => Spelling::Literal(literal),
            (_, Gen::Inject(Side::Right, sum), Some(Spelling::List | Spelling::Literal(Literal::Nil)))
                if tail.and_then(Type::unfolded) == Some(sum) =>
            {
                Spelling::Cell
            }
            (_, Gen::Fold(ty), Some(Spelling::Cell)) if ty.list_element().is_some() => Spelling::List,
            _ => Spelling::Plain,
        }
    }

    /// The nested node that produces `wire`.
    pub fn inner(&self, wire: Wire) -> Option<usize> {
        self.diagram.source(wire).filter(|&source| self.nested[source] && self.names[wire.index()].is_none())
    }
}

/// The type of what a constructor or an `unfold` is applied to.
pub(super) fn operand(generator: Gen) -> Option<Type> {
    match generator {
        Gen::Inject(side, ty) => ty.summands().map(|summands| summands[side]),
        Gen::Fold(ty) => ty.unfolded(),
        Gen::Unfold(ty) | Gen::Assume(_, ty) => Some(ty),
        _ => None,
    }
}

/// The type of what it gives.
pub(super) fn result(generator: Gen) -> Option<Type> {
    match generator {
        Gen::Inject(_, ty) | Gen::Fold(ty) => Some(ty),
        Gen::Unfold(ty) => ty.unfolded(),
        _ => None,
    }
}
