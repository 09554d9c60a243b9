//! Random well-typed programs.

use fastrand::Rng;

use super::shape::{Arm, Block, Register, Scope, Statement, commas};
use crate::language::core::{Alias, Program, Type, TypeKind};

/// What a random program may use. Sums, tensors, `copy` and `Nat` are always there.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    /// Atoms, and ops both total and not.
    pub ops: bool,
    /// `while`, nested too.
    pub loops: bool,
    /// Random inductive types, and recursive procedures over them that need not terminate.
    pub recursion: bool,
    /// The atom `A` is classical, and most total ops between classical types are pure.
    pub copying: bool,
}

impl Features {
    pub const LOOP_FREE: Features = Features { ops: true, loops: false, recursion: false, copying: false };
    pub const LOOPS: Features = Features { loops: true, ..Features::LOOP_FREE };
    pub const RECURSION: Features = Features { recursion: true, ..Features::LOOP_FREE };
    pub const ALL: Features = Features { loops: true, ..Features::RECURSION };
}

/// A procedure whose outputs are its inputs.
#[derive(Clone)]
pub(super) struct Procedure {
    /// It ends in `#`, which stands for the suffix of the side that it belongs to.
    pub name: String,
    pub inputs: Vec<Register>,
    pub body: Block,
}

/// The source of one random goal.
pub struct Generator {
    pub(super) rng: Rng,
    pub(super) features: Features,
    /// The atoms and aliases, which is what printing a type needs.
    pub(super) names: Program,
    types: Vec<Type>,
    ops: Vec<(Type, Type, bool)>,
    pub(super) inductive: Vec<Type>,
    pub(super) procedures: Vec<Procedure>,
}

impl Generator {
    pub fn new(seed: u64, features: Features) -> Generator {
        let mut names = Program::default();
        names.aliases.push(Alias { name: "Nat".into(), params: Vec::new(), ty: Type::nat() });
        names.classical.extend(features.copying.then(|| "A".into()));
        let (types, ops, inductive, procedures) = Default::default();
        Generator { rng: Rng::with_seed(seed), features, names, types, ops, inductive, procedures }
    }

    /// The atoms, types and ops that have been used.
    pub(super) fn declarations(&self) -> String {
        let atoms = if self.features.copying { "classical atom A\natom B\n" } else { "atom A, B\n" };
        let mut text = String::from(if self.features.ops { atoms } else { "" });
        for (at, alias) in self.names.aliases.iter().enumerate().skip(1) {
            let earlier = Program { aliases: self.names.aliases[..at].iter().cloned().collect(), ..Program::default() };
            text += &format!("type {} = {}\n", alias.name, earlier.show_type(alias.ty));
        }
        for (at, &(source, target, total)) in self.ops.iter().enumerate() {
            let is_pure = self.features.copying && source.is_classical() && target.is_classical() && at % 4 != 3;
            let qualifier = match total {
                true if is_pure => "pure ",
                true => "total ",
                false => "",
            };
            let [source, target] = [source, target].map(|ty| self.names.show_type(ty));
            text += &format!("{qualifier}op f{at} : {source} -> {target}\n");
        }
        text
    }

    pub(super) fn signature(&self, registers: &[Register]) -> String {
        format!("({})", commas(registers.iter().map(|&v| format!("{v}: {}", self.names.show_type(self.ty(v))))))
    }

    pub(super) fn chance(&mut self, one_in: u32) -> bool {
        self.rng.u32(..one_in) == 0
    }

    pub(super) fn ty(&self, register: Register) -> Type {
        self.types[register.0]
    }

    pub(super) fn register(&mut self, ty: Type) -> Register {
        self.types.push(ty);
        Register(self.types.len() - 1)
    }

    pub(super) fn pick(&mut self, context: &[Register], fits: impl Fn(Register, Type) -> bool) -> Option<Register> {
        let fitting: Vec<_> = context.iter().copied().filter(|&register| fits(register, self.ty(register))).collect();
        self.rng.choice(fitting)
    }

    pub(super) fn random_type(&mut self, depth: u32) -> Type {
        match self.rng.u32(..if depth == 0 { 12 } else { 16 }) {
            0..3 if self.features.ops => self.names.atom("A"),
            3 if self.features.ops => Type::atom("B"),
            4 => Type::nat(),
            5 if self.chance(2) => Type::unit(),
            6..9 if !self.inductive.is_empty() => self.inductive[self.rng.usize(..self.inductive.len())],
            12 | 13 => Type::sum(self.random_type(depth - 1), self.random_type(depth - 1)),
            14 | 15 => Type::tensor(self.random_type(depth - 1), self.random_type(depth - 1)),
            _ => Type::bit(),
        }
    }

