//! The nodes of a diagram that together are one constructor of a `data` type.

use crate::language::core::{DataConstructor, Program, Type};
use crate::language::diagram::{Diagram, Gen, Node, Side, Wire};

/// A `fold` and some injections.
pub struct Constructed<'a> {
    pub constructor: &'a DataConstructor,
    /// The arguments of its type.
    pub arguments: Vec<Type>,
    /// The node that reads the fields.
    pub innermost: Node<'a>,
    /// All the nodes but the outermost.
    pub inner: Vec<usize>,
}

/// The constructor that ends at `node`. `inside` gives the source of a wire, if that may be made a part of it.
pub fn constructed<'a>(
    program: &'a Program,
    diagram: &'a Diagram,
    mut node: Node<'a>,
    inside: impl Fn(Wire) -> Option<usize>,
) -> Option<Constructed<'a>> {
    let (Gen::Fold(ty) | Gen::Inject(_, ty)) = node.generator else { return None };
    let (data, arguments) = program.notation.of(ty)?;
    let mut inner = Vec::new();
    let mut position = 0;
    while position + 1 < data.constructors.len() {
        if position > 0 || data.is_recursive {
            inner.push(inside(*node.inputs.first()?)?);
            node = diagram.node(inner[inner.len() - 1]);
        }
        match node.generator {
            Gen::Inject(Side::Left, _) => break,
            Gen::Inject(Side::Right, _) => position += 1,
            _ => return None,
        }
    }
    Some(Constructed { constructor: &data.constructors[position], arguments, innermost: node, inner })
}

/// The constructors that a `case` on this wire tells apart, and whether the wire comes from an `unfold`.
pub fn alternatives<'a>(
    program: &'a Program,
    diagram: &Diagram,
    wire: Wire,
    sum: Type,
) -> Option<(&'a [DataConstructor], bool)> {
    let unfolded = match diagram.source(wire).map(|source| diagram.node(source).generator) {
        Some(Gen::Unfold(ty)) if ty.unfolded() == Some(sum) => Some(ty),
        _ => None,
    };
    let (data, _) = program.notation.of(unfolded.unwrap_or(sum))?;
    (data.constructors.len() > 1).then_some((&data.constructors, unfolded.is_some()))
}
