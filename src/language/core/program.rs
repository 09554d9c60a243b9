//! A whole file, once it has been type-checked.

use std::collections::BTreeSet;

use super::{
    Body, Claim, Copying, Hint, Items, LawFile, Morphism, MorphismKind, Name, Number, Provenance, Role, Script, Type,
    TypeKind,
};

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

/// What an item is stated for: `<X, Y>[f: X -> Y]`.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// Each is a [`TypeKind::Param`].
    pub types: Vec<Type>,
    /// Each is an op of the kind [`OpKind::Parameter`], which holds its type and its qualifier.
    pub maps: Vec<OpId>,
    pub numbers: Vec<NumberParameter>,
}

/// `t: angle`
#[derive(Clone, Debug)]
pub struct NumberParameter {
    /// The symbol that stands for it in the item.
    pub name: Name,
    pub sort: NumberSort,
    /// Its place in the brackets, among the morphism parameters.
    pub position: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberSort {
    Angle,
    /// A rational from 0 to 1. Only `flip` takes one.
    Probability,
}

impl NumberSort {
    pub fn word(self) -> &'static str {
        match self {
            NumberSort::Angle => "angle",
            NumberSort::Probability => "probability",
        }
    }

    pub fn admits(self, number: &Number) -> bool {
        self == NumberSort::Angle || number.is_probability()
    }
}

impl Parameters {
    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.in_brackets() == 0
    }

    /// How many are written in brackets.
    pub fn in_brackets(&self) -> usize {
        self.maps.len() + self.numbers.len()
    }

    /// Each number parameter as the argument for itself.
    pub fn own_numbers(&self) -> Box<[Number]> {
        self.numbers.iter().map(|parameter| Number::symbol(&parameter.name)).collect()
    }

    /// Each number parameter with its argument, for [`Number::substitute`].
    pub fn valuation(&self, numbers: &[Number]) -> Vec<(Name, Number)> {
        self.numbers.iter().map(|parameter| parameter.name.clone()).zip(numbers.iter().cloned()).collect()
    }

    /// What stands for the morphisms and for the numbers, in the order in which they are written.
    pub fn interleaved<T>(&self, mut maps: Vec<T>, numbers: impl IntoIterator<Item = T>) -> Vec<T> {
        for (parameter, number) in self.numbers.iter().zip(numbers) {
            maps.insert(parameter.position.min(maps.len()), number);
        }
        maps
    }

    /// Whether they are all type parameters, and none is classical.
    pub fn is_for_any_types(&self) -> bool {
        self.in_brackets() == 0 && !self.types.iter().any(|ty| ty.is_classical())
    }

    /// Each type parameter with its argument, for [`Type::substitute`].
    pub fn at(&self, types: &[Type]) -> Vec<(Type, Type)> {
        self.types.iter().copied().zip(types.iter().copied()).collect()
    }
}

/// An uninterpreted morphism; with parameters, one for each choice of arguments.
#[derive(Clone, Debug)]
pub struct Op {
    pub name: Name,
    pub params: Parameters,
    pub source: Type,
    pub target: Type,
    pub qualifier: Qualifier,
    pub kind: OpKind,
}

/// What is declared of an op or a morphism parameter. Each says more than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Qualifier {
    Any,
    /// It is affine: `op ; discard = discard`.
    Total,
    /// It is total, goes between classical types, and `op ; copy = copy ; op * op`.
    Pure,
}

impl Qualifier {
    /// As it is written before a name.
    pub fn prefix(self) -> &'static str {
        match self {
            Qualifier::Any => "",
            Qualifier::Total => "total ",
            Qualifier::Pure => "pure ",
        }
    }
}

/// Where an op comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum OpKind {
    Declared,
    /// `import quantum` or `import probability` declares it, and so fixes its meaning.
    BuiltIn,
    /// A morphism parameter, with the name that its item gives it. No other item can mention it.
    Parameter(Name),
    /// What a model gives a table for, in place of an op with parameters at these types. No diagram has it.
    Table(OpId, Box<[Type]>),
}

impl Op {
    /// The name of the opaque gate that an op, or its table, stands for.
    pub fn opaque_gate(&self) -> Option<&str> {
        super::split_unquoted(&self.name, "/").map(|parts| parts.0)
    }

    pub fn is_total(&self) -> bool {
        self.qualifier >= Qualifier::Total
    }

    pub fn is_pure(&self) -> bool {
        self.qualifier == Qualifier::Pure
    }

    pub fn is_built_in(&self) -> bool {
        self.kind == OpKind::BuiltIn
    }

