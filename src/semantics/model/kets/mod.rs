//! The state that a wide circuit gives, as its non-zero amplitudes. They are floats, with a bound on their error.

pub mod show;
mod simulate;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::circuit::Circuit;
use super::phase::Phase;
use super::{Complex, summation};
use crate::budget::{Budget, Meter};
use crate::language::core::{Number, Rounding, Unit};

/// The values of some lines.
pub type Bits = Vec<bool>;

/// A state of the outputs, as a sum of projections on vectors that are not normalised.
#[derive(Clone, Debug)]
pub struct Kets {
    /// One for each value of all that is traced out. Each is sorted.
    vectors: Vec<Vec<(Bits, Complex)>>,
    /// A bound on the distance from the true vector, with all of them taken as one.
    error: f64,
    is_qubit: Vec<bool>,
}

/// What shows that two states differ.
#[derive(Clone, Debug)]
pub enum Contrast {
    /// The probability of these values of the outputs. Those left out may be anything.
    Outcome(Vec<Option<bool>>, [f64; 2]),
    /// This entry of the density matrix.
    Coherence([Bits; 2], [Complex; 2]),
}

impl Kets {
    /// The state of a circuit with no input, unless that takes more than about `effort` steps.
    pub fn of(circuit: &Circuit, rounding: &Rounding, effort: u64, budget: &Budget) -> Option<Kets> {
        // A simulation suits a state that stays sparse or narrow, and a sum over paths one that only ends so.
        // So they take turns. A step of the first takes much less time.
        let growing = |&last: &u64| (last < effort).then(|| effort.min(last.saturating_mul(16)));
        let (mut simulated, brief) = (0, effort.min(16 * (1 + circuit.size() as u64)));
        std::iter::successors(Some(brief), growing).find_map(|share| {
            let steps = if share == brief { share } else { effort.min(share.saturating_mul(16)) };
            let is_more = std::mem::replace(&mut simulated, steps) < steps;
            let state = if is_more { simulate::simulate(circuit, rounding, steps, budget) } else { None };
            state.or_else(|| Kets::by_paths(circuit, rounding, share, budget))
        })
    }

    /// With a symbol for the angle of each line's mark, every term of the sum names the lines that are 1 in it.
    fn by_paths(circuit: &Circuit, rounding: &Rounding, effort: u64, budget: &Budget) -> Option<Kets> {
        let mark = |at: usize| Phase::of(&Number::symbol(&format!("#{at}").into()));
        let sum = summation::marked(circuit, mark, effort, budget).ok()?;
        let mut amplitudes = IndexMap::<Bits, Complex, FxBuildHasher>::default();
        let (mut error, meter) = (0.0, Meter::new(budget));
        for (phase, count) in sum.terms() {
            meter.spend(256 + circuit.lines).ok()?;
            let mut bits = vec![false; circuit.outputs.len() + circuit.hidden.len()];
            let mut rest = Number::default();
            for (unit, factor) in phase.number().terms() {
                match unit {
                    Unit::Symbol(name) if name.starts_with('#') => {
                        *bits.get_mut(name[1..].parse::<usize>().ok()?)? = true
                    }
                    _ => rest = &rest + &Number::of(unit.clone(), factor.clone()),
                }
            }
            let (unit, doubt) = Phase::of(&rest).approximate(rounding)?;
            let amplitude = amplitudes.entry(bits).or_default();
            *amplitude += unit * count;
            error += count.abs() * doubt + 2.0 * (count.abs() + amplitude.norm()) * f64::EPSILON;
        }
        let terms = amplitudes.into_iter().map(|(mut bits, amplitude)| {
            let hidden = bits.split_off(circuit.outputs.len());
            (hidden, bits, amplitude)
        });
        Kets::new(circuit, terms, error, &meter)
    }

