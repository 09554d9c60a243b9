//! Fixpoint induction by stages, and by one inequality at a time.

use Side::{Left, Right};

use super::*;
use crate::language::core::Relation;
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, IllFormed, Induction, Stage};

const LOOPS: &str = "
    atom A
    op f : A -> A
    proc spin(x: A) { x = spin(x) }
    proc again(x: A) { x = again(f(x)) }
    proc anew(x: A) { x = anew(f(x)) }
    proc stall(b: bit) { b = stall(b) }
    goal alike : A -> A { again } = { anew }
    goal spin_returns : A -> A { spin } = { id }
    goal stall_returns : bit -> bit { stall } = { id }
";

fn inline(node: u32) -> Step {
    Step::Inline { node: NodeId(node) }
}

fn absorb(node: u32) -> Step {
    Step::Absorb { node: NodeId(node) }
}

impl File {
    /// The induction on every box of a goal, each taking this many rounds.
    fn induction(&mut self, goal: &str, rounds: u32) -> Arc<Induction> {
        let equation = self.theory.claim(self.id(goal));
        let boxes = equation.0.iter().flat_map(|side| side.nodes()).filter_map(|node| node.generator.def());
        Arc::new(Induction { boxes: boxes.map(|def| (def, rounds)).collect(), equations: vec![equation] })
    }

    fn approximant(&mut self, induction: &Arc<Induction>) -> Result<DefId, IllFormed> {
        self.theory.intern(DefKind::Approximant(induction.clone(), 0))
    }

    /// The goal, its base, its step and its hypothesis, as lemmas 0 to 3.
    fn by_stages(&mut self, goal: &str, base: &[Step], step: &[Step]) -> Vec<Lemma> {
        let induction = self.induction(goal, 1);
        let approximant = self.approximant(&induction).unwrap();
        let mut lemmas =
            vec![self.lemma(goal, Reason::Induction { approximant, base: vec![LemmaId(1)], step: vec![LemmaId(2)] })];
        for (stage, reason) in [
            (Stage::Base, Reason::Steps(base.to_vec())),
            (Stage::Step, Reason::Steps(step.to_vec())),
            (Stage::Hypothesis, Reason::Hypothesis { approximant, base: vec![LemmaId(1)] }),
        ] {
            lemmas.push(Lemma {
                relation: Relation::Equal,
                statement: induction.at(&mut self.theory, stage).unwrap().remove(0),
                reason,
            });
        }
        lemmas
    }

    fn alike_by_stages(&mut self) -> Vec<Lemma> {
        let base = [inline(0), inline(1), absorb(2), absorb(3), Step::Reflexivity];
        self.by_stages("alike", &base, &[inline(0), inline(1), peel(2, 4), instance(3, &[3], &[3], &[5])])
    }

    /// The step is right, since `id` is a fixpoint of `spin`'s body, though not the least.
    fn spin_returns_by_stages(&mut self, base: &[Step]) -> Vec<Lemma> {
        self.by_stages("spin_returns", base, &[inline(0), instance(3, &[0], &[1], &[])])
    }
}

fn cites(lemmas: &mut [Lemma], bases: &[u32], steps: &[u32]) {
    let Reason::Induction { base, step, .. } = &mut lemmas[0].reason else { panic!("not by induction") };
    [*base, *step] = [bases, steps].map(|cited| cited.iter().copied().map(LemmaId).collect());
}

#[test]
fn an_induction_by_stages_needs_its_base_and_its_step() {
    let file = &mut File::new(LOOPS);
    for (base, step, checked) in [
        (&[1][..], &[2][..], Ok(())),
        (&[], &[2], Err(Fault::OtherInduction)),
        (&[1], &[], Err(Fault::OtherInduction)),
        (&[2], &[2], Err(Fault::OtherInduction)),
        (&[1], &[3], Err(Fault::OtherInduction)),
        (&[1], &[4], Err(Fault::NoSuchLemma)),
    ] {
        let mut lemmas = file.alike_by_stages();
        cites(&mut lemmas, base, step);
        assert_eq!(file.check("alike", lemmas), checked, "{base:?} {step:?}");
    }
}

#[test]
fn a_fixpoint_that_is_not_least_fails_at_the_base() {
    let file = &mut File::new(LOOPS);
    let lemmas = file.spin_returns_by_stages(&[inline(0), absorb(1), Step::Reflexivity]);
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::Different));
    let lemmas = file.spin_returns_by_stages(&[instance(1, &[0], &[0], &[])]);
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::Unfounded));
    let lemmas = file.spin_returns_by_stages(&[instance(3, &[0], &[0], &[])]);
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::Mismatch));
}

