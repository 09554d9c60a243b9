//! The names of types, and the types that type expressions stand for.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;

use super::names::Scope;
use crate::language::core::{Alias, Copying, Items, Name, Program, Type, TypeKind};
use crate::language::source::{Checked, Diagnostic, Source, Span, limits};
use crate::readers::syntax::ast::{Ident, Space, TypeExpr, TypeExprKind};
use crate::readers::syntax::{Symbol, Symbols};
use crate::stack::deep;
use crate::text::counted;

/// The atoms and aliases in scope.
pub(super) struct TypeNames<'a> {
    /// That of the text being checked.
    pub(super) scope: Scope<'a>,
    /// By the names that the items have in the program.
    meanings: FxHashMap<Name, Meaning<'a>>,
    predefined: [Alias; 2],
    work: Cell<usize>,
    /// The same with each `data` type as an atom, if there are any.
    pub(super) nominal: Option<Box<TypeNames<'a>>>,
}

enum Meaning<'a> {
    /// With its number of arguments.
    Atom(usize, Copying),
    Alias(Alias),
    /// An alias of the file, resolved when it is first needed since items come in any order.
    Written {
        params: &'a [Ident],
        ty: &'a TypeExpr,
        source: &'a Source,
        scope: Scope<'a>,
        entered: Cell<bool>,
        alias: OnceCell<Alias>,
    },
}

/// `Nat` and `List`.
pub fn predefined() -> [Alias; 2] {
    let element = Type::new(TypeKind::Param("A".into(), Copying::Affine));
    [
        Alias { name: "Nat".into(), params: Vec::new(), ty: Type::nat() },
        Alias { name: "List".into(), params: vec![element], ty: Type::list(element) },
    ]
}

/// Those of `Nat` and `List` to which the program gives another meaning.
pub fn hidden_types(program: &Program) -> impl Iterator<Item = &str> {
    let is_kept = |kept: &Alias| program.aliases.named(&kept.name).is_some_and(|alias| alias.ty == kept.ty);
    ["Nat", "List"].into_iter().zip(predefined()).filter(move |pair| !is_kept(&pair.1)).map(|pair| pair.0)
}

/// Refuses a type that later stages could not write out or flatten into wires.
pub(super) fn within_size(ty: Type, span: Span) -> Checked<Type> {
    if ty.size() <= limits::TYPE_SIZE {
        return Ok(ty);
    }
    let message = format!("this type is past the type size limit of {} constructors", limits::TYPE_SIZE);
    Err(Diagnostic::new(message).at(span, "too large once written out in full"))
}

pub(super) fn too_much_work(span: Span) -> Diagnostic {
    let message = format!("the types here are past the type expansion limit of {} parts", limits::TYPE_WORK);
    Diagnostic::new(message).at(span, "the limit was reached here")
}

impl<'a> TypeNames<'a> {
    /// The names that a checked program declares.
    pub fn of(program: &Program, symbols: &'a Symbols) -> Self {
        TypeNames::among(program, &program.aliases, program.type_names(), symbols)
    }

    /// Only those that are among the symbols, however large the program is.
    pub fn mentioned(program: &Program, symbols: &'a Symbols) -> Self {
        let among = |aliases| TypeNames::among(program, aliases, symbols.iter().map(|it| it.1), symbols);
        let nominal = (!program.notation.data().is_empty()).then(|| Box::new(among(&program.notation.aliases)));
        TypeNames { nominal, ..among(&program.aliases) }
    }

