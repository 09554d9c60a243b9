use super::completion::Offer;
use super::*;
use crate::budget::Budget;
use crate::language::diagram::Side;
use crate::search::prover::explore::Wanted;
use crate::search::prover::{Prover, Verdict};
use crate::testing::{Features, Generator, Relation, program, seeds};

fn workspace(text: &str) -> Workspace {
    Workspace::empty().unwrap().declare(text).unwrap().workspace
}

/// The verdict on where some random moves lead from a random program, and how many there were.
fn wander(seed: u64, features: Features, budget: impl Fn() -> Budget) -> (Verdict, usize) {
    let workspace = workspace(&Generator::new(seed, features).goal(Relation::Rewritten));
    let mut derivation = Derivation::new(&workspace, Start::Side("g".into(), Side::Left)).unwrap();
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..5 {
        let listing = derivation.listing(&workspace, Wanted::Usual, &Budget::unlimited()).unwrap();
        if let Some(at) = random.choice(0..listing.moves().len()) {
            derivation.apply(&workspace, listing, at).unwrap();
        }
    }
    let replayed = derivation.replayed(&workspace, &Budget::unlimited()).unwrap();
    assert_eq!(replayed.calculation(), derivation.calculation(), "seed {seed}");
    let saved =
        workspace.declare(&derivation.goal(&workspace, "saved", 0..derivation.steps()).unwrap()).unwrap().workspace;
    let (program, budget) = (saved.program(), budget());
    let verdict = Prover::new(program.clone()).decide(program.claim("saved").unwrap(), &budget).unwrap();
    assert!(!matches!(verdict, Verdict::Refuted(_)), "seed {seed}:\n{}", derivation.calculation());
    (verdict, derivation.steps())
}

#[test]
fn loop_free_derivations_are_proved() {
    let mut steps = 0;
    for seed in seeds(60) {
        let (verdict, taken) = wander(seed, Features::LOOP_FREE, Budget::unlimited);
        assert!(matches!(verdict, Verdict::Proved(_)), "seed {seed}");
        steps += taken;
    }
    assert!(steps > seeds(60).count(), "too few rules matched");
}

#[test]
fn no_derivation_is_refuted() {
    let budget = || Budget::lasting(std::time::Duration::from_millis(300));
    let steps: usize = seeds(15).map(|seed| wander(seed, Features::ALL, budget).1).sum();
    assert!(steps > seeds(15).count(), "too few rules matched");
}

#[test]
fn words_keep_values_and_primes_whole() {
    let split = |line| words(line).unwrap();
    assert_eq!(split(" run f' xs=[1, (2, 3)]  y'='left *' // why"), ["run", "f'", "xs=[1, (2, 3)]", "y'=left *"]);
    assert_eq!(split(r#"load my\ file "a b" "" c\d"#), ["load", "my file", "a b", "", r"c\d"]);
    assert!(words("load 'a").is_err());
    for word in ["x=left *", "x'=[1, 2]", "a b", "plain"] {
        assert_eq!(words(&quoted(word)).unwrap(), [word]);
    }
}

#[test]
fn completion_depends_on_the_place() {
    let text = "atom Stack  op step : Stack -> Stack  axiom stays : Stack -> Stack { step } = { id }
                goal still : Stack -> Stack { step ; step } = { id }";
    let commands = ["steps", "prove", "apply", "pick", "load", "save"].map(|name| (name.into(), vec!["--json".into()]));
    let vocabulary = Vocabulary::new(commands.into(), &program(text));
    let offered = |start, words: &[&str]| Offer::Words(start, words.iter().map(|&word| word.into()).collect());
    assert_eq!(vocabulary.offer("pro"), offered(0, &["proc", "prove"]));
    assert_eq!(vocabulary.offer("prove st"), offered(6, &["still"]));
    assert_eq!(vocabulary.offer("prove still --j"), offered(12, &["--json"]));
    assert_eq!(vocabulary.offer("pick st"), offered(5, &["stays", "step", "still"]));
    assert_eq!(vocabulary.offer("pick still r"), offered(11, &["right"]));
    assert_eq!(vocabulary.offer("apply unr"), offered(6, &["unroll"]));
    assert_eq!(vocabulary.offer("proc é(s: St"), offered(11, &["Stack"]));
    assert_eq!(vocabulary.offer("load a"), Offer::Files);
    assert_eq!(vocabulary.offer("save name "), Offer::Files);
}
