//! Finds the monoids, comonoids and Frobenius algebras among some equations, by proving their laws. So it does not matter
//! how the user spelt them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explain::explain;
use super::graph::Graph;
use super::rules::Rewrites;
use super::runner::{Runner, SaturationLimits, StopReason, USUAL};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{Equation, Gen, Side};
use crate::search::net::{Algebra, Completion, End, Law, System};
use crate::search::prover::proof::Rule;
use crate::search::prover::proof::egraph::Modulo;

/// The work for one law, which is a few steps.
const LAW: SaturationLimits = SaturationLimits { work: 1_200, ..USUAL };
/// The most ops of each arity that are tried.
const CANDIDATES: usize = 8;

/// An algebra so far: its ops, and the lemma for each of its laws.
#[derive(Clone)]
struct Recognised {
    algebra: Algebra,
    ops: Vec<Gen>,
    laws: FxHashMap<Law, LemmaId>,
}

struct Recogniser<'g, 'p, 'a> {
    graph: &'g mut Graph<'p, 'a>,
    rewrites: Rewrites,
    modulo: Modulo,
    ops: IndexSet<Gen, FxBuildHasher>,
}

/// Prepares equations in which each wire is read once for rewriting modulo the algebras that they prove.
pub fn modulo_algebras(graph: &mut Graph, premises: Vec<LemmaId>) -> Result<Modulo, Exhausted> {
    let rules = Vec::from_iter(premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from })));
    let statements = Vec::from_iter(premises.iter().map(|&lemma| graph.proof.book.statement(lemma).clone()));
    let ops = statements.iter().flat_map(|it| &it.0).flat_map(|side| side.nodes()).map(|node| node.generator).collect();
    let rewrites = Rewrites::ground(graph, &rules)?;
    let mut recogniser = Recogniser { graph, rewrites, modulo: Modulo { premises, ..Modulo::default() }, ops };
    let found = recogniser.algebras()?;
    let (theory, mut modulo) = (&*recogniser.graph.proof.theory, recogniser.modulo);
    for Recognised { algebra, ops, laws } in &found {
        ops.iter().for_each(|&op| modulo.signature.adopt(theory, *algebra, op));
        modulo.laws.extend(laws.iter().map(|(&law, &lemma)| ((*algebra, law), lemma)));
    }
    modulo.system =
        System::new(statements.iter().map(|it| it.0.each_ref().map(|side| modulo.signature.read(theory, side))));
    modulo.completion = Completion::new(&modulo.system, found.iter().map(|found| found.algebra));
    Ok(modulo)
}

impl Recogniser<'_, '_, '_> {
    fn algebras(&mut self) -> Result<Vec<Recognised>, Exhausted> {
        let [monoids, mut comonoids] = [self.trees(End::In)?, self.trees(End::Out)?];
        let mut found = Vec::new();
        'monoids: for monoid in monoids {
            for at in 0..comonoids.len() {
                if let Some(web) = self.frobenius(&monoid, &comonoids[at])? {
                    comonoids.remove(at);
                    found.push(web);
                    continue 'monoids;
                }
            }
            found.push(monoid);
        }
        found.append(&mut comonoids);
        found.iter_mut().zip(0..).for_each(|(found, id)| found.algebra.id = id);
        Ok(found)
    }

    /// The ops with so many legs at `end` and one at the other, all of one type, with that.
    fn candidates(&mut self, end: End, count: usize) -> Vec<(Gen, u32)> {
        let theory = &*self.graph.proof.theory;
        let fits = |&op: &Gen| {
            let legs = [theory.inputs(op), theory.outputs(op)];
            let &[ty] = legs[end.other()] else { return None };
            (legs[end] == vec![ty; count]).then(|| (op, self.modulo.signature.type_number(ty)))
        };
        self.ops.iter().filter_map(fits).take(CANDIDATES).collect()
    }

    /// The associative ops that branch at `end`. No two share a unit.
    fn trees(&mut self, end: End) -> Result<Vec<Recognised>, Exhausted> {
        let (mut all, mut units) = (Vec::new(), self.candidates(end, 0));
        let branches = End::BOTH.map(|it| it == end);
        for (op, ty) in self.candidates(end, 2) {
            let algebra = Algebra { id: 0, ty, branches, units: [false; 2], is_commutative: false, is_special: false };
            let mut found = Recognised { algebra, ops: vec![op], laws: FxHashMap::default() };
            if !self.proves(&mut found, &[Law::Associative(end)])? {
                continue;
            }
            found.algebra.is_commutative = self.proves(&mut found, &[Law::Commutative(end)])?;
            for at in (0..units.len()).filter(|&at| units[at].1 == ty) {
                let mut unital = Recognised { ops: vec![op, units[at].0], ..found.clone() };
                if self.proves(&mut unital, &[Law::Unit(end, 0), Law::Unit(end, 1)])? {
                    found = Recognised { algebra: Algebra { units: branches, ..found.algebra }, ..unital };
                    units.remove(at);
                    break;
                }
            }
            all.push(found);
        }
        Ok(all)
    }

    fn frobenius(&mut self, monoid: &Recognised, comonoid: &Recognised) -> Result<Option<Recognised>, Exhausted> {
        let [above, below] = [monoid.algebra, comonoid.algebra];
        let algebra = Algebra {
            branches: [true; 2],
            units: [above.units[End::In], below.units[End::Out]],
            is_commutative: above.is_commutative && below.is_commutative,
            is_special: true,
            ..above
        };
        let laws = monoid.laws.iter().chain(&comonoid.laws).map(|(&law, &lemma)| (law, lemma)).collect();
        let mut found = Recognised { algebra, ops: [&monoid.ops[..], &comonoid.ops].concat(), laws };
        if above.ty != below.ty || !self.proves(&mut found, &[Law::Frobenius(0), Law::Frobenius(1)])? {
            return Ok(None);
        }
        found.algebra.is_special = self.proves(&mut found, &[Law::Loop])?;
        let sliding = End::BOTH.into_iter().flat_map(|end| [0, 1].map(|leg| Law::LoopSlides(end, leg)));
        let is_whole =
            found.algebra.is_special || self.proves(&mut found, &Vec::from_iter(sliding.chain([Law::Loop])))?;
        Ok(is_whole.then_some(found))
    }

    fn proves(&mut self, found: &mut Recognised, laws: &[Law]) -> Result<bool, Exhausted> {
        let signature = &mut self.modulo.signature;
        found.ops.iter().for_each(|&op| signature.propose(self.graph.proof.theory, found.algebra.id, op));
        for &law in laws {
            let [Some(left), Some(right)] = law.sides(found.algebra).map(|side| signature.write(&side)) else {
                return Ok(false);
            };
            let ends = self.graph.insert_sides(&Equation::new(left.diagram, right.diagram));
            let have_met = Runner::new(self.graph, &mut self.rewrites, &ends, LAW)?.run()? == StopReason::Met;
            let Some(lemma) = have_met.then(|| explain(self.graph, ends)).flatten() else { return Ok(false) };
            found.laws.insert(law, lemma);
        }
        Ok(true)
    }
}
