//! Types, terms, and the structure maps.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::options;
use crate::pictures::{Picture, drawn, shown};
use crate::running::Outcome;

/// A list of wires. `A @ B` puts two side by side, `A ** n` repeats one, and `A + B` is their sum.
///
/// Among terms, a type stands for its identity.
#[pyclass(frozen, eq, hash, module = "aff")]
#[derive(PartialEq, Hash)]
pub struct Type(pub aff::Type);

/// A morphism. `f >> g` composes two, `f @ g` puts them side by side, and `f + g` is their sum.
///
/// `==` compares how two terms are written, layer by layer. `Theory.prove` tells whether they are the same morphism.
#[pyclass(frozen, eq, hash, module = "aff")]
#[derive(PartialEq, Hash)]
pub struct Term(pub aff::Term);

/// A term, or a type that stands for its identity.
#[derive(IntoPyObject)]
pub enum Operand {
    Term(Term),
    Type(Type),
}

impl FromPyObject<'_, '_> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Operand> {
        if let Ok(term) = object.cast::<Term>() {
            Ok(Operand::Term(Term(term.get().0.clone())))
        } else if let Ok(ty) = object.cast::<Type>() {
            Ok(Operand::Type(Type(ty.get().0.clone())))
        } else {
            Err(PyTypeError::new_err(format!("expected a term or a type of aff, found {}", object.get_type().name()?)))
        }
    }
}

impl Operand {
    pub fn term(self) -> Outcome<aff::Term> {
        match self {
            Operand::Term(term) => Ok(term.0),
            Operand::Type(ty) => Ok(aff::Term::id(&ty.0)?),
        }
    }
}

#[pymethods]
impl Type {
    fn __matmul__(&self, other: Operand) -> Outcome<Operand> {
        Ok(match other {
            Operand::Type(other) => Operand::Type(Type(self.0.tensor(&other.0)?)),
            other => Operand::Term(id(self)?.__matmul__(other)?),
        })
    }

    fn __add__(&self, other: Operand) -> Outcome<Operand> {
        Ok(match other {
            Operand::Type(other) => Operand::Type(Type(self.0.sum(&other.0)?)),
            other => Operand::Term(id(self)?.__add__(other)?),
        })
    }

    fn __rshift__(&self, next: Operand) -> Outcome<Term> {
        id(self)?.__rshift__(next)
    }

    fn __pow__(&self, count: isize, _modulus: Option<Bound<'_, pyo3::types::PyNone>>) -> Outcome<Type> {
        let negative = |_| crate::running::invalid(format!("a type cannot be repeated {count} times"));
        Ok(Type(self.0.power(count.try_into().map_err(negative)?)?))
    }

    fn __len__(&self) -> usize {
        self.0.width()
    }

    /// Each wire, as a type of its own.
    #[getter]
    fn wires(&self) -> Vec<Type> {
        self.0.wires().map(Type).collect()
    }

    /// Its name if it is an atom, and otherwise `None`.
    #[getter]
    fn name(&self) -> Option<String> {
        self.0.name()
    }

    /// Whether it can be copied.
    #[getter]
    fn classical(&self) -> bool {
        self.0.is_classical()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.0)
    }
}

#[pymethods]
impl Term {
    fn __rshift__(&self, next: Operand) -> Outcome<Term> {
        Ok(Term(self.0.then(&next.term()?)?))
    }

    fn __matmul__(&self, other: Operand) -> Outcome<Term> {
        Ok(Term(self.0.tensor(&other.term()?)?))
    }

    fn __add__(&self, other: Operand) -> Outcome<Term> {
        Ok(Term(self.0.sum(&other.term()?)?))
    }

    /// The wires that it takes.
    #[getter]
    fn source(&self) -> Type {
        Type(self.0.source())
    }

    /// The wires that it gives.
    #[getter]
    fn target(&self) -> Type {
        Type(self.0.target())
    }

