//! A picture as TikZ for an author to edit: named nodes, wires that hang on them, and a few styles.
//!
//! Lengths are in ems and texts in the document's own font, so a picture follows the size of the text around it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::latex::{maths, prose};
use super::scene::{Colour, Font, Form, Label, Pen, Picture, Point, Shape, Stroke, at, number};
use crate::language::core::COLOURS;

/// The points of a scene in an em.
const EM: f64 = 13.0;
/// TeX has no length over 16,383 pt, and TikZ adds lengths, so a picture of more ems is drawn smaller.
const MAX_SIDE: f64 = 600.0;
/// A document's own page is wider than a line of `article` only for a picture of more ems, which would shrink too much.
const WIDE: f64 = 55.0;

/// It needs only LaTeX and TikZ.
pub const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage{tikz}\n";

/// Makes the box the whole page. LuaTeX has other names for the size of the page than pdfTeX and XeTeX have.
const CROP: &str = r"\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\wd\affpicture
\pdfpageheight=\dimexpr\ht\affpicture+\dp\affpicture\relax
\hoffset=-1in \voffset=-1in
\shipout\box\affpicture
\end{document}
";

impl Picture {
    /// A `tikzpicture` that shrinks, if it must, to fit the line.
    pub fn tikzpicture(&self) -> String {
        let mut styles = Styles::default();
        let (fit, body) = styles.picture(self, "\\linewidth-\\parindent");
        format!("\\begin{{tikzpicture}}[\n{}  {fit}]\n{body}\\end{{tikzpicture}}\n", styles.definitions())
    }

    /// A document of one page, which is the picture.
    pub fn tikz(&self) -> String {
        let width = (self.size.x / EM).min(MAX_SIDE);
        let line =
            if width > WIDE { format!("\\linewidth={}em\n", (1.02 * width).ceil() + 2.0) } else { String::new() };
        let picture = self.tikzpicture();
        format!(
            "{PREAMBLE}\\newsavebox\\affpicture\n\\begin{{document}}\n{line}\\begin{{lrbox}}{{\\affpicture}}%\n{}%\n\\end{{lrbox}}\n{CROP}",
            picture.trim_end()
        )
    }
}

/// The styles that some pictures use, with their definitions.
#[derive(Default)]
pub struct Styles(IndexMap<String, String>);

impl Styles {
    /// The options that all pictures share, and then a line for each style.
    pub fn definitions(&self) -> String {
        let styles = self.0.iter().map(|(name, meaning)| format!("  {name}/.style={{{meaning}}},\n"));
        let common = "  x=1em, y=1em, inner sep=0pt, outer sep=0pt, transform shape,\n";
        common.to_owned() + &String::from_iter(styles)
    }

    /// The option that fits a picture into a TeX length, and its commands.
    pub fn picture(&mut self, picture: &Picture, room: &str) -> (String, String) {
        let Picture { scene, size } = picture;
        let shrink = (MAX_SIDE * EM / size.x.max(size.y)).min(1.0);
        let mut page = Page { styles: self, shrink, height: size.y, names: Vec::new(), counts: FxHashMap::default() };
        let mut body = format!("  \\useasboundingbox (0,0) rectangle {};\n", page.point(at(size.x, 0.0)));
        body.extend(scene.shapes.iter().map(|shape| page.node(shape)));
        body.extend(
            scene.strokes.iter().filter(|it| it.points.len() > 1).map(|stroke| page.path(stroke, &scene.shapes)),
        );
        (format!("scale={{min(1, ({room})/{}em)}}", page.length(1.01 * size.x + 1.0)), body)
    }

    fn used(&mut self, name: &str, meaning: &str) -> String {
        self.0.entry(name.into()).or_insert_with(|| meaning.into());
        name.into()
    }

    fn colour(&mut self, key: &str, Colour(rgb): Colour) -> String {
        let meaning = format!("{key}={{rgb,255:red,{};green,{};blue,{}}}", rgb >> 16, rgb >> 8 & 255, rgb & 255);
        let known = self.0.iter().find(|style| *style.1 == meaning).map(|style| style.0.clone());
        let name = known.unwrap_or_else(|| match COLOURS.iter().find(|colour| colour.1 == rgb) {
            Some((name, _)) => format!("{name} {key}"),
            None => format!("{key} {}", 1 + self.0.keys().filter(|name| name.starts_with(key)).count()),
        });
        self.used(&name, &meaning)
    }

