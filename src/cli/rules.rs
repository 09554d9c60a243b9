//! `aff rules`

use super::{Outcome, Status, print};
use crate::lang::Role;
use crate::prover::{Laws, loaded_laws};
use crate::source::{Diagnostic, RULES};
use crate::syntax::ast::{Item, Spanned};
use crate::syntax::{Parser, Symbols};

/// Its equations are axioms of a file that imports it, and no laws of the engine.
const QUANTUM: &str = "quantum.aff";

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff rules\n  aff rules unroll\n  aff prove loops.aff --without unroll")]
pub(super) struct Arguments {
    /// Show only this law
    name: Option<String>,
}

/// An `axiom` of a file in `rules/`.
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
        if let Item::Claim { name, role: Role::Axiom, .. } = kind {
            // Only comments and space lie between two items. The first line there belongs to the item before.
            let between: Vec<&str> = text[after..span.start as usize].lines().skip(1).collect();
            let comments = between.iter().copied().rev().take_while(is_comment).count();
            let lines = between[between.len() - comments..].iter().copied().chain(text[span.range()].lines());
            laws.push(Law { name: &text[name.span.range()], lines: lines.collect() });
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
    let mut sections = Vec::new();
    for &(file, text) in RULES {
        let (heading, mut laws) = outline(text);
        laws.retain(|law| only.is_none_or(|name| name == law.name));
        let mut lines = vec![format!("== rules/{file}")];
        lines.extend(heading.into_iter().map(String::from));
        for Law { name, lines: text } in &laws {
            let standing = match Laws::named(name) {
                _ if file == QUANTUM => "loaded by `import quantum`",
                Some(law) if loaded_laws().contains(law) => "loaded",
                _ => "not loaded: the engine has no step that applies it",
            };
            lines.push(format!("\n{name}: {standing}"));
            lines.extend(text.iter().map(|line| format!("  {line}")));
        }
        sections.extend((!laws.is_empty()).then(|| lines.join("\n")));
    }
    print(sections.join("\n\n"))?;
    Ok(Status::Success)
}
