//! Finite models, given by tables.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::values::{all, atom_name};
use super::{Mixture, Model, Semiring, Weight, quantum};
use crate::language::core::{Name, Op, Program, QUOTE, Room, Type, Value};

/// The elements of an atom.
#[derive(Clone, Debug)]
pub enum Carrier {
    /// This many, named after the atom: `s0`, `s1` and so on for `S`.
    Numbered(u32),
    Named(IndexSet<Name, FxBuildHasher>),
}

/// The carriers of atoms, by name.
pub type Carriers = IndexMap<Name, Carrier, FxBuildHasher>;

/// What an op does.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub rows: IndexMap<Value, Mixture, FxBuildHasher>,
    /// The answer to every other input.
    pub default: Mixture,
}

impl Table {
    /// Whether no input has two results.
    pub fn is_deterministic(&self) -> bool {
        self.rows.values().chain([&self.default]).all(|answer| answer.iter().all(|term| term.0 == answer[0].0))
    }

    /// Whether the op is `⊥`.
    pub fn is_bottom(&self) -> bool {
        self.default.is_empty() && self.rows.values().all(Vec::is_empty)
    }
}

/// A model with finite carriers. Over probabilities, it is a model of pointed domains if every weight is 1.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub semiring: Semiring,
    pub carriers: Carriers,
    /// The size of every atom that is not listed, if it is not 1.
    pub unlisted: Option<u32>,
    pub tables: IndexMap<Name, Table, FxBuildHasher>,
}

impl Tables {
    /// The model in which no op is interpreted but, under `import quantum`, the gates.
    pub fn empty(qubit: Option<Type>) -> Tables {
        let states = |name: &str| (name.into(), Carrier::Named(quantum::STATES.into_iter().map(Name::from).collect()));
        Tables { carriers: qubit.and_then(atom_name).map(states).into_iter().collect(), ..Tables::default() }
    }

    /// The model in which no value can be written with an element of an atom.
    pub fn without_elements() -> Tables {
        Tables { unlisted: Some(0), ..Tables::default() }
    }

    /// The atoms that are listed with no element.
    pub fn empty_atoms(&self) -> impl Iterator<Item = &Name> {
        self.carriers.keys().filter(|atom| self.size(atom) == 0)
    }

    /// The name of an element.
    pub fn name(&self, atom: Type, element: u32) -> String {
        let atom = atom_name(atom).unwrap_or_default();
        match self.carriers.get(atom) {
            Some(Carrier::Named(names)) if (element as usize) < names.len() => names[element as usize].to_string(),
            // What is left is a qubit of a joint state.
            Some(Carrier::Named(names)) => format!("#{}", element as usize - names.len() + 1),
            _ => {
                // The name of a hidden atom has a dot in it, that of a sized Chyp wire a caret, and a quoted one anything.
                let is_odd =
                    |letter: char| ".^".contains(letter) || (atom.contains(QUOTE) && !letter.is_alphanumeric());
                let stem = atom.to_lowercase().replace(is_odd, "_");
                if atom.ends_with(char::is_numeric) { format!("{stem}_{element}") } else { format!("{stem}{element}") }
            }
        }
    }

    /// The element of this name.
    pub fn element(&self, atom: Type, name: &str) -> Option<u32> {
        let atom_name = atom_name(atom)?;
        match self.carriers.get(atom_name) {
            Some(Carrier::Named(names)) => names.get_index_of(name).map(|at| at as u32),
            _ => (0..self.size(atom_name)).find(|&element| self.name(atom, element) == name),
        }
    }

    /// The largest of the atoms that have an element of this name.
    pub fn atom_with(&self, program: &Program, element: &str) -> Option<Type> {
        let atoms = self.carriers.keys().chain(&program.atoms).rev();
        let atoms = atoms.filter(|atom| self.element(Type::atom(atom), element).is_some());
        atoms.max_by_key(|atom| self.size(atom)).map(|atom| program.atom(atom))
    }

    /// A value as people write it.
    pub fn show(&self, program: &Program, value: &Value, ty: Type) -> String {
        self.show_in(program, &mut { Room::AMPLE }, value, ty)
    }

    /// The same, cut short once `room` is used up.
    pub fn show_in(&self, program: &Program, room: &mut Room, value: &Value, ty: Type) -> String {
        value.show_in(&program.notation, room, ty, &|atom, element| self.name(atom, element))
    }

    /// Whether the op's weights add up to 1 on every input. Under `import quantum`, a table is only asked about
    /// measured qubits.
    pub fn is_total(&self, op: &Op, qubit: Option<Type>) -> bool {
        let whole = |answer: &Mixture| self.semiring.reduced(answer.iter().map(|term| &term.1).sum()) == Weight::ONE;
        let Some(table) = self.tables.get(&op.name) else { return false };
        if whole(&table.default) {
            return table.rows.values().all(whole);
        }
        let inputs = all(op.source, &quantum::Sizes { model: self, qubit: qubit.zip(Some(2)) }, table.rows.len() + 64);
        inputs.is_some_and(|inputs| inputs.iter().all(|input| table.rows.get(input).is_some_and(whole)))
    }
}

impl Model for Tables {
    fn size(&self, atom: &str) -> u32 {
        match self.carriers.get(atom) {
            Some(Carrier::Numbered(size)) => *size,
            Some(Carrier::Named(names)) => names.len() as u32,
            None => self.unlisted.unwrap_or(1),
        }
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        self.tables.get(op).map(|table| table.rows.get(input).unwrap_or(&table.default).clone())
    }

    fn semiring(&self) -> Semiring {
        self.semiring
    }
}
