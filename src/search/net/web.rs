//! The spider theorem, step by step: rewrites a connected web of an algebra's ops to its normal form, by the algebra's laws.
//!
//! The normal form is a tree of multiplications, then the loops, then a tree of comultiplications. The trees are balanced
//! where their leaves must be sorted, and otherwise lean to the right.
//! Multiplications are raised one at a time, each once all above it are. Loops wait above the topmost until the end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Algebra, End, Legs, Net, NodeIx, Nodes, Part, Placed, WireIx};
use super::laws::Law;
use crate::stack::deep;

/// One use of a law, from one of its sides, at these nodes. The new nodes take the next numbers.
pub struct LawStep {
    pub law: Law,
    pub from: usize,
    pub nodes: Nodes,
}

/// The steps to the normal form, or None if some law that they need does not hold or `go_on` says to stop.
pub fn normalise(net: &Net, algebra: Algebra, go_on: &dyn Fn() -> bool) -> Option<Vec<LawStep>> {
    let mut web = Web { net: net.clone(), algebra, go_on, laws: FxHashMap::default(), steps: Vec::new() };
    web.raise_all()?;
    web.lower_loops()?;
    for end in End::BOTH {
        let leaves = web.net.legs(end).clone();
        let Some(stem) = leaves.first().map(|&leaf| web.path_to_stem(end, leaf).0) else { continue };
        if algebra.is_commutative {
            web.balance(end, stem, &leaves.iter().copied().zip(0..).collect(), 0..leaves.len())?;
        } else {
            web.comb(end, stem)?;
        }
    }
    Some(web.steps)
}

struct Web<'a> {
    net: Net,
    algebra: Algebra,
    go_on: &'a dyn Fn() -> bool,
    laws: FxHashMap<Law, [Net; 2]>,
    steps: Vec<LawStep>,
}

/// Which of two kinds the leaves of a tree are. With both, its left branch has those of the first.
#[derive(Clone, Copy, PartialEq)]
enum Leaves {
    First,
    Second,
    Both,
}

const MULTIPLICATION: [usize; 2] = [2, 1];
const COMULTIPLICATION: [usize; 2] = [1, 2];
const UNIT: [usize; 2] = [0, 1];
const COUNIT: [usize; 2] = [1, 0];
const LOOP: [usize; 2] = [1, 1];
const FIRST: NodeIx = NodeIx(1);
const SECOND: NodeIx = NodeIx(2);

