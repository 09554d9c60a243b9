//! Where results go.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::language::source::{Diagnostic, identity, was_read};

/// The extensions of what people write. A shell's `*.aff` can make one of these the `OUT` of a run that never reads it.
const SOURCES: [&str; 5] = ["aff", "chyp", "inc", "model", "qasm"];

/// Writes a line of the result. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(line: impl Display) -> io::Result<()> {
    super::progress::aside(|| io::stdout().lock().write_all(format!("{line}\n").as_bytes()))
}

/// Like [`print()`], for a command that also writes files. It owes those even if the reader of its lines has gone.
pub fn print_beside_files(line: impl Display) -> io::Result<()> {
    match print(line) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed,
    }
}

/// Writes an output, but never over a source or a model. `-` is standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), super::Failure> {
    spare([], [path])?;
    write_source(path, bytes)
}

/// Replaces any file, all at once, so that a failed write leaves the old one intact.
pub fn write_source(path: &Path, bytes: &[u8]) -> Result<(), super::Failure> {
    if path == Path::new("-") {
        return Ok(io::stdout().lock().write_all(bytes)?);
    }
    Ok(replace(path, bytes).map_err(|why| Diagnostic::new(format!("cannot write {}: {why}", path.display())))?)
}

/// Refuses outputs that would replace each other, one of `inputs`, a file that has been read, or any source or model.
pub fn spare(
    inputs: impl IntoIterator<Item = PathBuf>,
    outputs: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<(), Diagnostic> {
    let inputs = Vec::from_iter(inputs.into_iter().map(|path| identity(&path)));
    let mut taken = Vec::new();
    for path in outputs {
        let path = path.as_ref();
        // Standard output, a device or a pipe loses nothing by being written to.
        if path == Path::new("-") || (path.exists() && !path.is_file()) {
            continue;
        }
        let place = destination(path);
        let why = if inputs.contains(&place) || was_read(&place) {
            "is an input, so it cannot be OUT"
        } else if is_named_as_source(path) || is_named_as_source(&place) {
            "is the name of a source or a model, so it cannot be OUT"
        } else if taken.contains(&place) {
            "is given for two outputs"
        } else {
            taken.push(place);
            continue;
        };
        return Err(Diagnostic::new(format!("{} {why}", path.display())).help("give each output a file of its own"));
    }
    Ok(())
}

fn is_named_as_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SOURCES.iter().any(|source| extension.eq_ignore_ascii_case(source)))
}

/// One path for a file that need not exist yet, however it is spelt.
fn destination(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| identity(folder_of(path)).join(path.file_name().unwrap_or_default()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a folder for output files, unless it is there.
pub fn make_folder(path: &Path) -> Result<(), Diagnostic> {
    std::fs::create_dir_all(path).map_err(|why| Diagnostic::new(format!("cannot make {}: {why}", path.display())))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = std::fs::metadata(path).ok();
    // A device or a pipe is written to, and never replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = identity(path);
    let mut draft = tempfile::Builder::new().make_in(folder_of(&path), |name| std::fs::File::create_new(name))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// Where the lines of some work go, as they are found.
pub(super) type Sink<'a> = dyn FnMut(String) -> std::io::Result<()> + 'a;
