//! How the unitary gates conjugate Pauli matrices.

use crate::language::core::BuiltIn;

/// A Pauli matrix as two bits: an X part and a Z part.
pub(super) type Pauli = u32;

pub(super) const I: Pauli = 0;
pub(super) const X: Pauli = 1;
pub(super) const Z: Pauli = 2;
pub(super) const Y: Pauli = 3;

/// A Clifford or T gate.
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
    pub fn of(op: BuiltIn) -> Option<Gate> {
        Some(match op {
            BuiltIn::H => Gate::H,
            BuiltIn::X => Gate::X,
            BuiltIn::Y => Gate::Y,
            BuiltIn::Z => Gate::Z,
            BuiltIn::S => Gate::S,
            BuiltIn::Sdg => Gate::Sdg,
            BuiltIn::T => Gate::T,
            BuiltIn::Tdg => Gate::Tdg,
            BuiltIn::Cnot => Gate::Cnot,
            BuiltIn::Cz => Gate::Cz,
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
