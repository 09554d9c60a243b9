//! Contracts tensor networks whose entries are unknown bits. A sum is `or` in relations, and `xor` modulo 2.

use batsat::Lit;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Nets, table, tuples};
use crate::budget::Budget;
use crate::language::core::{ClaimId, OpId, Program, Relation, Type};
use crate::language::diagram::Side;
use crate::search::refuter::net::Net;
use crate::search::refuter::solver::{OutOfWork, Unknowns};
use crate::semantics::model::{Semiring, Tables};

type Encoded<T = Lit> = Result<T, OutOfWork>;

/// The bit of each tuple of elements. Those that are left out are 0.
type Vector = IndexMap<Vec<u32>, Lit, FxBuildHasher>;

/// The clauses for one semiring and one choice of sizes.
pub(super) struct Encoding<'a> {
    program: &'a Program,
    carriers: Tables,
    unknowns: Unknowns,
    one: Lit,
    /// The rows of each op that have been read.
    matrices: IndexMap<OpId, FxHashMap<Vec<u32>, Vector>, FxBuildHasher>,
    products: FxHashMap<[Lit; 2], Lit>,
}

impl<'a> Encoding<'a> {
    pub fn new(program: &'a Program, carriers: Tables, work: u64, budget: &Budget) -> Encoded<Self> {
        let mut unknowns = Unknowns::new(work, budget);
        let (one, (matrices, products)) = (unknowns.bit()?, Default::default());
        unknowns.implies([], [one])?;
        Ok(Encoding { program, carriers, unknowns, one, matrices, products })
    }

    /// Matrices in which the goal fails, and each axiom holds if its premises do.
    pub fn refute(mut self, goal: (&Nets, Relation), axioms: &[Vec<(ClaimId, Nets)>]) -> Encoded<Option<Tables>> {
        let holds = self.holds(goal.0, goal.1)?;
        self.unknowns.implies([Some(holds)], [])?;
        for claims in axioms {
            let holds = claims.iter().map(|(claim, nets)| self.holds(nets, self.program[*claim].relation));
            let holds = holds.collect::<Encoded<Vec<_>>>()?;
            self.unknowns.implies(holds[1..].iter().copied().map(Some), [holds[0]])?;
        }
        if !self.unknowns.solve() {
            return self.unknowns.spend(0).map(|()| None);
        }
        let mut tables = self.carriers.clone();
        for (&op, rows) in &self.matrices {
            let entry = |input: &[u32], output: &[u32]| {
                i64::from(rows.get(input).is_some_and(|row| self.unknowns.is_set(row[output]))).into()
            };
            let op = &self.program[op];
            let mut table = table(op, &self.carriers, entry).ok_or(OutOfWork)?;
            table.rows.retain(|_, row| !row.is_empty());
            tables.tables.insert(op.name.clone(), table);
        }
        Ok(Some(tables))
    }

    /// Whether the sides are so related. Modulo 2 there is no order.
    fn holds(&mut self, nets: &Nets, relation: Relation) -> Encoded {
        if !relation.is_equal() && self.carriers.semiring != Semiring::Relations {
            return Err(OutOfWork);
        }
        let mut faults = Vec::new();
        for input in self.tuples(&nets[0].inputs)? {
            let sides = [self.contract(&nets[0], &input)?, self.contract(&nets[1], &input)?];
            for side in Side::BOTH.into_iter().filter(|&side| relation.has_below(side)) {
                for (output, &lower) in &sides[side] {
                    let upper = sides[side.other()].get(output).copied().unwrap_or(!self.one);
                    faults.push(self.and(lower, !upper)?);
                }
            }
        }
        Ok(!self.or(&faults)?)
    }

    fn tuples(&self, wires: &[Type]) -> Encoded<Vec<Vec<u32>>> {
        tuples(wires, &self.carriers).ok_or(OutOfWork)
    }

