//! A sum whose phase is a polynomial, with an angle on each product of variables.
//!
//! A function has only one such form, and a variable can be solved for a product, as Toffoli gates need. But a parity
//! of `n` variables with an angle of `π/2ᵏ` takes about `nᵏ⁺¹` terms.

use super::parities::Parities;
use super::terms::{Coefficient, Fuel, Refusal, Terms, Var, Vars};
use crate::semantics::model::phase::Phase;
use crate::stack::deep;

#[derive(Clone, Debug, Default)]
pub struct Polynomial {
    pub coefficient: Coefficient,
    pub is_summed: Vec<bool>,
    pub live: usize,
    pub terms: Terms,
}

/// Each variable as a product of its own.
pub fn singly(vars: &[Var]) -> Vec<Vars> {
    vars.iter().map(|&variable| Vars::from_slice(&[variable])).collect()
}

impl Polynomial {
    pub fn of(sum: &Parities, fuel: &Fuel) -> Result<Polynomial, Refusal> {
        fuel.spend(sum.variables.len())?;
        let mut expanded = Polynomial { coefficient: sum.coefficient.clone(), live: sum.live, ..Polynomial::default() };
        for variable in &sum.variables {
            expanded.is_summed.push(variable.is_summed);
            expanded.terms.add_variable();
        }
        for (own, variable) in sum.variables.iter().zip(0..) {
            expanded.add(&[variable], Phase::eighths(2 * own.quarters));
            let later = &own.partners[own.partners.partition_point(|&partner| partner < variable)..];
            expanded.turn(&[variable], &singly(later), &Phase::PI, fuel)?;
        }
        sum.terms.iter().try_for_each(|(vars, phase)| expanded.turn(&[], &singly(vars), phase, fuel))?;
        Ok(expanded)
    }

    pub fn fresh(&mut self) -> Var {
        self.is_summed.push(true);
        self.terms.add_variable();
        self.live += 1;
        self.is_summed.len() as Var - 1
    }

    pub fn add(&mut self, product: &[Var], phase: Phase) {
        if product.is_empty() {
            self.coefficient.turn(&phase);
        } else {
            self.terms.add(product, phase, |total| !total.is_zero());
        }
    }

    /// Adds `phase` wherever `factor` and the exclusive or of `products` are 1. It uses `a ⊕ b = a + b - 2ab`.
    fn turn(&mut self, factor: &[Var], products: &[Vars], phase: &Phase, fuel: &Fuel) -> Result<(), Refusal> {
        let carried = phase.plus(phase).negated();
        for (at, product) in products.iter().enumerate() {
            let mut both: Vars = factor.iter().chain(product).copied().collect();
            both.sort_unstable();
            both.dedup();
            fuel.spend(if matches!(phase, Phase::Binary(_)) { 12 } else { 200 } + 4 * both.len())?;
            self.add(&both, phase.clone());
            if !carried.is_zero() {
                deep(|| self.turn(&both, &products[at + 1..], &carried, fuel))?;
            }
        }
        Ok(())
    }

    fn retire(&mut self, variable: Var) {
        self.is_summed[variable as usize] = false;
        self.live -= 1;
    }

    /// Puts the exclusive or of `value` for a variable, which is no longer summed over unless it occurs there.
    pub fn substitute(&mut self, variable: Var, value: &[Vars], fuel: &Fuel) -> Result<(), Refusal> {
        if !value.iter().any(|product| product.contains(&variable)) {
            self.retire(variable);
        }
        self.terms.take(variable).into_iter().try_for_each(|(rest, phase)| self.turn(&rest, value, &phase, fuel))
    }

    /// The quarter turns that a variable adds alone, if all else that it adds is half turns.
    pub fn quarters(&self, variable: Var) -> Option<u8> {
        self.terms.with(variable).try_fold(0, |quarters, (vars, phase)| match vars.len() {
            1 => phase.quarters(),
            _ => (*phase == Phase::PI).then_some(quarters),
        })
    }

    /// See [`Step::Sum`](super::Step::Sum).
    pub fn sum_out(&mut self, variable: Var, solved: Option<Var>, fuel: &Fuel) -> Result<(), Refusal> {
        let quarters = self.quarters(variable).ok_or(Refusal::Inapplicable)?;
        let mut partners: Vec<Vars> = self.terms.take(variable).into_iter().map(|term| term.0).collect();
        partners.retain(|product| !product.is_empty());
        self.retire(variable);
        match solved {
            None if quarters % 2 == 1 => {
                let phase = self.coefficient.gauss(quarters);
                return self.turn(&[], &partners, &phase, fuel);
            }
            None if partners.is_empty() => self.coefficient.is_zero |= quarters == 2,
            Some(solved) if quarters % 2 == 0 => {
                let (with, mut value): (Vec<_>, _) = partners.into_iter().partition(|it| it.contains(&solved));
                if !matches!(&with[..], [alone] if alone.len() == 1) {
                    return Err(Refusal::Inapplicable);
                }
                value.extend((quarters == 2).then(Vars::new));
                self.substitute(solved, &value, fuel)?;
            }
            _ => return Err(Refusal::Inapplicable),
        }
        self.coefficient.roots += 2;
        Ok(())
    }
}
