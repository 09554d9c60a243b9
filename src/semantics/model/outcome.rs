//! What a diagram gives on one input.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Weight;
use super::quantum::IDENTITY;
use super::values::map_elements;
use crate::language::core::{Relation, Type, Value};
use crate::language::diagram::{Equation, Side, Theory};

/// A weighted sum of results, with a bound on the part that was not computed.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Each result has a value for each output wire, and is listed once. With none, the diagram diverges.
    pub results: Vec<(Vec<Value>, Weight)>,
    /// No result's true weight is further than this from the one given. With positive weights, it is the
    /// probability of the runs that were not followed to their end.
    pub missing: Weight,
}

impl Outcome {
    pub fn is_exact(&self) -> bool {
        self.missing.is_zero() && self.results.iter().all(|result| result.1.is_exact())
    }

    /// The same in sets and relations. A relation is what has a positive probability when `any` is a coin, so each such
    /// result gets the weight 1. If some run was not followed to its end, any other result may be possible.
    pub(super) fn support(mut self) -> Outcome {
        let missing = if self.is_exact() { Weight::ZERO } else { Weight::ONE };
        self.results.retain(|result| !result.1.may_be_zero());
        self.results.iter_mut().for_each(|result| result.1 = Weight::ONE);
        Outcome { missing, ..self }
    }

    /// Whether the true outcomes differ, whatever the missing parts are.
    pub fn certainly_differs(&self, other: &Outcome) -> bool {
        self.differs_by_more(other, &Weight::ZERO)
    }

    /// Whether some weight of the true outcomes differs by more than `margin`.
    pub fn differs_by_more(&self, other: &Outcome, margin: &Weight) -> bool {
        if self.results == other.results {
            return false;
        }
        let mine = self.results.iter().map(|(row, weight)| (row, weight.clone()));
        let gaps = mine.chain(other.results.iter().map(|(row, weight)| (row, -weight)));
        let doubt = &(&self.missing + &other.missing) + margin;
        collect(gaps).map(|(_, gap)| &gap.abs() - &doubt).any(|excess| !excess.is_negative() && !excess.may_be_zero())
    }
}

/// The order between the outcomes that have these types.
pub struct Order {
    pub relation: Relation,
    pub types: Vec<Type>,
    pub qubit: Option<Type>,
}

impl Order {
    /// Whether the true outcomes are not so related, by more than `margin`.
    pub fn fails(&self, outcomes: [&Outcome; 2], margin: &Weight) -> bool {
        let Some(below) = self.relation.below() else { return outcomes[0].differs_by_more(outcomes[1], margin) };
        let [lower, upper] = [outcomes[below], outcomes[below.other()]];
        let above = upper.results.iter().map(|(row, weight)| (row, weight.clone()));
        let gaps = collect(above.chain(lower.results.iter().map(|(row, weight)| (row, -weight))));
        let gaps = IndexMap::<_, _, FxBuildHasher>::from_iter(gaps);
        let doubt = &(&lower.missing + &upper.missing) + margin;
        // The gap must be positive, and then no Pauli term of it is larger than its trace. With no qubit, it is its own trace.
        gaps.iter().any(|(row, gap)| {
            let trace = gaps.get(&self.traced(row)).cloned().unwrap_or(Weight::ZERO);
            let excess = &(&gap.abs() - &trace) - &(&doubt + &doubt);
            !excess.is_negative() && !excess.may_be_zero()
        })
    }

    /// Whether an inequality that fails on no basis value holds. With qubits, that would take complete positivity.
    pub fn is_pointwise(&self, inputs: &[Type]) -> bool {
        let as_units = Vec::from_iter(self.qubit.map(|qubit| (qubit, Type::unit())));
        self.relation.is_equal() || inputs.iter().chain(&self.types).all(|ty| ty.substitute(&as_units) == *ty)
    }

    /// The row with the identity for each qubit.
    fn traced(&self, row: &[Value]) -> Vec<Value> {
        let mut erase = |atom, old| if Some(atom) == self.qubit { IDENTITY } else { old };
        self.types.iter().zip(row).map(|(&ty, value)| map_elements(ty, value, &mut erase)).collect()
    }

    pub fn of(theory: &Theory, equation: &Equation, relation: Relation) -> Order {
        let types = if relation.is_equal() { Vec::new() } else { equation[Side::Left].output_types(theory) };
        Order { relation, types, qubit: theory.program().qubit }
    }
}

/// Adds up the weights of equal terms and drops those that cancel. The rest keep their order.
pub(crate) fn collect<Term: Hash + Eq>(
    terms: impl IntoIterator<Item = (Term, Weight)>,
) -> impl Iterator<Item = (Term, Weight)> {
    let terms = terms.into_iter();
    let mut sums = IndexMap::with_capacity_and_hasher(terms.size_hint().0, FxBuildHasher);
    for (term, weight) in terms {
        sums.entry(term).and_modify(|sum| *sum = &*sum + &weight).or_insert(weight);
    }
    sums.into_iter().filter(|(_, weight)| !weight.is_zero())
}
