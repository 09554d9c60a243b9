//! Unit propagation, on the gates beneath two literals and on clauses that follow from them.

use smallvec::SmallVec;

use super::{Gate, Gates, Literal};

/// A clause, as its range in [`Clauses::literals`]. Its first two literals are the watched ones.
type Watcher = (usize, usize);

/// One value serves many questions, so that its tables are allocated once.
#[derive(Default)]
pub struct Clauses {
    /// The gates in play, nearest to the roots first.
    cone: Vec<usize>,
    in_cone: Vec<bool>,
    literals: Vec<Literal>,
    /// For each literal, the clauses to look at when it turns false.
    watchers: Vec<SmallVec<[Watcher; 3]>>,
    holds: Vec<bool>,
    /// The literals that hold, in the order in which they came to.
    trail: Vec<Literal>,
    work: usize,
}

impl Clauses {
    /// Starts afresh, with the clauses that define these literals.
    pub fn load(&mut self, gates: &Gates, roots: impl IntoIterator<Item = Literal>) {
        self.retract(0);
        self.literals.clear();
        for gate in self.cone.drain(..) {
            self.in_cone[gate] = false;
            self.watchers[2 * gate..][..2].iter_mut().for_each(SmallVec::clear);
        }
        self.in_cone.resize(gates.len(), false);
        self.holds.resize(2 * gates.len(), false);
        self.watchers.resize_with(2 * gates.len(), SmallVec::new);
        [Literal::FALSE].into_iter().chain(roots).for_each(|root| self.reach(root));
        let mut next = 0;
        while let Some(&gate) = self.cone.get(next) {
            next += 1;
            if let Gate::And(a, b) = gates[gate] {
                let both = Literal::of(gate);
                self.reach(a);
                self.reach(b);
                self.watch([!both, a]);
                self.watch([!both, b]);
                self.watch([both, !a, !b]);
            }
        }
        self.work += 8 * self.cone.len();
        self.assume(Literal::TRUE);
    }

    fn reach(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.in_cone[literal.gate()], true) {
            self.cone.push(literal.gate());
        }
    }

    /// Adds a clause of two or more literals, none of them false.
    fn watch(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let start = self.literals.len();
        self.literals.extend(clause);
        for literal in &self.literals[start..][..2] {
            self.watchers[literal.index()].push((start, self.literals.len()));
        }
    }

    pub fn cone(&self) -> &[usize] {
        &self.cone
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.holds[literal.index()]
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Where the assumptions made from now on begin.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn retract(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|literal| self.holds[literal.index()] = false);
    }

    /// Makes a literal of the cone true, with all that this forces. False if some clause fails.
    pub fn assume(&mut self, literal: Literal) -> bool {
        let mut next = self.trail.len();
        let mut is_consistent = self.force(literal);
        while let Some(&fallen) = self.trail.get(next)
            && is_consistent
        {
            next += 1;
            let mut watchers = std::mem::take(&mut self.watchers[(!fallen).index()]);
            self.work += 1 + watchers.len();
            watchers.retain(|&mut (start, end)| {
                let clause = &mut self.literals[start..end];
                if clause[0] == !fallen {
                    clause.swap(0, 1);
                }
                if !is_consistent || self.holds[clause[0].index()] {
                    return true;
                }
                if let Some(open) = (2..clause.len()).find(|&at| !self.holds[(!clause[at]).index()]) {
                    clause.swap(1, open);
                    self.watchers[clause[1].index()].push((start, end));
                    return false;
                }
                let last = clause[0];
                is_consistent = self.force(last);
                true
            });
            self.watchers[(!fallen).index()] = watchers;
        }
        is_consistent
    }

    fn force(&mut self, literal: Literal) -> bool {
        if !self.holds(!literal) && !std::mem::replace(&mut self.holds[literal.index()], true) {
            self.trail.push(literal);
        }
        self.holds(literal)
    }

    /// Adds a clause if its negation leads to a conflict, and tells whether it did. Nothing may be assumed.
    pub fn learn(&mut self, clause: &[Literal]) -> bool {
        let mark = self.mark();
        self.work += clause.len();
        let is_known = clause.iter().all(|literal| self.in_cone.get(literal.gate()) == Some(&true));
        let follows = is_known && !clause.iter().all(|&literal| self.assume(!literal));
        self.retract(mark);
        if follows && !clause.iter().any(|&literal| self.holds(literal)) {
            let open: SmallVec<[Literal; 8]> = clause.iter().copied().filter(|&it| !self.holds(!it)).collect();
            match open[..] {
                // Gates contradict nothing, so neither does what follows from them.
                [] => return false,
                [unit] => return self.assume(unit),
                _ => self.watch(open),
            }
        }
        follows
    }
}
