//! What the names of a program mean, in a form that can be compared with another program's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::imports::gather;
use super::names::Scope;
use super::placed::Placed;
use super::types::predefined;
use crate::language::core::{Name, Primitive};
use crate::language::source::{Checked, FileId, Source, Span, identity};
use crate::readers::syntax::ast::{Ident, Item, Space};
use crate::readers::syntax::{Parser, Symbols, Token};

/// A declaration, by its file and its name there. It is the same in every program that reads the file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: PathBuf,
    pub space: Space,
    pub name: Name,
}

/// What a program makes of a declaration.
struct Meaning {
    /// What the root file calls it.
    name: Name,
    is_constructor: bool,
    tokens: Vec<Name>,
    /// For each name in its text, and each of [`SPACES`], the item that the name could mean.
    uses: BTreeMap<Name, [Option<Origin>; 3]>,
}

const SPACES: [Space; 3] = [Space::Type, Space::Callee, Space::Claim];

/// The declarations of a program, in file order.
pub struct Meanings(IndexMap<Origin, Meaning>);

impl Meanings {
    /// Reads several texts as one file, as [`super::load_together`] does. A text's name says which file it belongs to.
    pub fn of<'a>(parts: impl IntoIterator<Item = (&'a Source, &'a Path)>) -> Checked<Meanings> {
        let gathered = gather(parts)?;
        let symbols = &gathered.symbols;
        let root = Scope { symbols, file: Some((&gathered.names, FileId::ROOT)) };
        let (mut origins, mut declared) = (FxHashMap::default(), Vec::new());
        for of_text in gathered.items.chunk_by(|a, b| std::ptr::eq(a.source.text(), b.source.text())) {
            let source = &of_text[0].source;
            let (path, spans) = (identity(Path::new(source.name())), item_spans(source));
            for Placed { item, file, .. } in of_text {
                for (space, name) in item.names() {
                    let scope = root.of_file(*file);
                    // Each copy of a file has declarations of its own.
                    let is_copied = gathered.names.root_of(*file) != FileId::ROOT;
                    let own = if is_copied { scope.declared(space, name) } else { name.symbol };
                    let origin = Origin { file: path.clone(), space, name: symbols[own].clone() };
                    origins.insert((space, scope.declared(space, name)), origin.clone());
                    let text = spans.get(spans.partition_point(|span| span.end <= name.span.start));
                    let text = text.map_or("", |span| &source.text()[span.range()]);
                    let is_constructor = space == Space::Callee && matches!(item, Item::Data(_));
                    declared.push((origin, scope.spell(space, name), is_constructor, scope, text));
                }
            }
        }
        let meaning = |(origin, name, is_constructor, scope, text): (Origin, Name, bool, Scope, &str)| {
            let (tokens, mentioned) = words(text);
            let meant = |word: &Name, space: Space| {
                let ident = Ident { symbol: symbols.find(word)?, span: Span::default() };
                // A name that is ambiguous is not used in this space, or the program would not type-check.
                let item = scope.item(space, ident, is_built_in(space, word)).ok()??;
                origins.get(&(space, item)).cloned()
            };
            let uses = mentioned.iter().map(|word| (word.clone(), SPACES.map(|space| meant(word, space)))).collect();
            (origin, Meaning { name, is_constructor, tokens, uses })
        };
        Ok(Meanings(declared.into_iter().map(meaning).collect()))
    }

    /// A name that means something else in `other`, where the declarations that are `wanted` should all be the same.
    /// It errs on the side of finding one: a variable is taken for the item of its name.
    pub fn changed_in(&self, other: &Meanings, wanted: impl Fn(&Origin) -> bool) -> Option<&Name> {
        self.0.iter().filter(|(origin, _)| wanted(origin)).find_map(|(origin, ours)| {
            let theirs = other.0.get(origin).filter(|theirs| theirs.name == ours.name && theirs.tokens == ours.tokens);
            let Some(theirs) = theirs else { return Some(&ours.name) };
            let differs = |word: &Name, space: Space, meant: [&Option<Origin>; 2]| match meant {
                [Some(ours), Some(theirs)] => ours != theirs,
                // Where it means no item it is local or built in. Only a constructor displaces a local name.
                [Some(item), None] => is_built_in(space, word) || self.0[item].is_constructor,
                [None, Some(item)] => is_built_in(space, word) || other.0[item].is_constructor,
                [None, None] => false,
            };
            let changed = ours.uses.iter().zip(theirs.uses.values()).find(|((word, ours), theirs)| {
                (0..SPACES.len()).any(|at| differs(word, SPACES[at], [&ours[at], &theirs[at]]))
            });
            changed.map(|((word, _), _)| word)
        })
    }
}

fn is_built_in(space: Space, name: &str) -> bool {
    match space {
        Space::Type => predefined().iter().any(|alias| *alias.name == *name),
        Space::Callee => Primitive::named(name).is_some(),
        Space::Claim | Space::Theory => false,
    }
}

/// An OpenQASM file has none, and uses no name of another file.
fn item_spans(source: &Source) -> Vec<Span> {
    let mut symbols = Symbols::default();
    let items = Parser::new(source.text(), &mut symbols).skimming().spanned_items().unwrap_or_default();
    items.iter().map(|item| item.span).collect()
}

/// The tokens of a text, and the names among them. `a.b` may be a qualified name or follow a binder, so it counts as both.
fn words(text: &str) -> (Vec<Name>, Vec<Name>) {
    let (mut symbols, mut tokens, mut names) = (Symbols::default(), Vec::new(), Vec::new());
    let mut parser = Parser::new(text, &mut symbols);
    while parser.peek() != Token::End {
        let is_name = parser.peek() == Token::Name;
        let span = if is_name && let Ok(name) = parser.reference() { name.span } else { parser.advance() };
        let token = &text[span.range()];
        tokens.push(token.into());
        if is_name {
            names.extend(token.split('.').chain([token]).map(Name::from));
        }
    }
    names.sort();
    names.dedup();
    (tokens, names)
}
