//! Random programs and independent checks, for the property tests.

mod algebras;
mod differential;
mod evaluate;
mod fuzz;
mod generate;
mod graphviz;
mod judgement;
mod loops;
mod order;
mod parameters;
mod patterns;
mod presheaf;
mod recursive;
mod rewrite;
mod scoping;
mod semantics;
mod shape;
mod strict;
mod theorems;

use std::process::Command;

pub use evaluate::{Ending, World};
pub use generate::{Features, Generator};
pub use judgement::{has_type, is_well_formed};
pub use rewrite::Relation;

use crate::language::core::{Body, Program, Sides};
use crate::language::source::{Diagnostic, Source};

/// The program of a text that must be well-typed.
pub fn program(text: &str) -> Program {
    crate::readers::typing::load_text("test.aff", text)
        .unwrap_or_else(|error| panic!("{}\n{text}", error.render(false)))
}

/// The program of a file.
pub fn load(path: &std::path::Path) -> Result<Program, Diagnostic> {
    crate::readers::typing::load_source(&Source::read(path)?, path)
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

/// Whether a program is installed. A test that needs it is skipped otherwise, unless `required` is set.
pub fn installed(name: &str, required: &str) -> bool {
    let succeeds =
        |program: &str, argument| Command::new(program).arg(argument).output().is_ok_and(|ran| ran.status.success());
    let found = match name {
        "dot" => succeeds("dot", "-V"),
        _ => succeeds("pdflatex", "-version") && succeeds("kpsewhich", "tikz.sty"),
    };
    assert!(found || std::env::var_os(required).is_none(), "{required} is set, but `{name}` is not installed");
    if !found {
        // Written directly, since the test harness hides `eprintln!`.
        let _ = std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: no `{name}`\n").as_bytes());
    }
    found
}
