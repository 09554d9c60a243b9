//! Evaluates diagrams in tables that are still unknown: each axiom on every input, and the goal on an unknown one.

use std::rc::Rc;

use batsat::Lit;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::super::axioms::Axioms;
use super::super::solver::{OutOfWork, Unknown, Unknowns};
use crate::budget::Budget;
use crate::language::core::{Name, OpId, Program, Relation, Type, Value};
use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Side, Theory};
use crate::semantics::model::values::{all, inject, pack, summand, unpack};
use crate::semantics::model::{Tables, Weight};
use crate::stack::deep;

/// The most values of one wire, and rows of one table.
const VALUES: usize = 1 << 12;
const RETURNS: Unknown = Unknown::Known(0);
const DIVERGES: Unknown = Unknown::Known(1);

type Encoded<T = ()> = Result<T, OutOfWork>;

/// The outputs of a diagram, and last whether it diverges.
type Results = Rc<[Unknown]>;

/// The clauses for one choice of sizes.
pub struct Encoding<'a> {
    program: &'a Program,
    /// Only its carriers are known.
    model: Tables,
    unknowns: Unknowns,
    values: FxHashMap<Type, Rc<IndexSet<Value, FxBuildHasher>>>,
    /// The rows that have been read.
    rows: IndexMap<(OpId, Vec<usize>), Results, FxBuildHasher>,
    /// The calls on unknown arguments, so that each is encoded once.
    calls: FxHashMap<(OpId, Vec<Unknown>), Results>,
}

/// Every way to choose one of each list.
fn product<T: Clone>(lists: impl IntoIterator<Item = impl Iterator<Item = T> + Clone>) -> Encoded<Vec<Vec<T>>> {
    lists.into_iter().try_fold(vec![Vec::new()], |rows, list| {
        if rows.len() * list.clone().count() > VALUES * VALUES / 16 {
            return Err(OutOfWork);
        }
        Ok(rows.iter().flat_map(|row| list.clone().map(move |last| [&row[..], &[last]].concat())).collect())
    })
}

impl<'a> Encoding<'a> {
    pub fn new(program: &'a Program, model: Tables, work: u64, budget: &Budget) -> Self {
        let (values, rows, calls) = Default::default();
        Encoding { program, model, unknowns: Unknowns::new(work, budget), values, rows, calls }
    }

    pub fn spent(&self) -> u64 {
        self.unknowns.spent()
    }

    /// Tables in which the axioms hold, and an input on which the goal fails.
    pub fn refute(
        &mut self,
        axioms: &Axioms,
        theory: &Theory,
        (goal, relation): (&Equation, Relation),
    ) -> Encoded<Option<(Tables, Vec<Value>)>> {
        let input = self.fails(None, theory, goal, relation)?;
        for (axiom, equation) in &axioms.equations {
            // Either the conclusion holds, or one of the premises fails.
            let premises = axioms.premises.get(axiom).map_or(&[][..], Vec::as_slice);
            let which = self.unknowns.chosen(1 + premises.len())?;
            for (at, guard) in which.options() {
                match premises.get(at) {
                    Some((premise, it)) => {
                        _ = self.fails(guard, &axioms.theory, it, self.program[*premise].relation)?
                    }
                    None => self.holds(guard, &axioms.theory, equation, self.program[*axiom].relation)?,
                }
            }
        }
        self.break_symmetry(goal.inputs(), &input)?;
        self.unknowns.solve().then(|| self.solution(goal.inputs(), &input)).transpose()
    }

    /// An input on which, where `guard` holds, the sides are not so related.
    fn fails(
        &mut self,
        guard: Option<Lit>,
        theory: &Theory,
        sides: &Equation,
        relation: Relation,
    ) -> Encoded<Vec<Unknown>> {
        let input: Vec<Unknown> = sides.inputs().iter().map(|&ty| self.chosen(ty)).collect::<Encoded<_>>()?;
        let results = self.sides(theory, sides, &input)?;
        let ([left, right], last) = (&results, results[0].len() - 1);
        // One result differs. Unless that is divergence itself, neither side diverges. A lower side never does.
        let which = self.unknowns.chosen(left.len())?;
        for (at, chosen) in which.options() {
            self.unknowns.relate([guard, chosen], [&left[at], &right[at]], false)?;
            for side in Side::BOTH.into_iter().filter(|&side| at < last || relation.below() == Some(side)) {
                self.unknowns.relate([guard, chosen], [&results[side][last], &RETURNS], true)?;
            }
        }
        Ok(input)
    }

