//! `aff run`

use std::path::PathBuf;

use super::assignment::{Assignment, assign};
use super::{Failure, Outcome, Status, Target, find, load, print};
use crate::budget::Budget;
use crate::lang::{Body, Callee, OpId, Program, Sides, Type};
use crate::run::{Machine, Stop, uninterpreted};
use crate::source::Diagnostic;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  aff run lists.aff reverse 'xs=[1, 2, 3]'\n  aff run lists.aff add m=2 n=1 --trace"
)]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// A procedure, or a goal or axiom whose two sides are to run
    name: String,
    /// A value for each input; `x=@PATH` reads it from a file
    #[arg(value_name = "x=VALUE")]
    inputs: Vec<String>,
    /// Print each configuration `(M | V)`
    #[arg(long)]
    trace: bool,
    /// Give up after this many steps
    #[arg(long, value_name = "N", default_value_t = 100_000_000)]
    fuel: u64,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = load(&arguments.file)?;
    let (bodies, params) = match find(&program, &arguments.name)? {
        Target::Callee(Callee::Op(op)) => return Err(no_interpretation(&program, op).into()),
        Target::Callee(Callee::Proc(proc)) => (std::slice::from_ref(&program[proc].body), &program[proc].params[..]),
        Target::Claim(claim) => match &program[claim].sides {
            Sides::Programs(sides) => (&sides[..], &[][..]),
            Sides::Morphisms(_) => {
                let message = format!("the sides of `{}` are morphism terms, which take no steps", arguments.name);
                return Err(Diagnostic::new(message).help("only programs can be run").into());
            }
        },
    };
    let assignment = assign(&program, &bodies[0], params, &arguments.inputs, &|_, _| None)?;
    let mut status = Status::Success;
    for (body, side) in bodies.iter().zip(["left", "right"]) {
        if bodies.len() > 1 {
            print(format_args!("{side}:"))?;
        }
        status = status.and(run_body(&program, body, assignment.clone(), arguments)?);
    }
    Ok(status)
}

fn run_body(
    program: &Program,
    body: &Body,
    Assignment { types, values }: Assignment,
    arguments: &Arguments,
) -> Outcome {
    let (mut machine, budget) = (Machine::new(program, body, types.clone(), values), Budget::unlimited());
    let element = |_: Type, position: u32| position.to_string();
    let ended = loop {
        if arguments.trace {
            print(machine.configuration().show(program, &element))?;
        }
        let before = machine.steps();
        let fuel = if arguments.trace { arguments.fuel.min(before + 1) } else { arguments.fuel };
        let result = machine.run(&mut uninterpreted, fuel, &budget);
        if !arguments.trace || machine.steps() == before {
            break result;
        }
    };
    match ended {
        Ok(outputs) => {
            for (variable, value) in body.outputs.iter().map(|&var| &body[var]).zip(outputs) {
                print(format_args!("{} = {}", variable.name, value.show(variable.ty.substitute(&types), &element)))?;
            }
            Ok(Status::Success)
        }
        Err(Stop::Uninterpreted(op)) => Ok(Failure::from(no_interpretation(program, op)).report()),
        Err(stop) => {
            let error = Diagnostic::new(format!("the run stopped after {} steps: {stop}", machine.steps()));
            let help = "it may never end; `--fuel N` allows more steps";
            Failure::from(if stop == Stop::OutOfFuel { error.help(help) } else { error }).report();
            Ok(Status::Unknown)
        }
    }
}

fn no_interpretation(program: &Program, op: OpId) -> Diagnostic {
    Diagnostic::new(format!("the run reached the op `{}`, which has no interpretation", program[op].name))
        .help("an op stands for any morphism of its type; make it a `proc` to run it")
}
