//! The judgement `⊢ ⟨Γ⟩ M ⟨Σ⟩`: statements and patterns are checked and turned into core terms.

use super::callables::{Globals, Owner};
use super::context::{Context, State};
use super::elaborator::Elaborator;
use super::inference::{Inference, Shape, Ty};
use super::variables::Operand;
use super::{matching, patterns};
use crate::language::core::{Body, Place, Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, FileId, Span};
use crate::readers::syntax::ast::{self, Block, Expr, Guard, Ident, Pattern, PatternKind, Statement};
use crate::readers::syntax::{Parser, Symbol};
use crate::stack::deep;

/// The two contexts of a signature.
#[derive(Default)]
pub(super) struct Interface {
    pub inputs: Vec<(Ident, Type)>,
    /// Absent when the outputs are the inputs.
    pub outputs: Option<Vec<(Ident, Type)>>,
    /// As in [`Body`].
    pub written: Vec<Type>,
}

impl Interface {
    pub fn outputs(&self) -> &[(Ident, Type)] {
        self.outputs.as_ref().unwrap_or(&self.inputs)
    }
}

pub(super) fn check(
    globals: &Globals,
    context: &mut Context,
    owner: &Owner,
    interface: &Interface,
    block: &Block,
) -> Checked<Body> {
    let (inference, (variables, terms, copies, jumps)) = (Inference::new(globals.program), Default::default());
    let probe = globals.probe.filter(|probe| probe.is_before(block.end));
    Elaborator {
        globals,
        owner,
        context,
        inference,
        variables,
        terms,
        copies,
        depth: 0,
        probe,
        jumps,
        place: Place::default(),
    }
    .body(interface, block)
}

impl<'a> Elaborator<'a> {
    fn body(mut self, interface: &Interface, block: &Block) -> Checked<Body> {
        let (mut body, start) = (Body::default(), self.context.mark());
        for &(name, ty) in &interface.inputs {
            body.inputs.push(self.bind(Some(name), Ty::Known(ty), name.span)?.var);
        }
        self.block(block)?;
        if let Some(from) = block.unread {
            self.rest(from as usize)?;
        }
        for &(name, ty) in interface.outputs() {
            body.outputs.push(self.output(name, ty, interface, block.end)?);
        }
        let left_over =
            self.context.rewind(start).into_iter().filter_map(|(name, state)| Some((name, state.live()?.1)));
        if let Some((name, bound)) = left_over.min_by_key(|left| left.1.start) {
            let name = self.spell(name);
            return Err(Diagnostic::new(format!("`{name}` is left over"))
                .at(bound, "bound here")
                .at(block.end, "still live at the end")
                .help(format!("add `discard {name}`, or list `{name}` among the outputs")));
        }
        self.inference.finish()?;
        for (ty, span) in self.copies {
            self.globals.copyable(self.inference.resolve(ty, span)?, span)?;
        }
        body.written.clone_from(&interface.written);
        if matches!(self.globals.names.scope.file, None | Some((_, FileId::ROOT))) {
            body.text = self.globals.text.get(block.start.to(block.end).range()).map(Into::into);
        }
        body.terms = self.terms;
        body.terms.shrink_to_fit();
        self.variables.finish(&mut body, &mut self.inference, self.globals)?;
        Ok(body)
    }

    /// Parses and checks the statements that were only skimmed.
    fn rest(&mut self, from: usize) -> Checked<()> {
        let (globals, mut statements) = (self.globals, Vec::new());
        let mut symbols = globals.spare_symbols.borrow_mut();
        let mut parser = Parser::at(globals.text, from, symbols.get_or_insert_with(|| globals.symbols.clone()));
        while parser.resume(&mut statements)? {
            statements.iter().try_for_each(|statement| self.statement(statement))?;
        }
        Ok(())
    }

    fn output(&mut self, name: Ident, ty: Type, interface: &Interface, end: Span) -> Checked<Var> {
        let (spelling, state) = (self.spell(name.symbol), self.context.get(name.symbol));
        let State::Live(operand, bound) = state else {
            let error = Diagnostic::new(format!("the output `{spelling}` is missing at the end"));
            let error = match state {
                State::Gone(used) => error.at(used, format!("`{spelling}` was used here, so it is gone")),
                _ => error.at(end, format!("`{spelling}` is not bound by here")),
            };
            let spare = self.context.live().map(|live| self.spell(live));
            let help = match crate::language::source::suggest(spelling, spare) {
                Some(near) => format!("`{near}` is live; is it meant to be `{spelling}`?"),
                None if interface.outputs.is_none() => {
                    format!(
                        "without `-> (...)` the outputs are the inputs; bind `{spelling}` again, or list the outputs"
                    )
                }
                None => format!("bind it with `{spelling} = ...`"),
            };
            return Err(error.at(name.span, "promised here").help(help));
        };
        self.inference.equate(operand.ty, Ty::Known(ty), |found, wanted| {
            Diagnostic::new(format!("the output `{spelling}` has type {found}, but the signature says {wanted}"))
                .at(bound, format!("bound here at {found}"))
                .at(name.span, format!("promised here at {wanted}"))
        })?;
        self.context.set(name.symbol, State::Unbound);
        Ok(operand.var)
    }

