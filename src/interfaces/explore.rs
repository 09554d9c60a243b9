//! Finds the laws of some ops and procedures. Each conjecture is written as a goal, read back, and decided as any goal is.

use std::sync::Arc;
use std::time::Duration;

use super::front::find;
use crate::budget::{Budget, Exhausted};
use crate::language::core::{Callee, ClaimId, OpKind, Parameters, Program, Relation, Role, Target, Type};
use crate::language::diagram::{Arguments, Equation, Instance, Side, Style, Theory};
use crate::language::source::Diagnostic;
use crate::readers::typing;
use crate::search::prover::{Effort, Judgement, Prover, Survey, Verdict};
use crate::search::refuter;
use crate::views::readback::Signature;

/// The effort and the time for a conjecture when it is made, and for one that is left over, once all the laws are there.
const FIRST: (Effort, Duration) = (Effort(2), Duration::from_secs(1));
const LAST: (Effort, Duration) = (Effort(5), Duration::from_secs(2));

/// The most nodes in a side of a law that can be asked for.
pub const LARGEST: u8 = 8;

/// What an exploration has to say.
pub enum Event<'a> {
    /// It has come to the diagrams with so many nodes.
    Size(usize),
    /// A goal that is proved, if it stands after the file and the earlier ones.
    Proved(Found<'a>),
    /// A goal that passed every test, and is not proved.
    Tested(Found<'a>),
}

/// A law, as a goal and as diagrams.
pub struct Found<'a> {
    /// On one line.
    pub text: String,
    /// It has a type parameter.
    pub is_generic: bool,
    pub theory: &'a Theory,
    pub sides: &'a Equation,
}

