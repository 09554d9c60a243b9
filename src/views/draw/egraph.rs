//! An e-graph as a picture or as data. A class is a dashed frame around its e-nodes, which point at their children's classes.

use egraph_serialize as data;
use graphviz_rust::dot_structures::{self, Edge, EdgeTy, Graph, GraphAttributes, Id, NodeId, Stmt, Subgraph, Vertex};
use graphviz_rust::printer::{DotPrinter, PrinterContext};

use super::dot::{attribute, attributes, laid_out_by_graphviz};
use super::options::{DrawError, Format, MAX_FIGURES};
use super::scene::Colour;
use crate::budget::Budget;
use crate::proofs::ClassNumber;

/// The most characters in the label of an e-node.
const LABEL: usize = 90;
/// The most edges from one e-node.
pub(super) const CHILDREN: usize = 12;

pub struct Class {
    pub number: ClassNumber,
    /// The names of the diagrams in it that the e-graph began with.
    pub roots: Vec<String>,
    pub ty: String,
    pub affine: bool,
    /// The last round added to it.
    pub has_changed: bool,
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub term: String,
    pub children: Vec<ClassNumber>,
}

impl Class {
    /// Such as `#1 = left = right : A → I, affine`.
    pub fn title(&self) -> String {
        let roots = String::from_iter(self.roots.iter().map(|root| format!(" = {root}")));
        format!("{}{roots} : {}{}", self.number, self.ty, if self.affine { ", affine" } else { "" })
    }
}

pub(super) fn require_room(classes: &[Class]) -> Result<(), DrawError> {
    let nodes = classes.iter().map(|class| class.nodes.len()).sum::<usize>();
    if nodes > MAX_FIGURES / 10 { Err(DrawError::LargeEGraph) } else { Ok(()) }
}

/// The contents of a file that shows these classes, as Graphviz lays them out.
pub fn by_graphviz(classes: &[Class], format: Format, budget: &Budget) -> Result<Vec<u8>, DrawError> {
    require_room(classes)?;
    laid_out_by_graphviz(dot(classes), format, budget)
}

/// The classes in the format of the `egraph-serialize` crate.
pub fn json(classes: &[Class]) -> serde_json::Result<String> {
    let id = |class: ClassNumber, node: usize| data::NodeId::from(format!("{}.{node}", class.0 + 1));
    let mut egraph = data::EGraph::default();
    for class in classes {
        let eclass = data::ClassId::from((class.number.0 + 1).to_string());
        for (at, node) in class.nodes.iter().enumerate() {
            let children = node.children.iter().map(|&child| id(child, 0)).collect();
            let node = data::Node {
                op: node.term.clone(),
                children,
                eclass: eclass.clone(),
                cost: 1_u8.into(),
                subsumed: false,
            };
            egraph.add_node(id(class.number, at), node);
        }
        egraph.root_eclasses.extend((!class.roots.is_empty()).then(|| eclass.clone()));
        // One entry, since the crate writes them in no fixed order.
        let extra = [("affine".into(), class.affine.to_string())].into();
        egraph.class_data.insert(eclass, data::ClassData { typ: Some(class.ty.clone()), extra });
    }
    serde_json::to_string_pretty(&egraph)
}

/// Graphviz source with no coordinates.
pub fn dot(classes: &[Class]) -> String {
    let id = |class: ClassNumber, node: &dyn std::fmt::Display| NodeId(Id::Plain(format!("n{}_{node}", class.0)), None);
    let edge_between = |from: &NodeId, to: &NodeId, attributes| {
        Stmt::Edge(Edge { ty: EdgeTy::Pair(Vertex::N(from.clone()), Vertex::N(to.clone())), attributes })
    };
    let font = ("fontname", "Times,Times New Roman,serif");
    let graph = attributes([("compound", "true"), ("rankdir", "LR"), ("ranksep", "0.7"), ("nodesep", "0.12"), font]);
    let node =
        attributes([("shape", "box"), ("style", "filled,rounded"), ("fillcolor", "white"), ("height", "0.3"), font]);
    // A `tailport` would look tidier, but together with `lhead` it makes Graphviz abort.
    let edge = attributes([("color", &*Colour::FAINT.to_string()), ("arrowsize", "0.6")]);
    let defaults = [GraphAttributes::Graph(graph), GraphAttributes::Node(node), GraphAttributes::Edge(edge)];
    let (mut stmts, mut edges) = (Vec::from(defaults.map(Stmt::GAttribute)), Vec::new());
    for class in classes {
        let fill = if class.affine { Colour::AFFINE } else { Colour::CASE }.to_string();
        let (title, pen) = (shortened(&class.title()), if class.has_changed { "2" } else { "1" });
        let frame = [("label", &*title), ("style", "dashed,filled,rounded"), ("fillcolor", &fill), ("penwidth", pen)];
        let mut inside = vec![Stmt::GAttribute(GraphAttributes::Graph(attributes(frame)))];
        for (position, node) in class.nodes.iter().enumerate() {
            let own = id(class.number, &position);
            inside.push(Stmt::Node(dot_structures::Node::new(
                own.clone(),
                vec![attribute("label", &shortened(&node.term))],
            )));
            let mut children = node.children.clone();
            children.sort_unstable();
            children.dedup();
            for child in children.into_iter().take(CHILDREN) {
                let mut from = own.clone();
                // Graphviz cannot end an edge at the frame that it starts in, so it goes by a point outside.
                if child == class.number {
                    from = id(child, &format!("back{position}"));
                    let point = attributes([("shape", "point"), ("width", "0"), ("height", "0"), ("style", "invis")]);
                    edges.push(Stmt::Node(dot_structures::Node::new(from.clone(), point)));
                    edges.push(edge_between(&own, &from, attributes([("arrowhead", "none")])));
                }
                let head = attribute("lhead", &format!("cluster{}", child.0));
                let to = id(child, &if child == class.number { position } else { 0 });
                edges.push(edge_between(&from, &to, vec![head]));
            }
        }
        stmts.push(Stmt::Subgraph(Subgraph { id: Id::Plain(format!("cluster{}", class.number.0)), stmts: inside }));
    }
    stmts.extend(edges);
    Graph::DiGraph { id: Id::Plain("egraph".into()), strict: false, stmts }.print(&mut PrinterContext::default()) + "\n"
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(LABEL).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}
