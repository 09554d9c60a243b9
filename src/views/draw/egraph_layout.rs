//! aff's own layout of an e-graph: columns of classes, with each child to the right of its parents.
//!
//! The edges to one class share a lane through each column that they pass, so none crosses a frame. An edge that closes
//! a cycle runs back along lanes of its own.

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::egraph::{CHILDREN, Class, require_room};
use super::options::DrawError;
use super::scene::{Colour, Font, Form, Label, Pen, Picture, Point, Scene, Shape, Stroke, at};

const ROW: f64 = 26.0;
const TITLE: f64 = 20.0;
const MARGIN: f64 = 8.0;
const LANE: f64 = 8.0;
const GAP: f64 = 56.0;
const ARROW: f64 = 6.0;

/// What has a place in a column. Each holds the position of a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Frame(usize),
    Towards(usize),
    BackTo(usize),
}

/// From an e-node of a class to a child.
struct Edge {
    class: usize,
    node: usize,
    child: usize,
}

/// The picture of these classes.
pub fn laid_out(classes: &[Class]) -> Result<Picture, DrawError> {
    require_room(classes)?;
    let (numbers, mut edges) = (IndexSet::<_>::from_iter(classes.iter().map(|class| class.number)), Vec::new());
    for (class, nodes) in classes.iter().map(|class| &class.nodes).enumerate() {
        for (node, children) in nodes.iter().map(|node| &node.children).enumerate() {
            let children = IndexSet::<_>::from_iter(children.iter().filter_map(|child| numbers.get_index_of(child)));
            edges.extend(children.into_iter().take(CHILDREN).map(|child| Edge { class, node, child }));
        }
    }
    let depths = depths(classes, &edges);
    // The slots that an edge passes, each with its column.
    let route = |&Edge { class, child, .. }: &Edge| -> Vec<(usize, Slot)> {
        let (from, to) = (depths[class], depths[child]);
        let forwards = (from + 1..to).map(|column| (column, Slot::Towards(child)));
        forwards.chain((to..=from).rev().map(|column| (column, Slot::BackTo(child)))).collect()
    };
    let mut columns = vec![IndexMap::<Slot, f64>::new(); depths.iter().max().map_or(0, |last| last + 1)];
    for (class, &depth) in depths.iter().enumerate() {
        columns[depth].insert(Slot::Frame(class), 0.0);
    }
    for (column, slot) in edges.iter().flat_map(route) {
        columns[column].insert(slot, 0.0);
    }
    let mut page = Page { classes, scene: Scene::default(), frames: vec![0; classes.len()], sides: Vec::new() };
    let mut pulls = vec![Vec::new(); classes.len()];
    for (depth, column) in columns.iter_mut().enumerate() {
        page.column(column, &pulls);
        for edge in edges.iter().filter(|edge| depths[edge.class] == depth) {
            pulls[edge.child].push(page.scene.shapes[page.node(edge)].centre.y);
        }
    }
    for edge in &edges {
        let lanes = route(edge).into_iter().map(|(column, slot)| (column, columns[column][&slot]));
        page.edge(edge, [depths[edge.class], depths[edge.child]], lanes);
    }
    let mut scene = page.scene;
    Ok(Picture { size: scene.crop(MARGIN), scene })
}

/// For each class, the longest path to it from the roots, without the edges that close cycles.
fn depths(classes: &[Class], edges: &[Edge]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    classes.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.iter().map(|edge| (edge.class as u32, edge.child as u32)));
    let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
    for start in (0..classes.len()).filter(|&class| !classes[class].roots.is_empty()).chain(0..classes.len()) {
        search.move_to(NodeIndex::new(start));
        order.extend(std::iter::from_fn(|| search.next(&graph)));
    }
    let (mut depths, mut is_placed) = (vec![0; classes.len()], vec![false; classes.len()]);
    for &class in order.iter().rev() {
        is_placed[class.index()] = true;
        for child in graph.neighbors(class).filter(|child| !is_placed[child.index()]) {
            depths[child.index()] = depths[child.index()].max(depths[class.index()] + 1);
        }
    }
    depths
}

struct Page<'a> {
    classes: &'a [Class],
    scene: Scene,
    /// The shape of each class's frame. Its title follows it, and then its e-nodes.
    frames: Vec<usize>,
    /// The left and the right of each column so far.
    sides: Vec<[f64; 2]>,
}