    /// Whether it is an item, which a text can name.
    pub fn is_item(&self) -> bool {
        matches!(self.kind, OpKind::Declared | OpKind::BuiltIn)
    }

    /// Its name as a text would write it.
    pub fn label(&self) -> &Name {
        if let OpKind::Parameter(written) = &self.kind { written } else { &self.name }
    }
}

/// A procedure, or a `def`, whose body only applies its term.
#[derive(Clone, Debug)]
pub struct Proc {
    pub name: Name,
    pub params: Parameters,
    pub body: Body,
    pub is_def: bool,
    /// The text that the places of its statements are in, if it was written as Aff.
    pub source: Option<crate::language::source::Source>,
}

impl Proc {
    /// The term of a `def`.
    pub fn term(&self) -> Option<&Morphism> {
        self.is_def.then(|| self.body.applied().next())?
    }
}

/// An atom that takes types: `atom T(X)`.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub arity: usize,
}

/// A `type` item, kept so that types print by the user's names.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub params: Vec<Type>,
    pub ty: Type,
}

/// The items of a file and of its imports, in file order.
///
/// No two types, no two callees and no two claims have the same name: an item that another hides is renamed.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub atoms: Items<Name>,
    pub constructors: Items<Constructor>,
    /// Those of the atoms and the constructors that are declared `classical`.
    pub classical: BTreeSet<Name>,
    /// The plain names to which two imports give different meanings, and the names of what a theory's copy has replaced.
    pub ambiguous: BTreeSet<Name>,
    /// The `data` types are among them.
    pub aliases: Items<Alias>,
    pub notation: super::Notation,
    pub ops: Items<Op>,
    pub procs: Items<Proc>,
    pub claims: Items<Claim>,
    /// The atom of qubits, if `import quantum` fixed the model.
    pub qubit: Option<Type>,
    /// Whether `import probability` declared `flip`.
    pub has_coins: bool,
    /// Whether `import nondeterminism` made morphisms relations.
    pub has_choice: bool,
    pub rounding: super::Rounding,
    /// It was read from OpenQASM files, and each of its procedures is one of them.
    pub is_qasm: bool,
    /// It was read from a Chyp file.
    pub script: Option<Script>,
    /// The files whose items [`Program::add_laws`] has put after the program's own.
    pub laws: Vec<LawFile>,
    /// How ops and procedures are drawn, by their names.
    pub looks: std::collections::BTreeMap<Name, super::Look>,
    /// What pictures call atoms, and axioms and goals, by their names.
    pub atom_labels: super::Labels,
    pub claim_labels: super::Labels,
}

impl Program {
    /// Whether `import quantum` fixed the model.
    pub fn is_quantum(&self) -> bool {
        self.qubit.is_some()
    }

    /// Whether an import fixed the model, so that equations between its ops can be evaluated.
    pub fn has_fixed_model(&self) -> bool {
        self.is_quantum() || self.has_coins || self.has_choice
    }

    /// What is declared of the atom or the constructor of this name.
    pub fn copying(&self, name: &str) -> Copying {
        if self.classical.contains(name) { Copying::Classical } else { Copying::Affine }
    }

    /// The atom of this name.
    pub fn atom(&self, name: &str) -> Type {
        Type::new(TypeKind::Atom(name.into(), self.copying(name)))
    }

    /// The op or procedure of this name.
    pub fn callee(&self, name: &str) -> Option<Callee> {
        let op = self.ops.position(name).map(OpId).filter(|&op| self[op].is_item());
        op.map(Callee::Op).or_else(|| self.procs.position(name).map(|at| Callee::Proc(ProcId(at))))
    }

    pub fn parameters(&self, target: Target) -> &Parameters {
        match target {
            Target::Callee(Callee::Op(op)) => &self[op].params,
            Target::Callee(Callee::Proc(proc)) => &self[proc].params,
            Target::Claim(claim) => &self[claim].params,
        }
    }

    /// The source and the target of an op or a procedure, at these types.
    pub fn ends(&self, callee: Callee, types: &[Type]) -> [Type; 2] {
        let ends = match callee {
            Callee::Op(op) => [self[op].source, self[op].target],
            Callee::Proc(proc) => {
                let body = &self[proc].body;
                [&body.inputs, &body.outputs]
                    .map(|vars| Type::tuple(&Vec::from_iter(vars.iter().map(|&var| body[var].ty))))
            }
        };
        let pairs = self.parameters(Target::Callee(callee)).at(types);
        ends.map(|ty| ty.substitute(&pairs))
    }

