use std::path::Path;
use std::process::Command;

use std::sync::Arc;

use super::options::{MAX_DEPTH, MAX_FIGURES};
use super::render::Subject;
use super::scene::{Font, Form, Pen, Point, Shape, at};
use super::*;
use crate::budget::Budget;
use crate::language::core::{Callee, ClaimId, ProcId, Program, Target, Type};
use crate::language::diagram::{Diagram, Draft, Gen, Side, Style, Theory};
use crate::readers::typing::load_text;
use crate::testing::{installed, load};

const DIRECTIONS: [Direction; 3] = [Direction::Right, Direction::Down, Direction::Up];
const OPS: &str = "atom A\nop f : A -> A\ntotal op tick : A -> A\nop mix : A * A -> A * A\nop probe : A -> A * bit\n";

fn samples() -> impl Iterator<Item = Arc<Program>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/goals");
    let files = ["structure", "affine", "axioms", "loops", "induction", "quantum"].into_iter();
    files.map(move |name| Arc::new(load(&folder.join(name).with_extension("aff")).unwrap()))
}

fn claims(program: &Program) -> impl Iterator<Item = ClaimId> + use<> {
    (0..program.claims.len() as u32).map(ClaimId)
}

fn program(text: &str) -> Arc<Program> {
    Arc::new(load_text("test.aff", &format!("{OPS}{text}")).unwrap())
}

fn draw(text: &str, options: &Options) -> Result<Picture, DrawError> {
    let program = program(text);
    Picture::of_target(&program, Target::Callee(program.callee("main").unwrap()), options)
}

fn texts(picture: &Picture, font: Font) -> Vec<&str> {
    let labels = picture.scene.shapes.iter().filter_map(|shape| shape.label.as_ref());
    labels.filter(|label| label.font == font).map(|label| &*label.text).collect()
}

/// Points along a stroke, a few points apart.
fn trace(stroke: &scene::Stroke) -> Vec<Point> {
    let curve = |p: &[Point]| {
        let steps = ((p[0].x - p[3].x).hypot(p[0].y - p[3].y) / 3.0) as usize + 2;
        let point = |step: usize| {
            let (t, u) = (step as f64 / steps as f64, 1.0 - step as f64 / steps as f64);
            let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
            p.iter().zip(weights).fold(at(0.0, 0.0), |sum, (p, w)| at(sum.x + w * p.x, sum.y + w * p.y))
        };
        (0..=steps).map(point).collect::<Vec<_>>()
    };
    stroke.points.windows(4).step_by(3).flat_map(curve).collect()
}

/// No two boxes or labels overlap, and no wire enters one.
fn assert_tidy(picture: &Picture, what: &str) {
    let solid: Vec<&Shape> = picture.scene.shapes.iter().filter(|shape| shape.label.is_some()).collect();
    let near = |shape: &Shape, centre: Point, size: Point| {
        2.0 * (shape.centre.x - centre.x).abs() < shape.size.x + size.x - 0.5
            && 2.0 * (shape.centre.y - centre.y).abs() < shape.size.y + size.y - 0.5
    };
    for (index, a) in solid.iter().enumerate() {
        assert!(solid[..index].iter().all(|b| !near(a, b.centre, b.size)), "{what}: {:?} is overlapped", a.label);
    }
    for point in picture.scene.strokes.iter().flat_map(trace) {
        let hit = solid.iter().find(|shape| near(shape, point, at(0.0, 0.0)));
        assert!(hit.is_none(), "{what}: a wire goes through {hit:?}");
    }
}

