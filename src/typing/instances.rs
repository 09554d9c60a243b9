//! Later stages copy a polymorphic procedure for each use. This makes sure that the copies are few, and that they and
//! the rest of the program are small enough.

use rustc_hash::FxHashSet;

use super::Checked;
use super::types::{too_much_work, within_size};
use super::wires::WireCount;
use crate::lang::{Callee, Claim, Morphism, MorphismKind, Proc, ProcId, Program, Sides, Term, Type};
use crate::source::{Diagnostic, Span, limits};
use crate::stack::deep;

type Use = (ProcId, Box<[Type]>);

/// The instances of a program's procedures so far.
pub struct Instances<'a> {
    program: &'a Program,
    /// By polymorphic procedure: its distinct polymorphic calls, and the distinct types of its variables that are not classical.
    summaries: Vec<(Vec<Use>, Vec<Type>)>,
    seen: FxHashSet<Use>,
    work: usize,
    wires: WireCount,
}

impl<'a> Instances<'a> {
    pub fn new(program: &'a Program) -> Self {
        let summary = |proc: &Proc| {
            if proc.params.is_empty() {
                return Default::default();
            }
            let mut uses = FxHashSet::default();
            uses_in_terms(&proc.body.terms, &mut uses);
            let types = proc.body.variables.iter().map(|variable| variable.ty).filter(|ty| !ty.is_classical());
            (uses.into_iter().collect(), types.collect::<FxHashSet<_>>().into_iter().collect())
        };
        Instances {
            program,
            summaries: program.procs.iter().map(summary).collect(),
            seen: FxHashSet::default(),
            work: 0,
            wires: WireCount::default(),
        }
    }

    pub(super) fn of_proc(&mut self, proc: &Proc, span: Span) -> Checked<()> {
        self.wires.body(&proc.body, &[], span)?;
        let mut uses = FxHashSet::default();
        uses_in_terms(&proc.body.terms, &mut uses);
        self.follow(uses, span)
    }

    pub(super) fn of_claim(&mut self, claim: &Claim, span: Span) -> Checked<()> {
        self.wires.claim(claim, span)?;
        let mut uses = FxHashSet::default();
        match &claim.sides {
            Sides::Programs(sides) => sides.iter().for_each(|side| uses_in_terms(&side.terms, &mut uses)),
            Sides::Morphisms(sides) => sides.iter().for_each(|side| uses_in_morphism(side, &mut uses)),
        }
        self.follow(uses, span)
    }

    /// Admits a call that the file does not make itself.
    pub fn call(&mut self, proc: ProcId, types: &[Type]) -> Checked<()> {
        let mut uses = FxHashSet::default();
        note(Callee::Proc(proc), types, &mut uses);
        self.follow(uses, Span::default())
    }

    /// Admits a claim with types for some of its atoms.
    pub fn claim_at(&mut self, claim: &Claim, atoms: &[(Type, Type)]) -> Checked<()> {
        let (mut uses, mut types, span) = (FxHashSet::default(), FxHashSet::default(), Span::default());
        match &claim.sides {
            Sides::Programs(sides) => sides.iter().for_each(|side| {
                uses_in_terms(&side.terms, &mut uses);
                types.extend(side.variables.iter().map(|variable| variable.ty));
            }),
            Sides::Morphisms(sides) => {
                sides.iter().for_each(|side| uses_in_morphism(side, &mut uses));
                let mut pending: Vec<&Morphism> = sides.iter().collect();
                while let Some(morphism) = pending.pop() {
                    types.extend([morphism.source, morphism.target]);
                    pending.extend(parts(morphism));
                }
            }
        }
        for ty in types.into_iter().filter(|ty| !ty.is_classical()) {
            self.work += within_size(ty.substitute(atoms), span)?.size().saturating_sub(64);
            if self.work > limits::TYPE_WORK {
                return Err(too_much_work(span));
            }
        }
        let at_atoms = |(proc, types): Use| (proc, types.iter().map(|ty| ty.substitute(atoms)).collect());
        self.follow(uses.into_iter().map(at_atoms).collect(), span)
    }

    fn follow(&mut self, uses: FxHashSet<Use>, span: Span) -> Checked<()> {
        let mut pending: Vec<_> = uses.into_iter().collect();
        while let Some((id, arguments)) = pending.pop() {
            if !self.seen.insert((id, arguments.clone())) {
                continue;
            }
            let (proc, (uses, types)) = (&self.program[id], &self.summaries[id.0 as usize]);
            if self.seen.len() > limits::INSTANCES {
                let message =
                    format!("this is past the limit of {} instances of polymorphic procedures", limits::INSTANCES);
                return Err(Diagnostic::new(message).at(span, "the calls that this leads to need too many"));
            }
            let pairs: Vec<_> = proc.params.iter().copied().zip(arguments).collect();
            let mut instance = |ty: &Type| {
                self.work += ty.size().saturating_sub(64);
                if self.work > limits::TYPE_WORK {
                    return Err(too_much_work(span));
                }
                within_size(ty.substitute(&pairs), span)
                    .map_err(|error| error.help(format!("it arises in an instance of `{}`", proc.name)))
            };
            types.iter().try_for_each(|ty| instance(ty).map(drop))?;
            for (callee, types) in uses {
                pending.push((*callee, types.iter().map(&mut instance).collect::<Checked<_>>()?));
            }
            self.wires.body(&proc.body, &pairs, span)?;
        }
        Ok(())
    }
}

fn note(callee: Callee, types: &[Type], uses: &mut FxHashSet<Use>) {
    if let (Callee::Proc(id), [_, ..]) = (callee, types) {
        uses.insert((id, types.into()));
    }
}

fn uses_in_terms(terms: &[Term], uses: &mut FxHashSet<Use>) {
    for term in terms {
        match term {
            Term::Call { callee, types, .. } => note(*callee, types, uses),
            Term::Case { arms, .. } => arms.iter().for_each(|arm| deep(|| uses_in_terms(&arm.terms, uses))),
            Term::While { body, .. } => deep(|| uses_in_terms(body, uses)),
            _ => {}
        }
    }
}

fn uses_in_morphism(morphism: &Morphism, uses: &mut FxHashSet<Use>) {
    if let MorphismKind::Call(callee, types) = &morphism.kind {
        note(*callee, types, uses);
    }
    parts(morphism).iter().for_each(|part| deep(|| uses_in_morphism(part, uses)));
}

fn parts(morphism: &Morphism) -> &[Morphism] {
    match &morphism.kind {
        MorphismKind::Call(..) | MorphismKind::Primitive(_) | MorphismKind::Bound(_) => &[],
        MorphismKind::Compose(steps) => steps,
        MorphismKind::Tensor(sides) | MorphismKind::Sum(sides) | MorphismKind::Copair(sides) => &sides[..],
        MorphismKind::Lfp(body) => std::slice::from_ref(&**body),
    }
}
