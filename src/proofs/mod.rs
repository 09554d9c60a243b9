//! What the search and the views both read off a proof. None of it is trusted.

mod classes;
mod laws;
mod selection;

pub use classes::{Class, Member};
pub use laws::{LawText, Laws};
pub use selection::{Part, Selection, Subgoal};
