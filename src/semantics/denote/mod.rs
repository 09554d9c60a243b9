//! The paper's denotational semantics, as terms of the morphism language.

mod terms;
mod types;
mod values;

pub use terms::term;
pub use types::{Opening, discarding};
pub use values::{configuration, value};

use crate::language::source::limits;

/// Why there is no term to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undenoted {
    #[error("the term is past the denotation size limit of {} parts", limits::DENOTATION)]
    TooLarge,
    #[error("an element of an atomic type has a denotation only in a model")]
    Element,
    #[error("it is not well-typed")]
    IllTyped,
}

/// How many more parts a denotation may have.
struct Allowance(usize);

impl Allowance {
    fn new() -> Allowance {
        Allowance(limits::DENOTATION)
    }

    fn spend(&mut self, parts: usize) -> Result<(), Undenoted> {
        self.0 = self.0.checked_sub(parts).ok_or(Undenoted::TooLarge)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
