//! `break` and `continue`, as branches.
//!
//! A jump ends its round there and then: it sets the guard, and leaves a mark. If one arm of a branch jumps, what follows the
//! branch is moved to the end of the other arm. If both arms may go on, all their ends put what differs between their
//! contexts into a sum, and a second branch on that sum has one arm that goes on. So no statement is copied.

use super::context::State;
use super::elaborator::Elaborator;
use super::inference::Ty;
use super::patterns::too_large;
use super::round::Round;
use super::variables::Operand;
use crate::language::core::{Arm, Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::readers::syntax::ast::{Block, Ident, Jump};
use crate::stack::deep;

/// The last term of a path that has jumped, until its loop is complete.
const JUMPED: Term = Term::Discard(Var(u32::MAX));

impl Elaborator<'_> {
    /// The terms of a loop's body, which begins by `binding` its variables.
    pub fn round(
        &mut self,
        round: Round,
        body: &Block,
        binding: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<Vec<Term>> {
        let outer = std::mem::take(&mut self.jumps);
        let ((), mut terms, _) = self.aside(|this| {
            let start = this.context.mark();
            binding(this)?;
            let own = this.context.changed_since(start).into_iter().map(|change| change.0).collect();
            this.jumps.round = Some(Round { start, own, ..round });
            this.block(body)?;
            if this.jumps.last.is_none() { this.end_round(Jump::Continue, None) } else { Ok(()) }
        })?;
        self.jumps = outer;
        each_end(&mut terms, &mut |end| _ = end.pop());
        Ok(terms)
    }

    pub fn jump(&mut self, jump: Jump, span: Span) -> Checked<()> {
        if self.jumps.round.is_none() {
            return Err(Diagnostic::new(format!("`{jump}` is outside any loop")).at(span, "here"));
        }
        self.end_round(jump, Some(span))?;
        (self.jumps.count, self.jumps.last) = (self.jumps.count + 1, Some((jump, span)));
        Ok(())
    }

    fn end_round(&mut self, jump: Jump, place: Option<Span>) -> Checked<()> {
        let Some(round) = self.jumps.round.take() else { return Ok(()) };
        for &symbol in &round.own {
            if let State::Live(_, span) = self.context.get(symbol) {
                self.take(Ident { symbol, span }).map(|operand| self.discard(operand))?;
            }
        }
        self.require_context(round.end, place)?;
        self.terms.extend_from_slice(if jump == Jump::Continue { &round.next } else { &round.stop });
        self.terms.push(JUMPED);
        self.jumps.round = Some(round);
        Ok(())
    }

    /// Notes that the last term is a branch on some of whose paths there is a jump.
    pub fn leave_open(&mut self, do_both_go_on: bool, span: Span) -> Checked<()> {
        if do_both_go_on {
            self.funnel(span)?;
        }
        self.jumps.open.push(self.terms.len() - 1);
        self.depth += 1;
        if self.depth > limits::NESTING { Err(too_large(span)) } else { Ok(()) }
    }

    /// Moves the terms after each open branch from `first` on into it.
    pub fn close_branches(&mut self, first: usize) {
        while let Some(at) = self.jumps.open.pop_if(|at| *at >= first) {
            self.depth -= 1;
            let mut rest = self.terms.split_off(at + 1);
            let mut branch = self.terms.split_off(at);
            each_end(&mut branch, &mut |end| {
                if end.last() != Some(&JUMPED) {
                    end.append(&mut rest);
                }
            });
            self.terms.append(&mut branch);
        }
    }

    /// Follows the last branch by one that has a single way on.
    fn funnel(&mut self, span: Span) -> Checked<()> {
        let changes = self.jumps.round.as_ref().map_or_else(Vec::new, |round| self.context.changed_since(round.start));
        let holder = |state: State| state.live().map(|live| live.0);
        let mut contexts = [Vec::new(), Vec::new()];
        for (name, before) in changes {
            let holders = [holder(self.context.get(name)), holder(before)];
            if holders[0].map(|it| it.var) != holders[1].map(|it| it.var) {
                contexts.iter_mut().zip(holders).for_each(|(context, holder)| context.extend(holder));
            }
        }
        let [going_on, jumped] = contexts.map(|context| self.tuples(&context, span));
        let ty = self.inference.sum(going_on.whole().ty, jumped.whole().ty);
        let sum = self.variables.make(None, ty, span);
        let mut branch = self.terms.split_off(self.terms.len() - 1);
        each_end(&mut branch, &mut |end| {
            let has_jumped = end.pop_if(|last| *last == JUMPED).is_some();
            let tuple = if has_jumped { &jumped } else { &going_on };
            end.extend(tuple.packing().chain([Term::injection(has_jumped, sum.var, tuple.whole().var)]));
        });
        let arm = |tuple: &Tuples, last: Option<Term>| Arm {
            binds: tuple.whole().var,
            terms: tuple.unpacking().chain(last).collect(),
        };
        let arms = Box::new([arm(&going_on, None), arm(&jumped, Some(JUMPED))]);
        self.terms.extend(branch.into_iter().chain([Term::Case { on: sum.var, arms, place: self.place }]));
        going_on.nests.into_iter().chain(jumped.nests).chain([sum]).for_each(|it| _ = self.variables.spend(it));
        Ok(())
    }

    fn tuples(&mut self, parts: &[Operand], span: Span) -> Tuples {
        let mut nests = vec![self.variables.make(None, Ty::Known(Type::unit()), span)];
        for part in parts {
            let ty = self.inference.tensor(part.ty, nests[nests.len() - 1].ty);
            nests.push(self.variables.make(None, ty, span));
        }
        Tuples { parts: parts.iter().map(|part| part.var).collect(), nests }
    }
}

/// Some variables, and temporaries for `*`, `(first, *)`, `(second, (first, *))` and so on.
struct Tuples {
    parts: Vec<Var>,
    nests: Vec<Operand>,
}

impl Tuples {
    fn whole(&self) -> Operand {
        self.nests[self.parts.len()]
    }

    /// Each variable, with the tuple before it and the tuple that it begins.
    fn layers(&self) -> impl DoubleEndedIterator<Item = [Var; 3]> {
        self.parts.iter().zip(self.nests.windows(2)).map(|(&part, nests)| [part, nests[0].var, nests[1].var])
    }

    fn packing(&self) -> impl Iterator<Item = Term> {
        let pairs = self.layers().map(|[first, second, to]| Term::Pair { to, first, second });
        std::iter::once(Term::NewUnit(self.nests[0].var)).chain(pairs)
    }

    fn unpacking(&self) -> impl Iterator<Item = Term> {
        let pairs = self.layers().rev().map(|[first, second, from]| Term::Unpair { first, second, from });
        pairs.chain([Term::Discard(self.nests[0].var)])
    }
}

/// Visits the sequences in which the paths end. A last branch with no jump in it is part of one.
fn each_end(terms: &mut Vec<Term>, visit: &mut dyn FnMut(&mut Vec<Term>)) {
    fn has_jump(terms: &[Term]) -> bool {
        match terms.last() {
            Some(Term::Case { arms, .. }) => arms.iter().any(|arm| deep(|| has_jump(&arm.terms))),
            last => last == Some(&JUMPED),
        }
    }
    let is_divided = has_jump(terms);
    match terms.last_mut() {
        Some(Term::Case { arms, .. }) if is_divided => {
            arms.iter_mut().for_each(|arm| deep(|| each_end(&mut arm.terms, visit)));
        }
        _ => visit(terms),
    }
}
