//! `aff denote`

use std::io::Write;
use std::path::PathBuf;

use super::assignment::assign;
use super::{Outcome, Status, Target, find, load, print, take_subject};
use crate::language::core::{Body, Callee, Morphism, Program, Sides, Type};
use crate::language::source::Diagnostic;
use crate::readers::typing::{parse_type, parse_value};
use crate::semantics::denote::{self, Opening, Undenoted};
use crate::semantics::model::Tables;
use crate::semantics::run::Machine;

const EXAMPLES: &str = "Examples:
  aff denote lists.aff add
  aff denote lists.aff add m=2 n=1
  aff denote lists.aff --type 'List(Nat)' --whole
  aff denote lists.aff --type 'List(bit)' --value '[tt]'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// A procedure or an op, or a goal or axiom, whose sides are printed one a line
    #[arg(conflicts_with = "ty")]
    name: Option<String>,
    /// With a value for each input, the denotation of that configuration
    #[arg(value_name = "x=VALUE")]
    inputs: Vec<String>,
    /// Print the discarding map of this type
    #[arg(long = "type", value_name = "TYPE")]
    ty: Option<String>,
    /// With --type, print the denotation of this value
    #[arg(long, requires = "ty", conflicts_with = "name")]
    value: Option<String>,
    /// With --type, write each inductive type's map in full, as an `lfp`, and not one layer of it
    #[arg(long, requires = "ty", conflicts_with_all = ["name", "value"])]
    whole: bool,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let mut program = load(&arguments.file)?;
    let morphisms = match &arguments.ty {
        Some(ty) => vec![of_type(&program, parse_type(&program, "<type>", ty)?, arguments)?],
        None => {
            let mut inputs = arguments.name.iter().chain(&arguments.inputs).cloned().collect();
            let name = take_subject(&mut program, &mut inputs)?;
            of_name(&program, &name, &inputs)?
        }
    };
    // The type is a remark, and not part of what must parse back.
    let [source, target] = [morphisms[0].source, morphisms[0].target].map(|ty| program.source_type(ty));
    let _ = writeln!(std::io::stderr(), "{source} -> {target}");
    morphisms.iter().try_for_each(|morphism| print(program.show_morphism(morphism)))?;
    Ok(Status::Success)
}

fn refused(why: Undenoted) -> Diagnostic {
    Diagnostic::new(format!("cannot write the denotation: {why}"))
}

fn of_type(program: &Program, ty: Type, arguments: &Arguments) -> Result<Morphism, Diagnostic> {
    match &arguments.value {
        Some(text) => denote::value(&parse_value(program, "<value>", text, ty, &|_, _| None)?, ty),
        None => denote::discarding(ty, if arguments.whole { Opening::Whole } else { Opening::Layer }),
    }
    .map_err(refused)
}

fn of_name(program: &Program, name: &str, inputs: &[String]) -> Result<Vec<Morphism>, Diagnostic> {
    let of_body = |body: &Body, params: &[Type]| {
        if inputs.is_empty() {
            return denote::term(body).map_err(refused);
        }
        let assignment = assign(program, body, params, inputs, &Tables::without_elements())?;
        let start = Machine::new(program, body, assignment.types, assignment.values).configuration();
        denote::configuration(&start.body, &start.values).map_err(refused)
    };
    let written = match find(program, name)? {
        Target::Callee(Callee::Proc(proc)) => match program[proc].term() {
            Some(term) if inputs.is_empty() => vec![term.clone()],
            _ => return Ok(vec![of_body(&program[proc].body, &program[proc].params.types)?]),
        },
        Target::Callee(op) => vec![program.generic_call(op)],
        Target::Claim(claim) => match &program[claim].sides {
            Sides::Programs(sides) => return sides.iter().map(|side| of_body(side, &[])).collect(),
            Sides::Morphisms(sides) => sides.to_vec(),
        },
    };
    match inputs {
        [] => Ok(written),
        _ => Err(Diagnostic::new(format!("`{name}` is not a program, so it has no variables to give values to"))),
    }
}
