//! The `x=VALUE` arguments that give a body its inputs.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::language::core::{Body, Name, Number, Parameters, Program, Type, Value};
use crate::language::source::{Diagnostic, Source};
use crate::readers::typing::{parse_number, parse_value, type_arguments};
use crate::semantics::model::Tables;
use crate::semantics::model::quantum::STATES;

/// Values for the inputs of a body.
#[derive(Clone)]
pub struct Assignment {
    /// Each type parameter, with the type that the values show it to be.
    pub types: Vec<(Type, Type)>,
    /// In the order of the signature.
    pub values: Vec<Value>,
}

/// Reads `x=VALUE`, or `x=@PATH` for a value in a file, for each input of `body`. A qubit of an OpenQASM file that
/// is given none starts at 0.
pub fn assign(
    program: &Program,
    body: &Body,
    params: &[Type],
    arguments: &[String],
    model: &Tables,
) -> Result<Assignment, Diagnostic> {
    let written = written(program, body, arguments, program.is_qasm.then_some(STATES[0]))?;
    let arguments = type_arguments(program, params, &written, &|element| model.atom_with(program, element));
    let types: Vec<_> = params.iter().copied().zip(arguments).collect();
    let read = |(ty, source): &(Type, Source)| {
        model.reading(|elements| parse_value(program, source.name(), source.text(), ty.substitute(&types), elements))
    };
    Ok(Assignment { values: written.iter().map(read).collect::<Result<_, _>>()?, types })
}

/// The type and the text of each input of `body`. One that is given none has the `default`, if there is one.
pub fn written(
    program: &Program,
    body: &Body,
    arguments: &[String],
    default: Option<&str>,
) -> Result<Vec<(Type, Source)>, Diagnostic> {
    let names = || body.inputs.iter().map(|&var| &*body[var].name);
    let signature = || format!("the signature is `{}`", program.show_signature(body));
    let mut given: FxHashMap<&str, Option<Source>> = names().map(|name| (name, None)).collect();
    for argument in arguments {
        let malformed = || Diagnostic::new(format!("expected `NAME=VALUE`, found `{argument}`")).help(signature());
        let (name, text) = argument.split_once('=').map(|(name, text)| (name.trim(), text)).ok_or_else(malformed)?;
        let unknown =
            || Diagnostic::new(format!("there is no input `{name}`")).help(signature()).suggesting(name, names());
        let slot = given.get_mut(name).ok_or_else(unknown)?;
        let source = match text.strip_prefix('@') {
            Some(path) => Source::read(Path::new(path))?,
            None => Source::new(&format!("<value of {name}>"), text),
        };
        if slot.replace(source).is_some() {
            return Err(Diagnostic::new(format!("the input `{name}` is given twice")));
        }
    }
    let mut written = Vec::new();
    for variable in body.inputs.iter().map(|&var| &body[var]) {
        let (name, ty) = (&variable.name, variable.ty);
        let missing = || {
            let help = format!("add `{name}=VALUE`, with a value of type {}", program.quote_type(ty));
            Diagnostic::new(format!("the input `{name}` has no value")).help(help)
        };
        let default = || default.map(|text| Source::new(name, text));
        written.push((ty, given.remove(&**name).flatten().or_else(default).ok_or_else(missing)?));
    }
    Ok(written)
}

/// Takes `t=ANGLE` out of the arguments for each angle parameter. An input may have the same name, and comes second.
pub fn take_angles(params: &Parameters, arguments: &mut Vec<String>) -> Result<Vec<(Name, Number)>, Diagnostic> {
    let take = |parameter: &crate::language::core::NumberParameter| {
        let (name, word) = (&parameter.name, parameter.sort.word());
        let text =
            |argument: &String| argument.split_once('=').filter(|it| it.0.trim() == &**name).map(|it| it.1.to_owned());
        let (at, text) =
            arguments.iter().map(text).enumerate().find_map(|(at, text)| Some((at, text?))).ok_or_else(|| {
                Diagnostic::new(format!("the {word} `{name}` has no value")).help(format!("add `{name}=NUMBER`"))
            })?;
        arguments.remove(at);
        let number = Some(parse_number(&Source::new(&format!("<value of {name}>"), &text))?);
        let number = number.filter(|number| parameter.sort.admits(number));
        Ok((name.clone(), number.ok_or_else(|| Diagnostic::new(format!("`{text}` is no {word}")))?))
    };
    params.numbers.iter().map(take).collect()
}
