//! From programs to diagrams.
//!
//! The paper's term for a statement permutes a variable to the end of the context. In a diagram that is only wiring,
//! so a program is translated directly, in time proportional to the wires that each statement touches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::bindings::{Bindings, Built, both};
use super::lift::{Builder, Bundle, OpenArm, bundle};
use super::translate_morphism::Morphisms;
use super::{Diagram, Gen, Side, Theory, Wire, Wires};
use crate::budget::Meter;
use crate::language::core::{Arm, Body, Term, Type, Var};
use crate::stack::deep;

/// Translates one body.
pub(super) struct Statements<'a> {
    builder: Builder<'a>,
    body: &'a Body,
    bindings: &'a Bindings<'a>,
    meter: &'a Meter,
    /// The wires of each live variable.
    context: Vec<Option<Bundle>>,
    /// Inside an arm, the value before it of each variable that changed: a branch costs what it touches.
    changes: Option<IndexMap<Var, Option<Bundle>, FxBuildHasher>>,
}

impl Statements<'_> {
    pub fn of(theory: &mut Theory, body: &Body, bindings: &Bindings) -> Built<Diagram> {
        let meter = bindings.meter;
        let context = vec![None; body.variables.len()];
        let mut this = Statements { builder: Builder::new(theory), body, bindings, meter, context, changes: None };
        let inputs = this.bind_fresh(&body.inputs);
        this.sequence(&body.terms)?;
        let outputs = this.take_all(&body.outputs);
        let nodes = this.builder.take(0);
        Ok(this.builder.close(&inputs.iter().collect::<Vec<_>>(), nodes, &outputs))
    }

    fn ty(&self, var: Var) -> Type {
        self.bindings.ty(self.body[var].ty)
    }

    fn replace(&mut self, var: Var, wires: Option<Bundle>) -> Option<Bundle> {
        // The next statement finds out if this was too much.
        _ = self.meter.spend(wires.as_ref().map_or(0, Bundle::len));
        let old = std::mem::replace(&mut self.context[var.0 as usize], wires);
        if let Some(changes) = &mut self.changes {
            changes.entry(var).or_insert_with(|| old.as_deref().map(Bundle::from_slice));
        }
        old
    }

    fn take(&mut self, var: Var) -> Bundle {
        self.replace(var, None).unwrap_or_default()
    }

    fn take_all(&mut self, vars: &[Var]) -> Vec<Wire> {
        let mut wires = Vec::new();
        vars.iter().for_each(|&var| wires.extend_from_slice(&self.take(var)));
        wires
    }

    fn bind(&mut self, var: Var, wires: Bundle) {
        self.replace(var, Some(wires));
    }

    fn bind_all(&mut self, vars: &[Var], mut wires: &[Wire]) {
        for &var in vars {
            let own = wires.split_off(..self.ty(var).width()).unwrap_or_default();
            self.bind(var, Bundle::from_slice(own));
        }
    }

    fn bind_fresh(&mut self, vars: &[Var]) -> Wires {
        let first = self.builder.fresh(&[]).range().start;
        let count = vars.iter().map(|&var| self.builder.fresh(self.ty(var).wires()).len()).sum();
        let wires = Wires::new(first, count);
        self.bind_all(vars, &bundle(wires));
        wires
    }

    fn apply(&mut self, to: Var, generator: Gen, from: Var) {
        let inputs = self.take(from);
        let outputs = self.builder.node(generator, inputs);
        self.bind(to, outputs);
    }

    fn sequence(&mut self, terms: &[Term]) -> Built {
        for term in terms {
            self.meter.spend(1)?;
            match *term {
                Term::NewUnit(var) => self.bind(var, Bundle::new()),
                Term::Discard(var) => _ = self.take(var),
                Term::Move { to, from } => {
                    let wires = self.take(from);
                    self.bind(to, wires);
                }
                Term::Copy { to, from } => {
                    self.bind(to, self.context[from.0 as usize].as_deref().map(Bundle::from_slice).unwrap_or_default())
                }
                Term::Left { to, from } => self.apply(to, Gen::Inject(Side::Left, self.ty(to)), from),
                Term::Right { to, from } => self.apply(to, Gen::Inject(Side::Right, self.ty(to)), from),
                Term::Fold { to, from } => self.apply(to, Gen::Fold(self.ty(to)), from),
                Term::Unfold { to, from } => self.apply(to, Gen::Unfold(self.ty(from)), from),
                Term::Pair { to, first, second } => {
                    let mut wires = self.take(first);
                    wires.extend_from_slice(&self.take(second));
                    self.bind(to, wires);
                }
                Term::Unpair { first, second, from } => {
                    let mut wires = self.take(from);
                    let head = wires.drain(..self.ty(first).width()).collect();
                    self.bind(first, head);
                    self.bind(second, wires);
                }
                Term::Call { to, callee, ref types, from } => {
                    let inputs = self.take(from);
                    let outputs = self.bindings.call(&mut self.builder, callee, types, Default::default(), inputs)?;
                    self.bind(to, outputs);
                }
                Term::Apply { to, ref term, from } => {
                    let inputs = self.take(from);
                    let outputs = Morphisms::new(&mut self.builder, self.bindings).term(term, inputs)?;
                    self.bind(to, outputs);
                }
                Term::Case { on, ref arms } => deep(|| self.case(on, arms))?,
                Term::While { guard, ref body } => deep(|| self.while_loop(guard, body))?,
            }
        }
        self.meter.spend(0)
    }

    fn case(&mut self, on: Var, arms: &[Arm; 2]) -> Built {
        let scrutinee = self.take(on)[0];
        let (outer, mut touched, mut seen) = (self.changes.take(), Vec::new(), FxHashSet::default());
        let ends = both(|side| {
            let arm = &arms[side];
            self.changes = Some(IndexMap::default());
            let (start, summand) = (self.builder.position(), self.bind_fresh(&[arm.binds]));
            self.sequence(&arm.terms)?;
            let changes = self.changes.take().unwrap_or_default();
            touched.extend(changes.keys().copied().filter(|&var| seen.insert(var)));
            let undo = |(var, old): (Var, _)| (var, std::mem::replace(&mut self.context[var.0 as usize], old));
            let last: FxHashMap<_, _> = changes.into_iter().map(undo).collect();
            Ok((summand, self.builder.take(start), last))
        })?;
        self.changes = outer;
        let context = &self.context;
        let value = |side: usize, var: Var| ends[side].2.get(&var).unwrap_or(&context[var.0 as usize]).as_deref();
        let (live, dead): (Vec<Var>, Vec<Var>) = touched.into_iter().partition(|&var| value(0, var).is_some());
        let mut outputs =
            [0, 1].map(|side| Vec::from_iter(live.iter().filter_map(|&var| value(side, var))).concat()).into_iter();
        let arms =
            ends.map(|(summand, nodes, _)| OpenArm { summand, nodes, outputs: outputs.next().unwrap_or_default() });
        let spent = arms[0].summand.at(0);
        let outputs = self.builder.case(scrutinee, arms, Some(spent));
        dead.into_iter().for_each(|var| _ = self.take(var));
        self.bind_all(&live, &outputs);
        Ok(())
    }

    fn while_loop(&mut self, guard: Var, body: &[Term]) -> Built {
        let (mut vars, mut seen) = (vec![guard], FxHashSet::from_iter([guard]));
        each_read(body, &mut |var| {
            _ = self.meter.spend(1);
            if self.context[var.0 as usize].is_some() && seen.insert(var) {
                vars.push(var);
            }
        });
        let before = self.take_all(&vars);
        // The body ends in the context where it began, so nothing that it does needs undoing.
        let outer = self.changes.take();
        let (start, carried) = (self.builder.position(), self.bind_fresh(&vars));
        self.sequence(body)?;
        let after = self.take_all(&vars);
        self.changes = outer;
        let nodes = self.builder.take(start);
        let outputs = self.builder.while_loop(&before, carried, nodes, &after);
        self.bind_all(&vars, &outputs);
        Ok(())
    }
}

fn each_read(terms: &[Term], visit: &mut impl FnMut(Var)) {
    for term in terms {
        match *term {
            Term::NewUnit(_) => {}
            Term::Discard(from)
            | Term::Move { from, .. }
            | Term::Copy { from, .. }
            | Term::Left { from, .. }
            | Term::Right { from, .. }
            | Term::Unpair { from, .. }
            | Term::Fold { from, .. }
            | Term::Unfold { from, .. }
            | Term::Call { from, .. }
            | Term::Apply { from, .. } => visit(from),
            Term::Pair { first, second, .. } => [first, second].into_iter().for_each(&mut *visit),
            Term::Case { on, ref arms } => {
                visit(on);
                arms.iter().for_each(|arm| deep(|| each_read(&arm.terms, visit)));
            }
            Term::While { guard, ref body } => {
                visit(guard);
                deep(|| each_read(body, visit));
            }
        }
    }
}
