//! A picture as a LaTeX document that `pdflatex` compiles alone.

use std::collections::BTreeSet;

use super::Picture;
use super::scene::{Colour, Form, Label, Pen, Point, Shape, at, number};

/// TeX has no length over 16,383 pt, and TikZ adds lengths, so a larger picture is scaled down to this.
const MAX_SIDE: f64 = 8_000.0;

/// It needs only LaTeX and TikZ. The picture is set in a box, which [`ENDING`] makes the whole page.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage{fix-cm}
\usepackage{tikz}
\newsavebox\affpicture
\begin{document}
\begin{lrbox}{\affpicture}%
";

/// `\afftext{width}{text}` shrinks a text that is wider than the room that the layout left for it.
const OPENING: &str = r"\begin{tikzpicture}[x=1pt, y=-1pt, inner sep=0pt, anchor=base]
\def\afftext#1#2{\sbox0{#2}\ifdim\wd0>#1pt\resizebox{#1pt}{!}{\usebox0}\else\usebox0\fi}
";

/// LuaTeX has other names for the size of the page than pdfTeX and XeTeX have.
const ENDING: &str = r"\end{tikzpicture}%
\end{lrbox}
\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\wd\affpicture
\pdfpageheight=\dimexpr\ht\affpicture+\dp\affpicture\relax
\hoffset=-1in \voffset=-1in
\shipout\box\affpicture
\end{document}
";

/// TeX's names for the letters from `α` to `ω`.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma \
                     tau upsilon phi chi psi omega";

impl Picture {
    /// The picture as a LaTeX document. Its `tikzpicture` can also be pasted into another.
    pub fn tikz(&self) -> String {
        let scale = (MAX_SIDE / self.size.x.max(self.size.y)).min(1.0);
        let mut page = Page { scale, colours: BTreeSet::new() };
        let mut body = format!("\\useasboundingbox (0,0) rectangle {};\n", page.point(self.size));
        for shape in &self.scene.shapes {
            body.extend(page.outline(shape));
            body.extend(shape.label.as_ref().map(|label| page.text(label, shape.centre)));
        }
        for stroke in &self.scene.strokes {
            body += &format!("\\draw[{}] {}", page.pen(stroke.pen), page.point(stroke.points[0]));
            for curve in stroke.points[1..].chunks(3) {
                let [first, second, end] = [0, 1, 2].map(|index| page.point(curve[index]));
                body += &if second == end {
                    format!(" -- {end}")
                } else {
                    format!("\n  .. controls {first} and {second} .. {end}")
                };
            }
            body += ";\n";
        }
        let define = |Colour(rgb): &Colour| format!("\\definecolor{{aff{rgb:06x}}}{{HTML}}{{{rgb:06X}}}\n");
        let colours: String = page.colours.iter().map(define).collect();
        format!("{PREAMBLE}{OPENING}{colours}{body}{ENDING}")
    }
}

struct Page {
    scale: f64,
    colours: BTreeSet<Colour>,
}

impl Page {
    fn length(&self, length: f64) -> String {
        number(length * self.scale)
    }

    fn point(&self, point: Point) -> String {
        format!("({},{})", self.length(point.x), self.length(point.y))
    }

    fn colour(&mut self, colour: Colour) -> String {
        self.colours.insert(colour);
        format!("aff{:06x}", colour.0)
    }

    fn pen(&mut self, pen: Pen) -> String {
        format!("draw={}, line width={}pt", self.colour(pen.colour), self.length(0.8 * pen.width))
    }

    fn outline(&mut self, shape: &Shape) -> Option<String> {
        let [west, north, east, south] = shape.compass();
        let path = match shape.form {
            Form::Bare => return None,
            Form::Circle => {
                format!("{} circle[radius={}pt]", self.point(shape.centre), self.length(shape.size.x / 2.0))
            }
            Form::Diamond => shape.compass().map(|corner| self.point(corner) + " -- ").concat() + "cycle",
            Form::Square | Form::Rounded => {
                let (first, last) = (self.point(at(west.x, north.y)), self.point(at(east.x, south.y)));
                format!("[rounded corners={}pt] {first} rectangle {last}", self.length(shape.radius()))
            }
        };
        Some(format!("\\path[{}, fill={}] {path};\n", self.pen(shape.pen), self.colour(shape.fill)))
    }

    fn text(&mut self, label: &Label, centre: Point) -> String {
        let (font, text) = (label.font, label.text.chars().map(letter).collect::<String>());
        let slant = if font.is_italic() { "\\itshape" } else { "" };
        let scale = if self.scale < 1.0 { format!(", scale={:.4}", self.scale) } else { String::new() };
        // The comment keeps a name that had to be transliterated.
        let original = if label.text.is_ascii() { String::new() } else { format!(" % {}", label.text) };
        format!(
            "\\node[text={}, font=\\fontsize{{{size}}}{{{size}}}\\selectfont{slant}{scale}] at {} \
             {{\\afftext{{{}}}{{{text}}}}};{original}\n",
            self.colour(label.colour),
            self.point(at(centre.x, centre.y + 0.3 * font.size())),
            number(label.width() + 4.0),
            size = font.size(),
        )
    }
}

/// One character as LaTeX. `pdflatex` has fonts only for Latin and Greek, so other scripts are transliterated.
fn letter(letter: char) -> String {
    let greek = |small: char| GREEK.split_whitespace().nth(small as usize - 'α' as usize).filter(|name| *name != "-");
    match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '^' | '~' | '`' => format!("\\{letter}{{}}"),
        '<' | '>' | '|' => format!("${letter}$"),
        '\\' => "$\\backslash$".into(),
        '"' => "''".into(),
        '\'' => "$'$".into(),
        '⊗' => "$\\otimes$".into(),
        '⊥' => "$\\bot$".into(),
        '…' => "\\dots{}".into(),
        '×' | '÷' => "?".into(),
        // LaTeX's default fonts lack eth and thorn.
        ' '..='~' | 'À'..='ÿ' if !matches!(letter, 'Ð' | 'ð' | 'Þ' | 'þ') => letter.into(),
        'α'..='ω' => greek(letter).map_or("o".into(), |name| format!("$\\{name}$")),
        'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Π' | 'Σ' | 'Υ' | 'Φ' | 'Ψ' | 'Ω' => {
            let name = letter.to_lowercase().find_map(greek).unwrap_or("omega");
            format!("$\\{}{}$", name[..1].to_uppercase(), &name[1..])
        }
        _ => match deunicode::deunicode_char(letter).filter(|text| text.is_ascii() && !text.contains(char::is_control))
        {
            Some(text) => text.trim().chars().map(self::letter).collect(),
            None => format!("U+{:04X}", letter as u32),
        },
    }
}
