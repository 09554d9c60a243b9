//! Types and terms that are built in code, as in a strict monoidal category.

mod drawing;
mod layers;
mod notation;
mod scope;
mod structure;
mod term;
#[cfg(test)]
mod tests;
mod types;

pub use layers::Layer;
pub(super) use scope::Scope;
pub use term::Term;
pub use types::Type;
