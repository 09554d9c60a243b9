//! Saturation by parts. Two sides are cut alike, each part is a class, and the skeleton is an e-node over those classes.
//!
//! So the sides meet by congruence once their parts do, and k independent differences cost k searches and not 2ᵏ forms. A
//! part that occurs twice is one class, and is searched once. The cut is a guess: a part that does not close is grown.

use std::sync::Arc;

use egg::Language;
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebras::modulo_algebras;
use super::cases::Rewriter;
use super::certify::{Journey, by_meeting};
use super::graph::Graph;
use super::rules::Rewrites;
use super::runner::{Runner, SaturationLimits, USUAL};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason};
use crate::language::diagram::{DefKind, Equation, Gen, Side};
use crate::search::net::{Approach, Colouring, Correspondence, Legs, Move, Net, Part, Search};
use crate::search::prover::normalise::without_blocks;
use crate::search::prover::proof::egraph::{FormId, Forms, Modulo, Why};
use crate::stack::deep;

/// The work of one search at the least effort, and how much of it is spent on looking for better once the sides are nearer.
/// Each level of effort has four times as much.
const SEARCH: u64 = 20_000;
const PATIENCE: u64 = 3_000;
/// The same for the rules that a net cannot hold.
const REWRITING: u64 = 1_000;
/// The same for deriving equations, and by how much those may outweigh the given ones. Each level of effort doubles both.
const COMPLETION: u64 = 100_000;
const SLACK: usize = 2;
/// How often the parts are grown at the least effort.
const GROWTH: u32 = 2;
/// Sides with fewer nodes between them are not worth cutting, and those with more are too large to search.
const SMALL: usize = 16;
const LARGE: usize = 400;
/// How many sets of equations are kept ready.
const SYSTEMS: usize = 4;

/// The saturation of some forms by parts.
pub struct Parts<'r, 'p, 'a> {
    pub graph: &'r mut Graph<'p, 'a>,
    pub rewrites: &'r mut Rewrites,
    pub modulo: Modulo,
    /// What to try on a small pair of parts in the place of the rules that a net cannot hold.
    pub closer: Option<Rewriter<'r>>,
    /// The e-graph's work at which it stops.
    until: u64,
    effort: u32,
    /// Some search stopped before it had seen all that it could.
    is_unfinished: bool,
    /// The effort with which each pair has failed, and the nearest forms that it reached.
    failed: FxHashMap<[FormId; 2], (u32, [FormId; 2])>,
    /// The keys of the pairs that have been worked on. Coming back to one is no progress.
    seen: FxHashSet<[u64; 2]>,
}

impl Drop for Parts<'_, '_, '_> {
    fn drop(&mut self) {
        let systems = &mut self.graph.egraph.analysis.systems;
        systems.insert(0, std::mem::take(&mut self.modulo));
        systems.truncate(SYSTEMS);
    }
}

impl<'r, 'p, 'a> Parts<'r, 'p, 'a> {
    pub fn new(graph: &'r mut Graph<'p, 'a>, rewrites: &'r mut Rewrites, work: u64) -> Result<Self, Exhausted> {
        let systems = &mut graph.egraph.analysis.systems;
        let modulo = match systems.iter().position(|known| known.premises == rewrites.linear) {
            Some(at) => systems.remove(at),
            None => modulo_algebras(graph, rewrites.linear.clone())?,
        };
        let (until, (failed, seen)) = (graph.work() + work, Default::default());
        Ok(Parts { graph, rewrites, modulo, closer: None, until, effort: 0, is_unfinished: false, failed, seen })
    }

    /// Works with more and more effort until the forms meet. Returns the nearest pair, and whether more work might help.
    pub fn meet(&mut self, ends: [FormId; 2]) -> Result<([FormId; 2], bool), Exhausted> {
        let mut ends = [self.opened(ends[0])?, self.opened(ends[1])?];
        loop {
            self.is_unfinished = false;
            self.complete(self.size(ends));
            ends = self.join(ends)?;
            if self.graph.are_equal(ends) || self.is_spent() || (!self.is_unfinished && self.effort > 0) {
                return Ok((ends, self.is_spent()));
            }
            self.effort += 1;
        }
    }

