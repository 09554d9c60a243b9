//! What the two forms of a sum share: sets of variables, each with an angle.

use std::cell::Cell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::budget::{Budget, Exhausted, Meter};
use crate::semantics::model::phase::Phase;

pub type Var = u32;

/// A sorted set of variables.
pub type Vars = SmallVec<[Var; 6]>;

/// Why a sum was not worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the sides are not both circuits of gates on qubits and bits")]
    NoCircuit,
    #[error("a step does not apply to its sum over paths")]
    Inapplicable,
    #[error("the steps leave variables in a sum over paths")]
    Unfinished,
    #[error("the sums over paths do not show the sides equal")]
    Unequal,
    #[error("the search ran out of fuel")]
    Fuel,
    #[error(transparent)]
    Budget(#[from] Exhausted),
}

/// How much work is left, in steps of some nanoseconds.
pub struct Fuel {
    pub left: Cell<u64>,
    meter: Meter,
}

impl Fuel {
    pub fn new(amount: u64, budget: &Budget) -> Fuel {
        Fuel { left: Cell::new(amount), meter: Meter::new(budget) }
    }

    pub fn spend(&self, work: usize) -> Result<(), Refusal> {
        let left = self.left.get().checked_sub(work as u64);
        self.left.set(left.unwrap_or(0));
        left.ok_or(Refusal::Fuel)?;
        self.watch(work)
    }

    /// Keeps to the budget during work that has been paid for.
    pub fn watch(&self, work: usize) -> Result<(), Refusal> {
        Ok(self.meter.spend(work)?)
    }
}

/// The members of just one of two sorted sets.
pub fn either<Set: Default + Extend<Var>>(mut a: &[Var], mut b: &[Var]) -> Set {
    let mut set = Set::default();
    while let ([x, rest_a @ ..], [y, rest_b @ ..]) = (a, b) {
        set.extend((x != y).then_some(*x.min(y)));
        a = if x <= y { rest_a } else { a };
        b = if y <= x { rest_b } else { b };
    }
    set.extend(a.iter().chain(b).copied());
    set
}

/// Adds a member to a sorted set, or removes it if it is there.
pub fn toggle(set: &mut Vec<u32>, member: u32) {
    match set.binary_search(&member) {
        Ok(at) => _ = set.remove(at),
        Err(at) => set.insert(at, member),
    }
}

/// The factor `√2^roots exp(i phase)` in front of a sum, or else 0.
#[derive(Clone, Debug, Default)]
pub struct Coefficient {
    pub roots: i64,
    pub phase: Phase,
    pub is_zero: bool,
}

impl Coefficient {
    pub fn turn(&mut self, phase: &Phase) {
        self.phase = self.phase.plus(phase);
    }

    /// Sums `i^(quarters·v) (-1)^(v·f)` over `v`, for odd `quarters`. That is `√2 exp(±iπ/4) exp(∓iπ/2·f)`, so the angle
    /// that is returned is to be added for `f`.
    pub fn gauss(&mut self, quarters: u8) -> Phase {
        self.roots += 1;
        self.turn(&Phase::eighths(if quarters == 1 { 1 } else { 7 }));
        Phase::eighths(if quarters == 1 { 6 } else { 2 })
    }
}

/// Non-empty sets of variables, each with an angle that is not 0, and for each variable the sets that have it.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    slots: Vec<(Vars, Phase)>,
    free: Vec<u32>,
    index: HashTable<u32>,
    uses: Vec<Vec<u32>>,
    /// The variables of the terms that have gone or changed. Only the search reads it.
    pub touched: Vec<Var>,
}

fn hash(vars: &[Var]) -> u64 {
    FxBuildHasher.hash_one(vars)
}

impl Terms {
    pub fn add_variable(&mut self) {
        self.uses.push(Vec::new());
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Vars, Phase)> {
        self.slots.iter().filter(|slot| !slot.0.is_empty())
    }

    pub fn with(&self, variable: Var) -> impl ExactSizeIterator<Item = &(Vars, Phase)> + Clone {
        self.uses[variable as usize].iter().map(|&slot| &self.slots[slot as usize])
    }

    fn find(&self, vars: &[Var]) -> Option<u32> {
        self.index.find(hash(vars), |&slot| *self.slots[slot as usize].0 == *vars).copied()
    }

    pub fn has(&self, vars: &[Var]) -> bool {
        self.find(vars).is_some()
    }

    /// Adds an angle to the term of these variables. If `keeps` rejects the total, the term goes and that is returned.
    pub fn add(&mut self, vars: &[Var], phase: Phase, keeps: impl Fn(&Phase) -> bool) -> Option<Phase> {
        if let Some(slot) = self.find(vars) {
            let total = &mut self.slots[slot as usize].1;
            *total = total.plus(&phase);
            self.touched.extend_from_slice(vars);
            return (!keeps(total)).then(|| self.remove(slot).1);
        } else if !keeps(&phase) {
            return Some(phase);
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Default::default());
            self.slots.len() as u32 - 1
        });
        vars.iter().for_each(|&variable| toggle(&mut self.uses[variable as usize], slot));
        self.slots[slot as usize] = (vars.into(), phase);
        self.index.insert_unique(hash(vars), slot, |&slot| hash(&self.slots[slot as usize].0));
        None
    }

    fn remove(&mut self, slot: u32) -> (Vars, Phase) {
        let term = std::mem::take(&mut self.slots[slot as usize]);
        if let Ok(entry) = self.index.find_entry(hash(&term.0), |&other| other == slot) {
            entry.remove();
        }
        term.0.iter().for_each(|&variable| toggle(&mut self.uses[variable as usize], slot));
        self.touched.extend_from_slice(&term.0);
        self.free.push(slot);
        term
    }

    /// Removes the terms that have a variable, and returns them without it.
    pub fn take(&mut self, variable: Var) -> Vec<(Vars, Phase)> {
        let slots = self.uses[variable as usize].clone().into_iter().rev();
        let mut taken: Vec<_> = slots.map(|slot| self.remove(slot)).collect();
        taken.iter_mut().for_each(|term| term.0.retain(|other| *other != variable));
        taken
    }
}
