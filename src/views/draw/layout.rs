//! From a net to a scene.
//!
//! A wire is straight inside a column, in a slot of its own, and bends only in the empty strip between two columns.
//! So no wire passes through a box or a label, whatever the order.

use super::align::{Grid, Tie};
use super::figures::Piece;
use super::net::{Figure, Net};
use super::options::{DrawError, Ends, MAX_SLOTS};
use super::order::{Slot, columns};
use super::ruler::Ruler;
use super::scene::{Form, Scene, Stroke, at};
use crate::budget::Budget;
use crate::language::diagram::Side;
use crate::stack::deep;

/// The bare wire before and after a type label.
const LEAD: f64 = 6.0;
/// How often the heights are solved, while cups and caps widen.
const PASSES: usize = 5;

/// Lays out the nets of one picture.
pub struct Layout {
    ruler: Ruler,
    shows_types: bool,
    room: usize,
    budget: Budget,
}

/// A slot, what is drawn in it, and its height.
struct Placed {
    slot: Slot,
    piece: Piece,
    y: f64,
}

impl Layout {
    pub fn new(ruler: Ruler, shows_types: bool, budget: Budget) -> Layout {
        Layout { ruler, shows_types, room: MAX_SLOTS, budget }
    }

    /// The whole net as one piece.
    pub fn net(&mut self, mut net: Net, names: &Ends) -> Result<Piece, DrawError> {
        let columns = columns(&mut net, &mut self.room)?;
        let (mut grid, mut placed) = (Grid::default(), Vec::new());
        for column in columns {
            self.budget.check()?;
            let first = placed.len();
            for slot in column {
                let piece = match slot {
                    Slot::NetPart(part) => deep(|| self.part(&mut net, part, names))?,
                    Slot::Cord(_) => self.ruler.blank(0.0, 0.0, [1, 1]),
                };
                placed.push(Placed { slot, piece, y: 0.0 });
            }
            grid.columns.push(first..placed.len());
        }
        for pass in 1..=PASSES {
            grid = Grid { columns: grid.columns, ..Grid::default() };
            constrain(&mut grid, &net, &placed);
            placed.iter_mut().zip(grid.solve()).for_each(|(placed, y)| placed.y = y as f64);
            self.budget.check()?;
            if pass == PASSES || !self.widen_bends(&net, &mut placed) {
                break;
            }
        }
        Ok(self.assemble(&net, &grid, placed))
    }

