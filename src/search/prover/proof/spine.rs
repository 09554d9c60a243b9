//! Rules out places for a long pattern without walking it. The *spine* of a node is the chain of the sources of first inputs.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::checker::{NodeId, State};
use crate::language::diagram::{Diagram, Gen};

/// Spines are hashed as polynomials in this, modulo a prime, so that a part of one is a difference of two.
const BASE: u64 = 0x0123_4567_89AB_CDEF;
const PRIME: u64 = (1 << 61) - 1;

fn times_plus(a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(PRIME)) as u64
}

fn extended(hash: u64, generator: Gen) -> u64 {
    times_plus(hash, BASE, FxBuildHasher.hash_one(generator))
}

/// The spine of a node of a pattern.
#[derive(Debug)]
pub struct Spine {
    length: u32,
    hash: u64,
    /// The base to the power of the length.
    shift: u64,
}

impl Spine {
    pub fn of(diagram: &Diagram, sources: &[Option<usize>], node: usize) -> Spine {
        let chain = std::iter::successors(Some(node), |&node| sources[diagram.node(node).inputs.first()?.index()]);
        Vec::from_iter(chain).into_iter().rev().fold(Spine { length: 0, hash: 0, shift: 1 }, |spine, node| Spine {
            length: spine.length + 1,
            hash: extended(spine.hash, diagram.node(node).generator),
            shift: times_plus(spine.shift, BASE, 0),
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Vertebra {
    /// 0 for the end of all spines, and for a node that has not been met.
    length: u32,
    hash: u64,
    next: usize,
    /// A later link, chosen so that any is reached in logarithmically many jumps.
    jump: usize,
}

/// The spines of the nodes of a state. Link 0 is the end, and each node has the link after its number.
pub struct Spines(Vec<Vertebra>);

impl Spines {
    pub fn of(state: &State) -> Spines {
        let mut links = vec![Vertebra::default(); state.node_count() + 1];
        let source = |&node: &NodeId| state.source(state.reads(node).next()?);
        for (start, _) in state.nodes() {
            let new = std::iter::successors(Some(start), source).take_while(|node| links[node.index() + 1].length == 0);
            for node in Vec::from_iter(new).into_iter().rev() {
                let next = source(&node).map_or(0, |next| next.index() + 1);
                let (near, far) = (links[next], links[links[next].jump]);
                let is_even = near.length - far.length == far.length - links[far.jump].length;
                let (hash, jump) = (extended(near.hash, state.generator(node)), if is_even { far.jump } else { next });
                links[node.index() + 1] = Vertebra { length: near.length + 1, hash, next, jump };
            }
        }
        Spines(links)
    }

    /// False only if the spine of a node that is on some side does not begin as `spine` does.
    pub fn may_begin(&self, node: NodeId, spine: &Spine) -> bool {
        let (whole, mut rest) = (self.0[node.index() + 1], self.0[node.index() + 1]);
        let Some(length) = whole.length.checked_sub(spine.length) else { return false };
        while rest.length > length {
            rest = self.0[if self.0[rest.jump].length >= length { rest.jump } else { rest.next }];
        }
        whole.hash == times_plus(rest.hash, spine.shift, spine.hash)
    }
}
