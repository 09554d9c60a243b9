//! The names by which parameters are printed as source.
//!
//! In `proc p<A>(x: A, y: B)`, the alias `B` may stand for an atom `A`, and the body of a call may use an op that has
//! the name of a morphism parameter. No text can name such an item there, so the parameter is printed with primes.

use std::borrow::Cow;

use super::{Callee, Name, OpId, OpKind, Parameters, Program};

impl Program {
    /// The name by which source text calls an op, a procedure or a morphism parameter.
    pub fn source_name(&self, callee: Callee) -> Cow<'_, str> {
        match callee {
            Callee::Op(op) if self.hides_callee(op) => {
                let beside = self.all_parameters().filter(|params| params.maps.iter().any(|&it| self.hides_callee(it)));
                let beside = beside.flat_map(|params| {
                    params.maps.iter().map(|&it| self[it].label()).chain(params.numbers.iter().map(|it| &it.name))
                });
                let constructors = self.notation.data().iter().flat_map(|data| &data.constructors).map(|it| &it.name);
                primed(self[op].label(), self.callee_names().chain(constructors).chain(beside)).into()
            }
            _ => Cow::Borrowed(self.callee_name(callee)),
        }
    }

    /// The name by which source text mentions a type parameter.
    pub(super) fn source_type_name<'a>(&self, parameter: &'a str) -> Cow<'a, str> {
        if !self.hides_atom(parameter) {
            return parameter.into();
        }
        let beside = self.all_parameters().map(|params| params.types.iter().filter_map(|ty| ty.atom_name()));
        let beside = beside.filter(|names| names.clone().any(|name| self.hides_atom(name))).flatten();
        primed(parameter, self.type_names().chain(beside)).into()
    }

    /// An alias is not counted, since a type can be printed without it.
    fn hides_atom(&self, parameter: &str) -> bool {
        self.atoms.iter().chain(self.constructors.iter().map(|it| &it.name)).any(|atom| **atom == *parameter)
    }

    fn hides_callee(&self, op: OpId) -> bool {
        let OpKind::Parameter(name) = &self[op].kind else { return false };
        self.callee(name).is_some() || self.notation.constructor(name).is_some()
    }

    fn all_parameters(&self) -> impl Iterator<Item = &Parameters> {
        let callees = self.procs.iter().map(|proc| &proc.params).chain(self.ops.iter().map(|op| &op.params));
        callees.chain(self.claims.iter().map(|claim| &claim.params))
    }
}

/// `name` with more primes than any of `taken` has. Names that differ only in primes all gain as many, and so stay apart.
fn primed<'a>(name: &str, taken: impl Iterator<Item = &'a Name>) -> String {
    let stem = name.trim_end_matches('\'');
    let alike = taken.filter(|other| other.trim_end_matches('\'') == stem);
    format!("{name}{}", "'".repeat(1 + alike.map(|other| other.len() - stem.len()).max().unwrap_or(0)))
}
