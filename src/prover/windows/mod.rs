//! Under `import quantum`, equates small parts of the two sides by evaluating them exactly.
//!
//! What is narrow is evaluated whole. A wide state is eaten from the front: what the sides share is peeled, and each
//! difference is cut off as a window of a few qubits. The checker evaluates every window again.

mod channels;
mod front;
mod gates;
#[cfg(test)]
mod tests;
mod twins;

use rustc_hash::FxHashMap;

use super::Limit;
use super::search::attempt::Attempt;
use super::search::statement::{Selection, Statement};
use super::search::{Outcome, Search};
use super::simplify::peel::is_ready;
use crate::budget::Exhausted;
use crate::checker::{Alignment, NodeId, Reason, Scope, Step};
use crate::diagram::{DefKind, Equation, Gen, Side, Theory};
use crate::model::quantum::{self, Gate, Undecided};
use front::Front;

/// In a state with more nodes, windows come before the gate equations, which would rewrite all that the sides share.
const LARGE: usize = 200;
/// With at most this many input qubits, evaluating the whole state is cheaper than looking for windows.
const NARROW: usize = 3;
/// The windows that are evaluated on the chance that they hold, each time the front is stuck.
const GUESSES: usize = 200;
/// How often a search may spend all the fuel of an evaluation, before it evaluates no more loops.
const OVERRUNS: u32 = 2;

/// What a search has learnt by evaluation.
#[derive(Default)]
pub struct Evaluations {
    known: FxHashMap<Equation, Result<bool, Undecided>>,
    evaluable: FxHashMap<Gen, bool>,
    overruns: u32,
    /// Why evaluation did not close a state that the model gives a meaning to.
    pub limit: Option<Limit>,
}

