//! From the names that a caller gives, which may be any text, to items and back.

use crate::interfaces::api::roomy::locked;
use crate::interfaces::api::terms::Scope;
use crate::interfaces::api::{Error, Term, Theory, Type};
use crate::language::core::{self, Callee, Name, Program, QUOTE, Target, quoted, unquoted};
use crate::language::source::Source;
use crate::readers::syntax::is_plain_name;
use crate::readers::typing::{parse_term, parse_type};
use crate::stack::guarded;

/// How a program spells a name: as the item that it `has` is spelt, or else as a new one would be.
pub(super) fn spelling(name: &str, has: impl Fn(&str) -> bool) -> Name {
    // A file's items can have names such as `lib.f`. Those of laws and operators have a space or an `@`.
    let is_own = !name.contains([QUOTE, ' ', '@']) && has(name);
    let quoted = quoted(name);
    if is_own || (is_plain_name(name) && !has(&quoted)) { name.into() } else { quoted.into() }
}

pub(super) fn callee_spelling(program: &Program, name: &str) -> Name {
    spelling(name, |name| program.callee(name).is_some())
}

pub(super) fn claim_spelling(program: &Program, name: &str) -> Name {
    spelling(name, |name| program.claim(name).is_some())
}

/// That of an op or a procedure, or else of a goal or an axiom.
pub(super) fn item_spelling(program: &Program, name: &str) -> Name {
    spelling(name, |name| program.callee(name).is_some() || program.claim(name).is_some())
}

pub(super) fn atom_spelling(program: &Program, name: &str) -> Name {
    let is_atom = |name: &str| program.atoms.named(name).is_some();
    if matches!(name, "Nat" | "List") && !is_atom(name) { quoted(name).into() } else { spelling(name, is_atom) }
}

impl Theory {
    /// The names of its own goals, in order.
    pub fn goals(&self) -> Vec<String> {
        self.program().goals().map(|name| unquoted(name).into()).collect()
    }

    /// The names of its axioms, in order, without the gate equations of `import quantum`.
    pub fn axioms(&self) -> Vec<String> {
        let program = self.program();
        program.0.assumptions().map(|axiom| unquoted(&program.0[axiom].name).into()).collect()
    }

    /// The atom of this name.
    pub fn find_atom(&self, name: &str) -> Option<Type> {
        let program = self.snapshot();
        program.atoms.named(&atom_spelling(&program, name)).map(|name| self.type_of(program.atom(name)))
    }

    /// The op or the procedure of this name, if it takes no arguments.
    pub fn find_op(&self, name: &str) -> Option<Term> {
        let program = self.snapshot();
        let callee = program.callee(&callee_spelling(&program, name))?;
        let is_plain = program.parameters(Target::Callee(callee)).is_empty() && !self.is_fresh(callee);
        is_plain.then(|| self.call(&program, callee).ok())?
    }

    /// Reads a type in Aff's syntax, such as `List(A * B)`.
    pub fn parse_type(&self, text: &str) -> Result<Type, Error> {
        Ok(self.type_of(guarded(|| parse_type(&self.snapshot(), "<type>", text))?.map_err(Error::input)?))
    }

    /// Reads a morphism term in Aff's syntax, such as `map[f]` or `Rz[pi/4]`. A type that nothing fixes is `I`.
    pub fn parse_term(&self, text: &str) -> Result<Term, Error> {
        let source = Source::new("<term>", text);
        let term =
            self.edit(|program| parse_term(std::sync::Arc::make_mut(program), &source, None).map_err(Error::input))?;
        Term::whole(term, Scope::of(self))
    }

    /// Fails if a term is of another theory, or has a variable that no `lfp` binds.
    pub fn admit(&self, term: &Term) -> Result<(), Error> {
        Scope::of(self).join(term.scope())?.closed().map(drop)
    }

    pub(super) fn type_of(&self, ty: core::Type) -> Type {
        Type { ty, scope: Scope::of(self) }
    }

    pub(super) fn call(&self, program: &Program, callee: Callee) -> Result<Term, Error> {
        Term::whole(program.generic_call(callee), Scope::of(self))
    }

    pub(super) fn is_fresh(&self, callee: Callee) -> bool {
        locked(&self.0.fresh).contains(&callee)
    }
}
