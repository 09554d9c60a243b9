//! A `case` with any patterns, as core terms.
//!
//! The value is taken apart along a decision tree. At a leaf, each variable gets its part, which is built again if another
//! arm's pattern took it apart, and the other parts are discarded. A short arm is copied to each of its leaves. If a long one
//! has several, the leaves only say which arm it is, and a second `case` runs that. So no long text is ever copied.

use std::cell::Cell;

use super::decision::{Decision, Failure, Position, Test, Tree, decide};
use super::elaborator::Elaborator;
use super::inference::Ty;
use super::patterns::{Opening, Patterns, too_large};
use super::variables::Operand;
use crate::language::core::{Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::readers::syntax::ast::{Arm, Block, Pattern, PatternKind};
use crate::stack::deep;
use crate::text::shortened;

/// The most tokens in an arm that is copied. Certificates number the nodes of the result, so this is part of their format.
const SHORT: usize = 48;

/// Checks the statements of an arm.
type CheckBlock = fn(&mut Elaborator, &Block) -> Checked<()>;

struct Match<'m, 'a> {
    patterns: Patterns<'a>,
    tree: Tree,
    /// None for an assignment.
    arms: &'m [Arm],
    check: CheckBlock,
    span: Span,
    /// The variable for each position. None is free for another use until the whole `case` ends.
    holders: Vec<Operand>,
    known: Vec<Cell<Option<bool>>>,
    /// The variable that says which arm it is, and its type, if the arms are not copied.
    choice: Option<(Operand, Choice)>,
}

/// A balanced sum, with a summand for each arm: the tuple of its variables.
struct Choice {
    ty: Ty,
    first: usize,
    halves: Option<Box<[Choice; 2]>>,
}

/// `case value of { arms }`, where `span` is that of the value.
pub(super) fn case(this: &mut Elaborator, value: Operand, span: Span, arms: &[Arm], check: CheckBlock) -> Checked<()> {
    compile(this, value, span, &Vec::from_iter(arms.iter().map(|arm| &arm.pattern)), arms, check)
}

/// `pattern = value`
pub(super) fn assignment(this: &mut Elaborator, value: Operand, pattern: &Pattern) -> Checked<()> {
    compile(this, value, pattern.span, &[pattern], &[], |_, _| Ok(()))
}

fn compile(
    this: &mut Elaborator,
    value: Operand,
    span: Span,
    written: &[&Pattern],
    arms: &[Arm],
    check: CheckBlock,
) -> Checked<()> {
    let patterns = Patterns::check(this.globals, this.owner, &mut this.inference, value.ty, written.iter().copied())?;
    let tree = decide(&patterns.tests, &patterns.spines, patterns.parts.len()).map_err(|failure| {
        let Failure::Missing(known) = failure else { return too_large(span) };
        let missing = shortened(&patterns.show(&known, Position(0)), 200).to_string();
        let error = Diagnostic::new(format!("the case `{missing}` is missing")).at(span, "this can be such a value");
        error.help(if arms.is_empty() {
            "a pattern that can fail needs a `case`"
        } else {
            "add an arm for it, or a last arm `_ -> ...`"
        })
    })?;
    if let Some(dead) = tree.uses.iter().position(|&leaves| leaves == 0) {
        return Err(unreachable_arm(this, &patterns, written, dead));
    }
    let decisions = &this.globals.decisions;
    decisions.set(decisions.get() + tree.nodes.len());
    if decisions.get() > limits::DECISIONS {
        return Err(too_large(span));
    }

    let holders = patterns.parts[1..].iter().map(|part| this.bind(None, part.ty, span));
    let holders: Vec<Operand> = std::iter::once(Ok(value)).chain(holders).collect::<Checked<_>>()?;
    let mut compiled =
        Match { check, known: vec![Cell::new(None); holders.len()], patterns, tree, arms, span, holders, choice: None };
    if arms.iter().zip(&compiled.tree.uses).any(|(arm, &leaves)| leaves > 1 && arm.tokens > SHORT) {
        let choice = compiled.choice(this, 0..arms.len());
        compiled.choice = Some((this.bind(None, choice.ty, span)?, choice));
    }
    compiled.node(this, compiled.tree.nodes.len() - 1, vec![Position(0)])?;
    compiled.holders.iter().for_each(|&holder| _ = this.variables.spend(holder));
    compiled.choice.as_ref().map_or(Ok(()), |(chosen, choice)| compiled.dispatch(this, *chosen, choice))
}

fn unreachable_arm(this: &Elaborator, patterns: &Patterns, written: &[&Pattern], dead: usize) -> Diagnostic {
    let error =
        Diagnostic::new("this arm can never match").at(written[dead].span, "the arms before it cover all its values");
    let Some(earlier) = (0..dead).find(|&arm| patterns.tests[arm].iter().all(|test| matches!(test, Test::Open(_))))
    else {
        return error.help("the first arm that matches wins: remove this one, or move it up");
    };
    let error = error.at(written[earlier].span, "this matches every value");
    let PatternKind::Name(name) = written[earlier].kind else { return error };
    let spelling = this.spell(name);
    error
        .help(format!("`{spelling}` is no constructor, so it is a variable"))
        .suggesting(spelling, this.globals.constructors())
}

impl Match<'_, '_> {
    fn var(&self, at: Position) -> Var {
        self.holders[at.0].var
    }

    /// `live` are the parts that have been reached and not taken apart.
    fn node(&self, this: &mut Elaborator, node: usize, mut live: Vec<Position>) -> Checked<()> {
        let (at, next) = match self.tree.nodes[node].0 {
            Decision::Arm(arm) => return self.leaf(this, arm, live),
            Decision::Open(at, next) => (at, [next; 2]),
            Decision::Branch(at, next) => (at, next),
        };
        live.retain(|&other| other != at);
        let from = self.var(at);
        let go_on = |this: &mut Elaborator, side: usize, parts: &[Position]| {
            self.known[at.0].set(Some(side == 1));
            let result = deep(|| self.node(this, next[side], [&live, parts].concat()));
            self.known[at.0].set(None);
            result
        };
        match self.patterns.parts[at.0].opening {
            Some(Opening::Pair(parts)) => {
                this.terms.push(Term::Unpair { first: self.var(parts[0]), second: self.var(parts[1]), from });
                go_on(this, 0, &parts)
            }
            Some(Opening::Fold(layer)) => {
                this.terms.push(Term::Unfold { to: self.var(layer), from });
                go_on(this, 0, &[layer])
            }
            Some(Opening::Sum(sides)) => {
                let places = next.map(|next| self.place(self.tree.nodes[next].1));
                this.branch(from, places, |this, side| {
                    go_on(this, side, &[sides[side]]).map(|()| self.var(sides[side]))
                })
            }
            None => Ok(()),
        }
    }

    fn place(&self, arm: usize) -> Span {
        self.arms.get(arm).map_or(self.span, |arm| arm.pattern.span)
    }

    fn leaf(&self, this: &mut Elaborator, arm: usize, mut live: Vec<Position>) -> Checked<()> {
        let variables = &self.patterns.variables[arm];
        for &(at, name) in variables {
            let to = if self.choice.is_some() {
                self.var(at)
            } else {
                this.bind(Some(name), self.holders[at.0].ty, name.span)?.var
            };
            self.rebuild(this, at, to, &mut live)?;
        }
        this.terms.extend(live.into_iter().map(|at| Term::Discard(self.var(at))));
        let Some((chosen, choice)) = &self.choice else {
            return self.arms.get(arm).map_or(Ok(()), |arm| (self.check)(this, &arm.block));
        };
        // The unit ends the tuple, so that every step is alike.
        let mut tuple = this.unit(None, self.span)?;
        for &(at, _) in variables.iter().rev() {
            let ty = this.inference.tensor(self.holders[at.0].ty, tuple.ty);
            tuple =
                this.step(|to, second| Term::Pair { to, first: self.var(at), second }, tuple, ty, None, self.span)?;
        }
        let injected = self.inject(this, choice, arm, tuple)?;
        this.terms.push(Term::Move { to: chosen.var, from: this.variables.spend(injected) });
        Ok(())
    }

    /// Puts the whole of a part in `to`.
    fn rebuild(&self, this: &mut Elaborator, at: Position, to: Var, live: &mut Vec<Position>) -> Checked<()> {
        let decisions = &this.globals.decisions;
        decisions.set(decisions.get() + 1);
        if decisions.get() > 4 * limits::DECISIONS {
            return Err(too_large(self.span));
        }
        let Some((is_right, opening)) = self.known[at.0].get().zip(self.patterns.parts[at.0].opening) else {
            live.retain(|&other| other != at);
            this.terms.extend((to != self.var(at)).then_some(Term::Move { to, from: self.var(at) }));
            return Ok(());
        };
        let mut whole = |part| deep(|| self.rebuild(this, part, self.var(part), live)).map(|()| self.var(part));
        let term = match opening {
            Opening::Pair([first, second]) => Term::Pair { to, first: whole(first)?, second: whole(second)? },
            Opening::Sum(sides) => Term::injection(is_right, to, whole(sides[usize::from(is_right)])?),
            Opening::Fold(layer) => Term::Fold { to, from: whole(layer)? },
        };
        this.terms.push(term);
        Ok(())
    }

    fn choice(&self, this: &mut Elaborator, arms: std::ops::Range<usize>) -> Choice {
        let first = arms.start;
        if arms.len() == 1 {
            let types = self.patterns.variables[first].iter().rev().map(|variable| self.holders[variable.0.0].ty);
            let ty = types.fold(Ty::Known(Type::unit()), |rest, ty| this.inference.tensor(ty, rest));
            return Choice { ty, first, halves: None };
        }
        let middle = first + arms.len() / 2;
        let halves = [first..middle, middle..arms.end].map(|half| self.choice(this, half));
        Choice { ty: this.inference.sum(halves[0].ty, halves[1].ty), first, halves: Some(Box::new(halves)) }
    }

    fn inject(&self, this: &mut Elaborator, choice: &Choice, arm: usize, tuple: Operand) -> Checked<Operand> {
        let Some(halves) = &choice.halves else { return Ok(tuple) };
        let is_right = arm >= halves[1].first;
        let inner = self.inject(this, &halves[usize::from(is_right)], arm, tuple)?;
        this.step(|to, from| Term::injection(is_right, to, from), inner, choice.ty, None, self.span)
    }

    /// Runs the arm that `chosen` says.
    fn dispatch(&self, this: &mut Elaborator, mut chosen: Operand, choice: &Choice) -> Checked<()> {
        if let Some(halves) = &choice.halves {
            let on = this.variables.spend(chosen);
            return this.branch(on, halves.each_ref().map(|half| self.place(half.first)), |this, side| {
                let half = this.bind(None, halves[side].ty, self.span)?;
                self.dispatch(this, half, &halves[side]).map(|()| half.var)
            });
        }
        for &(_, name) in &self.patterns.variables[choice.first] {
            let [first, rest] = this.inference.factors(chosen.ty, |_| Diagnostic::new("expected a pair"))?;
            let first = this.bind(Some(name), first, name.span)?.var;
            chosen = this.step(|second, from| Term::Unpair { first, second, from }, chosen, rest, None, self.span)?;
        }
        this.terms.push(Term::Discard(this.variables.spend(chosen)));
        (self.check)(this, &self.arms[choice.first].block)
    }
}