    /// An op of this type, most often one that is already in use.
    pub(super) fn op(&mut self, source: Type, target: Type, total: bool) -> String {
        let known: Vec<_> = (0..self.ops.len()).filter(|&at| self.ops[at] == (source, target, total)).collect();
        let at = self.rng.choice(known).filter(|_| !self.chance(4)).unwrap_or_else(|| {
            self.ops.push((source, target, total));
            self.ops.len() - 1
        });
        format!("f{at}")
    }

    /// An expression that consumes nothing and always terminates. It may copy from `context`.
    pub(super) fn expression(&mut self, ty: Type, context: &[Register], depth: u32) -> String {
        if let Some(other) = self.pick(context, |_, other| other == ty && ty.is_classical())
            && self.chance(2)
        {
            return format!("copy {other}");
        }
        let (right, below) = (depth > 0 && self.rng.bool(), depth.saturating_sub(1));
        match *ty.kind() {
            TypeKind::Unit => "*".into(),
            _ if ty == Type::nat() => self.rng.u32(..3).to_string(),
            TypeKind::Sum(..) if ty == Type::bit() => (if self.rng.bool() { "tt" } else { "ff" }).into(),
            TypeKind::Sum(a, b) => {
                let inner = self.expression(if right { b } else { a }, context, below);
                format!("{} {inner}", self.injection(right, ty))
            }
            TypeKind::Tensor(a, b) => {
                format!("({}, {})", self.expression(a, context, depth), self.expression(b, context, depth))
            }
            TypeKind::Mu(_) => {
                format!("{} {}", self.fold(ty), self.expression(ty.unfolded().expect("closed"), context, depth))
            }
            _ => format!("{}()", self.op(Type::unit(), ty, true)),
        }
    }

    fn injection(&self, right: bool, sum: Type) -> String {
        let summands = sum.summands().expect("a sum").map(|summand| self.names.show_type(summand));
        format!("{}<{}>", if right { "right" } else { "left" }, commas(summands))
    }

    fn fold(&self, mu: Type) -> String {
        format!("fold<{}>", self.names.show_type(mu))
    }

    pub(super) fn block(&mut self, context: &[Register], depth: u32, most: usize) -> Block {
        Block((0..self.rng.usize(most / 2..=most)).map(|_| self.statement(context, depth)).collect())
    }

    pub(super) fn statement(&mut self, context: &[Register], depth: u32) -> Statement {
        (0..20).find_map(|_| self.attempt(context, depth)).unwrap_or(Statement::Plain("skip".into()))
    }

    fn attempt(&mut self, context: &[Register], depth: u32) -> Option<Statement> {
        let subject = self.pick(context, |_, _| true)?;
        let (ty, others) = (self.ty(subject), without(context, subject));
        Some(match self.rng.u32(..if depth == 0 { 11 } else { 22 }) {
            0..5 => return self.op_call(subject, &others),
            5 => Statement::Plain(format!("discard {subject}; {subject} = {}", self.expression(ty, &others, 2))),
            6 => {
                let other = self.pick(&others, |_, other| other == ty)?;
                Statement::Plain(format!("({subject}, {other}) = ({other}, {subject})"))
            }
            7 if ty == Type::bit() => negation(subject),
            7 if ty == Type::nat() => Statement::Plain(format!("{subject} = fold<Nat> right {subject}")),
            8..11 => return self.procedure_call(context),
            11..14 => {
                let guard = self.pick(context, |_, ty| ty == Type::bit())?;
                let (then, most) = (self.block(context, depth - 1, 2), self.rng.usize(..3));
                Statement::If(guard, then, self.block(context, depth - 1, most))
            }
            14..17 => self.take_apart(subject, context, &mut |this, inside| this.block(inside, depth - 1, 2), true)?,
            17 => {
                let ty = self.random_type(1);
                self.local(ty, context, |this, _, inside| this.block(inside, depth - 1, 2))
            }
            18.. if self.features.loops => {
                let guard = self.pick(context, |_, ty| ty == Type::bit())?;
                let mut body = self.block(context, depth - 1, 2);
                let at = self.rng.usize(..=body.0.len());
                body.0.splice(at..at, self.progress(guard, &without(context, guard)));
                Statement::While(guard, body)
            }
            _ => return None,
        })
    }

    /// A call that binds `subject` again, and perhaps another variable too.
    fn op_call(&mut self, subject: Register, others: &[Register]) -> Option<Statement> {
        if !self.features.ops {
            return None;
        }
        let ty = self.ty(subject);
        let total = self.chance(3) != self.features.copying;
        let other = self.pick(others, |_, _| true).filter(|_| !self.chance(3));
        let (second, pair) = other.map_or((ty, ty), |other| (self.ty(other), Type::tensor(ty, self.ty(other))));
        Some(Statement::Plain(match (other, self.rng.u32(..6)) {
            (None, 0) => format!("({subject}, _) = {}({subject})", self.op(ty, Type::tensor(ty, Type::bit()), total)),
            (None, 1) => format!("discard {subject}; {subject} = {}()", self.op(Type::unit(), ty, total)),
            (None, _) => format!("{subject} = {}({subject})", self.op(ty, ty, total)),
            (Some(other), 0 | 1) => {
                let op = self.op(second, Type::tensor(second, ty), total);
                format!("discard {subject}; ({other}, {subject}) = {op}({other})")
            }
            (Some(other), 2) if second.is_classical() => {
                format!("{subject} = {}({subject}, copy {other})", self.op(pair, ty, total))
            }
            (Some(other), _) => format!("({subject}, {other}) = {}({subject}, {other})", self.op(pair, pair, total)),
        }))
    }