    /// Derives the equations that are worth their work for diagrams of this size.
    pub fn complete(&mut self, size: usize) {
        // More equations make each step of a search dearer, which pays only where there are few steps to choose from.
        let scale = if size <= 2 * SMALL { self.effort.min(8) } else { 0 };
        let total = if self.effort == 0 { COMPLETION.min(3 * (size as u64).pow(2)) } else { COMPLETION << scale };
        let (Modulo { system, completion, .. }, left) =
            (&mut self.modulo, self.until.saturating_sub(self.graph.work()));
        self.graph.spend(completion.extend(system, SLACK << scale, [total, left / 2]) as usize);
    }

    fn size(&self, ends: [FormId; 2]) -> usize {
        ends.iter().map(|&form| self.graph.diagram(form).nodes().len()).sum()
    }

    pub fn is_spent(&self) -> bool {
        self.graph.work() >= self.until
    }

    /// A form reduced, with no block in it.
    pub fn opened(&mut self, form: FormId) -> Result<FormId, Exhausted> {
        let opened = without_blocks(self.graph.proof, &self.graph.diagram(form).clone())?;
        let form = opened.map_or(form, |lemma| self.graph.join(lemma)[Side::Right]);
        self.graph.normalise(form)
    }

    /// The net of a form, fused and simplified.
    pub fn net(&mut self, form: FormId) -> Net {
        let mut net = self.modulo.signature.read(self.graph.proof.theory, self.graph.diagram(form));
        net.fuse_all(&mut ());
        self.modulo.system.take(&mut net, &Move::Stay, &mut ());
        self.graph.spend(4 * net.node_bound());
        net
    }

    /// The journey from a form to its [net](Parts::net), and on by these moves.
    fn journey(&mut self, form: FormId, moves: &[Move]) -> Option<Journey> {
        let size = self.graph.diagram(form).nodes().len();
        self.graph.spend(8 * size);
        let start = Journey::from_diagram(self.graph.proof, &mut self.modulo, self.graph.diagram(form));
        start.after(&self.modulo, [&Move::Stay].into_iter().chain(moves))
    }

    /// The form that these moves make of a form's net.
    pub fn moved(&mut self, form: FormId, moves: &[Move]) -> Option<FormId> {
        let start = self.journey(form, moves)?;
        let end = Journey::from_net(&self.modulo, &start.net.compacted())?;
        let lemma = by_meeting(self.graph.proof, &mut self.modulo, [start, end])?;
        Some(self.graph.join(lemma)[Side::Right])
    }

    /// Joins two forms whose nets these moves make the same.
    fn link(&mut self, ends: [FormId; 2], paths: &[Vec<Move>; 2]) -> Option<LemmaId> {
        let journeys = [self.journey(ends[0], &paths[0])?, self.journey(ends[1], &paths[1])?];
        by_meeting(self.graph.proof, &mut self.modulo, journeys).inspect(|&lemma| _ = self.graph.join(lemma))
    }

    /// Brings two forms as near each other as this effort can, and returns those that they have become.
    fn join(&mut self, start: [FormId; 2]) -> Result<[FormId; 2], Exhausted> {
        if let Some(&(_, nearest)) = self.failed.get(&start).filter(|failed| failed.0 >= self.effort) {
            return Ok(nearest);
        }
        let mut ends = start;
        while !self.graph.are_equal(ends) && !self.is_spent() {
            self.graph.proof.budget.check()?;
            let nets = ends.map(|form| self.net(form));
            let keys = keys(&nets);
            self.seen.insert(keys);
            if keys[0] == keys[1] && self.link(ends, &Default::default()).is_some() {
                break;
            }
            let nearer = match self.by_cutting(ends, &nets)? {
                None => self.by_searching(ends, &nets, keys)?,
                nearer => nearer,
            };
            let Some(nearer) = nearer else { break };
            ends = nearer;
        }
        self.failed.extend([start, ends].map(|pair| (pair, (self.effort, ends))));
        Ok(ends)
    }

