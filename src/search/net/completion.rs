//! Completion modulo structure: equations from the overlaps of others, the smallest first.
//!
//! No search puts in a unit, or a node and its inverse, to make a match. What that would have allowed is stated instead:
//! `h ; h = id` and `h ; z ; h = x` overlap in `h ; h ; z ; h`, which gives `z ; h = h ; x`. Those that are no larger than
//! the equations given are derived at once. Larger ones lead to such laws as that an antipode is an involution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::colours::{Colouring, key_of_pair};
use super::graph::{Algebra, End, Net, NodeIx};
use super::laws::Law;
use super::overlap::{Overlap, overlaps};
use super::pattern::RuleIx;
use super::system::{Move, Origin, System};

/// No larger side is overlapped.
const NODES: usize = 10;

/// One side of an equation; or with no rule, two spiders that fusing removes.
struct Redex {
    rule: Option<RuleIx>,
    net: Net,
}

/// A net, and two moves on it.
type Peak = Box<(Net, [Move; 2])>;

/// A completion under way.
#[derive(Default)]
pub struct Completion {
    /// The sides that have been overlapped: of the rules that simplify, and of the others.
    simplifying: Vec<Redex>,
    others: Vec<Redex>,
    /// How many equations those are from.
    overlapped: usize,
    peaks: Vec<Option<Peak>>,
    /// Their positions, by weight.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<u64>,
    /// The weight of the largest equation that was given.
    given: usize,
    /// The nodes that have been looked at.
    spent: u64,
}

fn weight(sides: [&Net; 2]) -> usize {
    sides.iter().map(|side| side.nodes().count() + side.wires().count()).sum()
}

impl Completion {
    pub fn new(system: &System, algebras: impl Iterator<Item = Algebra>) -> Completion {
        let weights = system.equations.iter().map(|equation| weight(equation.sides.each_ref().map(|side| &side.net)));
        let (simplifying, given) = (algebras.flat_map(identities).collect(), weights.max().unwrap_or(0));
        Completion { simplifying, given, ..Completion::default() }
    }

    /// Adds the equations that outweigh no given one by more than `slack`, until it has done `total` work in all, or
    /// `more` in this call. Returns the work of this call.
    pub fn extend(&mut self, system: &mut System, slack: usize, [total, more]: [u64; 2]) -> u64 {
        let before = self.spent;
        while self.spent < total.min(before + more) && self.advance(system, self.given + slack) {}
        self.spent - before
    }

    /// Does a little work. False once no waiting equation is so light.
    fn advance(&mut self, system: &mut System, most: usize) -> bool {
        if self.overlapped < system.equations.len() {
            [0, 1].into_iter().for_each(|from| self.overlap(system, RuleIx { equation: self.overlapped, from }));
            self.overlapped += 1;
            return true;
        }
        let Some(&Reverse((_, at))) = self.waiting.peek().filter(|lightest| lightest.0.0 <= most) else { return false };
        self.waiting.pop();
        if let Some(peak) = self.peaks[at].take()
            && let Some(sides) = self.results(system, &peak)
            && !self.is_one_move(system, &sides)
        {
            system.state(sides, Origin::Peak(peak, system.simplifying.len()));
        }
        true
    }

    fn overlap(&mut self, system: &System, rule: RuleIx) {
        let (net, simplifies) = (system.sides(rule)[0], system.simplifying.contains(&rule));
        let has_bare_wire = net.wires().any(|wire| net[wire].ends == [NodeIx::BOUNDARY; 2]);
        if net.nodes().count() > NODES || has_bare_wire || system.simplifies(rule.reversed()) {
            return;
        }
        let redex = Redex { rule: Some(rule), net: net.clone() };
        if simplifies {
            self.simplifying.push(redex)
        } else {
            self.others.push(redex)
        }
        let mut peaks = Vec::new();
        for other in self.simplifying.iter().chain(self.others.iter().filter(|_| simplifies)) {
            self.spent += (net.node_bound() * other.net.node_bound()) as u64;
            for Overlap { net, matches: [ours, theirs] } in overlaps([net, &other.net]) {
                let second = other.rule.map_or(Move::Stay, |rule| Move::Rewrite(rule, theirs));
                peaks.push(Box::new((net, [Move::Rewrite(rule, ours), second])));
            }
        }
        for peak in peaks {
            if let Some(sides) = self.results(system, &peak).filter(|sides| self.seen.insert(key_of_pair(sides))) {
                self.waiting.push(Reverse((weight(sides.each_ref()), self.peaks.len())));
                self.peaks.push(Some(peak));
            }
        }
    }

    /// What the two moves give, unless it is the same.
    fn results(&mut self, system: &System, (source, moves): &(Net, [Move; 2])) -> Option<[Net; 2]> {
        self.spent += 8 * source.node_bound() as u64;
        let [left, right] = [system.after(source, &moves[0])?.0, system.after(source, &moves[1])?.0];
        let mut colouring = Colouring::default();
        (colouring.key(&left) != colouring.key(&right)).then(|| [left.compacted(), right.compacted()])
    }

    /// Whether a search would need only one move for it. One that simplifies is kept even so.
    fn is_one_move(&mut self, system: &System, sides: &[Net; 2]) -> bool {
        let mut colouring = Colouring::default();
        let may_simplify = sides.iter().any(|side| side.wires().all(|wire| !side.is_internal(wire)));
        !may_simplify
            && [[0, 1], [1, 0]].into_iter().any(|[from, to]| {
                let wanted = colouring.key(&sides[to]);
                system.moves_at(&sides[from], None).iter().any(|step| {
                    self.spent += 4 * sides[from].node_bound() as u64;
                    system.after(&sides[from], step).is_some_and(|result| colouring.key(&result.0) == wanted)
                })
            })
    }
}

/// The two nodes of an algebra that fuse to a bare wire: a unit on a leg, or a loop if it is special.
fn identities(algebra: Algebra) -> impl Iterator<Item = Redex> {
    let ends = End::BOTH.into_iter().filter(move |&end| algebra.units[end]);
    let units =
        ends.flat_map(move |end| (0..2 - usize::from(algebra.is_commutative)).map(move |leg| Law::Unit(end, leg)));
    units.chain(algebra.is_special.then_some(Law::Loop)).map(move |law| {
        let [net, _] = law.sides(algebra);
        Redex { rule: None, net }
    })
}
