//! Names, numbered so that a table over them is a vector.

use rustc_hash::FxHashMap;

use crate::language::core::Name;

/// A name in [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// Its position, below [`Symbols::count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every name that was read.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    names: Vec<Name>,
    numbers: FxHashMap<Name, Symbol>,
    /// Short names are held as numbers, which are quicker to hash and to compare.
    short: FxHashMap<u64, Symbol>,
}

impl Symbols {
    /// The symbol for this name, made if it is new.
    pub fn intern(&mut self, name: &str) -> Symbol {
        self.find(name).unwrap_or_else(|| {
            let (symbol, name) = (Symbol(self.names.len() as u32), Name::from(name));
            self.names.push(name.clone());
            match packed(&name) {
                Some(key) => self.short.insert(key, symbol),
                None => self.numbers.insert(name, symbol),
            };
            symbol
        })
    }

    /// The symbol for this name, if it was read.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Symbol> {
        packed(name).map_or_else(|| self.numbers.get(name), |key| self.short.get(&key)).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &Name)> {
        (0..).map(Symbol).zip(&self.names)
    }

    /// How many names there are.
    pub fn count(&self) -> usize {
        self.names.len()
    }
}

/// The bytes of a short name, after a 1.
fn packed(name: &str) -> Option<u64> {
    (name.len() < 8).then(|| name.bytes().fold(1, |key, byte| key << 8 | u64::from(byte)))
}

impl std::ops::Index<Symbol> for Symbols {
    type Output = Name;

    fn index(&self, symbol: Symbol) -> &Name {
        &self.names[symbol.index()]
    }
}
