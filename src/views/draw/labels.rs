//! The names that a picture shows.

use super::latex;
use super::scene::{Font, Label};
use crate::language::core::{Callee, Labels, Look, QUOTE, split_unquoted, unquoted};
use crate::language::diagram::{DefKind, Gen, Theory};
use crate::views::readback::box_name;

/// What the file says about drawing the op or the procedure that a generator calls.
pub fn look(theory: &Theory, generator: Gen) -> Option<&Look> {
    let callee = match generator {
        Gen::Op(op) if !theory.program()[op].is_item() => return None,
        Gen::Op(op) => Callee::Op(op),
        _ => theory[generator.def()?].kind.call()?.0,
    };
    theory.program().looks.get(theory.program().callee_name(callee))
}

/// The name of a call that has no morphism in its brackets.
pub fn name_of(theory: &Theory, generator: Gen) -> Option<String> {
    match (generator, generator.def().map(|def| &theory[def].kind)) {
        (Gen::Op(op), _) => Some(theory.program()[op].label().to_string()),
        (Gen::Box(def), Some(DefKind::Proc(_, given) | DefKind::Op(_, given))) if given.maps.is_empty() => {
            Some(box_name(theory, None, def))
        }
        _ => None,
    }
}

/// A name, or the label that the file gives in its place.
pub fn written(name: &str, look: Option<&Look>) -> Label {
    match look.and_then(|look| look.label.as_ref()) {
        Some(maths) => {
            // The numbers in its brackets stay.
            let numbers = split_unquoted(name, "[").map_or("", |parts| &name[parts.0.len()..]);
            let tex = maths.tex.clone() + &latex::maths(numbers, "mathit", false);
            Label::new(&format!("{}{numbers}", maths.plain), Font::Name).set_as(tex)
        }
        None => Label::new(&unquoted(name), Font::Name),
    }
}

/// A text with the file's label for each name in it that has one: plain, and as LaTeX. `rest` sets what lies between the
/// labels, and `label` sets one of them. None if it has no such name.
pub fn relabelled(
    text: &str,
    labels: &Labels,
    rest: impl Fn(&str) -> String,
    label: impl Fn(&str) -> String,
) -> Option<[String; 2]> {
    let is_word = |letter: &char| letter.is_alphanumeric() || "_'.".contains(*letter);
    let mut is_quoted = false;
    let letters = Vec::from_iter(text.chars().map(|letter| {
        is_quoted ^= letter == QUOTE;
        (letter, is_quoted || letter == QUOTE || is_word(&letter))
    }));
    let ([mut plain, mut tex], mut has_label) = ([String::new(), String::new()], false);
    for word in letters.chunk_by(|a, b| a.1 && b.1).map(|word| String::from_iter(word.iter().map(|it| it.0))) {
        let (maths, word) = (labels.get(&*word), unquoted(&word));
        plain += maths.map_or(&*word, |maths| &maths.plain);
        tex += &maths.map_or_else(|| rest(&word), |maths| label(&maths.tex));
        has_label |= maths.is_some();
    }
    has_label.then_some([plain, tex])
}

/// The label of a call that is drawn as a plain box.
pub fn label_of(theory: &Theory, generator: Gen) -> Option<Label> {
    let look = look(theory, generator);
    look.is_none_or(|look| look.glyph.is_none() && look.fill.is_none())
        .then_some(written(&name_of(theory, generator)?, look))
}

/// The letters and digits of a text, as the stem of an id in dot or TikZ. It may be empty.
pub fn identifier(text: &str) -> String {
    let ascii = deunicode::deunicode(text);
    let words =
        Vec::from_iter(ascii.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()));
    words.join("_").trim_start_matches(|letter: char| !letter.is_ascii_alphabetic()).chars().take(24).collect()
}
