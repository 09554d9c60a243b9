//! Under `import quantum`, equates small parts of the two sides by evaluating them exactly.
//!
//! What is narrow is evaluated whole. A wide state is eaten from the front: what the sides share is peeled, and each
//! difference is cut off as a window of a few qubits. The checker evaluates every window again.
//!
//! `H ; CNOT ; T ; T` against `H ; CNOT ; S` loses its first two gates, and `T ; T = S` is a window on one qubit.

mod channels;
mod common;
mod front;
mod gates;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use self::common::peel_common;
use self::front::Front;
use crate::budget::Exhausted;
use crate::checker::{NodeId, Reason, Scope, Step};
use crate::diagram::{DefKind, Equation, Gen, Theory};
use crate::model::quantum;
use crate::model::quantum::{Gate, Undecided};
use crate::prover::normalise::{apply_rules, discard_dead, peel_everything, reduce, rewrite_allowance};
use crate::prover::proof::{Attempt, Limit, Proof, Selection, Solution, Subgoal, is_ready};
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};

/// In a state with more nodes, windows come before the gate equations, which would rewrite all that the sides share.
const LARGE: usize = 200;
/// With at most this many input qubits, evaluating the whole state is cheaper than looking for windows.
const NARROW: usize = 3;
/// The windows that are evaluated on the chance that they hold, each time the front is stuck.
const GUESSES: usize = 200;
/// How often a search may spend all the fuel of an evaluation, before it evaluates no more loops.
const OVERRUNS: u32 = 2;

#[derive(Default)]
pub struct Evaluate {
    known: RefCell<FxHashMap<Equation, Result<bool, Undecided>>>,
    evaluable: RefCell<FxHashMap<Gen, bool>>,
    overruns: Cell<u32>,
}

