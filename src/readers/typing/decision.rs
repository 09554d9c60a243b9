//! Decision trees: from what each arm of a `case` asks of the value, an order of tests in which none is made twice.

use rustc_hash::FxHashMap;

use crate::language::source::limits;
use crate::stack::deep;

/// A part of the value that is matched. The whole is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position(pub usize);

/// What an arm asks of a part. The constructor of a `data` type is one test, however many come before it.
#[derive(Clone, Copy)]
pub(super) enum Test {
    /// A pair or a `fold` must be taken apart.
    Open(Position),
    Summand {
        spine: usize,
        /// How many sums of the spine, from its start, must be `right`.
        rights: usize,
        then_left: bool,
    },
}

/// Sums, each of which is the right summand of the last, and then the right summand of the last.
pub(super) type Spine = Vec<Position>;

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
    spines: &'a [Spine],
    /// All that each arm asks of each spine.
    demands: FxHashMap<(usize, usize), (usize, bool)>,
    known: Known,
    tree: Tree,
    work: usize,
}

/// Each arm's tests must have each part before its own parts. The first arm that matches wins.
pub(super) fn decide(arms: &[Vec<Test>], spines: &[Spine], positions: usize) -> Result<Tree, Failure> {
    let mut demands = FxHashMap::default();
    for (arm, &test) in arms.iter().enumerate().flat_map(|(arm, tests)| tests.iter().map(move |test| (arm, test))) {
        if let Test::Summand { spine, rights, then_left } = test {
            demands.insert((arm, spine), (rights, then_left));
        }
    }
    let tree = Tree { nodes: Vec::new(), uses: vec![0; arms.len()] };
    let mut builder = Builder { arms, spines, demands, known: vec![None; positions], tree, work: 0 };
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
        *made += self.arms[arm][*made..].iter().take_while(|&&test| self.is_made(test)).count();
        let node = match self.arms[arm].get(*made) {
            None => {
                self.tree.uses[arm] += 1;
                (Decision::Arm(arm), arm)
            }
            Some(&Test::Open(at)) => {
                let next = self.knowing(at, false, rows)?;
                (Decision::Open(at, next), self.tree.nodes[next].1)
            }
            Some(&Test::Summand { spine, .. }) => {
                let depth = self.spines[spine].partition_point(|at| self.known[at.0].is_some());
                let (at, mut lefts) = (self.spines[spine][depth], Vec::new());
                rows.retain(|&row| {
                    let (rights, then_left) = self.demands.get(&(row.0, spine)).copied().unwrap_or_default();
                    if rights <= depth {
                        lefts.push(row);
                    }
                    !(then_left && rights == depth)
                });
                let next = [self.knowing(at, false, lefts)?, self.knowing(at, true, rows)?];
                (Decision::Branch(at, next), self.tree.nodes[next[0]].1)
            }
        };
        self.tree.nodes.push(node);
        Ok(self.tree.nodes.len() - 1)
    }

    fn is_made(&self, test: Test) -> bool {
        let last = match test {
            Test::Open(at) => at,
            Test::Summand { spine, rights, then_left } => self.spines[spine][rights + usize::from(then_left) - 1],
        };
        self.known[last.0].is_some()
    }

    fn knowing(&mut self, at: Position, is_right: bool, rows: Vec<(usize, usize)>) -> Result<usize, Failure> {
        self.known[at.0] = Some(is_right);
        let node = deep(|| self.node(rows));
        self.known[at.0] = None;
        node
    }
}
