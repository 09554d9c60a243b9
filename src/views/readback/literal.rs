//! The wires whose values have a short spelling.

use crate::language::core::Type;
use crate::language::diagram::{Diagram, Gen, Side};

/// A closed value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Bit(bool),
    Numeral(u64),
    Nil,
    /// The injection under the `fold` of this numeral.
    UnfoldedNumeral(u64),
    UnfoldedNil,
}

impl Literal {
    /// How it is written, if it has a spelling of its own.
    pub fn text(self) -> Option<String> {
        match self {
            Literal::Bit(truth) => Some(if truth { "tt" } else { "ff" }.into()),
            Literal::Numeral(number) => Some(number.to_string()),
            Literal::Nil => Some("[]".into()),
            Literal::UnfoldedNumeral(_) | Literal::UnfoldedNil => None,
        }
    }
}

/// The literal on each wire. An unfolded one is reported only if its one reader folds it into a literal.
pub fn literals(diagram: &Diagram) -> Vec<Option<Literal>> {
    let (mut found, reads, nat) = (vec![None; diagram.wire_count()], diagram.reads(), Type::nat());
    for node in diagram.nodes() {
        let inner = node.inputs.first().and_then(|wire| diagram.source(*wire)).map(|index| diagram.node(index));
        let (literal, unfolded) = match (node.generator, inner.map(|inner| (inner.generator, inner.inputs))) {
            (Gen::Inject(side, ty), _) if ty == Type::bit() => (Literal::Bit(side == Side::Right), None),
            (Gen::Fold(ty), Some((Gen::Inject(side, _), inputs))) if ty == nat => {
                let number = match (side, inputs.first().and_then(|wire| found[wire.index()])) {
                    (Side::Left, _) => 0,
                    (_, Some(Literal::Numeral(number))) => number + 1,
                    _ => continue,
                };
                (Literal::Numeral(number), Some(Literal::UnfoldedNumeral(number)))
            }
            (Gen::Fold(ty), Some((Gen::Inject(Side::Left, _), _))) if ty.list_element().is_some() => {
                (Literal::Nil, Some(Literal::UnfoldedNil))
            }
            _ => continue,
        };
        found[node.outputs.at(0).index()] = Some(literal);
        node.inputs.iter().filter(|wire| reads[wire.index()] == 1).for_each(|wire| found[wire.index()] = unfolded);
    }
    found
}
