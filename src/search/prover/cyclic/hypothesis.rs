//! Uses an open lemma inside its own proof, where something has got smaller; or a proved lemma, where it fits.
//!
//! In the proof of `append(xs, []) = xs`, the branch `x :: append(rest, []) = x :: rest` is closed by rewriting with the
//! goal at `rest`.

use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, Place, Scope, Step};
use crate::language::diagram::Side;
use crate::search::prover::conjecture::after_cut;
use crate::search::prover::normalise::{apply_rules, by_simplifying, directed};
use crate::search::prover::proof::{
    Applied, Attempt, Branch, Matcher, Progress, Proof, Query, Rule, STUCK, SharedIndex, closed, rewrite_step,
};

pub fn use_hypothesis(proof: &mut Proof, Branch { attempt, depth, .. }: &mut Branch) -> Applied {
    let open = proof.book.useful_hypotheses();
    let proved: Vec<LemmaId> =
        proof.known.helpers.iter().copied().filter(|&lemma| proof.book.is_worth_matching(lemma)).collect();
    // Fixpoint induction justifies only a use on both sides at once.
    if !proof.pass.lockstep && by_rewriting(proof, attempt, [&open, &proved], *depth)? {
        return Ok(Progress::Closed);
    }
    for &lemma in &open {
        if by_cut(proof, attempt, lemma, *depth)? {
            return Ok(Progress::Closed);
        }
    }
    Ok(Progress::None)
}

fn by_rewriting(
    proof: &mut Proof,
    attempt: &mut Attempt,
    [open, proved]: [&[LemmaId]; 2],
    depth: u32,
) -> Result<bool, Exhausted> {
    for rule in open.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from })) {
        if !proof.effort().is_least() && by_normalising(proof, attempt, rule)? {
            return Ok(true);
        }
    }
    // A proved lemma is worth a rewrite only if that ends the matter; a hypothesis is worth a search.
    let half = (proof.effort().0 > 1).then_some(depth / 2);
    let indices = Default::default();
    for (lemmas, depth) in [(proved, None), (open, None), (open, Some(depth)), (proved, half)] {
        for &lemma in lemmas {
            for (from, side) in Side::BOTH.map(|it| (it, it)).into_iter().chain(Side::BOTH.map(|it| (it, it.other()))) {
                if by_lemma(proof, attempt, Rule { lemma, from }, side, depth, &indices)? {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// Rewrites with a hypothesis wherever something has got smaller, again and again, if the sides then are the same. A
/// recursion that rebuilds its argument needs it at several places, one inside another.
fn by_normalising(proof: &mut Proof, attempt: &mut Attempt, rule: Rule) -> Result<bool, Exhausted> {
    const USES: usize = 8;
    if directed(proof, rule.lemma, rule.from).is_none() {
        return Ok(false);
    }
    proof.tentatively(attempt, |proof, attempt| {
        let mut allowance = USES;
        while apply_rules(proof, attempt, &[rule], &mut allowance)? {
            if closed(by_simplifying(proof, attempt))? {
                return Ok(());
            }
        }
        Err(STUCK)
    })
}

/// Rewrites one side with a lemma and goes on; with no depth, only as far as simplifying. A failure leaves the state, and
/// so its indices, as they were.
pub fn by_lemma(
    proof: &mut Proof,
    attempt: &mut Attempt,
    rule: Rule,
    side: Side,
    depth: Option<u32>,
    indices: &[SharedIndex; 2],
) -> Result<bool, Exhausted> {
    let used = attempt.history.used;
    let Some(slot) = used.iter().position(Option::is_none) else { return Ok(false) };
    let pattern = proof.book.pattern(proof.theory, rule.lemma, rule.from);
    let equation = proof.book.statement(rule.lemma);
    let proved = proof.book.is_proved(rule.lemma);
    if used.iter().flatten().any(|&(lemma, on)| lemma == rule.lemma && on == side)
        || pattern.diagram.is_bottom()
        || ((proved || rule.from != side) && pattern.anchor().is_none())
    {
        return Ok(false);
    }
    let absorbs = equation[rule.from.other()].is_bottom() || equation[rule.from].outputs().is_empty();
    let mut found = Matcher::sharing(&attempt.state, proof.theory, side, &indices[side])
        .find(&pattern, Query { open: true, limit: 8, ..Query::default() });
    found.retain(|found| absorbs || found.place.outputs.iter().any(Option::is_some));
    let steps: Vec<Step> =
        found.iter().filter_map(|found| rewrite_step(&attempt.state, rule, side, found.clone())).collect();
    let rewrite = |proof: &mut Proof, attempt: &mut Attempt, steps: &[Step]| {
        proof.tentatively(attempt, |proof, attempt| {
            let count = steps.iter().filter(|&step| proof.take(attempt, step.clone())).count();
            attempt.history.used[slot] = Some((rule.lemma, side));
            match depth {
                _ if count == 0 => Err(STUCK),
                Some(_) if !proof.may_guess() => Err(STUCK),
                Some(depth) => proof.solve(attempt, depth),
                None => by_simplifying(proof, attempt),
            }
        })
    };
    if rewrite(proof, attempt, &steps)? {
        return Ok(true);
    }
    if steps.len() < 2 || (proof.effort().is_least() && !proved) {
        return Ok(false);
    }
    for step in &steps {
        if rewrite(proof, attempt, std::slice::from_ref(step))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Uses a hypothesis on both sides at once. Unlike a rewrite, that is sound by fixpoint induction.
fn by_cut(proof: &mut Proof, attempt: &mut Attempt, lemma: LemmaId, depth: u32) -> Result<bool, Exhausted> {
    let patterns = Side::BOTH.map(|side| proof.book.pattern(proof.theory, lemma, side));
    let [lefts, rights] = Side::BOTH.map(|side| Matcher::new(&attempt.state, proof.theory, side));
    let mut steps = Vec::new();
    for left in lefts.find(&patterns[0], Query { open: true, limit: 4, ..Query::default() }) {
        for right in rights.find(&patterns[1], Query { arguments: &left.arguments, open: true, limit: 2, anchor: None })
        {
            // A cut must take something away from each side, or it could be made again and again.
            let own = |place: &Place| place.nodes.iter().any(|&node| attempt.state.scope(node) != Some(Scope::Both));
            if !own(&left.place) || !(own(&right.place) || right.place.nodes.is_empty()) {
                continue;
            }
            let alignment =
                |arguments| Alignment { lemma, arguments, places: [left.place.clone(), right.place.clone()] };
            steps.extend(right.complete_arguments().map(|arguments| Step::Cut(Box::new(alignment(arguments)))));
        }
    }
    for step in steps {
        let cut = |proof: &mut Proof, attempt: &mut Attempt| {
            if proof.take(attempt, step) && proof.may_guess() { after_cut(proof, attempt, depth) } else { Err(STUCK) }
        };
        if proof.tentatively(attempt, cut)? {
            return Ok(true);
        }
    }
    Ok(false)
}
