//! The gates of `stdgates.inc`, of `qelib1.inc` and of Qiskit's additions to it, as exact matrices: a control makes a
//! global phase count. Braket's and Quantinuum's names for them are here too.

use smallvec::SmallVec;

use super::angle::Angle;
use crate::language::core::Number;
use crate::readers::syntax::listing::SlotId;

/// What a [`Factor`] does where its controls hold.
#[derive(Clone, Debug)]
pub enum Action {
    X(SlotId),
    Y(SlotId),
    H(SlotId),
    /// Multiplies by `exp(iθ)`. With one control it is `P`.
    Phase(Angle),
    /// `exp(-iθσ/2)`
    Rotate(Axis, Angle, SlotId),
    Swap(SlotId, SlotId),
    Opaque(u32, Vec<Angle>, Vec<SlotId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// A unitary is a list of these, in the order in which they act.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Each with the value that it must have.
    pub controls: SmallVec<[(SlotId, bool); 2]>,
    pub action: Action,
}

impl From<Action> for Factor {
    fn from(action: Action) -> Factor {
        Factor { controls: SmallVec::new(), action }
    }
}

impl Factor {
    fn controlled(mut self, control: SlotId) -> Factor {
        self.controls.push((control, true));
        self
    }

    /// An opaque gate has no known inverse, and is left as it is.
    pub fn invert(&mut self) {
        if let Action::Phase(angle) | Action::Rotate(_, angle, _) = &mut self.action {
            *angle = angle.scaled(-1, 1);
        }
    }
}

/// A gate that needs no definition.
#[derive(Clone, Copy)]
pub struct Standard {
    pub angles: usize,
    /// The first qubits are controls.
    pub controls: usize,
    pub targets: usize,
    /// The gate on the targets.
    pub factors: fn(&[Angle], &[SlotId]) -> Vec<Factor>,
}

/// Each gate that is another with controls.
const CONTROLLED: [(&str, usize, &str); 27] = [
    ("cnot", 1, "x"),
    ("ccnot", 2, "x"),
    ("cv", 1, "sx"),
    ("cphaseshift", 1, "p"),
    ("CX", 1, "x"),
    ("cx", 1, "x"),
    ("ccx", 2, "x"),
    ("c3x", 3, "x"),
    ("c4x", 4, "x"),
    ("cy", 1, "y"),
    ("cz", 1, "z"),
    ("ccz", 2, "z"),
    ("ch", 1, "h"),
    ("cs", 1, "s"),
    ("csdg", 1, "sdg"),
    ("csx", 1, "sx"),
    ("c3sqrtx", 3, "sx"),
    ("c3sx", 3, "sx"),
    ("cswap", 1, "swap"),
    ("crx", 1, "rx"),
    ("cry", 1, "ry"),
    ("crz", 1, "rz"),
    ("cp", 1, "p"),
    ("cphase", 1, "p"),
    ("cu1", 1, "p"),
    ("cu3", 1, "u"),
    ("cu", 1, "u with a phase"),
];

type Entry = (&'static [&'static str], usize, usize, fn(&[Angle], &[SlotId]) -> Vec<Factor>);