#[test]
fn a_hypothesis_is_about_its_own_approximants_alone() {
    let file = &mut File::new(LOOPS);
    let mut lemmas = file.alike_by_stages();
    lemmas[0].reason = lemmas[3].reason.clone();
    assert_eq!(file.check("alike", lemmas), Err(Fault::OtherInduction));
    let mut lemmas = file.alike_by_stages();
    lemmas[2].reason = lemmas[3].reason.clone();
    assert_eq!(file.check("alike", lemmas), Err(Fault::OtherInduction));
    // A sound induction vouches neither for another goal, nor for another induction's hypothesis.
    let mut lemmas = file.alike_by_stages();
    lemmas[0].statement = file.theory.claim(file.id("spin_returns"));
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::OtherInduction));
    let mut lemmas = file.alike_by_stages();
    lemmas.push(file.spin_returns_by_stages(&[]).remove(3));
    assert_eq!(file.check("alike", lemmas), Err(Fault::OtherInduction));
}

#[test]
fn a_stage_takes_at_least_one_round_of_each_recursive_box() {
    let file = &mut File::new(LOOPS);
    let mut twice = Arc::unwrap_or_clone(file.induction("alike", 1));
    twice.boxes.push(twice.boxes[0]);
    let mut nested = Arc::unwrap_or_clone(file.induction("alike", 1));
    nested.boxes[0].0 = file.approximant(&Arc::new(nested.clone())).unwrap();
    for induction in [file.induction("alike", 0), file.induction("alike", 1000), twice.into(), nested.into()] {
        assert_eq!(file.approximant(&induction), Err(IllFormed::Generator));
    }
}

#[test]
fn nothing_is_known_of_an_approximant() {
    let file = &mut File::new(LOOPS);
    // The box that this one stands for is pure.
    for (step, fault) in [
        (unroll(1), Fault::Inapplicable),
        (inline(1), Fault::Inapplicable),
        (discard(1), Fault::NotAffine),
        (Step::Share { node: NodeId(1) }, Fault::NotPure),
    ] {
        let mut lemmas = file.by_stages("stall_returns", &[], &[inline(0), step]);
        lemmas[1].reason = Reason::Chain(vec![(LemmaId(1), Left)]);
        assert_eq!(file.check("stall_returns", lemmas), Err(fault));
    }
}

#[test]
fn each_inequality_needs_its_own_descent() {
    let file = &mut File::new(LOOPS);
    let left = [unroll(0), unroll(1), rewrite(0, Left, Left, &[3], place(&[3], &[4])), peel(2, 4), peel(7, 5)];
    let right = [unroll(0), unroll(1), rewrite(0, Right, Right, &[5], place(&[5], &[6])), peel(2, 4), peel(3, 7)];
    for (halves, checked) in [
        ([1, 2], Ok(())),
        ([1, 1], Err(Fault::Unfounded)),
        ([2, 1], Err(Fault::Unfounded)),
        ([1, 0], Err(Fault::Unfounded)),
    ] {
        let mut lemmas = vec![file.lemma("alike", Reason::Antisymmetry(halves.map(LemmaId)))];
        lemmas.extend(
            [&left, &right].map(|steps| file.lemma("alike", Reason::Steps([steps, &[Step::Reflexivity][..]].concat()))),
        );
        assert_eq!(file.check("alike", lemmas), checked, "{halves:?}");
    }
}

#[test]
fn one_inequality_is_not_an_equation() {
    let file = &mut File::new(LOOPS);
    let halves = Reason::Antisymmetry([LemmaId(1); 2]);
    let below = Reason::Steps(vec![unroll(0), rewrite(0, Left, Left, &[0], place(&[1], &[2])), Step::Reflexivity]);
    let lemmas = vec![file.lemma("spin_returns", halves.clone()), file.lemma("spin_returns", below)];
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::Unfounded));
    let other = Reason::Steps(vec![unroll(0), unroll(1), peel(2, 4), instance(1, &[3], &[3], &[5])]);
    let lemmas = vec![file.lemma("spin_returns", halves), file.lemma("alike", other)];
    assert_eq!(file.check("spin_returns", lemmas), Err(Fault::Different));
}

