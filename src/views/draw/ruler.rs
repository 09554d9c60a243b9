//! Measures text, which stays upright whichever way the wires run.

use super::options::Direction;
use super::scene::{Label, Point, Shape, at};

/// The room that a wire needs below it, and half the least distance between wires.
pub const HALF: f64 = 14.0;

/// The measures of one picture.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    pub direction: Direction,
    /// The distance between the ports of a box.
    pub pitch: f64,
}

impl Ruler {
    pub fn new(direction: Direction, widest_label: f64) -> Ruler {
        // Text is never turned, so a label lies between two wires when they are upright.
        let label = if direction == Direction::Right { 0.0 } else { widest_label + 4.0 };
        Ruler { direction, pitch: 2.0 * ((label.max(HALF) + HALF) / 2.0).ceil() }
    }

    /// The size of a text, along the flow and across it.
    pub fn extent(self, label: &Label) -> Point {
        let (width, height) = (label.width(), label.font.size());
        if self.direction == Direction::Right { at(width, height) } else { at(height, width) }
    }

    /// The point that will lie at this offset from `centre` once the scene is turned.
    pub fn upright(self, centre: Point, Point { x, y }: Point) -> Point {
        let (x, y) = match self.direction {
            Direction::Right => (x, y),
            Direction::Down => (y, x),
            Direction::Up => (-y, x),
        };
        at(centre.x + x, centre.y + y)
    }

    /// A text whose first corner is at `corner`.
    pub fn text(self, label: Label, corner: Point) -> Shape {
        let size = self.extent(&label);
        Shape::bare(at(corner.x + size.x / 2.0, corner.y + size.y / 2.0), size, Some(label))
    }
}
