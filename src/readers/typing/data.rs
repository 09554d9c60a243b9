//! `data` declarations as `mu` types, and the types of their constructors.
//!
//! A group of mutually recursive types is solved by elimination, as in Bekić's theorem: the last is closed under its `mu`
//! and put into the others, and so on back to the first. Then unfolding any of them gives exactly the others' types.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::inference::{Inference, Ty, Unfolding};
use super::names::Scope;
use super::placed::Placed;
use super::types::{TypeNames, within_size};
use crate::language::core::{Alias, Copying, DataConstructor, DataType, Name, Notation, Type, TypeKind};
use crate::language::source::{Checked, Diagnostic, Span};
use crate::readers::syntax::ast::{Data, Ident, Item, Space, TypeExpr, TypeExprKind};
use crate::readers::syntax::{Parser, Symbol, Symbols, Token};
use crate::stack::deep;
use crate::text::counted;

/// A `data` type or an alias.
struct Declaration<'a> {
    placed: &'a Placed,
    scope: Scope<'a>,
    name: Ident,
    params: &'a [Ident],
    /// The fields of each summand.
    summands: Vec<&'a [TypeExpr]>,
    data: Option<&'a Data>,
}

impl Declaration<'_> {
    fn spelt(&self) -> Name {
        self.scope.spell(Space::Type, self.name)
    }

    /// An alias that is an atom of its name.
    fn opaque(&self, names: &TypeNames) -> Checked<Alias> {
        let params = names.parameters(self.params).map_err(|error| error.within(&self.placed.source))?;
        Ok(Alias { ty: Type::applied(&self.spelt(), &params, Copying::Affine), name: self.spelt(), params })
    }
}

/// Gives `names` the `data` types, and the aliases that are recursive through them.
pub(super) fn declare<'a>(items: &'a [Placed], root: Scope<'a>, names: &mut TypeNames<'a>) -> Checked<Notation> {
    let declaration = |placed: &'a Placed| {
        let (name, params, summands, data) = match &placed.item {
            Item::Alias { name, params, ty } => (*name, params, vec![std::slice::from_ref(ty)], None),
            Item::Data(data) => {
                (data.name, &data.params, data.constructors.iter().map(|it| &*it.1).collect(), Some(data))
            }
            _ => return None,
        };
        Some(Declaration { placed, scope: root.of_file(placed.file), name, params, summands, data })
    };
    let all = Vec::from_iter(items.iter().filter_map(declaration));
    for declaration in all.iter().filter(|it| it.data.is_some()) {
        let opaque = declaration.opaque(names)?;
        names.nominal.iter_mut().for_each(|nominal| nominal.define(opaque.clone()));
    }
    let graph = mentions(&all);
    let mut is_recursive = vec![false; all.len()];
    // Each group comes after those that it mentions.
    for mut group in petgraph::algo::kosaraju_scc(&graph) {
        group.sort_by_key(|member| (all[member.index()].data.is_none(), *member));
        let is_cyclic = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        group.iter().for_each(|member| is_recursive[member.index()] = is_cyclic);
        if all[group[0].index()].data.is_some() {
            solve(&Vec::from_iter(group.iter().map(|member| &all[member.index()])), is_cyclic, names)?;
        }
    }
    let mut notation = Notation::default();
    for (declaration, is_recursive) in all.iter().zip(is_recursive) {
        let Some(data) = declaration.data else { continue };
        names.scope = declaration.scope;
        let alias = names.alias(Ident { symbol: names.scope.declared(Space::Type, data.name), ..data.name })?.clone();
        let field = |ty| names.written(ty, &alias.params).map_or_else(|| names.resolve(ty, &alias.params), Ok);
        let constructor = |(name, fields): &'a (Ident, Box<[TypeExpr]>)| {
            Ok(DataConstructor {
                name: names.scope.spell(Space::Callee, *name),
                fields: fields.iter().map(field).collect::<Checked<_>>()?,
            })
        };
        let constructors = data.constructors.iter().map(constructor).collect::<Checked<_>>()?;
        notation.declare(DataType { alias, is_recursive, constructors });
    }
    let is_used = |name: &str| root.symbols.find(name).is_some() && !notation.has_data(name);
    let may_be_bit = notation.data().iter().any(|data| data.constructors.len() == 2 && !data.is_recursive);
    let mut files = items.chunk_by(|a, b| a.source.text().as_ptr() == b.source.text().as_ptr());
    let uses_bits = !may_be_bit || files.any(|file| mentions_bits(file[0].source.text()));
    notation.uses_built_in = [uses_bits, is_used("Nat"), is_used("List")];
    Ok(notation)
}