    /// Where `guard` holds, the sides are so related on every input.
    fn holds(&mut self, guard: Option<Lit>, theory: &Theory, sides: &Equation, relation: Relation) -> Encoded {
        for input in self.inputs(sides.inputs())? {
            let results = self.sides(theory, sides, &Vec::from_iter(input.into_iter().map(Unknown::Known)))?;
            let ([left, right], last) = (&results, results[0].len() - 1);
            if relation.is_equal() {
                self.unknowns.relate([guard, None], [&left[last], &right[last]], true)?;
            }
            let lower = &results[relation.below().unwrap_or(Side::Left)];
            for (_, returns) in lower[last].options().filter(|option| option.0 == 0) {
                let mut compared = 0..last + usize::from(!relation.is_equal());
                compared.try_for_each(|at| self.unknowns.relate([guard, returns], [&left[at], &right[at]], true))?;
            }
        }
        Ok(())
    }

    fn values(&mut self, ty: Type) -> Encoded<Rc<IndexSet<Value, FxBuildHasher>>> {
        if !self.values.contains_key(&ty) {
            self.values.insert(ty, Rc::new(all(ty, &self.model, VALUES).ok_or(OutOfWork)?.into_iter().collect()));
        }
        Ok(self.values[&ty].clone())
    }

    fn chosen(&mut self, ty: Type) -> Encoded<Unknown> {
        let count = self.values(ty)?.len();
        self.unknowns.chosen(count)
    }

    fn inputs(&mut self, types: &[Type]) -> Encoded<Vec<Vec<usize>>> {
        let counts: Vec<usize> = types.iter().map(|&ty| Ok(self.values(ty)?.len())).collect::<Encoded<_>>()?;
        self.unknowns.spend(counts.iter().fold(1, |all: usize, &count| all.saturating_mul(count)).min(1 << 40))?;
        product(counts.into_iter().map(|count| 0..count))
    }

    fn value(&mut self, ty: Type, wires: &[usize]) -> Encoded<Value> {
        let parts: Vec<Value> =
            ty.wires().iter().zip(wires).map(|(&ty, &at)| Ok(self.values(ty)?[at].clone())).collect::<Encoded<_>>()?;
        Ok(pack(ty, &mut parts.into_iter()))
    }

    fn known(&mut self, ty: Type, value: &Value) -> Encoded<Vec<Unknown>> {
        let mut parts: Vec<Value> = Vec::new();
        unpack(ty, value, &mut parts).ok_or(OutOfWork)?;
        let known = |(&ty, part)| self.values(ty)?.get_index_of(part).map(Unknown::Known).ok_or(OutOfWork);
        ty.wires().iter().zip(&parts).map(known).collect()
    }

    fn sides(&mut self, theory: &Theory, equation: &Equation, input: &[Unknown]) -> Encoded<[Results; 2]> {
        Ok([self.diagram(theory, &equation[Side::Left], input)?, self.diagram(theory, &equation[Side::Right], input)?])
    }

    fn diagram(&mut self, theory: &Theory, diagram: &Diagram, input: &[Unknown]) -> Encoded<Results> {
        self.unknowns.spend(1 + diagram.wire_count())?;
        let mut wires = input.to_vec();
        let mut ends = Vec::new();
        for node in diagram.nodes() {
            let read = node.inputs.iter().map(|wire| wires[wire.index()].clone()).collect();
            let results = self.node(theory, node.generator, read)?;
            wires.extend_from_slice(&results[..node.outputs.len()]);
            ends.extend(results.last().filter(|&end| *end != RETURNS).cloned());
        }
        let end = ends.into_iter().try_fold(RETURNS, |earlier, next| {
            let either = |_: &mut Self, ends: &[usize]| Ok([if ends[0] == 0 { next.clone() } else { DIVERGES }].into());
            self.by_cases(&[earlier], &[], either).map(|results| results[0].clone())
        })?;
        Ok(diagram.outputs().iter().map(|wire| wires[wire.index()].clone()).chain([end]).collect())
    }

    fn node(&mut self, theory: &Theory, generator: Gen, read: Vec<Unknown>) -> Encoded<Results> {
        let types = theory.outputs(generator);
        if let Some(op) = theory.tabled(generator) {
            let call = (op, read);
            if !self.calls.contains_key(&call) {
                let results = self.by_cases(&call.1, types, |this, input| this.row(op, input))?;
                self.calls.insert(call.clone(), results);
            }
            return Ok(self.calls[&call].clone());
        }
        match (generator, generator.def().map(|def| &theory[def])) {
            (Gen::Inject(side, sum), _) => self.by_cases(&read, types, |this, parts| {
                let value = inject(side, this.value(sum.summands().ok_or(OutOfWork)?[side], parts)?);
                Ok(this.known(sum, &value)?.into_iter().chain([RETURNS]).collect())
            }),
            (Gen::Bottom(_), _) => Ok(types.iter().map(|_| Unknown::Known(0)).chain([DIVERGES]).collect()),
            (_, Some(def)) => match (&def.kind, &def.body) {
                (&DefKind::Case(sum, ref arms), _) => self.by_cases(&read[..1], types, |this, tested| {
                    let value = this.value(sum, tested)?;
                    let ((side, inner), summands) = summand(&value).zip(sum.summands()).ok_or(OutOfWork)?;
                    let input = [&this.known(summands[side], inner)?[..], &read[1..]].concat();
                    deep(|| this.diagram(theory, &arms[side], &input))
                }),
                (_, body) => deep(|| self.diagram(theory, body.as_ref().ok_or(OutOfWork)?, &read)),
            },
            _ => Err(OutOfWork),
        }
    }