    /// The term that calls `callee` at these types, with these parameters and these numbers in its brackets.
    pub fn call(&self, callee: Callee, types: &[Type], maps: &[OpId], numbers: Box<[Number]>) -> Morphism {
        let [source, target] = self.ends(callee, types);
        let brackets = maps.iter().map(|&op| self.generic_call(Callee::Op(op))).collect();
        Morphism { source, target, kind: MorphismKind::Call(callee, types.into(), brackets, numbers) }
    }

    /// The term that calls an op or a procedure at its own parameters.
    pub fn generic_call(&self, callee: Callee) -> Morphism {
        let params = self.parameters(Target::Callee(callee));
        self.call(callee, &params.types, &params.maps, params.own_numbers())
    }

    /// The names of the atoms, with or without arguments, and of the aliases.
    pub fn type_names(&self) -> impl Iterator<Item = &Name> {
        let constructors = self.constructors.iter().map(|constructor| &constructor.name);
        self.atoms.iter().chain(constructors).chain(self.aliases.iter().map(|alias| &alias.name))
    }

    pub fn has_type(&self, name: &str) -> bool {
        self.atoms.named(name).is_some()
            || self.constructors.named(name).is_some()
            || self.aliases.named(name).is_some()
    }

    /// The names of the ops and the procedures.
    pub fn callee_names(&self) -> impl Iterator<Item = &Name> {
        let ops = self.ops.iter().filter(|op| op.is_item()).map(|op| &op.name);
        self.declared_procs().map(|proc| &proc.1.name).chain(ops)
    }

    /// The type parameters of all the items but the laws.
    pub fn type_parameters(&self) -> impl Iterator<Item = Type> {
        let claims = self.claims.iter().filter(|claim| claim.provenance != Provenance::Law).map(|claim| &claim.params);
        let callees = self.procs.iter().map(|proc| &proc.params).chain(self.ops.iter().map(|op| &op.params));
        callees.chain(claims).flat_map(|params| &params.types).copied()
    }

    /// What a model of a claim gives elements to. An atom that takes types has the same elements at all of them.
    pub fn carriers(&self, claim: ClaimId) -> Vec<Name> {
        let mut names = self.atoms.to_vec();
        names.extend(self.constructors.iter().map(|constructor| constructor.name.clone()));
        for name in self[claim].params.types.iter().filter_map(|ty| ty.atom_name()) {
            names.extend((!names.contains(name)).then(|| name.clone()));
        }
        names
    }

    /// The ops that a model of a claim gives tables to.
    pub fn tabled_ops(&self, claim: ClaimId) -> impl Iterator<Item = (OpId, &Op)> {
        (0..).map(OpId).zip(&self.ops).filter(move |(id, op)| match op.kind {
            OpKind::Declared => op.params.is_empty(),
            OpKind::BuiltIn => false,
            OpKind::Parameter(_) => self[claim].params.maps.contains(id),
            OpKind::Table(..) => true,
        })
    }

    /// The goal or axiom of this name.
    pub fn claim(&self, name: &str) -> Option<ClaimId> {
        self.claims.position(name).map(ClaimId)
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
        self.with_role(Role::Axiom).filter(move |&axiom| claim.is_none_or(|claim| self.is_known_to(claim, axiom)))
    }

    /// Whether a claim may use an axiom. A Chyp file is read in order.
    pub fn is_known_to(&self, claim: ClaimId, axiom: ClaimId) -> bool {
        self.script.is_none() || axiom < claim
    }

    /// The axioms that are no gate equations, in file order.
    pub fn assumptions(&self) -> impl Iterator<Item = ClaimId> + '_ {
        self.with_role(Role::Axiom).filter(|&axiom| self[axiom].provenance != Provenance::BuiltIn)
    }

    /// The claims that are assumed for this one alone.
    pub fn premises(&self, claim: ClaimId) -> impl Iterator<Item = ClaimId> + '_ {
        self[claim].premises.iter().map(|premise| premise.claim)
    }

    /// The goals that are not imported, in file order.
    pub fn own_goals(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| claim.role == Role::Goal && !claim.is_imported())
    }

    /// The goals or the axioms, in file order. The laws that proofs have cited are not among the goals.
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = ClaimId> + '_ {
        let has_role =
            move |claim: &Claim| claim.role == role && (role, claim.provenance) != (Role::Goal, Provenance::Law);
        (0..self.claims.len() as u32).map(ClaimId).filter(move |&id| has_role(&self[id]))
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
