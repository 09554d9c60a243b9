//! Goals under axioms: a diagram against the same after random rewrites, and one local difference many times over.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

/// An axiom is `inputs | side | side`. A side is nodes `op:inputs:outputs` and then its outputs, with a letter for a wire.
const MONOID: &str = "abc | m:ab:s m:sc:r r | m:bc:s m:as:r r
a | u::s m:sa:r r | a
a | u::s m:as:r r | a
";
const COMONOID: &str = "a | d:a:xt d:x:rs rst | d:a:rx d:x:st rst
a | d:a:sr e:s: r | a
a | d:a:rs e:s: r | a
";
const COMMUTATIVE: &str = "ab | m:ab:r r | m:ba:r r
";
const FROBENIUS: &str = "ab | d:a:rx m:xb:s rs | m:ab:x d:x:rs rs
ab | d:b:xs m:ax:r rs | m:ab:x d:x:rs rs
";
const BIALGEBRA: &str = "ab | m:ab:x d:x:rs rs | d:a:wx d:b:yz m:wy:r m:xz:s rs
";
const BRAIDS: &str = "ab | o:ab:xy n:xy:rs rs | ab
ab | n:ab:xy o:xy:rs rs | ab
abc | o:ab:uv o:vc:wt o:uw:rs rst | o:bc:uv o:au:rw o:wv:st rst
";

pub const THEORIES: [&[&str]; 4] =
    [&[MONOID, COMONOID, COMMUTATIVE], &[MONOID, COMONOID, FROBENIUS], &[MONOID, COMONOID, BIALGEBRA], &[BRAIDS]];

