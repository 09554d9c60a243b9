//! Goals that set a random program against a rewritten copy, which means the same, or a mutant, which may not.

use super::generate::{Features, Generator, Procedure, negation, without};
use super::recursive::call;
use super::shape::{Block, Register, Statement, commas};
use crate::language::core::Type;

/// How the two sides of a goal are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The goal is true.
    Rewritten,
    /// One statement was changed before rewriting, which usually makes the goal false.
    Mutant,
}

/// Changes a block, at a position, in a context. Says whether it did.
type Edit = fn(&mut Generator, &mut Vec<Statement>, usize, &[Register]) -> bool;

impl Generator {
    /// The text of a file with one goal, named `g`.
    pub fn goal(mut self, relation: Relation) -> String {
        let (inputs, mut left) = self.subject();
        let (outputs, dropped): (Vec<_>, Vec<_>) = inputs.iter().partition(|_| !self.chance(5));
        let originals = self.procedures.clone();
        let mut right = left.clone();
        if relation == Relation::Mutant {
            self.edit_somewhere(&mut right, &inputs, Generator::mutate);
        }
        for _ in 0..self.rng.u32(1..=5) {
            self.edit_somewhere(&mut right, &inputs, Generator::rewrite);
        }
        if self.chance(3) {
            self.edit(&mut left, &inputs, Generator::rewrite);
        }
        // What rewriting the left side declared is needed there too.
        let added = self.procedures[originals.len()..].iter().cloned();
        let originals: Vec<_> = originals.into_iter().chain(added).collect();
        let ending = if dropped.is_empty() { String::new() } else { format!("; discard {}", commas(dropped)) };
        let [(first, left), (second, right)] = [(&originals, left, ""), (&self.procedures, right, "'")]
            .map(|(procedures, body, suffix)| self.side(procedures, format!("{body}{ending}"), suffix));
        let (declarations, inputs, outputs) = (self.declarations(), self.signature(&inputs), self.signature(&outputs));
        format!("{declarations}{first}{second}goal g {inputs} -> {outputs}\n  {{ {left} }}\n= {{ {right} }}\n")
    }

    /// The inputs and the statements of a random program.
    fn subject(&mut self) -> (Vec<Register>, Block) {
        let mut types = vec![Type::bit()];
        if self.features.recursion {
            (0..self.rng.u32(1..=2)).for_each(|_| self.declare_inductive());
            (0..self.rng.u32(1..=2)).for_each(|_| self.declare_procedure());
            types = self.procedures[self.procedures.len() - 1].inputs.iter().map(|&input| self.ty(input)).collect();
        }
        let more = if self.features.recursion { self.rng.u32(..=2) } else { self.rng.u32(1..=4) };
        types.extend((0..more).map(|_| self.random_type(2)));
        let inputs: Vec<_> = types.into_iter().map(|ty| self.register(ty)).collect();
        let (depth, most) = match self.features {
            Features { recursion: false, .. } => (self.rng.u32(1..=3), 4),
            Features { loops: false, .. } => (1, 2),
            _ => (2, 4),
        };
        let mut body = self.block(&inputs, depth, most);
        let at = self.rng.usize(..=body.0.len());
        body.0.splice(at..at, (0..9).find_map(|_| self.procedure_call(&inputs)));
        (inputs, body)
    }

    /// The procedures that a body reaches, and the body, with `suffix` on each procedure's name.
    fn side(&self, procedures: &[Procedure], body: String, suffix: &str) -> (String, String) {
        let (mut text, mut unused) = (String::new(), procedures.to_vec());
        while let Some(at) = unused.iter().position(|unused| body.contains(&unused.name) || text.contains(&unused.name))
        {
            let Procedure { name, inputs, body } = unused.remove(at);
            text += &format!("proc {name}{} {{ {body} }}\n", self.signature(&inputs));
        }
        (text.replace('#', suffix), body.replace('#', suffix))
    }

