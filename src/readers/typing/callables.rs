//! What is declared, as the bodies see it, and the type of a call.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::brackets::Bracket;
use super::inference::{Inference, Ty};
use super::types::TypeNames;
use crate::language::core::{Callee, Name, OpId, Parameters, Program, Type, TypeKind};
use crate::language::source::{Checked, Diagnostic, Span};
use crate::readers::syntax::ast::{Arguments, Ident, Space, TypeExpr};
use crate::readers::syntax::{Symbol, Symbols};
use crate::text::counted;

/// An op, a procedure or a morphism parameter.
pub(super) struct Callable {
    pub callee: Callee,
    pub params: Parameters,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
    /// The tuples of the inputs and of the outputs, formed at the first call.
    pub ends: OnceCell<[Type; 2]>,
    /// Procedures that can call one another share a number.
    pub component: Option<usize>,
}

/// The item whose text is being checked.
#[derive(Default)]
pub(super) struct Owner {
    pub params: Parameters,
    /// Its morphism parameters, by their written names.
    pub maps: Vec<(Symbol, Callable)>,
    pub component: Option<usize>,
    pub is_def: bool,
}

/// Everything that a body can mention.
pub(super) struct Globals<'a> {
    pub symbols: &'a Symbols,
    pub names: TypeNames<'a>,
    /// The atoms, aliases and ops.
    pub program: &'a Program,
    /// By the names that the items have in the program.
    pub callables: FxHashMap<Symbol, Callable>,
    /// How many core statements numerals have stood for so far.
    pub numeral_statements: Cell<usize>,
    /// How many tests, leaves and rebuilt parts patterns have stood for so far.
    pub decisions: Cell<usize>,
    /// The names made up so far for temporaries.
    pub temporaries: RefCell<Vec<Name>>,
    /// The arguments in brackets that can be judged only once every body is known.
    pub brackets: RefCell<Vec<Bracket>>,
    /// The text of the item that is being checked, and a copy of the symbols, for parsing what was only skimmed.
    pub text: &'a str,
    pub spare_symbols: RefCell<Option<Symbols>>,
    pub probe: Option<&'a super::probe::Probe>,
}

/// A callee at one call.
pub(super) struct Instance {
    pub callee: Callee,
    pub arguments: Vec<Ty>,
    /// Those that are for `classical` parameters.
    pub classical: Vec<Ty>,
    pub source: Ty,
    pub target: Ty,
    /// Each morphism parameter, with the source and the target that its argument must have.
    pub maps: Vec<(OpId, [Ty; 2])>,
    pub is_recursive: bool,
}

impl<'g> Globals<'g> {
    pub fn new(names: TypeNames<'g>, program: &'g Program, callables: FxHashMap<Symbol, Callable>) -> Self {
        let (numeral_statements, decisions, temporaries, brackets) = Default::default();
        Globals {
            symbols: names.scope.symbols,
            names,
            program,
            callables,
            numeral_statements,
            decisions,
            temporaries,
            brackets,
            text: "",
            probe: None,
            spare_symbols: RefCell::default(),
        }
    }

    /// [`Globals::callable`], unless a morphism parameter of `owner` hides it.
    pub fn callable_in<'a>(&'a self, owner: &'a Owner, name: Ident, built_in: bool) -> Checked<Option<&'a Callable>> {
        let own = owner.maps.iter().find(|map| map.0 == name.symbol);
        own.map_or_else(|| self.callable(name, built_in), |map| Ok(Some(&map.1)))
    }

    /// The op or procedure that a name means here. If the name is also `built_in`, no importer's can be meant.
    pub fn callable(&self, name: Ident, built_in: bool) -> Checked<Option<&Callable>> {
        Ok(self.names.scope.item(Space::Callee, name, built_in)?.and_then(|item| self.callables.get(&item)))
    }

