//! The relation `(M | V) ⇝ (M' | V')`, with `M` kept as a stack of what remains so that a step takes constant time.

use crate::budget::{Budget, Exhausted};
use crate::language::core::{Body, Callee, OpId, Program, Term, Type, Value, ValueKind, Var};
use crate::language::source::limits;

/// Why a run stopped short of a terminal configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("it reached an op that has no interpretation")]
    Uninterpreted(OpId),
    #[error("it reached an op that diverges on its argument")]
    Undefined(OpId),
    /// A morphism takes no steps, so the caller gives its result, by [`Machine::answer`].
    #[error("it reached a call with arguments in brackets")]
    Term,
    #[error("it ran out of fuel")]
    OutOfFuel,
    #[error("it passed the call depth limit of {}", limits::CALL_DEPTH)]
    TooDeep,
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    /// By the progress theorem, this needs a value of the wrong type from outside.
    #[error("no rule applies, so the configuration is not well-formed")]
    IllFormed,
}

/// Answers the calls of ops.
pub type Ops<'a> = &'a mut dyn FnMut(OpId, &Value) -> Result<Value, Stop>;

/// The answer of the bare language, where no op has a meaning.
pub fn uninterpreted(op: OpId, _argument: &Value) -> Result<Value, Stop> {
    Err(Stop::Uninterpreted(op))
}

/// What stands in front of the pending terms.
#[derive(Clone, Copy)]
pub(super) enum Head<'a> {
    Nothing,
    Skip,
    /// The `while` that is next has become `if guard then { body; while ... }`.
    Test {
        guard: Var,
        body: &'a [Term],
    },
    /// That `if` has chosen its arm, which starts with `guard = left u` or `guard = right u`.
    Restore {
        guard: Var,
        truth: bool,
    },
}

/// A body that is running.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub body: &'a Body,
    /// Where its variables start in [`Machine::slots`].
    pub offset: usize,
    /// How many of the pending sequences belong to its callers.
    pub floor: usize,
    /// The caller's term that started it.
    pub call: Option<&'a Term>,
}

/// A configuration that can take steps.
#[derive(Clone)]
pub struct Machine<'a> {
    pub(super) program: &'a Program,
    /// What stands for each type parameter of the outermost body.
    pub(super) types: Vec<(Type, Type)>,
    pub(super) head: Head<'a>,
    /// Sequences that remain, the next one last. None is empty.
    pub(super) pending: Vec<&'a [Term]>,
    pub(super) frame: Frame<'a>,
    pub(super) callers: Vec<Frame<'a>>,
    /// For each variable of each body, its value at every call depth where it is live. A call leaves no variable
    /// behind, so the innermost is on top, and entering a procedure does not cost its number of variables.
    pub(super) slots: Vec<Vec<(u32, Value)>>,
    offsets: Vec<usize>,
    steps: u64,
}

