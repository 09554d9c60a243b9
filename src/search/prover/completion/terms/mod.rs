//! Where types are classical and ops pure, a wire is a term. Everywhere else that reading is unsound.

mod certify;
mod index;
mod lexicon;
mod modulo;
mod reading;
mod system;
mod term;

pub use self::lexicon::is_between_terms;
pub use self::reading::Terms;
