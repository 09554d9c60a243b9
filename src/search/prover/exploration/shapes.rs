//! The small terms that a search got stuck on: the left sides of the lemmas worth looking for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::term::{FunctionSymbol, TermTree};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Gen, Theory, Wire};

/// Shapes with more variables than this have too many possible right sides.
const VARIABLES: usize = 5;

/// A term, and the types of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OpenTerm {
    pub term: TermTree,
    pub variables: Vec<Type>,
}

/// Every piece of `diagram` with a recursive call on top and at most `size` symbols. Each comes first with its
/// variables all different, then as they are.
pub fn shapes(theory: &Theory, diagram: &Diagram, size: usize) -> Vec<OpenTerm> {
    let cutter = TermCutter { theory, diagram, sources: diagram.sources() };
    let types = diagram.wire_types(theory);
    let calls = diagram.nodes().filter(|node| is_call(theory, node.generator) && node.inputs.len() <= VARIABLES);
    let reads = diagram.reads();
    let mut found = Vec::new();
    for wire in calls.flat_map(|node| node.outputs.iter()).filter(|wire| reads[wire.index()] > 0) {
        for (term, _) in cutter.pieces(wire, size).into_iter().skip(1) {
            for shared in [false, true] {
                let mut variables = Vec::new();
                let mut numbers = FxHashMap::default();
                let term = term.rename(&mut |wire| {
                    if !shared || !numbers.contains_key(&wire) {
                        numbers.insert(wire, variables.len() as u32);
                        variables.push(types[wire as usize]);
                    }
                    numbers[&wire]
                });
                found.extend((variables.len() <= VARIABLES).then_some(OpenTerm { term, variables }));
            }
        }
    }
    found
}

/// The last symbol on variables; then with another symbol as one argument; then as an argument of another call.
pub fn nests(theory: &Theory, symbols: &[FunctionSymbol]) -> Vec<OpenTerm> {
    let Some(last) = symbols.last() else { return Vec::new() };
    let nest = |outer: &FunctionSymbol, inner: Option<(usize, &FunctionSymbol)>| {
        let mut variables = Vec::new();
        let mut variable = |&ty: &Type| {
            variables.push(ty);
            TermTree::Variable(variables.len() as u32 - 1)
        };
        let argument = |(at, ty)| match inner.filter(|inner| inner.0 == at) {
            Some((_, inner)) => {
                TermTree::Apply(inner.clone(), inner.inputs(theory).iter().map(&mut variable).collect())
            }
            None => variable(ty),
        };
        let term = TermTree::Apply(outer.clone(), outer.inputs(theory).iter().enumerate().map(argument).collect());
        OpenTerm { term, variables }
    };
    let calls = symbols.iter().filter(|symbol| !symbol.is_constructor() && *symbol != last);
    let pairs = symbols.iter().map(|inner| (last, inner)).chain(calls.map(|outer| (outer, last)));
    let mut found = Vec::new();
    for (outer, inner) in pairs {
        let places = outer.inputs(theory).iter().enumerate().filter(|place| *place.1 == inner.output(theory));
        found.extend(places.map(|place| nest(outer, Some((place.0, inner)))));
    }
    found.insert(0, nest(last, None));
    found.retain(|shape| shape.variables.len() <= VARIABLES);
    found
}

fn is_call(theory: &Theory, generator: Gen) -> bool {
    generator.def().is_some_and(|def| theory[def].recursive)
}

struct TermCutter<'a> {
    theory: &'a Theory,
    diagram: &'a Diagram,
    sources: Vec<Option<usize>>,
}

impl TermCutter<'_> {
    /// The ways to cut off the term at `wire`, each with its size. A variable is numbered by its wire, and is first.
    fn pieces(&self, wire: Wire, size: usize) -> Vec<(TermTree, usize)> {
        let mut found = vec![(TermTree::Variable(wire.0), 0)];
        let Some((symbol, arguments)) = self.symbol(wire) else { return found };
        // A flag costs nothing, and is better kept: a loop is of little interest unless its guard is set.
        let flag = arguments.is_empty() && symbol.is_constructor() && !symbol.output(self.theory).is_inductive();
        if flag {
            return vec![(TermTree::Apply(symbol, [].into()), 0)];
        }
        let Some(room) = size.checked_sub(1) else { return found };
        if arguments.len() > VARIABLES {
            return found;
        }
        let mut lists = vec![(Vec::new(), 0)];
        for &argument in arguments {
            let pieces = self.pieces(argument, room);
            let longer = |(list, used): (Vec<TermTree>, usize)| {
                let fitting = pieces.iter().filter(move |piece| used + piece.1 <= room);
                fitting.map(move |(term, more)| (list.iter().chain([term]).cloned().collect(), used + more))
            };
            lists = lists.into_iter().flat_map(longer).collect();
        }
        found.extend(lists.into_iter().map(|(list, used)| (TermTree::Apply(symbol.clone(), list.into()), used + 1)));
        found
    }

    fn symbol(&self, wire: Wire) -> Option<(FunctionSymbol, &[Wire])> {
        let mut node = self.diagram.node(self.sources[wire.index()]?);
        if !node.generator.is_constructor() {
            return is_call(self.theory, node.generator)
                .then_some((FunctionSymbol::call(node.generator, node.outputs.port(wire)?), node.inputs));
        }
        let mut chain = SmallVec::from_elem(node.generator, 1);
        while let [only] = node.inputs
            && let Some(inner) = self.sources[only.index()].map(|source| self.diagram.node(source))
            && matches!(inner.generator, Gen::Inject(..))
        {
            chain.insert(0, inner.generator);
            node = inner;
        }
        Some((FunctionSymbol { chain, port: 0 }, node.inputs))
    }
}
