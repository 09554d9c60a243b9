//! Inputs that are slow for a tool that follows paths, matches naively, or forgets what it has worked out.

const GATES: &str = "proc not(a: bit) { case a of { left * -> a = tt | right * -> a = ff } }
proc mux(c: bit, a: bit, b: bit) -> (r: bit) { case c of { left * -> r = b; discard a | right * -> r = a; discard b } }
proc xor(a: bit, b: bit) -> (r: bit) { r = mux(a, not(copy b), b) }
proc full(a: bit, b: bit, c: bit) -> (s: bit, o: bit) { x = xor(copy a, b); s = xor(copy x, copy c); o = mux(x, c, a) }
";

/// A ripple-carry adder against one that selects each block of eight bits. The false one ignores the last carry in.
pub fn adders(blocks: usize, holds: bool) -> String {
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..8 * blocks).map(line));
    let select = each(&|at| {
        let start = if at % 8 == 0 { "u = ff; v = tt;" } else { "" };
        let end = match at % 8 {
            7 if !holds && at / 8 + 1 == blocks => "discard c, v; c = u;",
            7 => "c = mux(c, v, u);",
            _ => "",
        };
        let sums = format!("(x, u) = full(copy a{at}, copy b{at}, u); (y, v) = full(a{at}, b{at}, v);");
        format!("{start} {sums} s{at} = mux(copy c, y, x); {end}\n")
    });
    let ripple = each(&|at| format!("(s{at}, c) = full(a{at}, b{at}, c);\n"));
    let (inputs, outputs) = (each(&|at| format!("a{at}: bit, b{at}: bit, ")), each(&|at| format!("s{at}: bit, ")));
    GATES.to_owned() + &crate::goal(holds, &format!("({inputs}c: bit) -> ({outputs}c: bit)"), [ripple, select])
}

/// An axiom of so many nodes in a row, which nearly matches at each of as many places.
pub fn long_rule(nodes: usize) -> String {
    let run = |count| "s = p(s); ".repeat(count);
    let axiom = format!("axiom long (s: S) {{ s = q(s); {} }} = {{ s = r(s) }}\n", run(nodes - 1));
    let sides = [format!("s = q(s); {}", run(2 * nodes - 1)), format!("s = r(s); {}", run(nodes))];
    format!("atom S\nop p : S -> S\nop q : S -> S\nop r : S -> S\n{axiom}{}", crate::goal(true, "(s: S)", sides))
}

/// Two chains of procedures that each call the last. One ends in a total op, and one in an op that may diverge.
pub fn chains(length: usize) -> String {
    let link = |at| format!("proc f{}(s: S) {{ s = f{at}(s) }}\nproc g{0}(s: S) {{ s = g{at}(s) }}\n", at + 1);
    format!("atom S\ntotal op f0 : S -> S\nop g0 : S -> S\n{}", String::from_iter((0..length).map(link)))
}

/// Goals with no op in common, which each reassociate a product of so many factors under an axiom.
pub fn independent(goals: usize, factors: usize) -> String {
    let goal = |at| {
        let wires = Vec::from_iter((0..factors).map(|wire| format!("x{wire}: S"))).join(", ");
        let left = String::from_iter((1..factors).map(|wire| format!("r = m{at}(r, x{wire}); ")));
        let right = String::from_iter((0..factors - 1).rev().map(|wire| format!("r = m{at}(x{wire}, r); ")));
        format!(
            "op m{at} : S * S -> S\naxiom a{at} : (S * S) * S -> S {{ m{at} * id ; m{at} }} = {{ assoc ; id * m{at} ; m{at} }}\n\
             goal g{at} ({wires}) -> (r: S) {{ r = x0; {left} }} = {{ r = x{}; {right} }}\n",
            factors - 1
        )
    };
    format!("atom S\n{}", String::from_iter((0..goals).map(goal)))
}

/// A true goal that no search settles: the product of two numbers, by adding the one and by adding the other.
pub fn multipliers(bits: usize) -> String {
    let product = |x: char, y: char| {
        let mut text = String::from_iter((0..bits).map(|at| format!("s{at} = ff; ")));
        for row in 0..bits {
            text += "c = ff; ";
            for at in row..bits {
                text += &format!("(s{at}, c) = full(s{at}, mux(copy {x}{row}, copy {y}{}, ff), c);\n", at - row);
            }
            text += "discard c; ";
        }
        text + &String::from_iter((0..bits).map(|at| format!("discard a{at}, b{at}; ")))
    };
    let ports = |names: &[char]| {
        Vec::from_iter((0..bits).flat_map(|at| names.iter().map(move |name| format!("{name}{at}: bit")))).join(", ")
    };
    let signature = format!("({}) -> ({})", ports(&['a', 'b']), ports(&['s']));
    GATES.to_owned() + &crate::goal(true, &signature, [product('a', 'b'), product('b', 'a')])
}