impl<'a> Machine<'a> {
    /// The configuration that starts `body` on these inputs, with `types` pairing each type parameter with its type.
    pub fn new(program: &'a Program, body: &'a Body, types: Vec<(Type, Type)>, inputs: Vec<Value>) -> Self {
        let mut count = body.variables.len();
        let mut reserve = |more: usize| {
            count += more;
            count - more
        };
        let offsets = program.procs.iter().map(|proc| reserve(proc.body.variables.len())).collect();
        let (frame, slots) = (Frame { body, offset: 0, floor: 0, call: None }, vec![Vec::new(); count]);
        let (pending, callers) = Default::default();
        let mut machine =
            Machine { program, types, head: Head::Nothing, pending, frame, callers, slots, offsets, steps: 0 };
        body.inputs.iter().zip(inputs).for_each(|(&var, value)| machine.bind(var, value));
        machine.enter(&body.terms);
        machine
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether this is `(skip | V)`.
    pub fn is_terminal(&self) -> bool {
        matches!(self.head, Head::Skip) && self.pending.is_empty() && self.callers.is_empty()
    }

    /// Takes steps until the configuration is terminal, and gives the outputs in the order of the signature.
    /// It stops once it has taken `fuel` steps since the start, and can go on if given more.
    pub fn run(&mut self, ops: Ops, fuel: u64, budget: &Budget) -> Result<Vec<Value>, Stop> {
        while !self.is_terminal() {
            if self.steps >= fuel {
                return Err(Stop::OutOfFuel);
            }
            if self.steps.is_multiple_of(1 << 16) {
                budget.check()?;
            }
            self.step(ops)?;
        }
        self.frame.body.outputs.iter().map(|&var| self.look(var).cloned()).collect()
    }

    /// Takes one step of a configuration that is not terminal. An op that gives no answer leaves it as it was.
    pub fn step(&mut self, ops: Ops) -> Result<(), Stop> {
        self.head = match self.head {
            Head::Skip => Head::Nothing,
            Head::Nothing if self.pending.len() == self.frame.floor => self.leave()?,
            Head::Nothing => self.reduce(ops)?,
            Head::Test { guard, body } => {
                let truth = matches!(self.take(guard)?.kind(), ValueKind::Right(_));
                if !truth {
                    self.advance();
                } else if !body.is_empty() {
                    self.pending.push(body);
                }
                Head::Restore { guard, truth }
            }
            Head::Restore { guard, truth } => {
                self.bind(guard, Value::bit(truth));
                Head::Skip
            }
        };
        self.steps += 1;
        Ok(())
    }

    /// After [`Stop::Term`], takes the step of that call, which returns this value.
    pub fn answer(&mut self, result: Value) -> Result<(), Stop> {
        let next = self.pending.last().and_then(|terms| terms.first());
        let Some(&(Term::Apply { to, from, .. } | Term::Call { to, from, .. })) = next else {
            return Err(Stop::IllFormed);
        };
        self.take(from)?;
        self.bind(to, result);
        self.advance();
        self.head = Head::Skip;
        self.steps += 1;
        Ok(())
    }

    fn bind(&mut self, var: Var, value: Value) {
        self.slots[self.frame.offset + var.0 as usize].push((self.callers.len() as u32, value));
    }

    fn look(&self, var: Var) -> Result<&Value, Stop> {
        self.slots[self.frame.offset + var.0 as usize].last().map(|slot| &slot.1).ok_or(Stop::IllFormed)
    }

    fn take(&mut self, var: Var) -> Result<Value, Stop> {
        self.slots[self.frame.offset + var.0 as usize].pop().map(|slot| slot.1).ok_or(Stop::IllFormed)
    }

    /// Drops the next term.
    fn advance(&mut self) {
        match self.pending.last_mut() {
            Some(terms) if terms.len() > 1 => *terms = &terms[1..],
            _ => drop(self.pending.pop()),
        }
    }

    fn enter(&mut self, terms: &'a [Term]) -> Head<'a> {
        self.head = if terms.is_empty() { Head::Skip } else { Head::Nothing };
        self.pending.extend((!terms.is_empty()).then_some(terms));
        self.head
    }

    fn reduce(&mut self, ops: Ops) -> Result<Head<'a>, Stop> {
        let term = self.pending.last().and_then(|terms| terms.first()).ok_or(Stop::IllFormed)?;
        let (to, value) = match *term {
            Term::NewUnit(unit) => (unit, Value::UNIT),
            Term::Move { to, from } => (to, self.take(from)?),
            Term::Copy { to, from } => (to, self.look(from)?.clone()),
            Term::Left { to, from } => (to, Value::new(ValueKind::Left(self.take(from)?))),
            Term::Right { to, from } => (to, Value::new(ValueKind::Right(self.take(from)?))),
            Term::Fold { to, from } => (to, Value::new(ValueKind::Fold(self.take(from)?))),
            Term::Pair { to, first, second } => {
                (to, Value::new(ValueKind::Pair(self.take(first)?, self.take(second)?)))
            }
            Term::Unfold { to, from } => match self.take(from)?.kind() {
                ValueKind::Fold(layer) => (to, layer.clone()),
                _ => return Err(Stop::IllFormed),
            },
            Term::Unpair { first, second, from } => {
                let (v, w) = components(&self.take(from)?)?;
                self.bind(first, v);
                (second, w)
            }
            Term::Apply { .. } => return Err(Stop::Term),
            Term::Call { callee: Callee::Op(op), .. } if !self.program[op].params.is_empty() => return Err(Stop::Term),
            Term::Call { to, callee: Callee::Op(op), from, .. } => {
                let answer = ops(op, self.look(from)?)?;
                self.take(from)?;
                (to, answer)
            }
            Term::Discard(var) => {
                self.take(var)?;
                self.advance();
                return Ok(Head::Skip);
            }
            Term::Case { on, ref arms, .. } => {
                let (arm, summand) = match self.take(on)?.kind() {
                    ValueKind::Left(summand) => (&arms[0], summand.clone()),
                    ValueKind::Right(summand) => (&arms[1], summand.clone()),
                    _ => return Err(Stop::IllFormed),
                };
                self.bind(arm.binds, summand);
                self.advance();
                return Ok(self.enter(&arm.terms));
            }
            Term::While { guard, ref body, .. } => return Ok(Head::Test { guard, body }),
            Term::Call { callee: Callee::Proc(proc), from, .. } => {
                return self.call(term, &self.program[proc].body, self.offsets[proc.0 as usize], from);
            }
        };
        self.bind(to, value);
        self.advance();
        Ok(Head::Skip)
    }

    fn call(&mut self, term: &'a Term, body: &'a Body, offset: usize, from: Var) -> Result<Head<'a>, Stop> {
        if self.callers.len() >= limits::CALL_DEPTH {
            return Err(Stop::TooDeep);
        }
        let mut rest = self.take(from)?;
        self.advance();
        let frame = Frame { body, offset, floor: self.pending.len(), call: Some(term) };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        if let Some((&last, others)) = body.inputs.split_last() {
            for &input in others {
                let (first, second) = components(&rest)?;
                self.bind(input, first);
                rest = second;
            }
            self.bind(last, rest);
        }
        Ok(self.enter(&body.terms))
    }

    /// Hands the tuple of the outputs to the caller.
    fn leave(&mut self) -> Result<Head<'a>, Stop> {
        let Some(&Term::Call { to, .. }) = self.frame.call else { return Err(Stop::IllFormed) };
        let mut tuple = None;
        for &output in self.frame.body.outputs.iter().rev() {
            let first = self.take(output)?;
            tuple = Some(match tuple {
                Some(rest) => Value::new(ValueKind::Pair(first, rest)),
                None => first,
            });
        }
        self.frame = self.callers.pop().ok_or(Stop::IllFormed)?;
        self.bind(to, tuple.unwrap_or(Value::UNIT));
        Ok(Head::Skip)
    }
}

fn components(pair: &Value) -> Result<(Value, Value), Stop> {
    match pair.kind() {
        ValueKind::Pair(first, second) => Ok((first.clone(), second.clone())),
        _ => Err(Stop::IllFormed),
    }
}
