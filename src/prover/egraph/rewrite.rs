//! A premise as an egg rewrite: the searcher finds subdiagrams, and the applier replaces the convex ones.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

use egg::{Applier, Id, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};
use rustc_hash::FxBuildHasher;

use super::graph::{FormId, Forms, Graph, REWRITE, Store, Why};
use super::language::MorphismNode;
use super::splice::{Footprint, splice};
use crate::checker::State;
use crate::diagram::{Diagram, Side, Theory};
use crate::prover::proof::{Match, Matcher, PatternGraph, Proof, Query, Rule, SharedIndex, state_of};

/// The most matches of one rule in one form.
const MATCHES: usize = 1024;

/// One form of a class, ready for every searcher. A class has too many forms to search them all each time.
pub struct Focus {
    form: FormId,
    /// Its nodes and wires are numbered as the form's.
    state: State,
    index: SharedIndex,
    generators: u64,
    /// Only the matches that meet this footprint are wanted, or only those that do not.
    pub only: Option<(Footprint, bool)>,
    /// The matches of the last search, which its substitutions point into.
    sites: RefCell<Vec<Match>>,
}

impl Focus {
    pub fn on(graph: &Graph, form: FormId) -> Focus {
        let diagram = graph.diagram(form);
        let state = state_of(graph.analysis.proof.theory, diagram);
        Focus {
            form,
            state,
            index: SharedIndex::default(),
            generators: digest(diagram),
            only: None,
            sites: RefCell::default(),
        }
    }

    pub fn matches(&self, theory: &Theory, pattern: &PatternGraph) -> Vec<Match> {
        let query = Query { open: true, limit: MATCHES, ..Query::default() };
        Matcher::sharing(&self.state, theory, Side::Left, &self.index).find(pattern, query)
    }
}

/// One bit for each generator of a diagram.
fn digest(diagram: &Diagram) -> u64 {
    diagram.actions().fold(0, |bits, node| bits | 1 << (FxBuildHasher.hash_one(node.generator) % 64))
}

/// The variable that a search binds to the number of a match.
fn site() -> Var {
    Var::from_u32(0)
}

struct Subdiagram {
    pattern: PatternGraph,
    generators: u64,
}

impl<'s, 'a> Searcher<MorphismNode, Store<'s, 'a>> for Subdiagram {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph<'s, 'a>,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, MorphismNode>> {
        let Store { focus, proof, .. } = &graph.analysis;
        let focus = focus.as_ref().filter(|focus| self.generators & !focus.generators == 0)?;
        (graph.class(focus.form) == graph.find(eclass)).then_some(())?;
        let sites = focus.matches(proof.theory, &self.pattern);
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
    rule: Rule,
    replacement: Arc<Diagram>,
}

impl Replace {
    fn at(&self, graph: &mut Graph, number: usize) -> Option<()> {
        let focus = graph.analysis.focus.as_ref()?;
        let form = focus.form;
        let theory = &*graph.analysis.proof.theory;
        let (result, footprint) =
            splice(theory, graph.diagram(form), &focus.sites.borrow()[number], &self.replacement)?;
        let known = graph.analysis.forms.len();
        let result = graph.derive(form, Arc::new(result), Why::Rewrite(self.rule, number as u32));
        graph.analysis.results.extend((result.index() >= known).then_some((result, footprint)));
        Some(())
    }
}

impl<'s, 'a> Applier<MorphismNode, Store<'s, 'a>> for Replace {
    fn apply_matches(
        &self,
        graph: &mut Graph<'s, 'a>,
        matches: &[SearchMatches<MorphismNode>],
        name: Symbol,
    ) -> Vec<Id> {
        let mut changed = Vec::new();
        for found in matches {
            // egg looks at its limits only between rules.
            for batch in found.substs.chunks(16) {
                batch.iter().for_each(|subst| changed.extend(self.apply_one(graph, found.eclass, subst, None, name)));
                if batch.len() == 16 && graph.analysis.proof.budget.check().is_err() {
                    return changed;
                }
            }
        }
        changed
    }

    fn apply_one(
        &self,
        graph: &mut Graph<'s, 'a>,
        eclass: Id,
        subst: &Subst,
        _: Option<&PatternAst<MorphismNode>>,
        _: Symbol,
    ) -> Vec<Id> {
        self.at(graph, subst[site()].into()).map(|()| eclass).into_iter().collect()
    }
}

pub type EggRewrite<'s, 'a> = egg::Rewrite<MorphismNode, Store<'s, 'a>>;

/// The rewrite for a rule, and how many nodes it adds. None if it would have to guess what `⊥` was.
pub fn egg_rewrite<'s, 'a>(proof: &Proof, rule: Rule) -> Option<(i32, EggRewrite<'s, 'a>)> {
    let equation = proof.book.statement(rule.lemma);
    let from = &equation[rule.from];
    let to = &equation.0[rule.from.other()];
    let searcher =
        Subdiagram { pattern: PatternGraph::new(proof.theory, equation, rule.from), generators: digest(from) };
    let rewrite = egg::Rewrite::new(*REWRITE, searcher, Replace { rule, replacement: to.clone() }).ok()?;
    let growth = if to.is_bottom() { 0 } else { to.nodes().len() as i32 - from.nodes().len() as i32 };
    (!from.is_bottom()).then_some((growth, rewrite))
}
