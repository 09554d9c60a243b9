//! A picture as SVG. It needs no Graphviz, and has no ids, so a page can hold many.

use super::scene::{Form, Label, Pen, Picture, Point, Shape, number};

impl Picture {
    /// The picture as an `<svg>` element.
    pub fn inline_svg(&self) -> String {
        self.svg_on("")
    }

    /// The same on white.
    pub fn opaque_svg(&self) -> String {
        self.svg_on("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n")
    }

    /// The picture as a file.
    pub(super) fn svg(&self) -> String {
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.opaque_svg())
    }

    fn svg_on(&self, background: &str) -> String {
        let (width, height) = (number(self.size.x), number(self.size.y));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}pt\" height=\"{height}pt\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Times,'Times New Roman',serif\" text-anchor=\"middle\">\n{background}"
        );
        for shape in &self.scene.shapes {
            svg.extend(outline(shape));
            svg.extend(shape.label.as_ref().map(|label| text(label, shape.centre)));
        }
        for run in Vec::from_iter(self.scene.coats()).chunk_by(|a, b| a.1 == b.1) {
            let curves = run.iter().map(|coat| coat.0).filter(|stroke| stroke.points.len() > 1);
            let path: String = curves
                .map(|stroke| format!("M{}C{}", points(&stroke.points[..1]), points(&stroke.points[1..])))
                .collect();
            svg += &format!("<path d=\"{path}\" fill=\"none\" {}/>\n", pen(run[0].1));
        }
        svg + "</svg>\n"
    }
}

fn outline(shape: &Shape) -> Option<String> {
    let (Point { x, y }, size) = (shape.centre, shape.size);
    let element = match shape.form {
        Form::Bare => return None,
        Form::Circle => format!("circle cx=\"{}\" cy=\"{}\" r=\"{}\"", number(x), number(y), number(size.x / 2.0)),
        Form::Diamond | Form::Triangle(_) => format!("polygon points=\"{}\"", points(&shape.corners()?)),
        Form::Square | Form::Rounded => {
            let [x, y, width, height, radius] =
                [x - size.x / 2.0, y - size.y / 2.0, size.x, size.y, shape.radius()].map(number);
            format!("rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"")
        }
    };
    Some(format!("<{element} fill=\"{}\" {}/>\n", shape.fill, pen(shape.pen)))
}

fn text(label: &Label, centre: Point) -> String {
    let (text, font) = (label.markup(), label.font);
    let [x, y, size] = [centre.x, centre.y + 0.3 * font.size(), font.size()].map(number);
    let style = if font.is_italic() { " font-style=\"italic\"" } else { "" };
    format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{}\"{style}>{text}</text>\n", label.colour)
}

fn pen(pen: Pen) -> String {
    format!("stroke=\"{}\" stroke-width=\"{}\"", pen.colour, number(pen.width))
}

fn points(points: &[Point]) -> String {
    points.iter().map(|point| format!("{},{}", number(point.x), number(point.y))).collect::<Vec<_>>().join(" ")
}