/// The names of each gate, its angles, its qubits, and its matrix.
const PLAIN: [Entry; 32] = [
    (&["ZZ"], 0, 2, |_, q| vec![cx(q[0], q[1]), rotate(Axis::Z, &eighths(2), q[1]), cx(q[0], q[1])]),
    (&["U1q"], 2, 1, |a, q| {
        vec![rotate(Axis::Z, &a[1].scaled(-1, 1), q[0]), rotate(Axis::X, &a[0], q[0]), rotate(Axis::Z, &a[1], q[0])]
    }),
    (&["id", "i"], 0, 1, |_, _| Vec::new()),
    (&["u0"], 1, 1, |_, _| Vec::new()),
    (&["gphase"], 1, 0, |a, _| vec![Action::Phase(a[0].clone()).into()]),
    (&["x"], 0, 1, |_, q| vec![Action::X(q[0]).into()]),
    (&["y"], 0, 1, |_, q| vec![Action::Y(q[0]).into()]),
    (&["z"], 0, 1, |_, q| vec![turn(4, q[0])]),
    (&["h"], 0, 1, |_, q| vec![h(q[0])]),
    (&["s"], 0, 1, |_, q| vec![turn(2, q[0])]),
    (&["sdg", "si"], 0, 1, |_, q| vec![turn(-2, q[0])]),
    (&["t"], 0, 1, |_, q| vec![turn(1, q[0])]),
    (&["tdg", "ti"], 0, 1, |_, q| vec![turn(-1, q[0])]),
    (&["sx", "v"], 0, 1, |_, q| root_of_x(1, q[0])),
    (&["sxdg", "vi"], 0, 1, |_, q| root_of_x(-1, q[0])),
    (&["p", "phase", "u1", "phaseshift"], 1, 1, |a, q| {
        vec![Factor::from(Action::Phase(a[0].clone())).controlled(q[0])]
    }),
    (&["rx"], 1, 1, |a, q| vec![rotate(Axis::X, &a[0], q[0])]),
    (&["ry"], 1, 1, |a, q| vec![rotate(Axis::Y, &a[0], q[0])]),
    (&["rz", "Rz"], 1, 1, |a, q| vec![rotate(Axis::Z, &a[0], q[0])]),
    (&["u3"], 3, 1, |a, q| euler(a, Angle::default(), q[0])),
    (&["u2"], 2, 1, |a, q| euler(&[eighths(2), a[0].clone(), a[1].clone()], Angle::default(), q[0])),
    (&["u"], 3, 1, |a, q| euler(a, a[1].plus(&a[2]).scaled(1, 2), q[0])),
    (&["u with a phase"], 4, 1, |a, q| euler(a, a[1].plus(&a[2]).scaled(1, 2).plus(&a[3]), q[0])),
    (&["U"], 3, 1, |a, q| euler(a, a[0].plus(&a[1]).plus(&a[2]).scaled(1, 2), q[0])),
    (&["swap"], 0, 2, |_, q| vec![Action::Swap(q[0], q[1]).into()]),
    (&["iswap"], 0, 2, |_, q| {
        vec![turn(2, q[0]), turn(2, q[1]), turn(4, q[1]).controlled(q[0]), Action::Swap(q[0], q[1]).into()]
    }),
    (&["rzz", "zz", "RZZ"], 1, 2, |a, q| vec![cx(q[0], q[1]), rotate(Axis::Z, &a[0], q[1]), cx(q[0], q[1])]),
    (&["rxx", "xx"], 1, 2, |a, q| vec![cx(q[0], q[1]), rotate(Axis::X, &a[0], q[0]), cx(q[0], q[1])]),
    (&["ryy", "yy"], 1, 2, |a, q| {
        let about_x = [cx(q[0], q[1]), rotate(Axis::X, &a[0], q[0]), cx(q[0], q[1])];
        [&[turn(-2, q[0]), turn(-2, q[1])][..], &about_x, &[turn(2, q[0]), turn(2, q[1])]].concat()
    }),
    (&["rzx"], 1, 2, |a, q| vec![h(q[1]), cx(q[0], q[1]), rotate(Axis::Z, &a[0], q[1]), cx(q[0], q[1]), h(q[1])]),
    (&["rccx"], 0, 3, |_, q| [&[h(q[2])][..], &alternating(&[q[1], q[0], q[1]], q[2]), &[h(q[2])]].concat()),
    (&["rc3x", "rcccx"], 0, 4, |_, q| {
        let outer = [&[h(q[3])][..], &alternating(&[q[2]], q[3]), &[h(q[3])]].concat();
        [&outer[..], &[cx(q[0], q[3])], &alternating(&[q[1], q[0], q[1]], q[3]), &outer].concat()
    }),
];

impl Standard {
    pub fn named(name: &str) -> Option<Standard> {
        let (controls, base) = CONTROLLED.iter().find(|gate| gate.0 == name).map_or((0, name), |gate| (gate.1, gate.2));
        let &(_, angles, targets, factors) = PLAIN.iter().find(|gate| gate.0.contains(&base))?;
        Some(Standard { angles, controls, targets, factors })
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        let plain = PLAIN.iter().flat_map(|gate| gate.0).copied().filter(|name| !name.contains(' '));
        plain.chain(CONTROLLED.iter().map(|gate| gate.0))
    }
}

fn eighths(count: i64) -> Angle {
    Number::pi_times(count, 4).into()
}

fn h(qubit: SlotId) -> Factor {
    Action::H(qubit).into()
}

fn cx(control: SlotId, target: SlotId) -> Factor {
    Factor::from(Action::X(target)).controlled(control)
}

/// `T` to this power.
fn turn(count: i64, qubit: SlotId) -> Factor {
    Factor::from(Action::Phase(eighths(count))).controlled(qubit)
}

fn rotate(axis: Axis, angle: &Angle, qubit: SlotId) -> Factor {
    Action::Rotate(axis, angle.clone(), qubit).into()
}

fn root_of_x(sign: i64, qubit: SlotId) -> Vec<Factor> {
    vec![rotate(Axis::X, &eighths(2 * sign), qubit), Action::Phase(eighths(sign)).into()]
}

/// `exp(i phase) Rz(φ) Ry(θ) Rz(λ)`, for the angles `θ, φ, λ`.
fn euler(angles: &[Angle], phase: Angle, qubit: SlotId) -> Vec<Factor> {
    let rotations = [(Axis::Z, 2), (Axis::Y, 0), (Axis::Z, 1)].map(|(axis, at)| rotate(axis, &angles[at], qubit));
    rotations.into_iter().chain([Action::Phase(phase).into()]).collect()
}

/// `T` and its inverse in turn, with a `CNOT` from each of these controls between them.
fn alternating(controls: &[SlotId], target: SlotId) -> Vec<Factor> {
    let pairs = controls.iter().zip([-1, 1].into_iter().cycle());
    [turn(1, target)]
        .into_iter()
        .chain(pairs.flat_map(|(&from, sign)| [cx(from, target), turn(sign, target)]))
        .collect()
}