    /// Its name if it is an op or a procedure with no arguments, and otherwise `None`.
    #[getter]
    fn name(&self) -> Option<String> {
        self.0.name()
    }

    /// `(A, B)` if it is `swap(A, B)`, and otherwise `None`.
    #[getter]
    fn crossing(&self) -> Option<(Type, Type)> {
        self.0.crossing().map(|[first, second]| (Type(first), Type(second)))
    }

    /// Its boxes and crossings in order, each with the number of wires that pass on its left.
    fn layers(&self) -> Outcome<Vec<(usize, Term)>> {
        Ok(self.0.layers()?.into_iter().map(|layer| (layer.offset, Term(layer.term))).collect())
    }

    /// Its string diagram, with the wires running `"right"`, `"down"` or `"up"`.
    #[pyo3(signature = (*, direction = "right"))]
    fn draw(&self, py: Python<'_>, direction: &str) -> Outcome<Picture> {
        let direction = options::direction(direction)?;
        drawn(py, || self.0.draw(direction))
    }

    /// The e-graph that grows from it by the laws and the axioms of its theory.
    #[pyo3(signature = (*, timeout = 10.0))]
    fn draw_egraph(&self, py: Python<'_>, timeout: f64) -> Outcome<Picture> {
        let limits = options::limits(timeout, None)?;
        drawn(py, || self.0.draw_egraph(limits))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> Outcome<Option<String>> {
        shown(py, || self.0.draw(aff::Direction::Right))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.0)
    }
}

macro_rules! structure_maps {
    ($($(#[$doc:meta])* $map:ident($($ty:ident),*);)*) => {$(
        $(#[$doc])*
        #[pyfunction]
        pub fn $map($($ty: &Type),*) -> Outcome<Term> {
            Ok(Term(aff::Term::$map($(&$ty.0),*)?))
        }
    )*};
}

structure_maps! {
    /// The identity on `a`. Beside `>>`, `@` or `+` and a term, `a` alone will do.
    id(a);
    /// The symmetry, from `a @ b` to `b @ a`.
    swap(a, b);
    /// The injection from `a` to `a + b`.
    left(a, b);
    /// The injection from `b` to `a + b`.
    right(a, b);
    /// Distributivity, from `a @ (b + c)` to `a @ b + a @ c`.
    d(a, b, c);
    /// The inverse of `d(a, b, c)`.
    d_inv(a, b, c);
    /// From one layer of an inductive type to the type.
    fold(inductive);
    /// From an inductive type to one layer of it.
    unfold(inductive);
    /// From `a` to `I`.
    discard(a);
    /// From a classical `a` to `a @ a`.
    copy(a);
    /// The map from `a` to `b` that diverges.
    bot(a, b);
}

/// `[f, g]`, from `f.source + g.source` to their common target.
#[pyfunction]
pub fn copair(f: Operand, g: Operand) -> Outcome<Term> {
    Ok(Term(f.term()?.copair(&g.term()?)?))
}

/// The least `g` from `source` to `target` that equals `body(g)`.
#[pyfunction]
pub fn lfp(source: &Type, target: &Type, body: &Bound<'_, PyAny>) -> Outcome<Term> {
    aff::Term::lfp(&source.0, &target.0, |g| body.call1((Term(g),))?.extract::<Operand>()?.term()).map(Term)
}

/// The inductive type `X` with one layer `body(X)`, as in `mu(lambda X: I + X @ X)`.
#[pyfunction]
pub fn mu(body: &Bound<'_, PyAny>) -> Outcome<Type> {
    let body = |x| Ok(body.call1((Type(x),))?.cast::<Type>().map_err(PyErr::from)?.get().0.clone());
    aff::Type::mu(body).map(Type)
}

/// The lists of `element`.
#[pyfunction(name = "List")]
pub fn list(element: &Type) -> Outcome<Type> {
    Ok(Type(element.0.list()?))
}
