//! The tokens of both versions. They are read on demand, so that a refusal comes before any error in what it refuses.

use unicode_width::UnicodeWidthChar;

use super::{Read, error};
use crate::language::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// With any letters that follow it, as in `100ns`.
    Number,
    Quoted,
    Sign,
    /// A comment or a string that is never closed.
    Unclosed,
    /// What is left of bytes that were not UTF-8, or a string that has some.
    Garbled,
    /// A character of no width. It is neither dropped nor a space, since either could change a name.
    Invisible,
    End,
}

const PAIRS: [&str; 20] = [
    "->", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "**", "++", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "~=",
];

/// A text, and the token at which it is being read.
pub struct Lexer<'a> {
    whole: &'a str,
    pub kind: Kind,
    pub span: Span,
    pub previous: Span,
}

impl<'a> Lexer<'a> {
    pub fn new(whole: &'a str) -> Self {
        // DOS editors end a file with Ctrl-Z, and a text that did not come from a file may still have its mark.
        let whole = whole.trim_end_matches('\x1A');
        let start = whole.len() - whole.trim_start_matches('\u{FEFF}').len();
        let mut lexer = Lexer { whole, kind: Kind::End, span: Span::new(start, start), previous: Span::default() };
        lexer.advance();
        lexer
    }

    pub fn text(&self) -> &'a str {
        &self.whole[self.span.range()]
    }

    pub fn is(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.is(text).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.kind {
            Kind::Unclosed => error("this is never closed", self.span),
            Kind::Garbled => error("this is not UTF-8", self.span).help("save the file as UTF-8"),
            Kind::Invisible => {
                error(format!("there is an invisible character here, `{}`", self.text().escape_unicode()), self.span)
                    .help("delete it")
            }
            Kind::End => error(format!("expected {what}, but the file ends"), self.previous),
            _ => error(format!("expected {what}, found `{}`", self.text()), self.span),
        }
    }

    /// Moves to the next line, and gives what is left of this one.
    pub fn advance_line(&mut self) -> &'a str {
        let start = self.span.start as usize;
        let length = self.whole[start..].find(['\n', '\r']).unwrap_or(self.whole.len() - start);
        self.span = Span::new(start, start + length);
        self.advance()
    }

    /// Moves on, and gives the text of the token that it leaves.
    pub fn advance(&mut self) -> &'a str {
        let left = self.text();
        let mut rest = self.whole[self.span.end as usize..].trim_start();
        while let Some(after) = after_comment(rest) {
            rest = after.trim_start();
        }
        let (start, (kind, length)) = (self.whole.len() - rest.len(), token(rest));
        (self.kind, self.previous, self.span) = (kind, self.span, Span::new(start, start + length));
        left
    }
}

fn after_comment(text: &str) -> Option<&str> {
    match text.strip_prefix("//") {
        Some(comment) => Some(comment.split_once(['\n', '\r']).map_or("", |parts| parts.1)),
        None => Some(text.strip_prefix("/*")?.split_once("*/")?.1),
    }
}

/// The kind and the length of the token that a text starts with.
fn token(text: &str) -> (Kind, usize) {
    let is_letter = |letter: char| letter == '_' || letter.is_alphanumeric();
    let word = |from: usize| text[from..].find(|letter| !is_letter(letter)).map_or(text.len(), |end| from + end);
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let is_digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    match first {
        '"' | '\'' => match text[1..].find([first, '\n', '\r']).filter(|&end| text[1 + end..].starts_with(first)) {
            Some(end) if text[1..1 + end].contains(char::REPLACEMENT_CHARACTER) => (Kind::Garbled, end + 2),
            Some(end) => (Kind::Quoted, end + 2),
            None => (Kind::Unclosed, 1),
        },
        // UTF-16 with no byte-order mark is full of zeros.
        char::REPLACEMENT_CHARACTER | '\0' => (Kind::Garbled, first.len_utf8()),
        _ if is_digit_at(usize::from(first == '.')) => {
            let mut end = word(0);
            end = if text[end..].starts_with('.') { word(end + 1) } else { end };
            let has_signed_exponent = text[..end].ends_with(['e', 'E']) && text[end..].starts_with(['+', '-']);
            let is_hex = text.starts_with("0x") || text.starts_with("0X");
            (Kind::Number, if has_signed_exponent && !is_hex && is_digit_at(end + 1) { word(end + 1) } else { end })
        }
        _ if is_letter(first) => (Kind::Word, word(0)),
        _ if first.width() == Some(0) => (Kind::Invisible, first.len_utf8()),
        _ if text.starts_with("/*") => (Kind::Unclosed, 2),
        _ if text.starts_with("<<=") || text.starts_with(">>=") => (Kind::Sign, 3),
        _ if text.get(..2).is_some_and(|two| PAIRS.contains(&two)) => (Kind::Sign, 2),
        _ => (Kind::Sign, first.len_utf8()),
    }
}
