//! OpenQASM circuits, and their comparison.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Decision, Direction, Error, Limits, Picture, Program, Prover};
use crate::interfaces::circuits::{Circuits, File, Wording, pose};
use crate::language::core::{self, Callee, ProcId, Target};
use crate::language::source::Source;
use crate::readers::qasm::Start;
use crate::readers::typing::load_circuits;
use crate::stack::guarded;

/// The text of a circuit in OpenQASM 2 or 3. It is read when it is used, which is when its errors are reported.
#[derive(Clone)]
pub struct Circuit(File);

impl Circuit {
    /// The circuit in a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Circuit, Error> {
        File::read(path.as_ref()).map(Circuit).map_err(Error::input)
    }

    /// A text as if it were the file `name`, which gives the name of its procedure and the folder of its includes.
    pub fn from_text(name: &str, text: &str) -> Circuit {
        Circuit(File { source: Source::new(name, text), path: name.into() })
    }

    /// Its OpenQASM.
    pub fn text(&self) -> &str {
        self.0.source.text()
    }

    /// Its gates, on a line for each qubit.
    pub fn draw(&self, direction: Direction) -> Result<Picture, Error> {
        guarded(|| {
            let program = load_circuits(&[(&self.0.source, &self.0.path)], Start::Inputs).map_err(Error::input)?;
            Picture::of_item(&Arc::new(program), Target::Callee(Callee::Proc(ProcId(0))), direction)
        })?
    }
}

impl fmt::Debug for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Circuit").field(&self.0.path).finish()
    }
}

/// How two circuits are compared. It has the options of `aff equal`, and by default compares them on every input.
///
/// ```
/// use aff::{Circuit, Comparison, Limits, Verdict};
///
/// let circuit = |name, gates| Circuit::from_text(name, &format!("include \"stdgates.inc\"; qubit q; {gates}"));
/// let [exact, rounded] = [circuit("exact.qasm", "t q;"), circuit("rounded.qasm", "rz(0.7854) q;")];
/// let decision = Comparison::default().tolerance(1e-4).equal(&exact, &rounded, Limits::default())?;
/// assert!(matches!(decision.verdict(), Verdict::Within(bound) if *bound < 1e-4));
/// # Ok::<(), aff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Comparison {
    circuits: Circuits,
    tolerance: Option<f64>,
}

impl Comparison {
    /// Allows [`Within`](crate::Verdict::Within) up to this diamond distance. With 0, only exact equality passes.
    pub fn tolerance(self, distance: f64) -> Comparison {
        Comparison { tolerance: Some(distance), ..self }
    }

    /// Whether the qubits start at 0.
    pub fn from_zero(mut self, from_zero: bool) -> Comparison {
        self.circuits.from_zero = from_zero;
        self
    }

    /// Whether the qubits are discarded at the end, so that only the bits are compared.
    pub fn bits_only(mut self, bits_only: bool) -> Comparison {
        self.circuits.bits_only = bits_only;
        self
    }

    /// Where each qubit of the first circuit enters the second, whose other qubits start at 0.
    pub fn initial_layout(mut self, places: Vec<usize>) -> Comparison {
        self.circuits.initial_layout = Some(places);
        self
    }

    /// Where each qubit of the first circuit leaves the second, whose other qubits are discarded.
    pub fn final_layout(mut self, places: Vec<usize>) -> Comparison {
        self.circuits.final_layout = Some(places);
        self
    }

    /// Decides whether two circuits are the same channel.
    pub fn equal(&self, first: &Circuit, second: &Circuit, limits: Limits) -> Result<Decision, Error> {
        guarded(|| {
            let mut program = self.read([&first.0, &second.0])?;
            let goal = pose(&mut program).map_err(Error::input)?;
            let compared = (self.circuits.clone(), [first.0.clone(), second.0.clone()]);
            Decision::alone(Prover::new(&Program::of(program)), goal, Some(compared), limits)
        })?
    }

    /// The program in which the certificate of [`Comparison::equal`] can be [verified](Program::verify).
    pub fn program(&self, first: &Circuit, second: &Circuit) -> Result<Program, Error> {
        guarded(|| self.read([&first.0, &second.0]).map(Program::of))?
    }

    fn read(&self, files: [&File; 2]) -> Result<core::Program, Error> {
        if self.tolerance.is_some_and(|distance| !distance.is_finite() || distance < 0.0) {
            return Err(Error::invalid("a tolerance is a distance of 0 or more, such as 1e-6"));
        }
        let mut program = self.circuits.load(files, Wording::Library).map_err(Error::input)?;
        program.rounding.tolerance = self.tolerance.map(f64::abs);
        Ok(program)
    }
}
