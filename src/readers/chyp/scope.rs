//! The terms or the rules that have names, file by file.

use crate::language::source::{Ambiguous, FileId, Scopes};
use crate::readers::syntax::{Symbol, Symbols};

/// Where a statement stands.
#[derive(Clone, Default)]
pub struct Place {
    pub file: FileId,
    /// The namespace that the file was imported into, with its final dot.
    pub prefix: String,
}

/// Items by their names, with their namespaces.
pub struct Table<Item> {
    symbols: Symbols,
    pub scopes: Scopes<Symbol, Item>,
}

impl<Item: Copy + PartialEq> Table<Item> {
    pub fn new() -> Self {
        Table { symbols: Symbols::default(), scopes: Scopes::default() }
    }

    fn key(&self, place: &Place, name: &str) -> Option<Symbol> {
        if place.prefix.is_empty() {
            self.symbols.find(name)
        } else {
            self.symbols.find(&(place.prefix.clone() + name))
        }
    }

    /// Gives the file an item, unless it has one of this name already, which is then returned.
    pub fn declare(&mut self, place: &Place, name: &str, item: Item) -> Option<Item> {
        self.scopes.declare(place.file, self.symbols.intern(&(place.prefix.clone() + name)), item)
    }

    pub fn own(&self, place: &Place, name: &str) -> Option<Item> {
        self.scopes.own(place.file, &self.key(place, name)?)
    }

    /// What a name means in a file that has been read into the namespace of `name`.
    pub fn get_in(&self, file: FileId, place: &Place, name: &str) -> Option<Item> {
        self.scopes.visible(file, &self.key(place, name)?).ok().flatten()
    }

    /// What a name means. If it is also `built_in`, no importer's item can be meant.
    pub fn get(&self, place: &Place, name: &str, built_in: bool) -> Result<Option<Item>, Ambiguous> {
        match self.key(place, name) {
            None => Ok(None),
            Some(key) if built_in => self.scopes.visible(place.file, &key),
            Some(key) => self.scopes.resolve(place.file, &key),
        }
    }

    /// The names in a namespace, in no order.
    pub fn names<'a>(&'a self, place: &'a Place) -> impl Iterator<Item = &'a str> {
        self.scopes.keys().filter_map(|&key| self.symbols[key].strip_prefix(&place.prefix))
    }
}

pub fn ambiguous(name: &str) -> String {
    format!("two imported files give `{name}` different meanings; import one of them with `as`")
}
