//! Finds the steps that work out a sum over paths. It is not trusted: the checker replays them.
//!
//! The first way keeps parities. It changes variables until each is either the whole of a term or in none, and sums
//! over those in none. That undoes Clifford gates and merged phases in polynomial time. The second way multiplies out
//! and solves for products, which undoes Toffoli identities. Where either sticks, it considers cases.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::paths::parities::Parities;
use super::paths::polynomial::Polynomial;
use super::paths::terms::{Fuel, Refusal, Var, Vars, either};
use super::paths::{Argument, PRODUCTS, Scalar, Step, Sum, build, squared_distance, trace_gap};
use crate::budget::Budget;
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::phase::Phase;
use crate::stack::deep;

/// The fuel of the first try at a sum that does not reduce by itself. Each try has four times that of the last.
const FIRST_TRY: u64 = 60_000;
/// With more terms, the search for the best parity to split on would cost more than it saves.
const COMPARED: usize = 400;

/// How two circuits compare.
pub enum Comparison {
    Equal(Argument),
    /// The square of their distance, which has terms. For isometries it is `1 - |tr U†V / d|²`.
    Apart(Scalar),
}

/// Compares two circuits with the same ends. `effort` is the fuel of the last try at each sum.
pub fn compare(sides: &[Circuit; 2], effort: u64, budget: &Budget) -> Result<Comparison, Refusal> {
    let are_isometries = sides.iter().all(Circuit::is_isometry);
    // Other circuits may be equal though their traces say nothing.
    let share = if are_isometries { effort } else { effort / 4 };
    let by_trace = work_out(&|fuel| build::trace(sides, fuel), share, budget).and_then(|(trace, steps)| {
        // Squaring a trace can be far more work than finding it.
        let fuel = Fuel::new(share, budget);
        fuel.spend(trace.term_count().saturating_pow(2))?;
        Ok((trace_gap(&trace, sides[0].inputs.len(), &fuel)?, steps))
    });
    match by_trace {
        Ok((gap, steps)) if gap.is_zero() => return Ok(Comparison::Equal(Argument::Trace(steps))),
        Ok((gap, _)) if are_isometries => return Ok(Comparison::Apart(gap)),
        Ok(_) => {}
        Err(Refusal::Fuel) if !are_isometries => {}
        Err(refusal) => return Err(refusal),
    }
    let product =
        |at: usize| work_out(&|fuel| build::product(PRODUCTS[at].map(|side| &sides[side]), fuel), effort, budget);
    let [(across, first), (left, second), (right, third)] = [product(0)?, product(1)?, product(2)?];
    let gap = squared_distance(&[across, left, right]);
    Ok(if gap.is_zero() {
        Comparison::Equal(Argument::Distance([first, second, third]))
    } else {
        Comparison::Apart(gap)
    })
}

/// See [`build::marked`].
pub fn marked(
    circuit: &Circuit,
    mark: impl Fn(usize) -> Phase,
    effort: u64,
    budget: &Budget,
) -> Result<Scalar, Refusal> {
    work_out(&|fuel| build::marked(circuit, &mark, fuel), effort, budget).map(|found| found.0)
}

type Build<'a> = dyn Fn(&Fuel) -> Result<Parities, Refusal> + 'a;

fn work_out(build: &Build, effort: u64, budget: &Budget) -> Result<(Scalar, Vec<Step>), Refusal> {
    let free = Fuel::new(u64::MAX, budget);
    let start = |changes_variables| {
        let mut sum = Sum::Parities(build(&free)?);
        let mut searcher = Searcher { fuel: &free, steps: Vec::new() };
        searcher.reduce_parities(&mut sum, changes_variables, true)?;
        Ok::<_, Refusal>((sum, searcher.steps))
    };
    let (reduced, steps) = start(true)?;
    if let Some(value) = reduced.value() {
        return Ok((value, steps));
    }
    let mut as_built = None;
    let mut amount = FIRST_TRY.min(effort);
    loop {
        let attempt = |sum: &Sum, before: &[Step], way: Way| {
            let mut searcher = Searcher { fuel: &Fuel::new(amount, budget), steps: Vec::new() };
            match searcher.begin(sum, way) {
                Err(Refusal::Fuel) => None,
                value => Some(value.map(|value| (value, [before, &searcher.steps].concat()))),
            }
        };
        let mut ways = [Way::Parities, Way::Polynomial].into_iter();
        if let Some(found) = ways.find_map(|way| attempt(&reduced, &steps, way)) {
            return found;
        }
        // A change of variables can hide the one that a Toffoli gate flips.
        let (sum, steps) = match &as_built {
            Some(known) => known,
            None => as_built.insert(start(false)?),
        };
        if let Some(found) = attempt(sum, steps, Way::Polynomial) {
            return found;
        } else if amount >= effort {
            return Err(Refusal::Fuel);
        }
        amount = amount.saturating_mul(4).min(effort);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Parities,
    Polynomial,
}

struct Searcher<'a> {
    fuel: &'a Fuel,
    steps: Vec<Step>,
}