    /// Each term has the values of the hidden lines and of the outputs. None if the budget runs out.
    fn new(
        circuit: &Circuit,
        terms: impl Iterator<Item = (Bits, Bits, Complex)>,
        error: f64,
        meter: &Meter,
    ) -> Option<Kets> {
        // A sort could not be stopped halfway.
        let mut sorted = BTreeMap::new();
        for (hidden, bits, amplitude) in terms {
            meter.spend(128 + circuit.lines).ok()?;
            sorted.insert((hidden, bits), amplitude);
        }
        let (mut vectors, mut last) = (Vec::<Vec<_>>::new(), None);
        for ((hidden, bits), amplitude) in sorted {
            meter.spend(32).ok()?;
            match vectors.last_mut() {
                Some(vector) if last.as_ref() == Some(&hidden) => vector.push((bits, amplitude)),
                _ => vectors.push(vec![(bits, amplitude)]),
            }
            last = Some(hidden);
        }
        Some(Kets { vectors, error, is_qubit: circuit.outputs.iter().map(|end| end.is_qubit).collect() })
    }

    /// The probability of each value of the outputs, or of just the bits among them.
    fn outcomes(&self, with_qubits: bool) -> FxHashMap<Vec<Option<bool>>, f64> {
        let mut outcomes = FxHashMap::default();
        for (bits, amplitude) in self.vectors.iter().flatten() {
            let seen =
                bits.iter().zip(&self.is_qubit).map(|(&bit, &is_qubit)| (with_qubits || !is_qubit).then_some(bit));
            *outcomes.entry(seen.collect()).or_default() += amplitude.norm_sqr();
        }
        outcomes
    }

    /// A row of the density matrix.
    fn row(&self, at: &Bits) -> FxHashMap<&Bits, Complex> {
        let mut row = FxHashMap::default();
        for vector in &self.vectors {
            if let Ok(found) = vector.binary_search_by(|term| term.0.cmp(at)) {
                vector.iter().for_each(|term| *row.entry(&term.0).or_default() += vector[found].1 * term.1.conj());
            }
        }
        row
    }

    /// The first thing that differs between two states by more than their errors and `doubt` could explain.
    pub fn contrast(sides: &[Kets; 2], doubt: f64) -> Option<Contrast> {
        /// So many rows of the density matrices are compared.
        const ROWS: usize = 16;
        let of_side = |side: &Kets| {
            let terms = side.vectors.iter().map(Vec::len).sum::<usize>();
            side.error * (2.0 + side.error) + (8 + terms) as f64 * f64::EPSILON
        };
        let margin = doubt + of_side(&sides[0]) + of_side(&sides[1]);
        let outcome = |with_qubits| {
            let [left, right] = sides.each_ref().map(|side| side.outcomes(with_qubits));
            let chances = |key| [&left, &right].map(|side| side.get(key).copied().unwrap_or(0.0));
            let all = left.keys().chain(right.keys()).map(|key| (key, chances(key)));
            let first = all
                .filter(|(_, [left, right])| (left - right).abs() > margin)
                .min_by_key(|it| (it.1[0] < it.1[1], it.0));
            first.map(|(key, chances)| Contrast::Outcome(key.clone(), chances))
        };
        outcome(false).or_else(|| outcome(true)).or_else(|| {
            let mut likeliest = Vec::from_iter(sides[0].outcomes(true));
            likeliest.sort_by(|a, b| ((b.1 * 1e9) as u64).cmp(&((a.1 * 1e9) as u64)).then(a.0.cmp(&b.0)));
            likeliest.into_iter().take(ROWS).find_map(|(outcome, _)| {
                let at: Bits = outcome.into_iter().flatten().collect();
                let [left, right] = sides.each_ref().map(|side| side.row(&at));
                let entries = |key| [&left, &right].map(|side| side.get(key).copied().unwrap_or_default());
                let all = left.keys().chain(right.keys()).map(|key| (*key, entries(key)));
                let (column, entries) =
                    all.filter(|(_, [left, right])| (left - right).norm() > margin).min_by_key(|it| it.0)?;
                Some(Contrast::Coherence([at.clone(), column.clone()], entries))
            })
        })
    }
}