    /// Edits the main block, or now and then a procedure.
    fn edit_somewhere(&mut self, main: &mut Block, inputs: &[Register], edit: Edit) {
        let recursive = self.procedures.iter().take_while(|procedure| procedure.name.starts_with('p')).count();
        if recursive == 0 || self.chance(2) {
            return self.edit(main, inputs, edit);
        }
        let at = self.rng.usize(..recursive);
        let Procedure { inputs, mut body, .. } = self.procedures[at].clone();
        self.edit(&mut body, &inputs, edit);
        self.procedures[at].body = body;
    }

    fn edit(&mut self, block: &mut Block, context: &[Register], edit: Edit) {
        (0..50).any(|_| self.descend(block, context, edit));
    }

    fn descend(&mut self, Block(statements): &mut Block, context: &[Register], edit: Edit) -> bool {
        let at = self.rng.usize(..statements.len().max(1));
        let inner = statements.get_mut(at).map(|statement| statement.blocks(context)).unwrap_or_default();
        match self.rng.choice(inner).filter(|_| self.chance(2)) {
            Some((block, context)) => self.descend(block, &context, edit),
            None => edit(self, statements, at, context),
        }
    }

    fn mutate(&mut self, statements: &mut Vec<Statement>, at: usize, context: &[Register]) -> bool {
        let before = statements.clone();
        match (self.rng.u32(..7), &mut statements[at..]) {
            (0, [first, second, ..]) => std::mem::swap(first, second),
            (1, [_, ..]) => drop(statements.remove(at)),
            (2, [first, ..]) => *first = self.statement(context, 0),
            (3, [_, ..]) => statements.insert(at, before[at].clone()),
            (4 | 5, [Statement::If(_, then, otherwise), ..]) => std::mem::swap(then, otherwise),
            (4 | 5, [Statement::While(guard, body), ..]) => {
                statements[at] = Statement::If(*guard, body.clone(), Block::default());
            }
            (6, _) => statements.insert(at, self.statement(context, 0)),
            _ => {}
        }
        *statements != before
    }

    fn rewrite(&mut self, statements: &mut Vec<Statement>, at: usize, context: &[Register]) -> bool {
        let rewritten = match (self.rng.u32(..8), &statements[at..]) {
            (0, _) if self.chance(2) => self.idle(context).map(|idle| (0, vec![idle])),
            (1..4, [first, second, ..]) => self.neighbours(first, second).map(|both| (2, both)),
            (4.., [Statement::If(guard, then, otherwise), ..]) => {
                self.conditional(*guard, then, otherwise).map(|new| (1, new))
            }
            (4.., [Statement::While(guard, body), ..]) => self.looping(*guard, body, context).map(|new| (1, new)),
            (4, [only, ..]) => self
                .pick(context, |_, ty| ty == Type::bit())
                .map(|guard| (1, vec![Statement::If(guard, Block(vec![only.clone()]), Block(vec![only.clone()]))])),
            _ => None,
        };
        rewritten.map(|(count, new)| drop(statements.splice(at..at + count, new))).is_some()
    }

    /// A statement that does nothing: dead total code, or a value taken apart and put together.
    fn idle(&mut self, context: &[Register]) -> Option<Statement> {
        if self.rng.bool() {
            let subject = self.pick(context, |_, _| true)?;
            return self.take_apart(subject, context, &mut |_, _| Block::default(), false);
        }
        let ty = self.random_type(1);
        Some(self.local(ty, context, |this, dead, _| Block(this.total_step(dead).into_iter().collect())))
    }

    fn total_step(&mut self, subject: Register) -> Option<Statement> {
        let step = match self.ty(subject) {
            ty if ty == Type::nat() => format!("fold<Nat> right {subject}"),
            ty if self.features.ops => format!("{}({subject})", self.op(ty, ty, true)),
            _ => return None,
        };
        Some(Statement::Plain(format!("{subject} = {step}")))
    }

