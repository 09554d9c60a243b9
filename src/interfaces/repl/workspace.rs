//! The loaded file, and the items that were typed in after it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::language::core::{ClaimId, Name, Primitive, Program, Role};
use crate::language::source::{Diagnostic, Source};
use crate::readers::syntax::ast::{Item, Space};
use crate::readers::syntax::{Parser, Symbols};
use crate::readers::typing::{self, Meanings};

/// What errors call typed text.
const TYPED: &str = "<input>";

/// The items of one entry.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub source: Source,
    names: Vec<(Space, Name)>,
    /// It has nothing but goals, so nothing can refer to it.
    pub only_goals: bool,
}

impl Declaration {
    fn parse(text: &str) -> Result<Declaration, Diagnostic> {
        let (source, mut symbols) = (Source::new(TYPED, text), Symbols::default());
        let items = Parser::new(source.text(), &mut symbols).items().map_err(|error| error.within(&source))?;
        let names =
            items.iter().flat_map(Item::names).map(|(space, name)| (space, symbols[name.symbol].clone())).collect();
        let only_goals = items.iter().all(|item| matches!(item, Item::Claim(claim) if claim.role == Role::Goal));
        Ok(Declaration { source, names, only_goals })
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.names.iter().map(|name| &name.1)
    }
}

/// A program that type-checks. A change gives a new one, so an error leaves the old one as it was.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    pub(super) file: Option<(PathBuf, Source)>,
    pub(super) declarations: Vec<Declaration>,
    program: Arc<Program>,
    /// The goals that have been proved.
    proved: FxHashSet<Name>,
}

/// A workspace with more items.
pub struct Declared {
    pub workspace: Workspace,
    pub names: Vec<Name>,
    /// The items took the place of earlier ones.
    pub replaced: bool,
}

/// The built-ins and imported items that a program cannot call by their plain names.
fn hidden(program: &Program) -> Vec<&str> {
    let items =
        program.type_names().chain(program.callee_names()).chain(program.claims.iter().map(|claim| &claim.name));
    let qualified = items.map(|name| &**name).filter(|name| name.contains('.'));
    let maps = Primitive::spellings().filter(|name| program.callee(name).is_some());
    qualified.chain(maps).chain(typing::hidden_types(program)).collect()
}

impl Workspace {
    /// No file, and only the predefined types.
    pub fn empty() -> Result<Workspace, Diagnostic> {
        Workspace::checked(None, Vec::new())
    }

    /// A file, and nothing else.
    pub fn open(path: &Path) -> Result<Workspace, Diagnostic> {
        Workspace::checked(Some((path.to_owned(), Source::read(path)?)), Vec::new())
    }

    /// The file as it is now, with the typed items that it has not gained in the meantime.
    pub fn reopened(&self, path: &Path) -> Result<Workspace, Diagnostic> {
        let source = Source::read(path)?;
        let own = Declaration::parse(source.text()).map(|file| file.names).unwrap_or_default();
        let gained = |typed: &Declaration| !typed.names.is_empty() && typed.names.iter().all(|it| own.contains(it));
        let declarations = self.declarations.iter().filter(|typed| !gained(typed)).cloned().collect();
        Workspace::checked(Some((path.to_owned(), source)), declarations)
    }

    /// The workspace once typed items have been appended to `path`. If that is the loaded file, they are now its own.
    pub fn after_writing(self, path: &Path) -> Result<Workspace, Diagnostic> {
        match &self.file {
            Some((loaded, _)) if loaded.canonicalize().is_ok_and(|it| Some(it) == path.canonicalize().ok()) => {
                Ok(Workspace { proved: self.proved.clone(), ..self.reopened(loaded)? })
            }
            _ => Ok(self),
        }
    }

    fn checked(file: Option<(PathBuf, Source)>, declarations: Vec<Declaration>) -> Result<Workspace, Diagnostic> {
        let mut workspace = Workspace { file, declarations, ..Workspace::default() };
        workspace.program = Arc::new(workspace.with("")?);
        Ok(workspace)
    }

    /// Adds items that change nothing that is there, in a time that does not depend on that, and gives their names. For
    /// any other text, or a wrong one, it does nothing.
    pub fn extend(&mut self, text: &str) -> Option<Vec<Name>> {
        let new = Declaration::parse(text).ok()?;
        if !typing::only_adds(&self.program, text) || typing::extend(Arc::make_mut(&mut self.program), text).is_err() {
            return None;
        }
        let names = new.names().cloned().collect();
        self.declarations.push(new);
        Some(names)
    }

