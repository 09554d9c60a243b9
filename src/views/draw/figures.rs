//! How each figure looks. Everything here flows along `x`; the finished scene is turned afterwards.

use super::gates::{Gate, ket, link};
use super::net::Boxed;
use super::ruler::{HALF, Ruler};
use super::scene::{Colour, Font, Form, Label, Pen, Point, Scene, Shape, Stroke, at, paint};
use crate::language::core::Glyph;

/// How far a frame's contents are from its ends.
const INSET: f64 = 8.0;

/// Something drawn, with wires that arrive at `x = 0` and leave at `x = length`. Its first shape stands for it.
#[derive(Debug, Default)]
pub struct Piece {
    pub scene: Scene,
    pub length: f64,
    /// The room that it takes across the flow, margins included.
    pub top: f64,
    pub bottom: f64,
    pub ins: Vec<f64>,
    pub outs: Vec<f64>,
}

impl Ruler {
    fn ports(self, count: usize) -> Vec<f64> {
        (0..count).map(|port| (port as f64 - (count - 1) as f64 / 2.0) * self.pitch).collect()
    }

    /// An empty piece with evenly spaced ports, and room for something `breadth` across.
    pub fn blank(self, length: f64, breadth: f64, [ins, outs]: [usize; 2]) -> Piece {
        let span = (ins.max(outs).max(1) - 1) as f64 * self.pitch / 2.0;
        let (top, bottom) =
            (-(span + self.pitch - HALF).max(breadth / 2.0 + 3.0), (span + HALF).max(breadth / 2.0 + 3.0));
        Piece { scene: Scene::default(), length, top, bottom, ins: self.ports(ins), outs: self.ports(outs) }
    }

    /// The end of a wire on the boundary, with its name beyond it.
    pub fn end(self, name: Option<&str>, input: bool) -> Piece {
        let label = name.map(|name| Label::new(name, Font::Variable));
        let size = label.as_ref().map_or(at(0.0, 0.0), |label| self.extent(label));
        let mut piece = self.blank(0.0, size.y, [usize::from(!input), usize::from(input)]);
        let away = if label.is_some() { size.x / 2.0 + 5.0 } else { 0.0 };
        piece.scene.shapes.push(Shape::bare(at(if input { -away } else { away }, 0.0), size, label));
        piece
    }

    /// An op or a procedure: rounded if it is affine and square if it may diverge, unless the file chose a shape.
    pub fn boxed(self, boxed: &Boxed, ports: [usize; 2], lit: bool) -> Piece {
        let label = boxed.label(lit);
        let (text, span) = (self.extent(&label), (ports[0].max(ports[1]).max(1) - 1) as f64 * self.pitch);
        match boxed.look.glyph.unwrap_or(Glyph::Box) {
            Glyph::Dot => {
                let label = boxed.inscription(lit);
                let text = label.as_ref().map(|label| self.extent(label));
                let radius =
                    text.map_or(5.0, |text| (text.x.max(text.y) / 2.0 + 3.0).max(text.x.hypot(text.y) / 2.0).ceil());
                self.hub(Form::Circle, radius, label, boxed.fill(), ports, lit)
            }
            Glyph::Triangle => {
                // The wide side has the wires, and the text sits near it.
                let size = at(1.6 * text.x + 16.0, (2.0 * text.y + 8.0).max(span + 18.0));
                let is_state = ports[1] > ports[0];
                let form = Form::Triangle(if is_state { 0 } else { 2 });
                let tip = ports[usize::from(!is_state)];
                let mut piece =
                    self.labelled(if tip > 1 { Form::Square } else { form }, size, None, boxed.fill(), ports, lit);
                let x = if is_state { size.x - text.x / 2.0 - 4.0 } else { text.x / 2.0 + 4.0 };
                piece.scene.shapes.push(Shape::bare(at(x, 0.0), text, Some(label)));
                piece
            }
            _ if boxed.is_bend() && ports[0] + ports[1] == 2 => self.bend(ports, self.pitch, lit),
            _ => {
                let size = at((text.x + 12.0).max(24.0), (text.y + 9.0).max(span + 22.0));
                self.labelled(boxed.form(), size, Some(label), boxed.fill(), ports, lit)
            }
        }
    }

