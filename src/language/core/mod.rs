//! The typed core of Aff: what every front end produces and every later stage reads.

mod built_in;
mod census;
mod claim;
mod data;
mod interpretation;
mod items;
mod laws;
mod look;
mod morphism;
mod moves;
mod name;
mod number;
mod operator;
mod primitive;
mod program;
mod rounding;
mod script;
mod show_morphism;
mod show_parameter;
mod show_term;
mod show_type;
mod show_value;
pub mod structure;
mod substitution;
mod term;
mod topics;
mod types;
mod value;

pub use built_in::BuiltIn;
pub use census::Census;
pub use claim::{Claim, Premise, ProofStep, Provenance, Relation, Role, Sides, Text};
pub use data::{DataConstructor, DataType, Notation};
pub(crate) use items::Items;
pub use laws::LawFile;
pub use look::{COLOURS, GLYPHS, Glyph, Labels, Look, Maths, command_for};
pub use morphism::{Morphism, MorphismKind, Primitive, Spelling};
pub use moves::Moves;
pub use name::{Name, QUOTE, is_quotable, quoted, split_unquoted, unquoted};
pub use number::{Number, Rational, Unit, Valuation, decimal, ratio};
pub use operator::Operator;
pub use program::{
    Alias, Callee, ClaimId, Constructor, NumberParameter, NumberSort, Op, OpId, OpKind, Parameters, Proc, ProcId,
    Program, Qualifier, Target,
};
pub use rounding::Rounding;
pub use script::{Citation, Hint, Justification, Script};
pub use show_value::Room;
pub use term::{Arm, Body, Place, Term, Var, Variable};
pub use topics::Topics;
pub use types::{Copying, Type, TypeKind};
pub use value::{Value, ValueKind};

#[cfg(test)]
mod tests;
