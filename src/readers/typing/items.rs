//! A file's items, in three passes since they may come in any order: type names, then signatures, then bodies.

use std::collections::BTreeMap;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::brackets::BracketJudge;
use super::callables::{Callable, Globals};
use super::citations::check_citations;
use super::context::Context;
use super::copies::ReplacedAtom;
use super::imports::Gathered;
use super::instances::Instances;
use super::names::Scope;
use super::placed::Placed;
use super::probe::Probe;
use super::signatures::{Declarer, Heading, add_tables};
use super::types::{TypeNames, predefined};
use super::{body, claims, morphism, replaced};
use crate::language::core::{
    Alias, Body, Callee, Claim, ClaimId, Constructor, Copying, Items, Look, Morphism, Name, OpKind, Primitive, Proc,
    ProcId, Program, Provenance, Role, Term, Type,
};
use crate::language::source::{Checked, Diagnostic, FileId, Span};
use crate::readers::syntax::ast::{self, Definition, Ident, Item, Mention, Space};
use crate::readers::syntax::{Symbol, Symbols};

pub(super) fn check(gathered: Gathered) -> Checked<Program> {
    check_probing(gathered, None)
}

/// The same, with notes of what is at one place of the root file.
pub(super) fn check_probing(gathered: Gathered, probe: Option<&Probe>) -> Checked<Program> {
    let Gathered { symbols, names, items, quantum, probability, nondeterminism, rounding, replaced_atoms, .. } =
        &gathered;
    let is_library = |file| [*quantum, *probability, *nondeterminism].contains(&Some(file));
    let root = Scope { symbols, file: Some((names, FileId::ROOT)) };
    let mut program = Program {
        has_coins: probability.is_some(),
        has_choice: nondeterminism.is_some(),
        rounding: rounding.clone(),
        ambiguous: names.ambiguous.iter().map(|&name| symbols[name].clone()).collect(),
        ..Program::default()
    };
    let names = declare_types(items, root, *quantum, replaced_atoms, &mut program)?;
    replaced_atoms.iter().try_for_each(|atom| replaced::check_atom(&program, &names, atom))?;
    let provenance = |file| match file {
        FileId::ROOT => Provenance::Own,
        file if is_library(file) => Provenance::BuiltIn,
        _ => Provenance::Imported,
    };
    add(&mut program, items, names, root, &provenance, probe).map(|()| program)
}

/// Checks more atoms, ops, procedures and claims against a program, and adds them. On an error it is left as it was.
pub(super) fn extend(program: &mut Program, items: &[Placed], symbols: &Symbols) -> Checked<()> {
    if items.iter().any(|placed| !placed.item.can_be_added()) {
        return Err(Diagnostic::new("only an atom, an op, a procedure, a goal or an axiom can be added"));
    }
    let Program { atoms, constructors, ops, procs, claims, .. } = &program;
    let [atoms, constructors, ops, procs, claims] =
        [atoms.len(), constructors.len(), ops.len(), procs.len(), claims.len()];
    let root = Scope { symbols, file: None };
    declare_atoms(items, root, None, program);
    let names = TypeNames::mentioned(program, symbols);
    add(program, items, names, root, &|_| Provenance::Own, None).inspect_err(|_| {
        let constructors = program.constructors.split_off(constructors).into_iter().map(|it| it.name);
        program
            .atoms
            .split_off(atoms)
            .into_iter()
            .chain(constructors)
            .for_each(|name| _ = program.classical.remove(&name));
        program.ops.split_off(ops).iter().for_each(|op| _ = program.notation.ops.remove(&op.name));
        program.procs.split_off(procs);
        program.claims.split_off(claims);
    })
}

