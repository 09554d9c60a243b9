//! Core terms as program text.

use rustc_hash::FxHashMap;

use super::{
    Arm, Body, Callee, Morphism, MorphismKind, Name, OpId, Parameters, Primitive, Program, Sides, Term, Type, Var,
};
use crate::stack::deep;

/// Deeper blocks are indented no further, so that the text stays linear in the program.
const DEEPEST_INDENT: usize = 40;

impl Program {
    /// The name that an op, a procedure or a morphism parameter was given.
    pub fn callee_name(&self, callee: Callee) -> &Name {
        match callee {
            Callee::Op(op) => self[op].label(),
            Callee::Proc(proc) => &self[proc].name,
        }
    }

    /// Whether the name means an op, a procedure or, inside some item, a morphism parameter.
    pub fn may_name_callee(&self, name: &str) -> bool {
        let is_printed = |op: u32| self.source_name(Callee::Op(OpId(op))) == name;
        self.ops.iter().map(|op| op.label()).chain(self.procs.iter().map(|proc| &proc.name)).any(|it| &**it == name)
            || (name.ends_with('\'') && (0..self.ops.len() as u32).any(is_printed))
    }

    /// `<X, Y>[f: X -> Y]`, or nothing if there are none.
    pub fn show_parameters(&self, params: &Parameters) -> String {
        let declare =
            |&ty: &Type| format!("{}{}", if ty.is_classical() { "classical " } else { "" }, self.source_type(ty));
        let declared = Vec::from_iter(params.types.iter().map(declare)).join(", ");
        let types = if params.types.is_empty() { declared } else { format!("<{declared}>") };
        let maps = params.maps.iter().map(|&id| {
            let op = &self[id];
            let [source, target] = [op.source, op.target].map(|ty| self.source_type(ty));
            format!("{}{}: {source} -> {target}", op.qualifier.prefix(), self.source_name(Callee::Op(id)))
        });
        let numbers = params.numbers.iter().map(|number| format!("{}: {}", number.name, number.sort.word()));
        let brackets = params.interleaved(maps.collect(), numbers);
        if brackets.is_empty() { types } else { format!("{types}[{}]", brackets.join(", ")) }
    }

    /// `(x: A, ...) -> (y: B, ...)`
    pub fn show_signature(&self, body: &Body) -> String {
        let side = |vars: &[Var]| {
            let typed = vars.iter().map(|&var| format!("{}: {}", body[var].name, self.source_type(body[var].ty)));
            typed.collect::<Vec<_>>().join(", ")
        };
        format!("({}) -> ({})", side(&body.inputs), side(&body.outputs))
    }

    /// `{ statements }`, one a line, with the annotations that make it parse back at the same types.
    pub fn show_block(&self, body: &Body) -> String {
        let mut printer = Printer::new(self, body, Some(0));
        printer.block(&body.terms);
        printer.text
    }

    /// The same, but with the user's own patterns and other sugar where the text is known.
    pub fn show_written(&self, body: &Body) -> String {
        body.text.as_deref().map_or_else(|| self.show_block(body), String::from)
    }

    /// One side of a claim in braces, as it was written.
    pub fn show_side(&self, sides: &Sides, side: usize) -> String {
        match sides {
            Sides::Programs(bodies) => self.show_written(&bodies[side]),
            Sides::Morphisms(terms) => format!("{{ {} }}", self.show_morphism(&terms[side])),
        }
    }

    /// The statements on one line, without annotations.
    pub fn show_statements(&self, body: &Body) -> String {
        let mut printer = Printer::new(self, body, None);
        printer.sequence(&body.terms);
        printer.text
    }
}

/// Writes lists of type arguments, each distinct type worked out once.
pub(super) struct Annotations<'a> {
    program: &'a Program,
    shown: FxHashMap<Type, String>,
}

impl<'a> Annotations<'a> {
    pub fn new(program: &'a Program) -> Self {
        Annotations { program, shown: FxHashMap::default() }
    }

    /// `<A, B>`, or nothing for no types.
    pub fn write(&mut self, types: &[Type], text: &mut String) {
        for (at, &ty) in types.iter().enumerate() {
            text.push_str(if at == 0 { "<" } else { ", " });
            text.push_str(self.shown.entry(ty).or_insert_with(|| self.program.source_type(ty)));
        }
        text.extend((!types.is_empty()).then_some('>'));
    }
}

