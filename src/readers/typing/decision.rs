//! Decision trees: from what each arm of a `case` asks of the value, an order of tests in which none is made twice.

use rustc_hash::FxHashMap;

use crate::language::source::limits;
use crate::stack::deep;

/// A part of the value that is matched. The whole is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position(pub usize);

/// A part must be taken apart. If it is a sum, it must be `right` for true and `left` for false.
pub(super) type Test = (Position, Option<bool>);

/// For each position that has been taken apart, whether it was a `right`.
pub(super) type Known = Vec<Option<bool>>;

/// A node of the tree. Its children are indices.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    Arm(usize),
    /// A pair or a `fold`.
    Open(Position, usize),
    Branch(Position, [usize; 2]),
}

#[derive(Default)]
pub(super) struct Tree {
    /// Each with the first arm below it. The root is last.
    pub nodes: Vec<(Decision, usize)>,
    /// How many leaves each arm has.
    pub uses: Vec<usize>,
}

pub(super) enum Failure {
    /// No arm matches the values of this form.
    Missing(Known),
    TooLarge,
}

struct Builder<'a> {
    arms: &'a [Vec<Test>],
    sides: FxHashMap<(usize, Position), bool>,
    known: Known,
    tree: Tree,
    work: usize,
}

/// Each arm's tests must have each part before its own parts. The first arm that matches wins.
pub(super) fn decide(arms: &[Vec<Test>], positions: usize) -> Result<Tree, Failure> {
    let sides = arms
        .iter()
        .enumerate()
        .flat_map(|(arm, tests)| tests.iter().filter_map(move |test| Some(((arm, test.0), test.1?))));
    let tree = Tree { nodes: Vec::new(), uses: vec![0; arms.len()] };
    let mut builder = Builder { arms, sides: sides.collect(), known: vec![None; positions], tree, work: 0 };
    builder.node((0..arms.len()).map(|arm| (arm, 0)).collect())?;
    Ok(builder.tree)
}

impl Builder<'_> {
    /// `rows` are the arms that can still match, each with a number of its tests that have been made.
    fn node(&mut self, mut rows: Vec<(usize, usize)>) -> Result<usize, Failure> {
        self.work += rows.len();
        if self.tree.nodes.len() > limits::DECISIONS || self.work > 64 * limits::DECISIONS {
            return Err(Failure::TooLarge);
        }
        let Some((arm, made)) = rows.first_mut() else { return Err(Failure::Missing(self.known.clone())) };
        let arm = *arm;
        *made += self.arms[arm][*made..].iter().take_while(|test| self.known[test.0.0].is_some()).count();
        let node = match self.arms[arm].get(*made) {
            None => {
                self.tree.uses[arm] += 1;
                (Decision::Arm(arm), arm)
            }
            Some(&(at, None)) => {
                let next = self.knowing(at, false, rows)?;
                (Decision::Open(at, next), self.tree.nodes[next].1)
            }
            Some(&(at, Some(_))) => {
                let allow = |side| {
                    rows.iter().copied().filter(|row| self.sides.get(&(row.0, at)) != Some(&(side == 0))).collect()
                };
                let [lefts, rights] = [0, 1].map(allow);
                let next = [self.knowing(at, false, lefts)?, self.knowing(at, true, rights)?];
                (Decision::Branch(at, next), self.tree.nodes[next[0]].1)
            }
        };
        self.tree.nodes.push(node);
        Ok(self.tree.nodes.len() - 1)
    }

    fn knowing(&mut self, at: Position, is_right: bool, rows: Vec<(usize, usize)>) -> Result<usize, Failure> {
        self.known[at.0] = Some(is_right);
        let node = deep(|| self.node(rows));
        self.known[at.0] = None;
        node
    }
}