/// Adds the signatures and then the bodies of some items, whose types are known.
fn add<'a>(
    program: &mut Program,
    items: &'a [Placed],
    mut names: TypeNames<'a>,
    root: Scope<'a>,
    provenance: &dyn Fn(FileId) -> Provenance,
    probe: Option<&Probe>,
) -> Checked<()> {
    super::operators::declare(program, root.symbols)?;
    let (first_proc, first_claim) = (program.procs.len(), program.claims.len());
    let mut declarer = Declarer::new(callables_of(program, root.symbols), program);
    let mut headings = Vec::with_capacity(items.len());
    each(items, |placed| {
        names.scope = root.of_file(placed.file);
        let kind = if provenance(placed.file) == Provenance::BuiltIn { OpKind::BuiltIn } else { OpKind::Declared };
        declarer.item(&names, &placed.item, kind).map(|heading| headings.push(heading))
    })?;
    let mut callables = declarer.callables;
    find_components(items, root, first_proc, &mut callables);

    let mut globals = Globals::new(names, program, callables);
    let (mut context, mut stated) = (Context::new(root.symbols.count()), Vec::new());
    let (mut bodies, mut brackets, mut headings) = (Bodies::default(), Vec::new(), headings.into_iter());
    each(items, |placed| {
        globals.names.scope = root.of_file(placed.file);
        globals.probe = if placed.file == FileId::ROOT { probe } else { None };
        globals.text = placed.source.text();
        let heading = headings.next().unwrap_or_default();
        let is_own = placed.obligation_of.is_some_and(|instance| instance.1);
        let provenance = if is_own { Provenance::Own } else { provenance(placed.file) };
        check_body(&globals, &mut context, placed, heading, provenance, &mut bodies)?;
        if states_claim(&placed.item) {
            stated.push((placed, bodies.claims.len() - 1));
        }
        brackets.extend(globals.brackets.take().into_iter().map(|bracket| (bracket, &placed.source)));
        Ok(())
    })?;
    drop(globals);
    add_obligations(&mut bodies.claims, &stated, first_claim);
    program.procs.extend(bodies.procs);
    // A certificate refers to a claim by its name, so a second claim of that name would escape `aff verify`.
    let mut named = rustc_hash::FxHashSet::default();
    if let Some(claim) = bodies.claims.iter().find(|claim| !named.insert(&claim.name)) {
        return Err(Diagnostic::new(format!("two claims come to have the name `{}`", claim.name)).help("rename one"));
    }
    program.claims.extend(bodies.claims);
    program.looks.extend(bodies.looks);
    let mut claims = stated.iter().map(|stated| ClaimId((first_claim + stated.1) as u32));
    each(items, |placed| match &placed.item {
        Item::Claim(claim) => check_citations(program, root.of_file(placed.file), claim, claims.next()),
        item if states_claim(item) => Ok(_ = claims.next()),
        Item::Draw(drawing) => super::looks::label(program, root.of_file(placed.file), drawing),
        _ => Ok(()),
    })?;
    let reached = limit_size(items, program, [first_proc, first_claim])?.ops;
    let mut judge = BracketJudge::new(program);
    brackets.iter().try_for_each(|(bracket, source)| judge.check(bracket).map_err(|error| error.within(source)))?;
    let mut replacements = items
        .iter()
        .filter_map(|it| if let Item::Replaced(op) = &it.item { Some(op) } else { None })
        .zip(&bodies.replacements);
    replacements.try_for_each(|(op, call)| replaced::check_qualifier(&mut judge, root.symbols, op, call))?;
    add_tables(program, reached);
    Ok(())
}

fn states_claim(item: &Item) -> bool {
    matches!(item, Item::Claim(_)) || matches!(item, Item::Replaced(replaced) if replaced.goal.is_some())
}

/// Tells each goal of an instance's theory which goals its axioms have become. Each item comes with the position of its claim.
fn add_obligations(claims: &mut [Claim], stated: &[(&Placed, usize)], first: usize) {
    let mut obligations = FxHashMap::<FileId, Vec<ClaimId>>::default();
    for &(placed, at) in stated {
        claims[at].obligations =
            placed.theorem_of.iter().filter_map(|it| obligations.get(it)).flatten().copied().collect();
        if let Some((instance, _)) = placed.obligation_of {
            obligations.entry(instance).or_default().push(ClaimId((first + at) as u32));
        }
    }
}

#[derive(Default)]
struct Bodies {
    procs: Vec<Proc>,
    claims: Vec<Claim>,
    looks: BTreeMap<Name, Look>,
    /// The call of each map that replaces an op.
    replacements: Vec<Morphism>,
}

/// What the items of a program are to a text that is read against it.
fn callables_of(program: &Program, symbols: &Symbols) -> FxHashMap<Symbol, Callable> {
    let callable = |callee| match callee {
        Callee::Op(op) => Callable::of_op(program, op),
        Callee::Proc(proc) => {
            let Proc { params, body, .. } = &program[proc];
            let ends = [&body.inputs, &body.outputs].map(|vars| vars.iter().map(|&var| body[var].ty).collect());
            Callable::new(callee, params.clone(), ends)
        }
    };
    symbols.iter().filter_map(|(symbol, name)| Some((symbol, callable(program.callee(name)?)))).collect()
}

/// Checks a closed term against a program. A type that nothing fixes is `I`.
pub(super) fn closed_term(
    program: &Program,
    morph: &ast::Morph,
    symbols: &Symbols,
    ends: Option<[Type; 2]>,
) -> Checked<Morphism> {
    let globals = Globals::new(TypeNames::of(program, symbols), program, callables_of(program, symbols));
    let term = morphism::check(&globals, &Default::default(), morph, ends)?;
    let mut judge = BracketJudge::new(program);
    globals.brackets.take().iter().try_for_each(|bracket| judge.check(bracket))?;
    Ok(term)
}

