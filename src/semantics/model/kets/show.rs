//! Wide states as people read them.

use indexmap::IndexMap;

use super::{Bits, Kets};
use crate::budget::{Exhausted, Meter};
use crate::language::core::{Program, Room, Value};
use crate::semantics::model::quantum::STATES;
use crate::semantics::model::show::{Port, Possibility, Shown};
use crate::semantics::model::values::element;
use crate::semantics::model::{Complex, Tables, Weight};

/// What is nearer than this to 0, to 1 or to a named state is shown as that.
const UNSEEN: f64 = 1e-9;

type Vector = Vec<(Bits, Complex)>;

/// A complex number to this many decimal places.
pub fn complex(value: Complex, places: usize) -> String {
    let part = |value: f64| Some(format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').to_owned());
    let [re, im] = [value.re, value.im].map(|value| part(value).filter(|text| text != "0" && text != "-0"));
    match (re, im) {
        (re, None) => re.unwrap_or_else(|| "0".into()),
        (None, Some(im)) => format!("{im}i"),
        (Some(re), Some(im)) => {
            format!("({re} {} {}i)", if value.im < 0.0 { '-' } else { '+' }, im.trim_start_matches('-'))
        }
    }
}

impl Kets {
    /// A mixture of pure states, each written with at most `listed` of its terms.
    pub fn shown(&self, program: &Program, outputs: &[Port], listed: usize, room: Room) -> Shown {
        Meter::whole(|meter| self.shown_within(program, outputs, listed, room, meter))
    }

    /// The same, unless the budget runs out first.
    pub fn shown_within(
        &self,
        program: &Program,
        outputs: &[Port],
        listed: usize,
        mut room: Room,
        meter: &Meter,
    ) -> Result<Shown, Exhausted> {
        let mut chances = IndexMap::<(Vec<Value>, Option<String>), f64>::new();
        for vector in &self.vectors {
            let chance: f64 = vector.iter().map(|term| term.1.norm_sqr()).sum();
            let scaled =
                |term: &(Bits, Complex)| meter.spend(term.0.len()).map(|()| (term.0.clone(), term.1 / chance.sqrt()));
            let mut vector: Vector = vector.iter().map(scaled).collect::<Result<_, _>>()?;
            vector.retain(|term| term.1.norm() > UNSEEN);
            if chance > self.error.powi(2) && !vector.is_empty() {
                *chances.entry(self.pure(vector, listed, meter)?).or_default() += chance;
            }
        }
        let weight =
            |chance: f64| if chance > 1.0 - UNSEEN { Weight::ONE } else { Weight::near(chance, 3.0 * self.error) };
        let ends: f64 = chances.values().sum();
        let names = Tables::empty(program.qubit);
        let branch = |((row, state), chance): ((Vec<Value>, _), _)| {
            meter.spend(64 * row.len())?;
            Ok(Possibility {
                probability: weight(chance),
                values: names.show_ports(program, outputs, &row, &mut room),
                state,
            })
        };
        let diverges = if ends > 1.0 - UNSEEN { Weight::ZERO } else { weight(1.0 - ends) };
        Ok(Shown::new(chances.into_iter().map(branch).collect::<Result<_, _>>()?, diverges, Weight::ZERO))
    }

    /// The value of each output, and the joint state of the qubits that are in no named state.
    fn pure(
        &self,
        mut vector: Vector,
        listed: usize,
        meter: &Meter,
    ) -> Result<(Vec<Value>, Option<String>), Exhausted> {
        let mut joint = Vec::new();
        let mut row = Vec::new();
        for (at, &is_qubit) in self.is_qubit.iter().enumerate() {
            meter.spend(16 * vector.len())?;
            row.push(match named_state(&mut vector, at) {
                Some(state) if !is_qubit => Value::bit(state == 1),
                Some(state) => element(state),
                None => {
                    joint.push(at);
                    element((STATES.len() + joint.len() - 1) as u32)
                }
            });
        }
        let phase = vector[0].1.conj() / vector[0].1.norm();
        let term = |(bits, amplitude): &(Bits, Complex)| {
            let digits: String = joint.iter().map(|&at| if bits[at] { '1' } else { '0' }).collect();
            format!("{} |{digits}⟩", complex(amplitude * phase, 4))
        };
        let rest = vector.len().checked_sub(listed + 1).map(|more| format!("{} more terms", more + 1));
        let text = Vec::from_iter(vector.iter().take(listed).map(term).chain(rest)).join(" + ").replace("+ -", "- ");
        Ok((row, (!joint.is_empty()).then_some(text)))
    }
}

/// Which of [`STATES`] an output is in, if any. If it is a superposition, it is taken out of the vector.
fn named_state(vector: &mut Vector, at: usize) -> Option<u32> {
    let [zeros, ones] = [false, true].map(|bit| Vec::from_iter(vector.iter().filter(|term| term.0[at] == bit)));
    if zeros.is_empty() || ones.is_empty() {
        return Some(u32::from(zeros.is_empty()));
    }
    let fits = |&quarters: &u32| {
        zeros.len() == ones.len()
            && zeros.iter().zip(&ones).all(|(zero, one)| {
                (zero.0[..at] == one.0[..at] && zero.0[at + 1..] == one.0[at + 1..])
                    && (zero.1 * Complex::I.powu(quarters) - one.1).norm() < UNSEEN
            })
    };
    let quarters = (0..4).find(fits)?;
    vector.retain(|term| !term.0[at]);
    vector.iter_mut().for_each(|term| term.1 *= std::f64::consts::SQRT_2);
    Some(2 + quarters)
}
