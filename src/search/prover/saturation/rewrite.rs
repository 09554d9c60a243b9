//! An equation as an egg rewrite: the searcher finds subdiagrams, and the applier replaces the convex ones.

use std::sync::Arc;

use egg::{Applier, Id, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};

use super::graph::Graph;
use super::splice::splice;
use crate::language::diagram::{Diagram, Equation, Side, Style, Theory};
use crate::search::prover::proof::PatternGraph;
use crate::search::prover::proof::egraph::{
    EGraph, Focus, Footprint, FormId, Forms, Ground, MorphismNode, REWRITE, Store, Turn, Why, digest,
};

pub type EggRewrite = egg::Rewrite<MorphismNode, Store>;

/// Each result is a copy of the form. One application of the rules stops once its results have so many nodes in all.
const COPIED: usize = 1 << 16;

/// The variable that a search binds to the number of a match.
fn site() -> Var {
    Var::from_u32(0)
}

struct Subdiagram {
    pattern: Arc<PatternGraph>,
    generators: u64,
}

impl Searcher<MorphismNode, Store> for Subdiagram {
    fn search_eclass_with_limit(
        &self,
        egraph: &EGraph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, MorphismNode>> {
        let Turn { theory, focus, .. } = egraph.analysis.turn.as_ref()?;
        if self.generators & !focus.generators != 0 || egraph.class(focus.form) != egraph.find(eclass) {
            return None;
        }
        let sites = focus.matches(theory, &self.pattern);
        let bind = |number: usize| {
            let mut subst = Subst::default();
            subst.insert(site(), number.into());
            subst
        };
        let wanted = |&number: &usize| {
            let nodes = sites[number].place.nodes.iter().map(|node| node.index());
            focus.only.is_none_or(|(footprint, near)| footprint.meets(Footprint::of(nodes)) == near)
        };
        let substs: Vec<Subst> = (0..sites.len()).filter(wanted).take(limit).map(bind).collect();
        focus.sites.replace(sites);
        (!substs.is_empty()).then_some(SearchMatches { eclass, substs, ast: None })
    }

    fn vars(&self) -> Vec<Var> {
        vec![site()]
    }
}

struct Replace {
    ground: Ground,
    replacement: Arc<Diagram>,
}

impl Replace {
    /// Replaces each of these matches, and returns the class for each that was convex.
    fn at(&self, egraph: &mut EGraph, eclass: Id, substs: &[Subst]) -> Vec<Id> {
        let Some(mut turn) = egraph.analysis.turn.take() else { return Vec::new() };
        let mut changed = Vec::new();
        let form = turn.focus.form;
        for (count, number) in substs.iter().map(|subst| usize::from(subst[site()])).enumerate() {
            // egg looks at its limits only between rules.
            let is_full = turn.results.len() * egraph.diagram(form).nodes().len() > COPIED;
            if is_full || (count % 16 == 15 && turn.budget.check().is_err()) {
                break;
            }
            let found = &turn.focus.sites.get_mut()[number];
            if let Some((result, footprint)) = splice(&turn.theory, egraph.diagram(form), found, &self.replacement) {
                let result = egraph.insert(&mut turn.theory, Arc::new(result));
                egraph.link([form, result], Why::Rewrite(self.ground, number as u32));
                turn.results.push((result, footprint));
                changed.push(eclass);
            }
        }
        egraph.analysis.turn = Some(turn);
        changed
    }
}

impl Applier<MorphismNode, Store> for Replace {
    fn apply_matches(&self, egraph: &mut EGraph, matches: &[SearchMatches<MorphismNode>], _: Symbol) -> Vec<Id> {
        matches.iter().flat_map(|found| self.at(egraph, found.eclass, &found.substs)).collect()
    }

    fn apply_one(
        &self,
        egraph: &mut EGraph,
        eclass: Id,
        subst: &Subst,
        _: Option<&PatternAst<MorphismNode>>,
        _: Symbol,
    ) -> Vec<Id> {
        self.at(egraph, eclass, std::slice::from_ref(subst))
    }
}

/// The rewrite for an equation. None if it would have to guess what `⊥` was.
pub fn egg_rewrite(graph: &Graph, ground: Ground) -> Option<EggRewrite> {
    let proof = &*graph.proof;
    let (pattern, replacement) = match ground {
        Ground::Lemma(rule) => (
            proof.book.pattern(proof.theory, rule.lemma, rule.from),
            proof.book.statement(rule.lemma).0[rule.from.other()].clone(),
        ),
        Ground::Forms(ends) => {
            let equation = Equation(ends.map(|form| graph.diagram(form).clone()));
            (Arc::new(PatternGraph::new(proof.theory, &equation, Side::Left)), equation.0[Side::Right].clone())
        }
    };
    if pattern.diagram.is_bottom() {
        return None;
    }
    let searcher = Subdiagram { generators: digest(&pattern.diagram), pattern };
    egg::Rewrite::new(*REWRITE, searcher, Replace { ground, replacement }).ok()
}

/// Applies rewrites at their matches in one form, and returns the results. `only` is as for [`Focus::only`].
pub fn apply<'r>(
    graph: &mut Graph,
    rewrites: impl IntoIterator<Item = &'r EggRewrite>,
    form: FormId,
    only: Option<(Footprint, bool)>,
) -> Vec<(FormId, Footprint)> {
    let mut focus = Focus::on(graph.proof.theory, form, graph.diagram(form), &graph.proof.budget);
    focus.only = only;
    let empty = Theory::new(graph.proof.theory.program().clone(), Style::Compact);
    let theory = std::mem::replace(graph.proof.theory, empty);
    let egraph = &mut *graph.egraph;
    egraph.analysis.turn = Some(Turn { theory, budget: graph.proof.budget, focus, results: Vec::new() });
    for rewrite in rewrites {
        if let Some(found) = rewrite.searcher.search_eclass(egraph, egraph.class(form)) {
            rewrite.apply(egraph, &[found]);
        }
    }
    let Some(Turn { theory, results, .. }) = egraph.analysis.turn.take() else { return Vec::new() };
    *graph.proof.theory = theory;
    results
}
