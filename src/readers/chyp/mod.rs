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
use parser::{Parser, Statement, goal_name};
use steps::FillHole;

use crate::language::core::{Name, Program};
use crate::language::source::{Diagnostic, Source, Span};

/// Whether a file is in Chyp's format, by its name.
pub fn is_chyp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("chyp"))
}

/// Checks a Chyp file, reads its imports, and fills in its holes.
pub fn load(source: &Source, path: &Path, fill: FillHole) -> Result<Program, Diagnostic> {
    let mut loader = Loader::new(fill);
    loader.file(source, path)?;
    Ok(loader.into_program())
}

/// The file and its imports, as far as they can be read.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut loader = Loader::new(|_, from, _, _| Ok(from.clone()));
    let _ = Source::read(path).and_then(|source| loader.file(&source, path));
    loader.imports().chain([path.to_owned()]).collect()
}

/// The goals that a text states, each with the place of its name, as far as the text parses.
pub fn goals(source: &Source) -> Vec<(Name, Span)> {
    let mut parser = Parser::new(source.text());
    let goal = |statement| match statement {
        Statement::Rewrite { name, converse, steps, .. } if !steps.is_empty() => {
            Some((goal_name(name, converse).into(), name.span))
        }
        Statement::Theorem { name, .. } => Some((name.text.into(), name.span)),
        _ => None,
    };
    std::iter::from_fn(|| parser.statement().ok().flatten()).filter_map(goal).collect()
}
