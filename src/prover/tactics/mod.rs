//! Moves that rearrange a state by a lemma, where running it would get nowhere or take too long.

mod branch;
mod congruence;
mod degenerate;
mod hoist;
mod parallel;
mod slice;
mod twist;
