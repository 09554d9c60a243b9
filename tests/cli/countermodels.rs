//! Countermodels in matrices and by definitions. The matrices are multiplied out here, with no code of aff's.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::{Folder, aff, printed, verdicts};

/// Each op, with its inputs and its outputs.
const OPS: [(&str, usize, usize); 6] = [("m", 2, 1), ("u", 0, 1), ("c", 1, 2), ("e", 1, 0), ("f", 1, 1), ("g", 1, 1)];

/// Each with its inputs and its outputs.
const EQUATIONS: [(usize, usize, &str, &str); 18] = [
    (3, 1, "m * id ; m", "id * m ; m"),
    (1, 1, "u * id ; m", "id"),
    (1, 1, "id * u ; m", "id"),
    (1, 3, "c ; c * id", "c ; id * c"),
    (1, 1, "c ; e * id", "id"),
    (1, 1, "c ; id * e", "id"),
    (2, 2, "c * id ; id * m", "m ; c"),
    (2, 2, "id * c ; m * id", "m ; c"),
    (2, 1, "swap ; m", "m"),
    (1, 2, "c ; swap", "c"),
    (1, 1, "c ; m", "id"),
    (0, 0, "u ; e", "u ; c ; m ; e"),
    (2, 2, "m ; c", "c * c ; id * swap * id ; m * m"),
    (1, 1, "f ; f", "id"),
    (1, 1, "f ; g", "id"),
    (1, 1, "f", "g"),
    (1, 1, "e ; u", "id"),
    (1, 1, "c ; m", "f ; g ; c ; m ; c ; m"),
];

type Vector = BTreeMap<Vec<usize>, f64>;

struct Matrices {
    over: String,
    size: usize,
    /// The row of each op at each input, and at `None` for all others.
    rows: BTreeMap<(String, Option<Vec<usize>>), Vector>,
}

impl Matrices {
    fn read(text: &str) -> Matrices {
        let line = |start: &str| text.lines().find_map(|line| line.strip_prefix(start));
        let elements = |text: &str| {
            Vec::from_iter(text.split('a').skip(1).map(|it| it.trim_end_matches([',', ' ', ')', '}']).parse().unwrap()))
        };
        let mut rows = BTreeMap::new();
        for table in text.split("\nop ").skip(1) {
            let (op, table) = table.split_once(" {").unwrap();
            for (input, answer) in
                table.trim_end().trim_end_matches('}').split('|').filter_map(|it| it.split_once("->"))
            {
                let term = |term: &str| {
                    let (value, weight) = term.trim().split_once(" @ ").unwrap_or((term.trim(), "1"));
                    let (above, below) = weight.split_once('/').unwrap_or((weight, "1"));
                    (elements(value), above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap())
                };
                let row = answer.split('+').filter(|it| it.trim() != "⊥").map(term).collect();
                rows.insert((op.to_owned(), (input.trim() != "_").then(|| elements(input.trim()))), row);
            }
        }
        let size = elements(line("atom A = ").unwrap()).len();
        Matrices { over: line("over ").unwrap_or("probabilities").into(), size, rows }
    }

    fn layer(&self, factors: &[&str], input: &[usize]) -> Vector {
        let Some((&first, rest)) = factors.split_first() else { return Vector::from([(Vec::new(), 1.0)]) };
        let (taken, row) = match first {
            "id" => (1, Vector::from([(vec![input[0]], 1.0)])),
            "swap" => (2, Vector::from([(vec![input[1], input[0]], 1.0)])),
            op => {
                let taken = OPS.iter().find(|it| it.0 == op).unwrap().1;
                let row =
                    [Some(input[..taken].to_vec()), None].into_iter().find_map(|it| self.rows.get(&(op.into(), it)));
                (taken, row.cloned().unwrap_or_default())
            }
        };
        let rest = self.layer(rest, &input[taken..]);
        row.iter().flat_map(|(a, x)| rest.iter().map(move |(b, y)| ([&a[..], b].concat(), x * y))).collect()
    }

    fn run(&self, term: &str, input: Vec<usize>) -> Vector {
        let mut state = Vector::from([(input, 1.0)]);
        for layer in term.split(" ; ") {
            for (row, weight) in std::mem::take(&mut state) {
                for (next, entry) in self.layer(&Vec::from_iter(layer.split(" * ")), &row) {
                    *state.entry(next).or_default() += weight * entry;
                }
            }
        }
        let reduced = |weight: f64| match self.over.strip_prefix("integers mod ") {
            Some(modulus) => weight.rem_euclid(modulus.parse().unwrap()),
            None if self.over == "relations" => f64::from(weight > 0.0),
            None => (weight * 1e9).round(),
        };
        state.into_iter().map(|(row, weight)| (row, reduced(weight))).filter(|term| term.1 != 0.0).collect()
    }

