//! `aff run` in a model: what a diagram gives, exactly.

use std::sync::Arc;

use super::assignment::{assign, take_angles};
use super::{Failure, Outcome, Status, Target, print};
use crate::budget::{Budget, Meter};
use crate::language::core::{
    Body, Callee, Morphism, Name, Number, ProcId, Program, Room, Type, Value, ValueKind, Var, Variable,
};
use crate::language::diagram::{Arguments, Diagram, Style, Theory};
use crate::language::source::Diagnostic;
use crate::readers::typing::pose_term;
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::kets::Kets;
use crate::semantics::model::values::{pack, unpack};
use crate::semantics::model::{self, Evaluator, Limits, Port, Ports, Shown, Stop, Tables, Weight};

/// The rounds and the states that a loop is given, in turn, until the outcome is exact.
const LEVELS: [(usize, usize); 3] = [(10_000, 32), (500_000, 256), (10_000_000, 2048)];

/// The most terms of a state, which 10 qubits never pass.
const TERMS: usize = 1 << 20;

/// The most qubits of a circuit file whose state is given exactly.
const NARROW: usize = 3;

/// The most amplitudes that are shown of one state.
const LISTED: usize = 64;

/// What a procedure gives, or each side of a claim.
type Results = Vec<Result<model::Outcome, Stop>>;

pub(super) fn evaluate(
    program: &Program,
    target: Target,
    inputs: &[String],
    model: &Tables,
    fuel: u64,
    budget: &Budget,
) -> Outcome {
    let program = Arc::new(program.clone());
    let run = Run::of(&program, target, inputs, model)?;
    // Exact density matrices are too large to read, or to compute, for all but the narrowest circuit files.
    let is_wide = program.is_qasm && run.outputs.iter().filter(|port| Some(port.1) == program.qubit).count() > NARROW;
    let mut status = Status::Success;
    let mut results = None;
    for (at, label) in ["left:", "right:"].into_iter().enumerate().take(run.sides.len()) {
        if run.sides.len() > 1 {
            print(label)?;
        }
        let mut exact = || {
            budget.check()?;
            let outcome =
                results.get_or_insert_with(|| run.outcomes(model, fuel, budget))[at].as_ref().map_err(Stop::clone)?;
            Ok(model.show_outcome_within(&program, outcome, &run.outputs, Room::AMPLE, &Meter::new(budget))?)
        };
        let shown = match is_wide.then(|| run.amplitudes(at, fuel, budget)).flatten() {
            Some(shown) => Ok(shown),
            None => exact().or_else(|stop| (!is_wide).then(|| run.amplitudes(at, fuel, budget)).flatten().ok_or(stop)),
        };
        status = status.and(match shown {
            Ok(shown) => report(&program, &shown, &run.outputs, budget)?,
            // The other way to run a circuit may be the one that reached a limit.
            Err(stop) => stopped(&program, &budget.check().map_or_else(Stop::Budget, |()| stop)),
        });
    }
    Ok(status)
}

/// A procedure, or the two sides of a claim, with an input.
struct Run {
    theory: Theory,
    sides: Vec<Arc<Diagram>>,
    angles: Vec<(Name, Number)>,
    input: Vec<Value>,
    outputs: Vec<Port>,
}

impl Run {
    fn of(program: &Arc<Program>, target: Target, inputs: &[String], model: &Tables) -> Result<Run, Diagnostic> {
        let (mut ports, params) = match target {
            Target::Callee(Callee::Op(op)) => (Ports::of_morphism(program[op].source, program[op].target), &[][..]),
            Target::Callee(Callee::Proc(proc)) => (Ports::of_body(&program[proc].body), inferred(program, proc)),
            Target::Claim(claim) => (Ports::of_claim(&program[claim]), &[][..]),
        };
        let mut inputs = inputs.to_vec();
        let angles = take_angles(program.parameters(target), &mut inputs)?;
        let assignment = assign(program, &signature(&ports), params, &inputs, model)?;
        ports.substitute(&assignment.types);
        let input = ports.spread(&assignment.values).ok_or_else(|| Diagnostic::new(Stop::Mistyped.to_string()))?;
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let sides = match target {
            Target::Callee(callee) => {
                let types: Vec<Type> = assignment.types.iter().map(|pair| pair.1).collect();
                let call = theory.call(callee, Arguments::of_types(&types)).unwrap_or_else(|_| theory.generic(callee));
                vec![Arc::new(theory.alone(call))]
            }
            Target::Claim(claim) => theory.claim(claim).0.into(),
        };
        Ok(Run { theory, sides, angles, input, outputs: ports.outputs })
    }

