//! The smallest program found that equals a given one. The text itself is what gets proved equal.

use std::sync::Arc;

use super::front::find;
use crate::budget::Budget;
use crate::language::core::{Callee, Claim, ClaimId, ProcId, Program, QUOTE, Role, Sides, Target, split_unquoted};
use crate::language::diagram::{Diagram, Side, Style, Theory};
use crate::language::source::Diagnostic;
use crate::readers::typing::{extend, pose_pair};
use crate::search::prover::{Costs, Prover, Unsound, Verdict, goals_about, smaller};
use crate::views::readback::Signature;

/// What can be simplified.
#[derive(Clone, Copy, Debug)]
enum Subject {
    Proc(ProcId),
    Side(ClaimId, Side),
}

/// One simplified body.
#[derive(Debug)]
pub struct Outcome<Text = String> {
    /// In braces.
    text: Text,
    /// The nodes of the input, and of the text.
    pub sizes: [usize; 2],
    /// Something smaller was found, but not proved equal.
    pub unproved: bool,
}

/// A new item for the file.
#[derive(Debug)]
pub struct Simplified {
    pub name: String,
    pub text: String,
    pub bodies: Vec<Outcome>,
}

/// Fails for a program that is not written in Aff.
pub fn require_aff(program: &Program) -> Result<(), Diagnostic> {
    if program.script.is_none() {
        return Ok(());
    }
    let error = Diagnostic::new("simplifying writes Aff, so it does not take a Chyp file");
    Err(error.help("`= ? by simp(RULES)` in a rewrite makes `aff prove` print a normal form"))
}

/// The costs of the ops and procedures of these names.
pub fn costs(program: &Program, given: impl IntoIterator<Item = (impl AsRef<str>, u16)>) -> Result<Costs, Diagnostic> {
    let entry = |name: &str, cost: u16| match find(program, name)? {
        Target::Callee(callee) => Ok((callee, cost.into())),
        Target::Claim(_) => Err(Diagnostic::new(format!("`{name}` has no cost: it is not an op or a procedure"))),
    };
    given.into_iter().map(|(name, cost)| entry(name.as_ref(), cost)).collect::<Result<_, _>>().map(Costs)
}

/// The item of this name, simplified.
pub fn item(
    program: &Arc<Program>,
    name: &str,
    costs: &Costs,
    budget: &dyn Fn() -> Budget,
) -> Result<Simplified, Diagnostic> {
    require_aff(program)?;
    let simplified = match find(program, name)? {
        Target::Callee(it) => callee(program, it, costs, budget),
        Target::Claim(it) => claim(program, it, costs, budget),
    };
    simplified.map_err(|unsound| {
        Diagnostic::new(unsound.to_string()).help("this is a defect in aff; please report it with the file")
    })
}

/// The left side of a claim, simplified and in braces, if anything smaller is proved equal to it.
pub fn left_side(
    program: &Arc<Program>,
    claim: ClaimId,
    costs: &Costs,
    budget: &dyn Fn() -> Budget,
) -> Result<Option<String>, Unsound> {
    let name = &fresh_name(program, &program[claim].name);
    let found = Task { program, subject: Subject::Side(claim, Side::Left), name, costs, budget }.search()?;
    Ok(found.text.filter(|_| found.sizes[1] < found.sizes[0]))
}

/// A goal between the simplified sides of a claim. An axiom is not used on itself. Each search and each proof gets a
/// budget of its own.
fn claim(
    program: &Arc<Program>,
    claim: ClaimId,
    costs: &Costs,
    budget: &dyn Fn() -> Budget,
) -> Result<Simplified, Unsound> {
    let name = fresh_name(program, &program[claim].name);
    let side = |side| Task { program, subject: Subject::Side(claim, side), name: &name, costs, budget }.run();
    let bodies = vec![side(Side::Left)?, side(Side::Right)?];
    Ok(Simplified { text: goal(program, claim, &name, [&bodies[0].text, &bodies[1].text]), name, bodies })
}

/// A procedure under a new name, whose recursive calls go to the old one; or the goal that an op equals something.
fn callee(
    program: &Arc<Program>,
    callee: Callee,
    costs: &Costs,
    budget: &dyn Fn() -> Budget,
) -> Result<Simplified, Unsound> {
    let name = fresh_name(program, program.callee_name(callee));
    if let Callee::Proc(proc) = callee {
        let task = Task { program, subject: Subject::Proc(proc), name: &name, costs, budget };
        let body = task.run()?;
        return Ok(Simplified { text: task.item(&body.text), bodies: vec![body], name });
    }
    let call = program.generic_call(callee);
    let mut posed = Program::clone(program);
    let claim = pose(&mut posed, Target::Callee(callee), Sides::Morphisms(Box::new([call.clone(), call])));
    let task =
        Task { program: &Arc::new(posed), subject: Subject::Side(claim, Side::Right), name: &name, costs, budget };
    let body = task.run()?;
    Ok(Simplified { text: goal(task.program, claim, &name, [&task.written(), &body.text]), bodies: vec![body], name })
}

