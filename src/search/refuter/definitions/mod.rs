//! Countermodels beside schemas, which no finite model can be checked against.
//!
//! It guesses a definition for each type constructor, and for each op that a schema mentions. In the program with those
//! definitions the schemas are goals, and once they are proved, any model of that program is a model of the file.

mod terms;

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Counterexample, brief, quick};
use crate::budget::Budget;
use crate::language::core::structure::obligations;
use crate::language::core::{
    Callee, Claim, ClaimId, Copying, Morphism, Op, OpId, OpKind, ProcId, Program, Role, Sides, Type, TypeKind,
};
use crate::language::diagram::{Style, Theory};
use crate::stack::deep;

/// Whether all these goals are proved, by proofs that the checker accepts.
pub type Proves = fn(&Arc<Program>, &[ClaimId], &Budget) -> bool;

/// The items that it may copy at no effort, for each guess at the constructors. That doubles with each level.
const WORK: usize = 400;
/// What an attempt at proving the schemas counts for, in guesses.
const PROOF: usize = 20;

/// What a type constructor may be, by its first and its last argument.
const FUNCTORS: [fn(Type, Type) -> Type; 8] = [
    |_, y| y,
    |_, y| Type::sum(y, Type::unit()),
    |x, y| Type::tensor(x, y),
    |x, y| Type::sum(x, y),
    |_, y| Type::tensor(y, Type::bit()),
    |_, y| Type::sum(y, Type::bit()),
    |_, _| Type::unit(),
    |_, _| Type::bit(),
];

/// A counterexample under definitions that are found with this effort. None if there is no schema.
pub fn by_definitions(
    theory: &Theory,
    goal: ClaimId,
    effort: u32,
    proves: Proves,
    budget: &Budget,
) -> Option<Counterexample> {
    let program = theory.program();
    let has_classical = program.constructors.iter().any(|it| program.classical.contains(&it.name));
    let size = program.ops.len() + program.procs.len() + program.claims.len();
    if theory.census().first_schema.is_none() || has_classical || size > WORK << effort {
        return None;
    }
    let schemas = Vec::from_iter(program.with_role(Role::Axiom).filter(|&it| !program[it].params.is_empty()));
    let plan = Plan::new(program, goal, &schemas, budget)?;
    // The second constructor has its own guess, and any others have the first's.
    let digit = |code: usize, at: usize| FUNCTORS[code / FUNCTORS.len().pow(u32::from(at == 1)) % FUNCTORS.len()];
    (0..FUNCTORS.len().pow(program.constructors.len().min(2) as u32)).find_map(|code| {
        budget.check().ok()?;
        let define = |at, arguments: &[Type]| digit(code, at)(arguments[0], arguments[arguments.len() - 1]);
        let typed = Program::clone(program).questioning(&schemas).with_constructors(&define);
        let options = Vec::from_iter(plan.ops.iter().map(|&op| candidates(&typed, op)));
        let guesses = (WORK << effort) / size;
        let mut search = Search { plan: &plan, typed: &typed, options: &options, guesses, proves, budget };
        let mut chosen = Vec::new();
        let found = search.choose(&mut chosen)?;
        let types = program.constructors.iter().enumerate().map(|(at, constructor)| {
            let names = ["X", "Y", "Z"].map(String::from).into_iter().chain((1..).map(|number| format!("X{number}")));
            let names = Vec::from_iter(names.filter(|name| !program.has_type(name)).take(constructor.arity));
            let param = |name: &String| Type::new(TypeKind::Param(name[..].into(), Copying::Affine));
            let defined = define(at, &Vec::from_iter(names.iter().map(param)));
            format!("{}({}) = {}", constructor.name, names.join(", "), typed.show_type(defined))
        });
        let ops = chosen.iter().map(|&(op, term)| {
            let op = &typed[op];
            let maps = Vec::from_iter(op.params.maps.iter().map(|&map| &**typed[map].label()));
            let brackets = if maps.is_empty() { String::new() } else { format!("[{}]", maps.join(", ")) };
            format!("{}{brackets} = {}", op.name, typed.show_morphism(term))
        });
        Some(found.under(types.chain(ops).collect()))
    })
}

