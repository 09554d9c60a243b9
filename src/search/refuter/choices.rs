//! A model under construction, for the [search](super::search) to backtrack over.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lazy::OpIds;
use crate::language::core::{Name, OpId, Program, Value};
use crate::semantics::model::quantum::{self, Sizes};
use crate::semantics::model::values::{Least, up_to_depth};
use crate::semantics::model::{Mixture, Model, Tables, Weight};

/// The most inputs of an axiom, or answers of an op.
pub(super) const VALUES: usize = 1 << 12;

/// A model whose rows are chosen as they are asked for, and can be taken back.
pub(super) struct Choices<'a> {
    pub program: &'a Program,
    pub ops: &'a OpIds<'a>,
    pub carriers: Tables,
    pub random: bool,
    /// Ops that are `⊥` everywhere.
    pub bottom: FxHashSet<OpId>,
    /// Unless 0, this picks the answer that each row is given first.
    pub seed: u64,
    /// The atoms whose size has been asked for.
    pub sized: RefCell<FxHashSet<Name>>,
    pub state: RefCell<State>,
}

#[derive(Default)]
pub(super) struct State {
    /// The answers that a row of each op can have.
    options: FxHashMap<OpId, Vec<Mixture>>,
    /// In the order in which they were chosen.
    pub rows: IndexMap<(OpId, Value), Row, FxBuildHasher>,
    /// The constraint being evaluated, and the rows that it has read.
    pub constraint: usize,
    pub read: BTreeSet<usize>,
}

pub(super) struct Row {
    option: usize,
    /// The constraint that first asked for it.
    constraint: usize,
    /// The earlier rows that had a part in ruling out its earlier options.
    conflicts: BTreeSet<usize>,
}

impl State {
    /// Changes the latest row to blame for a failure, and returns the constraint to go on from.
    pub fn jump_back(&mut self) -> Option<usize> {
        let mut blamed = std::mem::take(&mut self.read);
        loop {
            self.rows.truncate(blamed.pop_last()? + 1);
            let ((op, _), row) = self.rows.last_mut()?;
            row.conflicts.append(&mut blamed);
            row.option += 1;
            if row.option < self.options.get(op)?.len() {
                return Some(row.constraint);
            }
            blamed = std::mem::take(&mut row.conflicts);
        }
    }
}

impl<'a> Choices<'a> {
    pub fn new(program: &'a Program, ops: &'a OpIds<'a>, carriers: Tables) -> Self {
        let (bottom, sized, state) = Default::default();
        Choices { program, ops, carriers, random: false, bottom, seed: 0, sized, state }
    }

    /// The answer that a row gives at its `option`th try. The seed leaves `⊥`, which fits most axioms, for last.
    fn answer(&self, options: &[Mixture], row: (OpId, &Value), option: usize) -> Option<Mixture> {
        let values = options.iter().take_while(|answer| !answer.is_empty()).count();
        let turned = self.seed != 0 && option < values;
        let first = || (FxBuildHasher.hash_one((self.seed, row)) >> 32) as usize;
        options.get(if turned { (first() + option) % values } else { option }).cloned()
    }

    pub fn sizes(&self) -> Sizes<'_> {
        Sizes { model: self, qubit: self.program.qubit.zip(Some(quantum::SPANNING)) }
    }

    fn options(&self, id: OpId) -> Vec<Mixture> {
        let op = &self.program[id];
        let values = (1..=3).rev().find_map(|depth| up_to_depth(op.target, depth, &self.sizes(), VALUES));
        let values = values.unwrap_or_else(|| Least::default().of(op.target).into_iter().collect());
        let mut options: Vec<Mixture> = values.iter().map(|value| vec![(value.clone(), Weight::ONE)]).collect();
        if !op.is_total() || options.is_empty() {
            options.push(Vec::new());
        }
        let halves = values
            .iter()
            .take(if self.random && !op.is_pure() { 16 } else { 0 })
            .map(|value| (value.clone(), Weight::HALF));
        for (at, half) in halves.clone().enumerate() {
            options.extend(halves.clone().take(at).map(|other| vec![other, half.clone()]));
            options.extend((!op.is_total()).then(|| vec![half]));
        }
        options
    }

    pub fn tables(&self) -> Tables {
        let (mut tables, state) = (self.carriers.clone(), self.state.borrow());
        for ((op, input), row) in &state.rows {
            let table = tables.tables.entry(self.program[*op].name.clone()).or_default();
            table
                .rows
                .insert(input.clone(), self.answer(&state.options[op], (*op, input), row.option).unwrap_or_default());
        }
        tables
    }
}

impl Model for Choices<'_> {
    fn size(&self, atom: &str) -> u32 {
        if self.seed != 0 {
            self.sized.borrow_mut().insert(atom.into());
        }
        self.carriers.size(atom)
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        let (op, state) = (*self.ops.get(op)?, &mut *self.state.borrow_mut());
        if self.bottom.contains(&op) {
            return Some(Vec::new());
        }
        let (entry, constraint) = (state.rows.entry((op, input.clone())), state.constraint);
        state.read.insert(entry.index());
        let row = entry.or_insert(Row { option: 0, constraint, conflicts: BTreeSet::new() });
        self.answer(state.options.entry(op).or_insert_with(|| self.options(op)), (op, input), row.option)
    }
}