    /// A cup or a cap whose legs are `span` apart.
    pub fn bend(self, ports: [usize; 2], span: f64, lit: bool) -> Piece {
        let (upper, pen) = (-(span / 2.0).floor(), if lit { Pen::LIT } else { Pen::WIRE });
        let (length, middle) = ((span / 2.0).min(HALF + span / 6.0).round(), upper + span / 2.0);
        let mut piece = self.blank(length, 0.0, ports);
        let (legs, open, shut) =
            if ports[0] == 0 { (&mut piece.outs, length, 0.0) } else { (&mut piece.ins, 0.0, length) };
        *legs = vec![upper, upper + span];
        (piece.top, piece.bottom) = (upper + HALF - self.pitch, upper + span + HALF);
        piece.scene.shapes.push(Shape::bare(at(length / 2.0, middle), at(length, span), None));
        piece
            .scene
            .strokes
            .push(Stroke::from(at(open, upper), pen).turn(at(shut, middle)).veer(at(open, upper + span)));
        piece
    }

    /// `|0⟩`.
    pub fn ket(self, lit: bool) -> Piece {
        let (label, size) =
            (Label { colour: if lit { Colour::LIT } else { Colour::INK }, ..ket() }, self.extent(&ket()));
        let mut piece = self.blank(size.x + 3.0, size.y, [0, 1]);
        piece.scene.shapes.push(Shape::bare(at(size.x / 2.0, 0.0), size, Some(label)));
        piece
    }

    /// A gate on neighbouring wires. `outs` are the outputs that go on, and `pens` are those of the inputs.
    pub fn gate(self, gate: &Gate, outs: &[usize], pens: &[Pen], lit: bool) -> Piece {
        let sizes = Vec::from_iter(gate.marks.iter().map(|mark| mark.size(self)));
        let widest = sizes.iter().fold(at(8.0, 0.0), |most, size| at(most.x.max(size.x), most.y.max(size.y)));
        let spread = Ruler { pitch: self.pitch.max(2.0 * (widest.y / 2.0 + 3.0).ceil()), ..self };
        let mut piece = spread.blank(widest.x, spread.pitch * (sizes.len() - 1) as f64 + widest.y, [sizes.len(), 0]);
        piece.outs = outs.iter().map(|&port| piece.ins[gate.through[port]]).collect();
        let mut shapes = Vec::new();
        for ((mark, size), (&y, &pen)) in gate.marks.iter().zip(sizes).zip(piece.ins.iter().zip(pens)) {
            let (shape, margin) =
                (mark.draw(self, at(widest.x / 2.0, y), lit, &mut piece.scene), (widest.x - size.x) / 2.0);
            let stubs = [Some(0.0), piece.outs.contains(&y).then_some(widest.x - margin)].into_iter().flatten();
            let stub = |x| Stroke { ends: [shape; 2], ..Stroke::from(at(x, y), pen).line(at(x + margin, y)) };
            piece.scene.strokes.extend(stubs.filter(|_| margin > 0.0).map(stub));
            shapes.push((shape, pen));
        }
        link(&mut piece.scene, shapes);
        piece
    }

    /// A literal value.
    pub fn constant(self, text: &str, lit: bool) -> Piece {
        let label = Label::new(text, Font::Mark);
        let text = self.extent(&label);
        let size = at((text.x + 7.0).max(16.0), (text.y + 6.0).max(16.0));
        self.labelled(Form::Rounded, size, Some(label), Colour::PAPER, [0, 1], lit)
    }

    fn labelled(
        self,
        form: Form,
        size: Point,
        label: Option<Label>,
        fill: Colour,
        ports: [usize; 2],
        lit: bool,
    ) -> Piece {
        let (mut piece, (pen, fill)) = (self.blank(size.x, size.y, ports), paint(lit, Pen::WIRE, fill));
        piece.scene.shapes.push(Shape { label, ..Shape::new(form, at(size.x / 2.0, 0.0), size, pen, fill) });
        piece
    }

    /// A small shape that wires curve into.
    pub fn mark(self, form: Form, text: Option<&str>, ports: [usize; 2], lit: bool) -> Piece {
        let (radius, fill) = match (form, text) {
            (_, None) => (2.5, Colour::INK),
            (Form::Circle, _) => (7.0, Colour::PAPER),
            _ => (10.0, Colour::PARTIAL),
        };
        self.hub(form, radius, text.map(|text| Label::new(text, Font::Mark)), fill, ports, lit)
    }

