//! Finds the gates that are equal to earlier ones: random inputs suggest them, and the solver decides.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::checker::oracles::automata::{Equator, Equivalence, Gate, Gates, Literal, Stop};
use crate::search::boolean::{Answer, Solver};

/// The values of a gate on some random inputs, a bit for each.
type Fingerprint = [u64; 4];

/// How many different gates with one signature are kept as candidates.
const LOOKALIKES: usize = 4;

pub struct Sweeper {
    solver: Solver,
    random: fastrand::Rng,
    signatures: Vec<Fingerprint>,
    /// Literals that are false on the first input, by signature.
    classes: FxHashMap<Fingerprint, SmallVec<[Literal; LOOKALIKES]>>,
    found: Vec<Equivalence>,
}

impl Sweeper {
    pub fn new(conflicts: u64, budget: Budget) -> Sweeper {
        let (signatures, classes, found) = Default::default();
        Sweeper {
            solver: Solver::new(conflicts, budget),
            random: fastrand::Rng::with_seed(0),
            signatures,
            classes,
            found,
        }
    }

    pub fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    pub fn into_equivalences(self) -> Box<[Equivalence]> {
        self.found.into()
    }

    fn signature(&self, literal: Literal) -> Fingerprint {
        self.signatures[literal.gate()].map(|word| if literal.is_negated() { !word } else { word })
    }

    /// Of a gate and its negation, the one that is false on the first input.
    fn upright(&self, gate: usize) -> Literal {
        Literal::of(gate).negated_if(self.signatures[gate][0] & 1 == 1)
    }

    fn simulate(&mut self, gates: &Gates) {
        for gate in self.signatures.len()..gates.len() {
            let signature = match gates[gate] {
                Gate::False => Fingerprint::default(),
                Gate::Variable(_) | Gate::Test(_) => std::array::from_fn(|_| self.random.u64(..)),
                Gate::And(a, b) => {
                    let (a, b) = (self.signature(a), self.signature(b));
                    std::array::from_fn(|at| a[at] & b[at])
                }
            };
            self.signatures.push(signature);
            if !matches!(gates[gate], Gate::And(..)) {
                let upright = self.upright(gate);
                self.classes.entry(self.signature(upright)).or_default().push(upright);
            }
        }
    }
}

impl Equator for Sweeper {
    fn simplest(&mut self, gates: &Gates, asked: Literal) -> Result<Literal, Stop> {
        self.simulate(gates);
        let upright = self.upright(asked.gate());
        let class = self.classes.entry(self.signature(upright)).or_default();
        for candidate in class.iter() {
            let equals = candidate.negated_if(upright.is_negated());
            if let Answer::Impossible(clauses) = self.solver.tell_apart(gates, asked, equals)? {
                self.found.push(Equivalence { gate: asked, equals, clauses });
                return Ok(equals);
            }
        }
        // Functions that are seldom true all look like `false`, and are no more likely to be equal for that.
        if class.len() < LOOKALIKES && class.first() != Some(&Literal::FALSE) {
            class.push(upright);
        }
        Ok(asked)
    }
}
