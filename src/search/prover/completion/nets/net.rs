//! Small diagrams in which each wire is read once, packed so that millions can be matched, glued and rewritten.

use smallvec::SmallVec;

/// The most ports on either side of a node, inputs of a net, and nodes of a net.
pub const PORTS: usize = 4;
pub const INPUTS: usize = 32;
pub const NODES: usize = 55;
/// How many roots of a closed component are compared for its canonical numbering.
const ROOTS: usize = 8;

/// A wire, by its source: an input of the net, or an output of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link(pub u8);

impl Link {
    pub fn of(node: usize, port: usize) -> Link {
        Link((INPUTS + PORTS * node + port) as u8)
    }

    /// The node and the port, unless it is an input.
    pub fn source(self) -> Option<(usize, usize)> {
        usize::from(self.0).checked_sub(INPUTS).map(|at| (at / PORTS, at % PORTS))
    }
}

/// A node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Agent {
    pub symbol: u8,
    pub arity: u8,
    pub coarity: u8,
    /// Those past the arity are 0.
    pub links: [Link; PORTS],
}

impl Agent {
    pub fn reads(&self) -> &[Link] {
        &self.links[..usize::from(self.arity)]
    }
}

/// A diagram. The types of its inputs are known from what reads them, in it or in a net that it equals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Net {
    pub agents: SmallVec<[Agent; 16]>,
    pub outputs: SmallVec<[Link; 16]>,
    pub inputs: u8,
}

/// For each node of a pattern, the node that it lies on.
pub type Embedding = [u8; NODES];
const NOWHERE: u8 = u8::MAX;

/// A net, with its wires followed forwards too.
#[derive(Clone)]
pub struct Indexed {
    pub net: Net,
    /// For each wire, the node and the port that read it, packed as a [`Link`] is; 0 if it is an output.
    readers: [Link; 256],
    /// A Bloom filter of its symbols and of the wires between them.
    pub features: u128,
}

impl Indexed {
    pub fn new(net: Net) -> Indexed {
        let mut readers = [Link(0); 256];
        let mut features = 0;
        let bit = |code: usize| 1_u128 << ((code as u32).wrapping_mul(0x9E37_79B1) >> 25);
        for (node, agent) in net.agents.iter().enumerate() {
            features |= bit(1 << 24 | usize::from(agent.symbol));
            for (port, &link) in agent.reads().iter().enumerate() {
                readers[usize::from(link.0)] = Link::of(node, port);
                if let Some((source, from)) = link.source() {
                    let symbols = usize::from(agent.symbol) << 8 | usize::from(net.agents[source].symbol);
                    features |= bit(symbols << 4 | port << 2 | from);
                }
            }
        }
        Indexed { net, readers, features }
    }

    fn reader(&self, link: Link) -> Option<(usize, usize)> {
        self.readers[usize::from(link.0)].source()
    }

