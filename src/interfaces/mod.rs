//! The ways in: the library, the commands, the REPL and the language server, and what those share.

pub mod api;
pub mod circuits;
#[cfg(feature = "cli")]
pub mod cli;
pub mod explore;
pub mod finding;
pub mod front;
#[cfg(feature = "cli")]
pub mod lsp;
#[cfg(feature = "cli")]
pub mod repl;
pub mod simplify;
