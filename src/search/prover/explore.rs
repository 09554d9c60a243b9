//! The rules that match a diagram, for a person to choose from.
//!
//! The checker's [`State`] takes each step on the sheet where it lies: the diagram, an arm, a loop's body or a
//! bracket. The boxes around that sheet are then rebuilt, which is congruence.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::{Library, loaded_laws};
use super::normalise::sheets;
use super::premises::SchemaMatcher;
use super::proof::{Laws, Matcher, Part, PatternGraph, Query, Rule, Selection, brackets, refolding, rewrite_step};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Lemma, LemmaId, NodeId, Reason, Rewrite, Scope, State, Step};
use crate::language::core::{ClaimId, Name};
use crate::language::diagram::{DefKind, Diagram, Draft, Equation, Gen, IllFormed, Instance, Side, Theory, Wire};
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
    sheet: Diagram,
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

/// The matches of the laws, and of these claims in both directions; with `only`, of the rule of that name.
pub fn moves(
    theory: &mut Theory,
    diagram: &Diagram,
    claims: &[ClaimId],
    only: Option<&str>,
    budget: &Budget,
) -> Result<Moves, Exhausted> {
    let is_wanted = |name: &str| only.is_none_or(|only| only == name);
    let own = claims.iter().map(|&claim| Usable { claim, name: theory.program()[claim].name.clone(), is_law: false });
    let mut usable: Vec<Usable> = own.filter(|rule| is_wanted(&rule.name)).collect();
    for law in Library::built_in().texts.iter().filter(|law| !law.is_compiled && is_wanted(&law.name)) {
        usable.extend(law.claim_in(theory).map(|claim| Usable { claim, name: law.name.clone(), is_law: true }));
    }
    let (lemmas, instances, path, found) = Default::default();
    let mut explorer = Explorer { theory, lemmas, instances, only, budget, path, effort: EFFORT, found };
    explorer.visit(diagram, &usable)?;
    explorer.found.moves.sort_by_key(|found| found.nodes.is_empty());
    Ok(explorer.found)
}

/// An axiom, a proved goal or a derived law.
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
    only: Option<&'a str>,
    budget: &'a Budget,
    path: Vec<(usize, usize)>,
    effort: usize,
    found: Moves,
}

/// A diagram as the left side of a state, where its nodes and wires keep their numbers.
struct SheetState<'a> {
    diagram: &'a Diagram,
    state: State,
}

impl<'a> SheetState<'a> {
    fn new(theory: &Theory, diagram: &'a Diagram) -> Self {
        let bottom = theory.bottom_like(diagram);
        SheetState { diagram, state: State::new(theory, &Equation::new(diagram.clone(), bottom)) }
    }

    /// The diagram after a step, if the checker takes it.
    fn after(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Step) -> Option<Diagram> {
        let mark = self.state.mark();
        let inputs: Vec<Wire> = self.diagram.input_wires().iter().collect();
        let result = self.state.apply(theory, lemmas, step).ok().map(|()| self.read(theory, &inputs));
        self.state.rewind(mark);
        result
    }

    /// The diagram in one case of its first input, whose summand's wires take that input's place.
    fn case(&mut self, theory: &Theory, side: Side) -> Option<Diagram> {
        let mark = self.state.mark();
        let first = self.state.wire_count() as u32;
        let result = self.state.take_case(theory, Wire(0), side).ok().map(|()| {
            let summand = (first..self.state.wire_count() as u32 - 1).map(Wire);
            self.read(theory, &summand.chain(self.diagram.input_wires().iter().skip(1)).collect::<Vec<_>>())
        });
        self.state.rewind(mark);
        result
    }

