//! Runs the statements of a file as far as that needs no measurement, and lists what is left.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::ast::*;
use super::emit::Emitter;
use super::evaluate::{Division, Evaluator, binary};
use super::gates::{Action, Factor};
use super::lexer::{Kind, Lexer};
use super::logic::Test;
use super::names::{Callable, Names, Origin};
use super::parser::{Parser, Version, version};
use super::real::Real;
use super::synthesis::synthesise;
use super::value::{Bits, Value};
use super::{Read, Start, error, unsupported};
use crate::lang::Rounding;
use crate::source::{Source, Span, identity, limits};
use crate::stack::deep;
use crate::syntax::listing::{Instruction, Listing, Opaque, SlotId};
use crate::text::counted;

/// What a `return` gave, once one has run.
type Returned = Option<Value>;

/// The kind of body that is running.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    File,
    Gate,
    Subroutine(Division),
    /// A block that runs only for some values of the bits.
    Branch,
}

pub struct Expander<'r> {
    names: Names,
    out: Emitter<'r>,
    /// The text of the statement that is running.
    source: Source,
    /// None until a header or an include tells.
    version: Option<Version>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    includes: usize,
    within: Within,
    /// The gate that is being written out. Its modifiers still have to be applied.
    factors: Vec<Factor>,
    /// The product of the lengths of the `for` loops directly around this point.
    repeats: usize,
    depth: usize,
}

impl<'r> Evaluator<'r> for Expander<'r> {
    fn names(&self) -> &Names {
        &self.names
    }

    fn out(&mut self) -> &mut Emitter<'r> {
        &mut self.out
    }

    /// Bits are passed by value. The scratch bits of the body stay open, since the result may be among them.
    fn call(&mut self, name: Ident, arguments: &[Expr], span: Span) -> Read<Value> {
        let Callable::Subroutine(definition, origin) = self.names.callable(name)? else {
            return Err(error(format!("`{}` is a gate, and gives no value", self.names.spell(name)), span));
        };
        if self.within == Within::Gate {
            return Err(error("a gate cannot call a subroutine", span));
        }
        self.takes(name, definition.parameters.len(), arguments.len(), "argument", span)?;
        let given =
            definition.parameters.iter().zip(arguments).map(|((sort, _), it)| self.value(it, Division::of(sort)));
        let given = given.collect::<Read<Vec<_>>>()?;
        self.distinct(given.iter().flat_map(|value| value.qubits(span)).flatten().copied(), span)?;
        let within = Within::Subroutine(definition.result.as_ref().map_or(Division::Whole, Division::of));
        self.inside(&origin, within, span, |this| {
            for ((sort, name), value) in definition.parameters.iter().zip(given) {
                let value = this.convert(sort, value, name.span)?;
                this.hold(*name, value)?;
            }
            let returned = this.sequence(&definition.body)?.unwrap_or(Value::Nothing);
            let end = definition.body.last().map_or(Span::default(), |last| last.span);
            definition.result.as_ref().map_or(Ok(Value::Nothing), |sort| this.convert(sort, returned, end))
        })
    }
}

impl<'r> Expander<'r> {
    pub fn new(source: &Source, start: Start, rounding: &'r mut Rounding) -> Self {
        Expander {
            names: Names::new(),
            out: Emitter::new(start, rounding),
            source: source.clone(),
            version: None,
            open: Vec::new(),
            includes: 0,
            within: Within::File,
            factors: Vec::new(),
            repeats: 1,
            depth: 0,
        }
    }

    pub fn whole(mut self, path: &Path) -> Read<Listing> {
        self.file(self.source.clone(), path)?;
        Ok(self.out.finish())
    }

    fn file(&mut self, source: Source, path: &Path) -> Read<()> {
        let outer = std::mem::replace(&mut self.source, source.clone());
        self.open.push(identity(path));
        self.statements(&mut Lexer::new(source.text()), path).map_err(|error| error.within(&source))?;
        self.open.pop();
        self.source = outer;
        Ok(())
    }

