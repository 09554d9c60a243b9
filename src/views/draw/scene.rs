//! Geometry that every output format shares. Lengths are in points, and `y` grows downwards.

use unicode_width::UnicodeWidthChar;

use super::options::Direction;
use crate::language::core::Relation;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub fn at(x: f64, y: f64) -> Point {
    Point { x, y }
}

/// A colour, as `0xRRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour(pub u32);

impl Colour {
    pub const INK: Colour = Colour(0x1c2330);
    pub const PAPER: Colour = Colour(0xffffff);
    pub const TYPE: Colour = Colour(0x35608f);
    pub const MUTED: Colour = Colour(0x5c6675);
    pub const FAINT: Colour = Colour(0x9aa5b4);
    pub const AFFINE: Colour = Colour(0xe3f0fb);
    pub const PARTIAL: Colour = Colour(0xfbe6c8);
    pub const CASE: Colour = Colour(0xeceff4);
    pub const LOOP: Colour = Colour(0xfdf9f0);
    pub const LIT: Colour = Colour(0xd6245c);
    pub const LIT_FILL: Colour = Colour(0xffdfe9);
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// What a text is, which decides how it is set. The face is Times, but in TikZ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Font {
    Name,
    Variable,
    Type,
    Mark,
    Title,
    Sign,
}

impl Font {
    pub fn size(self) -> f64 {
        match self {
            Font::Name | Font::Variable => 13.0,
            Font::Type | Font::Mark | Font::Title => 10.0,
            Font::Sign => 22.0,
        }
    }

    /// The most characters in a text.
    fn longest(self) -> usize {
        if self == Font::Type { 36 } else { 60 }
    }

    pub fn is_italic(self) -> bool {
        matches!(self, Font::Variable | Font::Type)
    }

