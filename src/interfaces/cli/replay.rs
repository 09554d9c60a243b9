//! The commands that replay a counterexample.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::task::Task;
use super::{Failure, make_folder, write_source};
use crate::language::core::{Callee, ClaimId, Program, Sides, Term, split_unquoted};
use crate::language::source::was_read;
use crate::readers::typing::PAIR_SEPARATOR;
use crate::search::refuter::Counterexample;
use crate::semantics::model::Ports;
use crate::semantics::model::quantum::STATES;

/// A longer command is no help on a screen.
const LONGEST_REPLAY: usize = 400;

/// The commands that run the sides on the counterexample. Its model is saved in `models`, if that is given.
/// Unless the `whole` is wanted, a command that is too long is left out.
pub(super) fn commands(
    task: &Task,
    goal: ClaimId,
    counterexample: &Counterexample,
    models: Option<&Path>,
    whole: bool,
) -> Result<Vec<String>, Failure> {
    if !counterexample.replays() {
        let why = "none, since a model file holds no definitions";
        return Ok(Vec::from_iter((!whole).then(|| why.into())));
    }
    let name = &task.program[goal].name;
    let model = match models {
        _ if !counterexample.needs_model() => String::new(),
        None => " --model MODEL  # `--save-models DIR` writes MODEL".into(),
        Some(folder) => {
            let path = save_model(folder, task.path, name, &counterexample.model_file().unwrap_or_default())?;
            format!(" --model {}", shell_word(&path.display().to_string()))
        }
    };
    let command = |(at, mut arguments): (usize, Vec<String>)| {
        let path = task.partner.filter(|_| at == 1).unwrap_or(task.path);
        if task.partner.is_some() {
            // Such a file needs no name, and its qubits start at 0 unless they are given.
            arguments.retain(|word| word.split_once('=').is_some_and(|input| input.1 != STATES[0]));
        }
        if super::input::held(task.path).is_some() {
            let words: Vec<_> = arguments.iter().map(|word| crate::interfaces::repl::quoted(word)).collect();
            return format!("run {}{model}", words.join(" "));
        }
        let words = [path.display().to_string()].into_iter().chain(arguments).map(|word| shell_word(&word));
        let line = words.collect::<Vec<_>>().join(" ");
        let shown = whole || models.is_some() || line.len() <= LONGEST_REPLAY;
        if shown { format!("aff run {line}{model}") } else { "too long to show; `--json` gives it".into() }
    };
    Ok(runs(&task.program, goal, counterexample).into_iter().enumerate().map(command).collect())
}

/// Writes `FILE.GOAL.model`. Its first line says whose it is, and it replaces only an earlier model of the same goal of
/// the same file. If the name is another's, it takes the first free one of `FILE.GOAL.2.model` and so on.
fn save_model(folder: &Path, file: &Path, goal: &str, model: &str) -> Result<PathBuf, Failure> {
    static CHOOSING: Mutex<()> = Mutex::new(());
    let stem = file.file_stem().filter(|stem| *stem != "-").unwrap_or("stdin".as_ref());
    let name =
        format!("{}.{}", stem.display(), goal.replace(PAIR_SEPARATOR, ".").replace(std::path::is_separator, "_"));
    let heading = format!("// Refutes {goal:?} in {file:?}\n");
    let is_free = |path: &Path| {
        !path.exists() || (!was_read(path) && std::fs::read(path).is_ok_and(|old| old.starts_with(heading.as_bytes())))
    };
    make_folder(folder)?;
    let _choosing = CHOOSING.lock();
    let (mut path, mut number) = (folder.join(format!("{name}.model")), 1);
    while !is_free(&path) {
        number += 1;
        path = folder.join(format!("{name}.{number}.model"));
    }
    write_source(&path, format!("{heading}{model}").as_bytes())?;
    Ok(path)
}

/// The arguments that follow `aff run FILE`: one list for a goal, or one for each of two procedures that were compared.
fn runs(program: &Program, goal: ClaimId, counterexample: &Counterexample) -> Vec<Vec<String>> {
    let run = |target: String, ports: Ports| {
        let inputs = counterexample.assignment_to(&ports.inputs).into_iter();
        [target].into_iter().chain(inputs.map(|(name, value)| format!("{name}={value}"))).collect()
    };
    let claim = &program[goal];
    if program.is_qasm && !claim.params.is_empty() {
        return Vec::from_iter(
            program.procs.iter().take(2).map(|proc| run(proc.name.to_string(), Ports::of_body(&proc.body))),
        );
    }
    // A model names the parameters of only one procedure of a pair.
    let is_pair = split_unquoted(&claim.name, PAIR_SEPARATOR).is_some();
    let (Sides::Programs(sides), true) = (&claim.sides, is_pair && claim.params.is_empty()) else {
        // A bare name could be taken for an option, or for an op or a procedure.
        let is_plain = !is_pair && !claim.name.starts_with('-') && program.callee(&claim.name).is_none();
        let target = if is_plain { claim.name.to_string() } else { format!("--goal={}", claim.name) };
        return vec![run(target, Ports::of_claim(claim))];
    };
    let call = |term: &Term| {
        let Term::Call { callee, types, .. } = term else { return None };
        let ports = match *callee {
            Callee::Op(op) => Ports::of_morphism(program[op].source, program[op].target),
            Callee::Proc(proc) => {
                let pairs: Vec<_> = program[proc].params.at(types);
                let mut ports = Ports::of_body(&program[proc].body);
                ports.substitute(&pairs);
                ports
            }
        };
        Some(run(program.callee_name(*callee).to_string(), ports))
    };
    sides.iter().flat_map(|side| &side.terms).filter_map(call).collect()
}

/// A word that a POSIX shell leaves as it is.
fn shell_word(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "_-./=,:+@".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
