//! Which earlier goals could help with this one, and at which types.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::binding::Binding;
use super::pattern::SchemaMatcher;
use crate::budget::{Budget, Exhausted};
use crate::language::core::{Claim, ClaimId, ProcId, Type, TypeKind};
use crate::language::diagram::{Arguments, DefKind, Equation, Gen, Instance, Side, Theory};
use crate::search::prover::proof::symbols;
use crate::stack::deep;

/// Of the earlier goals that bear on a goal, it gets this many of the first and as many of the last.
pub const KEPT: usize = 100;

/// What each side of an equation is about.
pub type Vocabulary = [FxHashSet<Gen>; 2];

type ProcCall = (ProcId, Box<[Type]>);

/// A goal that has been proved.
#[derive(Debug)]
pub struct Earlier {
    pub goal: ClaimId,
    /// It holds with any types for its atoms.
    parametric: bool,
    /// Worked out once, when a later goal first asks.
    summary: Option<(Vocabulary, Vec<ProcCall>)>,
}

impl Earlier {
    pub fn new(goal: ClaimId, parametric: bool) -> Earlier {
        Earlier { goal, parametric, summary: None }
    }
}

/// Whether a claim is used as it stands, with no arguments to find and no premises to prove.
pub fn is_ground(claim: &Claim) -> bool {
    claim.params.is_empty() && claim.premises.is_empty()
}

/// The earlier goals, and their instances at the calls of `goal`, that are `relevant`.
pub fn relevant_lemmas(
    theory: &mut Theory,
    earlier: &mut [Earlier],
    goal: &Equation,
    relevant: impl Fn(&Vocabulary) -> bool,
    budget: &Budget,
) -> Result<Vec<Instance>, Exhausted> {
    let wanted = calls(theory, goal);
    let mut found = Vec::new();
    let program = theory.program().clone();
    for Earlier { goal: claim, parametric, summary } in earlier.iter_mut().filter(|it| is_ground(&program[it.goal])) {
        if summary.is_none() {
            budget.check()?;
        }
        let (about, made) = summary.get_or_insert_with(|| {
            let stated = theory.claim(*claim);
            (symbols_of(theory, &stated), if *parametric { calls(theory, &stated) } else { Vec::new() })
        });
        found.extend(relevant(about).then(|| Instance::from(*claim)));
        for instance in instances(*claim, made, &wanted) {
            budget.check()?;
            if theory.instance(&instance).is_ok_and(|stated| relevant(&symbols_of(theory, &stated))) {
                found.push(instance);
            }
        }
    }
    if found.len() > 2 * KEPT {
        found.drain(KEPT..found.len() - KEPT);
    }
    Ok(found)
}

/// The arguments at which one or two of a schema's recursive calls are among these generators.
pub fn instances_at_calls(theory: &mut Theory, schema: ClaimId, reached: &[Gen]) -> Vec<Arguments> {
    const MOST: usize = 16;
    let stated = theory.claim(schema);
    let is_call =
        |generator: &Gen| generator.def().is_some_and(|def| theory[def].recursive && theory[def].kind.call().is_some());
    let made: Vec<Gen> = theory.reachable(Side::BOTH.map(|side| &stated[side])).into_iter().filter(is_call).collect();
    let wanted: Vec<Gen> = reached.iter().copied().filter(is_call).collect();
    let params = &theory.program()[schema].params;
    let matcher = SchemaMatcher::new(theory, params);
    let mut bindings = vec![Binding::new(params)];
    let mut found = IndexSet::<Arguments, FxBuildHasher>::default();
    for _ in 0..2 {
        let pairs = made.iter().flat_map(|&ours| wanted.iter().map(move |&theirs| (ours, theirs)));
        bindings = pairs
            .flat_map(|(ours, theirs)| {
                bindings.iter().flat_map(|it| matcher.generator(it, ours, theirs)).collect::<Vec<_>>()
            })
            .collect();
        bindings.retain(|binding| binding.complete().map(|complete| found.insert(complete)).is_none());
    }
    found.into_iter().take(MOST).collect()
}

/// The ops that each side of a claim reaches, but for its parameters; and with none, its recursive boxes too.
pub fn vocabulary(theory: &Theory, claim: ClaimId, stated: &Equation) -> Vocabulary {
    let params = &theory.program()[claim].params;
    let mut sides = symbols_of(theory, stated);
    let is_fixed = |symbol: &Gen| params.is_empty() || matches!(symbol, Gen::Op(op) if !params.maps.contains(op));
    sides.iter_mut().for_each(|side| side.retain(is_fixed));
    sides
}

pub fn symbols_of(theory: &Theory, equation: &Equation) -> Vocabulary {
    Side::BOTH.map(|side| symbols(theory, [&equation[side]]))
}

/// The choices for the atoms of `claim` at which a call that it has `made` is one that is `wanted`.
fn instances(claim: ClaimId, made: &[ProcCall], wanted: &[ProcCall]) -> Vec<Instance> {
    let mut found = Vec::new();
    for (proc, targets) in wanted {
        for (_, patterns) in made.iter().filter(|call| call.0 == *proc) {
            let mut atoms = Vec::new();
            let matches = patterns.iter().zip(targets).all(|(&pattern, &target)| bind(pattern, target, &mut atoms));
            atoms.retain(|(atom, ty)| atom != ty);
            let instance = Instance { atoms, ..claim.into() };
            if matches && !instance.atoms.is_empty() && !found.contains(&instance) {
                found.push(instance);
            }
        }
    }
    found
}

/// The polymorphic recursive procedures that an equation reaches, with their type arguments.
fn calls(theory: &Theory, equation: &Equation) -> Vec<ProcCall> {
    let defs =
        theory.reachable(Side::BOTH.map(|side| &equation[side])).into_iter().filter_map(|generator| generator.def());
    let call = |def| match &theory[def].kind {
        DefKind::Proc(proc, Arguments { types, .. }) if theory[def].recursive && !types.is_empty() => {
            Some((*proc, types.clone()))
        }
        _ => None,
    };
    defs.filter_map(call).collect()
}

fn bind(pattern: Type, target: Type, atoms: &mut Vec<(Type, Type)>) -> bool {
    deep(|| match (pattern.kind(), target.kind()) {
        _ if !pattern.has_atom() => pattern == target,
        (TypeKind::Atom(..), _) => match atoms.iter().find(|pair| pair.0 == pattern) {
            Some(pair) => pair.1 == target,
            None => {
                atoms.push((pattern, target));
                target.is_closed()
            }
        },
        (&TypeKind::Sum(a, b), &TypeKind::Sum(c, d)) | (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) => {
            bind(a, c, atoms) && bind(b, d, atoms)
        }
        (&TypeKind::Mu(a), &TypeKind::Mu(b)) => bind(a, b, atoms),
        _ => false,
    })
}
