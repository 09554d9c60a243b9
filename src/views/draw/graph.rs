//! A diagram as a graph for `dot` to lay out: a node for each box, an edge for each wire, and no coordinates.

use graphviz_rust::dot_structures::{
    Attribute, Edge, EdgeTy, Graph, GraphAttributes, Id, Node, NodeId, Port, Stmt, Subgraph, Vertex,
};
use graphviz_rust::printer::{DotPrinter, PrinterContext};
use rustc_hash::FxHashMap;

use super::dot::{attribute, attributes, html};
use super::labels::identifier;
use super::net::{Boxed, Figure, Net, NetPart};
use super::options::{Direction, Ends};
use super::scene::{Colour, Font, Form, Label};
use crate::language::core::{Glyph, Relation};
use crate::stack::deep;

const FONT: &str = "Times,Times New Roman,serif";

/// Where the wires of a part arrive and leave, by port.
#[derive(Default)]
struct Sockets {
    ins: FxHashMap<usize, NodeId>,
    outs: FxHashMap<usize, NodeId>,
}

/// A net as statements.
#[derive(Default)]
struct Drawn {
    stmts: Vec<Stmt>,
    /// The nodes of its inputs and its outputs.
    boundary: Sockets,
    /// A node of each part that no wire enters, and of each that none leaves.
    sources: Vec<NodeId>,
    sinks: Vec<NodeId>,
}

/// The source of a graph with these nets: one, or the two sides of an equation, with a `reason` over its sign.
pub fn source(
    nets: &[Net],
    (relation, reason): (Relation, Option<&Label>),
    ends: &Ends,
    direction: Direction,
) -> String {
    let rankdir = match direction {
        Direction::Right => "LR",
        Direction::Down => "TB",
        Direction::Up => "BT",
    };
    let mut stmts = vec![
        Stmt::GAttribute(GraphAttributes::Graph(attributes([
            ("rankdir", rankdir),
            ("fontname", FONT),
            ("labeljust", "l"),
            ("compound", "true"),
        ]))),
        Stmt::GAttribute(GraphAttributes::Node(attributes([("fontname", FONT), ("width", "0.3"), ("height", "0.3")]))),
        Stmt::GAttribute(GraphAttributes::Edge(attributes([
            ("fontname", FONT),
            ("fontsize", "10"),
            ("arrowsize", "0.5"),
        ]))),
    ];
    let mut writer = Writer { direction, counts: FxHashMap::default(), edges: Vec::new() };
    let equals = plain("equals");
    for (net, side) in nets.iter().zip(["left", "right"]) {
        let Drawn { stmts: inside, sources, sinks, .. } = writer.net(net, ends, false);
        if nets.len() == 1 {
            stmts.extend(inside);
            break;
        }
        // Graphviz orders clusters as it likes, so unseen edges put the left side before the sign and the right after it.
        let unseen = || attributes([("style", "invis")]);
        if side == "left" {
            sinks.iter().for_each(|sink| writer.edge(sink, &equals, unseen()));
        } else {
            sources.iter().for_each(|source| writer.edge(&equals, source, unseen()));
            let above = reason.map(html).filter(|text| !text.trim().is_empty());
            let above = above.map(|text| format!("<FONT POINT-SIZE=\"10\">{text}</FONT><BR/>")).unwrap_or_default();
            let mut sign = attributes([("shape", "plaintext"), ("fontsize", "22")]);
            sign.push(Attribute(Id::Plain("label".into()), Id::Html(format!("<{above}{}>", relation.sign()))));
            stmts.push(Stmt::Node(Node::new(equals.clone(), sign)));
        }
        stmts.push(cluster(side, side, inside));
    }
    // An edge inside a cluster would draw both its ends into it.
    stmts.append(&mut writer.edges);
    Graph::DiGraph { id: Id::Plain("aff".into()), strict: false, stmts }.print(&mut PrinterContext::default()) + "\n"
}

fn cluster(id: &str, title: &str, mut stmts: Vec<Stmt>) -> Stmt {
    let title = Label::new(title, Font::Title).text;
    stmts.insert(
        0,
        Stmt::GAttribute(GraphAttributes::Graph(attributes([
            ("label", &*title),
            ("color", "gray60"),
            ("style", "solid"),
        ]))),
    );
    Stmt::Subgraph(Subgraph { id: Id::Plain(format!("cluster_{id}")), stmts })
}

/// The shape that a part is drawn as. A triangle has at most one wire at its tip.
fn glyph(part: &NetPart) -> Glyph {
    let Figure::Box(boxed) = &part.figure else { return Glyph::Box };
    match boxed.look.glyph {
        Some(Glyph::Triangle) if part.ins.len().min(part.outs.len()) <= 1 => Glyph::Triangle,
        Some(glyph) if glyph == Glyph::Dot || boxed.is_bend() => glyph,
        _ => Glyph::Box,
    }
}

