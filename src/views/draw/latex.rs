//! Names as LaTeX. Whatever a name holds, it stays text.

use crate::language::core::command_for;

/// A name or a type, for inside `$…$`. Words are set in `face`, and the digits that end a variable are lowered.
pub fn maths(text: &str, face: &str, lowers: bool) -> String {
    let is_word = |letter: &char| letter.is_ascii_alphanumeric() || *letter == '_';
    let (letters, mut tex) = (Vec::from_iter(text.chars()), String::new());
    for run in letters.chunk_by(|a, b| is_word(a) && is_word(b)) {
        let word = String::from_iter(run);
        let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let stem = if lowers || stem.len() == 1 { stem } else { &word };
        if !is_word(&run[0]) {
            tex += &sign(run[0]);
        } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
            tex += &word;
        } else {
            let escaped = stem.replace('_', "\\_");
            tex += &if stem.len() == 1 && face == "mathit" { escaped } else { format!("\\{face}{{{escaped}}}") };
            tex.extend((stem.len() < word.len()).then(|| format!("_{{{}}}", &word[stem.len()..])));
        }
    }
    tex.trim_end().into()
}

/// The Latin letters that LaTeX's default fonts lack, and two ligatures that they show as plain letters.
const MISSING: &str = "ÐðÞþĄąĐđĘęĦħĮįĲĳĸĿŀŉŊŋŦŧŲų";

/// One character that is no part of a word. No two look the same.
fn sign(letter: char) -> String {
    match letter {
        '#' | '$' | '%' | '&' | '{' | '}' => format!("\\{letter}"),
        '^' | '~' | '`' => format!("\\mbox{{\\{letter}{{}}}}"),
        '\\' => "\\backslash ".into(),
        '"' => "{''}".into(),
        '\'' => "{'}".into(),
        '’' => "\\mbox{'}".into(),
        ' ' => "\\,".into(),
        '!'..='~' => letter.into(),
        'À'..='ž' if letter.is_alphabetic() && !MISSING.contains(letter) => format!("\\mbox{{\\itshape {letter}}}"),
        _ => command_for(letter).map_or_else(|| transliterated(letter), |command| format!("\\{command} ")),
    }
}

/// `pdflatex` has only Latin and Greek. Many characters have one transliteration, so the code point stands under it.
fn transliterated(letter: char) -> String {
    let ascii = deunicode::deunicode_char(letter).filter(|it| it.is_ascii() && !it.contains(char::is_control));
    let spelt = maths(ascii.unwrap_or("?").trim(), "mathit", false);
    format!("{{\\mathop{{{{}}{spelt}}}\\limits_{{\\scriptscriptstyle\\mathrm{{{:X}}}}}}}", u32::from(letter))
}

/// A few words, outside mathematics.
pub fn prose(text: &str) -> String {
    let letter = |letter: char| match letter {
        '_' | '#' | '$' | '%' | '&' => format!("\\{letter}"),
        ' ' | ',' | '.' | ':' | ';' | '(' | ')' | '-' => letter.into(),
        _ if letter.is_ascii_alphanumeric() => letter.into(),
        _ => format!("${{{}}}$", sign(letter)),
    };
    text.chars().filter(|letter| !letter.is_control()).map(letter).collect()
}