fn fresh_name(program: &Program, name: &str) -> String {
    let stem =
        ["[", "<"].iter().fold(name, |name, bracket| split_unquoted(name, bracket).map_or(name, |parts| parts.0));
    let is_odd = |letter: char| letter == '.' || (stem.contains(QUOTE) && !letter.is_alphanumeric());
    let mut name = format!("{}_simplified", stem.replace(is_odd, "_"));
    while program.callee(&name).is_some() || program.claim(&name).is_some() {
        name.push('\'');
    }
    name
}

fn goal(program: &Program, like: ClaimId, name: &str, [left, right]: [&str; 2]) -> String {
    let params = program.show_parameters(&program[like].params);
    format!("goal {name}{params} {} {left} = {right}", Signature::of_claim(program, like).show(program))
}

/// Adds a goal with the parameters of another item.
fn pose(program: &mut Program, like: Target, sides: Sides) -> ClaimId {
    program.claims.push(Claim::posed("the simplified text".into(), program.parameters(like).clone(), sides));
    ClaimId(program.claims.len() as u32 - 1)
}

struct Task<'a> {
    program: &'a Arc<Program>,
    subject: Subject,
    name: &'a str,
    costs: &'a Costs,
    budget: &'a dyn Fn() -> Budget,
}

impl Task<'_> {
    fn run(&self) -> Result<Outcome, Unsound> {
        let Outcome { text, sizes, unproved } = self.search()?;
        Ok(Outcome { text: text.unwrap_or_else(|| self.written()), sizes, unproved })
    }

    /// It has no text if none is proved equal to the input.
    fn search(&self) -> Result<Outcome<Option<String>>, Unsound> {
        let (mut theory, signature, input) = diagram(self.program, self.subject);
        let axioms: Vec<ClaimId> =
            self.program.with_role(Role::Axiom).filter(|&axiom| Some(axiom) != self.claim()).collect();
        let (before, mut unproved) = (self.costs.total(&theory, &input), false);
        let lemmas = self.lemmas(&mut theory, &input)?;
        let found = smaller(&mut theory, &input, &[&axioms[..], &lemmas].concat(), self.costs, &(self.budget)());
        // Induction or evaluation may prove what no rewriting finds. Under other axioms a wrong guess is slow to refute.
        let may_guess =
            (axioms.is_empty() || self.program.is_quantum()) && input.inputs() == input.output_types(&theory);
        let guess = may_guess.then(|| Arc::new(Diagram::identity(input.inputs().to_vec())));
        for candidate in guess.iter().chain(&found) {
            let printed = signature.read_back(&theory, &[candidate]).ok();
            // Statements cannot be set beside a morphism term.
            let same_form =
                |(form, _): &(Signature, _)| std::mem::discriminant(form) == std::mem::discriminant(&signature);
            let Some(text) = printed.filter(same_form).and_then(|(_, mut texts)| texts.pop()) else { continue };
            let Some((program, goal, after)) = self.read(&text).filter(|read| read.2 <= before) else { continue };
            let mut prover = self.prover(program);
            for &lemma in &lemmas {
                prover.decide(lemma, &(self.budget)())?;
            }
            match prover.decide(goal, &(self.budget)())? {
                Verdict::Proved(_) => return Ok(Outcome { text: Some(text), sizes: [before, after], unproved }),
                _ => unproved |= after < before && found.contains(candidate),
            }
        }
        Ok(Outcome { text: None, sizes: [before; 2], unproved })
    }

    /// The goals of the file that are about the input and can be proved. For a goal, those are earlier ones. They share
    /// one budget, of which each may take half of what is left.
    fn lemmas(&self, theory: &mut Theory, input: &Diagram) -> Result<Vec<ClaimId>, Unsound> {
        let (mut prover, budget, mut proved) = (self.prover(self.program.clone()), (self.budget)(), Vec::new());
        let is_other = |&goal: &ClaimId| !matches!(self.subject, Subject::Side(own, _) if own == goal);
        for goal in goals_about(theory, self.program.with_role(Role::Goal).take_while(is_other), input, &budget) {
            if matches!(prover.decide(goal, &budget.half())?, Verdict::Proved(_)) {
                proved.push(goal);
            }
        }
        Ok(proved)
    }

    fn prover(&self, program: Arc<Program>) -> Prover {
        let mut prover = Prover::new(program);
        self.claim().into_iter().for_each(|own| _ = prover.without(&self.program[own].name));
        prover
    }

    /// The axiom that is being simplified.
    fn claim(&self) -> Option<ClaimId> {
        let Subject::Side(claim, _) = self.subject else { return None };
        (self.program[claim].role == Role::Axiom).then_some(claim)
    }

    /// The input, which needs no proof.
    fn written(&self) -> String {
        let program = self.program;
        let braced = |term| format!("{{ {} }}", program.show_morphism(term));
        match self.subject {
            Subject::Proc(proc) => {
                program[proc].term().map_or_else(|| program.show_written(&program[proc].body), braced)
            }
            Subject::Side(claim, side) => program.show_side(&program[claim].sides, side as usize),
        }
    }

    /// An item with this body.
    fn item(&self, body: &str) -> String {
        let program = self.program;
        match self.subject {
            Subject::Side(claim, _) => goal(program, claim, self.name, [body; 2]),
            Subject::Proc(proc) => {
                let params = program.show_parameters(&program[proc].params);
                let (word, gap) = if program[proc].is_def { ("def", " ") } else { ("proc", "") };
                let signature = Signature::of_callee(program, Callee::Proc(proc)).show(program);
                format!("{word} {}{params}{gap}{signature} {body}", self.name)
            }
        }
    }

    /// Parses and checks a body. Returns the goal that it equals the input, and its size.
    fn read(&self, body: &str) -> Option<(Arc<Program>, ClaimId, usize)> {
        let mut program = Program::clone(self.program);
        extend(&mut program, &self.item(body)).ok()?;
        let (goal, new) = match self.subject {
            Subject::Proc(proc) => {
                let new = Subject::Proc(ProcId(program.procs.len() as u32 - 1));
                (pose_pair(&mut program, [&self.program[proc].name, self.name]).ok()?, new)
            }
            Subject::Side(claim, side) => {
                let Claim { params, sides, .. } = program.claims.split_off(self.program.claims.len()).pop()?;
                // The new text is to speak of the old claim's parameters.
                let old = |callee| {
                    let at = params.maps.iter().position(|&op| Callee::Op(op) == callee);
                    at.map_or(callee, |at| Callee::Op(self.program[claim].params.maps[at]))
                };
                let sides = match (
                    &self.program[claim].sides,
                    sides.renamed(&old).at_types(&params.at(&self.program[claim].params.types)),
                ) {
                    (Sides::Programs(old), Sides::Programs(mut new)) => {
                        new[0] = old[side].clone();
                        Sides::Programs(new)
                    }
                    (Sides::Morphisms(old), Sides::Morphisms(mut new)) => {
                        new[0] = old[side].clone();
                        Sides::Morphisms(new)
                    }
                    _ => return None,
                };
                let goal = pose(&mut program, Target::Claim(claim), sides);
                (goal, Subject::Side(goal, Side::Right))
            }
        };
        let program = Arc::new(program);
        let (theory, _, read) = diagram(&program, new);
        Some((program, goal, self.costs.total(&theory, &read)))
    }
}

