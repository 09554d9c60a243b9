//! An e-graph as a picture: each class is a dashed frame around its e-nodes, which point at their children's classes.

use graphviz_rust::dot_structures::{Edge, EdgeTy, Graph, GraphAttributes, Id, Node, NodeId, Stmt, Subgraph, Vertex};
use graphviz_rust::printer::{DotPrinter, PrinterContext};

use super::dot::{attribute, attributes, laid_out_by_graphviz};
use super::options::{DrawError, Format, MAX_FIGURES};
use super::scene::Colour;
use crate::budget::Budget;
use crate::language::diagram::Theory;
use crate::proofs::{Class, Member};
use crate::views::readback::{OneLine, wire_names};

/// The most characters in the label of an e-node.
const LABEL: usize = 90;
/// The most edges from one e-node.
const CHILDREN: usize = 12;

/// The contents of a file that shows these classes. `roots` are the names of the diagrams that they began with.
pub fn egraph(
    theory: &Theory,
    classes: &[Class],
    roots: &[&str],
    format: Format,
    budget: &Budget,
) -> Result<Vec<u8>, DrawError> {
    if classes.iter().map(|class| class.members.len()).sum::<usize>() > MAX_FIGURES / 10 {
        return Err(DrawError::LargeEGraph);
    }
    laid_out_by_graphviz(dot(theory, classes, roots), format, budget)
}

fn dot(theory: &Theory, classes: &[Class], roots: &[&str]) -> String {
    let id = |class: usize, member: usize| NodeId(Id::Plain(format!("n{class}_{member}")), None);
    let font = ("fontname", "Times,Times New Roman,serif");
    let graph = attributes([("compound", "true"), ("rankdir", "LR"), ("ranksep", "1.2"), ("nodesep", "0.1"), font]);
    let node =
        attributes([("shape", "box"), ("style", "filled,rounded"), ("fillcolor", "white"), ("height", "0.3"), font]);
    // A `tailport` would look tidier, but together with `lhead` it makes Graphviz abort.
    let edge = attributes([("color", &*Colour::FAINT.to_string()), ("arrowsize", "0.6")]);
    let defaults = [GraphAttributes::Graph(graph), GraphAttributes::Node(node), GraphAttributes::Edge(edge)];
    let (mut stmts, mut edges) = (Vec::from(defaults.map(Stmt::GAttribute)), Vec::new());
    for (at, class) in classes.iter().enumerate() {
        let title: Vec<&str> = class.roots.iter().map(|&root| roots[root]).collect();
        let title = [title.join(" = "), if class.affine { "affine".into() } else { String::new() }];
        let title = title.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
        let fill = if class.affine { Colour::AFFINE } else { Colour::CASE }.to_string();
        let frame = attributes([("label", &*title), ("style", "dashed,filled,rounded"), ("fillcolor", &fill)]);
        let mut inside = vec![Stmt::GAttribute(GraphAttributes::Graph(frame))];
        for (position, member) in class.members.iter().enumerate() {
            inside.push(Stmt::Node(Node::new(id(at, position), vec![attribute("label", &label(theory, member))])));
            let mut children = member.children.clone();
            children.sort_unstable();
            children.dedup();
            for child in children.into_iter().take(CHILDREN) {
                let ends = EdgeTy::Pair(Vertex::N(id(at, position)), Vertex::N(id(child, 0)));
                // Graphviz cannot end an edge at the frame that it starts in.
                let head = (child != at).then(|| attribute("lhead", &format!("cluster{child}")));
                edges.push(Stmt::Edge(Edge { ty: ends, attributes: head.into_iter().collect() }));
            }
        }
        stmts.push(Stmt::Subgraph(Subgraph { id: Id::Plain(format!("cluster{at}")), stmts: inside }));
    }
    stmts.extend(edges);
    Graph::DiGraph { id: Id::Plain("egraph".into()), strict: false, stmts }.print(&mut PrinterContext::default()) + "\n"
}

fn label(theory: &Theory, member: &Member) -> String {
    member.name.clone().unwrap_or_else(|| {
        let line = OneLine { theory, names: &wire_names(member.diagram.inputs()), cap: LABEL }.diagram(&member.diagram);
        line.strip_prefix("return ").unwrap_or(&line).into()
    })
}
