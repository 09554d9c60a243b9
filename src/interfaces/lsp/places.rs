//! Between the protocol's URIs, lines and UTF-16 columns, and paths and bytes.

use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::language::source::{Source, Span, identity, lines};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');

/// A file as the editor has it.
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub path: PathBuf,
    pub source: Source,
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: &str) -> Document {
        let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
        // On Windows a drive follows the first slash.
        let path = PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path });
        Document { source: Source::new(&path.display().to_string(), text), uri, version, path }
    }

    /// Whether it stands for the file at its path.
    pub fn is_file(&self) -> bool {
        self.uri.scheme().is_some_and(|scheme| scheme.as_str().eq_ignore_ascii_case("file"))
    }

    /// The byte at a position. One past the end of its line is that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let text = self.source.text();
        let Some((start, line)) = lines(text).nth(line as usize) else { return text.len() };
        let mut units = 0;
        let fits = |letter: &char| {
            units += letter.len_utf16();
            units <= character as usize
        };
        start + line.chars().take_while(fits).map(char::len_utf8).sum::<usize>()
    }

    /// A place in this or in another file. What is built in has none.
    pub fn location(&self, source: &Source, span: Span) -> Option<Location> {
        let is_own = source.name() == self.source.name();
        let uri =
            if is_own { self.uri.clone() } else { uri_of(Some(Path::new(source.name())).filter(|it| it.is_file())?)? };
        Some(Location { uri, range: range(source, span) })
    }
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = identity(path).display().to_string().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches(['/', '?']), ESCAPED)).parse().ok()
}

pub fn range(source: &Source, span: Span) -> Range {
    let position = |byte: u32| {
        let before = source.text().get(..byte as usize).unwrap_or(source.text());
        let (line, (_, last)) = lines(before).enumerate().last().unwrap_or_default();
        Position::new(line as u32, last.encode_utf16().count() as u32)
    };
    Range::new(position(span.start), position(span.end))
}
