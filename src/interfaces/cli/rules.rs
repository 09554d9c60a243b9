//! `aff rules`

use super::{Failure, Outcome, Status, print};
use crate::language::source::{Diagnostic, RULES, is_library};
use crate::readers::syntax::ast::{Item, Spanned};
use crate::readers::syntax::{Parser, Symbols};
use crate::search::prover::{Library, Loading};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff rules\n  aff rules unroll\n  aff prove loops.aff --without unroll")]
pub(super) struct Arguments {
    /// Show only this law
    name: Option<String>,
}

/// A claim of a file in `rules/`.
struct Law {
    name: &'static str,
    /// The comments just above it, and then its own lines.
    lines: Vec<&'static str>,
}

/// The comment at the top of a file, and its laws.
fn outline(text: &'static str) -> (Vec<&'static str>, Vec<Law>) {
    let is_comment = |line: &&str| line.trim_start().starts_with("//");
    let items = Parser::new(text, &mut Symbols::default()).spanned_items().unwrap_or_default();
    let mut laws = Vec::new();
    let mut after = 0;
    for Spanned { kind, span } in items {
        if let Item::Claim(claim) = kind {
            // Only comments and space lie between two items. The first line there belongs to the item before.
            let between: Vec<&str> = text[after..span.start as usize].lines().skip(1).collect();
            let comments = between.iter().copied().rev().take_while(is_comment).count();
            let lines = between[between.len() - comments..].iter().copied().chain(text[span.range()].lines());
            laws.push(Law { name: &text[claim.name.span.range()], lines: lines.collect() });
        }
        after = span.end as usize;
    }
    (text.lines().take_while(is_comment).collect(), laws)
}

/// The name of every law.
pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    RULES.iter().flat_map(|file| outline(file.1).1).map(|law| law.name)
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let only = arguments.name.as_deref();
    if let Some(name) = only.filter(|&name| !names().any(|law| law == name)) {
        return Err(Diagnostic::new(format!("there is no law `{name}`")).suggesting(name, names()).into());
    }
    let library = Library::built_in();
    library.faults.iter().for_each(|fault| _ = Failure::from(fault.clone()).report());
    let mut sections = Vec::new();
    for &(file, text) in RULES {
        let (heading, mut laws) = outline(text);
        laws.retain(|law| only.is_none_or(|name| name == law.name));
        let mut lines = vec![format!("== rules/{file}")];
        lines.extend(heading.into_iter().map(String::from));
        for Law { name, lines: text } in &laws {
            let loading = library.loadings.iter().find(|law| (&*law.0, &*law.1) == (file, name)).map(|law| law.2);
            let standing = match loading {
                _ if is_library(file) => "loaded by `import quantum`",
                Some(Loading::Compiled) => "loaded",
                Some(Loading::Absorbed) => "loaded: simplifying makes its sides the same",
                Some(Loading::Derived) => "loaded: it is proved, and saturation rewrites with it",
                Some(Loading::Iteration) => "loaded: saturation applies it to loops, and proves it where it does",
                Some(Loading::Conditional) => {
                    "loaded: it is used where its premises can be proved, and proved where it is"
                }
                Some(Loading::Refuted) => "not loaded: it is false",
                Some(Loading::Unproved) => "not loaded: no proof of it was found",
                None => "not loaded: its file has an error",
            };
            lines.push(format!("\n{name}: {standing}"));
            lines.extend(text.iter().map(|line| format!("  {line}")));
        }
        sections.extend((!laws.is_empty()).then(|| lines.join("\n")));
    }
    print(sections.join("\n\n"))?;
    Ok(Status::Success)
}
