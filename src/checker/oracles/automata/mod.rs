//! Bisimulation with symbolic guards: both sides make the same calls, under the same conditions on their bits.
//!
//! Tests of bits are never followed path by path. [`machine`] runs a side from one call to all the calls that can come
//! next, each with the Boolean function that guards it, and [`pairs`] matches those of the two sides. Equal functions
//! are recognised only if they are built alike, or if the certificate proves them equal by unit propagation.
//!
//! With coins or `any`, [`choices`] makes weighted automata of the same machine, and [`traces`] compares those.

mod answers;
mod choices;
mod clauses;
mod gates;
mod logic;
mod machine;
mod order;
mod pairs;
mod places;
mod stacks;
mod traces;
mod triples;

use serde::{Deserialize, Serialize};

pub use self::choices::Letter;
pub use self::clauses::Clauses;
pub use self::gates::{Gate, Gates, Literal, Question, Values};
pub use self::logic::{Equator, Stop};
pub use self::order::{Memory, Reordered, is_choice, is_linear_test, is_test, parts};
pub use self::pairs::{Arrival, Bisimulation, Subject};
pub use self::traces::Trace;
use crate::budget::{Budget, Meter};
use crate::checker::fault::{Fault, require};
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Theory};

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

/// Checks that the sides are bisimilar, or that one simulates the other, given these equivalences in the order in which their gates are asked about.
pub fn check(
    theory: &Theory,
    subject: Subject,
    relation: Relation,
    given: &[Equivalence],
    budget: &Budget,
) -> Result<(), Fault> {
    let mut equator = Certified { given, clauses: Clauses::default(), meter: Meter::new(budget) };
    Bisimulation::new(theory, subject, &mut equator, budget, u64::MAX).run(relation)?;
    require(equator.given.is_empty(), Fault::Inapplicable)
}

/// A shortest trace to which the sides give different weights, if there is one. `work` is as for [`Bisimulation::new`].
pub fn distinguishing_trace(
    theory: &Theory,
    statement: &Equation,
    budget: &Budget,
    work: u64,
) -> Result<Option<Trace>, Stop> {
    let mut equator = Certified { given: &[], clauses: Clauses::default(), meter: Meter::new(budget) };
    traces::distinguish(
        theory,
        &Reordered::new(theory, [statement], Memory::Guards),
        logic::Logic::new(&mut equator, budget, work),
    )
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        match stop {
            Stop::Exhausted(limit) => limit.into(),
            Stop::Rejected | Stop::Unjustified => Fault::NotImplied,
            Stop::Apart { .. } | Stop::OutOfWork => Fault::NotBisimilar,
        }
    }
}

/// Answers with what the certificate proves.
struct Certified<'a> {
    given: &'a [Equivalence],
    clauses: Clauses,
    meter: Meter,
}

impl Equator for Certified<'_> {
    fn simplest(&mut self, gates: &Gates, asked: Literal) -> Result<Literal, Stop> {
        let Some((next, rest)) = self.given.split_first().filter(|(next, _)| next.gate == asked) else {
            return Ok(asked);
        };
        let Equivalence { gate, equals, ref clauses } = *next;
        self.given = rest;
        if equals.gate() >= gates.len() {
            return Err(Stop::Rejected);
        }
        self.clauses.load(gates, [gate, equals]);
        let implications = [[!gate, equals], [gate, !equals]];
        for clause in clauses.iter().map(|clause| &**clause).chain(implications.iter().map(|clause| &clause[..])) {
            let follows = self.clauses.learn(clause);
            self.meter.spend(self.clauses.take_work())?;
            if !follows {
                return Err(Stop::Rejected);
            }
        }
        Ok(equals)
    }
}
