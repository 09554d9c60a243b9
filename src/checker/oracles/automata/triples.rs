//! What some equations say of the tests before and after some calls, however they are spelt.
//!
//! Take an equation `L = R` on one wire, and conditions `α` and `β` on its pure tests. If `α ; L ; β` is `α ; p ; q ; β`, and
//! `α ; R ; β` is `⊥`, then no run of `p ; q` leads from `α` to `β`. That covers Hoare triples and ops that leave a test
//! alone. And if `α ; L` is `α ; p`, and `α ; R` is `α ; q`, then where `α` holds those are the same call.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::logic::Logic;
use super::machine::{Event, Exit, Machine};
use super::{Literal, Stop};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory};

/// The variables whose tests are the conditions after the calls, and before them.
const AFTER: usize = 0;
const BEFORE: usize = 1;
/// The most calls in a row that a side is followed through.
const LONGEST: usize = 8;

/// Some calls, each on the result of the last.
type Word = Rc<[Gen]>;

/// If these calls come next, their result does not satisfy this.
pub type Promise = (Word, Literal);

#[derive(Default)]
pub struct Triples {
    /// Where each word has no run.
    forbidden: IndexMap<Word, Literal, FxBuildHasher>,
    /// Where two ops are the same.
    same: FxHashMap<[Gen; 2], Literal>,
}

/// One way for a call to go.
pub struct Outlook {
    pub guard: Literal,
    /// What may hold of its result, as variable 0.
    pub allowed: Literal,
    pub promises: Vec<Promise>,
}

/// Under which conditions on the tests a side is each word, and under which it is `⊥`.
struct Behaviour {
    words: IndexMap<Word, Literal, FxBuildHasher>,
    never: Literal,
}

impl Triples {
    /// Tells whether there was anything to learn from the equation.
    pub fn learn<'a>(
        &mut self,
        theory: &Theory,
        machine: &mut Machine<'a>,
        equation: &'a Equation,
    ) -> Result<bool, Stop> {
        let &[ty] = equation.inputs() else { return Ok(false) };
        if ty == Type::bit() || equation[Side::Left].output_types(theory) != [ty] {
            return Ok(false);
        }
        machine.logic.forget_choices();
        let mut behaviour = |side: Side| match Behaviour::of(theory, machine, &equation[side]) {
            Err(Stop::Unjustified) => Ok(None),
            found => found.map(Some),
        };
        let (Some(left), Some(right)) = (behaviour(Side::Left)?, behaviour(Side::Right)?) else { return Ok(false) };
        Ok(self.learn_from(&mut machine.logic, &left, &right)? | self.learn_from(&mut machine.logic, &right, &left)?)
    }

    fn learn_from(&mut self, logic: &mut Logic, side: &Behaviour, other: &Behaviour) -> Result<bool, Stop> {
        let mut has_learnt = false;
        let mut note = |logic: &mut Logic, known: &mut Literal, new: Literal, about: &[usize]| {
            let is_about = |gate| about.iter().any(|&variable| test_of(logic, gate, variable).is_some());
            if new != Literal::FALSE && logic.gates.leaves(new).into_iter().all(is_about) {
                (*known, has_learnt) = (logic.or(*known, new)?, true);
            }
            Ok::<_, Stop>(())
        };
        for (word, &condition) in &side.words {
            let new = logic.and(condition, other.never)?;
            note(logic, self.forbidden.entry(word.clone()).or_insert(Literal::FALSE), new, &[BEFORE, AFTER])?;
            for (theirs, &their_condition) in &other.words {
                if let (&[p], &[q]) = (&word[..], &theirs[..])
                    && p != q
                {
                    let new = logic.and(condition, their_condition)?;
                    note(logic, self.same.entry([p, q]).or_insert(Literal::FALSE), new, &[BEFORE])?;
                }
            }
        }
        Ok(has_learnt)
    }

    /// Where two ops are the same call on these arguments.
    pub fn are_same(
        &self,
        theory: &Theory,
        logic: &mut Logic,
        ops: [Gen; 2],
        arguments: &[Literal],
    ) -> Result<Literal, Stop> {
        let (Some(&same), &[argument]) = (self.same.get(&ops), arguments) else { return Ok(Literal::FALSE) };
        let mut answers = FxHashMap::default();
        for gate in logic.gates.leaves(same) {
            if let Some(test) = test_of(logic, gate, BEFORE) {
                answers.insert(gate, logic.test(theory, (test, [argument][..].into()), &mut Default::default())?);
            }
        }
        logic.substitute(same, &mut answers)
    }

    /// Splits the guard of a call by the tests that matter. It is a call of each of `ops`, and continues `promises`.
    pub fn outlooks(
        &self,
        theory: &Theory,
        logic: &mut Logic,
        guard: Literal,
        (ops, arguments): ([Gen; 2], &[Literal]),
        promises: &[Promise],
    ) -> Result<Vec<Outlook>, Stop> {
        let all = self.forbidden.iter().chain(promises.iter().map(|(word, forbidden)| (word, forbidden)));
        let (words, conditions): (Vec<_>, Vec<_>) =
            all.filter(|it| ops.contains(&it.0[0]) && *it.1 != Literal::FALSE).map(|it| (it.0, *it.1)).unzip();
        let (&[argument], false) = (arguments, words.is_empty()) else {
            return Ok(vec![Outlook { guard, allowed: Literal::TRUE, promises: Vec::new() }]);
        };
        let gates = std::collections::BTreeSet::from_iter(conditions.iter().flat_map(|&it| logic.gates.leaves(it)));
        let mut cases = vec![(guard, conditions)];
        for gate in gates {
            let Some(test) = test_of(logic, gate, BEFORE) else { continue };
            let answer = logic.test(theory, (test, [argument][..].into()), &mut Default::default())?;
            for (guard, conditions) in std::mem::take(&mut cases) {
                let mut given = |truth| {
                    let images = &mut FxHashMap::from_iter([(gate, truth)]);
                    conditions.iter().map(|&it| logic.substitute(it, images)).collect::<Result<Vec<_>, _>>()
                };
                match [given(Literal::TRUE)?, given(Literal::FALSE)?] {
                    [yes, no] if yes == no => cases.push((guard, yes)),
                    [yes, no] => cases.extend([(logic.and(guard, answer)?, yes), (logic.and(guard, !answer)?, no)]),
                }
            }
            cases.retain(|case| case.0 != Literal::FALSE);
        }
        let outlook = |(guard, conditions): (Literal, Vec<Literal>)| {
            let mut outlook = Outlook { guard, allowed: Literal::TRUE, promises: Vec::new() };
            for (word, forbidden) in words.iter().zip(conditions).filter(|it| it.1 != Literal::FALSE) {
                match &word[1..] {
                    [] => outlook.allowed = logic.and(outlook.allowed, !forbidden)?,
                    rest => outlook.promises.push((rest.into(), forbidden)),
                }
            }
            Ok(outlook)
        };
        cases.into_iter().map(outlook).collect()
    }
}