impl Web<'_> {
    fn is(&self, node: NodeIx, arity: [usize; 2]) -> bool {
        node != NodeIx::BOUNDARY && self.net[node].arity() == arity
    }

    fn source(&self, wire: WireIx) -> NodeIx {
        self.net[wire].ends[End::Out]
    }

    fn input(&self, node: NodeIx, leg: usize) -> WireIx {
        self.net[node].legs[End::In][leg]
    }

    /// Rewrites the side of a law whose first node is here.
    fn apply(&mut self, law: Law, from: usize, at: NodeIx) -> Option<Placed> {
        let is_allowed = self.algebra.is_commutative || !matches!(law, Law::Commutative(_));
        if !is_allowed || (self.steps.len() % 256 == 255 && !(self.go_on)()) {
            return None;
        }
        let sides = self.laws.entry(law).or_insert_with(|| law.sides(self.algebra));
        let (old, net) = (&sides[from], &self.net);
        let beside = |end: End| {
            let port = old[FIRST].legs[end].iter().position(|&wire| old.is_internal(wire))?;
            Some(net.beyond(end, net[at].legs[end][port]))
        };
        let nodes = Nodes::from_iter([at].into_iter().chain(beside(End::In).or_else(|| beside(End::Out))));
        let part = Part { legs: old.legs_at(net, &nodes)?, nodes };
        let placed = self.net.replace(&part, &sides[1 - from]);
        self.steps.push(LawStep { law, from, nodes: part.nodes });
        Some(placed)
    }

    /// The stem of the tree that branches at `end` and has this leaf, and which branches lead to the leaf.
    fn path_to_stem(&self, end: End, mut wire: WireIx) -> (WireIx, [bool; 2]) {
        let mut taken = [false; 2];
        while self.is(self.net[wire].ends[end], [MULTIPLICATION, COMULTIPLICATION][end]) {
            let node = &self.net[self.net[wire].ends[end]];
            taken[usize::from(node.legs[end][1] == wire)] = true;
            wire = node.legs[end.other()][0];
        }
        (wire, taken)
    }

    /// The node above the loops that a wire comes from.
    fn above_loops(&self, mut wire: WireIx) -> NodeIx {
        while self.is(self.source(wire), LOOP) {
            wire = self.input(self.source(wire), 0);
        }
        self.source(wire)
    }

    fn raise_all(&mut self) -> Option<()> {
        let mut pending = self.net.in_order();
        pending.retain(|&node| self.is(node, MULTIPLICATION) || self.is(node, COUNIT));
        let mut waiting = FxHashSet::from_iter(pending.iter().copied());
        loop {
            let count = pending.len();
            for node in std::mem::take(&mut pending) {
                let is_done =
                    if self.is(node, COUNIT) { self.remove_counit(node)? } else { self.raise(node, &waiting)? };
                if is_done { _ = waiting.remove(&node) } else { pending.push(node) }
            }
            if pending.len() == count {
                return pending.iter().all(|&node| self.is(node, COUNIT)).then_some(());
            }
        }
    }

    fn remove_counit(&mut self, counit: NodeIx) -> Option<bool> {
        let wire = self.input(counit, 0);
        let source = self.source(wire);
        if self.is(source, COMULTIPLICATION) {
            self.apply(Law::Unit(End::Out, self.net[source].port(End::Out, wire)?), 0, source)?;
            return Some(true);
        }
        Some(false)
    }

    /// Moves a multiplication above all comultiplications. False if it has to wait for other nodes.
    fn raise(&mut self, mut node: NodeIx, waiting: &FxHashSet<NodeIx>) -> Option<bool> {
        loop {
            let inputs = [0, 1].map(|leg| self.input(node, leg));
            let paths = inputs.map(|wire| self.path_to_stem(End::Out, wire));
            let tops = paths.map(|path| self.above_loops(path.0));
            if tops.iter().any(|top| waiting.contains(top)) {
                return Some(false);
            } else if let Some(leg) = (0..2).find(|&leg| self.is(self.above_loops(inputs[leg]), UNIT)) {
                return self.remove_unit(node, leg).map(|()| true);
            } else if paths[0].0 == paths[1].0 {
                return self.close_loop(node, paths[0].0);
            }
            // Where legs have an order, an input must be the leaf that is nearest to the other, unless that tree is a cup.
            let is_near = [0, 1].map(|leg| self.algebra.is_commutative || !paths[leg].1[leg]);
            let may_climb = |leg: usize| is_near[leg] && (is_near[1 - leg] || self.is(tops[leg], UNIT));
            let branches = [0, 1].map(|leg| self.is(self.source(inputs[leg]), COMULTIPLICATION));
            let Some(leg) = (0..2).find(|&leg| branches[leg] && may_climb(leg)) else {
                return Some(branches == [false; 2]);
            };
            if self.net[self.source(inputs[leg])].legs[End::Out][leg] == inputs[leg] {
                self.apply(Law::Commutative(End::Out), 0, self.source(inputs[leg]))?;
            }
            node = self.apply(Law::Frobenius(leg), 0, node)?.node(FIRST);
        }
    }

    fn remove_unit(&mut self, mut node: NodeIx, leg: usize) -> Option<()> {
        let mut loops = Vec::new();
        while self.is(self.source(self.input(node, leg)), LOOP) {
            let placed = self.apply(Law::LoopSlides(End::In, leg), 0, node)?;
            node = placed.node(FIRST);
            loops.push(placed.node(SECOND));
        }
        self.apply(Law::Unit(End::In, leg), 0, node)?;
        loops.into_iter().rev().try_for_each(|node| self.raise_loop(node))
    }

    /// Makes a loop of a multiplication of two leaves of one tree. False if other leaves still lie between them.
    fn close_loop(&mut self, node: NodeIx, stem: WireIx) -> Option<bool> {
        let [first, second] = [0, 1].map(|leg| self.input(node, leg));
        let mut leaves = Vec::new();
        self.leaves(End::Out, stem, &mut leaves);
        if self.algebra.is_commutative {
            leaves = vec![first, second];
        }
        let Some(at) = leaves.windows(2).position(|pair| pair == [first, second]) else { return Some(false) };
        let mut tree = stem;
        for (count, branch) in [(at + 2, 0), (at, 1), (at + 1, 0)] {
            let firsts = FxHashSet::from_iter(&leaves[..count]);
            if self.split(End::Out, tree, &|leaf| firsts.contains(&leaf))? == Leaves::Both {
                tree = self.branches(End::Out, tree)?[branch];
            }
        }
        self.apply(Law::Loop, 0, node)?.all().try_for_each(|node| self.raise_loop(node)).map(|()| true)
    }

    fn raise_loop(&mut self, mut node: NodeIx) -> Option<()> {
        loop {
            let wire = self.input(node, 0);
            let above = self.source(wire);
            node = match self.net[above].port(End::Out, wire) {
                Some(leg) if self.is(above, COMULTIPLICATION) => {
                    self.apply(Law::LoopSlides(End::Out, leg), 0, above)?
                }
                _ if self.is(above, MULTIPLICATION) => self.apply(Law::LoopSlides(End::In, 0), 1, above)?,
                _ => return Some(()),
            }
            .node(SECOND);
        }
    }

    fn lower_loops(&mut self) -> Option<()> {
        for mut node in self.net.in_order().into_iter().rev() {
            while self.is(node, LOOP) {
                let wire = self.net[node].legs[End::Out][0];
                let below = self.net[wire].ends[End::In];
                if !self.is(below, MULTIPLICATION) {
                    break;
                }
                node =
                    self.apply(Law::LoopSlides(End::In, self.net[below].port(End::In, wire)?), 0, below)?.node(SECOND);
            }
        }
        Some(())
    }

    fn branches(&self, end: End, stem: WireIx) -> Option<Legs> {
        let node = self.net.beyond(end, stem);
        self.is(node, [MULTIPLICATION, COMULTIPLICATION][end]).then(|| self.net[node].legs[end].clone())
    }

    fn leaves(&self, end: End, stem: WireIx, leaves: &mut Vec<WireIx>) {
        match self.branches(end, stem) {
            Some(branches) => branches.into_iter().for_each(|branch| deep(|| self.leaves(end, branch, leaves))),
            None => leaves.push(stem),
        }
    }

    /// Leans a tree to the right, in at most one step for each leaf.
    fn comb(&mut self, end: End, mut stem: WireIx) -> Option<()> {
        while let Some(branches) = self.branches(end, stem) {
            match self.branches(end, branches[0]) {
                Some(_) => _ = self.apply(Law::Associative(end), 0, self.net.beyond(end, stem))?,
                None => stem = branches[1],
            }
        }
        Some(())
    }

    /// Halves the leaves again and again, so that sorting n of them takes n log n steps.
    fn balance(
        &mut self,
        end: End,
        stem: WireIx,
        ranks: &FxHashMap<WireIx, usize>,
        range: std::ops::Range<usize>,
    ) -> Option<()> {
        if range.len() < 2 {
            return Some(());
        }
        let middle = range.start + range.len() / 2;
        self.split(end, stem, &|leaf| ranks.get(&leaf).is_some_and(|&rank| rank < middle))?;
        let branches = self.branches(end, stem)?;
        self.balance(end, branches[0], ranks, range.start..middle)?;
        self.balance(end, branches[1], ranks, middle..range.end)
    }

    /// Gathers the leaves of the first kind in the left branch of a tree.
    fn split(&mut self, end: End, stem: WireIx, is_first: &dyn Fn(WireIx) -> bool) -> Option<Leaves> {
        let Some(branches) = self.branches(end, stem) else {
            return Some(if is_first(stem) { Leaves::First } else { Leaves::Second });
        };
        let left = deep(|| self.split(end, branches[0], is_first))?;
        let right = deep(|| self.split(end, branches[1], is_first))?;
        self.combine(end, stem, left, right)
    }

    fn combine(&mut self, end: End, stem: WireIx, left: Leaves, right: Leaves) -> Option<Leaves> {
        use Leaves::{Both, First, Second};
        let node = self.net.beyond(end, stem);
        match (left, right) {
            (First, First) | (Second, Second) => Some(left),
            (First, Second) => Some(Both),
            (First, Both) => self.apply(Law::Associative(end), 1, node).map(|_| Both),
            (Both, Second) => self.apply(Law::Associative(end), 0, node).map(|_| Both),
            (Second | Both, First) | (Second, Both) => {
                self.apply(Law::Commutative(end), 0, node)?;
                self.combine(end, stem, right, left)
            }
            (Both, Both) => {
                self.apply(Law::Associative(end), 0, node)?;
                self.combine(end, self.branches(end, stem)?[1], Second, Both)?;
                self.combine(end, stem, First, Both)
            }
        }
    }
}
