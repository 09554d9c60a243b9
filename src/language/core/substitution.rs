//! An equation at other types, or with other callees.

use super::{Body, Callee, Sides, Term, Type};

impl Body {
    /// Replaces every callee and every type.
    pub(super) fn rename_all(&mut self, callee: &impl Fn(Callee) -> Callee, ty: &mut impl FnMut(Type) -> Type) {
        Term::rename_all(&mut self.terms, &mut |var| var, callee, ty);
        let types = self.variables.iter_mut().map(|variable| &mut variable.ty).chain(&mut self.written);
        types.for_each(|old| *old = ty(*old));
    }
}

impl Sides {
    pub(super) fn rename_all(&mut self, callee: &impl Fn(Callee) -> Callee, ty: &mut impl FnMut(Type) -> Type) {
        match self {
            Sides::Programs(bodies) => bodies.iter_mut().for_each(|body| body.rename_all(callee, ty)),
            Sides::Morphisms(terms) => terms.iter_mut().for_each(|term| term.rename_all(callee, ty)),
        }
    }

    /// The same with other callees.
    pub fn renamed(mut self, callee: &impl Fn(Callee) -> Callee) -> Sides {
        self.rename_all(callee, &mut |ty| ty);
        self
    }

    /// The same with the second of each pair of types in place of the first.
    pub fn at_types(mut self, pairs: &[(Type, Type)]) -> Sides {
        self.rename_all(&|callee| callee, &mut |ty| ty.substitute(pairs));
        self
    }
}
