//! `aff build`

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::assignment::written;
use super::draw::format_of;
use super::evaluate::signature;
use super::limits::Limits;
use super::output::spare;
use super::picture::write_picture;
use super::{Failure, Outcome, Status, Target, find, load, print, take_subject, write_source};
use crate::language::core::{Callee, Program, Type, TypeKind, Value, ValueKind, Variable};
use crate::language::diagram::{Diagram, Style, Theory};
use crate::language::source::{Diagnostic, Source, was_read};
use crate::readers::typing::{WIRE, parse_value};
use crate::semantics::model::values::pack;
use crate::semantics::model::{Port, Ports};
use crate::semantics::presheaf::{Test, Unbuilt, build};
use crate::views::draw::{Direction, Ends, Format, Options, Picture};
use crate::views::qasm;
use crate::views::readback::{Signature, generator_name};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  aff build ghz.aff ghz 'qs=[_, _, _]'\n  aff build ghz.aff prepare n=5 -o ghz.svg\n  \
                        aff build ghz.aff prepare n=100 -o ghz.qasm"
)]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// A procedure
    name: Option<String>,
    /// A value for each input, in which `_` is a wire; an input that is left out is one
    #[arg(value_name = "x=VALUE")]
    inputs: Vec<String>,
    /// Write a picture, or a `.qasm` file, instead of printing a procedure
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The format of a picture [default: by OUT's extension]
    #[arg(long)]
    format: Option<Format>,
    /// Which way the wires of a picture run
    #[arg(long, value_enum, default_value_t)]
    direction: Direction,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let (budget, mut program) = (arguments.limits.budget(), load(&arguments.file)?);
    let mut words = Vec::from_iter(arguments.name.iter().chain(&arguments.inputs).cloned());
    let name = take_subject(&mut program, &mut words)?;
    let (program, output) = (Arc::new(program), arguments.output.as_deref().unwrap_or(Path::new("-")));
    let is_circuit = crate::readers::qasm::has_extension(output) && arguments.format.is_none();
    if is_circuit {
        spare_circuit(output)?
    } else {
        spare([arguments.file.clone()], [output])?
    }
    let Target::Callee(callee) = find(&program, &name)? else {
        return Err(
            Diagnostic::new(format!("`{name}` is a goal or an axiom, and only a procedure builds a diagram")).into()
        );
    };
    let ports = match callee {
        Callee::Op(op) => Ports::of_morphism(program[op].source, program[op].target),
        Callee::Proc(proc) => Ports::of_body(&program[proc].body),
    };
    let wires = RefCell::new(Vec::new());
    let fresh =
        |ty, name: &str| (name == WIRE).then(|| wires.borrow_mut().push(ty)).map(|()| wires.borrow().len() as u32 - 1);
    let read = |(ty, source): (Type, Source)| parse_value(&program, source.name(), source.text(), ty, &fresh);
    let values: Vec<Value> =
        written(&program, &signature(&ports), &words, Some(WIRE))?.into_iter().map(read).collect::<Result<_, _>>()?;
    let inputs = variables(&program, &ports.inputs, &values, &wires.borrow());
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    let call = theory.generic(callee);
    let built = ports
        .spread(&values)
        .ok_or(Unbuilt::Mistyped)
        .and_then(|values| build(&theory, call, wires.take(), values, &budget));
    let (diagram, mut results) = match built {
        Ok(built) => (built.diagram, built.outputs.into_iter()),
        Err(Unbuilt::Tested(test)) => return Err(tested(&theory, &test, &inputs).into()),
        Err(Unbuilt::Mistyped) => return Err(Diagnostic::new("the run reached a value of the wrong type").into()),
        Err(Unbuilt::Diverges) => return Err(Diagnostic::new("the run diverges, so it builds no diagram").into()),
        Err(Unbuilt::Exhausted(limit)) => {
            Failure::from(Diagnostic::new(format!("the diagram is unfinished: {limit}")).help("the run may never end"))
                .report();
            return Ok(Status::Unknown);
        }
    };
    let results = Vec::from_iter(ports.outputs.iter().map(|port| pack(port.1, &mut results)));
    let outputs = variables(&program, &ports.outputs, &results, &diagram.output_types(&theory));
    let comments = shapes(&program, "from", &ports.inputs, &values, &inputs)
        + &shapes(&program, "to", &ports.outputs, &results, &outputs);
    if is_circuit {
        let refused = |why| Diagnostic::new(format!("the diagram cannot be written as OpenQASM: {why}"));
        write_source(output, qasm::circuit(&theory, &diagram, &comments).map_err(refused)?.as_bytes())?;
    } else if arguments.format.is_some() || output != Path::new("-") {
        let format = arguments.format.map_or_else(|| format_of(output), Ok)?;
        let [inputs, outputs] = [inputs, outputs].map(|vars| vars.iter().map(|var| var.name.to_string()).collect());
        let options =
            Options { direction: arguments.direction, ends: Ends { inputs, outputs }, budget, ..Options::default() };
        return write_picture(
            output,
            Picture::of_diagram(&theory, &diagram, &options).and_then(|it| it.render(format, &budget)),
        );
    } else {
        print(comments + &procedure(&theory, callee, &diagram, Signature::Variables(inputs, outputs))?)?;
    }
    Ok(Status::Success)
}

