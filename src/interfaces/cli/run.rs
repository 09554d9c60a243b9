//! `aff run`

use std::path::PathBuf;
use std::time::Duration;

use super::assignment::{Assignment, assign};
use super::evaluate::{evaluate, inferred, no_interpretation, one_result};
use super::limits::{Memory, seconds};
use super::{Failure, Outcome, Status, Target, find, load, print, take_subject};
use crate::budget::Budget;
use crate::interfaces::front::find_claim;
use crate::language::core::{Body, Callee, OpId, Program, Sides, Type, Value};
use crate::language::source::{Diagnostic, Source};
use crate::readers::typing::pose_named_pair;
use crate::semantics::model::{Model, Tables, Weight};
use crate::semantics::run::{Machine, Stop, uninterpreted};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  aff run lists.aff reverse 'xs=[1, 2, 3]'\n  aff run lists.aff add m=2 n=1 --trace\n  \
                  aff run loops.aff rotate s=s0 --model coin.model\n  aff run quantum.aff teleport q=plus"
)]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// A procedure or an op, or a goal or axiom whose two sides are to run; an OpenQASM file needs none
    name: Option<String>,
    /// A value for each input and each angle; `x=@PATH` reads it from a file
    #[arg(value_name = "x=VALUE")]
    inputs: Vec<String>,
    /// Run this goal or axiom, though an op or a procedure has its name; NAME is then left out
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    goal: Option<String>,
    /// A model file, with elements for the atoms and tables for the ops
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Print each configuration `(M | V)`
    #[arg(long)]
    trace: bool,
    /// Give up after this many steps
    #[arg(long, value_name = "N", default_value_t = 100_000_000)]
    fuel: u64,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    memory: Memory,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let budget = &arguments.memory.budget(arguments.timeout);
    let mut inputs: Vec<String> = arguments.name.iter().chain(&arguments.inputs).cloned().collect();
    let mut program = load(&arguments.file)?;
    let name = arguments.goal.clone().map_or_else(|| take_subject(&mut program, &mut inputs), Ok)?;
    pose_named_pair(&mut program, arguments.goal.as_deref().unwrap_or_default())?;
    let target =
        if arguments.goal.is_some() { Target::Claim(find_claim(&program, &name)?) } else { find(&program, &name)? };
    let model = match &arguments.model {
        Some(path) => Tables::read(&program, &Source::read(path)?)?,
        None => Tables::empty(program.qubit),
    };
    let plain =
        arguments.model.is_none() && !program.has_fixed_model() && program.parameters(target).numbers.is_empty();
    let evaluated = || evaluate(&program, target, &inputs, &model, arguments.fuel, budget);
    let (bodies, params) = match target {
        Target::Callee(callee) if arguments.model.is_none() && !program.parameters(target).maps.is_empty() => {
            let params = program.show_parameters(program.parameters(target));
            return Err(Diagnostic::new(format!("`{name}{params}` needs a morphism in brackets to run"))
                .help(format!("give it in the name, as in `aff run FILE '{}[id]' …`", program.callee_name(callee)))
                .into());
        }
        Target::Callee(Callee::Op(op)) if plain => return Err(no_interpretation(&program[op].name).into()),
        Target::Callee(Callee::Proc(proc)) if plain || arguments.trace => {
            (std::slice::from_ref(&program[proc].body), inferred(&program, proc))
        }
        _ if !arguments.trace => return evaluated(),
        _ => (sides(&program, target).ok_or_else(|| takes_no_steps(&name))?, &[][..]),
    };
    let assignment = assign(&program, &bodies[0], params, &inputs, &model)?;
    let mut status = Status::Success;
    for (body, side) in bodies.iter().zip(["left", "right"]) {
        if bodies.len() > 1 {
            print(format_args!("{side}:"))?;
        }
        let Some(ended) = run_body(&program, &model, body, assignment.clone(), arguments, budget)? else {
            return evaluated();
        };
        status = status.and(ended);
    }
    Ok(status)
}

/// None if it meets a morphism term and shows no trace, so that the diagram is better run whole.
fn run_body(
    program: &Program,
    model: &Tables,
    body: &Body,
    Assignment { types, values }: Assignment,
    arguments: &Arguments,
    budget: &Budget,
) -> Result<Option<Status>, Failure> {
    let mut machine = Machine::new(program, body, types.clone(), values);
    let element = |atom: Type, position: u32| model.name(atom, position);
    let ended = loop {
        if arguments.trace {
            print(machine.configuration().show(program, &element))?;
        }
        let before = machine.steps();
        let fuel = if arguments.trace { arguments.fuel.min(before + 1) } else { arguments.fuel };
        let mut result = machine.run(&mut |op, input| answer(program, model, op, input), fuel, budget);
        if result == Err(Stop::Term) {
            let configuration = machine.configuration();
            let Some((term, input)) = configuration.next_call(program).filter(|_| arguments.trace) else {
                return Ok(None);
            };
            match one_result(program, term, input, model, arguments.fuel, budget)? {
                Some(value) => result = machine.answer(value).map(|()| Vec::new()),
                None => return Ok(print("diverges").map(|()| Some(Status::Success))?),
            }
        }
        if !arguments.trace || machine.steps() == before {
            break result;
        }
        if let Err(limit) = budget.check() {
            break Err(limit.into());
        }
    };
    let status: Outcome = match ended {
        Ok(outputs) => {
            for ((name, _, written), value) in
                crate::semantics::model::Ports::of_body(body).outputs.into_iter().zip(outputs)
            {
                print(format_args!(
                    "{name} = {}",
                    value.show(&program.notation, written.substitute(&types), &element)
                ))?;
            }
            Ok(Status::Success)
        }
        Err(Stop::Undefined(_)) => Ok(print("diverges").map(|()| Status::Success)?),
        Err(Stop::Uninterpreted(op)) => {
            let op = &program[op];
            let error = if op.is_built_in() || model.tables.contains_key(&op.name) {
                let message = format!("the run reached the op `{}`, which gives no single value here", op.name);
                Diagnostic::new(message).help("a trace follows one run; leave out `--trace` to get every outcome")
            } else {
                no_interpretation(&op.name)
            };
            Ok(Failure::from(error).report())
        }
        Err(stop) => {
            let error = Diagnostic::new(format!("the run stopped after {} steps: {stop}", machine.steps()));
            let help = "it may never end; `--fuel N` allows more steps";
            Failure::from(if stop == Stop::OutOfFuel { error.help(help) } else { error }).report();
            Ok(Status::Unknown)
        }
    };
    status.map(Some)
}

fn sides(program: &Program, target: Target) -> Option<&[Body]> {
    let Target::Claim(claim) = target else { return None };
    let Sides::Programs(sides) = &program[claim].sides else { return None };
    Some(&sides[..])
}

fn takes_no_steps(name: &str) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is made of morphisms, which take no steps")).help("run it without `--trace`")
}

/// The one value that a model's op gives. Under `import quantum` a value is not a state, so there is none.
fn answer(program: &Program, model: &Tables, op: OpId, input: &Value) -> Result<Value, Stop> {
    match model.apply(&program[op].name, input).filter(|_| !program.is_quantum()).as_deref() {
        Some([]) => Err(Stop::Undefined(op)),
        Some([(value, weight)]) if *weight == Weight::ONE => Ok(value.clone()),
        _ => uninterpreted(op, input),
    }
}