fn painted(shape: &str, label: Option<Label>, fill: Colour) -> Vec<Attribute> {
    let (text, ink) = label.map_or((String::new(), Colour::INK), |label| (label.text, label.colour));
    let [fill, ink] = [fill, ink].map(|colour| colour.to_string());
    attributes([("shape", shape), ("style", "filled"), ("fillcolor", &fill), ("fontcolor", &ink), ("label", &text)])
}

fn plain(id: &str) -> NodeId {
    NodeId(Id::Plain(id.into()), None)
}

struct Writer {
    direction: Direction,
    counts: FxHashMap<String, usize>,
    edges: Vec<Stmt>,
}

impl Writer {
    /// An id that tells what it is for.
    fn id(&mut self, name: &str) -> String {
        let stem = Some(identifier(name)).filter(|stem| !stem.is_empty()).unwrap_or_else(|| "box".into());
        let count = self.counts.entry(stem.clone()).or_default();
        *count += 1;
        format!("{stem}_{count}")
    }

    fn edge(&mut self, from: &NodeId, to: &NodeId, attributes: Vec<Attribute>) {
        let [from, to] = [from, to].map(|end| Vertex::N(end.clone()));
        self.edges.push(Stmt::Edge(Edge { ty: EdgeTy::Pair(from, to), attributes }));
    }

    /// In the body of a loop, the first input and the first output are its guard.
    fn net(&mut self, net: &Net, ends: &Ends, is_loop: bool) -> Drawn {
        let mut drawn = Drawn::default();
        let mut draw = |part| deep(|| self.part(net, part, (ends, is_loop), &mut drawn.stmts));
        let sockets = Vec::from_iter(net.parts.iter().map(&mut draw));
        for (part, sockets) in net.parts.iter().zip(&sockets) {
            let [first_in, first_out] = [&sockets.ins, &sockets.outs].map(|ports| ports.get(&0).cloned());
            match part.figure {
                Figure::Input(position) => drawn.boundary.ins.extend(first_out.clone().map(|id| (position, id))),
                Figure::Output(position) => drawn.boundary.outs.extend(first_in.clone().map(|id| (position, id))),
                _ => {}
            }
            drawn.sources.extend(first_out.filter(|_| part.ins.is_empty()));
            drawn.sinks.extend(first_in.filter(|_| part.outs.is_empty()));
        }
        for cord in &net.cords {
            let ends =
                sockets[cord.from.part].outs.get(&cord.from.index).zip(sockets[cord.to.part].ins.get(&cord.to.index));
            let [from, to] = [cord.from, cord.to].map(|port| &net.parts[port.part]);
            // A triangle has no cells, so its wires are numbered where their order matters.
            let ports = [(from, from.outs.len(), cord.from), (to, to.ins.len(), cord.to)].into_iter();
            let numbered = ports.filter(|&(part, count, _)| count > 1 && glyph(part) == Glyph::Triangle);
            let numbers = String::from_iter(numbered.map(|(.., port)| format!(" {}:", port.index + 1)));
            let key = if cord.is_labelled || !numbers.is_empty() { "label" } else { "tooltip" };
            let mut style = vec![attribute(key, &format!("{numbers}{}", cord.label.text))];
            style.extend(cord.pen.is_double.then(|| attribute("color", "black:invis:black")));
            style.extend((glyph(to) == Glyph::Cap).then(|| attribute("arrowhead", "none")));
            ends.into_iter().for_each(|(from, to)| self.edge(from, to, style.clone()));
        }
        drawn
    }