    /// The state that one side gives, if it is a circuit.
    fn amplitudes(&self, side: usize, fuel: u64, budget: &Budget) -> Option<Shown> {
        let (circuit, program) =
            (Circuit::of(&self.sides[side], &self.theory, &self.angles, budget)?, self.theory.program());
        let state = |value: &Value| match *value.kind() {
            ValueKind::Atom(state) => state,
            _ => u32::from(*value == Value::bit(true)),
        };
        let states = Vec::from_iter(self.input.iter().map(state).map(Some));
        let kets = Kets::of(&circuit.given(&states), &program.rounding, fuel, budget)?;
        kets.shown_within(program, &self.outputs, LISTED, Room::AMPLE, &Meter::new(budget)).ok()
    }

    /// The exact outcomes if some level gives them. Otherwise the shortest that say enough, or else the fullest.
    fn outcomes(&self, model: &Tables, fuel: u64, budget: &Budget) -> Results {
        let Run { theory, sides, input, .. } = self;
        let negligible = Weight::ratio(1, 1 << 20).unwrap_or(Weight::ZERO);
        let (mut evaluator, mut best) = (Evaluator::new(theory, budget), Results::new());
        evaluator.angles = self.angles.clone();
        for (rounds, states) in LEVELS {
            let enough = match &best[..] {
                [Ok(only)] => only.missing < negligible,
                [Ok(left), Ok(right)] => left.certainly_differs(right),
                _ => false,
            };
            for (at, side) in sides.iter().enumerate() {
                let limits = Limits { fuel, terms: TERMS, rounds, states };
                let mut evaluate = || evaluator.evaluate(side, input, model, limits);
                match best.get(at) {
                    None => best.push(match evaluate() {
                        Ok(short) if short.results.is_empty() && !short.is_exact() => {
                            Ok(evaluator.follow(side, input, model, limits).ok().flatten().unwrap_or(short))
                        }
                        first => first,
                    }),
                    Some(Ok(old)) if !old.is_exact() => match evaluate() {
                        Ok(new) if new.is_exact() || !enough => best[at] = Ok(new),
                        Err(stop) if old.results.is_empty() => best[at] = Err(stop),
                        _ => {}
                    },
                    Some(_) => {}
                }
            }
        }
        best
    }
}

/// The type parameters that the inputs are to fix. Beside morphism parameters they are atoms of the model.
pub(super) fn inferred(program: &Program, proc: ProcId) -> &[Type] {
    let params = &program[proc].params;
    if params.maps.is_empty() { &params.types } else { &[] }
}

/// The one value that a closed term gives, or none if it diverges.
pub(super) fn one_result(
    program: &Program,
    term: Morphism,
    input: &Value,
    model: &Tables,
    fuel: u64,
    budget: &Budget,
) -> Result<Option<Value>, Diagnostic> {
    let text = program.show_morphism(&term);
    let target = term.target;
    let mut wires = Vec::new();
    unpack(term.source, input, &mut wires);
    let mut program = program.clone();
    let proc = pose_term(&mut program, text.as_str().into(), term)?;
    let mut theory = Theory::new(Arc::new(program), Style::AsWritten);
    let diagram = theory.definition(Callee::Proc(proc));
    let several = || {
        Diagnostic::new(format!("the run reached `{text}`, which gives no single value here"))
            .help("a trace follows one run; leave out `--trace` to get every outcome")
    };
    let run = Run { theory, sides: vec![diagram], angles: Vec::new(), input: wires, outputs: Vec::new() };
    match run.outcomes(model, fuel, budget).remove(0) {
        Err(Stop::Uninterpreted(op)) => Err(no_interpretation(&op)),
        Err(stop) => Err(Diagnostic::new(format!("the run stopped in `{text}`: {stop}"))),
        Ok(outcome) => match &outcome.results[..] {
            _ if !outcome.is_exact() || run.theory.program().is_quantum() => Err(several()),
            [] => Ok(None),
            [(values, weight)] if *weight == Weight::ONE => Ok(Some(pack(target, &mut values.iter().cloned()))),
            _ => Err(several()),
        },
    }
}

