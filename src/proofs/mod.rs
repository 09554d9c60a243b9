//! What the search and the views both read off a proof. None of it is trusted.

mod classes;
mod laws;
mod selection;

pub use classes::{Cause, Class, ClassNumber, Growth, Member, Merge, Round};
pub use laws::{LawText, Laws};
pub use selection::{Part, Selection, Subgoal};