/// How many pairs of wires cross in a picture that flows to the right.
fn crossings(picture: &Picture) -> usize {
    let wires = picture.scene.strokes.iter().filter(|stroke| stroke.pen == Pen::WIRE);
    let curves = wires.flat_map(|stroke| stroke.points.windows(4).step_by(3)).map(|curve| (curve[0], curve[3]));
    let curves: Vec<(Point, Point)> = curves.filter(|(from, to)| to.x - from.x > 12.0).collect();
    let cross = |bend: &(Point, Point), other: &(Point, Point)| {
        let spans = other.0.x <= bend.0.x + 0.1 && other.1.x >= bend.1.x - 0.1;
        spans && (bend.0.y - other.0.y) * (bend.1.y - other.1.y) < -0.1
    };
    let pairs = (0..curves.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.filter(|&(a, b)| cross(&curves[a], &curves[b]) || cross(&curves[b], &curves[a])).count()
}

/// A random procedure on six wires. With `planar`, every box joins neighbours in their order.
fn random_circuit(seed: u64, boxes: usize, planar: bool) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let statement = |_| {
        let a = random.usize(..5);
        let b = if planar { a + 1 } else { (a + random.usize(1..6)) % 6 };
        match random.usize(..12) {
            0..3 => format!("x{a} = f(x{a});"),
            3..5 => format!("x{b} = tick(x{b});"),
            5 => format!("(x{a}, b) = probe(x{a}); if b then {{ x{b} = f(x{b}) }}; discard b;"),
            6 => format!("(x{a}, b) = probe(x{a}); while b do {{ discard b; (x{a}, b) = probe(x{a}) }}; discard b;"),
            _ => format!("(x{a}, x{b}) = mix(x{a}, x{b});"),
        }
    };
    format!(
        "proc main(x0: A, x1: A, x2: A, x3: A, x4: A, x5: A) {{ {} }}",
        (0..boxes).map(statement).collect::<String>()
    )
}

#[test]
fn every_sample_is_tidy_in_every_direction() {
    for program in samples() {
        for (direction, procedures) in
            DIRECTIONS.into_iter().flat_map(|it| [(it, Procedures::Boxed), (it, Procedures::Inline)])
        {
            let options = Options { direction, procedures, ..Options::default() };
            for claim in claims(&program) {
                assert_tidy(
                    &Picture::of_target(&program, Target::Claim(claim), &options).unwrap(),
                    &program[claim].name,
                );
            }
            for proc in (0..program.procs.len() as u32).map(ProcId) {
                assert_tidy(
                    &Picture::of_target(&program, Target::Callee(Callee::Proc(proc)), &options).unwrap(),
                    &program[proc].name,
                );
            }
        }
    }
}

#[test]
fn a_hundred_boxes_are_tidy_and_the_same_every_time() {
    for (seed, direction) in (0..6).zip(DIRECTIONS.into_iter().cycle()) {
        let (text, options) = (random_circuit(seed, 100, false), Options { direction, ..Options::default() });
        let picture = draw(&text, &options).unwrap();
        assert_tidy(&picture, &text);
        assert_eq!(picture.dot(), draw(&text, &options).unwrap().dot());
    }
}

#[test]
fn wires_cross_only_where_they_must() {
    let count = |text: &str| crossings(&draw(text, &Options::default()).unwrap());
    assert_eq!(count("proc main(x: A, y: A) { (x, y) = (y, x) }"), 1);
    assert_eq!(count("proc main(x: A, y: A) { (y, x) = mix(y, x) }"), 2);
    assert_eq!(count("proc main(x: A, y: A, z: A) { (x, y, z) = (z, y, x) }"), 3);
    assert_eq!(count("proc main(x: A, b: bit, y: A) { while b do { y = f(y); discard b; (x, b) = probe(x) } }"), 0);
    assert_eq!(count("proc main(x: A) { b = tt; while b do { discard b; (x, b) = probe(f(x)) }; discard b }"), 0);
    for seed in 0..20 {
        let text = random_circuit(seed, 40, true);
        assert_eq!(count(&text), 0, "{text}");
    }
}

