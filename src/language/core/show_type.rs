//! Types as the user would write them.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{Alias, Program, Type, TypeKind};
use crate::stack::deep;
use crate::text::shortened;

/// What may stand in a position without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Room {
    Simple,
    Tensor,
    Sum,
    Anything,
}

impl Program {
    /// A type by the file's aliases, with the names that its parameters were given.
    pub fn show_type(&self, ty: Type) -> String {
        self.print_type(ty, false)
    }

    /// The same in a form that parses back, after [`Program::show_parameters`]: no parameter hides an atom.
    pub fn source_type(&self, ty: Type) -> String {
        self.print_type(ty, true)
    }

    fn print_type(&self, ty: Type, is_source: bool) -> String {
        let mut printer = Printer { program: self, is_source, text: String::new(), binders: Vec::new(), tried: 0 };
        printer.write(ty, Room::Anything);
        printer.text
    }

    /// [`Program::show_type`], cut short to fit in a message.
    pub fn quote_type(&self, ty: Type) -> String {
        format!("`{}`", shortened(&self.show_type(ty), 160))
    }
}

struct Printer<'a> {
    program: &'a Program,
    is_source: bool,
    text: String,
    binders: Vec<String>,
    /// How many names for binders have been used or passed over.
    tried: usize,
}

impl Printer<'_> {
    fn write(&mut self, ty: Type, room: Room) {
        match *ty.kind() {
            TypeKind::Unit => self.text.push('I'),
            TypeKind::Param(ref name, _) if self.is_source => self.text.push_str(&self.program.source_type_name(name)),
            TypeKind::Atom(ref name, _) | TypeKind::Param(ref name, _) => self.text.push_str(name),
            TypeKind::Applied(ref name, ..) => deep(|| self.application(name, &ty.arguments())),
            TypeKind::Bound(index) => {
                self.text.push_str(self.binders.iter().rev().nth(index as usize).map_or("_", |name| name));
            }
            _ if ty == Type::bit() => self.text.push_str("bit"),
            _ if deep(|| self.write_alias(ty)) => {}
            TypeKind::Sum(a, b) => {
                self.within(room, Room::Sum, |this| this.infix(a, Room::Tensor, " + ", b, Room::Sum))
            }
            TypeKind::Tensor(a, b) => {
                self.within(room, Room::Tensor, |this| this.infix(a, Room::Simple, " * ", b, Room::Tensor));
            }
            TypeKind::Mu(body) => self.within(room, Room::Anything, |this| {
                let (tried, name) = (this.tried, this.fresh_binder());
                this.text.extend(["mu ", &name, ". "]);
                this.binders.push(name);
                this.write(body, Room::Anything);
                this.binders.pop();
                this.tried = tried;
            }),
        }
    }

    fn infix(&mut self, a: Type, room_a: Room, operator: &str, b: Type, room_b: Room) {
        self.write(a, room_a);
        self.text.push_str(operator);
        self.write(b, room_b);
    }

    fn within(&mut self, room: Room, needs: Room, write: impl FnOnce(&mut Self)) {
        self.text.extend((room < needs).then_some('('));
        deep(|| write(self));
        self.text.extend((room < needs).then_some(')'));
    }

    fn fresh_binder(&mut self) -> String {
        let program = self.program;
        loop {
            let (letter, round) = (["X", "Y", "Z"][self.tried % 3], self.tried / 3);
            let name = if round == 0 { letter.to_owned() } else { format!("{letter}{round}") };
            self.tried += 1;
            let mut parameters = program.type_parameters().filter_map(Type::atom_name);
            if !program.type_names().any(|taken| **taken == name) && parameters.all(|taken| **taken != name) {
                return name;
            }
        }
    }

    /// Writes the type as an instance of the alias that accounts for most of it, if there is one.
    fn write_alias(&mut self, ty: Type) -> bool {
        let aliases = &self.program.aliases;
        let hidden = |alias: &Alias| self.program.type_parameters().any(|param| param.atom_name() == Some(&alias.name));
        let fits = aliases.iter().filter_map(|alias| Some((alias, alias.arguments(ty)?))).filter(|fit| !hidden(fit.0));
        let Some((alias, arguments)) = fits.min_by_key(|(_, args)| args.iter().map(|arg| arg.size()).sum::<usize>())
        else {
            return false;
        };
        self.application(&alias.name, &arguments);
        true
    }

    fn application(&mut self, name: &str, arguments: &[Type]) {
        self.text.push_str(name);
        for (at, &argument) in arguments.iter().enumerate() {
            self.text.push_str(if at == 0 { "(" } else { ", " });
            self.write(argument, Room::Anything);
        }
        self.text.extend((!arguments.is_empty()).then_some(')'));
    }
}

impl Alias {
    /// The arguments at which this alias is `ty`. An alias such as `Pair(A, B) = A * B` says nothing, and never fits.
    pub(super) fn arguments(&self, ty: Type) -> Option<Vec<Type>> {
        if self.params.is_empty() {
            return (self.ty == ty).then(Vec::new);
        }
        if self.ty.size() < 2 * self.params.len() || self.ty.size() > ty.size() {
            return None;
        }
        let (mut found, mut pending) = (vec![None; self.params.len()], vec![(self.ty, ty, 0)]);
        while let Some((pattern, ty, depth)) = pending.pop() {
            match (pattern.kind(), ty.kind()) {
                (TypeKind::Param(..), _) => {
                    let (at, argument) = (self.params.iter().position(|&p| p == pattern)?, ty.shifted(-depth)?);
                    if *found[at].get_or_insert(argument) != argument {
                        return None;
                    }
                }
                (&TypeKind::Sum(a, b), &TypeKind::Sum(c, d)) | (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) => {
                    pending.extend([(b, d, depth), (a, c, depth)]);
                }
                (&TypeKind::Mu(a), &TypeKind::Mu(b)) => pending.push((a, b, depth + 1)),
                (TypeKind::Applied(ours, a, _), TypeKind::Applied(theirs, b, _)) if ours == theirs => {
                    pending.push((*a, *b, depth));
                }
                _ => (pattern == ty).then_some(())?,
            }
        }
        found.into_iter().collect()
    }
}

impl Type {
    /// The same type under `by` more binders. Under fewer, it is `None` if it names one that is taken away.
    pub fn shifted(self, by: i32) -> Option<Type> {
        let escaped = Cell::new(false);
        let leaf = |ty: Type, depth: u32| match *ty.kind() {
            _ if by == 0 || ty.open() <= depth => Some(ty),
            TypeKind::Bound(index) => {
                let moved = index.checked_add_signed(by).filter(|&moved| moved >= depth);
                escaped.set(escaped.get() || moved.is_none());
                Some(Type::new(TypeKind::Bound(moved.unwrap_or(0))))
            }
            _ => None,
        };
        let moved = self.map(0, &leaf, &mut FxHashMap::default());
        (!escaped.get()).then_some(moved)
    }
}
