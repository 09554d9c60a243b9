//! The items of a file, with those of each import in its place.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::names::Names;
use crate::language::core::Rounding;
use crate::language::source::{
    Checked, Diagnostic, FileId, NONDETERMINISM, PROBABILITY, QUANTUM, Source, Span, identity,
};
use crate::readers::qasm::{self, Start};
use crate::readers::syntax::ast::{Definition, Ident, Import, Item, Proc, Spanned};
use crate::readers::syntax::{Parser, Symbols, qualifier};
use crate::stack::deep;

/// An item and where it comes from.
pub(super) struct Placed {
    pub item: Item,
    pub source: Source,
    pub file: FileId,
}

#[derive(Default)]
pub(super) struct Gathered {
    pub symbols: Symbols,
    pub names: Names,
    pub items: Vec<Placed>,
    /// The declarations of `import quantum`, if some file asks for them.
    pub quantum: Option<FileId>,
    /// Those of `import probability`.
    pub probability: Option<FileId>,
    /// Those of `import nondeterminism`.
    pub nondeterminism: Option<FileId>,
    pub rounding: Rounding,
    /// The files being read, outermost first, each with its name in messages.
    open: Vec<(PathBuf, Source)>,
    seen: FxHashMap<PathBuf, FileId>,
}

/// Reads the parts of the root file, and all that they import.
pub(super) fn gather<'a>(parts: impl IntoIterator<Item = (&'a Source, &'a Path)>) -> Checked<Gathered> {
    let mut gathered = Gathered::default();
    let mut identities = FxHashMap::default();
    for (source, path) in parts {
        gathered.file(FileId::ROOT, source, path, identities.entry(path).or_insert_with(|| identity(path)).clone())?;
    }
    gathered.declared()
}

/// Reads OpenQASM files as the procedures of the root file. One that has the stem of an earlier one is primed.
pub(super) fn gather_circuits(files: &[(&Source, &Path)], start: Start) -> Checked<Gathered> {
    let (mut gathered, mut taken) = (Gathered::default(), Vec::new());
    for (source, path) in files {
        let mut name = circuit_name(path);
        while taken.contains(&name) {
            name.push('\'');
        }
        gathered.circuit(FileId::ROOT, &name, source, path, start)?;
        taken.push(name);
    }
    gathered.declared()
}

fn circuit_name(path: &Path) -> String {
    qualifier(&path.file_stem().filter(|stem| *stem != "-").unwrap_or("stdin".as_ref()).to_string_lossy())
}

/// Reads a file of laws, which may come from a certificate, and so opens no other file.
pub(super) fn gather_laws(source: &Source) -> Checked<Gathered> {
    let mut gathered = Gathered::default();
    let items = Parser::new(source.text(), &mut gathered.symbols).spanned_items();
    for Spanned { kind: item, span } in items.map_err(|error| error.within(source))? {
        if matches!(item, Item::Import(_) | Item::Atoms(..) | Item::Data(_) | Item::Op(_)) {
            return Err(Diagnostic::new("a file of laws can have no import, atom or op, and no `data`")
                .at(span, "here")
                .help("a law takes them as parameters: `axiom NAME<X, Y>[f: X -> Y] …`")
                .within(source));
        }
        gathered.items.push(Placed { item, source: source.clone(), file: FileId::ROOT });
    }
    gathered.declared()
}

/// A file and those that it imports, as far as they can be read.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut gathered = Gathered::default();
    // What is wrong with them is reported when they are loaded.
    let _ = Source::read(path).and_then(|source| gathered.file(FileId::ROOT, &source, path, identity(path)));
    [path.to_owned()].into_iter().chain(gathered.seen.into_keys()).collect()
}

impl Gathered {
    /// The same, with the scope of each file worked out.
    fn declared(mut self) -> Checked<Gathered> {
        let items = self.items.iter();
        let declared = items.flat_map(|Placed { item, source, file }| {
            item.names().map(move |(space, name)| (*file, source, space, name))
        });
        self.names.declare(declared, &mut self.symbols)?;
        Ok(self)
    }

