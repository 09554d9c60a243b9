//! Which axioms and earlier goals bear on a goal, and at which arguments.

mod binding;
pub mod conditions;
mod earlier;
mod instance;
mod pattern;
mod pose;
mod region;

pub use self::earlier::{Earlier, vocabulary};
pub use self::instance::instance;
pub use self::pattern::{Clue, Fact, SchemaMatcher};
pub use self::pose::{assume, measure, pose};