/// An op, with its inputs and outputs.
type Node = (&'static str, [Vec<usize>; 2]);

/// Nodes in an order in which they can run.
#[derive(Clone, Default)]
struct Net {
    inputs: Vec<usize>,
    nodes: Vec<Node>,
    outputs: Vec<usize>,
}

fn wires(letters: &str) -> Vec<usize> {
    letters.bytes().map(usize::from).collect()
}

fn axiom(line: &'static str) -> [Net; 2] {
    let parts = Vec::from_iter(line.split(" | "));
    [parts[1], parts[2]].map(|side| {
        let mut net = Net { inputs: wires(parts[0]), ..Net::default() };
        for word in side.split(' ') {
            match Vec::from_iter(word.split(':'))[..] {
                [op, inputs, outputs] => net.nodes.push((op, [inputs, outputs].map(wires))),
                _ => net.outputs = wires(word),
            }
        }
        net
    })
}

impl Net {
    fn random(ops: &[(&'static str, [usize; 2])], size: usize, random: &mut Rng) -> Net {
        let width = size.isqrt().max(4);
        let mut net = Net { inputs: (0..width).collect(), nodes: Vec::new(), outputs: (0..width).collect() };
        while net.nodes.len() < size {
            let ((op, [takes, gives]), live) = (ops[random.usize(..ops.len())], net.outputs.len());
            if (width / 2 + takes..=2 * width + takes).contains(&(live + gives)) {
                let (at, first) = (random.usize(..=live - takes), width + 2 * net.nodes.len());
                let made = Vec::from_iter(first..first + gives);
                net.nodes.push((op, [net.outputs.splice(at..at + takes, made.clone()).collect(), made]));
            }
        }
        net
    }

    /// The nodes and wires of a connected pattern whose first node is here. Bare wires are that node's outputs.
    fn place(&self, pattern: &Net, anchor: usize) -> Option<(Vec<usize>, BTreeMap<usize, usize>)> {
        let (mut places, mut image, mut left) = (Vec::new(), BTreeMap::new(), Vec::from_iter(&pattern.nodes));
        if left.is_empty() {
            image.extend(
                pattern.inputs.iter().copied().zip(self.nodes[anchor].1[1].get(..pattern.inputs.len())?.to_vec()),
            );
        }
        while !left.is_empty() {
            let touches = |node: &&Node| node.1.iter().flatten().any(|wire| image.contains_key(wire));
            let (op, legs) = left.remove(left.iter().position(touches).unwrap_or(0));
            let pairs = |at: usize| legs.iter().flatten().copied().zip(self.nodes[at].1.iter().flatten().copied());
            let fits = |&at: &usize| {
                self.nodes[at].0 == *op && pairs(at).all(|(wire, found)| image.get(&wire).is_none_or(|&it| it == found))
            };
            let at = if places.is_empty() { anchor..anchor + 1 } else { 0..self.nodes.len() }.find(fits)?;
            image.extend(pairs(at));
            places.push(at);
        }
        (BTreeSet::from_iter(image.values()).len() == image.len()).then_some((places, image))
    }

    /// None unless the rule matches here, convexly. Its new wires are numbered from `fresh`.
    fn rewritten(&self, [old, new]: [&Net; 2], anchor: usize, fresh: usize) -> Option<Net> {
        let (places, image) = self.place(old, anchor)?;
        let new_wire = |wire: &usize| if new.inputs.contains(wire) { image[wire] } else { fresh + wire };
        let moved =
            BTreeMap::from_iter(old.outputs.iter().map(|wire| image[wire]).zip(new.outputs.iter().map(new_wire)));
        let read = |wires: &[usize]| Vec::from_iter(wires.iter().map(|wire| *moved.get(wire).unwrap_or(wire)));
        let (mut later, mut nodes, mut after) = (BTreeSet::from_iter(moved.keys()), Vec::new(), Vec::new());
        for (_, (op, [inputs, outputs])) in self.nodes.iter().enumerate().filter(|node| !places.contains(&node.0)) {
            if !inputs.iter().any(|wire| later.contains(wire)) {
                nodes.push((*op, [inputs.clone(), outputs.clone()]));
            } else if old.inputs.iter().any(|wire| outputs.contains(&image[wire])) {
                return None;
            } else {
                later.extend(outputs);
                after.push((*op, [read(inputs), outputs.clone()]));
            }
        }
        nodes.extend(
            new.nodes.iter().map(|(op, legs)| (*op, legs.each_ref().map(|it| it.iter().map(new_wire).collect()))),
        );
        Some(Net { inputs: self.inputs.clone(), nodes: [nodes, after].concat(), outputs: read(&self.outputs) })
    }

    fn claim(head: &str, sides: [&Net; 2]) -> String {
        let list = |wires: &[usize], name: &str, ty: &str| {
            Vec::from_iter(wires.iter().map(|it| format!("{name}{it}{ty}"))).join(", ")
        };
        let results = Vec::from_iter(0..sides[0].outputs.len());
        let [left, right] = sides.map(|side| {
            let call = |(op, [from, to]): &Node| format!("({}) = {op}({});\n", list(to, "w", ""), list(from, "w", ""));
            let calls = String::from_iter(side.nodes.iter().map(call));
            format!("{calls}({}) = ({})", list(&results, "r", ""), list(&side.outputs, "w", ""))
        });
        format!(
            "{head} ({}) -> ({}) {{ {left} }} = {{ {right} }}\n",
            list(&sides[0].inputs, "w", ": A"),
            list(&results, "r", ": A")
        )
    }
}

/// A true goal: a random diagram of this size, and the same after so many uses of axioms in either direction.
pub fn walk(theory: &[&'static str], size: usize, steps: usize, seed: u64) -> String {
    let (axioms, mut random) =
        (Vec::from_iter(theory.iter().flat_map(|it| it.lines()).map(axiom)), Rng::with_seed(seed));
    let nodes = axioms.iter().flatten().flat_map(|side| &side.nodes);
    let ops = Vec::from_iter(BTreeSet::from_iter(nodes.map(|(op, legs)| (*op, legs.each_ref().map(Vec::len)))));
    let left = Net::random(&ops, size, &mut random);
    let (mut right, mut taken) = (left.clone(), 0);
    while taken < steps {
        let (sides, from) = (&axioms[random.usize(..axioms.len())], random.usize(..2));
        let attempt = |_| {
            right.rewritten([&sides[from], &sides[1 - from]], random.usize(..right.nodes.len()), 4 * size + 128 * taken)
        };
        if let Some(next) = (0..size).find_map(attempt) {
            (right, taken) = (next, taken + 1);
        }
    }
    let tuple = |count| if count == 0 { "I".into() } else { vec!["A"; count].join(" * ") };
    let ops = ops.iter().map(|(op, [takes, gives])| format!("op {op} : {} -> {}\n", tuple(*takes), tuple(*gives)));
    let axioms = axioms.iter().enumerate().map(|(at, sides)| Net::claim(&format!("axiom law{at}"), sides.each_ref()));
    format!("atom A\n{}{}", String::from_iter(ops.chain(axioms)), Net::claim("goal equal", [&left, &right]))
}

/// The ops and axioms of [`sites`].
const SITES: &str = "atom A
op p : A -> A
op q : A -> A
op r : A -> A
op s : A -> A
op test : A -> A * bit
op wall : A * A -> A * A
axiom commute : A -> A { p ; q } = { q ; p }
axiom expand : A -> A { r } = { s ; p }
";

/// Two statements that are equal: by one axiom, by way of a larger diagram, and inside a loop.
pub const DIFFERENCES: [(&str, [&str; 2]); 3] = [
    ("one step", ["x = p(q(x))", "x = q(p(x))"]),
    ("uphill", ["x = q(r(x))", "x = p(q(s(x)))"]),
    (
        "in a loop",
        [
            "(x, b) = test(x); while b do { discard b; (x, b) = test(p(q(x))) }; discard b",
            "(x, b) = test(x); while b do { discard b; (x, b) = test(q(p(x))) }; discard b",
        ],
    ),
];

/// A true goal that has one difference in so many places.
pub fn sites(difference: [&str; 2], count: usize) -> String {
    let [left, right] = difference.map(|site| vec![format!("{site}; (x, y) = wall(x, y)"); count].join(";\n"));
    format!("{SITES}goal equal (x: A, y: A) {{ {left} }} = {{ {right} }}\n")
}
