//! The context of one body while it is checked: which variables are live, and that both arms of a branch agree on that.

use super::callables::{Globals, Owner};
use super::context::{Context, State};
use super::data::Use;
use super::inference::{Inference, Ty};
use super::patterns::too_large;
use super::probe::{Local, Probe};
use super::round::Jumps;
use super::variables::{Operand, Variables};
use crate::language::core::{Arm, Place, Term, Var};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::readers::syntax::Symbol;
use crate::readers::syntax::ast::Ident;

/// The state of checking one body.
pub(super) struct Elaborator<'a> {
    pub globals: &'a Globals<'a>,
    pub owner: &'a Owner,
    pub context: &'a mut Context,
    pub inference: Inference<'a>,
    pub variables: Variables,
    /// The terms so far, those of the innermost open block last.
    pub terms: Vec<Term>,
    /// Copies whose type was not yet known.
    pub copies: Vec<(Ty, Span)>,
    /// How many branches enclose the next term.
    pub depth: usize,
    pub probe: Option<&'a Probe>,
    pub jumps: Jumps,
    /// That of the statement that is being checked.
    pub place: Place,
}

/// How each name that an arm touched has ended.
pub(super) type Ending = Vec<(Symbol, State)>;

impl<'a> Elaborator<'a> {
    pub fn spell(&self, name: Symbol) -> &'a str {
        &self.globals.symbols[name]
    }

    /// A variable for a new value: the written name if there is one, else a temporary for what stands at `span`.
    pub fn bind(&mut self, name: Option<Ident>, ty: Ty, span: Span) -> Checked<Operand> {
        let ty = self.inference.find(ty);
        let Some(Ident { symbol, span }) = name else { return Ok(self.variables.make(None, ty, span)) };
        if self.constructor(Ident { symbol, span }, true)?.is_some() {
            let message = format!("`{}` is a constructor, so it cannot be a variable", self.spell(symbol));
            return Err(Diagnostic::new(message).at(span, "here").help("choose another name"));
        }
        if let State::Live(_, bound) = self.context.get(symbol) {
            let name = self.spell(symbol);
            return Err(Diagnostic::new(format!("`{name}` is bound again while it is still live"))
                .at(span, "this would lose its value")
                .at(bound, "bound here, and not used since")
                .help(format!("choose another name, or add `discard {name}` before this if nothing here needs it")));
        }
        let operand = self.variables.make(Some(symbol), ty, span);
        self.context.set(symbol, State::Live(operand, span));
        self.note(Ident { symbol, span });
        Ok(operand)
    }

    pub fn local(&mut self, name: Symbol) -> Option<Local> {
        let (operand, bound) = self.context.get(name).live()?;
        Some(Local { name: self.spell(name).into(), ty: self.inference.quote(operand.ty), bound })
    }

    /// Tells an editor of a variable that is bound or used here.
    fn note(&mut self, name: Ident) {
        if let Some(probe) = self.probe {
            probe.variable(name.span, || self.local(name.symbol));
        }
    }

    /// A live variable, which stays live.
    pub fn look(&mut self, name: Ident) -> Checked<Operand> {
        self.note(name);
        let spelling = || self.spell(name.symbol);
        match self.context.get(name.symbol) {
            State::Live(operand, _) => Ok(operand),
            State::Gone(used) => {
                let name_text = spelling();
                Err(Diagnostic::new(format!("`{name_text}` was already used, so it is gone"))
                    .at(name.span, "so it is gone here")
                    .at(used, format!("`{name_text}` was used here"))
                    .help(format!("`copy {name_text}` at the first use keeps it, if its type is classical")))
            }
            State::Unbound => {
                let error = Diagnostic::new(format!("there is no variable `{}` here", spelling()));
                let error = error.at(name.span, "not bound");
                Err(match matches!(self.globals.callable_in(self.owner, name, false), Ok(Some(_))) {
                    true => error.help(format!("to call it, write `{}(...)`", spelling())),
                    false if matches!(spelling(), "true" | "false") => error.help("the bits are `tt` and `ff`"),
                    false => error.suggesting(
                        spelling(),
                        self.context.live().map(|live| self.spell(live)).chain(self.globals.constructors()),
                    ),
                })
            }
        }
    }

    /// A live variable, which is consumed.
    pub fn take(&mut self, name: Ident) -> Checked<Operand> {
        let operand = self.look(name)?;
        self.context.set(name.symbol, State::Gone(name.span));
        Ok(operand)
    }

    /// As [`Use::of`].
    pub fn constructor(&self, name: Ident, may_be_variable: bool) -> Checked<Option<Use<'a>>> {
        Use::of(&self.globals.program.notation, self.globals.names.scope, name, may_be_variable)
    }

    /// Runs `check` aside: its terms and its changes to the context are returned, and not kept.
    pub fn aside<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<(T, Vec<Term>, Ending)> {
        let (first, mark) = (self.terms.len(), self.context.mark());
        let result = check(self)?;
        self.close_branches(first);
        // A variable that ends as it began is not reported, or every enclosing block would pay for it again.
        let (mut ending, holder) = (self.context.rewind(mark), |state: State| state.live().map(|live| live.0.var));
        ending.retain(|&(name, state)| holder(state).is_none() || holder(state) != holder(self.context.get(name)));
        Ok((result, self.terms.drain(first..).collect(), ending))
    }

    /// Checks both arms from the same context, and that they end in the same one.
    pub fn branch(
        &mut self,
        on: Var,
        places: [Span; 2],
        arm: impl Fn(&mut Self, usize) -> Checked<Var>,
    ) -> Checked<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(too_large(places[0]));
        }
        let jumps = self.jumps.count;
        let mut side = |side| {
            let (binds, terms, ending) = self.aside(|this| arm(this, side))?;
            Checked::Ok((Arm { binds, terms }, ending, self.jumps.last.take()))
        };
        let ((left, left_ending, left_jump), (right, right_ending, right_jump)) = (side(0)?, side(1)?);
        self.depth -= 1;
        match (left_jump, right_jump) {
            (None, None) => self.join([left_ending, right_ending], places)?,
            (Some(_), Some(_)) => self.jumps.last = right_jump,
            _ => {
                let ending = if left_jump.is_none() { left_ending } else { right_ending };
                ending.into_iter().for_each(|(name, state)| self.context.set(name, state));
            }
        }
        self.terms.push(Term::Case { on, arms: Box::new([left, right]), place: self.place });
        if self.jumps.count > jumps && self.jumps.last.is_none() {
            self.leave_open(left_jump.or(right_jump).is_none(), places[0])?;
        }
        Ok(())
    }

    fn join(&mut self, [left, right]: [Ending; 2], places: [Span; 2]) -> Checked<()> {
        // Each name that either arm touched, with how it ends in the left arm.
        let mark = self.context.mark();
        right.iter().for_each(|&(name, _)| self.context.set(name, self.context.get(name)));
        left.into_iter().for_each(|(name, state)| self.context.set(name, state));
        let touched = self.context.rewind(mark);
        right.into_iter().for_each(|(name, state)| self.context.set(name, state));
        touched.into_iter().try_for_each(|(name, left)| self.agree(name, [left, self.context.get(name)], places))
    }

    fn agree(&mut self, symbol: Symbol, states: [State; 2], places: [Span; 2]) -> Checked<()> {
        let (name, rule) = (self.spell(symbol), "both arms end in the same context");
        let has = match states.map(State::live) {
            [None, None] => return Ok(()),
            [Some((left, left_span)), Some((right, right_span))] => {
                return self.inference.equate(right.ty, left.ty, |right, left| {
                    Diagnostic::new(format!("`{name}` ends one arm with type {left}, and the other with {right}"))
                        .at(right_span, format!("bound here at {right}"))
                        .at(left_span, format!("bound here at {left}"))
                        .help(rule)
                });
            }
            [left, _] => usize::from(left.is_none()),
        };
        let error = Diagnostic::new(format!("one arm ends with `{name}`, the other does not"))
            .at(places[has], format!("this arm ends with `{name}`"))
            .help(format!("{rule}: add `discard {name}` to the one, or bind `{name}` in the other"));
        Err(match states[1 - has] {
            State::Gone(used) => error.at(used, format!("the other lacks it, since `{name}` was used here")),
            _ => error.at(places[1 - has], "this one does not"),
        })
    }
}
