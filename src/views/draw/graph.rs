//! A diagram as a graph for `dot` to lay out: a node for each box, an edge for each wire, and no coordinates.

use graphviz_rust::dot_structures::{
    Attribute, Edge, EdgeTy, Graph, GraphAttributes, Id, Node, NodeId, Port, Stmt, Subgraph, Vertex,
};
use graphviz_rust::printer::{DotPrinter, PrinterContext};
use rustc_hash::FxHashMap;

use super::dot::{attribute, attributes, html};
use super::labels::identifier;
use super::net::{Figure, Net, NetPart};
use super::options::{Direction, Ends};
use super::scene::{Colour, Font, Label};
use crate::language::core::Glyph;
use crate::stack::deep;

const FONT: &str = "Times,Times New Roman,serif";

/// Where the wires of a part arrive and leave, by port.
#[derive(Default)]
struct Sockets {
    ins: FxHashMap<usize, NodeId>,
    outs: FxHashMap<usize, NodeId>,
}

/// The source of a graph with these nets: one, or the two sides of an equation.
pub fn source(nets: &[Net], ends: &Ends, direction: Direction) -> String {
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
        ]))),
        Stmt::GAttribute(GraphAttributes::Node(attributes([("fontname", FONT), ("width", "0.3"), ("height", "0.3")]))),
        Stmt::GAttribute(GraphAttributes::Edge(attributes([
            ("fontname", FONT),
            ("fontsize", "10"),
            ("arrowsize", "0.5"),
        ]))),
    ];
    let mut writer = Writer { direction, counts: FxHashMap::default(), edges: Vec::new() };
    for (net, side) in nets.iter().zip(["left", "right"]) {
        let (inside, _) = writer.net(net, ends);
        stmts.extend(if nets.len() == 1 { inside } else { vec![cluster(side, side, inside)] });
    }
    // An edge inside a cluster would draw both its ends into it.
    stmts.append(&mut writer.edges);
    Graph::DiGraph { id: Id::Plain("aff".into()), strict: false, stmts }.print(&mut PrinterContext::default()) + "\n"
}

