//! From a name as a file writes it to the item that it means.
//!
//! Every item of a program has a name of its own, by which certificates, models and printed programs refer to it. That
//! is its plain name if the root file can call it so, and otherwise `stem.name`, after the file that declares it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::core::{Name, Operator};
use crate::language::source::{Ambiguous, Checked, Diagnostic, FileId, Scopes, Source, Span};
use crate::readers::syntax::ast::{Ident, Space};
use crate::readers::syntax::{Symbol, Symbols, qualifier};

/// An item, by the file that declares it and its name there.
type Declared = (FileId, Symbol);

/// The scope of each file of a program.
pub(super) struct Names {
    scopes: Scopes<(Space, Symbol), (Declared, Span)>,
    /// The name of each file, without its folder and its extension.
    stems: Vec<String>,
    /// The names in the program of the items that the root file cannot call by their plain names.
    hidden: FxHashMap<(Space, Declared), Symbol>,
    /// The names that the root file cannot use at all.
    pub ambiguous: Vec<Symbol>,
}

impl Default for Names {
    fn default() -> Self {
        Names {
            scopes: Scopes::default(),
            stems: vec![String::new()],
            hidden: FxHashMap::default(),
            ambiguous: Vec::new(),
        }
    }
}

impl Names {
    pub fn add_file(&mut self, stem: &str, built_in: bool) -> FileId {
        self.stems.push(qualifier(stem));
        self.scopes.add_file(built_in)
    }

    pub fn import(&mut self, importer: FileId, file: FileId) {
        self.scopes.import(importer, file);
    }

    /// Records the items of all the files, and names the hidden ones.
    pub fn declare<'a>(
        &mut self,
        items: impl Iterator<Item = (FileId, &'a Source, Space, Ident)> + Clone,
        symbols: &mut Symbols,
    ) -> Checked<()> {
        for (file, source, space, name) in items.clone() {
            if let Some((_, first)) = self.scopes.declare(file, (space, name.symbol), ((file, name.symbol), name.span))
            {
                let error = Diagnostic::new(format!("the {space} `{}` is declared twice", symbols[name.symbol]));
                let error = error.at(name.span, "again here").within(source);
                // In the REPL, several texts make up the root file.
                let same = |item: &(FileId, &Source, Space, Ident)| {
                    (item.0, item.2, item.3.symbol) == (file, space, name.symbol)
                };
                return Err(match items.clone().find(same).map(|item| item.1) {
                    Some(other) if other.name() != source.name() => {
                        error.help(format!("the first is at {}:{}", other.name(), other.line(first)))
                    }
                    _ => error.at(first, "first here").help("rename one"),
                });
            }
        }
        let qualifiers: FxHashMap<FileId, String> = self.qualifiers(FileId::ROOT).collect();
        for (file, _, space, name) in items.filter(|item| item.0 != FileId::ROOT) {
            let declared = (file, name.symbol);
            let meant = self.scopes.resolve(FileId::ROOT, &(space, name.symbol));
            self.ambiguous.extend(meant.is_err().then_some(name.symbol));
            if !matches!(meant, Ok(Some((item, _))) if item == declared) {
                let qualified = format!("{}.{}", qualifiers[&file], symbols[name.symbol]);
                self.hidden.insert((space, declared), symbols.intern(&qualified));
            }
        }
        Ok(())
    }

    /// The name in the program of an item that `file` declares.
    pub fn of_item(&self, file: FileId, space: Space, name: Symbol) -> Symbol {
        self.hidden.get(&(space, (file, name))).copied().unwrap_or(name)
    }

    /// What each import is called in `file`: its stem, primed if a nearer or an earlier one has the same.
    fn qualifiers(&self, file: FileId) -> impl Iterator<Item = (FileId, String)> {
        let mut taken = FxHashSet::default();
        self.scopes.imported_by(file).into_iter().map(move |import| {
            let mut qualifier = self.stems[import.index()].clone();
            while !taken.insert(qualifier.clone()) {
                qualifier.push('\'');
            }
            (import, qualifier)
        })
    }
}

/// The names that one text can use.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub symbols: &'a Symbols,
    /// With none, the text is read against a finished program, and uses the names that its items have there.
    pub file: Option<(&'a Names, FileId)>,
}

impl<'a> Scope<'a> {
    pub fn of_file(self, file: FileId) -> Scope<'a> {
        Scope { file: self.file.map(|(names, _)| (names, file)), ..self }
    }

    /// The name in the program of an item that this file declares.
    pub fn declared(self, space: Space, name: Ident) -> Symbol {
        self.file.map_or(name.symbol, |(names, file)| names.of_item(file, space, name.symbol))
    }

    /// [`Scope::declared`], as text.
    pub fn spell(self, space: Space, name: Ident) -> Name {
        self.symbols[self.declared(space, name)].clone()
    }

    /// The name in the program of the item that `name` means. If `built_in`, no importer's item can be meant.
    pub fn item(self, space: Space, name: Ident, built_in: bool) -> Checked<Option<Symbol>> {
        let Some((names, file)) = self.file else { return Ok(Some(name.symbol)) };
        let key = (space, name.symbol);
        let found = match if built_in { names.scopes.visible(file, &key) } else { names.scopes.resolve(file, &key) } {
            Ok(Some(found)) => Some(found),
            Ok(None) if Operator::named(&self.symbols[name.symbol]).is_some() => return Ok(Some(name.symbol)),
            Ok(None) => self.symbols[name.symbol].split_once('.').and_then(|(qualifier, plain)| {
                let (import, _) = names.qualifiers(file).find(|import| import.1 == qualifier)?;
                names.scopes.own(import, &(space, self.symbols.find(plain)?))
            }),
            Err(Ambiguous(files)) => return Err(ambiguous(names, file, files, space, name, self.symbols)),
        };
        Ok(found.map(|((file, plain), _)| names.of_item(file, space, plain)))
    }
}

fn ambiguous(names: &Names, user: FileId, files: [FileId; 2], space: Space, name: Ident, all: &Symbols) -> Diagnostic {
    let spelling = &all[name.symbol];
    let error = Diagnostic::new(format!("the {space} `{spelling}` is ambiguous, since two files declare one"));
    let qualified = |file| names.qualifiers(user).find(|import| import.0 == file).map(|import| import.1);
    error.at(name.span, "used here").help(match files.map(qualified) {
        [Some(first), Some(second)] => format!("write `{first}.{spelling}` or `{second}.{spelling}`"),
        _ => "this file leaves the name to its importers; import the file that declares the one you mean".into(),
    })
}
