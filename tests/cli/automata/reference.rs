//! Random while programs on one wire, and their comparison by listing every short trace.

use std::fmt;

use fastrand::Rng;

/// No two programs of the sizes that are made differ first on a longer trace.
const DEPTH: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tests,
    Hoare,
    Coins,
    Choice,
}

impl Kind {
    pub fn declarations(self) -> String {
        let shared = "classical atom S\npure op t0 : S -> bit\npure op t1 : S -> bit\nop p0 : S -> S\nop p1 : S -> S\n";
        match self {
            Kind::Tests => shared.into(),
            Kind::Hoare => format!(
                "{shared}axiom triple (s: S) {{ assume(t0(copy s)); s = p0(s) }} = {{ assume(t0(copy s)); s = p0(s); assume(t1(copy s)) }}
axiom keeps (s: S) {{ assume(t1(copy s)); s = p1(s) }} = {{ s = p1(s); assume(t1(copy s)) }}\n"
            ),
            Kind::Coins => format!("import probability\n{shared}"),
            Kind::Choice => format!("import nondeterminism\n{shared}"),
        }
    }

    /// Whether an op can lead from one value of the tests to another. Each test is a bit of the value.
    fn allows(self, op: usize, before: usize, after: usize) -> bool {
        self != Kind::Hoare || if op == 0 { before & 1 == 0 || after & 2 != 0 } else { (before ^ after) & 2 == 0 }
    }
}

#[derive(Clone, Copy)]
pub enum Guard {
    Test(usize),
    /// So many quarters.
    Coin(u8),
    Any,
}

#[derive(Clone)]
pub enum Program {
    Skip,
    Op(usize),
    Seq(Box<[Program; 2]>),
    If(Guard, Box<[Program; 2]>),
    While(Guard, Box<Program>),
}

impl Guard {
    fn random(kind: Kind, random: &mut Rng) -> Guard {
        match (kind, random.bool()) {
            (Kind::Coins, true) => Guard::Coin(random.u8(1..4)),
            (Kind::Choice, true) => Guard::Any,
            _ => Guard::Test(random.usize(..2)),
        }
    }

    fn chance(self, tests: usize) -> f64 {
        match self {
            Guard::Test(test) => (tests >> test & 1) as f64,
            Guard::Coin(quarters) => f64::from(quarters) / 4.0,
            Guard::Any => 0.5,
        }
    }
}

impl Program {
    pub fn random(kind: Kind, size: usize, random: &mut Rng) -> Program {
        if size <= 1 {
            return if size == 0 { Program::Skip } else { Program::Op(random.usize(..2)) };
        }
        let (guard, cut) = (Guard::random(kind, random), random.usize(..size));
        match random.usize(..3) {
            0 => Program::While(guard, Program::random(kind, size - 1, random).into()),
            1 => Program::If(guard, Box::new([cut, size - 1 - cut].map(|size| Program::random(kind, size, random)))),
            _ => {
                Program::Seq(Box::new([cut.max(1), size - cut.max(1)].map(|size| Program::random(kind, size, random))))
            }
        }
    }

    /// One change, which keeps the meaning always, or only for some kinds of guard, or seldom.
    pub fn varied(self, kind: Kind, random: &mut Rng) -> Program {
        let seq = |first, second| Program::Seq(Box::new([first, second]));
        let branch = |guard, yes, no| Program::If(guard, Box::new([yes, no]));
        match (self.clone(), random.usize(..6)) {
            (Program::While(guard, body), 0) => branch(guard, seq(*body, self), Program::Skip),
            (Program::While(..), 1) => seq(self.clone(), self),
            (Program::While(guard, body), 2) => Program::While(guard, branch(guard, *body, Program::Skip).into()),
            (Program::While(guard, body), _) => Program::While(guard, body.varied(kind, random).into()),
            (Program::If(guard, arms), 0) => branch(guard, self, arms[1].clone()),
            (Program::Seq(parts), 0 | 1) => match *parts {
                [Program::If(guard, arms), rest] => {
                    Program::If(guard, Box::new(arms.map(|arm| seq(arm, rest.clone()))))
                }
                [first, Program::If(guard, arms)] => {
                    Program::If(guard, Box::new(arms.map(|arm| seq(first.clone(), arm))))
                }
                _ => self,
            },
            (Program::If(_, mut parts) | Program::Seq(mut parts), choice) => {
                parts[choice % 2] = parts[choice % 2].clone().varied(kind, random);
                if let Program::If(guard, _) = self { Program::If(guard, parts) } else { Program::Seq(parts) }
            }
            (_, 0) => Program::random(kind, 1, random),
            (_, 1 | 2) => seq(self, branch(Guard::Test(1), Program::Skip, Program::Op(0))),
            _ => branch(Guard::random(kind, random), self.clone(), self),
        }
    }

