//! Equations between nets, as rules that simplify and as moves for a search.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::colours::{Colouring, key_of_pair};
use super::graph::{End, Label, Legs, Net, NodeIx, Nodes, Part, WireIx};
use super::pattern::{Match, Pattern, RuleIx};
use super::spider::Observer;

/// An equation between fused nets with no gaps.
#[derive(Clone, Debug)]
pub struct Equation {
    pub sides: [Pattern; 2],
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// It is the one at this position among those given, fused.
    Given(usize),
    /// A critical pair: its sides are what two moves make of one net, with so many of the simplifying rules.
    Peak(Box<(Net, [Move; 2])>, usize),
}

/// One step. The net is simplified after it.
#[derive(Clone, Debug)]
pub enum Move {
    Stay,
    Rewrite(RuleIx, Match),
    /// Two spiders are joined by this wire but are not convex. The second wire, a leg of one, goes to the other.
    Slide(WireIx, End, WireIx),
}

#[derive(Clone, Debug, Default)]
pub struct System {
    pub equations: Vec<Equation>,
    /// The rules that leave no wire between two nodes. They are applied wherever they match.
    pub simplifying: Vec<RuleIx>,
    /// The others, among which a search chooses.
    pub moving: Vec<RuleIx>,
    /// The generators that some equation has.
    mentioned: FxHashSet<u32>,
    known: FxHashSet<u64>,
}

fn links(net: &Net) -> usize {
    net.wires().filter(|&wire| net.is_internal(wire)).count()
}

impl System {
    pub fn new(given: impl IntoIterator<Item = [Net; 2]>) -> System {
        let mut system = System::default();
        for (at, sides) in given.into_iter().enumerate() {
            let labels = sides.iter().flat_map(|side| side.nodes().map(|node| side[node].label));
            system
                .mentioned
                .extend(labels.filter_map(|label| if let Label::Plain(it) = label { Some(it) } else { None }));
            let fused = sides.map(|mut side| {
                side.fuse_all(&mut ());
                side.compacted()
            });
            system.state(fused, Origin::Given(at));
        }
        system
    }

    /// Adds an equation, unless it says nothing new.
    pub fn state(&mut self, sides: [Net; 2], origin: Origin) {
        let mut colouring = Colouring::default();
        if colouring.key(&sides[0]) == colouring.key(&sides[1]) || !self.known.insert(key_of_pair(&sides)) {
            return;
        }
        let equation = self.equations.len();
        self.equations.push(Equation { sides: sides.map(Pattern::new), origin });
        for rule in [0, 1].map(|from| RuleIx { equation, from }) {
            let simplifies = self.simplifies(rule);
            if self.pattern(rule).can_be_found() && !self.simplifies(rule.reversed()) {
                if simplifies { self.simplifying.push(rule) } else { self.moving.push(rule) }
            }
        }
    }

    pub fn simplifies(&self, rule: RuleIx) -> bool {
        let [old, new] = self.sides(rule);
        links(new) == 0 && links(old) > 0 && new.nodes().count() <= old.nodes().count()
    }

    /// Whether each equation can be used in some direction.
    pub fn is_complete(&self) -> bool {
        self.equations.iter().all(|equation| equation.sides.iter().any(Pattern::can_be_found))
    }

    pub fn pattern(&self, rule: RuleIx) -> &Pattern {
        &self.equations[rule.equation].sides[rule.from]
    }

    /// What a rule replaces, and by what.
    pub fn sides(&self, rule: RuleIx) -> [&Net; 2] {
        [rule, rule.reversed()].map(|rule| &self.pattern(rule).net)
    }

    /// Whether no rule makes or removes such a node.
    pub fn is_inert(&self, label: Label) -> bool {
        matches!(label, Label::Plain(generator) if !self.mentioned.contains(&generator))
    }

