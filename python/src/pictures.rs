//! Pictures, in files and in notebooks.

use std::path::PathBuf;

use aff::ErrorKind;
use pyo3::prelude::*;

use crate::running::{Outcome, interruptibly, invalid};

/// A string diagram, a proof or an e-graph that has been laid out. No format needs Graphviz.
#[pyclass(frozen, module = "aff")]
pub struct Picture(aff::Picture);

pub fn drawn(py: Python<'_>, draw: impl FnOnce() -> Result<aff::Picture, aff::Error> + Send) -> Outcome<Picture> {
    interruptibly(py, draw).map(Picture)
}

/// What `_repr_svg_` gives. With no picture, as of something too large, a notebook shows the text.
pub fn shown(
    py: Python<'_>,
    draw: impl FnOnce() -> Result<aff::Picture, aff::Error> + Send,
) -> Outcome<Option<String>> {
    interruptibly(py, || match draw() {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        picture => Ok(Some(picture?.opaque_svg())),
    })
}

#[pymethods]
impl Picture {
    /// Graphviz source.
    fn dot(&self) -> String {
        self.0.dot()
    }

    /// A `tikzpicture`, or for a proof a paragraph of them, for a LaTeX document that loads `tikz`.
    fn tikz(&self) -> String {
        self.0.tikz()
    }

    /// A whole LaTeX document with the picture.
    fn latex(&self) -> String {
        self.0.latex()
    }

    /// An `<svg>` element, with no background.
    fn svg(&self) -> String {
        self.0.svg()
    }

    /// Writes it to a file, by the extension: `.svg`, `.dot`, `.tikz` for `tikz()`, or `.tex` for `latex()`.
    fn save(&self, py: Python<'_>, path: PathBuf) -> Outcome<()> {
        let text = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => self.0.opaque_svg(),
            Some("dot" | "gv") => self.0.dot(),
            Some("tikz") => self.0.tikz(),
            Some("tex") => self.0.latex(),
            _ => return Err(invalid(format!("{} must end in .svg, .dot, .tikz or .tex", path.display()))),
        };
        // Python's own exception names the file.
        path.into_pyobject(py)?.call_method1("write_bytes", (text.as_bytes(),))?;
        Ok(())
    }

    fn _repr_svg_(&self) -> String {
        self.0.opaque_svg()
    }

    fn __repr__(&self) -> &'static str {
        "<aff.Picture>"
    }
}
