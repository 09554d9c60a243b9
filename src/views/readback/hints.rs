//! Where type inference needs no annotation. The answers err on the side of annotating.

use crate::language::core::{Callee, Number, Parameters, Program, Target, Type};
use crate::language::diagram::{DefKind, Diagram, Gen, Node, Theory};

/// For each wire, whether its one reader fixes its type. `outputs` says so for the outputs.
pub(super) fn expected(theory: &Theory, diagram: &Diagram, outputs: &[bool]) -> Vec<bool> {
    let (reads, mut expected) = (diagram.reads(), vec![false; diagram.wire_count()]);
    let mut expect = |wire: usize| expected[wire] = reads[wire] == 1;
    diagram.outputs().iter().zip(outputs).filter(|(_, known)| **known).for_each(|(wire, _)| expect(wire.index()));
    for node in diagram.nodes() {
        // A constructor's own type is expected or annotated, and so is a call's.
        let fixes = match node.generator {
            Gen::Inject(..) | Gen::Fold(_) | Gen::Op(_) => true,
            Gen::Box(def) => theory[def].kind.call().is_some(),
            _ => false,
        };
        node.inputs.iter().filter(|_| fixes).for_each(|wire| expect(wire.index()));
    }
    expected
}

/// `<A, B>`.
pub(super) fn angled(program: &Program, types: &[Type]) -> String {
    format!("<{}>", types.iter().map(|&ty| program.source_type(ty)).collect::<Vec<_>>().join(", "))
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
pub(super) struct Call<'a> {
    /// The name, with the type arguments unless the arguments give them away.
    name: String,
    /// Each with its source and its target.
    brackets: Vec<(&'a Diagram, [Type; 2])>,
    params: &'a Parameters,
    numbers: &'a [Number],
    is_annotated: bool,
    pub source: Type,
    pub target: Type,
}

impl<'a> Call<'a> {
    pub fn of(theory: &'a Theory, diagram: &Diagram, node: Node) -> Option<Call<'a>> {
        let program = theory.program();
        let (callee, types, maps) = match node.generator {
            Gen::Op(op) => (Callee::Op(op), &[][..], &[][..]),
            other => theory[other.def()?].kind.call().map(|(callee, given)| (callee, &*given.types, &*given.maps))?,
        };
        let params = program.parameters(Target::Callee(callee));
        let pairs = params.at(types);
        let inputs = match callee {
            Callee::Op(op) => vec![program[op].source],
            Callee::Proc(proc) => program[proc].body.inputs.iter().map(|&var| program[proc].body[var].ty).collect(),
        };
        let is_free_of = |ty: Type, param: &Type| ty.substitute(&[(*param, Type::unit())]) == ty;
        let mut open = params.types.clone();
        let mut wires = node.inputs.iter();
        for declared in inputs {
            let sources = wires.by_ref().take(declared.substitute(&pairs).width()).map(|&wire| diagram.source(wire));
            let typed =
                |source: Option<usize>| source.is_none_or(|at| has_own_type(theory, diagram.node(at).generator));
            let typed: Vec<bool> = sources.map(typed).collect();
            if !typed.is_empty() && !typed.contains(&false) {
                open.retain(|param| is_free_of(declared, param));
            }
        }
        // A term is printed so that its source fixes its target.
        let mut is_annotated = false;
        let mut brackets = Vec::new();
        for (&parameter, map) in params.maps.iter().zip(maps) {
            let [source, target] = program.ends(Callee::Op(parameter), &[]);
            is_annotated |= !open.iter().all(|param| is_free_of(source, param));
            open.retain(|param| is_free_of(target, param));
            brackets.push((&**map, [source, target].map(|ty| ty.substitute(&pairs))));
        }
        is_annotated |= !open.is_empty();
        let [source, target] = program.ends(callee, types);
        let types = if is_annotated { angled(program, types) } else { String::new() };
        Some(Call {
            name: format!("{}{types}", program.source_name(callee)),
            brackets,
            params,
            numbers: theory.numbers(node.generator),
            is_annotated,
            source,
            target,
        })
    }

    /// The name and the brackets. `term` prints a diagram between two types, and is told if inference knows the second.
    pub fn head<E>(&self, mut term: impl FnMut(&Diagram, [Type; 2], bool) -> Result<String, E>) -> Result<String, E> {
        let terms = self.brackets.iter().map(|&(map, ends)| term(map, ends, self.is_annotated));
        let terms =
            self.params.interleaved(terms.collect::<Result<_, E>>()?, self.numbers.iter().map(Number::to_string));
        Ok(if terms.is_empty() { self.name.clone() } else { format!("{}[{}]", self.name, terms.join(", ")) })
    }
}

/// Whether the types of a node's outputs are settled without the help of their readers.
fn has_own_type(theory: &Theory, generator: Gen) -> bool {
    match generator {
        Gen::Op(_) | Gen::Unfold(_) => true,
        Gen::Box(def) => matches!(theory[def].kind, DefKind::Proc(..) | DefKind::Op(..) | DefKind::While(_)),
        _ => false,
    }
}
