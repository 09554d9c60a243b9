//! The `FILE` that most commands take.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::lang::Program;
use crate::source::{Diagnostic, Source};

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
    crate::front::load(&Source::read(path)?, path)
}

/// The same, with a procedure for each of these names that has arguments, such as `map[succ]`.
pub fn load_for(path: &Path, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Program, Diagnostic> {
    let mut program = load(path)?;
    names.into_iter().try_for_each(|name| crate::typing::pose_applied(&mut program, name.as_ref()))?;
    Ok(program)
}
