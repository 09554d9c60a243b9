//! Tokens.

use crate::language::core::{Operator, QUOTE, is_quotable, quoted, unquoted};
use crate::language::source::{Span, is_space, line_length};

macro_rules! tokens {
    (words { $($word:ident $spelling:literal)* } pairs { $($pair:ident $signs:literal $(| $sign:literal)*)* } marks { $($mark:ident $letter:literal $(| $other:literal)*)* }) => {
        /// The kind of a token. Its text is the source under its span.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Token {
            Name,
            Number,
            /// Text in double quotes.
            Quoted,
            /// A character that starts no token.
            Invalid,
            End,
            $($word,)*
            $($pair,)*
            $($mark,)*
        }

        impl Token {
            /// The reserved words.
            pub const WORDS: &[&str] = &[$($spelling),*];

            #[inline(always)]
            fn word(text: &[u8]) -> Token {
                match text {
                    $(_ if text == $spelling.as_bytes() => Token::$word,)*
                    _ => Token::Name,
                }
            }

            /// The mark of two characters that a text begins with.
            fn pair(text: &str) -> Option<Token> {
                [$(($signs, Token::$pair)),*].into_iter().find(|pair| text.starts_with(pair.0)).map(|pair| pair.1)
            }

            const fn mark(letter: char) -> Token {
                match letter {
                    $($letter $(| $other)* => Token::$mark,)*
                    $($($sign => Token::$pair,)*)*
                    '⋄' | '◇' | '◊' => Token::Discard,
                    _ => Token::Invalid,
                }
            }

            /// How a message asks for this token.
            pub fn describe(self) -> &'static str {
                match self {
                    Token::Name => "a name",
                    Token::Number => "a number",
                    Token::Quoted => "a path in double quotes",
                    $(Token::$pair => concat!("`", $signs, "`"),)*
                    Token::Invalid => "a stray character",
                    Token::End => "the end of the input",
                    $(Token::$word => concat!("`", $spelling, "`"),)*
                    $(Token::$mark => concat!("`", $letter, "`"),)*
                }
            }
        }
    };
}

tokens! {
    words {
        Import "import" Atom "atom" Type "type" Total "total" Op "op" Proc "proc" Goal "goal" Axiom "axiom"
        I "I" Bit "bit" Mu "mu" Lfp "lfp" Skip "skip" New "new" Unit "unit" Discard "discard" While "while" Do "do"
        If "if" Then "then" Else "else" Case "case" Of "of" Left "left" Right "right" Copy "copy" Tt "tt" Ff "ff"
        Fold "fold" Unfold "unfold" Underscore "_"
    }
    pairs {
        Arrow "->" | '→' Cons "::" AtMost "<=" | '≤' AtLeast ">=" | '≥' Same "==" Differs "!=" | '≠' And "&&" Or "||" Range ".."
    }
    marks {
        OpenParen '(' CloseParen ')' OpenBrace '{' CloseBrace '}' OpenBracket '[' CloseBracket ']' Less '<' | '⟨'
        Greater '>' | '⟩' Comma ',' Semicolon ';' Colon ':' Equals '=' Dot '.' Bar '|' Plus '+' Star '*' | '⊗' | '∗'
        Minus '-' | '−' Slash '/' At '@' After '∘' Bottom '⊥' Not '!'
    }
}

pub(super) fn is_name_letter(letter: char) -> bool {
    // Many scripts spell with combining marks, which are not alphanumeric.
    letter.is_alphanumeric() || matches!(letter, '_' | '\'' | '’' | '′') || unicode_ident::is_xid_continue(letter)
}

/// Whether a text is read as one name with no backticks, wherever a name can stand.
pub fn is_plain_name(text: &str) -> bool {
    let (token, span) = next_token(text, 0);
    token == Token::Name && span.range() == (0..text.len()) && !text.starts_with(QUOTE)
}

/// Whether a name in backticks is the only way to spell its text. An atom that is declared in code needs them to differ
/// from a built-in type.
fn needs_quotes(name: &str) -> bool {
    let text = unquoted(name);
    quoted(&text) == name && (text.contains(QUOTE) || !is_plain_name(&text) || matches!(&*text, "Nat" | "List"))
}

