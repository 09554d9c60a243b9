//! Which axioms and earlier goals bear on a goal.

mod earlier;
mod pose;

pub use self::earlier::Earlier;
pub use self::pose::pose;
