//! From claims and programs to diagrams.
//!
//! The paper's term for a statement permutes a variable to the end of the context. In a diagram that is only wiring,
//! so a program is translated directly, in time proportional to the wires that each statement touches.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lift::{Bundle, OpenArm, Sheet};
use super::{
    DefId, DefKind, Diagram, Equation, Gen, IllFormed, Instance, Side, Style, Theory, Wire, Wires, translate_morphism,
};
use crate::budget::{Budget, Exhausted, Meter};
use crate::lang::{Arm, Body, Callee, ClaimId, ProcId, Sides, Term, Type, TypeKind, Var};
use crate::stack::deep;

/// A side with more nodes than this would be copied into every state of a search that its other side makes long.
const LONG: usize = 256;

pub(super) type Built<T = ()> = Result<T, Exhausted>;

/// Runs a translation that nothing stops.
fn whole<T>(translate: impl FnOnce(&Meter) -> Built<T>) -> T {
    translate(&Meter::default()).expect("a meter with no budget never runs out")
}

impl Theory {
    /// The two sides of a goal or an axiom.
    pub fn claim(&mut self, claim: ClaimId) -> Equation {
        whole(|meter| self.translate(&claim.into(), meter))
    }

    /// The same, unless the budget runs out first. Then the theory is left as it was.
    pub fn claim_within(&mut self, claim: ClaimId, budget: &Budget) -> Built<Equation> {
        self.translate(&claim.into(), &Meter::new(budget)).inspect_err(|_| self.forget_unfinished())
    }

    /// The two sides of a claim at other types. It fails if an op or a procedure that it uses names a replaced atom.
    pub fn instance(&mut self, instance: &Instance) -> Result<Equation, IllFormed> {
        let proper = |&(atom, ty): &(Type, Type)| matches!(atom.kind(), TypeKind::Atom(_)) && ty.is_closed();
        if !instance.atoms.iter().all(proper) {
            return Err(IllFormed::Mistyped);
        }
        if !instance.atoms.is_empty() && !self.claims.contains_key(instance) {
            // A compact diagram hides the procedures that it inlined.
            let mut written = Theory::new(self.program().clone(), Style::AsWritten);
            let generic = written.claim(instance.claim);
            let (program, fixed) = (self.program(), |ty: Type| ty.substitute(&instance.atoms) == ty);
            let parametric = |generator: Gen| match (generator, generator.def().map(|def| &written[def].kind)) {
                (Gen::Op(op), _) => fixed(program[op].source) && fixed(program[op].target),
                (_, Some(&DefKind::Proc(proc, _))) => program[proc].body.variables.iter().all(|var| fixed(var.ty)),
                _ => true,
            };
            if !written.reachable(Side::BOTH.map(|side| &generic[side])).into_iter().all(parametric) {
                return Err(IllFormed::Mistyped);
            }
        }
        Ok(whole(|meter| self.translate(instance, meter)))
    }

    /// The diagram of a program.
    pub fn body(&mut self, body: &Body) -> Diagram {
        let diagram = whole(|meter| Statements::of(self, body, &[], meter));
        self.analyse();
        diagram
    }

    /// The box of a procedure at these type arguments.
    pub fn proc(&mut self, proc: ProcId, types: &[Type]) -> DefId {
        let def = whole(|meter| self.instantiate(proc, types, meter));
        self.analyse();
        def
    }

    fn translate(&mut self, instance: &Instance, meter: &Meter) -> Built<Equation> {
        if let Some(equation) = self.claims.get(instance) {
            return Ok(equation.clone());
        }
        let program = self.program().clone();
        let mut equation = Equation(match &program[instance.claim].sides {
            Sides::Programs(bodies) => {
                both(|side| Statements::of(self, &bodies[side], &instance.atoms, meter).map(Arc::new))?
            }
            Sides::Morphisms(terms) => translate_morphism::sides(self, terms, instance, meter)?,
        });
        let in_blocks = |side: &Arc<Diagram>| {
            side.nodes().any(|node| {
                node.generator.def().is_some_and(|def| matches!(self[def].kind, DefKind::Block(_) | DefKind::While(_)))
            })
        };
        if self.style == Style::Compact && equation.0.iter().any(in_blocks) {
            for side in equation.0.iter_mut().filter(|side| side.actions().count() > LONG) {
                *side = Arc::new(Sheet::new(self).in_blocks(side));
            }
        }
        self.analyse();
        self.claims.insert(instance.clone(), equation.clone());
        Ok(equation)
    }

    fn instantiate(&mut self, proc: ProcId, types: &[Type], meter: &Meter) -> Built<DefId> {
        let kind = DefKind::Proc(proc, types.into());
        if let Some(def) = self.find(&kind) {
            return Ok(def);
        }
        let program = self.program().clone();
        let body = &program[proc].body;
        let types: Vec<(Type, Type)> = program[proc].params.iter().copied().zip(types.iter().copied()).collect();
        let wires =
            |vars: &[Var]| vars.iter().flat_map(|&var| body[var].ty.substitute(&types).wires()).copied().collect();
        let (def, _) = self.declare(kind, wires(&body.inputs), wires(&body.outputs));
        let diagram = deep(|| Statements::of(self, body, &types, meter))?;
        self.define(def, Arc::new(diagram));
        Ok(def)
    }
}

pub(super) fn both<T>(mut build: impl FnMut(Side) -> Built<T>) -> Built<[T; 2]> {
    Ok([build(Side::Left)?, build(Side::Right)?])
}