    /// A state gives an element to every wire, and 0 to those that are done with, so that it sums over them.
    fn contract(&mut self, net: &Net, input: &[u32]) -> Encoded<Vector> {
        let mut last_read = vec![0; net.atoms.len()];
        for (at, (_, [inputs, _])) in net.nodes.iter().enumerate() {
            inputs.iter().for_each(|&wire| last_read[wire] = at);
        }
        net.outputs.iter().for_each(|&wire| last_read[wire] = usize::MAX);
        let mut start = input.to_vec();
        start.resize(net.atoms.len(), 0);
        let mut state = Vector::from_iter([(start, self.one)]);
        let on = |wires: &[usize], row: &[u32]| Vec::from_iter(wires.iter().map(|&wire| row[wire]));
        for (at, (op, [inputs, outputs])) in net.nodes.iter().enumerate() {
            let mut terms = Vec::new();
            for (row, weight) in state {
                for (output, entry) in self.row(*op, on(inputs, &row))? {
                    let mut row = row.clone();
                    outputs.iter().zip(output).for_each(|(&wire, element)| row[wire] = element);
                    inputs.iter().chain(outputs).filter(|&&wire| last_read[wire] <= at).for_each(|&wire| row[wire] = 0);
                    self.unknowns.spend(1 + row.len() / 8)?;
                    terms.push((row, self.and(weight, entry)?));
                }
            }
            state = self.collect(terms)?;
        }
        self.collect(state.into_iter().map(|(row, weight)| (on(&net.outputs, &row), weight)).collect())
    }

    fn row(&mut self, id: OpId, input: Vec<u32>) -> Encoded<Vector> {
        if let Some(row) = self.matrices.get(&id).and_then(|rows| rows.get(&input)) {
            return Ok(row.clone());
        }
        let op = &self.program[id];
        let row = self.tuples(op.target.wires())?.into_iter().map(|output| Ok((output, self.unknowns.bit()?)));
        let row = row.collect::<Encoded<Vector>>()?;
        let bits = Vec::from_iter(row.values().copied());
        if op.is_total() {
            let sum = self.sum(&bits)?;
            self.unknowns.implies([], [sum])?;
        }
        if op.is_pure() {
            self.unknowns.at_most_one(&bits)?;
        }
        self.matrices.entry(id).or_default().insert(input, row.clone());
        Ok(row)
    }

    fn collect(&mut self, terms: Vec<(Vec<u32>, Lit)>) -> Encoded<Vector> {
        let mut groups = IndexMap::<_, Vec<Lit>, FxBuildHasher>::default();
        terms.into_iter().for_each(|(row, bit)| groups.entry(row).or_default().push(bit));
        groups.into_iter().map(|(row, bits)| Ok((row, self.sum(&bits)?))).collect()
    }

    fn sum(&mut self, bits: &[Lit]) -> Encoded {
        if self.carriers.semiring == Semiring::Relations {
            return self.or(bits);
        }
        let Some((&first, rest)) = bits.split_first() else { return Ok(!self.one) };
        rest.iter().try_fold(first, |a, &b| {
            let sum = self.unknowns.bit()?;
            for (x, y, z) in [(a, b, !sum), (!a, !b, !sum), (a, !b, sum), (!a, b, sum)] {
                self.unknowns.implies([Some(x), Some(y)], [z])?;
            }
            Ok(sum)
        })
    }

    fn or(&mut self, bits: &[Lit]) -> Encoded {
        if let [only] = *bits {
            return Ok(only);
        }
        let some = self.unknowns.bit()?;
        bits.iter().try_for_each(|&bit| self.unknowns.implies([Some(bit)], [some]))?;
        self.unknowns.implies([Some(some)], bits.iter().copied()).map(|()| some)
    }

    fn and(&mut self, a: Lit, b: Lit) -> Encoded {
        if a == self.one || a == b {
            return Ok(b);
        }
        let key = [a.min(b), a.max(b)];
        if !self.products.contains_key(&key) {
            let product = !self.or(&[!a, !b])?;
            self.products.insert(key, product);
        }
        Ok(self.products[&key])
    }
}
