//! Checks that what a copy of a theory is given fits the atom or the op that it replaces.

use super::brackets::BracketJudge;
use super::callables::Globals;
use super::copies::ReplacedAtom;
use super::types::TypeNames;
use crate::language::core::structure::{obligations, sum};
use crate::language::core::{
    Callee, Copying, Morphism, MorphismKind, OpId, Parameters, Program, Qualifier, Sides, Type,
};
use crate::language::source::{Checked, Diagnostic};
use crate::readers::syntax::Symbols;
use crate::readers::syntax::ast::{Replaced, Space};

/// The theory may copy the values of a classical atom.
pub(super) fn check_atom(program: &Program, names: &TypeNames, atom: &ReplacedAtom) -> Checked<()> {
    let alias = names.alias(atom.name)?;
    let fits = |arguments: &[Type]| {
        let pairs = Vec::from_iter(alias.params.iter().copied().zip(arguments.iter().copied()));
        !Type::applied(&alias.name, arguments, atom.copying).is_classical()
            || alias.ty.substitute(&pairs).is_classical()
    };
    if atom.copying == Copying::Affine || (fits(&alias.params) && fits(&vec![Type::unit(); alias.params.len()])) {
        return Ok(());
    }
    let message =
        format!("`{}` is a classical atom, and {} is not classical", alias.name, program.quote_type(alias.ty));
    Err(Diagnostic::new(message).at(atom.name.span, "this cannot be copied").within(&atom.source))
}

/// The call of the replacement at the op's parameters, if it has those and the op's type.
pub(super) fn call(globals: &Globals, replaced: &Replaced, params: &Parameters, ends: [Type; 2]) -> Checked<Morphism> {
    let (program, (by, source)) = (globals.program, &replaced.by);
    let [old, new] = [replaced.op.name, *by].map(|name| &globals.symbols[name.symbol]);
    let callable = globals.callables.get(&globals.names.scope.declared(Space::Callee, replaced.op.name));
    let callable = callable.ok_or_else(|| globals.no_callee(*by, [].into_iter()).within(source))?;
    let (theirs, their_ends) = (&callable.params, [&callable.inputs, &callable.outputs].map(|end| Type::tuple(end)));
    let pairs = theirs.at(&params.types);
    let map = |op: &OpId| (program[*op].qualifier, [program[*op].source, program[*op].target]);
    let at_ours = |ends: [Type; 2]| ends.map(|end| end.substitute(&pairs));
    let numbers = |params: &Parameters| Vec::from_iter(params.numbers.iter().map(|it| (it.sort, it.position)));
    let fits = theirs.types.len() == params.types.len()
        && pairs.iter().all(|(theirs, ours)| ours.is_classical() || !theirs.is_classical())
        && theirs
            .maps
            .iter()
            .map(map)
            .map(|(qualifier, ends)| (qualifier, at_ours(ends)))
            .eq(params.maps.iter().map(map))
        && numbers(theirs) == numbers(params)
        && at_ours(their_ends) == ends;
    if !fits {
        let heading = |name, params, [from, to]: [Type; 2]| {
            format!(
                "`{name}{} : {} -> {}`",
                program.show_parameters(params),
                program.show_type(from),
                program.show_type(to)
            )
        };
        return Err(Diagnostic::new(format!("`{new}` cannot replace {}", heading(old, params, ends)))
            .at(by.span, format!("this is {}", heading(new, theirs, their_ends)))
            .help("a replacement has the same type and the same parameters")
            .within(source));
    }
    let brackets = params.maps.iter().map(|&op| program.generic_call(Callee::Op(op))).collect();
    let kind = MorphismKind::Call(callable.callee, params.types.as_slice().into(), brackets, params.own_numbers());
    Ok(Morphism { source: ends[0], target: ends[1], kind })
}

/// `import … as` assumes the axioms, but the theory's ops are also total or pure in ways that no axiom states.
pub(super) fn check_qualifier(
    judge: &mut BracketJudge,
    symbols: &Symbols,
    replaced: &Replaced,
    call: &Morphism,
) -> Checked<()> {
    let Replaced { op, by: (by, source), goal } = replaced;
    if goal.is_some() || op.qualifier == Qualifier::Any || judge.evident(call, &[]) >= op.qualifier {
        return Ok(());
    }
    let (word, [old, new]) = (op.qualifier.prefix().trim_end(), [op.name, *by].map(|name| &symbols[name.symbol]));
    Err(Diagnostic::new(format!("`{old}` is {word}, and `{new}` is not evidently {word}"))
        .at(by.span, "given here")
        .help(format!("a map is evidently {word} if it reaches no `bot`, no loop, no recursion and only `{word}` ops"))
        .within(source))
}

/// The one equation that a map has a qualifier, if that says anything. For `pure` it is the sum of two.
pub(super) fn qualified(map: &Morphism, qualifier: Qualifier) -> Option<Sides> {
    let summed = obligations(map, qualifier).into_iter().reduce(|[a, b], [c, d]| [sum(a, c), sum(b, d)]);
    summed.map(|sides| Sides::Morphisms(Box::new(sides)))
}