fn cluster(id: &str, title: &str, mut stmts: Vec<Stmt>) -> Stmt {
    let title = Label::new(title, Font::Title).text;
    stmts.insert(0, Stmt::GAttribute(GraphAttributes::Graph(attributes([("label", &*title), ("color", "gray60")]))));
    Stmt::Subgraph(Subgraph { id: Id::Plain(format!("cluster_{id}")), stmts })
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

    /// The statements of a net, and the nodes on its boundary.
    fn net(&mut self, net: &Net, ends: &Ends) -> (Vec<Stmt>, Sockets) {
        let (mut stmts, mut boundary) = (Vec::new(), Sockets::default());
        let sockets = Vec::from_iter(net.parts.iter().map(|part| deep(|| self.part(net, part, ends, &mut stmts))));
        for (part, sockets) in net.parts.iter().zip(&sockets) {
            match part.figure {
                Figure::Input(position) => boundary.ins.extend(sockets.outs.get(&0).map(|id| (position, id.clone()))),
                Figure::Output(position) => boundary.outs.extend(sockets.ins.get(&0).map(|id| (position, id.clone()))),
                _ => {}
            }
        }
        for cord in &net.cords {
            let ends =
                sockets[cord.from.part].outs.get(&cord.from.index).zip(sockets[cord.to.part].ins.get(&cord.to.index));
            let mut style = vec![attribute(if cord.is_labelled { "label" } else { "tooltip" }, &cord.label.text)];
            style.extend(cord.pen.is_double.then(|| attribute("color", "black:invis:black")));
            ends.into_iter().for_each(|(from, to)| self.edge(from, to, style.clone()));
        }
        (stmts, boundary)
    }

    fn part(&mut self, net: &Net, part: &NetPart, ends: &Ends, stmts: &mut Vec<Stmt>) -> Sockets {
        let ins = Vec::from_iter(part.ins.iter().map(|&cord| net.cords[cord].to.index));
        let outs = Vec::from_iter(part.outs.iter().map(|&cord| net.cords[cord].from.index));
        let mut node = |this: &mut Self, stem: &str, style: Vec<Attribute>| {
            let id = plain(&this.id(stem));
            stmts.push(Stmt::Node(Node::new(id.clone(), style)));
            let each = |ports: &[usize]| ports.iter().map(|&port| (port, id.clone())).collect();
            Sockets { ins: each(&ins), outs: each(&outs) }
        };
        let mut end = |this: &mut Self, side: &str, name: Option<&String>| match name {
            Some(name) => {
                let label = Label::new(name, Font::Variable).text;
                node(this, &format!("{side}_{name}"), attributes([("shape", "plaintext"), ("label", &label)]))
            }
            None => node(this, side, attributes([("shape", "point"), ("width", "0.04"), ("height", "0.04")])),
        };
        let own = |name| (name, Label::new(name, Font::Name), Colour::PAPER);
        let (name, label, fill) = match &part.figure {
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
                let (id, (inside, boundary)) = (self.id(&title), self.net(body, &Ends::default()));
                if matches!(part.figure, Figure::While(_)) {
                    for port in 0..boundary.outs.len() {
                        let again = attributes([("style", "dashed"), ("color", "gray50"), ("constraint", "false")]);
                        self.edge(&boundary.outs[&port], &boundary.ins[&port], again);
                    }
                }
                stmts.push(cluster(&id, &title, inside));
                return boundary;
            }
            Figure::Box(boxed) if boxed.look.glyph == Some(Glyph::Dot) && ins.len() <= 1 && outs.len() <= 1 => {
                return node(self, &boxed.name, attributes([("shape", "circle"), ("label", &boxed.label(false).text)]));
            }
            Figure::Box(boxed) | Figure::Functor { boxed, .. } => (&*boxed.name, boxed.label(false), boxed.fill()),
            Figure::Gate { name, .. } | Figure::Constant(name) => own(name.as_str()),
            Figure::Ket => own("ket0"),
            Figure::Inject(side) => own(["left", "right"][*side]),
            Figure::Assume(side) => own(["is left", "is right"][*side]),
            Figure::Fold => own("fold"),
            Figure::Unfold => own("unfold"),
        };
        let (id, sockets) = self.boxed(name, &label, fill, [&ins, &outs], stmts);
        if let Figure::Functor { brackets, .. } = &part.figure {
            for (bracket, number) in brackets.iter().zip(1..) {
                let inside = self.net(bracket, &Ends::default()).0;
                stmts.push(cluster(&format!("{id}_bracket_{number}"), &format!("bracket {number} of {id}"), inside));
            }
        }
        sockets
    }

    /// A box. Where it has several wires on one side, it is a table with a cell for each port.
    fn boxed(
        &mut self,
        name: &str,
        label: &Label,
        fill: Colour,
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
        let table =
            format!("<<TABLE BGCOLOR=\"{fill}\" CELLBORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">{rows}</TABLE>>");
        let style = match has_ports {
            true => vec![attribute("shape", "plain"), Attribute(Id::Plain("label".into()), Id::Html(table))],
            false => attributes([
                ("shape", "box"),
                ("style", "filled"),
                ("fillcolor", &fill.to_string()),
                ("fontcolor", &label.colour.to_string()),
                ("label", &label.text),
            ]),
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
        let (id, fork) = self.boxed("case", &Label::new("case", Font::Name), Colour::CASE, [ins, ins], &mut inside);
        let join = if outs.is_empty() {
            Sockets::default()
        } else {
            self.boxed("join", &Label::new("join", Font::Name), Colour::CASE, [outs, outs], &mut inside).1
        };
        let lead = || attributes([("style", "dotted")]);
        for ((arm, title), side) in arms.iter().zip(titles).zip(["left", "right"]) {
            let (own, boundary) = self.net(arm, &Ends::default());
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
