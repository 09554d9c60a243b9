//! A file's items, in three passes since they may come in any order: type names, then signatures, then bodies.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::brackets::BracketJudge;
use super::callables::{Callable, Globals};
use super::citations::{check_citations, cited};
use super::context::Context;
use super::imports::{Gathered, Placed};
use super::instances::Instances;
use super::names::Scope;
use super::probe::Probe;
use super::signatures::{Declarer, Heading, add_tables};
use super::types::{TypeNames, predefined};
use super::{body, morphism};
use crate::language::core::{
    Alias, Body, Callee, Claim, ClaimId, Constructor, Copying, Morphism, OpId, OpKind, Primitive, Proc, ProcId,
    Program, ProofStep, Provenance, Sides, Term, Text, Type,
};
use crate::language::source::{Checked, Diagnostic, FileId, Span};
use crate::readers::syntax::ast::{self, Definition, Ident, Item, Mention, Space};
use crate::readers::syntax::{Symbol, Symbols};

pub(super) fn check(gathered: Gathered) -> Checked<Program> {
    check_probing(gathered, None)
}

/// The same, with notes of what is at one place of the root file.
pub(super) fn check_probing(gathered: Gathered, probe: Option<&Probe>) -> Checked<Program> {
    let Gathered { symbols, names, items, quantum, probability, nondeterminism, rounding, .. } = &gathered;
    let is_library = |file| [*quantum, *probability, *nondeterminism].contains(&Some(file));
    let root = Scope { symbols, file: Some((names, FileId::ROOT)) };
    let mut program = Program {
        has_coins: probability.is_some(),
        has_choice: nondeterminism.is_some(),
        rounding: rounding.clone(),
        ..Program::default()
    };
    let mut names = declare_types(items, root, *quantum, &mut program)?;
    let mut declarer = Declarer::new(&mut program);
    let mut headings = Vec::with_capacity(items.len());
    each(items, |placed| {
        names.scope = root.of_file(placed.file);
        let kind = if is_library(placed.file) { OpKind::BuiltIn } else { OpKind::Declared };
        declarer.item(&names, &placed.item, kind).map(|heading| headings.push(heading))
    })?;
    let mut callables = declarer.callables;
    find_components(items, root, &mut callables);

    let mut globals = Globals::new(names, &program, callables);
    let mut context = Context::new(symbols.count());
    let mut bodies = Program::default();
    let mut brackets = Vec::new();
    let mut headings = headings.into_iter();
    each(items, |placed| {
        globals.names.scope = root.of_file(placed.file);
        globals.probe = if placed.file == FileId::ROOT { probe } else { None };
        globals.text = placed.source.text();
        let provenance = match placed.file {
            FileId::ROOT => Provenance::Own,
            file if is_library(file) => Provenance::BuiltIn,
            _ => Provenance::Imported,
        };
        check_body(&globals, &mut context, &placed.item, headings.next().unwrap_or_default(), provenance, &mut bodies)?;
        brackets.extend(globals.brackets.take().into_iter().map(|bracket| (bracket, &placed.source)));
        Ok(())
    })?;
    drop(globals);
    let mut program = Program { procs: bodies.procs, claims: bodies.claims, looks: bodies.looks, ..program };
    let mut claims = (0..).map(ClaimId);
    each(items, |placed| match &placed.item {
        Item::Claim { steps, .. } => check_citations(&program, root.of_file(placed.file), steps, claims.next()),
        _ => Ok(()),
    })?;
    let reached = limit_size(items, &program)?.ops;
    let mut judge = BracketJudge::new(&program);
    brackets.iter().try_for_each(|(bracket, source)| judge.check(bracket).map_err(|error| error.within(source)))?;
    add_tables(&mut program, reached);
    Ok(program)
}