#[test]
fn figures_show_what_they_are() {
    let text = "proc twice(x: A) { x = tick(tick(x)) }
                proc main(x: A, p: Nat * bit) -> (x: A, n: Nat, xs: List(A)) { x = f(twice(x)); discard p; n = 300; xs = [] }";
    let boxed = draw(text, &Options::default()).unwrap();
    assert_eq!(texts(&boxed, Font::Name), ["twice", "f"]);
    assert_eq!(texts(&boxed, Font::Variable), ["x", "p.1", "p.2", "x", "n", "xs"]);
    assert_eq!(texts(&boxed, Font::Mark), ["300", "[]"]);
    assert!(texts(&boxed, Font::Type).contains(&"List(A)"));
    let named = boxed.scene.shapes.iter().filter(|shape| shape.label.as_ref().is_some_and(|it| it.font == Font::Name));
    assert_eq!(named.map(|shape| shape.form).collect::<Vec<_>>(), [Form::Rounded, Form::Square]);
    let inline = draw(text, &Options { procedures: Procedures::Inline, ..Options::default() }).unwrap();
    assert_eq!(texts(&inline, Font::Name), ["tick", "tick", "f"]);
}

#[test]
fn blocks_are_drawn_inline_and_highlights_show() {
    let step = "(x, b) = probe(x); if b then { x = f(x) }; discard b;".repeat(40);
    let program = program(&format!("goal long (x: A) {{ {step} }} = {{ skip }}"));
    let mut theory = Theory::new(program, Style::Compact);
    let equation = theory.claim(ClaimId(0));
    assert!(equation[Side::Left].nodes().len() < 10);
    let picture = Picture::of_equation(&theory, &equation, [&[0], &[]], &Options::default()).unwrap();
    assert_eq!(texts(&picture, Font::Name).len(), 80);
    assert_eq!(picture.scene.shapes.iter().filter(|shape| shape.pen == Pen::LIT).count(), 1);

    let mut draft = Draft::new(vec![Type::bit()]);
    draft.push(Gen::Assume(Side::Right, Type::bit()), draft.input_wires().iter(), 0);
    let subject = Subject { diagram: &draft.finish(Vec::new()), lit: &[0, 7], opened: false, reason: None };
    let picture = Picture::of(&theory, &[subject], &Options::default()).unwrap();
    assert!(picture.scene.shapes.iter().any(|shape| shape.form == Form::Diamond && shape.pen == Pen::LIT));
}

#[test]
fn huge_diagrams_are_refused() {
    let inline = Options { procedures: Procedures::Inline, ..Options::default() };
    let doubling: String = (0..60).map(|n| format!("proc p{}(x: A) {{ x = p{n}(p{n}(x)) }}\n", n + 1)).collect();
    let text = format!("proc p0(x: A) {{ skip }}\n{doubling}proc main(x: A) {{ x = p60(x) }}");
    assert_eq!(draw(&text, &inline).unwrap_err(), DrawError::TooLarge);
    let text = format!("proc main(x: A) {{ {} }}", "x = f(x);".repeat(MAX_FIGURES));
    assert_eq!(draw(&text, &inline).unwrap_err(), DrawError::TooLarge);
    let text = format!("proc main(b: bit) {{ {}{} }}", "while b do {".repeat(MAX_DEPTH + 1), "}".repeat(MAX_DEPTH + 1));
    assert_eq!(draw(&text, &inline).unwrap_err(), DrawError::TooDeep);
}

