//! Goals, axioms and their premises.

use serde::{Deserialize, Serialize};

use super::{Body, ClaimId, Morphism, Name, OpId, Parameters};

/// What is said of two sides. The order is that of the paper's enrichment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    #[default]
    Equal,
    AtMost,
    AtLeast,
}

impl Relation {
    pub fn is_equal(&self) -> bool {
        *self == Relation::Equal
    }

    pub fn implies(self, other: Relation) -> bool {
        self.is_equal() || self == other
    }

    /// The same with the sides exchanged.
    pub fn converse(self) -> Relation {
        match self {
            Relation::Equal => Relation::Equal,
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
        }
    }

    /// What two steps in a row give. None if they go opposite ways.
    pub fn then(self, next: Relation) -> Option<Relation> {
        [self, next].into_iter().find(|&weaker| self.implies(weaker) && next.implies(weaker))
    }

    /// As a file writes it.
    pub fn spelling(self) -> &'static str {
        ["=", "<=", ">="][self as usize]
    }

    /// As LaTeX.
    pub fn tex(self) -> &'static str {
        ["=", "\\leq", "\\geq"][self as usize]
    }

    /// As it is printed.
    pub fn sign(self) -> &'static str {
        ["=", "≤", "≥"][self as usize]
    }
}

/// Whether a claim is assumed or is to be decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    Goal,
    /// It is assumed in the proof of the claim that has it, and must be proved wherever that is used.
    Premise,
}

/// The two sides of an equation, which have the same type.
#[derive(Clone, Debug)]
pub enum Sides {
    Programs(Box<[Body; 2]>),
    Morphisms(Box<[Morphism; 2]>),
}

impl Role {
    pub fn word(self) -> &'static str {
        ["axiom", "goal", "premise"][self as usize]
    }
}

/// A goal, an axiom or a premise.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Name,
    pub role: Role,
    pub provenance: Provenance,
    /// With any, it is a schema: it stands for each of its instances.
    pub params: Parameters,
    pub premises: Vec<Premise>,
    pub sides: Sides,
    /// Its terms were built in code, so the types in them agree only wire by wire. No text would read back as they are.
    pub is_strict: bool,
    pub relation: Relation,
    /// The steps from the left side to the right, if any are written.
    pub steps: Vec<ProofStep>,
    /// For a goal of a theory's `instance`: the goals that the theory's axioms have become.
    pub obligations: Vec<ClaimId>,
}

/// `if name … { … } = { … }`
#[derive(Clone, Debug)]
pub struct Premise {
    /// Its parameters are only its own. Its text may mention those of the claim that has it.
    pub claim: ClaimId,
    /// For each of its morphism parameters, an op that no text can name, at which the premise is proved. The op takes the
    /// types of the claim, and then those of the premise.
    pub fresh: Vec<OpId>,
}

/// Statements or a morphism term.
#[derive(Clone, Debug)]
pub enum Text {
    Program(Body),
    Morphism(Morphism),
}

/// `= { … } by name, …`
#[derive(Clone, Debug)]
pub struct ProofStep {
    pub line: usize,
    pub relation: Relation,
    /// None for the last step, which ends at the right side.
    pub to: Option<Text>,
    /// The only axioms and goals that it may use, if it names any. It may name laws too.
    pub by: Option<Vec<Name>>,
}

/// Where a claim is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// In the file that the user named.
    Own,
    Imported,
    /// It is a gate equation of `import quantum`. The prover uses it as an axiom, but the checker evaluates it.
    BuiltIn,
    /// It is a law of `rules/`. It is a goal, and a proof that cites it holds its proof.
    Law,
}

impl Claim {
    /// A goal of the user's that no file states.
    pub fn posed(name: Name, params: Parameters, sides: Sides) -> Claim {
        let (premises, relation, steps, obligations) = Default::default();
        Claim {
            name,
            role: Role::Goal,
            provenance: Provenance::Own,
            params,
            premises,
            sides,
            is_strict: false,
            relation,
            steps,
            obligations,
        }
    }

    /// Whether it says that its sides are equal, on no condition.
    pub fn is_equation(&self) -> bool {
        self.relation.is_equal() && self.premises.is_empty()
    }

    /// Its name without the file of a law, or the claim of a premise.
    pub fn label<'a>(&'a self) -> &'a str {
        if self.role == Role::Premise {
            let after_dot = |name: &&'a str| super::split_unquoted(name, ".").map(|parts| parts.1);
            return std::iter::successors(Some(&*self.name), after_dot).last().unwrap_or_default();
        }
        let in_file = if self.provenance == Provenance::Law { self.name.rsplit_once(' ') } else { None };
        in_file.map_or(&self.name, |parts| parts.1)
    }

    pub fn is_imported(&self) -> bool {
        self.provenance != Provenance::Own
    }
}
