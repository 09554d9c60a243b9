//! Ordered completion, as a given-clause loop. It is the same for terms and for diagrams.
//!
//! The lightest critical pair is normalised and, unless that joins its sides, becomes a lemma. Each lemma keeps the chain
//! of rewrites that proves it, so that the few which a proof needs can be certified afterwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most rewrites of a side of a critical pair. An order on diagrams need not be stable under contexts, so rewriting
/// may go round.
pub const REWRITES: usize = 400;
/// The most critical pairs that wait. Past it, the heavier half is dropped.
const WAITING: usize = 1 << 21;

/// An axiom or a lemma. The axioms come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EquationId(pub u32);

impl EquationId {
    /// No equation: the step only regroups and reorders the operands of an associative and commutative function.
    pub const REARRANGED: EquationId = EquationId(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Forms that are all equal: each is one use of an equation away from the last. An axiom has two forms and no uses.
#[derive(Clone, Debug)]
pub struct Calculation<F> {
    pub forms: Vec<F>,
    pub uses: Vec<EquationId>,
}

impl<F> Calculation<F> {
    pub fn sides(&self) -> [&F; 2] {
        [&self.forms[0], &self.forms[self.forms.len() - 1]]
    }

    pub fn push(&mut self, form: F, used: EquationId) {
        self.forms.push(form);
        self.uses.push(used);
    }

    /// Goes on backwards along another calculation that ends where this one does.
    pub fn extend_backwards(&mut self, other: Calculation<F>) {
        self.forms.extend(other.forms.into_iter().rev().skip(1));
        self.uses.extend(other.uses.into_iter().rev());
    }

    fn reverse(&mut self) {
        self.forms.reverse();
        self.uses.reverse();
    }
}

/// The active equations, on forms of one kind.
pub trait System {
    type Form: Clone + PartialEq;
    /// The most steps from a form to its normal form.
    const STEPS: usize = REWRITES;

    /// Lighter pairs are taken first. None if it is too large to be worth keeping.
    fn weight(&self, sides: [&Self::Form; 2]) -> Option<u32>;
    /// One rewrite that makes a form smaller, by any equation or by `only` one.
    fn step(&self, form: &Self::Form, only: Option<EquationId>) -> Option<(Self::Form, EquationId)>;
    /// The form after all such rewrites.
    fn normal(&self, form: Self::Form) -> Self::Form;
    /// The equation that leads from one form to the other in one step, though it has no direction.
    fn between(&self, sides: [&Self::Form; 2]) -> Option<EquationId>;
    /// Whether an equation is known to add nothing to those that are active, though they do not join it.
    fn is_redundant(&self, _: [&Self::Form; 2]) -> bool {
        false
    }
    /// The critical pairs of two active equations, each as the three forms of its calculation. The order is fixed.
    fn overlaps(&self, pair: [EquationId; 2], found: &mut dyn FnMut([Self::Form; 3], [EquationId; 2]));
    fn activate(&mut self, id: EquationId, sides: [&Self::Form; 2]);
    fn retire(&mut self, id: EquationId);
    /// A clock that does not depend on the machine.
    fn work(&self) -> u64;
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    /// An axiom, or a lemma that a later one rewrites.
    Equation(EquationId),
    /// The overlap of this number. It is made again when its turn comes, which few ever do.
    Overlap([EquationId; 2], u32),
}

/// A completion under way.
pub struct Completion<S: System> {
    pub system: S,
    equations: Vec<Calculation<S::Form>>,
    /// For each equation, how many overlaps deep it lies; none unless it is active.
    depths: Vec<Option<u32>>,
    active: Vec<EquationId>,
    /// Each with its priority and its depth.
    waiting: BinaryHeap<Reverse<(u32, Pending, u32)>>,
    /// The newest lemma, and how many of the active ones it has been overlapped with.
    overlapping: Option<(EquationId, usize)>,
}

impl<S: System> Completion<S> {
    pub fn new(system: S, axioms: impl IntoIterator<Item = [S::Form; 2]>) -> Self {
        let equations =
            Vec::from_iter(axioms.into_iter().map(|sides| Calculation { forms: sides.into(), uses: vec![] }));
        let waiting =
            (0..equations.len() as u32).map(|id| Reverse((0, Pending::Equation(EquationId(id)), 0))).collect();
        Completion {
            system,
            depths: vec![None; equations.len()],
            equations,
            active: Vec::new(),
            waiting,
            overlapping: None,
        }
    }

    pub fn equation(&self, id: EquationId) -> &Calculation<S::Form> {
        &self.equations[id.index()]
    }

    /// The equations in use, oldest first.
    pub fn active(&self) -> &[EquationId] {
        &self.active
    }

    /// Whether every critical pair has been considered.
    pub fn is_saturated(&self) -> bool {
        self.waiting.is_empty() && self.overlapping.is_none()
    }

    /// Does a little work, and returns the lemma that it made active, if it did.
    pub fn advance(&mut self) -> Option<EquationId> {
        if let Some((id, done)) = self.overlapping {
            self.overlapping = (done + 1 < self.active.len()).then_some((id, done + 1));
            self.overlap([id, self.active[done]]);
            return None;
        }
        let Reverse((_, pending, depth)) = self.waiting.pop()?;
        let mut calculation = self.start(pending)?;
        self.normalise(&mut calculation);
        let sides = calculation.sides();
        if sides[0] == sides[1] || self.system.between(sides).is_some() || self.system.is_redundant(sides) {
            return None;
        }
        let id = match pending {
            Pending::Equation(id) if calculation.uses.len() == 1 => id,
            _ => {
                self.equations.push(calculation);
                self.depths.push(None);
                EquationId(self.equations.len() as u32 - 1)
            }
        };
        self.system.activate(id, self.equations[id.index()].sides());
        self.retire_rewritten(id);
        self.depths[id.index()] = Some(depth);
        self.active.push(id);
        self.overlapping = Some((id, 0));
        Some(id)
    }

    /// A calculation from one form to another, if the active equations join them.
    pub fn join(&self, sides: [&S::Form; 2]) -> Option<Calculation<S::Form>> {
        let [mut left, right] = sides.map(|side| self.reduction(side));
        let ends = [left.sides()[1], right.sides()[1]];
        if ends[0] != ends[1] {
            left.push(ends[1].clone(), self.system.between(ends)?);
        }
        left.extend_backwards(right);
        Some(left)
    }

    /// The calculation from a form to its normal form.
    pub fn reduction(&self, form: &S::Form) -> Calculation<S::Form> {
        let mut calculation = Calculation { forms: vec![form.clone()], uses: Vec::new() };
        self.extend(&mut calculation);
        calculation
    }

    fn extend(&self, calculation: &mut Calculation<S::Form>) {
        for _ in 0..S::STEPS {
            let Some((next, used)) = self.system.step(calculation.sides()[1], None) else { return };
            calculation.forms.push(next);
            calculation.uses.push(used);
        }
    }

    fn normalise(&self, calculation: &mut Calculation<S::Form>) {
        for _ in 0..2 {
            self.extend(calculation);
            calculation.reverse();
        }
    }

    /// None for the overlap of an equation that has been retired, since what replaced it has its own.
    fn start(&self, pending: Pending) -> Option<Calculation<S::Form>> {
        match pending {
            Pending::Equation(id) => {
                Some(Calculation { forms: self.equation(id).sides().map(Clone::clone).into(), uses: vec![id] })
            }
            Pending::Overlap(pair, wanted) => {
                if !pair.iter().all(|id| self.depths[id.index()].is_some()) {
                    return None;
                }
                let mut numbers = 0..;
                let mut found = None;
                self.system.overlaps(pair, &mut |forms, uses| {
                    if numbers.next() == Some(wanted) {
                        found = Some(Calculation { forms: forms.into(), uses: uses.into() });
                    }
                });
                found
            }
        }
    }

    fn overlap(&mut self, pair: [EquationId; 2]) {
        let depth = 1 + pair.iter().filter_map(|id| self.depths[id.index()]).max().unwrap_or(0);
        let Completion { system, waiting, .. } = self;
        let mut numbers = 0..;
        system.overlaps(pair, &mut |[left, _, right], _| {
            let pending = Pending::Overlap(pair, numbers.next().unwrap_or(0));
            let sides = [left, right].map(|side| system.normal(side));
            if sides[0] != sides[1] {
                waiting.extend(system.weight(sides.each_ref()).map(|weight| Reverse((weight + depth, pending, depth))));
            }
        });
        if waiting.len() > WAITING {
            let mut kept = std::mem::take(waiting).into_vec();
            kept.select_nth_unstable(WAITING / 2);
            *waiting = kept.split_off(WAITING / 2).into();
        }
    }

    /// Puts back the lemmas that a new one rewrites, to be normalised afresh.
    fn retire_rewritten(&mut self, by: EquationId) {
        let Completion { system, equations, depths, active, waiting, .. } = self;
        active.retain(|&id| {
            let is_normal = equations[id.index()].sides().iter().all(|side| system.step(side, Some(by)).is_none());
            if !is_normal {
                system.retire(id);
                waiting.push(Reverse((0, Pending::Equation(id), depths[id.index()].take().unwrap_or(0))));
            }
            is_normal
        });
    }
}
