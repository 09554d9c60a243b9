//! Bisimulation with symbolic guards: both sides make the same calls, under the same conditions on their bits.
//!
//! Tests of bits are never followed path by path. [`machine`] runs a side from one call to all the calls that can come
//! next, each with the Boolean function that guards it, and [`pairs`] matches those of the two sides. Equal functions
//! are recognised only if they are built alike, or if the certificate proves them equal by unit propagation.

mod clauses;
mod gates;
mod logic;
mod machine;
mod pairs;
mod places;
mod stacks;

use serde::{Deserialize, Serialize};

pub use self::clauses::Clauses;
pub use self::gates::{Gate, Gates, Literal};
pub use self::logic::{Oracle, Stop};
pub use self::pairs::{Arrival, Bisimulation};
use super::Fault;
use super::laws::require;
use crate::budget::{Budget, Meter};
use crate::diagram::{Equation, Theory};

/// Two literals that are the same function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equivalence {
    pub gate: Literal,
    pub equals: Literal,
    /// Each follows by unit propagation from the gates and the clauses before it, and so do then both implications.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clauses: Vec<Box<[Literal]>>,
}

/// Checks that the sides are bisimilar, given these equivalences in the order in which their gates are asked about.
pub fn check(theory: &Theory, statement: &Equation, given: &[Equivalence], budget: &Budget) -> Result<(), Fault> {
    let mut oracle = Certified { given, clauses: Clauses::default(), meter: Meter::new(budget) };
    match Bisimulation::new(theory, statement, &mut oracle, budget, u64::MAX).run() {
        Ok(()) => require(oracle.given.is_empty(), Fault::Inapplicable),
        Err(Stop::Exhausted(limit)) => Err(limit.into()),
        Err(Stop::Unjustified) => Err(Fault::NotImplied),
        Err(Stop::Apart { .. } | Stop::OutOfWork) => Err(Fault::NotBisimilar),
    }
}

/// Answers with what the certificate proves.
struct Certified<'a> {
    given: &'a [Equivalence],
    clauses: Clauses,
    meter: Meter,
}

impl Oracle for Certified<'_> {
    fn simplest(&mut self, gates: &Gates, asked: Literal) -> Result<Literal, Stop> {
        let Some((next, rest)) = self.given.split_first().filter(|(next, _)| next.gate == asked) else {
            return Ok(asked);
        };
        let Equivalence { gate, equals, ref clauses } = *next;
        self.given = rest;
        if equals.gate() >= gates.len() {
            return Err(Stop::Unjustified);
        }
        self.clauses.load(gates, [gate, equals]);
        let implications = [[!gate, equals], [gate, !equals]];
        for clause in clauses.iter().map(|clause| &**clause).chain(implications.iter().map(|clause| &clause[..])) {
            let follows = self.clauses.learn(clause);
            self.meter.spend(self.clauses.take_work())?;
            follows.then_some(()).ok_or(Stop::Unjustified)?;
        }
        Ok(equals)
    }
}
