//! The library's interface, used from outside the crate.

use std::time::Duration;

use ::aff::{
    Cancellation, Circuit, Comparison, Error, ErrorKind, Limits, Model, Program, Prover, Qualifier, Relation, Term,
    Theory, Type, Value, ValueKind, Verdict, Weight,
};

use crate::aff;

const FILE: &str = "atom S  total op f : S -> S  op g : S -> S
    proc twice (s: S) { s = f(f(s)) }
    proc again (s: S) { s = f(s); s = f(s) }
    goal dead (s: S) -> () { _ = f(s) } = { discard s }
    goal commute (s: S) { s = f(g(s)) } = { s = g(f(s)) }
    goal constant (b: bit) { discard b; b = tt } = { skip }";

fn program(text: &str) -> Program {
    Program::from_text("test.aff", text).unwrap()
}

fn proves_all(program: &Program) -> Prover {
    let mut prover = Prover::new(program);
    for goal in program.goals() {
        let verdict = prover.prove(goal, Limits::default()).unwrap();
        assert!(matches!(verdict, Verdict::Proved), "{goal}: {verdict:?}");
    }
    prover
}

fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

#[test]
fn every_verdict_can_be_reached() {
    let (program, limits) = (program(FILE), Limits::default());
    let mut prover = Prover::new(&program);
    let Ok(Verdict::Unknown(unknown)) = prover.prove("dead", limits.time(Duration::ZERO)) else { panic!() };
    assert!(unknown.hit_limit() && unknown.to_string().contains("left to prove"), "{unknown}");
    assert_eq!(prover.explanation("dead"), None);
    assert!(matches!(prover.prove("dead", limits), Ok(Verdict::Proved)));
    assert!(prover.explanation("dead").unwrap().contains("f("));
    let Ok(Verdict::Refuted(found)) = prover.prove("constant", limits) else { panic!() };
    assert!(found.input().eq([("b", "ff")]));
    let Ok(Verdict::Refuted(found)) = prover.prove("commute", limits) else { panic!() };
    assert!(found.model_file().unwrap().contains("op g"));
}

#[test]
fn bad_input_has_a_place_and_a_fix() {
    let error = Program::from_text("bad.aff", "proc p (b: bit) -> () { skip }").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.report().contains("bad.aff:1:") && error.report().contains("discard b"), "{error:?}");
    assert_eq!(kind(Program::load("no/such.aff")), ErrorKind::Input);
    let error = Prover::new(&program(FILE)).prove("comute", Limits::default()).unwrap_err();
    assert!(error.report().contains("did you mean `commute`?"));
}

#[test]
fn certificates_pass_between_the_library_and_the_binary() {
    let (program, limits, folder) = (program(FILE), Limits::default(), tempfile::tempdir().unwrap());
    let [file, pair] = ["test.aff", "pair.json"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&file, FILE).unwrap();
    let mut prover = Prover::new(&program);
    prover.prove("dead", limits).unwrap();
    let certificate = prover.certificate().unwrap();
    assert!(aff(&["verify", &file, "-"], &certificate).stdout.starts_with("dead: verified\n"));
    assert_eq!(aff(&["equal", &file, "twice", "again", "--cert", &pair], "").status, 0);
    assert_eq!(program.verify(&std::fs::read_to_string(pair).unwrap(), limits).unwrap().len(), 1);

    let partial = self::program(&FILE.replace("total op", "op"));
    assert_eq!(kind(partial.verify(&certificate, limits)), ErrorKind::Rejected);
    assert_eq!(kind(program.verify(&certificate[..40], limits)), ErrorKind::Rejected);
    assert_eq!(kind(program.verify(&certificate, limits.time(Duration::ZERO))), ErrorKind::Limit);
}

#[test]
fn chyp_and_quantum_files_are_proved() {
    let chyp = Program::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/chyp/monoid.chyp")).unwrap();
    for program in [chyp, program("import quantum  goal hzh (q: qbit) { q = H(Z(H(q))) } = { q = X(q) }")] {
        let verified = program.verify(&proves_all(&program).certificate().unwrap(), Limits::default()).unwrap();
        assert!(!verified.is_empty() && program.goals().eq(&verified));
    }
}

#[test]
fn pictures_are_those_of_the_binary() {
    let picture = program(FILE).draw("commute").unwrap();
    assert_eq!(picture.dot(), aff(&["draw", "-", "commute"], FILE).stdout);
    assert!(picture.svg().contains(">g</text>"));
    assert_eq!(kind(program(FILE).draw("nothing")), ErrorKind::Input);
}

/// Elements, with their weights in halves.
type Halves = Vec<(u32, i64)>;

/// Three elements, and what each op does to them.
struct Three(fn(&str, u32) -> Option<Halves>);

impl Model for Three {
    fn size(&self, _: &str) -> u32 {
        3
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Vec<(Value, Weight)>> {
        let &ValueKind::Atom(at) = input.kind() else { return None };
        let term = |(at, halves)| Some((Value::new(ValueKind::Atom(at)), Weight::ratio(halves, 2)?));
        self.0(op, at)?.into_iter().map(term).collect()
    }
}

#[test]
fn a_model_refutes_only_if_it_is_one() {
    let refute = |model| program(FILE).refute("commute", &Three(model), Limits::default());
    assert!(refute(|_, at| Some(vec![((at + 1) % 3, 2)])).unwrap().is_none());
    let found = refute(|op, at| Some(vec![(if op == "f" { (at + 1) % 3 } else { 0 }, 2)])).unwrap().unwrap();
    assert!(found.input().eq([("s", "s0")]));

    let complaint = |model| {
        let error = refute(model).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Model);
        error.to_string()
    };
    assert!(complaint(|_, at| Some(vec![(at, 1)])).contains("declared total"));
    assert!(complaint(|_, at| Some(vec![(at + 1, 2)])).contains("target type"));
    assert!(complaint(|_, _| Some(vec![(0, 3), (1, -1)])).contains("negative"));
    assert!(complaint(|_, _| Some(vec![(0, 2), (1, 1)])).contains("more than 1"));
    assert!(complaint(|op, at| (op == "f").then(|| vec![(at, 2)])).contains("does not interpret the op `g`"));
}

