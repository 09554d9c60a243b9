//! From circuits to sums over paths. Each line holds a parity, `H` adds a variable, and a phase gate adds a term.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::parities::{Parities, Parity};
use super::terms::{Fuel, Refusal};
use crate::semantics::model::circuit::{Circuit, Controls, Gate};
use crate::semantics::model::phase::Phase;

/// The depth of a variable at the end of its circuit.
const DEEPEST: usize = 1 << 20;

/// `tr U†V`, for the sides before anything is traced out. What they trace out is paired in order, or else with 0.
pub fn trace(sides: &[Circuit; 2], fuel: &Fuel) -> Result<Parities, Refusal> {
    let mut builder = Builder::new(fuel);
    let inputs = builder.inputs(&sides[0]);
    let left = builder.lay(&sides[0], &inputs, true)?.without_redundancy(&sides[0]);
    let right = builder.lay(&sides[1], &inputs, false)?.without_redundancy(&sides[1]);
    builder.tie(&left.outputs, &right.outputs)?;
    builder.tie(&left.hidden, &right.hidden)?;
    Ok(builder.sum)
}

/// The Hilbert–Schmidt product of two channels. Each is its circuit beside a conjugate copy that agrees with it on
/// all that is classical or traced out.
pub fn product([first, second]: [&Circuit; 2], fuel: &Fuel) -> Result<Parities, Refusal> {
    let mut builder = Builder::new(fuel);
    let rows = builder.inputs(first);
    let column = |(end, row): (&crate::semantics::model::circuit::End, &Parity)| {
        if end.is_qubit { builder.fresh() } else { row.clone() }
    };
    let columns: Vec<Parity> = first.inputs.iter().zip(&rows).map(column).collect();
    let mut channel = |circuit: &Circuit, is_conjugate: bool| {
        let [ket, bra] = [builder.lay(circuit, &rows, is_conjugate)?, builder.lay(circuit, &columns, !is_conjugate)?];
        builder.tie(&ket.hidden, &bra.hidden)?;
        Ok::<_, Refusal>([ket.outputs, bra.outputs].concat())
    };
    let outputs = [channel(first, false)?, channel(second, true)?];
    builder.tie(&outputs[0], &outputs[1])?;
    Ok(builder.sum)
}

/// The amplitudes of a circuit with no input, each turned by the mark of every output and hidden line that is 1 there.
pub fn marked(circuit: &Circuit, mark: impl Fn(usize) -> Phase, fuel: &Fuel) -> Result<Parities, Refusal> {
    let mut builder = Builder::new(fuel);
    let Ends { outputs, hidden } = builder.lay(circuit, &[], false)?;
    outputs.iter().chain(&hidden).enumerate().try_for_each(|(at, value)| builder.sum.turn(value, mark(at), fuel))?;
    Ok(builder.sum)
}

/// What the lines of a circuit hold at its end.
struct Ends {
    outputs: Vec<Parity>,
    hidden: Vec<Parity>,
}

impl Ends {
    /// Leaves out the hidden values that are constant, or that repeat another or an output bit. Since output bits are
    /// measured, the channel stays the same.
    fn without_redundancy(mut self, circuit: &Circuit) -> Ends {
        let bits = self.outputs.iter().zip(&circuit.outputs).filter(|output| !output.1.is_qubit);
        let mut known: FxHashSet<_> = bits.map(|output| output.0.vars.clone()).collect();
        self.hidden.retain(|value| !value.vars.is_empty() && known.insert(value.vars.clone()));
        self
    }
}

struct Builder<'a> {
    sum: Parities,
    depth: u32,
    fuel: &'a Fuel,
}

impl<'a> Builder<'a> {
    fn new(fuel: &'a Fuel) -> Self {
        Builder { sum: Parities::default(), depth: 0, fuel }
    }

    fn fresh(&mut self) -> Parity {
        Parity::of(&[self.sum.fresh(self.depth)])
    }

    fn inputs(&mut self, circuit: &Circuit) -> Vec<Parity> {
        circuit.inputs.iter().map(|_| self.fresh()).collect()
    }

    /// Keeps the paths on which the two lists agree, since `Σ (-1)^(w·f) / 2` is 1 where `f` is 0, and else 0.
    fn tie(&mut self, first: &[Parity], second: &[Parity]) -> Result<(), Refusal> {
        let zero = Parity::default();
        (0..first.len().max(second.len())).try_for_each(|at| {
            let witness = self.fresh();
            self.sum.coefficient.roots -= 2;
            self.sum.negate_product(
                &witness,
                &first.get(at).unwrap_or(&zero).plus(second.get(at).unwrap_or(&zero)),
                self.fuel,
            )
        })
    }

