//! What every lexer agrees on: the encoding, the line ends and the spaces. A text is never altered, so names and
//! places are those that an editor shows.

/// A line ends at either of these, or at both in this order.
pub const LINE_ENDS: [char; 2] = ['\r', '\n'];

/// Decodes UTF-8, or what a byte-order mark names. A byte that does not fit becomes U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.into_owned()
}

/// Whether a character betrays another encoding. Every other byte of Latin text in UTF-16 is 0.
pub fn is_misread(letter: char) -> bool {
    matches!(letter, char::REPLACEMENT_CHARACTER | '\0')
}

/// Whether a character only divides tokens: Unicode's white space, and the spaces that have no width.
pub fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// The length of the first line, without its end.
pub fn line_length(text: &str) -> usize {
    memchr::memchr2(b'\r', b'\n', text.as_bytes()).unwrap_or(text.len())
}

/// Each line without its end, with the byte at which it starts. After a last line end there is an empty one.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let line_at = |start: usize| (start, &text[start..start + line_length(&text[start..])]);
    std::iter::successors(Some(line_at(0)), move |&(start, line)| {
        let end = start + line.len();
        match text.as_bytes()[end..] {
            [] => None,
            [b'\r', b'\n', ..] => Some(line_at(end + 2)),
            _ => Some(line_at(end + 1)),
        }
    })
}

/// How many lines end in a text.
pub fn line_ends(text: &str) -> usize {
    lines(text).count() - 1
}