/// The test whose answer on this one variable a gate is.
fn test_of(logic: &Logic, gate: usize, variable: usize) -> Option<Gen> {
    let (test, arguments) = logic.gates.question(gate)?;
    let is_it = |argument: Literal| matches!(logic.gates[argument.gate()], super::Gate::Variable(it) if it == variable);
    matches!(arguments[..], [only] if is_it(only)).then_some(*test)
}

impl Behaviour {
    fn of<'a>(theory: &Theory, machine: &mut Machine<'a>, side: &'a Diagram) -> Result<Behaviour, Stop> {
        let variables = machine.logic.gates.variables(BEFORE + 1 + LONGEST).to_vec();
        let mut found = Behaviour { words: IndexMap::default(), never: Literal::FALSE };
        let start = machine.start(side).and_then(|stack| machine.resumed(stack, &[], &[variables[BEFORE]]))?;
        let mut pending =
            Vec::from_iter(machine.exits(&start, Literal::TRUE)?.into_iter().map(|exit| (Vec::new(), exit)));
        // After n calls that are not the last, the value is the variable n past the input's.
        while let Some((word, Exit { guard, event })) = pending.pop() {
            let (callee, stack, kept) = match event {
                Event::Diverge => {
                    found.never = machine.logic.or(found.never, guard)?;
                    continue;
                }
                Event::Call { callee, arguments, stack, kept }
                    if word.len() < LONGEST
                        && arguments[..] == [variables[BEFORE + word.len()]]
                        && theory.outputs(callee) == side.inputs() =>
                {
                    (callee, stack, kept)
                }
                _ => continue,
            };
            let word = [&word[..], &[callee]].concat();
            let mut exits =
                |result| machine.resumed(stack, &kept, &[result]).and_then(|state| machine.exits(&state, guard));
            let last = exits(variables[AFTER])?;
            let returns =
                |exit: &Exit| matches!(&exit.event, Event::Return(values) if values[..] == [variables[AFTER]]);
            // Only then are the tests after the call also those of the side's output.
            if last.iter().all(|exit| returns(exit) || matches!(exit.event, Event::Diverge)) {
                for exit in last {
                    let condition = if returns(&exit) {
                        found.words.entry(word[..].into()).or_insert(Literal::FALSE)
                    } else {
                        &mut found.never
                    };
                    *condition = machine.logic.or(*condition, exit.guard)?;
                }
            } else {
                pending.extend(exits(variables[BEFORE + word.len()])?.into_iter().map(|exit| (word.clone(), exit)));
            }
        }
        Ok(found)
    }
}