    /// What gives a loop its chance to end, though now and then there is nothing.
    fn progress(&mut self, guard: Register, others: &[Register]) -> Option<Statement> {
        match (self.rng.u32(..10), self.pick(others, |_, ty| ty == Type::nat())) {
            (0, _) => None,
            (1..4, Some(n)) => Some(Statement::Plain(format!(
                "case unfold {n} of {{ left * -> {n} = 0; discard {guard}; {guard} = ff | right {n} -> skip }}"
            ))),
            (2.., _) if self.features.ops => self.op_call(guard, others),
            _ => Some(Statement::Plain(format!(
                "discard {guard}; {guard} = {}",
                self.expression(Type::bit(), others, 1)
            ))),
        }
    }

    /// A new variable of this type for the length of a block, discarded afterwards.
    pub(super) fn local(
        &mut self,
        ty: Type,
        context: &[Register],
        body: impl FnOnce(&mut Self, Register, &[Register]) -> Block,
    ) -> Statement {
        let local = self.register(ty);
        let open = format!("{local} = {}", self.expression(ty, context, 2));
        let body = body(self, local, &[context, &[local]].concat());
        Statement::Let(open, Scope { hidden: None, locals: vec![local], body, close: format!("discard {local}") })
    }

    /// Opens a pair, a sum or an inductive value, runs a block on its parts, and builds it again. Unless `freely`,
    /// it is built from the same parts in the same way.
    pub(super) fn take_apart(
        &mut self,
        subject: Register,
        context: &[Register],
        body: &mut dyn FnMut(&mut Self, &[Register]) -> Block,
        freely: bool,
    ) -> Option<Statement> {
        let (ty, others) = (self.ty(subject), without(context, subject));
        let mut scope = |this: &mut Self, whole: Type, wrap: String| {
            let locals: Vec<_> = factors(whole).into_iter().map(|factor| this.register(factor)).collect();
            let (body, mut parts) = (body(this, &[&others[..], &locals].concat()), locals.clone());
            if let Some(at) = (1..parts.len()).find(|&at| freely && this.ty(parts[at]) == this.ty(parts[0])) {
                parts.swap(0, if this.chance(2) { at } else { 0 });
            }
            let smaller = this.pick(&locals, |_, part| part == ty).filter(|_| freely && this.chance(5));
            let dropping =
                |gone: Vec<Register>| gone.iter().map(|part| format!("discard {part}; ")).collect::<String>();
            let close = match smaller {
                Some(kept) => format!("{}{subject} = {kept}", dropping(without(&locals, kept))),
                None if freely && this.chance(4) => {
                    format!("{}{subject} = {}", dropping(parts), this.expression(ty, &others, 2))
                }
                None => format!("{subject} = {wrap}({})", commas(parts)),
            };
            Scope { hidden: Some(subject), locals, body, close }
        };
        if let TypeKind::Tensor(..) = ty.kind() {
            let scope = scope(self, ty, String::new());
            return Some(Statement::Let(format!("({}) = {subject}", commas(&scope.locals)), scope));
        }
        let (layer, on, fold) = match ty.unfolded() {
            Some(layer) => (layer, format!("unfold {subject}"), self.fold(ty) + " "),
            None => (ty, subject.to_string(), String::new()),
        };
        let summands = layer.summands()?;
        let arms = [false, true].map(|right| {
            let wrap = format!("{fold}{} ", self.injection(right, layer));
            Arm { scope: scope(self, summands[usize::from(right)], wrap), tail: Block::default() }
        });
        Some(Statement::Case(on, Box::new(arms)))
    }
}

fn factors(ty: Type) -> Vec<Type> {
    match *ty.kind() {
        TypeKind::Unit => Vec::new(),
        TypeKind::Tensor(first, rest) if rest == Type::unit() => vec![first, rest],
        TypeKind::Tensor(first, rest) => [vec![first], factors(rest)].concat(),
        _ => vec![ty],
    }
}

pub(super) fn without(context: &[Register], gone: Register) -> Vec<Register> {
    context.iter().copied().filter(|&register| register != gone).collect()
}

pub(super) fn negation(bit: Register) -> Statement {
    Statement::Plain(format!("case {bit} of {{ left * -> {bit} = tt | right * -> {bit} = ff }}"))
}
