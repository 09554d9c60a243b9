//! A drawn diagram.

use std::fmt;

use crate::views::draw;

/// A string diagram that has been laid out, by [`Program::draw`](crate::Program::draw). No format needs Graphviz.
#[derive(Clone)]
pub struct Picture(pub(super) draw::Picture);

impl Picture {
    /// Graphviz source.
    pub fn dot(&self) -> String {
        self.0.dot()
    }

    /// A `tikzpicture`, for a LaTeX document that loads `tikz`.
    pub fn tikz(&self) -> String {
        self.0.tikzpicture()
    }

    /// An `<svg>` element, to save as a file or to put in a page.
    pub fn svg(&self) -> String {
        self.0.inline_svg()
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").finish_non_exhaustive()
    }
}
