//! Pairs the results of an op crosswise, where an axiom says that the op cannot tell: `coin ; neg = coin`.

use crate::budget::Exhausted;
use crate::checker::{NodeId, Rewrite, Step};
use crate::diagram::{Gen, Side};
use crate::prover::saturate::sole_generator;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::survey::Survey;
use crate::prover::search::{Outcome, Search, Stop};
use crate::prover::simplify::premises::Rule;

impl Search<'_> {
    /// Peels an op that both sides begin with, as it is and then after each such axiom.
    pub fn by_twisting(&mut self, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let twisted = survey.heads[Side::Left].iter().find_map(|&node| {
            let twin = survey.heads[Side::Right].iter().copied().find(|&twin| state.twins(node, twin))?;
            Some((node, twin, self.twists(state.generator(node)))).filter(|twisted| !twisted.2.is_empty())
        });
        let Some((node, twin, twists)) = twisted else { return Ok(false) };
        for twist in [None].into_iter().chain(twists.into_iter().map(Some)) {
            if (twist.is_none() || self.spend_effort())
                && self.attempt(attempt, |search, attempt| search.peel_twisted(attempt, [node, twin], twist, depth))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The premises that follow the op by op-free code.
    fn twists(&self, op: Gen) -> Vec<Rule> {
        let rules = self.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
        let is_twist = |rule: &Rule| {
            let equation = self.book.statement(rule.lemma);
            let (mut after, alone) = (equation[rule.from.other()].nodes(), &equation[rule.from]);
            sole_generator(alone) == Some(op)
                && after.next().is_some_and(|first| first.generator == op && first.inputs == alone.node(0).inputs)
                && after.all(|node| self.theory.is_op_free(node.generator))
        };
        rules.filter(is_twist).collect()
    }

    fn peel_twisted(
        &mut self,
        attempt: &mut Attempt,
        [mut node, twin]: [NodeId; 2],
        twist: Option<Rule>,
        depth: u32,
    ) -> Outcome {
        if let Some(Rule { lemma, from }) = twist {
            let (state, count) = (&attempt.state, attempt.state.node_count());
            let place = attempt.place_of(node);
            let rewrite = Rewrite { lemma, from, on: Side::Left.into(), arguments: state.reads(node).collect(), place };
            self.must_take(attempt, Step::Rewrite(Box::new(rewrite)))?;
            node = attempt.added_since(count).next().ok_or(Stop::Stuck(None))?;
        }
        self.must_take(attempt, Step::Peel { nodes: [Some(node), Some(twin)] })?;
        self.solve(attempt, depth)
    }
}
