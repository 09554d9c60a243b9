//! Adds a goal to a file, with what it needs there.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use super::Workspace;
use super::assumptions::added_assumption;
use crate::language::core::Name;
use crate::language::source::{Diagnostic, LINE_ENDS, Source, identity, line_length, lines};
use crate::readers::syntax::ast::Space;
use crate::readers::typing::{self, Meanings, Origin};

/// The bytes of `path`, and after them an import of the loaded file, the typed items, and the typed `goals`. What the
/// file has already is not added again. The result type-checks, and nothing in it has changed its meaning.
pub fn appended(workspace: &Workspace, path: &Path, goals: &[Name]) -> Result<String, Diagnostic> {
    let old = existing(path)?;
    let additions = additions(workspace, path, &old, goals)?;
    let new = extended(&old, &additions);
    check(workspace, path, [&old, &new], goals)?;
    Ok(new)
}

/// The text with `\n` for each line end.
fn with_line_feeds(text: &str) -> String {
    Vec::from_iter(lines(text).map(|line| line.1)).join("\n")
}

fn additions(workspace: &Workspace, path: &Path, old: &str, goals: &[Name]) -> Result<Vec<String>, Diagnostic> {
    let mut additions = Vec::new();
    if let Some((loaded, source)) = &workspace.file {
        if Source::read(loaded)?.text() != source.text() {
            let error = Diagnostic::new(format!("{} has changed since it was loaded", loaded.display()));
            return Err(error.help("`reload` reads it again, and keeps the derivation"));
        }
        let loaded = located(loaded)?;
        if !typing::files(path).iter().any(|file| identity(file) == loaded) {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            additions.push(format!("import \"{}\"", relative(&located(folder)?, &loaded).display()));
        }
    }
    let needed =
        workspace.declarations.iter().filter(|it| !it.only_goals || it.names().any(|name| goals.contains(name)));
    let texts = needed.map(|typed| typed.source.text().trim());
    let present = format!("\n{}\n", with_line_feeds(old.trim_start_matches('\u{FEFF}')));
    additions.extend(texts.filter(|text| !present.contains(&format!("\n{text}\n"))).map(String::from));
    Ok(additions)
}

/// The additions follow a blank line, and have the line ends of the old text.
fn extended(old: &str, additions: &[String]) -> String {
    let gap = match old.chars().last() {
        _ if additions.is_empty() => return old.into(),
        None => "",
        Some(last) if LINE_ENDS.contains(&last) => "\n",
        Some(_) => "\n\n",
    };
    let line_end = lines(old).nth(1).map_or("\n", |(second, _)| &old[line_length(old)..second]);
    format!("{old}{}", format!("{gap}{}\n", additions.join("\n")).replace('\n', line_end))
}

/// Refuses a new text that says anything else than the old one and the workspace do.
fn check(workspace: &Workspace, path: &Path, [old, new]: [&str; 2], goals: &[Name]) -> Result<(), Diagnostic> {
    let file = path.display().to_string();
    let unchanged = |why: &'static str| {
        move |error: Diagnostic| error.help(format!("{} {why}, so it is unchanged", path.display()))
    };
    let old_program = typing::load_text(&file, old).map_err(unchanged("does not type-check"))?;
    let new_program = typing::load_text(&file, new).map_err(unchanged("would no longer type-check"))?;
    let refused = |why: String| Diagnostic::new(why).help(format!("{file} is unchanged; save to a new file instead"));
    let [old, new] = [old, new].map(|text| Source::new(&file, text));
    let meanings = Meanings::of([(&new, path)])?;
    if let Some(name) = Meanings::of([(&old, path)])?.changed_in(&meanings, |_| true) {
        return Err(refused(format!("saving would change what `{name}` means in {file}")));
    }
    let target = identity(path);
    let is_left_out = |origin: &Origin| {
        let mut typed_goals = workspace.declarations.iter().filter(|it| it.only_goals).flat_map(|it| it.names());
        origin.file == target
            && origin.space == Space::Claim
            && !goals.contains(&origin.name)
            && typed_goals.any(|name| *name == origin.name)
    };
    if let Some(name) = workspace.meanings(path)?.changed_in(&meanings, |origin| !is_left_out(origin)) {
        return Err(refused(format!("`{name}` would not mean in {file} what it means here")));
    }
    if let Some(goal) = old_program.own_goals().next()
        && let Some(assumption) = added_assumption(&old_program, &new_program)
    {
        return Err(refused(format!("saving would let the goal `{}` of {file} assume {assumption}", goal.name)));
    }
    Ok(())
}

/// The text of a file that more can be added to; none if there is no such file.
fn existing(path: &Path) -> Result<String, Diagnostic> {
    let refused = |why: &dyn std::fmt::Display| Diagnostic::new(format!("cannot add to {}: {why}", path.display()));
    match std::fs::metadata(path) {
        _ if path == Path::new("-") => return Err(refused(&"it is not a file")),
        _ if crate::readers::chyp::is_chyp(path) || crate::readers::qasm::has_extension(path) => {
            return Err(refused(&"a goal is saved as Aff"));
        }
        Err(why) if why.kind() == ErrorKind::NotFound => return Ok(String::new()),
        Ok(metadata) if !metadata.is_file() => return Err(refused(&"it is not a regular file")),
        // This reports a file that is unreadable or too large.
        _ => Source::read(path)?,
    };
    let text = String::from_utf8(std::fs::read(path).map_err(|why| refused(&why))?);
    text.ok().filter(|text| !text.contains('\0')).ok_or_else(|| refused(&"it is not in UTF-8"))
}

fn located(path: &Path) -> Result<PathBuf, Diagnostic> {
    path.canonicalize().map_err(|why| Diagnostic::new(format!("cannot find {}: {why}", path.display())))
}

/// The way from a folder to a file. Both are absolute.
fn relative(folder: &Path, file: &Path) -> PathBuf {
    let shared = folder.components().zip(file.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared <= 1 { file.to_owned() } else { up.chain(file.components().skip(shared)).collect() }
}
