//! Types and terms as text, with `>>` for `;` and `@` for `⊗`. A type stands for its identity.

use std::fmt;

use super::layers::{crossing, is_identity};
use super::scope::Scope;
use super::{Term, Type};
use crate::language::core::{self, Morphism, MorphismKind, Primitive, Program, TypeKind};
use crate::stack::{deep, guarded};
use crate::text::shortened;

/// What may stand in a position without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Room {
    Tensor,
    Sum,
    Anything,
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    /// The variables of the enclosing `lfp`s.
    bound: Vec<String>,
}

fn printed(scope: &Scope, write: impl FnOnce(&mut Printer)) -> Result<String, fmt::Error> {
    let print = || {
        let program = scope.theory.clone().unwrap_or_default().snapshot();
        let mut printer = Printer { program: &program, text: String::new(), bound: Vec::new() };
        write(&mut printer);
        printer.text
    };
    guarded(print).map_err(|_| fmt::Error)
}

impl Printer<'_> {
    fn joined<T>(&mut self, [room, needs]: [Room; 2], parts: &[T], sign: &str, write: impl Fn(&mut Self, &T)) {
        self.text.extend((room < needs).then_some('('));
        for (at, part) in parts.iter().enumerate() {
            self.text += if at == 0 { "" } else { sign };
            deep(|| write(self, part));
        }
        self.text.extend((room < needs).then_some(')'));
    }

    fn ty(&mut self, ty: core::Type, room: Room) {
        match (ty.wires(), ty.wires().first().map(|wire| wire.kind())) {
            ([], _) => self.text.push('I'),
            (&[wire], Some(&TypeKind::Sum(a, b))) if wire != core::Type::bit() && !self.has_alias(wire) => {
                self.joined([room, Room::Sum], &[a, b], " + ", |this, &part| this.ty(part, Room::Tensor));
            }
            (&[wire], _) => {
                let text = self.program.show_type(wire);
                self.text += &if text.starts_with("mu ") && room < Room::Anything { format!("({text})") } else { text };
            }
            (wires, _) => self.joined([room, Room::Tensor], wires, " @ ", |this, &wire| this.ty(wire, Room::Tensor)),
        }
    }

    fn has_alias(&self, ty: core::Type) -> bool {
        self.program.aliases.iter().any(|alias| alias.ty == ty)
    }

    fn term(&mut self, term: &Morphism, room: Room) {
        match &term.kind {
            _ if is_identity(term) => self.ty(term.source, room),
            MorphismKind::Primitive(map) => {
                self.text += map.name();
                self.arguments(&arguments(*map, term));
            }
            MorphismKind::Call(callee, types, maps, numbers) if types.len() + maps.len() + numbers.len() == 0 => {
                self.text += self.program.callee_name(*callee);
            }
            MorphismKind::Call(..) => self.text += &self.program.show_morphism(term),
            MorphismKind::Compose(steps) => match Vec::from_iter(steps.iter().filter(|step| !is_identity(step)))[..] {
                [] => self.ty(term.source, room),
                [step] => deep(|| self.term(step, room)),
                ref steps => {
                    self.joined([room, Room::Anything], steps, " >> ", |this, step| this.term(step, Room::Anything));
                }
            },
            MorphismKind::Tensor(sides) => {
                self.joined([room, Room::Tensor], &sides[..], " @ ", |this, side| this.term(side, Room::Tensor));
            }
            MorphismKind::Sum(sides) => {
                self.joined([room, Room::Sum], &sides[..], " + ", |this, side| this.term(side, Room::Tensor));
            }
            MorphismKind::Copair(sides) => {
                self.text += "copair";
                self.joined([Room::Tensor, Room::Anything], &sides[..], ", ", |this, it| this.term(it, Room::Anything));
            }
            MorphismKind::Lfp(body, _) => {
                let name = crate::views::readback::lfp_name(self.program, self.bound.len());
                self.text += "lfp";
                self.arguments(&[term.source, term.target]);
                self.text.pop();
                self.text += &format!(", lambda {name}: ");
                self.bound.push(name);
                deep(|| self.term(body, Room::Anything));
                self.bound.pop();
                self.text.push(')');
            }
            MorphismKind::Bound(index) => {
                self.text += self.bound.iter().rev().nth(*index as usize).map_or("_", |it| it)
            }
        }
    }

    fn arguments(&mut self, types: &[core::Type]) {
        self.joined([Room::Tensor, Room::Anything], types, ", ", |this, &ty| this.ty(ty, Room::Anything));
    }
}

/// The types that the function for a structure map takes.
fn arguments(map: Primitive, term: &Morphism) -> Vec<core::Type> {
    let summands = |ty: core::Type| ty.summands().map_or(Vec::new(), Vec::from);
    let distributed = |ty: core::Type| match ty.wires().split_last() {
        Some((&sum, context)) => [vec![core::Type::tuple(context)], summands(sum)].concat(),
        None => Vec::new(),
    };
    match map {
        Primitive::Swap => crossing(term).map_or(Vec::new(), Vec::from),
        Primitive::Left | Primitive::Right => summands(term.target),
        Primitive::D => distributed(term.source),
        Primitive::DInv => distributed(term.target),
        Primitive::Fold => vec![term.target],
        Primitive::Bot => vec![term.source, term.target],
        _ => vec![term.source],
    }
}

impl Type {
    /// As a message has it.
    pub(in crate::interfaces::api) fn quote(&self) -> String {
        format!("`{}`", shortened(&self.to_string(), 160))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printed(&self.scope, |printer| printer.ty(self.ty, Room::Anything))?)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printed(self.scope(), |printer| printer.term(&self.written_out(&mut Vec::new()), Room::Anything))?)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shortened(&self.to_string(), BRIEF))
    }
}

/// The characters of a type or a term that `Debug` shows.
const BRIEF: usize = 2_000;

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} : {:?} -> {:?}", shortened(&self.to_string(), BRIEF), self.source(), self.target())
    }
}