    fn part(&mut self, net: &Net, part: &NetPart, (ends, is_loop): (&Ends, bool), stmts: &mut Vec<Stmt>) -> Sockets {
        let ins = Vec::from_iter(part.ins.iter().map(|&cord| net.cords[cord].to.index));
        let outs = Vec::from_iter(part.outs.iter().map(|&cord| net.cords[cord].from.index));
        let mut node = |this: &mut Self, stem: &str, style: Vec<Attribute>| {
            let id = plain(&this.id(stem));
            stmts.push(Stmt::Node(Node::new(id.clone(), style)));
            let each = |ports: &[usize]| ports.iter().map(|&port| (port, id.clone())).collect();
            Sockets { ins: each(&ins), outs: each(&outs) }
        };
        let is_guard = is_loop && matches!(part.figure, Figure::Input(0) | Figure::Output(0));
        let mut end = |this: &mut Self, side: &str, name: Option<&String>| match name {
            _ if is_guard => {
                let mark = attributes([("width", "0.16"), ("height", "0.16"), ("xlabel", "guard"), ("fontsize", "10")]);
                node(this, "guard", [painted("diamond", None, Colour::INK), mark].concat())
            }
            Some(name) => {
                let label = Label::new(name, Font::Variable).text;
                node(this, &format!("{side}_{name}"), attributes([("shape", "plaintext"), ("label", &label)]))
            }
            None => node(this, side, attributes([("shape", "point"), ("width", "0.04"), ("height", "0.04")])),
        };
        let own = |name| (name, Label::new(name, Font::Name), (Form::Square, Colour::PAPER));
        let (name, label, paint) = match &part.figure {
            Figure::Input(position) => return end(self, "in", ends.inputs.get(*position)),
            Figure::Output(position) => return end(self, "out", ends.outputs.get(*position)),
            Figure::Copy => {
                return node(self, "copy", attributes([("shape", "point"), ("width", "0.09"), ("height", "0.09")]));
            }
            Figure::Discard => {
                return node(
                    self,
                    "discard",
                    attributes([("shape", "diamond"), ("label", ""), ("width", "0.15"), ("height", "0.15")]),
                );
            }
            Figure::Case { arms, titles } => return self.case(arms, titles, [&ins, &outs], stmts),
            Figure::While(body) | Figure::Lfp { body, .. } => {
                let title =
                    if let Figure::Lfp { name, .. } = &part.figure { format!("lfp {name}") } else { "while".into() };
                let (id, is_loop) = (self.id(&title), matches!(part.figure, Figure::While(_)));
                let Drawn { stmts: inside, boundary, .. } = self.net(body, &Ends::default(), is_loop);
                if is_loop {
                    for port in 0..boundary.outs.len() {
                        let again = attributes([("style", "dashed"), ("color", "gray50"), ("constraint", "false")]);
                        self.edge(&boundary.outs[&port], &boundary.ins[&port], again);
                    }
                }
                stmts.push(cluster(&id, &title, inside));
                return boundary;
            }
            Figure::Box(boxed) if glyph(part) != Glyph::Box => {
                let style = self.shaped(boxed, glyph(part), outs.len() > ins.len());
                return node(self, &boxed.name, style);
            }
            Figure::Box(boxed) | Figure::Functor { boxed, .. } => {
                (&*boxed.name, boxed.label(false), (boxed.form(), boxed.fill()))
            }
            Figure::Gate { name, .. } | Figure::Constant(name) => own(name.as_str()),
            Figure::Ket => own("ket0"),
            Figure::Inject(side) => own(["left", "right"][*side]),
            Figure::Assume(side) => own(["is left", "is right"][*side]),
            Figure::Fold => own("fold"),
            Figure::Unfold => own("unfold"),
        };
        let Figure::Functor { brackets, .. } = &part.figure else {
            return self.boxed(name, &label, paint, [&ins, &outs], stmts).1;
        };
        let mut together = Vec::new();
        let (id, sockets) = self.boxed(name, &label, paint, [&ins, &outs], &mut together);
        for (bracket, number) in brackets.iter().zip(1..) {
            let (mut inside, own) = (self.net(bracket, &Ends::default(), false), format!("{id}_bracket_{number}"));
            let anchor = inside.sources.pop().unwrap_or_else(|| {
                inside
                    .stmts
                    .push(Stmt::Node(Node::new(plain(&own), attributes([("shape", "point"), ("style", "invis")]))));
                plain(&own)
            });
            let tie = [
                ("lhead", &*format!("cluster_{own}")),
                ("style", "dashed"),
                ("color", "gray50"),
                ("arrowhead", "odot"),
            ];
            self.edge(&plain(&id), &anchor, attributes(tie));
            let holes = Vec::from_iter((1..=brackets.len()).map(|at| if at == number { "•" } else { "–" }));
            together.push(cluster(&own, &format!("{}[{}]", label.text, holes.join(", ")), inside.stmts));
        }
        together.push(Stmt::GAttribute(GraphAttributes::Graph(attributes([("style", "dashed,rounded")]))));
        stmts.push(cluster(&format!("{id}_call"), "", together));
        sockets
    }

    /// A dot, a triangle, a cup or a cap.
    fn shaped(&self, boxed: &Boxed, glyph: Glyph, is_state: bool) -> Vec<Attribute> {
        let small = |size| attributes([("width", size), ("height", size), ("margin", "0.01")]);
        match glyph {
            Glyph::Triangle => {
                let turns = match self.direction {
                    Direction::Right => ["270", "90"],
                    Direction::Down => ["180", "0"],
                    Direction::Up => ["0", "180"],
                };
                let turned = vec![attribute("orientation", turns[usize::from(is_state)])];
                [painted("triangle", Some(boxed.label(false)), boxed.fill()), small("0.3"), turned].concat()
            }
            Glyph::Cup | Glyph::Cap => {
                [attributes([("shape", "point"), ("tooltip", &*boxed.name)]), small("0.02")].concat()
            }
            Glyph::Dot | Glyph::Box => {
                [painted("circle", boxed.inscription(false), boxed.fill()), small("0.16")].concat()
            }
        }
    }

