//! States a stronger lemma than the state, where samples say that it may hold: an induction needs a hypothesis that
//! is general enough to come round again.

use rustc_hash::FxHashMap;

use super::sample::Evidence;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Scope, State, Step};
use crate::diagram::{Equation, Gen, Side, Wire};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::{Part, Selection};
use crate::prover::search::{Outcome, Search};
use crate::prover::simplify::peel::is_ready;

/// States with more nodes than this are not generalised, since each guess costs a test of the whole state.
const NODES: usize = 100;
/// How many parts one branch may cut off. A part made of shared nodes leaves the state as large as it was.
const PARTS: u32 = 4;

impl Search<'_> {
    /// Whether no sample tells the two parts apart.
    pub fn is_plausible(&mut self, attempt: &Attempt, selection: &Selection) -> bool {
        let lemma = self.book.state(&selection.statement(&attempt.state, self.theory).equation);
        self.is_plausible_lemma(lemma)
    }

    pub fn is_still_plausible(&mut self, attempt: &Attempt) -> bool {
        let selection = self.differing(attempt);
        self.is_plausible(attempt, &selection)
    }

    pub fn is_plausible_lemma(&mut self, lemma: LemmaId) -> bool {
        // One move may test many guesses, and each test can take milliseconds.
        if self.budget.check().is_err() {
            return false;
        }
        let (theory, sampler, axiomatic) = (&*self.theory, &mut self.sampler, self.traits.axiomatic);
        self.book.is_plausible(lemma, |equation| {
            // A random model need not satisfy the axioms.
            let constrained = axiomatic
                && equation.0.iter().flat_map(|side| side.nodes()).any(|node| !theory.is_op_free(node.generator));
            if constrained { Evidence::Agrees } else { sampler.test(theory, equation) }
        })
    }

    /// Closes the branch by a more general lemma. None if the state itself is the lemma to try.
    #[inline(never)]
    pub fn by_generalising(&mut self, attempt: &mut Attempt, depth: u32) -> Result<Option<Outcome>, Exhausted> {
        if attempt.state.nodes().count() > NODES || attempt.history.parts >= PARTS {
            return Ok(None);
        }
        let (snapshot, steps) = (self.snapshot(attempt), attempt.steps.len());
        self.forget_common_calls(attempt)?;
        let forgot = attempt.steps.len() > steps;
        if forgot {
            self.simplify(attempt)?;
        }
        let mut selection = under_constructors(&attempt.state, self.differing(attempt));
        let guessed = self.drop_common_suffix(attempt, &mut selection) | self.abstract_values(attempt, &mut selection);
        if (forgot || guessed) && self.attempt(attempt, |search, attempt| search.by_part(attempt, &selection, depth))? {
            return Ok(Some(Ok(())));
        }
        self.restore(attempt, snapshot);
        // Constructors are injective, so this one is no guess.
        let whole = self.differing(attempt);
        let inner = under_constructors(&attempt.state, whole.clone());
        Ok((outputs(&inner) != outputs(&whole) && !attempt.history.must_generalise)
            .then(|| self.by_part(attempt, &inner, depth)))
    }

    /// Proves that two parts are equal, and closes what is left.
    pub fn by_part(&mut self, attempt: &mut Attempt, selection: &Selection, depth: u32) -> Outcome {
        if self.take(attempt, Step::Reflexivity) {
            return Ok(());
        }
        if let Some(side) = Side::BOTH.into_iter().find(|&side| selection.parts[side.other()].is_none()) {
            self.side_diverges(attempt, side, selection.clone(), depth)?;
            return self.solve(attempt, depth);
        }
        let (statement, whole) = (selection.statement(&attempt.state, self.theory), self.differing(attempt));
        let lemma = self.book.state(&statement.equation);
        // A smaller lemma is a new problem, and there cannot be ever smaller ones, so its depth starts afresh.
        let size = |equation: &Equation| {
            equation.0.iter().flat_map(|side| side.nodes()).filter(|node| self.loops(node.generator)).count()
        };
        let smallest = self.book.hypotheses().take(32).map(|open| size(self.book.statement(open))).min();
        let depth = if Some(size(&statement.equation)) < smallest { depth.max(self.pass.depth) } else { depth };
        let own = |selection: &Selection| {
            let nodes = selection.parts.iter().flatten().flat_map(|part| &part.nodes);
            nodes.filter(|&&node| attempt.state.scope(node) != Some(Scope::Both)).count()
        };
        if outputs(selection) == outputs(&whole) && own(selection) == own(&whole) {
            self.using(attempt, lemma, Step::Instance(statement.alignment(lemma)), depth)?;
        } else {
            self.using(attempt, lemma, selection.cut(&statement, lemma), depth)?;
            attempt.history.synchronised = true;
            attempt.history.parts += 1;
            self.solve(attempt, depth)?;
        }
        if self.book.is_proved(lemma) && self.helpers.len() < 64 && !self.helpers.contains(&lemma) {
            self.helpers.push(lemma);
        }
        Ok(())
    }

    /// Turns the results of calls into inputs, and drops remembered tests, as long as the state stays plausible.
    fn forget_common_calls(&mut self, attempt: &mut Attempt) -> Result<(), Exhausted> {
        let state = &attempt.state;
        let facts =
            state.nodes().map(|(node, _)| node).filter(|&node| matches!(state.generator(node), Gen::Assume(..)));
        let mut tests = Vec::new();
        for fact in facts {
            let mut next = Some(fact);
            while let Some(node) = next {
                tests.push(node);
                next = state
                    .reads(node)
                    .next()
                    .and_then(|wire| state.source(wire))
                    .filter(|_| self.is_test(state.generator(node)));
            }
        }
        // What a test says of a call may be what makes it safe to forget that call, so the tests go last.
        let mut nodes: Vec<NodeId> =
            state.nodes().map(|(node, _)| node).rev().filter(|node| !tests.contains(node)).collect();
        // Forgetting a call that cannot be copied may bring the next to the front.
        nodes.extend(state.nodes().map(|(node, _)| node).filter(|&node| !self.is_pure(state.generator(node))));
        for node in nodes.into_iter().chain(tests) {
            self.budget.check()?;
            let (state, snapshot) = (&attempt.state, self.snapshot(attempt));
            let (generator, Some(scope)) = (state.generator(node), state.scope(node)) else { continue };
            let twin = match scope {
                Scope::Both => Some(node),
                _ if !self.loops(generator) => continue,
                _ if self.is_pure(generator) => {
                    let mut without = self.differing(attempt);
                    without.parts.iter_mut().flatten().for_each(|part| part.nodes.retain(|&other| other != node));
                    let alone = state.has_bottom();
                    (!alone
                        && is_read(state, &without, node)
                        && self.is_plausible(attempt, &without)
                        && self.share(attempt, node)?)
                    .then_some(node)
                }
                Scope::Left if is_ready(state, node) => state
                    .nodes()
                    .find(|&(twin, on)| on == Scope::Right && state.twins(node, twin))
                    .map(|(twin, _)| twin),
                _ => None,
            };
            if twin.is_some()
                && self.take(attempt, Step::Peel { nodes: [Some(node), twin] })
                && self.is_still_plausible(attempt)
            {
                self.discard_dead(attempt)?;
            } else {
                self.restore(attempt, snapshot);
            }
        }
        Ok(())
    }

    /// Leaves out the nodes that both sides end with.
    fn drop_common_suffix(&mut self, attempt: &Attempt, selection: &mut Selection) -> bool {
        let (state, mut dropped) = (&attempt.state, false);
        loop {
            let [left, right] = outputs(selection);
            let sources = left.iter().zip(&right).filter_map(|(&l, &r)| Some([state.source(l)?, state.source(r)?]));
            let mut smaller = sources.filter_map(|nodes| without_last(state, selection, nodes));
            let Some(next) = smaller.find(|smaller| self.is_plausible(attempt, smaller)) else { return dropped };
            (*selection, dropped) = (next, true);
        }
    }

    /// Turns values of inductive type that loops are given into inputs.
    fn abstract_values(&mut self, attempt: &Attempt, selection: &mut Selection) -> bool {
        let state = &attempt.state;
        let nodes = || selection.parts.iter().flatten().flat_map(|part| &part.nodes).copied();
        let given: Vec<Wire> =
            nodes().filter(|&node| self.loops(state.generator(node))).flat_map(|node| state.reads(node)).collect();
        let mut everywhere: Vec<Wire> =
            nodes().flat_map(|node| state.reads(node)).chain(outputs(selection).concat()).collect();
        // The value may also lie a little way inside another, as when two counters differ by one.
        let mut outer = 0..everywhere.len();
        for _ in 0..6 {
            let inner: Vec<Wire> = everywhere[outer]
                .iter()
                .filter_map(|&wire| state.value(wire))
                .flat_map(|value| state.reads(value))
                .collect();
            outer = everywhere.len()..everywhere.len() + inner.len();
            everywhere.extend(inner);
        }
        for value in given {
            let abstractable = state.value(value).is_some()
                && state.ty(value).is_inductive()
                && !selection.opaque.contains_key(&value);
            if abstractable && state.leaves([value]).into_iter().all(|leaf| state.is_common(leaf)) {
                let alike: Vec<Wire> = everywhere.iter().copied().filter(|&other| state.same(value, other)).collect();
                for wires in [&alike[..], &[value]] {
                    let mut general = selection.clone();
                    general.opaque.extend(wires.iter().map(|&wire| (wire, value)));
                    if general.statement(state, self.theory).equation.validate(self.theory).is_ok()
                        && self.is_plausible(attempt, &general)
                    {
                        *selection = general;
                        break;
                    }
                }
            }
        }
        !selection.opaque.is_empty()
    }
}

