//! Whether more items give a program's goals more to assume.

use crate::language::core::{Op, Program, Role, Type, TypeKind};
use crate::stack::deep;

/// Something that `new` assumes and that some model of `old` may not satisfy. `new` has the items of `old`, by the
/// same names.
pub fn added_assumption(old: &Program, new: &Program) -> Option<String> {
    if new.has_choice != old.has_choice {
        return Some("`import nondeterminism`".into());
    }
    if new.is_quantum() != old.is_quantum() || new.has_coins != old.has_coins {
        return Some(format!("`import {}`", if new.has_coins == old.has_coins { "quantum" } else { "probability" }));
    }
    if let Some(axiom) = new.with_role(Role::Axiom).find(|&axiom| old.claim(&new[axiom].name).is_none()) {
        return Some(format!("the axiom `{}`", new[axiom].name));
    }
    // Any other op can be `⊥`. But a total one from `A` to `B` rules out the models where only `B` is empty.
    let mut total = new.ops.iter().filter(|op| op.is_item() && op.is_total() && old.callee(&op.name).is_none());
    total.find(|op| !can_be_wired(old, op)).map(|op| format!("that a total op `{}` exists", op.name))
}

/// Whether each output can be an input or a constant, which makes a total map in every model.
fn can_be_wired(old: &Program, op: &Op) -> bool {
    let mut inputs = op.source.wires().to_vec();
    op.target.wires().iter().all(|&output| match inputs.iter().position(|&input| input == output) {
        Some(at) => {
            inputs.swap_remove(at);
            true
        }
        None => has_constant(old, output),
    })
}

fn has_constant(old: &Program, ty: Type) -> bool {
    deep(|| match *ty.kind() {
        TypeKind::Unit => true,
        TypeKind::Sum(a, b) => has_constant(old, a) || has_constant(old, b),
        TypeKind::Tensor(a, b) => has_constant(old, a) && has_constant(old, b),
        TypeKind::Mu(body) => has_constant(old, body),
        // A new atom can be `I`.
        TypeKind::Atom(ref name, _) | TypeKind::Applied(ref name, ..) => old.type_names().all(|known| known != name),
        TypeKind::Param(..) | TypeKind::Bound(_) => false,
    })
}
