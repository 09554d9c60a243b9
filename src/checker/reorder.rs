//! The monoidal laws, all at once: two lists of the same nodes with the same wiring are one diagram.

use super::Fault;
use super::fault::require;
use crate::language::diagram::{Equation, Side, Wire};

/// Checks that `order` gives, for each node of the right side in turn, another node of the left that it is.
pub(super) fn check(statement: &Equation, order: &[u32]) -> Result<(), Fault> {
    let (left, right) = (&statement[Side::Left], &statement[Side::Right]);
    let count = left.nodes().len();
    require(order.len() == count && right.nodes().len() == count, Fault::Different)?;
    let mut is_taken = vec![false; count];
    let mut image: Vec<Wire> = left.input_wires().iter().collect();
    let are_images =
        |image: &[Wire], theirs: &[Wire], ours: &[Wire]| theirs.iter().map(|wire| &image[wire.index()]).eq(ours);
    for (theirs, &index) in right.nodes().zip(order) {
        let taken = is_taken.get_mut(index as usize).ok_or(Fault::NoSuchNode)?;
        let ours = left.node(index as usize);
        let is_same = ours.generator == theirs.generator && are_images(&image, theirs.inputs, ours.inputs);
        require(is_same && !std::mem::replace(taken, true), Fault::Different)?;
        image.extend(ours.outputs.iter());
    }
    require(are_images(&image, right.outputs(), left.outputs()), Fault::Different)
}
