//! The comparisons of numbers, and negation. Each is a procedure that a program has once its text uses one.

use super::{Proc, ProcId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Not,
}

impl Operator {
    pub const ALL: [Operator; 7] = {
        use Operator::*;
        [Less, AtMost, Greater, AtLeast, Equal, Unequal, Not]
    };

    /// The name of its procedure, which no item can hide.
    pub fn name(self) -> &'static str {
        ["@lt", "@le", "@gt", "@ge", "@eq", "@ne", "@not"][self as usize]
    }

    pub fn sign(self) -> &'static str {
        ["<", "<=", ">", ">=", "==", "!=", "!"][self as usize]
    }

    pub fn named(name: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|operator| operator.name() == name)
    }
}

impl Proc {
    /// What people call it.
    pub fn label(&self) -> &str {
        let own = super::split_unquoted(&self.name, ".aff ").map_or(&*self.name, |(_, own)| own);
        Operator::named(&self.name).map_or(own, |operator| operator.sign())
    }
}

impl Program {
    /// The procedures that its files declare.
    pub fn declared_procs(&self) -> impl Iterator<Item = (ProcId, &Proc)> {
        let is_declared =
            |name: &str| Operator::named(name).is_none() && !self.laws.iter().any(|file| file.declares(name));
        (0..).map(ProcId).zip(&self.procs).filter(move |(_, proc)| is_declared(&proc.name))
    }
}
