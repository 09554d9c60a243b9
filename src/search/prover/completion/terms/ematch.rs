//! E-matching: an e-graph in which a class is a wire, grown from a goal by the lemmas of a completion in both directions.
//!
//! It finds the proofs that leave the goal's normal forms for a few steps, long before completion has a rule for them. egg's
//! scheduler holds back a lemma that matches too often, as associativity with commutativity does.

use std::rc::Rc;
use std::time::Duration;

use egg::{
    BackoffScheduler, EClass, EGraph, ENodeOrVar, FlatTerm, Id, Language, Pattern, PatternAst, RecExpr, Rewrite,
    RewriteScheduler, Runner, SearchMatches, TreeExplanation, TreeTerm, Var,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::given::{Calculation, Completion, EquationId, System};
use super::system::TermSystem;
use super::term::{Alphabet, LONGEST, Symbol, Term, Token, apply, arguments};
use crate::budget::Budget;
use crate::stack::deep;

/// The most lemmas that are used, lightest first.
const LEMMAS: usize = 48;
/// The work of completion that is worth one e-node, and the bounds on their number.
const WORK_PER_NODE: u64 = 2_000;
const NODES: [u64; 2] = [200, 20_000];

/// The most rewrites in a calculation. Written out, an explanation can be exponentially longer than the e-graph is large.
const STEPS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Application(Symbol, SmallVec<[Id; 2]>);

impl Language for Application {
    type Discriminant = Symbol;

    fn discriminant(&self) -> Symbol {
        self.0
    }

    fn matches(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn children(&self) -> &[Id] {
        &self.1
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.1
    }
}

fn expression<L: Language>(term: &[Token], node: &impl Fn(Application) -> L, into: &mut RecExpr<L>) -> Id {
    let children = arguments(term).map(|part| expression(part, node, into)).collect();
    into.add(node(Application(term[0].symbol, children)))
}

/// The rewrite from one side of a lemma to the other. A variable that only the other has becomes the least constant.
fn rewrite(alphabet: &Alphabet, id: EquationId, [from, to]: [&Term; 2]) -> Option<Rewrite<Application, ()>> {
    // A bare variable would match the classes of every sort.
    if from[0].symbol.number().is_some() {
        return None;
    }
    let node = |node: Application| match node.0.number() {
        Some(number) if from.iter().any(|token| token.symbol == node.0) => {
            ENodeOrVar::Var(Var::from_u32(number as u32))
        }
        Some(_) => ENodeOrVar::ENode(Application(Alphabet::least(alphabet.sort(node.0)), node.1)),
        None => ENodeOrVar::ENode(node),
    };
    let [searcher, applier] = [from, to].map(|term| {
        let mut ast = RecExpr::default();
        expression(term, &node, &mut ast);
        Pattern::new(ast)
    });
    Rewrite::new(format!("{}{}", if from < to { '+' } else { '-' }, id.0), searcher, applier).ok()
}

/// Appends the term, and notes the lemma that led to it.
fn read(flat: &FlatTerm<Application>, into: &mut Term, used: &mut Option<EquationId>) {
    let rule = flat.forward_rule.or(flat.backward_rule);
    *used = used.or(rule.and_then(|rule| rule.as_str()[1..].parse().ok()).map(EquationId));
    apply(into, flat.node.0, |into| flat.children.iter().for_each(|child| read(child, into, used)));
}

/// egg cannot interrupt a search, which takes time exponential in the pattern where classes are large. So this scheduler
/// starts one only if its worst case fits in a share of the work that is left.
struct Metered {
    backoff: BackoffScheduler,
    left: u64,
}

impl RewriteScheduler<Application, ()> for Metered {
    fn can_stop(&mut self, iteration: usize) -> bool {
        RewriteScheduler::<Application, ()>::can_stop(&mut self.backoff, iteration)
    }

    fn search_rewrite<'a>(
        &mut self,
        iteration: usize,
        egraph: &EGraph<Application, ()>,
        rewrite: &'a Rewrite<Application, ()>,
    ) -> Vec<SearchMatches<'a, Application>> {
        let Some(pattern) = rewrite.searcher.get_pattern_ast() else { return Vec::new() };
        let Some(left) = self.left.checked_sub((pattern.len() * egraph.total_size()) as u64) else { return Vec::new() };
        let cost = worst_case(egraph, pattern);
        self.left = left;
        if cost > left / 4 {
            return Vec::new();
        }
        self.left -= cost;
        self.backoff.search_rewrite(iteration, egraph, rewrite)
    }
}

