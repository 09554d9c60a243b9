//! Tries small inputs in small models that are made up as the sides run.

use fastrand::Rng;

use super::axioms::has_finite_models;
use super::circuit::between_circuits;
use super::confirm::confirm_rows;
use super::doubt::angles;
use super::finite::Finder;
use super::generate::{Bias, Generator};
use super::lazy::{Lazy, OpIds};
use super::narrow::narrow;
use super::shrink::smallest_input;
use super::simplest::{difficulty, is_plain, with_simpler_rows};
use super::trial::Trial;
use super::{Counterexample, search};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Op, OpId, Type, Value};
use crate::language::diagram::{Equation, Theory};
use crate::semantics::model::values::{atom_name, elements};
use crate::semantics::model::{Limits, Mixture, Model, Stop, Tables, Weight, quantum};

/// An input that may have longer numerals or lists is shrunk before it is shown.
const SMALL: u32 = 4;
/// The counterexample to a goal that takes more fuel than this is shown as it was found. Others compete with so many models.
const READABLE: u64 = 1_000;
const OTHER_MODELS: u32 = 100;
/// The fuel of a search for large inputs, at the least effort.
const LARGE: u64 = 60_000;

/// What one family of attempts may spend.
#[derive(Clone, Copy)]
struct Effort {
    attempts: u32,
    /// No new attempt starts once this much fuel is gone.
    fuel: u64,
    each: Limits,
}

/// A cheap attempt, to be made before any proof search. A goal of over a few hundred nodes gets just one evaluation
/// of each side.
pub fn quick(theory: &Theory, claim: ClaimId, equation: &Equation, budget: &Budget) -> Option<Counterexample> {
    budget.check().ok()?;
    has_finite_models(theory, claim).ok()?;
    let mut sampler = ModelSampler::new(Trial::new(theory, claim, equation, budget));
    // Circuits are proved sooner than they are sampled.
    if theory.program().is_quantum()
        && !sampler.trial.generators().iter().any(|&it| theory.loops(it) || theory.is_uninterpreted(it))
    {
        return None;
    }
    let each = Limits { fuel: 1000 + sampler.trial.pass(), terms: 64, rounds: 40, states: 12 };
    let found = sampler.sample(Effort { attempts: 24, fuel: 1000, each })?;
    // Where there are axioms, the user reads the whole model, and so wants the smallest.
    Finder::new(&sampler.trial).and_then(|finder| finder.search(&mut sampler.trial, 0)).or(Some(found))
}

/// A few milliseconds more, for a goal that the first round of the search has not settled.
pub fn brief(theory: &Theory, claim: ClaimId, equation: &Equation, budget: &Budget) -> Option<Counterexample> {
    budget.check().ok()?;
    has_finite_models(theory, claim).ok()?;
    let mut sampler = ModelSampler::new(Trial::new(theory, claim, equation, budget));
    sampler.as_circuits(0).or_else(|| sampler.by_tables()).unwrap_or_else(|| sampler.briefly())
}

/// A longer search, for a goal that could not be proved.
pub fn thorough(theory: &Theory, claim: ClaimId, equation: &Equation, budget: &Budget) -> Option<Counterexample> {
    budget.check().ok()?;
    has_finite_models(theory, claim).ok()?;
    let mut sampler = ModelSampler::new(Trial::new(theory, claim, equation, budget));
    if let Some(decided) = sampler.as_circuits(1).or_else(|| sampler.by_tables()) {
        return decided;
    }
    let (pass, each) = (sampler.trial.pass(), sampler.usual_limits());
    let longer = Limits { fuel: 500_000 + pass, terms: 1 << 13, rounds: 10_000, states: 200 };
    (sampler.briefly())
        .or_else(|| sampler.beside_axioms(24, 300))
        .or_else(|| search::small_model(&mut sampler.trial, search::FUEL, sampler.is_finite))
        .or_else(|| sampler.sample(Effort { attempts: 3000, fuel: 600_000 + 2 * pass, each }))
        .or_else(|| sampler.sample(Effort { attempts: 60, fuel: 800_000, each: longer }))
}

