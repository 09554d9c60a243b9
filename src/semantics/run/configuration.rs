//! A machine's state as the paper's `(M | V)`: one term, in which each call in progress stands as what remains of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Frame, Head, Machine};
use crate::language::core::{Arm, Body, Callee, Morphism, Name, Program, Term, Type, Value, Var, Variable};
use crate::stack::deep;

/// A program configuration `Γ; Σ ⊢ (M | V)`.
#[derive(Clone, Debug)]
pub struct Configuration {
    /// `⊢ ⟨Γ⟩ M ⟨Σ⟩`
    pub body: Body,
    /// The value of each of the body's inputs.
    pub values: Vec<Value>,
    /// `M` is `skip` followed by the body's terms.
    pub skips: bool,
}

impl Configuration {
    /// The morphism that the first statement applies, and the value that it applies it to.
    pub fn next_call(&self, program: &Program) -> Option<(Morphism, &Value)> {
        let (term, from) = match self.body.terms.first()? {
            Term::Apply { term, from, .. } => (Morphism::clone(term), from),
            Term::Call { callee, types, from, .. } => (program.call(*callee, types, &[], [].into()), from),
            _ => return None,
        };
        Some((term, &self.values[self.body.inputs.iter().position(|input| input == from)?]))
    }

    /// `(M | V)` on one line. `atom` names elements of atomic types, as for [`Value::show`].
    pub fn show(&self, program: &Program, atom: &dyn Fn(Type, u32) -> String) -> String {
        let assignment: Vec<_> = (self.body.inputs.iter().zip(&self.values))
            .map(|(&var, value)| {
                format!("{} = {}", self.body[var].name, value.show(&program.notation, self.body[var].ty, atom))
            })
            .collect();
        let skip = if self.skips && !self.body.terms.is_empty() { "skip; " } else { "" };
        format!("({skip}{} | {{{}}})", program.show_statements(&self.body), assignment.join(", "))
    }
}

/// The variables of all the frames in one body, with those of different frames named apart.
struct Merger<'m, 'a> {
    frames: &'m [Frame<'a>],
    /// By frame, what stands for each type parameter.
    types: Vec<Vec<(Type, Type)>>,
    body: Body,
    merged: FxHashMap<(usize, Var), Var>,
    names: FxHashMap<(usize, Name), Name>,
    taken: FxHashSet<Name>,
}

impl Machine<'_> {
    /// The configuration as a term and a value assignment. This takes time in proportion to their size.
    pub fn configuration(&self) -> Configuration {
        let frames: Vec<_> = self.callers.iter().chain([&self.frame]).copied().collect();
        let mut merger = Merger::new(self.program, &frames, self.types.clone());
        let (top, mut terms, mut pending) = (frames.len() - 1, Vec::new(), &self.pending[..]);
        let mut live: Vec<_> = self.live(&frames).map(|(depth, var, value)| (merger.var(depth, var), value)).collect();
        for (depth, frame) in frames.iter().enumerate().rev() {
            let (below, own) = pending.split_at(frame.floor);
            terms.extend(own.iter().rev().flat_map(|sequence| merger.terms(depth, sequence)));
            if let Some(&Term::Call { to, .. }) = frame.call {
                merger.hand_back(depth, to, &mut terms);
            }
            pending = below;
        }
        match self.head {
            Head::Nothing | Head::Skip => {}
            Head::Test { guard, body } => {
                let (to, from) = (merger.var(top, guard), merger.fresh("u", Type::unit()));
                let again = [Term::Right { to, from }].into_iter().chain(merger.terms(top, body));
                let arms = [vec![Term::Left { to, from }], again.chain([terms[0].clone()]).collect()];
                terms[0] = Term::Case {
                    on: to,
                    arms: Box::new(arms.map(|terms| Arm { binds: from, terms })),
                    place: Default::default(),
                };
            }
            Head::Restore { guard, truth } => {
                let (to, from) = (merger.var(top, guard), merger.fresh("u", Type::unit()));
                terms.insert(0, if truth { Term::Right { to, from } } else { Term::Left { to, from } });
                live.push((from, Value::UNIT));
            }
        }
        let outputs = frames[0].body.outputs.iter().map(|&var| merger.var(0, var)).collect();
        let (inputs, values) = live.into_iter().unzip();
        let body = Body { inputs, outputs, terms, ..merger.body };
        Configuration { body, values, skips: matches!(self.head, Head::Skip) }
    }

    /// The live variables with their call depths, outermost first.
    fn live(&self, frames: &[Frame]) -> impl Iterator<Item = (usize, Var, Value)> {
        let mut live = Vec::new();
        for (slot, values) in self.slots.iter().enumerate() {
            let place = |depth: usize| (depth, Var((slot - frames[depth].offset) as u32));
            live.extend(values.iter().map(|(depth, value)| (place(*depth as usize), value.clone())));
        }
        live.sort_by_key(|entry| entry.0);
        live.into_iter().map(|((depth, var), value)| (depth, var, value))
    }
}