/// The stem of a file's name, made into a name that can stand before the dot of `stem.item`.
pub fn qualifier(stem: &str) -> String {
    let mut name = stem.replace(|letter| !is_name_letter(letter), "_");
    // In a type, `μX.` would bind `X`.
    while next_token(&name, 0).0 != Token::Name || name.starts_with(['μ', 'µ']) {
        name.insert(0, '_');
    }
    name
}

/// What a byte is, if no other byte is likely to change that: a mark, or a part of a name or of a numeral.
static PLAIN: [Token; 256] = {
    let (mut table, mut byte) = ([Token::Invalid; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'\'' => Token::Name,
            b'0'..=b'9' => Token::Number,
            b'-' | b':' | b'/' | b'<' | b'>' | b'!' | b'|' | b'.' => Token::Invalid,
            _ => Token::mark(byte as char),
        };
        byte += 1;
    }
    table
};

/// The first token at or after the byte `from`.
pub(super) fn next_token(text: &str, mut from: usize) -> (Token, Span) {
    let bytes = text.as_bytes();
    while matches!(bytes.get(from), Some(b' ' | b'\n')) {
        from += 1;
    }
    let plain = |at: usize| bytes.get(at).map_or(Token::Invalid, |&byte| PLAIN[usize::from(byte)]);
    let mut end = from + 1;
    match plain(from) {
        Token::Invalid | Token::Number => any_token(text, from),
        Token::Name => {
            while matches!(plain(end), Token::Name | Token::Number) {
                end += 1;
            }
            match bytes.get(end) {
                Some(0x80..) => any_token(text, from),
                _ => (Token::word(&bytes[from..end]), Span::new(from, end)),
            }
        }
        Token::Equals if bytes.get(end) == Some(&b'=') => any_token(text, from),
        mark => (mark, Span::new(from, end)),
    }
}

#[inline(never)]
fn any_token(text: &str, mut from: usize) -> (Token, Span) {
    let bytes = text.as_bytes();
    let letter_at = |at: usize| match bytes.get(at) {
        Some(&byte) if byte.is_ascii() => Some(byte as char),
        _ => text[at..].chars().next(),
    };
    loop {
        let Some(letter) = letter_at(from) else { return (Token::End, Span::new(from, from)) };
        let mut end = from + letter.len_utf8();
        let token = match letter {
            _ if is_space(letter) => {
                from = end;
                continue;
            }
            '/' if bytes.get(end) == Some(&b'/') => {
                from = end + line_length(&text[end..]);
                continue;
            }
            '"' => match text[end..].find(['"', '\r', '\n']) {
                Some(length) if bytes[end + length] == b'"' => {
                    end += length + 1;
                    Token::Quoted
                }
                _ => Token::Invalid,
            },
            QUOTE => match text[end..].find(|next| !is_quotable(next)) {
                Some(length) if text[end + length..].starts_with(QUOTE) && needs_quotes(&text[from..=end + length]) => {
                    end += length + QUOTE.len_utf8();
                    Token::Name
                }
                _ => Token::Invalid,
            },
            _ if is_name_letter(letter) => {
                while let Some(next) = letter_at(end).filter(|&next| is_name_letter(next)) {
                    end += next.len_utf8();
                }
                let numeral = bytes[from..end].iter().all(u8::is_ascii_digit);
                if numeral { Token::Number } else { Token::word(&bytes[from..end]) }
            }
            _ => Token::pair(&text[from..]).inspect(|_| end += 1).unwrap_or(Token::mark(letter)),
        };
        return (token, Span::new(from, end));
    }
}

pub(super) fn operator(token: Token) -> Option<Operator> {
    Some(match token {
        Token::Less => Operator::Less,
        Token::AtMost => Operator::AtMost,
        Token::Greater => Operator::Greater,
        Token::AtLeast => Operator::AtLeast,
        Token::Same => Operator::Equal,
        Token::Differs => Operator::Unequal,
        Token::Not => Operator::Not,
        _ => return None,
    })
}
