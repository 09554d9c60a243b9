//! Verdicts and counterexamples.

use aff::{Decision, Direction, Limits};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::options;
use crate::pictures::{Picture, drawn, shown};
use crate::running::{Outcome, interruptibly};

/// What became of a claim. It is true only if it is `proved` or `within`, and it prints as the command line does.
#[pyclass(frozen, module = "aff")]
pub struct Verdict {
    pub decision: Decision,
    /// What a refutation depends on, that the caller did not ask for.
    pub remark: Option<String>,
}

pub fn decided(py: Python<'_>, decide: impl FnOnce() -> Result<Decision, aff::Error> + Send) -> Outcome<Verdict> {
    interruptibly(py, decide).map(|decision| Verdict { decision, remark: None })
}

#[pymethods]
impl Verdict {
    /// `"proved"`, `"within"`, `"refuted"` or `"unknown"`.
    #[getter]
    fn verdict(&self) -> &'static str {
        self.decision.word()
    }

    /// The proof as a calculation, a step to a line. `None` unless it is `proved` or `within`.
    #[getter]
    fn explanation(&self, py: Python<'_>) -> Outcome<Option<String>> {
        interruptibly(py, || self.decision.explanation())
    }

    /// The proof as JSON, for `Theory.verify` or `aff verify`. `None` unless it is `proved` or `within`.
    #[getter]
    fn certificate(&self, py: Python<'_>) -> Outcome<Option<String>> {
        interruptibly(py, || self.decision.certificate())
    }

    /// A model and an input on which the sides differ. `None` unless it is `refuted`.
    #[getter]
    fn counterexample(&self) -> Option<Counterexample> {
        if let aff::Verdict::Refuted(found) = self.decision.verdict() {
            Some(Counterexample(found.clone()))
        } else {
            None
        }
    }

    /// The checked bound on the diamond distance. `None` unless it is `within`.
    #[getter]
    fn distance(&self) -> Option<f64> {
        if let &aff::Verdict::Within(distance) = self.decision.verdict() { Some(distance) } else { None }
    }

    /// Whether it is `unknown` because the time or the memory ran out.
    #[getter]
    fn hit_limit(&self) -> bool {
        matches!(self.decision.verdict(), aff::Verdict::Unknown(why) if why.hit_limit())
    }

    /// What is left to prove, as a goal of Aff. `None` unless it is `unknown`, and that is small enough to write.
    #[getter]
    fn remaining(&self, py: Python<'_>) -> Outcome<Option<String>> {
        interruptibly(py, || self.decision.remaining())
    }

    /// The names of the axioms that its proof rests on.
    #[getter]
    fn uses(&self) -> Vec<String> {
        self.decision.uses()
    }

    /// For two circuits that differ: the layout that would make them equal, or else the lines at which they part.
    #[getter]
    fn advice(&self, py: Python<'_>) -> Outcome<Option<String>> {
        match (&self.remark, self.decision.verdict()) {
            (Some(remark), aff::Verdict::Refuted(_)) => Ok(Some(remark.clone())),
            _ => interruptibly(py, || self.decision.advice()),
        }
    }

    /// The two sides.
    #[pyo3(signature = (*, direction = "right"))]
    fn draw(&self, py: Python<'_>, direction: &str) -> Outcome<Picture> {
        let direction = options::direction(direction)?;
        drawn(py, || self.decision.draw(direction))
    }

    /// The proof, as chains of diagrams with the reason over each step.
    #[pyo3(signature = (*, direction = "right", timeout = 10.0))]
    fn draw_proof(&self, py: Python<'_>, direction: &str, timeout: f64) -> Outcome<Picture> {
        let (direction, limits) = (options::direction(direction)?, options::limits(timeout, None)?);
        drawn(py, || self.decision.draw_proof(direction, limits))
    }

    /// The e-graph that grows from the two sides, as saturation leaves it.
    #[pyo3(signature = (*, timeout = 10.0))]
    fn draw_egraph(&self, py: Python<'_>, timeout: f64) -> Outcome<Picture> {
        let limits = options::limits(timeout, None)?;
        drawn(py, || self.decision.draw_egraph(limits))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Outcome<Option<String>> {
        match self.decision.verdict() {
            aff::Verdict::Proved => shown(py, || self.decision.draw_proof(Direction::Right, Limits::default())),
            _ => Ok(None),
        }
    }

    fn __bool__(&self) -> bool {
        matches!(self.decision.verdict(), aff::Verdict::Proved | aff::Verdict::Within(_))
    }

    fn __repr__(&self, py: Python<'_>) -> Outcome<String> {
        let advice = self.advice(py)?.map(|advice| format!("\n  {advice}")).unwrap_or_default();
        interruptibly(py, || Ok(format!("{}{advice}", self.decision)))
    }
}

/// A model of the theory, and an input on which the two sides differ there.
#[pyclass(frozen, module = "aff")]
pub struct Counterexample(aff::Counterexample);

#[pymethods]
impl Counterexample {
    /// The value of each input, as Aff writes it. A term has one input, `x`.
    #[getter]
    fn input<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.0.input().into_py_dict(py)
    }

    /// The model, as a file for `aff run --model`. `None` if it has none.
    #[getter]
    fn model(&self) -> Option<&str> {
        self.0.model_file()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}
