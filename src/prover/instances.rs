//! The types at which an earlier goal could help with this one.

use crate::diagram::{DefKind, Equation, Instance, Side, Theory};
use crate::lang::{ClaimId, ProcId, Type, TypeKind};
use crate::stack::deep;

/// The choices for the atoms of `earlier` at which it calls a procedure as `goal` does.
pub fn instances(theory: &mut Theory, earlier: ClaimId, goal: &Equation) -> Vec<Instance> {
    let stated = theory.claim(earlier);
    let (ours, mut found) = (calls(theory, &stated), Vec::new());
    for (proc, targets) in if ours.is_empty() { Vec::new() } else { calls(theory, goal) } {
        for (_, patterns) in ours.iter().filter(|call| call.0 == proc) {
            let mut atoms = Vec::new();
            let matches = patterns.iter().zip(&targets).all(|(&pattern, &target)| bind(pattern, target, &mut atoms));
            atoms.retain(|(atom, ty)| atom != ty);
            let instance = Instance { claim: earlier, atoms };
            if matches && !instance.atoms.is_empty() && !found.contains(&instance) && theory.instance(&instance).is_ok()
            {
                found.push(instance);
            }
        }
    }
    found
}

/// The polymorphic recursive procedures that an equation reaches, with their type arguments.
fn calls(theory: &Theory, equation: &Equation) -> Vec<(ProcId, Box<[Type]>)> {
    let defs =
        theory.reachable(Side::BOTH.map(|side| &equation[side])).into_iter().filter_map(|generator| generator.def());
    let call = |def| match &theory[def].kind {
        DefKind::Proc(proc, types) if theory[def].recursive && !types.is_empty() => Some((*proc, types.clone())),
        _ => None,
    };
    defs.filter_map(call).collect()
}

fn bind(pattern: Type, target: Type, atoms: &mut Vec<(Type, Type)>) -> bool {
    deep(|| match (pattern.kind(), target.kind()) {
        _ if pattern.is_classical() => pattern == target,
        (TypeKind::Atom(_), _) => match atoms.iter().find(|pair| pair.0 == pattern) {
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
