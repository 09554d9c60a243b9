//! From programs and morphism terms to diagrams.
//!
//! The paper's term for a statement permutes a variable to the end of the context. In a diagram that is only wiring,
//! so a program is translated directly, in time proportional to the wires that each statement touches.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lift::{Bundle, OpenArm, Sheet};
use super::{DefId, DefKind, Diagram, Equation, Gen, IllFormed, Instance, Side, Style, Theory, Wire, Wires};
use crate::lang::{
    Arm, Body, Callee, ClaimId, Morphism, MorphismKind, Primitive, ProcId, Sides, Term, Type, TypeKind, Var,
};
use crate::stack::deep;

/// A side with more nodes than this would be copied into every state of a search that its other side makes long.
const LONG: usize = 256;

impl Theory {
    /// The two sides of a goal or an axiom.
    pub fn claim(&mut self, claim: ClaimId) -> Equation {
        self.translate(&claim.into())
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
        Ok(self.translate(instance))
    }

    /// The diagram of a program.
    pub fn body(&mut self, body: &Body) -> Diagram {
        let diagram = Statements::of(self, body, &[]);
        self.analyse();
        diagram
    }

    /// The box of a procedure at these type arguments.
    pub fn proc(&mut self, proc: ProcId, types: &[Type]) -> DefId {
        let def = self.instantiate(proc, types);
        self.analyse();
        def
    }

    fn translate(&mut self, instance: &Instance) -> Equation {
        if let Some(equation) = self.claims.get(instance) {
            return equation.clone();
        }
        let program = self.program().clone();
        let mut equation = Equation(match &program[instance.claim].sides {
            Sides::Programs(bodies) => {
                bodies.each_ref().map(|body| Arc::new(Statements::of(self, body, &instance.atoms)))
            }
            Sides::Morphisms(terms) => {
                let mut translator = Morphisms { sheet: Sheet::new(self), instance, bound: Vec::new(), lfps: 0 };
                terms.each_ref().map(|term| Arc::new(translator.diagram(term)))
            }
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
        equation
    }

    fn instantiate(&mut self, proc: ProcId, types: &[Type]) -> DefId {
        let kind = DefKind::Proc(proc, types.into());
        if let Some(def) = self.find(&kind) {
            return def;
        }
        let program = self.program().clone();
        let body = &program[proc].body;
        let types: Vec<(Type, Type)> = program[proc].params.iter().copied().zip(types.iter().copied()).collect();
        let wires =
            |vars: &[Var]| vars.iter().flat_map(|&var| body[var].ty.substitute(&types).wires()).copied().collect();
        let (def, _) = self.declare(kind, wires(&body.inputs), wires(&body.outputs));
        let diagram = deep(|| Statements::of(self, body, &types));
        self.define(def, Arc::new(diagram));
        def
    }
}

fn call(sheet: &mut Sheet, callee: Callee, types: &[Type], outer: &[(Type, Type)], inputs: Bundle) -> Bundle {
    let proc = match callee {
        Callee::Op(op) => return sheet.node(Gen::Op(op), inputs),
        Callee::Proc(proc) => proc,
    };
    let def = sheet.theory.instantiate(proc, &types.iter().map(|ty| ty.substitute(outer)).collect::<Vec<_>>());
    match &sheet.theory[def].body {
        Some(body) if sheet.theory.style == Style::Compact && body.nodes().len() == 0 => {
            body.outputs().iter().map(|wire| inputs[wire.index()]).collect()
        }
        _ => sheet.node(Gen::Box(def), inputs),
    }
}

/// Translates one body.
struct Statements<'a> {
    sheet: Sheet<'a>,
    body: &'a Body,
    types: &'a [(Type, Type)],
    /// The wires of each live variable.
    context: Vec<Option<Bundle>>,
    /// Inside an arm, the earlier value of each variable that changed: a branch costs what it touches.
    changes: Option<Vec<(Var, Option<Bundle>)>>,
}

impl Statements<'_> {
    fn of(theory: &mut Theory, body: &Body, types: &[(Type, Type)]) -> Diagram {
        let context = vec![None; body.variables.len()];
        let mut this = Statements { sheet: Sheet::new(theory), body, types, context, changes: None };
        let inputs = this.bind_fresh(&body.inputs);
        this.sequence(&body.terms);
        let outputs: Vec<Wire> = body.outputs.iter().flat_map(|&var| this.take(var)).collect();
        let nodes = this.sheet.take(0);
        this.sheet.close(&inputs.iter().collect::<Vec<_>>(), nodes, &outputs)
    }

