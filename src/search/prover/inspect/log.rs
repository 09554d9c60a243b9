//! The unions of an e-graph: what each rests on, and which of them join two given forms.

use rustc_hash::FxHashSet;

use crate::checker::{LemmaId, Reason};
use crate::language::diagram::{Gen, Theory};
use crate::proofs::Cause;
use crate::search::prover::proof::Book;
use crate::search::prover::proof::egraph::{EGraph, FormId, Forms, Ground, Union, Why};

pub struct Log<'a> {
    pub(super) egraph: &'a EGraph,
    book: &'a mut Book,
    /// The ends of the unions that the two forms need.
    pub(super) needed: FxHashSet<[FormId; 2]>,
}

impl<'a> Log<'a> {
    pub fn new(theory: &Theory, egraph: &'a EGraph, book: &'a mut Book, ends: [FormId; 2]) -> Log<'a> {
        let (mut log, mut pending) = (Log { egraph, book, needed: FxHashSet::default() }, vec![ends]);
        while let Some(ends) = pending.pop() {
            for union in log.path(ends) {
                if log.needed.insert(union.ends) {
                    pending.extend(log.supports(theory, &union));
                }
            }
        }
        log
    }

    fn path(&self, ends: [FormId; 2]) -> Vec<Union> {
        self.egraph.analysis.forest.borrow().path(ends).into_iter().flatten().map(|link| link.0).collect()
    }

    /// The parts that must be equal first, for a union by congruence.
    pub(super) fn supports(&self, theory: &Theory, union: &Union) -> Vec<[FormId; 2]> {
        let store = &self.egraph.analysis;
        let alone = |generator: Gen| store.forms.get_index_of(&theory.alone(generator)).map(|at| FormId(at as u32));
        let [ours, theirs] = union.ends.map(|form| self.egraph.diagram(form));
        let mut pairs: Vec<[FormId; 2]> = match (&union.why, ours.only_node(), theirs.only_node()) {
            (Why::Substitution(parts), ..) => {
                parts.iter().filter_map(|&(node, part)| Some([alone(ours.node(node).generator)?, part])).collect()
            }
            (Why::Congruence, Some(ours), Some(theirs)) => {
                store.insides(ours).iter().zip(store.insides(theirs)).map(|(&ours, &theirs)| [ours, theirs]).collect()
            }
            (Why::Congruence, ..) => {
                let nodes = ours.nodes().zip(theirs.nodes());
                nodes.filter_map(|(ours, theirs)| Some([alone(ours.generator)?, alone(theirs.generator)?])).collect()
            }
            _ => Vec::new(),
        };
        pairs.retain(|&[ours, theirs]| ours != theirs && self.egraph.class(ours) == self.egraph.class(theirs));
        pairs
    }

    pub(super) fn cause(&mut self, union: &Union) -> Cause {
        let mut lemmas = self.lemmas(&union.why);
        // An instance of a schema is reduced before it is matched, and that is not what the merge is about.
        let is_cited =
            |lemma: &LemmaId| matches!(self.book.lemmas()[lemma.index()].reason, Reason::Claim(_) | Reason::Schema(_));
        if lemmas.iter().any(is_cited) {
            lemmas.retain(is_cited);
        }
        if lemmas.is_empty() {
            return Cause::Congruence;
        }
        Cause::Lemmas(lemmas.into_iter().map(|lemma| self.book.certificate(lemma, true).0).collect())
    }

    fn lemmas(&self, why: &Why) -> Vec<LemmaId> {
        match *why {
            Why::Lemma(lemma) => vec![lemma],
            Why::Rewrite(Ground::Lemma(rule), _) => vec![rule.lemma],
            // These unions are older, so this ends.
            Why::Rewrite(Ground::Forms(ends), _) => {
                self.path(ends).iter().flat_map(|union| crate::stack::deep(|| self.lemmas(&union.why))).collect()
            }
            Why::Wiring | Why::Inline | Why::Substitution(_) | Why::Congruence => Vec::new(),
        }
    }
}