    fn hub(self, form: Form, radius: f64, label: Option<Label>, fill: Colour, ports: [usize; 2], lit: bool) -> Piece {
        let reach =
            |count: usize| if count > 1 { (8.0 + 4.0 * count as f64).min(40.0).max(radius + 6.0) } else { radius };
        let (centre, length) = (reach(ports[0]), reach(ports[0]) + reach(ports[1]));
        let (mut piece, (pen, fill)) = (self.blank(length, 2.0 * radius, ports), paint(lit, Pen::WIRE, fill));
        let shape = Shape::new(form, at(centre, 0.0), at(2.0 * radius, 2.0 * radius), pen, fill);
        piece.scene.shapes.push(Shape { label, ..shape });
        for (x, ys) in [(0.0, &piece.ins), (length, &piece.outs)].into_iter().filter(|side| side.1.len() > 1) {
            for &y in ys {
                let leg = Stroke::from(at(x, y), Pen::WIRE);
                piece.scene.strokes.push(if y.abs() < 0.75 * radius {
                    leg.line(at(centre + (radius * radius - y * y).sqrt().copysign(x - centre), y))
                } else if y.abs() < radius + 4.0 || piece.ins.len().min(piece.outs.len()) > 1 {
                    // Legs that came in from above would run into each other, or into the shape.
                    let slant = radius * std::f64::consts::FRAC_1_SQRT_2;
                    let end = at(centre + slant.copysign(x - centre), slant.copysign(y));
                    Stroke {
                        points: vec![
                            at(x, y),
                            at((x + end.x) / 2.0, y),
                            at((x + 3.0 * end.x) / 4.0, (y + end.y) / 2.0),
                            end,
                        ],
                        ..leg
                    }
                } else {
                    leg.turn(at(centre, radius.copysign(y)))
                });
            }
        }
        piece
    }

    /// `fold` or `unfold`: a triangle whose tip is on the inductive type's wire.
    pub fn wedge(self, folds: bool, ports: [usize; 2], lit: bool) -> Piece {
        let count = ports[usize::from(!folds)];
        let (legs, side) = (if count > 1 { 22.0 } else { 0.0 }, 7.0);
        let mut piece = self.blank(legs + 12.0, 2.0 * side, ports);
        let along = |x: f64| if folds { x } else { legs + 12.0 - x };
        piece.scene.shapes.push(Shape::bare(at(along(legs + 6.0), 0.0), at(12.0, 2.0 * side), None));
        let (tip, pen) = (at(along(legs + 12.0), 0.0), if lit { Pen::LIT } else { Pen::WIRE });
        let [upper, lower] = [-side, side].map(|y| at(along(legs), y));
        piece.scene.strokes.push(Stroke::from(tip, pen).line(upper).line(lower).line(tip));
        if count > 1 {
            for &y in self.ports(count).iter() {
                let end = at(along(legs), 8.0 * y / ((count - 1) as f64 * self.pitch));
                piece.scene.strokes.push(Stroke::from(at(along(0.0), y), Pen::WIRE).bend(end));
            }
        }
        piece
    }

    /// `⋄`.
    pub fn ground(self) -> Piece {
        let mut piece = self.blank(7.0, 16.0, [1, 0]);
        piece.scene.shapes.push(Shape::bare(at(3.5, 0.0), at(7.0, 16.0), None));
        for (x, half) in [(0.0, 8.0), (3.5, 5.0), (7.0, 2.0)] {
            piece.scene.strokes.push(Stroke::from(at(x, -half), Pen::WIRE).line(at(x, half)));
        }
        piece
    }

    /// `inside` on a panel at least `length` long. Its wires run on to the panel's edges.
    fn panel(self, inside: Piece, title: Option<&str>, length: f64, mut shape: Shape) -> Piece {
        let title = title.map(|title| Label::new(title, Font::Title));
        let text = title.as_ref().map_or(at(0.0, -4.0), |title| self.extent(title));
        let length = length.max(inside.length + INSET).max(text.x + 12.0);
        let band = text.y + 6.0;
        let (top, bottom) = ((inside.top - band).floor(), (inside.bottom + 2.0).ceil());
        (shape.centre, shape.size) = (at(length / 2.0, (top + bottom) / 2.0), at(length, bottom - top));
        let mut scene = Scene { shapes: vec![shape], strokes: Vec::new() };
        scene.shapes.extend(title.map(|title| self.text(title, at(5.0, top + 3.0))));
        let start = (length - inside.length) / 2.0;
        scene.insert(inside.scene, at(start, 0.0));
        // They overlap the wires inside a little, or a seam shows.
        for (from, to, ys) in [(0.0, start + 0.4, &inside.ins), (start + inside.length - 0.4, length, &inside.outs)] {
            scene.strokes.extend(ys.iter().map(|&y| Stroke::from(at(from, y), Pen::WIRE).line(at(to, y))));
        }
        Piece { scene, length, top, bottom, ins: inside.ins, outs: inside.outs }
    }

