//! The lemmas about assertions. Each follows from an equation between bare ops, which saturation proves.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Wire};
use crate::lang::Type;
use crate::prover::normalise::open_blocks;
use crate::prover::proof::{Attempt, Pass, Proof, Rule, Standing, closed, prove_by};
use crate::prover::saturation::{SaturationLimits, USUAL, both_ways, saturate, usual_work};

/// The tests that can be remembered, and what is known of them.
#[derive(Default)]
pub struct Triples {
    /// The ops `S -> S * bit` that give the same answer twice.
    pub tests: Vec<Gen>,
    /// The tests that each assertion makes. It reads the state, then the bit for each.
    pub boxes: FxHashMap<Gen, Vec<Gen>>,
    /// By the tests asserted, the op, and the op's port that has the state.
    pub known: FxHashMap<(Vec<Gen>, Gen, usize), Option<Triple>>,
}

/// The proved lemma `before ; op = before ; op ; after`, for two assertions.
pub type Triple = LemmaId;

/// What a test would answer after an op.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prediction {
    /// What it answered before.
    Kept,
    /// The opposite of that.
    Flipped,
    /// The op is that test, and what it has just answered.
    Repeated,
    Constant(Side),
}

/// Some tests on one port of an op, the op, and some tests on the state that it returns.
#[derive(Clone, Copy)]
struct TestRun<'a> {
    before: &'a [Gen],
    op: Gen,
    port: usize,
    after: &'a [(Gen, Prediction)],
}

impl Triples {
    /// The proved lemma that, after an assertion, one of its tests returns the bit asserted.
    pub fn answering(&mut self, proof: &mut Proof, tests: &[Gen], test: Gen) -> Result<Option<LemmaId>, Exhausted> {
        let (Some(position), Some((&op, before))) = (tests.iter().position(|&other| other == test), tests.split_last())
        else {
            return Ok(None);
        };
        let after = [(test, if op == test { Prediction::Repeated } else { Prediction::Kept })];
        let Some(bare) = of_bare_ops(proof, TestRun { before, op, port: 0, after: &after })? else { return Ok(None) };
        let Some(asked) = self.asserting(proof, TestRun { before: tests, op: test, port: 0, after: &[] }) else {
            return Ok(None);
        };
        let mut draft = Draft::new(asked.inputs().to_vec());
        let state = draft.push(asked.node(0).generator, draft.input_wires().iter(), 1).at(0);
        by_bare_ops(proof, &Equation::new(asked, draft.finish(vec![state, Wire(1 + position as u32)])), bare)
    }

    /// The triple that carries most across an op. None if nothing is known afterwards.
    pub fn triple(
        &mut self,
        proof: &mut Proof,
        before: Vec<Gen>,
        op: Gen,
        port: usize,
    ) -> Result<Option<Triple>, Exhausted> {
        if let Some(&known) = self.known.get(&(before.clone(), op, port)) {
            return Ok(known);
        }
        let mut after = Vec::new();
        let state = proof.theory.inputs(op)[port];
        let tests = self.tests.iter().copied().filter(|&test| proof.theory.inputs(test) == [state]);
        for test in tests.filter(|_| proof.theory.outputs(op).contains(&state)).collect::<Vec<_>>() {
            let known: &[Prediction] = match before.contains(&test) {
                _ if test == op => &[Prediction::Repeated],
                true => &[Prediction::Kept, Prediction::Flipped],
                false => &[],
            };
            for answer in known.iter().copied().chain(Side::BOTH.map(Prediction::Constant)) {
                let before = if matches!(answer, Prediction::Kept | Prediction::Flipped) { &[test][..] } else { &[] };
                if of_bare_ops(proof, TestRun { before, op, port, after: &[(test, answer)] })?.is_some() {
                    after.push((test, answer));
                    break;
                }
            }
        }
        let run = TestRun { before: &before, op, port, after: &after };
        let bare = if after.is_empty() { None } else { of_bare_ops(proof, run)? };
        let triple = match (bare, self.asserting(proof, TestRun { after: &[], ..run }), self.asserting(proof, run)) {
            (Some(bare), Some(left), Some(right)) => by_bare_ops(proof, &Equation::new(left, right), bare)?,
            _ => None,
        };
        self.known.insert((before, op, port), triple);
        Ok(triple)
    }

