//! How many wires a program's diagrams have. A short text can ask for billions, by wide types or deep nesting.

use crate::language::core::{Body, Morphism, MorphismKind, Primitive, Term, Type, Var};
use crate::language::source::{Diagnostic, Span, limits};
use crate::stack::deep;

/// The wires of the bodies and claims so far.
#[derive(Default)]
pub(super) struct WireCount(usize);

impl WireCount {
    /// Adds a body, or a copy of it with these types for its parameters.
    pub fn body(
        &mut self,
        body: &Body,
        types: &[(Type, Type)],
        is_copy: bool,
        span: Span,
    ) -> crate::language::source::Checked<()> {
        let vars = body.variables.iter().map(|var| Use { width: var.ty.substitute(types).width(), time: 0, depth: 0 });
        let mut walk = Walk { vars: vars.collect(), open: Vec::new(), time: 0, wires: 0, terms: 0 };
        walk.ports(&body.inputs);
        walk.sequence(&body.terms);
        walk.ports(&body.outputs);
        // The size of the file bounds a body as it is written, but not its copies, even where they have no wires.
        self.add(walk.wires.saturating_add(if is_copy { walk.terms } else { 0 }), span)
    }

    pub fn add(&mut self, wires: usize, span: Span) -> crate::language::source::Checked<()> {
        self.0 = self.0.saturating_add(wires);
        if self.0 <= limits::WIRES {
            return Ok(());
        }
        Err(Diagnostic::new(format!("the program is past the limit of {} wire ends in its diagrams", limits::WIRES))
            .at(span, "the limit was reached here")
            .help("a value is one wire for each factor of its type, at each call and each branch or loop around it"))
    }
}

/// A variable's wires, and where it was last touched.
struct Use {
    width: usize,
    time: usize,
    depth: usize,
}

struct Walk {
    vars: Vec<Use>,
    /// When each enclosing branch or loop began, outermost first.
    open: Vec<usize>,
    time: usize,
    wires: usize,
    terms: usize,
}

impl Walk {
    /// Notes a use of a variable, which is `ends` wire ends wide. Its wires cross each frame since the last use.
    fn touch(&mut self, var: Var, ends: usize) {
        let (last, depth) = (&mut self.vars[var.0 as usize], self.open.len());
        let shared = self.open.partition_point(|&start| start <= last.time);
        let frames = (last.depth - shared) + (depth - shared);
        self.wires = self.wires.saturating_add(last.width.saturating_mul(ends + frames));
        (last.time, last.depth) = (self.time, depth);
    }

    fn bind(&mut self, var: Var, ends: usize) {
        let new = &mut self.vars[var.0 as usize];
        (new.time, new.depth) = (self.time, self.open.len());
        self.touch(var, ends);
    }

    fn ports(&mut self, vars: &[Var]) {
        vars.iter().for_each(|&var| self.touch(var, 1));
    }

    fn wiring(&mut self, from: &[Var], to: &[Var]) {
        from.iter().for_each(|&var| self.touch(var, 0));
        to.iter().for_each(|&var| self.bind(var, 0));
    }

    fn frame(&mut self, binds: Var, terms: &[Term]) {
        self.time += 1;
        self.open.push(self.time);
        self.bind(binds, 1);
        deep(|| self.sequence(terms));
        self.open.pop();
    }

    fn sequence(&mut self, terms: &[Term]) {
        self.terms += terms.len();
        for term in terms {
            match *term {
                Term::NewUnit(_) => {}
                Term::Discard(from) => self.wiring(&[from], &[]),
                Term::Move { to, from } => self.wiring(&[from], &[to]),
                Term::Pair { to, first, second } => self.wiring(&[first, second], &[to]),
                Term::Unpair { first, second, from } => self.wiring(&[from], &[first, second]),
                Term::Copy { to, from }
                | Term::Left { to, from }
                | Term::Right { to, from }
                | Term::Fold { to, from }
                | Term::Unfold { to, from }
                | Term::Call { to, from, .. }
                | Term::Apply { to, from, .. } => {
                    self.touch(from, 1);
                    self.bind(to, 1);
                }
                Term::Case { on, ref arms, .. } => {
                    self.touch(on, 1);
                    arms.iter().for_each(|arm| self.frame(arm.binds, &arm.terms));
                }
                Term::While { guard, ref body, .. } => {
                    self.touch(guard, 1);
                    self.frame(guard, body);
                }
            }
        }
    }
}

/// The wire ends of a term's outermost constructor, with these types for the parameters.
pub(super) fn own_wires(term: &Morphism, types: &[(Type, Type)]) -> usize {
    use Primitive::{Assoc, AssocInv, Id, Lambda, LambdaInv, Rho, RhoInv, Swap};
    match &term.kind {
        MorphismKind::Primitive(Id | Swap | Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv)
        | MorphismKind::Compose(_)
        | MorphismKind::Tensor(_) => 0,
        MorphismKind::Sum(arms) | MorphismKind::Copair(arms) => ends(&arms[0], types) + ends(&arms[1], types),
        _ => ends(term, types),
    }
}

pub(super) fn ends(term: &Morphism, types: &[(Type, Type)]) -> usize {
    term.source.substitute(types).width() + term.target.substitute(types).width()
}
