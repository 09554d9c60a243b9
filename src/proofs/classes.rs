//! An e-graph, as it is shown.

use std::sync::Arc;

use crate::language::diagram::Diagram;

/// An e-class, as it is shown.
#[derive(Debug)]
pub struct Class {
    pub affine: bool,
    /// Which of the diagrams that the e-graph began with are in it.
    pub roots: Vec<usize>,
    pub members: Vec<Member>,
}

/// An e-node, as it is shown.
#[derive(Debug)]
pub struct Member {
    /// The paper's name for it, with a dot for each child. A composite has none.
    pub name: Option<String>,
    /// A diagram that it stands for.
    pub diagram: Arc<Diagram>,
    /// The positions of its children among the classes.
    pub children: Vec<usize>,
}