    fn satisfy(&self, &(inputs, _, left, right): &(usize, usize, &str, &str)) -> bool {
        (0..self.size.pow(inputs as u32)).all(|code| {
            let input = Vec::from_iter((0..inputs).map(|at| code / self.size.pow(at as u32) % self.size));
            self.run(left, input.clone()) == self.run(right, input)
        })
    }
}

#[test]
fn each_kind_of_matrix_is_a_model_of_the_axioms_and_not_of_the_goal() {
    let wires = |count: usize| if count == 0 { "I".into() } else { vec!["A"; count].join(" * ") };
    let ops =
        OPS.map(|(name, inputs, outputs)| format!("op {name} : {} -> {}\n", wires(inputs), wires(outputs))).concat();
    let claim = |word: &str, at: usize| {
        let (inputs, outputs, left, right) = EQUATIONS[at];
        format!("{word} e{at} : {} -> {} {{ {left} }} = {{ {right} }}\n", wires(inputs), wires(outputs))
    };
    let (mut rng, mut kinds) = (fastrand::Rng::with_seed(30), BTreeSet::new());
    for _ in 0..40 {
        let goal = rng.usize(8..EQUATIONS.len());
        let axioms =
            Vec::from_iter((0..EQUATIONS.len()).filter(|&at| at != goal && rng.u8(0..8) < if at < 8 { 7 } else { 1 }));
        let file = format!(
            "atom A\n{ops}{}{}",
            String::from_iter(axioms.iter().map(|&at| claim("axiom", at))),
            claim("goal", goal)
        );
        let row: Value = serde_json::from_str(&aff(&["prove", "-", "--json", "--timeout", "1"], &file).stdout).unwrap();
        let Some(model) = row["counterexample"]["model"].as_str() else { continue };
        let matrices = Matrices::read(model);
        assert!(axioms.iter().all(|&at| matrices.satisfy(&EQUATIONS[at])), "{file}{model}");
        assert!(!matrices.satisfy(&EQUATIONS[goal]), "{file}{model}");
        kinds.insert(matrices.over.split(' ').next().unwrap().to_owned());
    }
    assert_eq!(Vec::from_iter(kinds), ["integers", "numbers", "probabilities", "relations"]);
}

#[test]
fn the_antipode_need_not_be_an_involution_and_its_model_replays() {
    let folder = Folder::with(&[("a.aff", "import hopf  goal twice : M -> M { antipode ; antipode } = { id }")]);
    let ran = folder.aff(&["prove", "a.aff", "--timeout", "60", "--save-models", "."]);
    assert!(ran.stdout.contains("twice: refuted\n  over:  integers mod 3"), "{ran:?}");
    let ran = folder.aff(&["run", "a.aff", "twice", "x=m2", "--model", "a.twice.model"]);
    assert_eq!(ran.stdout, "left:\nwith weight 2: y = m2\nright:\nwith weight 1: y = m2\n");
    assert_eq!(verdicts(&folder.aff(&["prove", "a.aff", "--model", "a.twice.model"])), ["twice: refuted"]);
}

#[test]
fn an_atom_may_be_empty() {
    // The axioms hold only if `A` is empty, and then the one list is `[]`.
    let file = "atom A  op k : I -> A  op j : A -> A
        axiom alike : A * A -> A * A { swap } = { id }
        axiom dead : A -> A { id } = { bot }
        goal g : List(A) -> List(A) { id } = { discard ; left ; fold }  goal h : I -> I { k ; discard } = { id }";
    let folder = Folder::with(&[("a.aff", file), ("m.model", "model 2\natom A = { }\nop k { }\nop j { }")]);
    let ran = folder.aff(&["prove", "a.aff", "--model", "m.model", "--timeout", "1"]);
    assert!(!ran.stdout.contains("g: refuted") && ran.stdout.contains("h: refuted"), "{ran:?}");
}