    /// Makes each cup and cap as wide as the far ends of its legs are apart, so that those can run straight. Tells whether
    /// any changed.
    fn widen_bends(&self, net: &Net, placed: &mut [Placed]) -> bool {
        // The heights at which each cord begins and ends.
        let mut heights = vec![[0.0; 2]; net.cords.len()];
        for Placed { slot, piece, y } in placed.iter().filter(|it| matches!(it.slot, Slot::NetPart(_))) {
            slot.outs(net).iter().zip(&piece.outs).for_each(|(&cord, port)| heights[cord][0] = y + port);
            slot.ins(net).iter().zip(&piece.ins).for_each(|(&cord, port)| heights[cord][1] = y + port);
        }
        let mut has_changed = false;
        for Placed { slot, piece, .. } in placed {
            let Slot::NetPart(part) = *slot else { continue };
            let part = &net.parts[part];
            let (legs, far) = match (&part.figure, &part.ins[..], &part.outs[..]) {
                (Figure::Box(boxed), &[a, b], []) if boxed.is_bend() => ([a, b], 0),
                (Figure::Box(boxed), [], &[a, b]) if boxed.is_bend() => ([a, b], 1),
                _ => continue,
            };
            let [own, wanted] = [1 - far, far].map(|end| heights[legs[1]][end] - heights[legs[0]][end]);
            if wanted > own {
                let pens =
                    [&part.ins, &part.outs].map(|cords| Vec::from_iter(cords.iter().map(|&cord| net.cords[cord].pen)));
                *piece = self.ruler.bend([part.ins.len(), part.outs.len()], wanted, part.lit).continuing(&pens);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Draws a part. A frame's contents are moved out of the net, after their edges are ordered as its ports are.
    fn part(&mut self, net: &mut Net, index: usize, names: &Ends) -> Result<Piece, DrawError> {
        let (ruler, part, unnamed) = (self.ruler, &mut net.parts[index], &Ends::default());
        let (ports, lit) = ([part.ins.len(), part.outs.len()], part.lit);
        let ins: Vec<usize> = part.ins.iter().map(|&cord| net.cords[cord].to.index).collect();
        let outs: Vec<usize> = part.outs.iter().map(|&cord| net.cords[cord].from.index).collect();
        let pens = [&part.ins, &part.outs].map(|cords| Vec::from_iter(cords.iter().map(|&cord| net.cords[cord].pen)));
        let first = ins.iter().position(|&port| port == 0);
        let mut inside = |inner: &mut Net| {
            let mut inner = std::mem::take(inner);
            // In an arm, the scrutinee's port stands for all the wires of its summand.
            let width = inner.inputs.len() + 1 - ins.len();
            let wires = |&port: &usize| if port == 0 { 0..width } else { port + width - 1..port + width };
            inner.inputs = ins.iter().flat_map(wires).map(|input| inner.inputs[input]).collect();
            inner.outputs = outs.iter().map(|&port| inner.outputs[port]).collect();
            self.net(inner, unnamed)
        };
        let name = |names: &'_ [String], position: usize| names.get(position).cloned();
        let piece = match &mut part.figure {
            Figure::Input(position) => ruler.end(name(&names.inputs, *position).as_deref(), true),
            Figure::Output(position) => ruler.end(name(&names.outputs, *position).as_deref(), false),
            Figure::Box(boxed) => ruler.boxed(boxed, ports, lit),
            Figure::Gate { gate, .. } => ruler.gate(gate, &outs, &pens[0], lit),
            Figure::Ket => ruler.ket(lit),
            Figure::Constant(text) => ruler.constant(text, lit),
            Figure::Inject(side) => ruler.mark(Form::Circle, Some(["L", "R"][*side]), ports, lit),
            Figure::Assume(side) => ruler.mark(Form::Diamond, Some(["L", "R"][*side]), ports, lit),
            Figure::Copy => ruler.mark(Form::Circle, None, ports, lit),
            Figure::Fold => ruler.wedge(true, ports, lit),
            Figure::Unfold => ruler.wedge(false, ports, lit),
            Figure::Discard => ruler.ground(),
            Figure::While(body) => {
                let places = rustc_hash::FxHashMap::from_iter(ins.iter().zip(0..));
                let rounds =
                    Vec::from_iter(outs.iter().enumerate().filter_map(|(at, port)| Some((at, *places.get(port)?))));
                ruler.frame(inside(body)?, "while", first, &rounds, lit)
            }
            Figure::Lfp { name, body } => ruler.frame(inside(body)?, &format!("lfp {name}"), None, &[], lit),
            Figure::Functor { boxed, brackets } => {
                let brackets = brackets.iter_mut().map(|inner| self.net(std::mem::take(inner), unnamed));
                ruler.functor(boxed, brackets.collect::<Result<_, _>>()?, ports, lit)
            }
            Figure::Case { arms, titles } => {
                let arms = [inside(&mut arms[Side::Left])?, inside(&mut arms[Side::Right])?];
                ruler.case(arms, titles.each_ref().map(String::as_str), ports[0], first.unwrap_or(0), lit)
            }
        };
        Ok(piece.continuing(&pens))
    }

    fn assemble(&self, net: &Net, grid: &Grid, mut placed: Vec<Placed>) -> Piece {
        let mut whole = Piece {
            top: placed.iter().map(|slot| slot.y + slot.piece.top).reduce(f64::min).unwrap_or(0.0),
            bottom: placed.iter().map(|slot| slot.y + slot.piece.bottom).reduce(f64::max).unwrap_or(8.0),
            ..Piece::default()
        };
        // Each wire so far, and the height that it has reached.
        let mut wires: Vec<Option<(Stroke, f64)>> = vec![None; net.cords.len()];
        let (mut scene, mut x) = (Scene::default(), 0.0);
        for (rank, column) in grid.columns.iter().enumerate() {
            let column = &mut placed[column.clone()];
            let arrivals: Vec<(usize, f64)> = column
                .iter()
                .flat_map(|it| it.slot.ins(net).iter().zip(&it.piece.ins).map(|(&cord, y)| (cord, it.y + y)))
                .collect();
            let drop = |&(cord, y): &(usize, f64)| wires[cord].as_ref().map_or(0.0, |wire| (wire.1 - y).abs());
            let steepest = arrivals.iter().map(drop).fold(0.0, f64::max);
            let strip = if steepest > 0.0 { (14.0 + 0.5 * steepest).min(50.0 + 0.15 * steepest).round() } else { 0.0 };
            for (cord, to) in arrivals {
                wires[cord] = wires[cord].take().map(|(stroke, from)| {
                    (if from == to { stroke } else { stroke.line(at(x, from)).bend(at(x + strip, to)) }, to)
                });
            }
            x += if rank > 0 { strip + 3.0 } else { 0.0 };
            let mut end = x;
            for Placed { slot, piece, y } in column {
                let Slot::NetPart(part) = *slot else { continue };
                let (anchor, exit) = (scene.insert(std::mem::take(&mut piece.scene), at(x, *y)), x + piece.length);
                for (mut stroke, y) in net.parts[part].ins.iter().filter_map(|&cord| wires[cord].take()) {
                    stroke.ends[1] = anchor;
                    scene.strokes.push(stroke.line(at(x, y)));
                }
                end = end.max(exit + LEAD);
                for (&cord, port) in net.parts[part].outs.iter().zip(&piece.outs) {
                    let start = at(exit, *y + port);
                    wires[cord] =
                        Some((Stroke { ends: [anchor; 2], ..Stroke::from(start, net.cords[cord].pen) }, start.y));
                    if self.shows_types && net.cords[cord].is_labelled {
                        let label = net.cords[cord].label.clone();
                        let size = self.ruler.extent(&label);
                        scene.shapes.push(self.ruler.text(label, at(exit + LEAD, start.y - size.y - 2.5)));
                        end = end.max(exit + size.x + 2.0 * LEAD);
                    }
                }
                match net.parts[part].figure {
                    Figure::Input(_) => whole.ins.push(*y),
                    Figure::Output(_) => whole.outs.push(*y),
                    _ => {}
                }
            }
            whole.length = x;
            x = end.ceil();
        }
        Piece { scene, ..whole }
    }
}

/// Says how far apart the slots must be, and which wires to straighten first.
fn constrain(grid: &mut Grid, net: &Net, placed: &[Placed]) {
    for column in &grid.columns {
        let gap = |slot: usize| (placed[slot].piece.bottom - placed[slot + 1].piece.top).ceil() as i64;
        grid.gaps.extend(column.clone().map(|slot| (slot + 1 < column.end).then(|| gap(slot))));
    }
    let (mut sources, mut sides) = (vec![(0, 0.0); net.cords.len()], vec![[Vec::new(), Vec::new()]; placed.len()]);
    for (to, Placed { slot, piece, .. }) in placed.iter().enumerate() {
        for (&cord, y) in slot.ins(net).iter().zip(&piece.ins) {
            let (from, start): (usize, f64) = sources[cord];
            sides[from][1].push(grid.ties.len());
            sides[to][0].push(grid.ties.len());
            grid.ties.push(Tie { from, to, rise: (start - y).round() as i64 });
        }
        slot.outs(net).iter().zip(&piece.outs).for_each(|(&cord, &y)| sources[cord] = (to, y));
    }
    // A fork or a join looks best with all its branches straight, or else with all of them bent alike.
    let fans = |slot: usize, side: usize| sides[slot][side].len() > 1 && sides[slot][1 - side].len() == 1;
    let mut single: Vec<usize> =
        (0..grid.ties.len()).filter(|&tie| !fans(grid.ties[tie].from, 1) && !fans(grid.ties[tie].to, 0)).collect();
    let breadth = |&tie: &usize| sides[grid.ties[tie].from][1].len().max(sides[grid.ties[tie].to][0].len());
    single.sort_by_key(|tie| breadth(tie).min(2));
    grid.wishes = single.into_iter().map(|tie| vec![tie]).collect();
    for (slot, side) in
        (0..placed.len()).flat_map(|slot| [(slot, 0), (slot, 1)]).filter(|&(slot, side)| fans(slot, side))
    {
        grid.wishes.push(sides[slot][side].clone());
    }
    // So does a crossing. A tie crosses another unless all that arrive above it also start above it, and likewise below.
    let mut starts = vec![0; grid.ties.len()];
    sides.iter().flat_map(|side| &side[1]).enumerate().for_each(|(place, &tie)| starts[tie] = place);
    let mut lowest = 0;
    let crosses = |(tie, &start): (usize, &usize)| {
        lowest = start.max(lowest);
        start != tie || lowest > tie
    };
    let crossing: Vec<bool> = starts.iter().enumerate().map(crosses).collect();
    grid.wishes.retain(|wish| wish.iter().all(|&tie| !crossing[tie]));
}