fn candidates(program: &Program, op: OpId) -> Vec<Morphism> {
    let given = program[op].params.maps.iter().map(|&map| program.generic_call(Callee::Op(map)));
    terms::terms(&Vec::from_iter(given), program[op].source, program[op].target)
}

/// The order of the guesses.
struct Plan {
    goal: ClaimId,
    /// Those that the schemas mention.
    ops: IndexSet<OpId>,
    /// Each schema, and how many of the ops must have a definition before it is tested.
    schemas: Vec<(ClaimId, usize)>,
}

impl Plan {
    fn new(program: &Arc<Program>, goal: ClaimId, schemas: &[ClaimId], budget: &Budget) -> Option<Plan> {
        let (mut theory, mut ops) = (Theory::new(program.clone(), Style::AsWritten), IndexSet::new());
        let mut due = |schema: ClaimId| {
            let mut needed = 0;
            for claim in program.premises(schema).chain([schema]) {
                let equation = theory.claim_within(claim, budget).ok()?;
                let reached = theory.reachable(equation.0.iter().map(|side| &**side)).into_iter();
                for op in reached.filter_map(|it| theory.op_of(it)).filter(|&op| program[op].kind == OpKind::Declared) {
                    needed = needed.max(ops.insert_full(op).0 + 1);
                }
            }
            Some((schema, needed))
        };
        let schemas = schemas.iter().copied().map(&mut due).collect::<Option<_>>()?;
        Some(Plan { goal, ops, schemas })
    }
}

/// The search for the ops, under one guess at the constructors.
struct Search<'a> {
    plan: &'a Plan,
    typed: &'a Program,
    options: &'a [Vec<Morphism>],
    /// How many are left.
    guesses: usize,
    proves: Proves,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    /// Gives the next op each of its terms in turn, unless a schema fails already. On success, `chosen` has them all.
    fn choose(&mut self, chosen: &mut Vec<(OpId, &'a Morphism)>) -> Option<Counterexample> {
        self.budget.check().ok()?;
        self.guesses = self.guesses.checked_sub(1)?;
        let mut program = self.typed.clone().with_ops(chosen);
        let first = self.typed.procs.len() as u32;
        let qualified = chosen.iter().zip(first..).flat_map(|(&(op, _), proc)| {
            let callee = Callee::Proc(ProcId(proc));
            let Op { name, params, qualifier, .. } = &self.typed[op];
            let posed = |sides| Claim::posed(name.clone(), params.clone(), Sides::Morphisms(Box::new(sides)));
            obligations(&program.generic_call(callee), *qualifier).into_iter().map(posed)
        });
        let (qualified, stated) = (Vec::from_iter(qualified), program.claims.len() as u32);
        program.claims.extend(qualified);
        let program = Arc::new(program);
        let (qualified, mut theory) =
            ((stated..program.claims.len() as u32).map(ClaimId), Theory::new(program.clone(), Style::Compact));
        let mut refuted = |claim, is_thorough| {
            let equation = theory.claim_within(claim, self.budget).ok()?;
            let found = quick(&theory, claim, &equation, self.budget);
            found.or_else(|| if is_thorough { brief(&theory, claim, &equation, self.budget) } else { None })
        };
        let due = self.plan.schemas.iter().filter(|schema| schema.1 == chosen.len()).map(|schema| schema.0);
        if qualified.clone().chain(due).any(|claim| refuted(claim, false).is_some()) {
            return None;
        }
        let Some(&op) = self.plan.ops.get_index(chosen.len()) else {
            let found = refuted(self.plan.goal, true)?;
            self.guesses = self.guesses.saturating_sub(PROOF);
            let claims = Vec::from_iter(self.plan.schemas.iter().map(|schema| schema.0).chain(qualified));
            return (self.proves)(&program, &claims, self.budget).then_some(found);
        };
        for term in &self.options[chosen.len()] {
            chosen.push((op, term));
            if let Some(found) = deep(|| self.choose(chosen)) {
                return Some(found);
            }
            chosen.pop();
        }
        None
    }
}