    fn by_cutting(&mut self, ends: [FormId; 2], nets: &[Net; 2]) -> Result<Option<[FormId; 2]>, Exhausted> {
        let size: usize = nets.iter().map(|net| net.nodes().count()).sum();
        let has_boxes = |net: &Net| {
            net.nodes().filter_map(|it| self.modulo.signature.generator(net[it].label)).any(|it| it.def().is_some())
        };
        if size < SMALL && !nets.iter().any(has_boxes) {
            return Ok(None);
        }
        let mut correspondence = Correspondence::new(nets.each_ref(), &|label| self.modulo.system.is_inert(label));
        for _ in 0..=GROWTH + self.effort {
            self.graph.spend(4 * size);
            let parts = correspondence.parts();
            if parts.is_empty() || matches!(&parts[..], [[left, right]] if left.nodes.len() + right.nodes.len() == size)
            {
                break;
            }
            let (mut stated, mut nearest) = (Vec::new(), Vec::new());
            for [left, right] in &parts {
                let Some(pair) = self.form_of(&nets[0], left).zip(self.form_of(&nets[1], right)) else {
                    return Ok(None);
                };
                stated.push(<[FormId; 2]>::from(pair));
                nearest.push(deep(|| self.join(pair.into()))?);
            }
            let is_better = |(old, new): (&[FormId; 2], &[FormId; 2])| old != new || self.graph.are_equal(*new);
            if stated.iter().zip(&nearest).any(is_better)
                && let Some(nearer) = self.reassembled(ends, &nets[0], &parts, &stated, &nearest)
                && (self.graph.are_equal(nearer) || self.is_new(nearer))
            {
                return Ok(Some(nearer));
            }
            // A rule that a net cannot hold may have any node.
            let has_others = self.rewrites.has_others || self.closer.is_some();
            let stays = |label| self.modulo.system.is_inert(label) && (self.effort == 0 || !has_others);
            if self.is_spent() || parts.iter().filter(|part| correspondence.grow(&part[0], &stays)).count() == 0 {
                break;
            }
        }
        Ok(None)
    }

    fn is_new(&mut self, ends: [FormId; 2]) -> bool {
        let nets = ends.map(|form| self.net(form));
        !self.seen.contains(&keys(&nets))
    }

    /// A part as a class.
    pub fn form_of(&mut self, net: &Net, part: &Part) -> Option<FormId> {
        let written = self.modulo.signature.write(&net.extract(part).expanded().net)?;
        Some(self.graph.insert(Arc::new(written.diagram.canonical())))
    }

    /// The sides with the nearest forms in the place of their parts.
    fn reassembled(
        &mut self,
        ends: [FormId; 2],
        left: &Net,
        parts: &[[Part; 2]],
        stated: &[[FormId; 2]],
        nearest: &[[FormId; 2]],
    ) -> Option<[FormId; 2]> {
        let places = Vec::from_iter(parts.iter().map(|part| &part[0]));
        let mut cut =
            |side: usize| self.cut(ends[side], left, &places, &Vec::from_iter(stated.iter().map(|it| it[side])));
        let [(ours, holes), (theirs, _)] = [cut(0)?, cut(1)?];
        if nearest.iter().all(|&pair| self.graph.are_equal(pair)) {
            self.graph.egraph.link([ours, theirs], Why::Congruence);
            return Some([ours, theirs]);
        }
        Some([(0, ours), (1, theirs)].map(|(side, skeleton)| {
            let best = nearest.iter().map(|&pair| pair[if self.graph.are_equal(pair) { 0 } else { side }]);
            let mut parts = Vec::from_iter(holes.iter().copied().zip(best));
            parts.sort_unstable();
            self.graph.substitute(skeleton, parts)
        }))
    }

    /// Adds a skeleton to the class of `form`: `net`, with a block that holds each of these forms in each of these places.
    /// Returns it, and the position of each block in it.
    pub fn cut(
        &mut self,
        form: FormId,
        net: &Net,
        places: &[&Part],
        contents: &[FormId],
    ) -> Option<(FormId, Vec<usize>)> {
        let (mut skeleton, mut blocks) = (net.expanded_around(places), Vec::new());
        for (place, &content) in skeleton.1.iter().zip(contents) {
            let block = self.block(content)?;
            let mut node = Net::default();
            let legs =
                place.legs.each_ref().map(|legs| Legs::from_iter(legs.iter().map(|&leg| node.add_wire(net[leg].ty))));
            node.close(legs.clone());
            node.add_node(self.modulo.signature.label(block), legs);
            blocks.extend(skeleton.0.replace(place, &node).all());
        }
        let written = self.modulo.signature.write(&skeleton.0)?;
        let positions = FxHashMap::from_iter(written.nodes.iter().map(|node| node.0).zip(0..));
        let (diagram, start) = (Arc::new(written.diagram), self.journey(form, &[])?);
        let opening = without_blocks(self.graph.proof, &diagram).ok()??;
        let opened = self.graph.proof.book.statement(opening).0[Side::Right].clone();
        let end = Journey::from_diagram(self.graph.proof, &mut self.modulo, &opened);
        let same = by_meeting(self.graph.proof, &mut self.modulo, [start, end])?;
        let equation = Equation([self.graph.diagram(form).clone(), diagram]);
        let lemma =
            self.graph.proof.book.establish(&equation, Reason::Chain(vec![(same, Side::Left), (opening, Side::Right)]));
        Some((self.graph.join(lemma)[Side::Right], blocks.iter().map(|block| positions[block]).collect()))
    }

