//! Bounds the diamond distance between two narrow circuits, by computing both on every basis state.
//!
//! A circuit with its measurements and discards kept on extra lines is an isometry `V = Σ Kₑ ⊗ |e⟩`. Renaming the `e` of
//! one side, each with a phase, leaves its channel as it is. For any such renaming, `‖F - G‖◇ ≤ 2‖V - W‖`, and the Frobenius norm is at
//! least that norm. So how the `e` are paired affects only how good the bound is.
//!
//! The arithmetic is in floats. Gates keep lengths, so the rounding of each only adds to the error of a column.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

use crate::budget::{Budget, Meter};
use crate::checker::fault::require;
use crate::checker::{Distance, Fault};
use crate::language::core::{ClaimId, Rounding};
use crate::language::diagram::Theory;
use crate::semantics::model::Complex;
use crate::semantics::model::circuit::{Circuit, Controls, Gate};

/// The most amplitudes at once, and the most for all the gates and all the columns, as powers of 2.
const HELD: usize = 22;
const WORK: usize = 32;
/// More than a product of complex floats, or a Hadamard gate, can be off by, relative to the length of a vector.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A part of a column that is shorter than this does not tell which `e` go together.
const FAINT: f64 = 1e-8;
/// The most `e` of the right side that one of the left is compared with.
const RIVALS: usize = 64;

/// The sides of an equation, if they are circuits that take only qubits and never diverge.
///
/// No angle may have a symbol: what is known of `sin(10**17 + 1)` is a float, with no bound on its error.
pub fn circuits(theory: &mut Theory, goal: ClaimId, budget: &Budget) -> Result<[Circuit; 2], Fault> {
    let equation = theory.claim_within(goal, budget)?;
    let sides = Circuit::of_sides(&equation, theory, &[], budget);
    budget.check()?;
    let has_symbol = |gate: &Gate| matches!(gate, Gate::Phase(_, phase) if phase.has_symbol());
    let suits = |side: &Circuit| {
        side.failures.is_empty() && side.inputs.iter().all(|end| end.is_qubit) && !side.gates().any(has_symbol)
    };
    sides.filter(|sides| theory.program()[goal].is_equation() && sides.iter().all(suits)).ok_or(Fault::NotNarrow)
}

/// A bound on the distance between the sides of a goal, if that is at most `limit`.
pub fn distance(theory: &mut Theory, goal: ClaimId, limit: Distance, budget: &Budget) -> Result<Distance, Fault> {
    let (circuits, meter) = (circuits(theory, goal, budget)?, Meter::new(budget));
    let [left, right] = circuits.map(|circuit| Isometry::of(circuit, &theory.program().rounding));
    let sides = [left.ok_or(Fault::NotNarrow)?, right.ok_or(Fault::NotNarrow)?];
    let columns = 1_usize << sides[0].circuit.inputs.len();
    // The factors allow for errors of errors, for the rounding of the sum of squares, and for that of the pairing's phases.
    let error = (columns as f64).sqrt() * 1.01 * (sides[0].error + sides[1].error + 4.0 * ROUNDING);
    require(error < 1e-3, Fault::NotNarrow)?;
    let (mut pairing, mut squares, mut bound) = (Pairing::default(), 0.0, Distance::ZERO);
    for column in 0..columns {
        squares += pairing.gap([sides[0].column(column, &meter)?, sides[1].column(column, &meter)?]);
        bound = Distance::at_least(2.0 * (1.001 * squares.sqrt() + error));
        require(bound <= limit, Fault::NotNear)?;
    }
    Ok(bound)
}

/// A column of each `Kₑ`, by the values of the lines that are no outputs, and then by those of the outputs.
type Column = BTreeMap<(u128, usize), Part>;
type Part = BTreeMap<u128, Complex>;

/// A set of lines, or their values. The inputs and the lines that meet `H` are bits of the index of a dense vector. The
/// others are bits of the key of such a vector, since most of their values do not occur.
#[derive(Clone, Copy, Default)]
struct Bits {
    key: u128,
    index: usize,
}

impl Bits {
    fn with(self, other: Bits) -> Bits {
        Bits { key: self.key | other.key, index: self.index | other.index }
    }
}

