//! The rules that match a diagram, for a person to choose from.
//!
//! The checker takes each step on the sheet where it lies: the diagram, an arm, a loop's body or a
//! bracket. The boxes around that sheet are then rebuilt, which is congruence.

mod equations;
mod sheet;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use self::equations::{fitted, joining, of_inductive, plain};
use self::sheet::SheetState;
use crate::budget::{Budget, Exhausted};
use crate::checker::{Lemma, LemmaId, NodeId, Reason, Rewrite, Scope, Step};
use crate::language::core::{ClaimId, Name};
use crate::language::diagram::{DefKind, Diagram, Draft, Equation, Gen, IllFormed, Instance, Side, Theory, Wire};
use crate::proofs::LawText;
use crate::search::prover::laws::{Library, loaded_laws};
use crate::search::prover::normalise::sheets;
use crate::search::prover::premises::SchemaMatcher;
use crate::search::prover::proof::{
    Laws, Matcher, Part, PatternGraph, Query, Rule, Selection, brackets, refolding, rewrite_step,
};
use crate::stack::deep;

/// Replacing a call by its body is a rule of equational logic, so it is in no file of `rules/`.
pub const INLINE: &str = "inline";
/// How many nodes one listing may visit. Each match costs the size of its sheet.
const EFFORT: usize = 2_000_000;

/// One rule at one place.
#[derive(Clone, Debug)]
pub struct Move {
    /// The laws that it is an instance of, or the name of its claim.
    pub rules: Vec<Name>,
    /// The axiom or goal that it uses, if any.
    pub claim: Option<ClaimId>,
    /// It goes from the rule's right side to its left.
    pub reversed: bool,
    /// The boxes around its sheet, outermost first: a node, and which of that box's [sheets] or brackets.
    pub path: Vec<(usize, usize)>,
    /// The nodes of its sheet that it replaces.
    pub nodes: Vec<usize>,
    /// The wires on which it inserts something, if it replaces no node.
    pub wires: Vec<Wire>,
    /// Its result is the same diagram.
    pub is_idle: bool,
    /// It is listed only on request.
    is_unusual: bool,
    sheet: Diagram,
}

/// Which moves to list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The user's own rules, and the laws where they simplify.
    Usual,
    /// Every law too, in both directions.
    All,
    /// As that, for the rule of this name.
    Rule(Name),
}

impl Wanted {
    fn includes(&self, name: &str) -> bool {
        !matches!(self, Wanted::Rule(only) if &**only != name)
    }
}

/// What matches a diagram. Moves that replace something come before those that only insert.
#[derive(Debug, Default)]
pub struct Moves {
    pub moves: Vec<Move>,
    /// The diagram is so large that some places were not tried.
    pub cut_short: bool,
}

impl Move {
    /// What becomes of the diagram that this move was listed for.
    pub fn apply(&self, theory: &mut Theory, diagram: &Diagram) -> Result<Diagram, IllFormed> {
        self.below(theory, diagram, &self.path)
    }

    fn below(&self, theory: &mut Theory, diagram: &Diagram, path: &[(usize, usize)]) -> Result<Diagram, IllFormed> {
        let Some((&(at, which), rest)) = path.split_first() else { return Ok(self.sheet.clone()) };
        let mut kind = diagram.node(at).generator.def().map(|def| theory[def].kind.clone());
        let sheet = match &mut kind {
            Some(DefKind::Case(_, arms)) => &mut arms[which],
            Some(DefKind::While(body)) => body,
            Some(DefKind::Op(_, given) | DefKind::Proc(_, given)) => &mut given.maps[which],
            _ => return Err(IllFormed::Generator),
        };
        *sheet = Arc::new(deep(|| self.below(theory, sheet, rest))?);
        let kind = kind.ok_or(IllFormed::Generator)?;
        let rebuilt = match kind.call() {
            Some((callee, given)) => theory.call(callee, given.clone())?,
            None => Gen::Box(theory.intern(kind)?),
        };
        let mut draft = Draft::new(diagram.inputs().to_vec());
        for (index, node) in diagram.nodes().enumerate() {
            let generator = if index == at { rebuilt } else { node.generator };
            draft.push(generator, node.inputs.iter().copied(), node.outputs.len());
        }
        Ok(draft.finish(diagram.outputs().to_vec()))
    }
}

