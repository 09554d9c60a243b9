//! Theories, built in code or read from a file.

#![allow(clippy::too_many_arguments, reason = "they are Python's keywords")]

use std::collections::BTreeMap;
use std::path::PathBuf;

use aff::{Program, Qualifier};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeWarning, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::options;
use crate::pictures::{Picture, drawn};
use crate::running::{Outcome, interruptibly};
use crate::terms::{Operand, Term, Type};
use crate::verdicts::{Verdict, decided};

/// Atoms, ops and axioms, and the goals that have been proved from them.
///
/// It begins with the items of `text`, which is in Aff, such as `"import quantum"`. Any string can be a name. To declare an
/// item again, just as it is, changes nothing. Wherever a method takes a term, it takes a DisCoPy diagram too.
#[pyclass(frozen, module = "aff")]
pub struct Theory {
    theory: aff::Theory,
    /// Where `aff._discopy` notes which op each box has become, and the other way round.
    #[pyo3(get, name = "_ops")]
    ops: Py<PyDict>,
    #[pyo3(get, name = "_boxes")]
    boxes: Py<PyDict>,
}

/// Reads an `.aff`, `.chyp` or `.qasm` file, with its imports.
#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf) -> Outcome<Theory> {
    Theory::reading(py, || Program::load(path))
}

/// Calls a function of `aff._discopy`.
fn discopy<'py>(theory: &Bound<'py, Theory>, function: &str, value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    theory.py().import("aff._discopy")?.call_method1(function, (theory, value))
}

fn term(theory: &Bound<'_, Theory>, value: &Bound<'_, PyAny>) -> Outcome<aff::Term> {
    value.extract::<Operand>().or_else(|_| discopy(theory, "from_discopy", value)?.extract())?.term()
}

impl Theory {
    fn reading(py: Python<'_>, read: impl FnOnce() -> Result<Program, aff::Error> + Send) -> Outcome<Theory> {
        let theory = interruptibly(py, || Ok(aff::Theory::from(&read()?)))?;
        Ok(Theory { theory, ops: PyDict::new(py).unbind(), boxes: PyDict::new(py).unbind() })
    }
}

// A declaration waits for a lemma that another thread is proving, so it too lets go of the interpreter.
#[pymethods]
impl Theory {
    #[new]
    #[pyo3(signature = (text = ""))]
    fn new(py: Python<'_>, text: &str) -> Outcome<Theory> {
        Theory::reading(py, || Program::from_text("<theory>", text))
    }

    /// Declares a type about which nothing is known. A classical one can be copied.
    #[pyo3(signature = (name, *, classical = false))]
    fn atom(&self, py: Python<'_>, name: &str, classical: bool) -> Outcome<Type> {
        Ok(Type(py.detach(|| if classical { self.theory.classical_atom(name) } else { self.theory.atom(name) })?))
    }

    /// Declares a morphism, which may diverge or choose at random.
    ///
    /// A `total` one always returns, and a `pure` one also commutes with `copy`. In pictures, `shape` is `"box"`, `"dot"`,
    /// `"triangle"`, `"cup"` or `"cap"`, `colour` is a name or `"#RRGGBB"`, and `label` is LaTeX.
    #[pyo3(signature = (name, source, target, *, total = false, pure = false, shape = None, colour = None, label = None))]
    fn op(
        &self,
        py: Python<'_>,
        name: &str,
        source: &Type,
        target: &Type,
        total: bool,
        pure: bool,
        shape: Option<&str>,
        colour: Option<&str>,
        label: Option<&str>,
    ) -> Outcome<Term> {
        let qualifier = match (pure, total) {
            (true, _) => Qualifier::Pure,
            (_, true) => Qualifier::Total,
            _ => Qualifier::Any,
        };
        py.detach(|| {
            let op = self.theory.op(name, &source.0, &target.0, qualifier)?;
            for (setting, value) in [("shape", shape), ("colour", colour), ("label", label)] {
                value.map(|value| self.theory.style(&op, setting, value)).transpose()?;
            }
            Ok(Term(op))
        })
    }

    /// Declares an op that differs from every other, past and future. Its name gains primes until it is new.
    fn fresh_op(&self, py: Python<'_>, name: &str, source: &Type, target: &Type) -> Outcome<Term> {
        Ok(Term(py.detach(|| self.theory.fresh_op(name, &source.0, &target.0))?))
    }

    /// Assumes that two terms are equal, or with `relation`, that one is `"<="` or `">="` the other.
    #[pyo3(signature = (name, left, right, *, relation = "="))]
    fn axiom(
        this: &Bound<'_, Theory>,
        name: &str,
        left: &Bound<'_, PyAny>,
        right: &Bound<'_, PyAny>,
        relation: &str,
    ) -> Outcome<()> {
        let (theory, relation) = (&this.get().theory, options::relation(relation)?);
        let (left, right) = (term(this, left)?, term(this, right)?);
        Ok(this.py().detach(|| theory.axiom(name, &left, relation, &right))?)
    }

