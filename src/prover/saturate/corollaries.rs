//! Lemmas that let an axiom match where its own statement would not.

use std::sync::Arc;

use super::factor::factor;
use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, Reason, Step};
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Wire};
use crate::prover::search::{Search, Stop};
use crate::prover::simplify::premises::Rule;

/// The most cases of one axiom.
const CASES: usize = 16;
/// The most copairs that are tried for contraction.
const COPAIRS: usize = 64;

impl Search<'_> {
    /// A premise at each case of the inputs that it tests. The search splits them before it rewrites.
    pub fn cases_of(&mut self, premise: LemmaId) -> Result<Vec<LemmaId>, Exhausted> {
        let (mut cases, mut next) = (vec![premise], 0);
        while let Some(&lemma) = cases.get(next).filter(|_| cases.len() < CASES) {
            next += 1;
            let Some((input, constructors)) = self.tested_input(self.book.statement(lemma)) else { continue };
            for constructor in constructors {
                if let Some(case) = self.specialise(lemma, input, constructor) {
                    let case = self.reduced(case)?;
                    let [left, right] = &self.book.statement(case).0;
                    cases.extend((left.canonical() != right.canonical() && !cases.contains(&case)).then_some(case));
                }
            }
        }
        Ok(cases.split_off(1))
    }

    fn tested_input(&self, equation: &Equation) -> Option<(Wire, Vec<Gen>)> {
        let nodes = equation.0.iter().flat_map(|side| side.nodes());
        let mut tested = nodes.filter(|node| self.is_test(node.generator)).filter_map(|node| node.inputs.first());
        let &input = tested.find(|wire| wire.index() < equation.inputs().len())?;
        let ty = equation.inputs()[input.index()];
        Some((
            input,
            ty.summands().map_or(vec![Gen::Fold(ty)], |_| Side::BOTH.map(|side| Gen::Inject(side, ty)).into()),
        ))
    }

    /// The instance of a lemma in which `constructor` builds one input.
    fn specialise(&mut self, lemma: LemmaId, input: Wire, constructor: Gen) -> Option<LemmaId> {
        let (general, parts) = (self.book.statement(lemma), self.theory.inputs(constructor));
        let (mut inputs, range) = (general.inputs().to_vec(), input.index()..input.index() + parts.len());
        inputs.splice(input.index()..=input.index(), parts.iter().copied());
        // The constructor is the first node of each side.
        let mut arguments: Vec<Wire> = (0..inputs.len() as u32).map(Wire).collect();
        let parts: Vec<Wire> = arguments.splice(range, [Wire(inputs.len() as u32)]).collect();
        let equation = Equation(general.0.each_ref().map(|side| {
            let mut draft = Draft::new(inputs.clone());
            draft.push(constructor, parts.iter().copied(), 1);
            let outputs = draft.inline(side, arguments.iter().copied());
            Arc::new(draft.finish(outputs))
        }));
        let scratch = self.book.add(equation.clone());
        let mut attempt = self.begin(scratch);
        let places = Side::BOTH.map(|side| attempt.whole(side));
        let taken = self.take(&mut attempt, Step::Instance(Box::new(Alignment { lemma, arguments, places })));
        taken.then(|| self.book.establish(&equation, Reason::Steps(attempt.steps)))
    }

    /// `unfold ; fold = id`, and each copair that does the same in both arms, as rules. The search has these laws only
    /// for a wire that both sides share, which one in the middle of a match is not.
    pub fn contractions(&mut self, goal: &Equation) -> Result<Vec<Rule>, Exhausted> {
        let (reached, mut rules) = (self.theory.reachable(Side::BOTH.map(|side| &goal[side])), Vec::new());
        let tests: Vec<Gen> = reached.iter().copied().filter(|&generator| self.is_test(generator)).collect();
        for generator in tests.into_iter().take(COPAIRS) {
            let alone = self.theory.alone(generator);
            let equation = match (generator, self.kind(generator).cloned()) {
                (Gen::Unfold(ty), _) if reached.contains(&Gen::Fold(ty)) => {
                    let mut draft = Draft::new(vec![ty]);
                    let parts = draft.inline(&alone, [Wire(0)]);
                    let rebuilt = draft.push(Gen::Fold(ty), parts, 1);
                    Equation::new(draft.finish(rebuilt.iter().collect()), Draft::new(vec![ty]).finish(vec![Wire(0)]))
                }
                (_, Some(DefKind::Case(ty, arms))) if !self.theory.loops(generator) => {
                    let factored = factor(self.theory, ty, &arms);
                    let has_copair = |result: &Diagram| result.actions().any(|node| self.is_test(node.generator));
                    let Some(result) = factored.filter(|result| !has_copair(result)) else { continue };
                    Equation::new(alone, result)
                }
                _ => continue,
            };
            let lemma = self.book.add(equation);
            match self.prove(lemma, 1) {
                Ok(()) => rules.push(Rule { lemma, from: Side::Left }),
                Err(Stop::Stuck(_)) => {}
                Err(Stop::Exhausted(limit)) => return Err(limit),
            }
        }
        Ok(rules)
    }
}
