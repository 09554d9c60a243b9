//! Types, interned so that equality is one comparison however large the type.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Name;
use crate::stack::deep;

/// A type, up to aliases and the names of bound variables.
#[derive(Clone, Copy)]
pub struct Type(&'static Interned);

/// Whether the values of an atom or a type parameter can be copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Copying {
    /// They can only be discarded.
    Affine,
    /// `copy` and `discard` make it a commutative comonoid.
    Classical,
}

/// The outermost constructor of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// `I`.
    Unit,
    /// An atomic type.
    Atom(Name, Copying),
    /// A type parameter of an item.
    Param(Name, Copying),
    /// `T(A, B)`, for an `atom T(X, Y)`. Its arguments are held as the one type `A * B * I`.
    Applied(Name, Type, Copying),
    /// The variable of an enclosing `mu`, as a de Bruijn index.
    Bound(u32),
    /// `A + B`.
    Sum(Type, Type),
    /// `A * B`.
    Tensor(Type, Type),
    /// `mu X. A`.
    Mu(Type),
}

struct Interned {
    kind: TypeKind,
    /// Depends on the structure alone, so that no output depends on the order of interning.
    hash: u64,
    width: usize,
    size: usize,
    /// How many enclosing `mu`s the type needs to be closed.
    open: u32,
    classical: bool,
    atomic: bool,
    inductive: bool,
    wires: OnceLock<Box<[Type]>>,
    unfolded: OnceLock<Type>,
}

static TABLE: LazyLock<Mutex<FxHashMap<TypeKind, Type>>> = LazyLock::new(Mutex::default);

impl Type {
    /// The one type with this outermost constructor.
    pub fn new(kind: TypeKind) -> Type {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        *table.entry(kind).or_insert_with_key(|kind| {
            let (width, open, classical) = match *kind {
                TypeKind::Unit => (0, 0, true),
                TypeKind::Atom(_, copying) | TypeKind::Param(_, copying) => (1, 0, copying == Copying::Classical),
                // An atom need not be a functor, so no `mu` binds through it, and such a type is never closed.
                TypeKind::Applied(_, arguments, copying) => {
                    (1, if arguments.is_closed() { 0 } else { u32::MAX }, copying == Copying::Classical)
                }
                TypeKind::Bound(index) => (1, index.saturating_add(1), true),
                TypeKind::Sum(a, b) => (1, a.0.open.max(b.0.open), a.0.classical && b.0.classical),
                TypeKind::Tensor(a, b) => {
                    (a.0.width.saturating_add(b.0.width), a.0.open.max(b.0.open), a.0.classical && b.0.classical)
                }
                TypeKind::Mu(body) => (1, body.0.open.saturating_sub(1), body.0.classical),
            };
            let size = match *kind {
                TypeKind::Sum(a, b) | TypeKind::Tensor(a, b) => a.0.size.saturating_add(b.0.size).saturating_add(1),
                TypeKind::Mu(body) | TypeKind::Applied(_, body, _) => body.0.size.saturating_add(1),
                _ => 1,
            };
            let inductive = match *kind {
                TypeKind::Sum(a, b) | TypeKind::Tensor(a, b) => a.0.inductive || b.0.inductive,
                _ => matches!(kind, TypeKind::Mu(_) | TypeKind::Bound(_)),
            };
            let atomic = match *kind {
                TypeKind::Sum(a, b) | TypeKind::Tensor(a, b) => a.0.atomic || b.0.atomic,
                TypeKind::Mu(body) => body.0.atomic,
                _ => !matches!(kind, TypeKind::Unit | TypeKind::Bound(_)),
            };
            let (hash, wires, unfolded) = (FxBuildHasher.hash_one(kind), OnceLock::new(), OnceLock::new());
            let kind = kind.clone();
            Type(Box::leak(Box::new(Interned {
                kind,
                hash,
                width,
                size,
                open,
                classical,
                atomic,
                inductive,
                wires,
                unfolded,
            })))
        })
    }

