//! The lemmas about assertions. Each follows from an equation between bare ops, which saturation proves.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Wire};
use crate::lang::Type;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::{Pass, Search, closed};
use crate::prover::simplify::premises::Rule;

/// The proved lemma `before ; op = before ; op ; after`, for two assertions.
pub(super) type Triple = LemmaId;

/// What a test would answer after an op.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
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
struct Run<'a> {
    before: &'a [Gen],
    op: Gen,
    port: usize,
    after: &'a [(Gen, Answer)],
}

impl Search<'_> {
    /// Whether the generator is a test that gives the same answer twice.
    pub(super) fn is_stable(&mut self, op: Gen) -> Result<bool, Exhausted> {
        let (Gen::Op(_), &[state]) = (op, self.theory.inputs(op)) else { return Ok(false) };
        let is_test = !state.is_classical() && !state.is_inductive() && state.summands().is_none();
        let run = Run { before: &[], op, port: 0, after: &[(op, Answer::Repeated)] };
        Ok(is_test && self.theory.outputs(op) == [state, Type::bit()] && self.of_bare_ops(run)?.is_some())
    }

    /// The proved lemma that a test whose answer is dropped does nothing.
    pub(super) fn harmless(&mut self, test: Gen) -> Result<Option<LemmaId>, Exhausted> {
        let mut draft = Draft::new(self.theory.inputs(test).to_vec());
        let state = draft.push(test, [Wire(0)], 2).at(0);
        self.follows(&Equation::new(draft.finish(vec![state]), Diagram::identity(self.theory.inputs(test).to_vec())))
    }

    /// The proved lemma that, after an assertion, one of its tests returns the bit asserted.
    pub(super) fn answering(&mut self, tests: &[Gen], test: Gen) -> Result<Option<LemmaId>, Exhausted> {
        let (Some(position), Some((&op, before))) = (tests.iter().position(|&other| other == test), tests.split_last())
        else {
            return Ok(None);
        };
        let after = [(test, if op == test { Answer::Repeated } else { Answer::Kept })];
        let Some(bare) = self.of_bare_ops(Run { before, op, port: 0, after: &after })? else { return Ok(None) };
        let Some(asked) = self.asserting(Run { before: tests, op: test, port: 0, after: &[] }) else { return Ok(None) };
        let mut draft = Draft::new(asked.inputs().to_vec());
        let state = draft.push(asked.node(0).generator, draft.input_wires().iter(), 1).at(0);
        self.by_bare_ops(&Equation::new(asked, draft.finish(vec![state, Wire(1 + position as u32)])), bare)
    }

    /// The triple that carries most across an op. None if nothing is known afterwards.
    pub(super) fn triple(&mut self, before: Vec<Gen>, op: Gen, port: usize) -> Result<Option<Triple>, Exhausted> {
        if let Some(&known) = self.assertions.triples.get(&(before.clone(), op, port)) {
            return Ok(known);
        }
        let (mut after, state) = (Vec::new(), self.theory.inputs(op)[port]);
        let tests = self.assertions.tests.iter().copied().filter(|&test| self.theory.inputs(test) == [state]);
        for test in tests.filter(|_| self.theory.outputs(op).contains(&state)).collect::<Vec<_>>() {
            let known: &[Answer] = match before.contains(&test) {
                _ if test == op => &[Answer::Repeated],
                true => &[Answer::Kept, Answer::Flipped],
                false => &[],
            };
            for answer in known.iter().copied().chain(Side::BOTH.map(Answer::Constant)) {
                let before = if matches!(answer, Answer::Kept | Answer::Flipped) { &[test][..] } else { &[] };
                if self.of_bare_ops(Run { before, op, port, after: &[(test, answer)] })?.is_some() {
                    after.push((test, answer));
                    break;
                }
            }
        }
        let run = Run { before: &before, op, port, after: &after };
        let bare = if after.is_empty() { None } else { self.of_bare_ops(run)? };
        let triple = match (bare, self.asserting(Run { after: &[], ..run }), self.asserting(run)) {
            (Some(bare), Some(left), Some(right)) => self.by_bare_ops(&Equation::new(left, right), bare)?,
            _ => None,
        };
        self.assertions.triples.insert((before, op, port), triple);
        Ok(triple)
    }

    /// The proved lemma that the later tests of a run can go, with their answers known.
    fn of_bare_ops(&mut self, run: Run) -> Result<Option<LemmaId>, Exhausted> {
        let [asked, known] = [true, false].map(|asks| {
            let mut draft = Draft::new(self.theory.inputs(run.op).to_vec());
            let (mut wires, mut bits): (Vec<Wire>, Vec<Wire>) = (draft.input_wires().iter().collect(), Vec::new());
            for &test in run.before {
                let results = draft.push(test, [wires[run.port]], 2);
                wires[run.port] = results.at(0);
                bits.push(results.at(1));
            }
            let (mut wires, port) = self.push_op(&mut draft, run, wires);
            let mut answers = if asks { Vec::new() } else { self.answers(&mut draft, run, &bits, &wires) };
            for &(test, _) in run.after.iter().filter(|_| asks) {
                let results = draft.push(test, [wires[port]], 2);
                wires[port] = results.at(0);
                answers.push(results.at(1));
            }
            draft.finish([wires, bits, answers].concat())
        });
        self.follows(&Equation::new(asked, known))
    }

    /// The run with assertions for its tests. It reads the op's inputs, then the bits of the first assertion.
    fn asserting(&mut self, run: Run) -> Option<Diagram> {
        let inputs = self.theory.inputs(run.op).to_vec();
        let mut draft = Draft::new(inputs.iter().copied().chain(run.before.iter().map(|_| Type::bit())).collect());
        let mut wires: Vec<Wire> = draft.input_wires().iter().collect();
        let bits = wires.split_off(inputs.len());
        wires[run.port] = self.push_assertion(&mut draft, run.before, wires[run.port], &bits)?;
        let (mut wires, port) = self.push_op(&mut draft, run, wires);
        let (tests, answers): (Vec<Gen>, _) =
            (run.after.iter().map(|known| known.0).collect(), self.answers(&mut draft, run, &bits, &wires));
        if !tests.is_empty() {
            wires[port] = self.push_assertion(&mut draft, &tests, wires[port], &answers)?;
        }
        Some(draft.finish(wires))
    }

    /// The op's results, and which of them is the state.
    fn push_op(&self, draft: &mut Draft, run: Run, wires: Vec<Wire>) -> (Vec<Wire>, usize) {
        let (state, outputs) = (self.theory.inputs(run.op)[run.port], self.theory.outputs(run.op));
        let port = [run.port].into_iter().chain(0..outputs.len()).find(|&port| outputs.get(port) == Some(&state));
        (draft.push(run.op, wires, outputs.len()).iter().collect(), port.unwrap_or(0))
    }

    fn push_assertion(&mut self, draft: &mut Draft, tests: &[Gen], state: Wire, bits: &[Wire]) -> Option<Wire> {
        let Some(&first) = tests.first() else { return Some(state) };
        let agree = self.on_bit(&[Type::bit()], |arm, side| {
            arm.push(Gen::Assume(side, Type::bit()), [Wire(0)], 0).iter().collect()
        })?;
        let mut body =
            Draft::new([self.theory.inputs(first)[0]].into_iter().chain(bits.iter().map(|_| Type::bit())).collect());
        let mut tested = Wire(0);
        for (&test, bit) in tests.iter().zip(body.input_wires().iter().skip(1)) {
            let results = body.push(test, [tested], 2);
            body.push(agree, [bit, results.at(1)], 0);
            tested = results.at(0);
        }
        let assertion = Gen::Box(self.theory.intern(DefKind::Block(Arc::new(body.finish(vec![tested])))).ok()?);
        self.assertions.boxes.insert(assertion, tests.to_vec());
        Some(draft.push(assertion, [state].into_iter().chain(bits.iter().copied()), 1).at(0))
    }

    /// Proves an equation between assertions by opening them, and rewriting their tests with `bare`.
    fn by_bare_ops(&mut self, equation: &Equation, bare: LemmaId) -> Result<Option<LemmaId>, Exhausted> {
        let lemma = self.book.state(equation);
        if self.book.wants_proof(lemma) {
            let rules = std::mem::replace(&mut self.rules, vec![Rule { lemma: bare, from: Side::Left }]);
            let opened = |search: &mut Self, attempt: &mut Attempt| {
                search.open_blocks(attempt)?;
                search.solve(attempt, 0)
            };
            let outcome = self.in_pass(Pass::default(), |search| search.prove_by(lemma, opened));
            self.rules = rules;
            closed(outcome)?;
        }
        Ok((self.book.is_proved(lemma)).then_some(lemma))
    }

    /// The wire for each answer after the op, given the bits before it and its results.
    fn answers(&mut self, draft: &mut Draft, run: Run, bits: &[Wire], results: &[Wire]) -> Vec<Wire> {
        let negation =
            self.on_bit(&[], |arm, side| arm.push(Gen::Inject(side.other(), Type::bit()), [], 1).iter().collect());
        let wire = |&(test, answer): &(Gen, Answer)| {
            let before = run.before.iter().position(|&other| other == test).map(|position| bits[position]);
            match answer {
                Answer::Kept => before,
                Answer::Flipped => Some(draft.push(negation?, [before?], 1).at(0)),
                Answer::Repeated => results.get(1).copied(),
                Answer::Constant(side) => Some(draft.push(Gen::Inject(side, Type::bit()), [], 1).at(0)),
            }
        };
        run.after.iter().filter_map(wire).collect()
    }

    /// The copair on a bit whose arms read `context`.
    fn on_bit(&mut self, context: &[Type], arm: impl Fn(&mut Draft, Side) -> Vec<Wire>) -> Option<Gen> {
        let arms = Side::BOTH.map(|side| {
            let mut draft = Draft::new(context.to_vec());
            let outputs = arm(&mut draft, side);
            Arc::new(draft.finish(outputs))
        });
        self.theory.intern(DefKind::Case(Type::bit(), arms)).ok().map(Gen::Box)
    }
}
