//! The laws, the axioms and the earlier goals as rewrites, by how much they make a diagram grow.
//!
//! All go the same way. One with parameters is matched to find its arguments, and then that instance is an egg rewrite
//! as one without parameters is.

use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::instances::{instances, is_telling, patterns, with_boxes_of};
use super::rewrite::{EggRewrite, apply, egg_rewrite};
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::core::ClaimId;
use crate::language::diagram::{Diagram, Gen, Side, Theory};
use crate::search::prover::premises::Clue;
use crate::search::prover::proof::egraph::{Footprint, FormId, Ground};
use crate::search::prover::proof::{Proof, Rule, brackets};
use crate::stack::deep;

/// About what building one instance costs, in the units of [`Graph::work`].
const INSTANCE_WORK: usize = 60;

/// The premises in both directions, and the other directed rules in theirs. What saturation finds counts as proved,
/// so a rule that is the hypothesis of an open lemma is left out.
pub fn both_ways(proof: &Proof) -> Vec<Rule> {
    let premises = proof.known.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
    let is_further = |rule: &Rule| !proof.known.premises.contains(&rule.lemma) && proof.book.is_proved(rule.lemma);
    premises.chain(proof.known.rules.iter().copied().filter(is_further)).collect()
}

/// One side of a schema, to be replaced by the other.
#[derive(Clone)]
struct Trigger {
    claim: ClaimId,
    from: Side,
    pattern: Arc<Diagram>,
}

/// The rules that add the same number of nodes.
#[derive(Default)]
struct Level {
    ground: Vec<EggRewrite>,
    triggers: Vec<Trigger>,
}

/// The rewrites of one saturation.
#[derive(Default)]
pub struct Rewrites {
    /// With their growth, least first.
    levels: Vec<(i32, Level)>,
    /// The rewrite for each side of each instance, and the form that it looks for.
    instances: FxHashMap<(LemmaId, Side), Option<(EggRewrite, FormId)>>,
    /// What each level makes of each form in brackets.
    inner: FxHashMap<(FormId, usize), Rc<[FormId]>>,
    /// The lemmas among the rules that are equations between nets, and whether there are other rules.
    pub linear: Vec<LemmaId>,
    pub has_others: bool,
}

impl Rewrites {
    /// These rules alone.
    pub fn ground(graph: &mut Graph, rules: &[Rule]) -> Result<Rewrites, Exhausted> {
        let mut rewrites = Rewrites::default();
        for &Rule { lemma, from } in rules {
            let sides = [from, from.other()].map(|side| graph.proof.book.statement(lemma).0[side].clone());
            let has_brackets = sides.iter().any(|side| graph.proof.theory.weight(side) > side.nodes().len());
            let ground = if has_brackets { reduced(graph, lemma, from)? } else { Ground::Lemma(Rule { lemma, from }) };
            if let Some(rewrite) = egg_rewrite(graph, ground) {
                rewrites.level(growth(graph.proof.theory, sides.each_ref())).ground.push(rewrite);
            }
            if has_brackets || !sides.iter().all(|side| is_linear(side)) {
                rewrites.has_others = true;
            } else if !rewrites.linear.contains(&lemma) {
                rewrites.linear.push(lemma);
            }
        }
        Ok(rewrites)
    }

    fn level(&mut self, growth: i32) -> &mut Level {
        let at = self.levels.partition_point(|level| level.0 < growth);
        if self.levels.get(at).is_none_or(|level| level.0 != growth) {
            self.levels.insert(at, (growth, Level::default()));
        }
        &mut self.levels[at].1
    }

    /// The rules, the proof's schemas and its laws. The texts of the compiled laws are among those if `all_laws`: their
    /// steps apply them only to what both sides share, and a text matches anywhere.
    pub fn new(graph: &mut Graph, rules: &[Rule], all_laws: bool) -> Result<Rewrites, Exhausted> {
        let mut rewrites = Rewrites::ground(graph, rules)?;
        let own = graph.proof.known.schemas.clone().into_iter();
        let mut schemas =
            own.map(|claim| Ok((claim, patterns(graph, claim)?, false))).collect::<Result<Vec<_>, Exhausted>>()?;
        for law in graph.proof.known.laws.clone().iter().filter(|law| all_laws || !law.is_compiled) {
            if let Some(claim) = law.claim_in(graph.proof.theory) {
                schemas.push((claim, patterns(graph, claim)?, true));
            }
        }
        for (claim, sides, is_law) in schemas.into_iter().filter(|(_, [left, right], _)| left != right) {
            // A law holds everywhere, so a side of one that is only wires would match all the time and tell nothing.
            let tells = |&from: &Side| {
                is_telling(graph.proof.theory, claim, &sides[from])
                    && (!is_law || sides[from].actions().next().is_some())
            };
            for from in Vec::from_iter(Side::BOTH.into_iter().filter(tells)) {
                let level = rewrites.level(growth(graph.proof.theory, [&sides[from], &sides[from.other()]]));
                level.triggers.push(Trigger { claim, from, pattern: sides[from].clone() });
                rewrites.has_others = true;
            }
        }
        Ok(rewrites)
    }

