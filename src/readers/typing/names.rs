//! From a name as a file writes it to the item that it means.
//!
//! Every item of a program has a name of its own, by which certificates, models and printed programs refer to it. That
//! is its plain name if the root file can call it so, and otherwise `stem.name`, after the file that declares it.
//!
//! The copy of a theory has a root file of its own. It sees no name of its importer, and its items have the copy's name in front.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::core::{Name, Operator};
use crate::language::source::{Ambiguous, Checked, Diagnostic, FileId, Scopes, Source, Span};
use crate::readers::syntax::ast::{Ident, Space};
use crate::readers::syntax::{Symbol, Symbols, qualifier};

/// An item, by the file that declares it and its name there.
pub(super) type Declared = (FileId, Symbol);

/// The scope of each file of a program.
pub(super) struct Names {
    /// A key begins with the root file of the copy, if the item is in one.
    scopes: Scopes<(FileId, Space, Symbol), (Declared, Span)>,
    /// The name of each file, without its folder and its extension.
    stems: Vec<String>,
    /// The root file that each belongs to.
    roots: Vec<FileId>,
    /// The root file of each copy, by the declaration of its name; and the other way round.
    copies: FxHashMap<Declared, FileId>,
    copy_names: FxHashMap<FileId, Declared>,
    /// The names in the program of the items that the root file cannot call by their plain names.
    hidden: FxHashMap<(Space, Declared), Symbol>,
    /// The atoms and ops that copies have replaced.
    replaced: FxHashSet<(Space, Declared)>,
    /// The names that the root file cannot use at all, or that are those of no item of the program.
    pub ambiguous: Vec<Symbol>,
}

impl Default for Names {
    fn default() -> Self {
        let (scopes, copies, copy_names, hidden, replaced, ambiguous) = Default::default();
        let (stems, roots) = (vec![String::new()], vec![FileId::ROOT]);
        Names { scopes, stems, roots, copies, copy_names, hidden, replaced, ambiguous }
    }
}

impl Names {
    pub fn add_file(&mut self, stem: &str, root: FileId, built_in: bool) -> FileId {
        self.stems.push(qualifier(stem));
        self.roots.push(root);
        self.scopes.add_file(built_in)
    }

    /// The root file of a new copy, which has this name.
    pub fn add_copy(&mut self, name: Declared) -> FileId {
        let file = self.add_file("", FileId::ROOT, false);
        self.roots[file.index()] = file;
        self.copies.insert(name, file);
        self.copy_names.insert(file, name);
        file
    }

    pub fn root_of(&self, file: FileId) -> FileId {
        self.roots[file.index()]
    }

    pub fn import(&mut self, importer: FileId, file: FileId) {
        self.scopes.import(importer, file);
    }

