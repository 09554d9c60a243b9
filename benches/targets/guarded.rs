//! Random while-programs over flags, as in guarded Kleene algebra with tests.
//!
//! A guard is a Boolean formula of tests. Each is a flag that every action sets anew, or a pure op.

use std::collections::BTreeSet;

use fastrand::Rng;

/// The actions that programs are made of. One more is kept for making a copy differ.
const ACTIONS: usize = 100;

const LOGIC: &str = "proc not(a: bit) { case a of { left u -> a = right u | right u -> a = left u } }
proc and(a: bit, b: bit) -> (a: bit) { if a then { discard a; a = b } else { discard b } }
proc or(a: bit, b: bit) -> (a: bit) { if a then { discard b } else { discard a; a = b } }
";

#[derive(Clone, Copy, PartialEq)]
pub enum Tests {
    Flags,
    Pure,
    /// Pure, and with an invariant that each action keeps. Both sides assume it first, and one also last.
    Hoare,
}

#[derive(Clone)]
enum Guard {
    Flag(usize),
    Not(Box<Guard>),
    /// A conjunction if true, and otherwise a disjunction.
    Junction(bool, Box<[Guard; 2]>),
}

#[derive(Clone)]
enum Statement {
    Act(usize),
    If(Guard, Vec<Statement>, Vec<Statement>),
    While(Guard, Vec<Statement>),
}

use Statement::{Act, If, While};

impl Guard {
    /// No flag is read twice, so the guard can go either way.
    fn of(flags: &[usize], random: &mut Rng) -> Guard {
        let guard = match flags {
            &[flag] => Guard::Flag(flag),
            _ => {
                let (first, second) = flags.split_at(flags.len() / 2);
                Guard::Junction(random.bool(), Box::new([first, second].map(|part| Guard::of(part, random))))
            }
        };
        if random.u8(..4) == 0 { Guard::Not(guard.into()) } else { guard }
    }

    /// The negation, by De Morgan's laws.
    fn negated(self) -> Guard {
        match self {
            Guard::Flag(_) => Guard::Not(self.into()),
            Guard::Not(guard) => *guard,
            Guard::Junction(both, parts) => Guard::Junction(!both, parts.map(Guard::negated).into()),
        }
    }

    fn holds(&self, flags: u128) -> bool {
        match self {
            Guard::Flag(flag) => flags >> flag & 1 == 1,
            Guard::Not(guard) => !guard.holds(flags),
            Guard::Junction(true, parts) => parts.iter().all(|part| part.holds(flags)),
            Guard::Junction(false, parts) => parts.iter().any(|part| part.holds(flags)),
        }
    }

    fn text(&self, tested: &str) -> String {
        match self {
            Guard::Flag(flag) => format!("flag{flag}(copy {tested})"),
            Guard::Not(guard) => format!("not({})", guard.text(tested)),
            Guard::Junction(both, parts) => {
                format!("{}({}, {})", if *both { "and" } else { "or" }, parts[0].text(tested), parts[1].text(tested))
            }
        }
    }
}

struct Generator {
    random: Rng,
    flags: usize,
    /// Of this many statements, two are branches and one is a loop.
    spacing: u8,
}

impl Generator {
    fn guard(&mut self) -> Guard {
        let count = self.random.usize(1..=5);
        let flags = BTreeSet::from_iter((0..count).map(|_| self.random.usize(..self.flags)));
        Guard::of(&Vec::from_iter(flags), &mut self.random)
    }

    fn action(&mut self) -> Statement {
        Act(self.random.usize(..ACTIONS))
    }

    /// A block with this many actions. A loop's body ends with one, so every loop can end.
    fn block(&mut self, mut actions: usize) -> Vec<Statement> {
        let mut block = Vec::new();
        while actions > 0 {
            let size = self.random.usize(1..=actions.min(16));
            let (statement, used) = match self.random.u8(..self.spacing) {
                0 | 1 => {
                    let first = self.random.usize(..=size);
                    (If(self.guard(), self.block(first), self.block(size - first)), size)
                }
                2 => (While(self.guard(), [self.block(size - 1), vec![self.action()]].concat()), size),
                _ => (self.action(), 1),
            };
            block.push(statement);
            actions -= used;
        }
        block
    }