struct Printer<'a> {
    body: &'a Body,
    annotations: Annotations<'a>,
    /// How many blocks are open, or `None` for the form on one line.
    depth: Option<usize>,
    text: String,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, body: &'a Body, depth: Option<usize>) -> Self {
        Printer { body, annotations: Annotations::new(program), depth, text: String::new() }
    }

    fn line(&mut self) {
        self.text.push(if self.depth.is_some() { '\n' } else { ' ' });
        self.text.extend(std::iter::repeat_n("  ", self.depth.unwrap_or(0).min(DEEPEST_INDENT)));
    }

    fn indented(&mut self, terms: &[Term]) {
        let outer = self.depth;
        self.depth = outer.map(|depth| depth + 1);
        self.line();
        deep(|| self.sequence(terms));
        self.depth = outer;
        self.line();
    }

    fn block(&mut self, terms: &[Term]) {
        self.text.push('{');
        self.indented(terms);
        self.text.push('}');
    }

    fn sequence(&mut self, terms: &[Term]) {
        let Some((last, rest)) = terms.split_last() else { return self.text.push_str("skip") };
        for term in rest {
            self.term(term);
            self.text.push(';');
            self.line();
        }
        self.term(last);
    }

    /// `to = word<types>` and then `rest`.
    fn assign(&mut self, to: Var, word: &str, types: &[Type], rest: &[&str]) {
        self.text.extend([&*self.body[to].name, " = ", word]);
        self.annotations.write(if self.depth.is_some() { types } else { &[] }, &mut self.text);
        self.text.extend(rest.iter().copied());
    }

    fn term(&mut self, term: &Term) {
        let body = self.body;
        let name = |var: Var| &*body[var].name;
        let summands = |var: Var| body[var].ty.summands().map_or(Vec::new(), Vec::from);
        match *term {
            Term::NewUnit(unit) => self.text.extend(["new unit ", name(unit)]),
            Term::Discard(var) => self.text.extend(["discard ", name(var)]),
            Term::Move { to, from } => self.assign(to, name(from), &[], &[]),
            Term::Copy { to, from } => self.assign(to, "copy ", &[], &[name(from)]),
            Term::Left { to, from } => self.assign(to, "left", &summands(to), &[" ", name(from)]),
            Term::Right { to, from } => self.assign(to, "right", &summands(to), &[" ", name(from)]),
            Term::Fold { to, from } => self.assign(to, "fold", &[body[to].ty], &[" ", name(from)]),
            Term::Unfold { to, from } => self.assign(to, "unfold ", &[], &[name(from)]),
            Term::Pair { to, first, second } => self.assign(to, "(", &[], &[name(first), ", ", name(second), ")"]),
            Term::Unpair { first, second, from } => {
                self.text.extend(["(", name(first), ", ", name(second), ") = ", name(from)]);
            }
            Term::Call { to, callee, ref types, from } => {
                self.assign(to, &self.annotations.program.source_name(callee), types, &["(", name(from), ")"]);
            }
            Term::Apply { to, ref term, from } => {
                let (program, is) =
                    (self.annotations.program, |arm: &Morphism, it| arm.kind == MorphismKind::Primitive(it));
                let is_assume = matches!(&term.kind, MorphismKind::Copair(arms) if is(&arms[0], Primitive::Bot) && is(&arms[1], Primitive::Id))
                    && term.source == Type::bit()
                    && program.callee("assume").is_none();
                self.assign(
                    to,
                    &if is_assume { "assume".into() } else { program.show_morphism(term) },
                    &[],
                    &["(", name(from), ")"],
                );
            }
            Term::While { guard, ref body, .. } => {
                self.text.extend(["while ", name(guard), " do "]);
                self.block(body);
            }
            Term::Case { on, ref arms, .. } => match conditional(on, arms).filter(|_| body[on].ty == Type::bit()) {
                Some([otherwise, then]) => {
                    self.text.extend(["if ", name(on), " then "]);
                    self.block(then);
                    if !otherwise.is_empty() {
                        self.text.push_str(" else ");
                        self.block(otherwise);
                    }
                }
                None => {
                    self.text.extend(["case ", name(on), " of { left ", name(arms[0].binds), " ->"]);
                    self.indented(&arms[0].terms);
                    self.text.extend(["| right ", name(arms[1].binds), " ->"]);
                    self.indented(&arms[1].terms);
                    self.text.push('}');
                }
            },
        }
    }
}

/// What is left of each arm, if they start by putting the scrutinee back as `if` does.
fn conditional(on: Var, [left, right]: &[Arm; 2]) -> Option<[&[Term]; 2]> {
    let otherwise = left.terms.strip_prefix(&[Term::Left { to: on, from: left.binds }])?;
    Some([otherwise, right.terms.strip_prefix(&[Term::Right { to: on, from: right.binds }])?])
}
