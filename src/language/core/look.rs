//! How a file asks for an item to be drawn.

use std::iter::Peekable;
use std::str::Chars;

pub type Labels = std::collections::BTreeMap<super::Name, Maths>;

#[derive(Clone, Debug, Default)]
pub struct Look {
    pub glyph: Option<Glyph>,
    /// As `0xRRGGBB`.
    pub fill: Option<u32>,
    /// The colour of the name, which only a Chyp file chooses.
    pub ink: Option<u32>,
    pub label: Option<Maths>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glyph {
    Box,
    Dot,
    Triangle,
    /// Two outputs, joined.
    Cup,
    /// Two inputs, joined.
    Cap,
}

pub const GLYPHS: [(&str, Glyph); 5] =
    [("box", Glyph::Box), ("dot", Glyph::Dot), ("triangle", Glyph::Triangle), ("cup", Glyph::Cup), ("cap", Glyph::Cap)];

/// But for black, they are light enough to write on.
pub const COLOURS: [(&str, u32); 10] = [
    ("white", 0xffffff),
    ("grey", 0xbfbfbf),
    ("gray", 0xbfbfbf),
    ("black", 0x000000),
    ("red", 0xf2a0a0),
    ("orange", 0xf9c88a),
    ("yellow", 0xfbf0a0),
    ("green", 0xb4e6b0),
    ("blue", 0xa9cdf2),
    ("purple", 0xd3b8ee),
];

/// The commands that stand for a character. Of those for one character, the first is preferred.
const SYMBOLS: &str = "alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η theta θ vartheta ϑ iota ι \
    kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ varsigma ς sigma σ tau τ upsilon υ varphi φ phi ϕ chi χ psi ψ omega ω \
    Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω \
    otimes ⊗ oplus ⊕ odot ⊙ times × div ÷ cdot · circ ∘ bullet • star ⋆ ast ∗ dagger † diamond ⋄ pm ± \
    bot ⊥ top ⊤ neg ¬ wedge ∧ vee ∨ land ∧ lor ∨ cap ∩ cup ∪ sqcap ⊓ sqcup ⊔ nabla ∇ partial ∂ infty ∞ ell ℓ \
    emptyset ∅ forall ∀ exists ∃ in ∈ leq ≤ geq ≥ neq ≠ sim ∼ cong ≅ to → mapsto ↦ uparrow ↑ downarrow ↓ \
    langle ⟨ rangle ⟩ flat ♭ sharp ♯ prime ′ ldots …";

/// The commands that take one argument, each with the mark that it puts on it.
const WRAPPERS: [(&str, &str); 10] = [
    ("mathrm", ""),
    ("mathsf", ""),
    ("mathit", ""),
    ("mathbf", ""),
    ("mathtt", ""),
    ("mathcal", ""),
    ("hat", "\u{302}"),
    ("tilde", "\u{303}"),
    ("bar", "\u{304}"),
    ("overline", "\u{305}"),
];

const PLAIN: &str = "+-=,.:;!?*/|<>()[]";
const LONGEST: usize = 200;

fn symbols() -> impl Iterator<Item = (&'static str, char)> {
    let mut words = SYMBOLS.split_whitespace();
    std::iter::from_fn(move || Some((words.next()?, words.next()?.chars().next()?)))
}

/// The LaTeX command for a character, without its backslash.
pub fn command_for(letter: char) -> Option<&'static str> {
    symbols().find(|symbol| symbol.1 == letter).map(|symbol| symbol.0)
}

/// A label in a small part of LaTeX's mathematics. Nothing in it can define, read or write anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Maths {
    /// Written afresh from what was understood.
    pub tex: String,
    /// The nearest in plain text.
    pub plain: String,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadMaths {
    #[error("a label cannot use `\\{0}`")]
    Command(String),
    #[error("a label cannot have `{}` there", .0.escape_debug())]
    Character(char),
    #[error("the label ends too soon")]
    Unfinished,
    #[error("a label has at most {LONGEST} characters")]
    TooLong,
}

