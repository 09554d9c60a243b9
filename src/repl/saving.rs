//! Adds a goal to a file, with what it needs there.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use super::Workspace;
use crate::lang::Name;
use crate::source::{Diagnostic, Source};
use crate::typing;

/// The bytes of `path`, and after them an import of the loaded file, the typed items, and the typed `goals`. What the
/// file has already is not added again, and the result type-checks.
pub fn appended(workspace: &Workspace, path: &Path, goals: &[Name]) -> Result<String, Diagnostic> {
    let old = existing(path)?;
    let present = Source::new("", &old);
    let mut additions = Vec::new();
    if let Some((loaded, source)) = &workspace.file {
        if Source::read(loaded)?.text() != source.text() {
            let error = Diagnostic::new(format!("{} has changed since it was loaded", loaded.display()));
            return Err(error.help("`reload` reads it again, and keeps the derivation"));
        }
        let loaded = located(loaded)?;
        if !typing::files(path).iter().any(|file| file.canonicalize().is_ok_and(|file| file == loaded)) {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            additions.push(format!("import \"{}\"", relative(&located(folder)?, &loaded).display()));
        }
    }
    let needed =
        workspace.declarations.iter().filter(|it| !it.only_goals || it.names().any(|name| goals.contains(name)));
    let texts = needed.map(|typed| typed.source.text().trim());
    let lines = format!("\n{}\n", present.text());
    additions.extend(texts.filter(|text| !lines.contains(&format!("\n{text}\n"))).map(String::from));
    let gap = match present.text().chars().last() {
        _ if additions.is_empty() => return Ok(old),
        None => "",
        Some('\n') => "\n",
        Some(_) => "\n\n",
    };
    let added = format!("{gap}{}\n", additions.join("\n"));
    let new = format!("{old}{}", if old.contains("\r\n") { added.replace('\n', "\r\n") } else { added });
    let checked = typing::load_text(&path.display().to_string(), new.trim_start_matches('\u{FEFF}'));
    checked
        .map_err(|error| error.help(format!("{} would no longer type-check, so it is unchanged", path.display())))?;
    Ok(new)
}

/// The text of a file that more can be added to; none if there is no such file.
fn existing(path: &Path) -> Result<String, Diagnostic> {
    let refused = |why: &dyn std::fmt::Display| Diagnostic::new(format!("cannot add to {}: {why}", path.display()));
    match std::fs::metadata(path) {
        _ if path == Path::new("-") => return Err(refused(&"it is not a file")),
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
