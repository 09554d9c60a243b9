//! Proves programs of Aff, an affine language with inductive types, equal by rewriting string diagrams.
//!
//! A [`Program`] is a checked file. A [`Prover`] gives each of its goals a [`Verdict`]: a proof that an independent
//! checker has accepted, a counterexample, or neither.
//!
//! ```
//! use aff::{Limits, Program, Prover, Verdict};
//!
//! let program = Program::from_text(
//!     "example.aff",
//!     "atom S
//!      total op tick : S -> S
//!      op risk : S -> S
//!
//!      goal dead_tick (s: S) -> () { s = tick(s); discard s } = { discard s }
//!      goal dead_risk (s: S) -> () { s = risk(s); discard s } = { discard s }",
//! )?;
//! assert!(program.goals().eq(["dead_tick", "dead_risk"]));
//!
//! // A total op whose result is dropped can go.
//! let (mut prover, limits) = (Prover::new(&program), Limits::default());
//! assert!(matches!(prover.prove("dead_tick", limits)?, Verdict::Proved));
//! println!("{}", prover.explanation("dead_tick").unwrap_or_default());
//!
//! // Any other op may diverge.
//! let Verdict::Refuted(counterexample) = prover.prove("dead_risk", limits)? else { unreachable!() };
//! assert!(counterexample.to_string().contains("diverges"));
//!
//! // The proofs can be stored, and checked again with no search.
//! let certificate = prover.certificate()?;
//! assert_eq!(program.verify(&certificate, limits)?, ["dead_tick"]);
//!
//! assert!(program.draw("dead_tick")?.svg().starts_with("<svg"));
//! # Ok::<(), aff::Error>(())
//! ```
//!
//! A [`Theory`] is built in code, from [`Type`]s and [`Term`]s, and a [`Comparison`] decides whether two [`Circuit`]s are equal.
//! To look for counterexamples in a semantics of your own, implement [`Model`] and call [`Program::refute`].

#![warn(missing_docs, unnameable_types)]
// Much of the crate serves the commands alone, and the linker leaves that out.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The pipeline, lowest first. Each imports only those before it.
mod budget;

mod stack;

mod text;

mod language;

mod semantics;

mod readers;

mod checker;

mod certificate;

mod proofs;

mod search;

mod views;

mod interfaces;

#[cfg(test)]
mod testing;

pub use budget::Cancellation;
pub use interfaces::api::{
    Circuit, Comparison, Counterexample, Decision, Direction, Error, ErrorKind, Exploration, Law, Layer, Limits, Model,
    Picture, Program, Prover, Qualifier, Relation, Term, Theory, Type, Unknown, Verdict,
};
// The binary's entry point. It is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use interfaces::cli::main as command_line;
pub use language::core::{Value, ValueKind};
pub use semantics::model::Weight;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