    fn ty(&self, var: Var) -> Type {
        self.body[var].ty.substitute(self.types)
    }

    fn replace(&mut self, var: Var, wires: Option<Bundle>) -> Option<Bundle> {
        let old = std::mem::replace(&mut self.context[var.0 as usize], wires);
        if let Some(changes) = &mut self.changes {
            changes.push((var, old.clone()));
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

    fn sequence(&mut self, terms: &[Term]) {
        for term in terms {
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
                    let outputs = call(&mut self.sheet, callee, types, self.types, inputs);
                    self.bind(to, outputs);
                }
                Term::Case { on, ref arms } => deep(|| self.case(on, arms)),
                Term::While { guard, ref body } => deep(|| self.while_loop(guard, body)),
            }
        }
    }

    fn case(&mut self, on: Var, arms: &[Arm; 2]) {
        let scrutinee = self.take(on)[0];
        let (outer, mut touched, mut seen) = (self.changes.take(), Vec::new(), FxHashSet::default());
        let ends = arms.each_ref().map(|arm| {
            self.changes = Some(Vec::new());
            let (start, summand) = (self.sheet.position(), self.bind_fresh(&[arm.binds]));
            self.sequence(&arm.terms);
            let changes = self.changes.take().unwrap_or_default();
            touched.extend(changes.iter().map(|change| change.0).filter(|&var| seen.insert(var)));
            let mut last = FxHashMap::default();
            for (var, old) in changes.into_iter().rev() {
                let value = std::mem::replace(&mut self.context[var.0 as usize], old);
                last.entry(var).or_insert(value);
            }
            (summand, self.sheet.take(start), last)
        });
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
    }

    fn while_loop(&mut self, guard: Var, body: &[Term]) {
        let (mut vars, mut seen) = (vec![guard], FxHashSet::from_iter([guard]));
        each_read(body, &mut |var| {
            if self.context[var.0 as usize].is_some() && seen.insert(var) {
                vars.push(var);
            }
        });
        let before: Vec<Wire> = vars.iter().flat_map(|&var| self.take(var)).collect();
        // The body ends in the context where it began, so nothing that it does needs undoing.
        let outer = self.changes.take();
        let (start, carried) = (self.sheet.position(), self.bind_fresh(&vars));
        self.sequence(body);
        let after: Vec<Wire> = vars.iter().flat_map(|&var| self.take(var)).collect();
        self.changes = outer;
        let nodes = self.sheet.take(start);
        let outputs = self.sheet.while_loop(&before, carried, nodes, &after);
        self.bind_all(&vars, outputs);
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

/// Translates the morphism terms of one claim.
struct Morphisms<'a> {
    sheet: Sheet<'a>,
    instance: &'a Instance,
    /// The enclosing `lfp`s, innermost last.
    bound: Vec<DefId>,
    lfps: u32,
}

impl Morphisms<'_> {
    fn ty(&self, ty: Type) -> Type {
        ty.substitute(&self.instance.atoms)
    }

    fn diagram(&mut self, term: &Morphism) -> Diagram {
        let (start, inputs) = (self.sheet.position(), self.sheet.fresh(self.ty(term.source).wires()));
        let inputs: Bundle = inputs.iter().collect();
        let outputs = self.term(term, inputs.clone());
        let nodes = self.sheet.take(start);
        self.sheet.close(&inputs, nodes, &outputs)
    }