/// A body with these ports and no statement.
pub(super) fn signature(Ports { inputs, outputs }: &Ports) -> Body {
    let variables: Vec<_> = inputs.iter().chain(outputs).cloned().map(|(name, ty, _)| Variable { name, ty }).collect();
    let (split, end) = (inputs.len() as u32, variables.len() as u32);
    Body {
        variables,
        inputs: (0..split).map(Var).collect(),
        outputs: (split..end).map(Var).collect(),
        ..Body::default()
    }
}

fn report(program: &Program, shown: &Shown, outputs: &[Port], budget: &Budget) -> Outcome {
    let certain = matches!(&shown.branches[..], [only] if only.probability == Weight::ONE && only.state.is_none());
    let assignments = |values: &[String]| {
        let items: Vec<String> =
            outputs.iter().zip(values).map(|(port, value)| format!("{} = {value}", port.0)).collect();
        items.join(if certain { "\n" } else { ", " })
    };
    let meter = Meter::new(budget);
    for line in shown.lines(assignments) {
        if let Err(limit) = meter.spend(line.len()) {
            return Ok(stopped(program, &limit.into()));
        }
        print(line)?;
    }
    Ok(if shown.missing == Weight::ZERO { Status::Success } else { Status::Unknown })
}

fn stopped(program: &Program, stop: &Stop) -> Status {
    let error = Diagnostic::new(format!("the run stopped: {stop}"));
    let error = match stop {
        Stop::Uninterpreted(op) => return Failure::from(no_interpretation(op)).report(),
        Stop::Fuel => error.help("it may never end; `--fuel N` allows more steps"),
        Stop::Terms(_) if program.is_quantum() => error.help("each qubit in play multiplies the terms by up to 4"),
        _ => error,
    };
    Failure::from(error).report();
    Status::Unknown
}

pub(super) fn no_interpretation(op: &str) -> Diagnostic {
    Diagnostic::new(format!("the run reached the op `{op}`, which has no interpretation"))
        .help("an op stands for any morphism of its type; give it a table with `--model`, or make it a `proc`")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::core::Role;
    use crate::language::source::Source;

    #[test]
    fn every_counterexample_replays() {
        let mut replayed = 0;
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/goals")).unwrap() {
            let program = Arc::new(crate::interfaces::cli::load(&file.unwrap().path()).unwrap());
            let (mut theory, budget) = (Theory::new(program.clone(), Style::Compact), Budget::unlimited());
            for claim in program.with_role(Role::Goal).filter(|&claim| program[claim].name.starts_with("not_")) {
                let equation = theory.claim(claim);
                let found = crate::search::refuter::thorough(&theory, claim, &equation, &budget).unwrap();
                let read = |text: String| Tables::read(&program, &Source::new("replay", &text)).unwrap();
                let model = found.model_file().map_or(Tables::empty(program.qubit), read);
                let inputs: &Vec<_> =
                    &found.assignment().iter().map(|(name, value)| format!("{name}={value}")).collect();
                let run = Run::of(&program, Target::Claim(claim), inputs, &model).unwrap();
                let (outputs, results) = (&run.outputs, run.outcomes(&model, 1 << 20, &budget));
                let [Ok(left), Ok(right)] = &results[..] else { panic!("{found}") };
                assert!(left.certainly_differs(right), "{found}");
                for (outcome, side) in [(left, "left"), (right, "right")] {
                    let shown = model.show_outcome(&program, outcome, outputs, Room::AMPLE);
                    assert_eq!(found.to_json()[side]["diverges"], shown.diverges.to_string());
                    assert_eq!(found.to_json()[side]["results"].as_array().unwrap().len(), shown.branches.len());
                }
                let again = crate::search::refuter::in_tables(&theory, claim, &equation, &model, &budget);
                assert!(matches!(again, Ok(Some(_))), "{found}\n{again:?}");
                replayed += 1;
            }
        }
        assert!(replayed >= 38);
    }
}
