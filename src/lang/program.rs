//! A whole file, once it has been type-checked.

use super::{Body, Hint, Morphism, Name, Script, Type};

/// An index into [`Program::ops`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OpId(pub u32);

/// An index into [`Program::procs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(pub u32);

/// An index into [`Program::claims`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClaimId(pub u32);

/// Something that can be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// An uninterpreted morphism.
    Op(OpId),
    /// A procedure.
    Proc(ProcId),
}

/// What a name that the user gives refers to.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Callee(Callee),
    Claim(ClaimId),
}

/// An uninterpreted morphism.
#[derive(Clone, Debug)]
pub struct Op {
    pub name: Name,
    pub source: Type,
    pub target: Type,
    /// Declared affine: `op ; discard = discard`.
    pub total: bool,
    /// `import quantum` declares it, and so fixes its meaning.
    pub built_in: bool,
}

/// A procedure.
#[derive(Clone, Debug)]
pub struct Proc {
    pub name: Name,
    /// Its type parameters, each a [`TypeKind::Param`](super::TypeKind::Param).
    pub params: Vec<Type>,
    pub body: Body,
}

/// A `type` item, kept so that types print by the user's names.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub params: Vec<Type>,
    pub ty: Type,
}

/// Whether an equation is assumed or is to be decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    Goal,
}

/// The two sides of an equation, which have the same type.
#[derive(Clone, Debug)]
pub enum Sides {
    Programs(Box<[Body; 2]>),
    Morphisms(Box<[Morphism; 2]>),
}

/// A goal or an axiom.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Name,
    pub role: Role,
    pub provenance: Provenance,
    pub sides: Sides,
}

/// Where a claim is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// In the file that the user named.
    Own,
    Imported,
    /// It is a gate equation of `import quantum`. The prover uses it as an axiom, but the checker evaluates it.
    BuiltIn,
}

impl Claim {
    pub fn is_imported(&self) -> bool {
        self.provenance != Provenance::Own
    }
}

/// The items of a file and of its imports, in file order.
///
/// No two types, no two callees and no two claims have the same name: an item that another hides is renamed.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub atoms: Vec<Name>,
    pub aliases: Vec<Alias>,
    pub ops: Vec<Op>,
    pub procs: Vec<Proc>,
    pub claims: Vec<Claim>,
    /// The atom of qubits, if `import quantum` fixed the model.
    pub qubit: Option<Type>,
    /// It was read from a Chyp file.
    pub script: Option<Script>,
}

impl Program {
    /// Whether `import quantum` fixed the model.
    pub fn is_quantum(&self) -> bool {
        self.qubit.is_some()
    }

    /// The op or procedure of this name.
    pub fn callee(&self, name: &str) -> Option<Callee> {
        let op = self.ops.iter().position(|op| &*op.name == name).map(|at| Callee::Op(OpId(at as u32)));
        op.or_else(|| self.procs.iter().position(|proc| &*proc.name == name).map(|at| Callee::Proc(ProcId(at as u32))))
    }

    /// The goal or axiom of this name.
    pub fn claim(&self, name: &str) -> Option<ClaimId> {
        self.claims.iter().position(|claim| &*claim.name == name).map(|at| ClaimId(at as u32))
    }

    /// The steps that were written for a goal.
    pub fn hints(&self, goal: ClaimId) -> Option<&[Hint]> {
        self.script.as_ref()?.hints.get(&goal).map(Vec::as_slice)
    }

    /// Whether the claim is not among the [`Script::unstated`] ones.
    pub fn is_stated(&self, claim: ClaimId) -> bool {
        self.script.as_ref().is_none_or(|script| !script.unstated.contains(&claim))
    }

    /// The axioms that a claim may use. In a Chyp file, they are those before it.
    pub fn axioms_for(&self, claim: Option<ClaimId>) -> impl Iterator<Item = ClaimId> + '_ {
        let end = claim.filter(|_| self.script.is_some());
        self.with_role(Role::Axiom).filter(move |&axiom| end.is_none_or(|end| axiom < end))
    }

    /// The goals that are not imported, in file order.
    pub fn own_goals(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| claim.role == Role::Goal && !claim.is_imported())
    }

    /// The goals or the axioms, in file order.
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = ClaimId> + '_ {
        (0..self.claims.len() as u32).map(ClaimId).filter(move |&id| self[id].role == role)
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $item:ty),*) => {$(
        impl std::ops::Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }
    )*};
}

index_by!(OpId => ops: Op, ProcId => procs: Proc, ClaimId => claims: Claim);