    fn term(&mut self, term: &Morphism, mut wires: Bundle) -> Bundle {
        let (source, target) = (self.ty(term.source), self.ty(term.target));
        deep(|| match &term.kind {
            MorphismKind::Primitive(primitive) => self.primitive(*primitive, source, target, wires),
            MorphismKind::Call(callee, types) => call(&mut self.sheet, *callee, types, &self.instance.atoms, wires),
            MorphismKind::Compose(parts) => parts.iter().fold(wires, |wires, part| self.term(part, wires)),
            MorphismKind::Tensor(parts) => {
                let second = wires.drain(self.ty(parts[0].source).width()..).collect();
                let mut wires = self.term(&parts[0], wires);
                wires.extend_from_slice(&self.term(&parts[1], second));
                wires
            }
            MorphismKind::Sum(parts) => self.copair(wires[0], |this, side, summand| {
                let result = this.term(&parts[side], summand);
                this.sheet.node(Gen::Inject(side, target), result)
            }),
            MorphismKind::Copair(parts) => {
                self.copair(wires[0], |this, side, summand| this.term(&parts[side], summand))
            }
            MorphismKind::Lfp(body) => {
                let kind = DefKind::Lfp(self.instance.clone(), self.lfps);
                let (def, _) = self.sheet.theory.declare(kind, source.wires().to_vec(), target.wires().to_vec());
                self.lfps += 1;
                self.bound.push(def);
                let body = self.diagram(body);
                self.bound.pop();
                self.sheet.theory.define(def, Arc::new(body));
                self.sheet.node(Gen::Box(def), wires)
            }
            MorphismKind::Bound(index) => {
                self.sheet.node(Gen::Box(self.bound[self.bound.len() - 1 - *index as usize]), wires)
            }
        })
    }

    fn primitive(&mut self, primitive: Primitive, source: Type, target: Type, mut wires: Bundle) -> Bundle {
        use Primitive::*;
        match primitive {
            Id | Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv => wires,
            Swap => {
                if let TypeKind::Tensor(first, _) = source.kind() {
                    wires.rotate_left(first.width());
                }
                wires
            }
            Discard => Bundle::new(),
            Copy => wires.iter().chain(&wires).copied().collect(),
            Left => self.sheet.node(Gen::Inject(Side::Left, target), wires),
            Right => self.sheet.node(Gen::Inject(Side::Right, target), wires),
            Fold => self.sheet.node(Gen::Fold(target), wires),
            Unfold => self.sheet.node(Gen::Unfold(source), wires),
            Bot => self.sheet.node(Gen::Bottom(target), Bundle::new()),
            D => {
                let (context, sum) = wires.split_at(wires.len() - 1);
                self.copair(sum[0], |this, side, summand| {
                    this.sheet.node(Gen::Inject(side, target), context.iter().copied().chain(summand).collect())
                })
            }
            DInv => {
                let (context, sum) = target.wires().split_at(target.width() - 1);
                self.copair(wires[0], |this, side, mut wires| {
                    let summand = wires.drain(context.len()..).collect();
                    wires.extend(this.sheet.node(Gen::Inject(side, sum[0]), summand));
                    wires
                })
            }
        }
    }

    fn copair(&mut self, scrutinee: Wire, mut arm: impl FnMut(&mut Self, Side, Bundle) -> Bundle) -> Bundle {
        let sum = self.sheet.types_of(&[scrutinee])[0];
        let arms = Side::BOTH.map(|side| {
            let types = self.sheet.theory.inputs(Gen::Inject(side, sum)).to_vec();
            let (start, summand) = (self.sheet.position(), self.sheet.fresh(&types));
            let outputs = arm(self, side, summand.iter().collect()).into_vec();
            OpenArm { summand, nodes: self.sheet.take(start), outputs }
        });
        self.sheet.case(scrutinee, arms).into()
    }
}
