//! What an item's heading declares: its parameters, and its type or its two contexts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Interface;
use super::callables::{Callable, Owner};
use super::types::TypeNames;
use crate::language::core::{
    Callee, Name, NumberParameter, NumberSort, Op, OpId, OpKind, Parameters, ProcId, Program, Qualifier, Type,
};
use crate::language::source::{Checked, Diagnostic, limits};
use crate::readers::syntax::Symbol;
use crate::readers::syntax::ast::{self, Definition, Ident, Item, Signature, Space, TypeExpr};

/// What the text of a procedure or a claim is checked against.
#[derive(Default)]
pub(super) struct Heading {
    pub owner: Owner,
    /// For statements.
    pub interface: Interface,
    /// For a morphism term.
    pub ends: Option<[Type; 2]>,
    pub premises: Vec<PremiseHeading>,
}

/// The owner of a premise's text has the parameters of the claim too.
pub(super) struct PremiseHeading {
    pub name: Name,
    pub heading: Heading,
    pub own: Parameters,
    pub fresh: Vec<OpId>,
}

/// Reads headings, and adds their ops and morphism parameters to a program.
pub(super) struct Declarer<'p> {
    program: &'p mut Program,
    /// By the names that the items have in the program.
    pub callables: FxHashMap<Symbol, Callable>,
    procs: u32,
    /// The names given to premises, which are not in the program yet.
    premises: FxHashSet<Name>,
}

impl<'p> Declarer<'p> {
    pub fn new(callables: FxHashMap<Symbol, Callable>, program: &'p mut Program) -> Self {
        Declarer { procs: program.procs.len() as u32, program, callables, premises: FxHashSet::default() }
    }

    /// `kind` is that of an op, if the item is one.
    pub fn item(&mut self, names: &TypeNames, item: &Item, kind: OpKind) -> Checked<Heading> {
        let mut heading = Heading::default();
        match item {
            Item::Op(op) => {
                let name = names.scope.spell(Space::Callee, op.name);
                let params = self.owner(names, &name, &op.params, kind == OpKind::BuiltIn)?.params;
                let [source, target] = ends(names, [&op.source, &op.target], &params)?;
                self.check_ends(op, [source, target])?;
                if let [Some(source), Some(target)] =
                    [&op.source, &op.target].map(|end| names.written(end, &params.types))
                {
                    self.program.notation.ops.insert(name.clone(), [source, target]);
                }
                let id = self.add(Op { name, params, source, target, qualifier: op.qualifier, kind });
                self.callables.insert(names.scope.declared(Space::Callee, op.name), Callable::of_op(self.program, id));
            }
            Item::Proc(proc) => {
                heading.owner = self.owner(names, &names.scope.spell(Space::Callee, proc.name), &proc.params, false)?;
                let params = heading.owner.params.clone();
                let types = match &proc.definition {
                    Definition::Statements { signature, .. } => {
                        heading.interface = interface(names, signature, &params)?;
                        let sides = [&heading.interface.inputs, heading.interface.outputs()];
                        sides.map(|side| side.iter().map(|variable| variable.1).collect())
                    }
                    Definition::Term { source, target, .. } => {
                        heading.owner.is_def = true;
                        heading.ends.insert(ends(names, [source, target], &params)?).map(|end| vec![end])
                    }
                    Definition::Circuit(listing) => {
                        super::listing::declare_opaque(self.program, listing);
                        super::listing::ends(self.program, listing)
                    }
                };
                let callable = Callable::new(Callee::Proc(ProcId(self.procs)), params, types);
                self.callables.insert(names.scope.declared(Space::Callee, proc.name), callable);
                self.procs += 1;
            }
            Item::Claim(claim) => {
                let name = names.scope.spell(Space::Claim, claim.name);
                heading = of_sides(names, self.owner(names, &name, &claim.params, false)?, &claim.sides)?;
                names.distinct(claim.premises.iter().map(|premise| premise.name), "premise")?;
                for premise in &claim.premises {
                    heading.premises.push(self.premise(names, (&name, &claim.params, &heading.owner), premise)?);
                }
            }
            Item::Replaced(replaced) => {
                let (op, item) = (&replaced.op, &names.scope.symbols[replaced.goal.unwrap_or(replaced.op.name.symbol)]);
                heading.owner = self.owner(names, item, &op.params, false)?;
                heading.ends = Some(ends(names, [&op.source, &op.target], &heading.owner.params)?);
            }
            Item::Atoms(_, params, _) => params.iter().try_for_each(|params| names.parameters(params).map(drop))?,
            Item::Import(..) | Item::Alias { .. } | Item::Data(_) | Item::Draw(_) => {}
        }
        Ok(heading)
    }