impl<'m, 'a> Merger<'m, 'a> {
    fn new(program: &Program, frames: &'m [Frame<'a>], outermost: Vec<(Type, Type)>) -> Self {
        let mut types = vec![outermost];
        for (caller, frame) in frames[1..].iter().enumerate() {
            types.push(match frame.call {
                Some(Term::Call { callee: Callee::Proc(proc), types: arguments, .. }) => {
                    let arguments: Vec<_> =
                        arguments.iter().map(|argument| argument.substitute(&types[caller])).collect();
                    program[*proc].params.at(&arguments)
                }
                _ => Vec::new(),
            });
        }
        let taken = frames[0].body.variables.iter().map(|variable| variable.name.clone()).collect();
        Merger {
            frames,
            types,
            body: Body::default(),
            merged: FxHashMap::default(),
            names: FxHashMap::default(),
            taken,
        }
    }

    fn unused(&mut self, mut name: String) -> Name {
        while self.taken.contains(&*name) {
            name.push('\'');
        }
        let name = Name::from(name);
        self.taken.insert(name.clone());
        name
    }

    fn fresh(&mut self, name: &str, ty: Type) -> Var {
        let name = self.unused(name.to_owned());
        self.add(name, ty)
    }

    fn add(&mut self, name: Name, ty: Type) -> Var {
        self.body.variables.push(Variable { name, ty });
        Var(self.body.variables.len() as u32 - 1)
    }

    /// `x` at call depth 2 is `x'2`.
    fn var(&mut self, depth: usize, var: Var) -> Var {
        if let Some(&merged) = self.merged.get(&(depth, var)) {
            return merged;
        }
        let Variable { name: own, ty } = &self.frames[depth].body[var];
        let name = match self.names.get(&(depth, own.clone())) {
            Some(name) => name.clone(),
            None if depth == 0 => own.clone(),
            None => self.unused(format!("{own}'{depth}")),
        };
        self.names.insert((depth, own.clone()), name.clone());
        let merged = self.add(name, ty.substitute(&self.types[depth]));
        self.merged.insert((depth, var), merged);
        merged
    }

    fn terms(&mut self, depth: usize, terms: &[Term]) -> Vec<Term> {
        let mut terms = deep(|| terms.to_vec());
        let types = self.types[depth].clone();
        Term::rename_all(&mut terms, &mut |var| self.var(depth, var), &|callee| callee, &mut |ty| {
            ty.substitute(&types)
        });
        terms
    }

    /// The statements that put the outputs of the frame at `depth` into its caller's variable.
    fn hand_back(&mut self, depth: usize, to: Var, terms: &mut Vec<Term>) {
        let (to, frames) = (self.var(depth - 1, to), self.frames);
        let mut outputs: Vec<_> = frames[depth].body.outputs.iter().map(|&var| self.var(depth, var)).collect();
        let Some(mut second) = outputs.pop() else { return terms.push(Term::NewUnit(to)) };
        if outputs.is_empty() {
            terms.push(Term::Move { to, from: second });
        }
        while let Some(first) = outputs.pop() {
            let (name, ty) = (self.body[first].name.clone(), Type::tensor(self.body[first].ty, self.body[second].ty));
            let to = if outputs.is_empty() { to } else { self.fresh(&name, ty) };
            terms.push(Term::Pair { to, first, second });
            second = to;
        }
    }
}