    fn lay(&mut self, circuit: &Circuit, inputs: &[Parity], is_conjugate: bool) -> Result<Ends, Refusal> {
        let mut lines = vec![Parity::default(); circuit.lines];
        circuit.inputs.iter().zip(inputs).for_each(|(end, value)| lines[end.line] = value.clone());
        for (at, gate) in circuit.gates().enumerate() {
            self.depth = 1 + (at as u64 * DEEPEST as u64 / circuit.size() as u64) as u32;
            match gate {
                &Gate::H(line) => lines[line] = self.hadamard(&lines[line])?,
                &Gate::Not(ref controls, line) => {
                    if let Some(factors) = factors(controls, &lines) {
                        lines[line] = self.plus_product(&lines[line], factors)?;
                    }
                }
                Gate::Phase(controls, phase) => {
                    if let Some(factors) = factors(controls, &lines) {
                        self.turn(factors, if is_conjugate { phase.negated() } else { phase.clone() })?;
                    }
                }
            }
        }
        self.depth = 1 + DEEPEST as u32;
        let values = |chosen: &[usize]| Vec::from_iter(chosen.iter().map(|&line| lines[line].clone()));
        self.tie(&values(&circuit.failures), &[])?;
        let outputs = circuit.outputs.iter().map(|end| lines[end.line].clone()).collect();
        Ok(Ends { outputs, hidden: values(&circuit.hidden) })
    }

    fn hadamard(&mut self, value: &Parity) -> Result<Parity, Refusal> {
        let result = self.fresh();
        self.sum.coefficient.roots -= 1;
        self.sum.negate_product(&result, value, self.fuel).map(|()| result)
    }

    /// `value ⊕ Π factors`. A product is no parity, so it is added as a phase between two `H`.
    fn plus_product(&mut self, value: &Parity, mut factors: Factors) -> Result<Parity, Refusal> {
        self.fuel.spend(1 + value.vars.len())?;
        match &factors[..] {
            [] => Ok(Parity { negated: !value.negated, ..value.clone() }),
            [only] => Ok(value.plus(only)),
            _ => {
                let turned = self.hadamard(value)?;
                factors.push(turned.clone());
                self.turn(factors, Phase::PI)?;
                self.hadamard(&turned)
            }
        }
    }

    /// Adds `phase` wherever all the factors are 1.
    fn turn(&mut self, mut factors: Factors, mut phase: Phase) -> Result<(), Refusal> {
        while factors.len() > 3 {
            let pair = factors.drain(..2).collect();
            factors.insert(0, self.plus_product(&Parity::default(), pair)?);
        }
        match &factors[..] {
            [] => self.sum.coefficient.turn(&phase),
            [only] => self.sum.turn(only, phase, self.fuel)?,
            [a, b] if phase == Phase::PI => self.sum.negate_product(a, b, self.fuel)?,
            // 2ⁿ⁻¹ times a product of n bits is the sum of the parities of its odd subsets, less those of the even ones.
            _ => {
                (1..factors.len()).for_each(|_| phase = phase.half());
                for subset in 1_u32..1 << factors.len() {
                    let chosen = factors.iter().enumerate().filter(|factor| subset >> factor.0 & 1 == 1);
                    let parity = chosen.fold(Parity::default(), |parity, factor| parity.plus(factor.1));
                    let signed = if subset.count_ones() % 2 == 1 { phase.clone() } else { phase.negated() };
                    self.sum.turn(&parity, signed, self.fuel)?;
                }
            }
        }
        Ok(())
    }
}

type Factors = SmallVec<[Parity; 3]>;

/// The parities that must be 1 for a gate to act, but for the constant ones. None if it never acts.
fn factors(controls: &Controls, lines: &[Parity]) -> Option<Factors> {
    let mut factors = Factors::new();
    for &(line, wanted) in controls {
        let Parity { vars, negated } = &lines[line as usize];
        if !vars.is_empty() {
            factors.push(Parity { vars: vars.clone(), negated: *negated ^ !wanted });
        } else if *negated != wanted {
            return None;
        }
    }
    Some(factors)
}