    /// Reordering, and sinking a statement into the arms beside it.
    fn neighbours(&mut self, first: &Statement, second: &Statement) -> Option<Vec<Statement>> {
        let (mut first, mut second) = (first.clone(), second.clone());
        if first.touched().is_disjoint(&second.touched()) && !self.chance(3) {
            return Some(vec![second, first]);
        }
        match (&mut first, &mut second) {
            (Statement::If(_, then, otherwise), _) => {
                [then, otherwise].into_iter().for_each(|arm| arm.0.push(second.clone()))
            }
            (Statement::Case(_, arms), _) => arms.iter_mut().for_each(|arm| arm.tail.0.push(second.clone())),
            (earlier, Statement::If(guard, then, otherwise)) if !earlier.touched().contains(guard) => {
                [then, otherwise].into_iter().for_each(|arm| arm.0.insert(0, earlier.clone()));
                return Some(vec![second]);
            }
            _ => return None,
        }
        Some(vec![first])
    }

    /// Hoisting, swapping the arms, splitting one test into two, and using what the test has shown.
    fn conditional(&mut self, guard: Register, then: &Block, otherwise: &Block) -> Option<Vec<Statement>> {
        let test = |then: &[Statement], otherwise: &[Statement]| {
            Statement::If(guard, Block(then.into()), Block(otherwise.into()))
        };
        let after = |first: Statement, rest: &Block| [&[first], &rest.0[..]].concat();
        let keeps_guard = then.0.iter().all(|statement| !statement.touched().contains(&guard));
        Some(match (self.rng.u32(..4), &then.0[..], &otherwise.0[..]) {
            (_, [these @ .., last], [those @ .., same]) if last == same => vec![test(these, those), last.clone()],
            (0, ..) => vec![negation(guard), test(&after(negation(guard), otherwise), &after(negation(guard), then))],
            (1, then, otherwise) if keeps_guard => vec![test(then, &[]), test(&[], otherwise)],
            (2, _, otherwise) => {
                vec![test(&after(Statement::Plain(format!("discard {guard}; {guard} = tt")), then), otherwise)]
            }
            (3, then, otherwise) => vec![test(&[test(then, otherwise)], otherwise)],
            _ => return None,
        })
    }

    fn looping(&mut self, guard: Register, Block(body): &Block, context: &[Register]) -> Option<Vec<Statement>> {
        let repeat = |body: &[Statement]| Statement::While(guard, Block(body.into()));
        let test = |then: &[Statement]| Statement::If(guard, Block(then.into()), Block::default());
        let then = |first: &[Statement], last: Statement| [first, &[last]].concat();
        let plain = |text: String| Statement::Plain(text);
        Some(match self.rng.u32(..8) {
            0 => vec![test(&then(body, repeat(body)))],
            1 => vec![repeat(&then(body, test(body)))],
            2 => vec![repeat(&then(body, repeat(body)))],
            3 => vec![repeat(body), repeat(&self.block(context, 0, 1).0)],
            // Rotation: `while b { M; N }` is `if b { M; c = tt; while c { N; c = b; if b { M } } }`.
            4 | 5 => {
                let (early, late) = body.split_at(self.rng.usize(..=body.len()));
                let rotated = self.local(Type::bit(), &[], |_, flag, _| {
                    let round =
                        [late, &[plain(format!("discard {flag}; {flag} = copy {guard}")), test(early)]].concat();
                    Block(vec![plain(format!("discard {flag}; {flag} = tt")), Statement::While(flag, Block(round))])
                });
                vec![test(&then(early, rotated))]
            }
            6 => {
                let ty = if self.features.ops && self.rng.bool() { Type::atom("A") } else { Type::nat() };
                let counted = |this: &mut Self, dead, _: &[Register]| {
                    Block(vec![repeat(&body.iter().cloned().chain(this.total_step(dead)).collect::<Vec<_>>())])
                };
                vec![self.local(ty, &without(context, guard), counted)]
            }
            _ => {
                let touched = repeat(body).touched();
                let inputs: Vec<_> = context.iter().copied().filter(|register| touched.contains(register)).collect();
                let name = format!("again{}#", self.procedures.len());
                let again = call(&name, &inputs);
                self.procedures.push(Procedure { name, inputs, body: Block(vec![test(&then(body, again.clone()))]) });
                vec![again]
            }
        })
    }
}