    fn stroke(&mut self, pen: Pen) -> String {
        match pen {
            Pen::WIRE => self.used("wire", "line width=.5pt"),
            Pen::BIT => self.used("bit", "line width=.5pt, double, double distance=1.3pt"),
            Pen::FAINT => self.used("lead", "line width=.35pt, draw=black!45"),
            Pen::LIT => self.used("lit", "line width=1pt, draw=red!80!black"),
            _ => self.used("feedback", "line width=.4pt, draw=black!65"),
        }
    }

    fn outline(&mut self, shape: &Shape) -> Vec<String> {
        let (name, meaning, fill) = match (shape.form, shape.fill) {
            (Form::Bare, _) => return Vec::new(),
            (Form::Circle, Colour::INK) => ("point", "circle, fill", Colour::INK),
            (Form::Circle, _) => ("round", "circle, draw, line width=.5pt, fill=white", Colour::PAPER),
            (Form::Diamond, Colour::INK) => ("guard", "fill", Colour::INK),
            (_, Colour::CASE) => ("cases", "draw=black!60, rounded corners=5pt, fill=black!6", Colour::CASE),
            (_, Colour::LOOP) => ("fixpoint", "draw=black!60, line width=.6pt, fill=yellow!4", Colour::LOOP),
            _ if shape.pen == Pen::FAINT => ("sheet", "draw=black!35, fill=white", Colour::PAPER),
            (Form::Rounded, Colour::PAPER) => ("value", "draw, rounded corners=3pt, fill=white", Colour::PAPER),
            (Form::Rounded, _) => ("affine", "draw, line width=.5pt, rounded corners=4pt, fill=blue!7", Colour::AFFINE),
            (_, Colour::PARTIAL) => ("partial", "draw, line width=.5pt, fill=orange!16", Colour::PARTIAL),
            _ => ("plain", "draw, line width=.5pt, fill=white", Colour::PAPER),
        };
        let mut styles = vec![self.used(name, meaning)];
        if shape.pen == Pen::LIT {
            styles.extend([self.stroke(Pen::LIT), self.used("lit fill", "fill=red!12")]);
        } else if shape.fill != fill {
            styles.push(self.colour("fill", shape.fill));
        }
        styles
    }

    fn text(&mut self, label: &Label) -> (Vec<String>, String) {
        const LINE: &str = "text height=1.45ex, text depth=.25ex";
        let (name, meaning, face) = match label.font {
            Font::Name | Font::Variable => ("term", LINE.into(), "mathit"),
            Font::Type => ("type", format!("{LINE}, font=\\scriptsize, text=black!70"), "mathit"),
            Font::Mark => ("tag", format!("{LINE}, font=\\scriptsize"), "mathsf"),
            Font::Title => ("title", format!("{LINE}, font=\\scriptsize\\sffamily, text=black!70"), ""),
            Font::Sign => ("sign", "font=\\large".into(), "mathit"),
        };
        let mut styles = vec![self.used(name, &meaning)];
        styles.extend((label.colour != label.font.colour()).then(|| self.colour("text", label.colour)));
        let text = match &label.tex {
            Some(tex) if tex.is_empty() => String::new(),
            Some(tex) => format!("${}$", tex.trim_end()),
            None if label.text.is_empty() => String::new(),
            None if face.is_empty() => prose(&label.text),
            None => format!("${}$", maths(&label.text, face, label.font == Font::Variable)),
        };
        (styles, text)
    }
}

struct Page<'s> {
    styles: &'s mut Styles,
    shrink: f64,
    height: f64,
    /// Of each shape so far.
    names: Vec<String>,
    counts: FxHashMap<String, usize>,
}

