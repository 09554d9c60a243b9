//! `aff rules`

use super::{Outcome, Status, print};
use crate::prover::Laws;
use crate::source::{Diagnostic, RULES};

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
    let heading: Vec<_> = text.lines().take_while(|line| line.starts_with("//")).collect();
    let (mut laws, mut comments, mut inside) = (Vec::<Law>::new(), Vec::new(), false);
    for line in text.lines().skip(heading.len()) {
        if let Some(rest) = line.strip_prefix("axiom ") {
            comments.push(line);
            let name = rest.split([' ', ':', '(']).next().unwrap_or_default();
            laws.push(Law { name, lines: std::mem::take(&mut comments) });
            inside = true;
        } else if line.starts_with("//") {
            comments.push(line);
        } else if let Some(law) = laws.last_mut().filter(|_| inside && line.starts_with([' ', '=', '}'])) {
            law.lines.push(line);
        } else {
            (comments, inside) = (Vec::new(), false);
        }
    }
    (heading, laws)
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
                Some(law) if Laws::loaded().contains(law) => "loaded",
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
