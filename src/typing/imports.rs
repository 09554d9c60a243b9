//! The items of a file, with those of each import in its place.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::Checked;
use crate::source::{Diagnostic, Source, Span, identity};
use crate::stack::deep;
use crate::syntax::ast::{Import, Item};
use crate::syntax::{Parser, Symbols};

/// An item and where it comes from.
pub(super) struct Placed {
    pub item: Item,
    pub source: Source,
    pub imported: bool,
}

#[derive(Default)]
pub(super) struct Gathered {
    pub symbols: Symbols,
    pub items: Vec<Placed>,
    pub quantum: bool,
    /// The files being read, outermost first, each with its name in messages.
    open: Vec<(PathBuf, Source)>,
    seen: FxHashSet<PathBuf>,
}

pub(super) fn gather<'a>(parts: impl IntoIterator<Item = (&'a Source, &'a Path)>) -> Checked<Gathered> {
    let mut gathered = Gathered::default();
    parts.into_iter().try_for_each(|(source, path)| gathered.file(source, path, identity(path)))?;
    Ok(gathered)
}

/// A file and those that it imports, as far as they can be read.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut gathered = Gathered::default();
    // What is wrong with them is reported when they are loaded.
    let _ = Source::read(path).and_then(|source| gathered.file(&source, path, identity(path)));
    [path.to_owned()].into_iter().chain(gathered.seen).collect()
}

impl Gathered {
    fn file(&mut self, source: &Source, path: &Path, identity: PathBuf) -> Checked<()> {
        let imported = !self.open.is_empty();
        let items = Parser::new(source.text(), &mut self.symbols).items().map_err(|error| error.within(source))?;
        self.open.push((identity, source.clone()));
        for item in items {
            match item {
                Item::Import(import) => {
                    deep(|| self.import(&import.kind, import.span, path)).map_err(|error| error.within(source))?;
                }
                _ => self.items.push(Placed { item, source: source.clone(), imported }),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn import(&mut self, import: &Import, span: Span, importer: &Path) -> Checked<()> {
        let path = match import {
            Import::Library(name) if &*self.symbols[*name] != "quantum" => {
                let name = &self.symbols[*name];
                return Err(Diagnostic::new(format!("there is no library `{name}`"))
                    .at(span, "imported here")
                    .help(format!("the one library is `quantum`; for a file, write `import \"{name}.aff\"`"))
                    .suggesting(name, ["quantum"]));
            }
            Import::Library(_) if std::mem::replace(&mut self.quantum, true) => return Ok(()),
            Import::Library(_) => {
                let text = crate::source::RULES.iter().find(|file| file.0 == "quantum.aff").map_or("", |file| file.1);
                return self.file(&Source::new("<quantum>", text), importer, PathBuf::new());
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
        if !self.seen.insert(identity.clone()) {
            return Ok(());
        }
        if path.exists() && !path.is_file() {
            return Err(Diagnostic::new(format!("{} is not a regular file", path.display())).at(span, "imported here"));
        }
        let source = Source::read(&path).map_err(|error| error.at(span, "imported here"))?;
        self.file(&source, &path, identity)
    }
}
