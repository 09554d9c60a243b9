//! A model whose rows are made up when they are first asked for.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::language::core::{OpId, Program, Value};
use crate::semantics::model::{Mixture, Model, Semiring, Tables};

/// The ops of a program, by name.
pub(super) type OpIds<'p> = FxHashMap<&'p str, OpId>;

pub(super) fn op_ids(program: &Program) -> OpIds<'_> {
    program.ops.iter().zip(0..).map(|(op, id)| (&*op.name, OpId(id))).collect()
}

/// Answers from its tables, and where they have no row, from `invent`. It records what `invent` said.
pub(super) struct Lazy<'a, Invent> {
    ops: &'a OpIds<'a>,
    state: RefCell<(Tables, Invent)>,
}

impl<'a, Invent: FnMut(OpId, &Value) -> Option<Mixture>> Lazy<'a, Invent> {
    pub fn new(ops: &'a OpIds<'a>, tables: Tables, invent: Invent) -> Self {
        Lazy { ops, state: RefCell::new((tables, invent)) }
    }

    pub fn into_tables(self) -> Tables {
        self.state.into_inner().0
    }
}

impl<Invent: FnMut(OpId, &Value) -> Option<Mixture>> Model for Lazy<'_, Invent> {
    fn size(&self, atom: &str) -> u32 {
        self.state.borrow().0.size(atom)
    }

    fn semiring(&self) -> Semiring {
        self.state.borrow().0.semiring
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        let (tables, invent) = &mut *self.state.borrow_mut();
        if let Some(answer) = tables.tables.get(op).and_then(|table| table.rows.get(input)) {
            return Some(answer.clone());
        }
        let answer = invent(*self.ops.get(op)?, input)?;
        tables.tables.entry(op.into()).or_default().rows.insert(input.clone(), answer.clone());
        Some(answer)
    }
}