/// Checks the text of a procedure or a claim, and adds it to `checked`.
fn check_body(
    globals: &Globals,
    context: &mut Context,
    Placed { item, source, .. }: &Placed,
    heading: Heading,
    provenance: Provenance,
    checked: &mut Bodies,
) -> Checked<()> {
    let scope = globals.names.scope;
    match item {
        Item::Proc(proc) => {
            let Heading { mut owner, interface, ends, .. } = heading;
            let declared = globals.callables.get(&scope.declared(Space::Callee, proc.name));
            owner.component = declared.and_then(|callable| callable.component);
            let body = match &proc.definition {
                Definition::Statements { body, .. } => body::check(globals, context, &owner, &interface, body)?,
                Definition::Term { term, .. } => applying(morphism::check(globals, &owner, term, ends)?),
                Definition::Circuit(listing) => super::listing::body(globals.program, listing)?,
            };
            let name = scope.spell(Space::Callee, proc.name);
            let source = matches!(proc.definition, Definition::Statements { .. }).then(|| source.clone());
            checked.procs.push(Proc { name, params: owner.params, body, is_def: owner.is_def, source });
        }
        Item::Claim(claim) => {
            let named = (scope.spell(Space::Claim, claim.name), &**claim);
            claims::check(globals, context, named, heading, provenance, &mut checked.claims)?;
        }
        Item::Replaced(op) => {
            let params = heading.owner.params;
            let call = replaced::call(globals, op, &params, heading.ends.unwrap_or([Type::unit(); 2]))?;
            if let Some(goal) = op.goal
                && let Some(sides) = replaced::qualified(&call, op.op.qualifier)
            {
                checked.claims.push(Claim { provenance, ..Claim::posed(scope.symbols[goal].clone(), params, sides) });
            }
            checked.replacements.push(call);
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

fn declare_atoms(items: &[Placed], root: Scope, quantum: Option<FileId>, program: &mut Program) {
    for Placed { item, file, .. } in items {
        let Item::Atoms(names, params, copying) = item else { continue };
        for (&name, params) in names.iter().zip(params) {
            let name = root.of_file(*file).spell(Space::Type, name);
            program.classical.extend((*copying == Copying::Classical).then(|| name.clone()));
            if let arity @ 1.. = params.len() {
                program.constructors.push(Constructor { name, arity });
            } else {
                program.qubit = program.qubit.or((Some(*file) == quantum).then(|| Type::atom(&name)));
                program.atoms.push(name);
            }
        }
    }
}

fn declare_types<'a>(
    items: &'a [Placed],
    root: Scope<'a>,
    quantum: Option<FileId>,
    replaced: &[ReplacedAtom],
    program: &mut Program,
) -> Checked<TypeNames<'a>> {
    declare_atoms(items, root, quantum, program);
    let with_aliases = |program: &Program| {
        let mut names = TypeNames::of(program, root.symbols);
        for Placed { item, source, file, .. } in items {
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
    let (mut aliases, replaced) =
        (Items::default(), FxHashSet::from_iter(replaced.iter().map(|atom| atom.name.symbol)));
    each(items, |placed| {
        let (Item::Alias { name, .. } | Item::Data(ast::Data { name, .. })) = placed.item else { return Ok(()) };
        let name = Ident { symbol: root.of_file(placed.file).declared(Space::Type, name), ..name };
        let alias = names.alias(name)?;
        // No type is printed by the name of an atom that it has replaced.
        if replaced.contains(&name.symbol) {
            return Ok(());
        }
        aliases.push(alias.clone());
        program.notation.aliases.extend(names.nominal.iter().filter_map(|nominal| nominal.alias(name).ok().cloned()));
        Ok(())
    })?;
    let is_hidden = |alias: &Alias| aliases.named(&alias.name).is_some() || program.has_type(&alias.name);
    let kept = Vec::from_iter(predefined().into_iter().filter(|alias| !is_hidden(alias)));
    let mut aliases = [aliases.take(), kept].concat();
    // Where two aliases fit equally well, the first is printed. That should be the user's, but a `data` type that happens to
    // be `Nat` does not displace a `Nat` that is written.
    aliases.sort_by_cached_key(|alias| match program.notation.has_data(&alias.name) {
        true => 1,
        false => 2 * u8::from(!program.notation.data().is_empty() && root.symbols.find(&alias.name).is_none()),
    });
    program.aliases.extend(aliases);
    Ok(names)
}

/// The procedures below `first` call none of these items.
fn find_components(items: &[Placed], root: Scope, first: usize, callables: &mut FxHashMap<Symbol, Callable>) {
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
            if let Callee::Proc(ProcId(callee)) = callable.callee
                && let Some(callee) = (callee as usize).checked_sub(first)
            {
                graph.add_edge(caller, NodeIndex::new(callee), ());
            }
        }
    }
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        for member in members {
            callables.entry(graph[member]).and_modify(|callable| callable.component = Some(number));
        }
    }
}

fn limit_size<'a>(items: &[Placed], program: &'a Program, [procs, claims]: [usize; 2]) -> Checked<Instances<'a>> {
    let (mut procs, mut claims) =
        (program.procs[procs..].iter(), program.claims[claims..].iter().filter(|it| it.role != Role::Premise));
    let mut instances = Instances::new(program);
    each(items, |placed| match &placed.item {
        Item::Proc(ast::Proc { name, .. }) => procs.next().map_or(Ok(()), |proc| instances.of_proc(proc, name.span)),
        Item::Claim(written) => claims.next().map_or(Ok(()), |claim| instances.of_claim(claim, written.name.span)),
        Item::Replaced(it) if it.goal.is_some() => {
            claims.next().map_or(Ok(()), |claim| instances.of_claim(claim, it.op.name.span))
        }
        _ => Ok(()),
    })?;
    Ok(instances)
}
