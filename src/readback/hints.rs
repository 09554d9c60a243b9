//! Where type inference needs no annotation. The answers err on the side of annotating.

use crate::diagram::{DefKind, Diagram, Gen, Node, Theory};
use crate::lang::{Program, Type};

/// For each wire, whether its one reader fixes its type. `outputs` says so for the outputs.
pub(super) fn expected(theory: &Theory, diagram: &Diagram, outputs: &[bool]) -> Vec<bool> {
    let (reads, mut expected) = (diagram.reads(), vec![false; diagram.wire_count()]);
    let mut expect = |wire: usize| expected[wire] = reads[wire] == 1;
    diagram.outputs().iter().zip(outputs).filter(|(_, known)| **known).for_each(|(wire, _)| expect(wire.index()));
    for node in diagram.nodes() {
        // A constructor's own type is expected or annotated, and so is a call's.
        let fixes = match node.generator {
            Gen::Inject(..) | Gen::Fold(_) | Gen::Op(_) => true,
            Gen::Box(def) => matches!(theory[def].kind, DefKind::Proc(..)),
            _ => false,
        };
        node.inputs.iter().filter(|_| fixes).for_each(|wire| expect(wire.index()));
    }
    expected
}

/// `<A, B>`.
pub(super) fn angled(program: &Program, types: &[Type]) -> String {
    format!("<{}>", types.iter().map(|&ty| program.show_type(ty)).collect::<Vec<_>>().join(", "))
}

/// The annotation on a constructor whose type is not expected.
pub(super) fn annotation(program: &Program, generator: Gen, expected: bool) -> String {
    match generator {
        Gen::Inject(_, ty) if !expected => ty.summands().map_or(String::new(), |summands| angled(program, &summands)),
        Gen::Fold(ty) if !expected => angled(program, &[ty]),
        _ => String::new(),
    }
}

/// A call of an op or a procedure.
pub(super) struct Call {
    /// The name, with the type arguments unless the arguments give them away.
    pub head: String,
    pub source: Type,
    pub target: Type,
}

impl Call {
    pub fn of(theory: &Theory, diagram: &Diagram, node: Node) -> Option<Call> {
        let program = theory.program();
        if let Gen::Op(op) = node.generator {
            let op = &program[op];
            return Some(Call { head: op.name.to_string(), source: op.source, target: op.target });
        }
        let DefKind::Proc(proc, types) = &theory[node.generator.def()?].kind else { return None };
        let (proc, body) = (&program[*proc], &program[*proc].body);
        let pairs: Vec<(Type, Type)> = proc.params.iter().copied().zip(types.iter().copied()).collect();
        let (mut open, mut wires) = (proc.params.clone(), node.inputs.iter());
        for declared in body.inputs.iter().map(|&var| body[var].ty) {
            let sources = wires.by_ref().take(declared.substitute(&pairs).width()).map(|&wire| diagram.source(wire));
            let typed =
                |source: Option<usize>| source.is_none_or(|at| has_own_type(theory, diagram.node(at).generator));
            let typed: Vec<bool> = sources.map(typed).collect();
            if !typed.is_empty() && !typed.contains(&false) {
                open.retain(|&param| declared.substitute(&[(param, Type::unit())]) == declared);
            }
        }
        let [source, target] = [&body.inputs, &body.outputs]
            .map(|vars| Type::tuple(&vars.iter().map(|&var| body[var].ty).collect::<Vec<_>>()).substitute(&pairs));
        let types = if open.is_empty() { String::new() } else { angled(program, types) };
        Some(Call { head: format!("{}{types}", proc.name), source, target })
    }
}

/// Whether the types of a node's outputs are settled without the help of their readers.
fn has_own_type(theory: &Theory, generator: Gen) -> bool {
    match generator {
        Gen::Op(_) | Gen::Unfold(_) => true,
        Gen::Box(def) => matches!(theory[def].kind, DefKind::Proc(..) | DefKind::While(_)),
        _ => false,
    }
}