fn outputs(selection: &Selection) -> [Vec<Wire>; 2] {
    selection.parts.each_ref().map(|part| part.as_ref().map(|part| part.outputs.clone()).unwrap_or_default())
}

/// Whether a node of the selection reads a result of `node`.
fn is_read(state: &State, selection: &Selection, node: NodeId) -> bool {
    let reads = selection.parts.iter().flatten().flat_map(|part| &part.nodes).flat_map(|&reader| state.reads(reader));
    state.leaves(reads).into_iter().any(|leaf| state.source(leaf) == Some(node))
}

/// Replaces outputs that have the same constructor on both sides by their parts.
fn under_constructors(state: &State, mut selection: Selection) -> Selection {
    let [Some(left), Some(right)] = &mut selection.parts else { return selection };
    let mut pending: Vec<(Wire, Wire)> =
        left.outputs.iter().copied().zip(right.outputs.iter().copied()).rev().collect();
    let (mut pairs, mut common): (Vec<(Wire, Wire)>, Vec<Wire>) = Default::default();
    while let Some((l, r)) = pending.pop() {
        match (state.value(l), state.value(r)) {
            _ if state.same(l, r) => common.push(l),
            (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                pending.extend(state.reads(l).zip(state.reads(r)).rev())
            }
            _ if pairs.contains(&(l, r)) => {}
            _ => pairs.push((l, r)),
        }
    }
    // A cut redirects every reader of an output, so no wire may play two parts.
    common.extend(
        state.outputs(Side::Left).zip(state.outputs(Side::Right)).filter(|&(l, r)| state.same(l, r)).map(|pair| pair.0),
    );
    let common = state.leaves(common);
    let mut roles = FxHashMap::default();
    let single = |(index, &(l, r)): (usize, &(Wire, Wire))| {
        [(Side::Left, l), (Side::Right, r)]
            .into_iter()
            .all(|role| *roles.entry(role).or_insert(index) == index && !common.contains(&role.1))
    };
    if pairs.iter().enumerate().all(single) {
        (left.outputs, right.outputs) = pairs.into_iter().unzip();
    }
    selection
}

