//! How the unitary gates conjugate Pauli matrices.

use super::declared_name;
use crate::lang::Op;

/// A Pauli matrix as two bits: an X part and a Z part.
pub(super) type Pauli = u32;

pub(super) const I: Pauli = 0;
pub(super) const X: Pauli = 1;
pub(super) const Z: Pauli = 2;
pub(super) const Y: Pauli = 3;

/// A unitary gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    H,
    X,
    Y,
    Z,
    S,
    Sdg,
    T,
    Tdg,
    Cnot,
    Cz,
}

/// `± P ⊗ Q`. A gate on one qubit leaves `Q` alone.
pub(super) struct Signed {
    pub negative: bool,
    pub paulis: [Pauli; 2],
}

/// `U P U†`.
pub(super) enum Image {
    Just(Signed),
    /// `(P + this) / √2`
    HalfwayTo(Signed),
}

impl Gate {
    /// The gate that an op is. An op of the file's own is none, whatever its name.
    pub fn of(op: &Op) -> Option<Gate> {
        Gate::named(declared_name(&op.name)).filter(|_| op.is_built_in())
    }

    pub(super) fn named(name: &str) -> Option<Gate> {
        Some(match name {
            "H" => Gate::H,
            "X" => Gate::X,
            "Y" => Gate::Y,
            "Z" => Gate::Z,
            "S" => Gate::S,
            "Sdg" => Gate::Sdg,
            "T" => Gate::T,
            "Tdg" => Gate::Tdg,
            "CNOT" => Gate::Cnot,
            "CZ" => Gate::Cz,
            _ => return None,
        })
    }

    /// Whether every image is [`Image::Just`] one term.
    pub fn is_clifford(self) -> bool {
        !matches!(self, Gate::T | Gate::Tdg)
    }

    pub(super) fn conjugate(self, [p, q]: [Pauli; 2]) -> Image {
        let ([px, qx], [pz, qz]) = ([p & X, q & X], [p >> 1, q >> 1]);
        let (negative, paulis) = match self {
            Gate::H => (p == Y, [px << 1 | pz, q]),
            Gate::X => (pz == 1, [p, q]),
            Gate::Y => (px != pz, [p, q]),
            Gate::Z => (px == 1, [p, q]),
            Gate::S | Gate::T => (p == Y, [p ^ px << 1, q]),
            Gate::Sdg | Gate::Tdg => (p == X, [p ^ px << 1, q]),
            Gate::Cnot => (px & qz == 1 && qx == pz, [p ^ qz << 1, q ^ px]),
            Gate::Cz => (px & qx == 1 && pz != qz, [p ^ qx << 1, q ^ px << 1]),
        };
        let signed = Signed { negative, paulis };
        if self.is_clifford() || px == 0 { Image::Just(signed) } else { Image::HalfwayTo(signed) }
    }
}