/// Names in several scripts, and at the ends of wires the characters that each format treats specially.
fn awkward() -> Picture {
    let program = program(
        "atom Ωμέγα, 猫\nop node : Ωμέγα -> 猫\nop шаг_é' : 猫 -> 猫\ngoal g : Ωμέγα -> 猫 { node ; шаг_é' } = { bot }",
    );
    let mut theory = Theory::new(program, Style::AsWritten);
    let ends = Ends { inputs: vec![r#"<b>&amp;"\N"#.into()], outputs: vec!["{$%#^~}\n\\".into()] };
    let equation = theory.claim(ClaimId(0));
    Picture::of_equation(&theory, &equation, [&[], &[]], &Options { ends, ..Options::default() }).unwrap()
}

#[test]
fn names_stay_text() {
    let picture = awkward();
    assert!(picture.inline_svg().contains(">&lt;b&gt;&amp;amp;\"\\N</text>"));
    assert!(graphviz_rust::parse(&picture.dot()).is_ok());
    if installed("dot", "AFF_REQUIRE_GRAPHVIZ") {
        let svg = String::from_utf8(picture.through_graphviz("svg", &Budget::unlimited()).unwrap()).unwrap();
        for text in [">node<", ">шаг_é&#39;<", ">猫<", ">&lt;b&gt;&amp;amp;&quot;\\N<", ">{$%#^~}\\<"] {
            assert!(svg.contains(text), "{text} is not in {svg}");
        }
    }
}

#[test]
fn no_two_characters_are_set_alike() {
    let mut seen = std::collections::BTreeMap::new();
    for letter in ('!'..='\u{FFFF}').filter(|letter| !letter.is_control()) {
        let tex = latex::maths(&letter.to_string(), "mathit", false);
        assert_eq!(
            seen.insert(tex.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(&tex).to_owned(), letter),
            None,
            "{letter}: {tex}"
        );
    }
}

#[test]
fn tikz_compiles_alone() {
    if !installed("pdflatex with TikZ", "AFF_REQUIRE_LATEX") {
        return;
    }
    let long = format!("proc main(x: A, b: bit) {{ while b do {{ if b then {{ {} }} }} }}", "x = f(x);".repeat(350));
    let letters = Vec::from_iter(('¡'..='ѣ').chain("’′猫ḁ₁".chars()));
    let ends = Ends { inputs: letters.chunks(50).map(String::from_iter).collect(), outputs: Vec::new() };
    let wires = Diagram::identity(vec![Type::atom("A"); ends.inputs.len()]);
    let theory = Theory::new(program(""), Style::AsWritten);
    let scripts = Picture::of_diagram(&theory, &wires, &Options { ends, ..Options::default() }).unwrap();
    for picture in [awkward(), scripts, draw(&long, &Options::default()).unwrap()] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("picture.tex"), picture.tikz()).unwrap();
        let arguments = ["-interaction=nonstopmode", "-halt-on-error", "picture.tex"];
        let output = Command::new("pdflatex").args(arguments).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}

fn quantum(body: &str) -> Picture {
    let program = Arc::new(load_text("q.aff", &format!("import quantum proc main{body}")).unwrap());
    Picture::of_target(&program, Target::Callee(program.callee("main").unwrap()), &Options::default()).unwrap()
}

fn count(picture: &Picture, form: Form, fill: scene::Colour) -> usize {
    picture.scene.shapes.iter().filter(|shape| (shape.form, shape.fill) == (form, fill)).count()
}

#[test]
fn circuits_have_controls_meters_and_double_wires() {
    use scene::Colour;
    let picture = quantum(
        "(a: qbit, b: qbit, c: qbit) -> (b: qbit, c: qbit) {
           (c, a) = CNOT(c, a); if measure(a) then { c = Rz[pi/4](c) }; (b, c) = CZ(b, c) }",
    );
    assert_eq!(texts(&picture, Font::Name), ["Rz(π/4)"]);
    assert_eq!([Colour::INK, Colour::PAPER].map(|fill| count(&picture, Form::Circle, fill)), [4, 1]);
    assert_eq!(picture.scene.strokes.iter().filter(|stroke| stroke.pen == Pen::BIT).count(), 2);
    assert!(texts(&picture, Font::Type).is_empty() && texts(&picture, Font::Title).is_empty());
    // A condition that also moves wires, or that has two gates, is no controlled gate.
    for arm in ["(b, c) = (c, X(b))", "b = X(b); c = X(c)", "(b, c) = CNOT(c, b)"] {
        let picture = quantum(&format!("(m: bit, b: qbit, c: qbit) {{ if m then {{ {arm} }} }}"));
        assert_eq!(texts(&picture, Font::Title), ["ff", "tt"], "{arm}");
    }
    let negated = quantum("(m: bit, b: qbit) { if m then { skip } else { b = H(b) } }");
    assert_eq!([Colour::INK, Colour::PAPER].map(|fill| count(&negated, Form::Circle, fill)), [0, 1]);
}

