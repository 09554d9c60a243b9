//! Cyclic proofs in which every step is right, so that only the descent condition can reject them.

use Side::{Left, Right};

use super::*;

const LOOPS: &str = "
    atom A
    op f : A -> A
    op g : A -> A
    proc spin(x: A) { x = spin(x) }
    proc stall(x: A) { x = stall(x) }
    proc again(x: A) { x = again(f(x)) }
    proc anew(x: A) { x = anew(f(x)) }
    axiom f_spins : A -> A { f } = { spin }
    axiom g_stalls : A -> A { g } = { stall }

    goal alike : A -> A { again } = { anew }
    goal both_diverge : A -> A { spin } = { stall }
    goal spin_returns : A -> A { spin } = { id }
    goal ops : A -> A { f } = { g }
    goal flipped : A -> A { g } = { f }
";

#[test]
fn a_cycle_needs_an_unrolling() {
    let file = &mut File::new(LOOPS);
    assert_eq!(file.steps("alike", &[unroll(0), unroll(1), peel(2, 4), instance(0, &[3], &[3], &[5])], &[]), Ok(()));
    assert_eq!(file.steps("alike", &[instance(0, &[0], &[0], &[1])], &[]), Err(Fault::Unfounded));
    let by_itself = file.lemma("ops", Reason::Chain(vec![(LemmaId(0), Left)]));
    assert_eq!(file.check("ops", vec![by_itself]), Err(Fault::Unfounded));
    let by_each_other = [("ops", 1), ("flipped", 0)]
        .map(|(name, other)| file.lemma(name, Reason::Chain(vec![(LemmaId(other), Right)])));
    assert_eq!(file.check("ops", by_each_other.into()), Err(Fault::Unfounded));
}

#[test]
fn a_cycle_needs_progress_on_both_sides() {
    let file = &mut File::new(LOOPS);
    assert_eq!(file.steps("both_diverge", &[unroll(0), unroll(1), instance(0, &[0], &[2], &[3])], &[]), Ok(()));
    assert_eq!(file.steps("both_diverge", &[unroll(0), instance(0, &[0], &[2], &[1])], &[]), Err(Fault::Unfounded));
    assert_eq!(file.steps("both_diverge", &[unroll(1), instance(0, &[0], &[0], &[2])], &[]), Err(Fault::Unfounded));
    assert_eq!(file.steps("spin_returns", &[unroll(0), instance(0, &[0], &[1], &[])], &[]), Err(Fault::Unfounded));
    let replaced = rewrite(0, Left, Left, &[0], place(&[1], &[2]));
    assert_eq!(file.steps("spin_returns", &[unroll(0), replaced, Step::Reflexivity], &[]), Err(Fault::Unfounded));
}

#[test]
fn a_hypothesis_holds_only_within_its_own_induction() {
    let file = &mut File::new(LOOPS);
    // Both sides unroll a loop, but one that a lemma brought in, and not one of the statement.
    let steps = [
        rewrite(1, Left, Left, &[0], place(&[0], &[1])),
        rewrite(2, Left, Right, &[0], place(&[1], &[2])),
        unroll(3),
        unroll(5),
        rewrite(1, Right, Left, &[0], place(&[6], &[7])),
        rewrite(2, Right, Right, &[0], place(&[7], &[8])),
        instance(0, &[0], &[9], &[11]),
    ];
    assert_eq!(file.steps("ops", &steps, &["f_spins", "g_stalls"]), Err(Fault::Unfounded));
    // A sound induction does not vouch for a lemma that merely leans on itself beside it.
    let sound = file.lemma("both_diverge", Reason::Steps(vec![unroll(0), unroll(1), instance(0, &[0], &[2], &[3])]));
    let leaning = file.lemma("spin_returns", Reason::Steps(vec![instance(1, &[0], &[0], &[])]));
    assert_eq!(file.check("both_diverge", vec![sound, leaning]), Err(Fault::Unfounded));
}

const NUMBERS: &str = "
    proc down(n: Nat) -> () { case unfold n of { left * -> skip | right k -> down(k) } }
    proc level(n: Nat) -> () { case unfold n of { left * -> skip | right k -> level(fold right k) } }
    proc up(n: Nat) -> () { case unfold n of { left * -> skip | right k -> up(fold right fold right k) } }
    goal down_ends : Nat -> I { down } = { discard }
    goal level_ends : Nat -> I { level } = { discard }
    goal up_ends : Nat -> I { up } = { discard }
";

/// Induction on the input, where the recursive call is on `built` constructors around the predecessor.
fn induction(built: u32) -> Vec<Step> {
    let argument = if built == 0 { 4 } else { 5 + built };
    vec![
        Step::UnfoldFold { wire: Wire(0) },
        unroll(0),
        Step::FoldUnfold { node: NodeId(2) },
        Step::CaseEta { wire: Wire(1) },
        Step::CaseLeft { node: NodeId(3) },
        Step::Reflexivity,
        Step::CaseRight { node: NodeId(3) },
        instance(0, &[argument], &[5 + built], &[]),
    ]
}

#[test]
fn an_induction_needs_a_smaller_input() {
    let file = &mut File::new(NUMBERS);
    assert_eq!(file.steps("down_ends", &induction(0), &[]), Ok(()));
    assert_eq!(file.steps("down_ends", &[instance(0, &[0], &[0], &[])], &[]), Err(Fault::Unfounded));
    assert_eq!(file.steps("up_ends", &induction(4), &[]), Err(Fault::Unfounded));
}

#[test]
fn a_rebuilt_value_is_not_smaller() {
    let file = &mut File::new(NUMBERS);
    assert_eq!(file.steps("level_ends", &induction(2), &[]), Err(Fault::Unfounded));
    let refolded = [Step::UnfoldFold { wire: Wire(0) }, instance(0, &[2], &[0], &[])];
    assert_eq!(file.steps("level_ends", &refolded, &[]), Err(Fault::Unfounded));
}