#[derive(Clone, Copy)]
enum Action {
    H(usize),
    Not(Bits),
    Phase(Complex),
}

struct Isometry {
    circuit: Circuit,
    /// The bit of each line.
    places: Vec<Bits>,
    /// The bits of an index.
    width: usize,
    /// Each with its controls, and their values.
    steps: Vec<(Action, Bits, Bits)>,
    /// How far a column that is computed may be from the true one.
    error: f64,
}

impl Isometry {
    /// None if it is too large, or has an angle whose value is not known.
    fn of(circuit: Circuit, rounding: &Rounding) -> Option<Isometry> {
        let mut is_dense = vec![false; circuit.lines];
        circuit.inputs.iter().for_each(|end| is_dense[end.line] = true);
        circuit.gates().for_each(|gate| match *gate {
            Gate::H(line) => is_dense[line] = true,
            Gate::Not(..) | Gate::Phase(..) => {}
        });
        let width = is_dense.iter().filter(|&&it| it).count();
        let fits = width <= HELD
            && (circuit.lines - width).max(circuit.outputs.len()) <= u128::BITS as usize
            && width + circuit.inputs.len() + circuit.size().max(1).ilog2() as usize <= WORK;
        if !fits {
            return None;
        }
        let place = |line: usize| {
            let rank = is_dense[..line].iter().filter(|&&it| it == is_dense[line]).count();
            if is_dense[line] { Bits { key: 0, index: 1 << rank } } else { Bits { key: 1 << rank, index: 0 } }
        };
        let (places, mut steps, mut error) = (Vec::from_iter((0..circuit.lines).map(place)), Vec::new(), 0.0);
        for gate in circuit.gates() {
            let (action, controls) = match gate {
                Gate::H(line) => (Action::H(places[*line].index), &Controls::new()),
                Gate::Not(controls, line) => (Action::Not(places[*line]), controls),
                Gate::Phase(controls, phase) => {
                    let (unit, off) = phase.approximate(rounding)?;
                    error += off;
                    (Action::Phase(unit), controls)
                }
            };
            let having = |wanted: bool| {
                let lines = controls.iter().filter(|control| control.1 == wanted);
                lines.fold(Bits::default(), |all, control| all.with(places[control.0 as usize]))
            };
            let [clear, set] = [false, true].map(having);
            // Nested tests of one bit may ask for both its values.
            if clear.key & set.key == 0 && clear.index & set.index == 0 {
                steps.push((action, clear.with(set), set));
                error += ROUNDING;
            }
        }
        Some(Isometry { circuit, places, width, steps, error })
    }

    fn column(&self, input: usize, meter: &Meter) -> Result<Column, Fault> {
        let Isometry { circuit, places, .. } = self;
        let set = circuit.inputs.iter().enumerate().filter(|(at, _)| input >> at & 1 == 1);
        let mut start = vec![Complex::ZERO; 1 << self.width];
        start[set.map(|(_, end)| places[end.line].index).sum::<usize>()] = Complex::ONE;
        let mut state = BTreeMap::from([(0, start)]);
        for &(action, controls, values) in &self.steps {
            require(state.len() << self.width <= 1 << HELD, Fault::NotNarrow)?;
            meter.spend(1 + (state.len() << self.width) / 8)?;
            apply(&mut state, action, controls, values);
        }
        let outputs = Vec::from_iter(circuit.outputs.iter().map(|end| places[end.line]));
        let (returned, mut column) = (outputs.iter().copied().fold(Bits::default(), Bits::with), Column::new());
        for (key, vector) in state {
            for (index, amplitude) in vector.into_iter().enumerate().filter(|entry| entry.1 != Complex::ZERO) {
                meter.spend(outputs.len())?;
                let bit = |place: &Bits| u128::from(key & place.key != 0 || index & place.index != 0);
                let row = outputs.iter().fold(0, |row, place| row << 1 | bit(place));
                column.entry((key & !returned.key, index & !returned.index)).or_default().insert(row, amplitude);
            }
        }
        Ok(column)
    }
}