#[test]
fn a_model_is_refused_where_its_weights_mean_nothing() {
    let refusal = |file: &str, model: &str| {
        let ran = Folder::with(&[("a.aff", file), ("m.model", model)]).aff(&["prove", "a.aff", "--model", "m.model"]);
        assert_eq!(ran.status, 2, "{ran:?}");
        ran.stderr
    };
    let goal = "atom A  op f : A -> A  goal g : A -> A { f } = { id }";
    let modular = "model 2 over integers mod 2 op f { }";
    assert!(refusal(&goal.replace('=', "<="), modular).contains("no meaning modulo a number"));
    assert!(refusal(&goal.replace("id", "bot"), modular).contains("no meaning modulo a number"));
    assert!(refusal(goal, "model 2 over integers mod 2 op f { a0 -> a0 @ 1/2 }").contains("whole number"));
    assert!(refusal(goal, "model 2 over integers mod 1").contains("a modulus"));
    assert!(refusal(goal, "model 1 over numbers").contains("needs version 2"));
    assert!(refusal(&format!("import probability {goal}"), "model 2 over numbers").contains("an import fixes"));
    assert!(refusal(&format!("{goal} total op t<X> : X -> A"), "model 2 atom A = { } op f { }").contains("no element"));
    let file = "op t : I -> bit  proc p() { b = t(); while b do { discard b; b = t() }; discard b }";
    let folder = Folder::with(&[("a.aff", file), ("m.model", "model 2 over numbers op t { * -> tt @ 2 + ff }")]);
    assert!(
        folder
            .aff(&["run", "a.aff", "p", "--model", "m.model"])
            .stderr
            .contains("only over probabilities and relations")
    );
}

#[test]
fn the_definitions_beside_schemas_are_an_instance_in_which_the_goal_fails() {
    let goal = "atom S  goal g : T(S) -> T(T(S)) { eta } = { fmap[eta] }";
    let ran = aff(&["prove", "-", "--json", "--timeout", "60"], format!("import monad  {goal}"));
    let row: Value = serde_json::from_str(&ran.stdout).unwrap();
    let taken = Vec::from_iter(row["counterexample"]["take"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()));
    let of = |name: &str| taken.iter().find(|it| it.starts_with(name)).unwrap().split_once(" = ").unwrap();
    let file = format!(
        "type T(X) = {}  def fmap<X, Y>{} : T(X) -> T(Y) {{ {} }}  def eta<X> : X -> T(X) {{ {} }}
        def join<X> : T(T(X)) -> T(X) {{ {} }}  instance M of monad (T = T, fmap = fmap, eta = eta, join = join)  {goal}",
        of("T(X)").1,
        of("fmap").0["fmap".len()..].replace(']', ": X -> Y]"),
        of("fmap").1,
        of("eta").1,
        of("join").1,
    );
    let ran = aff(&["prove", "-", "--timeout", "60"], &file);
    assert!(
        ran.stdout.contains("g: refuted") && ran.stdout.contains(" proved, 1 refuted, 0 unknown"),
        "{file}\n{ran:?}"
    );
}

#[test]
fn a_definition_is_as_total_as_its_op() {
    let file = "atom T(X)  total op give<X> : I -> T(X)  op take<X> : T(X) -> X
        axiom any<X> : I -> X { give ; take } = { bot }  goal g : I -> I { give<I> ; discard } = { id }";
    assert!(printed(&["prove", "-"], file).contains("g: proved"));
    let file = file.replace("give<I> ; discard", "give<I> ; take");
    let ran = aff(&["prove", "-", "--timeout", "60"], &file);
    assert!(ran.stdout.contains("g: refuted") && !ran.stdout.contains("give = bot"), "{ran:?}");
}

#[test]
fn a_frobenius_algebra_need_not_be_symmetric() {
    let file = "import frobenius  goal g : M * M -> I { swap ; cap } = { cap }";
    assert_eq!(verdicts(&aff(&["prove", "-", "--timeout", "60"], file)), ["g: refuted"]);
}

#[test]
fn a_definition_uses_no_name_of_the_file_and_an_op_has_one_table_at_each_type() {
    let file = "atom X, T(Y)  op i<Y> : Y -> T(Y)  op o<Y> : T(Y) -> Y  op g<Y> : Y -> Y
        axiom n<Y> : Y -> Y { i ; o } = { id }  goal a : X -> X { g } = { i ; g ; g ; o }";
    let ran = aff(&["prove", "-", "--timeout", "60"], file);
    assert!(
        ran.stdout.contains("T(Y) = Y\n") && ran.stdout.contains("g<X>(") && !ran.stdout.contains("g<T"),
        "{ran:?}"
    );
}
