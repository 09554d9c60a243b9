//! The interpretation of terms. A context `Γ, x: A` is `⟦Γ⟧ * A`, and a statement acts on its last variables, so each
//! statement starts with the symmetry that the paper leaves implicit. An empty `Γ` is left out, not written as `I`.

use super::{Allowance, Undenoted};
use crate::language::core::structure::{assoc, assoc_inv, compose, copair, id, primitive, swap, tensor};
use crate::language::core::{Arm, Body, Morphism, MorphismKind, Primitive, Term, Type, Var};
use crate::stack::deep;

type Denoted<T = ()> = Result<T, Undenoted>;

/// `⟦M⟧`, from the tuple of the body's inputs to the tuple of its outputs.
pub fn term(body: &Body) -> Denoted<Morphism> {
    let mut allowance = Allowance::new();
    let mut chain = Chain { body, allowance: &mut allowance, context: Vec::new(), steps: Vec::new() };
    body.inputs.iter().for_each(|&var| chain.add(var));
    let (source, spread) = chain.regrouping(0, assoc_inv)?;
    chain.steps.extend(spread.into_iter().rev());
    chain.sequence(&body.terms)?;
    chain.arrange(&body.outputs)?;
    let (_, gather) = chain.regrouping(0, assoc)?;
    Ok(compose(source, chain.steps.into_iter().chain(gather)))
}

/// A composite that is being extended.
struct Chain<'a> {
    body: &'a Body,
    allowance: &'a mut Allowance,
    /// The variables at its end, each with the object that the context up to it stands for.
    context: Vec<(Var, Type)>,
    steps: Vec<Morphism>,
}