    pub fn colour(self) -> Colour {
        match self {
            Font::Type => Colour::TYPE,
            Font::Title => Colour::MUTED,
            _ => Colour::INK,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
    /// Its LaTeX, if that is not made from the text.
    pub tex: Option<String>,
    pub font: Font,
    pub colour: Colour,
}

impl Label {
    /// `=`, `≤` or `≥`.
    pub fn sign(relation: Relation) -> Label {
        let label = Label::new(relation.sign(), Font::Sign);
        if relation.is_equal() { label } else { label.set_as(relation.tex().into()) }
    }

    /// The text, without the characters that XML forbids, and cut short if it is very long.
    pub fn new(text: &str, font: Font) -> Label {
        let mut letters =
            text.chars().filter(|letter| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}'));
        let mut text: String = letters.by_ref().take(font.longest()).collect();
        text.extend(letters.next().map(|_| '…'));
        Label { text, tex: None, font, colour: font.colour() }
    }

    /// With this LaTeX, unless it was cut short.
    pub fn set_as(self, tex: String) -> Label {
        Label { tex: (self.text.chars().count() <= self.font.longest()).then_some(tex), ..self }
    }

    /// The text, escaped for XML.
    pub fn markup(&self) -> String {
        self.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
    }

    /// An estimate from above, so that the layout does not depend on the fonts that are installed.
    pub fn width(&self) -> f64 {
        let ems = |letter: char| match letter {
            ' ' | '.' | ',' | '\'' | 'i' | 'j' | 'l' | 't' => 0.29,
            '(' | ')' | '[' | ']' | 'f' | 'I' => 0.36,
            'r' | 's' | '|' | '⟩' | '†' => 0.42,
            'α'..='ω' => 0.6,
            'M' | 'W' => 0.95,
            'm' => 0.79,
            'w' | 'A'..='Z' | '+' | '=' => 0.73,
            _ if letter.is_ascii() => 0.51,
            '…' => 1.0,
            _ => [0.0, 0.85, 1.1][letter.width().unwrap_or(1).min(2)],
        };
        // TeX sets a name as mathematics, with room around each operator between two operands.
        let inner = self.text.chars().skip(1).take(self.text.chars().count().saturating_sub(2));
        let spacing = |letter: char| match letter {
            '=' | '<' | '>' | ':' | '→' | '↦' | '≤' | '≥' | '≠' | '∼' | '≅' | '∈' => 0.8,
            '+' | '-' | '*' | '⊗' | '⊕' | '⊙' | '×' | '÷' | '±' | '∧' | '∨' | '∩' | '∪' | '⊓' | '⊔' | '·' | '∘' => {
                0.7
            }
            ',' | ';' => 0.2,
            _ => 0.0,
        };
        let spaces = if self.font == Font::Name { inner.map(spacing).sum() } else { 0.0 };
        // Its italic letters are wider than those of Times.
        let stretch = if self.tex.is_some() { 1.12 } else { 1.0 };
        (self.text.chars().map(ems).sum::<f64>() * stretch + spaces) * self.font.size()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// No outline: only the label, if there is one.
    Bare,
    Square,
    Rounded,
    Circle,
    Diamond,
    /// With its tip at this place of [`Shape::compass`].
    Triangle(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub is_double: bool,
}

impl Pen {
    pub const WIRE: Pen = Pen { colour: Colour::INK, width: 1.0, is_double: false };
    /// A classical wire in a quantum program.
    pub const BIT: Pen = Pen { is_double: true, ..Pen::WIRE };
    pub const FAINT: Pen = Pen { colour: Colour::FAINT, width: 0.7, is_double: false };
    pub const FRAME: Pen = Pen { colour: Colour::MUTED, width: 0.8, is_double: false };
    pub const LIT: Pen = Pen { colour: Colour::LIT, width: 1.8, is_double: false };
}

/// The pen and the fill of a shape that may be highlighted.
pub fn paint(lit: bool, pen: Pen, fill: Colour) -> (Pen, Colour) {
    if lit { (Pen::LIT, Colour::LIT_FILL) } else { (pen, fill) }
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub form: Form,
    pub centre: Point,
    pub size: Point,
    pub pen: Pen,
    pub fill: Colour,
    pub label: Option<Label>,
}

impl Shape {
    pub fn new(form: Form, centre: Point, size: Point, pen: Pen, fill: Colour) -> Shape {
        Shape { form, centre, size, pen, fill, label: None }
    }

    pub fn bare(centre: Point, size: Point, label: Option<Label>) -> Shape {
        Shape { label, ..Shape::new(Form::Bare, centre, size, Pen::WIRE, Colour::PAPER) }
    }

    /// The radius of a rounded corner, as Graphviz chooses it.
    pub fn radius(&self) -> f64 {
        if self.form == Form::Rounded { (self.size.x.min(self.size.y) / 3.0).min(12.0) } else { 0.0 }
    }

    /// The corners of a diamond or a triangle.
    pub fn corners(&self) -> Option<Vec<Point>> {
        let compass = self.compass();
        let moved = |point: Point, by: Point| at(point.x + by.x - self.centre.x, point.y + by.y - self.centre.y);
        match self.form {
            Form::Diamond => Some(compass.into()),
            Form::Triangle(tip) => {
                let [tip, before, base, after] = [0, 1, 2, 3].map(|turn| compass[(tip + turn) % 4]);
                Some(vec![tip, moved(base, before), moved(base, after)])
            }
            _ => None,
        }
    }

    /// The middles of the four sides, which are the corners of a diamond.
    pub fn compass(&self) -> [Point; 4] {
        let (Point { x, y }, half) = (self.centre, at(self.size.x / 2.0, self.size.y / 2.0));
        [at(x - half.x, y), at(x, y - half.y), at(x + half.x, y), at(x, y + half.y)]
    }
}

/// A chain of cubic curves: a first point, then three for each curve.
#[derive(Clone, Debug)]
pub struct Stroke {
    pub points: Vec<Point>,
    pub pen: Pen,
    /// The shapes that it joins or belongs to.
    pub ends: [usize; 2],
}

impl Stroke {
    pub fn from(start: Point, pen: Pen) -> Stroke {
        Stroke { points: vec![start], pen, ends: [0, 0] }
    }

    fn last(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    pub fn line(mut self, to: Point) -> Stroke {
        let from = self.last();
        if from != to {
            self.points.extend([from, to, to]);
        }
        self
    }

    /// An S-bend that leaves and arrives along the flow.
    pub fn bend(mut self, to: Point) -> Stroke {
        let from = self.last();
        let middle = (from.x + to.x) / 2.0;
        self.points.extend([at(middle, from.y), at(middle, to.y), to]);
        self
    }

    /// A half turn, which swings out so far along the flow.
    pub fn reverse(mut self, to: Point, reach: f64) -> Stroke {
        let from = self.last();
        self.points.extend([at(from.x + reach, from.y), at(to.x + reach, to.y), to]);
        self
    }

    /// A quarter turn that leaves along the flow and arrives across it.
    pub fn turn(mut self, to: Point) -> Stroke {
        let from = self.last();
        self.points.extend([at(from.x + 0.6 * (to.x - from.x), from.y), at(to.x, to.y + 0.6 * (from.y - to.y)), to]);
        self
    }

    /// A quarter turn that leaves across the flow and arrives along it.
    pub fn veer(mut self, to: Point) -> Stroke {
        let from = self.last();
        self.points.extend([at(from.x, from.y + 0.6 * (to.y - from.y)), at(to.x + 0.6 * (from.x - to.x), to.y), to]);
        self
    }
}

/// Shapes are painted in order, and strokes over them.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub shapes: Vec<Shape>,
    pub strokes: Vec<Stroke>,
}

impl Scene {
    /// The strokes in the order of painting, with each double line as a broad one and a narrow blank one over it.
    pub fn coats(&self) -> impl Iterator<Item = (&Stroke, Pen)> {
        let (doubles, singles): (Vec<_>, Vec<_>) = self.strokes.iter().partition(|stroke| stroke.pen.is_double);
        let coats = [Pen { width: 3.0, ..Pen::WIRE }, Pen { colour: Colour::PAPER, width: 1.4, ..Pen::WIRE }];
        let doubles =
            coats.into_iter().flat_map(move |pen| doubles.clone().into_iter().map(move |stroke| (stroke, pen)));
        doubles.chain(singles.into_iter().map(|stroke| (stroke, stroke.pen)))
    }

    fn map(&mut self, change: impl Fn(Point) -> Point) {
        let centres = self.shapes.iter_mut().map(|shape| &mut shape.centre);
        for point in centres.chain(self.strokes.iter_mut().flat_map(|stroke| &mut stroke.points)) {
            *point = change(*point);
        }
    }

    /// Adds `other` with its origin at `origin`, and returns the index of its first shape.
    pub fn insert(&mut self, mut other: Scene, origin: Point) -> usize {
        let first = self.shapes.len();
        other.map(|point| at(point.x + origin.x, point.y + origin.y));
        other.strokes.iter_mut().for_each(|stroke| stroke.ends = stroke.ends.map(|end| end + first));
        self.shapes.append(&mut other.shapes);
        self.strokes.append(&mut other.strokes);
        first
    }

    /// Turns a scene that flows along `x` to flow in `direction`.
    pub fn orient(&mut self, direction: Direction) {
        match direction {
            Direction::Right => return,
            Direction::Down => self.map(|point| at(point.y, point.x)),
            Direction::Up => self.map(|point| at(point.y, -point.x)),
        }
        for shape in &mut self.shapes {
            shape.size = at(shape.size.y, shape.size.x);
            if let Form::Triangle(tip) = &mut shape.form {
                *tip = (*tip + if direction == Direction::Down { 1 } else { 3 }) % 4;
            }
        }
    }

    /// Moves the scene so that it starts `margin` from the origin, and returns its size with that margin all round.
    pub fn crop(&mut self, margin: f64) -> Point {
        let outlines = self.shapes.iter().flat_map(Shape::compass);
        let points = outlines.chain(self.strokes.iter().flat_map(|stroke| &stroke.points).copied());
        let (low, high) = points
            .map(|point| (point, point))
            .reduce(|(low, high), (point, _)| {
                (at(low.x.min(point.x), low.y.min(point.y)), at(high.x.max(point.x), high.y.max(point.y)))
            })
            .unwrap_or_default();
        self.map(|point| at(point.x - low.x + margin, point.y - low.y + margin));
        at(high.x - low.x + 2.0 * margin, high.y - low.y + 2.0 * margin)
    }
}

/// A length, to a hundredth and with no needless digits.
pub fn number(value: f64) -> String {
    ((value * 100.0).round() / 100.0 + 0.0).to_string()
}

/// A finished layout, ready to be printed in any format.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) scene: Scene,
    pub(super) size: Point,
}