    /// A box. Where it has several wires on one side, it is a table with a cell for each port.
    fn boxed(
        &mut self,
        name: &str,
        label: &Label,
        (form, fill): (Form, Colour),
        [ins, outs]: [&[usize]; 2],
        stmts: &mut Vec<Stmt>,
    ) -> (String, Sockets) {
        let id = self.id(name);
        let has_ports = ins.len().max(outs.len()) > 1;
        let is_across = self.direction == Direction::Right;
        let line = |cells: Vec<String>, is_row: bool| match is_row {
            true => format!("<TR>{}</TR>", cells.concat()),
            false => cells.iter().map(|cell| format!("<TR>{cell}</TR>")).collect(),
        };
        let side = |letter: char, ports: &[usize]| {
            let cells = ports.iter().map(|port| format!("<TD PORT=\"{letter}{port}\" WIDTH=\"8\" HEIGHT=\"14\"></TD>"));
            let cells = line(cells.collect(), !is_across);
            (!ports.is_empty())
                .then(|| format!("<TD><TABLE BORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">{cells}</TABLE></TD>"))
        };
        // Graphviz refuses a `FONT` with nothing in it.
        let text = Some(html(label)).filter(|text| !text.trim().is_empty());
        let text = text.map(|text| format!("<FONT COLOR=\"{}\">{text}</FONT>", label.colour)).unwrap_or_default();
        let mut cells = [side('i', ins), Some(format!("<TD>{text}</TD>")), side('o', outs)];
        if self.direction == Direction::Up {
            cells.reverse();
        }
        let rows = line(cells.into_iter().flatten().collect(), is_across);
        let corners = if form == Form::Rounded { " STYLE=\"ROUNDED\"" } else { "" };
        let table = format!(
            "<<TABLE BGCOLOR=\"{fill}\"{corners} CELLBORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">{rows}</TABLE>>"
        );
        let style = if has_ports {
            vec![attribute("shape", "plain"), Attribute(Id::Plain("label".into()), Id::Html(table))]
        } else {
            let mut style = painted("box", Some(label.clone()), fill);
            style[1] = attribute("style", if form == Form::Rounded { "filled,rounded" } else { "filled" });
            style
        };
        stmts.push(Stmt::Node(Node::new(plain(&id), style)));
        let each = |letter: char, ports: &[usize]| {
            let named = |port| has_ports.then(|| Port(Some(Id::Plain(format!("{letter}{port}"))), None));
            ports.iter().map(|&port| (port, NodeId(Id::Plain(id.clone()), named(port)))).collect()
        };
        let sockets = Sockets { ins: each('i', ins), outs: each('o', outs) };
        (id, sockets)
    }

    /// A node that sends the wires on to either arm, a cluster for each, and a node where they meet again.
    fn case(
        &mut self,
        arms: &[Net; 2],
        titles: &[String; 2],
        [ins, outs]: [&[usize]; 2],
        stmts: &mut Vec<Stmt>,
    ) -> Sockets {
        let mut inside = Vec::new();
        let (id, fork) =
            self.boxed("case", &Label::new("case", Font::Name), (Form::Square, Colour::CASE), [ins, ins], &mut inside);
        let join = if outs.is_empty() {
            Sockets::default()
        } else {
            self.boxed("join", &Label::new("join", Font::Name), (Form::Square, Colour::CASE), [outs, outs], &mut inside)
                .1
        };
        let lead = || attributes([("style", "dotted")]);
        for ((arm, title), side) in arms.iter().zip(titles).zip(["left", "right"]) {
            let Drawn { stmts: own, boundary, .. } = self.net(arm, &Ends::default(), false);
            inside.push(cluster(&format!("{id}_{side}"), title, own));
            for input in 0..arm.inputs.len() {
                // The wires of the summand all come from the first port.
                self.edge(
                    &fork.outs[&(input + ins.len()).saturating_sub(arm.inputs.len())],
                    &boundary.ins[&input],
                    lead(),
                );
            }
            outs.iter().for_each(|port| self.edge(&boundary.outs[port], &join.ins[port], lead()));
        }
        stmts.push(cluster(&id, "", inside));
        Sockets { ins: fork.ins, outs: join.outs }
    }
}