/// What the items of a finished program are to a text that is read against it.
fn callables_of(program: &Program, symbols: &Symbols) -> FxHashMap<Symbol, Callable> {
    let ops = (0..).map(OpId).zip(&program.ops).filter(|op| op.1.is_item());
    let ops = ops.filter_map(|(id, op)| Some((symbols.find(&op.name)?, Callable::of_op(program, id))));
    let procs = program.procs.iter().zip(0..).filter_map(|(Proc { name, params, body, .. }, id)| {
        let ends = [&body.inputs, &body.outputs].map(|vars| vars.iter().map(|&var| body[var].ty).collect());
        Some((symbols.find(name)?, Callable::new(Callee::Proc(ProcId(id)), params.clone(), ends)))
    });
    ops.chain(procs).collect()
}

/// Checks one more procedure or claim against a program, and adds it. It cannot call itself.
pub(super) fn extend(program: &mut Program, item: &Item, symbols: &Symbols) -> Checked<()> {
    if !matches!(item, Item::Proc(_) | Item::Claim { .. }) {
        return Err(Diagnostic::new("only a procedure, a goal or an axiom can be added"));
    }
    let names = TypeNames::of(program, symbols);
    let callables = callables_of(program, symbols);
    let heading = Declarer::new(program).item(&names, item, OpKind::Declared)?;
    let globals = Globals::new(names, program, callables);
    let mut added = Program::default();
    check_body(&globals, &mut Context::new(symbols.count()), item, heading, Provenance::Own, &mut added)?;
    let mut judge = BracketJudge::new(program);
    globals.brackets.take().iter().try_for_each(|bracket| judge.check(bracket))?;
    if let Item::Claim { steps, .. } = item {
        check_citations(program, globals.names.scope, steps, None)?;
    }
    drop(globals);
    program.procs.extend(added.procs);
    program.claims.extend(added.claims);
    Ok(())
}

/// Checks a closed term against a program. A type that nothing fixes is `I`.
pub(super) fn closed_term(program: &Program, morph: &ast::Morph, symbols: &Symbols) -> Checked<Morphism> {
    let globals = Globals::new(TypeNames::of(program, symbols), program, callables_of(program, symbols));
    let term = morphism::check(&globals, &Default::default(), morph, None)?;
    let mut judge = BracketJudge::new(program);
    globals.brackets.take().iter().try_for_each(|bracket| judge.check(bracket))?;
    Ok(term)
}

/// Checks the text of a procedure or a claim, and adds it to `checked`.
fn check_body(
    globals: &Globals,
    context: &mut Context,
    item: &Item,
    Heading { mut owner, interface, ends }: Heading,
    provenance: Provenance,
    checked: &mut Program,
) -> Checked<()> {
    let scope = globals.names.scope;
    match item {
        Item::Proc(proc) => {
            let declared = globals.callables.get(&scope.declared(Space::Callee, proc.name));
            owner.component = declared.and_then(|callable| callable.component);
            let body = match &proc.definition {
                Definition::Statements { body, .. } => body::check(globals, context, &owner, &interface, body)?,
                Definition::Term { term, .. } => applying(morphism::check(globals, &owner, term, ends)?),
                Definition::Circuit(listing) => super::listing::body(globals.program, listing)?,
            };
            let name = scope.spell(Space::Callee, proc.name);
            checked.procs.push(Proc { name, params: owner.params, body, is_def: owner.is_def });
        }
        Item::Claim { name, role, sides, steps, .. } => {
            let (sides, middles): (Sides, Checked<Vec<Text>>) = match &**sides {
                ast::Sides::Programs { bodies: [left, right], middles, .. } => {
                    let mut side = |block| body::check(globals, context, &owner, &interface, block);
                    let sides = Sides::Programs(Box::new([side(left)?, side(right)?]));
                    (sides, middles.iter().map(|middle| side(middle).map(Text::Program)).collect())
                }
                ast::Sides::Morphisms { terms: [left, right], middles, .. } => {
                    let side = |morph| morphism::check(globals, &owner, morph, ends);
                    let sides = Sides::Morphisms(Box::new([side(left)?, side(right)?]));
                    (sides, middles.iter().map(|middle| side(middle).map(Text::Morphism)).collect())
                }
            };
            let mut middles = middles?.into_iter();
            let step = |step: &ast::Justified| {
                let by =
                    step.by.as_ref().map(|names| names.iter().map(|&name| cited(scope, name)).collect()).transpose()?;
                Ok(ProofStep { line: step.line, to: middles.next(), by })
            };
            let steps = steps.iter().map(step).collect::<Checked<_>>()?;
            let name = scope.spell(Space::Claim, *name);
            checked.claims.push(Claim { name, role: *role, provenance, params: owner.params, sides, steps });
        }
        Item::Draw(drawing) => super::looks::apply(globals, drawing, &mut checked.looks)?,
        _ => {}
    }
    Ok(())
}