#[test]
fn neither_the_hypothesis_nor_the_conclusion_may_prove_its_own_premise() {
    let file = &mut File::new(LOOPS);
    // With a box that the equation lacks, every stage is the equation itself.
    let mut induction = Arc::unwrap_or_clone(file.induction("alike", 1));
    induction.equations = vec![file.theory.claim(file.id("spin_returns"))];
    let (approximant, itself) = (file.approximant(&induction.into()).unwrap(), || vec![LemmaId(0)]);
    let circular = file.lemma("spin_returns", Reason::Hypothesis { approximant, base: itself() });
    assert_eq!(file.check("spin_returns", vec![circular]), Err(Fault::Unfounded));
    let through_halves = [Reason::Antisymmetry([LemmaId(1); 2]), Reason::Hypothesis { approximant, base: itself() }];
    let lemmas = through_halves.map(|reason| file.lemma("spin_returns", reason));
    assert_eq!(file.check("spin_returns", lemmas.into()), Err(Fault::Unfounded));
    let mut lemmas = file.alike_by_stages();
    lemmas[2].reason = Reason::Chain(vec![(LemmaId(2), Left)]);
    assert_eq!(file.check("alike", lemmas), Err(Fault::Unfounded));
}

#[test]
fn every_equation_of_an_induction_needs_its_premises() {
    let file = &mut File::new(LOOPS);
    let mut induction = Arc::unwrap_or_clone(file.induction("alike", 1));
    induction.equations.push(file.theory.claim(file.id("spin_returns")));
    let induction = Arc::new(induction);
    let approximant = file.approximant(&induction).unwrap();
    let base = induction.at(&mut file.theory, Stage::Base).unwrap().remove(0);
    let base = Lemma { relation: Relation::Equal, statement: base, reason: file.alike_by_stages().remove(1).reason };
    for cited in [vec![LemmaId(1)], vec![LemmaId(1); 2]] {
        let goal = file.lemma("spin_returns", Reason::Hypothesis { approximant, base: cited });
        assert_eq!(file.check("spin_returns", vec![goal, base.clone()]), Err(Fault::OtherInduction));
    }
}

#[test]
fn an_approximant_is_not_evaluated() {
    let file =
        &mut File::new("import quantum  proc stall(b: bit) { b = stall(b) }  goal g : bit -> bit { stall } = { id }");
    let mut lemmas = file.by_stages("g", &[], &[]);
    lemmas[1].reason = Reason::Chain(vec![(LemmaId(1), Left)]);
    lemmas[2].reason = Reason::Evaluation;
    assert_eq!(
        file.check("g", lemmas),
        Err(Fault::Evaluation(crate::semantics::model::Undecided::NotQuantum.to_string()))
    );
}

#[test]
fn the_next_stage_unrolls_each_box_as_often_as_it_says() {
    let file = &mut File::new(
        "atom A  op f : A -> A  op g : A -> A  op h : A * bit -> A * bit
         proc ping(x: A) { x = pong(f(x)) }
         proc pong(x: A) { x = ping(g(x)) }
         proc other(x: A) { x = other(ping(x)) }
         goal boxes : A -> A { ping } = { pong }
         goal context (x: A, b: bit) { while b do { (x, b) = h(ping(x), b) } } = { x = other(pong(x)) }",
    );
    let mut induction = Arc::unwrap_or_clone(file.induction("boxes", 1));
    (induction.equations, induction.boxes[1].1) = (vec![file.theory.claim(file.id("context"))], 2);
    let step = Arc::new(induction).at(&mut file.theory, Stage::Step).unwrap().remove(0);
    assert_eq!(calls(&file.theory, &step[Left]), "while { f pong′ h }");
    assert_eq!(calls(&file.theory, &step[Right]), "g f pong′ other");
}

/// What a diagram calls, in order, with its blocks opened.
fn calls(theory: &Theory, diagram: &Diagram) -> String {
    let call = |generator: Gen| match generator {
        Gen::Op(op) => theory.program()[op].name.to_string(),
        Gen::Box(def) => match &theory[def].kind {
            DefKind::Block(body) => calls(theory, body),
            DefKind::While(body) => format!("while {{ {} }}", calls(theory, body)),
            _ => crate::views::readback::box_name(theory, None, def),
        },
        other => format!("{other:?}"),
    };
    diagram.nodes().map(|node| call(node.generator)).collect::<Vec<_>>().join(" ")
}