    /// The moves that touch one of these nodes, or all of them.
    pub fn moves_at(&self, net: &Net, focus: Option<&[NodeIx]>) -> Vec<Move> {
        let all = if focus.is_none() { net.nodes().collect() } else { Vec::new() };
        let mut moves = Vec::new();
        for &rule in &self.moving {
            _ = self.pattern(rule).find(net, focus.unwrap_or(&all), focus.is_none(), &mut |found| {
                moves.push(Move::Rewrite(rule, found));
                ControlFlow::Continue(())
            });
        }
        for &node in focus.unwrap_or(&all).iter().filter(|&&node| net[node].label.is_symmetric()) {
            for end in End::BOTH {
                let legs = &net[node].legs[end];
                for &link in legs.iter().filter(|&&wire| net.joins_spiders(wire).is_some()) {
                    moves.extend(legs.iter().filter(|&&leg| leg != link).map(|&leg| Move::Slide(link, end, leg)));
                }
            }
        }
        moves
    }

    /// What a move makes of a net, and the nodes of that which it has made or touched. None if it is not convex.
    pub fn after(&self, net: &Net, step: &Move) -> Option<(Net, Vec<NodeIx>)> {
        let mut net = net.clone();
        self.take(&mut net, step, &mut ()).map(|touched| (net, touched))
    }

    /// The same in place. After a failure, the net is equal to what it was but not simplified.
    pub fn take(&self, net: &mut Net, step: &Move, observer: &mut impl Observer) -> Option<Vec<NodeIx>> {
        self.take_with(self.simplifying.len(), net, step, observer)
    }

    /// The same, with only so many of the simplifying rules.
    pub fn take_with(
        &self,
        rules: usize,
        net: &mut Net,
        step: &Move,
        observer: &mut impl Observer,
    ) -> Option<Vec<NodeIx>> {
        let changed = match *step {
            Move::Stay => net.nodes().rev().collect(),
            Move::Rewrite(rule, ref found) => self.rewrite(net, rule, found, observer).ok()?,
            Move::Slide(link, end, leg) => slide(net, link, end, leg, observer)?,
        };
        Some(self.simplify(&self.simplifying[..rules], net, changed, observer))
    }

    /// Returns the nodes that have changed: those that it made and those beside them or, if the match is not convex, the
    /// pieces of its spiders.
    fn rewrite(
        &self,
        net: &mut Net,
        rule: RuleIx,
        found: &Match,
        observer: &mut impl Observer,
    ) -> Result<Vec<NodeIx>, Vec<NodeIx>> {
        let (first, pattern, [old, new]) = (net.node_bound() as u32, self.pattern(rule), self.sides(rule));
        let (mut nodes, mut sharings) = (found.nodes.clone(), found.sharings.iter());
        for (node, image) in old.nodes().zip(&mut nodes).filter(|pair| matches!(old[pair.0].label, Label::Spider(..))) {
            let (shape, sharing) = ((old[node].label, old[node].arity()), sharings.next().ok_or(Vec::new())?);
            *image = net.unfuse(*image, shape, sharing, pattern.open_leg(node), observer);
        }
        let on_bare = |wire| [(); 2].map(|()| Legs::from_slice(&[wire]));
        let legs = found.bare.map(on_bare).or_else(|| old.legs_at(net, &nodes)).ok_or(Vec::new())?;
        let mut changed = Vec::from_iter((first..net.node_bound() as u32).map(NodeIx));
        let is_looped = found.bare.is_none() && legs[End::In].iter().any(|wire| legs[End::Out].contains(wire));
        if is_looped || !(pattern.is_always_convex || net.is_convex(&nodes)) {
            return Err(changed);
        }
        changed.extend(
            End::BOTH
                .into_iter()
                .flat_map(|end| legs[end].iter().map(move |&it| (end, it)))
                .map(|(end, it)| net.beyond(end, it)),
        );
        let part = Part { nodes, legs };
        let placed = net.replace(&part, new);
        observer.replaced(&part, new, &placed, Some(rule));
        changed.extend(placed.all());
        Ok(changed)
    }

