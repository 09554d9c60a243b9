//! Which axioms and earlier goals bear on a goal, and at which arguments.

mod binding;
mod earlier;
mod instance;
mod pattern;
mod pose;
mod region;

pub use self::earlier::{Earlier, vocabulary};
pub use self::instance::instance;
pub use self::pattern::SchemaMatcher;
pub use self::pose::{assume, measure, pose};