/// The matches of the laws and of these claims. The usual ones come first, so they have the same numbers in each listing.
pub fn moves(
    theory: &mut Theory,
    diagram: &Diagram,
    claims: &[ClaimId],
    wanted: &Wanted,
    budget: &Budget,
) -> Result<Moves, Exhausted> {
    let own = claims.iter().map(|&claim| Usable { claim, name: theory.program()[claim].name.clone(), is_law: false });
    let own: Vec<Usable> = own.filter(|rule| wanted.includes(&rule.name)).collect();
    let mut usable = |laws: &mut dyn Iterator<Item = &LawText>| {
        let laws = laws.filter(|law| wanted.includes(&law.name));
        Vec::from_iter(
            laws.filter_map(|law| Some(Usable { claim: law.claim_in(theory)?, name: law.name.clone(), is_law: true })),
        )
    };
    let library = Library::built_in();
    let usual = Vec::from_iter(own.into_iter().chain(usable(&mut library.texts.iter().filter(|law| !law.is_compiled))));
    let unusual = (*wanted != Wanted::Usual).then(|| usable(&mut library.all()));
    let (lemmas, instances, path, found) = Default::default();
    let mut explorer = Explorer { theory, lemmas, instances, wanted, budget, path, effort: EFFORT, found };
    explorer.visit(diagram, &usual, unusual.as_deref())?;
    explorer
        .found
        .moves
        .sort_by_key(|it| (it.is_unusual, it.is_unusual && it.reversed, it.is_idle, it.nodes.is_empty()));
    Ok(explorer.found)
}

/// An axiom, a proved goal or a law.
struct Usable {
    claim: ClaimId,
    name: Name,
    is_law: bool,
}

struct Explorer<'a> {
    theory: &'a mut Theory,
    lemmas: Vec<Lemma>,
    /// The lemma for each instance that has been met, and the pattern for each of its sides.
    instances: FxHashMap<Instance, (LemmaId, Arc<[PatternGraph; 2]>)>,
    wanted: &'a Wanted,
    budget: &'a Budget,
    path: Vec<(usize, usize)>,
    effort: usize,
    found: Moves,
}

/// A move before its result is known.
#[derive(Default)]
struct Candidate {
    rules: Vec<Name>,
    claim: Option<ClaimId>,
    reversed: bool,
    nodes: Vec<usize>,
    wires: Vec<Wire>,
}

