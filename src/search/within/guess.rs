//! Guesses what angles were before they were rounded.
//!
//! `0.78539816` may be `pi/4`. `3.24159265` may be `0.1 + pi`, if the goal has `0.1` too. And `0.30000000000000004` may
//! be what a compiler made of `0.1 + 0.2`. A wrong guess only costs time.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{FRAC_PI_4, PI};

use crate::budget::{Budget, Exhausted};
use crate::language::core::{BuiltIn, Number, Unit, ratio};
use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Side, Theory};

/// How far one angle may move, in turn: the errors of sums of floats, of 10 and of 7 decimal places, and so on.
const RADII: [f64; 10] = [1e-13, 1e-10, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0];
/// A grid of multiples of `pi` is so coarse that about this share of all angles lie near it by chance.
const CHANCE: f64 = 1e-3;
/// What a compiler multiplies an angle by, as when it writes out a controlled rotation.
const FACTORS: [(i64, i64); 6] = [(1, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (-1, 2)];
/// With more angles, looking for sums would take too long.
const SUMMED: usize = 300;

/// How freely angles are moved.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Those that both sides have stay. They may cancel as they are, and moving them adds to the bound.
    Unshared,
    All,
    /// An angle may also be the sum of two others.
    Sums,
}

struct Angle {
    number: Number,
    value: f64,
    is_shared: bool,
}

/// The angles of a goal that can be moved, simplest first.
pub struct Angles(Vec<Angle>);

impl Angles {
    pub fn of(theory: &Theory, equation: &Equation) -> Angles {
        let sides = Side::BOTH.map(|side| theory.reachable([&equation[side]]));
        let mut unbounded: Vec<&Diagram> = Vec::new();
        for def in sides.iter().flatten().filter_map(|generator| generator.def()) {
            match &theory[def].kind {
                DefKind::Op(_, arguments) => unbounded.extend(arguments.maps.iter().map(|map| &**map)),
                _ if theory[def].recursive => unbounded.extend(theory[def].body.as_deref()),
                _ => {}
            }
        }
        let turned = |generators: &[Gen]| -> BTreeSet<&Number> {
            let rotations = generators.iter().filter(|&&it| theory.built_in(it).is_some_and(BuiltIn::is_rotation));
            rotations.flat_map(|&it| theory.numbers(it)).collect()
        };
        let [left, right, fixed] = [turned(&sides[0]), turned(&sides[1]), turned(&theory.reachable(unbounded))];
        let angle = |&number: &&Number| {
            let (value, _) = number.approximate(&|_| None)?;
            Some(Angle { number: number.clone(), value, is_shared: left.contains(number) && right.contains(number) })
        };
        let movable = left.union(&right).filter(|it| it.eighths().is_none() && !fixed.contains(*it));
        let mut angles = Vec::from_iter(movable.filter_map(angle));
        angles.sort_by_cached_key(|it| (!is_of_pi(&it.number), !it.is_shared, it.number.bits()));
        Angles(angles)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_unshared_decimal(&self) -> bool {
        self.0.iter().any(|it| !it.is_shared && !is_of_pi(&it.number))
    }

    /// How many are no multiples of `pi` after some moves. Those make a proof hard.
    pub fn decimals_after(&self, moves: &BTreeMap<Number, Number>) -> usize {
        self.0.iter().filter(|it| !is_of_pi(moves.get(&it.number).unwrap_or(&it.number))).count()
    }

    /// Different ways to move them, each by at most about `limit`. The smaller moves come first.
    pub fn guesses<'a>(&'a self, limit: f64, budget: &'a Budget) -> impl Iterator<Item = BTreeMap<Number, Number>> {
        let last = limit * (1.0 + 1e-9) + 4.0 * f64::EPSILON;
        let radii = RADII.into_iter().filter(move |&radius| radius < limit).chain([last]);
        let plans = radii.flat_map(|radius| [Reach::Unshared, Reach::All, Reach::Sums].map(|reach| (radius, reach)));
        let mut seen = BTreeSet::from([BTreeMap::new()]);
        plans
            .filter(|plan| plan.1 != Reach::Sums || self.0.len() <= SUMMED)
            .map_while(|(radius, reach)| self.guess(radius, reach, budget).ok())
            .filter(move |moves| seen.insert(moves.clone()))
    }

