//! Comparisons, `!`, `&&` and `||`. An operand that is a bare variable is copied.

use std::sync::LazyLock;

use super::context::State;
use super::elaborator::{Elaborator, Ending};
use super::inference::Ty;
use super::variables::Operand;
use crate::language::core::{Arm, Callee, Operator, ProcId, Program, Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, Span};
use crate::readers::syntax::Symbols;
use crate::readers::syntax::ast::{Connective, Expr, ExprKind, Ident};

/// Gives a program the procedures of the operators, if a text needs them and it lacks them.
pub(super) fn declare(program: &mut Program, symbols: &Symbols) -> Checked<()> {
    static MEANINGS: LazyLock<Checked<Program>> =
        LazyLock::new(|| super::load_text("<operators>", include_str!("operators.aff")));
    let is_used = Operator::ALL.iter().any(|operator| symbols.find(operator.name()).is_some());
    if !is_used || program.callee(Operator::Less.name()).is_some() {
        return Ok(());
    }
    let first = program.procs.len() as u32;
    let moved = |callee| if let Callee::Proc(ProcId(at)) = callee { Callee::Proc(ProcId(first + at)) } else { callee };
    for mut proc in MEANINGS.as_ref().map_err(Clone::clone)?.procs.iter().cloned() {
        (proc.name, proc.body.text) = (format!("@{}", proc.name).into(), None);
        Term::rename_all(&mut proc.body.terms, &mut |var| var, &moved, &mut |ty| ty);
        program.procs.push(proc);
    }
    Ok(())
}

impl Elaborator<'_> {
    /// An operand of `sign`, in a temporary.
    pub fn operand(&mut self, expr: &Expr, sign: &str, ty: Type) -> Checked<Operand> {
        let value = match expr.kind {
            ExprKind::Name(symbol) if self.context.get(symbol).live().is_some() => {
                let value = self.look(Ident { symbol, span: expr.span })?;
                self.step(|to, from| Term::Copy { to, from }, value, value.ty, None, expr.span)?
            }
            _ => self.expr(expr, None)?,
        };
        self.inference.equate(value.ty, Ty::Known(ty), |found, _| {
            let takes = if ty == Type::bit() { "a `bit`" } else { "a `Nat`" };
            Diagnostic::new(format!("`{sign}` takes {takes} here")).at(expr.span, format!("this has type {found}"))
        })?;
        Ok(value)
    }

    pub fn operation(
        &mut self,
        operator: Operator,
        operands: &[Expr],
        into: Option<Ident>,
        span: Span,
    ) -> Checked<Operand> {
        let ty = if operator == Operator::Not { Type::bit() } else { Type::nat() };
        let mut argument = self.operand(&operands[0], operator.sign(), ty)?;
        if let Some(second) = operands.get(1) {
            let second = self.operand(second, operator.sign(), ty)?;
            argument = self.pair(argument, second, None, span)?;
        }
        self.apply(operator, argument, into, span)
    }

    pub fn apply(
        &mut self,
        operator: Operator,
        argument: Operand,
        into: Option<Ident>,
        span: Span,
    ) -> Checked<Operand> {
        let missing = || Diagnostic::new(format!("`{}` cannot be used here", operator.sign())).at(span, "here");
        let callee = self.globals.program.callee(operator.name()).ok_or_else(missing)?;
        let call = |to, from| Term::Call { to, callee, types: Box::default(), from };
        self.step(call, argument, Ty::Known(Type::bit()), into, span)
    }

    /// `a && b` is `case a of { ff -> ff | tt -> b }`, where the first arm discards what `b` consumes.
    pub fn connect(
        &mut self,
        connective: Connective,
        operands: &[Expr],
        into: Option<Ident>,
        span: Span,
    ) -> Checked<Operand> {
        let (sign, decisive) = if connective == Connective::And { ("&&", false) } else { ("||", true) };
        let so_far = self.operand(&operands[0], sign, Type::bit())?;
        let unit = self.bind(None, Ty::Known(Type::unit()), span)?;
        for operand in &operands[1..] {
            let ((), needed, ending) = self.aside(|this| {
                this.terms.push(Term::Discard(unit.var));
                let value = this.operand(operand, sign, Type::bit())?;
                this.terms.push(Term::Move { to: so_far.var, from: this.variables.spend(value) });
                Ok(())
            })?;
            let mut skipped = Vec::from_iter(self.consume(ending).into_iter().map(Term::Discard));
            skipped.push(Term::injection(decisive, so_far.var, unit.var));
            let arms = if decisive { [needed, skipped] } else { [skipped, needed] };
            self.terms.push(Term::Case {
                on: so_far.var,
                arms: Box::new(arms.map(|terms| Arm { binds: unit.var, terms })),
                place: self.place,
            });
        }
        self.variables.spend(unit);
        match into {
            Some(_) => self.step(|to, from| Term::Move { to, from }, so_far, Ty::Known(Type::bit()), into, span),
            None => Ok(so_far),
        }
    }

    /// Keeps the changes that an expression has made aside, and returns the variables that it consumed.
    pub fn consume(&mut self, ending: Ending) -> Vec<Var> {
        let consumed = |(name, state): (_, State)| {
            let before = self.context.get(name).live();
            self.context.set(name, state);
            Some(before?.0.var)
        };
        ending.into_iter().filter_map(consumed).collect()
    }
}
