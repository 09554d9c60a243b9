//! Random programs and independent checks, for the property tests.

mod algebras;
mod differential;
mod evaluate;
mod fuzz;
mod generate;
mod judgement;
mod parameters;
mod patterns;
mod recursive;
mod rewrite;
mod scoping;
mod semantics;
mod shape;
mod theorems;

pub use evaluate::{Ending, World};
pub use generate::{Features, Generator};
pub use judgement::{has_type, is_well_formed};
pub use rewrite::Relation;

use crate::lang::{Body, Program, Sides};
use crate::source::{Diagnostic, Source};

/// The program of a text that must be well-typed.
pub fn program(text: &str) -> Program {
    crate::typing::load_text("test.aff", text).unwrap_or_else(|error| panic!("{}\n{text}", error.render(false)))
}

/// The program of a file.
pub fn load(path: &std::path::Path) -> Result<Program, Diagnostic> {
    crate::typing::load_source(&Source::read(path)?, path)
}

/// The sides of the last goal, which are programs.
pub fn sides(program: &Program) -> &[Body; 2] {
    match &program.claims.last().expect("a goal").sides {
        Sides::Programs(sides) => sides,
        Sides::Morphisms(_) => panic!("the sides are morphisms"),
    }
}

/// The seeds of a property test: `quick` of them, or `AFF_CASES`, from `AFF_SEED` on.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let first = setting("AFF_SEED").unwrap_or(0);
    first..first + setting("AFF_CASES").unwrap_or(quick)
}