    /// The run with assertions for its tests. It reads the op's inputs, then the bits of the first assertion.
    fn asserting(&mut self, proof: &mut Proof, run: TestRun) -> Option<Diagram> {
        let inputs = proof.theory.inputs(run.op).to_vec();
        let mut draft = Draft::new(inputs.iter().copied().chain(run.before.iter().map(|_| Type::bit())).collect());
        let mut wires: Vec<Wire> = draft.input_wires().iter().collect();
        let bits = wires.split_off(inputs.len());
        wires[run.port] = self.push_assertion(proof, &mut draft, run.before, wires[run.port], &bits)?;
        let (mut wires, port) = push_op(proof, &mut draft, run, wires);
        let tests: Vec<Gen> = run.after.iter().map(|known| known.0).collect();
        let answers = answers(proof, &mut draft, run, &bits, &wires);
        if !tests.is_empty() {
            wires[port] = self.push_assertion(proof, &mut draft, &tests, wires[port], &answers)?;
        }
        Some(draft.finish(wires))
    }

    fn push_assertion(
        &mut self,
        proof: &mut Proof,
        draft: &mut Draft,
        tests: &[Gen],
        state: Wire,
        bits: &[Wire],
    ) -> Option<Wire> {
        let Some(&first) = tests.first() else { return Some(state) };
        let agree = on_bit(proof, &[Type::bit()], |arm, side| {
            arm.push(Gen::Assume(side, Type::bit()), [Wire(0)], 0).iter().collect()
        })?;
        let mut body =
            Draft::new([proof.theory.inputs(first)[0]].into_iter().chain(bits.iter().map(|_| Type::bit())).collect());
        let mut tested = Wire(0);
        for (&test, bit) in tests.iter().zip(body.input_wires().iter().skip(1)) {
            let results = body.push(test, [tested], 2);
            body.push(agree, [bit, results.at(1)], 0);
            tested = results.at(0);
        }
        let assertion = Gen::Box(proof.theory.intern(DefKind::Block(Arc::new(body.finish(vec![tested])))).ok()?);
        self.boxes.insert(assertion, tests.to_vec());
        Some(draft.push(assertion, [state].into_iter().chain(bits.iter().copied()), 1).at(0))
    }
}

/// Whether the generator is a test that gives the same answer twice.
pub fn is_stable(proof: &mut Proof, op: Gen) -> Result<bool, Exhausted> {
    let (Gen::Op(_), &[state]) = (op, proof.theory.inputs(op)) else { return Ok(false) };
    let is_test = !state.is_classical() && !state.is_inductive() && state.summands().is_none();
    let run = TestRun { before: &[], op, port: 0, after: &[(op, Prediction::Repeated)] };
    Ok(is_test && proof.theory.outputs(op) == [state, Type::bit()] && of_bare_ops(proof, run)?.is_some())
}

/// The proved lemma that a test whose answer is dropped does nothing.
pub fn harmless(proof: &mut Proof, test: Gen) -> Result<Option<LemmaId>, Exhausted> {
    let mut draft = Draft::new(proof.theory.inputs(test).to_vec());
    let state = draft.push(test, [Wire(0)], 2).at(0);
    follows(proof, &Equation::new(draft.finish(vec![state]), Diagram::identity(proof.theory.inputs(test).to_vec())))
}

/// The proved lemma that the later tests of a run can go, with their answers known.
fn of_bare_ops(proof: &mut Proof, run: TestRun) -> Result<Option<LemmaId>, Exhausted> {
    let [asked, known] = [true, false].map(|asks| {
        let mut draft = Draft::new(proof.theory.inputs(run.op).to_vec());
        let mut wires: Vec<Wire> = draft.input_wires().iter().collect();
        let mut bits: Vec<Wire> = Vec::new();
        for &test in run.before {
            let results = draft.push(test, [wires[run.port]], 2);
            wires[run.port] = results.at(0);
            bits.push(results.at(1));
        }
        let (mut wires, port) = push_op(proof, &mut draft, run, wires);
        let mut answers = if asks { Vec::new() } else { answers(proof, &mut draft, run, &bits, &wires) };
        for &(test, _) in run.after.iter().filter(|_| asks) {
            let results = draft.push(test, [wires[port]], 2);
            wires[port] = results.at(0);
            answers.push(results.at(1));
        }
        draft.finish([wires, bits, answers].concat())
    });
    follows(proof, &Equation::new(asked, known))
}