    /// The laws of iteration, each from left to right and on a level of its own.
    pub fn of_iteration(graph: &mut Graph) -> Result<Rewrites, Exhausted> {
        let mut rewrites = Rewrites::default();
        for (law, rank) in graph.proof.known.iteration.clone().iter().zip(0..) {
            if let Some(claim) = law.claim_in(graph.proof.theory) {
                let [pattern, _] = patterns(graph, claim)?;
                rewrites.level(rank).triggers.push(Trigger { claim, from: Side::Left, pattern });
            }
        }
        Ok(rewrites)
    }

    /// What a form becomes by the first rule that changes it, again and again.
    pub fn normal_form(&mut self, graph: &mut Graph, form: FormId) -> Result<FormId, Exhausted> {
        const STEPS: usize = 64;
        let mut forms = vec![graph.normalise(form)?];
        let mut level = 0;
        while level < self.levels.len() && forms.len() < STEPS {
            level += 1;
            for (result, _) in self.apply(graph, forms[forms.len() - 1], level - 1, None)? {
                let result = graph.reduce(result)?;
                if !forms.contains(&result) {
                    forms.push(result);
                    level = 0;
                    break;
                }
            }
        }
        Ok(forms[forms.len() - 1])
    }

    /// How many nodes the rules of a level add, if there is such a level.
    pub fn growth(&self, level: usize) -> Option<i32> {
        self.levels.get(level).map(|level| level.0)
    }

    /// What the rules of one level make of a reduced form. `only` confines the matches to, or away from, some nodes.
    pub fn apply(
        &mut self,
        graph: &mut Graph,
        form: FormId,
        level: usize,
        only: Option<(Footprint, bool)>,
    ) -> Result<Vec<(FormId, Footprint)>, Exhausted> {
        let Level { ground, triggers } = &self.levels[level].1;
        let diagram = graph.diagram(form).clone();
        graph.spend((4 + diagram.nodes().len() + ground.len() + triggers.len()) / 2);
        let mut results = if ground.is_empty() { Vec::new() } else { apply(graph, ground, form, only) };
        for trigger in triggers.clone() {
            results.extend(self.instances_of(graph, &trigger, form, only)?);
        }
        for (index, node) in diagram.nodes().enumerate() {
            let is_wanted =
                only.is_none_or(|(footprint, near)| footprint.meets(Footprint::of([index].into_iter())) == near);
            if is_wanted && !brackets(graph.proof.theory, node.generator).is_empty() {
                for call in self.in_brackets(graph, node.generator, level)? {
                    let part = graph.alone(call);
                    results.push((graph.substitute(form, vec![(index, part)]), Footprint::default()));
                }
            }
        }
        Ok(results)
    }

    fn instances_of(
        &mut self,
        graph: &mut Graph,
        Trigger { claim, from, pattern }: &Trigger,
        form: FormId,
        only: Option<(Footprint, bool)>,
    ) -> Result<Vec<(FormId, Footprint)>, Exhausted> {
        let (diagram, mut results) = (graph.diagram(form).clone(), Vec::new());
        for lemma in instances(graph, *claim, Clue::Part(pattern, &diagram))? {
            if let Entry::Vacant(entry) = self.instances.entry((lemma, *from)) {
                graph.spend(INSTANCE_WORK);
                let rewrite = match reduced(graph, lemma, *from)? {
                    ground @ Ground::Forms([old, new]) if old != new => egg_rewrite(graph, ground).zip(Some(old)),
                    _ => None,
                };
                entry.insert(rewrite);
            }
            if let Some((rewrite, wanted)) = &self.instances[&(lemma, *from)] {
                let adapted = with_boxes_of(graph, form, *wanted)?;
                results.extend(apply(graph, [rewrite], adapted, only));
            }
        }
        Ok(results)
    }

    /// A call, after each step that the level can take in its brackets.
    fn in_brackets(&mut self, graph: &mut Graph, call: Gen, level: usize) -> Result<Vec<Gen>, Exhausted> {
        let insides = graph.insides(call);
        let mut calls = Vec::new();
        for (position, &inside) in insides.iter().enumerate() {
            if !self.inner.contains_key(&(inside, level)) {
                let results = deep(|| self.apply(graph, inside, level, None))?;
                let results = results.into_iter().map(|result| graph.reduce(result.0)).collect::<Result<_, _>>()?;
                self.inner.insert((inside, level), results);
            }
            for &result in self.inner[&(inside, level)].iter() {
                let mut changed = insides.clone();
                changed[position] = result;
                calls.extend(graph.rebuilt(call, &changed));
            }
        }
        Ok(calls)
    }
}

/// How many nodes a rule adds. All that take some away are alike.
fn growth(theory: &Theory, [from, to]: [&Arc<Diagram>; 2]) -> i32 {
    if to.is_bottom() { 0 } else { (theory.weight(to) as i32 - theory.weight(from) as i32).max(-1) }
}

/// A lemma as an equation between reduced forms.
fn reduced(graph: &mut Graph, lemma: LemmaId, from: Side) -> Result<Ground, Exhausted> {
    let ends = graph.join(lemma);
    Ok(Ground::Forms([graph.normalise(ends[from])?, graph.normalise(ends[from.other()])?]))
}

/// Whether a diagram is the same as a net: each wire is read once, and it builds no value.
fn is_linear(diagram: &Diagram) -> bool {
    let is_plain = |generator: Gen| !generator.is_constructor() && !matches!(generator, Gen::Bottom(_));
    diagram.nodes().all(|node| is_plain(node.generator)) && diagram.reads().iter().all(|&reads| reads == 1)
}
