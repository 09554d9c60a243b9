//! What is known of the angles that an OpenQASM file gives only roughly.

use rustc_hash::FxHashMap;

use super::{Name, Number};

#[derive(Clone, Debug, Default)]
pub struct Rounding {
    /// The angles of gates that come from inexact decimals or from functions, each with how far the angle that was
    /// meant may be from it. No counterexample may rest on that much.
    pub doubts: FxHashMap<Number, f64>,
    /// The value of each symbol that is a constant, such as `arccos(3/5)`.
    pub constants: FxHashMap<Name, f64>,
    /// The distance up to which the user takes channels as near, if they have set one.
    pub tolerance: Option<f64>,
}

impl Rounding {
    /// The value of a function is not rounded, though it is known only roughly.
    pub fn has_inexact_decimal(&self) -> bool {
        self.doubts.keys().any(|angle| !angle.has_symbol())
    }

    /// The value of a number that has no parameter, and a bound on the error of that.
    pub fn approximate(&self, number: &Number) -> Option<(f64, f64)> {
        number.approximate(&|name| self.constants.get(name).copied())
    }

    /// The cosine and the sine of an angle, and a bound on the error of each.
    pub fn cos_sin(&self, angle: &Number) -> Option<([f64; 2], f64)> {
        let (value, error) = self.approximate(&angle.within_a_turn())?;
        Some(([value.cos(), value.sin()], error + 2.0 * f64::EPSILON))
    }
}