/// Whether one more text would leave all values spelt as they are.
pub(super) fn keeps_notation(notation: &Notation, text: &str, symbols: &Symbols) -> bool {
    let [bits, naturals, lists] = notation.uses_built_in;
    let is_unused = |name: &str| symbols.find(name).is_none() || notation.has_data(name);
    notation.data().is_empty()
        || ((bits || !mentions_bits(text)) && (naturals || is_unused("Nat")) && (lists || is_unused("List")))
}

fn mentions_bits(text: &str) -> bool {
    let mut symbols = Symbols::default();
    let mut parser = Parser::new(text, &mut symbols);
    while !matches!(parser.peek(), Token::Bit | Token::Tt | Token::Ff | Token::If | Token::While | Token::End) {
        parser.advance();
    }
    parser.peek() != Token::End
}

fn mentions(all: &[Declaration]) -> DiGraph<(), ()> {
    fn free(ty: &TypeExpr, bound: &mut Vec<Symbol>, found: &mut Vec<Ident>) {
        match &ty.kind {
            TypeExprKind::Unit | TypeExprKind::Bit => {}
            TypeExprKind::Named(_, parts) | TypeExprKind::Sum(parts) | TypeExprKind::Tensor(parts) => {
                if let TypeExprKind::Named(symbol, _) = ty.kind {
                    found.extend((!bound.contains(&symbol)).then_some(Ident { symbol, span: ty.span }));
                }
                parts.iter().for_each(|part| deep(|| free(part, bound, found)));
            }
            TypeExprKind::Mu(variable, body) => {
                bound.push(*variable);
                deep(|| free(body, bound, found));
                bound.pop();
            }
        }
    }
    let mut graph = DiGraph::new();
    let nodes: FxHashMap<Symbol, NodeIndex> =
        all.iter().map(|it| (it.scope.declared(Space::Type, it.name), graph.add_node(()))).collect();
    for (at, Declaration { scope, params, summands, .. }) in all.iter().enumerate() {
        let mut bound = params.iter().map(|param| param.symbol).collect();
        let mut found = Vec::new();
        summands.iter().copied().flatten().for_each(|field| free(field, &mut bound, &mut found));
        // A name with no single meaning is reported when it is resolved.
        let meaning =
            |name: Ident| scope.item(Space::Type, name, matches!(&*scope.symbols[name.symbol], "Nat" | "List")).ok()?;
        for mentioned in found.into_iter().filter_map(|name| nodes.get(&meaning(name)?)) {
            graph.add_edge(NodeIndex::new(at), *mentioned, ());
        }
    }
    graph
}

/// Defines the members of a group, in which the aliases come last.
fn solve<'a>(group: &[&Declaration<'a>], is_cyclic: bool, names: &mut TypeNames<'a>) -> Checked<()> {
    let opaque: Vec<Alias> = group.iter().map(|member| member.opaque(names)).collect::<Checked<_>>()?;
    opaque.iter().for_each(|alias| names.define(alias.clone()));
    let params = &opaque[0].params;
    let unknowns = Vec::from_iter(opaque.iter().map(|alias| Type::applied(&alias.name, params, Copying::Affine)));
    let failure = |at: usize, message: &str, help: &str| {
        let error = Diagnostic::new(format!("`{}` {message}", opaque[at].name));
        error.at(group[at].name.span, "declared here").help(help).within(&group[at].placed.source)
    };
    let irregular = |at| {
        let help = "types that are defined in terms of each other have the same parameters, and pass them on unchanged";
        failure(at, "changes the parameters of its recursion", help)
    };
    let sized =
        |at: usize, ty| within_size(ty, group[at].name.span).map_err(|error| error.within(&group[at].placed.source));
    let mut types = Vec::new();
    for (at, (member, own)) in group.iter().zip(&opaque).enumerate() {
        if own.params.len() != params.len() {
            return Err(irregular(at));
        }
        names.scope = member.scope;
        let summand = |fields: &&[TypeExpr]| Ok(Type::tuple(&names.resolve_all(fields, &own.params)?));
        let summands: Checked<Vec<Type>> = member.summands.iter().map(summand).collect();
        let summands = summands.map_err(|error| error.within(&member.placed.source))?;
        let sum = summands.into_iter().rev().reduce(|rest, first| Type::sum(first, rest)).unwrap_or_else(Type::unit);
        let ty = sized(at, sum)?.substitute(&Vec::from_iter(own.params.iter().copied().zip(params.iter().copied())));
        let is_changed = |part: Type| {
            matches!(part.kind(), TypeKind::Applied(name, ..) if opaque.iter().any(|it| it.name == *name))
                && !unknowns.contains(&part)
        };
        if replaced(ty, |part, _| is_changed(part).then(Type::unit)) != ty {
            return Err(irregular(at));
        }
        types.push(ty);
    }
    if is_cyclic {
        for at in (0..group.len()).rev() {
            let body =
                replaced(types[at], |part, depth| (part == unknowns[at]).then(|| Type::new(TypeKind::Bound(depth))));
            if group[at].data.is_some() {
                types[at] = Type::new(TypeKind::Mu(body));
            } else if body != types[at] {
                return Err(failure(at, "is an alias that is defined in terms of itself", "declare it with `data`"));
            }
            if !types[at].is_closed() {
                let help = "an atom is any object for each object, so such a type need not have an initial algebra";
                return Err(failure(at, "cannot be recursive through an atom's arguments", help));
            }
            for earlier in 0..at {
                types[earlier] = sized(earlier, types[earlier].substitute(&[(unknowns[at], types[at])]))?;
            }
        }
    }
    for (at, own) in opaque.iter().enumerate() {
        let solved = Vec::from_iter(unknowns.iter().copied().zip(types[..at].iter().copied()));
        types[at] = sized(at, types[at].substitute(&solved))?;
        let renaming = Vec::from_iter(params.iter().copied().zip(own.params.iter().copied()));
        names.define(Alias { ty: types[at].substitute(&renaming), ..own.clone() });
    }
    Ok(())
}

