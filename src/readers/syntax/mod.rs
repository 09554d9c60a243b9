//! From text to a syntax tree.

pub mod ast;
mod claims;
mod items;
mod lexer;
pub mod listing;
mod morphisms;
mod operators;
mod parser;
mod statements;
mod symbols;

pub use lexer::{Token, is_plain_name, qualifier};
pub use parser::{Parsed, Parser};
pub use symbols::{Symbol, Symbols};