    fn read(&self, theory: &Theory, inputs: &[Wire]) -> Diagram {
        let selection = Selection::new(Part::of(&self.state, Side::Left), None);
        selection.statement_over(&self.state, theory, inputs).equation[Side::Left].clone()
    }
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
    fn visit(&mut self, diagram: &Diagram, usable: &[Usable]) -> Result<(), Exhausted> {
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
        new.retain(|found| {
            let after = found.sheet.canonical();
            after != before && seen.insert((found.rules.clone(), after))
        });
        self.found.moves.extend(new);
        for (at, node) in diagram.nodes().enumerate() {
            let insides = [sheets(self.theory, node.generator), brackets(self.theory, node.generator)].concat();
            for (which, inner) in insides.iter().enumerate() {
                self.path.push((at, which));
                deep(|| self.visit(inner, usable))?;
                self.path.pop();
            }
        }
        Ok(())
    }

    /// Whether a rule is wanted, and there is effort left to try it on this sheet.
    fn may_try(&mut self, sheet: &SheetState, rules: &[Name]) -> Result<bool, Exhausted> {
        if self.only.is_some_and(|name| rules.iter().all(|rule| &**rule != name)) {
            return Ok(false);
        }
        self.effort = self.effort.saturating_sub(sheet.diagram.wire_count() + self.path.len() + 1);
        self.found.cut_short |= self.effort == 0;
        self.budget.check().map(|()| self.effort > 0)
    }

    fn offer(&mut self, sheet: &mut SheetState, step: &Step, candidate: Candidate) -> Result<(), Exhausted> {
        let Candidate { rules, claim, reversed, nodes, wires } = candidate;
        if self.may_try(sheet, &rules)?
            && let Some(sheet) = sheet.after(self.theory, &self.lemmas, step)
        {
            self.found.moves.push(Move { rules, claim, reversed, path: self.path.clone(), nodes, wires, sheet });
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
        for instance in self.instances_on(sheet.diagram, rule.claim, from) {
            if !self.instances.contains_key(&instance) {
                let Ok(statement) = self.theory.instance_within(&instance, self.budget)? else { continue };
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
    fn instances_on(&mut self, diagram: &Diagram, claim: ClaimId, from: Side) -> Vec<Instance> {
        let program = self.theory.program().clone();
        let params = &program[claim].params;
        if params.is_empty() {
            return vec![claim.into()];
        }
        let pattern = self.theory.claim(claim)[from].canonical();
        let mut found = SchemaMatcher::new(self.theory, params).find(&pattern, diagram);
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
        let query = Query { open: true, limit, ..Query::default() };
        for found in Matcher::new(&sheet.state, self.theory, Side::Left).find(pattern, query) {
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
        self.lemmas.push(Lemma { statement, reason: Reason::Steps(Vec::new()) });
        LemmaId(self.lemmas.len() as u32 - 1)
    }
}

/// `[left ; f, right ; f] = f`, if the arms of this copair have that form.
fn joining(theory: &Theory, copair: Gen) -> Option<Equation> {
    let DefKind::Case(ty, arms) = &theory[copair.def()?].kind else { return None };
    let injection = Gen::Inject(Side::Left, *ty);
    let arm = &arms[Side::Left];
    let width = theory.inputs(injection).len();
    // The guess is the left arm, reading the sum wherever it builds that again.
    let mut draft = Draft::new(theory.inputs(copair).to_vec());
    let mut image: Vec<Option<Wire>> = vec![None; width];
    image.extend(draft.input_wires().iter().skip(1).map(Some));
    for node in arm.nodes() {
        if node.generator == injection && node.inputs.iter().map(|wire| wire.index()).eq(0..width) {
            image.push(Some(Wire(0)));
        } else {
            let inputs: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?;
            image.extend(draft.push(node.generator, inputs, node.outputs.len()).iter().map(Some));
        }
    }
    let guess = draft.finish(arm.outputs().iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?);
    guess.validate(theory).ok()?;
    let mut sheet = SheetState::new(theory, &guess);
    let agrees = |side| sheet.case(theory, side).is_some_and(|case| case.canonical() == arms[side].canonical());
    Side::BOTH.into_iter().all(agrees).then(|| Equation::new(theory.alone(copair), guess))
}
