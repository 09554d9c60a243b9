//! A diagram, and the rules that a person has applied to it.
//!
//! Each stage is kept as source text. So it outlives changes to the workspace, it is known to type-check, and it has
//! the same boxes as an axiom that is written the same way.

use std::ops::Range;
use std::sync::Arc;

use super::Workspace;
use super::places::place;
use crate::budget::Budget;
use crate::checker::Reason;
use crate::language::core::{Callee, ClaimId, Name, Parameters, Program, Provenance, Target, Type, Variable};
use crate::language::diagram::{Arguments, Diagram, Gen, Instance, Side, Style, Theory};
use crate::language::source::Diagnostic;
use crate::proofs::{Cause, Growth};
use crate::search::prover::explore::{self, Move, Moves, Wanted};
use crate::search::prover::{Costs, Extent, Rules, Standing, watch};
use crate::semantics::model::{Port, Ports};
use crate::views::readback::Signature;
use crate::views::report::rounds;

/// What a derivation starts from.
#[derive(Clone, Debug)]
pub enum Start {
    /// A call of a procedure or op, at these type arguments; with none, at its own parameters.
    Call(Name, Vec<Type>),
    /// A side of a goal or axiom.
    Side(Name, Side),
    /// A signature and a body.
    Typed(String),
}

/// A diagram as text.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Stage {
    /// Empty, unless it is about every instance of something.
    params: String,
    signature: String,
    body: String,
}

impl Stage {
    fn of(theory: &Theory, params: &Parameters, signature: &Signature, diagram: &Diagram) -> Result<Stage, Diagnostic> {
        // Statements spell `⊥` as a loop, which is another diagram.
        let reached = theory.reachable([diagram]);
        let bottom = reached.iter().any(|generator| matches!(generator, Gen::Bottom(_)));
        let signature = if bottom { signature.objects() } else { signature.clone() };
        let (signature, bodies) = signature.read_back(theory, &[diagram]).map_err(failed)?;
        let program = theory.program();
        Ok(Stage { params: program.show_parameters(params), signature: signature.show(program), body: bodies.concat() })
    }

    fn goal(&self, name: &str) -> String {
        format!("goal {name} {} {1} = {1}\n", self.heading(), self.body)
    }

    fn indented(&self) -> String {
        format!("  {}", self.body.replace('\n', "\n  "))
    }

    fn heading(&self) -> String {
        format!("{} {}", self.params, self.signature).trim_start().into()
    }
}

/// A rule that was applied, and what came of it.
#[derive(Clone, Debug)]
struct Link {
    /// None for a merge of the e-graph.
    rule: Option<Name>,
    /// The axioms and goals that it uses.
    premises: Vec<Name>,
    label: String,
    stage: Stage,
}

fn steps(links: &[Link]) -> String {
    links.iter().map(|link| format!("\n= by {}\n{}", link.label, link.stage.indented())).collect()
}

/// A start, and the steps from it.
#[derive(Clone, Debug)]
pub struct Derivation {
    start: Start,
    first: Stage,
    links: Vec<Link>,
}

/// Some stages as diagrams of one theory.
struct Loaded {
    theory: Theory,
    diagrams: Vec<Arc<Diagram>>,
    /// Those of the first.
    params: Parameters,
    signature: Signature,
}

impl Loaded {
    fn new(workspace: &Workspace, stages: &[&Stage]) -> Result<Loaded, Diagnostic> {
        let goal = |(at, stage): (usize, &&Stage)| stage.goal(&workspace.free_name(&format!("stage{at}")));
        Loaded::from_goals(workspace, &stages.iter().enumerate().map(goal).collect::<String>())
    }

    fn from_goals(workspace: &Workspace, text: &str) -> Result<Loaded, Diagnostic> {
        let (program, first) = (Arc::new(workspace.with(text)?), workspace.program().claims.len() as u32);
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let params = program.claims.get(first as usize).map(|claim| claim.params.clone()).unwrap_or_default();
        let arguments = theory.own_arguments(&params);
        let left = |claim| {
            let instance = Instance { arguments: arguments.clone(), ..ClaimId(claim).into() };
            theory.instance(&instance).map(|equation| equation.0[Side::Left].clone()).map_err(failed)
        };
        let diagrams = (first..program.claims.len() as u32).map(left).collect::<Result<_, _>>()?;
        Ok(Loaded { theory, diagrams, params, signature: Signature::of_claim(&program, ClaimId(first)) })
    }
}

/// The rules that match one stage.
pub struct Listing {
    pub wanted: Wanted,
    loaded: Loaded,
    found: Moves,
}

