//! Between diagrams and terms.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::term::{Alphabet, LONGEST, SORTS, Sort, Symbol, Term, Token, VARIABLES, apply, arguments};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Equation, Gen, Theory, Wire};

/// Whether each output of both sides is a term, so that nothing but the outputs tells the sides apart.
pub fn is_between_terms(theory: &Theory, equation: &Equation) -> bool {
    let is_function = |generator: Gen| theory.is_pure(generator) && theory.is_affine(generator);
    equation.inputs().len() <= VARIABLES.into()
        && equation.0.iter().flat_map(|side| side.nodes()).all(|node| is_function(node.generator))
}

/// The sorts and the functions that have been met. Each output of a generator is a function.
#[derive(Default)]
pub struct Lexicon {
    sorts: IndexSet<Type, FxBuildHasher>,
    symbols: FxHashMap<(Gen, usize), Symbol>,
    functions: FxHashMap<Symbol, (Gen, usize)>,
    /// For some sorts, a function with no arguments.
    constants: FxHashMap<Sort, Symbol>,
}

/// Some terms as a diagram in which nothing is shared but the inputs.
pub struct Trees {
    pub diagram: Diagram,
    /// For each term, the wire of each of its positions.
    pub wires: Vec<Vec<Wire>>,
}

impl Lexicon {
    /// The function for the first result of an op, if it has been met.
    pub fn known_symbol(&self, op: Gen) -> Option<Symbol> {
        self.symbols.get(&(op, 0)).copied()
    }

    pub fn sort(&mut self, ty: Type) -> Option<Sort> {
        Some(self.sorts.insert_full(ty).0).filter(|&at| at < SORTS).map(|at| Sort(at as u8))
    }

    pub fn known_sort(&self, ty: Type) -> Option<Sort> {
        self.sorts.get_index_of(&ty).map(|at| Sort(at as u8))
    }

    pub fn ty(&self, sort: Sort) -> Type {
        self.sorts[usize::from(sort.0)]
    }

    /// The generator and the output that a symbol is, unless it stands for an input.
    pub fn function(&self, symbol: Symbol) -> Option<(Gen, usize)> {
        self.functions.get(&symbol).copied()
    }

    pub fn constant(&self, sort: Sort) -> Option<Symbol> {
        self.constants.get(&sort).copied()
    }

    /// The term of each output, given a symbol for each input. None if one is too long.
    pub fn terms(
        &mut self,
        alphabet: &mut Alphabet,
        theory: &Theory,
        diagram: &Diagram,
        inputs: &[Symbol],
    ) -> Option<Vec<Term>> {
        let mut terms = Vec::from_iter(inputs.iter().map(|&symbol| vec![Token { symbol, length: 1 }]));
        for node in diagram.nodes() {
            if node.inputs.iter().map(|wire| terms[wire.index()].len()).sum::<usize>() >= LONGEST / 2 {
                return None;
            }
            for (port, &ty) in theory.outputs(node.generator).iter().enumerate() {
                let symbol = self.symbol(alphabet, (node.generator, port), ty, node.inputs.len())?;
                let mut term = Term::new();
                apply(&mut term, symbol, |into| node.inputs.iter().for_each(|wire| into.extend(&terms[wire.index()])));
                terms.push(term);
            }
        }
        Some(diagram.outputs().iter().map(|wire| terms[wire.index()].clone()).collect())
    }

    fn symbol(&mut self, alphabet: &mut Alphabet, function: (Gen, usize), ty: Type, arity: usize) -> Option<Symbol> {
        if let Some(&known) = self.symbols.get(&function) {
            return Some(known);
        }
        let sort = self.sort(ty)?;
        let symbol = alphabet.add(sort, arity)?;
        self.symbols.insert(function, symbol);
        self.functions.insert(symbol, function);
        if arity == 0 {
            self.constants.entry(sort).or_insert(symbol);
        }
        Some(symbol)
    }

    /// Terms in which each variable is the input of its number, and every other symbol is a function.
    pub fn trees(&self, theory: &Theory, inputs: &[Type], terms: &[Term]) -> Trees {
        let mut draft = Draft::new(inputs.to_vec());
        let plant = |term: &Term| {
            let mut wires = Vec::with_capacity(term.len());
            self.tree(theory, term, &mut draft, &mut wires);
            wires
        };
        let wires: Vec<Vec<Wire>> = terms.iter().map(plant).collect();
        Trees { diagram: draft.finish(wires.iter().map(|wires| wires[0]).collect()), wires }
    }

    fn tree(&self, theory: &Theory, term: &[Token], draft: &mut Draft, wires: &mut Vec<Wire>) -> Wire {
        let at = wires.len();
        wires.push(Wire(term[0].symbol.number().unwrap_or(0) as u32));
        if let Some((generator, port)) = self.function(term[0].symbol) {
            let inputs = Vec::from_iter(arguments(term).map(|part| self.tree(theory, part, draft, wires)));
            wires[at] = draft.push(generator, inputs, theory.outputs(generator).len()).at(port);
        }
        wires[at]
    }
}
