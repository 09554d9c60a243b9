//! What an unknown goal leaves to prove, in terms that a file can state.

use std::sync::Arc;

use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Side, Theory};

/// The equation with each assumption as a copair whose other arm is `⊥`. None if it is about the stages of an induction.
pub fn writable(theory: &mut Theory, equation: &Equation) -> Option<Equation> {
    let mut written = |generator: Gen| {
        let Gen::Assume(assumed, sum) = generator else { return Ok(generator) };
        let arms = Side::BOTH.map(|side| {
            let inputs = theory.inputs(Gen::Inject(side, sum)).to_vec();
            Arc::new(if side == assumed {
                Diagram::identity(inputs)
            } else {
                Diagram::bottom(inputs, theory.outputs(generator))
            })
        });
        theory.intern(DefKind::Case(sum, arms)).map(Gen::Box)
    };
    let [left, right] = equation.0.each_ref().map(|side| side.relabelled(&mut written).ok());
    let equation = Equation::new(left?, right?);
    let is_private = |generator: &Gen| {
        matches!(generator, Gen::Assume(..))
            || generator.def().is_some_and(|def| matches!(theory[def].kind, DefKind::Approximant(..)))
    };
    (!theory.reachable(Side::BOTH.map(|side| &equation[side])).iter().any(is_private)).then_some(equation)
}
