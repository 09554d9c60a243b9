//! Where results go.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::source::Diagnostic;

/// Writes a line of the result. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(line: impl Display) -> io::Result<()> {
    super::progress::aside(|| io::stdout().lock().write_all(format!("{line}\n").as_bytes()))
}

/// Replaces a file all at once, so that a failed write leaves the old one intact. `-` is standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), super::Failure> {
    if path == Path::new("-") {
        return Ok(io::stdout().lock().write_all(bytes)?);
    }
    Ok(replace(path, bytes).map_err(|why| Diagnostic::new(format!("cannot write {}: {why}", path.display())))?)
}

/// Refuses to write over a file that is being read.
pub fn spare<'a>(
    inputs: impl IntoIterator<Item = PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Diagnostic> {
    let read: Vec<_> = inputs.into_iter().flat_map(|path| path.canonicalize()).collect();
    let is_read = |path: &&PathBuf| path.is_file() && path.canonicalize().is_ok_and(|path| read.contains(&path));
    let clash = outputs.into_iter().find(is_read);
    clash.map_or(Ok(()), |path| Err(Diagnostic::new(format!("{} is an input, so it cannot be OUT", path.display()))))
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
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// Where the lines of some work go, as they are found.
pub(super) type Sink<'a> = dyn FnMut(String) -> std::io::Result<()> + 'a;