fn apply(state: &mut BTreeMap<u128, Vec<Complex>>, action: Action, controls: Bits, values: Bits) {
    let acts = |index: usize| index & controls.index == values.index;
    if let Action::Not(Bits { key: flipped @ 1.., .. }) = action {
        for (key, mut kept) in std::mem::take(state) {
            let mut moved = vec![Complex::ZERO; kept.len()];
            if key & controls.key == values.key {
                (0..kept.len()).filter(|&at| acts(at)).for_each(|at| moved[at] = std::mem::take(&mut kept[at]));
            }
            // The gate permutes the basis, so each of these sums has a term that is 0.
            for (key, vector) in [(key, kept), (key ^ flipped, moved)] {
                if vector.iter().any(|&amplitude| amplitude != Complex::ZERO) {
                    let add = |sum: &mut Vec<Complex>| sum.iter_mut().zip(&vector).for_each(|(sum, term)| *sum += term);
                    state.entry(key).and_modify(add).or_insert(vector);
                }
            }
        }
        return;
    }
    for (_, vector) in state.iter_mut().filter(|(key, _)| *key & controls.key == values.key) {
        match action {
            Action::Phase(unit) => vector.iter_mut().enumerate().filter(|it| acts(it.0)).for_each(|it| *it.1 *= unit),
            Action::Not(Bits { index: bit, .. }) => {
                (0..vector.len()).filter(|&at| at & bit == 0 && acts(at)).for_each(|at| vector.swap(at, at | bit));
            }
            Action::H(bit) => {
                for (low, high) in vector.chunks_exact_mut(2 * bit).map(|block| block.split_at_mut(bit)) {
                    for (a, b) in low.iter_mut().zip(high) {
                        (*a, *b) = ((*a + *b) * FRAC_1_SQRT_2, (*a - *b) * FRAC_1_SQRT_2);
                    }
                }
            }
        }
    }
}

/// Which `e` of the right side goes with one of the left, and with which phase. A pair never changes once it is made.
#[derive(Default)]
struct Pairing {
    of_left: BTreeMap<(u128, usize), ((u128, usize), Complex)>,
    of_right: BTreeMap<(u128, usize), (u128, usize)>,
}

impl Pairing {
    /// At least the squared length of the difference of two columns, whatever pairs are made later.
    fn gap(&mut self, [left, mut right]: [Column; 2]) -> f64 {
        self.extend(&left, &right);
        let squared = |part: &Part| part.values().map(Complex::norm_sqr).sum::<f64>();
        // For two that may yet be paired, `|a - b|² ≤ 2|a|² + 2|b|²`.
        let mut gap = 0.0;
        for (ours, mut part) in left {
            let Some((theirs, phase)) = self.of_left.get(&ours) else {
                gap += 2.0 * squared(&part);
                continue;
            };
            for (row, amplitude) in right.remove(theirs).unwrap_or_default() {
                *part.entry(row).or_default() -= phase * amplitude;
            }
            gap += squared(&part);
        }
        gap + 2.0 * right.values().map(squared).sum::<f64>()
    }

    /// Pairs each new `e` of the left with the new one of the right that is nearest to it in size, at its largest entry.
    fn extend(&mut self, left: &Column, right: &Column) {
        let mut by_row = BTreeMap::<u128, Vec<_>>::new();
        for (&theirs, part) in right.iter().filter(|entry| !self.of_right.contains_key(entry.0)) {
            part.iter().for_each(|(&row, amplitude)| by_row.entry(row).or_default().push((theirs, amplitude.norm())));
        }
        for (&ours, part) in left {
            let largest =
                part.iter().map(|(row, amplitude)| (row, amplitude.norm())).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((row, size)) = largest.filter(|it| it.1 > FAINT && !self.of_left.contains_key(&ours)) else {
                continue;
            };
            let free = by_row.get(row).into_iter().flatten().filter(|it| !self.of_right.contains_key(&it.0));
            let nearest = free.take(RIVALS).min_by(|a, b| (a.1 - size).abs().total_cmp(&(b.1 - size).abs()));
            let Some(&(theirs, _)) = nearest else { continue };
            let overlap: Complex = right[&theirs].iter().filter_map(|(row, b)| Some(part.get(row)? * b.conj())).sum();
            if overlap.norm() > FAINT * FAINT {
                self.of_left.insert(ours, (theirs, overlap / overlap.norm()));
                self.of_right.insert(theirs, ours);
            }
        }
    }
}