    /// Takes each angle to a multiple of `pi`, or else to what the earlier ones that it is near have become.
    fn guess(&self, radius: f64, reach: Reach, budget: &Budget) -> Result<BTreeMap<Number, Number>, Exhausted> {
        let mut earlier = Earlier::default();
        let mut moves = BTreeMap::new();
        for Angle { number, value, is_shared } in &self.0 {
            budget.check()?;
            let moved = match reach {
                Reach::Unshared if *is_shared => None,
                Reach::Sums if !is_of_pi(number) => on_grid(*value, radius)
                    .or_else(|| earlier.multiple(*value, radius))
                    .or_else(|| earlier.sum(*value, radius)),
                _ => on_grid(*value, radius).or_else(|| earlier.multiple(*value, radius)),
            };
            let moved = moved.unwrap_or_else(|| number.clone());
            earlier.push(*value, moved.clone());
            if moved != *number {
                moves.insert(number.clone(), moved);
            }
        }
        Ok(moves)
    }
}

fn is_of_pi(number: &Number) -> bool {
    number.multiple_of(&Unit::Pi).is_some()
}

/// The simplest `k pi / 2^n` that is near.
fn on_grid(value: f64, radius: f64) -> Option<Number> {
    let mut grids = (2..48).map(|bits| 1_i64 << bits).take_while(|&grid| grid == 4 || grid as f64 * radius <= CHANCE);
    grids.find_map(|grid| Number::pi_near(value, grid, radius))
}

/// A multiple of an earlier angle.
#[derive(Clone, Copy)]
struct Multiple {
    angle: usize,
    factor: (i64, i64),
}

/// The angles that have been moved, to be found by their values up to multiples of `pi/4`.
#[derive(Default)]
struct Earlier {
    /// The value of each, and what it has become.
    angles: Vec<(f64, Number)>,
    by_residue: BTreeMap<u64, Multiple>,
}

/// The place of an angle on a circle of length `pi/4`.
fn residue(value: f64) -> u64 {
    ((value / FRAC_PI_4).rem_euclid(1.0) * 2_f64.powi(64)) as u64
}

impl Earlier {
    fn push(&mut self, value: f64, moved: Number) {
        self.angles.push((value, moved));
        for factor in FACTORS {
            let multiple = Multiple { angle: self.angles.len() - 1, factor };
            self.by_residue.entry(residue(self.value(multiple))).or_insert(multiple);
        }
    }

    fn value(&self, Multiple { angle, factor }: Multiple) -> f64 {
        self.angles[angle].0 * factor.0 as f64 / factor.1 as f64
    }

    /// The nearest multiple, and how far that is.
    fn nearest(&self, value: f64) -> Option<(f64, Multiple)> {
        let (key, all) = (residue(value), &self.by_residue);
        let above = all.range(key..).next().or(all.first_key_value())?;
        let below = all.range(..key).next_back().or(all.last_key_value())?;
        let gaps = [(above.0.wrapping_sub(key), *above.1), (key.wrapping_sub(*below.0), *below.1)];
        gaps.into_iter().min_by_key(|it| it.0).map(|(gap, found)| (gap as f64 * 2_f64.powi(-64) * FRAC_PI_4, found))
    }

    fn multiple(&self, value: f64, radius: f64) -> Option<Number> {
        let (_, found) = self.nearest(value).filter(|found| found.0 <= radius)?;
        self.combined(value, &[found])
    }

    fn sum(&self, value: f64, radius: f64) -> Option<Number> {
        let firsts = (0..self.angles.len()).flat_map(|angle| [1, -1].map(|sign| Multiple { angle, factor: (sign, 1) }));
        let with_second = |first| self.nearest(value - self.value(first)).map(|(gap, second)| (gap, [first, second]));
        let near = firsts.filter_map(with_second).filter(|found| found.0 <= radius);
        self.combined(value, &near.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    /// What these multiples have become, plus the multiple of `pi/4` that takes them to `value`.
    fn combined(&self, value: f64, parts: &[Multiple]) -> Option<Number> {
        let offset = Number::pi_near(value - parts.iter().map(|&part| self.value(part)).sum::<f64>(), 4, PI)?;
        let moved = |part: &Multiple| self.angles[part.angle].1.scaled(&ratio(part.factor.0, part.factor.1));
        Some(parts.iter().fold(offset, |sum, part| &sum + &moved(part)))
    }
}
