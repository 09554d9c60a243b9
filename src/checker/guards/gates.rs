//! Boolean functions, as one graph of and-gates with negated edges.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A gate or its negation: twice the gate's number, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Literal(pub u32);

impl Literal {
    pub const FALSE: Literal = Literal(0);
    pub const TRUE: Literal = Literal(1);

    pub fn of(gate: usize) -> Literal {
        Literal(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.gate() == 0
    }

    pub fn negated_if(self, negate: bool) -> Literal {
        Literal(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Gate {
    False,
    Variable(usize),
    /// Of two earlier gates.
    And(Literal, Literal),
}

/// Gates are numbered as they are made, and none is made twice.
pub struct Gates {
    gates: Vec<Gate>,
    shared: FxHashMap<(Literal, Literal), Literal>,
    variables: Vec<Literal>,
}

impl Default for Gates {
    fn default() -> Gates {
        Gates { gates: vec![Gate::False], shared: FxHashMap::default(), variables: Vec::new() }
    }
}

impl Gates {
    pub fn len(&self) -> usize {
        self.gates.len()
    }

    /// The first `count` variables.
    pub fn variables(&mut self, count: usize) -> &[Literal] {
        for number in self.variables.len()..count {
            self.variables.push(Literal::of(self.gates.len()));
            self.gates.push(Gate::Variable(number));
        }
        &self.variables[..count]
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Literal {
        let (a, b) = (a.min(b), a.max(b));
        if a == Literal::FALSE || a == !b {
            return Literal::FALSE;
        } else if a == Literal::TRUE || a == b {
            return b;
        }
        *self.shared.entry((a, b)).or_insert_with(|| {
            self.gates.push(Gate::And(a, b));
            Literal::of(self.gates.len() - 1)
        })
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    pub fn choice(&mut self, test: Literal, yes: Literal, no: Literal) -> Literal {
        match (yes, no) {
            _ if yes == no => yes,
            (Literal::TRUE, _) => !self.and(!test, !no),
            (_, Literal::TRUE) => !self.and(test, !yes),
            _ => {
                let (yes, no) = (self.and(test, yes), self.and(!test, no));
                !self.and(!yes, !no)
            }
        }
    }
}

impl std::ops::Index<usize> for Gates {
    type Output = Gate;

    fn index(&self, gate: usize) -> &Gate {
        &self.gates[gate]
    }
}
