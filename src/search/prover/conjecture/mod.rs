//! Lemmas that are guessed. Each goes the same way: it is stated, tested on samples, proved, and put to use.

mod pipeline;
mod slice;
mod stages;
mod strategies;

pub use self::pipeline::{adopt, after_cut, is_plausible, is_plausible_part, is_still_plausible};
pub use self::slice::{kept, narrowed, slice};
pub use self::stages::induct_on;
pub use self::strategies::{
    apart, in_lockstep, prove_in_lockstep, prove_opaquely, shared_boxes, try_apart, try_to_prove, try_with, with_opaque,
};
