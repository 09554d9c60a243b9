//! Input text, places in it, and errors that point at those places.

mod buffers;
mod diagnostic;
mod excerpt;
pub mod limits;
mod opened;
mod scope;
mod text;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use buffers::Buffers;
pub use diagnostic::{Checked, Diagnostic, suggest};
pub use opened::was_read;
pub use scope::{Ambiguous, FileId, Scopes};
pub use text::{LINE_ENDS, decode, is_misread, is_space, line_ends, line_length, lines};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The span as an index into the text.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A decoded text with the name that messages call it by. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Source(Arc<(String, String)>);

impl Source {
    /// A text that is already in memory.
    pub fn new(name: &str, text: &str) -> Source {
        Source(Arc::new((name.to_owned(), text.to_owned())))
    }

    /// Reads a file in UTF-8, or in UTF-16 with a byte-order mark. `-` is standard input.
    pub fn read(path: &Path) -> Result<Source, Diagnostic> {
        opened::note(path);
        Source::read_up_to(path, limits::FILE_BYTES)
    }

    /// Like [`Source::read`], with another limit on the size.
    pub fn read_up_to(path: &Path, limit: usize) -> Result<Source, Diagnostic> {
        if let Some(source) = buffers::open(path) {
            return Ok(source);
        }
        let piped = path == Path::new("-");
        let name = if piped { "<stdin>".to_owned() } else { path.display().to_string() };
        let unreadable = |why: std::io::Error| Diagnostic::new(format!("cannot read {name}: {why}"));
        let too_large = || Diagnostic::new(format!("{name} is over the file size limit of {} MiB", limit >> 20));
        let (reader, expected): (Box<dyn Read>, u64) = if piped {
            (Box::new(std::io::stdin()), 0)
        } else {
            let file = std::fs::File::open(path).map_err(unreadable)?;
            let size = file.metadata().map_or(0, |metadata| metadata.len());
            (Box::new(file), size)
        };
        if expected > limit as u64 {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(expected as usize);
        reader.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() > limit {
            return Err(too_large());
        }
        Ok(Source(Arc::new((name, decode(&bytes)))))
    }

    /// The file's name, as it was given.
    pub fn name(&self) -> &str {
        &self.0.0
    }

    /// The text, with its line ends as they were written.
    pub fn text(&self) -> &str {
        &self.0.1
    }

    /// The line on which a span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        1 + line_ends(self.text().get(..span.start as usize).unwrap_or(self.text()))
    }
}

/// One path for a file, however it is reached, and even if only its folder exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

#[cfg(test)]
mod tests;

/// The file of `rules/` that `import quantum` reads.
pub const QUANTUM: &str = include_str!("../../../rules/quantum.aff");

/// The file of `rules/` that `import probability` reads.
pub const PROBABILITY: &str = include_str!("../../../rules/probability.aff");

/// The one that `import nondeterminism` reads.
pub const NONDETERMINISM: &str = include_str!("../../../rules/nondeterminism.aff");

/// Whether a file of `rules/` is one that fixes a model. Its equations are axioms of whoever imports it, and no laws.
pub fn is_library(file: &str) -> bool {
    matches!(file, "quantum.aff" | "probability.aff" | "nondeterminism.aff")
}

/// The files of `rules/`, as name and text, embedded when aff was built.
pub const RULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// The files of `library/`, in the same way.
pub const THEORIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));
