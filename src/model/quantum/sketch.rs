//! A cheap guess at whether two circuits are equal: what each does to one arbitrary vector, modulo a prime.
//!
//! It only proposes. Whatever it finds is then decided by [`equal`](super::equal).

use super::gate::Gate;

/// It is 1 modulo 8, so it has eighth roots of unity.
const PRIME: u64 = 998_244_353;
const OMEGA: u64 = 372_528_824;
/// `1 / √2`, where `√2 = ω + ω⁷`.
const HALF_ROOT: u64 = (OMEGA + power(OMEGA, 7)) * PRIME.div_ceil(2) % PRIME;

const fn power(base: u64, exponent: u32) -> u64 {
    if exponent == 0 { 1 } else { base * power(base, exponent - 1) % PRIME }
}

/// The amplitudes of a few qubits, which are called lines.
#[derive(Clone, Debug)]
pub struct Sketch(Vec<u64>);

impl Sketch {
    /// The same entangled vector every time.
    pub fn new(lines: usize) -> Sketch {
        let mut random = fastrand::Rng::with_seed(PRIME);
        Sketch((0..1 << lines).map(|_| random.u64(1..PRIME)).collect())
    }

    /// The vector after a gate. A gate on one qubit has the same line twice.
    pub fn after(&self, gate: Gate, [first, second]: [usize; 2]) -> Sketch {
        let (first, second, old) = (1 << first, 1 << second, &self.0);
        let eighths = match gate {
            Gate::T => 1,
            Gate::S => 2,
            Gate::Sdg => 6,
            Gate::Tdg => 7,
            _ => 4,
        };
        let (phase, both) = (power(OMEGA, eighths), first | second);
        let amplitude = |at: usize| match gate {
            Gate::H if at & first == 0 => (old[at] + old[at | first]) * HALF_ROOT % PRIME,
            Gate::H => (old[at ^ first] + PRIME - old[at]) * HALF_ROOT % PRIME,
            Gate::Y if at & first != 0 => old[at ^ first] * phase % PRIME,
            Gate::X | Gate::Y => old[at ^ first],
            Gate::Cnot if at & first != 0 => old[at ^ second],
            Gate::Cnot => old[at],
            _ if at & both == both => old[at] * phase % PRIME,
            _ => old[at],
        };
        Sketch((0..old.len()).map(amplitude).collect())
    }

    /// A digest that depends neither on the order of the lines nor on a global phase, which is a power of `ω`.
    pub fn key(&self) -> u64 {
        let term = |(at, amplitude): (usize, &u64)| amplitude * (3 + u64::from(at.count_ones())).pow(3);
        power(self.0.iter().enumerate().map(term).sum::<u64>() % PRIME, 8)
    }

    /// For each line, the line of `other` that carries the same qubit.
    pub fn matching(&self, other: &Sketch) -> Option<Vec<usize>> {
        let lines = 0..self.0.len().ilog2() as usize;
        let alike =
            |mine: usize, theirs: usize| self.0[mine] * other.0[0] % PRIME == other.0[theirs] * self.0[0] % PRIME;
        let image: Vec<usize> = lines
            .clone()
            .map(|mine| lines.clone().find(|theirs| alike(1 << mine, 1 << theirs)))
            .collect::<Option<_>>()?;
        let moved = |at: usize| lines.clone().map(|line| (at >> line & 1) << image[line]).fold(0, |all, bit| all | bit);
        (0..self.0.len()).all(|at| alike(at, moved(at))).then_some(image)
    }
}