impl Listing {
    pub fn moves(&self) -> &[Move] {
        &self.found.moves
    }

    pub fn is_cut_short(&self) -> bool {
        self.found.cut_short
    }

    /// The rule's name and direction, and its place.
    pub fn describe(&self, at: usize) -> [String; 2] {
        let (Loaded { theory, diagrams, signature, .. }, found) = (&self.loaded, &self.moves()[at]);
        let rule = found.rules.join(", ") + if found.reversed { " reversed" } else { "" };
        [rule, place(theory, &diagrams[0], signature, found)]
    }

    /// The diagram that a move would give.
    pub fn preview(&mut self, at: usize) -> Result<String, Diagnostic> {
        self.link(at).map(|link| format!("{} {}", link.stage.heading(), link.stage.body))
    }

    fn link(&mut self, at: usize) -> Result<Link, Diagnostic> {
        let (label, found) = (self.describe(at).join(" "), &self.found.moves[at]);
        let Loaded { theory, diagrams, params, signature } = &mut self.loaded;
        let result = found.apply(theory, &diagrams[0]).map_err(failed)?;
        let (rule, stage) = (found.rules[0].clone(), Stage::of(theory, params, signature, &result)?);
        Ok(Link { premises: Vec::from_iter(found.claim.map(|_| rule.clone())), rule: Some(rule), label, stage })
    }
}

/// What saturation makes of one stage.
pub struct Saturated {
    loaded: Loaded,
    growth: Growth,
    /// The steps to each other diagram of its class, smallest first.
    routes: Vec<Vec<Link>>,
}

impl Saturated {
    /// A heading for each round, with a line for each of its merges.
    pub fn rounds(&self) -> Vec<(String, Vec<String>)> {
        let rounds = rounds::Rounds::new(&self.loaded.theory, &self.growth, &["it"]);
        (1..rounds.count()).map(|round| (rounds.heading(round), rounds.merges(round))).collect()
    }

    /// The current diagram's class: its type, and whether it is affine.
    pub fn class(&self) -> String {
        let rounds = rounds::Rounds::new(&self.loaded.theory, &self.growth, &["it"]);
        rounds.classes(rounds.count() - 1)[0].title()
    }

    pub fn members(&self) -> impl ExactSizeIterator<Item = &str> {
        self.routes.iter().map(|route| route.last().map_or("", |link| &link.stage.body))
    }
}

/// The axioms and goals behind a merge.
fn premises(program: &Program, cause: &Cause) -> Vec<Name> {
    let Cause::Lemmas(proofs) = cause else { return Vec::new() };
    let claims = proofs.iter().flat_map(|proof| &proof.lemmas).filter_map(|lemma| match &lemma.reason {
        Reason::Claim(instance) => Some(&program[instance.claim]),
        Reason::Schema(used) => Some(&program[used.instance.claim]),
        _ => None,
    });
    claims.filter(|claim| claim.provenance != Provenance::Law).map(|claim| claim.name.clone()).collect()
}

fn failed(why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(why.to_string())
}

impl Start {
    /// A call, and the names of the atoms that must be declared to stand for the callee's type parameters.
    pub fn call(program: &Program, callee: Callee) -> (Start, Vec<String>) {
        let name = program.callee_name(callee);
        let params = match callee {
            Callee::Proc(proc) if !program[proc].is_def && program[proc].params.is_for_any_types() => {
                &program[proc].params.types[..]
            }
            _ => &[],
        };
        let mut names: Vec<String> = Vec::new();
        for param in params {
            let mut name = param.atom_name().map_or_else(String::new, ToString::to_string);
            while names.contains(&name) || program.aliases.iter().any(|alias| *alias.name == name) {
                name.push('\'');
            }
            names.push(name);
        }
        let start = Start::Call(name.clone(), names.iter().map(|name| program.atom(name)).collect());
        names.retain(|name| !program.atoms.iter().any(|atom| **atom == **name));
        (start, names)
    }

