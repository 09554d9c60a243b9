//! Proves that putting equal boxes in the place of others changes nothing, inside copairs and loops too.

use crate::checker::{Alignment, LemmaId, NodeId, Step};
use crate::diagram::{DefId, DefKind, Equation, Gen, Side, Wire};
use crate::prover::saturate::sole_generator;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::{Outcome, Search, Stop};
use crate::stack::deep;

impl Search<'_> {
    /// Proves a lemma whose sides differ only by a substitution of equal boxes. There is nothing to search for.
    pub fn by_congruence(&mut self, lemma: LemmaId) -> Outcome {
        let statement = self.book.statement(lemma);
        match Side::BOTH.map(|side| sole_generator(&statement[side]).and_then(Gen::def)) {
            [Some(left), Some(right)] if left != right => self.by_opening(lemma, [left, right]),
            _ => self.prove_by(lemma, |search, attempt| search.node_by_node(attempt, 0)),
        }
    }

    /// Proves that a box equals its image: both are opened, and then have the same shape.
    fn by_opening(&mut self, lemma: LemmaId, boxes: [DefId; 2]) -> Outcome {
        let nodes = [NodeId(0), NodeId(1)];
        let open = |search: &mut Self, attempt: &mut Attempt, steps: [Step; 2]| {
            let first = attempt.state.node_count();
            steps.into_iter().try_for_each(|step| search.must_take(attempt, step))?;
            search.node_by_node(attempt, first)
        };
        match self.theory[boxes[Side::Left]].kind {
            DefKind::Case(..) => self.prove_by(lemma, |search, attempt| {
                let (snapshot, wire) = (search.snapshot(attempt), Wire(0));
                search.must_take(attempt, Step::CaseEta { wire })?;
                open(search, attempt, nodes.map(|node| Step::CaseLeft { node }))?;
                attempt.next_case(snapshot);
                attempt.state.take_case(search.theory, wire, Side::Right).map_err(|_| Stop::Stuck(None))?;
                open(search, attempt, nodes.map(|node| Step::CaseRight { node }))
            }),
            DefKind::While(_) => {
                self.prove_by(lemma, |search, attempt| open(search, attempt, nodes.map(|node| Step::Unroll { node })))
            }
            _ if self.theory[boxes[Side::Left]].recursive => self.by_park_induction(lemma, boxes),
            _ => self.prove_by(lemma, |search, attempt| open(search, attempt, nodes.map(|node| Step::Inline { node }))),
        }
    }

    /// Closes a case whose nodes from `first` on are those of the left side, and then their images in the same order.
    fn node_by_node(&mut self, attempt: &mut Attempt, first: usize) -> Outcome {
        let count = (attempt.state.node_count() - first) / 2;
        for nodes in (first..first + count).map(|at| [at, at + count].map(|at| NodeId(at as u32))) {
            self.tick()?;
            let state = &attempt.state;
            match nodes.map(|node| state.generator(node)) {
                [left, _] if left.is_constructor() => {}
                [Gen::Box(left), Gen::Box(right)] if left != right => {
                    let (arguments, places) =
                        (state.reads(nodes[0]).collect(), nodes.map(|node| attempt.place_of(node)));
                    let lemma = self.boxes_are_equal([left, right]);
                    let cut = Step::Cut(Box::new(Alignment { lemma, arguments, places }));
                    self.using_by(attempt, lemma, cut, |search| deep(|| search.by_opening(lemma, [left, right])))?;
                }
                _ => self.must_take(attempt, Step::Peel { nodes: nodes.map(Some) })?,
            }
        }
        self.must_take(attempt, Step::Reflexivity)
    }

    /// The lemma that says so.
    pub fn boxes_are_equal(&mut self, [left, right]: [DefId; 2]) -> LemmaId {
        self.book.state(&Equation::new(self.theory.alone(Gen::Box(left)), self.theory.alone(Gen::Box(right))))
    }
}