    /// Decides whether two terms are equal, or else so related. Given only a name, it decides that goal of the file.
    ///
    /// It may use the axioms, and the named goals that have been proved. `timeout` is in seconds. `memory` is in MiB, for
    /// the whole process.
    #[pyo3(signature = (left, right = None, *, relation = "=", timeout = 10.0, memory = None))]
    fn prove(
        this: &Bound<'_, Theory>,
        left: &Bound<'_, PyAny>,
        right: Option<&Bound<'_, PyAny>>,
        relation: &str,
        timeout: f64,
        memory: Option<usize>,
    ) -> Outcome<Verdict> {
        let (theory, relation, limits) =
            (&this.get().theory, options::relation(relation)?, options::limits(timeout, memory)?);
        match (left.extract::<&str>(), right) {
            (Ok(goal), None) if relation == aff::Relation::Equal => {
                decided(this.py(), || theory.prove_goal(goal, limits))
            }
            (Err(_), Some(right)) => {
                let (left, right) = (term(this, left)?, term(this, right)?);
                decided(this.py(), || theory.prove(&left, relation, &right, limits))
            }
            _ => {
                Err(PyTypeError::new_err("give two terms, or only the name of a goal; `equal` takes two names").into())
            }
        }
    }

    /// The same as `prove`, but if it is proved, it becomes a named goal, which later proofs may use.
    #[pyo3(signature = (name, left, right, *, relation = "=", timeout = 10.0, memory = None))]
    fn lemma(
        this: &Bound<'_, Theory>,
        name: &str,
        left: &Bound<'_, PyAny>,
        right: &Bound<'_, PyAny>,
        relation: &str,
        timeout: f64,
        memory: Option<usize>,
    ) -> Outcome<Verdict> {
        let (theory, relation, limits) =
            (&this.get().theory, options::relation(relation)?, options::limits(timeout, memory)?);
        let (left, right) = (term(this, left)?, term(this, right)?);
        decided(this.py(), || theory.lemma(name, &left, relation, &right, limits))
    }

    /// Decides whether the ops or procedures of two names are equal. They may have parameters.
    #[pyo3(signature = (left, right, *, timeout = 10.0, memory = None))]
    fn equal(&self, py: Python<'_>, left: &str, right: &str, timeout: f64, memory: Option<usize>) -> Outcome<Verdict> {
        let limits = options::limits(timeout, memory)?;
        decided(py, || self.theory.equal(left, right, limits))
    }

    /// Checks a certificate with no search, and raises `RejectedError` if a proof in it is wrong.
    ///
    /// It returns the names of the goals that are proved exactly. For the certificate of two terms, give those again: it then
    /// returns `None`, and raises unless they are proved.
    #[pyo3(signature = (certificate, left = None, right = None, *, relation = "=", timeout = 10.0))]
    fn verify(
        this: &Bound<'_, Theory>,
        certificate: &str,
        left: Option<&Bound<'_, PyAny>>,
        right: Option<&Bound<'_, PyAny>>,
        relation: &str,
        timeout: f64,
    ) -> Outcome<Option<Vec<String>>> {
        let (theory, relation, limits) =
            (&this.get().theory, options::relation(relation)?, options::limits(timeout, None)?);
        match (left, right) {
            (None, None) => interruptibly(this.py(), || theory.verify_goals(certificate, limits).map(Some)),
            (Some(left), Some(right)) => {
                let (left, right) = (term(this, left)?, term(this, right)?);
                interruptibly(this.py(), || theory.verify(&left, relation, &right, certificate, limits).map(|()| None))
            }
            _ => Err(PyTypeError::new_err("give both sides, or neither").into()),
        }
    }

