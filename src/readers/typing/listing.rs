//! From the listing of a circuit file to a body. Each qubit and each bit is one variable.

use rustc_hash::FxHashMap;

use crate::language::core::{
    Arm, Body, BuiltIn, Callee, Name, Number, NumberParameter, NumberSort, Op, OpId, OpKind, Parameters, Program,
    Qualifier, Term, Type, Var, Variable,
};
use crate::language::source::{Checked, Diagnostic};
use crate::readers::syntax::listing::{Gate, Instruction, Listing, Opaque, SlotId};
use crate::stack::deep;

fn slot_type(program: &Program, is_qubit: bool) -> Type {
    program.qubit.filter(|_| is_qubit).unwrap_or_else(Type::bit)
}

/// The types of the inputs and of the outputs.
pub(super) fn ends(program: &Program, listing: &Listing) -> [Vec<Type>; 2] {
    let types = |slots: &Vec<SlotId>| slots.iter().map(|&slot| slot_type(program, listing[slot].is_qubit)).collect();
    [&listing.inputs, &listing.outputs].map(types)
}

/// Files that declare an opaque gate alike mean the same one. No item can have such a name, since `/` is in none.
fn opaque_name(Opaque { name, angles, qubits }: &Opaque) -> Name {
    format!("{name}/{angles}/{qubits}").into()
}

/// Adds an op for each opaque gate that has none yet.
pub(super) fn declare_opaque(program: &mut Program, listing: &Listing) {
    let mut known: rustc_hash::FxHashSet<Name> = program.ops.iter().map(|op| op.name.clone()).collect();
    for gate in listing.opaque.iter().filter(|gate| known.insert(opaque_name(gate))) {
        let angle =
            |position| NumberParameter { name: format!("t{position}").into(), sort: NumberSort::Angle, position };
        let params = Parameters { numbers: (0..gate.angles).map(angle).collect(), ..Parameters::default() };
        let ty = Type::tuple(&vec![slot_type(program, true); gate.qubits]);
        let (name, qualifier, kind) = (opaque_name(gate), Qualifier::Total, OpKind::Declared);
        program.ops.push(Op { name, params, source: ty, target: ty, qualifier, kind });
    }
}

pub(super) fn body(program: &Program, listing: &Listing) -> Checked<Body> {
    let variable = |slot: &crate::readers::syntax::listing::Slot| Variable {
        name: slot.name.clone(),
        ty: slot_type(program, slot.is_qubit),
    };
    let [inputs, outputs] =
        [&listing.inputs, &listing.outputs].map(|slots| slots.iter().map(|&slot| var(slot)).collect());
    let body = Body { variables: listing.slots.iter().map(variable).collect(), inputs, outputs, ..Body::default() };
    let by_name: FxHashMap<&Name, OpId> = program.ops.iter().map(|op| &op.name).zip((0..).map(OpId)).collect();
    let opaque = listing
        .opaque
        .iter()
        .zip(0..)
        .filter_map(|(gate, at)| Some((Gate::Opaque(at), *by_name.get(&opaque_name(gate))?)));
    let ops = program.built_ins().map(|(gate, op)| (Gate::BuiltIn(gate), op)).chain(opaque).collect();
    let mut lowering = Lowering { program, listing, ops, body, temporaries: FxHashMap::default() };
    let terms = lowering.block(&listing.instructions, Vec::new())?;
    Ok(Body { terms, ..lowering.body })
}

fn var(slot: SlotId) -> Var {
    Var(slot.0)
}

struct Lowering<'a> {
    program: &'a Program,
    listing: &'a Listing,
    ops: FxHashMap<Gate, OpId>,
    body: Body,
    /// One for each type. None is live from one instruction to the next.
    temporaries: FxHashMap<Type, Var>,
}

