//! Every lemma that a search has stated, and how far each has got.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matcher::PatternGraph;
use super::sample::Evidence;
use super::tactic::{Tactic, TacticSet};
use crate::budget::Budget;
use crate::checker::{Certificate, Dependency, Inequality, Lemma, LemmaId, Reason, unfounded};
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Side, Theory};

/// How far a lemma has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    #[default]
    Untried,
    /// It is being proved, at this height of the stack, and may serve as a hypothesis.
    Open(usize),
    /// It has a proof that rests on this lemma, which was open at the time.
    Pending(LemmaId),
    Proved,
    /// No proof was found with the limits and rules of this epoch, and this much depth.
    Failed {
        epoch: u32,
        depth: u32,
    },
    /// A sample told its sides apart.
    False,
}

#[derive(Default)]
struct Record {
    standing: Standing,
    /// What its proof so far depends on.
    edges: Vec<Dependency>,
    patterns: [OnceCell<Arc<PatternGraph>>; 2],
    /// What the samples said, once they have been asked.
    plausible: Option<bool>,
    /// The tactics that made its proof.
    authors: TacticSet,
}

/// The lemmas of one search.
#[derive(Default)]
pub struct Book {
    /// The tactic at work, which is credited with the steps that are taken and the lemmas that are closed.
    pub author: Option<Tactic>,
    lemmas: Vec<Lemma>,
    records: Vec<Record>,
    known: FxHashMap<(Equation, Relation), LemmaId>,
    /// The open lemmas, outermost first, each with the length that `pending` had when it was opened.
    stack: Vec<(LemmaId, usize)>,
    pending: Vec<LemmaId>,
    /// So many of the open lemmas, from the outermost, are not offered as hypotheses.
    pub hidden: usize,
    /// Some dependency between unfinished lemmas lets the fuel rise, so fuel alone cannot vouch for a cycle.
    unfuelled: bool,
}

