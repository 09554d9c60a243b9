//! Names as LaTeX. Whatever a name holds, it stays text.

use crate::lang::command_for;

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

/// One character that is no part of a word. `pdflatex` has only Latin and Greek, so other scripts are transliterated.
fn sign(letter: char) -> String {
    match letter {
        '#' | '$' | '%' | '&' | '{' | '}' => format!("\\{letter}"),
        '^' | '~' | '`' => format!("\\mbox{{\\{letter}{{}}}}"),
        '\\' => "\\backslash ".into(),
        '"' => "{''}".into(),
        '\'' | '’' | '′' => "{'}".into(),
        ' ' => "\\,".into(),
        '!'..='~' => letter.into(),
        // LaTeX's default fonts lack eth and thorn.
        'À'..='ÿ' if letter.is_alphabetic() && !"ÐðÞþ".contains(letter) => {
            format!("\\mbox{{\\itshape {letter}}}")
        }
        _ => command_for(letter).map(|command| format!("\\{command} ")).unwrap_or_else(|| {
            let ascii = deunicode::deunicode_char(letter).filter(|it| it.is_ascii() && !it.contains(char::is_control));
            let spelt = ascii.map_or_else(|| format!("U+{:04X}", letter as u32), |text| text.trim().into());
            format!("{{{}}}", maths(&spelt, "mathit", false))
        }),
    }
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
