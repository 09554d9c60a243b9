//! The module `aff._aff`. Each class wraps a type of the Rust library, and its documentation is the docstring.

mod circuits;
mod options;
mod pictures;
mod running;
mod terms;
mod theory;
mod verdicts;

#[pyo3::pymodule]
mod _aff {
    #[pymodule_export]
    use crate::circuits::{Circuit, compare};
    #[pymodule_export]
    use crate::pictures::Picture;
    #[pymodule_export]
    use crate::terms::{
        Term, Type, bot, copair, copy, d, d_inv, discard, fold, id, left, lfp, list, mu, right, swap, unfold,
    };
    #[pymodule_export]
    use crate::theory::{Law, Theory, load};
    #[pymodule_export]
    use crate::verdicts::{Counterexample, Verdict};
    use pyo3::prelude::*;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("I", Type(aff::Type::unit()))?;
        module.add("bit", Type(aff::Type::bit()))?;
        module.add("Nat", Type(aff::Type::nat()))?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