    pub fn block(&mut self, block: &Block) -> Checked<()> {
        let outer = self.place;
        deep(|| block.statements.iter().try_for_each(|statement| self.statement(statement)))
            .map(|()| self.place = outer)
    }

    fn statement(&mut self, statement: &Statement) -> Checked<()> {
        self.place = Place(statement.start().start);
        if let Some((jump, place)) = self.jumps.last {
            let error = Diagnostic::new("this statement can never run").at(statement.start(), "here");
            return Err(error.at(place, format!("it comes after this `{jump}`")));
        }
        if let Some(probe) = self.probe {
            probe.statement(statement.start(), || {
                let names = indexmap::IndexSet::<Symbol>::from_iter(self.context.live());
                names.into_iter().filter_map(|name| self.local(name)).collect()
            });
        }
        match statement {
            Statement::NewUnit(name) => self.unit(Some(*name), name.span).map(drop),
            Statement::Discard(name) => self.take(*name).map(|operand| self.discard(operand)),
            Statement::Assign(pattern, expr) if !self.is_plain(pattern) => {
                let value = self.expr(expr, None)?;
                matching::assignment(self, value, pattern)
            }
            Statement::Assign(pattern, expr) => {
                let value = self.expr(expr, name_of(pattern))?;
                self.destructure(pattern, value)
            }
            Statement::Call(call) => {
                let result = self.expr(call, None)?;
                self.discard(result);
                self.inference.equate(result.ty, Ty::Known(Type::unit()), |found, _| {
                    Diagnostic::new(format!("a call as a statement must return `I`, and this one returns {found}"))
                        .at(call.span, "its result would be lost")
                        .help("bind the result with `x = ...`, or discard it with `_ = ...`")
                })
            }
            Statement::While(guard, body) => self.while_loop(guard, body),
            Statement::For(the_loop) => self.for_loop(the_loop),
            &Statement::Jump(jump, span) => self.jump(jump, span),
            Statement::If(Guard::Variable(name), blocks) => self.conditional(*name, blocks),
            Statement::If(Guard::Consumed(test), blocks) => {
                let guard = self.test(test)?;
                let on = self.variables.spend(guard);
                self.branch(on, [blocks[0].end, blocks[1].end], |this, side| {
                    let unit = this.bind(None, Ty::Known(Type::unit()), test.span)?;
                    this.discard(unit);
                    this.block(&blocks[side]).map(|()| unit.var)
                })
            }
            Statement::Case(scrutinee, arms) => self.case(scrutinee, arms),
        }
    }

    pub fn discard(&mut self, operand: Operand) {
        self.terms.push(Term::Discard(self.variables.spend(operand)));
    }