    /// A loop or a fixpoint around its body. The guard of a loop is marked where it enters and leaves.
    /// `rounds` pairs each output of a loop with the input that it becomes.
    pub fn frame(
        self,
        mut body: Piece,
        title: &str,
        guard: Option<usize>,
        rounds: &[(usize, usize)],
        lit: bool,
    ) -> Piece {
        let (pen, fill) = paint(lit, Pen { width: 1.3, ..Pen::FRAME }, Colour::LOOP);
        let length =
            body.length + 1.5 * INSET + if rounds.is_empty() { 0.0 } else { 2.0 * feed_back(&mut body, rounds) };
        let mut piece =
            self.panel(body, Some(title), length, Shape::new(Form::Square, at(0.0, 0.0), at(0.0, 0.0), pen, fill));
        for centre in guard.into_iter().flat_map(|port| [at(0.0, piece.ins[port]), at(piece.length, piece.outs[port])])
        {
            piece.scene.shapes.push(Shape::new(Form::Diamond, centre, at(8.0, 8.0), Pen::WIRE, Colour::INK));
        }
        self.spaced(piece)
    }

    /// A copair: one sheet for each arm. The wire at `scrutinee` ends in a `⊕`, and the others go on to both sheets.
    pub fn case(self, arms: [Piece; 2], titles: [&str; 2], ins: usize, scrutinee: usize, lit: bool) -> Piece {
        let length = arms[0].length.max(arms[1].length).max(28.0) + INSET;
        let paper = Shape::new(Form::Square, at(0.0, 0.0), at(0.0, 0.0), Pen::FAINT, Colour::PAPER);
        let [left, right] = arms;
        let sheets = [(left, titles[0]), (right, titles[1])]
            .map(|(arm, title)| self.panel(arm, Some(title), length, paper.clone()));
        let stack = sheets.iter().map(|sheet| sheet.bottom - sheet.top).sum::<f64>() + 6.0;
        let (gutter, outs) = ((stack / 6.0).clamp(24.0, 56.0).round(), sheets[0].outs.len());
        let breadth = (stack + 14.0).max((ins - 1) as f64 * self.pitch + 28.0);
        let size = at(gutter + length + if outs > 0 { gutter } else { 7.0 }, breadth);
        let mut piece = self.labelled(Form::Rounded, size, None, Colour::CASE, [ins, outs], lit);
        piece.scene.shapes[0].pen = if lit { Pen::LIT } else { Pen::FRAME };
        let mut edge = -stack / 2.0;
        for sheet in sheets {
            let down = edge - sheet.top;
            edge += sheet.bottom - sheet.top + 6.0;
            let summand = sheet.ins.len() + 1 - ins;
            for (place, y) in sheet.ins.iter().enumerate() {
                let port = if place < scrutinee + summand { place.min(scrutinee) } else { place + 1 - summand };
                let start = at(if port == scrutinee { 5.5 } else { 0.0 }, piece.ins[port]);
                piece.scene.strokes.push(Stroke::from(start, Pen::FAINT).bend(at(gutter, y + down)));
            }
            for (y, &out) in sheet.outs.iter().zip(&piece.outs) {
                piece.scene.strokes.push(Stroke::from(at(gutter + length, y + down), Pen::FAINT).bend(at(size.x, out)));
            }
            piece.scene.insert(sheet.scene, at(gutter, down));
        }
        let plus = Shape::new(Form::Circle, at(0.0, piece.ins[scrutinee]), at(11.0, 11.0), Pen::WIRE, Colour::PAPER);
        let [west, north, east, south] = plus.compass();
        piece.scene.shapes.push(plus);
        piece.scene.strokes.extend([(west, east), (north, south)].map(|(a, b)| Stroke::from(a, Pen::WIRE).line(b)));
        (piece.top, piece.bottom) = (-breadth / 2.0, breadth / 2.0);
        self.spaced(piece)
    }

