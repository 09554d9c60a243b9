//! The commands that replay a counterexample.

use std::path::Path;

use super::deciding::Task;
use super::{Failure, make_folder, write_file};
use crate::lang::ClaimId;
use crate::refuter::Counterexample;
use crate::typing::PAIR_SEPARATOR;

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
    let name = &task.program[goal].name;
    let model = match models {
        _ if !counterexample.needs_model() => String::new(),
        None => " --model MODEL  # `--save-models DIR` writes MODEL".into(),
        Some(folder) => {
            let stem = task.path.file_stem().filter(|stem| *stem != "-").unwrap_or("stdin".as_ref());
            let path = folder.join(format!("{}.{}.model", stem.display(), name.replace(PAIR_SEPARATOR, ".")));
            make_folder(folder)?;
            write_file(&path, counterexample.model_file().unwrap_or_default().as_bytes())?;
            format!(" --model {}", shell_word(&path.display().to_string()))
        }
    };
    let arguments = counterexample.arguments();
    let runs = super::equal::runs(&task.program, &arguments).unwrap_or_else(|| vec![arguments]);
    let command = |arguments: Vec<String>| {
        if super::input::held(task.path).is_some() {
            let words: Vec<_> = arguments.iter().map(|word| crate::repl::quoted(word)).collect();
            return format!("run {}{model}", words.join(" "));
        }
        let words = [task.path.display().to_string()].into_iter().chain(arguments).map(|word| shell_word(&word));
        let line = words.collect::<Vec<_>>().join(" ");
        let shown = whole || models.is_some() || line.len() <= LONGEST_REPLAY;
        if shown { format!("aff run {line}{model}") } else { "too long to show; `--json` gives it".into() }
    };
    Ok(runs.into_iter().map(command).collect())
}

/// A word that a POSIX shell leaves as it is.
fn shell_word(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "_-./=,:+@".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
