//! The small diagrams over some symbols, each made by putting one more symbol after a smaller one.

use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Theory, Wire};
use crate::search::prover::exploration::FunctionSymbol;

/// The variables of each type, and the most outputs of a diagram.
const VARIABLES: usize = 3;

/// A diagram whose inputs are all the variables. Its wires are numbered: the variables, and then the results in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sketch {
    /// Each symbol, with the wires that it reads.
    steps: Vec<(usize, Vec<usize>)>,
    /// The results that nothing reads; or with no step, some variables.
    outputs: Vec<usize>,
}

pub struct Alphabet {
    symbols: Vec<Symbol>,
    pub variables: Vec<Type>,
    /// If every symbol has one output, so does every law.
    widths: std::ops::RangeInclusive<usize>,
}

struct Symbol {
    symbol: FunctionSymbol,
    inputs: Vec<Type>,
    outputs: Vec<Type>,
}

impl Alphabet {
    /// These symbols, and the constructors of their types.
    pub fn new(theory: &Theory, given: Vec<FunctionSymbol>) -> Alphabet {
        let symbol = |symbol: FunctionSymbol| {
            let outputs = symbol.chain.last().map_or(Vec::new(), |&last| theory.outputs(last).to_vec());
            Symbol { inputs: symbol.inputs(theory).to_vec(), outputs, symbol }
        };
        let given = Vec::from_iter(given.into_iter().map(symbol));
        let types = indexmap::IndexSet::<_>::from_iter(given.iter().flat_map(|it| it.inputs.iter().chain(&it.outputs)));
        let constructors = types.into_iter().flat_map(|&ty| FunctionSymbol::constructors(theory, ty));
        let mut symbols = Vec::from_iter(constructors.map(symbol));
        symbols.extend(given);
        let read = indexmap::IndexSet::<Type>::from_iter(symbols.iter().flat_map(|it| it.inputs.iter().copied()));
        let widths = if symbols.iter().all(|it| it.outputs.len() == 1) { 1..=1 } else { 0..=VARIABLES };
        Alphabet { variables: read.into_iter().flat_map(|ty| [ty; VARIABLES]).collect(), symbols, widths }
    }

    /// Those with no symbol: nothing, a variable, or two.
    pub fn wirings(&self) -> Vec<Sketch> {
        let count = self.variables.len();
        let pairs = (0..count).flat_map(|a| (0..count).filter(move |&b| a != b).map(move |b| vec![a, b]));
        let all = [Vec::new()].into_iter().chain((0..count).map(|only| vec![only])).chain(pairs);
        all.map(|outputs| Sketch { steps: Vec::new(), outputs }).filter(|it| self.is_side(it)).collect()
    }

    /// Whether it has as many outputs as the side of a law.
    pub fn is_side(&self, sketch: &Sketch) -> bool {
        self.widths.contains(&sketch.outputs.len())
    }

    /// Each way to put a symbol after it, unless `room` more would then leave too many outputs.
    pub fn extensions(&self, sketch: &Sketch, room: usize) -> Vec<Sketch> {
        let results = sketch.steps.iter().flat_map(|step| &self.symbols[step.0].outputs);
        let types = Vec::from_iter(self.variables.iter().chain(results).copied());
        let is_copied = |wire: usize| wire < self.variables.len() && types[wire].is_classical();
        let is_free = |&wire: &usize| is_copied(wire) || sketch.steps.iter().all(|step| !step.1.contains(&wire));
        let free = Vec::from_iter((0..types.len()).filter(is_free));
        let shrinking = self.symbols.iter().map(|it| it.inputs.len().saturating_sub(it.outputs.len())).max();
        let mut found = Vec::new();
        for (at, symbol) in self.symbols.iter().enumerate() {
            let choices = symbol.inputs.iter().fold(vec![Vec::new()], |choices, &ty| {
                let fits = |chosen: &[usize], wire| types[wire] == ty && (is_copied(wire) || !chosen.contains(&wire));
                let longer = |chosen: &Vec<usize>| {
                    let wires = free.iter().filter(|&&wire| fits(chosen, wire));
                    Vec::from_iter(wires.map(|&wire| [&chosen[..], &[wire]].concat()))
                };
                choices.iter().flat_map(longer).collect()
            });
            for read in choices {
                let left = sketch.outputs.iter().copied().filter(|wire| !read.contains(wire));
                let outputs = Vec::from_iter(left.chain(types.len()..types.len() + symbol.outputs.len()));
                if outputs.len() <= self.widths.end() + room * shrinking.unwrap_or(0) {
                    found.push(Sketch { steps: [&sketch.steps[..], &[(at, read)]].concat(), outputs });
                }
            }
        }
        found
    }

    /// Whether its symbols are joined by wires.
    pub fn is_connected(&self, sketch: &Sketch) -> bool {
        // For each step, the first of its component; and for each result, its step.
        let (mut roots, mut makers) = (Vec::new(), Vec::<usize>::new());
        for (at, (symbol, read)) in sketch.steps.iter().enumerate() {
            roots.push(at);
            for result in read.iter().filter_map(|wire| wire.checked_sub(self.variables.len())) {
                let joined = roots[makers[result]];
                roots.iter_mut().filter(|root| **root == joined).for_each(|root| *root = at);
            }
            makers.extend(self.symbols[*symbol].outputs.iter().map(|_| at));
        }
        roots.iter().all(|&root| root == roots[0])
    }

    /// The most symbols on a path.
    pub fn depth(&self, sketch: &Sketch) -> usize {
        let (mut wires, mut deepest) = (vec![0; self.variables.len()], 0);
        for (symbol, read) in &sketch.steps {
            let depth = 1 + read.iter().map(|&wire| wires[wire]).max().unwrap_or(0);
            wires.extend(self.symbols[*symbol].outputs.iter().map(|_| depth));
            deepest = deepest.max(depth);
        }
        deepest
    }

    /// The variables that it reads or returns, in that order.
    pub fn used<'a>(&'a self, sketch: &'a Sketch) -> impl Iterator<Item = usize> + 'a {
        let wires = sketch.steps.iter().flat_map(|step| &step.1).chain(&sketch.outputs);
        wires.copied().filter(|&wire| wire < self.variables.len())
    }

    /// Its diagram on these variables, which must be all that it uses.
    pub fn diagram(&self, theory: &Theory, sketch: &Sketch, inputs: &[usize]) -> Diagram {
        let mut draft = Draft::new(Vec::from_iter(inputs.iter().map(|&at| self.variables[at])));
        let mut wires = vec![Wire(0); self.variables.len()];
        inputs.iter().zip(0..).for_each(|(&variable, at)| wires[variable] = Wire(at));
        for (symbol, read) in &sketch.steps {
            let arguments = Vec::from_iter(read.iter().map(|&wire| wires[wire]));
            wires.extend(self.symbols[*symbol].symbol.push(theory, &mut draft, arguments));
        }
        draft.finish(Vec::from_iter(sketch.outputs.iter().map(|&wire| wires[wire]))).canonical()
    }
}

impl Sketch {
    /// The same with its outputs in each order, the present one first.
    pub fn orders(&self) -> Vec<Sketch> {
        let orders = self.outputs.iter().fold(vec![Vec::new()], |orders: Vec<Vec<usize>>, &wire| {
            let at = |order: &[usize], at| [&order[..at], &[wire], &order[at..]].concat();
            orders.iter().flat_map(|order| (0..=order.len()).rev().map(|place| at(order, place))).collect()
        });
        orders.into_iter().map(|outputs| Sketch { steps: self.steps.clone(), outputs }).collect()
    }
}
