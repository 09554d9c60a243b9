//! From the bytes that editors save to one plain form of text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 are read as Latin-1.
/// Line ends become `\n`, and no-break spaces become spaces.
pub fn decode(bytes: Vec<u8>) -> String {
    let wide = |encoding: &'static Encoding, bytes| encoding.decode_with_bom_removal(bytes).0.into_owned();
    normalise(match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => wide(UTF_16LE, &bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => wide(UTF_16BE, &bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|mixed| repair(mixed.as_bytes())),
    })
}

/// Keeps what is valid UTF-8, since one pasted comment should not spoil the symbols elsewhere.
fn repair(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

pub(super) fn normalise(text: String) -> String {
    if text.is_ascii() && !text.contains('\r') && !text.ends_with('\x1A') {
        return text;
    }
    let plain = |letter| match letter {
        '\u{FEFF}' | '\u{200B}' => None,
        '\r' => Some('\n'),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => Some(' '),
        _ => Some(letter),
    };
    text.trim_end_matches('\x1A').replace("\r\n", "\n").chars().filter_map(plain).collect()
}
