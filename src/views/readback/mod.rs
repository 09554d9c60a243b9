//! From diagrams back to text: source that parses and type-checks, and a short form for people.

mod arms;
mod constructed;
mod dissolve;
mod expression;
mod hints;
mod line;
mod literal;
mod morphism;
mod names;
mod printable;
#[cfg(test)]
mod round_trip;
mod scope;
mod signature;
mod statements;
mod sugar;
mod term;
#[cfg(test)]
mod tests;
mod wiring;

pub use constructed::{alternatives, constructed};
pub use dissolve::dissolve;
pub use line::{Loops, OneLine, box_name, generator_name, sides_on_lines, wire_names};
pub use literal::{Literal, literals};
pub use morphism::over_names;
pub use printable::lfp_name;
pub use signature::Signature;