fn diagram(program: &Arc<Program>, subject: Subject) -> (Theory, Signature, Arc<Diagram>) {
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    let (signature, diagram) = match subject {
        Subject::Side(claim, side) => (Signature::of_claim(program, claim), theory.claim(claim).0[side].clone()),
        Subject::Proc(proc) => {
            (Signature::of_callee(program, Callee::Proc(proc)), theory.definition(Callee::Proc(proc)))
        }
    };
    (theory, signature, diagram)
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::time::Duration;

    use super::*;
    use crate::readers::typing::load_text;
    use crate::testing::load;
    use crate::testing::{Features, Generator, Relation, seeds};

    #[test]
    fn every_side_of_every_sample_goal() {
        let (budget, costs, mut saved) = (|| Budget::lasting(Duration::from_secs(20)), &Costs::default(), 0);
        for file in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/goals")).unwrap() {
            let program = Arc::new(load(&file.unwrap().path()).unwrap());
            for goal in program.with_role(Role::Goal) {
                let Simplified { text, bodies, .. } = claim(&program, goal, costs, &budget).unwrap();
                let mut extended = Program::clone(&program);
                extend(&mut extended, &text).unwrap();
                let (new, extended) = (ClaimId(program.claims.len() as u32), Arc::new(extended));
                for (side, body) in Side::BOTH.into_iter().zip(bodies) {
                    let [before, after] = [goal, new].map(|claim| diagram(&extended, Subject::Side(claim, side)));
                    assert_eq!([before, after].map(|it| costs.total(&it.0, &it.2)), body.sizes, "{text}");
                    assert!(body.sizes[1] <= body.sizes[0], "{text}");
                    let task = Task {
                        program: &program,
                        subject: Subject::Side(goal, side),
                        name: "again",
                        costs,
                        budget: &budget,
                    };
                    let (posed, same, _) = task.read(&body.text).unwrap();
                    assert!(matches!(Prover::new(posed).decide(same, &budget()), Ok(Verdict::Proved(_))), "{text}");
                    saved += body.sizes[0] - body.sizes[1];
                }
            }
        }
        assert!(saved > 200, "{saved}");
    }

    #[test]
    fn what_is_found_for_a_random_loop_free_program_is_proved() {
        for seed in seeds(60) {
            let text = Generator::new(seed, Features::LOOP_FREE).goal(Relation::Rewritten);
            let program = Arc::new(load_text("random.aff", &text).unwrap());
            let simplified =
                claim(&program, program.claim("g").unwrap(), &Costs::default(), &Budget::unlimited).unwrap();
            assert!(simplified.bodies.iter().all(|body| !body.unproved), "{text}");
        }
    }
}
