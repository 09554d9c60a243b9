//! Boolean functions, as one graph of and-gates with negated edges.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::language::diagram::Gen;

pub type Values = SmallVec<[Literal; 4]>;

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
    /// The answer to the [question](Gates::question) with this number.
    Test(usize),
    /// Of two earlier gates.
    And(Literal, Literal),
}

/// A pure test, with a variable or a constant bit for each argument.
pub type Question = (Gen, Values);

/// Gates are numbered as they are made, and none is made twice.
pub struct Gates {
    gates: Vec<Gate>,
    shared: FxHashMap<(Literal, Literal), Literal>,
    variables: Vec<Literal>,
    questions: IndexMap<Question, Literal, FxBuildHasher>,
}

impl Default for Gates {
    fn default() -> Gates {
        Gates {
            gates: vec![Gate::False],
            shared: FxHashMap::default(),
            variables: Vec::new(),
            questions: IndexMap::default(),
        }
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

    pub fn answer(&mut self, question: Question) -> Literal {
        let number = self.questions.len();
        *self.questions.entry(question).or_insert_with(|| {
            self.gates.push(Gate::Test(number));
            Literal::of(self.gates.len() - 1)
        })
    }

    /// The question whose answer a gate is.
    pub fn question(&self, gate: usize) -> Option<&Question> {
        if let Gate::Test(number) = self.gates[gate] { self.questions.get_index(number).map(|it| it.0) } else { None }
    }

    /// The variables and tests beneath a literal, in order.
    pub fn leaves(&self, literal: Literal) -> Vec<usize> {
        let (mut seen, mut pending) = (std::collections::BTreeSet::new(), vec![literal.gate()]);
        while let Some(gate) = pending.pop() {
            if let (true, Gate::And(a, b)) = (seen.insert(gate), self.gates[gate]) {
                pending.extend([a.gate(), b.gate()]);
            }
        }
        seen.into_iter().filter(|&gate| matches!(self.gates[gate], Gate::Variable(_) | Gate::Test(_))).collect()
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