#[test]
fn a_bit_and_its_copy_share_a_row_only_while_they_agree() {
    let is_in_rows = |changed: &str| {
        let picture = quantum(&format!(
            "(b: bit, q: qbit) -> (q: qbit) {{ c = copy b; if b then {{ q = X(q) }}; {changed}
               if c then {{ q = Z(q) }}; if b then {{ q = H(q) }}; discard b, c }} op f : bit -> bit"
        ));
        // On one row, the bit never moves sideways.
        let bits = picture.scene.strokes.iter().filter(|stroke| stroke.pen == Pen::BIT);
        bits.map(|stroke| (stroke.points[0], stroke.points[stroke.points.len() - 1]))
            .all(|(a, b)| a.x == b.x || a.y == b.y)
    };
    assert_eq!(["", "b = f(b);", "c = f(c);"].map(is_in_rows), [true, false, false]);
}

#[test]
fn angles_are_never_lost() {
    let spider = quantum(
        "(q: qbit) { q = Rz[pi/2](q); q = turn[pi](q) } draw Rz { shape = dot }
                          proc turn[t: angle](q: qbit) { q = Rx[t](q) }",
    );
    assert_eq!(texts(&spider, Font::Name), ["π/2", "turn[pi]"]);
    assert_eq!(texts(&quantum("[pitch: angle](q: qbit) { q = Rz[pitch](q) }"), Font::Name), ["Rz(pitch)"]);
}

#[test]
fn a_local_name_is_told_from_the_item_that_it_hides() {
    let inline = Options { procedures: Procedures::Inline, ..Options::default() };
    let items = r#"def uses : A -> A { f } draw f { label = "\mu" }"#;
    for main in ["def main[f: A -> A] : A -> A { uses ; f }", "def main : A -> A { lfp f. uses ; f }"] {
        assert_eq!(texts(&draw(&format!("{items} {main}"), &inline).unwrap(), Font::Name), ["μ", "f'"], "{main}");
    }
}

#[test]
fn what_tells_nothing_is_not_drawn() {
    let draw = |text| draw(text, &Options::default()).unwrap();
    assert!(texts(&draw("proc main(x: A, y: A) { (x, y) = mix(f(x), y) }"), Font::Type).is_empty());
    let tested = draw("proc main(x: A) -> (x: A, b: bit) { (x, b) = probe(f(x)); if b then { x = f(x) } }");
    assert_eq!((texts(&tested, Font::Type), texts(&tested, Font::Mark)), (vec!["A", "bit"], vec![]));
    let read = draw("proc main(x: A, b: bit) { if b then { discard b; (x, b) = probe(x) } }");
    assert!(texts(&read, Font::Mark).is_empty());
    let fixpoint = draw("def main : A -> A { lfp again. f ; again }");
    assert_eq!((texts(&fixpoint, Font::Title), texts(&fixpoint, Font::Name)), (vec!["lfp again"], vec!["f", "again"]));
}

#[test]
fn a_label_is_mathematics_and_nothing_else() {
    use crate::language::core::Maths;
    let read = |text| Maths::parse(text).map(|maths| (maths.tex, maths.plain));
    assert_eq!(read(r"$\mu_2^{\dagger}$"), Ok((r"\mu _{2}^{\dagger }".into(), "μ₂†".into())));
    assert_eq!(read(r"\mathsf ab^c^d").unwrap().0, r"\mathsf{a}b^{c}{}^{d}");
    assert_eq!(read(r"{\bar x_1}_2").unwrap().0, r"{\bar{x}_{1}{}}_{2}");
    for hostile in [
        r"\input{/etc/passwd}",
        r"\write18{ls}",
        "^^5cinput",
        r"\csname input\endcsname",
        "a}{",
        "{",
        "%",
        "$x",
        r"\\",
        "#1",
    ] {
        assert!(read(hostile).is_err(), "{hostile}");
    }
}