pub(super) fn call(
    sheet: &mut Sheet,
    callee: Callee,
    types: &[Type],
    outer: &[(Type, Type)],
    inputs: Bundle,
    meter: &Meter,
) -> Built<Bundle> {
    let proc = match callee {
        Callee::Op(op) => return Ok(sheet.node(Gen::Op(op), inputs)),
        Callee::Proc(proc) => proc,
    };
    let def =
        sheet.theory.instantiate(proc, &types.iter().map(|ty| ty.substitute(outer)).collect::<Vec<_>>(), meter)?;
    Ok(match &sheet.theory[def].body {
        Some(body) if sheet.theory.style == Style::Compact && body.nodes().len() == 0 => {
            body.outputs().iter().map(|wire| inputs[wire.index()]).collect()
        }
        _ => sheet.node(Gen::Box(def), inputs),
    })
}

/// Translates one body.
struct Statements<'a> {
    sheet: Sheet<'a>,
    body: &'a Body,
    types: &'a [(Type, Type)],
    meter: &'a Meter,
    /// The wires of each live variable.
    context: Vec<Option<Bundle>>,
    /// Inside an arm, the value before it of each variable that changed: a branch costs what it touches.
    changes: Option<IndexMap<Var, Option<Bundle>, FxBuildHasher>>,
}

impl Statements<'_> {
    fn of(theory: &mut Theory, body: &Body, types: &[(Type, Type)], meter: &Meter) -> Built<Diagram> {
        let context = vec![None; body.variables.len()];
        let mut this = Statements { sheet: Sheet::new(theory), body, types, meter, context, changes: None };
        let inputs = this.bind_fresh(&body.inputs);
        this.sequence(&body.terms)?;
        let outputs: Vec<Wire> = body.outputs.iter().flat_map(|&var| this.take(var)).collect();
        let nodes = this.sheet.take(0);
        Ok(this.sheet.close(&inputs.iter().collect::<Vec<_>>(), nodes, &outputs))
    }

    fn ty(&self, var: Var) -> Type {
        self.body[var].ty.substitute(self.types)
    }

    fn replace(&mut self, var: Var, wires: Option<Bundle>) -> Option<Bundle> {
        // The next statement finds out if this was too much.
        _ = self.meter.spend(wires.as_ref().map_or(0, Bundle::len));
        let old = std::mem::replace(&mut self.context[var.0 as usize], wires);
        if let Some(changes) = &mut self.changes {
            changes.entry(var).or_insert_with(|| old.clone());
        }
        old
    }

    fn take(&mut self, var: Var) -> Bundle {
        self.replace(var, None).unwrap_or_default()
    }

    fn bind(&mut self, var: Var, wires: Bundle) {
        self.replace(var, Some(wires));
    }

    fn bind_all(&mut self, vars: &[Var], wires: impl IntoIterator<Item = Wire>) {
        let mut wires = wires.into_iter();
        vars.iter().for_each(|&var| self.bind(var, wires.by_ref().take(self.ty(var).width()).collect()));
    }

    fn bind_fresh(&mut self, vars: &[Var]) -> Wires {
        let types: Vec<Type> = vars.iter().flat_map(|&var| self.ty(var).wires()).copied().collect();
        let wires = self.sheet.fresh(&types);
        self.bind_all(vars, wires.iter());
        wires
    }

    fn apply(&mut self, to: Var, generator: Gen, from: Var) {
        let inputs = self.take(from);
        let outputs = self.sheet.node(generator, inputs);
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
                Term::Copy { to, from } => self.bind(to, self.context[from.0 as usize].clone().unwrap_or_default()),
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
                    let wires = self.take(from);
                    let (head, tail) = wires.split_at(self.ty(first).width());
                    self.bind(first, Bundle::from_slice(head));
                    self.bind(second, Bundle::from_slice(tail));
                }
                Term::Call { to, callee, ref types, from } => {
                    let inputs = self.take(from);
                    let outputs = call(&mut self.sheet, callee, types, self.types, inputs, self.meter)?;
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
            let (start, summand) = (self.sheet.position(), self.bind_fresh(&[arm.binds]));
            self.sequence(&arm.terms)?;
            let changes = self.changes.take().unwrap_or_default();
            touched.extend(changes.keys().copied().filter(|&var| seen.insert(var)));
            let undo = |(var, old): (Var, _)| (var, std::mem::replace(&mut self.context[var.0 as usize], old));
            let last: FxHashMap<_, _> = changes.into_iter().map(undo).collect();
            Ok((summand, self.sheet.take(start), last))
        })?;
        self.changes = outer;
        let context = &self.context;
        let value = |last: &FxHashMap<Var, Option<Bundle>>, var: Var| -> Option<Bundle> {
            last.get(&var).unwrap_or(&context[var.0 as usize]).clone()
        };
        let (live, dead): (Vec<Var>, Vec<Var>) = touched.into_iter().partition(|&var| value(&ends[0].2, var).is_some());
        let arms = ends.map(|(summand, nodes, last)| OpenArm {
            summand,
            nodes,
            outputs: live.iter().filter_map(|&var| value(&last, var)).flatten().collect(),
        });
        let outputs = self.sheet.case(scrutinee, arms);
        dead.into_iter().for_each(|var| _ = self.take(var));
        self.bind_all(&live, outputs);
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
        let before: Vec<Wire> = vars.iter().flat_map(|&var| self.take(var)).collect();
        // The body ends in the context where it began, so nothing that it does needs undoing.
        let outer = self.changes.take();
        let (start, carried) = (self.sheet.position(), self.bind_fresh(&vars));
        self.sequence(body)?;
        let after: Vec<Wire> = vars.iter().flat_map(|&var| self.take(var)).collect();
        self.changes = outer;
        let nodes = self.sheet.take(start);
        let outputs = self.sheet.while_loop(&before, carried, nodes, &after);
        self.bind_all(&vars, outputs);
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
            | Term::Call { from, .. } => visit(from),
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
