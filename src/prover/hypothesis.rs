//! Uses an open lemma inside its own proof, where something has got smaller; or a proved lemma, where it fits.

use super::attempt::Attempt;
use super::book::Standing;
use super::matcher::{Match, Matcher, Query};
use super::premises::{Rule, rewrite_step};
use super::search::{Search, Stop};
use super::statement::Selection;
use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, Step};
use crate::diagram::Side;

/// How many enclosing lemmas are tried, and how large one may be.
const HYPOTHESES: usize = 12;
const NODES: usize = 200;

impl Search<'_> {
    pub fn by_hypothesis(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
        let itself = self.book.state(&statement.equation);
        if self.book.standing(itself) == Standing::Proved {
            return Ok(self.using(attempt, itself, Step::Instance(statement.alignment(itself)), depth).is_ok());
        }
        let usable = |&lemma: &LemmaId| {
            let equation = self.book.statement(lemma);
            let says_something =
                !equation[Side::Left].outputs().is_empty() || equation.0.iter().all(|side| side.nodes().len() > 0);
            says_something && equation.0.iter().all(|side| side.nodes().len() <= NODES)
        };
        let open: Vec<LemmaId> = self.book.hypotheses().take(HYPOTHESES).filter(usable).collect();
        let proved: Vec<LemmaId> = self.helpers.iter().copied().filter(usable).collect();
        // A proved lemma is worth a rewrite only if that ends the matter; a hypothesis is worth a search.
        for (lemmas, depth) in
            [(&proved, None), (&open, Some(0)), (&open, Some(depth)), (&proved, (self.round > 1).then_some(depth / 2))]
        {
            for &lemma in lemmas {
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
        Ok(false)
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
        let proved = self.book.standing(rule.lemma) == Standing::Proved;
        if used.iter().flatten().any(|&(lemma, on)| lemma == rule.lemma && on == side)
            || pattern.diagram.is_bottom()
            || (proved && pattern.anchor().is_none())
        {
            return Ok(false);
        }
        let absorbs = equation[rule.from.other()].is_bottom() || equation[rule.from].outputs().is_empty();
        let mut found = Matcher::new(&attempt.state, self.theory, side)
            .find(&pattern, Query { open: true, limit: 8, ..Query::default() });
        found.retain(|found| absorbs || found.place.outputs.iter().any(Option::is_some));
        let steps: Vec<Step> =
            found.iter().filter_map(|found| rewrite_step(&attempt.state, rule, side, found.clone())).collect();
        let mut taken = 0;
        let mut rewrite = |search: &mut Self, attempt: &mut Attempt, steps: &[Step]| {
            search.attempt(attempt, |search, attempt| {
                let count = steps.iter().filter(|&step| search.take(attempt, step.clone())).count();
                taken = taken.max(count);
                attempt.history.used[slot] = Some((rule.lemma, side));
                match depth {
                    _ if count == 0 => Err(Stop::Stuck(None)),
                    Some(_) if !search.spend_effort() => Err(Stop::Stuck(None)),
                    Some(depth) => crate::stack::deep(|| search.solve(attempt, depth)),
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
        match depth {
            Some(depth) if taken == 0 && rule.from == Side::Left && side == Side::Left => {
                self.by_cut(attempt, rule.lemma, found, depth)
            }
            _ => Ok(false),
        }
    }

    fn by_simplifying(&mut self, attempt: &mut Attempt) -> Result<(), Stop> {
        self.simplify(attempt)?;
        let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
        if self.take(attempt, Step::Reflexivity) || self.peel_everything(attempt, &statement) {
            Ok(())
        } else {
            Err(Stop::Stuck(None))
        }
    }

    /// Uses a hypothesis on both sides at once. Unlike a rewrite, that is sound by fixpoint induction.
    fn by_cut(
        &mut self,
        attempt: &mut Attempt,
        lemma: LemmaId,
        lefts: Vec<Match>,
        depth: u32,
    ) -> Result<bool, Exhausted> {
        let pattern = self.book.pattern(self.theory, lemma, Side::Right);
        for left in lefts {
            let query = Query { arguments: &left.arguments, open: true, limit: 2, anchor: None };
            for right in Matcher::new(&attempt.state, self.theory, Side::Right).find(&pattern, query) {
                let Some(arguments) = right.complete_arguments() else { continue };
                let step =
                    Step::Cut(Box::new(Alignment { lemma, arguments, places: [left.place.clone(), right.place] }));
                let closed = self.attempt(attempt, |search, attempt| {
                    let plausible = search.take(attempt, step)
                        && search.is_plausible(attempt, &Selection::differing(&attempt.state));
                    if plausible { crate::stack::deep(|| search.solve(attempt, depth)) } else { Err(Stop::Stuck(None)) }
                })?;
                if closed {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