    /// Records the items of all the files, and names the hidden ones. The name of a copy comes before its items.
    pub fn declare<'a>(
        &mut self,
        items: impl Iterator<Item = (FileId, &'a Source, Space, Ident)> + Clone,
        symbols: &mut Symbols,
    ) -> Checked<()> {
        for (file, source, space, name) in items.clone() {
            let key = (self.root_of(file), space, name.symbol);
            if let Some((_, first)) = self.scopes.declare(file, key, ((file, name.symbol), name.span)) {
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
        let mut qualifiers = FxHashMap::<FileId, FxHashMap<FileId, String>>::default();
        for (file, _, space, name) in items.filter(|item| item.0 != FileId::ROOT) {
            let (declared, root) = ((file, name.symbol), self.root_of(file));
            let meant = self.scopes.resolve(root, &(root, space, name.symbol));
            self.ambiguous.extend((meant.is_err() && root == FileId::ROOT).then_some(name.symbol));
            let copy = self.copy_names.get(&root).map(|&(file, copy)| self.of_item(file, Space::Theory, copy));
            let mut parts = Vec::from_iter(copy.map(|copy| &*symbols[copy]));
            if !matches!(meant, Ok(Some((item, _))) if item == declared) {
                parts.push(&qualifiers.entry(root).or_insert_with(|| self.qualifiers(root, symbols).collect())[&file]);
            }
            if !parts.is_empty() {
                let qualified = format!("{}.{}", parts.join("."), symbols[name.symbol]);
                self.hidden.insert((space, declared), symbols.intern(&qualified));
            }
        }
        Ok(())
    }

    /// The name in the program of an item that `file` declares.
    pub fn of_item(&self, file: FileId, space: Space, name: Symbol) -> Symbol {
        self.hidden.get(&(space, (file, name))).copied().unwrap_or(name)
    }

    /// Makes an atom or an op stand for what has this name in the program.
    pub fn replace(&mut self, space: Space, old: Declared, new: Symbol) {
        self.ambiguous.extend(self.hidden.insert((space, old), new));
        self.replaced.insert((space, old));
    }

    /// What each import is called in `file`: its stem, primed if a copy, or a nearer or an earlier import, has that name.
    fn qualifiers<'a>(&'a self, file: FileId, symbols: &'a Symbols) -> impl Iterator<Item = (FileId, String)> + 'a {
        let mut taken = FxHashSet::default();
        let is_copy = move |name: &str| {
            let key = symbols.find(name).map(|name| (self.root_of(file), Space::Theory, name));
            key.is_some_and(|key| !matches!(self.scopes.resolve(file, &key), Ok(None)))
        };
        self.scopes.imported_by(file).into_iter().map(move |import| {
            let mut qualifier = self.stems[import.index()].clone();
            while is_copy(&qualifier) || !taken.insert(qualifier.clone()) {
                qualifier.push('\'');
            }
            (import, qualifier)
        })
    }

    /// The item that a name with no dot means in a file. If `built_in`, no importer's item can be meant.
    fn plain(&self, file: FileId, space: Space, name: Symbol, built_in: bool) -> Result<Option<Declared>, Ambiguous> {
        let root = self.root_of(file);
        let key = (root, space, name);
        let found = if built_in { self.scopes.visible(file, &key)? } else { self.scopes.resolve(file, &key)? };
        // The only files that a copy shares with the rest of the program are those of the fixed models.
        let is_shared = found.is_none() && root != FileId::ROOT;
        Ok(if is_shared { self.scopes.visible(root, &(FileId::ROOT, space, name))? } else { found }.map(|it| it.0))
    }

    /// The item that a name with qualifiers means in a file.
    fn qualified(&self, mut file: FileId, space: Space, name: &str, symbols: &Symbols) -> Option<Declared> {
        let (mut parts, mut last) = (Vec::new(), name);
        while let Some((part, rest)) = crate::language::core::split_unquoted(last, ".") {
            parts.push(part);
            last = rest;
        }
        if parts.is_empty() {
            return None;
        }
        let (last, mut is_own) = (symbols.find(last)?, false);
        let find = |file: FileId, space, name, is_own| match is_own {
            true => self.scopes.own(file, &(self.root_of(file), space, name)).map(|found| found.0),
            false => self.plain(file, space, name, false).ok().flatten(),
        };
        for part in parts {
            (file, is_own) = match symbols.find(part).and_then(|part| find(file, Space::Theory, part, is_own)) {
                Some(copy) => (self.copies[&copy], false),
                None if is_own => return None,
                None => (self.qualifiers(file, symbols).find(|import| import.1 == part)?.0, true),
            };
        }
        find(file, space, last, is_own)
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
        let Some((names, _)) = self.file else { return Ok(Some(name.symbol)) };
        Ok(match self.declaration(space, name, built_in)? {
            Some((file, plain)) => Some(names.of_item(file, space, plain)),
            None => Operator::named(&self.symbols[name.symbol]).map(|_| name.symbol),
        })
    }

    /// Where that item is declared.
    pub fn declaration(self, space: Space, name: Ident, built_in: bool) -> Checked<Option<Declared>> {
        let (Some((names, file)), spelling) = (self.file, &self.symbols[name.symbol]) else { return Ok(None) };
        match names.plain(file, space, name.symbol, built_in) {
            Ok(None) if spelling.contains('.') => Ok(names.qualified(file, space, spelling, self.symbols)),
            Ok(found) => Ok(found),
            Err(Ambiguous(files)) => Err(ambiguous(names, file, files, space, name, self.symbols)),
        }
    }

    /// Whether the text is part of a theory's copy.
    pub fn is_copied(self) -> bool {
        self.file.is_some_and(|(names, file)| names.root_of(file) != FileId::ROOT)
    }

    /// Whether the name is that of an atom or an op which a copy has replaced.
    pub fn is_replaced(self, space: Space, name: Ident) -> bool {
        let declared = self.declaration(space, name, false).ok().flatten();
        self.file.zip(declared).is_some_and(|((names, _), declared)| names.replaced.contains(&(space, declared)))
    }
}

fn ambiguous(names: &Names, user: FileId, files: [FileId; 2], space: Space, name: Ident, all: &Symbols) -> Diagnostic {
    let spelling = &all[name.symbol];
    let error = Diagnostic::new(format!("the {space} `{spelling}` is ambiguous, since two files declare one"));
    let qualified = |file| names.qualifiers(user, all).find(|import| import.0 == file).map(|import| import.1);
    error.at(name.span, "used here").help(match files.map(qualified) {
        [Some(first), Some(second)] => format!("write `{first}.{spelling}` or `{second}.{spelling}`"),
        _ => "this file leaves the name to its importers; import the file that declares the one you mean".into(),
    })
}
