//! What is asked of a whole file for each goal, gathered once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClaimId, Op, OpId, OpKind, Program, Provenance, Role, Topics, Type};

#[derive(Debug)]
pub struct Census {
    pub topics: Topics,
    /// The first axiom that has parameters.
    pub first_schema: Option<ClaimId>,
    pub has_axioms: bool,
    /// Whether some axiom is not a gate equation.
    pub has_assumptions: bool,
    pub has_total_parameters: bool,
    pub has_premises: bool,
    /// One pure op of each type.
    pub pure_ops: Vec<OpId>,
    /// One of each type, of the total ops that a model interprets and whose targets may have no value.
    pub doubtful_ops: Vec<OpId>,
    /// What a model gives a table for, in place of an op with parameters at some types.
    pub tables: FxHashMap<(OpId, Box<[Type]>), OpId>,
}

impl Census {
    pub fn of(program: &Program) -> Census {
        let axioms = Vec::from_iter(program.with_role(Role::Axiom));
        let ops = || (0..).map(OpId).zip(&program.ops);
        let one_of_each_type = |is_wanted: fn(&Op) -> bool| {
            let mut seen = FxHashSet::default();
            let is_new =
                |(_, op): &(OpId, &Op)| is_wanted(op) && seen.insert((op.source, op.target, op.params.is_empty()));
            ops().filter(is_new).map(|op| op.0).collect()
        };
        let is_doubtful = |op: &Op| {
            op.is_total()
                && !matches!(op.kind, OpKind::Parameter(_))
                && (!op.params.is_empty() || op.target.is_inductive())
        };
        let table = |(id, op): (OpId, &Op)| match &op.kind {
            OpKind::Table(of, types) => Some(((*of, types.clone()), id)),
            _ => None,
        };
        Census {
            first_schema: axioms.iter().copied().find(|&axiom| !program[axiom].params.is_empty()),
            has_axioms: !axioms.is_empty(),
            has_assumptions: axioms.iter().any(|&axiom| program[axiom].provenance != Provenance::BuiltIn),
            has_total_parameters: program.ops.iter().any(|op| op.is_total() && matches!(op.kind, OpKind::Parameter(_))),
            has_premises: program.with_role(Role::Premise).next().is_some(),
            pure_ops: one_of_each_type(Op::is_pure),
            doubtful_ops: one_of_each_type(is_doubtful),
            tables: ops().filter_map(table).collect(),
            topics: Topics::of(program),
        }
    }
}