    /// Whether a pattern has only variables, `_`, `*` and tuples.
    fn is_plain(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            &PatternKind::Name(symbol) => {
                matches!(self.constructor(Ident { symbol, span: pattern.span }, true), Ok(None))
            }
            PatternKind::Ignore | PatternKind::Unit => true,
            PatternKind::Tuple(parts) => deep(|| parts.iter().all(|part| self.is_plain(part))),
            _ => false,
        }
    }

    /// Takes `value` apart by a plain pattern. Where the pattern is a name, the value is already in it.
    fn destructure(&mut self, pattern: &Pattern, mut value: Operand) -> Checked<()> {
        let parts = match &pattern.kind {
            PatternKind::Ignore => {
                self.discard(value);
                return Ok(());
            }
            PatternKind::Unit => {
                self.discard(value);
                return self.inference.equate(value.ty, Ty::Known(Type::unit()), |found, _| {
                    Diagnostic::new(format!("the pattern `*` matches `I`, but the value has type {found}"))
                        .at(pattern.span, "here")
                        .help("`_` discards a value of any type")
                });
            }
            PatternKind::Tuple(parts) => parts,
            _ => return Ok(()),
        };
        self.variables.reserve(parts.len());
        let (whole, last) = (value.ty, &parts[parts.len() - 1]);
        for (at, part) in parts[..parts.len() - 1].iter().enumerate() {
            if !matches!(self.inference.shape(value.ty), Shape::Tensor(..) | Shape::Unknown) {
                let (count, found) = (parts.len(), self.inference.quote(whole));
                let has = if at == 0 { "is not a tuple".into() } else { format!("has only {}", at + 1) };
                let message = format!("this pattern has {count} parts, but a value of type {found} {has}");
                return Err(self.offer_unfold(Diagnostic::new(message).at(pattern.span, "here"), value.ty));
            }
            let [a, b] = self.inference.factors(value.ty, |_| Diagnostic::new("expected a pair"))?;
            let from = self.variables.spend(value);
            let first = self.bind(name_of(part), a, part.span)?;
            value = self.bind(if at + 2 == parts.len() { name_of(last) } else { None }, b, pattern.span)?;
            self.terms.push(Term::Unpair { first: first.var, second: value.var, from });
            deep(|| self.destructure(part, first))?;
        }
        deep(|| self.destructure(last, value))
    }

    fn offer_unfold(&mut self, error: Diagnostic, ty: Ty) -> Diagnostic {
        match self.inference.shape(ty) {
            Shape::Mu(_) => error.help("an inductive value is opened with `unfold` first"),
            _ => error,
        }
    }

    pub fn guard(&mut self, name: Ident) -> Checked<Operand> {
        let (guard, spelling) = (self.look(name)?, self.spell(name.symbol));
        self.inference.equate(guard.ty, Ty::Known(Type::bit()), |found, _| {
            Diagnostic::new(format!("the guard `{spelling}` must be a `bit`"))
                .at(name.span, format!("this has type {found}"))
                .help("`case` branches on any sum")
        })?;
        Ok(guard)
    }

    /// A guard that is consumed, in a temporary.
    pub fn test(&mut self, test: &Expr) -> Checked<Operand> {
        let value = self.expr(test, None)?;
        self.inference.equate(value.ty, Ty::Known(Type::bit()), |found, _| {
            Diagnostic::new("a guard must be a `bit`")
                .at(test.span, format!("this has type {found}"))
                .help("`case` branches on any sum")
        })?;
        match test.kind {
            ast::ExprKind::Name(_) => self.step(|to, from| Term::Move { to, from }, value, value.ty, None, test.span),
            _ => Ok(value),
        }
    }

    /// Binds a pattern that cannot fail to a value in a temporary.
    pub fn assign(&mut self, pattern: &Pattern, value: Operand) -> Checked<()> {
        match name_of(pattern) {
            _ if !self.is_plain(pattern) => matching::assignment(self, value, pattern),
            None => self.destructure(pattern, value),
            name => self.step(|to, from| Term::Move { to, from }, value, value.ty, name, pattern.span).map(drop),
        }
    }

    /// `case b of { left u -> b = left u; otherwise | right u -> b = right u; then }`
    fn conditional(&mut self, name: Ident, blocks: &[Block; 2]) -> Checked<()> {
        let guard = self.guard(name)?.var;
        self.branch(guard, [blocks[0].end, blocks[1].end], |this, side| {
            let unit = this.bind(None, Ty::Known(Type::unit()), name.span)?;
            let (to, from) = (guard, this.variables.spend(unit));
            this.terms.push(if side == 0 { Term::Left { to, from } } else { Term::Right { to, from } });
            this.block(&blocks[side]).map(|()| from)
        })
    }

    fn case(&mut self, scrutinee: &Expr, written: &[ast::Arm]) -> Checked<()> {
        let value = self.expr(scrutinee, None)?;
        let is_inductive = matches!(self.inference.shape(value.ty), Shape::Mu(_));
        // The paper's own form stands for itself.
        let plain = |side: usize| match &written[side].pattern.kind {
            PatternKind::Inject(is_right, inner) if *is_right == (side == 1) && self.is_plain(&inner.1) => {
                Some((&inner.1, &written[side].block))
            }
            _ => None,
        };
        let Some([Some(left), Some(right)]) = (written.len() == 2 && !is_inductive).then(|| [0, 1].map(plain)) else {
            return matching::case(self, value, scrutinee.span, written, |this, block| this.block(block));
        };
        let arms = [left, right];
        let not_a_sum = |found: &str| {
            Diagnostic::new("`case` needs a value of a sum type").at(scrutinee.span, format!("this has type {found}"))
        };
        let summands = self.inference.summands(value.ty, not_a_sum)?;
        for arm in written {
            patterns::annotate(self.globals, self.owner, &mut self.inference, &arm.pattern, value.ty)?;
        }
        let on = self.variables.spend(value);
        self.branch(on, [arms[0].1.end, arms[1].1.end], |this, side| {
            let (pattern, block) = arms[side];
            let summand = this.bind(name_of(pattern), summands[side], pattern.span)?;
            this.destructure(pattern, summand)?;
            this.block(block).map(|()| summand.var)
        })
    }
}

fn name_of(pattern: &Pattern) -> Option<Ident> {
    match pattern.kind {
        PatternKind::Name(symbol) => Some(Ident { symbol, span: pattern.span }),
        _ => None,
    }
}
