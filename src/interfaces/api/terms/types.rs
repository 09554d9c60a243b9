//! Objects.

use std::hash::{Hash, Hasher};

use super::scope::{Scope, Variable};
use crate::interfaces::api::Error;
use crate::language::core::{self, Copying, TypeKind, unquoted};
use crate::language::source::limits;
use crate::stack::guarded;

/// A list of wires. The tensor is strict: `(A ⊗ B) ⊗ C` is `A ⊗ (B ⊗ C)`, and `I ⊗ A` is `A`.
///
/// Atoms come from a [`Theory`](crate::Theory).
#[derive(Clone)]
pub struct Type {
    /// It is grouped as it was built, so that a tensor takes constant time.
    pub(in crate::interfaces::api) ty: core::Type,
    pub(in crate::interfaces::api) scope: Scope,
}

/// The same wires, grouped to the right. A type takes this form before it goes inside a wire, or into a signature.
pub(super) fn normal(ty: core::Type) -> core::Type {
    core::Type::tuple(ty.wires())
}

fn too_large() -> Error {
    Error::invalid(format_args!("this type is past the type size limit of {} constructors", limits::TYPE_SIZE))
}

pub(super) fn within_size(ty: core::Type) -> Result<core::Type, Error> {
    if ty.size() <= limits::TYPE_SIZE { Ok(ty) } else { Err(too_large()) }
}

impl Type {
    fn constant(ty: core::Type) -> Type {
        Type { ty, scope: Scope::default() }
    }

    /// `I`, which has no wire.
    pub fn unit() -> Type {
        Type::constant(core::Type::unit())
    }

    /// `I + I`.
    pub fn bit() -> Type {
        Type::constant(core::Type::bit())
    }

    /// `mu X. I + X`.
    pub fn nat() -> Type {
        Type::constant(core::Type::nat())
    }

    /// `mu Y. I + A ⊗ Y`, where this is `A`.
    pub fn list(&self) -> Result<Type, Error> {
        self.with(core::Type::list(self.normal()))
    }

    /// The two side by side.
    pub fn tensor(&self, other: &Type) -> Result<Type, Error> {
        Ok(Type { ty: within_size(core::Type::tensor(self.ty, other.ty))?, scope: self.scope.join(&other.scope)? })
    }

    /// So many copies side by side.
    pub fn power(&self, count: usize) -> Result<Type, Error> {
        if self.width().saturating_mul(count) > limits::TYPE_SIZE {
            return Err(too_large());
        }
        self.with(core::Type::tuple(&self.ty.wires().repeat(count)))
    }

    /// `A + B`, which is one wire.
    pub fn sum(&self, other: &Type) -> Result<Type, Error> {
        let ty = within_size(core::Type::sum(self.normal(), other.normal()))?;
        Ok(Type { ty, scope: self.scope.join(&other.scope)? })
    }

    /// The inductive type `mu X. body(X)`.
    pub fn mu<E: From<Error>>(body: impl FnOnce(Type) -> Result<Type, E>) -> Result<Type, E> {
        let variable = Variable::fresh();
        let stand_in = core::Type::new(TypeKind::Param(format!("X#{}", variable.0).into(), Copying::Affine));
        let body = body(Type { ty: stand_in, scope: Scope::of_variable(variable) })?;
        let leaf = |ty: core::Type, depth| match ty == stand_in {
            true => Some(core::Type::new(TypeKind::Bound(depth))),
            false => (!ty.has_atom()).then_some(ty),
        };
        let bound = guarded(|| body.normal().map(0, &leaf, &mut Default::default())).map_err(Error::from)?;
        Ok(Type { ty: within_size(core::Type::new(TypeKind::Mu(bound)))?, scope: body.scope.binding(variable) })
    }

    /// How many wires it has.
    pub fn width(&self) -> usize {
        self.ty.width()
    }

    /// Each wire, as a type of its own.
    pub fn wires(&self) -> impl ExactSizeIterator<Item = Type> {
        self.ty.wires().iter().map(|&ty| Type { ty, scope: self.scope.clone() })
    }

    /// Its name, if it is an atom.
    pub fn name(&self) -> Option<String> {
        let [wire] = self.ty.wires() else { return None };
        if let TypeKind::Atom(name, _) = wire.kind() { Some(unquoted(name).into()) } else { None }
    }

    /// Whether it can be copied.
    pub fn is_classical(&self) -> bool {
        self.ty.is_classical()
    }

    pub(in crate::interfaces::api) fn normal(&self) -> core::Type {
        normal(self.ty)
    }

    pub(super) fn with(&self, ty: core::Type) -> Result<Type, Error> {
        Ok(Type { ty: within_size(ty)?, scope: self.scope.clone() })
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        self.ty.wires() == other.ty.wires() && (!self.ty.has_atom() || self.scope.theory == other.scope.theory)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ty.wires().hash(state);
    }
}