    /// What each port of a node is joined to, inputs first.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = Option<(usize, usize)>> {
        let agent = &self.net.agents[node];
        let after = (0..usize::from(agent.coarity)).map(move |port| self.reader(Link::of(node, port)));
        agent.reads().iter().map(|link| link.source()).chain(after)
    }

    /// Lays a node on one of `target`, and with it all that the wires of both force. If `is_whole`, the target must have
    /// every wire that this net has there. `used` has a bit for each node of the target that is taken.
    fn lay(
        &self,
        target: &Indexed,
        [ours, theirs]: [usize; 2],
        is_whole: bool,
        at: &mut Embedding,
        used: &mut u64,
    ) -> bool {
        if at[ours] != NOWHERE {
            return usize::from(at[ours]) == theirs;
        }
        if self.net.agents[ours].symbol != target.net.agents[theirs].symbol || *used >> theirs & 1 == 1 {
            return false;
        }
        at[ours] = theirs as u8;
        *used |= 1 << theirs;
        self.neighbours(ours).zip(target.neighbours(theirs)).all(|pair| match pair {
            (Some(ours), Some(theirs)) => {
                ours.1 == theirs.1 && self.lay(target, [ours.0, theirs.0], is_whole, at, used)
            }
            (Some(_), None) => !is_whole,
            (None, _) => true,
        })
    }

    /// The first answer that `accept` gives for a place where this net lies in `target`. It need not be convex.
    pub fn find_in<T>(&self, target: &Indexed, accept: &mut impl FnMut(&Embedding) -> Option<T>) -> Option<T> {
        // Many small components can lie in very many ways.
        self.extend(target, [NOWHERE; NODES], 0, &mut 2_000, accept)
    }

    fn extend<T>(
        &self,
        target: &Indexed,
        at: Embedding,
        used: u64,
        effort: &mut usize,
        accept: &mut impl FnMut(&Embedding) -> Option<T>,
    ) -> Option<T> {
        let Some(ours) = at[..self.net.agents.len()].iter().rposition(|&image| image == NOWHERE) else {
            return accept(&at);
        };
        let symbol = self.net.agents[ours].symbol;
        (0..target.net.agents.len()).filter(|&theirs| target.net.agents[theirs].symbol == symbol).find_map(|theirs| {
            *effort = effort.checked_sub(1)?;
            let (mut at, mut used) = (at, used);
            self.lay(target, [ours, theirs], true, &mut at, &mut used)
                .then(|| self.extend(target, at, used, effort, accept))?
        })
    }

    /// Each way to glue this net onto `other` along one connected part: the whole, and where this net lies in it. The nodes
    /// of `other` keep their numbers.
    pub fn gluings(&self, other: &Indexed, found: &mut impl FnMut(Net, &Embedding)) {
        for ours in 0..self.net.agents.len() {
            for theirs in 0..other.net.agents.len() {
                let mut at = [NOWHERE; NODES];
                if self.lay(other, [ours, theirs], false, &mut at, &mut 0)
                    && at[..ours].iter().all(|&image| image == NOWHERE)
                    && let Some(whole) = self.glued(&other.net, &mut at)
                {
                    found(whole, &at);
                }
            }
        }
    }

    fn glued(&self, other: &Net, at: &mut Embedding) -> Option<Net> {
        let mut agents = other.agents.clone();
        for (image, agent) in at.iter_mut().zip(&self.net.agents).filter(|pair| *pair.0 == NOWHERE) {
            *image = agents.len() as u8;
            agents.push(Agent { links: Default::default(), ..*agent });
        }
        if agents.len() > NODES {
            return None;
        }
        for (agent, &image) in self.net.agents.iter().zip(&*at) {
            for (port, (source, from)) in
                agent.reads().iter().enumerate().filter_map(|(port, it)| Some((port, it.source()?)))
            {
                agents[usize::from(image)].links[port] = Link::of(at[source].into(), from);
            }
        }
        let mut inputs = 0;
        let mut is_read = [false; 256];
        for link in agents.iter_mut().flat_map(|agent| &mut agent.links[..usize::from(agent.arity)]) {
            if link.source().is_none() {
                if inputs >= INPUTS {
                    return None;
                }
                *link = Link(inputs as u8);
                inputs += 1;
            }
            if std::mem::replace(&mut is_read[usize::from(link.0)], true) {
                return None;
            }
        }
        let results = agents
            .iter()
            .enumerate()
            .flat_map(|(node, it)| (0..it.coarity.into()).map(move |port| Link::of(node, port)));
        let outputs = results.filter(|link| !is_read[usize::from(link.0)]).collect();
        Some(Net { agents, outputs, inputs: inputs as u8 })
    }

    /// The same net in one numbering for all that differ only by the monoidal laws, each node after those that it reads.
    pub fn canonical(&self) -> Net {
        let net = &self.net;
        let ends = net.outputs.iter().map(|link| link.source()).chain((0..net.inputs).map(|at| self.reader(Link(at))));
        let mut order = self.walk(ends.flatten().map(|end| end.0));
        let mut closed = Vec::new();
        let mut met = order.iter().fold(0_u64, |met, &node| met | 1 << node);
        for node in 0..net.agents.len() {
            if met >> node & 1 == 0 {
                let mut members = self.walk([node]);
                members.iter().for_each(|&member| met |= 1 << member);
                members.sort_by_key(|&member| net.agents[usize::from(member)].symbol);
                let rarest =
                    members.chunk_by(|&a, &b| net.agents[usize::from(a)].symbol == net.agents[usize::from(b)].symbol);
                let roots = rarest.min_by_key(|alike| alike.len()).unwrap_or_default().iter().take(ROOTS);
                let walks = roots.map(|&root| self.walk([root.into()]));
                closed.extend(walks.map(|walk| (Copier::copy(net, &walk, &[]), walk)).min());
            }
        }
        closed.sort();
        order.extend(closed.into_iter().flat_map(|component| component.1));
        Copier::copy(net, &order, &net.outputs).unwrap_or_default()
    }

    /// The nodes that wires join to these, breadth first.
    fn walk(&self, roots: impl IntoIterator<Item = usize>) -> SmallVec<[u8; 32]> {
        let mut met = 0_u64;
        let mut is_new = |&node: &usize| {
            let before = met;
            met |= 1 << node;
            met != before
        };
        let mut order = SmallVec::<[u8; 32]>::from_iter(roots.into_iter().filter(&mut is_new).map(|node| node as u8));
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            order.extend(
                self.neighbours(usize::from(node))
                    .flatten()
                    .map(|end| end.0)
                    .filter(&mut is_new)
                    .map(|node| node as u8),
            );
            next += 1;
        }
        order
    }
}