/// The searches for large inputs, with fuel that doubles with each level of effort.
pub fn larger(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    effort: u32,
    budget: &Budget,
) -> Option<Counterexample> {
    const LAST_EFFORT: u32 = 12;
    has_finite_models(theory, claim).ok().filter(|()| effort <= LAST_EFFORT)?;
    let mut sampler = ModelSampler::new(Trial::new(theory, claim, equation, budget));
    let decided = sampler.as_circuits(effort);
    decided.unwrap_or_else(|| sampler.grow(LARGE << effort).or_else(|| narrow(&mut sampler.trial, LARGE << effort)))
}

/// The same counterexample, or one that is easier to read.
pub(super) fn simplest(trial: Trial, found: Counterexample) -> Counterexample {
    ModelSampler::new(trial).simplest(found)
}

/// How an attempt fills in its tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// Every op is injective in each element that it reads, and ops declared one after another never agree. So one
    /// changed op shows at the outputs however long the program is.
    Injective,
    Total,
    /// This many rows in 8 are `⊥`.
    Partial(u8),
    /// Rows toss a coin, or lose half their weight.
    Probabilistic,
}

/// One attempt's choices.
#[derive(Clone, Copy)]
struct Plan {
    style: Style,
    elements: u32,
    /// The shortest and the longest numeral or list of the input.
    sizes: [u32; 2],
    input_bias: Bias,
    answer_bias: Bias,
}

struct ModelSampler<'t> {
    trial: Trial<'t>,
    ops: OpIds<'t>,
    generator: Generator,
    attempts: u32,
    /// The carriers and rows that every attempt starts with.
    fixed: Tables,
    /// The last attempt had too many terms, so qubits start mixed, which takes one term and not two.
    crowded: bool,
    /// The model finder takes this goal.
    is_finite: bool,
}

impl<'t> ModelSampler<'t> {
    fn new(trial: Trial<'t>) -> Self {
        ModelSampler {
            ops: trial.ops(),
            fixed: Tables::empty(trial.program.qubit),
            trial,
            generator: Generator::new(),
            attempts: 0,
            crowded: false,
            is_finite: false,
        }
    }

    fn usual_limits(&self) -> Limits {
        Limits { fuel: 20_000 + self.trial.pass(), terms: 1 << 10, rounds: 200, states: 32 }
    }

    /// What the search for circuits makes of the goal, if it finds an input or no other search could.
    fn as_circuits(&mut self, effort: u32) -> Option<Option<Counterexample>> {
        let found = between_circuits(&mut self.trial, effort)?;
        (found.is_some() || !self.trial.has_assumptions()).then_some(found)
    }

    /// What the model finder makes of the goal, if it finds a model or no other search could.
    fn by_tables(&mut self) -> Option<Option<Counterexample>> {
        let finder = Finder::new(&self.trial)?;
        self.is_finite = true;
        let found = finder.search(&mut self.trial, 0);
        (found.is_some() || finder.is_complete).then_some(found)
    }

    fn briefly(&mut self) -> Option<Counterexample> {
        let effort = Effort { attempts: 300, fuel: 100_000 + self.trial.pass(), each: self.usual_limits() };
        (self.sample(effort))
            .or_else(|| self.grow(LARGE))
            .or_else(|| narrow(&mut self.trial, LARGE))
            .or_else(|| search::small_model(&mut self.trial, search::FUEL / 20, self.is_finite))
            .or_else(|| self.beside_axioms(4, 60))
    }

    /// Tries inputs of sizes that double, for a difference that only a long run shows.
    fn grow(&mut self, fuel: u64) -> Option<Counterexample> {
        const EACH: u32 = 4;
        if !self.trial.equation.inputs().iter().any(|ty| ty.is_inductive()) {
            return None;
        }
        let until = self.trial.spent() + fuel;
        for size in (4..=12).flat_map(|power| (0..EACH).map(move |_| 1 << power)) {
            let fuel = until.checked_sub(self.trial.spent())?;
            if self.trial.budget.check().is_err() {
                return None;
            }
            let limits = Limits { fuel: fuel / 2, terms: 16, rounds: 64 * size as usize, states: 4 };
            let bias = Bias::Eighths(4);
            let plan =
                Plan { style: Style::Total, elements: 3, sizes: [size / 2, size], input_bias: bias, answer_bias: bias };
            if let Ok(Some(found)) = self.attempt(plan, limits) {
                return Some(found);
            }
        }
        None
    }

