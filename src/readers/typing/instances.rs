//! Later stages copy an item for each choice of its arguments. This makes sure that the copies are few, and that they and
//! the rest of the program are small enough.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::types::{too_much_work, within_size};
use super::wires::{WireCount, ends, own_wires};
use crate::language::core::{
    Body, Callee, Claim, Morphism, MorphismKind, Name, Number, OpId, Parameters, Proc, ProcId, Program, Sides, Term,
    Text, Type,
};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::stack::deep;

/// A term in brackets, at one instance of the item that writes it. Two that are written alike count as two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Map {
    serial: usize,
    /// The wire ends and terms that each use of it adds to a diagram.
    weight: usize,
}

type Use = (ProcId, Box<[Type]>, Box<[Map]>, Box<[Number]>);

/// The arguments of one instance.
struct Given {
    types: Vec<(Type, Type)>,
    maps: Vec<(OpId, Map)>,
    numbers: Vec<(Name, Number)>,
}

impl Given {
    fn map(&self, callee: Callee) -> Option<Map> {
        self.maps.iter().find(|pair| Callee::Op(pair.0) == callee).map(|pair| pair.1)
    }
}

/// What in a body depends on its arguments.
#[derive(Default)]
struct Summary<'a> {
    /// The distinct calls that have type arguments and no brackets, or that may call a parameter, each with its number.
    calls: FxHashMap<(Callee, &'a [Type]), usize>,
    applied: Vec<&'a Morphism>,
    /// The distinct types of its variables that have an atom or a parameter.
    types: FxHashSet<Type>,
}

impl<'a> Summary<'a> {
    fn of(body: &'a Body, params: &Parameters) -> Self {
        let mut summary = Summary::default();
        for statement in body.statements() {
            match statement {
                Term::Call { callee, types, .. } if !types.is_empty() || !params.maps.is_empty() => {
                    *summary.calls.entry((*callee, types)).or_default() += 1;
                }
                Term::Apply { term, .. } => summary.applied.push(term),
                _ => {}
            }
        }
        summary
    }

    fn with_types(mut self, body: &Body) -> Self {
        self.types.extend(body.variables.iter().map(|variable| variable.ty).filter(|ty| ty.has_atom()));
        self
    }
}

/// The instances of a program's items so far.
pub struct Instances<'a> {
    program: &'a Program,
    summaries: FxHashMap<ProcId, Summary<'a>>,
    seen: FxHashSet<Use>,
    pending: Vec<Use>,
    /// The ops with parameters that are reached, each with its type arguments.
    pub(super) ops: IndexSet<(OpId, Box<[Type]>), FxBuildHasher>,
    maps: usize,
    work: usize,
    wires: WireCount,
    /// The name of the item that is being admitted.
    span: Span,
}