/// A bound on the ways to lay a pattern, or a first part of it, on the e-graph.
fn worst_case(egraph: &EGraph<Application, ()>, pattern: &PatternAst<Application>) -> u64 {
    let mut ways: Vec<FxHashMap<Id, u64>> = Vec::new();
    for part in pattern.iter() {
        let in_class = |ours: &Application, class: &EClass<Application, ()>| {
            let below =
                |(&part, child): (&Id, &Id)| ways[usize::from(part)].get(child).map_or(1, |&count| count.max(1));
            let on = |theirs: &Application| ours.1.iter().zip(&theirs.1).map(below).fold(1, u64::saturating_mul);
            (class.id, class.iter().filter(|theirs| ours.matches(theirs)).map(on).fold(0, u64::saturating_add))
        };
        ways.push(match part {
            ENodeOrVar::ENode(ours) => egraph.classes().map(|class| in_class(ours, class)).collect(),
            ENodeOrVar::Var(_) => FxHashMap::default(),
        });
    }
    ways.pop().into_iter().flat_map(FxHashMap::into_values).fold(0, u64::saturating_add)
}

/// A calculation from one term to the other, if the e-graph joins them.
pub fn by_matching(
    completion: &Completion<TermSystem>,
    sides: [&Term; 2],
    work: u64,
    budget: Budget,
) -> Option<Calculation<Term>> {
    let system = &completion.system;
    let mut lemmas = completion.active().to_vec();
    lemmas.sort_by_cached_key(|&id| system.weight(completion.equation(id).sides()).unwrap_or(u32::MAX));
    let both_ways = |&id: &EquationId| {
        let [left, right] = completion.equation(id).sides();
        [[left, right], [right, left]].map(|sides| rewrite(&system.alphabet, id, sides))
    };
    let rewrites = Vec::from_iter(lemmas.iter().take(LEMMAS).flat_map(both_ways).flatten());
    let [left, right] = sides.map(|term| {
        let mut built = RecExpr::default();
        expression(term, &|node| node, &mut built);
        built
    });
    let nodes = (work / WORK_PER_NODE).clamp(NODES[0], NODES[1]) as usize;
    let runner =
        Runner::<Application, ()>::default().with_explanations_enabled().without_explanation_length_optimization();
    let mut runner = (runner.with_expr(&left).with_expr(&right))
        .with_scheduler(Metered {
            backoff: BackoffScheduler::default().with_initial_match_limit(nodes / 8),
            left: work,
        })
        .with_node_limit(nodes + sides[0].len() + sides[1].len())
        // Limits are counts, so that no proof depends on the machine.
        .with_time_limit(Duration::MAX)
        .with_hook(move |runner| if have_met(runner) || budget.check().is_err() { Err(String::new()) } else { Ok(()) })
        .run(&rewrites);
    if !have_met(&runner) {
        return None;
    }
    let mut found = Calculation { forms: Vec::new(), uses: Vec::new() };
    let mut explanation = runner.explain_equivalence(&left, &right);
    if steps(&explanation.explanation_trees, &mut FxHashMap::default()) > STEPS {
        return None;
    }
    for flat in explanation.make_flat_explanation() {
        let mut form = Term::new();
        let mut used = None;
        read(flat, &mut form, &mut used);
        if form.len() > LONGEST {
            return None;
        }
        found.forms.push(form);
        found.uses.extend(used);
    }
    Some(found)
}

/// How many rewrites an explanation has once its shared parts are written out.
fn steps(trees: &TreeExplanation<Application>, known: &mut FxHashMap<*const TreeTerm<Application>, usize>) -> usize {
    let mut inside = |tree: &Rc<TreeTerm<Application>>| {
        known.get(&Rc::as_ptr(tree)).copied().unwrap_or_else(|| {
            let count =
                tree.child_proofs.iter().map(|child| deep(|| steps(child, known))).fold(0, usize::saturating_add);
            known.insert(Rc::as_ptr(tree), count);
            count
        })
    };
    trees.iter().map(&mut inside).fold(trees.len().saturating_sub(1), usize::saturating_add)
}

fn have_met(runner: &Runner<Application, ()>) -> bool {
    runner.egraph.find(runner.roots[0]) == runner.egraph.find(runner.roots[1])
}
