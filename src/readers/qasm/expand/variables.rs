//! Declarations, aliases and assignments.

use rustc_hash::FxHashSet;

use super::{Expander, Within};
use crate::language::source::Span;
use crate::readers::qasm::ast::{Base, Binary, Expr, ExprKind, Ident, Sort, Statement, StatementKind};
use crate::readers::qasm::cast::Type;
use crate::readers::qasm::evaluate::Evaluator;
use crate::readers::qasm::logic::Test;
use crate::readers::qasm::operators::binary;
use crate::readers::qasm::real::Real;
use crate::readers::qasm::value::{Bits, BitsType, Value, repeated};
use crate::readers::qasm::{Read, error, unsupported};
use crate::readers::syntax::listing::{Instruction, SlotId};
use crate::stack::deep;
use crate::text::counted;

impl Expander<'_> {
    /// Gives a local name to a value. Bits get a copy, which can be assigned to if its type says how many they are.
    pub(super) fn hold(&mut self, name: Ident, value: Value) -> Read<()> {
        let Value::Bits(bits) = value else { return self.names.bind(name, value, false) };
        let tests = bits.tests.iter().map(|test| test.stored(&mut self.out)).collect();
        let is_writable = bits.has_width();
        self.names.bind(name, Value::Bits(Bits { tests, ..bits }), is_writable)
    }

    pub(super) fn declare(&mut self, sort: &Sort, name: Ident, value: Option<&Expr>, is_constant: bool) -> Read<()> {
        let ty = self.resolve(sort)?;
        if let Type::Qubit(width) = ty {
            if !self.names.is_global() || value.is_some() || is_constant {
                return Err(error("qubits are declared outside every block, with no value", name.span));
            }
            let qubits = self.out.register(self.names.spell(name), width, true, name.span)?;
            let value = if width.is_some() { Value::Register(qubits.into()) } else { Value::Qubit(qubits[0]) };
            return self.names.bind(name, value, false);
        }
        if matches!(ty, Type::Integer(_)) && value.is_none() && !is_constant && self.names.is_global() {
            self.unset.insert(name.symbol, ty);
            return self.names.bind(name, Value::Nothing, false);
        }
        let value = value.map(|expr| ty.convert(self.value(expr)?, expr.span, &mut self.out)).transpose()?;
        if is_constant || !matches!(ty, Type::Bit(_) | Type::Bool) {
            let is_known = |value: &Value| !matches!(value, Value::Bits(bits) if bits.known().is_none());
            let refusal = || unsupported("a variable other than bits, unless it is given a constant,", name.span);
            return self.names.bind(name, value.filter(is_known).ok_or_else(refusal)?, false);
        }
        let (width, ty) = if let Type::Bit(width) = ty { (width, BitsType::Register) } else { (None, BitsType::Bool) };
        let bits = match self.names.is_global() {
            true => self.out.register(self.names.spell(name), width, false, name.span)?,
            false => (0..width.unwrap_or(1)).map(|_| self.out.scratch(false)).collect(),
        };
        if let Some(value) = value {
            value.into_bits(name.span)?.tests.iter().zip(&bits).for_each(|(test, &bit)| test.store(bit, &mut self.out));
        }
        self.names.bind(name, Value::Bits(Bits { ty, ..bits.into_iter().map(Test::of).collect() }), true)
    }

    /// An `input` is an angle parameter. The type `angle` would wrap round, and `float[32]` would be rounded.
    pub(super) fn input(&mut self, sort: &Sort, name: Ident) -> Read<()> {
        if sort.base != Base::Float || !matches!(self.width(sort.width.as_ref())?, None | Some(64)) {
            return Err(unsupported("an `input` that is no `float[64]`", name.span));
        } else if matches!(self.names.spell(name), "pi" | "π" | "tau" | "τ" | "euler" | "ℇ") {
            return Err(error("this name is that of a constant", name.span));
        }
        let spelling = self.names.symbols[name.symbol].clone();
        self.names.bind(name, Value::Real(Real::input(&spelling)), false)?;
        self.out.add_angle(spelling);
        Ok(())
    }

    pub(super) fn output(&mut self, declaration: &Statement) -> Read<()> {
        let refusal = || unsupported("an `output` that is no variable of bits", declaration.span);
        let StatementKind::Declare { name, is_constant: false, .. } = declaration.kind else { return Err(refusal()) };
        self.statement(declaration)?;
        match self.names.variable(name).filter(|it| it.is_writable).map(|it| &it.value) {
            Some(Value::Bits(bits)) if !bits.tests.is_empty() => {
                self.out.add_results(bits.tests.iter().filter_map(Test::slot))
            }
            _ => return Err(refusal()),
        }
        Ok(())
    }

    /// Whether an expression only selects from variables that can be assigned to.
    fn is_place(&self, expr: &Expr) -> bool {
        deep(|| match &expr.kind {
            ExprKind::Name(name) => self.names.variable(*name).is_some_and(|variable| variable.is_writable),
            ExprKind::Index(parts) => self.is_place(&parts.0),
            ExprKind::Binary(Binary::Concatenate, parts) => parts.iter().all(|part| self.is_place(part)),
            _ => false,
        })
    }

    pub(super) fn alias(&mut self, name: Ident, expr: &Expr) -> Read<()> {
        let (value, is_place) = (self.value(expr)?, self.is_place(expr));
        if !is_place {
            value.qubits(expr.span)?;
        }
        self.names.bind(name, value, is_place)
    }

    /// Qiskit gives an `int` the value of some bits, to `switch` on it. Under no test, the name can simply mean a copy of them.
    fn set_integer(&mut self, name: Ident, ty: Type, expr: &Expr) -> Read<()> {
        let mut value = ty.convert(self.value(expr)?, expr.span, &mut self.out)?;
        if let Value::Bits(bits) = &mut value {
            let kept = |test: &Test| {
                let bit = self.out.lasting_bit();
                test.store(bit, &mut self.out);
                Test::of(bit)
            };
            bits.tests = bits.tests.iter().map(kept).collect();
        }
        self.names.reassign(name, value);
        Ok(())
    }

    pub(super) fn assign(&mut self, target: &Expr, operator: Option<Binary>, expr: &Expr, span: Span) -> Read<()> {
        if let (&ExprKind::Name(name), None, Within::File) = (&target.kind, operator, self.within)
            && let Some(&ty) = self.unset.get(&name.symbol).filter(|_| !self.names.is_local(name))
        {
            return self.set_integer(name, ty, expr);
        }
        let old = self.value(target)?;
        if !self.is_place(target) {
            return Err(unsupported("an assignment to anything but variable bits", target.span));
        }
        let old = old.into_bits(target.span)?;
        let places: Vec<SlotId> = old.tests.iter().filter_map(Test::slot).collect();
        if let Some(bit) = repeated(places.iter().copied()) {
            return Err(error(format!("the bit `{}` is assigned twice", self.out.name(bit)), target.span));
        }
        if let (ExprKind::Measure(operand), None) = (&expr.kind, operator) {
            let qubits = self.value(operand)?;
            let qubits = qubits.qubits(operand.span)?;
            if qubits.len() != places.len() {
                let [given, wanted] = [qubits.len(), places.len()].map(|count| counted(count, "bit"));
                return Err(error(format!("this gives {given} to {wanted}"), span));
            }
            qubits.iter().zip(&places).for_each(|(&qubit, &bit)| self.out.push(Instruction::Measure { qubit, bit }));
            return Ok(());
        }
        let mut value = self.value(expr)?;
        if let Some(operator) = operator {
            value = binary(operator, [Value::Bits(old.clone()), value], span, &mut self.out)?;
        }
        let mut tests = Type::of(&old).convert(value, expr.span, &mut self.out)?.into_bits(expr.span)?.tests.to_vec();
        let written: FxHashSet<SlotId> = places.iter().copied().collect();
        for test in tests.iter_mut().filter(|test| test.bits().any(|bit| written.contains(&bit))) {
            *test = test.stored(&mut self.out);
        }
        tests.iter().zip(places).for_each(|(test, place)| test.store(place, &mut self.out));
        Ok(())
    }
}