    fn stage(&self, workspace: &Workspace) -> Result<Stage, Diagnostic> {
        let program = workspace.program();
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let gone = |name: &str| Diagnostic::new(format!("`{name}` is no longer what it was"));
        match self {
            Start::Call(name, types) => {
                let callee = program.callee(name).ok_or_else(|| gone(name))?;
                let mut signature = Signature::of_callee(program, callee);
                let mut params = program.parameters(Target::Callee(callee)).clone();
                let generator = match &mut signature {
                    _ if types.is_empty() => theory.generic(callee),
                    Signature::Variables(inputs, outputs) => {
                        let pairs = std::mem::take(&mut params).at(types);
                        inputs.iter_mut().chain(outputs).for_each(|var| var.ty = var.ty.substitute(&pairs));
                        theory.call(callee, Arguments::of_types(types)).map_err(|_| gone(name))?
                    }
                    Signature::Objects(..) => return Err(gone(name)),
                };
                Stage::of(&theory, &params, &signature, &theory.alone(generator))
            }
            Start::Side(name, side) => {
                let claim = program.claim(name).ok_or_else(|| gone(name))?;
                let equation = theory.claim(claim);
                Stage::of(&theory, &program[claim].params, &Signature::of_claim(program, claim), &equation[*side])
            }
            Start::Typed(text) => {
                // The blank lines keep the second side out of the excerpt that an error shows.
                let body = &text[text.find('{').unwrap_or(text.len())..];
                let goal = format!("goal {} {text}\n\n\n= {body}", workspace.free_name("it"));
                let loaded = Loaded::from_goals(workspace, &goal)?;
                Stage::of(&loaded.theory, &loaded.params, &loaded.signature, &loaded.diagrams[0])
            }
        }
    }
}

impl Derivation {
    pub fn new(workspace: &Workspace, start: Start) -> Result<Derivation, Diagnostic> {
        let first = start.stage(workspace)?;
        Loaded::new(workspace, &[&first])?;
        Ok(Derivation { start, first, links: Vec::new() })
    }

    /// The same derivation in a workspace that has changed, as far as its steps can still be taken.
    pub fn replayed(&self, workspace: &Workspace, budget: &Budget) -> Result<Derivation, Diagnostic> {
        let mut replay = Derivation::new(workspace, self.start.clone())?;
        for old in &self.links {
            let link = match &old.rule {
                Some(rule) => {
                    let mut listing = replay.listing(workspace, Wanted::Rule(rule.clone()), budget)?;
                    (0..listing.moves().len())
                        .filter_map(|at| listing.link(at).ok())
                        .find(|link| link.stage == old.stage)
                }
                None => Loaded::new(workspace, &[replay.current(), &old.stage]).ok().and_then(|mut both| {
                    let (rules, view) = (Rules::with_laws(workspace.rules()), (Standing::Unasked, Extent::PICTURE));
                    let growth = watch(&mut both.theory, &both.diagrams, rules, view, budget);
                    growth.is_ok_and(|growth| growth.has_met()).then(|| old.clone())
                }),
            };
            let Some(link) = link else { break };
            replay.links.push(link);
        }
        Ok(replay)
    }

    pub fn steps(&self) -> usize {
        self.links.len()
    }

    /// The names of the axioms and goals that it uses.
    pub fn premises(&self) -> impl Iterator<Item = &Name> {
        self.links.iter().flat_map(|link| &link.premises)
    }

    fn current(&self) -> &Stage {
        self.links.last().map_or(&self.first, |link| &link.stage)
    }

    /// What matches the current diagram.
    pub fn listing(&self, workspace: &Workspace, wanted: Wanted, budget: &Budget) -> Result<Listing, Diagnostic> {
        let mut loaded = Loaded::new(workspace, &[self.current()])?;
        let found = explore::moves(&mut loaded.theory, &loaded.diagrams[0], &workspace.rules(), &wanted, budget);
        Ok(Listing { wanted, loaded, found: found.map_err(failed)? })
    }

    /// So many rounds of saturation from the current diagram.
    pub fn saturated(&self, workspace: &Workspace, extent: Extent, budget: &Budget) -> Result<Saturated, Diagnostic> {
        let mut loaded = Loaded::new(workspace, &[self.current()])?;
        let Loaded { theory, diagrams, params, signature } = &mut loaded;
        let rules = Rules::with_laws(workspace.rules());
        let growth = watch(theory, diagrams, rules, (Standing::Unasked, extent), budget).map_err(failed)?;
        let mut found = Vec::from_iter(&growth.routes);
        found.sort_by_cached_key(|route| (route.last().map(|end| Costs::default().total(theory, &end.1)), route.len()));
        let mut routes: Vec<Vec<Link>> = Vec::new();
        for route in found {
            let link = |(cause, diagram): &(Cause, Arc<Diagram>)| {
                let (stage, label) =
                    (Stage::of(theory, params, signature, diagram).ok()?, rounds::cause(theory, cause));
                Some(Link { rule: None, premises: premises(theory.program(), cause), label, stage })
            };
            let Some(mut links) = route.iter().map(link).collect::<Option<Vec<Link>>>() else { continue };
            links.dedup_by(|later, earlier| later.stage == earlier.stage);
            links.retain(|link| link.stage != *self.current());
            let end = |route: &[Link]| route.last().map(|link| link.stage.clone());
            if !links.is_empty() && routes.iter().all(|known| end(known) != end(&links)) {
                routes.push(links);
            }
        }
        Ok(Saturated { loaded, growth, routes })
    }