    /// A call with a sheet for each of its brackets. The wires outside stop at its edge, since they carry other types.
    pub fn functor(self, boxed: &Boxed, brackets: Vec<Piece>, ports: [usize; 2], lit: bool) -> Piece {
        let title = boxed.label(lit);
        let text = self.extent(&title);
        let length = brackets.iter().map(|sheet| sheet.length + INSET).fold(text.x.max(20.0), f64::max);
        let paper = Shape::new(Form::Square, at(0.0, 0.0), at(0.0, 0.0), Pen::FAINT, Colour::PAPER);
        let sheets: Vec<Piece> =
            brackets.into_iter().map(|sheet| self.panel(sheet, None, length, paper.clone())).collect();
        let band = text.y + 6.0;
        let stack = sheets.iter().map(|sheet| sheet.bottom - sheet.top + 6.0).sum::<f64>() + band;
        let breadth = stack.max((ports[0].max(ports[1]).max(1) - 1) as f64 * self.pitch + 22.0);
        let mut piece = self.labelled(boxed.form(), at(length + 2.0 * INSET, breadth), None, boxed.fill(), ports, lit);
        piece.scene.shapes.push(self.text(title, at(INSET, 3.0 - breadth / 2.0)));
        let mut edge = band - stack / 2.0;
        for sheet in sheets {
            let down = edge - sheet.top;
            edge += sheet.bottom - sheet.top + 6.0;
            piece.scene.insert(sheet.scene, at(INSET, down));
        }
        (piece.top, piece.bottom) = (-breadth / 2.0, breadth / 2.0);
        self.spaced(piece)
    }

    fn spaced(self, piece: Piece) -> Piece {
        let label = piece.outs.first().map_or(piece.top, |y| y + HALF - self.pitch);
        Piece { top: label.min(piece.top - 4.0), bottom: piece.bottom + 4.0, ..piece }
    }
}

impl Piece {
    /// Gives the strokes that carry on a wire from a port that wire's pen.
    pub fn continuing(mut self, [ins, outs]: &[Vec<Pen>; 2]) -> Piece {
        let ports = self.ins.iter().zip(ins).map(|(&y, pen)| (at(0.0, y), pen));
        let ports = ports.chain(self.outs.iter().zip(outs).map(|(&y, pen)| (at(self.length, y), pen)));
        for (port, &pen) in ports.filter(|port| *port.1 != Pen::WIRE) {
            let meets = |stroke: &&mut Stroke| [stroke.points.first(), stroke.points.last()].contains(&Some(&port));
            self.scene.strokes.iter_mut().filter(|it| it.pen == Pen::WIRE).filter(meets).for_each(|it| it.pen = pen);
        }
        self
    }
}

/// Leads each output of a loop's body back to its input, over the body or under it. Returns the room that this takes at each end.
fn feed_back(body: &mut Piece, rounds: &[(usize, usize)]) -> f64 {
    const RADIUS: f64 = 6.0;
    const LANE: f64 = 5.0;
    let (count, [top, bottom]) = (rounds.len(), [body.top - 4.0, body.bottom + 4.0]);
    for &(from, to) in rounds {
        let (lane, up) = if 2 * from < count { (from as f64, -1.0) } else { ((count - 1 - from) as f64, 1.0) };
        let y = if up < 0.0 { top } else { bottom } + up * LANE * lane;
        let ([left, right], [start, end]) =
            ([-LANE * lane, body.length + LANE * lane], [body.outs[from], body.ins[to]]);
        let back = Stroke::from(at(right, start), Pen::FRAME).turn(at(right + RADIUS, start + up * RADIUS));
        let back = back.line(at(right + RADIUS, y - up * RADIUS)).veer(at(right, y)).line(at(left, y));
        let back = back
            .turn(at(left - RADIUS, y - up * RADIUS))
            .line(at(left - RADIUS, end + up * RADIUS))
            .veer(at(left, end));
        let tip = at(body.length / 2.0 - 2.0, y);
        let arrow = Stroke::from(at(tip.x + 5.0, y - 2.3), Pen::FRAME).line(tip).line(at(tip.x + 5.0, y + 2.3));
        body.scene.strokes.extend([back, arrow]);
        (body.top, body.bottom) = (body.top.min(y), body.bottom.max(y + 4.0));
    }
    RADIUS + LANE * count.div_ceil(2) as f64
}