#[test]
fn deep_programs_need_little_of_the_callers_stack() {
    let nested = format!("{}skip{}", "if b then { ".repeat(300), " }".repeat(300));
    let text = format!("goal g (b: bit) {{ {nested} }} = {{ skip }}");
    let thread = std::thread::Builder::new().stack_size(64 << 10);
    thread.spawn(move || drop(proves_all(&program(&text)))).unwrap().join().unwrap();
}

#[test]
fn results_can_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn sent<T: Send + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    shared::<(Program, Verdict, Error, ::aff::Picture, Value, Weight)>();
    let mut prover = sent(Prover::new(&program(FILE)));
    assert!(matches!(prover.prove("dead", Limits::default()), Ok(Verdict::Proved)));
}

#[test]
fn a_bound_is_not_a_proof() {
    let (program, limits) = (Program::load("tests/stored/3/goals.aff").unwrap(), Limits::default());
    let mut prover = Prover::new(&program);
    let Verdict::Within(bound) = prover.prove("near", limits).unwrap() else { panic!("no bound") };
    assert!((5.8e-8..5.9e-8).contains(&bound), "{bound}");
    assert!(matches!(prover.prove("exact", limits).unwrap(), Verdict::Proved));
    let certificate = prover.certificate().unwrap();
    assert_eq!(program.verify(&certificate, limits).unwrap(), ["exact"]);
    assert_eq!(program.distances(&certificate, limits).unwrap(), [("near".to_string(), bound)]);
}

#[test]
fn a_theory_is_built_in_code() -> Result<(), Error> {
    let (theory, limits) = (Theory::new(), Limits::default());
    let a = theory.atom("an atom")?;
    let f = theory.op("f ; f", &a, &a, Qualifier::Any)?;
    let (twice, id) = (f.then(&f)?, Term::id(&a)?);
    assert!(matches!(theory.prove(&twice, Relation::Equal, &id, limits)?.verdict(), Verdict::Refuted(_)));
    theory.axiom("involution", &twice, Relation::Equal, &id)?;
    let decision = theory.lemma("odd", &twice.then(&f)?, Relation::Equal, &f, limits)?;
    assert_eq!((decision.word(), decision.uses()), ("proved", vec!["involution".to_owned()]));
    assert_eq!(theory.program().verify(&decision.certificate()?.unwrap(), limits)?, ["odd"]);
    assert_eq!(theory.simplify(&twice.then(&f)?, &[], limits)?, f);
    assert_eq!(kind(f.then(&Term::id(&Type::bit())?)), ErrorKind::Input);
    Ok(())
}

#[test]
fn a_cancelled_search_is_unknown_and_spoils_nothing() -> Result<(), Error> {
    let (theory, stop) = (Theory::from(&program(FILE)), Cancellation::default());
    stop.cancel();
    assert_eq!(stop.watched(|| theory.prove_goal("dead", Limits::default()))?.word(), "unknown");
    assert_eq!(theory.prove_goal("dead", Limits::default())?.word(), "proved");
    Ok(())
}

#[test]
fn the_certificate_of_two_circuits_is_checked_against_them() -> Result<(), Error> {
    let circuit = |name, gates| Circuit::from_text(name, &format!("include \"stdgates.inc\"; qubit q; {gates}"));
    let [z, ss, x] = [circuit("a.qasm", "z q;"), circuit("b.qasm", "s q; s q;"), circuit("b.qasm", "x q;")];
    let (comparison, limits) = (Comparison::default(), Limits::default());
    let certificate = comparison.equal(&z, &ss, limits)?.certificate()?.unwrap();
    assert_eq!(comparison.program(&z, &ss)?.verify(&certificate, limits)?, ["a = b"]);
    assert_eq!(kind(comparison.program(&z, &x)?.verify(&certificate, limits)), ErrorKind::Rejected);
    Ok(())
}

#[test]
fn a_name_in_backticks_is_one_name() {
    let text = "atom `an atom`  op `f/1 // }` : `an atom` -> `an atom`  op left' : I -> I
        goal `a = b` : `an atom` -> `an atom` { `f/1 // }` ; id } = { `f/1 // }` }
        goal `left` : `an atom` -> `an atom` { `f/1 // }` } = { id }";
    let (program, limits) = (program(text), Limits::default());
    let mut prover = Prover::new(&program);
    assert!(matches!(prover.prove("`a = b`", limits), Ok(Verdict::Proved)));
    assert!(matches!(prover.prove("`left`", limits), Ok(Verdict::Refuted(_))));
    assert_eq!(program.verify(&prover.certificate().unwrap(), limits).unwrap(), ["`a = b`"]);
    for broken in ["atom `A", "atom `A`", "atom `\\u{41} B`", "atom `A\nB`", "atom `A\u{200b}`"] {
        assert!(Program::from_text("test.aff", broken).unwrap_err().to_string().contains("backtick"), "{broken}");
    }
}