/// `y = term(x)`
fn applying(term: Morphism) -> Body {
    let signature = super::pair::ports_of_map(term.source, term.target);
    super::pair::calling(&signature, |to, from| Term::Apply { to, term: Box::new(term), from })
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
        for (at, (_, name)) in item.names().filter(|name| name.0 == Space::Type).enumerate() {
            let name = root.of_file(*file).spell(Space::Type, name);
            kept.retain(|alias| alias.name != name);
            let Item::Atoms(_, params, copying) = item else { continue };
            program.classical.extend((*copying == Copying::Classical).then(|| name.clone()));
            if let arity @ 1.. = params[at].len() {
                program.constructors.push(Constructor { name, arity });
            } else {
                program.qubit = program.qubit.or((Some(*file) == quantum).then(|| Type::atom(&name)));
                program.atoms.push(name);
            }
        }
    }
    let with_aliases = |program: &Program| {
        let mut names = TypeNames::of(program, root.symbols);
        for Placed { item, source, file } in items {
            if let Item::Alias { name, params, ty } = item {
                names.scope = root.of_file(*file);
                names.declare(*name, params, ty, source);
            }
        }
        names
    };
    let mut names = with_aliases(program);
    if items.iter().any(|placed| matches!(placed.item, Item::Data(_))) {
        names.nominal = Some(Box::new(with_aliases(program)));
        program.notation = super::data::declare(items, root, &mut names)?;
    }
    each(items, |placed| match placed.item {
        Item::Alias { name, .. } | Item::Data(ast::Data { name, .. }) => {
            let symbol = root.of_file(placed.file).declared(Space::Type, name);
            names.alias(Ident { symbol, ..name }).map(|alias| program.aliases.push(alias.clone()))
        }
        _ => Ok(()),
    })?;
    // Where two aliases fit equally well, the first is printed. That should be the user's, but a `data` type that happens to
    // be `Nat` does not displace a `Nat` that is written.
    program.aliases.extend(kept);
    let is_data = |alias: &Alias| program.notation.data().iter().any(|data| data.alias.name == alias.name);
    program.aliases.sort_by_cached_key(|alias| match is_data(alias) {
        true => 1,
        false => 2 * u8::from(!program.notation.data().is_empty() && root.symbols.find(&alias.name).is_none()),
    });
    Ok(names)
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
        let meaning = |&Mention { name, in_term }: &Mention| {
            let is_built_in = in_term && Primitive::named(&scope.symbols[name]).is_some();
            scope.item(Space::Callee, Ident { symbol: name, span: Span::default() }, is_built_in).ok().flatten()
        };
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

fn limit_size<'a>(items: &[Placed], program: &'a Program) -> Checked<Instances<'a>> {
    let (mut instances, mut procs, mut claims) = (Instances::new(program), program.procs.iter(), program.claims.iter());
    each(items, |placed| match placed.item {
        Item::Proc(ast::Proc { name, .. }) => procs.next().map_or(Ok(()), |proc| instances.of_proc(proc, name.span)),
        Item::Claim { name, .. } => claims.next().map_or(Ok(()), |claim| instances.of_claim(claim, name.span)),
        _ => Ok(()),
    })?;
    Ok(instances)
}
