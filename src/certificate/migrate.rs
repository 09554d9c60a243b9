//! Certificates from releases in which a file's own `swap` or `id` took the place of the structure map in the gate
//! equations. Such a proof stands if the equations that it cites are true as they were read, and the checker evaluates
//! each of them.

use rustc_hash::FxHashMap;

use crate::lang::{Claim, ClaimId, Primitive, Program, Provenance};
use crate::source::QUANTUM;
use crate::typing::read_claims;

/// Adds the gate equations as they read in the root file's scope. Returns that reading of each, if it can differ.
pub fn captured_gate_equations(program: &mut Program) -> FxHashMap<ClaimId, ClaimId> {
    let is_captured = program.is_quantum() && Primitive::names().any(|name| program.callee(name).is_some());
    let readings = if is_captured { read_claims(program, QUANTUM).unwrap_or_default() } else { Vec::new() };
    let originals = (0..program.claims.len() as u32).map(ClaimId);
    let originals: Vec<ClaimId> = originals.filter(|&id| program[id].provenance == Provenance::BuiltIn).collect();
    let add = |(original, sides): (ClaimId, _)| {
        let name = format!("{}, with the file's own structure maps", program[original].name).into();
        program.claims.push(Claim { name, sides, ..program[original].clone() });
        (original, ClaimId(program.claims.len() as u32 - 1))
    };
    originals.into_iter().zip(readings).map(add).collect()
}