    /// Samples the ops that no axiom constrains, in each of some models of the axioms.
    fn beside_axioms(&mut self, models: u64, attempts: u32) -> Option<Counterexample> {
        let found = search::models_of_axioms(&mut self.trial, models, 200 * u64::from(attempts)).into_iter().find_map(
            |model| {
                (self.fixed, self.attempts) = (model, 20);
                self.sample(Effort { attempts, fuel: 150 * u64::from(attempts), each: self.usual_limits() })
            },
        );
        (self.fixed, self.attempts) = (Tables::empty(self.trial.program.qubit), self.attempts.max(300));
        found
    }

    fn sample(&mut self, effort: Effort) -> Option<Counterexample> {
        let start = self.trial.spent();
        for _ in 0..effort.attempts {
            if self.trial.spent() - start > effort.fuel || self.trial.budget.check().is_err() {
                break;
            }
            self.trial.evaluator.angles = angles(&self.trial.program[self.trial.claim], self.attempts / 4);
            let plan = self.plan();
            match self.attempt(plan, effort.each) {
                Ok(Some(found)) => return Some(self.simplest(found)),
                Err(Stop::Terms(_)) if effort.each.terms < 1 << 10 && self.trial.program.is_quantum() => break,
                Err(Stop::Terms(_)) => self.crowded = true,
                _ => {}
            }
        }
        None
    }

    fn plan(&mut self) -> Plan {
        let (number, rng) = (self.attempts, &mut self.generator.rng);
        self.attempts += 1;
        if number == 0 {
            return Plan {
                style: Style::Injective,
                elements: 3,
                sizes: [0; 2],
                input_bias: Bias::Left,
                answer_bias: Bias::Left,
            };
        }
        let styles = [Style::Injective, Style::Total, Style::Partial(3), Style::Probabilistic, Style::Partial(1)];
        let (style, round) = (styles[number as usize % styles.len()], number / styles.len() as u32);
        let widest = match style {
            Style::Probabilistic => 1 + round.min(2),
            _ => 2 + (round / 2).min(10),
        };
        let size = (number / 4 + 1).min(8 + number / 16).min(40);
        let mut bias = || Bias::Eighths(if round < 4 { 4 } else { [1, 4, 4, 6, 7][rng.usize(0..5)] });
        let (input_bias, answer_bias) = (bias(), bias());
        let size = if number > 40 { rng.u32(1..=size) } else { size };
        Plan { style, elements: rng.u32(widest.min(2)..=widest), sizes: [0, size], input_bias, answer_bias }
    }

    fn attempt(&mut self, plan: Plan, limits: Limits) -> Result<Option<Counterexample>, Stop> {
        let (program, types) = (&**self.trial.program, self.trial.equation.inputs());
        let (generator, crowded) = (&mut self.generator, self.crowded);
        let (mut count, sizes) =
            (0, Tables { carriers: self.fixed.carriers.clone(), unlisted: Some(plan.elements), ..Tables::default() });
        let carrier = |atom: Type| {
            if program.qubit == Some(atom) {
                quantum::SPANNING
            } else {
                sizes.size(atom_name(atom).unwrap_or_default())
            }
        };
        let mut pick = |atom: Type, rng: &mut Rng| {
            count += 1;
            match plan.style {
                _ if crowded && program.qubit == Some(atom) && rng.usize(0..=types.len()) > 1 => quantum::MIXED,
                Style::Injective if program.qubit != Some(atom) => (count - 1) % carrier(atom),
                _ => rng.u32(0..carrier(atom)),
            }
        };
        generator.bias = plan.input_bias;
        let value = |&ty: &Type| {
            let size = if ty.is_inductive() { generator.rng.u32(plan.sizes[0]..=plan.sizes[1]) } else { 0 };
            generator.value(ty, size, &mut pick)
        };
        let Some(input) = types.iter().map(value).collect() else { return Ok(None) };
        let tables = Tables { unlisted: Some(plan.elements), ..self.fixed.clone() };
        generator.bias = plan.answer_bias;
        let salt = if plan.answer_bias == Bias::Left { 0 } else { generator.rng.u32(0..plan.elements) };
        let model = Lazy::new(&self.ops, tables, |op, input| {
            Some(answer((&program[op], op), input, plan, salt, &carrier, generator))
        });
        let Some(difference) = self.trial.compare(input, &model, limits)? else { return Ok(None) };
        let is_small = plan.sizes[1] <= SMALL || !types.iter().any(|ty| ty.is_inductive());
        let input =
            if is_small { difference.input } else { smallest_input(&mut self.trial, difference.input, &model, limits) };
        Ok(confirm_rows(&mut self.trial, model.into_tables(), input, limits, limits.fuel))
    }

