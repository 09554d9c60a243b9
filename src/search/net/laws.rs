//! The laws of monoids, comonoids and Frobenius algebras, as equations between nets of their ops.
//!
//! An op is a spider with its arity: `[2, 1]` multiplies, `[0, 1]` is the unit, and `[1, 1]` with a loop stands for
//! comultiplying and then multiplying.

use super::graph::{Algebra, End, Label, Legs, Net};

/// With [`End::In`] a law is about the multiplication, and with [`End::Out`] it is the mirror image. A number is a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// `(ab)c = a(bc)`
    Associative(End),
    Commutative(End),
    Unit(End, usize),
    /// A comultiplication on this leg of a multiplication moves below it.
    Frobenius(usize),
    /// Comultiplying and then multiplying is a loop, or in a special algebra nothing.
    Loop,
    /// A loop on this leg moves to the stem.
    LoopSlides(End, usize),
}

impl Law {
    /// The first node of each side is the one at the stem, or the multiplication.
    pub fn sides(self, algebra: Algebra) -> [Net; 2] {
        type Shape<'a> = [&'a [usize]; 2];
        let end = match self {
            Law::Associative(end) | Law::Commutative(end) | Law::Unit(end, _) | Law::LoopSlides(end, _) => end,
            Law::Frobenius(_) | Law::Loop => End::In,
        };
        let net = |outside: Shape, nodes: &[Shape]| {
            let mut net = Net::default();
            let wires = [(); 5].map(|()| net.add_wire(algebra.ty));
            let legs =
                |shape: Shape| [end, end.other()].map(|at| Legs::from_iter(shape[at].iter().map(|&it| wires[it])));
            net.close(legs(outside));
            for &shape in nodes {
                net.add_node(Label::Spider(algebra, u32::from(shape.map(<[_]>::len) == [1, 1])), legs(shape));
            }
            net.compacted()
        };
        let both = |outside: Shape, left: &[Shape], right: &[Shape]| [net(outside, left), net(outside, right)];
        let to_wire = |nodes: &[Shape]| [net([&[0], &[1]], nodes), net([&[0], &[0]], &[])];
        match self {
            Law::Associative(_) => {
                both([&[0, 1, 2], &[3]], &[[&[4, 2], &[3]], [&[0, 1], &[4]]], &[[&[0, 4], &[3]], [&[1, 2], &[4]]])
            }
            Law::Commutative(_) => both([&[0, 1], &[2]], &[[&[0, 1], &[2]]], &[[&[1, 0], &[2]]]),
            Law::Unit(_, leg) => to_wire(&[[&[[2, 0], [0, 2]][leg], &[1]], [&[], &[2]]]),
            Law::Frobenius(leg) => {
                let crooked: [[Shape; 2]; 2] = [[[&[2, 1], &[4]], [&[0], &[3, 2]]], [[&[0, 2], &[3]], [&[1], &[2, 4]]]];
                both([&[0, 1], &[3, 4]], &crooked[leg], &[[&[0, 1], &[2]], [&[2], &[3, 4]]])
            }
            Law::Loop if algebra.is_special => to_wire(&[[&[2, 3], &[1]], [&[0], &[2, 3]]]),
            Law::Loop => both([&[0], &[1]], &[[&[2, 3], &[1]], [&[0], &[2, 3]]], &[[&[0], &[1]]]),
            Law::LoopSlides(_, leg) => both(
                [&[0, 1], &[2]],
                &[[&[[3, 1], [0, 3]][leg], &[2]], [&[leg], &[3]]],
                &[[&[0, 1], &[3]], [&[3], &[2]]],
            ),
        }
    }
}