impl Page<'_> {
    fn length(&self, length: f64) -> String {
        number(length * self.shrink / EM)
    }

    fn offset(&self, from: Point, to: Point) -> String {
        format!("({},{})", self.length(to.x - from.x), self.length(from.y - to.y))
    }

    fn point(&self, point: Point) -> String {
        self.offset(at(0.0, self.height), point)
    }

    /// A name after its text, or else after its style.
    fn name(&mut self, shape: &Shape, style: Option<&String>) -> String {
        let spelt =
            shape.label.as_ref().map(|label| super::labels::identifier(&label.text)).filter(|it| !it.is_empty());
        let stem = spelt.or(style.cloned()).unwrap_or_else(|| "end".into());
        let count = self.counts.entry(stem.clone()).or_default();
        *count += 1;
        self.names.push(format!("{stem}-{count}"));
        format!("{stem}-{count}")
    }

    fn node(&mut self, shape: &Shape) -> String {
        let (mut options, centre) = (self.styles.outline(shape), self.point(shape.centre));
        let (lettering, text) = shape.label.as_ref().map(|label| self.styles.text(label)).unwrap_or_default();
        let name = self.name(shape, options.first().or(lettering.first()));
        if options.is_empty() && shape.label.is_none() {
            return format!("  \\coordinate ({name}) at {centre};\n");
        }
        // These shapes would need libraries, so they are paths under their nodes.
        let polygon = shape.corners().map(|corners| {
            let corners = String::from_iter(corners.iter().map(|&corner| self.offset(shape.centre, corner) + " -- "));
            format!("  \\path[{}, shift={{{centre}}}] {corners}cycle;\n", std::mem::take(&mut options).join(", "))
        });
        let [width, height] = [shape.size.x, shape.size.y].map(|length| number(length / EM));
        let size = match shape.form {
            _ if options.is_empty() => None,
            _ if width == height => Some(format!("minimum size={width}em")),
            _ => Some(format!("minimum width={width}em, minimum height={height}em")),
        };
        options.extend(lettering.into_iter().chain(size));
        options.extend((self.shrink < 1.0).then(|| format!("scale={:.4}", self.shrink)));
        // The comment keeps a name that may have been transliterated.
        let not_ascii = shape.label.as_ref().filter(|label| label.tex.is_none() && !label.text.is_ascii());
        let remark = not_ascii.map(|label| format!(" % {}", label.text)).unwrap_or_default();
        format!(
            "{}  \\node[{}] ({name}) at {centre} {{{text}}};{remark}\n",
            polygon.unwrap_or_default(),
            options.join(", ")
        )
    }

    /// A point, by way of the side of a shape that it lies on, or else of its centre.
    fn attached(&self, point: Point, shape: &Shape, name: &str) -> String {
        let is_on = |&(side, anchor): &(Point, &str)| {
            let along = if anchor == "west" || anchor == "east" { side.x - point.x } else { side.y - point.y };
            along.abs() < 0.01 && matches!(shape.form, Form::Square | Form::Rounded | Form::Circle)
        };
        let mut sides = shape.compass().into_iter().zip(["west", "north", "east", "south"]);
        let (base, anchor) = sides.find(is_on).unwrap_or((shape.centre, "center"));
        match self.offset(base, point) {
            shift if shift == "(0,0)" => format!("({name}.{anchor})"),
            shift => format!("([shift={{{shift}}}]{name}.{anchor})"),
        }
    }

    fn path(&mut self, stroke: &Stroke, shapes: &[Shape]) -> String {
        let (style, [from, to], last) = (self.styles.stroke(stroke.pen), stroke.ends, stroke.points.len() - 1);
        // A stroke that belongs to one shape moves with it, and a wire has one end on each.
        let place = |at: usize| match at {
            _ if from == to => self.offset(shapes[from].centre, stroke.points[at]),
            0 => self.attached(stroke.points[0], &shapes[from], &self.names[from]),
            _ if at == last => self.attached(stroke.points[last], &shapes[to], &self.names[to]),
            _ => self.point(stroke.points[at]),
        };
        let shift = if from == to { format!(", shift={{({}.center)}}", self.names[from]) } else { String::new() };
        let mut path = format!("  \\draw[{style}{shift}] {}", place(0));
        for (curve, end) in stroke.points.windows(4).step_by(3).zip((3..).step_by(3)) {
            let (first, second) = (self.offset(curve[0], curve[1]), self.offset(curve[3], curve[2]));
            path += &match curve[2] == curve[3] {
                true => format!(" -- {}", place(end)),
                false => format!("\n    .. controls +{first} and +{second} .. {}", place(end)),
            };
        }
        path + ";\n"
    }
}