impl Net {
    /// This net with `to` in the place of `from`, which has no bare wire. None unless the place is convex.
    pub fn rewritten(&self, from: &Net, at: &Embedding, to: &Net) -> Option<Net> {
        if self.agents.len() + to.agents.len() > NODES + from.agents.len() {
            return None;
        }
        let mut copier = Copier::new(self);
        copier.redex = Some((from, at, to));
        at[..from.agents.len()].iter().for_each(|&node| copier.matched |= 1 << node);
        copier.replacement()?;
        let matched = copier.matched;
        (0..self.agents.len())
            .filter(|node| matched >> node & 1 == 0)
            .try_for_each(|node| copier.node(node).map(drop))?;
        copier.finish(&self.outputs)
    }
}

/// Copies a net, each node after those that it reads, with one part replaced.
struct Copier<'a> {
    old: &'a Net,
    new: Net,
    images: Embedding,
    /// A bit for each node that has been begun. To meet one again before it has an image is to find a cycle.
    begun: u64,
    matched: u64,
    redex: Option<(&'a Net, &'a Embedding, &'a Net)>,
    /// The outputs of the replacement, once it has been added.
    results: Option<SmallVec<[Link; 16]>>,
}

impl<'a> Copier<'a> {
    fn new(old: &'a Net) -> Self {
        let new = Net { inputs: old.inputs, ..Net::default() };
        Copier { old, new, images: [NOWHERE; NODES], begun: 0, matched: 0, redex: None, results: None }
    }

    fn copy(net: &Net, order: &[u8], outputs: &[Link]) -> Option<Net> {
        let mut copier = Copier::new(net);
        order.iter().try_for_each(|&node| copier.node(node.into()).map(drop))?;
        copier.finish(outputs)
    }

    fn finish(mut self, outputs: &[Link]) -> Option<Net> {
        self.new.outputs = outputs.iter().map(|&link| self.link(link)).collect::<Option<_>>()?;
        Some(self.new)
    }

    /// All that the replacement reads is added before it, so a path from its outputs to its inputs finds no results.
    fn link(&mut self, link: Link) -> Option<Link> {
        match link.source() {
            None => Some(link),
            Some((node, port)) if self.matched >> node & 1 == 0 => Some(Link::of(self.node(node)?, port)),
            Some(_) => {
                let (from, at, _) = self.redex?;
                let image = |output: &Link| output.source().map(|(node, port)| Link::of(at[node].into(), port));
                Some(self.results.as_ref()?[from.outputs.iter().position(|output| image(output) == Some(link))?])
            }
        }
    }

    fn node(&mut self, node: usize) -> Option<usize> {
        if self.images[node] == NOWHERE {
            if self.begun >> node & 1 != 0 {
                return None;
            }
            self.begun |= 1 << node;
            let mut agent = self.old.agents[node];
            for link in &mut agent.links[..usize::from(agent.arity)] {
                *link = self.link(*link)?;
            }
            self.images[node] = self.new.agents.len() as u8;
            self.new.agents.push(agent);
        }
        Some(self.images[node].into())
    }

    fn replacement(&mut self) -> Option<()> {
        let (from, at, to) = self.redex?;
        let mut arguments = [Link(0); INPUTS];
        for (agent, &image) in from.agents.iter().zip(at) {
            for (port, link) in agent.reads().iter().enumerate().filter(|pair| pair.1.source().is_none()) {
                arguments[usize::from(link.0)] = self.link(self.old.agents[usize::from(image)].links[port])?;
            }
        }
        let first = self.new.agents.len();
        let moved = |link: &Link| {
            link.source().map_or_else(|| arguments[usize::from(link.0)], |(node, port)| Link::of(first + node, port))
        };
        for mut agent in to.agents.iter().copied() {
            agent.links[..usize::from(agent.arity)].iter_mut().for_each(|link| *link = moved(link));
            self.new.agents.push(agent);
        }
        self.results = Some(to.outputs.iter().map(moved).collect());
        Some(())
    }
}
