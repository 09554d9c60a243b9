//! What is at one place of a file, for an editor. It is noted while the file is checked, so it outlasts a later error.

use std::cell::RefCell;
use std::path::Path;

use super::imports::{Gathered, Placed, gather};
use super::names::Scope;
use crate::lang::{Name, Program};
use crate::source::{FileId, Source, Span};
use crate::syntax::ast::{Ident, Item, Space};
use crate::syntax::{Parser, Symbols, Token};

/// The live variables are noted only at statements that begin within so many bytes before the place.
const NEAR: u32 = 4_000;

/// A variable, with its type in backquotes.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: String,
    pub bound: Span,
}

/// An item, by its name in the program.
#[derive(Clone, Debug)]
pub struct Declared {
    pub space: Space,
    pub name: Name,
    pub source: Source,
    pub span: Span,
}

#[derive(Default)]
pub struct Sight {
    /// The name under the place.
    pub word: Option<Span>,
    pub variable: Option<Local>,
    pub item: Option<Declared>,
    /// The procedure, goal or axiom that the place is in.
    pub within: Option<Declared>,
    /// Before the statement there, if it is in statements.
    pub live: Option<Vec<Local>>,
    /// None if the file has an error.
    pub program: Option<Program>,
}

/// Where the checker of statements leaves its notes.
pub(super) struct Probe {
    offset: u32,
    sight: RefCell<Sight>,
}

impl Probe {
    /// A variable is bound or used at `span`.
    pub fn variable(&self, span: Span, local: impl FnOnce() -> Option<Local>) {
        if self.sight.borrow().word == Some(span) {
            self.sight.borrow_mut().variable = local();
        }
    }

    /// A statement begins at `span`.
    pub fn statement(&self, span: Span, live: impl FnOnce() -> Vec<Local>) {
        if self.offset.checked_sub(span.start).is_some_and(|distance| distance < NEAR) {
            self.sight.borrow_mut().live = Some(live());
        }
    }

    /// Whether a body that ends here can hold the place.
    pub fn is_before(&self, end: Span) -> bool {
        self.offset < end.end
    }
}

/// Checks the text of the file at `path`, and tells what is at this byte of it.
pub fn sight(source: &Source, path: &Path, offset: usize) -> Sight {
    let Ok(gathered) = gather([(source, path)]) else { return Sight::default() };
    let word = word_at(source.text(), offset);
    let item = word.and_then(|(span, is_called)| item_named(&gathered, source.text(), span, is_called));
    let within = outline(source).into_iter().find(|item| item.1.range().contains(&offset)).map(|item| item.0);
    let sight = Sight { word: word.map(|word| word.0), item, within, ..Sight::default() };
    let probe = Probe { offset: offset as u32, sight: sight.into() };
    let program = super::items::check_probing(gathered, Some(&probe)).ok();
    Sight { program, ..probe.sight.into_inner() }
}

/// The procedures, goals and axioms of a text, each with the whole of its own text. There are none if it does not parse.
pub fn outline(source: &Source) -> Vec<(Declared, Span)> {
    let mut symbols = Symbols::default();
    let items = Parser::new(source.text(), &mut symbols).skimming().spanned_items().unwrap_or_default();
    let items = items.iter().filter(|item| matches!(item.kind, Item::Proc(_) | Item::Claim { .. }));
    let declared = |(space, name): (Space, Ident)| Declared {
        space,
        name: symbols[name.symbol].clone(),
        source: source.clone(),
        span: name.span,
    };
    items.filter_map(|item| Some((declared(item.kind.names().next()?), item.span))).collect()
}

/// The name that touches a byte, with its qualifier, and whether arguments follow it.
fn word_at(text: &str, offset: usize) -> Option<(Span, bool)> {
    let mut symbols = Symbols::default();
    let start = text.get(..offset)?.rfind('\n').map_or(0, |at| at + 1);
    let mut parser = Parser::at(text, start, &mut symbols);
    while parser.peek() != Token::End && parser.span().start as usize <= offset {
        match parser.reference() {
            Ok(name) if offset <= name.span.end as usize => {
                return Some((name.span, matches!(parser.peek(), Token::OpenParen | Token::Less | Token::OpenBracket)));
            }
            Ok(_) => {}
            Err(_) => _ = parser.advance(),
        }
    }
    None
}

fn item_named(gathered: &Gathered, text: &str, span: Span, is_called: bool) -> Option<Declared> {
    let root = Scope { symbols: &gathered.symbols, file: Some((&gathered.names, FileId::ROOT)) };
    let all =
        gathered.items.iter().flat_map(|placed| placed.item.names().map(move |(space, name)| (placed, space, name)));
    let declared = |(Placed { source, file, .. }, space, name): (&Placed, Space, Ident)| Declared {
        space,
        name: root.of_file(*file).spell(space, name),
        source: source.clone(),
        span: name.span,
    };
    let here = all.clone().find(|(placed, _, name)| placed.file == FileId::ROOT && name.span == span);
    let used = || {
        let name = Ident { symbol: gathered.symbols.find(&text[span.range()])?, span };
        let spaces = if is_called {
            [Space::Callee, Space::Type, Space::Claim]
        } else {
            [Space::Type, Space::Callee, Space::Claim]
        };
        spaces.into_iter().find_map(|wanted| {
            let item = root.item(wanted, name, false).ok()??;
            all.clone().find(|&(placed, space, name)| {
                space == wanted && root.of_file(placed.file).declared(space, name) == item
            })
        })
    };
    here.or_else(used).map(declared)
}
