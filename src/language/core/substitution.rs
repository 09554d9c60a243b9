//! An equation at other types.

use super::{Sides, Term, Type};

impl Sides {
    /// The same with the second of each pair of types in place of the first.
    pub fn at_types(mut self, pairs: &[(Type, Type)]) -> Sides {
        let mut at = |ty: Type| ty.substitute(pairs);
        match &mut self {
            Sides::Programs(bodies) => {
                for body in bodies.iter_mut() {
                    Term::rename_all(&mut body.terms, &mut |var| var, &|callee| callee, &mut at);
                    let types = body.variables.iter_mut().map(|variable| &mut variable.ty).chain(&mut body.written);
                    types.for_each(|ty| *ty = at(*ty));
                }
            }
            Sides::Morphisms(terms) => terms.iter_mut().for_each(|term| term.rename_all(&|callee| callee, &mut at)),
        }
        self
    }
}
