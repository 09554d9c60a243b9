//! Runs the statements of a file as far as that needs no measurement, and lists what is left.

mod application;
mod control;
mod files;
mod variables;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use self::control::{Exits, may_exit};
use super::ast::*;
use super::cast::Type;
use super::emit::Emitter;
use super::evaluate::Evaluator;
use super::gates::Factor;
use super::integer::{IntType, Integer, Provenance};
use super::logic::Test;
use super::names::{Callable, Names, Origin};
use super::parser::Version;
use super::value::{Value, repeated};
use super::{Read, Start, error, unsupported};
use crate::language::core::Rounding;
use crate::language::source::{Source, Span, limits};
use crate::readers::syntax::Symbol;
use crate::readers::syntax::listing::{Instruction, Listing, SlotId};
use crate::stack::deep;
use crate::text::counted;

/// What a `return` gave, once one has run.
type Returned = Option<Value>;

/// The kind of body that is running.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    File,
    Gate,
    Subroutine,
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
    /// Those of the innermost loop of this body.
    exits: Option<Exits>,
    /// The global integers that were declared with no value, each with its type.
    unset: FxHashMap<Symbol, Type>,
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
        let given = arguments.iter().map(|argument| self.value(argument)).collect::<Read<Vec<_>>>()?;
        self.distinct(given.iter().flat_map(|value| value.qubits(span)).flatten().copied(), span)?;
        self.inside(&origin, Within::Subroutine, span, |this| {
            for ((sort, name), value) in definition.parameters.iter().zip(given) {
                let value = this.convert(sort, value, name.span)?;
                this.hold(*name, value)?;
            }
            let returned = this.sequence(&definition.body)?.unwrap_or(Value::Nothing);
            let end = definition.body.last().map_or(Span::default(), |last| last.span);
            match (&definition.result, returned) {
                (Some(sort), returned) => this.convert(sort, returned, end),
                (None, Value::Nothing) => Ok(Value::Nothing),
                (None, _) => Err(error("this returns a value from a `def` that has no result type", end)),
            }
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
            exits: None,
            unset: FxHashMap::default(),
        }
    }

    pub fn whole(mut self, path: &Path) -> Read<Listing> {
        self.file(self.source.clone(), path)?;
        Ok(self.out.finish())
    }

    fn sequence(&mut self, statements: &[Statement]) -> Read<Returned> {
        for (at, statement) in statements.iter().enumerate() {
            if let Some(returned) = deep(|| self.statement(statement))? {
                return Ok(Some(returned));
            } else if let Some(exits) = self.exits.filter(|_| at + 1 < statements.len() && may_exit(statement)) {
                return self.unless(exits.is_skipping, |this| this.block(&statements[at + 1..], None)).map(|()| None);
            }
        }
        Ok(None)
    }

    /// Runs statements in a scope of their own, in which a loop may have a variable.
    fn block(&mut self, statements: &[Statement], variable: Option<(Ident, Value)>) -> Read<Returned> {
        let mark = self.out.mark();
        self.names.open();
        variable.map_or(Ok(()), |(name, value)| self.hold(name, value))?;
        let returned = self.sequence(statements)?;
        self.names.close();
        if returned.is_none() {
            self.out.release(mark);
        }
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
        let called = |error: crate::language::source::Diagnostic| {
            if is_same_file && outer.1 == Within::File { error.at(span, "in this call") } else { error }
        };
        let exits = self.exits.take();
        let result = run(self).map_err(|error| called(error).within(&origin.source));
        self.exits = exits;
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
            return Err(too_deep(span));
        }
        let mut returned = None;
        match &statement.kind {
            Apply(application) => self.application(application, span)?,
            Barrier(operands) => operands.iter().try_for_each(|it| self.value(it)?.qubits(it.span).map(drop))?,
            For(_, body) if self.within == Within::Gate && body.iter().any(may_exit) => {
                return Err(error("the body of a gate can only apply gates", span));
            }
            For(heading, body) => returned = self.looping(body, |this| this.repeat(heading, body, span))?,
            Block(body) => returned = self.block(body, None)?,
            _ if self.within == Within::Gate => return Err(error("the body of a gate can only apply gates", span)),
            Include(_) | Gate(..) | Def(..) | Input(..) | Output(_) if !self.names.is_global() => {
                return Err(global_only(span));
            }
            Include(_) => {}
            Gate(name, definition) => self.define(*name, definition)?,
            Def(name, body) => {
                self.names.define(*name, Callable::Subroutine(body.clone(), self.names.origin(&self.source)))?
            }
            Declare { sort, name, value, is_constant } => self.declare(sort, *name, value.as_ref(), *is_constant)?,
            Input(sort, name) => self.input(sort, *name)?,
            Output(declaration) => self.output(declaration)?,
            Let(name, expr) => self.alias(*name, expr)?,
            Assign(target, operator, value) => self.assign(target, *operator, value, span)?,
            Evaluate(expr) => drop(self.value(expr)?),
            Reset(operand) => {
                for &qubit in self.value(operand)?.qubits(operand.span)? {
                    [Instruction::Close, Instruction::Open].into_iter().for_each(|step| self.out.push(step(qubit)));
                }
            }
            If(test, blocks) => returned = self.choose(test, blocks)?,
            While(test, body) => self.looping(body, |this| this.loop_while(test, body))?,
            Switch(value, cases) => returned = self.value(value).and_then(|value| self.switch(&value, cases, span))?,
            Exit { is_break } => self.exit(*is_break, span)?,
            Return(value) => {
                if self.within != Within::Subroutine {
                    return Err(unsupported("a `return` outside a `def`, or under a test of bits,", span));
                }
                returned = Some(value.as_ref().map_or(Ok(Value::Nothing), |value| self.value(value))?);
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
        let test = self.test(test)?;
        self.by_test(test, !blocks[0].is_empty(), |this, holds| this.block(&blocks[usize::from(holds)], None))
    }

    /// `run` is told whether the test holds. Where it does not, that must do nothing unless `has_else`.
    fn by_test(
        &mut self,
        test: Test,
        has_else: bool,
        run: impl Fn(&mut Self, bool) -> Read<Returned>,
    ) -> Read<Returned> {
        let test = test.prepared(has_else, &mut self.out);
        let repeats = std::mem::replace(&mut self.repeats, 1);
        let returned = match test.known() {
            Some(value) => run(self, value)?,
            None => {
                let [otherwise, then] = [false, true].map(|holds| self.branch(|this| run(this, holds)));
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
        let body = self.branch(|this| {
            this.round(|this| this.block(body, None))?;
            let Some(exits) = this.exits else { return update(this) };
            this.out.push(Instruction::Set(guard, false));
            this.unless(exits.is_broken, update).map(|()| None)
        })?;
        self.out.push(Instruction::While(guard, body));
        Ok(())
    }

    fn repeat(&mut self, heading: &(Option<Sort>, Ident, Selection), body: &[Statement], span: Span) -> Read<Returned> {
        let (sort, name, selection) = heading;
        let listed = |values: Vec<Value>| -> (usize, Box<dyn Iterator<Item = Value>>) {
            (values.len(), Box::new(values.into_iter()))
        };
        let (count, values) = match selection {
            Selection::Range(range) => {
                let range = self.progression(range, None, span)?;
                (
                    range.count,
                    Box::new(range.values().map(|value| Value::Int(Integer::typed(value, IntType::INT)))) as _,
                )
            }
            Selection::Set(values) => listed(values.iter().map(|it| self.value(it)).collect::<Read<_>>()?),
            Selection::One(_) => return Err(unsupported("a `for` over anything but a range or a set", span)),
        };
        let outer = self.repeats;
        self.repeats = outer.saturating_mul(count);
        // The inner ranges of a nest may shrink as it goes on.
        self.out.has_room(count.max(self.repeats / 8), span)?;
        let mut returned = None;
        for value in values {
            self.out.count(1);
            let value = match (sort, value) {
                (Some(sort), value) => self.convert(sort, value, name.span)?,
                (None, Value::Int(integer)) => {
                    Value::Int(Integer { provenance: integer.provenance.max(Provenance::Typed), ..integer })
                }
                (None, value) => value,
            };
            if !matches!(value, Value::Int(..) | Value::Real(_)) {
                return Err(unsupported("a `for` over anything but constant numbers", span));
            }
            returned = self.round(|this| this.block(body, Some((*name, value))))?;
            if returned.is_some() {
                break;
            }
        }
        self.repeats = outer;
        Ok(returned)
    }

    fn takes(&self, name: Ident, wanted: usize, given: usize, thing: &str, span: Span) -> Read<()> {
        let message = || format!("`{}` takes {}, and is given {given}", self.names.spell(name), counted(wanted, thing));
        if wanted == given { Ok(()) } else { Err(error(message(), span)) }
    }

    fn distinct(&self, qubits: impl Iterator<Item = SlotId>, span: Span) -> Read<()> {
        let twice = |qubit| Err(error(format!("the qubit `{}` is given twice", self.out.name(qubit)), span));
        repeated(qubits).map_or(Ok(()), twice)
    }
}

fn global_only(span: Span) -> crate::language::source::Diagnostic {
    error("this must stand outside every block", span)
}

fn too_deep(span: Span) -> crate::language::source::Diagnostic {
    error(format!("written out, this is nested past the limit of {} levels", limits::NESTING), span)
}
