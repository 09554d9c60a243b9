//! Runs a circuit on the amplitudes that are not 0.

use std::f64::consts::FRAC_1_SQRT_2;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Kets;
use crate::budget::{Budget, Exhausted, Meter};
use crate::language::core::Rounding;
use crate::semantics::model::Complex;
use crate::semantics::model::circuit::{Circuit, Controls, Gate, Line};

/// An amplitude below this is dropped, and counted as error.
const NEGLIGIBLE: f64 = 1e-14;
/// The most words of all the basis vectors together.
const WORDS: usize = 1 << 22;

struct Vector {
    /// The words of one basis vector.
    width: usize,
    keys: Vec<u64>,
    amplitudes: Vec<Complex>,
    /// Gates keep distances, so their errors only add up.
    error: f64,
}

fn is_set(key: &[u64], line: Line) -> bool {
    key[line / 64] >> (line % 64) & 1 == 1
}

fn holds(key: &[u64], controls: &Controls) -> bool {
    controls.iter().all(|&(line, wanted)| is_set(key, line as Line) == wanted)
}

pub fn simulate(circuit: &Circuit, rounding: &Rounding, mut effort: u64, budget: &Budget) -> Option<Kets> {
    let width = circuit.lines / 64 + 1;
    let mut vector = Vector { width, keys: vec![0; width], amplitudes: vec![Complex::ONE], error: 0.0 };
    let meter = Meter::new(budget);
    for gate in circuit.gates() {
        let work = if let Gate::H(_) = gate { 4 * vector.keys.len() } else { vector.amplitudes.len() / 2 };
        effort = effort.checked_sub(work as u64).filter(|_| meter.spend(work).is_ok() && vector.keys.len() <= WORDS)?;
        match gate {
            &Gate::H(line) => vector.hadamard(line, &meter).ok()?,
            Gate::Not(controls, line) => {
                for key in vector.keys.chunks_exact_mut(width) {
                    key[line / 64] ^= u64::from(holds(key, controls)) << (line % 64);
                }
            }
            Gate::Phase(controls, phase) => {
                let (unit, error) = phase.approximate(rounding)?;
                let terms = vector.keys.chunks_exact(width).zip(&mut vector.amplitudes);
                terms.filter(|term| holds(term.0, controls)).for_each(|term| *term.1 *= unit);
                vector.error += error + 4.0 * f64::EPSILON;
            }
        }
    }
    effort.checked_sub((vector.amplitudes.len() * (1 + circuit.outputs.len() / 4)) as u64)?;
    let terms = vector.keys.chunks_exact(width).zip(vector.amplitudes);
    let ending =
        terms.filter(|term| !circuit.failures.iter().any(|&line| is_set(term.0, line))).map(|(key, amplitude)| {
            let hidden = Vec::from_iter(circuit.hidden.iter().map(|&line| is_set(key, line)));
            (hidden, circuit.outputs.iter().map(|end| is_set(key, end.line)).collect(), amplitude)
        });
    Kets::new(circuit, ending, vector.error, &meter)
}

impl Vector {
    fn hadamard(&mut self, line: Line, meter: &Meter) -> Result<(), Exhausted> {
        let (word, bit) = (line / 64, 1 << (line % 64));
        let width = self.width;
        // The basis vectors that differ only on the line are paired, each pair under its first member.
        let mut pairs: Vec<(usize, [Complex; 2])> = Vec::with_capacity(self.amplitudes.len());
        let mut index = HashTable::<u32>::with_capacity(self.amplitudes.len());
        for (at, &amplitude) in self.amplitudes.iter().enumerate() {
            meter.spend(width)?;
            let is_one = self.keys[at * width + word] & bit != 0;
            self.keys[at * width + word] &= !bit;
            let key = |at: usize| &self.keys[at * width..][..width];
            let of_pair = |&pair: &u32| key(pairs[pair as usize].0);
            let hash = FxBuildHasher.hash_one(key(at));
            let entry = index.entry(
                hash,
                |pair| of_pair(pair).iter().eq(key(at)),
                |pair| FxBuildHasher.hash_one(of_pair(pair)),
            );
            let pair = *entry.or_insert(pairs.len() as u32).get() as usize;
            if pair == pairs.len() {
                pairs.push((at, [Complex::ZERO; 2]));
            }
            pairs[pair].1[usize::from(is_one)] = amplitude;
        }
        let mut keys = Vec::with_capacity(2 * width * pairs.len());
        let mut dropped = 0.0;
        self.amplitudes.clear();
        for (at, [zero, one]) in pairs {
            meter.spend(width)?;
            for (amplitude, value) in [((zero + one) * FRAC_1_SQRT_2, 0), ((zero - one) * FRAC_1_SQRT_2, bit)] {
                if amplitude.norm_sqr() < NEGLIGIBLE * NEGLIGIBLE {
                    dropped += amplitude.norm_sqr();
                } else {
                    let start = keys.len();
                    keys.extend_from_slice(&self.keys[at * width..][..width]);
                    keys[start + word] |= value;
                    self.amplitudes.push(amplitude);
                }
            }
        }
        self.keys = keys;
        self.error += dropped.sqrt() + 4.0 * f64::EPSILON;
        Ok(())
    }
}