    /// Adds items. They replace the earlier entries all of whose names they declare again.
    pub fn declare(&self, text: &str) -> Result<Declared, Diagnostic> {
        let new = Declaration::parse(text)?;
        let outdated = |old: &Declaration| !old.names.is_empty() && old.names.iter().all(|it| new.names.contains(it));
        let (old, mut declarations): (Vec<_>, Vec<_>) = self.declarations.iter().cloned().partition(outdated);
        // An entry that is replaced only in part is a duplicate, in a text that the error could not tell from this one.
        let mut kept = declarations.iter().flat_map(|old| old.names.iter().map(move |name| (old, name)));
        if let Some((old, (_, name))) = kept.find(|(_, name)| new.names.contains(name)) {
            let all: Vec<_> = old.names().map(|name| format!("`{name}`")).collect();
            return Err(Diagnostic::new(format!("`{name}` was declared together with other items"))
                .help(format!("to replace it, declare {} again in one entry", all.join(", "))));
        }
        let names = new.names().cloned().collect();
        declarations.push(new);
        let mut workspace = Workspace::checked(self.file.clone(), declarations)?;
        // More items, even axioms, leave a proved goal true, unless one hides a name that the goal may use.
        let extended = hidden(&self.program) == hidden(&workspace.program);
        let replaced = !old.is_empty();
        if extended && old.iter().all(|old| old.only_goals) {
            let stands = |name: &&Name| !old.iter().any(|old| old.names().any(|other| other == *name));
            workspace.proved = self.proved.iter().filter(stands).cloned().collect();
        }
        Ok(Declared { workspace, names, replaced })
    }

    /// Takes out the last typed item that has this name, and gives all the names that it declared.
    pub fn remove(&self, name: &str) -> Result<(Workspace, Vec<Name>), Diagnostic> {
        let Some(at) = self.declarations.iter().rposition(|typed| typed.names().any(|it| &**it == name)) else {
            let known = self.declarations.iter().flat_map(Declaration::names).map(|name| &**name);
            let error = Diagnostic::new(format!("no item `{name}` has been typed in"));
            return Err(error
                .help("an item of a file is removed by editing that file, and `reload`")
                .suggesting(name, known));
        };
        let (mut declarations, mut symbols) = (self.declarations.clone(), Symbols::default());
        let mut text = declarations[at].source.text().to_owned();
        let items = Parser::new(&text, &mut symbols).spanned_items()?;
        let names = |item: &Item| Vec::from_iter(item.names().map(|(_, name)| symbols[name.symbol].clone()));
        let mut removed = Vec::new();
        if let Some(item) = items.iter().rfind(|item| names(&item.kind).iter().any(|it| &**it == name)) {
            removed = names(&item.kind);
            text.replace_range(item.span.range(), "");
        }
        let rest = (items.len() > 1).then(|| Declaration::parse(&text)).transpose()?;
        declarations.splice(at..=at, rest);
        let needed = |error: Diagnostic| error.help(format!("this needs `{name}`, so remove it first"));
        let mut workspace = Workspace::checked(self.file.clone(), declarations).map_err(needed)?;
        // A goal that was proved with the help of another is true without it. With an axiom less, it need not be.
        if self.declarations[at].only_goals {
            workspace.proved = self.proved.iter().filter(|goal| !removed.contains(goal)).cloned().collect();
        }
        Ok((workspace, removed))
    }

    /// The program with some more items, which are not kept.
    pub fn with(&self, text: &str) -> Result<Program, Diagnostic> {
        let extra = Source::new(TYPED, text);
        typing::load_together(self.parts(self.declarations.iter().map(|typed| &typed.source).chain([&extra])))
    }

    /// What its names mean, with the typed items counted as those of the file `home`.
    pub(super) fn meanings(&self, home: &Path) -> Result<Meanings, Diagnostic> {
        let moved = |typed: &Declaration| Source::new(&home.display().to_string(), typed.source.text());
        let typed = Vec::from_iter(self.declarations.iter().map(moved));
        Meanings::of(self.parts(typed.iter()))
    }

    /// The loaded file and some typed texts, each with the path from which its imports are looked for.
    fn parts<'a>(&'a self, typed: impl Iterator<Item = &'a Source>) -> impl Iterator<Item = (&'a Source, &'a Path)> {
        let file = self.file.iter().map(|(path, source)| (source, path.as_path()));
        file.chain(typed.map(|source| (source, Path::new(TYPED))))
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The loaded file, or else a name for what was typed.
    pub fn path(&self) -> &Path {
        self.file.as_ref().map_or(Path::new(TYPED), |file| &file.0)
    }

    /// `stem`, primed until no procedure, op, goal or axiom has that name.
    pub fn free_name(&self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while self.program.callee(&name).is_some() || self.program.claim(&name).is_some() {
            name.push('\'');
        }
        name
    }

    /// Records that the checker accepted a proof of a goal.
    pub fn note_proved(&mut self, goal: ClaimId) {
        self.proved.insert(self.program[goal].name.clone());
    }

    /// Whether the claim is an axiom or a proved goal.
    pub fn is_rule(&self, claim: ClaimId) -> bool {
        self.program[claim].role == Role::Axiom || self.proved.contains(&self.program[claim].name)
    }

    /// The axioms and the proved goals that are equations with no premise.
    pub fn rules(&self) -> Vec<ClaimId> {
        (0..self.program.claims.len() as u32)
            .map(ClaimId)
            .filter(|&claim| self.is_rule(claim) && self.program[claim].is_equation())
            .collect()
    }
}
