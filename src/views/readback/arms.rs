//! The arms of a printed `case`, and their patterns by the names of constructors.

use crate::language::core::{DataConstructor, Type, TypeKind};
use crate::language::diagram::Side;
use crate::stack::deep;

pub type Lines = Vec<String>;

/// A `case` as it was printed.
pub(super) struct Arms {
    pub scrutinee: String,
    pub sum: Type,
    /// The pattern for each summand, and its statements.
    pub arms: [(String, Lines); 2],
    /// The `case` on the right summand that is all of the right arm, if that is so.
    pub rest: Option<Box<Arms>>,
}

impl Arms {
    /// The arms for the constructors from `first` on.
    pub fn named(&self, constructors: &[DataConstructor], first: usize) -> Vec<(String, Lines)> {
        let arm = |side: Side| {
            let (pattern, lines) = self.arms[side].clone();
            let position = first + side as usize;
            let DataConstructor { name, fields } = &constructors[position];
            let summand = self.sum.summands().map(|summands| summands[side]);
            let factors = std::iter::successors(summand, |ty| {
                if let TypeKind::Tensor(_, rest) = ty.kind() { Some(*rest) } else { None }
            });
            let pattern = match fields.len() {
                _ if side == Side::Right && position + 1 < constructors.len() => {
                    "right ".repeat(if pattern == "_" { 0 } else { position }) + &pattern
                }
                0 => name.to_string(),
                1 => format!("{name}({pattern})"),
                count if pattern == "_" => format!("{name}({})", vec!["_"; count].join(", ")),
                count if factors.count() == count => format!("{name}{pattern}"),
                _ => "right ".repeat(position) + if side == Side::Left { "left " } else { "" } + &pattern,
            };
            (pattern, lines)
        };
        let rest = if first + 2 < constructors.len() { self.rest.as_ref() } else { None };
        [
            vec![arm(Side::Left)],
            rest.map_or_else(|| vec![arm(Side::Right)], |rest| deep(|| rest.named(constructors, first + 1))),
        ]
        .concat()
    }
}