    /// A box that is in the class of the form that it holds.
    fn block(&mut self, content: FormId) -> Option<Gen> {
        let block = Gen::Box(self.graph.proof.theory.intern(DefKind::Block(self.graph.diagram(content).clone())).ok()?);
        let ends = [self.graph.alone(block), content];
        self.graph.egraph.link(ends, Why::Inline);
        Some(block)
    }

    fn by_searching(
        &mut self,
        ends: [FormId; 2],
        nets: &[Net; 2],
        keys: [u64; 2],
    ) -> Result<Option<[FormId; 2]>, Exhausted> {
        let size: usize = nets.iter().map(|net| net.nodes().count()).sum();
        if size > LARGE << self.effort.min(8) {
            self.is_unfinished = true;
            return Ok(None);
        }
        let (scale, left) = (2 * self.effort.min(12), self.until.saturating_sub(self.graph.work()));
        let (budget, mut search) = (self.graph.proof.budget, Search::new(&self.modulo.system, nets.each_ref()));
        let is_new =
            |side: usize, key: u64| !self.seen.contains(&if side == 0 { [key, keys[1]] } else { [keys[0], key] });
        let approach =
            search.run((SEARCH << scale).min(left), (PATIENCE << scale).min(left), &is_new, &|| budget.check().is_ok());
        self.graph.spend(search.spent() as usize);
        match approach {
            Approach::Met(paths) => return Ok(self.link(ends, &paths).map(|_| ends)),
            Approach::Nearer(paths) => {
                let mut moved = |side: usize| {
                    if paths[side].is_empty() { Some(ends[side]) } else { self.moved(ends[side], &paths[side]) }
                };
                return Ok(moved(0).zip(moved(1)).map(Into::into).filter(|&nearer| self.is_new(nearer)));
            }
            Approach::OutOfWork => self.is_unfinished = true,
            Approach::Saturated => {}
        }
        self.by_other_rules(ends)?;
        Ok(self.graph.are_equal(ends).then_some(ends))
    }

    /// Congruence for two boxes, and the rules that a net cannot hold: schemas, and those that copy, discard or build values.
    fn by_other_rules(&mut self, ends: [FormId; 2]) -> Result<(), Exhausted> {
        let nodes = ends.map(|form| self.graph.egraph.node(form));
        let boxes = ends.map(|form| self.graph.diagram(form).sole_generator());
        if let [Some(ours), Some(theirs)] = boxes
            && !nodes[0].is_leaf()
            && nodes[0].matches(nodes[1])
        {
            let [ours, theirs] = [ours, theirs].map(|generator| self.graph.insides(generator));
            let pairs = Vec::from_iter(ours.into_iter().zip(theirs).map(<[FormId; 2]>::from));
            for &[ours, theirs] in &pairs {
                let pair = [self.opened(ours)?, self.opened(theirs)?];
                deep(|| self.join(pair))?;
            }
            if pairs.iter().all(|&pair| self.graph.are_equal(pair)) {
                self.graph.egraph.link(ends, Why::Congruence);
            }
        }
        let is_needed = self.rewrites.has_others || !self.modulo.system.is_complete() || self.effort > 0;
        if self.graph.are_equal(ends) || self.size(ends) > SMALL << self.effort.min(8) {
            return Ok(());
        }
        if let Some(closer) = &mut self.closer {
            closer(self.graph, ends)?;
        } else if is_needed {
            let limits = SaturationLimits { work: REWRITING << (2 * self.effort.min(12)), ..USUAL };
            self.is_unfinished |=
                Runner::new(self.graph, self.rewrites, &ends, limits)?.run()? == super::StopReason::OutOfWork;
        }
        Ok(())
    }
}

fn keys(nets: &[Net; 2]) -> [u64; 2] {
    let mut colouring = Colouring::default();
    nets.each_ref().map(|net| colouring.key(net))
}
