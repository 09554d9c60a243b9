//! Defining gates, and applying them with their modifiers.

use num_traits::{Signed, ToPrimitive};

use super::{Expander, Within};
use crate::language::core::Unit;
use crate::language::source::{Span, limits};
use crate::readers::qasm::ast::{Application, Expr, GateDefinition, Ident, Modifier, StatementKind};
use crate::readers::qasm::evaluate::Evaluator;
use crate::readers::qasm::gates::{Action, Factor};
use crate::readers::qasm::names::Callable;
use crate::readers::qasm::real::{Precision, Real};
use crate::readers::qasm::synthesis::synthesise;
use crate::readers::qasm::value::Value;
use crate::readers::qasm::{Read, error, placed, unsupported};
use crate::readers::syntax::listing::{Opaque, SlotId};
use crate::text::counted;

impl Expander<'_> {
    pub(super) fn define(&mut self, name: Ident, definition: &std::rc::Rc<GateDefinition>) -> Read<()> {
        let callable = match &definition.body {
            Some(body) => {
                let mut size = 1_usize;
                for statement in body {
                    if let StatementKind::Apply(Application { name, .. }) = statement.kind {
                        let callee = self.names.callable(name)?;
                        size = size.saturating_add(if let Callable::Gate(_, inner, _) = callee { inner } else { 1 });
                    }
                }
                Callable::Gate(definition.clone(), size, self.names.origin(&self.source))
            }
            None => {
                let (angles, qubits) = (definition.angles.len(), definition.qubits.len());
                if angles > limits::TYPE_PARAMETERS || qubits > limits::QASM_WIRES {
                    return Err(error("this gate has too many parameters", name.span));
                }
                let gate = Opaque { name: self.names.symbols[name.symbol].clone(), angles, qubits };
                Callable::Opaque(definition.clone(), self.out.opaque(gate))
            }
        };
        self.names.define(name, callable)
    }

    /// Applies a gate once, or once for each position of its registers.
    pub(super) fn application(&mut self, application: &Application, span: Span) -> Read<()> {
        let Application { modifiers, name, arguments, operands } = application;
        let callable = self.names.callable(*name)?;
        let (angles, mut controls, targets) = match &callable {
            Callable::Subroutine(..) if modifiers.is_empty() && operands.is_empty() => {
                return self.call(*name, arguments, span).map(drop);
            }
            Callable::Subroutine(..) => {
                return Err(error("a subroutine takes all its arguments in brackets, and no modifier", span));
            }
            Callable::Standard(gate) => (gate.angles, gate.controls, gate.targets),
            Callable::Gate(gate, ..) | Callable::Opaque(gate, _) => (gate.angles.len(), 0, gate.qubits.len()),
        };
        let (mut wanted, mut is_inverse, mut power) = (Vec::new(), false, 1_usize);
        for modifier in modifiers {
            match modifier {
                Modifier::Inverse => is_inverse ^= true,
                // A whole power commutes with the other modifiers. Any other would need the gate's eigenvalues.
                Modifier::Power(exponent) => {
                    // As a real, `1 / 2` is refused, and is not taken for 0.
                    let given = self.angle(exponent)?.into_angle();
                    let whole = given.number.multiple_of(&Unit::One).filter(|it| it.is_integer() && given.doubt == 0.0);
                    let refusal = || unsupported("`pow @` of anything but a whole number", exponent.span);
                    let whole = whole.ok_or_else(refusal)?.to_integer();
                    is_inverse ^= whole.is_negative();
                    power = power.saturating_mul(whole.magnitude().to_usize().unwrap_or(usize::MAX));
                }
                Modifier::Control(value, count) => match self.width(count.as_ref())?.unwrap_or(1) {
                    0 => return Err(error("a modifier needs at least one control", span)),
                    count => wanted.extend(vec![*value; count]),
                },
            }
            self.out.has_room(wanted.len(), span)?;
        }
        wanted.resize(wanted.len() + controls, true);
        controls = wanted.len();
        self.takes(*name, angles, arguments.len(), "angle", span)?;
        // A global phase may name qubits, and does the same to any.
        let is_phase = targets == 0 && matches!(callable, Callable::Standard(_));
        let given = if is_phase { operands.len().min(controls) } else { operands.len() };
        self.takes(*name, controls + targets, given, "qubit", span)?;
        let angles = arguments.iter().map(|argument| self.angle(argument)).collect::<Read<Vec<_>>>()?;
        let operands = operands.iter().map(|it| Ok((self.value(it)?, it.span))).collect::<Read<Vec<_>>>()?;
        if is_phase
            && controls > 0
            && let Some((_, register)) = operands[controls..].iter().find(|it| matches!(it.0, Value::Register(_)))
        {
            return Err(error("a controlled `gphase` cannot be applied to a register", *register)
                .help("the specification does not say whether it acts once, or once for each qubit"));
        }
        for at in 0..broadcast(&operands)? {
            let one = |(value, span): &(Value, Span)| {
                value.qubits(*span).map(|all| all[if let Value::Qubit(_) = value { 0 } else { at }])
            };
            let qubits = operands.iter().map(one).collect::<Read<smallvec::SmallVec<[_; 4]>>>()?;
            self.distinct(qubits.iter().copied(), span)?;
            let start = self.factors.len();
            self.out.has_room(power, span)?;
            for _ in 0..power {
                self.write_out(&callable, &angles, &qubits[controls..], span)?;
                self.out.count(usize::from(power > 1));
                self.out.has_room(self.factors.len() - start, span)?;
            }
            let factors = &mut self.factors[start..];
            if !modifiers.is_empty() && factors.iter().any(|factor| matches!(factor.action, Action::Opaque(..))) {
                return Err(unsupported("a modifier on an opaque gate", span));
            }
            self.out.count(
                factors.len().saturating_mul(modifiers.len().max(controls.saturating_sub(2))) + qubits.len() / 4,
            );
            self.out.has_room(0, span)?;
            if is_inverse {
                factors.reverse();
                factors.iter_mut().for_each(Factor::invert);
            }
            for factor in factors.iter_mut().take_while(|_| controls > 0) {
                factor.controls.insert_many(0, qubits.iter().copied().zip(wanted.iter().copied()));
            }
            if self.within != Within::Gate {
                self.factors.drain(..).for_each(|factor| synthesise(factor, &mut self.out));
            }
        }
        Ok(())
    }

    fn angle(&mut self, expr: &Expr) -> Read<Real> {
        let real = self.real(expr)?;
        placed(real.check_drift(self.out.rounding).and_then(|()| real.with_precision(Precision::Double)), expr.span)
    }

    /// Adds the factors of a gate with no modifier.
    fn write_out(&mut self, callable: &Callable, angles: &[Real], qubits: &[SlotId], span: Span) -> Read<()> {
        let given = || Vec::from_iter(angles.iter().cloned().map(Real::into_angle));
        match callable {
            Callable::Standard(gate) => self.factors.extend((gate.factors)(&given(), qubits)),
            Callable::Opaque(_, index) => self.factors.push(Action::Opaque(*index, given(), qubits.to_vec()).into()),
            Callable::Gate(definition, size, origin) => {
                self.out.has_room(*size, span)?;
                self.out.count(1);
                let values = angles.iter().cloned().map(Value::Real).chain(qubits.iter().copied().map(Value::Qubit));
                self.inside(origin, Within::Gate, span, |this| {
                    let mut parameters = definition.angles.iter().chain(&definition.qubits).zip(values);
                    parameters.try_for_each(|(&name, value)| this.names.bind(name, value, false))?;
                    this.sequence(definition.body.as_deref().unwrap_or_default())
                })?;
            }
            Callable::Subroutine(..) => {}
        }
        Ok(())
    }
}

/// How often a gate is applied: the size of its registers, or once if it has none.
fn broadcast(operands: &[(Value, Span)]) -> Read<usize> {
    let mut sizes = operands.iter().filter_map(|(value, span)| match value {
        Value::Register(qubits) => Some((qubits.len(), *span)),
        _ => None,
    });
    let Some((size, first)) = sizes.next() else { return Ok(1) };
    sizes.find(|other| other.0 != size).map_or(Ok(size), |(other, span)| {
        Err(crate::language::source::Diagnostic::new("the registers of a gate must have one size")
            .at(span, counted(other, "qubit"))
            .at(first, counted(size, "qubit")))
    })
}
