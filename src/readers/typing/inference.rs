//! Unification. A type that is fully known stays one interned leaf, so most comparisons are a single test.

use rustc_hash::FxHashMap;

use super::types::{too_much_work, within_size};
use crate::language::core::{Name, Program, Type, TypeKind};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::stack::deep;

/// A type that may have unknown parts. Each unknown stands for a closed type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Ty {
    Known(Type),
    Node(u32),
}

/// The outermost constructor of a [`Ty`].
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Unknown,
    Leaf,
    Sum(Ty, Ty),
    Tensor(Ty, Ty),
    Mu(Ty),
    Applied(&'static Name, Ty),
}

struct Node {
    shape: Shape,
    /// What it was found equal to.
    link: Option<Ty>,
    /// As [`Type::open`].
    open: u32,
    /// It is being resolved, so to meet it again is to find an infinite type.
    entered: bool,
}

/// The demand that `layer` be the unfolding of `mu`, which waits until `mu` is known to be a `mu`.
#[derive(Clone, Copy)]
pub(super) struct Unfolding {
    pub mu: Ty,
    pub layer: Ty,
    /// `fold` or `unfold`.
    pub word: &'static str,
    pub span: Span,
}

pub(super) struct Inference<'a> {
    program: &'a Program,
    nodes: Vec<Node>,
    /// The links that the current unification overwrote, so that a failure can show the types as they were.
    trail: Vec<(u32, Option<Ty>)>,
    pairs: Vec<(Ty, Ty)>,
    waiting: FxHashMap<u32, Vec<Unfolding>>,
    ready: Vec<Unfolding>,
    work: usize,
}

