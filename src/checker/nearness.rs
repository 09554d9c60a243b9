//! Bounds the distance between the sides of a goal, given a proved goal that differs from it only in some angles.
//!
//! Under `import quantum` every generator, an op of the file's own too, is a completely positive map that does not
//! increase the trace. So its diamond norm is at most 1, and that norm is multiplicative under `⊗`. Then:
//!
//! - Two diagrams with the same wiring are at most the sum of their nodes' distances apart: exchange the nodes one at a
//!   time. A call counts for its whole body, each time that it is made.
//! - A copair measures which summand it has, and the chances add up to at most 1. So the worse arm bounds it.
//! - For `Rx`, `Ry`, `Rz`, `P` and `CP` at angles `δ` apart, the eigenvalues of `U†V` span an arc of length `|δ|`. So
//!   the distance is `2 |sin(δ/2)| ≤ |δ|`. No diagram puts a channel under a quantum control, where its phase would count.
//! - A loop or a recursion may run its body any number of times, and nothing is continuous through an op's brackets.
//!   So those must be the very same box on both sides.
//!
//! With `L' = R'` proved, `‖L - R‖ ≤ ‖L - L'‖ + ‖R' - R‖`.

use rustc_hash::FxHashMap;

use super::fault::require;
use super::oracles::windows::Plan;
use super::{Checker, Distance, Fault};
use crate::budget::{Budget, Meter};
use crate::language::core::{BuiltIn, ClaimId, Moves};
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, Side, Theory};
use crate::stack::deep;

/// How a distance is bounded.
#[derive(Clone, Debug)]
pub enum Bounding {
    /// By an exact proof of the goal with other angles.
    Moves(Moves),
    Matrices,
    Windows(Plan),
}

impl Checker {
    /// A bound on the distance between the sides of `goal`, if `moved` has been proved. It makes no lemma of `goal`.
    pub fn bound(
        &self,
        theory: &mut Theory,
        goal: ClaimId,
        moved: ClaimId,
        budget: &Budget,
    ) -> Result<Distance, Fault> {
        require(self.has_proved(moved), Fault::Unproved(theory.program()[moved].name.to_string()))?;
        displacement(theory, goal, moved, budget)
    }
}

/// `‖L - L'‖ + ‖R' - R‖` or more, for the claims `L = R` and `L' = R'`.
pub fn displacement(theory: &mut Theory, goal: ClaimId, moved: ClaimId, budget: &Budget) -> Result<Distance, Fault> {
    let program = theory.program();
    // A `total` parameter is a hypothesis, so the moved goal may have no others.
    require(program.is_quantum() && program[goal].params.maps == program[moved].params.maps, Fault::Unbounded)?;
    let [ours, theirs] = [theory.claim_within(goal, budget)?, theory.claim_within(moved, budget)?];
    let mut gauge = Gauge { theory, meter: Meter::new(budget), known: FxHashMap::default() };
    let [left, right] = Side::BOTH.map(|side| gauge.diagrams(&ours[side], &theirs[side]));
    Ok(left?.plus(right?))
}

struct Gauge<'a> {
    theory: &'a Theory,
    meter: Meter,
    known: FxHashMap<[DefId; 2], Distance>,
}

impl Gauge<'_> {
    fn diagrams(&mut self, a: &Diagram, b: &Diagram) -> Result<Distance, Fault> {
        let ends_agree = a.inputs() == b.inputs() && a.outputs() == b.outputs();
        require(ends_agree && a.nodes().len() == b.nodes().len(), Fault::Unbounded)?;
        a.nodes().zip(b.nodes()).try_fold(Distance::ZERO, |sum, (a, b)| {
            self.meter.spend(64)?;
            require(a.inputs == b.inputs && self.theory.are_parallel(a.generator, b.generator), Fault::Unbounded)?;
            match (a.generator, b.generator) {
                (a, b) if a == b => Ok(sum),
                (Gen::Box(a), Gen::Box(b)) => Ok(sum.plus(deep(|| self.boxes(a, b))?)),
                _ => Err(Fault::Unbounded),
            }
        })
    }

    /// This ends, since each cycle of boxes goes through a recursive one.
    fn boxes(&mut self, a: DefId, b: DefId) -> Result<Distance, Fault> {
        if let Some(&known) = self.known.get(&[a, b]) {
            return Ok(known);
        }
        let theory = self.theory;
        require(!theory[a].recursive && !theory[b].recursive, Fault::Unbounded)?;
        let distance = match (&theory[a].kind, &theory[b].kind, &theory[a].body, &theory[b].body) {
            (DefKind::Case(_, ours), DefKind::Case(_, theirs), ..) => {
                self.diagrams(&ours[0], &theirs[0])?.max(self.diagrams(&ours[1], &theirs[1])?)
            }
            (DefKind::Op(op, ours), DefKind::Op(other, theirs), ..)
                if op == other && theory.built_in(Gen::Box(a)).is_some_and(BuiltIn::is_rotation) =>
            {
                Distance::between_angles(&ours.numbers[0], &theirs.numbers[0]).ok_or(Fault::Unbounded)?
            }
            (.., Some(ours), Some(theirs)) => self.diagrams(ours, theirs)?,
            _ => return Err(Fault::Unbounded),
        };
        self.known.insert([a, b], distance);
        Ok(distance)
    }
}
