//! The ops whose meaning an import of a library fixes.

use super::{Op, OpId, Program};

macro_rules! built_in {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum BuiltIn {
            $($variant,)*
        }

        impl BuiltIn {
            /// The one with this name in a program, where it is qualified if it is hidden.
            pub fn named(name: &str) -> Option<BuiltIn> {
                match name.rsplit_once('.').map_or(name, |qualified| qualified.1) {
                    $($name => Some(BuiltIn::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

built_in! {
    Ket0 "ket0" Measure "measure" H "H" X "X" Y "Y" Z "Z" S "S" Sdg "Sdg" T "T" Tdg "Tdg" Cnot "CNOT" Cz "CZ"
    Ccx "CCX" Ccz "CCZ" Swap "SWAP" Rx "Rx" Ry "Ry" Rz "Rz" P "P" Cp "CP" Flip "flip" Any "any"
}

impl BuiltIn {
    /// An op of the file's own is none, whatever its name.
    pub fn of(op: &Op) -> Option<BuiltIn> {
        op.is_built_in().then(|| BuiltIn::named(&op.name))?
    }

    /// Whether it is a gate that takes an angle.
    pub fn is_rotation(self) -> bool {
        matches!(self, BuiltIn::Rx | BuiltIn::Ry | BuiltIn::Rz | BuiltIn::P | BuiltIn::Cp)
    }

    /// Whether the quantum model answers for it as for any op. The evaluator works out the others itself.
    pub fn is_plain(self) -> bool {
        self <= BuiltIn::Cz
    }
}

impl Program {
    /// The built-in ops that it has.
    pub fn built_ins(&self) -> impl Iterator<Item = (BuiltIn, OpId)> {
        self.ops.iter().zip(0..).filter_map(|(op, at)| Some((BuiltIn::of(op)?, OpId(at))))
    }
}
