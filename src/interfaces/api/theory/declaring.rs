//! Atoms, ops and axioms. To declare an item again, just as it is, changes nothing.

use std::sync::Arc;

use super::naming::{atom_spelling, callee_spelling, claim_spelling};
use crate::interfaces::api::roomy::locked;
use crate::interfaces::api::terms::Scope;
use crate::interfaces::api::{Error, Term, Theory, Type};
use crate::language::core::{
    self, Callee, Claim, ClaimId, Copying, Name, Op, OpId, OpKind, Parameters, Program, Role, Sides, unquoted,
};
use crate::readers::typing::{pose_claim, set_look};

/// What is known of an op.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Qualifier {
    /// Nothing: it may diverge, or choose at random.
    Any,
    /// It always returns: `f ; discard = discard`.
    Total,
    /// It is total, goes between classical types, and commutes with `copy`.
    Pure,
}

/// What a claim says of its two sides. In the order, `⊥` is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `=`
    Equal,
    /// `≤`
    AtMost,
    /// `≥`
    AtLeast,
}

fn taken(name: &str, what: &str) -> Error {
    Error::invalid(format_args!("`{}` is already declared, as {what}", unquoted(name)))
}

impl Theory {
    /// Declares a type about which nothing is known.
    pub fn atom(&self, name: &str) -> Result<Type, Error> {
        self.declare_atom(name, Copying::Affine)
    }

    /// Declares an atom that can be copied.
    pub fn classical_atom(&self, name: &str) -> Result<Type, Error> {
        self.declare_atom(name, Copying::Classical)
    }

    fn declare_atom(&self, name: &str, copying: Copying) -> Result<Type, Error> {
        self.edit(|program| {
            let name = atom_spelling(program, name);
            match (program.atoms.named(&name), program.copying(&name)) {
                (Some(_), old) if old == copying => {}
                (Some(_), Copying::Affine) => return Err(taken(&name, "an atom that is not classical")),
                (Some(_), Copying::Classical) => return Err(taken(&name, "a classical atom")),
                (None, _) if program.has_type(&name) => return Err(taken(&name, "another type")),
                (None, _) => {
                    let program = Arc::make_mut(program);
                    program.atoms.push(name.clone());
                    program.classical.extend((copying == Copying::Classical).then(|| name.clone()));
                }
            }
            Ok(self.type_of(program.atom(&name)))
        })
    }

    /// Declares a morphism about which only the qualifier and the axioms are known.
    pub fn op(&self, name: &str, source: &Type, target: &Type, qualifier: Qualifier) -> Result<Term, Error> {
        let op = self.signature([source, target], qualifier)?;
        self.edit(|program| {
            let name = callee_spelling(program, name);
            let is_same = |old: &Op| {
                [old.source, old.target].map(core::Type::wires) == [op.source, op.target].map(core::Type::wires)
                    && (old.qualifier, &old.kind, old.params.is_empty()) == (op.qualifier, &op.kind, true)
            };
            let callee = match program.callee(&name) {
                Some(callee @ Callee::Op(old)) if is_same(&program[old]) && !self.is_fresh(callee) => callee,
                Some(_) => return Err(taken(&name, "another op or procedure")),
                None if program.notation.constructor(&name).is_some() => return Err(taken(&name, "a constructor")),
                None => add(program, Op { name, ..op }),
            };
            self.call(program, callee)
        })
    }

    /// Declares an op that differs from every other, past and future. Its name gains primes until it is new.
    pub fn fresh_op(&self, name: &str, source: &Type, target: &Type) -> Result<Term, Error> {
        let op = self.signature([source, target], Qualifier::Any)?;
        self.edit(|program| {
            let is_free = |name: &Name| program.callee(name).is_none() && program.notation.constructor(name).is_none();
            let names = (0..).map(|count| match count {
                0..=3 => format!("{name}{}", "'".repeat(count)),
                _ => format!("{name}'{}", program.ops.len() + count - 4),
            });
            let name = names.map(|name| callee_spelling(program, &name)).find(is_free).unwrap_or_default();
            let callee = add(program, Op { name, ..op });
            locked(&self.0.fresh).insert(callee);
            self.call(program, callee)
        })
    }