impl Maths {
    /// The `$` signs around it may be left out.
    pub fn parse(text: &str) -> Result<Maths, BadMaths> {
        if text.chars().count() > LONGEST {
            return Err(BadMaths::TooLong);
        }
        let text = text.strip_prefix('$').and_then(|text| text.strip_suffix('$')).unwrap_or(text);
        let mut rest = text.chars().peekable();
        let maths = sequence(&mut rest)?;
        rest.next().map_or(Ok(maths), |letter| Err(BadMaths::Character(letter)))
    }
}

type Rest<'a> = Peekable<Chars<'a>>;

fn sequence(rest: &mut Rest) -> Result<Maths, BadMaths> {
    let (mut whole, mut scripts) = (Maths::default(), Vec::new());
    while let Some(&letter) = rest.peek().filter(|&&letter| letter != '}') {
        let part = if rest.next_if_eq(&' ').is_some() {
            continue;
        } else if rest.next_if(|letter| "^_'".contains(*letter)).is_some() {
            // TeX takes one script of each kind on a base.
            let kind = if letter == '_' { '_' } else { '^' };
            let base = if scripts.contains(&kind) { "{}" } else { "" };
            scripts.push(kind);
            let inner = if letter == '\'' { symbol("prime", '′') } else { atom(rest)? };
            Maths { tex: format!("{base}{kind}{{{}}}", inner.tex), plain: script(kind, &inner.plain) }
        } else {
            scripts.clear();
            let is_group = letter == '{';
            atom(rest).map(|it| if is_group { Maths { tex: format!("{{{}}}", it.tex), ..it } } else { it })?
        };
        whole.tex += &part.tex;
        whole.plain += &part.plain;
    }
    Ok(whole)
}

fn symbol(command: &str, letter: char) -> Maths {
    Maths { tex: format!("\\{command} "), plain: letter.into() }
}

fn atom(rest: &mut Rest) -> Result<Maths, BadMaths> {
    match rest.find(|&letter| letter != ' ').ok_or(BadMaths::Unfinished)? {
        '{' => {
            let mut inner = sequence(rest)?;
            // TeX drops the braces around a lone accent, whose scripts would then meet those of the group.
            let has_accent = WRAPPERS.iter().any(|(_, mark)| !mark.is_empty() && inner.plain.contains(mark));
            inner.tex += if has_accent && inner.tex.contains(['^', '_']) { "{}" } else { "" };
            rest.next().map(|_| inner).ok_or(BadMaths::Unfinished)
        }
        '\\' => {
            let name = String::from_iter(std::iter::from_fn(|| rest.next_if(char::is_ascii_alphabetic)));
            if let Some((command, letter)) = symbols().find(|symbol| symbol.0 == name) {
                Ok(symbol(command, letter))
            } else if let Some((command, mark)) = WRAPPERS.into_iter().find(|wrapper| wrapper.0 == name) {
                atom(rest).map(|it| Maths { tex: format!("\\{command}{{{}}}", it.tex), plain: it.plain + mark })
            } else if let Some(letter) = rest.next_if(|letter| name.is_empty() && "{}_#&,".contains(*letter)) {
                Ok(Maths { tex: format!("\\{letter}"), plain: if letter == ',' { ' ' } else { letter }.into() })
            } else {
                Err(BadMaths::Command(if name.is_empty() { rest.take(1).collect() } else { name }))
            }
        }
        letter if letter.is_ascii_alphanumeric() || PLAIN.contains(letter) => {
            Ok(Maths { tex: letter.into(), plain: letter.into() })
        }
        letter => command_for(letter).map(|command| symbol(command, letter)).ok_or(BadMaths::Character(letter)),
    }
}

/// A subscript or a superscript in plain text.
fn script(kind: char, text: &str) -> String {
    let (from, to) = match kind {
        '_' => ("0123456789+-()aeijknmx", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑᵢⱼₖₙₘₓ"),
        _ => ("0123456789+-()inT†′*∗", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁱⁿᵀ†′**"),
    };
    let small = |letter| from.chars().zip(to.chars()).find(|pair| pair.0 == letter).map(|pair| pair.1);
    text.chars().map(small).collect::<Option<_>>().unwrap_or_else(|| format!("{kind}{text}"))
}
