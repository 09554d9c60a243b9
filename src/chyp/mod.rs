//! A second front end: the files of [Chyp](https://github.com/akissinger/chyp).
//!
//! A type of wire is an atom, a `gen` is an op, and a `rule` is an axiom. A `rewrite` or a `theorem` is a goal whose
//! steps are hints.

mod loader;
mod parser;
mod scope;
mod steps;
mod terms;
mod wires;
mod write;

use std::path::{Path, PathBuf};

use loader::Loader;

use crate::lang::Program;
use crate::source::{Diagnostic, Source};

/// Whether a file is in Chyp's format, by its name.
pub fn is_chyp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("chyp"))
}

/// Checks a Chyp file, reads its imports, and fills in its holes.
pub fn load(source: &Source, path: &Path) -> Result<Program, Diagnostic> {
    let mut loader = Loader::new();
    loader.file(source, path)?;
    Ok(loader.into_program())
}

/// The file and its imports, as far as they can be read.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut loader = Loader::new();
    let _ = Source::read(path).and_then(|source| loader.file(&source, path));
    loader.imports().chain([path.to_owned()]).collect()
}
