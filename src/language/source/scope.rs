//! Which file's item a name means. Both front ends resolve their imports by this rule.
//!
//! A name means the file's own item, or else one that its imports give it, or else a built-in. Only a name with none
//! of these meanings is looked up in the importers, so no importer can change what a file says.

use std::cell::RefCell;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// One reading of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileId(u32);

impl FileId {
    /// The file that the user named.
    pub const ROOT: FileId = FileId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Two files give the name different meanings, and neither hides the other.
#[derive(Clone, Copy, Debug)]
pub struct Ambiguous(pub [FileId; 2]);

/// The item that a name means, if any.
pub type Lookup<Item> = Result<Option<Item>, Ambiguous>;

type Declarations<Item> = SmallVec<[(FileId, Item); 1]>;

#[derive(Default)]
struct Links {
    imports: Vec<FileId>,
    importers: Vec<FileId>,
    /// Its items are built-ins, which the item of any file hides.
    built_in: bool,
}

/// Files, their imports, and the items that each declares. Every file must be reachable from [`FileId::ROOT`].
pub struct Scopes<Key, Item> {
    files: Vec<Links>,
    declared: FxHashMap<Key, Declarations<Item>>,
    /// The answers of [`Scopes::nearest`] since the last change.
    found: RefCell<FxHashMap<(FileId, Key), Declarations<Item>>>,
}

impl<Key, Item> Default for Scopes<Key, Item> {
    fn default() -> Self {
        Scopes { files: vec![Links::default()], declared: FxHashMap::default(), found: RefCell::default() }
    }
}

impl<Key: Clone + Eq + Hash, Item: Copy + PartialEq> Scopes<Key, Item> {
    pub fn add_file(&mut self, built_in: bool) -> FileId {
        self.files.push(Links { built_in, ..Links::default() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn import(&mut self, importer: FileId, file: FileId) {
        self.found.take();
        self.files[importer.index()].imports.push(file);
        self.files[file.index()].importers.push(importer);
    }

    /// Gives a file an item, unless it has one of this name already, which is then returned.
    pub fn declare(&mut self, file: FileId, key: Key, item: Item) -> Option<Item> {
        self.own(file, &key).or_else(|| {
            self.found.take();
            self.declared.entry(key).or_default().push((file, item));
            None
        })
    }

    pub fn own(&self, file: FileId, key: &Key) -> Option<Item> {
        self.declared.get(key)?.iter().find(|declaration| declaration.0 == file).map(|declaration| declaration.1)
    }

    /// Every name that some file declares, in no order.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.declared.keys()
    }

    /// The file's own item, or else one from its imports. This is the lookup for a name that is also a built-in.
    pub fn visible(&self, file: FileId, key: &Key) -> Lookup<Item> {
        only(&self.nearest(file, key))
    }

    /// What is [`Scopes::visible`], or else what the name means to the file's importers.
    pub fn resolve(&self, file: FileId, key: &Key) -> Lookup<Item> {
        match self.declared.get(key).map(|declarations| &declarations[..]) {
            None => return Ok(None),
            // The root sees every file, so the search would end here.
            Some(&[(_, item)]) => return Ok(Some(item)),
            Some(_) => {}
        }
        let mut found = Vec::new();
        self.walk(file, |file, links| {
            let nearest = self.nearest(file, key);
            found.extend_from_slice(&nearest);
            if nearest.is_empty() { &links.importers } else { &[] }
        });
        only(&found)
    }

    /// The files that `file` imports, directly or not, the built-in ones first and then the nearest.
    pub fn imported_by(&self, file: FileId) -> Vec<FileId> {
        let mut found = IndexSet::<FileId, FxBuildHasher>::from_iter([file]);
        let mut next = 0;
        while let Some(&importer) = found.get_index(next) {
            found.extend(&self.files[importer.index()].imports);
            next += 1;
        }
        let mut imports: Vec<FileId> = found.into_iter().skip(1).collect();
        imports.sort_by_key(|import| !self.files[import.index()].built_in);
        imports
    }

    /// The first declaration along each path of imports.
    fn nearest(&self, file: FileId, key: &Key) -> Declarations<Item> {
        let Some(declarations) = self.declared.get(key) else { return Declarations::new() };
        let search = || {
            let items: FxHashMap<FileId, Item> = declarations.iter().copied().collect();
            let mut found = Declarations::new();
            self.walk(file, |file, links| match items.get(&file) {
                Some(&item) => {
                    found.push((file, item));
                    &[]
                }
                None => &links.imports,
            });
            if found.iter().any(|declaration| !self.files[declaration.0.index()].built_in) {
                found.retain(|declaration| !self.files[declaration.0.index()].built_in);
            }
            found
        };
        self.found.borrow_mut().entry((file, key.clone())).or_insert_with(search).clone()
    }

    /// Visits each file once, depth first, going on to those that `visit` returns.
    fn walk(&self, start: FileId, mut visit: impl FnMut(FileId, &Links) -> &[FileId]) {
        let mut pending = vec![start];
        let mut seen = FxHashSet::default();
        while let Some(file) = pending.pop() {
            if seen.insert(file) {
                pending.extend(visit(file, &self.files[file.index()]).iter().rev());
            }
        }
    }
}

fn only<Item: Copy + PartialEq>(found: &[(FileId, Item)]) -> Lookup<Item> {
    let Some(&(file, item)) = found.first() else { return Ok(None) };
    match found.iter().find(|other| other.1 != item) {
        Some(other) => Err(Ambiguous([file, other.0])),
        None => Ok(Some(item)),
    }
}