    /// Goes to a member of the current diagram's class, and gives the steps as [`Derivation::calculation`] does.
    pub fn follow(&mut self, workspace: &Workspace, saturated: &Saturated, at: usize) -> Result<String, Diagnostic> {
        let links = &saturated.routes[at];
        Loaded::new(workspace, &Vec::from_iter(links.iter().map(|link| &link.stage)))?;
        self.links.extend(links.iter().cloned());
        Ok(steps(links).trim_start().into())
    }

    /// Takes a move of the current diagram's listing.
    pub fn apply(&mut self, workspace: &Workspace, mut listing: Listing, at: usize) -> Result<(), Diagnostic> {
        let link = listing.link(at)?;
        Loaded::new(workspace, &[&link.stage])?;
        self.links.push(link);
        Ok(())
    }

    /// Takes back the last step, if there is one.
    pub fn undo(&mut self) -> bool {
        self.links.pop().is_some()
    }

    /// The rule and place of the last step.
    pub fn last_step(&self) -> Option<&str> {
        self.links.last().map(|link| &*link.label)
    }

    /// The current diagram, as `pick` reads it.
    pub fn show(&self) -> String {
        format!("{} {}", self.current().heading(), self.current().body)
    }

    /// Every stage, with the rules between them.
    pub fn calculation(&self) -> String {
        format!("{}\n{}{}", self.first.heading(), self.first.indented(), steps(&self.links))
    }

    /// The goal or axiom whose other side has been reached, if the derivation started from one.
    pub fn arrival(&self, workspace: &Workspace) -> Option<&Name> {
        let Start::Side(name, side) = &self.start else { return None };
        let other = Start::Side(name.clone(), side.other()).stage(workspace).ok()?;
        let loaded = Loaded::new(workspace, &[self.current(), &other]).ok()?;
        (loaded.diagrams[0].canonical() == loaded.diagrams[1].canonical()).then_some(name)
    }

    /// The goal that the diagram before these steps, counted from 0, is the diagram after them, with those for its proof.
    pub fn goal(&self, workspace: &Workspace, name: &str, steps: Range<usize>) -> Result<String, Diagnostic> {
        let stage = |steps: usize| steps.checked_sub(1).map_or(&self.first, |last| &self.links[last].stage);
        let stages = Vec::from_iter((steps.start..=steps.end).chain(steps.is_empty().then_some(steps.end)).map(stage));
        let Loaded { theory, diagrams, signature, .. } = Loaded::new(workspace, &stages)?;
        let (signature, bodies) =
            signature.read_back(&theory, &Vec::from_iter(diagrams.iter().map(|it| &**it))).map_err(failed)?;
        let mut text =
            format!("goal {name}{} {}\n  {}", self.first.params, signature.show(theory.program()), bodies[0]);
        for (at, body) in bodies[1..].iter().enumerate() {
            let rule = self.links[steps.clone()]
                .get(at)
                .and_then(|link| link.rule.as_ref())
                .filter(|rule| ***rule != *explore::INLINE);
            text += &format!("\n= {body}{}", rule.map(|rule| format!(" by {rule}")).unwrap_or_default());
        }
        Ok(text)
    }

    /// The workspace's program with the current diagram as a procedure, or if only a morphism can say it, as both
    /// sides of a goal.
    pub fn program(&self, workspace: &Workspace, name: &str) -> Result<Program, Diagnostic> {
        let Loaded { theory, diagrams, mut signature, .. } = Loaded::new(workspace, &[self.current()])?;
        if let Signature::Objects(source, target) = signature {
            let variables = |ports: Vec<Port>| ports.into_iter().map(|(name, ty, _)| Variable { name, ty }).collect();
            let Ports { inputs, outputs } = Ports::of_morphism(source, target);
            signature = Signature::Variables(variables(inputs), variables(outputs));
        }
        workspace.with(&match signature.read_back(&theory, &[&diagrams[0]]).map_err(failed)? {
            (signature @ Signature::Variables(..), body) => {
                format!("proc {name}{} {} {}", self.first.params, signature.show(theory.program()), body.concat())
            }
            _ => self.current().goal(name),
        })
    }
}