    /// The results, of these types, that are what `case` gives for the values of some unknowns.
    fn by_cases(
        &mut self,
        tested: &[Unknown],
        types: &[Type],
        mut case: impl FnMut(&mut Self, &[usize]) -> Encoded<Results>,
    ) -> Encoded<Results> {
        self.unknowns
            .spend(tested.iter().fold(1, |all: usize, it| all.saturating_mul(it.options().count())).min(1 << 40))?;
        let mut cases = Vec::new();
        for options in product(tested.iter().map(Unknown::options))? {
            let (values, guards): (Vec<usize>, Vec<_>) = options.into_iter().unzip();
            cases.push((guards, case(self, &values)?));
        }
        let result = |at: usize| {
            if cases.iter().all(|case| case.1[at] == cases[0].1[at]) {
                return Ok(cases[0].1[at].clone());
            }
            let count = types.get(at).map_or(Ok(2), |&ty| self.values(ty).map(|values| values.len()))?;
            let result = self.unknowns.derived(count)?;
            cases.iter().try_for_each(|(guards, results)| self.unknowns.assign(guards, &results[at], &result))?;
            Ok(result)
        };
        (0..=types.len()).map(result).collect()
    }

    fn row(&mut self, id: OpId, input: &[usize]) -> Encoded<Results> {
        let key = (id, input.to_vec());
        if let Some(known) = self.rows.get(&key) {
            return Ok(known.clone());
        }
        let op = &self.program[id];
        let mut results: Vec<Unknown> = op.target.wires().iter().map(|&ty| self.chosen(ty)).collect::<Encoded<_>>()?;
        results.push(if op.is_total() { RETURNS } else { self.unknowns.chosen(2)? });
        Ok(self.rows.entry(key).or_insert(results.into()).clone())
    }

    /// The least number heuristic. Elements that nothing has named are alike, so the next to be named may as well be the
    /// first of them. That holds of an atom only if its elements are on wires of their own, and not inside sums.
    fn break_symmetry(&mut self, types: &[Type], input: &[Unknown]) -> Encoded {
        let program = self.program;
        if self.values.keys().any(|ty| ty.has_atom() && ty.atom_name().is_none()) {
            return Ok(());
        }
        let mut rows = Vec::from_iter(self.rows.iter());
        rows.sort_by_key(|((op, input), _)| (input.iter().max().copied(), *op));
        let rows = rows.into_iter().map(|((op, input), results)| {
            (Vec::from_iter(program[*op].source.wires().iter().zip(input)), program[*op].target.wires(), &results[..])
        });
        // For each atom, how many elements the inputs of rows have named, and the results so far.
        let mut named = FxHashMap::<&Name, (usize, Vec<&[_]>)>::default();
        for (read, types, results) in std::iter::once((Vec::new(), types, input)).chain(rows) {
            for (atom, &element) in read.into_iter().filter_map(|(ty, element)| Some((ty.atom_name()?, element))) {
                let count = &mut named.entry(atom).or_default().0;
                *count = (*count).max(element + 1);
            }
            for (ty, result) in types.iter().zip(results) {
                let (Some(atom), Unknown::Open(literals)) = (ty.atom_name(), result) else { continue };
                let (count, earlier) = named.entry(atom).or_default();
                for element in *count + 1..literals.len() {
                    self.unknowns.implies([Some(literals[element])], earlier.iter().map(|other| other[element - 1]))?;
                }
                earlier.push(literals);
            }
        }
        Ok(())
    }

    fn solution(&mut self, types: &[Type], input: &[Unknown]) -> Encoded<(Tables, Vec<Value>)> {
        let mut tables = self.model.clone();
        let mut rows = Vec::from_iter(self.rows.clone());
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        for ((id, read), results) in rows {
            let op = &self.program[id];
            let results = Vec::from_iter(results.iter().map(|result| self.unknowns.value(result)));
            let answer = (results.last() == Some(&0)).then_some((self.value(op.target, &results)?, Weight::ONE));
            tables
                .tables
                .entry(op.name.clone())
                .or_default()
                .rows
                .insert(self.value(op.source, &read)?, Vec::from_iter(answer));
        }
        let value = |(&ty, unknown)| self.value(ty, &[self.unknowns.value(unknown)]);
        Ok((tables, types.iter().zip(input).map(value).collect::<Encoded<_>>()?))
    }
}