impl Tactic for Evaluate {
    fn about(&self) -> About {
        About { name: "evaluate", summary: "equates small parts of two quantum programs by evaluating them exactly" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        self.by_evaluating(proof, branch.attempt)?.map_or(Ok(Progress::None), Progress::ending)
    }
}

impl Evaluate {
    /// Removes what evaluation equates. Gives an outcome if that closes the branch, or shows that nothing will.
    fn by_evaluating(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<Option<Solution>, Exhausted> {
        reduce(proof, attempt)?;
        discard_dead(proof, attempt)?;
        if attempt.state.has_bottom() {
            return Ok(None);
        }
        let start = proof.snapshot(attempt);
        let mut closed = attempt.state.nodes().count() > LARGE && self.peel_and_cut(proof, attempt)?;
        if !closed {
            let mut allowance = rewrite_allowance(&attempt.state);
            while apply_rules(proof, attempt, &proof.known.rules.clone(), &mut allowance)? {
                reduce(proof, attempt)?;
                discard_dead(proof, attempt)?;
            }
            closed = self.peel_and_cut(proof, attempt)?;
        }
        if closed {
            return Ok(Some(Ok(())));
        }
        if self.is_hopeless(proof, attempt)? {
            return Ok(Some(Err(proof.give_up(attempt))));
        }
        // A window forgets how its outputs came about, which a lemma of the user's may need.
        if proof.pass.lazy {
            proof.restore(attempt, start);
        }
        Ok(None)
    }

    /// Peels and cuts while that loses little, and tells whether the branch is closed.
    fn peel_and_cut(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let mut guessed = None;
        loop {
            proof.budget.check()?;
            if self.close_by_evaluation(proof, attempt, NARROW)? {
                return Ok(true);
            }
            while peel_common(proof, attempt, |generator| matches!(generator, Gen::Op(_)))
                | self.cut_gates(proof, attempt)?
            {}
            if self.cut_components(proof, attempt)? || self.cut_channel(proof, attempt)? {
                discard_dead(proof, attempt)?;
                continue;
            }
            if self.close_by_evaluation(proof, attempt, usize::MAX)? {
                return Ok(true);
            }
            let snapshot = proof.snapshot(attempt);
            if !guess(proof, attempt)? {
                guessed.into_iter().for_each(|snapshot| proof.restore(attempt, snapshot));
                return Ok(false);
            }
            guessed.get_or_insert(snapshot);
        }
    }

    /// Closes the branch if the sides are the same, or have at most `width` input qubits and are the same channel.
    fn close_by_evaluation(&self, proof: &mut Proof, attempt: &mut Attempt, width: usize) -> Result<bool, Exhausted> {
        if attempt.state.is_trivial() {
            return Ok(proof.take(attempt, Step::Reflexivity));
        }
        let Some(statement) = self.remainder(proof, attempt).filter(|statement| qubits(statement) <= width) else {
            return Ok(false);
        };
        if peel_everything(proof, attempt, &statement) {
            return Ok(true);
        }
        if self.evaluate(proof, &statement.equation)? != Ok(true) {
            return Ok(false);
        }
        let lemma = proof.book.establish(&statement.equation, Reason::Evaluation);
        Ok(proof.take(attempt, Step::Instance(statement.alignment(lemma))))
    }

    /// All that differs, if the model gives all of it a meaning and some of it acts on qubits.
    fn remainder(&self, proof: &mut Proof, attempt: &Attempt) -> Option<Subgoal> {
        let selection = Selection::differing(&attempt.state);
        self.is_quantum(proof, attempt, &selection).then(|| selection.statement(&attempt.state, proof.theory))
    }

    fn is_quantum(&self, proof: &mut Proof, attempt: &Attempt, selection: &Selection) -> bool {
        let nodes = || selection.parts.iter().flatten().flat_map(|part| &part.nodes);
        let generators = || nodes().map(|&node| attempt.state.generator(node));
        generators().any(|generator| !proof.theory.is_op_free(generator))
            && generators().all(|generator| self.is_evaluable(proof, generator))
    }

    /// Whether a generator reaches only the model's own ops.
    fn is_evaluable(&self, proof: &mut Proof, generator: Gen) -> bool {
        let theory = &*proof.theory;
        let program = proof.theory.program();
        *self.evaluable.borrow_mut().entry(generator).or_insert_with(|| {
            let foreign = |inner: &Gen| matches!(*inner, Gen::Op(op) if !program[op].is_built_in());
            !theory.reachable_from(generator).iter().any(foreign)
        })
    }

    fn evaluate(&self, proof: &mut Proof, equation: &Equation) -> Result<Result<bool, Undecided>, Exhausted> {
        let theory = &*proof.theory;
        if let Some(&known) = self.known.borrow().get(equation) {
            return Ok(known);
        }
        let loops = equation.0.iter().flat_map(|side| side.nodes()).any(|node| theory.loops(node.generator));
        let outcome = match equation.validate(theory) {
            Err(_) => Err(Undecided::NotQuantum),
            Ok(()) if loops && self.overruns.get() >= OVERRUNS => Err(Undecided::Inexact),
            Ok(()) => quantum::equal(theory, equation, &proof.budget),
        };
        proof.budget.check()?;
        self.overruns.set(self.overruns.get() + u32::from(outcome == Err(Undecided::Inexact)));
        self.known.borrow_mut().insert(equation.clone(), outcome);
        Ok(outcome)
    }

    /// Cuts off two beginnings if they are the same channel.
    fn cut(&self, proof: &mut Proof, attempt: &mut Attempt, selection: &Selection) -> Result<bool, Exhausted> {
        proof.budget.check()?;
        let statement = selection.statement(&attempt.state, proof.theory);
        if self.evaluate(proof, &statement.equation)? != Ok(true) {
            return Ok(false);
        }
        let lemma = proof.book.establish(&statement.equation, Reason::Evaluation);
        let taken = proof.take(attempt, selection.cut(&statement, lemma));
        attempt.history.synchronised |= taken;
        attempt.history.changed |= taken;
        Ok(taken)
    }

    fn cut_gates(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let gate = gates_of(proof.theory);
        let window = gates::window(&Front::new(&attempt.state), &|node| gate(attempt.state.generator(node)));
        window.map_or(Ok(false), |window| self.cut(proof, attempt, &window))
    }

    fn cut_components(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let components = channels::components(&attempt.state);
        let mut any = false;
        if components.len() > 1 || self.remainder(proof, attempt).is_none_or(|whole| is_infinite(&whole)) {
            for component in components {
                any |= self.is_quantum(proof, attempt, &component) && self.cut(proof, attempt, &component)?;
            }
        }
        Ok(any)
    }

    fn cut_channel(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let gate = gates_of(proof.theory);
        let mut admitted = vec![false; state.node_count()];
        for (node, _) in state.nodes().filter(|node| node.1 != Scope::Both) {
            let finite = !state.reads(node).any(|wire| state.ty(wire).is_inductive());
            admitted[node.index()] = finite && self.is_evaluable(proof, state.generator(node));
        }
        let is_gate = |node| gate(state.generator(node)).is_some();
        for window in channels::windows(&Front::new(state), &|node| admitted[node.index()], &is_gate, GUESSES) {
            if self.is_quantum(proof, attempt, &window) && self.cut(proof, attempt, &window)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the search should stop here: the sides differ as channels, or they are a large circuit with no case
    /// to consider. Notes why evaluation has no answer.
    fn is_hopeless(&self, proof: &mut Proof, attempt: &Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let Some(statement) = self.remainder(proof, attempt) else { return Ok(false) };
        let why = match self.evaluate(proof, &statement.equation)? {
            Ok(true) => return Ok(false),
            Ok(false) => {
                proof.obstacle.get_or_insert(Limit::Differs);
                return Ok(true);
            }
            Err(why @ (Undecided::TooWide | Undecided::Inexact)) => why,
            Err(_) => return Ok(false),
        };
        proof.obstacle.get_or_insert(Limit::Evaluation(why));
        let moves = |node: NodeId| {
            let generator = state.generator(node);
            proof.theory.loops(generator)
                || (generator.def().is_some() && state.reads(node).take(1).any(|wire| state.is_common(wire)))
        };
        let gate_waits = |node: NodeId| matches!(state.generator(node), Gen::Op(_)) && is_ready(state, node);
        let nodes = || state.nodes().map(|(node, _)| node);
        Ok(nodes().count() > LARGE && nodes().any(gate_waits) && !nodes().any(moves))
    }
}

/// Opens blocks, or else pairs fresh qubits and like boxes. The search has its own ways, if these lead nowhere.
fn guess(proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let before = attempt.steps.len();
    if state.nodes().any(|(node, _)| proof.theory.loops(state.generator(node))) {
        return Ok(false);
    }
    let mut next = 0;
    while next < attempt.state.node_count() {
        let node = NodeId(next as u32);
        let is_block = matches!(proof.kind(attempt.state.generator(node)), Some(DefKind::Block(_)));
        if is_block && attempt.state.scope(node).is_some() {
            proof.tick()?;
            proof.take(attempt, Step::Inline { node });
        }
        next += 1;
    }
    if attempt.steps.len() > before {
        reduce(proof, attempt)?;
        discard_dead(proof, attempt)?;
    } else if !peel_common(proof, attempt, |_| true) {
        for pair in common::fresh_pairs(&Front::new(&attempt.state)) {
            proof.take(attempt, Step::Peel { nodes: pair.map(Some) });
        }
    }
    Ok(attempt.steps.len() > before)
}

/// The gate that each generator is.
fn gates_of(theory: &Theory) -> impl Fn(Gen) -> Option<Gate> + use<> {
    let gates: Vec<Option<Gate>> = theory.program().ops.iter().map(Gate::of).collect();
    move |generator| if let Gen::Op(op) = generator { gates[op.0 as usize] } else { None }
}

fn qubits(statement: &Subgoal) -> usize {
    statement.equation.inputs().iter().filter(|ty| !ty.is_classical()).count()
}

fn is_infinite(statement: &Subgoal) -> bool {
    statement.equation.inputs().iter().any(|ty| ty.is_inductive())
}