impl Lowering<'_> {
    fn temporary(&mut self, ty: Type) -> Var {
        let variables = &mut self.body.variables;
        *self.temporaries.entry(ty).or_insert_with(|| {
            // No slot has a prime before a digit.
            variables.push(Variable { name: format!("t'{}", variables.len()).into(), ty });
            Var(variables.len() as u32 - 1)
        })
    }

    fn call(&self, gate: Gate, angles: &[Number], to: Var, from: Var) -> Checked<Term> {
        let op = self.ops.get(&gate).ok_or_else(|| Diagnostic::new(format!("`import quantum` lacks {gate:?}")))?;
        let callee = Callee::Op(*op);
        Ok(match angles {
            [] => Term::Call { to, callee, types: Box::default(), from },
            _ => Term::Apply { to, term: Box::new(self.program.call(callee, &[], &[], angles.into())), from },
        })
    }

    /// `(qubits) = gate(qubits)`
    fn gate(&mut self, gate: Gate, angles: &[Number], qubits: &[Var], terms: &mut Vec<Term>) -> Checked<()> {
        let Some((&last, others)) = qubits.split_last() else { return Ok(()) };
        let (mut whole, mut pairs) = (last, smallvec::SmallVec::<[_; 2]>::new());
        for &first in others.iter().rev() {
            let to = self.temporary(Type::tensor(self.body[first].ty, self.body[whole].ty));
            pairs.push((to, first, std::mem::replace(&mut whole, to)));
        }
        terms.extend(pairs.iter().map(|&(to, first, second)| Term::Pair { to, first, second }));
        terms.push(self.call(gate, angles, whole, whole)?);
        terms.extend(pairs.iter().rev().map(|&(from, first, second)| Term::Unpair { first, second, from }));
        Ok(())
    }

    fn constant(&mut self, to: Var, value: bool, terms: &mut Vec<Term>) {
        let from = self.temporary(Type::unit());
        terms.extend([Term::NewUnit(from), if value { Term::Right { to, from } } else { Term::Left { to, from } }]);
    }

    fn fresh_qubit(&mut self, to: Var, terms: &mut Vec<Term>) -> Checked<()> {
        let unit = self.temporary(Type::unit());
        terms.extend([Term::NewUnit(unit), self.call(Gate::BuiltIn(BuiltIn::Ket0), &[], to, unit)?]);
        Ok(())
    }

    /// Adds the statements of a block to `terms`.
    fn block(&mut self, instructions: &[Instruction], mut terms: Vec<Term>) -> Checked<Vec<Term>> {
        for instruction in instructions {
            match *instruction {
                Instruction::Gate(gate, ref angles, ref qubits) => {
                    let qubits: smallvec::SmallVec<[Var; 4]> = qubits.iter().copied().map(var).collect();
                    self.gate(gate, angles, &qubits, &mut terms)?;
                }
                // `measure` consumes its qubit, so it is given a copy in the computational basis.
                Instruction::Measure { qubit, bit } => {
                    let witness = self.temporary(slot_type(self.program, true));
                    self.fresh_qubit(witness, &mut terms)?;
                    self.gate(Gate::BuiltIn(BuiltIn::Cnot), &[], &[var(qubit), witness], &mut terms)?;
                    terms.extend([
                        Term::Discard(var(bit)),
                        self.call(Gate::BuiltIn(BuiltIn::Measure), &[], var(bit), witness)?,
                    ]);
                }
                Instruction::Open(slot) if self.listing[slot].is_qubit => self.fresh_qubit(var(slot), &mut terms)?,
                Instruction::Open(bit) => self.constant(var(bit), false, &mut terms),
                Instruction::Close(slot) => terms.push(Term::Discard(var(slot))),
                Instruction::Set(bit, value) => {
                    terms.push(Term::Discard(var(bit)));
                    self.constant(var(bit), value, &mut terms);
                }
                Instruction::Copy { to, from } => {
                    terms.extend([Term::Discard(var(to)), Term::Copy { to: var(to), from: var(from) }])
                }
                Instruction::If(bit, ref blocks) => {
                    let [on, binds] = [Type::bit(), Type::unit()].map(|ty| self.temporary(ty));
                    let mut arm = |block| {
                        deep(|| self.block(block, vec![Term::Discard(binds)])).map(|terms| Arm { binds, terms })
                    };
                    let arms = Box::new([arm(&blocks[0])?, arm(&blocks[1])?]);
                    terms.extend([
                        Term::Copy { to: on, from: var(bit) },
                        Term::Case { on, arms, place: Default::default() },
                    ]);
                }
                Instruction::While(guard, ref body) => {
                    terms.push(Term::While {
                        guard: var(guard),
                        body: deep(|| self.block(body, Vec::new()))?,
                        place: Default::default(),
                    });
                }
            }
        }
        Ok(terms)
    }
}