/// A `.qasm` file may be somebody's source, so only one that this command wrote is replaced.
fn spare_circuit(path: &Path) -> Result<(), Diagnostic> {
    let is_ours = || Source::read(path).is_ok_and(|old| old.text().starts_with(qasm::HEADER));
    let place = crate::language::source::identity(path);
    if was_read(&place) || (place.is_file() && !is_ours()) {
        let error = Diagnostic::new(format!(
            "{} is an input, or `aff build` did not write it, so it cannot be OUT",
            path.display()
        ));
        return Err(error.help("choose another name, or remove that file"));
    }
    Ok(())
}

/// A variable for each wire in the values of some ports: the port's own if that is all of it, and else a numbered one.
fn variables(program: &Program, ports: &[Port], values: &[Value], wires: &[Type]) -> Vec<Variable> {
    let mut taken = FxHashSet::from_iter(ports.iter().map(|port| port.0.to_string()));
    let mut names = Vec::new();
    for ((name, ..), value) in ports.iter().zip(values) {
        let (mut pending, mut numbers) = (vec![value], 0..);
        while let Some(part) = pending.pop() {
            match part.kind() {
                ValueKind::Atom(_) if std::ptr::eq(part, value) => names.push(name.clone()),
                ValueKind::Atom(_) => {
                    let mut name = format!("{name}{}", numbers.next().unwrap_or(0));
                    while program.notation.constructor(&name).is_some() || !taken.insert(name.clone()) {
                        name.push('\'');
                    }
                    names.push(name.into());
                }
                ValueKind::Left(inner) | ValueKind::Right(inner) | ValueKind::Fold(inner) => pending.push(inner),
                ValueKind::Pair(first, second) => pending.extend([second, first]),
                ValueKind::Unit => {}
            }
        }
    }
    names.into_iter().zip(wires).map(|(name, &ty)| Variable { name, ty }).collect()
}

/// A comment that says where the wires lie in those values that are more than a wire.
fn shapes(program: &Program, word: &str, ports: &[Port], values: &[Value], wires: &[Variable]) -> String {
    let name = |_, wire: u32| wires[wire as usize].name.to_string();
    let shaped = ports
        .iter()
        .zip(values)
        .filter(|(port, value)| !matches!(value.kind(), ValueKind::Atom(_)) && *port.1.kind() != TypeKind::Unit);
    let shown = Vec::from_iter(
        shaped.map(|(port, value)| format!("{} = {}", port.0, value.show(&program.notation, port.2, &name))),
    );
    if shown.is_empty() { String::new() } else { format!("// {word} {}\n", shown.join(", ")) }
}

/// An item that can be appended to the file.
fn procedure(theory: &Theory, callee: Callee, diagram: &Diagram, signature: Signature) -> Result<String, Diagnostic> {
    let program = theory.program();
    let stem = program
        .callee_name(callee)
        .split(['<', '['])
        .next()
        .and_then(|name| name.rsplit('.').next())
        .unwrap_or_default();
    let mut name =
        String::from_iter(stem.chars().filter(|&letter| letter.is_alphanumeric() || letter == '_')) + "_built";
    while program.may_name_callee(&name) {
        name.push('\'');
    }
    let (signature, body) = signature.read_back(theory, &[diagram]).map_err(|why| Diagnostic::new(why.to_string()))?;
    let word = if let Signature::Objects(..) = signature { "def" } else { "proc" };
    let params = program.show_parameters(program.parameters(Target::Callee(callee)));
    Ok(format!("{word} {name}{params} {} {}", signature.show(program), body.concat()))
}

fn tested(theory: &Theory, test: &Test, inputs: &[Variable]) -> Diagnostic {
    let program = theory.program();
    let (wire, help) = match test.source {
        Ok(op) => (
            format!("the result of `{}`", generator_name(theory, op)),
            "a diagram is built before any op runs, so its shape cannot depend on what one returns".into(),
        ),
        Err(input) => {
            let name = &inputs[input].name;
            (format!("the input wire `{name}`"), format!("give `{name}` a shape, such as `3`, `tt` or `[_, _]`"))
        }
    };
    let tester = test.proc.map_or("the run".into(), |proc| format!("`{}`", program[proc].name));
    let error = Diagnostic::new(format!("{tester} tests {wire}")).help(help);
    match test.proc.and_then(|proc| program[proc].source.as_ref()).zip(test.place(program)) {
        Some((source, place)) => error.at(place.span(source), "tested here").within(source),
        None => error,
    }
}
