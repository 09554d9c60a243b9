//! OpenQASM circuits. `aff.equal` is written in Python, since it also takes Qiskit's.

use std::path::PathBuf;

use aff::{Comparison, Direction};
use pyo3::prelude::*;

use crate::options;
use crate::pictures::{Picture, drawn, shown};
use crate::running::Outcome;
use crate::verdicts::{Verdict, decided};

/// A circuit in OpenQASM 2 or 3. `aff.circuit` makes one.
#[pyclass(frozen, module = "aff")]
pub struct Circuit {
    circuit: aff::Circuit,
    /// What `aff._qiskit` knows of it, if it came from there.
    #[pyo3(get, name = "_origin")]
    origin: Option<Py<PyAny>>,
}

#[pymethods]
impl Circuit {
    #[staticmethod]
    fn _from_text(name: &str, text: &str, origin: Option<Py<PyAny>>) -> Circuit {
        Circuit { circuit: aff::Circuit::from_text(name, text), origin }
    }

    #[staticmethod]
    fn _load(path: PathBuf) -> Outcome<Circuit> {
        Ok(Circuit { circuit: aff::Circuit::load(path)?, origin: None })
    }

    /// The OpenQASM that aff reads.
    #[getter]
    fn qasm(&self) -> &str {
        self.circuit.text()
    }

    /// Its gates, on a line for each qubit.
    #[pyo3(signature = (*, direction = "right"))]
    fn draw(&self, py: Python<'_>, direction: &str) -> Outcome<Picture> {
        let direction = options::direction(direction)?;
        drawn(py, || self.circuit.draw(direction))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Outcome<Option<String>> {
        shown(py, || self.circuit.draw(Direction::Right))
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.circuit)
    }
}

#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn compare(
    py: Python<'_>,
    first: &Circuit,
    second: &Circuit,
    tolerance: Option<f64>,
    initial_layout: Option<Vec<usize>>,
    final_layout: Option<Vec<usize>>,
    from_zero: bool,
    bits_only: bool,
    timeout: f64,
    memory: Option<usize>,
    remark: Option<String>,
) -> Outcome<Verdict> {
    let (limits, comparison) = (options::limits(timeout, memory)?, Comparison::default());
    let comparison = tolerance.into_iter().fold(comparison, Comparison::tolerance);
    let comparison = initial_layout.into_iter().fold(comparison, Comparison::initial_layout);
    let comparison = final_layout.into_iter().fold(comparison, Comparison::final_layout);
    decided(py, || comparison.from_zero(from_zero).bits_only(bits_only).equal(&first.circuit, &second.circuit, limits))
        .map(|verdict| Verdict { remark, ..verdict })
}
