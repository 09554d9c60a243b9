//! Names of atoms, callables and variables.

/// A name as the user wrote it, cheap to clone.
pub type Name = std::sync::Arc<str>;
