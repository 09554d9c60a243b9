//! The items of a file, with those of each import in its place.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::copies::{self, Copied, ReplacedAtom};
use super::names::Names;
use super::placed::Placed;
use crate::language::core::NumberSort;
use crate::language::core::Rounding;
use crate::language::source::{
    Checked, Diagnostic, FileId, NONDETERMINISM, PROBABILITY, QUANTUM, Source, Span, THEORIES, identity, limits,
};
use crate::readers::qasm::{self, Matching, Start};
use crate::readers::syntax::ast::Parameters;
use crate::readers::syntax::ast::{Copy, Definition, Ident, Import, Item, Proc, Spanned};
use crate::readers::syntax::listing::Listing;
use crate::readers::syntax::{Parser, Symbols, qualifier};
use crate::stack::deep;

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
    pub replaced_atoms: Vec<ReplacedAtom>,
    /// Each after those that are inside it.
    copies: Vec<Copied>,
    /// How many files they have read.
    copied: usize,
    /// The files being read, outermost first, each with its name in messages.
    open: Vec<(PathBuf, Source)>,
    /// The files that have been read, for the program or for the copy that has this root file.
    seen: FxHashMap<(FileId, PathBuf), FileId>,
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
pub(super) fn gather_circuits(files: &[(&Source, &Path)], matching: &Matching) -> Checked<Gathered> {
    let (mut gathered, mut taken) = (Gathered::default(), Vec::new());
    let listings = files.iter().map(|(source, path)| qasm::read(source, path, matching.start, &mut gathered.rounding));
    let mut listings = listings.collect::<Checked<Vec<_>>>()?;
    matching.apply(&mut listings)?;
    for ((source, path), listing) in files.iter().zip(listings) {
        let mut name = circuit_name(path);
        while taken.contains(&name) {
            name.push('\'');
        }
        gathered.circuit(FileId::ROOT, &name, source, listing)?;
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
        if matches!(item, Item::Import(..) | Item::Atoms(..) | Item::Data(_) | Item::Op(_)) {
            return Err(Diagnostic::new("a file of laws can have no import, atom or op, and no `data`")
                .at(span, "here")
                .help("a law takes them as parameters: `axiom NAME<X, Y>[f: X -> Y] …`")
                .within(source));
        }
        gathered.items.push(Placed::new(item, source, FileId::ROOT));
    }
    gathered.declared()
}

/// A file and those that it imports, as far as they can be read.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut gathered = Gathered::default();
    // What is wrong with them is reported when they are loaded.
    let _ = Source::read(path).and_then(|source| gathered.file(FileId::ROOT, &source, path, identity(path)));
    let read =
        gathered.seen.into_keys().map(|key| key.1).filter(|path| path.extension().is_some() || path.is_absolute());
    [path.to_owned()].into_iter().chain(BTreeSet::from_iter(read)).collect()
}

impl Gathered {
    /// The same, with the scope of each file worked out.
    fn declared(mut self) -> Checked<Gathered> {
        let items = self.items.iter();
        let declared = items.flat_map(|Placed { item, source, file, .. }| {
            item.names().map(move |(space, name)| (*file, source, space, name))
        });
        self.names.declare(declared, &mut self.symbols)?;
        let all = std::mem::take(&mut self.copies);
        self.replaced_atoms = copies::replace(&all, &mut self.items, &mut self.names, &mut self.symbols)?;
        Ok(self)
    }

    fn file(&mut self, file: FileId, source: &Source, path: &Path, identity: PathBuf) -> Checked<()> {
        if qasm::has_extension(path) {
            let listing = qasm::read(source, path, Start::Inputs, &mut self.rounding)?;
            return self.circuit(file, &circuit_name(path), source, listing);
        }
        let items =
            Parser::new(source.text(), &mut self.symbols).skimming().items().map_err(|error| error.within(source))?;
        self.open.push((identity, source.clone()));
        for item in items {
            match item {
                Item::Import(import, copy) => {
                    let span = import.span;
                    let imported = deep(|| match copy {
                        None => self.import(&import, (file, path), None).map(|it| self.names.import(file, it)),
                        Some(copy) => self.copy(import, copy, (file, path), source),
                    });
                    imported.map_err(|error| error.within(source))?;
                    if self.nondeterminism.is_some() && self.quantum.or(self.probability).is_some() {
                        let error =
                            Diagnostic::new("`nondeterminism` cannot be imported beside `probability` or `quantum`");
                        return Err(error
                            .at(span, "this brings them together")
                            .help("each fixes another model")
                            .within(source));
                    }
                }
                _ => self.items.push(Placed::new(item, source, file)),
            }
        }
        self.open.pop();
        Ok(())
    }

    /// An OpenQASM file imports `quantum`, and declares one procedure.
    fn circuit(&mut self, file: FileId, name: &str, source: &Source, listing: Listing) -> Checked<()> {
        let quantum = self.fixed_model("quantum", QUANTUM, |this| &mut this.quantum, file)?;
        self.names.import(file, quantum);
        let mut ident = |name: &str| Ident { symbol: self.symbols.intern(name), span: Span::default() };
        let numbers = listing.angles.iter().zip(0..).map(|(angle, at)| (ident(angle), NumberSort::Angle, at)).collect();
        let (params, definition) =
            (Parameters { numbers, ..Parameters::default() }, Definition::Circuit(Box::new(listing)));
        let item = Item::Proc(Proc { name: ident(name), params, definition, calls: Vec::new() });
        self.items.push(Placed::new(item, source, file));
        Ok(())
    }

