//! A picture as Graphviz source, and its rendering by Graphviz.
//!
//! Graphviz's own layouts reorder ports and route wires across clusters, so every position is given, and the graph asks
//! for the engine `nop2`, which keeps them.

use graphviz_rust::dot_structures::{Attribute, Edge, EdgeTy, Graph, GraphAttributes, Id, Node, NodeId, Stmt, Vertex};
use graphviz_rust::printer::{DotPrinter, PrinterContext};

use super::options::{DrawError, Format};
use super::scene::{Form, Label, Pen, Picture, Point, Shape, number};
use crate::budget::Budget;

/// Old versions of Graphviz read no string over 16 kB, so a long wire is several edges.
const CURVES_PER_EDGE: usize = 200;
const MAX_PIXELS: f64 = 40e6;
const MAX_SIDE: f64 = 30_000.0;

impl Picture {
    /// The picture as Graphviz source.
    pub fn dot(&self) -> String {
        let graph = attributes([("layout", "nop2"), ("outputorder", "nodesfirst"), ("pad", "0.11")]);
        let node =
            [("fixedsize", "shape"), ("margin", "0"), ("label", ""), ("fontname", "Times,Times New Roman,serif")];
        let mut stmts = vec![
            Stmt::GAttribute(GraphAttributes::Graph(graph)),
            Stmt::GAttribute(GraphAttributes::Node(attributes(node))),
            Stmt::GAttribute(GraphAttributes::Edge([attributes([("dir", "none")]), pen(Pen::WIRE)].concat())),
        ];
        for (index, shape) in self.scene.shapes.iter().enumerate() {
            stmts.push(Stmt::Node(Node::new(id(index), self.node(shape))));
        }
        for (stroke, coat) in self.scene.coats() {
            for start in (0..stroke.points.len() - 1).step_by(3 * CURVES_PER_EDGE) {
                let points = stroke.points[start..].iter().take(3 * CURVES_PER_EDGE + 1);
                let points: Vec<String> = points.map(|&point| self.position(point)).collect();
                let mut attributes = vec![attribute("pos", &points.join(" "))];
                attributes.extend(if coat == Pen::WIRE { Vec::new() } else { pen(coat) });
                let [from, to] = stroke.ends.map(|end| Vertex::N(id(end)));
                stmts.push(Stmt::Edge(Edge { ty: EdgeTy::Pair(from, to), attributes }));
            }
        }
        let graph = Graph::DiGraph { id: Id::Plain("aff".into()), strict: false, stmts };
        graph.print(&mut PrinterContext::default()) + "\n"
    }

    fn position(&self, point: Point) -> String {
        format!("{},{}", number(point.x), number(self.size.y - point.y))
    }

    fn node(&self, shape: &Shape) -> Vec<Attribute> {
        let mut list = Vec::new();
        if let Some(label) = &shape.label {
            list.push(if label.font.is_italic() && !label.text.trim().is_empty() {
                // An italic font name would make Graphviz fall back to a wider face.
                Attribute(Id::Plain("label".into()), Id::Html(format!("<<I>{}</I>>", html(label))))
            } else {
                attribute("label", &label.text)
            });
            list.push(attribute("fontsize", &number(label.font.size())));
            list.push(attribute("fontcolor", &label.colour.to_string()));
        }
        let Shape { mut centre, mut size, .. } = *shape;
        let (outline, style) = match shape.form {
            Form::Bare => ("none", None),
            Form::Square => ("box", Some("filled")),
            Form::Rounded => ("box", Some("filled,rounded")),
            Form::Circle => ("ellipse", Some("filled")),
            Form::Diamond => ("diamond", Some("filled")),
            Form::Triangle(tip) => {
                list.push(attribute("orientation", ["90", "0", "270", "180"][tip]));
                // Graphviz centres a triangle on its centroid, and it spans three quarters of the node.
                let towards = shape.compass()[tip];
                centre.x -= (towards.x - centre.x) / 3.0;
                centre.y -= (towards.y - centre.y) / 3.0;
                *(if tip % 2 == 0 { &mut size.x } else { &mut size.y }) *= 4.0 / 3.0;
                ("triangle", Some("filled"))
            }
        };
        let [width, height] = [size.x, size.y].map(|length| format!("{:.4}", length / 72.0));
        let pos = self.position(centre);
        list.extend(attributes([("shape", outline), ("pos", &pos), ("width", &width), ("height", &height)]));
        if let Some(style) = style {
            list.extend(attributes([("style", style), ("fillcolor", &shape.fill.to_string())]));
            list.extend(pen(shape.pen));
        }
        list
    }

    /// Runs Graphviz for PNG or PDF.
    pub(super) fn through_graphviz(&self, format: &'static str, budget: &Budget) -> Result<Vec<u8>, DrawError> {
        let mut arguments = Vec::new();
        if format == "png" {
            let Point { x, y } = self.size;
            let scale = (MAX_PIXELS / (x * y)).sqrt().min(MAX_SIDE / x.max(y)).min(2.0);
            arguments.push(format!("-Gdpi={}", number(72.0 * scale)));
        }
        run_graphviz(&self.dot(), format, &arguments, budget)
    }
}

/// The contents of a file for a graph that has no coordinates.
pub(super) fn laid_out_by_graphviz(dot: String, format: Format, budget: &Budget) -> Result<Vec<u8>, DrawError> {
    match format {
        Format::Dot => Ok(dot.into_bytes()),
        Format::Tikz | Format::Tikzpicture => Err(DrawError::GraphAsTikz),
        Format::Svg => run_graphviz(&dot, "svg", &[], budget),
        Format::Pdf => run_graphviz(&dot, "pdf", &[], budget),
        Format::Png => run_graphviz(&dot, "png", &["-Gsize=60,60".into()], budget),
    }
}

fn run_graphviz(dot: &str, format: &'static str, arguments: &[String], budget: &Budget) -> Result<Vec<u8>, DrawError> {
    let mut bytes = super::graphviz::run(dot, format, arguments, budget)?;
    if format == "pdf" {
        undate(&mut bytes);
    }
    Ok(bytes)
}

/// Blanks a PDF's creation date in place, which keeps its table of offsets right.
fn undate(pdf: &mut [u8]) {
    let key = b"/CreationDate (";
    if let Some(start) = pdf.windows(key.len()).rposition(|window| window == key)
        && let Some(length) = pdf[start..].iter().position(|&byte| byte == b')')
    {
        pdf[start..=start + length].fill(b' ');
    }
}

fn id(shape: usize) -> NodeId {
    NodeId(Id::Plain(format!("n{shape}")), None)
}

fn pen(pen: Pen) -> Vec<Attribute> {
    attributes([("color", &*pen.colour.to_string()), ("penwidth", &number(pen.width))])
}

pub(super) fn attributes<const N: usize>(pairs: [(&str, &str); N]) -> Vec<Attribute> {
    pairs.into_iter().map(|(key, value)| attribute(key, value)).collect()
}

/// A text for inside an HTML-like label. Graphviz loses one that is only `]`, and then cannot parse the label.
pub(super) fn html(label: &Label) -> String {
    label.markup().replace('\\', "\\\\").replace(']', "&#93;")
}

/// The printer escapes nothing, and Graphviz reads both backslash codes and HTML entities in a string.
pub(super) fn attribute(key: &str, value: &str) -> Attribute {
    let value = value.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    Attribute(Id::Plain(key.into()), Id::Escaped(format!("\"{value}\"")))
}
