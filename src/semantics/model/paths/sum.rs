//! The rules that work out a sum over paths.

use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::Scalar;
use super::parities::{Parities, Parity};
use super::polynomial::{Polynomial, singly};
use super::terms::{Coefficient, Fuel, Refusal, Terms, Var, Vars, either};

/// One rule. Each keeps the value of the sum.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Sums over a variable `v` that occurs only as `i^(k·v) (-1)^(v·f)`. For odd `k` that leaves a phase on `f`. For
    /// even `k` it leaves the equation `f = k/2`, which is solved for the second variable, or is constant.
    Sum(Var, Option<Var>),
    /// Adds other variables, in ascending order, to a variable. That permutes the paths.
    Shift(Var, Box<[Var]>),
    /// Multiplies parities out to a polynomial.
    Expand,
    /// Adds the sums in which a variable is 0 and 1. The steps for each follow.
    Split(Var),
    /// Multiplies the parts that no term joins, in the order of their first variables. Each is numbered afresh. The
    /// steps for each follow, up to the first that is 0.
    Factor,
}

#[derive(Clone, Debug)]
pub enum Sum {
    Parities(Parities),
    Polynomial(Polynomial),
}

impl Sum {
    fn coefficient(&self) -> &Coefficient {
        match self {
            Sum::Parities(sum) => &sum.coefficient,
            Sum::Polynomial(sum) => &sum.coefficient,
        }
    }

    pub fn terms(&self) -> &Terms {
        match self {
            Sum::Parities(sum) => &sum.terms,
            Sum::Polynomial(sum) => &sum.terms,
        }
    }

    /// How many variables it has ever had.
    pub fn width(&self) -> usize {
        match self {
            Sum::Parities(sum) => sum.variables.len(),
            Sum::Polynomial(sum) => sum.is_summed.len(),
        }
    }

    pub fn is_summed(&self, variable: Var) -> bool {
        match self {
            Sum::Parities(sum) => sum.variables.get(variable as usize).is_some_and(|it| it.is_summed),
            Sum::Polynomial(sum) => sum.is_summed.get(variable as usize) == Some(&true),
        }
    }

    pub fn summed(&self) -> impl Iterator<Item = Var> {
        (0..self.width() as Var).filter(|&variable| self.is_summed(variable))
    }

    /// The number that it is, once that is plain.
    pub fn value(&self) -> Option<Scalar> {
        let (Sum::Parities(Parities { live, .. }) | Sum::Polynomial(Polynomial { live, .. })) = self;
        (*live == 0 || self.coefficient().is_zero).then(|| Scalar::of(self.coefficient()))
    }

    /// The work of copying it.
    pub fn size(&self) -> usize {
        8 * self.width() + self.terms().iter().map(|term| 8 + term.0.len()).sum::<usize>()
    }

    /// Takes a step that leaves one sum.
    pub fn rewrite(&mut self, step: &Step, fuel: &Fuel) -> Result<(), Refusal> {
        match step {
            &Step::Sum(variable, solved) if self.is_summed(variable) => match self {
                Sum::Parities(sum) => sum.sum_out(variable, solved, fuel),
                Sum::Polynomial(sum) => sum.sum_out(variable, solved, fuel),
            },
            Step::Shift(variable, by)
                if by.is_sorted_by(|a, b| a < b)
                    && !by.contains(variable)
                    && by.iter().chain([variable]).all(|&it| self.is_summed(it)) =>
            {
                self.substitute(*variable, &Parity { vars: either(by, &[*variable]), negated: false }, fuel)
            }
            Step::Expand => {
                let Sum::Parities(sum) = self else { return Err(Refusal::Inapplicable) };
                *self = Sum::Polynomial(Polynomial::of(sum, fuel)?);
                Ok(())
            }
            _ => Err(Refusal::Inapplicable),
        }
    }

    fn substitute(&mut self, variable: Var, value: &Parity, fuel: &Fuel) -> Result<(), Refusal> {
        match self {
            Sum::Parities(sum) => sum.substitute(variable, value, fuel),
            Sum::Polynomial(sum) => {
                let mut products = singly(&value.vars);
                products.extend(value.negated.then(Vars::new));
                sum.substitute(variable, &products, fuel)
            }
        }
    }

    /// The sums in which a variable is 0 and 1.
    pub fn split(self, variable: Var, fuel: &Fuel) -> Result<[Sum; 2], Refusal> {
        if !self.is_summed(variable) {
            return Err(Refusal::Inapplicable);
        }
        fuel.spend(200 + self.size())?;
        let mut cases = [self.clone(), self];
        for (case, negated) in cases.iter_mut().zip([false, true]) {
            case.substitute(variable, &Parity { vars: Vars::new(), negated }, fuel)?;
        }
        Ok(cases)
    }

    /// The variables of each part that no term joins to the rest.
    pub fn parts(&self) -> Vec<Vec<Var>> {
        let mut joined = UnionFind::<Var>::new(self.width());
        let mut join = |first: Var, others: &[Var]| others.iter().for_each(|&other| _ = joined.union(first, other));
        self.terms().iter().for_each(|(vars, _)| join(vars[0], vars));
        if let Sum::Parities(sum) = self {
            sum.variables.iter().zip(0..).for_each(|(own, variable)| join(variable, &own.partners));
        }
        let mut parts = indexmap::IndexMap::<Var, Vec<Var>, rustc_hash::FxBuildHasher>::default();
        self.summed().for_each(|variable| parts.entry(joined.find_mut(variable)).or_default().push(variable));
        parts.into_values().collect()
    }

    /// The value of the sum, given a way to find that of each of its [parts](Sum::parts).
    pub fn product(
        &self,
        fuel: &Fuel,
        value: &mut dyn FnMut(Sum) -> Result<Scalar, Refusal>,
    ) -> Result<Scalar, Refusal> {
        fuel.spend(2 * self.size())?;
        let mut product = Scalar::of(self.coefficient());
        for part in self.parts() {
            let factor = value(self.restricted(&part))?;
            fuel.spend(product.size().saturating_mul(factor.size()))?;
            product = product.times(&factor, fuel)?;
            if product.is_zero() {
                break;
            }
        }
        Ok(product)
    }

    fn restricted(&self, part: &[Var]) -> Sum {
        let renumbered =
            |vars: &[Var]| -> Vars { vars.iter().map(|old| part.partition_point(|it| it < old) as Var).collect() };
        let own = |&variable: &Var| self.terms().with(variable).filter(move |term| term.0[0] == variable);
        let terms = part.iter().flat_map(own).map(|(vars, phase)| (renumbered(vars), phase.clone()));
        match self {
            Sum::Parities(whole) => {
                let mut sum = Parities::default();
                for old in part.iter().map(|&variable| &whole.variables[variable as usize]) {
                    let new = sum.fresh(old.depth) as usize;
                    sum.variables[new].quarters = old.quarters;
                    sum.variables[new].partners = renumbered(&old.partners).into_vec();
                }
                terms.for_each(|(vars, phase)| _ = sum.terms.add(&vars, phase, |_| true));
                Sum::Parities(sum)
            }
            Sum::Polynomial(_) => {
                let mut sum = Polynomial::default();
                part.iter().for_each(|_| _ = sum.fresh());
                terms.for_each(|(vars, phase)| sum.add(&vars, phase));
                Sum::Polynomial(sum)
            }
        }
    }
}
