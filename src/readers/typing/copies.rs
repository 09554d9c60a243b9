//! `import … as` and `instance`: puts the importer's types and maps in the place of a copy's atoms and ops.
//!
//! A replaced atom becomes an alias, and the name of a replaced op comes to mean the other map. In an instance the axioms
//! become goals, so nothing is assumed, and the theory's own goals are proved anew from them.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::names::{Declared, Names, Scope};
use super::placed::Placed;
use crate::language::core::{Copying, Qualifier, Role};
use crate::language::source::{Checked, Diagnostic, FileId, Source};
use crate::readers::syntax::ast::{Ident, Item, Replaced, Space, TypeExpr, TypeExprKind};
use crate::readers::syntax::{Symbol, Symbols};

/// A copy of a theory, once its files have been read.
pub(super) struct Copied {
    pub name: Ident,
    pub is_instance: bool,
    pub replacements: Vec<(Ident, TypeExpr)>,
    pub importer: FileId,
    pub source: Source,
    pub root: FileId,
    /// Where its items are. Those of a fixed model may be among them.
    pub items: Range<usize>,
}

/// The alias that has taken the place of an atom. Its name has the place of the type.
pub(super) struct ReplacedAtom {
    pub name: Ident,
    pub copying: Copying,
    pub source: Source,
}

/// For each atom and op that is replaced, the copy that does so and what it gives.
type Replacements<'a> = IndexMap<(Space, Declared), (&'a Copied, &'a TypeExpr), FxBuildHasher>;

/// Changes the items of these copies, each of which comes after those that are inside it.
pub(super) fn replace(
    copies: &[Copied],
    items: &mut Vec<Placed>,
    names: &mut Names,
    symbols: &mut Symbols,
) -> Checked<Vec<ReplacedAtom>> {
    if copies.is_empty() {
        return Ok(Vec::new());
    }
    let (scope, mut replacements) = (Scope { symbols, file: Some((names, FileId::ROOT)) }, Replacements::default());
    for copy in copies {
        note(copy, items, scope, &mut replacements).map_err(|error| error.within(&copy.source))?;
    }
    let maps = final_maps(&replacements, scope)?;
    let claims = items.iter().filter(|placed| matches!(placed.item, Item::Claim(_)));
    let claims =
        claims.flat_map(|it| it.item.names().map(|(space, name)| scope.of_file(it.file).declared(space, name)));
    let (mut claims, mut atoms, mut aliases) = (FxHashSet::from_iter(claims), Vec::new(), Vec::new());
    for placed in items.iter_mut() {
        let file = placed.file;
        if let Item::Atoms(declared, params, copying) = &mut placed.item {
            for at in (0..declared.len()).rev() {
                let old = (file, declared[at].symbol);
                let Some(&(copy, new)) = replacements.get(&(Space::Type, old)) else { continue };
                let name =
                    Ident { symbol: names.of_item(file, Space::Type, declared.remove(at).symbol), span: new.span };
                names.replace(Space::Type, old, name.symbol);
                let alias = alias(name, params.remove(at).len(), new, symbols);
                aliases.push(Placed::new(
                    alias.map_err(|error| error.within(&copy.source))?,
                    &copy.source,
                    copy.importer,
                ));
                atoms.push(ReplacedAtom { name, copying: *copying, source: copy.source.clone() });
            }
        } else if let Item::Op(op) = &placed.item
            && let old = (file, op.name.symbol)
            && let Some(&(by, new)) = maps.get(&old)
            && let Item::Op(op) =
                std::mem::replace(&mut placed.item, Item::Atoms(Vec::new(), Vec::new(), Copying::Affine))
        {
            let copy = replacements[&(Space::Callee, old)].0;
            let mut goal = names.of_item(file, Space::Callee, old.1);
            while !claims.insert(goal) {
                goal = symbols.intern(&format!("{}'", symbols[goal]));
            }
            let goal = (copy.is_instance && op.qualifier > Qualifier::Any).then_some(goal);
            placed.obligation_of = goal.map(|_| (copy.root, copy.importer == FileId::ROOT));
            placed.item = Item::Replaced(Box::new(Replaced { op, by: (by, copy.source.clone()), goal }));
            names.replace(Space::Callee, old, new);
        }
    }
    copies.iter().filter(|copy| copy.is_instance).for_each(|copy| oblige(copy, &mut items[copy.items.clone()], names));
    items.extend(aliases);
    Ok(atoms)
}

