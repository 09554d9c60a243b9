//! A file's items, in three passes since they may come in any order: type names, then signatures, then bodies.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::body::{self, Interface};
use super::callables::{Callable, Globals};
use super::context::Context;
use super::imports::{Gathered, Placed};
use super::instances::Instances;
use super::names::Scope;
use super::types::{TypeNames, predefined};
use super::{Checked, morphism};
use crate::lang::{Callee, Claim, Op, OpId, Proc, ProcId, Program, Provenance, Sides, Type};
use crate::source::{Diagnostic, FileId};
use crate::syntax::ast::{self, Ident, Item, Signature, Space, TypeExpr};
use crate::syntax::{Symbol, Symbols};

pub(super) fn check(gathered: Gathered) -> Checked<Program> {
    let Gathered { symbols, names, items, quantum, .. } = &gathered;
    let root = Scope { symbols, file: Some((names, FileId::ROOT)) };
    let mut program = Program::default();
    let mut names = declare_types(items, root, *quantum, &mut program)?;
    let (mut callables, mut interfaces) = (FxHashMap::default(), Vec::new());
    each(items, |placed| {
        names.scope = root.of_file(placed.file);
        let built_in = Some(placed.file) == *quantum;
        declare_callable(&placed.item, built_in, &names, &mut program, &mut callables, &mut interfaces)
    })?;
    find_components(items, root, &mut callables);

    let (numeral_statements, temporaries) = Default::default();
    let mut globals = Globals { symbols, names, program: &program, callables, numeral_statements, temporaries };
    let (mut procs, mut claims, mut context) = (Vec::new(), Vec::new(), Context::new(symbols.count()));
    each(items, |placed| {
        let scope = root.of_file(placed.file);
        globals.names.scope = scope;
        match &placed.item {
            Item::Proc(proc) => {
                let owner = &globals.callables[&scope.declared(Space::Callee, proc.name)];
                let body = body::check(&globals, &mut context, Some(owner), &interfaces[procs.len()], &proc.body)?;
                procs.push(Proc { name: scope.spell(Space::Callee, proc.name), params: owner.params.clone(), body });
            }
            Item::Claim { name, role, sides } => {
                let provenance = match placed.file {
                    FileId::ROOT => Provenance::Own,
                    file if Some(file) == *quantum => Provenance::BuiltIn,
                    _ => Provenance::Imported,
                };
                let sides = check_sides(&globals, &mut context, sides)?;
                claims.push(Claim { name: scope.spell(Space::Claim, *name), role: *role, provenance, sides });
            }
            _ => {}
        }
        Ok(())
    })?;
    drop(globals);
    let program = Program { procs, claims, ..program };
    limit_size(items, &program)?;
    Ok(program)
}

/// Checks one more procedure or claim against a program, and adds it. It cannot call itself.
pub(super) fn extend(program: &mut Program, item: &Item, symbols: &Symbols) -> Checked<()> {
    let callable = |callee, params, [inputs, outputs]: [Vec<Type>; 2]| Callable {
        callee,
        params,
        inputs,
        outputs,
        ends: Default::default(),
        component: None,
    };
    let ops = program.ops.iter().zip(0..).filter_map(|(op, id)| {
        Some((symbols.find(&op.name)?, callable(Callee::Op(OpId(id)), Vec::new(), [vec![op.source], vec![op.target]])))
    });
    let procs = program.procs.iter().zip(0..).filter_map(|(Proc { name, params, body }, id)| {
        let ends = [&body.inputs, &body.outputs].map(|vars| vars.iter().map(|&var| body[var].ty).collect());
        Some((symbols.find(name)?, callable(Callee::Proc(ProcId(id)), params.clone(), ends)))
    });
    let (names, callables) = (TypeNames::of(program, symbols), ops.chain(procs).collect());
    let (numeral_statements, temporaries) = Default::default();
    let globals = Globals { symbols, names, program, callables, numeral_statements, temporaries };
    let mut context = Context::new(symbols.count());
    match item {
        Item::Proc(proc) => {
            let params = globals.names.parameters(&proc.params)?;
            let interface = interface(&globals.names, &proc.signature, &params)?;
            let owner = callable(Callee::Proc(ProcId(program.procs.len() as u32)), params.clone(), Default::default());
            let body = body::check(&globals, &mut context, Some(&owner), &interface, &proc.body)?;
            program.procs.push(Proc { name: symbols[proc.name.symbol].clone(), params, body });
        }
        Item::Claim { name, role, sides } => {
            let sides = check_sides(&globals, &mut context, sides)?;
            program.claims.push(Claim {
                name: symbols[name.symbol].clone(),
                role: *role,
                provenance: Provenance::Own,
                sides,
            });
        }
        _ => return Err(Diagnostic::new("only a procedure, a goal or an axiom can be added")),
    }
    Ok(())
}

fn each<'a>(items: &'a [Placed], mut check: impl FnMut(&'a Placed) -> Checked<()>) -> Checked<()> {
    items.iter().try_for_each(|placed| check(placed).map_err(|error| error.within(&placed.source)))
}