    /// Looks a little further for one that is easier to read. Beside axioms, few changes of a model are models.
    fn simplest(&mut self, mut best: Counterexample) -> Counterexample {
        if is_plain(&best)
            || self.trial.has_assumptions()
            || self.trial.program.is_quantum()
            || self.trial.pass() > READABLE
        {
            return best;
        }
        let limits = Limits { fuel: 1000 + 4 * self.trial.pass(), terms: 16, rounds: 20, states: 8 };
        for number in 0..OTHER_MODELS {
            let (bias, size) = (Bias::Eighths(4), 2 + number % 3);
            let plan =
                Plan { style: Style::Total, elements: size, sizes: [0, size], input_bias: bias, answer_bias: bias };
            let found = self.attempt(plan, limits).ok().flatten();
            best = found.filter(|found| difficulty(found) < difficulty(&best)).unwrap_or(best);
            if is_plain(&best) && !difficulty(&best).0 {
                return best;
            }
        }
        with_simpler_rows(&mut self.trial, best, limits)
    }
}

/// Makes up one row.
fn answer(
    (op, id): (&Op, OpId),
    input: &Value,
    plan: Plan,
    salt: u32,
    carrier: &dyn Fn(Type) -> u32,
    generator: &mut Generator,
) -> Mixture {
    let Op { source, target, .. } = *op;
    let total = op.is_total();
    let (size, dice) = (generator.rng.u32(0..=plan.sizes[1].min(3)), generator.rng.u8(0..8));
    let mut draw = || generator.value(target, size, &mut |atom, rng| rng.u32(0..carrier(atom)));
    let values = match plan.style {
        Style::Injective => {
            // Output `j` is a sum of the inputs from `j` on, with 0 and 1 then exchanged so that ops do not commute.
            let read: Vec<u32> = elements(source, input).map(|element| element.1).collect();
            let mut starts = (0..read.len().max(1)).cycle().zip(0_u32..);
            let mut pick = |atom: Type, _: &mut Rng| {
                let ((start, port), modulus) = (starts.next().unwrap_or_default(), carrier(atom));
                let sum = read[start..].iter().take(64).fold(port * salt, |sum, next| (sum + next) % modulus) % modulus;
                (if sum < 2 { 1 - sum } else { sum } + id.0 + salt) % modulus
            };
            [generator.value(target, size, &mut pick), None]
        }
        Style::Partial(chance) if !total && dice < chance => [None, None],
        Style::Probabilistic if !total && dice < 3 => return draw().map(|v| (v, Weight::HALF)).into_iter().collect(),
        Style::Probabilistic if dice < 7 && !op.is_pure() => [draw(), draw()],
        _ => [draw(), None],
    };
    match values {
        [Some(first), Some(second)] if first != second => {
            let weight = Weight::ratio(1, 2 + i64::from(dice & 1)).unwrap_or(Weight::HALF);
            vec![(first, weight.clone()), (second, &Weight::ONE - &weight)]
        }
        [first, _] => first.map(|value| (value, Weight::ONE)).into_iter().collect(),
    }
}