    fn statements(&mut self, tokens: &mut Lexer, path: &Path) -> Read<()> {
        self.version = self.version.or(version(tokens)?);
        while tokens.kind != Kind::End {
            let version = self.version.unwrap_or(Version::Three);
            let statement = Parser::new(tokens, &mut self.names.symbols, version).statement()?;
            match &statement.kind {
                StatementKind::Include(name) => self.include(name, path, statement.span)?,
                _ => drop(self.statement(&statement)?),
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &str, includer: &Path, span: Span) -> Read<()> {
        if matches!(name, "qelib1.inc" | "stdgates.inc") {
            self.version.get_or_insert(if name == "qelib1.inc" { Version::Two } else { Version::Three });
            return Ok(());
        }
        let path = Path::new(".").join(includer.parent().unwrap_or(Path::new(""))).join(name);
        self.includes += 1;
        if self.open.contains(&identity(&path)) {
            return Err(error(format!("`{name}` includes itself"), span));
        } else if self.includes > limits::QASM_INCLUDES {
            return Err(error(format!("this is past the limit of {} includes", limits::QASM_INCLUDES), span));
        } else if path.exists() && !path.is_file() {
            return Err(error(format!("`{name}` is not a regular file"), span));
        }
        let source = Source::read(&path).map_err(|error| error.at(span, "included here"))?;
        deep(|| self.file(source, &path))
    }

    fn sequence(&mut self, statements: &[Statement]) -> Read<Returned> {
        let mut outcomes = statements.iter().map(|statement| deep(|| self.statement(statement)));
        outcomes.find(|outcome| !matches!(outcome, Ok(None))).unwrap_or(Ok(None))
    }

    /// Runs statements in a scope of their own, in which a loop may have a variable.
    fn block(&mut self, statements: &[Statement], variable: Option<(Ident, Value)>) -> Read<Returned> {
        let mark = self.out.mark();
        self.names.open();
        variable.map_or(Ok(()), |(name, value)| self.hold(name, value))?;
        let returned = self.sequence(statements)?;
        self.names.close();
        returned.is_none().then(|| self.out.release(mark));
        Ok(returned)
    }

    /// The instructions of a block that runs only for some values of the bits.
    fn branch(&mut self, run: impl FnOnce(&mut Self) -> Read<Returned>) -> Read<Vec<Instruction>> {
        let (outer, within) = (self.out.begin(), std::mem::replace(&mut self.within, Within::Branch));
        run(self)?;
        self.within = within;
        Ok(self.out.end(outer))
    }

    /// Runs the body of a definition. An error there is shown in the text of the definition.
    fn inside<T>(
        &mut self,
        origin: &Origin,
        within: Within,
        span: Span,
        run: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let frame = self.names.enter(origin);
        let outer =
            (std::mem::replace(&mut self.source, origin.source.clone()), std::mem::replace(&mut self.within, within));
        let is_same_file = outer.0.name() == origin.source.name();
        let called = |error: crate::source::Diagnostic| {
            if is_same_file && outer.1 == Within::File { error.at(span, "in this call") } else { error }
        };
        let result = run(self).map_err(|error| called(error).within(&origin.source));
        self.names.leave(frame);
        (self.source, self.within) = outer;
        result
    }

    fn statement(&mut self, statement: &Statement) -> Read<Returned> {
        use StatementKind::*;
        let (span, mark) = (statement.span, self.out.mark());
        self.out.count(1);
        self.out.has_room(self.factors.len(), span)?;
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(error(
                format!("written out, this is nested past the limit of {} levels", limits::NESTING),
                span,
            ));
        }
        let mut returned = None;
        match &statement.kind {
            Apply(application) => self.application(application, span)?,
            Barrier(operands) => {
                operands.iter().try_for_each(|it| self.value(it, Division::Whole)?.qubits(it.span).map(drop))?
            }
            For(heading, body) => returned = self.repeat(heading, body, span)?,
            Block(body) => returned = self.block(body, None)?,
            _ if self.within == Within::Gate => return Err(error("the body of a gate can only apply gates", span)),
            Include(_) | Gate(..) | Def(..) if !self.names.is_global() => return Err(global_only(span)),
            Include(_) => {}
            Gate(name, definition) => self.define(*name, definition)?,
            Def(name, body) => {
                self.names.define(*name, Callable::Subroutine(body.clone(), self.names.origin(&self.source)))?
            }
            Declare { sort, name, value, is_constant } => self.declare(sort, *name, value.as_ref(), *is_constant)?,
            Let(name, expr) => self.alias(*name, expr)?,
            Assign(target, operator, value) => self.assign(target, *operator, value, span)?,
            Evaluate(expr) => drop(self.value(expr, Division::Whole)?),
            Reset(operand) => {
                for &qubit in self.value(operand, Division::Whole)?.qubits(operand.span)? {
                    [Instruction::Close, Instruction::Open].into_iter().for_each(|step| self.out.push(step(qubit)));
                }
            }
            If(test, blocks) => returned = self.choose(test, blocks)?,
            While(test, body) => self.loop_while(test, body)?,
            Return(value) => {
                let Within::Subroutine(division) = self.within else {
                    return Err(unsupported("a `return` outside a `def`, or under a test of bits,", span));
                };
                returned = Some(value.as_ref().map_or(Ok(Value::Nothing), |value| self.value(value, division))?);
            }
        }
        self.depth -= 1;
        // What a block declares stays open until the block ends.
        if returned.is_none() && (self.names.is_global() || !matches!(statement.kind, Declare { .. })) {
            self.out.release(mark);
        }
        Ok(returned)
    }

    fn choose(&mut self, test: &Expr, blocks: &[Vec<Statement>; 2]) -> Read<Returned> {
        let test = self.test(test)?.prepared(!blocks[0].is_empty(), &mut self.out);
        let repeats = std::mem::replace(&mut self.repeats, 1);
        let returned = match test.known() {
            Some(value) => self.block(&blocks[usize::from(value)], None)?,
            None => {
                let [otherwise, then] = blocks.each_ref().map(|block| self.branch(|this| this.block(block, None)));
                test.branch([otherwise?, then?], &mut self.out);
                None
            }
        };
        self.repeats = repeats;
        Ok(returned)
    }

    fn loop_while(&mut self, test: &Expr, body: &[Statement]) -> Read<()> {
        let guard = self.out.scratch(false);
        let update = |this: &mut Self| {
            let mark = this.out.mark();
            this.test(test)?.store(guard, &mut this.out);
            this.out.release(mark);
            Ok(None)
        };
        update(self)?;
        let body = self.branch(|this| this.block(body, None).and_then(|_| update(this)))?;
        self.out.push(Instruction::While(guard, body));
        Ok(())
    }

    fn repeat(&mut self, heading: &(Option<Sort>, Ident, Selection), body: &[Statement], span: Span) -> Read<Returned> {
        let (sort, name, selection) = heading;
        let division = sort.as_ref().map_or(Division::Whole, Division::of);
        let listed = |values: Vec<Value>| -> (usize, Box<dyn Iterator<Item = Value>>) {
            (values.len(), Box::new(values.into_iter()))
        };
        let (count, values) = match selection {
            Selection::Range(range) => {
                let range = self.progression(range, None, span)?;
                (range.count, Box::new(range.values().map(Value::int)) as _)
            }
            Selection::Set(values) => listed(values.iter().map(|it| self.value(it, division)).collect::<Read<_>>()?),
            Selection::One(_) => return Err(unsupported("a `for` over anything but a range or a set", span)),
        };
        let outer = self.repeats;
        self.repeats = outer.saturating_mul(count);
        // The inner ranges of a nest may shrink as it goes on.
        self.out.has_room(count.max(self.repeats / 8), span)?;
        let mut returned = None;
        for value in values {
            self.out.count(1);
            let value = sort.as_ref().map_or(Ok(value.clone()), |sort| self.convert(sort, value, name.span))?;
            if !matches!(value, Value::Int(..) | Value::Real(_)) {
                return Err(unsupported("a `for` over anything but constant numbers", span));
            }
            returned = self.block(body, Some((*name, value)))?;
            if returned.is_some() {
                break;
            }
        }
        self.repeats = outer;
        Ok(returned)
    }

    /// Gives a local name to a value. Bits get a copy, which can be assigned to.
    fn hold(&mut self, name: Ident, value: Value) -> Read<()> {
        let Value::Bits(bits) = value else { return self.names.bind(name, value, false) };
        let tests = bits.tests.iter().map(|test| test.stored(&mut self.out)).collect();
        self.names.bind(name, Value::Bits(Bits { tests, ..bits }), true)
    }

    fn declare(&mut self, sort: &Sort, name: Ident, value: Option<&Expr>, is_constant: bool) -> Read<()> {
        let width = self.width(sort.width.as_ref())?;
        if sort.base == Base::Qubit {
            if !self.names.is_global() || value.is_some() || is_constant {
                return Err(error("qubits are declared outside every block, with no value", name.span));
            }
            let qubits = self.out.register(self.names.spell(name), width, true, name.span)?;
            let value = if width.is_some() { Value::Register(qubits.into()) } else { Value::Qubit(qubits[0]) };
            return self.names.bind(name, value, false);
        }
        let value = value.map(|value| self.converted(sort, value)).transpose()?;
        if is_constant || !matches!(sort.base, Base::Bit | Base::Bool) {
            let is_known = |value: &Value| !matches!(value, Value::Bits(bits) if bits.known().is_none());
            let refusal = || unsupported("a variable other than bits, unless it is given a constant,", name.span);
            return self.names.bind(name, value.filter(is_known).ok_or_else(refusal)?, false);
        }
        let bits = match self.names.is_global() {
            true => self.out.register(self.names.spell(name), width, false, name.span)?,
            false => (0..width.unwrap_or(1)).map(|_| self.out.scratch(false)).collect(),
        };
        if let Some(value) = value {
            value.into_bits(name.span)?.tests.iter().zip(&bits).for_each(|(test, &bit)| test.store(bit, &mut self.out));
        }
        self.names.bind(name, Value::Bits(bits.into_iter().map(Test::of).collect()), true)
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

    fn alias(&mut self, name: Ident, expr: &Expr) -> Read<()> {
        let (value, is_place) = (self.value(expr, Division::Whole)?, self.is_place(expr));
        if !is_place {
            value.qubits(expr.span)?;
        }
        self.names.bind(name, value, is_place)
    }

    fn assign(&mut self, target: &Expr, operator: Option<Binary>, expr: &Expr, span: Span) -> Read<()> {
        let old = self.value(target, Division::Whole)?;
        if !self.is_place(target) {
            return Err(unsupported("an assignment to anything but variable bits", target.span));
        }
        let places: Vec<SlotId> = old.clone().into_bits(target.span)?.tests.iter().filter_map(Test::slot).collect();
        let fits = |width: usize| {
            let message = || format!("this gives {} to {}", counted(width, "bit"), counted(places.len(), "bit"));
            (width == places.len()).then_some(()).ok_or_else(|| error(message(), span))
        };
        if let (ExprKind::Measure(operand), None) = (&expr.kind, operator) {
            let qubits = self.value(operand, Division::Whole)?;
            let qubits = qubits.qubits(operand.span)?;
            fits(qubits.len())?;
            qubits.iter().zip(&places).for_each(|(&qubit, &bit)| self.out.push(Instruction::Measure { qubit, bit }));
            return Ok(());
        }
        let mut value = self.value(expr, Division::Whole)?;
        if let Some(operator) = operator {
            value = binary(operator, [old, value], Division::Whole, span, &mut self.out)?;
        }
        let bits = value.clone().into_bits(expr.span)?;
        let is_short_number = matches!(value, Value::Int(..)) && bits.tests.len() <= places.len();
        let mut tests = if is_short_number { bits.resized(places.len()) } else { bits }.tests.to_vec();
        fits(tests.len())?;
        let written: FxHashSet<SlotId> = places.iter().copied().collect();
        for test in tests.iter_mut().filter(|test| test.bits().any(|bit| written.contains(&bit))) {
            *test = test.stored(&mut self.out);
        }
        tests.iter().zip(places).for_each(|(test, place)| test.store(place, &mut self.out));
        Ok(())
    }

    fn define(&mut self, name: Ident, definition: &std::rc::Rc<GateDefinition>) -> Read<()> {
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

    fn takes(&self, name: Ident, wanted: usize, given: usize, thing: &str, span: Span) -> Read<()> {
        let message = || format!("`{}` takes {}, and is given {given}", self.names.spell(name), counted(wanted, thing));
        (wanted == given).then_some(()).ok_or_else(|| error(message(), span))
    }

    fn distinct(&self, qubits: impl Iterator<Item = SlotId>, span: Span) -> Read<()> {
        let mut qubits: smallvec::SmallVec<[SlotId; 8]> = qubits.collect();
        qubits.sort_unstable();
        let twice = qubits.windows(2).find(|pair| pair[0] == pair[1]);
        twice.map_or(Ok(()), |pair| Err(error(format!("the qubit `{}` is given twice", self.out.name(pair[0])), span)))
    }

    /// Applies a gate once, or once for each position of its registers.
    fn application(&mut self, application: &Application, span: Span) -> Read<()> {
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
        let (mut wanted, mut is_inverse) = (Vec::new(), false);
        for modifier in modifiers {
            match modifier {
                Modifier::Inverse => is_inverse ^= true,
                Modifier::Control(value, count) => {
                    wanted.extend(vec![*value; self.width(count.as_ref())?.unwrap_or(1)])
                }
            }
            self.out.has_room(wanted.len(), span)?;
        }
        wanted.resize(wanted.len() + controls, true);
        controls = wanted.len();
        self.takes(*name, angles, arguments.len(), "angle", span)?;
        // A global phase may name qubits, and does the same to any.
        self.takes(
            *name,
            controls + targets,
            if targets == 0 { operands.len().min(controls) } else { operands.len() },
            "qubit",
            span,
        )?;
        let angles = arguments.iter().map(|argument| self.real(argument)).collect::<Read<Vec<_>>>()?;
        let operands =
            operands.iter().map(|it| Ok((self.value(it, Division::Whole)?, it.span))).collect::<Read<Vec<_>>>()?;
        for at in 0..broadcast(&operands)? {
            let one = |(value, span): &(Value, Span)| {
                value.qubits(*span).map(|all| all[if let Value::Qubit(_) = value { 0 } else { at }])
            };
            let qubits = operands.iter().map(one).collect::<Read<smallvec::SmallVec<[_; 4]>>>()?;
            self.distinct(qubits.iter().copied(), span)?;
            let start = self.factors.len();
            self.write_out(&callable, &angles, &qubits[controls..], span)?;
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

fn global_only(span: Span) -> crate::source::Diagnostic {
    error("this must stand outside every block", span)
}

/// How often a gate is applied: the size of its registers, or once if it has none.
fn broadcast(operands: &[(Value, Span)]) -> Read<usize> {
    let mut sizes = operands.iter().filter_map(|(value, span)| match value {
        Value::Register(qubits) => Some((qubits.len(), *span)),
        _ => None,
    });
    let Some((size, first)) = sizes.next() else { return Ok(1) };
    sizes.find(|other| other.0 != size).map_or(Ok(size), |(other, span)| {
        Err(crate::source::Diagnostic::new("the registers of a gate must have one size")
            .at(span, counted(other, "qubit"))
            .at(first, counted(size, "qubit")))
    })
}
