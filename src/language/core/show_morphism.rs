//! Morphism terms as text.

use super::show_term::Annotations;
use super::{Morphism, MorphismKind, Primitive, Program, Target};
use crate::stack::deep;

/// What may stand in a position without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Room {
    Simple,
    Tensor,
    Sum,
    Composite,
    Anything,
}

impl Program {
    /// The term on one line. Given its source, it parses back at the same types throughout.
    pub fn show_morphism(&self, morphism: &Morphism) -> String {
        let shadowed = Primitive::names().filter(|name| self.may_name_callee(name)).collect();
        let (text, annotations) = (String::new(), Annotations::new(self));
        let mut printer =
            Printer { program: self, annotations, shadowed, text, variables: Vec::new(), depth: 0, tried: 0 };
        printer.write(morphism, Room::Anything);
        printer.text
    }
}

struct Printer<'a> {
    program: &'a Program,
    annotations: Annotations<'a>,
    /// The structure maps whose names mean an op or a procedure here.
    shadowed: Vec<&'a str>,
    text: String,
    /// The names of `lfp` variables, by how deep they are bound.
    variables: Vec<String>,
    depth: usize,
    /// How many names for them have been used or passed over.
    tried: usize,
}

impl Printer<'_> {
    fn write(&mut self, morphism: &Morphism, room: Room) {
        let needs = match morphism.kind {
            MorphismKind::Compose(ref steps) if !steps.is_empty() => Room::Composite,
            MorphismKind::Tensor(_) => Room::Tensor,
            MorphismKind::Sum(_) => Room::Sum,
            MorphismKind::Lfp(..) => Room::Anything,
            _ => Room::Simple,
        };
        self.text.extend((room < needs).then_some('('));
        deep(|| self.bare(morphism));
        self.text.extend((room < needs).then_some(')'));
    }

    fn bare(&mut self, morphism: &Morphism) {
        let target = morphism.target;
        match &morphism.kind {
            MorphismKind::Primitive(primitive) => {
                self.primitive(*primitive);
                // The source decides every other map's target.
                let types = match primitive {
                    Primitive::Left | Primitive::Right => target.summands().map_or(Vec::new(), Vec::from),
                    Primitive::Fold => vec![target],
                    Primitive::Bot => vec![morphism.source, target],
                    _ => Vec::new(),
                };
                self.annotations.write(&types, &mut self.text);
            }
            MorphismKind::Call(callee, types, brackets, numbers) => {
                self.text.push_str(&self.program.source_name(*callee));
                self.annotations.write(types, &mut self.text);
                let params = self.program.parameters(Target::Callee(*callee));
                let given = params.interleaved(brackets.iter().map(Ok).collect(), numbers.iter().map(Err));
                for (at, argument) in given.iter().enumerate() {
                    self.text.push_str(if at == 0 { "[" } else { ", " });
                    match argument {
                        Ok(term) => self.write(term, Room::Anything),
                        Err(number) => self.text += &number.to_string(),
                    }
                }
                self.text.extend((!given.is_empty()).then_some(']'));
            }
            MorphismKind::Compose(steps) if steps.is_empty() => self.primitive(Primitive::Id),
            MorphismKind::Compose(steps) => {
                for (at, step) in steps.iter().enumerate() {
                    self.text.push_str(if at == 0 { "" } else { " ; " });
                    self.write(step, Room::Sum);
                }
            }
            MorphismKind::Tensor(sides) => self.infix(sides, Room::Simple, " * ", Room::Tensor),
            MorphismKind::Sum(sides) => self.infix(sides, Room::Tensor, " + ", Room::Sum),
            MorphismKind::Copair(sides) => {
                self.text.push('[');
                self.infix(sides, Room::Anything, ", ", Room::Anything);
                self.text.push(']');
            }
            MorphismKind::Lfp(body, _) => {
                self.bind();
                self.write(body, Room::Anything);
                self.depth -= 1;
                if !fixes_target(body) {
                    self.text.push_str(" ; ");
                    self.primitive(Primitive::Id);
                    self.annotations.write(&[target], &mut self.text);
                }
            }
            MorphismKind::Bound(index) => {
                let name = self.variables[..self.depth].iter().rev().nth(*index as usize);
                self.text.push_str(name.map_or("_", |name| name));
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive) {
        self.text.extend(self.shadowed.contains(&primitive.name()).then_some('@'));
        self.text.push_str(primitive.name());
    }

    fn infix(&mut self, [first, second]: &[Morphism; 2], before: Room, operator: &str, after: Room) {
        self.write(first, before);
        self.text.push_str(operator);
        self.write(second, after);
    }

    /// `lfp g. `, with a name that hides nothing.
    fn bind(&mut self) {
        while self.variables.len() <= self.depth {
            let name = if self.tried == 0 { "g".to_owned() } else { format!("g{}", self.tried) };
            self.tried += 1;
            self.variables.extend((!self.program.may_name_callee(&name)).then_some(name));
        }
        self.text.extend(["lfp ", &self.variables[self.depth], ". "]);
        self.depth += 1;
    }
}

/// Whether the printed term's target follows from its source, without the help of an `lfp` variable's type.
fn fixes_target(morphism: &Morphism) -> bool {
    deep(|| match &morphism.kind {
        MorphismKind::Primitive(_) | MorphismKind::Call(..) | MorphismKind::Lfp(..) => true,
        MorphismKind::Bound(_) => false,
        MorphismKind::Compose(steps) => steps.iter().all(fixes_target),
        MorphismKind::Tensor(sides) | MorphismKind::Sum(sides) => sides.iter().all(fixes_target),
        MorphismKind::Copair(sides) => sides.iter().any(fixes_target),
    })
}
