//! A sum whose phase is a quadratic form over Z₄, plus angles on parities of the variables.
//!
//! The quadratic form holds all that Clifford gates do. No rule adds a term, so this form never grows exponentially.

use super::terms::{Coefficient, Fuel, Refusal, Terms, Var, Vars, either, toggle};
use crate::semantics::model::phase::Phase;

/// The exclusive or of some variables, and of 1 if it is `negated`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Parity {
    pub vars: Vars,
    pub negated: bool,
}

impl Parity {
    pub fn of(vars: &[Var]) -> Parity {
        Parity { vars: vars.into(), negated: false }
    }

    pub fn plus(&self, other: &Parity) -> Parity {
        Parity { vars: either(&self.vars, &other.vars), negated: self.negated != other.negated }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub is_summed: bool,
    /// It adds so many quarter turns.
    pub quarters: u8,
    /// It adds half a turn together with each of these.
    pub partners: Vec<Var>,
    /// How far along its circuit it arose. Only the search reads it.
    pub depth: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Parities {
    pub coefficient: Coefficient,
    pub variables: Vec<Variable>,
    /// How many are summed over.
    pub live: usize,
    /// The angles that are no whole quarter turns.
    pub terms: Terms,
}

impl Parities {
    pub fn fresh(&mut self, depth: u32) -> Var {
        self.variables.push(Variable { is_summed: true, depth, ..Variable::default() });
        self.terms.add_variable();
        self.live += 1;
        self.variables.len() as Var - 1
    }

    /// Adds `phase` wherever the parity is 1.
    pub fn turn(&mut self, parity: &Parity, mut phase: Phase, fuel: &Fuel) -> Result<(), Refusal> {
        fuel.spend(8 + 4 * parity.vars.len())?;
        if parity.negated {
            self.coefficient.turn(&phase);
            phase = phase.negated();
        }
        let vars = &parity.vars[..];
        let quarters = match phase.quarters() {
            _ if vars.is_empty() => None,
            None => self.terms.add(vars, phase, |total| total.quarters().is_none()).and_then(|total| total.quarters()),
            quarters => quarters,
        };
        // Modulo 4, the parity is the sum of the variables plus twice each product of two.
        let Some(quarters) = quarters else { return Ok(()) };
        for &variable in vars {
            let own = &mut self.variables[variable as usize];
            own.quarters = (own.quarters + quarters) % 4;
            if quarters % 2 == 1 {
                fuel.spend(add(&mut own.partners, vars))?;
                toggle(&mut own.partners, variable);
            }
        }
        Ok(())
    }

    /// Adds half a turn wherever both parities are 1.
    pub fn negate_product(&mut self, a: &Parity, b: &Parity, fuel: &Fuel) -> Result<(), Refusal> {
        if a.negated && b.negated {
            self.coefficient.turn(&Phase::PI);
        }
        for (ours, theirs) in [(a, b), (b, a)] {
            for &variable in &ours.vars {
                let own = &mut self.variables[variable as usize];
                // A variable of both becomes its own partner twice, and so not at all. Its square is itself, which the
                // two passes add by halves.
                let square = u8::from(theirs.vars.binary_search(&variable).is_ok());
                own.quarters = (own.quarters + square + 2 * u8::from(theirs.negated)) % 4;
                fuel.spend(add(&mut own.partners, &theirs.vars))?;
            }
        }
        Ok(())
    }

    /// Takes a variable out of the quadratic form, and returns its quarter turns and its partners.
    fn detach(&mut self, variable: Var) -> (u8, Parity) {
        let own = &mut self.variables[variable as usize];
        let (quarters, partners) = (std::mem::take(&mut own.quarters), std::mem::take(&mut own.partners));
        partners.iter().for_each(|&partner| toggle(&mut self.variables[partner as usize].partners, variable));
        (quarters, Parity::of(&partners))
    }

    fn retire(&mut self, variable: Var) {
        self.variables[variable as usize].is_summed = false;
        self.live -= 1;
    }

    /// Puts `value` for a variable, which is no longer summed over unless it occurs in `value`.
    pub fn substitute(&mut self, variable: Var, value: &Parity, fuel: &Fuel) -> Result<(), Refusal> {
        let (quarters, partners) = self.detach(variable);
        let terms = self.terms.take(variable);
        if !value.vars.contains(&variable) {
            self.retire(variable);
        }
        self.turn(value, Phase::eighths(2 * quarters), fuel)?;
        self.negate_product(value, &partners, fuel)?;
        terms.into_iter().try_for_each(|(vars, phase)| {
            self.turn(&Parity { vars: either(&vars, &value.vars), negated: value.negated }, phase, fuel)
        })
    }

    /// See [`Step::Sum`](super::Step::Sum).
    pub fn sum_out(&mut self, variable: Var, solved: Option<Var>, fuel: &Fuel) -> Result<(), Refusal> {
        if self.terms.with(variable).len() > 0 {
            return Err(Refusal::Inapplicable);
        }
        let (quarters, partners) = self.detach(variable);
        self.retire(variable);
        match solved {
            None if quarters % 2 == 1 => {
                let phase = self.coefficient.gauss(quarters);
                return self.turn(&partners, phase, fuel);
            }
            None if partners.vars.is_empty() => self.coefficient.is_zero |= quarters == 2,
            Some(solved) if quarters % 2 == 0 && partners.vars.contains(&solved) => {
                self.substitute(
                    solved,
                    &Parity { vars: either(&partners.vars, &[solved]), negated: quarters == 2 },
                    fuel,
                )?;
            }
            _ => return Err(Refusal::Inapplicable),
        }
        self.coefficient.roots += 2;
        Ok(())
    }
}

/// Toggles each of `members` in a sorted set, and returns the work that this took.
fn add(set: &mut Vec<Var>, members: &[Var]) -> usize {
    if members.len() <= 4 {
        members.iter().for_each(|&member| toggle(set, member));
    } else {
        *set = either::<smallvec::SmallVec<[Var; 128]>>(set, members).to_vec();
    }
    1 + members.len() + set.len() / 4
}