    fn check_ends(&self, op: &ast::Op, ends: [Type; 2]) -> Checked<()> {
        let mut written = ends.into_iter().zip([&op.source, &op.target]);
        let Some((ty, place)) = written.find(|end| op.qualifier == Qualifier::Pure && !end.0.is_classical()) else {
            return Ok(());
        };
        Err(Diagnostic::new(format!(
            "a pure map goes between classical types, and {} is not one",
            self.program.quote_type(ty)
        ))
        .at(place.span, "this cannot be copied")
        .help("declare its atoms with `classical atom`, and its type parameters as `<classical X>`"))
    }

    fn add(&mut self, op: Op) -> OpId {
        self.program.ops.push(op);
        OpId(self.program.ops.len() as u32 - 1)
    }

    /// The premise `p` of `g` has the name `g.p` in the program.
    fn premise(
        &mut self,
        names: &TypeNames,
        (item, written, outer): (&str, &ast::Parameters, &Owner),
        premise: &ast::Claim,
    ) -> Checked<PremiseHeading> {
        let both = || [written, &premise.params].into_iter();
        names.distinct(both().flat_map(|it| it.types.iter().map(|ty| ty.0)), "type parameter")?;
        names.distinct(both().flat_map(in_brackets), "parameter")?;
        let name = self.unused(names, format!("{item}.{}", names.scope.symbols[premise.name.symbol]));
        self.premises.insert(name.clone());
        let maps =
            outer.maps.iter().zip(&outer.params.maps).map(|(map, &op)| (map.0, Callable::of_op(self.program, op)));
        let owner = Owner { params: outer.params.clone(), maps: maps.collect(), ..Owner::default() };
        let owner = self.extended(owner, names, &name, &premise.params, false)?;
        let (all, known) = (&owner.params, &outer.params);
        let own = Parameters {
            types: all.types[known.types.len()..].into(),
            maps: all.maps[known.maps.len()..].into(),
            numbers: all.numbers[known.numbers.len()..].into(),
        };
        let fresh = |&op: &OpId| {
            let params = Parameters { types: all.types.clone(), ..Parameters::default() };
            self.add(Op {
                name: self.unused(names, self.program[op].name.to_string()),
                params,
                ..self.program[op].clone()
            })
        };
        let fresh = own.maps.iter().map(fresh).collect();
        Ok(PremiseHeading { name, heading: of_sides(names, owner, &premise.sides)?, own, fresh })
    }

    /// The name, with primes if need be. An item that another hides has a name with a dot too.
    fn unused(&self, names: &TypeNames, mut name: String) -> Name {
        let Program { ops, procs, claims, .. } = &*self.program;
        while names.scope.symbols.find(&name).is_some()
            || ops.named(&name).is_some()
            || procs.named(&name).is_some()
            || claims.named(&name).is_some()
            || self.premises.contains(&*name)
        {
            name.push('\'');
        }
        name.into()
    }

    /// Declares the parameters of an item. The morphism parameter `f` of `map` has the name `map.f` in the program.
    fn owner(&mut self, names: &TypeNames, item: &str, written: &ast::Parameters, is_built_in: bool) -> Checked<Owner> {
        self.extended(Owner::default(), names, item, written, is_built_in)
    }