/// Finds what each of a copy's replacements is for.
fn note<'a>(copy: &'a Copied, items: &[Placed], scope: Scope, all: &mut Replacements<'a>) -> Checked<()> {
    let Some((names, _)) = scope.file else { return Ok(()) };
    let own = items[copy.items.clone()].iter().filter(|placed| names.root_of(placed.file) != FileId::ROOT);
    let own = own.filter(|placed| matches!(placed.item, Item::Atoms(..) | Item::Op(_)));
    let own = Vec::from_iter(own.flat_map(|it| it.item.names().map(|(space, name)| (space, (it.file, name.symbol)))));
    let prefix = scope.of_file(copy.importer).spell(Space::Theory, copy.name);
    let spell = |&(space, (file, name)): &(Space, Declared)| {
        let whole = &*scope.symbols[names.of_item(file, space, name)];
        whole.get(prefix.len() + 1..).unwrap_or(whole)
    };
    let replaceable = FxHashSet::from_iter(&own);
    for (old, new) in &copy.replacements {
        let (spelling, mut meant) = (&*scope.symbols[old.symbol], Vec::new());
        for space in [Space::Type, Space::Callee] {
            meant.extend(scope.of_file(copy.root).declaration(space, *old, false)?.map(|declared| (space, declared)));
        }
        meant.retain(|key| replaceable.contains(key));
        if meant.is_empty() {
            let error =
                Diagnostic::new(format!("the theory has no atom or op `{spelling}`")).at(old.span, "replaced here");
            return Err(error
                .help("only an atom or an op can be replaced")
                .suggesting(spelling, own.iter().map(spell)));
        }
        let Some(key) = meant.into_iter().find(|key| !all.contains_key(key)) else {
            return Err(Diagnostic::new(format!("`{spelling}` has been replaced already")).at(old.span, "again here"));
        };
        all.insert(key, (copy, new));
    }
    let missing = Vec::from_iter(own.iter().filter(|key| copy.is_instance && !all.contains_key(*key)).map(spell));
    if missing.is_empty() {
        return Ok(());
    }
    Err(Diagnostic::new("an instance replaces every atom and op of its theory")
        .at(copy.name.span, format!("this leaves `{}`", missing.join("`, `")))
        .help("to assume the theory instead, write `import … as`"))
}

/// For each replaced op: its replacement as written, and the name in the program of what that comes to mean.
fn final_maps(replacements: &Replacements, scope: Scope) -> Checked<FxHashMap<Declared, (Ident, Symbol)>> {
    let mut next = IndexMap::<_, _, FxBuildHasher>::default();
    for (&(_, old), &(copy, new)) in replacements.iter().filter(|entry| entry.0.0 == Space::Callee) {
        let fault = |message: String| Diagnostic::new(message).at(new.span, "here").within(&copy.source);
        let name =
            bare(new).ok_or_else(|| fault("an op is replaced by the name of an op, a `def` or a procedure".into()))?;
        let meant = scope.of_file(copy.importer).declaration(Space::Callee, name, false);
        let meant = meant.map_err(|error| error.within(&copy.source))?;
        let meant =
            meant.ok_or_else(|| fault(format!("there is no op or procedure `{}`", scope.symbols[name.symbol])))?;
        next.insert(old, (name, meant, copy));
    }
    let follow = |(&old, &(name, first, copy)): (&Declared, &(Ident, Declared, &Copied))| {
        let mut chain =
            std::iter::successors(Some(first), |declared| next.get(declared).map(|it| it.1)).take(next.len());
        let (file, symbol) = chain.find(|declared| !next.contains_key(declared)).ok_or_else(|| {
            Diagnostic::new("this replacement leads back to itself").at(name.span, "here").within(&copy.source)
        })?;
        Ok((old, (name, scope.of_file(file).declared(Space::Callee, Ident { symbol, ..name }))))
    };
    next.iter().map(follow).collect()
}

fn bare(ty: &TypeExpr) -> Option<Ident> {
    match &ty.kind {
        TypeExprKind::Named(symbol, arguments) if arguments.is_empty() => {
            Some(Ident { symbol: *symbol, span: ty.span })
        }
        _ => None,
    }
}

/// `type name(X, …) = new(X, …)`
fn alias(name: Ident, arity: usize, new: &TypeExpr, symbols: &mut Symbols) -> Checked<Item> {
    if arity == 0 {
        return Ok(Item::Alias { name, params: Vec::new(), ty: new.clone() });
    }
    let head = bare(new).ok_or_else(|| {
        Diagnostic::new("an atom with parameters is replaced by the name of a type with as many").at(new.span, "here")
    })?;
    let params = Vec::from_iter((0..arity).map(|at| Ident { symbol: symbols.intern(&format!("#{at}")), ..head }));
    let argument = |param: &Ident| TypeExpr { kind: TypeExprKind::Named(param.symbol, Box::default()), span: new.span };
    let kind = TypeExprKind::Named(head.symbol, params.iter().map(argument).collect());
    Ok(Item::Alias { name, params, ty: TypeExpr { kind, span: new.span } })
}

/// Makes goals of an instance's axioms, and puts them before the goals that rest on them.
fn oblige(copy: &Copied, items: &mut [Placed], names: &Names) {
    for placed in items.iter_mut().filter(|placed| names.root_of(placed.file) != FileId::ROOT) {
        match &mut placed.item {
            Item::Claim(claim) if claim.role == Role::Axiom => {
                claim.role = Role::Goal;
                placed.obligation_of = Some((copy.root, copy.importer == FileId::ROOT));
            }
            Item::Claim(_) => placed.theorem_of.push(copy.root),
            _ => {}
        }
    }
    items.sort_by_key(|placed| !placed.theorem_of.is_empty());
}
