//! What is known of the angles that an OpenQASM file gives only roughly.

use rustc_hash::FxHashMap;

use super::{Name, Number};

#[derive(Clone, Debug, Default)]
pub struct Rounding {
    /// How far the angle that was meant may be from each of these. No counterexample may rest on that much.
    pub doubts: FxHashMap<Number, f64>,
    /// The value of each symbol that is a constant, such as `arccos(3/5)`.
    pub constants: FxHashMap<Name, f64>,
    /// Where the first angle is that was read as a nearby multiple of `pi/4096`, and that multiple.
    pub first_moved: Option<(String, Number)>,
}

impl Rounding {
    /// The value of a number that has no parameter, and a bound on the error of that.
    pub fn approximate(&self, number: &Number) -> Option<(f64, f64)> {
        number.approximate(&|name| self.constants.get(name).copied())
    }

    /// The cosine and the sine of an angle, and a bound on the error of each.
    pub fn cos_sin(&self, angle: &Number) -> Option<([f64; 2], f64)> {
        let (value, error) = self.approximate(&angle.within_a_turn())?;
        Some(([value.cos(), value.sin()], error + 2.0 * f64::EPSILON))
    }

    /// What the user is to be told, if any angle was moved.
    pub fn note(&self) -> Option<String> {
        let (place, angle) = self.first_moved.as_ref()?;
        Some(format!(
            "decimal angles within 1e-7 of a multiple of pi/4096 are read as that multiple: {angle} at {place}"
        ))
    }
}