impl Page<'_> {
    fn node(&self, edge: &Edge) -> usize {
        self.frames[edge.class] + 2 + edge.node
    }

    fn labels(&self, class: usize) -> impl Iterator<Item = Label> {
        let nodes = self.classes[class].nodes.iter().map(|node| Label::new(&node.term, Font::Name));
        [Label::new(&self.classes[class].title(), Font::Title)].into_iter().chain(nodes)
    }

    /// Orders the slots by where the edges to their classes start, gives each its height, and draws the frames.
    fn column(&mut self, slots: &mut IndexMap<Slot, f64>, pulls: &[Vec<f64>]) {
        let pull = |&(Slot::Frame(class) | Slot::Towards(class) | Slot::BackTo(class)): &Slot| {
            pulls[class].iter().sum::<f64>() / pulls[class].len().max(1) as f64
        };
        slots.sort_by(|a, _, b, _| pull(a).total_cmp(&pull(b)));
        let classes = self.classes;
        let framed = |slot: &Slot| if let Slot::Frame(class) = *slot { Some(class) } else { None };
        let height =
            |slot: &Slot| framed(slot).map_or(LANE, |it| TITLE + ROW * classes[it].nodes.len() as f64 + 2.0 * MARGIN);
        let labels = slots.keys().filter_map(framed).flat_map(|class| self.labels(class));
        let width = labels.map(|label| label.width()).fold(0.0, f64::max) + 4.0 * MARGIN;
        let left = self.sides.last().map_or(0.0, |last| last[1] + GAP);
        let mut top = -slots.keys().map(height).sum::<f64>() / 2.0;
        for (slot, middle) in slots {
            *middle = top + height(slot) / 2.0;
            if let Some(class) = framed(slot) {
                self.frame(class, at(left + width / 2.0, *middle), at(width, height(slot) - 1.5 * MARGIN));
            }
            top += height(slot);
        }
        self.sides.push([left, left + width]);
    }

    fn frame(&mut self, class: usize, centre: Point, size: Point) {
        let fill = if self.classes[class].affine { Colour::AFFINE } else { Colour::CASE };
        let (top, labels) = (centre.y - size.y / 2.0, Vec::from_iter(self.labels(class)));
        self.frames[class] = self.scene.shapes.len();
        self.scene.shapes.push(Shape::new(Form::Rounded, centre, size, Pen::FRAME, fill));
        for (row, label) in labels.into_iter().enumerate() {
            let place = at(centre.x, top + TITLE + ROW * (row as f64 - 0.5));
            let node = Shape::new(Form::Rounded, place, at(size.x - 2.0 * MARGIN, ROW - 4.0), Pen::WIRE, Colour::PAPER);
            self.scene.shapes.push(match row {
                0 => Shape::bare(at(centre.x, top + TITLE / 2.0), at(label.width(), TITLE), Some(label)),
                _ => Shape { label: Some(label), ..node },
            });
        }
    }

    fn edge(&mut self, edge: &Edge, [from, to]: [usize; 2], lanes: impl Iterator<Item = (usize, f64)>) {
        let (node, entry) = (self.node(edge), self.scene.shapes[self.frames[edge.child]].compass()[0]);
        let (start, end) = (self.scene.shapes[node].compass()[2], at(entry.x - ARROW, entry.y));
        let mut stroke = Stroke::from(start, Pen::FRAME).line(at(self.sides[from][1], start.y));
        for (column, y) in lanes {
            let [left, right] = self.sides[column].map(|x| at(x, y));
            stroke = match (from < to, column == from) {
                (true, _) => stroke.bend(left).line(right),
                (false, true) => stroke.reverse(right, GAP / 3.0).line(left),
                (false, false) => stroke.bend(right).line(left),
            };
        }
        let stroke = if from < to { stroke.bend(end) } else { stroke.reverse(end, -GAP / 3.0) };
        self.scene.strokes.push(Stroke { ends: [node, self.frames[edge.child]], ..stroke });
        let tip = at(entry.x - ARROW / 2.0, entry.y);
        self.scene.shapes.push(Shape::new(Form::Triangle(2), tip, at(ARROW, ARROW), Pen::FRAME, Colour::MUTED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proofs::ClassNumber;
    use crate::testing::seeds;
    use crate::views::draw::egraph::Node;

    #[test]
    fn no_edge_crosses_a_frame_even_in_a_cycle() {
        for mut dice in seeds(100).map(fastrand::Rng::with_seed) {
            let count = dice.usize(1..8);
            let mut node = |at| Node { term: "f".repeat(at), children: vec![ClassNumber(dice.usize(..count))] };
            let classes = Vec::from_iter((0..count).map(|at| Class {
                number: ClassNumber(at),
                roots: Vec::new(),
                ty: "A".into(),
                affine: false,
                has_changed: false,
                nodes: (0..=at % 3).map(&mut node).collect(),
            }));
            let Scene { shapes, strokes } = laid_out(&classes).unwrap().scene;
            assert_eq!(strokes.len(), classes.iter().map(|class| class.nodes.len()).sum::<usize>());
            // The first curve of an edge leaves its own frame.
            for curve in strokes.iter().flat_map(|stroke| stroke.points.windows(4).step_by(3).skip(1)) {
                let middle = |axis: fn(&Point) -> f64| {
                    curve
                        .iter()
                        .zip([1.0, 3.0, 3.0, 1.0])
                        .map(|(point, weight)| axis(point) * weight / 8.0)
                        .sum::<f64>()
                };
                let (x, y) = (middle(|point| point.x), middle(|point| point.y));
                let covers =
                    |it: &Shape| (it.centre.x - x).abs() < it.size.x / 2.0 && (it.centre.y - y).abs() < it.size.y / 2.0;
                assert!(!shapes.iter().filter(|shape| shape.fill == Colour::CASE).any(covers));
            }
        }
    }
}