    fn file(&mut self, file: FileId, source: &Source, path: &Path, identity: PathBuf) -> Checked<()> {
        if qasm::has_extension(path) {
            return self.circuit(file, &circuit_name(path), source, path, Start::Inputs);
        }
        let items =
            Parser::new(source.text(), &mut self.symbols).skimming().items().map_err(|error| error.within(source))?;
        self.open.push((identity, source.clone()));
        for item in items {
            match item {
                Item::Import(import) => {
                    let imported = deep(|| self.import(&import.kind, import.span, path));
                    if self.nondeterminism.is_some() && self.quantum.or(self.probability).is_some() && imported.is_ok()
                    {
                        let error =
                            Diagnostic::new("`nondeterminism` cannot be imported beside `probability` or `quantum`");
                        return Err(error
                            .at(import.span, "this brings them together")
                            .help("each fixes another model")
                            .within(source));
                    }
                    self.names.import(file, imported.map_err(|error| error.within(source))?);
                }
                _ => self.items.push(Placed { item, source: source.clone(), file }),
            }
        }
        self.open.pop();
        Ok(())
    }

    /// An OpenQASM file imports `quantum`, and declares one procedure.
    fn circuit(&mut self, file: FileId, name: &str, source: &Source, path: &Path, start: Start) -> Checked<()> {
        let quantum = self.library("quantum", QUANTUM, |this| &mut this.quantum)?;
        self.names.import(file, quantum);
        let definition = Definition::Circuit(Box::new(qasm::read(source, path, start, &mut self.rounding)?));
        let name = Ident { symbol: self.symbols.intern(name), span: Span::default() };
        let item = Item::Proc(Proc { name, params: Default::default(), definition, calls: Vec::new() });
        self.items.push(Placed { item, source: source.clone(), file });
        Ok(())
    }

    /// The file of a library, which is read the first time.
    fn library(&mut self, name: &str, text: &str, slot: fn(&mut Self) -> &mut Option<FileId>) -> Checked<FileId> {
        if let Some(file) = *slot(self) {
            return Ok(file);
        }
        let file = self.names.add_file(name, true);
        *slot(self) = Some(file);
        self.file(file, &Source::new(&format!("<{name}>"), text), Path::new(""), PathBuf::new()).map(|()| file)
    }

    /// The file that an import names, which is read the first time.
    fn import(&mut self, import: &Import, span: Span, importer: &Path) -> Checked<FileId> {
        let path = match import {
            Import::Library(name) => {
                return match &*self.symbols[*name].clone() {
                    "quantum" => self.library("quantum", QUANTUM, |this| &mut this.quantum),
                    "probability" => self.library("probability", PROBABILITY, |this| &mut this.probability),
                    "nondeterminism" => self.library("nondeterminism", NONDETERMINISM, |this| &mut this.nondeterminism),
                    name => Err(Diagnostic::new(format!("there is no library `{name}`"))
                        .at(span, "imported here")
                        .help(format!(
                            "the libraries are `quantum`, `probability` and `nondeterminism`; for a file, write `import \"{name}.aff\"`"
                        ))
                        .suggesting(name, ["quantum", "probability", "nondeterminism"])),
                };
            }
            // An import is never standard input.
            Import::File(name) if name == "-" => importer.with_file_name("./-"),
            Import::File(name) => importer.parent().unwrap_or(Path::new("")).join(name),
        };
        let identity = identity(&path);
        if let Some(first) = self.open.iter().position(|open| open.0 == identity) {
            let cycle: Vec<_> =
                self.open[first..].iter().chain([&self.open[first]]).map(|open| open.1.name()).collect();
            return Err(Diagnostic::new(format!("the imports form a cycle: {}", cycle.join(" -> ")))
                .at(span, "this closes the cycle")
                .help("move what the files share to another file, and import that from each"));
        }
        if let Some(&file) = self.seen.get(&identity) {
            return Ok(file);
        }
        let file = self.names.add_file(&identity.file_stem().unwrap_or_default().to_string_lossy(), false);
        self.seen.insert(identity.clone(), file);
        if path.exists() && !path.is_file() {
            return Err(Diagnostic::new(format!("{} is not a regular file", path.display())).at(span, "imported here"));
        }
        let source = Source::read(&path).map_err(|error| error.at(span, "imported here"))?;
        self.file(file, &source, &path, identity).map(|()| file)
    }
}