    /// Fuses spiders and applies the rules that simplify, from these nodes outwards. Returns all that has changed.
    fn simplify(
        &self,
        rules: &[RuleIx],
        net: &mut Net,
        mut changed: Vec<NodeIx>,
        observer: &mut impl Observer,
    ) -> Vec<NodeIx> {
        let (mut fused, mut tried) = (0, 0);
        // Taking spiders apart for a rule makes wires too, so the rules need not end.
        let most = changed.len() + 64 * net.wire_bound();
        while tried < most {
            let wires =
                changed[fused..].iter().filter(|&&it| it != NodeIx::BOUNDARY).flat_map(|&node| net[node].wires());
            let wires = wires.filter(|&wire| net.joins_spiders(wire).is_some()).collect();
            net.fuse(wires, &mut changed, observer);
            if tried == changed.len() {
                changed.extend(net.fuse_all(observer));
            }
            fused = changed.len();
            let Some(&node) = changed.get(tried) else { break };
            tried += 1;
            if net[node].label != Label::Gone && node != NodeIx::BOUNDARY {
                changed.extend(self.simplify_at(rules, net, node, observer));
            }
        }
        changed.retain(|&node| net[node].label != Label::Gone && node != NodeIx::BOUNDARY);
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    fn simplify_at(&self, rules: &[RuleIx], net: &mut Net, node: NodeIx, observer: &mut impl Observer) -> Vec<NodeIx> {
        for &rule in rules {
            let mut first = None;
            _ = self.pattern(rule).find(net, &[node], false, &mut |found| {
                let is_looped = || self.rewrite(&mut net.clone(), rule, &found, &mut ()).is_err();
                if !is_plainly_convex(net, self.pattern(rule), &found.nodes) && is_looped() {
                    return ControlFlow::Continue(());
                }
                first = Some(found);
                ControlFlow::Break(())
            });
            if let Some(found) = first {
                return self.rewrite(net, rule, &found, observer).unwrap_or_else(|pieces| pieces);
            }
        }
        merge_parallel(net, node, observer)
    }
}

/// Whether a match is convex however its spiders are taken apart.
fn is_plainly_convex(net: &Net, pattern: &Pattern, nodes: &Nodes) -> bool {
    let inside = nodes.iter().flat_map(|&node| net.neighbours(node, End::Out)).filter(|it| nodes.contains(it));
    pattern.is_always_convex || (inside.count() == links(&pattern.net) && net.is_convex(nodes))
}

fn slide(net: &mut Net, link: WireIx, end: End, leg: WireIx, observer: &mut impl Observer) -> Option<Vec<NodeIx>> {
    let (algebra, first) = (net.joins_spiders(link)?, net.node_bound() as u32);
    net.branch_off(net[link].ends[end], end, [link, leg], observer);
    let [below, above] = net[link].ends;
    if !net.is_convex(&[above, below]) || !net.fuse_pair(algebra, above, below, observer) {
        return None;
    }
    Some((first..net.node_bound() as u32).map(NodeIx).chain([above]).collect())
}

/// Makes one wire of two that join the same commutative spiders, where those are not convex.
fn merge_parallel(net: &mut Net, node: NodeIx, observer: &mut impl Observer) -> Vec<NodeIx> {
    let first = net.node_bound() as u32;
    if net[node].label.is_symmetric() {
        for end in End::BOTH {
            let joining =
                Legs::from_iter(net[node].legs[end].iter().copied().filter(|&it| net.joins_spiders(it).is_some()));
            let pairs = joining.iter().enumerate().flat_map(|(at, &a)| joining[..at].iter().map(move |&b| [a, b]));
            if let Some(pair) = pairs.into_iter().find(|&[a, b]| net[a].ends == net[b].ends)
                && let Some(algebra) = net.joins_spiders(pair[0])
            {
                let [below, above] = End::BOTH.map(|end| net.branch_off(net[pair[0]].ends[end], end, pair, observer));
                net.fuse_pair(algebra, above, below, observer);
                return (first..net.node_bound() as u32).map(NodeIx).collect();
            }
        }
    }
    Vec::new()
}
