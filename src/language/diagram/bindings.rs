//! What the names in one text stand for while it is translated, and what a call becomes.

use std::cell::Cell;
use std::sync::Arc;

use super::lift::{Builder, Bundle};
use super::{Arguments, DefId, DefKind, Diagram, Gen, Side, Site, Style, Theory};
use crate::budget::{Exhausted, Meter};
use crate::language::core::{Callee, Name, Number, OpId, Parameters, ProcId, Type};

pub(super) type Built<T = ()> = Result<T, Exhausted>;

pub(super) fn both<T>(mut build: impl FnMut(Side) -> Built<T>) -> Built<[T; 2]> {
    Ok([build(Side::Left)?, build(Side::Right)?])
}

/// Gives the box of a procedure. Statements and terms call each other's procedures, so neither translator holds this.
type Instantiate = fn(&mut Theory, ProcId, Arguments, &Meter) -> Built<DefId>;

pub(super) enum Meaning {
    Node(Gen),
    /// A procedure that is only wiring, which is inlined.
    Wiring(Arc<Diagram>),
}

/// One instance of a claim or a procedure, in the course of its translation.
pub(super) struct Bindings<'a> {
    site: Site,
    types: Vec<(Type, Type)>,
    maps: Vec<(OpId, Arc<Diagram>)>,
    numbers: Vec<(Name, Number)>,
    /// How many `lfp`s of the text have been met.
    lfps: Cell<u32>,
    pub meter: &'a Meter,
    instantiate: Instantiate,
}

impl<'a> Bindings<'a> {
    pub fn new(site: Site, params: &Parameters, meter: &'a Meter, instantiate: Instantiate) -> Self {
        let (atoms, arguments) = match &site {
            Site::Claim(instance) | Site::Premise(instance, _) => (&instance.atoms[..], &instance.arguments),
            Site::Proc(_, arguments) => (&[][..], arguments),
        };
        let types = [atoms, &params.at(&arguments.types)].concat();
        let maps = params.maps.iter().copied().zip(arguments.maps.iter().cloned()).collect();
        let numbers = params.valuation(&arguments.numbers);
        Bindings { site, types, maps, numbers, lfps: Cell::new(0), meter, instantiate }
    }

    /// The same, with arguments for some more parameters.
    pub fn and(mut self, params: &Parameters, arguments: &Arguments) -> Self {
        self.types.extend(params.at(&arguments.types));
        self.maps.extend(params.maps.iter().copied().zip(arguments.maps.iter().cloned()));
        self.numbers.extend(params.valuation(&arguments.numbers));
        self
    }

    pub fn ty(&self, ty: Type) -> Type {
        ty.substitute(&self.types)
    }

    /// The argument that takes the place of `callee`, if that is a parameter.
    pub fn map(&self, callee: Callee) -> Option<&Arc<Diagram>> {
        self.maps.iter().find(|pair| Callee::Op(pair.0) == callee).map(|pair| &pair.1)
    }

    /// The kind of the text's next `lfp`.
    pub fn next_lfp(&self) -> DefKind {
        DefKind::Lfp(Box::new(self.site.clone()), self.lfps.replace(self.lfps.get() + 1))
    }

    /// Adds a call, whose brackets hold `maps` and `numbers`.
    pub fn call(
        &self,
        builder: &mut Builder,
        callee: Callee,
        types: &[Type],
        (maps, numbers): (Box<[Arc<Diagram>]>, &[Number]),
        inputs: Bundle,
    ) -> Built<Bundle> {
        if let Some(argument) = self.map(callee) {
            self.meter.spend(argument.wire_count() + argument.nodes().len())?;
            return Ok(builder.inline(argument, inputs));
        }
        Ok(match self.meaning(builder, callee, types, (maps, numbers))? {
            Meaning::Node(generator) => builder.node(generator, inputs),
            Meaning::Wiring(body) => body.outputs().iter().map(|wire| inputs[wire.index()]).collect(),
        })
    }

    /// What a call is, if it is of no parameter.
    pub fn meaning(
        &self,
        builder: &mut Builder,
        callee: Callee,
        types: &[Type],
        (maps, numbers): (Box<[Arc<Diagram>]>, &[Number]),
    ) -> Built<Meaning> {
        if let (Callee::Op(op), true) = (callee, types.is_empty() && maps.is_empty() && numbers.is_empty()) {
            return Ok(Meaning::Node(Gen::Op(op)));
        }
        let numbers = numbers.iter().map(|number| number.substitute(&self.numbers)).collect();
        let arguments = Arguments { types: types.iter().map(|&ty| self.ty(ty)).collect(), maps, numbers };
        let def = match callee {
            Callee::Op(op) => builder.theory.op_at(op, arguments),
            Callee::Proc(proc) => (self.instantiate)(builder.theory, proc, arguments, self.meter)?,
        };
        Ok(match &builder.theory[def].body {
            Some(body) if builder.theory.style == Style::Compact && body.nodes().len() == 0 => {
                Meaning::Wiring(body.clone())
            }
            _ => Meaning::Node(Gen::Box(def)),
        })
    }
}
