//! Uses an open lemma inside its own proof, where something has got smaller; or a proved lemma, where it fits.

use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, NodeId, Place, Scope, Step};
use crate::diagram::{Equation, Side};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::book::Standing;
use crate::prover::search::matcher::{Matcher, Query};
use crate::prover::search::{Outcome, Search, Stop};
use crate::prover::simplify::peel::is_ready;
use crate::prover::simplify::premises::{Rule, rewrite_step};
use crate::prover::simplify::reduce::Demand;

/// How many enclosing lemmas are tried, and how large one may be.
const HYPOTHESES: usize = 12;
const NODES: usize = 200;
/// How many unrollings one side may be ahead of the other.
const LEAD: usize = 3;

impl Search<'_> {
    #[inline(never)]
    pub fn by_hypothesis(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let statement = self.differing(attempt).statement(&attempt.state, self.theory);
        let itself = self.book.state(&statement.equation);
        if self.book.is_proved(itself) {
            return Ok(self.using(attempt, itself, Step::Instance(statement.alignment(itself)), depth).is_ok());
        }
        if !self.discovery.swaps.is_empty() && self.attempt(attempt, Self::by_sorting)? {
            return Ok(true);
        }
        // A state that is the open lemma over again needs no matching.
        if matches!(self.book.standing(itself), Standing::Open(_) | Standing::Pending(_))
            && !statement.equation.0.iter().any(|side| side.is_bottom())
            && self.take(attempt, Step::Instance(statement.alignment(itself)))
        {
            return Ok(true);
        }
        if self.book.hypotheses().nth(1).is_none() && self.by_catching_up(attempt)? {
            return Ok(true);
        }
        let usable = |&lemma: &LemmaId| {
            let equation = self.book.statement(lemma);
            let says_something =
                !equation[Side::Left].outputs().is_empty() || equation.0.iter().all(|side| side.nodes().len() > 0);
            says_something && equation.0.iter().all(|side| side.nodes().len() <= NODES)
        };
        let mut open: Vec<LemmaId> = self.book.hypotheses().take(HYPOTHESES).filter(usable).collect();
        // A goal that was already reduced is open twice.
        open.dedup_by_key(|lemma| self.book.statement(*lemma));
        let proved: Vec<LemmaId> = self.helpers.iter().copied().filter(usable).collect();
        // A proved lemma is worth a rewrite only if that ends the matter; a hypothesis is worth a search.
        for (lemmas, depth) in
            [(&proved, None), (&open, None), (&open, Some(depth)), (&proved, (self.round > 1).then_some(depth / 2))]
        {
            for &lemma in if self.pass.lockstep { &[][..] } else { lemmas } {
                for (from, side) in [
                    (Side::Left, Side::Left),
                    (Side::Right, Side::Right),
                    (Side::Left, Side::Right),
                    (Side::Right, Side::Left),
                ] {
                    if self.by_lemma(attempt, Rule { lemma, from }, side, depth)? {
                        return Ok(true);
                    }
                }
            }
        }
        for lemma in open {
            if self.by_cut(attempt, lemma, depth)?
                || (!self.pass.lockstep && self.by_assuming(attempt, lemma, depth)?)
            {
                return Ok(true);
            }
        }
        self.by_pairing_calls(attempt, depth)
    }

    /// Where the sides call different procedures on the same values, guesses that the procedures are equal.
    fn by_pairing_calls(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let [lefts, rights] = Side::BOTH.map(|side| {
            let calls = state.nodes().filter(|&(node, scope)| {
                scope == side.into() && self.is_recursive(state.generator(node)) && is_ready(state, node)
            });
            calls.map(|(node, _)| node).take(4).collect::<Vec<_>>()
        });
        let mut selections = Vec::new();
        for (left, right) in lefts.iter().flat_map(|&left| rights.iter().map(move |&right| (left, right))) {
            let (ours, theirs) = (state.generator(left), state.generator(right));
            if ours != theirs
                && self.theory.are_parallel(ours, theirs)
                && state.reads(left).zip(state.reads(right)).all(|(l, r)| state.same(l, r))
                && state.nodes().count() > 2
            {
                let places = [left, right].map(|node| attempt.place_of(node));
                selections.push((
                    Equation::new(self.theory.alone(ours), self.theory.alone(theirs)),
                    state.reads(left).collect(),
                    places,
                ));
            }
        }
        for (equation, arguments, places) in selections {
            let lemma = self.book.state(&equation);
            let cut = |search: &mut Self, attempt: &mut Attempt| {
                search.using(
                    attempt,
                    lemma,
                    Step::Cut(Box::new(Alignment { lemma, arguments, places })),
                    depth.max(search.pass.depth),
                )?;
                search.after_cut(attempt, depth)
            };
            if self.is_plausible_lemma(lemma) && self.spend_effort() && self.attempt(attempt, cut)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes on, unless making the results of the cut arbitrary has made the equation false.
    fn after_cut(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        (attempt.history.synchronised, attempt.history.changed) = (true, true);
        if self.is_still_plausible(attempt) { self.solve(attempt, depth) } else { Err(Stop::Stuck(None)) }
    }

    /// Rewrites one side with a lemma and goes on; with no depth, only as far as simplifying.
    fn by_lemma(
        &mut self,
        attempt: &mut Attempt,
        rule: Rule,
        side: Side,
        depth: Option<u32>,
    ) -> Result<bool, Exhausted> {
        let used = attempt.history.used;
        let Some(slot) = used.iter().position(Option::is_none) else { return Ok(false) };
        let (pattern, equation) =
            (self.book.pattern(self.theory, rule.lemma, rule.from), self.book.statement(rule.lemma));
        let proved = self.book.is_proved(rule.lemma);
        if used.iter().flatten().any(|&(lemma, on)| lemma == rule.lemma && on == side)
            || pattern.diagram.is_bottom()
            || ((proved || rule.from != side) && pattern.anchor().is_none())
        {
            return Ok(false);
        }
        let absorbs = equation[rule.from.other()].is_bottom() || equation[rule.from].outputs().is_empty();
        let mut found = Matcher::new(&attempt.state, self.theory, side)
            .find(&pattern, Query { open: true, limit: 8, ..Query::default() });
        found.retain(|found| absorbs || found.place.outputs.iter().any(Option::is_some));
        let steps: Vec<Step> =
            found.iter().filter_map(|found| rewrite_step(&attempt.state, rule, side, found.clone())).collect();
        let rewrite = |search: &mut Self, attempt: &mut Attempt, steps: &[Step]| {
            search.attempt(attempt, |search, attempt| {
                let count = steps.iter().filter(|&step| search.take(attempt, step.clone())).count();
                attempt.history.used[slot] = Some((rule.lemma, side));
                match depth {
                    _ if count == 0 => Err(Stop::Stuck(None)),
                    Some(_) if !search.spend_effort() => Err(Stop::Stuck(None)),
                    Some(depth) => search.solve(attempt, depth),
                    None => search.by_simplifying(attempt),
                }
            })
        };
        if rewrite(self, attempt, &steps)? {
            return Ok(true);
        }
        for step in steps.iter().filter(|_| steps.len() > 1 && (self.round > 0 || proved)).collect::<Vec<_>>() {
            if rewrite(self, attempt, std::slice::from_ref(step))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Closes the branch if one side is the other, unrolled a few times. In step they would never meet.
    fn by_catching_up(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        for side in Side::BOTH {
            let run = |search: &mut Self, attempt: &mut Attempt| {
                for _ in 0..LEAD {
                    let state = &attempt.state;
                    let free =
                        |node: &NodeId| attempt.demands.get(node) == Some(&Demand::Free) && is_ready(state, *node);
                    let node =
                        state.nodes().filter(|&(_, scope)| scope == side.into()).map(|(node, _)| node).find(free);
                    if !node.is_some_and(|node| search.take(attempt, Step::Unroll { node })) {
                        break;
                    }
                    if search.attempt(attempt, Self::by_simplifying)? {
                        return Ok(());
                    }
                    search.simplify(attempt)?;
                }
                Err(Stop::Stuck(None))
            };
            if self.attempt(attempt, run)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn by_simplifying(&mut self, attempt: &mut Attempt) -> Result<(), Stop> {
        self.simplify(attempt)?;
        let statement = self.differing(attempt).statement(&attempt.state, self.theory);
        if self.take(attempt, Step::Reflexivity) || self.peel_everything(attempt, &statement) {
            Ok(())
        } else {
            Err(Stop::Stuck(None))
        }
    }

    /// Uses a hypothesis on both sides at once. Unlike a rewrite, that is sound by fixpoint induction.
    fn by_cut(&mut self, attempt: &mut Attempt, lemma: LemmaId, depth: u32) -> Result<bool, Exhausted> {
        let patterns = Side::BOTH.map(|side| self.book.pattern(self.theory, lemma, side));
        let [lefts, rights] = Side::BOTH.map(|side| Matcher::new(&attempt.state, self.theory, side));
        let mut steps = Vec::new();
        for left in lefts.find(&patterns[0], Query { open: true, limit: 4, ..Query::default() }) {
            for right in
                rights.find(&patterns[1], Query { arguments: &left.arguments, open: true, limit: 2, anchor: None })
            {
                // A cut must take something away from each side, or it could be made again and again.
                let own =
                    |place: &Place| place.nodes.iter().any(|&node| attempt.state.scope(node) != Some(Scope::Both));
                if !own(&left.place) || !(own(&right.place) || right.place.nodes.is_empty()) {
                    continue;
                }
                let alignment =
                    |arguments| Alignment { lemma, arguments, places: [left.place.clone(), right.place.clone()] };
                steps.extend(right.complete_arguments().map(|arguments| Step::Cut(Box::new(alignment(arguments)))));
            }
        }
        for step in steps {
            let cut = |search: &mut Self, attempt: &mut Attempt| {
                if search.take(attempt, step) && search.spend_effort() {
                    search.after_cut(attempt, depth)
                } else {
                    Err(Stop::Stuck(None))
                }
            };
            if self.attempt(attempt, cut)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
