//! Builds Boolean functions, and lets an equator replace each by an equal one that was built before.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Gate, Gates, Literal, Question, Values};
use crate::budget::{Budget, Exhausted, Meter};
use crate::language::core::Type;
use crate::language::diagram::Theory;
use crate::stack::deep;

/// Why no bisimulation was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// From this pair of states, where this holds, one side returns what the other may not.
    Apart {
        pair: usize,
        guard: Literal,
    },
    /// The equator could not back its answer.
    Rejected,
    /// The diagram is of a kind that the method does not take.
    Unjustified,
    OutOfWork,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Stop {
        Stop::Exhausted(limit)
    }
}

/// The prover's solver, or the checker's reading of a certificate.
pub trait Equator {
    /// A literal that is the same function as `asked`, which is an and-gate. Each is asked about at most once.
    fn simplest(&mut self, gates: &Gates, asked: Literal) -> Result<Literal, Stop>;
}

pub struct Logic<'a> {
    pub gates: Gates,
    equator: &'a mut dyn Equator,
    /// What the equator said of each gate.
    answers: Vec<Option<Literal>>,
    /// Where tests are symbolic, the [choices](Logic::choice) that have been made in this pair of states. In another, the same
    /// variables have other types.
    pub choices: Option<FxHashMap<Literal, [Literal; 3]>>,
    meter: Meter,
    work_left: u64,
}

impl<'a> Logic<'a> {
    pub fn new(equator: &'a mut dyn Equator, budget: &Budget, work: u64) -> Self {
        Logic {
            gates: Gates::default(),
            equator,
            answers: Vec::new(),
            choices: None,
            meter: Meter::new(budget),
            work_left: work,
        }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        // Far below the number at which literals would wrap around.
        let has_room = self.gates.len() < 1 << 30;
        self.work_left = self.work_left.checked_sub(work as u64).filter(|_| has_room).ok_or(Stop::OutOfWork)?;
        Ok(self.meter.spend(work)?)
    }

    /// Begins on other states, whose variables have other types.
    pub fn forget_choices(&mut self) {
        if let Some(choices) = &mut self.choices {
            *choices = FxHashMap::default();
        }
    }

    fn simplest(&mut self, literal: Literal) -> Result<Literal, Stop> {
        let gate = literal.gate();
        let Gate::And(..) = self.gates[gate] else { return Ok(literal) };
        self.answers.resize(self.gates.len(), None);
        let answer = match self.answers[gate] {
            Some(answer) => answer,
            None => {
                self.spend(32)?;
                *self.answers[gate].insert(self.equator.simplest(&self.gates, Literal::of(gate))?)
            }
        };
        Ok(answer.negated_if(literal.is_negated()))
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Result<Literal, Stop> {
        let both = self.gates.and(a, b);
        self.simplest(both)
    }

    pub fn or(&mut self, a: Literal, b: Literal) -> Result<Literal, Stop> {
        self.and(!a, !b).map(|neither| !neither)
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    #[inline]
    pub fn choice(&mut self, test: Literal, yes: Literal, no: Literal) -> Result<Literal, Stop> {
        if yes == no {
            return Ok(yes);
        }
        let chosen = self.gates.choice(test, yes, no);
        let chosen = self.simplest(chosen)?;
        if let Some(choices) = self.choices.as_mut()
            && chosen != yes
            && chosen != no
        {
            choices.entry(chosen).or_insert([test, yes, no]);
        }
        Ok(chosen)
    }

    /// The answer of a pure test. That of a choice between values is the same choice between their answers.
    pub fn test(
        &mut self,
        theory: &Theory,
        question: Question,
        known: &mut FxHashMap<Values, Literal>,
    ) -> Result<Literal, Stop> {
        let (test, arguments) = &question;
        if let Some(&answer) = known.get(arguments) {
            return Ok(answer);
        }
        self.spend(16 + arguments.len())?;
        for (at, (&value, &ty)) in arguments.iter().zip(theory.inputs(*test)).enumerate() {
            let [condition, yes, no] = match self.gates[value.gate()] {
                Gate::False if ty == Type::bit() => continue,
                _ if ty == Type::bit() => [value, Literal::TRUE, Literal::FALSE],
                Gate::Variable(_) if !value.is_negated() => continue,
                _ => *self.choices.as_ref().and_then(|choices| choices.get(&value)).ok_or(Stop::Unjustified)?,
            };
            let mut with = |value| {
                let mut arguments = arguments.clone();
                arguments[at] = value;
                deep(|| self.test(theory, (*test, arguments), known))
            };
            let (yes, no) = (with(yes)?, with(no)?);
            return self.choice(condition, yes, no).inspect(|&answer| _ = known.insert(arguments.clone(), answer));
        }
        Ok(self.gates.answer(question))
    }

    /// A function with other functions in the place of the gates that `images` lists.
    pub fn substitute(&mut self, literal: Literal, images: &mut FxHashMap<usize, Literal>) -> Result<Literal, Stop> {
        self.spend(4)?;
        let image = match (images.get(&literal.gate()), self.gates[literal.gate()]) {
            (Some(&image), _) => image,
            (None, Gate::And(a, b)) => {
                let (a, b) = (deep(|| self.substitute(a, images))?, deep(|| self.substitute(b, images))?);
                self.and(a, b).inspect(|&image| _ = images.insert(literal.gate(), image))?
            }
            _ => return Ok(literal),
        };
        Ok(image.negated_if(literal.is_negated()))
    }

    /// Where, within `guard`, the first two values differ that are not shown to agree. It is false if all are.
    pub fn difference(&mut self, guard: Literal, left: &[Literal], right: &[Literal]) -> Result<Literal, Stop> {
        for (&left, &right) in left.iter().zip(right).filter(|(left, right)| left != right) {
            let differs = self.choice(left, !right, right)?;
            let differs = self.and(guard, differs)?;
            if differs != Literal::FALSE {
                return Ok(differs);
            }
        }
        Ok(Literal::FALSE)
    }

    /// The literals of which `guard` is a conjunction.
    pub fn conjuncts(&mut self, guard: Literal) -> Result<FxHashSet<Literal>, Stop> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![guard]);
        while let Some(literal) = pending.pop() {
            if let (true, false, Gate::And(a, b)) =
                (found.insert(literal), literal.is_negated(), self.gates[literal.gate()])
            {
                pending.extend([a, b]);
            }
        }
        self.spend(found.len()).map(|()| found)
    }
}