    /// An equal block, by laws chosen at random.
    fn rewritten(&mut self, block: &[Statement]) -> Vec<Statement> {
        let (mut result, mut rest) = (Vec::new(), block.iter().cloned().peekable());
        while let Some(statement) = rest.next() {
            result.push(match (statement, self.random.u8(..8)) {
                (act @ Act(_), _) if self.random.u8(..self.spacing) == 0 => {
                    If(self.guard(), vec![act.clone()], vec![act])
                }
                (act @ Act(_), _) => act,
                (If(guard, yes, no), law) => {
                    let suffix = Vec::from_iter(rest.next_if(|next| law < 3 && matches!(next, Act(_))));
                    let [yes, no] = [yes, no].map(|arm| [self.rewritten(&arm), suffix.clone()].concat());
                    if law % 2 == 0 { If(guard.negated(), no, yes) } else { If(guard, yes, no) }
                }
                (While(guard, body), 0 | 1) => {
                    let again = While(guard.clone(), body.clone());
                    If(guard, [self.rewritten(&body), vec![again]].concat(), Vec::new())
                }
                (While(guard, body), 2) => While(guard.clone(), vec![If(guard, self.rewritten(&body), Vec::new())]),
                (While(guard, body), _) => While(guard, self.rewritten(&body)),
            });
        }
        result
    }

    /// Runs a block to its end on random flags, and replaces the action that comes when `wait` reaches 0.
    ///
    /// That run is then one of the old block and none of the new, so they differ.
    fn spoil(&mut self, block: &mut [Statement], flags: &mut u128, wait: &mut isize) {
        for statement in block {
            match statement {
                Act(action) => {
                    (*flags, *wait) = (self.random.u128(..), *wait - 1);
                    *action = if *wait == 0 { ACTIONS } else { *action };
                }
                If(guard, yes, no) => self.spoil(if guard.holds(*flags) { yes } else { no }, flags, wait),
                While(guard, body) => {
                    while guard.holds(*flags) {
                        self.spoil(body, flags, wait);
                    }
                }
            }
        }
    }
}

fn text(block: &[Statement], tests: Tests) -> String {
    let (tested, text) = (if tests == Tests::Flags { "f" } else { "w" }, |block| text(block, tests));
    let statement = |statement| match statement {
        &Act(action) if tests == Tests::Flags => format!("discard f; (w, f) = act{action}(w)"),
        Act(action) => format!("w = act{action}(w)"),
        If(guard, yes, no) => {
            format!("case {} of {{ left * -> {} | right * -> {} }}", guard.text(tested), text(no), text(yes))
        }
        While(guard, body) => {
            format!("c = {0}; while c do {{ discard c; {1}; c = {0} }}; discard c", guard.text(tested), text(body))
        }
    };
    if block.is_empty() { "skip".into() } else { Vec::from_iter(block.iter().map(statement)).join(";\n") }
}

/// A program of this many actions over at most 128 flags, against a rewritten copy.
pub fn file(tests: Tests, actions: usize, flags: usize, spacing: u8, seed: u64, holds: bool) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), flags, spacing };
    // The last action is sure to run, so there is always one to spoil.
    let program = [generator.block(actions - 1), vec![generator.action()]].concat();
    let (mut copy, mut position) = (program.clone(), actions as isize / 2);
    while !holds && position > 0 {
        let mut wait = position;
        generator.spoil(&mut copy, &mut 0, &mut wait);
        position = if wait <= 0 { 0 } else { position / 2 };
    }
    let mut sides = [text(&program, tests), text(&generator.rewritten(&copy), tests)];
    let mut file = LOGIC.to_owned();
    if tests == Tests::Flags {
        file += &format!("atom World\ntype Flags = {}I\n", "bit * ".repeat(flags));
        file.extend((0..=ACTIONS).map(|action| format!("op act{action} : World -> World * Flags\n")));
        let reader = |flag| format!("proc flag{flag}(f: Flags) -> (c: bit) {{ ({}c, _) = f }}\n", "_, ".repeat(flag));
        file.extend((0..flags).map(reader));
        return file + &crate::goal(holds, "(w: World, f: Flags)", sides);
    }
    file += "classical atom World\npure op valid : World -> bit\n";
    file.extend((0..=ACTIONS).map(|action| format!("op act{action} : World -> World\n")));
    file.extend((0..flags).map(|flag| format!("pure op flag{flag} : World -> bit\n")));
    if tests == Tests::Hoare {
        const VALID: &str = "assume(valid(copy w))";
        let triple = |at| {
            format!(
                "axiom keeps{at} (w: World) {{ {VALID}; w = act{at}(w) }} = {{ {VALID}; w = act{at}(w); {VALID} }}\n"
            )
        };
        file.extend((0..ACTIONS).map(triple));
        sides = [format!("{VALID}; {}", sides[0]), format!("{VALID}; {}; {VALID}", sides[1])];
    }
    file + &crate::goal(holds, "(w: World)", sides)
}