    /// The smallest term found that is proved equal to this one. For the name of an item, it gives a new item as Aff text.
    ///
    /// An op counts as one node, unless `costs` gives its name another number.
    #[pyo3(signature = (term, *, costs = None, timeout = 10.0, memory = None))]
    fn simplify<'py>(
        this: &Bound<'py, Theory>,
        term: &Bound<'py, PyAny>,
        costs: Option<BTreeMap<String, u16>>,
        timeout: f64,
        memory: Option<usize>,
    ) -> Outcome<Bound<'py, PyAny>> {
        let (py, theory, limits) = (this.py(), &this.get().theory, options::limits(timeout, memory)?);
        let costs = Vec::from_iter(costs.iter().flatten().map(|(name, &cost)| (&**name, cost)));
        if let Ok(name) = term.extract::<&str>() {
            return Ok(interruptibly(py, || theory.simplify_item(name, &costs, limits))?.into_bound_py_any(py)?);
        }
        let term = self::term(this, term)?;
        Ok(Term(interruptibly(py, || theory.simplify(&term, &costs, limits))?).into_bound_py_any(py)?)
    }

    /// Finds the laws of some ops and procedures, or of all, with at most `size` nodes a side.
    ///
    /// Each is given by its term or its name. If the time runs out, it warns, and returns what it has.
    #[pyo3(signature = (*ops, size = 3, timeout = 60.0, memory = None))]
    fn explore(
        &self,
        py: Python<'_>,
        ops: Vec<Bound<'_, PyAny>>,
        size: usize,
        timeout: f64,
        memory: Option<usize>,
    ) -> Outcome<Vec<Law>> {
        let name = |op: &Bound<'_, PyAny>| {
            let name = op
                .cast::<Term>()
                .ok()
                .map(|it| &it.get().0)
                .filter(|it| self.theory.admit(it).is_ok())
                .and_then(aff::Term::name);
            let wrong = || PyTypeError::new_err("explore takes the ops and procedures of this theory, or their names");
            name.or_else(|| op.cast::<PyString>().ok().map(ToString::to_string)).ok_or_else(wrong)
        };
        let (names, limits) = (ops.iter().map(name).collect::<PyResult<Vec<_>>>()?, options::limits(timeout, memory)?);
        let found =
            interruptibly(py, || self.theory.explore(&Vec::from_iter(names.iter().map(|it| &**it)), size, limits))?;
        if found.hit_limit {
            PyErr::warn(
                py,
                &py.get_type::<PyRuntimeWarning>(),
                c"a limit was reached, so some laws may be missing",
                1,
            )?;
        }
        Ok(found.laws.into_iter().map(Law).collect())
    }

    /// What a brief search finds wrong with the axioms, such as that they make `tt` equal `ff`. `None` proves nothing.
    #[pyo3(signature = (*, timeout = 10.0))]
    fn contradiction(&self, py: Python<'_>, timeout: f64) -> Outcome<Option<String>> {
        let limits = options::limits(timeout, None)?;
        interruptibly(py, || self.theory.contradiction(limits))
    }

    /// The diagram of a procedure or an op, or the two sides of a goal or an axiom.
    #[pyo3(signature = (name, *, direction = "right"))]
    fn draw(&self, py: Python<'_>, name: &str, direction: &str) -> Outcome<Picture> {
        let direction = options::direction(direction)?;
        drawn(py, || self.theory.draw(name, direction))
    }

    /// The names of its goals, in order.
    #[getter]
    fn goals(&self) -> Vec<String> {
        self.theory.goals()
    }

    /// The names of its axioms, in order.
    #[getter]
    fn axioms(&self) -> Vec<String> {
        self.theory.axioms()
    }

    /// The atom of this name, or `None`.
    fn find_atom(&self, name: &str) -> Option<Type> {
        self.theory.find_atom(name).map(Type)
    }

    /// The op or the procedure of this name if it takes no arguments, or `None`.
    fn find_op(&self, name: &str) -> Option<Term> {
        self.theory.find_op(name).map(Term)
    }

    /// Reads a type in Aff's syntax, such as `"List(A * B)"`.
    #[pyo3(name = "type")]
    fn parse_type(&self, text: &str) -> Outcome<Type> {
        Ok(Type(self.theory.parse_type(text)?))
    }

    /// Reads a term in Aff's syntax, such as `"map[f]"` or `"Rz[pi/4]"`. A type that nothing fixes is `I`.
    #[pyo3(name = "term")]
    fn parse_term(&self, py: Python<'_>, text: &str) -> Outcome<Term> {
        Ok(Term(py.detach(|| self.theory.parse_term(text))?))
    }

    /// The term for a symmetric diagram of DisCoPy, or the type for one of its types. New objects and boxes are declared.
    fn from_discopy<'py>(this: &Bound<'py, Theory>, diagram: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        discopy(this, "from_discopy", diagram)
    }

    /// The DisCoPy diagram for a term of this theory, or the type for one of its types.
    fn to_discopy<'py>(this: &Bound<'py, Theory>, term: &Bound<'py, PyAny>) -> Outcome<Bound<'py, PyAny>> {
        this.get().theory.admit(&term.extract::<Operand>()?.term()?)?;
        Ok(discopy(this, "to_discopy", term)?)
    }

    fn __repr__(&self) -> String {
        format!("<aff.Theory: axioms {}, goals {}>", self.axioms().len(), self.goals().len())
    }
}

/// An equation that `Theory.explore` has found.
#[pyclass(frozen, module = "aff")]
pub struct Law(aff::Law);

#[pymethods]
impl Law {
    /// It as a goal of Aff.
    #[getter]
    fn text(&self) -> &str {
        &self.0.text
    }

    /// Whether it is proved. If not, it has only passed every test.
    #[getter]
    fn proved(&self) -> bool {
        self.0.is_proved
    }

    /// Its two sides, or `None` if it has a type parameter.
    #[getter]
    fn sides(&self) -> Option<(Term, Term)> {
        self.0.sides.clone().map(|[left, right]| (Term(left), Term(right)))
    }

    fn __repr__(&self) -> String {
        let law =
            self.0.sides.as_ref().map_or_else(|| self.0.text.clone(), |[left, right]| format!("{left} = {right}"));
        if self.0.is_proved { law } else { format!("{law}  (tested, and not proved)") }
    }
}