    /// The file that fixes a model, which is read the first time. All copies share it.
    fn fixed_model(&mut self, name: &str, text: &str, slot: Slot, importer: FileId) -> Checked<FileId> {
        if let Some(file) = *slot(self) {
            return Ok(file);
        }
        let file = self.names.add_file(name, FileId::ROOT, true);
        if self.names.root_of(importer) != FileId::ROOT {
            self.names.import(FileId::ROOT, file);
        }
        *slot(self) = Some(file);
        self.file(file, &Source::new(&format!("<{name}>"), text), Path::new(""), PathBuf::new()).map(|()| file)
    }

    /// Reads a theory afresh, after the item that names it.
    fn copy(
        &mut self,
        import: Spanned<Import>,
        mut copy: Box<Copy>,
        importer: Importer,
        source: &Source,
    ) -> Checked<()> {
        let (root, at) = (self.names.add_copy((importer.0, copy.name.symbol)), self.items.len());
        let (name, is_instance, replacements) = (copy.name, copy.is_instance, std::mem::take(&mut copy.replacements));
        let named = Spanned { kind: import.kind.clone(), span: import.span };
        self.items.push(Placed::new(Item::Import(named, Some(copy)), source, importer.0));
        self.import(&import, importer, Some(root))?;
        let (items, source) = (at + 1..self.items.len(), source.clone());
        self.copies.push(Copied { name, is_instance, replacements, importer: importer.0, source, root, items });
        Ok(())
    }

    /// The file that an import names, which is read the first time, or else as the root file of a copy.
    fn import(&mut self, import: &Spanned<Import>, (by, importer): Importer, copy: Option<FileId>) -> Checked<FileId> {
        let span = import.span;
        let (path, text) = match &import.kind {
            Import::Library(name) => {
                let name = self.symbols[*name].clone();
                if let Some(&(_, text, slot)) = FIXED_MODELS.iter().find(|model| model.0 == &*name) {
                    if copy.is_none() {
                        return self.fixed_model(&name, text, slot, by);
                    }
                    let error = Diagnostic::new(format!("`{name}` fixes the model, so there can be no copy of it"));
                    return Err(error.at(span, "here").help(format!("write `import {name}`")));
                }
                (PathBuf::from(&*name), Some(library(&name, span)?))
            }
            // An import is never standard input.
            Import::File(name) if name == "-" => (importer.with_file_name("./-"), None),
            Import::File(name) => (importer.parent().unwrap_or(Path::new("")).join(name), None),
        };
        let identity = if text.is_some() { path.clone() } else { identity(&path) };
        if let Some(first) = self.open.iter().position(|open| open.0 == identity) {
            let cycle: Vec<_> =
                self.open[first..].iter().chain([&self.open[first]]).map(|open| open.1.name()).collect();
            return Err(Diagnostic::new(format!("the imports form a cycle: {}", cycle.join(" -> ")))
                .at(span, "this closes the cycle")
                .help("move what the files share to another file, and import that from each"));
        }
        let root = copy.unwrap_or(self.names.root_of(by));
        if let Some(&file) = self.seen.get(&(root, identity.clone())) {
            return Ok(file);
        }
        self.copied += usize::from(root != FileId::ROOT);
        if self.copied > limits::COPIES {
            let message = format!("the copies of theories are past the limit of {} files", limits::COPIES);
            return Err(Diagnostic::new(message).at(span, "the limit was reached here"));
        }
        let stem = identity.file_stem().unwrap_or_default().to_string_lossy();
        let file = copy.unwrap_or_else(|| self.names.add_file(&stem, root, false));
        self.seen.insert((root, identity.clone()), file);
        let source = match text {
            Some(text) => Source::new(&format!("<{}>", path.display()), text),
            None if path.exists() && !path.is_file() => {
                let error = Diagnostic::new(format!("{} is not a regular file", path.display()));
                return Err(error.at(span, "imported here"));
            }
            None => Source::read(&path).map_err(|error| error.at(span, "imported here"))?,
        };
        self.file(file, &source, &path, identity).map(|()| file)
    }
}

/// A file, and its path.
type Importer<'a> = (FileId, &'a Path);

type Slot = fn(&mut Gathered) -> &mut Option<FileId>;

const FIXED_MODELS: [(&str, &str, Slot); 3] = [
    ("quantum", QUANTUM, |this| &mut this.quantum),
    ("probability", PROBABILITY, |this| &mut this.probability),
    ("nondeterminism", NONDETERMINISM, |this| &mut this.nondeterminism),
];

/// The text of a theory that ships inside aff.
fn library(name: &str, span: Span) -> Checked<&'static str> {
    let theories = || THEORIES.iter().map(|&(file, text)| (file.trim_end_matches(".aff"), text));
    theories().find(|theory| theory.0 == name).map(|theory| theory.1).ok_or_else(|| {
        let names = Vec::from_iter(FIXED_MODELS.iter().map(|model| model.0).chain(theories().map(|theory| theory.0)));
        Diagnostic::new(format!("there is no library `{name}`"))
            .at(span, "imported here")
            .help(format!("the libraries are {}; for a file, write `import \"{name}.aff\"`", names.join(", ")))
            .suggesting(name, names)
    })
}