impl Chain<'_> {
    fn ty(&self, var: Var) -> Type {
        self.body[var].ty
    }

    /// `⟦Γ⟧`, unless `Γ` is empty.
    fn object(&self) -> Option<Type> {
        self.context.last().map(|last| last.1)
    }

    /// `⟦Γ⟧ * ty`
    fn beside(&self, ty: Type) -> Type {
        self.object().map_or(ty, |rest| Type::tensor(rest, ty))
    }

    /// `id * map`
    fn whiskered(&self, map: Morphism) -> Morphism {
        match self.object() {
            Some(rest) => tensor(id(rest), map),
            None => map,
        }
    }

    fn add(&mut self, var: Var) {
        self.context.push((var, self.beside(self.ty(var))));
    }

    /// The tuple of the variables from position `first` on, and the associators that gather them, last first.
    fn regrouping(&mut self, first: usize, map: fn(Type, Type, Type) -> Morphism) -> Denoted<(Type, Vec<Morphism>)> {
        self.allowance.spend(self.context.len() - first)?;
        let Some((&(last, _), others)) = self.context[first..].split_last() else { return Ok((Type::unit(), vec![])) };
        let (mut tuple, mut steps) = (self.ty(last), Vec::new());
        for at in (first..first + others.len()).rev() {
            let ty = self.ty(self.context[at].0);
            steps.extend(at.checked_sub(1).map(|before| map(self.context[before].1, ty, tuple)));
            tuple = Type::tensor(ty, tuple);
        }
        Ok((tuple, steps))
    }

    /// Moves a variable to the end of the context: those after it are gathered, swapped with it, and spread again.
    fn fetch(&mut self, var: Var) -> Denoted {
        let at = self.context.iter().rposition(|entry| entry.0 == var).ok_or(Undenoted::IllTyped)?;
        if at + 1 == self.context.len() {
            return Ok(());
        }
        let (ty, (others, gather)) = (self.ty(var), self.regrouping(at + 1, assoc)?);
        let passed = self.context.split_off(at);
        self.steps.extend(gather);
        self.steps.extend(self.object().map(|rest| assoc(rest, ty, others)));
        self.steps.push(self.whiskered(swap(ty, others)));
        self.steps.extend(self.object().map(|rest| assoc_inv(rest, others, ty)));
        passed[1..].iter().for_each(|entry| self.add(entry.0));
        let (_, spread) = self.regrouping(at, assoc_inv)?;
        if let Some(last) = spread.last() {
            self.steps.push(tensor(compose(last.source, spread.into_iter().rev()), id(ty)));
        }
        self.add(var);
        self.allowance.spend(6)
    }

    /// Brings these variables to the end in this order, and takes them out of the context.
    fn consume(&mut self, vars: &[Var]) -> Denoted {
        if !self.context.iter().rev().map(|entry| entry.0).take(vars.len()).eq(vars.iter().rev().copied()) {
            vars.iter().try_for_each(|&var| self.fetch(var))?;
        }
        self.context.truncate(self.context.len().checked_sub(vars.len()).ok_or(Undenoted::IllTyped)?);
        Ok(())
    }

    /// Puts the whole context into this order.
    fn arrange(&mut self, order: &[Var]) -> Denoted {
        let mut current = self.context.iter();
        let in_order = order.iter().take_while(|&&var| current.any(|entry| entry.0 == var)).count();
        order[in_order..].iter().try_for_each(|&var| self.fetch(var))?;
        if self.context.len() == order.len() { Ok(()) } else { Err(Undenoted::IllTyped) }
    }

    fn order(&self) -> Vec<Var> {
        self.context.iter().map(|entry| entry.0).collect()
    }

    /// A composite that starts at `⟦Γ, var⟧`.
    fn fork(&mut self, var: Var) -> Denoted<Chain<'_>> {
        self.allowance.spend(self.context.len() / 8)?;
        let mut fork =
            Chain { body: self.body, allowance: self.allowance, context: self.context.clone(), steps: vec![] };
        fork.add(var);
        Ok(fork)
    }

    fn sequence(&mut self, terms: &[Term]) -> Denoted {
        deep(|| terms.iter().try_for_each(|term| self.statement(term)))
    }

    fn statement(&mut self, term: &Term) -> Denoted {
        self.allowance.spend(1)?;
        let unit = Type::unit();
        let (to, from, kind) = match *term {
            Term::Left { to, from } => (to, from, MorphismKind::Primitive(Primitive::Left)),
            Term::Right { to, from } => (to, from, MorphismKind::Primitive(Primitive::Right)),
            Term::Fold { to, from } => (to, from, MorphismKind::Primitive(Primitive::Fold)),
            Term::Unfold { to, from } => (to, from, MorphismKind::Primitive(Primitive::Unfold)),
            Term::Call { to, callee, ref types, from } => {
                (to, from, MorphismKind::Call(callee, types.clone(), [].into(), [].into()))
            }
            Term::Apply { to, ref term, from } => (to, from, term.kind.clone()),
            Term::Move { to, from } => return self.consume(&[from]).map(|()| self.add(to)),
            Term::NewUnit(var) => {
                self.steps.extend(self.object().map(|rest| primitive(Primitive::RhoInv, rest, self.beside(unit))));
                self.add(var);
                return Ok(());
            }
            Term::Discard(var) => {
                self.consume(&[var])?;
                self.steps.push(self.whiskered(primitive(Primitive::Discard, self.ty(var), unit)));
                self.steps.extend(self.object().map(|rest| primitive(Primitive::Rho, self.beside(unit), rest)));
                return Ok(());
            }
            Term::Copy { to, from } => {
                self.consume(&[from])?;
                let ty = self.ty(from);
                self.steps.push(self.whiskered(primitive(Primitive::Copy, ty, Type::tensor(ty, ty))));
                self.spread(from, to);
                return Ok(());
            }
            Term::Pair { to, first, second } => {
                self.consume(&[first, second])?;
                self.steps.extend(self.object().map(|rest| assoc(rest, self.ty(first), self.ty(second))));
                self.add(to);
                return Ok(());
            }
            Term::Unpair { first, second, from } => return self.consume(&[from]).map(|()| self.spread(first, second)),
            Term::Case { on, ref arms, .. } => return self.case(on, arms),
            Term::While { guard, ref body, .. } => return self.repeat(guard, body),
        };
        // These are printed with their types, which can be far larger than the statement.
        let annotated = match &kind {
            MorphismKind::Call(_, types, ..) => types.iter().map(|ty| ty.size()).sum(),
            _ => self.ty(to).size(),
        };
        self.allowance.spend(annotated / 16)?;
        self.consume(&[from])?;
        self.steps.push(self.whiskered(Morphism { source: self.ty(from), target: self.ty(to), kind }));
        self.add(to);
        Ok(())
    }

    /// Names the two halves of the pair at the end.
    fn spread(&mut self, first: Var, second: Var) {
        self.steps.extend(self.object().map(|rest| assoc_inv(rest, self.ty(first), self.ty(second))));
        self.add(first);
        self.add(second);
    }

    /// `d ; [left, right]`, from `⟦Γ⟧ * sum`. That is the identity if each arm only puts back its injection.
    fn branches(&self, sum: Type, left: Morphism, right: Morphism) -> Morphism {
        let source = self.beside(sum);
        let injects = |arm: &Morphism, side, summand| *arm == self.whiskered(primitive(side, summand, sum));
        if sum
            .summands()
            .is_some_and(|[a, b]| injects(&left, Primitive::Left, a) && injects(&right, Primitive::Right, b))
        {
            return id(source);
        }
        let is_idle =
            [&left.kind, &right.kind] == [Primitive::Left, Primitive::Right].map(MorphismKind::Primitive).each_ref();
        let arms = copair(left, right);
        let distribute = self.object().map(|_| primitive(Primitive::D, source, arms.source));
        compose(source, distribute.into_iter().chain((!is_idle).then_some(arms)))
    }

    fn case(&mut self, on: Var, [left, right]: &[Arm; 2]) -> Denoted {
        self.consume(&[on])?;
        let sources = [left, right].map(|arm| self.beside(self.ty(arm.binds)));
        let mut first = self.fork(left.binds)?;
        first.sequence(&left.terms)?;
        let (order, first) = (first.order(), compose(sources[0], first.steps));
        let mut second = self.fork(right.binds)?;
        second.sequence(&right.terms)?;
        second.arrange(&order)?;
        let (context, second) = (second.context, compose(sources[1], second.steps));
        self.steps.push(self.branches(self.ty(on), first, second));
        self.context = context;
        Ok(())
    }

    /// `lfp W_f`, where `W_f(g) = d ; [id * left, id * right ; f ; g]` and `f` is the body's denotation.
    fn repeat(&mut self, guard: Var, terms: &[Term]) -> Denoted {
        self.consume(&[guard])?;
        let state = self.beside(Type::bit());
        let mut round = self.fork(guard)?;
        let order = round.order();
        round.sequence(terms)?;
        round.arrange(&order)?;
        let steps = round.steps;
        let [exit, enter] =
            [Primitive::Left, Primitive::Right].map(|side| self.whiskered(primitive(side, Type::unit(), Type::bit())));
        let endomorphism = |kind| Morphism { source: state, target: state, kind };
        let again =
            compose(enter.source, [enter].into_iter().chain(steps).chain([endomorphism(MorphismKind::Bound(0))]));
        self.steps.push(endomorphism(MorphismKind::Lfp(
            Box::new(self.branches(Type::bit(), exit, again)),
            Default::default(),
        )));
        self.add(guard);
        Ok(())
    }
}
