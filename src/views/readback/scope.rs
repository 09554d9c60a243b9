//! One diagram while it is printed as statements: which nodes nest, and which variable holds each wire.

use rustc_hash::FxHashMap;

use super::hints::{Call, expected};
use super::sugar::{Infix, Tested, release};
use super::{Literal, literals};
use crate::language::core::Type;
use crate::language::diagram::{DefKind, Diagram, Gen, Node, Side, Theory, Wire};
use crate::stack::deep;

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
    /// The wires that the current statement read last as operands of a sign, which copies them.
    pub lent: Vec<Wire>,
    /// The loops that are written with an expression as their guard, by node.
    pub tested: FxHashMap<usize, Tested>,
    /// The right operands of `&&` and `||`, by node.
    pub connected: FxHashMap<usize, Scope>,
}

impl Scope {
    /// For a diagram with one output, if that can be written as one expression.
    pub fn expression(theory: &Theory, diagram: &Diagram) -> Option<Scope> {
        let mut scope = deep(|| Scope::new(theory, diagram.clone(), &[true]));
        let output = diagram.outputs()[0];
        if let Some(last) = diagram.source(output) {
            let is_infix = scope.infix(theory, last).is_some();
            scope.nested[last] |= scope.reads[output.index()] == 1 && is_infix;
        }
        (!scope.nested.contains(&false)).then_some(scope)
    }

    /// How a node is written, if that is with a sign.
    pub fn infix<'a>(&self, theory: &'a Theory, index: usize) -> Option<Infix<'a>> {
        let infix = Infix::of(theory, self.diagram.node(index).generator)?;
        (matches!(infix, Infix::Operator(_)) || self.connected.contains_key(&index)).then_some(infix)
    }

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
            lent: Vec::new(),
            tested: FxHashMap::default(),
            connected: FxHashMap::default(),
            diagram: Diagram::default(),
        };
        for (index, node) in diagram.nodes().enumerate() {
            let tested = Tested::of(theory, &diagram, node, &scope.reads);
            if let Some(tested) = tested.filter(|tested| Scope::expression(theory, &tested.test).is_some()) {
                release(&diagram, node.inputs[0], &mut scope.reads, &mut scope.nested);
                scope.tested.insert(index, tested);
            } else if let Some(Infix::Connective(_, arm)) = Infix::of(theory, node.generator) {
                scope.connected.extend(Scope::expression(theory, arm).map(|arm| (index, arm)));
            }
        }
        scope.nest(theory, &diagram);
        Scope { diagram, ..scope }
    }

    fn nest(&mut self, theory: &Theory, diagram: &Diagram) {
        let (literals, mut depths) = (literals(diagram), Vec::with_capacity(diagram.nodes().len()));
        let mut results: Vec<Option<Type>> = Vec::with_capacity(depths.capacity());
        // A variable that an operator has copied is discarded after the statement, so its name is not free for an output.
        let mut lends = Vec::with_capacity(depths.capacity());
        for (index, node) in diagram.nodes().enumerate() {
            let call = Call::of(theory, diagram, node);
            let range = self.tested.get(&index).and_then(|tested| tested.range);
            let bounds = Vec::from_iter(range.into_iter().flatten().map(|port| node.inputs[port]));
            let is_connective = self.connected.contains_key(&index);
            lends.push(is_connective || matches!(Infix::of(theory, node.generator), Some(Infix::Operator(_))));
            let (operands, operand) = match node.generator.def().map(|def| &theory[def].kind) {
                _ if self.nested[index] => (&[][..], None),
                Some(DefKind::Case(..)) => (&node.inputs[..1], None),
                Some(DefKind::While(_)) => (&bounds[..], None),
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
                    lends[index] |= lends[source];
                }
            }
            let spelling = self.spelling(diagram, node, &literals);
            // The injections of a constructor are written as one name.
            let is_silent = matches!(node.generator, Gen::Inject(..)) && !theory.program().notation.data().is_empty();
            depths.push(depth + usize::from(spelling == Spelling::Plain && !is_silent));
            self.spellings.push(spelling);
            results.push(call.map(|call| call.target).or(result(node.generator)).or(is_connective.then(Type::bit)));
        }
        for &wire in diagram.outputs().iter().filter(|wire| self.reads[wire.index()] == 1) {
            if let Some(source) = diagram.source(wire) {
                self.nested[source] = results[source] == Some(self.types[wire.index()]) && !lends[source];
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