    /// An op that has no name yet.
    fn signature(&self, ends: [&Type; 2], qualifier: Qualifier) -> Result<Op, Error> {
        for end in ends {
            Scope::of(self).join(&end.scope)?.closed()?;
            if qualifier == Qualifier::Pure && !end.is_classical() {
                let ty = end.quote();
                return Err(Error::invalid(format_args!(
                    "a pure map goes between classical types, and {ty} is not one"
                )));
            }
        }
        let qualifier = match qualifier {
            Qualifier::Any => core::Qualifier::Any,
            Qualifier::Total => core::Qualifier::Total,
            Qualifier::Pure => core::Qualifier::Pure,
        };
        let [source, target] = ends.map(Type::normal);
        Ok(Op {
            name: Name::default(),
            params: Parameters::default(),
            source,
            target,
            qualifier,
            kind: OpKind::Declared,
        })
    }

    /// Says how an op or a procedure is drawn, as a `draw` item does. The settings are `shape`, `colour` and `label`.
    pub fn style(&self, op: &Term, setting: &str, value: &str) -> Result<(), Error> {
        self.admit(op)?;
        let callee = op.callee().ok_or_else(|| Error::invalid("only an op or a procedure can be given a style"))?;
        self.edit(|program| {
            let name = program.callee_name(callee).clone();
            let mut look = program.looks.get(&name).cloned().unwrap_or_default();
            set_look(&mut look, setting, value, [op.source().width(), op.target().width()]).map_err(Error::input)?;
            Arc::make_mut(program).looks.insert(name, look);
            Ok(())
        })
    }

    /// Assumes that two terms are so related.
    pub fn axiom(&self, name: &str, left: &Term, relation: Relation, right: &Term) -> Result<(), Error> {
        let claim = Claim { role: Role::Axiom, ..self.claim(left, relation, right)? };
        self.edit(|program| {
            let claim = Claim { name: claim_spelling(program, name), ..claim };
            if stated(program, &claim)?.is_none() {
                pose_claim(Arc::make_mut(program), claim).map_err(Error::input)?;
            }
            Ok(())
        })
    }

    /// A goal whose name no other can have, since it is a reserved word.
    pub(super) fn claim(&self, left: &Term, relation: Relation, right: &Term) -> Result<Claim, Error> {
        self.admit(left).and_then(|()| self.admit(right))?;
        let right = right.parallel_to(left, ["the left side", "the right side"])?;
        let relation = match relation {
            Relation::Equal => core::Relation::Equal,
            Relation::AtMost => core::Relation::AtMost,
            Relation::AtLeast => core::Relation::AtLeast,
        };
        let sides = Sides::Morphisms(Box::new([left.closed()?, right.closed()?]));
        Ok(Claim { relation, is_strict: true, ..Claim::posed(UNNAMED.into(), Parameters::default(), sides) })
    }
}

pub(super) const UNNAMED: &str = "goal";

fn add(program: &mut Arc<Program>, op: Op) -> Callee {
    Arc::make_mut(program).ops.push(op);
    Callee::Op(OpId(program.ops.len() as u32 - 1))
}

/// The claim of the program that has this one's name, which must say the same.
pub(super) fn stated(program: &Program, new: &Claim) -> Result<Option<ClaimId>, Error> {
    let Some(id) = program.claim(&new.name) else { return Ok(None) };
    let old = &program[id];
    match (&old.sides, &new.sides) {
        (Sides::Morphisms(ours), Sides::Morphisms(theirs))
            if old.is_strict && (old.role, old.relation) == (new.role, new.relation) && ours == theirs =>
        {
            Ok(Some(id))
        }
        _ => Err(taken(&new.name, &format!("another {}", old.role.word()))),
    }
}
