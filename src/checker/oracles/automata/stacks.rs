//! The work that waits while a call is made. Equal stacks are one number.

use rustc_hash::FxHashMap;

use crate::language::diagram::DefId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Frame {
    /// The rest of a diagram, from this [place](super::places::Places).
    Rest(usize),
    /// A loop, before its test.
    Loop(DefId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stack(u32);

impl Stack {
    pub const EMPTY: Stack = Stack(0);
}

#[derive(Default)]
pub struct Stacks {
    /// The top frame and the rest of each stack but the empty one.
    stacks: Vec<(Frame, Stack)>,
    /// For each place, the first stack that had it on top. Most places have no other.
    first: Vec<Stack>,
    others: FxHashMap<(Frame, Stack), Stack>,
}

impl Stacks {
    pub fn push(&mut self, frame: Frame, rest: Stack) -> Stack {
        let new = Stack(self.stacks.len() as u32 + 1);
        let mut stack = None;
        if let Frame::Rest(place) = frame {
            self.first.resize(self.first.len().max(place + 1), Stack::EMPTY);
            match self.pop(self.first[place]) {
                None => (self.first[place], stack) = (new, Some(new)),
                Some(top) => stack = (top.1 == rest).then_some(self.first[place]),
            }
        }
        let stack = stack.unwrap_or_else(|| *self.others.entry((frame, rest)).or_insert(new));
        self.stacks.extend((stack == new).then_some((frame, rest)));
        stack
    }

    pub fn pop(&self, stack: Stack) -> Option<(Frame, Stack)> {
        stack.0.checked_sub(1).map(|index| self.stacks[index as usize])
    }
}