    fn extended(
        &mut self,
        mut owner: Owner,
        names: &TypeNames,
        item: &str,
        written: &ast::Parameters,
        is_built_in: bool,
    ) -> Checked<Owner> {
        let symbols = names.scope.symbols;
        owner.params.types.extend(names.qualified_parameters(&written.types)?);
        let declared = || in_brackets(written);
        if let Some(extra) = declared().nth(limits::TYPE_PARAMETERS) {
            let message = format!("this is past the limit of {} morphism parameters", limits::TYPE_PARAMETERS);
            return Err(Diagnostic::new(message).at(extra.span, "here"));
        }
        names.distinct(declared(), if written.numbers.is_empty() { "morphism parameter" } else { "parameter" })?;
        for &(name, sort, position) in &written.numbers {
            if sort == NumberSort::Probability && !is_built_in {
                return Err(Diagnostic::new("a probability as a parameter is not supported")
                    .at(name.span, "declared here")
                    .help("take a coin instead: `[total coin: I -> bit]`, and give it `flip[1/3]`"));
            } else if matches!(&*symbols[name.symbol], "pi" | "π") {
                return Err(
                    Diagnostic::new("in an angle, `pi` is the constant").at(name.span, "give this another name")
                );
            }
            owner.params.numbers.push(NumberParameter { name: symbols[name.symbol].clone(), sort, position });
        }
        for map in &written.maps {
            let [source, target] = ends(names, [&map.source, &map.target], &owner.params)?;
            self.check_ends(map, [source, target])?;
            let label = symbols[map.name.symbol].clone();
            let name = self.unused(names, format!("{item}.{label}"));
            let kind = OpKind::Parameter(label);
            let op =
                self.add(Op { name, params: Parameters::default(), source, target, qualifier: map.qualifier, kind });
            owner.params.maps.push(op);
            owner.maps.push((map.name.symbol, Callable::of_op(self.program, op)));
        }
        Ok(owner)
    }
}

fn in_brackets(written: &ast::Parameters) -> impl Iterator<Item = Ident> + '_ {
    written.maps.iter().map(|map| map.name).chain(written.numbers.iter().map(|number| number.0))
}

fn of_sides(names: &TypeNames, owner: Owner, sides: &ast::Sides) -> Checked<Heading> {
    let mut heading = Heading { owner, ..Heading::default() };
    let params = &heading.owner.params;
    match sides {
        ast::Sides::Programs { signature, .. } => heading.interface = interface(names, signature, params)?,
        ast::Sides::Morphisms { source, target, .. } => heading.ends = Some(ends(names, [source, target], params)?),
    }
    Ok(heading)
}

fn ends(names: &TypeNames, [source, target]: [&TypeExpr; 2], params: &Parameters) -> Checked<[Type; 2]> {
    Ok([names.resolve(source, &params.types)?, names.resolve(target, &params.types)?])
}

fn interface(names: &TypeNames, signature: &Signature, params: &Parameters) -> Checked<Interface> {
    let side = |variables: &[(Ident, TypeExpr)], what| {
        names.distinct(variables.iter().map(|variable| variable.0), what)?;
        variables.iter().map(|(name, ty)| Ok((*name, names.resolve(ty, &params.types)?))).collect::<Checked<Vec<_>>>()
    };
    let inputs = side(&signature.inputs, "input")?;
    let all = signature.inputs.iter().chain(signature.outputs.as_ref().unwrap_or(&signature.inputs));
    let written =
        all.map(|variable| names.written(&variable.1, &params.types)).collect::<Option<_>>().unwrap_or_default();
    Ok(Interface {
        inputs,
        written,
        outputs: signature.outputs.as_ref().map(|outputs| side(outputs, "output")).transpose()?,
    })
}

/// Gives each of these ops, at its types, an [`OpKind::Table`] with a name such as `eta<A*B>`.
pub(super) fn add_tables(program: &mut Program, reached: impl IntoIterator<Item = (OpId, Box<[Type]>)>) {
    /// The name of a larger type would take long to write, and nobody would give it a table.
    const LARGEST: usize = 200;
    for (op, types) in reached.into_iter().filter(|(_, types)| types.iter().all(|ty| ty.size() <= LARGEST)) {
        if program[op].is_built_in() {
            continue;
        }
        let [source, target] = program.ends(Callee::Op(op), &types);
        let shown: Vec<String> = types.iter().map(|&ty| program.show_type(ty).replace(' ', "")).collect();
        let mut name = format!("{}<{}>", program[op].name, shown.join(","));
        let kind = OpKind::Table(op, types);
        while program.ops.named(&name).is_some_and(|other| other.kind != kind) {
            name.push('\'');
        }
        if program.ops.named(&name).is_none() {
            let qualifier = program[op].qualifier;
            program.ops.push(Op { name: name.into(), params: Parameters::default(), source, target, qualifier, kind });
        }
    }
}