    /// Adds its nodes to a flowchart, and returns the first.
    fn chart(&self, then: usize, nodes: &mut Vec<Node>) -> usize {
        let node = match self {
            Program::Skip => return then,
            Program::Op(op) => Node::Op(*op, then),
            Program::Seq(parts) => return parts[0].chart(parts[1].chart(then, nodes), nodes),
            Program::If(guard, arms) => Node::Branch(*guard, [0, 1].map(|arm| arms[arm].chart(then, nodes))),
            Program::While(guard, body) => {
                let head = nodes.len();
                nodes.push(Node::Return);
                nodes[head] = Node::Branch(*guard, [body.chart(head, nodes), then]);
                return head;
            }
        };
        nodes.push(node);
        nodes.len() - 1
    }
}

enum Node {
    Return,
    Op(usize, usize),
    Branch(Guard, [usize; 2]),
}

/// The weights with which a run from this node gets to each node that is no branch.
fn closure(nodes: &[Node], start: usize, tests: usize) -> Vec<f64> {
    let mut weights = vec![0.0; nodes.len()];
    weights[start] = 1.0;
    for _ in 0..4_000 {
        for (at, node) in nodes.iter().enumerate() {
            if let Node::Branch(guard, [yes, no]) = *node {
                let weight = std::mem::take(&mut weights[at]);
                weights[yes] += weight * guard.chance(tests);
                weights[no] += weight * (1.0 - guard.chance(tests));
            }
        }
    }
    weights
}

pub fn agree(kind: Kind, programs: [&Program; 2]) -> bool {
    let mut nodes = vec![Node::Return];
    let starts = programs.map(|program| vec![(program.chart(0, &mut nodes), 1.0)]);
    let closures = [0, 1, 2, 3].map(|tests| Vec::from_iter((0..nodes.len()).map(|at| closure(&nodes, at, tests))));
    let mut pending = Vec::from_iter((0..4).map(|tests| (starts.clone(), tests, 0)));
    while let Some((sides, tests, depth)) = pending.pop() {
        let weight = |side: &[(usize, f64)], to: usize| {
            side.iter().map(|&(at, weight)| weight * closures[tests][at][to]).sum::<f64>()
        };
        let [left, right] = [0, 1].map(|side| weight(&sides[side], 0));
        if if kind == Kind::Choice {
            (left > 0.0) != (right > 0.0)
        } else {
            (left - right).abs() > 1e-9 * left.max(right)
        } {
            return false;
        }
        for op in (0..2).filter(|_| depth < DEPTH) {
            let after = sides.each_ref().map(|side| {
                let next = |(at, node): (usize, &Node)| {
                    if let Node::Op(it, next) = *node
                        && it == op
                    {
                        Some((next, weight(side, at)))
                    } else {
                        None
                    }
                };
                Vec::from_iter(nodes.iter().enumerate().filter_map(next).filter(|term| term.1 > 0.0))
            });
            let possible =
                (0..4).filter(|&next| kind.allows(op, tests, next) && after.iter().any(|side| !side.is_empty()));
            pending.extend(possible.map(|next| (after.clone(), next, depth + 1)));
        }
    }
    true
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Guard::Test(test) => write!(f, "t{test}(copy s)"),
            Guard::Coin(quarters) => write!(f, "flip[{quarters}/4]()"),
            Guard::Any => f.write_str("any()"),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Program::Skip => f.write_str("skip"),
            Program::Op(op) => write!(f, "s = p{op}(s)"),
            Program::Seq(parts) => write!(f, "{}; {}", parts[0], parts[1]),
            Program::If(guard, arms) => write!(f, "if {guard} then {{ {} }} else {{ {} }}", arms[0], arms[1]),
            Program::While(guard, body) => write!(f, "while {guard} do {{ {body} }}"),
        }
    }
}
