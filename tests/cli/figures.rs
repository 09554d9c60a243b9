//! The notation that pictures keep.

use crate::{aff, printed};

const THEORY: &str = r#"atom Th  op f : Th -> Th  op z : Th * Th -> Th * Th * Th  op wrap[g: Th -> Th] : Th -> Th
    draw z { shape = dot, colour = green }
    axiom idem : Th -> Th { f ; f } = { f }
    draw idem { label = "(3.1)" }  draw Th { label = "\Theta" }
    goal written : Th -> Th { f ; f ; f ; f ; f } = { f ; f } by idem = { f } by idem
    proc all(x: Th, y: Th, b: bit) -> (t: Th * Th * Th, b: bit) { while b do { x = wrap[f](x) }; t = z(x, y) }
"#;

fn drawn(name: &str, options: &[&str]) -> String {
    printed(&[&["draw", "-", name], options].concat(), THEORY)
}

#[test]
fn atoms_and_axioms_take_labels() {
    let [svg, tikz] = ["svg", "tikz"].map(|format| drawn("idem", &["--format", format]));
    assert!(
        svg.contains(">Θ<") && svg.contains(">(3.1)<") && tikz.contains("\\Theta") && tikz.contains("$(3.1)$"),
        "{svg}{tikz}"
    );
    for (item, said) in
        [("draw Th { shape = dot }", "takes only a `label`"), ("draw idme { label = \"a\" }", "did you mean `idem`")]
    {
        assert!(aff(&["check", "-"], format!("{THEORY}{item}")).stderr.contains(said), "{item}");
    }
}

#[test]
fn a_written_step_opens_into_a_diagram_for_each_use() {
    let uses = |options: &[&str]| {
        drawn("written", &[&["--proof", "--format", "svg"], options].concat()).matches(">(3.1)<").count()
    };
    assert_eq!([uses(&[]), uses(&["--expand"])], [2, 4]);
}

#[test]
fn a_graph_keeps_dots_brackets_and_guards() {
    let dot = drawn("all", &["--layout", "graphviz"]);
    let spider = dot.lines().find(|line| line.trim_start().starts_with("z_1[")).unwrap();
    assert!(spider.contains("circle") && spider.contains("#b4e6b0"), "{dot}");
    assert!(
        dot.contains("lhead=\"cluster_wrap_1_bracket_1\"") && dot.matches("xlabel=\"guard\"").count() == 2,
        "{dot}"
    );
    let equation = drawn("idem", &["--layout", "graphviz"]);
    assert!(equation.contains("out_1 -> equals") && equation.contains("equals -> in_2"), "{equation}");
}

#[test]
fn a_long_circuit_is_folded_and_keeps_every_gate() {
    let text = format!("import quantum proc long(a: qbit, b: qbit) {{ {} }}", "(a, b) = CNOT(T(a), b); ".repeat(100));
    let svg = printed(&["draw", "-", "long", "--format", "svg"], &text);
    let width: f64 = svg.split("viewBox=\"").nth(1).unwrap().split(' ').nth(2).unwrap().parse().unwrap();
    assert!(width < 850.0 && svg.matches(">T<").count() == 100, "{width}");
}
