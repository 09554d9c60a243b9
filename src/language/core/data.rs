//! `data` declarations. They add nothing to the core, and are kept only so that values can be read and printed by name.

use rustc_hash::FxHashMap;

use super::{Alias, Items, Name, Type, TypeKind, Value, ValueKind};

/// A right-nested sum of tensors, under `mu` if it is recursive, with a name for each summand.
#[derive(Clone, Debug)]
pub struct DataType {
    pub alias: Alias,
    pub is_recursive: bool,
    pub constructors: Vec<DataConstructor>,
}

#[derive(Clone, Debug)]
pub struct DataConstructor {
    pub name: Name,
    /// As they are [written](Notation).
    pub fields: Vec<Type>,
}

/// How the values of a program are spelt.
///
/// Types are structural, so `data Turn = Left | Right` is `bit`. A *written* type keeps them apart for printing: in it, each
/// `data` type is an atom of its name. Where no written type is at hand, the spelling is guessed from the structure.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    data: Vec<DataType>,
    types: FxHashMap<Name, usize>,
    constructors: FxHashMap<Name, (usize, usize)>,
    /// The written source and target of each op.
    pub ops: FxHashMap<Name, [Type; 2]>,
    /// Each alias and `data` type, as it is written.
    pub aliases: Items<Alias>,
    /// Whether the files use `bit`, `Nat` and `List`. If so, no constructor's name is guessed for that type.
    pub uses_built_in: [bool; 3],
}

impl Notation {
    pub fn declare(&mut self, data: DataType) {
        let id = self.data.len();
        self.types.insert(data.alias.name.clone(), id);
        self.constructors.extend(data.constructors.iter().enumerate().map(|(at, it)| (it.name.clone(), (id, at))));
        self.data.push(data);
    }

    pub fn data(&self) -> &[DataType] {
        &self.data
    }

    pub fn has_data(&self, name: &str) -> bool {
        self.types.contains_key(name)
    }

    /// The type that has a constructor of this name, and its position there.
    pub fn constructor(&self, name: &str) -> Option<(&DataType, usize)> {
        self.constructors.get(name).map(|&(data, at)| (&self.data[data], at))
    }

    /// The `data` type, with its arguments, by whose constructors the values of a type are spelt. It may be written.
    pub fn of(&self, ty: Type) -> Option<(&DataType, Vec<Type>)> {
        if self.data.is_empty() {
            return None;
        }
        if let TypeKind::Atom(name, _) | TypeKind::Applied(name, ..) = ty.kind() {
            return Some((&self.data[*self.types.get(name)?], ty.arguments()));
        }
        let is_built_in = [ty == Type::bit(), ty == Type::nat(), ty.list_element().is_some()];
        if is_built_in.iter().zip(self.uses_built_in).any(|(&is, is_used)| is && is_used) {
            return None;
        }
        // A lone constructor leaves no trace in the structure.
        let candidates = self.data.iter().filter(|data| data.is_recursive || data.constructors.len() > 1);
        let mut fits = Vec::from_iter(candidates.filter_map(|data| Some((data, data.alias.arguments(ty)?))));
        let left_open = |fit: &(_, Vec<Type>)| fit.1.iter().map(|argument| argument.size()).sum::<usize>();
        fits.sort_by_key(left_open);
        // Another type's names would mislead more than none.
        (fits.len() < 2 || left_open(&fits[0]) < left_open(&fits[1])).then(|| fits.into_iter().next())?
    }

    /// Whether a sum is what is left of a `data` type once some of its constructors are ruled out.
    pub fn is_remainder(&self, sum: Type) -> bool {
        self.data.iter().any(|DataType { alias, constructors, .. }| {
            let rests = std::iter::successors(alias.ty.unfolded().or(Some(alias.ty)), |rest| Some(rest.summands()?[1]));
            rests.take(constructors.len() - 1).skip(1).any(|ty| Alias { ty, ..alias.clone() }.arguments(sum).is_some())
        })
    }

    /// The source and the target of an op, written if they are known.
    pub fn ends(&self, op: &super::Op) -> [Type; 2] {
        self.ops.get(&op.name).copied().unwrap_or([op.source, op.target])
    }
}

impl DataType {
    /// The injections that lead from the sum to a constructor's fields: `true` is `right`.
    pub fn path(&self, constructor: usize) -> impl DoubleEndedIterator<Item = bool> + use<> {
        let is_last = constructor + 1 == self.constructors.len();
        std::iter::repeat_n(true, constructor).chain((!is_last).then_some(false))
    }

    /// The constructor of a value, and the tuple of its fields.
    pub fn take_apart<'v>(&self, value: &'v Value) -> Option<(&DataConstructor, &'v Value)> {
        let mut rest = match value.kind() {
            ValueKind::Fold(layer) if self.is_recursive => layer,
            _ => value,
        };
        let (last, others) = self.constructors.split_last()?;
        for constructor in others {
            match rest.kind() {
                ValueKind::Left(fields) => return Some((constructor, fields)),
                ValueKind::Right(inner) => rest = inner,
                _ => return None,
            }
        }
        Some((last, rest))
    }
}