impl<'a> Instances<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (summaries, seen, pending, ops, wires, span) = Default::default();
        Instances { program, summaries, seen, pending, ops, maps: 0, work: 0, wires, span }
    }

    pub(super) fn of_proc(&mut self, proc: &Proc, span: Span) -> Checked<()> {
        self.span = span;
        let given = self.own(&proc.params);
        self.body(&proc.body, &Summary::of(&proc.body, &proc.params), &given)?;
        self.follow()
    }

    pub(super) fn of_claim(&mut self, claim: &Claim, span: Span) -> Checked<()> {
        self.span = span;
        let given = self.own(&claim.params);
        self.claim(claim, &given)
    }

    /// Admits a call that the file does not make itself, with morphisms of these sizes in its brackets.
    pub fn call(&mut self, callee: Callee, types: &[Type], sizes: &[usize], numbers: &[Number]) -> Checked<()> {
        let maps = sizes.iter().map(|&size| self.new_map(size)).collect();
        if let Callee::Op(_) = callee {
            self.program.ends(callee, types).into_iter().try_for_each(|end| within_size(end, self.span).map(drop))?;
        }
        self.note(callee, types.into(), maps, numbers.into());
        self.follow()
    }

    /// Admits a claim with types for some of its atoms or parameters, and morphisms of these sizes for the rest.
    pub fn claim_at(
        &mut self,
        claim: &Claim,
        types: Vec<(Type, Type)>,
        sizes: &[usize],
        numbers: &[Number],
    ) -> Checked<()> {
        let maps = claim.params.maps.iter().zip(sizes).map(|(&op, &size)| (op, self.new_map(size))).collect();
        self.claim(claim, &Given { types, maps, numbers: claim.params.valuation(numbers) })
    }

    /// The parameters of an item, standing for themselves.
    fn own(&mut self, params: &Parameters) -> Given {
        let maps = params.maps.iter().map(|&op| (op, self.new_map(0))).collect();
        Given { types: Vec::new(), maps, numbers: Vec::new() }
    }

    fn new_map(&mut self, weight: usize) -> Map {
        self.maps += 1;
        Map { serial: self.maps, weight }
    }

    fn claim(&mut self, claim: &Claim, given: &Given) -> Checked<()> {
        let program = self.program;
        let premises = claim.premises.iter().map(|premise| &program[premise.claim].sides);
        for sides in premises.chain([&claim.sides]) {
            match sides {
                Sides::Programs(sides) => sides.iter().try_for_each(|side| {
                    let summary = Summary::of(side, &claim.params);
                    self.body(side, &if given.types.is_empty() { summary } else { summary.with_types(side) }, given)
                })?,
                Sides::Morphisms(sides) => sides.iter().try_for_each(|side| self.whole_term(side, given).map(drop))?,
            }
        }
        for text in claim.steps.iter().filter_map(|step| step.to.as_ref()) {
            match text {
                Text::Program(body) => self.body(body, &Summary::of(body, &claim.params), given)?,
                Text::Morphism(term) => self.whole_term(term, given).map(drop)?,
            }
        }
        self.follow()
    }

    fn body(&mut self, body: &Body, summary: &Summary, given: &Given) -> Checked<()> {
        summary.types.iter().try_for_each(|&ty| self.ty(ty, given).map(drop))?;
        for (&(callee, types), &count) in &summary.calls {
            let weight = self.call_in(callee, types, (&[], &[]), given)?;
            self.wires.add(weight.saturating_mul(count), self.span)?;
        }
        summary.applied.iter().try_for_each(|term| self.whole_term(term, given).map(drop))?;
        self.wires.body(
            body,
            &given.types,
            !(given.types.is_empty() && given.maps.is_empty() && given.numbers.is_empty()),
            self.span,
        )
    }

    fn ty(&mut self, ty: Type, given: &Given) -> Checked<Type> {
        if given.types.is_empty() {
            return Ok(ty);
        }
        self.work += ty.size().saturating_sub(64);
        if self.work > limits::TYPE_WORK {
            return Err(too_much_work(self.span));
        }
        within_size(ty.substitute(&given.types), self.span)
    }

    /// Counts a term that becomes a diagram of its own, and returns its weight.
    fn whole_term(&mut self, term: &Morphism, given: &Given) -> Checked<usize> {
        let weight = self.term(term, given)?.saturating_add(ends(term, &given.types));
        self.wires.add(weight, self.span).map(|()| weight)
    }

    fn term(&mut self, term: &Morphism, given: &Given) -> Checked<usize> {
        self.ty(term.source, given)?;
        self.ty(term.target, given)?;
        let own = 1 + own_wires(term, &given.types);
        deep(|| match &term.kind {
            MorphismKind::Call(callee, types, brackets, numbers) => {
                Ok(own + self.call_in(*callee, types, (brackets, numbers), given)?)
            }
            _ => term.parts().iter().try_fold(own, |sum, part| Ok(sum.saturating_add(self.term(part, given)?))),
        })
    }

    /// Notes a call. Returns the weight of the argument that takes its place, if it calls a parameter.
    fn call_in(
        &mut self,
        callee: Callee,
        types: &[Type],
        (brackets, numbers): (&[Morphism], &[Number]),
        given: &Given,
    ) -> Checked<usize> {
        let number = |number: &Number| super::number::within_size(number.substitute(&given.numbers));
        let numbers = numbers
            .iter()
            .map(number)
            .collect::<Checked<_>>()
            .map_err(|error| error.at(self.span, "it arises here"))?;
        let types = types.iter().map(|&ty| self.ty(ty, given)).collect::<Checked<_>>()?;
        let map = |term: &Morphism| match term.kind {
            MorphismKind::Call(callee, ..) if given.map(callee).is_some() => Ok(given.map(callee)),
            _ => self.whole_term(term, given).map(|weight| Some(self.new_map(weight))),
        };
        let maps = brackets.iter().map(map).filter_map(Result::transpose).collect::<Checked<_>>()?;
        self.note(callee, types, maps, numbers);
        Ok(given.map(callee).map_or(0, |map| map.weight))
    }

    fn note(&mut self, callee: Callee, types: Box<[Type]>, maps: Box<[Map]>, numbers: Box<[Number]>) {
        match callee {
            _ if types.is_empty() && maps.is_empty() && numbers.is_empty() => {}
            Callee::Op(op) => _ = self.ops.insert((op, types)),
            Callee::Proc(proc) => self.pending.push((proc, types, maps, numbers)),
        }
    }

    fn follow(&mut self) -> Checked<()> {
        while let Some(next) = self.pending.pop() {
            if !self.seen.insert(next.clone()) {
                continue;
            }
            if self.seen.len() > limits::INSTANCES {
                let message =
                    format!("this is past the limit of {} instances of polymorphic procedures", limits::INSTANCES);
                return Err(Diagnostic::new(message).at(self.span, "the calls that this leads to need too many"));
            }
            let (id, types, maps, numbers) = next;
            let Proc { name, params, body, .. } = &self.program[id];
            let maps = params.maps.iter().copied().zip(maps).collect();
            let given = Given { types: params.at(&types), maps, numbers: params.valuation(&numbers) };
            let summary = self.summaries.remove(&id).unwrap_or_else(|| Summary::of(body, params).with_types(body));
            let admitted = self.body(body, &summary, &given);
            self.summaries.insert(id, summary);
            admitted.map_err(|error| error.help(format!("it arises in an instance of `{name}`")))?;
        }
        Ok(())
    }
}
