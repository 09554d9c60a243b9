//! Normalisation: the moves that only make a state smaller, and so never need to be undone, and the lemmas that they prove.

pub mod branch;
mod congruence;
mod dead;
mod diverge;
mod factor;
mod lemmas;
mod peel;
mod reduce;
mod reorder;
mod rules;
mod simplify;
mod throughout;

pub use self::congruence::{by_insides, sheets};
pub use self::dead::{discard_dead, share, share_source};
pub use self::diverge::{both_diverge, side_diverges};
pub use self::factor::factor;
pub use self::lemmas::{normal_form, reduced, reduction, unfolded, unfolding, without_blocks};
pub use self::peel::{close_as_same, peel_everything, peel_ops, peel_unmatched_total};
pub use self::reduce::{open_blocks, reduce};
pub use self::reorder::by_reordering;
pub use self::rules::{apply_rules, directed, normalise, orient, rewrite_allowance};
pub use self::simplify::{by_simplifying, simplify};
pub use self::throughout::rewritten_throughout;
