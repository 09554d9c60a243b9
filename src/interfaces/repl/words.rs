//! Splits a command into its words.

use crate::language::source::{Diagnostic, is_misread, is_space};

/// Spaces divide words, but not inside brackets or quotes or after a backslash. A quote opens only where a word or a
/// value begins, since a name may end in primes.
pub fn words(line: &str) -> Result<Vec<String>, Diagnostic> {
    let (mut words, mut word, mut depth) = (Vec::new(), None::<String>, 0_usize);
    let mut letters = line.chars();
    while let Some(letter) = letters.next() {
        let rest = letters.as_str();
        match letter {
            '/' if word.is_none() && rest.starts_with('/') => break,
            _ if is_space(letter) && depth == 0 => words.extend(word.take()),
            '"' | '\'' if word.as_ref().is_none_or(|word| word.ends_with('=')) => {
                let unclosed = || Diagnostic::new(format!("the quote {letter} is never closed"));
                let (inside, after) = rest.split_once(letter).ok_or_else(unclosed)?;
                word.get_or_insert_default().push_str(inside);
                letters = after.chars();
            }
            '\\' if rest.starts_with(|next: char| next.is_ascii_punctuation() || next == ' ') => {
                word.get_or_insert_default().extend(letters.next());
            }
            _ => {
                depth += usize::from("([".contains(letter));
                depth = depth.saturating_sub(usize::from(")]".contains(letter)));
                word.get_or_insert_default().push(letter);
            }
        }
    }
    words.extend(word);
    if words.iter().any(|word| word.contains(is_misread)) {
        return Err(Diagnostic::new("this line is not UTF-8").help("if it comes from a file, save the file as UTF-8"));
    }
    Ok(words)
}

/// A word as [`words`] reads it back.
pub fn quoted(word: &str) -> String {
    if words(word).is_ok_and(|read| read == [word]) { word.into() } else { format!("\"{word}\"") }
}
