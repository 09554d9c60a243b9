//! How the structure maps are spelt.

use super::Primitive;

/// Each map with its name and the paper's symbol.
const SPELLINGS: [(Primitive, &str, &str); 17] = [
    (Primitive::Id, "id", "id"),
    (Primitive::Swap, "swap", "σ"),
    (Primitive::Assoc, "assoc", "α"),
    (Primitive::AssocInv, "assoc_inv", "α_inv"),
    (Primitive::Lambda, "lambda", "λ"),
    (Primitive::LambdaInv, "lambda_inv", "λ_inv"),
    (Primitive::Rho, "rho", "ρ"),
    (Primitive::RhoInv, "rho_inv", "ρ_inv"),
    (Primitive::Left, "left", "left"),
    (Primitive::Right, "right", "right"),
    (Primitive::D, "d", "d"),
    (Primitive::DInv, "d_inv", "d_inv"),
    (Primitive::Fold, "fold", "fold"),
    (Primitive::Unfold, "unfold", "unfold"),
    (Primitive::Discard, "discard", "⋄"),
    (Primitive::Copy, "copy", "copy"),
    (Primitive::Bot, "bot", "⊥"),
];

impl Primitive {
    /// The map with this name or symbol.
    pub fn named(name: &str) -> Option<Primitive> {
        SPELLINGS.iter().find(|row| row.1 == name || row.2 == name).map(|row| row.0)
    }

    /// The names of all the maps.
    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        SPELLINGS.iter().map(|row| row.1)
    }

    /// The names and the symbols of all the maps.
    pub fn spellings<'a>() -> impl Iterator<Item = &'a str> {
        SPELLINGS.iter().flat_map(|row| [row.1, row.2])
    }

    /// The paper's symbol for it.
    pub fn symbol(self) -> &'static str {
        SPELLINGS[self as usize].2
    }

    /// Its name in the file format.
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1
    }
}
