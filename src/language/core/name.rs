//! Names of atoms, callables and variables.
//!
//! Any text can be a name if it is put in backticks. They are part of the name, so it prints as it is read, and it differs
//! from every name that aff makes up.

use std::borrow::Cow;

use crate::language::source::{is_misread, is_space};

/// A name as the user wrote it, cheap to clone.
pub type Name = std::sync::Arc<str>;

pub const QUOTE: char = '`';
const ESCAPE: &str = "\\u{";

/// Whether a character may stand for itself between backticks.
pub fn is_quotable(letter: char) -> bool {
    letter == ' ' || !(letter == QUOTE || letter.is_control() || is_space(letter) || is_misread(letter))
}

/// The text in backticks. No two texts give the same name.
pub fn quoted(text: &str) -> String {
    let spelt = text.char_indices().map(|(at, letter)| match is_quotable(letter) && !text[at..].starts_with(ESCAPE) {
        true => letter.to_string(),
        false => letter.escape_unicode().to_string(),
    });
    format!("{QUOTE}{}{QUOTE}", String::from_iter(spelt))
}

/// A text with each name in backticks replaced by what it spells.
pub fn unquoted(text: &str) -> Cow<'_, str> {
    if !text.contains(QUOTE) {
        return text.into();
    }
    let unescaped = |part: &str| {
        let (code, rest) = part.split_once('}')?;
        Some(format!("{}{rest}", char::from_u32(u32::from_str_radix(code, 16).ok()?)?))
    };
    let mut plain = String::new();
    for (at, piece) in text.split(QUOTE).flat_map(|part| part.split(ESCAPE).enumerate()) {
        plain += &if at == 0 { piece.into() } else { unescaped(piece).unwrap_or_else(|| format!("{ESCAPE}{piece}")) };
    }
    plain.into()
}

/// The text before and after the first `mark` that is not between backticks.
pub fn split_unquoted<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let mut start = 0;
    for (number, part) in text.split(QUOTE).enumerate() {
        if let (0, Some(at)) = (number % 2, part.find(mark)) {
            return Some((&text[..start + at], &text[start + at + mark.len()..]));
        }
        start += part.len() + QUOTE.len_utf8();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoting_loses_nothing() {
        let pieces = ["`", "\\", "u", "{", "60", "}", "\\u{60}", "\n", "\0", " ", "\u{200b}", "μ", "/"];
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..5_000 {
            let text = String::from_iter((0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]));
            let name = quoted(&text);
            assert_eq!(unquoted(&name), text);
            assert!(name[1..name.len() - 1].chars().all(is_quotable), "{name}");
            assert_eq!(split_unquoted(&format!("{name}/{name}"), "/"), Some((&*name, &*name)));
        }
    }
}