    /// `I`.
    pub fn unit() -> Type {
        static UNIT: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Unit));
        *UNIT
    }

    /// `I + I`.
    pub fn bit() -> Type {
        static BIT: LazyLock<Type> = LazyLock::new(|| Type::sum(Type::unit(), Type::unit()));
        *BIT
    }

    /// `mu X. I + X`.
    pub fn nat() -> Type {
        Type::new(TypeKind::Mu(Type::sum(Type::unit(), Type::new(TypeKind::Bound(0)))))
    }

    /// `mu Y. I + A * Y`, for a closed `A`.
    pub fn list(element: Type) -> Type {
        Type::new(TypeKind::Mu(Type::sum(Type::unit(), Type::tensor(element, Type::new(TypeKind::Bound(0))))))
    }

    /// The affine atom of this name. A model goes by names alone, so to one this stands for any atom so called.
    pub fn atom(name: &str) -> Type {
        Type::new(TypeKind::Atom(name.into(), Copying::Affine))
    }

    /// `name(arguments)`.
    pub fn applied(name: &Name, arguments: &[Type], copying: Copying) -> Type {
        let list = arguments.iter().rev().fold(Type::unit(), |rest, &argument| Type::tensor(argument, rest));
        Type::new(TypeKind::Applied(name.clone(), list, copying))
    }

    /// The arguments of an applied atom. Any other type has none.
    pub fn arguments(self) -> Vec<Type> {
        let TypeKind::Applied(_, mut rest, _) = *self.kind() else { return Vec::new() };
        let mut arguments = Vec::new();
        while let TypeKind::Tensor(first, second) = *rest.kind() {
            arguments.push(first);
            rest = second;
        }
        arguments
    }

    /// The name of an atom, with or without arguments. A type parameter counts as one.
    pub fn atom_name(self) -> Option<&'static Name> {
        match self.kind() {
            TypeKind::Atom(name, _) | TypeKind::Param(name, _) | TypeKind::Applied(name, ..) => Some(name),
            _ => None,
        }
    }

    /// `A + B`.
    pub fn sum(left: Type, right: Type) -> Type {
        Type::new(TypeKind::Sum(left, right))
    }

    /// `A * B`.
    pub fn tensor(first: Type, second: Type) -> Type {
        Type::new(TypeKind::Tensor(first, second))
    }

    /// The type of a tuple: grouped to the right, and `I` when empty.
    pub fn tuple(parts: &[Type]) -> Type {
        parts.iter().rev().copied().reduce(|rest, part| Type::tensor(part, rest)).unwrap_or_else(Type::unit)
    }

    /// The outermost constructor.
    pub fn kind(self) -> &'static TypeKind {
        &self.0.kind
    }

    /// Whether every bound variable has its `mu`.
    pub fn is_closed(self) -> bool {
        self.0.open == 0
    }

    /// How many enclosing `mu`s the type needs to be closed.
    pub fn open(self) -> u32 {
        self.0.open
    }

    /// The number of constructors when the type is written out in full, saturating.
    pub fn size(self) -> usize {
        self.0.size
    }

    /// Whether an atom or a parameter occurs in the type.
    pub fn has_atom(self) -> bool {
        self.0.atomic
    }

    /// Whether all its atoms and parameters are classical, so that its values can be copied.
    pub fn is_classical(self) -> bool {
        self.0.classical
    }

    /// Whether a `mu` occurs in the type.
    pub fn is_inductive(self) -> bool {
        self.0.inductive
    }

    /// The number of wires, saturating. Check it before asking for [`Type::wires`].
    pub fn width(self) -> usize {
        self.0.width
    }

    /// The wires that carry this type in a diagram: tensors lie side by side, and `I` is no wire.
    pub fn wires(self) -> &'static [Type] {
        self.0.wires.get_or_init(|| {
            let (mut wires, mut pending) = (Vec::new(), vec![self]);
            while let Some(ty) = pending.pop() {
                match *ty.kind() {
                    _ if ty.width() == 0 => {}
                    TypeKind::Tensor(a, b) => pending.extend([b, a]),
                    _ => wires.push(ty),
                }
            }
            wires.into()
        })
    }

    /// The two sides of a sum.
    pub fn summands(self) -> Option<[Type; 2]> {
        match *self.kind() {
            TypeKind::Sum(left, right) => Some([left, right]),
            _ => None,
        }
    }

    /// `A[mu X. A / X]`, for a closed `mu X. A`.
    pub fn unfolded(self) -> Option<Type> {
        let TypeKind::Mu(body) = *self.kind() else { return None };
        let leaf = |ty: Type, depth: u32| match *ty.kind() {
            _ if ty.0.open <= depth => Some(ty),
            TypeKind::Bound(_) => Some(self),
            _ => None,
        };
        self.is_closed().then(|| *self.0.unfolded.get_or_init(|| body.map(0, &leaf, &mut FxHashMap::default())))
    }

    /// Replaces atoms or parameters by closed types, all at once.
    pub fn substitute(self, pairs: &[(Type, Type)]) -> Type {
        if pairs.is_empty() {
            return self;
        }
        let leaf = |ty: Type, _| match pairs.iter().find(|pair| pair.0 == ty) {
            Some(pair) => Some(pair.1),
            None => (!ty.has_atom()).then_some(ty),
        };
        self.map(0, &leaf, &mut FxHashMap::default())
    }

    /// Rebuilds the type, stopping wherever `leaf` answers. `leaf` is told how many `mu`s enclose the part.
    pub(crate) fn map(
        self,
        depth: u32,
        leaf: &impl Fn(Type, u32) -> Option<Type>,
        seen: &mut FxHashMap<(Type, u32), Type>,
    ) -> Type {
        if let Some(done) = leaf(self, depth).or_else(|| seen.get(&(self, depth)).copied()) {
            return done;
        }
        let done = deep(|| match *self.kind() {
            TypeKind::Sum(a, b) => Type::sum(a.map(depth, leaf, seen), b.map(depth, leaf, seen)),
            TypeKind::Tensor(a, b) => Type::tensor(a.map(depth, leaf, seen), b.map(depth, leaf, seen)),
            TypeKind::Mu(body) => Type::new(TypeKind::Mu(body.map(depth + 1, leaf, seen))),
            TypeKind::Applied(ref name, list, copying) => {
                Type::new(TypeKind::Applied(name.clone(), list.map(depth, leaf, seen), copying))
            }
            _ => self,
        });
        seen.insert((self, depth), done);
        done
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kind().fmt(f)
    }
}
