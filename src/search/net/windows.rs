//! Cuts one net into small parts, where there is no other net to compare it with.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::graph::{End, Label, Net, NodeIx, Part};

impl Net {
    /// Connected parts of at most `width` nodes, which have every node that is not inert and are all convex at once. Each
    /// lies within one stretch of an order of the nodes. The first stretch is shorter by `shift`, which moves every cut.
    pub fn windows(&self, width: usize, shift: usize, is_inert: &dyn Fn(Label) -> bool) -> Vec<Part> {
        let order = self.depth_first();
        let (mut stretch, mut filled) = (vec![None; self.node_bound()], shift);
        let mut groups = UnionFind::new(self.node_bound());
        for &node in &order {
            if is_inert(self[node].label) {
                filled = filled.next_multiple_of(width);
                continue;
            }
            stretch[node.index()] = Some(filled / width);
            filled += 1;
            for source in self.neighbours(node, End::In).filter(|it| stretch[it.index()] == stretch[node.index()]) {
                groups.union(node.index(), source.index());
            }
        }
        let (mut parts, mut numbers) = (Vec::<Part>::new(), FxHashMap::default());
        for &node in order.iter().filter(|node| stretch[node.index()].is_some()) {
            let at = *numbers.entry(groups.find(node.index())).or_insert(parts.len());
            parts.resize_with(parts.len().max(at + 1), Part::default);
            parts[at].nodes.push(node);
            for end in End::BOTH {
                let leaves = |&wire: &_| !groups.equiv(node.index(), self.beyond(end, wire).index());
                parts[at].legs[end].extend(self[node].legs[end].iter().copied().filter(leaves));
            }
        }
        parts
    }

    /// Its nodes, each after all that it reads and as soon after the last of those as can be.
    fn depth_first(&self) -> Vec<NodeIx> {
        let mut waiting = vec![0; self.node_bound()];
        self.nodes().for_each(|node| waiting[node.index()] = self[node].legs[End::In].len());
        let mut ready =
            Vec::from_iter(self.nodes().filter(|node| waiting[node.index()] == 0).chain([NodeIx::BOUNDARY]));
        let mut order = Vec::new();
        while let Some(node) = ready.pop() {
            order.extend((node != NodeIx::BOUNDARY).then_some(node));
            for reader in self.neighbours(node, End::Out).filter(|&reader| reader != NodeIx::BOUNDARY) {
                waiting[reader.index()] -= 1;
                ready.extend((waiting[reader.index()] == 0).then_some(reader));
            }
        }
        order
    }
}
