//! Small certificates that would take the checker ages, or all its memory.

use std::time::Duration;

use super::*;
use crate::budget::Exhausted;
use crate::checker::State;
use crate::language::core::{Relation, Type, TypeKind};
use crate::language::diagram::{DefKind, Draft, Equation, Gen};
use crate::semantics::model::Undecided;

#[test]
fn every_reason_watches_the_budget() {
    let mut file = File::new("axiom a : I -> I { id } = { id } goal g : I -> I { id } = { id }");
    for reason in [Reason::Chain(Vec::new()), Reason::Claim(file.id("a").into())] {
        let (goal, proof) = (file.id("g"), Certificate { lemmas: vec![file.lemma("g", reason)] });
        let mut check = |budget| file.checker.check(&mut file.theory, goal, &proof, &budget).map_err(|why| why.fault);
        assert_eq!(check(Budget::lasting(Duration::ZERO)), Err(Fault::Exhausted(Exhausted::Time)));
        assert_eq!(check(Budget::unlimited()), Ok(()));
    }
}

/// A value that no side reads is never audited, so its two halves can be made the same wire, level after level.
#[test]
fn a_value_that_holds_itself_twice_is_not_written_out() {
    let file = &mut File::new(
        "atom A
         type Tree = mu X. (I + A) + X * X
         axiom plant () -> () { } = { t = fold<Tree> left left *; discard t }
         axiom join (l: Tree, r: Tree) -> () { t = fold<Tree> right (l, r); discard t } = { discard l, r }
         axiom alias (l: Tree, r: Tree) -> (t: Tree) { discard l; t = r } = { discard r; t = l }
         axiom drop (t: Tree) -> () { discard t } = { discard t }
         goal g : I -> I { id } = { id }",
    );
    let mut lemmas = ["plant", "join", "alias", "drop"].map(|name| file.quote(name)).to_vec();
    let tree = lemmas[3].statement.inputs()[0];
    let wire = Draft::new(vec![tree]).finish(wires(&[0]));
    let identity = Gen::Box(file.theory.intern(DefKind::Block(wire.into())).unwrap());
    let mut boxed = Draft::new(vec![tree]);
    boxed.push(identity, wires(&[0]), 1);
    let statement = Equation::new(Draft::new(vec![tree]).finish(Vec::new()), boxed.finish(Vec::new()));
    lemmas.push(Lemma { relation: Relation::Equal, statement, reason: Reason::Evaluation });

    let goal = file.theory.claim(file.id("g"));
    let mut state = State::new(&file.theory, &goal);
    // Returns the newest wire and the newest node.
    let mut take = |step: Step| {
        state
            .apply(&file.theory, &lemmas, &step)
            .map(|()| (state.wire_count() as u32 - 1, state.node_count() as u32 - 1))
    };
    let using = |lemma, arguments: &[u32], outputs: &[u32]| {
        rewrite(lemma, Side::Left, Side::Left, arguments, place(&[], outputs))
    };
    let (mut value, mut levels) = (take(using(0, &[], &[])).unwrap().0, Vec::new());
    for _ in 0..64 {
        let leaf = take(using(0, &[], &[])).unwrap().0;
        let (half, node) = take(using(4, &[leaf], &[])).unwrap();
        levels.push((value, leaf, node));
        value = take(using(1, &[value, half], &[])).unwrap().0;
    }
    for (below, leaf, node) in levels.into_iter().rev() {
        take(using(2, &[below, leaf], &[leaf])).unwrap();
        take(Step::Inline { node: NodeId(node) }).unwrap();
    }
    assert_eq!(take(instance(3, &[value], &[], &[])), Err(Fault::Copied));
}

#[test]
fn evaluation_refuses_a_huge_type_before_it_walks_it() {
    let qubit = Type::atom("qbit");
    let nested = (0..2000).fold(qubit, |ty, _| Type::sum(ty, Type::new(TypeKind::Mu(ty))));
    let padded = (0..2000).fold(Type::tuple(&[qubit; 5]), |ty, _| Type::tensor(ty, Type::unit()));
    let file = &mut File::new("import quantum goal g : I -> I { id } = { id }");
    for ty in [nested, Type::sum(padded, Type::unit())] {
        let side = Draft::new(vec![ty]).finish(Vec::new());
        let lemma = Lemma {
            relation: Relation::Equal,
            statement: Equation::new(side.clone(), side),
            reason: Reason::Evaluation,
        };
        let lemmas = vec![file.lemma("g", Reason::Chain(Vec::new())), lemma];
        assert_eq!(file.check("g", lemmas), Err(Fault::Evaluation(Undecided::TooWide.to_string())));
    }
}

#[test]
fn comparing_long_values_watches_the_budget() {
    let mut file = File::new("goal g () -> (n: Nat) { n = 20000 } = { n = 20000 }");
    let equation = file.theory.claim(file.id("g"));
    let same = |budget| State::new(&file.theory, &equation).within(&budget).is_trivial();
    assert!(same(Budget::unlimited()) && !same(Budget::lasting(Duration::ZERO)));
}

#[test]
fn a_shortcut_along_a_chain_of_wires_does_not_outlive_the_chain() {
    let calls = "s = same(s);".repeat(200);
    let program = crate::testing::program(&format!("atom S proc same(s: S) {{}} goal g (s: S) {{ {calls} }} = {{}}"));
    let mut theory = Theory::new(Arc::new(program), Style::AsWritten);
    let equation = theory.claim(ClaimId(0));
    let mut state = State::new(&theory, &equation);
    let inline = |state: &mut State, nodes: std::ops::Range<u32>| {
        nodes.rev().for_each(|node| state.apply(&theory, &[], &Step::Inline { node: NodeId(node) }).unwrap());
        state.outputs(Side::Left).collect::<Vec<_>>()
    };
    assert_eq!(inline(&mut state, 100..200), [Wire(100)]);
    let mark = state.mark();
    assert_eq!(inline(&mut state, 0..100), [Wire(0)]);
    state.rewind(mark);
    assert_eq!(inline(&mut state, 0..0), [Wire(100)]);
}

#[test]
fn a_statement_that_would_not_fit_in_memory_is_not_validated() {
    let mut file = File::new("goal g : I -> I { id } = { id }");
    let wide = (0..18).fold(Type::bit(), |half, _| Type::tensor(half, half));
    let mut draft = Draft::new(Vec::new());
    (0..1000).for_each(|_| _ = draft.push(Gen::Bottom(wide), [], wide.width()));
    let side = draft.finish(Vec::new());
    let large = Lemma {
        relation: Relation::Equal,
        statement: Equation::new(side.clone(), side),
        reason: Reason::Chain(Vec::new()),
    };
    let (goal, proof) = (file.id("g"), Certificate { lemmas: vec![file.lemma("g", Reason::Chain(Vec::new())), large] });
    let rejection = file.checker.check(&mut file.theory, goal, &proof, &Budget::unlimited().within(8 << 30));
    assert_eq!(rejection.map_err(|why| why.fault), Err(Fault::Exhausted(Exhausted::Memory)));
}
