//! `while` with any guard, and `for`, as the paper's `while` on a variable.

use super::context::{Mark, State};
use super::elaborator::Elaborator;
use super::inference::Ty;
use super::round::Round;
use super::variables::Operand;
use crate::language::core::{Arm, Operator, Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, Span};
use crate::readers::syntax::ast::{Block, Expr, For, Guard, Pattern};

impl Elaborator<'_> {
    pub fn while_loop(&mut self, guard: &Guard, body: &Block) -> Checked<()> {
        match guard {
            // `break` must leave the variable as it is.
            &Guard::Variable(name) if body.jumps() => self.with_test(body, name.span, |this| {
                let guard = this.guard(name)?;
                this.step(|to, from| Term::Copy { to, from }, guard, guard.ty, None, name.span)
            }),
            Guard::Consumed(test) if body.jumps() => self.with_test(body, test.span, |this| this.test(test)),
            &Guard::Variable(name) => {
                let guard = self.guard(name)?.var;
                self.repeat(guard, |this| this.block(body))
            }
            Guard::Consumed(test) => {
                let guard = self.test(test)?;
                self.repeat(guard.var, |this| {
                    this.terms.push(Term::Discard(guard.var));
                    this.block(body)?;
                    let again = this.test(test)?;
                    this.terms.push(Term::Move { to: guard.var, from: this.variables.spend(again) });
                    Ok(())
                })?;
                self.discard(guard);
                Ok(())
            }
        }
    }

    /// A loop with no jump.
    fn repeat(&mut self, guard: Var, round: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        let ((), body, _) = self.aside(|this| {
            let start = this.context.mark();
            round(this).and_then(|()| this.require_context(start, None))
        })?;
        self.terms.push(Term::While { guard, body, place: self.place });
        Ok(())
    }

    /// The terms that compute the guard are used again wherever a round ends.
    fn with_test(&mut self, body: &Block, span: Span, test: impl FnOnce(&mut Self) -> Checked<Operand>) -> Checked<()> {
        let end = self.context.mark();
        let (guard, test, ending) = self.aside(test)?;
        let consumed = self.consume(ending);
        self.terms.extend_from_slice(&test);
        let next = [vec![Term::Discard(guard.var)], test].concat();
        let stop = [consumed.into_iter().map(Term::Discard).collect(), self.setting(guard, false, span)?].concat();
        let round = Round::new(end, next, stop);
        let body = self.round(round, body, |_| Ok(()))?;
        self.finish_loop(guard, body, &[]);
        Ok(())
    }

    pub fn for_loop(&mut self, For { pattern, first, bound, body }: &For) -> Checked<()> {
        match bound {
            Some(bound) => self.over_range(pattern, [first, bound], body),
            None => self.over_list(pattern, first, body),
        }
    }

    /// `while counter < bound do { pattern = copy counter; body; counter = counter + 1 }`
    fn over_range(&mut self, pattern: &Pattern, [first, bound]: [&Expr; 2], body: &Block) -> Checked<()> {
        let (span, nat) = (pattern.span, Ty::Known(Type::nat()));
        let [counter, bound] = [self.operand(first, "..", Type::nat())?, self.operand(bound, "..", Type::nat())?];
        let copy = |this: &mut Self, from: Operand| {
            let to = this.bind(None, nat, span)?;
            this.terms.push(Term::Copy { to: to.var, from: from.var });
            Checked::Ok(to)
        };
        let (guard, test, _) = self.aside(|this| {
            let [counter, bound] = [copy(this, counter)?, copy(this, bound)?];
            let both = this.pair(counter, bound, None, span)?;
            this.apply(Operator::Less, both, None, span)
        })?;
        self.terms.extend_from_slice(&test);
        let layer = self.bind(None, Ty::Known(Type::sum(Type::unit(), Type::nat())), span)?;
        let layer = self.variables.spend(layer);
        let step = [Term::Right { to: layer, from: counter.var }, Term::Fold { to: counter.var, from: layer }];
        let next = [&[Term::Discard(guard.var)], &step[..], &test].concat();
        let round = Round::new(self.context.mark(), next, self.setting(guard, false, span)?);
        let body = self.round(round, body, |this| copy(this, counter).and_then(|value| this.assign(pattern, value)))?;
        self.finish_loop(guard, body, &[counter, bound]);
        Ok(())
    }

    /// `while guard do { case rest of { [] -> rest = []; guard = ff | pattern :: rest -> body } }`
    fn over_list(&mut self, pattern: &Pattern, list: &Expr, body: &Block) -> Checked<()> {
        let (value, span, element) = (self.expr(list, None)?, list.span, self.inference.unknown());
        let ty = self.inference.list(element);
        self.inference.equate(value.ty, ty, |found, _| {
            Diagnostic::new("`for` needs a list, or a range such as `0 .. n`")
                .at(span, format!("this has type {found}"))
        })?;
        let rest = self.step(|to, from| Term::Move { to, from }, value, ty, None, span)?;
        let unit = self.unit(None, span)?;
        let guard = self.step(|to, from| Term::Right { to, from }, unit, Ty::Known(Type::bit()), None, span)?;
        let cell_type = self.inference.tensor(element, ty);
        let layer_type = self.inference.sum(Ty::Known(Type::unit()), cell_type);
        let [layer, nothing, cell] =
            [layer_type, Ty::Known(Type::unit()), cell_type].map(|ty| self.variables.make(None, ty, span));
        let stop = self.setting(guard, false, span)?;
        let emptied = [Term::Left { to: layer.var, from: nothing.var }, Term::Fold { to: rest.var, from: layer.var }];
        let empty = Arm { binds: nothing.var, terms: [&emptied[..], &stop].concat() };
        let round = Round::new(self.context.mark(), self.setting(guard, true, span)?, stop);
        let terms = self.round(round, body, |this| {
            let head = this.bind(None, element, pattern.span)?;
            this.terms.push(Term::Unpair { first: head.var, second: rest.var, from: cell.var });
            this.assign(pattern, head)
        })?;
        let arms = Box::new([empty, Arm { binds: cell.var, terms }]);
        let body =
            vec![Term::Unfold { to: layer.var, from: rest.var }, Term::Case { on: layer.var, arms, place: self.place }];
        [layer, nothing, cell].into_iter().for_each(|temporary| _ = self.variables.spend(temporary));
        self.finish_loop(guard, body, &[rest]);
        Ok(())
    }

    /// The terms that give a live guard a new value.
    fn setting(&mut self, guard: Operand, truth: bool, span: Span) -> Checked<Vec<Term>> {
        let unit = self.bind(None, Ty::Known(Type::unit()), span)?;
        let unit = self.variables.spend(unit);
        Ok(vec![Term::Discard(guard.var), Term::NewUnit(unit), Term::injection(truth, guard.var, unit)])
    }

    fn finish_loop(&mut self, guard: Operand, body: Vec<Term>, hidden: &[Operand]) {
        self.terms.push(Term::While { guard: guard.var, body, place: self.place });
        [guard].iter().chain(hidden).for_each(|&temporary| self.discard(temporary));
    }

    /// Fails unless the context is as it was at a mark, as at the end of a round it must be. `jump` is where it ends early.
    pub fn require_context(&mut self, mark: Mark, jump: Option<Span>) -> Checked<()> {
        let rule = "a loop body ends in the context where it began";
        for (symbol, before) in self.context.changed_since(mark) {
            let spelling = self.spell(symbol);
            let checked = match (before.live(), self.context.get(symbol)) {
                (Some((before, first)), State::Live(after, last)) => {
                    self.inference.equate(after.ty, before.ty, |found, wanted| {
                        Diagnostic::new(format!(
                            "the loop body changes the type of `{spelling}` from {wanted} to {found}"
                        ))
                        .at(last, format!("bound here at {found}"))
                        .at(first, format!("bound here at {wanted}"))
                        .help(rule)
                    })
                }
                (Some(_), State::Gone(used)) => Err(Diagnostic::new(format!("the loop body uses up `{spelling}`"))
                    .at(used, "used here, so it is gone in the next round")
                    .help(format!("{rule}: bind `{spelling}` again, or use `copy {spelling}`"))),
                (None, State::Live(_, bound)) => {
                    Err(Diagnostic::new(format!("`{spelling}` is left over at the end of the loop body"))
                        .at(bound, "bound here")
                        .help(format!("{rule}: add `discard {spelling}`, or bind `{spelling}` before the loop")))
                }
                _ => Ok(()),
            };
            checked
                .map_err(|error| jump.into_iter().fold(error, |error, jump| error.at(jump, "the round ends here")))?;
        }
        Ok(())
    }
}
