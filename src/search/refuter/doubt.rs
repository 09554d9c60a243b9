//! How far the rounding of decimal angles could move the sides of a goal, and what its own angles are set to.

use rustc_hash::FxHashMap;

use crate::language::core::{Claim, Name, Number, ratio};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Theory};
use crate::stack::deep;

/// How far apart the sides must be for a counterexample: the user's tolerance, and a bound on the trace distance that
/// rounding could make. A rotation that is off by `δ` adds at most `δ`, and one in a loop may run any number of times.
pub(super) fn doubt(theory: &Theory, equation: &Equation) -> f64 {
    let rounding = &theory.program().rounding;
    let tolerance = rounding.tolerance.unwrap_or(0.0) * (1.0 + f64::EPSILON);
    if rounding.doubts.is_empty() {
        return tolerance;
    }
    tolerance + equation.0.iter().map(|side| of_diagram(theory, side, &mut FxHashMap::default())).sum::<f64>()
}

fn of_diagram(theory: &Theory, diagram: &Diagram, known: &mut FxHashMap<DefId, f64>) -> f64 {
    let rounding = &theory.program().rounding;
    // A tolerance is on the decimals as they are spelt. The value of a function is still known only roughly.
    let is_doubted = |angle: &&Number| rounding.tolerance.is_none() || angle.has_symbol();
    let own = |generator| {
        theory.numbers(generator).iter().filter(is_doubted).filter_map(|angle| rounding.doubts.get(angle)).sum::<f64>()
    };
    let mut total = 0.0;
    for (generator, def) in diagram.nodes().filter_map(|node| Some((node.generator, node.generator.def()?))) {
        if !known.contains_key(&def) {
            let doubt = if theory[def].recursive {
                if theory.reachable_from(generator).into_iter().any(|inner| own(inner) > 0.0) {
                    f64::INFINITY
                } else {
                    0.0
                }
            } else if let DefKind::Op(..) = theory[def].kind {
                own(generator)
            } else {
                theory[def].contents().iter().map(|inner| deep(|| of_diagram(theory, inner, known))).fold(0.0, f64::max)
            };
            known.insert(def, doubt);
        }
        total += known[&def];
    }
    total
}

/// How many choices of [`angles`] it takes to reach some with no relation between them.
pub(super) const CHOICES: u32 = 4;

/// Values for the angles of a goal. The first choices keep the weights exact.
pub(super) fn angles(claim: &Claim, choice: u32) -> Vec<(Name, Number)> {
    let mut random = fastrand::Rng::with_seed(choice.into());
    let mut value = |at: usize| match choice % CHOICES {
        0 => Number::pi_times(1 + at as i64 % 3, 2),
        1 => Number::pi_times(random.i64(0..8) | i64::from(at == 0), 4),
        2 => Number::from(ratio(1 + at as i64, 1)),
        _ => Number::from(ratio(random.i64(1..6000), 1000)),
    };
    claim.params.numbers.iter().enumerate().map(|(at, parameter)| (parameter.name.clone(), value(at))).collect()
}