impl Explorer<'_> {
    fn visit(&mut self, diagram: &Diagram, usable: &[Usable], unusual: Option<&[Usable]>) -> Result<(), Exhausted> {
        let mut sheet = SheetState::new(self.theory, diagram);
        let first = self.found.moves.len();
        self.laws(&mut sheet)?;
        for rule in usable {
            Side::BOTH.into_iter().try_for_each(|from| self.claim(&mut sheet, rule, from))?;
        }
        self.etas(&mut sheet)?;
        // A rule that is symmetric, or whose sides are the same, would be listed more often than it does something.
        let before = diagram.canonical();
        let mut seen = FxHashSet::default();
        let mut new = self.found.moves.split_off(first);
        let repeats = Vec::from_iter(new.extract_if(.., |found| {
            let after = found.sheet.canonical();
            after == before || !seen.insert((found.rules.clone(), after))
        }));
        if let Some(laws) = unusual {
            let key = |found: &Move, rule: &Name| (rule.clone(), found.reversed, found.sheet.canonical());
            let mut seen =
                FxHashSet::from_iter(new.iter().flat_map(|found| found.rules.iter().map(|rule| key(found, rule))));
            self.every_law(&mut sheet, laws)?;
            for found in repeats.into_iter().chain(self.found.moves.split_off(first)) {
                if seen.insert(key(&found, &found.rules[0])) {
                    new.push(Move { is_unusual: true, is_idle: found.sheet.canonical() == before, ..found });
                }
            }
        }
        self.found.moves.extend(new);
        for (at, node) in diagram.nodes().enumerate() {
            let insides = [sheets(self.theory, node.generator), brackets(self.theory, node.generator)].concat();
            for (which, inner) in insides.iter().enumerate() {
                self.path.push((at, which));
                deep(|| self.visit(inner, usable, unusual))?;
                self.path.pop();
            }
        }
        Ok(())
    }

    /// Whether a rule is wanted, and there is effort left to try it on this sheet.
    fn may_try(&mut self, sheet: &SheetState, rules: &[Name]) -> Result<bool, Exhausted> {
        if !rules.iter().any(|rule| self.wanted.includes(rule)) {
            return Ok(false);
        }
        self.effort = self.effort.saturating_sub(sheet.diagram.wire_count() + self.path.len() + 1);
        self.found.cut_short |= self.effort == 0;
        self.budget.check().map(|()| self.effort > 0)
    }

    fn offer(&mut self, sheet: &mut SheetState, step: &Step, candidate: Candidate) -> Result<(), Exhausted> {
        if self.may_try(sheet, &candidate.rules)?
            && let Some(sheet) = sheet.after(self.theory, &self.lemmas, step)
        {
            self.record(candidate, sheet);
        }
        Ok(())
    }

    fn record(&mut self, Candidate { rules, claim, reversed, nodes, wires }: Candidate, sheet: Diagram) {
        let (path, is_idle, is_unusual) = (self.path.clone(), false, false);
        self.found.moves.push(Move { rules, claim, reversed, path, nodes, wires, is_idle, is_unusual, sheet });
    }

    /// The laws as they are written, from each side.
    fn every_law(&mut self, sheet: &mut SheetState, laws: &[Usable]) -> Result<(), Exhausted> {
        let diagram = sheet.diagram;
        for law in laws {
            let [left, right] = self.theory.claim(law.claim).0.map(|side| side.canonical());
            // The wiring holds such a law, so it has no place: it applies to any sheet with the `⊥` or `⋄` that it is about.
            let discards = |sheet: &Diagram| sheet.reads().contains(&0);
            let fits = if left.is_bottom() { diagram.is_bottom() } else { !discards(&left) || discards(diagram) };
            for from in Side::BOTH {
                if left != right {
                    self.claim(sheet, law, from)?;
                } else if fits {
                    let (rules, reversed) = (vec![law.name.clone()], from == Side::Right);
                    self.record(Candidate { rules, reversed, ..Candidate::default() }, diagram.clone());
                }
            }
        }
        let mut equations = Vec::new();
        for ty in
            IndexSet::<_>::from_iter(diagram.wire_types(self.theory)).into_iter().filter(|ty| ty.unfolded().is_some())
        {
            equations.extend(of_inductive(self.theory, ty));
        }
        for generator in self.theory.reachable([diagram]) {
            if let Some(def) = generator.def().map(|def| &self.theory[def]).filter(|def| def.recursive) {
                equations.extend(
                    def.body.clone().map(|body| ("unroll", Equation([Arc::new(self.theory.alone(generator)), body]))),
                );
            }
        }
        for (name, equation) in equations.into_iter().filter(|law| laws.iter().any(|usable| &*usable.name == law.0)) {
            let patterns = Side::BOTH.map(|from| PatternGraph::new(self.theory, &equation, from));
            let lemma = self.lemma(equation);
            for from in Side::BOTH {
                self.rewrites(sheet, None, &name.into(), Rule { lemma, from }, &patterns[from])?;
            }
        }
        Ok(())
    }

    /// The laws that are one step of the checker. `⊥` needs none, since a sheet that holds it is printed as `bot`.
    fn laws(&mut self, sheet: &mut SheetState) -> Result<(), Exhausted> {
        let diagram = sheet.diagram;
        let mut calls = FxHashMap::default();
        let mut reads = diagram.reads();
        // A value that nothing reads is not there, so it is no reader.
        for value in diagram.nodes().rev().filter(|part| part.generator.is_constructor()) {
            if reads[value.outputs.at(0).index()] == 0 {
                value.inputs.iter().for_each(|wire| reads[wire.index()] -= 1);
            }
        }
        for (at, part) in diagram.nodes().enumerate().filter(|(_, part)| !part.generator.is_constructor()) {
            let node = NodeId(at as u32);
            let generator = part.generator;
            let source = part.inputs.first().and_then(|&wire| diagram.source(wire));
            let built = source.map(|source| diagram.node(source).generator).filter(|it| it.is_constructor());
            let mut steps = Vec::from_iter(match (generator, generator.def().map(|def| &self.theory[def]), built) {
                (Gen::Unfold(_), _, Some(_)) => Some(Step::FoldUnfold { node }),
                (Gen::Unfold(_), ..) => (reads[part.inputs[0].index()] > 1).then_some(Step::Recall { node }),
                (_, Some(def), _) if matches!(def.kind, DefKind::Case(..)) => built.map(|built| match built {
                    Gen::Inject(Side::Left, _) => Step::CaseLeft { node },
                    _ => Step::CaseRight { node },
                }),
                (_, Some(def), _) => Some(if def.recursive { Step::Unroll { node } } else { Step::Inline { node } }),
                _ => None,
            });
            if self.theory.is_affine(generator) && part.outputs.iter().all(|wire| reads[wire.index()] == 0) {
                steps.push(Step::Discard { nodes: [node].into() });
            }
            if self.theory.is_pure(generator) {
                let alike: &mut Vec<NodeId> = calls.entry(generator).or_default();
                match alike.iter().copied().find(|&other| sheet.state.congruent(node, other)) {
                    Some(into) => steps.push(Step::Merge { node, into }),
                    None => alike.push(node),
                }
            }
            for step in steps {
                let laws = Laws::of_step(self.theory, &sheet.state, &step);
                let inline = matches!(step, Step::Inline { .. }).then_some(INLINE);
                let rules = laws.names().chain(inline).map(Name::from).collect();
                if loaded_laws().contains(laws) {
                    self.offer(sheet, &step, Candidate { rules, nodes: vec![at], ..Candidate::default() })?;
                }
            }
        }
        Ok(())
    }

    /// The matches of one side of a claim, at each instance that the sheet suggests.
    fn claim(&mut self, sheet: &mut SheetState, rule: &Usable, from: Side) -> Result<(), Exhausted> {
        for instance in self.instances_on(sheet.diagram, rule, from) {
            if rule.is_law || !self.instances.contains_key(&instance) {
                let Ok(mut statement) = self.theory.instance_within(&instance, self.budget)? else { continue };
                if rule.is_law {
                    statement = fitted(self.theory, &statement, from, sheet.diagram);
                }
                let patterns = Arc::new(Side::BOTH.map(|from| PatternGraph::new(self.theory, &statement, from)));
                let lemma = self.lemma(statement);
                self.instances.insert(instance.clone(), (lemma, patterns));
            }
            let (lemma, patterns) = self.instances[&instance].clone();
            let claim = (!rule.is_law).then_some(rule.claim);
            self.rewrites(sheet, claim, &rule.name, Rule { lemma, from }, &patterns[from])?;
        }
        Ok(())
    }

    /// Nothing is proved here, so an argument must be as total or pure as its parameter by its form.
    fn instances_on(&mut self, diagram: &Diagram, &Usable { claim, is_law, .. }: &Usable, from: Side) -> Vec<Instance> {
        let program = self.theory.program().clone();
        let params = &program[claim].params;
        if params.is_empty() {
            return vec![claim.into()];
        }
        let stated = self.theory.claim(claim);
        let pattern = if is_law { plain(self.theory, &stated[from]) } else { stated[from].canonical() };
        let matcher = SchemaMatcher::new(self.theory, params);
        let mut found =
            if is_law { matcher.find_or_choose(&pattern, diagram) } else { matcher.find(&pattern, diagram) };
        found.retain(|given| {
            params.maps.iter().zip(&given.maps).all(|(&op, map)| self.theory.qualifier(map) >= program[op].qualifier)
        });
        found.into_iter().map(|arguments| Instance { arguments, ..claim.into() }).collect()
    }

    fn rewrites(
        &mut self,
        sheet: &mut SheetState,
        claim: Option<ClaimId>,
        name: &Name,
        rule: Rule,
        pattern: &PatternGraph,
    ) -> Result<(), Exhausted> {
        if !self.may_try(sheet, std::slice::from_ref(name))? {
            return Ok(());
        }
        let limit = 1 + self.effort / (1 + sheet.diagram.wire_count());
        let (matcher, side) = (
            Matcher::new(&sheet.state, self.theory, Side::Left),
            &self.lemmas[rule.lemma.index()].statement[rule.from],
        );
        let find = |arguments: &[Option<Wire>]| {
            matcher.find(pattern, Query { open: true, limit, arguments, ..Query::default() })
        };
        let matches = match *side.inputs() {
            // A classical wire could be copied and discarded anywhere, so the matcher does not look for its `⋄`.
            [ty] if claim.is_none() && ty.is_classical() && side.nodes().len() + side.outputs().len() == 0 => {
                let wires = (0..sheet.diagram.wire_count() as u32).map(Wire);
                wires
                    .filter(|&wire| sheet.state.ty(wire) == ty && !matcher.reads(wire))
                    .flat_map(|wire| find(&[Some(wire)]))
                    .collect()
            }
            _ => find(&[]),
        };
        for found in matches {
            let mut nodes: Vec<usize> = found.place.nodes.iter().map(|node| node.index()).collect();
            nodes.sort_unstable();
            let outputs = found.place.outputs.iter().flatten();
            let mut wires: Vec<Wire> = found.arguments.iter().flatten().chain(outputs).copied().collect();
            wires.truncate(found.arguments.len().max(1));
            let rules = vec![name.clone()];
            let reversed = rule.from == Side::Right;
            if let Some(step) = rewrite_step(&sheet.state, rule, Side::Left, found) {
                self.offer(sheet, &step, Candidate { rules, claim, reversed, nodes, wires })?;
            }
        }
        Ok(())
    }

    /// `unfold_fold` and `case_eta`. The checker applies them to a whole equation, so here they are used as lemmas.
    fn etas(&mut self, sheet: &mut SheetState) -> Result<(), Exhausted> {
        let diagram = sheet.diagram;
        let mut seen = FxHashSet::default();
        let loaded = |name: &str| Laws::named(name).is_some_and(|law| loaded_laws().contains(law));
        let unfold_fold = Name::from("unfold_fold");
        let case_eta = Name::from("case_eta");
        for generator in diagram.actions().map(|node| node.generator).filter(|&it| seen.insert(it)) {
            let (name, equation) = match generator {
                Gen::Unfold(ty) => (&unfold_fold, Some(refolding(self.theory, ty))),
                _ => (&case_eta, joining(self.theory, generator)),
            };
            if let Some(equation) = equation
                && loaded(name)
            {
                let pattern = PatternGraph::new(self.theory, &equation, Side::Left);
                let rule = Rule { lemma: self.lemma(equation), from: Side::Left };
                self.rewrites(sheet, None, name, rule, &pattern)?;
            }
        }
        let reads = diagram.reads();
        let types = diagram.wire_types(self.theory);
        let mut tested: Vec<Wire> = diagram.actions().flat_map(|node| node.inputs).copied().collect();
        tested.retain(|wire| types[wire.index()].summands().is_some() && sheet.state.value(*wire).is_none());
        tested.sort_unstable();
        tested.dedup();
        for wire in tested {
            if loaded(&case_eta)
                && self.may_try(sheet, std::slice::from_ref(&case_eta))?
                && let Some(step) = self.splitting(sheet, wire, reads[wire.index()])
            {
                let rules = vec![case_eta.clone()];
                let wires = vec![wire];
                self.offer(sheet, &step, Candidate { rules, reversed: true, wires, ..Candidate::default() })?;
            }
        }
        Ok(())
    }

    /// The step that puts all that depends on `wire` into both arms of a new copair on it.
    fn splitting(&mut self, sheet: &SheetState, wire: Wire, readers: u32) -> Option<Step> {
        let diagram = sheet.diagram;
        let mut nodes = Vec::new();
        let mut depends = vec![false; diagram.wire_count()];
        depends[wire.index()] = true;
        for (at, node) in diagram.nodes().enumerate() {
            if node.inputs.iter().any(|input| depends[input.index()]) {
                depends[node.outputs.range()].fill(true);
                nodes.extend((!node.generator.is_constructor()).then_some(NodeId(at as u32)));
            }
        }
        if let [only] = nodes[..]
            && let node = diagram.node(only.index())
            && (readers, node.inputs[0], sheets(self.theory, node.generator).len()) == (1, wire, 2)
        {
            return None;
        }
        let mut seen = FxHashSet::default();
        let outputs = diagram.outputs().iter().copied().filter(|&it| depends[it.index()] && seen.insert(it)).collect();
        let selection = Selection::new(Some(Part { nodes, outputs }), None);
        let statement = selection.statement_over(&sheet.state, self.theory, &[wire]);
        let mut after = SheetState::new(self.theory, &statement.equation[Side::Left]);
        let arms = [after.case(self.theory, Side::Left)?, after.case(self.theory, Side::Right)?].map(Arc::new);
        let copair = self.theory.intern(DefKind::Case(sheet.state.ty(wire), arms)).ok()?;
        let lemma = self.lemma(Equation::new(after.diagram.clone(), self.theory.alone(Gen::Box(copair))));
        let place = selection.place(&statement, Side::Left);
        let arguments = statement.arguments;
        Some(Step::Rewrite(Box::new(Rewrite { lemma, from: Side::Left, on: Scope::Left, arguments, place })))
    }

    /// Adds an instance of a law or a claim. A step reads only its statement.
    fn lemma(&mut self, statement: Equation) -> LemmaId {
        self.lemmas.push(Lemma::equation(statement, Reason::Steps(Vec::new())));
        LemmaId(self.lemmas.len() as u32 - 1)
    }
}
