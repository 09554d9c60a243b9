//! Files that Chyp reads too.

use fastrand::Rng;

const WIRES: usize = 8;

/// A layer with these generators, each at its first wire, and identities between them.
fn layer(boxes: &[(usize, &str)]) -> String {
    let (mut factors, mut wire) = (Vec::new(), 0);
    while wire < WIRES {
        let factor = boxes.iter().find(|(at, _)| *at == wire).map_or("id", |(_, name)| name);
        wire += if factor == "g" { 2 } else { 1 };
        factors.push(factor);
    }
    factors.join(" * ")
}

/// One diagram spelt with a layer for each box, and with each box in the earliest layer that it fits.
pub fn equality(boxes: usize) -> String {
    let (mut random, mut height) = (Rng::with_seed(1), [0; WIRES]);
    let (mut tall, mut packed) = (Vec::new(), Vec::<Vec<_>>::new());
    for _ in 0..boxes {
        let (name, width) = [("p", 1), ("q", 1), ("g", 2)][random.usize(..3)];
        let at = random.usize(..=WIRES - width);
        let level = height[at].max(height[at + width - 1]);
        height[at..at + width].fill(level + 1);
        packed.resize(packed.len().max(level + 1), Vec::new());
        packed[level].push((at, name));
        tall.push(vec![(at, name)]);
    }
    let [left, right] = [tall, packed].map(|term| Vec::from_iter(term.iter().map(|boxes| layer(boxes))).join(" ;\n"));
    format!("gen p : 1 -> 1\ngen q : 1 -> 1\ngen g : 2 -> 2\nrewrite same :\n{left}\n= {right}\nby refl\n")
}

/// A product bracketed to the left, simplified to the one bracketed to the right.
pub fn reassociation(factors: usize) -> String {
    let mut text = "gen m : 2 -> 1\nrule assoc : m * id ; m = id * m ; m\nlet l1 = id\nlet r1 = id\n".to_owned();
    for (fewer, count) in (1..factors).zip(2..) {
        text += &format!("let l{count} = l{fewer} * id ; m\nlet r{count} = id * r{fewer} ; m\n");
    }
    text + &format!("rewrite bracketed : l{factors} = r{factors} by simp(assoc)\n")
}