impl Searcher<'_> {
    fn take(&mut self, sum: &mut Sum, step: Step) -> Result<(), Refusal> {
        sum.rewrite(&step, self.fuel)?;
        self.steps.push(step);
        Ok(())
    }

    fn begin(&mut self, sum: &Sum, way: Way) -> Result<Scalar, Refusal> {
        if let Some(value) = sum.value() {
            return Ok(value);
        }
        self.steps.push(Step::Factor);
        sum.product(self.fuel, &mut |mut part| {
            if way == Way::Polynomial {
                self.take(&mut part, Step::Expand)?;
            }
            self.value(part, true)
        })
    }

    /// Unless the sum `is_new`, only the variables that were touched can have become removable.
    fn value(&mut self, mut sum: Sum, is_new: bool) -> Result<Scalar, Refusal> {
        match sum {
            Sum::Parities(_) => self.reduce_parities(&mut sum, true, is_new)?,
            Sum::Polynomial(_) => self.reduce_polynomial(&mut sum)?,
        }
        if let Some(value) = sum.value() {
            return Ok(value);
        }
        self.fuel.spend(sum.size())?;
        let parts = sum.parts();
        if parts.len() > 1 || 4 * parts[0].len() < sum.width() {
            self.steps.push(Step::Factor);
            return sum.product(self.fuel, &mut |part| deep(|| self.value(part, false)));
        }
        let chosen = self.case(&sum)?;
        if chosen.len() > 1 {
            self.take(&mut sum, Step::Shift(chosen[0], chosen[1..].into()))?;
        }
        self.steps.push(Step::Split(chosen[0]));
        let [zero, one] = sum.split(chosen[0], self.fuel)?;
        let values = [deep(|| self.value(zero, false))?, deep(|| self.value(one, false))?];
        self.fuel.spend(8 * (values[0].size() + values[1].size()))?;
        Ok(values[0].plus(&values[1]))
    }

    /// The parity to consider both values of: the one that then merges the most terms, or the most used variable.
    fn case(&self, sum: &Sum) -> Result<Vars, Refusal> {
        let terms = sum.terms();
        let busiest = sum.summed().max_by_key(|&variable| terms.with(variable).len()).ok_or(Refusal::Unfinished)?;
        if matches!(sum, Sum::Polynomial(_)) || terms.len() > COMPARED {
            return Ok(Vars::from_slice(&[busiest]));
        }
        self.fuel.spend(terms.len().pow(2))?;
        let digest = |vars: &[Var]| vars.iter().fold(0, |all, &it| all ^ fastrand::Rng::with_seed(it.into()).u64(..));
        let parities: Vec<(&[Var], u64)> =
            [&[][..]].into_iter().chain(terms.iter().map(|term| &*term.0)).map(|vars| (vars, digest(vars))).collect();
        let mut merges = FxHashMap::<u64, u32>::default();
        let mut best = (0, [0, 0]);
        for (second, theirs) in parities.iter().enumerate() {
            for (first, ours) in parities[..second].iter().enumerate() {
                let count = merges.entry(ours.1 ^ theirs.1).or_default();
                *count += if first == 0 { 1 } else { 2 };
                best = if *count > best.0 { (*count, [first, second]) } else { best };
            }
        }
        let [first, second] = best.1.map(|at| parities[at].0);
        Ok(if best.0 > 2 { either(first, second) } else { Vars::from_slice(&[busiest]) })
    }

    /// Works from where the circuits meet. Their gates cancel from there outwards, so the terms stay short.
    fn reduce_parities(&mut self, whole: &mut Sum, changes_variables: bool, is_new: bool) -> Result<(), Refusal> {
        // First those that may be in no term, and then those that need a change of variables.
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        let mut is_queued = vec![[false; 2]; whole.width()];
        let mut touched = Vec::from_iter(whole.summed().filter(|_| is_new));
        while let Sum::Parities(sum) = whole
            && !sum.coefficient.is_zero
        {
            touched.append(&mut sum.terms.touched);
            for variable in touched.drain(..) {
                let queue = usize::from(sum.terms.with(variable).len() > 0);
                if (queue == 0 || changes_variables)
                    && !std::mem::replace(&mut is_queued[variable as usize][queue], true)
                {
                    queues[queue].push((sum.variables[variable as usize].depth, variable));
                }
            }
            let Some((queue, (_, variable))) = (0..2).find_map(|queue| Some((queue, queues[queue].pop()?))) else {
                break;
            };
            is_queued[variable as usize][queue] = false;
            let own = &sum.variables[variable as usize];
            let step = match sum.terms.with(variable).len() {
                _ if !own.is_summed => continue,
                0 => {
                    let cost = |&it: &Var| {
                        let other = &sum.variables[it as usize];
                        (2 * sum.terms.with(it).len() + other.partners.len(), std::cmp::Reverse(other.depth))
                    };
                    Step::Sum(variable, own.partners.iter().copied().filter(|_| own.quarters % 2 == 0).min_by_key(cost))
                }
                _ if queue == 0 => {
                    touched.push(variable);
                    continue;
                }
                _ if sum.terms.has(&[variable]) => continue,
                _ => {
                    let Some((shortest, _)) = sum.terms.with(variable).min_by_key(|term| term.0.len()) else {
                        continue;
                    };
                    Step::Shift(variable, shortest.iter().copied().filter(|&other| other != variable).collect())
                }
            };
            self.take(whole, step)?;
        }
        Ok(())
    }

    /// Takes the cheapest step each time.
    fn reduce_polynomial(&mut self, whole: &mut Sum) -> Result<(), Refusal> {
        let mut queue = BinaryHeap::new();
        let mut touched = Vec::from_iter(whole.summed());
        while let Sum::Polynomial(sum) = whole
            && !sum.coefficient.is_zero
        {
            touched.append(&mut sum.terms.touched);
            touched.sort_unstable();
            touched.dedup();
            for variable in touched.drain(..) {
                self.fuel.spend(4 + sum.terms.with(variable).len() / 4)?;
                queue.extend(removal(sum, variable).map(|(cost, _)| std::cmp::Reverse((cost, variable))));
            }
            let Some(std::cmp::Reverse((queued, variable))) = queue.pop() else { break };
            match removal(sum, variable) {
                Some((cost, solved)) if cost <= queued => self.take(whole, Step::Sum(variable, solved))?,
                Some((cost, _)) => queue.push(std::cmp::Reverse((cost, variable))),
                None => {}
            }
        }
        Ok(())
    }
}

/// About how many terms it adds to sum over a variable, and which variable that solves for.
fn removal(sum: &Polynomial, variable: Var) -> Option<(u64, Option<Var>)> {
    let quarters = sum.is_summed[variable as usize].then(|| sum.quarters(variable))??;
    let partners = sum.terms.with(variable).filter(|term| term.0.len() > 1);
    let count = partners.clone().count() as u64;
    // A product in the value raises the degree of all that it is put into, so every linear step comes first.
    let penalty = if partners.clone().any(|term| term.0.len() > 2) { 1 << 32 } else { 0 };
    if quarters % 2 == 1 || count == 0 {
        return Some((penalty + count * count, None));
    }
    let mut in_products =
        Vars::from_iter(partners.clone().filter(|term| term.0.len() > 2).flat_map(|term| term.0.clone()));
    in_products.sort_unstable();
    let alone = partners.filter(|term| term.0.len() == 2).map(|term| term.0[0] ^ term.0[1] ^ variable);
    let solvable = alone.filter(|other| in_products.binary_search(other).is_err());
    solvable.map(|other| (penalty + (count - 1) * sum.terms.with(other).len() as u64, Some(other))).min()
}
