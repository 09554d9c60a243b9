//! Values as people write them.

use rustc_hash::FxHashMap;

use super::{Notation, Type, TypeKind, Value, ValueKind};

/// The bytes that some values may still take together. Sharing lets a small value have an astronomical text.
#[derive(Debug)]
pub struct Room(usize);

impl Room {
    /// For a result, which is cut short only where it is of no use to anyone.
    pub const AMPLE: Room = Room(64 << 20);
    /// For a message, which shows only how each value begins.
    pub const BRIEF: Room = Room(1 << 20);
    /// What a value may take even when the room is used up.
    const LEAST: usize = 1 << 10;
}

/// The lengths of some numerals, by address. Those of a list often share their tails, which are then counted once.
#[derive(Default)]
struct Numerals(FxHashMap<*const ValueKind, usize>);

impl Numerals {
    const STRIDE: usize = 32;

    fn count(&mut self, numeral: &Value) -> usize {
        let tails = || std::iter::successors(Some(numeral), |n| n.successor_of()).map(|n| std::ptr::from_ref(n.kind()));
        let known = tails().enumerate().find_map(|(steps, tail)| Some((steps, *self.0.get(&tail)?)));
        let (steps, base) = known.unwrap_or_else(|| (tails().count() - 1, 0));
        let passed = tails().zip((base + 1..=base + steps).rev());
        self.0.extend(passed.filter(|(_, number)| number % Numerals::STRIDE == 0));
        base + steps
    }
}

enum Piece<'a> {
    Text(&'static str),
    Value(&'a Value, Type),
    /// The fields of a constructor that are still to be written, last first.
    Fields(&'a Value, Vec<Type>),
    /// What follows the first component of a tuple.
    TupleRest(&'a Value, Type),
    /// What is left of a list of this element type, after the given separator.
    ListRest(&'a Value, Type, &'static str),
}

impl Value {
    /// The value at its type: `3`, `[tt, ff]`, `(*, left 0)`, `Push(1)`. `atom` names an atomic type's element by its position.
    pub(crate) fn show(&self, notation: &Notation, ty: Type, atom: &dyn Fn(Type, u32) -> String) -> String {
        self.show_in(notation, &mut { Room::AMPLE }, ty, atom)
    }

    /// The same, cut short once `room` is used up.
    pub(crate) fn show_in(
        &self,
        notation: &Notation,
        room: &mut Room,
        ty: Type,
        atom: &dyn Fn(Type, u32) -> String,
    ) -> String {
        let (mut text, mut pending, nat) = (String::new(), vec![Piece::Value(self, ty)], Type::nat());
        let mut numerals = Numerals::default();
        while let Some(piece) = pending.pop() {
            if text.len() > room.0.max(Room::LEAST) {
                text += " …";
                break;
            }
            match piece {
                Piece::Text(literal) => text.push_str(literal),
                Piece::TupleRest(value, ty) => {
                    text.push_str(", ");
                    match (value.kind(), ty.kind()) {
                        (ValueKind::Pair(v, w), &TypeKind::Tensor(a, b)) => {
                            pending.extend([Piece::TupleRest(w, b), Piece::Value(v, a)]);
                        }
                        _ => pending.extend([Piece::Text(")"), Piece::Value(value, ty)]),
                    }
                }
                Piece::ListRest(list, element, separator) => match list.successor_of().map(Value::kind) {
                    Some(ValueKind::Pair(head, tail)) => {
                        text.push_str(separator);
                        pending.extend([Piece::ListRest(tail, element, ", "), Piece::Value(head, element)]);
                    }
                    _ => text.push(']'),
                },
                Piece::Fields(tuple, mut types) => match (types.pop(), tuple.kind()) {
                    (Some(ty), ValueKind::Pair(first, rest)) if !types.is_empty() => {
                        pending.extend([Piece::Fields(rest, types), Piece::Text(", "), Piece::Value(first, ty)]);
                    }
                    (last, _) => {
                        pending.extend([Piece::Text(")")].into_iter().chain(last.map(|ty| Piece::Value(tuple, ty))))
                    }
                },
                Piece::Value(value, ty) => {
                    if let Some((data, arguments)) = notation.of(ty)
                        && let Some((constructor, fields)) = data.take_apart(value)
                    {
                        text.push_str(&constructor.name);
                        let pairs = Vec::from_iter(data.alias.params.iter().copied().zip(arguments));
                        let types =
                            Vec::from_iter(constructor.fields.iter().rev().map(|field| field.substitute(&pairs)));
                        pending.extend(
                            (!types.is_empty())
                                .then_some([Piece::Fields(fields, types), Piece::Text("(")])
                                .into_iter()
                                .flatten(),
                        );
                        continue;
                    }
                    let (start, rest) = match (value.kind(), ty.kind()) {
                        (ValueKind::Unit, _) => ("*", None),
                        (&ValueKind::Atom(element), _) => (&*atom(ty, element), None),
                        (ValueKind::Left(_), _) if ty == Type::bit() => ("ff", None),
                        (ValueKind::Right(_), _) if ty == Type::bit() => ("tt", None),
                        (ValueKind::Left(v), &TypeKind::Sum(a, _)) => ("left ", Some(Piece::Value(v, a))),
                        (ValueKind::Right(v), &TypeKind::Sum(_, b)) => ("right ", Some(Piece::Value(v, b))),
                        (ValueKind::Pair(v, w), &TypeKind::Tensor(a, b)) => {
                            pending.push(Piece::TupleRest(w, b));
                            ("(", Some(Piece::Value(v, a)))
                        }
                        (ValueKind::Fold(_), _) if ty == nat => (&*numerals.count(value).to_string(), None),
                        (ValueKind::Fold(v), _) => match ty.list_element() {
                            Some(element) => ("[", Some(Piece::ListRest(value, element, ""))),
                            None => ("fold ", ty.unfolded().map(|unfolded| Piece::Value(v, unfolded))),
                        },
                        _ => ("?", None),
                    };
                    text.push_str(start);
                    pending.extend(rest);
                }
            }
        }
        room.0 = room.0.saturating_sub(text.len());
        text
    }

    /// The `v` of `fold right v`.
    fn successor_of(&self) -> Option<&Value> {
        let ValueKind::Fold(layer) = self.kind() else { return None };
        let ValueKind::Right(rest) = layer.kind() else { return None };
        Some(rest)
    }
}

impl Type {
    /// The `A` of the predefined `List(A)`.
    pub fn list_element(self) -> Option<Type> {
        let TypeKind::Mu(body) = self.kind() else { return None };
        let [nil, cons] = body.summands()?;
        let TypeKind::Tensor(element, rest) = *cons.kind() else { return None };
        (nil == Type::unit() && element.is_closed() && *rest.kind() == TypeKind::Bound(0)).then_some(element)
    }
}