fn declare_types<'a>(
    items: &'a [Placed],
    root: Scope<'a>,
    quantum: Option<FileId>,
    program: &mut Program,
) -> Checked<TypeNames<'a>> {
    let mut kept = predefined().to_vec();
    for Placed { item, file, .. } in items {
        for (_, name) in item.names().filter(|name| name.0 == Space::Type) {
            let name = root.of_file(*file).spell(Space::Type, name);
            kept.retain(|alias| alias.name != name);
            if matches!(item, Item::Atoms(_)) {
                program.qubit = program.qubit.or((Some(*file) == quantum).then(|| Type::atom(&name)));
                program.atoms.push(name);
            }
        }
    }
    let mut names = TypeNames::of(program, root.symbols);
    for Placed { item, source, file } in items {
        if let Item::Alias { name, params, ty } = item {
            names.scope = root.of_file(*file);
            names.declare(*name, params, ty, source);
        }
    }
    each(items, |placed| match placed.item {
        Item::Alias { name, .. } => {
            let symbol = root.of_file(placed.file).declared(Space::Type, name);
            names.alias(Ident { symbol, ..name }).map(|alias| program.aliases.push(alias.clone()))
        }
        _ => Ok(()),
    })?;
    // Where two aliases fit equally well, the first is printed, and that should be the user's.
    program.aliases.extend(kept);
    Ok(names)
}

fn declare_callable(
    item: &Item,
    built_in: bool,
    names: &TypeNames,
    program: &mut Program,
    callables: &mut FxHashMap<Symbol, Callable>,
    interfaces: &mut Vec<Interface>,
) -> Checked<()> {
    let (name, callee, params, inputs, outputs) = match item {
        Item::Op { name, total, source, target } => {
            let (source, target) = (names.resolve(source, &[])?, names.resolve(target, &[])?);
            program.ops.push(Op {
                name: names.scope.spell(Space::Callee, *name),
                source,
                target,
                total: *total,
                built_in,
            });
            (name, Callee::Op(OpId(program.ops.len() as u32 - 1)), Vec::new(), vec![source], vec![target])
        }
        Item::Proc(proc) => {
            let params = names.parameters(&proc.params)?;
            let interface = interface(names, &proc.signature, &params)?;
            let [inputs, outputs] =
                [&interface.inputs, interface.outputs()].map(|side| side.iter().map(|v| v.1).collect());
            interfaces.push(interface);
            (&proc.name, Callee::Proc(ProcId(interfaces.len() as u32 - 1)), params, inputs, outputs)
        }
        _ => return Ok(()),
    };
    let callable = Callable { callee, params, inputs, outputs, ends: Default::default(), component: None };
    callables.insert(names.scope.declared(Space::Callee, *name), callable);
    Ok(())
}

fn interface(names: &TypeNames, signature: &Signature, params: &[Type]) -> Checked<Interface> {
    let side = |variables: &[(Ident, TypeExpr)], what| {
        names.distinct(variables.iter().map(|variable| variable.0), what)?;
        variables.iter().map(|(name, ty)| Ok((*name, names.resolve(ty, params)?))).collect::<Checked<Vec<_>>>()
    };
    let inputs = side(&signature.inputs, "input")?;
    Ok(Interface { inputs, outputs: signature.outputs.as_ref().map(|outputs| side(outputs, "output")).transpose()? })
}

fn find_components(items: &[Placed], root: Scope, callables: &mut FxHashMap<Symbol, Callable>) {
    let mut graph = DiGraph::<Symbol, ()>::new();
    let procs = items.iter().filter_map(|placed| match &placed.item {
        Item::Proc(proc) => Some((root.of_file(placed.file), proc)),
        _ => None,
    });
    let callers: Vec<_> =
        procs.map(|(scope, proc)| (graph.add_node(scope.declared(Space::Callee, proc.name)), scope, proc)).collect();
    for (caller, scope, proc) in callers {
        // A name with no single meaning is reported when the body is checked.
        let meaning = |&symbol: &Symbol| scope.item(Space::Callee, Ident { symbol, ..proc.name }, false).ok().flatten();
        for callable in proc.calls.iter().filter_map(meaning).filter_map(|item| callables.get(&item)) {
            if let Callee::Proc(ProcId(callee)) = callable.callee {
                graph.add_edge(caller, NodeIndex::new(callee as usize), ());
            }
        }
    }
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        for member in members {
            callables.entry(graph[member]).and_modify(|callable| callable.component = Some(number));
        }
    }
}

fn check_sides(globals: &Globals, context: &mut Context, sides: &ast::Sides) -> Checked<Sides> {
    Ok(match sides {
        ast::Sides::Programs { signature, bodies: [left, right] } => {
            let interface = interface(&globals.names, signature, &[])?;
            let mut side = |block| body::check(globals, context, None, &interface, block);
            Sides::Programs(Box::new([side(left)?, side(right)?]))
        }
        ast::Sides::Morphisms { source, target, terms: [left, right] } => {
            let (source, target) = (globals.names.resolve(source, &[])?, globals.names.resolve(target, &[])?);
            let side = |morph| morphism::check(globals, morph, source, target);
            Sides::Morphisms(Box::new([side(left)?, side(right)?]))
        }
    })
}

fn limit_size(items: &[Placed], program: &Program) -> Checked<()> {
    let (mut instances, mut procs, mut claims) = (Instances::new(program), program.procs.iter(), program.claims.iter());
    each(items, |placed| match placed.item {
        Item::Proc(ast::Proc { name, .. }) => procs.next().map_or(Ok(()), |proc| instances.of_proc(proc, name.span)),
        Item::Claim { name, .. } => claims.next().map_or(Ok(()), |claim| instances.of_claim(claim, name.span)),
        _ => Ok(()),
    })
}
