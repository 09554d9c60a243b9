//! From programs to diagrams.
//!
//! The paper's term for a statement permutes a variable to the end of the context. In a diagram that is only wiring,
//! so a program is translated directly, in time proportional to the wires that each statement touches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bindings::{Bindings, Built, Meaning, both};
use super::lift::{Builder, Bundle, OpenArm};
use super::shared::Held;
use super::translate_morphism::Morphisms;
use super::{Diagram, Gen, Side, Theory, Wire, Wires};
use crate::budget::Meter;
use crate::language::core::{Arm, Body, Callee, Term, Type, Var};
use crate::stack::deep;

/// Translates one body.
pub(super) struct Statements<'a> {
    builder: Builder<'a>,
    body: &'a Body,
    bindings: &'a Bindings<'a>,
    meter: &'a Meter,
    /// The wires of each live variable.
    context: Vec<Option<Held>>,
    /// Inside arms, the value before each of a variable that changed there: a branch costs what it touches.
    changes: Vec<(Var, Option<Held>)>,
    /// The number of the innermost arm, or 0 where nothing needs undoing; and how many arms there have been.
    arm: u32,
    arms: u32,
    /// For each variable, the last arm that noted its change.
    noted: Vec<u32>,
}

impl Statements<'_> {
    pub fn of(theory: &mut Theory, body: &Body, bindings: &Bindings) -> Built<Diagram> {
        let meter = bindings.meter;
        let (context, noted) = (vec![None; body.variables.len()], vec![0; body.variables.len()]);
        let (builder, changes) = (Builder::new(theory), Vec::new());
        let mut this = Statements { builder, body, bindings, meter, context, changes, arm: 0, arms: 0, noted };
        let inputs = this.bind_fresh(&body.inputs);
        this.sequence(&body.terms)?;
        let outputs = this.take_all(&body.outputs);
        let nodes = this.builder.take(0);
        Ok(this.builder.close(&inputs.iter().collect::<Vec<_>>(), nodes, &outputs))
    }

    fn ty(&self, var: Var) -> Type {
        self.bindings.ty(self.body[var].ty)
    }

    fn replace(&mut self, var: Var, wires: Option<Held>) -> Option<Held> {
        let old = std::mem::replace(&mut self.context[var.0 as usize], wires);
        if self.arm > 0 && std::mem::replace(&mut self.noted[var.0 as usize], self.arm) != self.arm {
            self.changes.push((var, old.clone()));
        }
        old
    }

    fn take(&mut self, var: Var) -> Held {
        self.replace(var, None).unwrap_or_default()
    }

    fn take_all(&mut self, vars: &[Var]) -> Vec<Wire> {
        let mut wires = Vec::new();
        vars.iter().for_each(|&var| self.take(var).append_to(&mut wires));
        // The next statement finds out if this was too much.
        _ = self.meter.spend(wires.len());
        wires
    }

    fn take_bundle(&mut self, var: Var) -> Bundle {
        match self.context[var.0 as usize].as_ref().map_or(0, Held::len) {
            count @ ..=4 => {
                let held = self.take(var);
                (0..count).map(|port| held.at(port)).collect()
            }
            _ => Bundle::from_vec(self.take_all(&[var])),
        }
    }

    fn bind(&mut self, var: Var, wires: Held) {
        self.replace(var, Some(wires));
    }

    fn bind_all(&mut self, vars: &[Var], mut wires: &[Wire]) {
        _ = self.meter.spend(wires.len());
        for &var in vars {
            self.bind(var, Held::of(wires.split_off(..self.ty(var).width()).unwrap_or_default()));
        }
    }

    fn bind_fresh(&mut self, vars: &[Var]) -> Wires {
        let first = self.builder.fresh(&[]).range().start;
        let mut count = 0;
        for &var in vars {
            let wires = self.builder.fresh(self.ty(var).wires());
            self.bind(var, Held::InRow(wires));
            count += wires.len();
        }
        _ = self.meter.spend(count);
        Wires::new(first, count)
    }

    fn apply(&mut self, to: Var, generator: Gen, from: Var) {
        let inputs = self.take_bundle(from);
        let outputs = self.builder.weighted(generator, inputs, 1);
        _ = self.meter.spend(outputs.len());
        self.bind(to, Held::InRow(outputs));
    }

    fn call(&mut self, to: Var, callee: Callee, types: &[Type], from: Var) -> Built {
        if self.bindings.map(callee).is_some() {
            let inputs = self.take_bundle(from);
            let outputs = self.bindings.call(&mut self.builder, callee, types, Default::default(), inputs)?;
            self.bind_all(&[to], &outputs);
            return Ok(());
        }
        match self.bindings.meaning(&mut self.builder, callee, types, Default::default())? {
            Meaning::Node(generator) => self.apply(to, generator, from),
            Meaning::Wiring(body) => {
                let inputs = self.take(from);
                self.bind_all(&[to], &Bundle::from_iter(body.outputs().iter().map(|wire| inputs.at(wire.index()))));
            }
        }
        Ok(())
    }

    fn sequence(&mut self, terms: &[Term]) -> Built {
        for term in terms {
            self.meter.spend(1)?;
            match *term {
                Term::NewUnit(var) => self.bind(var, Held::default()),
                Term::Discard(var) => _ = self.take(var),
                Term::Move { to, from } => {
                    let wires = self.take(from);
                    self.bind(to, wires);
                }
                Term::Copy { to, from } => self.bind(to, self.context[from.0 as usize].clone().unwrap_or_default()),
                Term::Left { to, from } => self.apply(to, Gen::Inject(Side::Left, self.ty(to)), from),
                Term::Right { to, from } => self.apply(to, Gen::Inject(Side::Right, self.ty(to)), from),
                Term::Fold { to, from } => self.apply(to, Gen::Fold(self.ty(to)), from),
                Term::Unfold { to, from } => self.apply(to, Gen::Unfold(self.ty(from)), from),
                Term::Pair { to, first, second } => {
                    let mut wires = self.take_bundle(first);
                    wires.extend_from_slice(&self.take_bundle(second));
                    self.bind(to, Held::of(&wires));
                }
                Term::Unpair { first, second, from } => {
                    let mut wires = self.take(from);
                    self.bind(first, wires.split_off_first(self.ty(first).width()));
                    self.bind(second, wires);
                }
                Term::Call { to, callee, ref types, from } => self.call(to, callee, types, from)?,
                Term::Apply { to, ref term, from } => {
                    let inputs = self.take_bundle(from);
                    let outputs = Morphisms::new(&mut self.builder, self.bindings).term(term, inputs)?;
                    self.bind_all(&[to], &outputs);
                }
                Term::Case { on, ref arms, .. } => deep(|| self.case(on, arms))?,
                Term::While { guard, ref body, .. } => deep(|| self.while_loop(guard, body))?,
            }
        }
        self.meter.spend(0)
    }

    fn case(&mut self, on: Var, arms: &[Arm; 2]) -> Built {
        let (scrutinee, outer) = (self.take(on).at(0), self.arm);
        // How each variable that an arm has touched ends in each, in the order in which they were first touched.
        let mut touched = IndexMap::<Var, [Option<Held>; 2], FxBuildHasher>::default();
        let ends = both(|side| {
            let (arm, first) = (&arms[side], self.changes.len());
            self.arms += 1;
            self.arm = self.arms;
            let (start, summand) = (self.builder.position(), self.bind_fresh(&[arm.binds]));
            self.sequence(&arm.terms)?;
            // An inner arm may have made this one note a variable again. The first note has its value from before.
            self.arms += 1;
            for (var, old) in self.changes.drain(first..) {
                if std::mem::replace(&mut self.noted[var.0 as usize], self.arms) != self.arms {
                    let last = std::mem::replace(&mut self.context[var.0 as usize], old.clone());
                    touched.entry(var).or_insert_with(|| [old.clone(), old])[side] = last;
                }
            }
            Ok((summand, self.builder.take(start)))
        })?;
        self.arm = outer;
        let (mut live, mut dead, mut outputs) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
        for (var, ends) in touched {
            if let [Some(left), Some(right)] = ends {
                live.push(var);
                left.append_to(&mut outputs[0]);
                right.append_to(&mut outputs[1]);
            } else {
                dead.push(var);
            }
        }
        let mut outputs = outputs.into_iter();
        let arms = ends.map(|(summand, nodes)| OpenArm { summand, nodes, outputs: outputs.next().unwrap_or_default() });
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
        let outer = std::mem::take(&mut self.arm);
        let (start, carried) = (self.builder.position(), self.bind_fresh(&vars));
        self.sequence(body)?;
        let after = self.take_all(&vars);
        self.arm = outer;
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
            Term::Case { on, ref arms, .. } => {
                visit(on);
                arms.iter().for_each(|arm| deep(|| each_read(&arm.terms, visit)));
            }
            Term::While { guard, ref body, .. } => {
                visit(guard);
                deep(|| each_read(body, visit));
            }
        }
    }
}