    /// The error for a name that is neither an op nor a procedure nor one of `others`.
    pub fn no_callee<'a>(&'a self, name: Ident, others: impl Iterator<Item = &'a str>) -> Diagnostic {
        let spelling = &self.symbols[name.symbol];
        if self.program.notation.constructor(spelling).is_some() {
            return Diagnostic::new(format!("`{spelling}` is a constructor, and so no morphism term"))
                .at(name.span, "here")
                .help("write a procedure that applies it");
        }
        Diagnostic::new(format!("there is no op or procedure `{spelling}`"))
            .at(name.span, "not declared")
            .help(format!("declare it with `op {spelling} : A -> B` or `proc {spelling}(...) {{ ... }}`"))
            .suggesting(
                spelling,
                self.callables
                    .keys()
                    .map(|&known| &*self.symbols[known])
                    .chain(others)
                    .chain(self.constructors().map(|name| -> &'a str { name })),
            )
    }

    pub fn no_constructor(&self, name: Ident) -> Diagnostic {
        let spelling = &self.symbols[name.symbol];
        Diagnostic::new(format!("there is no constructor `{spelling}`"))
            .at(name.span, "not declared")
            .help(format!("declare it with `data T = {spelling}(...) | ...`"))
            .suggesting(spelling, self.constructors())
    }

    pub fn constructors(&self) -> impl Iterator<Item = &'g str> + use<'g> {
        self.program.notation.data().iter().flat_map(|data| &data.constructors).map(|constructor| &*constructor.name)
    }

    /// The written type arguments of `name`, which takes `count`, or unknowns if none is written.
    pub fn arguments(
        &self,
        inference: &mut Inference,
        (name, span): (&str, Span),
        count: usize,
        written: &[TypeExpr],
        params: &[Type],
    ) -> Checked<Vec<Ty>> {
        match written.len() {
            0 => Ok((0..count).map(|_| inference.unknown()).collect()),
            given if given == count => {
                Ok(self.names.resolve_all(written, params)?.into_iter().map(Ty::Known).collect())
            }
            given => Err(Diagnostic::new(format!("`{name}` takes {}", counted(count, "type argument")))
                .at(span, format!("given {given}"))
                .help("give them all, or leave them all to be inferred")),
        }
    }

    /// The type of a call of `name` from the text of `caller`. What is in its brackets is only counted.
    pub fn instance(
        &self,
        inference: &mut Inference,
        name: Ident,
        given: &Arguments,
        caller: &Owner,
    ) -> Checked<Instance> {
        let others = || caller.maps.iter().map(|map| &*self.symbols[map.0]);
        let callable = self.callable_in(caller, name, false)?.ok_or_else(|| self.no_callee(name, others()))?;
        let ends = *callable.ends.get_or_init(|| [Type::tuple(&callable.inputs), Type::tuple(&callable.outputs)]);
        let is_recursive = callable.is_recursive_from(caller);
        if callable.params.is_empty() && given.types.is_empty() && given.brackets.is_empty() && !is_recursive {
            let ([source, target], (arguments, classical, maps)) = (ends.map(Ty::Known), Default::default());
            return Ok(Instance { callee: callable.callee, arguments, classical, source, target, maps, is_recursive });
        }
        let spelling = &*self.symbols[name.symbol];
        let params = &callable.params.types;
        let own = &caller.params.types;
        let mut arguments = self.arguments(inference, (spelling, name.span), params.len(), &given.types, own)?;
        self.count_brackets(name, &callable.params, given)?;
        if is_recursive && caller.is_def {
            return Err(Diagnostic::new("a `def` cannot be recursive")
                .at(name.span, "this leads back to it")
                .help("write the recursion with `lfp`, or as a `proc`"));
        }
        if !params.is_empty() && is_recursive {
            let kept = if params.iter().all(|param| own.contains(param)) { params } else { own };
            let fits = |(&argument, &kept): (&Ty, &Type)| given.types.is_empty() || argument == Ty::Known(kept);
            if kept.len() != params.len() || !arguments.iter().zip(kept).all(fits) {
                return Err(Diagnostic::new(format!(
                    "this recursive call cannot keep the type parameters of `{spelling}`"
                ))
                .at(name.span, "called here")
                .help("procedures that call one another have the same type parameters, and pass them on unchanged"));
            }
            arguments = kept.iter().copied().map(Ty::Known).collect();
        }
        let mut instantiate = |ends| inference.instantiate(ends, params, &arguments, name.span);
        let [source, target] = instantiate(ends)?;
        let map = |&op: &OpId| Ok((op, instantiate([self.program[op].source, self.program[op].target])?));
        let maps = callable.params.maps.iter().map(map).collect::<Checked<_>>()?;
        let classical =
            params.iter().zip(&arguments).filter(|pair| pair.0.is_classical()).map(|pair| *pair.1).collect();
        Ok(Instance { callee: callable.callee, arguments, classical, source, target, maps, is_recursive })
    }

    /// Fails unless the brackets hold an argument for each parameter.
    pub fn count_brackets(&self, name: Ident, params: &Parameters, given: &Arguments) -> Checked<()> {
        if given.brackets.len() == params.in_brackets() {
            return Ok(());
        }
        let spelling = &self.symbols[name.symbol];
        let what = match (params.maps.len(), params.numbers.len()) {
            (_, 0) => "morphism",
            (0, _) => "number",
            _ => "argument",
        };
        let error = Diagnostic::new(format!("`{spelling}` takes {} in brackets", counted(params.in_brackets(), what)));
        Err(error.at(name.span, format!("given {}", given.brackets.len())).help(match params.in_brackets() == 0 {
            true => format!("to follow it by a copair, write `{spelling} ; [f, g]`"),
            false => format!("it is declared as `{spelling}{}`", self.program.show_parameters(params)),
        }))
    }

    /// Why the values of a type that is not classical cannot be copied.
    fn why_not_copied(&self, mut ty: Type) -> String {
        loop {
            ty = match *ty.kind() {
                TypeKind::Sum(a, b) | TypeKind::Tensor(a, b) if a.is_classical() => b,
                TypeKind::Sum(a, _) | TypeKind::Tensor(a, _) | TypeKind::Mu(a) => a,
                _ if self.program.qubit == Some(ty) => {
                    return "no physical process clones an unknown qubit (the no-cloning theorem)".into();
                }
                TypeKind::Param(ref name, _) => {
                    return format!(
                        "the type parameter `{name}` may stand for an atom, unless it is declared `<classical {name}>`"
                    );
                }
                _ => {
                    return format!(
                        "{} is an atom that is not `classical`, so its values can be used only once",
                        self.program.quote_type(ty)
                    );
                }
            };
        }
    }

    /// Fails unless values of this type can be copied.
    pub fn copyable(&self, ty: Type, span: Span) -> Checked<()> {
        if ty.is_classical() {
            return Ok(());
        }
        Err(Diagnostic::new(format!("{} cannot be copied: {}", self.program.quote_type(ty), self.why_not_copied(ty)))
            .at(span, "copied here, or given for a `classical` parameter")
            .help("only classical data can be copied: types built from `I`, `+`, `*`, `mu` and what is declared `classical`"))
    }

    /// The name of the temporary with this number, which no name in any of the files equals.
    pub fn temporary(&self, number: usize) -> Name {
        let mut names = self.temporaries.borrow_mut();
        while names.len() <= number {
            let mut name = format!("_{}", names.len());
            while self.symbols.find(&name).is_some() {
                name.push('\'');
            }
            names.push(name.into());
        }
        names[number].clone()
    }
}

impl Callable {
    pub fn new(callee: Callee, params: Parameters, [inputs, outputs]: [Vec<Type>; 2]) -> Callable {
        Callable { callee, params, inputs, outputs, ends: OnceCell::new(), component: None }
    }

    pub fn of_op(program: &Program, op: OpId) -> Callable {
        Callable::new(Callee::Op(op), program[op].params.clone(), [vec![program[op].source], vec![program[op].target]])
    }

    pub fn is_recursive_from(&self, caller: &Owner) -> bool {
        self.component.is_some() && caller.component == self.component
    }
}
