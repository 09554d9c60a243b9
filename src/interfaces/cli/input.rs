//! The `FILE` that most commands take.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::language::core::Program;
use crate::language::source::{Diagnostic, Source};

thread_local! {
    /// The REPL's workspace, which stands in for a file while the REPL runs a command.
    static HELD: RefCell<Option<(PathBuf, Arc<Program>)>> = const { RefCell::new(None) };
}

/// Runs `work` with [`load`] giving `program` for `path`, as an editor gives a buffer that has not been saved.
pub(super) fn holding<R>(path: &Path, program: Arc<Program>, work: impl FnOnce() -> R) -> R {
    HELD.set(Some((path.to_owned(), program)));
    let result = work();
    HELD.set(None);
    result
}

/// The program that stands in for `path`, if one does.
pub(super) fn held(path: &Path) -> Option<Arc<Program>> {
    HELD.with_borrow(|held| held.as_ref().filter(|held| held.0 == path).map(|held| held.1.clone()))
}

/// Reads and checks `FILE`.
pub fn load(path: &Path) -> Result<Program, Diagnostic> {
    if let Some(program) = held(path) {
        return Ok(Program::clone(&program));
    }
    crate::interfaces::front::load(&Source::read(path)?, path)
}

/// The same, with a procedure for each of these names that has arguments, such as `map[succ]`.
pub fn load_for(path: &Path, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Program, Diagnostic> {
    let mut program = load(path)?;
    names.into_iter().try_for_each(|name| crate::readers::typing::pose_applied(&mut program, name.as_ref()))?;
    Ok(program)
}

/// `NAME`, which an OpenQASM file does not need.
pub fn subject(program: &Program, name: Option<&str>) -> Result<String, Diagnostic> {
    let only = program.procs.first().filter(|_| program.is_qasm).map(|proc| &*proc.name);
    name.or(only).map(String::from).ok_or_else(|| {
        Diagnostic::new("a NAME is needed")
            .help("name a procedure, op, goal or axiom; only an OpenQASM file needs none")
    })
}

/// Takes `NAME` from the front of the words that follow `FILE`, and leaves the inputs.
pub fn take_subject(program: &mut Program, words: &mut Vec<String>) -> Result<String, Diagnostic> {
    let is_named = words.first().is_some_and(|first| !program.is_qasm || !first.contains('='));
    let name = subject(program, is_named.then(|| words.remove(0)).as_deref())?;
    crate::readers::typing::pose_applied(program, &name).map(|()| name)
}