/// The selection without a pair of like nodes whose results go only to like outputs.
fn without_last(state: &State, selection: &Selection, nodes: [NodeId; 2]) -> Option<Selection> {
    let own = |side: Side| state.scope(nodes[side]) == Some(side.into());
    if !own(Side::Left) || !own(Side::Right) || state.generator(nodes[0]) != state.generator(nodes[1]) {
        return None;
    }
    let ([left, right], mut pairs) = (outputs(selection), Vec::new());
    for (l, r) in left.into_iter().zip(right) {
        match (state.results(nodes[0]).port(l), state.results(nodes[1]).port(r)) {
            (None, None) => pairs.push([l, r]),
            (ours, theirs) => (ours == theirs).then_some(())?,
        }
    }
    pairs.extend(
        state.reads(nodes[0]).zip(state.reads(nodes[1])).map(|(l, r)| [l, r]).filter(|&[l, r]| !state.same(l, r)),
    );
    let [left, right] = Side::BOTH.map(|side| {
        let kept =
            selection.parts[side].iter().flat_map(|part| &part.nodes).copied().filter(|&node| node != nodes[side]);
        Some(Part { nodes: kept.collect(), outputs: pairs.iter().map(|pair| pair[side]).collect() })
    });
    let smaller = Selection::new(left, right);
    let returned = state.leaves(pairs.concat());
    let escapes =
        |node: NodeId| is_read(state, &smaller, node) || returned.iter().any(|&leaf| state.source(leaf) == Some(node));
    (!nodes.into_iter().any(escapes)).then(|| under_constructors(state, smaller))
}