impl<'a> Inference<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (nodes, trail, pairs, waiting, ready) = Default::default();
        Inference { program, nodes, trail, pairs, waiting, ready, work: 0 }
    }

    pub fn unknown(&mut self) -> Ty {
        self.build(Shape::Unknown)
    }

    pub fn sum(&mut self, left: Ty, right: Ty) -> Ty {
        self.build(Shape::Sum(left, right))
    }

    pub fn tensor(&mut self, first: Ty, second: Ty) -> Ty {
        self.build(Shape::Tensor(first, second))
    }

    /// The predefined list of `element`.
    pub fn list(&mut self, element: Ty) -> Ty {
        let cons = self.tensor(element, Ty::Known(Type::new(TypeKind::Bound(0))));
        let body = self.sum(Ty::Known(Type::unit()), cons);
        self.build(Shape::Mu(body))
    }

    fn build(&mut self, shape: Shape) -> Ty {
        let open = match shape {
            Shape::Sum(Ty::Known(a), Ty::Known(b)) => return Ty::Known(Type::sum(a, b)),
            Shape::Tensor(Ty::Known(a), Ty::Known(b)) => return Ty::Known(Type::tensor(a, b)),
            Shape::Mu(Ty::Known(body)) => return Ty::Known(Type::new(TypeKind::Mu(body))),
            Shape::Applied(name, Ty::Known(list)) => {
                return Ty::Known(Type::new(TypeKind::Applied(name.clone(), list, self.program.copying(name))));
            }
            Shape::Sum(a, b) | Shape::Tensor(a, b) => self.open(a).max(self.open(b)),
            Shape::Mu(body) => self.open(body).saturating_sub(1),
            Shape::Unknown | Shape::Leaf | Shape::Applied(..) => 0,
        };
        self.nodes.push(Node { shape, link: None, open, entered: false });
        Ty::Node(self.nodes.len() as u32 - 1)
    }

    fn open(&self, ty: Ty) -> u32 {
        match ty {
            Ty::Known(ty) => ty.open(),
            Ty::Node(node) => self.nodes[node as usize].open,
        }
    }

    fn link(&mut self, node: u32, to: Ty) {
        self.trail.push((node, self.nodes[node as usize].link.replace(to)));
    }

    /// The representative of all that `ty` was found equal to.
    pub fn find(&mut self, ty: Ty) -> Ty {
        let next = |this: &Self, ty| match ty {
            Ty::Node(node) => this.nodes[node as usize].link.map(|link| (node, link)),
            Ty::Known(_) => None,
        };
        let (mut root, mut walker) = (ty, ty);
        while let Some((_, link)) = next(self, root) {
            root = link;
        }
        while let Some((node, link)) = next(self, walker).filter(|step| step.1 != root) {
            self.link(node, root);
            walker = link;
        }
        root
    }

    pub fn shape(&mut self, ty: Ty) -> Shape {
        match self.find(ty) {
            Ty::Node(node) => self.nodes[node as usize].shape,
            Ty::Known(ty) => match *ty.kind() {
                TypeKind::Sum(a, b) => Shape::Sum(Ty::Known(a), Ty::Known(b)),
                TypeKind::Tensor(a, b) => Shape::Tensor(Ty::Known(a), Ty::Known(b)),
                TypeKind::Mu(body) => Shape::Mu(Ty::Known(body)),
                TypeKind::Applied(ref name, list, _) => Shape::Applied(name, Ty::Known(list)),
                _ => Shape::Leaf,
            },
        }
    }

    /// Makes two types equal, or changes nothing and returns false. Infinite types are caught by [`Self::resolve`].
    fn unify(&mut self, a: Ty, b: Ty) -> bool {
        self.trail.clear();
        self.pairs.clear();
        self.pairs.push((a, b));
        while let Some((a, b)) = self.pairs.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a == b {
                continue;
            }
            let (node, to) = match (a, self.shape(a), b, self.shape(b)) {
                _ if self.open(a) != self.open(b) => return self.undo(),
                (Ty::Node(node), Shape::Unknown, to, _) | (to, _, Ty::Node(node), Shape::Unknown) => (node, to),
                (Ty::Node(node), own, to, other) | (to, other, Ty::Node(node), own) => {
                    match (own, other) {
                        (Shape::Sum(p, q), Shape::Sum(r, s)) | (Shape::Tensor(p, q), Shape::Tensor(r, s)) => {
                            self.pairs.extend([(p, r), (q, s)]);
                        }
                        (Shape::Mu(p), Shape::Mu(q)) => self.pairs.push((p, q)),
                        (Shape::Applied(s, p), Shape::Applied(t, q)) if s == t => self.pairs.push((p, q)),
                        _ => return self.undo(),
                    }
                    (node, to)
                }
                _ => return self.undo(),
            };
            self.link(node, to);
        }
        for at in 0..if self.waiting.is_empty() { 0 } else { self.trail.len() } {
            let node = self.trail[at].0;
            let Some(mut woken) = self.waiting.remove(&node) else { continue };
            let queue = match (self.find(Ty::Node(node)), self.shape(Ty::Node(node))) {
                (Ty::Node(root), Shape::Unknown) => self.waiting.entry(root).or_default(),
                _ => &mut self.ready,
            };
            if woken.len() > queue.len() {
                std::mem::swap(queue, &mut woken);
            }
            queue.append(&mut woken);
        }
        true
    }

    fn undo(&mut self) -> bool {
        while let Some((node, link)) = self.trail.pop() {
            self.nodes[node as usize].link = link;
        }
        false
    }

    /// Makes `found` equal to `wanted`. On a mismatch `error` is given both, quoted.
    pub fn equate(&mut self, found: Ty, wanted: Ty, error: impl FnOnce(&str, &str) -> Diagnostic) -> Checked<()> {
        if self.agree(found, wanted)? { Ok(()) } else { Err(error(&self.quote(found), &self.quote(wanted))) }
    }

    /// Makes two types equal, or changes nothing and gives false.
    pub fn agree(&mut self, found: Ty, wanted: Ty) -> Checked<bool> {
        if found == wanted {
            return Ok(true);
        }
        if self.unify(found, wanted) { self.settle().map(|()| true) } else { Ok(false) }
    }

    /// The two sides of a type that must be a sum. On a mismatch `error` is given the type, quoted.
    pub fn summands(&mut self, ty: Ty, error: impl FnOnce(&str) -> Diagnostic) -> Checked<[Ty; 2]> {
        match self.shape(ty) {
            Shape::Sum(a, b) => Ok([a, b]),
            _ => self.split(ty, Shape::Sum, error),
        }
    }

    /// The two sides of a type that must be a tensor.
    pub fn factors(&mut self, ty: Ty, error: impl FnOnce(&str) -> Diagnostic) -> Checked<[Ty; 2]> {
        match self.shape(ty) {
            Shape::Tensor(a, b) => Ok([a, b]),
            _ => self.split(ty, Shape::Tensor, error),
        }
    }

    fn split(
        &mut self,
        ty: Ty,
        shape: fn(Ty, Ty) -> Shape,
        error: impl FnOnce(&str) -> Diagnostic,
    ) -> Checked<[Ty; 2]> {
        let (a, b) = (self.unknown(), self.unknown());
        let whole = self.build(shape(a, b));
        self.equate(ty, whole, |found, _| error(found)).map(|()| [a, b])
    }

    pub fn demand(&mut self, unfolding: Unfolding) -> Checked<()> {
        self.ready.push(unfolding);
        self.settle()
    }

    fn settle(&mut self) -> Checked<()> {
        while let Some(unfolding) = self.ready.pop() {
            let Unfolding { mu, layer, word, span } = unfolding;
            let unfolded = match (self.find(mu), self.shape(mu)) {
                (Ty::Node(node), Shape::Unknown) => {
                    self.waiting.entry(node).or_default().push(unfolding);
                    continue;
                }
                (Ty::Known(mu), Shape::Mu(_)) => Ty::Known(within_size(mu.unfolded().unwrap_or(mu), span)?),
                (_, Shape::Mu(body)) => {
                    let leaf = |this: &Self, ty: Ty, depth: u32| match ty {
                        _ if this.open(ty) <= depth => Some(ty),
                        Ty::Known(ty) if matches!(ty.kind(), TypeKind::Bound(_)) => Some(mu),
                        _ => None,
                    };
                    self.rebuild(body, &leaf, &mut FxHashMap::default(), span)?
                }
                _ => {
                    let message = format!("`{word}` works on an inductive type, and {} is not one", self.quote(mu));
                    return Err(Diagnostic::new(message).at(span, "here").help("an inductive type is a `mu X. ...`"));
                }
            };
            if !self.unify(layer, unfolded) {
                let (mu, unfolded, layer) = (self.quote(mu), self.quote(unfolded), self.quote(layer));
                let (verb, label) = if word == "fold" { ("takes", "is given") } else { ("gives", "is used as") };
                let message = format!("`{word}` at {mu} {verb} {unfolded}, not {layer}");
                return Err(Diagnostic::new(message).at(span, format!("this {label} {layer}")));
            }
        }
        Ok(())
    }

    /// The two ends of a callee's type, with `arguments` in place of its `params`.
    pub fn instantiate(&mut self, ends: [Type; 2], params: &[Type], arguments: &[Ty], span: Span) -> Checked<[Ty; 2]> {
        let [source, target] = ends.map(Ty::Known);
        if params.is_empty() {
            return Ok([source, target]);
        }
        let leaf = |_: &Self, ty: Ty, _| match ty {
            Ty::Known(known) if known.has_atom() => params.iter().position(|&p| p == known).map(|at| arguments[at]),
            _ => Some(ty),
        };
        let mut seen = FxHashMap::default();
        Ok([self.rebuild(source, &leaf, &mut seen, span)?, self.rebuild(target, &leaf, &mut seen, span)?])
    }

    fn rebuild(&mut self, ty: Ty, leaf: &Leaf<'_, 'a>, seen: &mut Seen, span: Span) -> Checked<Ty> {
        let before = seen.len();
        let rebuilt = self.map(ty, 0, leaf, seen);
        // Small types are the common case, and their total is already bounded by the size of the file.
        self.work += (seen.len() - before).saturating_sub(16);
        if self.work > limits::TYPE_WORK { Err(too_much_work(span)) } else { Ok(rebuilt) }
    }

    /// As [`Type::map`].
    fn map(&mut self, ty: Ty, depth: u32, leaf: &Leaf<'_, 'a>, seen: &mut Seen) -> Ty {
        let ty = self.find(ty);
        if let Some(done) = leaf(self, ty, depth).or_else(|| seen.get(&(ty, depth)).copied()) {
            return done;
        }
        let shape = self.shape(ty);
        let mut part = |part, depth| deep(|| self.map(part, depth, leaf, seen));
        let shape = match shape {
            Shape::Sum(a, b) => Shape::Sum(part(a, depth), part(b, depth)),
            Shape::Tensor(a, b) => Shape::Tensor(part(a, depth), part(b, depth)),
            Shape::Mu(body) => Shape::Mu(part(body, depth + 1)),
            Shape::Applied(name, list) => Shape::Applied(name, part(list, depth)),
            Shape::Unknown | Shape::Leaf => return ty,
        };
        let done = self.build(shape);
        seen.insert((ty, depth), done);
        done
    }

    /// Fails if a `fold` or an `unfold` is still waiting, now that all the information is in.
    pub fn finish(&self) -> Checked<()> {
        match self.waiting.values().flatten().min_by_key(|open| open.span.start) {
            Some(&Unfolding { word, span, .. }) => {
                Err(Diagnostic::new(format!("cannot tell which inductive type this `{word}` is at"))
                    .at(span, "nothing here fixes its type")
                    .help("annotate it, as in `fold<Nat>`"))
            }
            None => Ok(()),
        }
    }

    /// The final type of what stands at `span`. What is still unknown is `I`.
    pub fn resolve(&mut self, ty: Ty, span: Span) -> Checked<Type> {
        let node = match self.find(ty) {
            Ty::Known(ty) => return within_size(ty, span),
            Ty::Node(node) => node as usize,
        };
        if std::mem::replace(&mut self.nodes[node].entered, true) {
            return Err(Diagnostic::new("this would need an infinite type: one that is a part of itself")
                .at(span, "here")
                .help("a recursive type is a `mu`, entered with `fold`"));
        }
        let shape = self.nodes[node].shape;
        let program = self.program;
        let mut part = |part| deep(|| self.resolve(part, span));
        let resolved = match shape {
            Shape::Sum(a, b) => Type::sum(part(a)?, part(b)?),
            Shape::Tensor(a, b) => Type::tensor(part(a)?, part(b)?),
            Shape::Mu(body) => Type::new(TypeKind::Mu(part(body)?)),
            Shape::Applied(name, list) => {
                Type::new(TypeKind::Applied(name.clone(), part(list)?, program.copying(name)))
            }
            Shape::Unknown | Shape::Leaf => Type::unit(),
        };
        self.nodes[node].link = Some(Ty::Known(resolved));
        within_size(resolved, span)
    }

    /// The type for a message, with `_` for what is not known yet.
    pub fn quote(&mut self, ty: Ty) -> String {
        let sketch = self.sketch(ty, &mut 200);
        if sketch.size() > limits::TYPE_SIZE { "a very large type".into() } else { self.program.quote_type(sketch) }
    }

    fn sketch(&mut self, ty: Ty, budget: &mut usize) -> Type {
        let Some(left) = budget.checked_sub(1) else { return Type::atom("…") };
        *budget = left;
        match (self.find(ty), self.shape(ty)) {
            (Ty::Known(ty), _) => ty,
            (_, Shape::Sum(a, b)) => Type::sum(self.sketch(a, budget), self.sketch(b, budget)),
            (_, Shape::Tensor(a, b)) => Type::tensor(self.sketch(a, budget), self.sketch(b, budget)),
            (_, Shape::Mu(body)) => Type::new(TypeKind::Mu(self.sketch(body, budget))),
            (_, Shape::Applied(name, list)) => {
                Type::new(TypeKind::Applied(name.clone(), self.sketch(list, budget), self.program.copying(name)))
            }
            _ => Type::atom("_"),
        }
    }
}

type Leaf<'f, 'a> = dyn Fn(&Inference<'a>, Ty, u32) -> Option<Ty> + 'f;
type Seen = FxHashMap<(Ty, u32), Ty>;
