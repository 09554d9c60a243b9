//! Reads inputs and the ops' answers off a branch where the proof failed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::{NodeId, State};
use crate::language::core::{Type, TypeKind, Value, ValueKind};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::refuter::{Answer, Trail};
use crate::stack::deep;

/// Values for some wires of a state that lead to the failure, and the answers that ops give on the way, last first.
#[derive(Debug, Default)]
pub struct Witness {
    pub wires: Vec<Wire>,
    values: Vec<Value>,
    answers: Vec<Answer>,
}

impl Witness {
    /// The trail, once the wires are the goal's inputs.
    pub fn into_trail(mut self) -> Trail {
        self.answers.reverse();
        Trail { inputs: self.values, answers: self.answers }
    }
}

/// Carries a witness from where a lemma's proof failed back to its first `arity` wires, which are its inputs.
/// `tokens` counts the elements of atoms that have been made up.
pub fn witness_at_start(
    tokens: &mut u32,
    state: &State,
    peeled: &[NodeId],
    arity: usize,
    mut witness: Box<Witness>,
) -> Box<Witness> {
    let mut values = Valuation { state, known: FxHashMap::default(), tokens };
    witness.wires.iter().zip(&witness.values).for_each(|(&wire, value)| values.assign(wire, value));
    for &node in peeled.iter().rev() {
        if let Gen::Op(op) = state.generator(node) {
            let arguments = state.reads(node).map(|wire| values.of(wire)).collect();
            let results = state.results(node).iter().map(|wire| values.of(wire)).collect();
            witness.answers.push(Answer { op, arguments, results });
        }
    }
    witness.values = (0..arity as u32).map(|input| values.of(Wire(input))).collect();
    witness
}

struct Valuation<'a> {
    state: &'a State,
    known: FxHashMap<Wire, Value>,
    tokens: &'a mut u32,
}

impl Valuation<'_> {
    fn assign(&mut self, wire: Wire, value: &Value) {
        let Some(node) = self.state.value(wire) else {
            self.known.insert(wire, value.clone());
            return;
        };
        if let ValueKind::Left(inner) | ValueKind::Right(inner) | ValueKind::Fold(inner) = value.kind() {
            let mut pending = vec![inner];
            let mut parts = self.state.reads(node);
            while let Some(value) = pending.pop() {
                match value.kind() {
                    ValueKind::Unit => {}
                    ValueKind::Pair(first, second) => pending.extend([second, first]),
                    _ => parts.next().into_iter().for_each(|part| deep(|| self.assign(part, value))),
                }
            }
        }
    }

    fn of(&mut self, wire: Wire) -> Value {
        let state = self.state;
        let wire = self.state.find(wire);
        if let Some(value) = self.known.get(&wire) {
            return value.clone();
        }
        let value = match state.value(wire).map(|node| (node, state.generator(node))) {
            Some((node, Gen::Inject(side, ty))) => {
                inject(side, self.tuple(ty.summands().map_or(ty, |summands| summands[side]), &mut state.reads(node)))
            }
            Some((node, Gen::Fold(ty))) => {
                Value::new(ValueKind::Fold(self.tuple(ty.unfolded().unwrap_or(ty), &mut state.reads(node))))
            }
            _ => self.any(state.ty(wire), &mut FxHashSet::default()).unwrap_or(Value::UNIT),
        };
        self.known.insert(wire, value.clone());
        value
    }

    fn tuple(&mut self, ty: Type, wires: &mut impl Iterator<Item = Wire>) -> Value {
        deep(|| match *ty.kind() {
            TypeKind::Unit => Value::UNIT,
            TypeKind::Tensor(first, second) => {
                Value::new(ValueKind::Pair(self.tuple(first, wires), self.tuple(second, wires)))
            }
            _ => wires.next().map_or(Value::UNIT, |wire| self.of(wire)),
        })
    }

    /// Some small value, with new elements at its atoms. None if the type has no value without those in `within`.
    fn any(&mut self, ty: Type, within: &mut FxHashSet<Type>) -> Option<Value> {
        deep(|| match *ty.kind() {
            TypeKind::Unit | TypeKind::Bound(_) => Some(Value::UNIT),
            TypeKind::Atom(..) | TypeKind::Param(..) | TypeKind::Applied(..) => {
                *self.tokens += 1;
                Some(Value::new(ValueKind::Atom(*self.tokens)))
            }
            TypeKind::Tensor(first, second) => {
                Some(Value::new(ValueKind::Pair(self.any(first, within)?, self.any(second, within)?)))
            }
            TypeKind::Sum(left, right) => [(Side::Left, left), (Side::Right, right)]
                .into_iter()
                .find_map(|(side, ty)| Some(inject(side, self.any(ty, within)?))),
            TypeKind::Mu(_) => {
                if !within.insert(ty) {
                    return None;
                }
                let inner = self.any(ty.unfolded()?, within);
                within.remove(&ty);
                Some(Value::new(ValueKind::Fold(inner?)))
            }
        })
    }
}

fn inject(side: Side, value: Value) -> Value {
    Value::new([ValueKind::Left, ValueKind::Right][side](value))
}
