//! What is at a place: its type, the live variables, the diagram, and where it is defined.

use std::hash::BuildHasher;
use std::sync::Arc;

use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind, Position, Uri};

use super::places::{Document, range, uri_of};
use crate::language::core::{Callee, Program, Sides, Target};
use crate::language::source::lines;
use crate::readers::syntax::ast::Space;
use crate::readers::typing::{AtCursor, Declared, Local, at_cursor};
use crate::text::shortened;
use crate::views::draw::{self, Engine, Format, Options};

/// The most live variables that are listed.
const LISTED: usize = 24;

/// The pictures that hovers have linked to. The folder goes when the server ends.
#[derive(Default)]
pub struct Pictures(Option<tempfile::TempDir>);

impl Pictures {
    /// Editors cache a picture by its name, so that is made from its contents.
    fn keep(&mut self, svg: &[u8]) -> Option<Uri> {
        if self.0.is_none() {
            self.0 = tempfile::Builder::new().prefix("aff-").tempdir().ok();
        }
        let path = self.0.as_ref()?.path().join(format!("{:016x}.svg", rustc_hash::FxBuildHasher.hash_one(svg)));
        std::fs::write(&path, svg).ok().and_then(|()| uri_of(&path))
    }
}

fn look(document: &Document, position: Position) -> Option<AtCursor> {
    let is_aff = !crate::readers::chyp::is_chyp(&document.path)
        && !crate::readers::qasm::is_qasm(&document.source, &document.path);
    is_aff.then(|| at_cursor(&document.source, &document.path, document.offset(position)))
}

pub fn definition(document: &Document, position: Position) -> Option<Location> {
    let AtCursor { variable, item, .. } = look(document, position)?;
    match variable {
        Some(local) => document.location(&document.source, local.bound),
        None => item.and_then(|item| document.location(&item.source, item.span)),
    }
}

pub fn hover(document: &Document, position: Position, pictures: &mut Pictures) -> Option<Hover> {
    let AtCursor { word, variable, item, within, live, program } = look(document, position)?;
    let (program, item) = (program.map(Arc::new), item.filter(|_| variable.is_none()));
    let typed = |local: &Local| format!("{}: {}", local.name, local.ty.trim_matches('`'));
    let heading = variable.as_ref().map(typed).or_else(|| Some(heading(program.as_deref(), item.as_ref()?)));
    let mut parts = Vec::from_iter(heading.map(|heading| format!("```aff\n{}\n```", shortened(&heading, 600))));
    parts.extend(live.map(|live| {
        let mut names = Vec::from_iter(live.iter().take(LISTED).map(|local| format!("`{}`", typed(local))));
        names.extend((live.len() > LISTED).then(|| format!("and {} more", live.len() - LISTED)));
        format!("Live before this statement: {}", if names.is_empty() { "nothing".into() } else { names.join(", ") })
    }));
    // An op is only a box, so the item around it shows more.
    let picture = program.as_ref().and_then(|program| {
        let named = [item, within].into_iter().flatten().filter_map(|item| Some((target(program, &item)?, item.name)));
        let (target, name) = named.min_by_key(|named| matches!(named.0, Target::Callee(Callee::Op(_))))?;
        let svg = draw::render(program, target, &Options::default(), Engine::Aff, Format::Svg).ok()?;
        Some(format!("![The diagram of {name}]({})", pictures.keep(&svg)?.as_str()))
    });
    parts.extend(picture);
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") });
    (!parts.is_empty()).then(|| Hover { contents, range: word.map(|span| range(&document.source, span)) })
}

fn target(program: &Program, item: &Declared) -> Option<Target> {
    match item.space {
        Space::Callee => program.callee(&item.name).map(Target::Callee),
        Space::Claim => program.claim(&item.name).map(Target::Claim),
        Space::Type | Space::Theory => None,
    }
}

/// An item with its type. For a type or a constructor, and in a file with an error, that is its line as written.
fn heading(program: Option<&Program>, item: &Declared) -> String {
    let Some((program, target)) = program.and_then(|program| Some((program, target(program, item)?))) else {
        return lines(item.source.text()).nth(item.source.line(item.span) - 1).unwrap_or_default().1.trim().into();
    };
    let arrow = |source, target| format!(" : {} -> {}", program.source_type(source), program.source_type(target));
    let (word, ty) = match target {
        Target::Callee(Callee::Op(op)) => {
            (format!("{}op", program[op].qualifier.prefix()), arrow(program[op].source, program[op].target))
        }
        Target::Callee(Callee::Proc(proc)) => match program[proc].term() {
            Some(term) => ("def".into(), arrow(term.source, term.target)),
            None => ("proc".into(), program.show_signature(&program[proc].body)),
        },
        Target::Claim(claim) => {
            let ty = match &program[claim].sides {
                Sides::Programs(bodies) => format!(" {}", program.show_signature(&bodies[0])),
                Sides::Morphisms(terms) => arrow(terms[0].source, terms[0].target),
            };
            (program[claim].role.word().into(), ty)
        }
    };
    format!("{word} {}{}{ty}", item.name, program.show_parameters(program.parameters(target)))
}
