//! What is at one place of a file, for an editor.

use std::path::Path;

use super::imports::{Gathered, gather};
use super::names::Scope;
use super::placed::Placed;
use super::probe::{AtCursor, Declared, Probe};
use crate::language::source::{FileId, Source, Span};
use crate::readers::syntax::ast::{Ident, Item, Space};
use crate::readers::syntax::{Parser, Symbols, Token};

/// Checks the text of the file at `path`, and tells what is at this byte of it.
pub fn at_cursor(source: &Source, path: &Path, offset: usize) -> AtCursor {
    let Ok(gathered) = gather([(source, path)]) else { return AtCursor::default() };
    let word = word_at(source.text(), offset);
    let item = word.and_then(|(span, is_called)| item_named(&gathered, source.text(), span, is_called));
    let within = outline(source).into_iter().find(|item| item.1.range().contains(&offset)).map(|item| item.0);
    let found = AtCursor { word: word.map(|word| word.0), item, within, ..AtCursor::default() };
    let probe = Probe { offset: offset as u32, found: found.into() };
    let program = super::items::check_probing(gathered, Some(&probe)).ok();
    AtCursor { program, ..probe.found.into_inner() }
}

/// The procedures, claims and copies of theories in a text, each with the whole of its own text. There are none if it does not parse.
pub fn outline(source: &Source) -> Vec<(Declared, Span)> {
    let mut symbols = Symbols::default();
    let items = Parser::new(source.text(), &mut symbols).skimming().spanned_items().unwrap_or_default();
    let items =
        items.iter().filter(|item| matches!(item.kind, Item::Proc(_) | Item::Claim(_) | Item::Import(_, Some(_))));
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
