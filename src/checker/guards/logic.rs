//! Builds Boolean functions, and lets an oracle replace each by an equal one that was built before.

use rustc_hash::FxHashSet;

use super::{Gate, Gates, Literal};
use crate::budget::{Budget, Exhausted, Meter};

/// Why no bisimulation was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// From this pair of states, where this holds, one side returns what the other may not.
    Apart {
        pair: usize,
        guard: Literal,
    },
    /// The oracle could not back its answer.
    Unjustified,
    OutOfWork,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Stop {
        Stop::Exhausted(limit)
    }
}

/// The prover's solver, or the checker's reading of a certificate.
pub trait Oracle {
    /// A literal that is the same function as `asked`, which is an and-gate. Each is asked about at most once.
    fn simplest(&mut self, gates: &Gates, asked: Literal) -> Result<Literal, Stop>;
}

pub struct Logic<'a> {
    pub gates: Gates,
    oracle: &'a mut dyn Oracle,
    /// What the oracle said of each gate.
    answers: Vec<Option<Literal>>,
    meter: Meter,
    work_left: u64,
}

impl<'a> Logic<'a> {
    pub fn new(oracle: &'a mut dyn Oracle, budget: &Budget, work: u64) -> Self {
        Logic { gates: Gates::default(), oracle, answers: Vec::new(), meter: Meter::new(budget), work_left: work }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        // Far below the number at which literals would wrap around.
        let has_room = self.gates.len() < 1 << 30;
        self.work_left = self.work_left.checked_sub(work as u64).filter(|_| has_room).ok_or(Stop::OutOfWork)?;
        Ok(self.meter.spend(work)?)
    }

    fn simplest(&mut self, literal: Literal) -> Result<Literal, Stop> {
        let gate = literal.gate();
        let Gate::And(..) = self.gates[gate] else { return Ok(literal) };
        self.answers.resize(self.gates.len(), None);
        let answer = match self.answers[gate] {
            Some(answer) => answer,
            None => {
                self.spend(32)?;
                *self.answers[gate].insert(self.oracle.simplest(&self.gates, Literal::of(gate))?)
            }
        };
        Ok(answer.negated_if(literal.is_negated()))
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Result<Literal, Stop> {
        let both = self.gates.and(a, b);
        self.simplest(both)
    }

    pub fn or(&mut self, a: Literal, b: Literal) -> Result<Literal, Stop> {
        self.and(!a, !b).map(|neither| !neither)
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    #[inline]
    pub fn choice(&mut self, test: Literal, yes: Literal, no: Literal) -> Result<Literal, Stop> {
        if yes == no {
            return Ok(yes);
        }
        let chosen = self.gates.choice(test, yes, no);
        self.simplest(chosen)
    }

    /// Where, within `guard`, the first two values differ that are not shown to agree. It is false if all are.
    pub fn difference(&mut self, guard: Literal, left: &[Literal], right: &[Literal]) -> Result<Literal, Stop> {
        for (&left, &right) in left.iter().zip(right).filter(|(left, right)| left != right) {
            let differs = self.choice(left, !right, right)?;
            let differs = self.and(guard, differs)?;
            if differs != Literal::FALSE {
                return Ok(differs);
            }
        }
        Ok(Literal::FALSE)
    }

    /// The literals of which `guard` is a conjunction.
    pub fn conjuncts(&mut self, guard: Literal) -> Result<FxHashSet<Literal>, Stop> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![guard]);
        while let Some(literal) = pending.pop() {
            if let (true, false, Gate::And(a, b)) =
                (found.insert(literal), literal.is_negated(), self.gates[literal.gate()])
            {
                pending.extend([a, b]);
            }
        }
        self.spend(found.len()).map(|()| found)
    }
}
