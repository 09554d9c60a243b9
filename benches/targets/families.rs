//! Goals that come in any size, each with a false twin.

use fastrand::Rng;

const OPS: &str = "atom S
op p : S -> S
op q : S -> S
op g : S * S -> S * S
op test : S -> S * bit
total op tick : S -> S
";

const SEMIGROUP: &str = "op mul : S * S -> S
axiom associative : (S * S) * S -> S { mul * id ; mul } = { assoc ; id * mul ; mul }
";

/// A goal whose sides are lists of statements.
pub struct Goal {
    /// The items that it needs beside [`OPS`].
    items: &'static str,
    signature: String,
    sides: [Vec<String>; 2],
}

impl Goal {
    fn new(signature: impl Into<String>, sides: [Vec<String>; 2]) -> Goal {
        Goal { items: "", signature: signature.into(), sides }
    }

    /// The file. To make it false, one call of `p` in the middle of the right side becomes a call of `q`.
    pub fn file(mut self, holds: bool) -> String {
        if !holds {
            let mut calls: Vec<_> = self.sides[1].iter_mut().filter(|statement| statement.contains("p(")).collect();
            let middle = calls.swap_remove(calls.len() / 2);
            *middle = middle.replacen("p(", "q(", 1);
        }
        format!("{OPS}{}{}", self.items, crate::goal(holds, &self.signature, self.sides.map(|side| side.join(";\n"))))
    }
}

fn wires(count: usize) -> String {
    format!("({})", Vec::from_iter((0..count).map(|wire| format!("x{wire}: S"))).join(", "))
}

fn repeated(count: usize, statements: [&str; 2]) -> Goal {
    Goal::new("(s: S)", statements.map(|statement| vec![statement.to_owned(); count]))
}

/// Ops on 64 wires, against a random order of them that keeps each wire's own order.
pub fn shuffle(count: usize) -> Goal {
    const WIRES: usize = 64;
    let (mut random, mut free_at, mut timed) = (Rng::with_seed(1), [0_u64; WIRES], Vec::new());
    for _ in 0..count {
        let first = random.usize(..WIRES);
        let second = if random.bool() { first } else { (first + random.usize(1..WIRES)) % WIRES };
        let time = free_at[first].max(free_at[second]) + random.u64(1..1000);
        (free_at[first], free_at[second]) = (time, time);
        let statement = match (first == second, random.bool()) {
            (true, true) => format!("x{first} = p(x{first})"),
            (true, false) => format!("x{first} = q(x{first})"),
            (false, _) => format!("(x{first}, x{second}) = g(x{first}, x{second})"),
        };
        timed.push((time, statement));
    }
    let written = timed.iter().map(|(_, statement)| statement.clone()).collect();
    timed.sort();
    Goal::new(wires(WIRES), [written, timed.into_iter().map(|(_, statement)| statement).collect()])
}

/// One op on each wire, against the same from the last wire to the first.
pub fn wide(count: usize) -> Goal {
    let calls = (0..count).map(|wire| format!("x{wire} = p(x{wire})"));
    Goal::new(wires(count), [calls.clone().collect(), calls.rev().collect()])
}

/// A chain of total ops whose result is discarded, against none.
pub fn dead(count: usize) -> Goal {
    let rest = ["t = p(t)", "discard s"].map(String::from);
    let chain = std::iter::repeat_n("s = tick(s)".to_owned(), count).chain(rest.clone());
    Goal::new("(s: S, t: S) -> (t: S)", [chain.collect(), rest.into_iter().rev().collect()])
}

/// Tests in a row, against the same with each common suffix moved into the arms.
pub fn branches(count: usize) -> Goal {
    let joined = "(s, b) = test(s); if b then { s = p(s) } else { s = q(s) }; s = p(s); discard b";
    repeated(count, [joined, "(s, b) = test(s); case b of { left * -> s = p(q(s)) | right * -> s = p(p(s)) }"])
}

/// Loops in a row, against the same with each one rotated.
pub fn loops(count: usize) -> Goal {
    let primed = "(s, b) = test(p(s)); while b do { discard b; (s, b) = test(p(q(s))) }; discard b";
    let rotated = "b = tt; while b do { discard b; (s, b) = test(p(s)); if b then { s = q(s) } }; discard b";
    repeated(count, [primed, rotated])
}

/// A product bracketed to the left, against the right, under the axiom of associativity.
pub fn assoc(count: usize) -> Goal {
    let factor = |wire| format!("p(x{wire})");
    let start = |wire| std::iter::once(format!("r = {}", factor(wire)));
    let left = start(0).chain((1..count).map(|wire| format!("r = mul(r, {})", factor(wire))));
    let right = start(count - 1).chain((0..count - 1).rev().map(|wire| format!("r = mul({}, r)", factor(wire))));
    Goal { items: SEMIGROUP, ..Goal::new(wires(count) + " -> (r: S)", [left.collect(), right.collect()]) }
}