impl Search<'_> {
    /// Removes what evaluation equates. Gives an outcome if that closes the branch, or shows that nothing will.
    pub fn by_evaluating(&mut self, attempt: &mut Attempt) -> Result<Option<Outcome>, Exhausted> {
        if !self.theory.program().is_quantum() {
            return Ok(None);
        }
        self.reduce(attempt)?;
        self.discard_dead(attempt)?;
        if attempt.state.has_bottom() {
            return Ok(None);
        }
        let start = self.snapshot(attempt);
        let mut closed = attempt.state.nodes().count() > LARGE && self.eat(attempt)?;
        if !closed {
            let mut allowance = 100 + 20 * attempt.state.node_count();
            while self.apply_rules(attempt, &mut allowance)? {
                self.reduce(attempt)?;
                self.discard_dead(attempt)?;
            }
            closed = self.eat(attempt)?;
        }
        if closed {
            return Ok(Some(Ok(())));
        }
        if self.is_hopeless(attempt)? {
            return Ok(Some(Err(self.give_up(attempt))));
        }
        // A window forgets how its outputs came about, which a lemma of the user's may need.
        if self.pass.lazy {
            self.restore(attempt, start);
        }
        Ok(None)
    }

    /// Peels and cuts while that loses little, and tells whether the branch is closed.
    fn eat(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let mut guessed = None;
        loop {
            self.budget.check()?;
            if self.close_by_evaluation(attempt, NARROW)? {
                return Ok(true);
            }
            while self.peel_twins(attempt, |generator| matches!(generator, Gen::Op(_))) | self.cut_gates(attempt)? {}
            if self.cut_components(attempt)? || self.cut_channel(attempt)? {
                self.discard_dead(attempt)?;
                continue;
            }
            if self.close_by_evaluation(attempt, usize::MAX)? {
                return Ok(true);
            }
            let snapshot = self.snapshot(attempt);
            if !self.guess(attempt)? {
                guessed.into_iter().for_each(|snapshot| self.restore(attempt, snapshot));
                return Ok(false);
            }
            guessed.get_or_insert(snapshot);
        }
    }

    /// Opens blocks, or else pairs fresh qubits and like boxes. The search has its own ways, if these lead nowhere.
    fn guess(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let (state, before) = (&attempt.state, attempt.steps.len());
        if state.nodes().any(|(node, _)| self.theory.loops(state.generator(node))) {
            return Ok(false);
        }
        let mut next = 0;
        while next < attempt.state.node_count() {
            let node = NodeId(next as u32);
            let is_block = matches!(self.kind(attempt.state.generator(node)), Some(DefKind::Block(_)));
            if is_block && attempt.state.scope(node).is_some() {
                self.tick()?;
                self.take(attempt, Step::Inline { node });
            }
            next += 1;
        }
        if attempt.steps.len() > before {
            self.reduce(attempt)?;
            self.discard_dead(attempt)?;
        } else if !self.peel_twins(attempt, |_| true) {
            for pair in twins::fresh_pairs(&Front::new(&attempt.state)) {
                self.take(attempt, Step::Peel { nodes: pair.map(Some) });
            }
        }
        Ok(attempt.steps.len() > before)
    }

    /// Closes the branch if the sides are the same, or have at most `width` input qubits and are the same channel.
    fn close_by_evaluation(&mut self, attempt: &mut Attempt, width: usize) -> Result<bool, Exhausted> {
        if attempt.state.is_trivial() {
            return Ok(self.take(attempt, Step::Reflexivity));
        }
        let Some(statement) = self.remainder(attempt).filter(|statement| qubits(statement) <= width) else {
            return Ok(false);
        };
        if self.peel_everything(attempt, &statement) {
            return Ok(true);
        }
        if self.evaluate(&statement.equation)? != Ok(true) {
            return Ok(false);
        }
        let lemma = self.book.establish(&statement.equation, Reason::Evaluation);
        Ok(self.take(attempt, Step::Instance(statement.alignment(lemma))))
    }

    /// All that differs, if the model gives all of it a meaning and some of it acts on qubits.
    fn remainder(&mut self, attempt: &Attempt) -> Option<Statement> {
        let selection = Selection::differing(&attempt.state);
        self.is_quantum(attempt, &selection).then(|| selection.statement(&attempt.state, self.theory))
    }

    fn is_quantum(&mut self, attempt: &Attempt, selection: &Selection) -> bool {
        let nodes = || selection.parts.iter().flatten().flat_map(|part| &part.nodes);
        let generators = || nodes().map(|&node| attempt.state.generator(node));
        generators().any(|generator| !self.theory.is_op_free(generator))
            && generators().all(|generator| self.is_evaluable(generator))
    }

    /// Whether a generator reaches only the model's own ops.
    fn is_evaluable(&mut self, generator: Gen) -> bool {
        let (theory, program) = (&*self.theory, self.theory.program());
        *self.evaluations.evaluable.entry(generator).or_insert_with(|| {
            let foreign = |inner: &Gen| matches!(*inner, Gen::Op(op) if !program[op].built_in);
            !theory.reachable_from(generator).iter().any(foreign)
        })
    }

    fn evaluate(&mut self, equation: &Equation) -> Result<Result<bool, Undecided>, Exhausted> {
        let (theory, evaluations) = (&*self.theory, &mut self.evaluations);
        if let Some(&known) = evaluations.known.get(equation) {
            return Ok(known);
        }
        let loops = equation.0.iter().flat_map(|side| side.nodes()).any(|node| theory.loops(node.generator));
        let outcome = match equation.validate(theory) {
            Err(_) => Err(Undecided::NotQuantum),
            Ok(()) if loops && evaluations.overruns >= OVERRUNS => Err(Undecided::Inexact),
            Ok(()) => quantum::equal(theory, equation, &self.budget),
        };
        self.budget.check()?;
        evaluations.overruns += u32::from(outcome == Err(Undecided::Inexact));
        evaluations.known.insert(equation.clone(), outcome);
        Ok(outcome)
    }

    /// Cuts off two beginnings if they are the same channel.
    fn cut(&mut self, attempt: &mut Attempt, selection: &Selection) -> Result<bool, Exhausted> {
        self.budget.check()?;
        let statement = selection.statement(&attempt.state, self.theory);
        if self.evaluate(&statement.equation)? != Ok(true) {
            return Ok(false);
        }
        let lemma = self.book.establish(&statement.equation, Reason::Evaluation);
        let places = Side::BOTH.map(|side| selection.place(&statement, side));
        let taken =
            self.take(attempt, Step::Cut(Box::new(Alignment { lemma, arguments: statement.arguments, places })));
        attempt.history.synchronised |= taken;
        attempt.history.changed |= taken;
        Ok(taken)
    }

    fn cut_gates(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let gate = gates_of(self.theory);
        let window = gates::window(&Front::new(&attempt.state), &|node| gate(attempt.state.generator(node)));
        window.map_or(Ok(false), |window| self.cut(attempt, &window))
    }

    fn cut_components(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let (components, mut any) = (channels::components(&attempt.state), false);
        if components.len() > 1 || self.remainder(attempt).is_none_or(|whole| is_infinite(&whole)) {
            for component in components {
                any |= self.is_quantum(attempt, &component) && self.cut(attempt, &component)?;
            }
        }
        Ok(any)
    }

    fn cut_channel(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let (state, gate) = (&attempt.state, gates_of(self.theory));
        let mut admitted = vec![false; state.node_count()];
        for (node, _) in state.nodes().filter(|node| node.1 != Scope::Both) {
            let finite = !state.reads(node).any(|wire| state.ty(wire).is_inductive());
            admitted[node.index()] = finite && self.is_evaluable(state.generator(node));
        }
        let is_gate = |node| gate(state.generator(node)).is_some();
        for window in channels::windows(&Front::new(state), &|node| admitted[node.index()], &is_gate, GUESSES) {
            if self.is_quantum(attempt, &window) && self.cut(attempt, &window)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the search should stop here: the sides differ as channels, or they are a large circuit with no case
    /// to consider. Notes why evaluation has no answer.
    fn is_hopeless(&mut self, attempt: &Attempt) -> Result<bool, Exhausted> {
        let (state, Some(statement)) = (&attempt.state, self.remainder(attempt)) else { return Ok(false) };
        let why = match self.evaluate(&statement.equation)? {
            Ok(true) => return Ok(false),
            Ok(false) => {
                self.evaluations.limit.get_or_insert(Limit::Differs);
                return Ok(true);
            }
            Err(why @ (Undecided::TooWide | Undecided::Inexact)) => why,
            Err(_) => return Ok(false),
        };
        self.evaluations.limit.get_or_insert(Limit::Evaluation(why));
        let moves = |node: NodeId| {
            let generator = state.generator(node);
            self.theory.loops(generator)
                || (generator.def().is_some() && state.reads(node).take(1).any(|wire| state.is_common(wire)))
        };
        let gate_waits = |node: NodeId| matches!(state.generator(node), Gen::Op(_)) && is_ready(state, node);
        let nodes = || state.nodes().map(|(node, _)| node);
        Ok(nodes().count() > LARGE && nodes().any(gate_waits) && !nodes().any(moves))
    }
}

/// The gate that each generator is.
fn gates_of(theory: &Theory) -> impl Fn(Gen) -> Option<Gate> + use<> {
    let gates: Vec<Option<Gate>> = theory.program().ops.iter().map(Gate::of).collect();
    move |generator| if let Gen::Op(op) = generator { gates[op.0 as usize] } else { None }
}

fn qubits(statement: &Statement) -> usize {
    statement.equation.inputs().iter().filter(|ty| !ty.is_classical()).count()
}

fn is_infinite(statement: &Statement) -> bool {
    statement.equation.inputs().iter().any(|ty| ty.is_inductive())
}