/// The op's results, and which of them is the state.
fn push_op(proof: &Proof, draft: &mut Draft, run: TestRun, wires: Vec<Wire>) -> (Vec<Wire>, usize) {
    let state = proof.theory.inputs(run.op)[run.port];
    let outputs = proof.theory.outputs(run.op);
    let port = [run.port].into_iter().chain(0..outputs.len()).find(|&port| outputs.get(port) == Some(&state));
    (draft.push(run.op, wires, outputs.len()).iter().collect(), port.unwrap_or(0))
}

/// Proves an equation between assertions by opening them, and rewriting their tests with `bare`.
fn by_bare_ops(proof: &mut Proof, equation: &Equation, bare: LemmaId) -> Result<Option<LemmaId>, Exhausted> {
    let lemma = proof.book.state(equation);
    if proof.book.wants_proof(lemma) {
        let rules = std::mem::replace(&mut proof.known.rules, vec![Rule { lemma: bare, from: Side::Left }]);
        let opened = |proof: &mut Proof, attempt: &mut Attempt| {
            open_blocks(proof, attempt)?;
            proof.solve(attempt, 0)
        };
        let outcome = proof.in_pass(Pass::default(), |proof| prove_by(proof, lemma, opened));
        proof.known.rules = rules;
        closed(outcome)?;
    }
    Ok((proof.book.is_proved(lemma)).then_some(lemma))
}

/// The wire for each answer after the op, given the bits before it and its results.
fn answers(proof: &mut Proof, draft: &mut Draft, run: TestRun, bits: &[Wire], results: &[Wire]) -> Vec<Wire> {
    let negation =
        on_bit(proof, &[], |arm, side| arm.push(Gen::Inject(side.other(), Type::bit()), [], 1).iter().collect());
    let wire = |&(test, answer): &(Gen, Prediction)| {
        let before = run.before.iter().position(|&other| other == test).map(|position| bits[position]);
        match answer {
            Prediction::Kept => before,
            Prediction::Flipped => Some(draft.push(negation?, [before?], 1).at(0)),
            Prediction::Repeated => results.get(1).copied(),
            Prediction::Constant(side) => Some(draft.push(Gen::Inject(side, Type::bit()), [], 1).at(0)),
        }
    };
    run.after.iter().filter_map(wire).collect()
}

/// The copair on a bit whose arms read `context`.
fn on_bit(proof: &mut Proof, context: &[Type], arm: impl Fn(&mut Draft, Side) -> Vec<Wire>) -> Option<Gen> {
    let arms = Side::BOTH.map(|side| {
        let mut draft = Draft::new(context.to_vec());
        let outputs = arm(&mut draft, side);
        Arc::new(draft.finish(outputs))
    });
    proof.theory.intern(DefKind::Case(Type::bit(), arms)).ok().map(Gen::Box)
}

/// The proved lemma that states `equation`, if a short saturation finds it. A failure is not repeated in a pass.
fn follows(proof: &mut Proof, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
    let lemma = proof.book.state(equation);
    match proof.book.standing(lemma) {
        Standing::Proved => return Ok(Some(lemma)),
        Standing::Failed { epoch, .. } if epoch == proof.epoch => return Ok(None),
        _ => {}
    }
    let work = usual_work(proof) / 4;
    let found = saturate(proof, equation, &both_ways(proof), SaturationLimits { work, ..USUAL })?;
    if proof.book.wants_proof(lemma) && found.is_none() {
        proof.book.open(lemma);
        proof.book.abandon(Standing::Failed { epoch: proof.epoch, depth: 0 });
    }
    Ok(found)
}
