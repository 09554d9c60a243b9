//! What has to be proved before an instance of a claim with premises can be used.
//!
//! A premise's own parameters range over everything, so it is proved at fresh types, ops and angles. No text can name those,
//! so nothing is assumed of them. They are the same for each instance, and so must not occur in its arguments.

use std::sync::Arc;

use super::bindings::Bindings;
use super::translate::instantiate;
use super::{Arguments, DefKind, Equation, Gen, IllFormed, Instance, Site, Theory};
use crate::budget::Meter;
use crate::language::core::{Callee, Name, Number, Premise, Type, TypeKind, Unit};

impl Theory {
    /// The premise at this position, at the arguments of the instance and at fresh ones for its own parameters.
    pub fn premise(&mut self, instance: &Instance, position: u32) -> Result<Equation, IllFormed> {
        let program = self.program().clone();
        let claim = &program[instance.claim];
        let premise = claim.premises.get(position as usize).filter(|_| instance.atoms.is_empty());
        let premise = premise.ok_or(IllFormed::Mistyped)?;
        instance.arguments.validate(self, &claim.params)?;
        let maps = self.fresh_maps(premise, &instance.arguments).into_iter().map(|map| Arc::new(self.alone(map)));
        let fresh = Arguments {
            maps: maps.collect(),
            types: self.fresh_types(premise).into(),
            numbers: self.fresh_angles(premise).iter().map(Number::symbol).collect(),
        };
        let (site, stated) = (Site::Premise(instance.clone(), position), &program[premise.claim]);
        let equation = Meter::whole(|meter| {
            let bindings = Bindings::new(site.clone(), &claim.params, meter, instantiate).and(&stated.params, &fresh);
            self.sides(&stated.sides, &bindings)
        });
        self.analyse();
        Ok(equation)
    }

    /// What stands for a premise's morphism parameters, where its claim has these arguments.
    pub fn fresh_maps(&mut self, premise: &Premise, arguments: &Arguments) -> Vec<Gen> {
        let types = [&arguments.types[..], &self.fresh_types(premise)].concat();
        premise.fresh.iter().map(|&op| self.call_trusted(Callee::Op(op), Arguments::of_types(&types))).collect()
    }

    fn fresh_name(&self, premise: &Premise, parameter: &str) -> Name {
        format!("{}.{parameter}", self.program()[premise.claim].name).into()
    }

    fn fresh_types(&self, premise: &Premise) -> Vec<Type> {
        let fresh = |ty: &Type| match ty.kind() {
            TypeKind::Param(name, copying) => Type::new(TypeKind::Param(self.fresh_name(premise, name), *copying)),
            _ => *ty,
        };
        self.program()[premise.claim].params.types.iter().map(fresh).collect()
    }

    fn fresh_angles(&self, premise: &Premise) -> Vec<Name> {
        self.program()[premise.claim].params.numbers.iter().map(|it| self.fresh_name(premise, &it.name)).collect()
    }

    /// Whether these arguments are independent of all that is fresh for a premise.
    pub fn is_fresh(&self, premise: &Premise, arguments: &Arguments) -> bool {
        if self.program()[premise.claim].params.is_empty() {
            return true;
        }
        let types = Vec::from_iter(self.fresh_types(premise).into_iter().map(|ty| (ty, Type::unit())));
        let angles = self.fresh_angles(premise);
        let avoids = |tys: &[Type]| tys.iter().all(|ty| ty.substitute(&types) == *ty);
        let is_independent = |given: &Arguments| {
            let mut units = given.numbers.iter().flat_map(Number::terms);
            avoids(&given.types) && !units.any(|term| matches!(&term.0, Unit::Symbol(name) if angles.contains(name)))
        };
        is_independent(arguments)
            && self.reachable(arguments.maps.iter().map(|map| &**map)).into_iter().all(|generator| {
                let kind = generator.def().map(|def| &self[def].kind);
                // What an approximant denotes depends on the equations of its induction.
                !matches!(kind, Some(DefKind::Approximant(..)))
                    && self.op_of(generator).is_none_or(|op| !premise.fresh.contains(&op))
                    && kind.and_then(DefKind::call).is_none_or(|call| is_independent(call.1))
                    && avoids(self.inputs(generator))
                    && avoids(self.outputs(generator))
            })
    }
}
