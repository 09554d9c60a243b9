//! A completion of some premises, whose results are certified when they are asked for.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::given::{Calculation, Completion, EquationId, System};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{Equation, Theory};
use crate::search::prover::proof::Proof;

pub type Form<R> = <<R as Reading>::System as System>::Form;

/// How diagrams are read as the forms of a [`System`], and calculations on those as proofs.
pub trait Reading: Default {
    type System: System + Default;

    /// The axioms that these proved lemmas give. Those that it cannot read give none.
    fn axioms(&mut self, system: &mut Self::System, proof: &Proof, premises: &[LemmaId]) -> Vec<[Form<Self>; 2]>;
    /// Pairs of forms that are all equal only if the sides of a goal are.
    fn goal(&mut self, system: &mut Self::System, theory: &Theory, goal: &Equation) -> Option<Vec<[Form<Self>; 2]>>;
    /// The equation between some forms. With a `goal`, there is one for each of its pairs, and they have its inputs.
    fn equation(&self, theory: &Theory, goal: Option<&Equation>, pairs: &[[&Form<Self>; 2]]) -> Option<Equation>;
    /// The proved lemma for an equation, after those that it uses.
    fn certify(&mut self, proof: &mut Proof, id: EquationId, how: &Calculation<Form<Self>>) -> Option<LemmaId>;
    /// The proved lemma that states a goal, from a calculation for each of its pairs.
    fn conclude(&mut self, proof: &mut Proof, goal: &Equation, how: &[Calculation<Form<Self>>]) -> Option<LemmaId>;
    /// A way to join two forms that needs no new lemma, and is tried first. So many of the equations are axioms.
    fn shortcut(
        &self,
        _: &mut Proof,
        _: &Completion<Self::System>,
        _axioms: usize,
        _: [&Form<Self>; 2],
    ) -> Option<Calculation<Form<Self>>> {
        None
    }
}

/// The completion of one goal's premises.
pub struct Completer<R: Reading> {
    completion: Completion<R::System>,
    reading: R,
    axioms: usize,
    certified: FxHashMap<EquationId, Option<LemmaId>>,
}

impl<R: Reading> Completer<R> {
    /// None if it can read no premise.
    pub fn new(proof: &Proof, premises: &[LemmaId]) -> Option<Self> {
        let mut reading = R::default();
        let mut system = R::System::default();
        let axioms = Some(reading.axioms(&mut system, proof, premises)).filter(|axioms| !axioms.is_empty())?;
        let count = axioms.len();
        Some(Completer {
            completion: Completion::new(system, axioms),
            reading,
            axioms: count,
            certified: FxHashMap::default(),
        })
    }

    pub fn is_saturated(&self) -> bool {
        self.completion.is_saturated()
    }

    /// Goes on for so much work, or until `is_enough` says so of a new lemma, which is then returned.
    fn advance(
        &mut self,
        proof: &mut Proof,
        work: u64,
        mut is_enough: impl FnMut(&Self, &Proof, EquationId) -> bool,
    ) -> Result<Option<EquationId>, Exhausted> {
        let until = self.completion.system.work() + work;
        while self.completion.system.work() < until && !self.is_saturated() {
            proof.tick()?;
            let Some(id) = self.completion.advance() else { continue };
            proof.budget.check()?;
            if is_enough(self, proof, id) {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// The proved lemma that states a reduced goal, if its sides are joined within so much more work.
    pub fn prove(&mut self, proof: &mut Proof, goal: &Equation, work: u64) -> Result<Option<LemmaId>, Exhausted> {
        let pairs = self.reading.goal(&mut self.completion.system, proof.theory, goal);
        let shortcut =
            |pair: &[Form<R>; 2]| self.reading.shortcut(proof, &self.completion, self.axioms, pair.each_ref());
        if work > 0
            && let Some(how) = pairs.as_ref().and_then(|pairs| pairs.iter().map(shortcut).collect::<Option<Vec<_>>>())
            && let Some(lemma) = self.conclude(proof, goal, &how)?
        {
            return Ok(Some(lemma));
        }
        let are_joined = |this: &Self| {
            pairs.as_ref().is_some_and(|pairs| pairs.iter().all(|pair| this.completion.join(pair.each_ref()).is_some()))
        };
        if !are_joined(self) {
            self.advance(proof, work, |this, _, _| are_joined(this))?;
        }
        let join = |pair: &[Form<R>; 2]| self.completion.join(pair.each_ref());
        let Some(how) = pairs.and_then(|pairs| pairs.iter().map(join).collect::<Option<Vec<_>>>()) else {
            return Ok(None);
        };
        self.conclude(proof, goal, &how)
    }

    fn conclude(
        &mut self,
        proof: &mut Proof,
        goal: &Equation,
        how: &[Calculation<Form<R>>],
    ) -> Result<Option<LemmaId>, Exhausted> {
        let uses = how.iter().flat_map(|calculation| &calculation.uses);
        self.certify(proof, uses.copied().filter(|&id| id != EquationId::REARRANGED))?;
        Ok(self.reading.conclude(proof, goal, how))
    }

    /// The first proved lemma that `is_wanted`, within so much work.
    pub fn find(
        &mut self,
        proof: &mut Proof,
        work: u64,
        is_wanted: impl Fn(&Theory, &Equation) -> bool,
    ) -> Result<Option<LemmaId>, Exhausted> {
        let found = self.advance(proof, work, |this, proof, id| {
            let equation = this.reading.equation(proof.theory, None, &[this.completion.equation(id).sides()]);
            equation.is_some_and(|equation| is_wanted(proof.theory, &equation))
        })?;
        self.certify(proof, found)?;
        Ok(found.and_then(|id| self.certified[&id]))
    }

    /// The goal with each side in normal form.
    pub fn normal_form(&mut self, theory: &Theory, goal: &Equation) -> Option<Equation> {
        let pairs = self.reading.goal(&mut self.completion.system, theory, goal)?;
        let normal = Vec::from_iter(pairs.into_iter().map(|pair| pair.map(|form| self.completion.system.normal(form))));
        self.reading.equation(theory, Some(goal), &Vec::from_iter(normal.iter().map(<[_; 2]>::each_ref)))
    }

    /// The lightest of the lemmas that it has derived, proved.
    pub fn lemmas(&mut self, proof: &mut Proof, most: usize) -> Result<Vec<LemmaId>, Exhausted> {
        let completion = &self.completion;
        let mut ids = Vec::from_iter(completion.active().iter().copied().filter(|id| id.index() >= self.axioms));
        ids.sort_by_cached_key(|&id| completion.system.weight(completion.equation(id).sides()).unwrap_or(u32::MAX));
        ids.truncate(most);
        self.certify(proof, ids.iter().copied())?;
        Ok(ids.iter().filter_map(|id| self.certified[id]).collect())
    }

    fn certify(&mut self, proof: &mut Proof, wanted: impl IntoIterator<Item = EquationId>) -> Result<(), Exhausted> {
        let mut needed = BTreeSet::new();
        let mut pending = Vec::from_iter(wanted);
        while let Some(id) = pending.pop() {
            if !self.certified.contains_key(&id) && needed.insert(id) {
                pending.extend(&self.completion.equation(id).uses);
            }
        }
        // An equation uses only earlier ones.
        for id in needed {
            proof.budget.check()?;
            let lemma = self.reading.certify(proof, id, self.completion.equation(id));
            if lemma.is_none() && id.index() >= self.axioms {
                log::debug!("a lemma from overlaps could not be certified");
            }
            self.certified.insert(id, lemma);
        }
        Ok(())
    }
}