impl Book {
    pub fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }

    pub fn statement(&self, lemma: LemmaId) -> &Equation {
        &self.lemmas[lemma.index()].statement
    }

    pub fn relation(&self, lemma: LemmaId) -> Relation {
        self.lemmas[lemma.index()].relation
    }

    pub fn standing(&self, lemma: LemmaId) -> Standing {
        self.records[lemma.index()].standing
    }

    pub fn is_proved(&self, lemma: LemmaId) -> bool {
        self.standing(lemma) == Standing::Proved
    }

    /// Whether the lemma has a proof, finished or under way.
    pub fn has_proof(&self, lemma: LemmaId) -> bool {
        matches!(self.standing(lemma), Standing::Open(_) | Standing::Pending(_) | Standing::Proved)
    }

    /// Whether the lemma has no proof, none under way, and no sample against it.
    pub fn wants_proof(&self, lemma: LemmaId) -> bool {
        matches!(self.standing(lemma), Standing::Untried | Standing::Failed { .. })
    }

    pub fn pattern(&self, theory: &Theory, lemma: LemmaId, from: Side) -> Arc<PatternGraph> {
        let cell = &self.records[lemma.index()].patterns[from];
        cell.get_or_init(|| Arc::new(PatternGraph::new(theory, self.statement(lemma), from))).clone()
    }

    /// The open lemmas, innermost first.
    pub fn hypotheses(&self) -> impl Iterator<Item = LemmaId> + '_ {
        self.stack.iter().rev().map(|open| open.0)
    }

    /// The innermost open lemmas that are worth matching.
    pub fn useful_hypotheses(&self) -> Vec<LemmaId> {
        const MOST: usize = 12;
        let mut open: Vec<LemmaId> = self
            .hypotheses()
            .take(MOST.min(self.stack.len() - self.hidden))
            .filter(|&lemma| self.is_worth_matching(lemma))
            .collect();
        // A goal that was already reduced is open twice.
        open.dedup_by_key(|lemma| self.statement(*lemma));
        open
    }

    /// Whether a lemma is small, and says more than that one side is total.
    pub fn is_worth_matching(&self, lemma: LemmaId) -> bool {
        const NODES: usize = 200;
        let Equation(sides) = self.statement(lemma);
        let says_something = !sides[Side::Left].outputs().is_empty() || sides.iter().all(|side| side.nodes().len() > 0);
        says_something && sides.iter().all(|side| side.nodes().len() <= NODES)
    }

    /// The lemma with this statement, new if need be.
    pub fn state(&mut self, statement: &Equation) -> LemmaId {
        self.state_as(statement, Relation::Equal)
    }

    /// The same for any relation. Only the methods for inequalities make those, and no rule or premise is one.
    pub fn state_as(&mut self, statement: &Equation, relation: Relation) -> LemmaId {
        let next = LemmaId(self.lemmas.len() as u32);
        let lemma = *self.known.entry((statement.clone(), relation)).or_insert(next);
        if lemma == next { self.add_as(statement.clone(), relation) } else { lemma }
    }

    /// The same, with the relation of the lemma that it is to prove.
    pub fn state_for(&mut self, statement: &Equation, user: LemmaId) -> LemmaId {
        self.state_as(statement, self.relation(user))
    }

    /// A new lemma that [`Book::state`] will not find.
    pub fn add(&mut self, statement: Equation) -> LemmaId {
        self.add_as(statement, Relation::Equal)
    }

    pub fn add_as(&mut self, statement: Equation, relation: Relation) -> LemmaId {
        self.lemmas.push(Lemma { statement, relation, reason: Reason::Steps(Vec::new()) });
        self.records.push(Record::default());
        LemmaId(self.lemmas.len() as u32 - 1)
    }

    /// Records a proof that uses only proved lemmas. A lemma that is proved, or is being proved, keeps its own.
    pub fn establish(&mut self, statement: &Equation, reason: Reason) -> LemmaId {
        self.establish_as(statement, Relation::Equal, reason)
    }

    pub fn establish_as(&mut self, statement: &Equation, relation: Relation, reason: Reason) -> LemmaId {
        let mut lemma = self.state_as(statement, relation);
        match self.standing(lemma) {
            Standing::Proved => return lemma,
            Standing::Open(_) | Standing::Pending(_) => lemma = self.add_as(statement.clone(), relation),
            _ => {}
        }
        self.conclude(lemma, reason);
        lemma
    }

    /// Gives a lemma that is not being proved a proof that uses only proved lemmas.
    pub fn conclude(&mut self, lemma: LemmaId, reason: Reason) {
        if self.is_proved(lemma) {
            return;
        }
        self.lemmas[lemma.index()].reason = reason;
        self.records[lemma.index()].authors = TacticSet::default().with(self.author);
        self.records[lemma.index()].standing = Standing::Proved;
    }

    /// Runs `test` on a lemma unless it has been run or is needless, and tells whether the lemma is worth a guess.
    pub fn is_plausible(&mut self, lemma: LemmaId, test: impl FnOnce(&Lemma) -> Evidence) -> bool {
        let entry = &mut self.records[lemma.index()];
        if !matches!(entry.standing, Standing::Untried | Standing::Failed { .. } | Standing::False) {
            return true;
        }
        *entry.plausible.get_or_insert_with(|| {
            let evidence = test(&self.lemmas[lemma.index()]);
            if evidence == Evidence::Differs {
                entry.standing = Standing::False;
            }
            evidence == Evidence::Agrees
        })
    }

    /// Begins the proof of a lemma that has none. Others may rest on a finished proof, so a second could close a circle.
    pub fn open(&mut self, lemma: LemmaId) {
        debug_assert!(!self.is_proved(lemma));
        self.unfuelled &= !self.stack.is_empty();
        self.records[lemma.index()].standing = Standing::Open(self.stack.len());
        self.records[lemma.index()].edges.clear();
        self.stack.push((lemma, self.pending.len()));
    }

    /// Proves a lemma that is not open by a chain of proved ones.
    pub fn prove_by_chain(&mut self, lemma: LemmaId, links: Vec<(LemmaId, Side)>) {
        if !self.is_proved(lemma) {
            self.open(lemma);
            self.close(Reason::Chain(links), TacticSet::default());
        }
    }

    /// Closes the innermost open lemma with a proof, whose steps these tactics took.
    pub fn close(&mut self, reason: Reason, authors: TacticSet) {
        let Some((lemma, pending)) = self.stack.pop() else { return };
        self.lemmas[lemma.index()].reason = reason;
        self.records[lemma.index()].authors = authors.with(self.author);
        let rests_on = self.records[lemma.index()].edges.iter().filter_map(|edge| self.anchor(edge.on.0));
        // Lemmas proved on the way may rest on an outer lemma though this proof, in the end, did not use them.
        match rests_on.min().filter(|&height| height < self.stack.len()) {
            Some(height) => {
                self.records[lemma.index()].standing = Standing::Pending(self.stack[height].0);
                self.pending.push(lemma);
            }
            None => {
                let inner = self.pending.split_off(pending);
                let outer: Vec<bool> = inner
                    .iter()
                    .map(|&other| self.anchor(other).is_some_and(|height| height < self.stack.len()))
                    .collect();
                for (other, outer) in inner.into_iter().zip(outer) {
                    self.records[other.index()].standing = if outer { Standing::Untried } else { Standing::Proved };
                }
                self.records[lemma.index()].standing = Standing::Proved;
            }
        }
    }

    /// Gives up the innermost open lemma, and every proof that may have rested on it.
    pub fn abandon(&mut self, standing: Standing) {
        let Some((lemma, pending)) = self.stack.pop() else { return };
        self.pending.drain(pending..).for_each(|other| self.records[other.index()].standing = Standing::Untried);
        self.records[lemma.index()].standing = standing;
    }

    /// The height of the outermost open lemma that `lemma` rests on.
    fn anchor(&self, mut lemma: LemmaId) -> Option<usize> {
        loop {
            match self.standing(lemma) {
                Standing::Open(height) => return Some(height),
                Standing::Pending(other) => lemma = other,
                _ => return None,
            }
        }
    }

    pub fn edge_count(&self, lemma: LemmaId) -> usize {
        self.records[lemma.index()].edges.len()
    }

    pub fn truncate_edges(&mut self, lemma: LemmaId, count: usize) {
        self.records[lemma.index()].edges.truncate(count);
    }

    /// Adds dependencies to an open lemma, unless they close a cycle that the checker would reject. `room` is as for
    /// [`unfounded`].
    pub fn depend(&mut self, lemma: LemmaId, edges: &[Dependency], budget: &Budget, room: &mut u64) -> bool {
        let count = self.edge_count(lemma);
        let unfinished: Vec<&Dependency> =
            edges.iter().filter(|edge| self.standing(edge.on.0) != Standing::Proved).collect();
        self.records[lemma.index()].edges.extend(unfinished.iter().copied().cloned());
        self.unfuelled |= unfinished.iter().any(|edge| edge.fuel().is_none());
        // While no fuel rises, a cycle that burns some is founded, so only the edges that burn none matter.
        let suspect = |edge: &Dependency| self.unfuelled || edge.fuel() != Some(true);
        let closes = |edge: &&Dependency| self.anchor(edge.on.0).is_some() && suspect(edge);
        let founded = unfinished
            .into_iter()
            .filter(closes)
            .all(|edge| unfounded(self.reachable(edge.on, suspect), budget, room) == Ok(None));
        if !founded {
            self.truncate_edges(lemma, count);
        }
        founded
    }

    /// The dependencies between unfinished lemmas that can be reached from `start`, along those that `follow` likes.
    fn reachable(&self, start: Inequality, follow: impl Fn(&Dependency) -> bool) -> Vec<(LemmaId, &Dependency)> {
        let mut found = Vec::new();
        let mut pending = vec![start];
        let mut seen = FxHashSet::from_iter([start]);
        while let Some((lemma, side)) = pending.pop() {
            for edge in &self.records[lemma.index()].edges {
                if edge.side == side
                    && follow(edge)
                    && matches!(self.standing(edge.on.0), Standing::Open(_) | Standing::Pending(_))
                {
                    found.push((lemma, edge));
                    pending.extend(seen.insert(edge.on).then_some(edge.on));
                }
            }
        }
        found
    }

    /// Gives a lemma that is not open the proof of another, which is proved and has the same statement.
    pub fn prove_as(&mut self, lemma: LemmaId, proved: LemmaId) {
        if !self.is_proved(lemma) {
            self.open(lemma);
            self.close(self.lemmas[proved.index()].reason.clone(), self.records[proved.index()].authors);
        }
    }

    /// Adds the lemmas of a whole proof, and returns the first.
    pub fn adopt(&mut self, proof: Certificate) -> LemmaId {
        let first = self.lemmas.len() as u32;
        for mut lemma in proof.lemmas {
            lemma.reason.each_lemma(|cited| cited.0 += first);
            self.lemmas.push(lemma);
            self.records.push(Record { standing: Standing::Proved, ..Record::default() });
        }
        LemmaId(first)
    }

    /// The book for the next goal. The lemmas keep their numbers, so that the e-graph can go on citing the proved ones.
    pub fn for_next_goal(self) -> Book {
        Book { lemmas: self.lemmas, records: self.records, ..Book::default() }
    }

    /// The lemmas that the proof of `goal` uses, numbered in order of first use, and the tactics that proved them.
    /// Unless the book is to be kept, they are taken out of it.
    pub fn certificate(&mut self, goal: LemmaId, is_kept: bool) -> (Certificate, TacticSet) {
        let mut numbers = vec![None; self.lemmas.len()];
        numbers[goal.index()] = Some(LemmaId(0));
        let mut order = vec![goal];
        let mut lemmas = Vec::new();
        while let Some(&next) = order.get(lemmas.len()) {
            let held = &mut self.lemmas[next.index()].reason;
            let mut reason = if is_kept { held.clone() } else { std::mem::replace(held, Reason::Evaluation) };
            reason.each_lemma(|lemma| {
                *lemma = *numbers[lemma.index()].get_or_insert_with(|| {
                    order.push(*lemma);
                    LemmaId(order.len() as u32 - 1)
                });
            });
            lemmas.push(Lemma { statement: self.statement(next).clone(), relation: self.relation(next), reason });
        }
        let authors = order.iter().map(|lemma| self.records[lemma.index()].authors);
        (Certificate { lemmas }, authors.fold(TacticSet::default(), TacticSet::union))
    }
}