/// The ops and procedures of these names, or with no names, all that can be explored.
pub fn chosen(program: &Program, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Vec<Callee>, Diagnostic> {
    if program.script.is_some() || program.is_qasm {
        return Err(Diagnostic::new("`aff explore` writes goals of Aff, so it takes an `.aff` file"));
    }
    let named = |name: &str| match find(program, name)? {
        Target::Callee(callee) => Ok(callee),
        Target::Claim(_) => Err(Diagnostic::new(format!("`{name}` is no op and no procedure"))),
    };
    let named = names.into_iter().map(|name| named(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
    Ok(if named.is_empty() { callees(program) } else { named })
}

/// The ops and procedures of a file that take nothing in brackets.
fn callees(program: &Program) -> Vec<Callee> {
    let ops = program.ops.iter().filter(|op| op.kind == OpKind::Declared).map(|op| &op.name);
    let all = ops.chain(program.declared_procs().map(|proc| &proc.1.name)).filter_map(|name| program.callee(name));
    all.filter(|&callee| program.parameters(Target::Callee(callee)).in_brackets() == 0).collect()
}

/// Reports the laws with at most `size` nodes a side. It ends early, with the limit, if the budget runs out.
pub fn explore(
    program: &Arc<Program>,
    callees: &[Callee],
    size: usize,
    report: &mut dyn FnMut(Event),
    budget: &Budget,
) -> Result<Option<Exhausted>, Diagnostic> {
    let mut theory = Theory::new(program.clone(), Style::Compact);
    // Every type parameter is taken to be one and the same.
    let parameters = callees.iter().flat_map(|&callee| &program.parameters(Target::Callee(callee)).types);
    let parameter = parameters.copied().min_by_key(|ty| !ty.is_classical());
    let at = |params: &Parameters| Arguments::of_types(&vec![parameter.unwrap_or(Type::unit()); params.types.len()]);
    let mut generators = Vec::new();
    for &callee in callees {
        let call = theory.call(callee, at(program.parameters(Target::Callee(callee))));
        generators.push(call.map_err(|_| {
            Diagnostic::new(format!("`{}` takes arguments in brackets", program.callee_name(callee)))
                .help("explore a `def` that gives them")
        })?);
    }
    let mut laws = Laws { prover: Prover::new(program.clone()), parameter, count: 0, budget };
    let proved = Vec::from_iter(
        program
            .with_role(Role::Goal)
            .filter(|&goal| matches!(decide(&mut laws.prover, goal, LAST, budget), Judgement::Proved)),
    );
    let mut stated = |claim: ClaimId| {
        let instance = Instance { arguments: at(&program[claim].params), ..claim.into() };
        let is_plain = program[claim].is_equation() && program[claim].params.in_brackets() == 0;
        is_plain.then(|| theory.instance_within(&instance, budget).ok()?.ok())?
    };
    let axioms = program.assumptions();
    let (axioms, proved) = (axioms.filter_map(&mut stated).collect(), proved.into_iter().filter_map(stated).collect());
    let (mut survey, mut open) = (Survey::new(theory, &generators, axioms, proved), Vec::new());
    let ended = (0..=size).try_for_each(|nodes| {
        report(Event::Size(nodes));
        let judge = &mut |theory: &Theory, conjecture: &Equation, is_tested: bool| {
            let judgement = laws.judge(theory, conjecture, FIRST, report);
            open.extend((is_tested && matches!(judgement, Judgement::Unknown)).then(|| conjecture.clone()));
            judgement
        };
        survey.next_size(size - nodes, judge, budget)
    });
    open.retain(|conjecture| matches!(laws.judge(survey.theory(), conjecture, LAST, report), Judgement::Unknown));
    for conjecture in &open {
        laws.written(survey.theory(), conjecture).into_iter().for_each(|found| report(Event::Tested(found)));
        laws.count += 1;
    }
    Ok(ended.and_then(|()| budget.check()).err())
}

/// The file with the laws that are proved so far.
struct Laws<'a> {
    prover: Prover,
    parameter: Option<Type>,
    count: usize,
    budget: &'a Budget,
}

impl Laws<'_> {
    /// A law as the next goal.
    fn written<'a>(&self, theory: &'a Theory, law: &'a Equation) -> Option<Found<'a>> {
        let program = theory.program();
        let names = (1..).map(|number| format!("law{number}"));
        let name = names.filter(|name| program.claim(name).is_none()).nth(self.count)?;
        let generators = law.0.iter().flat_map(|side| side.nodes()).map(|node| node.generator);
        let ports = generators.flat_map(|it| theory.inputs(it).iter().chain(theory.outputs(it)));
        let mentions = |&parameter: &Type| {
            law.inputs().iter().chain(ports.clone()).any(|&ty| ty.substitute(&[(parameter, Type::unit())]) != ty)
        };
        let params = Parameters { types: Vec::from_iter(self.parameter.filter(mentions)), ..Parameters::default() };
        let head = name + &program.show_parameters(&params);
        let text = Signature::of_wires(theory, &law[Side::Left]).goal(theory, &head, law, Relation::Equal).ok()?;
        let text = Vec::from_iter(text.lines().map(str::trim)).join(" ");
        Some(Found { text, is_generic: !params.is_empty(), theory, sides: law })
    }

    fn judge(
        &mut self,
        theory: &Theory,
        conjecture: &Equation,
        allowance: (Effort, Duration),
        report: &mut dyn FnMut(Event),
    ) -> Judgement {
        let Some(law) = self.written(theory, conjecture) else { return Judgement::Unknown };
        log::debug!("conjecture: {}", law.text);
        let mut program = Program::clone(self.prover.theory().program());
        let goal = ClaimId(program.claims.len() as u32);
        if typing::extend(&mut program, &law.text).is_err() {
            return Judgement::Unknown;
        }
        let mut prover = self.prover.extended(Arc::new(program));
        // Most conjectures are false, so the refuter goes first.
        let (sides, theory) = (prover.statement(goal), prover.theory());
        let found = refuter::quick(theory, goal, &sides, self.budget).or_else(|| {
            [refuter::finite, refuter::in_matrices].iter().find_map(|find| find(theory, goal, &sides, 1, self.budget))
        });
        let judgement = match found {
            Some(found) => Judgement::Refuted(found.into()),
            None => decide(&mut prover, goal, allowance, self.budget),
        };
        if let Judgement::Proved = judgement {
            (self.prover, self.count) = (prover, self.count + 1);
            report(Event::Proved(law));
        }
        judgement
    }
}

fn decide(prover: &mut Prover, goal: ClaimId, (effort, time): (Effort, Duration), budget: &Budget) -> Judgement {
    prover.most_effort = effort;
    match prover.decide(goal, &budget.at_most(time)) {
        Ok(Verdict::Proved(_)) => Judgement::Proved,
        Ok(Verdict::Refuted(found)) => Judgement::Refuted(found),
        Ok(Verdict::Unknown(..)) | Err(_) => Judgement::Unknown,
    }
}