/// A type with some parts replaced, each of which has an atom in it. `by` is told how many `mu`s enclose the part.
fn replaced(ty: Type, by: impl Fn(Type, u32) -> Option<Type>) -> Type {
    ty.map(
        0,
        &|part: Type, depth| if part.has_atom() { by(part, depth) } else { Some(part) },
        &mut FxHashMap::default(),
    )
}

/// A constructor where it is used.
#[derive(Clone, Copy)]
pub(super) struct Use<'a> {
    pub data: &'a DataType,
    pub position: usize,
    pub span: Span,
}

impl<'a> Use<'a> {
    /// The constructor that a name means. If it `may_be_variable`, no importer's item can be meant.
    pub fn of(notation: &'a Notation, scope: Scope, name: Ident, may_be_variable: bool) -> Checked<Option<Use<'a>>> {
        if notation.data().is_empty() {
            return Ok(None);
        }
        let is_hidden_constructor = |data: &DataType| {
            data.constructors.iter().any(|it| it.name.rsplit('.').next() == Some(&scope.symbols[name.symbol]))
        };
        let item = match scope.item(Space::Callee, name, may_be_variable) {
            Err(_) if may_be_variable && !notation.data().iter().any(is_hidden_constructor) => None,
            item => item?,
        };
        let found = item.and_then(|item| notation.constructor(&scope.symbols[item]));
        Ok(found.map(|(data, position)| Use { data, position, span: name.span }))
    }

    pub fn constructor(self) -> &'a DataConstructor {
        &self.data.constructors[self.position]
    }

    /// Fails unless it has so many fields.
    pub fn count_fields(self, given: usize, span: Span) -> Checked<()> {
        let DataConstructor { name, fields } = self.constructor();
        let error = || Diagnostic::new(format!("the constructor `{name}` has {}", counted(fields.len(), "field")));
        if given == fields.len() { Ok(()) } else { Err(error().at(span, format!("given {given}"))) }
    }

    /// Its `data` type, at these arguments or else at unknown ones.
    pub fn ty(self, inference: &mut Inference, arguments: Option<Vec<Ty>>) -> Checked<Ty> {
        let Alias { params, ty, .. } = &self.data.alias;
        let arguments = arguments.unwrap_or_else(|| params.iter().map(|_| inference.unknown()).collect());
        Ok(inference.instantiate([*ty; 2], params, &arguments, self.span)?[0])
    }

    /// The sums along its [path](DataType::path) in the type `whole`, and last the tuple of its fields.
    pub fn layers(self, inference: &mut Inference, whole: Ty) -> Checked<Vec<Ty>> {
        let mut layers = vec![whole];
        if self.data.is_recursive {
            layers[0] = inference.unknown();
            inference.demand(Unfolding { mu: whole, layer: layers[0], word: "fold", span: self.span })?;
        }
        for (at, is_right) in self.data.path(self.position).enumerate() {
            layers.push(inference.summands(layers[at], |_| Diagnostic::new("expected a sum"))?[usize::from(is_right)]);
        }
        Ok(layers)
    }
}
