//! What each name means at some point of a file.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{GateDefinition, Ident, Subroutine};
use super::gates::Standard;
use super::value::Value;
use super::{Read, error};
use crate::language::source::Source;
use crate::readers::syntax::{Symbol, Symbols};

#[derive(Clone)]
pub enum Callable {
    Standard(Standard),
    /// With the least number of gates that it stands for.
    Gate(Rc<GateDefinition>, usize, Origin),
    Opaque(Rc<GateDefinition>, u32),
    Subroutine(Rc<Subroutine>, Origin),
}

/// Where a definition stands. Its body sees only what was declared before it, so none is recursive.
#[derive(Clone)]
pub struct Origin {
    pub source: Source,
    declarations: usize,
}

#[derive(Clone)]
pub struct Variable {
    pub value: Value,
    /// Its bits may be assigned to.
    pub is_writable: bool,
}

/// The blocks that are open in one body, outermost first, and how many global declarations the body sees.
pub struct Frame(Vec<FxHashMap<Symbol, Variable>>, Option<usize>);

#[derive(Default)]
pub struct Names {
    pub symbols: Symbols,
    /// Each with the number of declarations before it.
    globals: FxHashMap<Symbol, (usize, Variable)>,
    callables: FxHashMap<Symbol, (usize, Callable)>,
    standard: FxHashMap<Symbol, Standard>,
    blocks: Vec<FxHashMap<Symbol, Variable>>,
    horizon: Option<usize>,
}

impl Names {
    pub fn new() -> Names {
        let mut names = Names::default();
        let entry = |name| Some((names.symbols.intern(name), Standard::named(name)?));
        names.standard = Standard::names().filter_map(entry).collect();
        names
    }

    pub fn spell(&self, name: Ident) -> &str {
        &self.symbols[name.symbol]
    }

    pub fn is_global(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn is_in_definition(&self) -> bool {
        self.horizon.is_some()
    }

    pub fn open(&mut self) {
        self.blocks.push(FxHashMap::default());
    }

    pub fn close(&mut self) {
        self.blocks.pop();
    }

    pub fn origin(&self, source: &Source) -> Origin {
        Origin { source: source.clone(), declarations: self.globals.len() + self.callables.len() }
    }

    /// Goes into the body of a definition, and gives what is needed to [leave](Names::leave) it.
    pub fn enter(&mut self, origin: &Origin) -> Frame {
        Frame(
            std::mem::replace(&mut self.blocks, vec![FxHashMap::default()]),
            self.horizon.replace(origin.declarations),
        )
    }

    pub fn leave(&mut self, Frame(blocks, horizon): Frame) {
        (self.blocks, self.horizon) = (blocks, horizon);
    }

    fn once(&self, is_new: bool, name: Ident) -> Read<()> {
        if is_new { Ok(()) } else { Err(error(format!("`{}` is declared twice", self.spell(name)), name.span)) }
    }

    pub fn bind(&mut self, name: Ident, value: Value, is_writable: bool) -> Read<()> {
        let (variable, before) = (Variable { value, is_writable }, self.globals.len() + self.callables.len());
        let is_new = match self.blocks.last_mut() {
            Some(block) => block.insert(name.symbol, variable).is_none(),
            None => self.globals.insert(name.symbol, (before, variable)).is_none(),
        };
        self.once(is_new, name)
    }

    pub fn is_local(&self, name: Ident) -> bool {
        self.blocks.iter().any(|block| block.contains_key(&name.symbol))
    }

    /// Gives a global variable another value. It is no constant, so no definition sees it from then on.
    pub fn reassign(&mut self, name: Ident, value: Value) {
        self.globals.insert(name.symbol, (usize::MAX, Variable { value, is_writable: false }));
    }

    /// A file's own gate hides a standard one.
    pub fn define(&mut self, name: Ident, callable: Callable) -> Read<()> {
        let before = self.globals.len() + self.callables.len();
        let is_new = self.callables.insert(name.symbol, (before, callable)).is_none();
        self.once(is_new, name)
    }

    fn visible<'a, T>(&self, entry: Option<&'a (usize, T)>) -> Option<&'a T> {
        entry.filter(|entry| self.horizon.is_none_or(|horizon| entry.0 < horizon)).map(|entry| &entry.1)
    }

    /// Of the global variables, a definition sees only the constants.
    pub fn variable(&self, name: Ident) -> Option<&Variable> {
        let is_constant =
            |it: &&Variable| !it.is_writable && matches!(it.value, Value::Int(..) | Value::Real(_) | Value::Bits(_));
        let global =
            || self.visible(self.globals.get(&name.symbol)).filter(|it| self.horizon.is_none() || is_constant(it));
        self.blocks.iter().rev().find_map(|block| block.get(&name.symbol)).or_else(global)
    }

    pub fn no_variable(&self, name: Ident) -> crate::language::source::Diagnostic {
        let spelling = self.spell(name);
        let missing = error(format!("`{spelling}` is not declared here"), name.span);
        if self.globals.contains_key(&name.symbol) {
            return missing.help("a `gate` or a `def` sees only its parameters and the constants before it");
        }
        let known = self.blocks.iter().flat_map(|block| block.keys()).chain(self.globals.keys());
        missing.suggesting(spelling, known.map(|&known| &*self.symbols[known]))
    }

    pub fn callable(&self, name: Ident) -> Read<Callable> {
        let own = self.visible(self.callables.get(&name.symbol)).cloned();
        own.or_else(|| self.standard.get(&name.symbol).copied().map(Callable::Standard)).ok_or_else(|| {
            let known = self.callables.keys().chain(self.standard.keys()).map(|&known| &*self.symbols[known]);
            error(format!("there is no gate or subroutine `{}` here", self.spell(name)), name.span)
                .help("it must be defined before it is used, so it cannot call itself")
                .suggesting(self.spell(name), known)
        })
    }
}
