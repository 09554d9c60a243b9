//! The live variables. Changes are logged, so that an arm costs what it touches and not the size of the context.

use rustc_hash::FxHashSet;

use super::variables::Operand;
use crate::language::source::Span;
use crate::readers::syntax::Symbol;

/// What is known of one name.
#[derive(Clone, Copy, Default)]
pub(super) enum State {
    #[default]
    Unbound,
    Live(Operand, Span),
    /// Consumed at this place.
    Gone(Span),
}

impl State {
    pub fn live(self) -> Option<(Operand, Span)> {
        match self {
            State::Live(operand, bound) => Some((operand, bound)),
            _ => None,
        }
    }
}

pub(super) struct Context {
    /// By symbol: its state, and the last rewind that met it.
    states: Vec<(State, u32)>,
    /// The states that were overwritten.
    log: Vec<(Symbol, State)>,
    /// The last mark at which each symbol was logged. One entry since a mark is enough to return to it.
    logged: Vec<u32>,
    epoch: u32,
}

/// A point that the context can return to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Context {
    pub fn new(symbols: usize) -> Context {
        Context { states: vec![Default::default(); symbols], log: Vec::new(), logged: vec![0; symbols], epoch: 1 }
    }

    pub fn get(&self, name: Symbol) -> State {
        self.states[name.index()].0
    }

    pub fn set(&mut self, name: Symbol, state: State) {
        let old = std::mem::replace(&mut self.states[name.index()].0, state);
        if std::mem::replace(&mut self.logged[name.index()], self.epoch) != self.epoch {
            self.log.push((name, old));
        }
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        Mark(self.log.len())
    }

    /// Returns to `mark`, and gives the state in which each name changed since then had ended.
    pub fn rewind(&mut self, mark: Mark) -> Vec<(Symbol, State)> {
        self.epoch += 1;
        let mut ended = Vec::with_capacity(self.log.len() - mark.0);
        for (name, old) in self.log.drain(mark.0..).rev() {
            let (state, met) = std::mem::replace(&mut self.states[name.index()], (old, self.epoch));
            if met != self.epoch {
                ended.push((name, state));
            }
        }
        ended.reverse();
        ended
    }

    /// Each name that has been set since `mark`, with the state that it had there.
    pub fn changed_since(&self, mark: Mark) -> Vec<(Symbol, State)> {
        let mut seen = FxHashSet::default();
        self.log[mark.0..].iter().copied().filter(|entry| seen.insert(entry.0)).collect()
    }

    /// The names that are live. This is slow, and only for messages.
    pub fn live(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.log.iter().map(|entry| entry.0).filter(|&name| self.get(name).live().is_some())
    }
}
