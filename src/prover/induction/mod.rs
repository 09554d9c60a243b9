//! What the search needs where finitely many states do not cover a goal.

pub mod discover;
mod facts;
pub mod fixpoint;
mod generalise;
mod hypothesis;
pub mod induct;
pub mod procedures;
pub mod sample;
pub mod sort;
