//! What the names in a type or a term refer to.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::interfaces::api::{Error, Theory};

/// The variable of one `mu` or one `lfp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Variable(pub u64);

impl Variable {
    pub fn fresh() -> Variable {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Variable(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Default)]
pub(in crate::interfaces::api) struct Scope {
    /// With none, it has no atom and no op, and suits every theory.
    pub theory: Option<Theory>,
    free: Vec<Variable>,
}

impl Scope {
    pub fn of(theory: &Theory) -> Scope {
        Scope { theory: Some(theory.clone()), free: Vec::new() }
    }

    pub(super) fn of_variable(variable: Variable) -> Scope {
        Scope { theory: None, free: vec![variable] }
    }

    /// The scope of something that has two parts.
    pub fn join(&self, other: &Scope) -> Result<Scope, Error> {
        if self.theory.as_ref().zip(other.theory.as_ref()).is_some_and(|(ours, theirs)| ours != theirs) {
            return Err(Error::invalid("the atoms and ops of two different theories cannot be mixed"));
        }
        let free = self.free.iter().chain(other.free.iter().filter(|it| !self.free.contains(it))).copied().collect();
        Ok(Scope { theory: self.theory.as_ref().or(other.theory.as_ref()).cloned(), free })
    }

    pub(super) fn binding(mut self, variable: Variable) -> Scope {
        self.free.retain(|&free| free != variable);
        self
    }

    /// The scope of a term's types, which have no variable.
    pub(super) fn without_variables(&self) -> Scope {
        Scope { theory: self.theory.clone(), free: Vec::new() }
    }

    /// Fails if a variable has escaped from its binder.
    pub fn closed(&self) -> Result<&Scope, Error> {
        if self.free.is_empty() {
            return Ok(self);
        }
        Err(Error::invalid("the variable of a `mu` or an `lfp` can only be used to build its body"))
    }
}