    fn among<'n>(
        program: &Program,
        aliases: &Items<Alias>,
        names: impl Iterator<Item = &'n Name>,
        symbols: &'a Symbols,
    ) -> Self {
        let meaning = |name: &Name| {
            let arity = program.atoms.named(name).map(|_| 0).or(program.constructors.named(name).map(|it| it.arity));
            let atom = arity.map(|arity| Meaning::Atom(arity, program.copying(name)));
            Some((name.clone(), aliases.named(name).cloned().map(Meaning::Alias).or(atom)?))
        };
        TypeNames {
            scope: Scope { symbols, file: None },
            meanings: names.filter_map(meaning).collect(),
            predefined: predefined(),
            work: Cell::new(0),
            nominal: None,
        }
    }

    pub(super) fn declare(&mut self, name: Ident, params: &'a [Ident], ty: &'a TypeExpr, source: &'a Source) {
        let scope = self.scope;
        let meaning = Meaning::Written { params, ty, source, scope, entered: Cell::new(false), alias: OnceCell::new() };
        self.meanings.insert(scope.spell(Space::Type, name), meaning);
    }

    pub(super) fn define(&mut self, alias: Alias) {
        self.meanings.insert(alias.name.clone(), Meaning::Alias(alias));
    }

    /// The type as it is [written](crate::language::core::Notation), if the program has `data`.
    pub(super) fn written(&self, expr: &TypeExpr, params: &[Type]) -> Option<Type> {
        self.nominal.as_ref()?.under(self.scope, expr, params, &mut Vec::new()).ok()
    }

    /// The type parameters that these names declare.
    pub(super) fn parameters(&self, names: &[Ident]) -> Checked<Vec<Type>> {
        self.qualified_parameters(&Vec::from_iter(names.iter().map(|&name| (name, Copying::Affine))))
    }

    pub(super) fn qualified_parameters(&self, names: &[(Ident, Copying)]) -> Checked<Vec<Type>> {
        if let Some((extra, _)) = names.get(limits::TYPE_PARAMETERS) {
            let message = format!("this is past the limit of {} type parameters", limits::TYPE_PARAMETERS);
            return Err(Diagnostic::new(message).at(extra.span, "here"));
        }
        self.distinct(names.iter().map(|name| name.0), "type parameter")?;
        Ok(names
            .iter()
            .map(|&(name, copying)| Type::new(TypeKind::Param(self.scope.symbols[name.symbol].clone(), copying)))
            .collect())
    }

    pub(super) fn distinct(&self, names: impl Iterator<Item = Ident>, what: &str) -> Checked<()> {
        let mut seen = FxHashMap::with_capacity_and_hasher(names.size_hint().0, Default::default());
        for Ident { symbol, span } in names {
            if let Some(first) = seen.insert(symbol, span) {
                let message = format!("the {what} `{}` is listed twice", self.scope.symbols[symbol]);
                return Err(Diagnostic::new(message).at(span, "again here").at(first, "first here").help("rename one"));
            }
        }
        Ok(())
    }

    /// The closed type that `expr` stands for, where these type parameters are in scope.
    pub fn resolve(&self, expr: &TypeExpr, params: &[Type]) -> Checked<Type> {
        self.under(self.scope, expr, params, &mut Vec::new())
    }

    pub(super) fn resolve_all(&self, exprs: &[TypeExpr], params: &[Type]) -> Checked<Vec<Type>> {
        exprs.iter().map(|expr| self.resolve(expr, params)).collect()
    }

    fn under(&self, scope: Scope, expr: &TypeExpr, params: &[Type], binders: &mut Vec<Symbol>) -> Checked<Type> {
        let mut all = |parts: &[TypeExpr]| -> Checked<Vec<Type>> {
            parts.iter().map(|part| deep(|| self.under(scope, part, params, binders))).collect()
        };
        let ty = match &expr.kind {
            TypeExprKind::Unit => Type::unit(),
            TypeExprKind::Bit => Type::bit(),
            TypeExprKind::Tensor(parts) => Type::tuple(&all(parts)?),
            TypeExprKind::Sum(parts) => {
                all(parts)?.into_iter().rev().reduce(|rest, part| Type::sum(part, rest)).unwrap_or_else(Type::unit)
            }
            TypeExprKind::Named(name, arguments) => {
                let arguments = all(arguments)?;
                let ty = self.named(scope, Ident { symbol: *name, span: expr.span }, &arguments, params, binders)?;
                if ty.open() as usize > binders.len() {
                    return Err(Diagnostic::new("a `mu` variable cannot stand inside an atom's arguments")
                        .at(expr.span, "it does here")
                        .help(
                            "an atom is any object for each object, so such a type need not have an initial algebra",
                        ));
                }
                ty
            }
            TypeExprKind::Mu(bound, body) => {
                binders.push(*bound);
                let body = deep(|| self.under(scope, body, params, binders))?;
                binders.pop();
                Type::new(TypeKind::Mu(body))
            }
        };
        within_size(ty, expr.span)
    }

    fn named(
        &self,
        scope: Scope,
        ident: Ident,
        arguments: &[Type],
        params: &[Type],
        binders: &[Symbol],
    ) -> Checked<Type> {
        let name = &self.scope.symbols[ident.symbol];
        let bound = binders.iter().rev().position(|&binder| binder == ident.symbol);
        let local = bound
            .map(|index| Type::new(TypeKind::Bound(index as u32)))
            .or_else(|| params.iter().copied().find(|&param| param_name(param) == &**name));
        let predefined = self.predefined.iter().find(|alias| alias.name == *name);
        let item = if local.is_some() { None } else { scope.item(Space::Type, ident, predefined.is_some())? };
        let meaning = item.and_then(|symbol| Some((symbol, self.meanings.get(&scope.symbols[symbol])?)));
        let takes = |count: usize| {
            let error = || Diagnostic::new(format!("`{name}` takes {}", counted(count, "type argument")));
            if count == arguments.len() {
                Ok(())
            } else {
                Err(error().at(ident.span, format!("given {}", arguments.len())))
            }
        };
        let (formals, body) = match (local, meaning, predefined) {
            (Some(ty), ..) => (&[][..], ty),
            (_, Some((symbol, &Meaning::Atom(0, copying))), _) => {
                (&[][..], Type::new(TypeKind::Atom(scope.symbols[symbol].clone(), copying)))
            }
            (_, Some((symbol, &Meaning::Atom(arity, copying))), _) => {
                return takes(arity).map(|()| Type::applied(&scope.symbols[symbol], arguments, copying));
            }
            (_, Some((symbol, _)), _) => {
                self.alias(Ident { symbol, ..ident }).map(|alias| (&alias.params[..], alias.ty))?
            }
            (None, None, Some(alias)) => (&alias.params[..], alias.ty),
            (None, None, None) => {
                let known = (self.meanings.keys().map(|name| &**name).chain(["bit", "I", "Nat", "List"]))
                    .chain(params.iter().map(|&param| param_name(param)))
                    .chain(binders.iter().map(|&binder| &*self.scope.symbols[binder]));
                return Err(Diagnostic::new(format!("there is no type `{name}`"))
                    .at(ident.span, "not declared")
                    .help(format!("declare it with `atom {name}` or `type {name} = ...`"))
                    .suggesting(name, known));
            }
        };
        takes(formals.len())?;
        if formals.is_empty() {
            return Ok(body);
        }
        let exhausted = || self.work.get() > limits::TYPE_WORK;
        let leaf = |ty: Type, depth: u32| {
            self.work.set(self.work.get() + 1);
            match ty.kind() {
                _ if !ty.has_atom() || exhausted() => Some(ty),
                TypeKind::Param(..) => {
                    let argument = arguments[formals.iter().position(|&formal| formal == ty)?];
                    self.work.set(self.work.get() + if argument.is_closed() { 0 } else { argument.size() });
                    argument.shifted(depth as i32)
                }
                _ => None,
            }
        };
        let instance = body.map(0, &leaf, &mut FxHashMap::default());
        if exhausted() { Err(too_much_work(ident.span)) } else { Ok(instance) }
    }

    /// The alias that has this name in the program.
    pub(super) fn alias(&self, used: Ident) -> Checked<&Alias> {
        let name = &self.scope.symbols[used.symbol];
        match self.meanings.get(name) {
            Some(Meaning::Alias(alias)) => Ok(alias),
            Some(Meaning::Written { params, ty, source, scope, entered, alias }) => {
                if let Some(alias) = alias.get() {
                    return Ok(alias);
                }
                if entered.replace(true) {
                    return Err(Diagnostic::new(format!("the alias `{name}` is defined in terms of itself"))
                        .at(used.span, "used here, inside its own definition")
                        .help(format!("recursion goes through `mu`: `type {name} = mu X. ...`, with `X` here")));
                }
                let params = self.parameters(params).map_err(|error| error.within(source))?;
                let ty =
                    deep(|| self.under(*scope, ty, &params, &mut Vec::new())).map_err(|error| error.within(source))?;
                Ok(alias.get_or_init(|| Alias { name: name.clone(), params, ty }))
            }
            _ => Err(Diagnostic::new(format!("`{name}` is not an alias")).at(used.span, "here")),
        }
    }
}

fn param_name<'a>(param: Type) -> &'a str {
    match param.kind() {
        TypeKind::Param(name, _) => name,
        _ => "",
    }
}
