//! Typing as in a strict monoidal category, where a type is the list of its wires.
//!
//! A tensor, or a map with type parameters, may then be able to share out its wires in several ways. The term is checked
//! once for each, and is accepted only if just one way types it. The associators and unitors are put back afterwards,
//! and by coherence it does not matter which.
//!
//! Any `id` or `swap` could be at `I`, and then `id * swap * id` on four wires would have many meanings. So those ways are
//! counted only where an `I` is at hand, or there are too few wires, or no other way types the term.

use std::ops::{Add, RangeInclusive};

use rustc_hash::FxHashMap;

use super::inference::{Inference, Shape, Ty};
use crate::language::core::{Primitive, Type};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::stack::deep;

/// What one more attempt at a term costs, beside its parts.
const ATTEMPT: usize = 200;
/// The work allowed for any term, and for each byte of it.
const WORK: [usize; 2] = [500_000, 50];

/// The wires of a type that is known only in part.
#[derive(Clone, Copy, Default)]
pub(super) struct Width {
    pub known: usize,
    /// The parts that are still unknown, each of which may stand for any number of wires.
    pub open: usize,
    /// How many of those are expected to have a wire.
    pub expected: usize,
}

impl Width {
    pub const ONE: Width = Width::of(1);
    pub const ANY: Width = Width { known: 0, open: 1, expected: 0 };
    const SOME: Width = Width { expected: 1, ..Width::ANY };

    pub const fn of(known: usize) -> Width {
        Width { known, open: 0, expected: 0 }
    }
}

impl Add for Width {
    type Output = Width;

    fn add(self, other: Width) -> Width {
        Width {
            known: self.known.saturating_add(other.known),
            open: self.open + other.open,
            expected: self.expected + other.expected,
        }
    }
}

/// A place where the wires could be shared out in more ways than one.
struct Choice {
    options: RangeInclusive<usize>,
    span: Span,
}

/// A depth-first search through the ways of sharing out wires.
pub(super) struct Sharing {
    /// The choices of the attempt in progress. Each takes the first of the options that it has left.
    choices: Vec<Choice>,
    made: usize,
    /// Whether an unknown type may be left with no wire while there are enough to go round.
    allows_empty: bool,
    /// Whether `I` is a factor, for the types that have been asked about.
    units: FxHashMap<Type, bool>,
    work: usize,
    most: usize,
}

impl Sharing {
    /// For the term at this place.
    pub fn new(span: Span) -> Sharing {
        let (most, units) = (WORK[0] + WORK[1] * span.range().len(), FxHashMap::default());
        Sharing { choices: Vec::new(), made: 0, allows_empty: false, units, work: 0, most }
    }

    /// Moves on to the next way, if there is one, and gives the place where it differs from the last.
    pub fn advance(&mut self) -> Option<Span> {
        self.choices.truncate(std::mem::take(&mut self.made));
        self.work += ATTEMPT;
        while let Some(choice) = self.choices.last_mut() {
            choice.options.next();
            if !choice.options.is_empty() {
                return Some(choice.span);
            }
            self.choices.pop();
        }
        None
    }

    /// Starts again with more ways. False if that has been done.
    pub fn widen(&mut self) -> bool {
        !std::mem::replace(&mut self.allows_empty, true)
    }

    pub fn is_spent(&self) -> bool {
        self.work > self.most
    }

    pub fn spend(&mut self, span: Span) -> Checked<()> {
        self.work += 1;
        if self.is_spent() { Err(Sharing::ambiguous(span)) } else { Ok(()) }
    }

    pub fn ambiguous(span: Span) -> Diagnostic {
        Diagnostic::new("cannot tell how the wires are shared out")
            .at(span, "here")
            .help("give a type argument, as in `id<A * B>` or `swap<A, B * C>`")
    }

    /// Whether each of these parts is to get the wires that it is expected to have, out of a type with `count` of them.
    pub fn goes_round(&mut self, types: &mut Inference, (ty, count): (Ty, usize), parts: Width) -> bool {
        !self.allows_empty && parts.known.saturating_add(parts.expected) <= count && !self.has_unit(types, ty)
    }

    /// Whether `I` is among the factors of a type.
    fn has_unit(&mut self, types: &mut Inference, ty: Ty) -> bool {
        let known = if let Ty::Known(ty) = types.find(ty) { Some(ty) } else { None };
        if let Some(&answer) = known.and_then(|ty| self.units.get(&ty)) {
            return answer;
        }
        let answer = match types.shape(ty) {
            Shape::Tensor(a, b) => deep(|| self.has_unit(types, a) || self.has_unit(types, b)),
            _ => known == Some(Type::unit()),
        };
        self.units.extend(known.map(|ty| (ty, answer)));
        answer
    }

    /// How many of `count` wires go to the first of two parts. An error is left to the part that they do not fit.
    pub fn cut(&mut self, count: usize, [first, second]: [Width; 2], goes_round: bool, span: Span) -> usize {
        let spare = count.saturating_sub((first + second).known);
        let options = match (first.open, second.open) {
            (0, _) => 0..=0,
            (_, 0) => spare..=spare,
            _ if goes_round => first.expected.min(spare)..=spare.saturating_sub(second.expected),
            _ => 0..=spare,
        };
        let mut extra = *options.start();
        if extra < *options.end() {
            if self.made == self.choices.len() {
                self.choices.push(Choice { options, span });
            }
            extra = *self.choices[self.made].options.start();
            self.made += 1;
        }
        count.min(first.known.saturating_add(extra))
    }

    pub fn width(&mut self, types: &mut Inference, ty: Ty, span: Span) -> Checked<Width> {
        let (mut width, mut pending) = (Width::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            self.spend(span)?;
            match (types.find(ty), types.shape(ty)) {
                (Ty::Known(ty), _) => width = width + Width::of(ty.width()),
                (_, Shape::Tensor(a, b)) => pending.extend([a, b]),
                (_, Shape::Unknown) => width = width + Width::SOME,
                _ => width = width + Width::ONE,
            }
        }
        Ok(width)
    }

    /// The first `count` wires of a type, and the rest of it. An unknown part counts as one wire.
    pub fn peel(&mut self, types: &mut Inference, ty: Ty, count: usize, span: Span) -> Checked<(Vec<Ty>, Ty)> {
        let (mut wires, mut pending) = (Vec::new(), vec![ty]);
        while wires.len() < count
            && let Some(ty) = pending.pop()
        {
            self.spend(span)?;
            match (types.find(ty), types.shape(ty)) {
                (Ty::Known(ty), _) if ty.width() == 0 => {}
                (_, Shape::Tensor(a, b)) => pending.extend([b, a]),
                // The associators for them would nest as deeply.
                _ if wires.len() == limits::NESTING => {
                    let message = format!("past {} wires, associators and unitors must be written", limits::NESTING);
                    return Err(Diagnostic::new(message).at(span, "here"));
                }
                (wire, _) => wires.push(wire),
            }
        }
        pending.reverse();
        Ok((wires, tuple(types, &pending)))
    }

    /// Makes two types equal up to associators and unitors, also inside sums. False if they cannot be.
    pub fn meet(&mut self, types: &mut Inference, found: Ty, wanted: Ty, span: Span) -> Checked<bool> {
        if types.find(found) == types.find(wanted) {
            return Ok(true);
        }
        let is_open = |types: &mut Inference, ty| matches!(types.shape(ty), Shape::Unknown);
        let (mut given, _) = self.peel(types, found, usize::MAX, span)?;
        let (mut pattern, _) = self.peel(types, wanted, usize::MAX, span)?;
        let open = [&given, &pattern].map(|wires| wires.iter().filter(|&&wire| is_open(types, wire)).count());
        let mut whole = found;
        if open[0] > 0 && (open[1] == 0 || given.len() < pattern.len()) {
            std::mem::swap(&mut given, &mut pattern);
            whole = wanted;
        }
        let width = |&part: &Ty| (part, if is_open(types, part) { Width::SOME } else { Width::ONE });
        let parts = Vec::from_iter(pattern.iter().map(width));
        let mut rest = parts.iter().fold(Width::default(), |sum, part| sum + part.1);
        let (goes_round, has_unit) = (self.goes_round(types, (whole, given.len()), rest), self.has_unit(types, whole));
        let mut given = &given[..];
        for &(part, own) in &parts {
            rest = Width {
                known: rest.known - own.known,
                open: rest.open - own.open,
                expected: rest.expected - own.expected,
            };
            let share;
            (share, given) = given.split_at(self.cut(given.len(), [own, rest], goes_round, span));
            let fits = match *share {
                _ if own.open > 0 => {
                    // A type argument keeps its grouping where it can, since nothing regroups inside an inductive type.
                    // It loses an `I` only if the term has no type otherwise.
                    let keeps_unit = !self.allows_empty && open[0] + open[1] == 1;
                    let keeps = parts.len() == 1 && if has_unit { keeps_unit } else { share.len() > 1 };
                    let share = if keeps { whole } else { tuple(types, share) };
                    if is_open(types, part) {
                        types.agree(share, part)?
                    } else {
                        deep(|| self.meet(types, share, part, span))?
                    }
                }
                [wire] => match (types.shape(wire), types.shape(part)) {
                    (Shape::Sum(a, b), Shape::Sum(c, d)) => {
                        // An infinite type is caught only later, so the descent must be kept short.
                        self.work += ATTEMPT / 4;
                        deep(|| self.meet(types, a, c, span))? && deep(|| self.meet(types, b, d, span))?
                    }
                    _ => types.agree(wire, part)?,
                },
                _ => false,
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(given.is_empty())
    }
}

/// The tensor of some types, grouped to the right.
pub(super) fn tuple(types: &mut Inference, parts: &[Ty]) -> Ty {
    parts.iter().rev().copied().reduce(|rest, part| types.tensor(part, rest)).unwrap_or(Ty::Known(Type::unit()))
}

/// The target of an associator or a unitor, if it takes `source` as that is grouped.
pub(super) fn regrouped(types: &mut Inference, map: Primitive, source: Ty) -> Option<Ty> {
    let unit = Ty::Known(Type::unit());
    match (map, types.shape(source)) {
        (Primitive::LambdaInv, _) => Some(types.tensor(unit, source)),
        (Primitive::RhoInv, _) => Some(types.tensor(source, unit)),
        (Primitive::Lambda, Shape::Tensor(a, b)) if types.find(a) == unit => Some(b),
        (Primitive::Rho, Shape::Tensor(a, b)) if types.find(b) == unit => Some(a),
        (Primitive::Assoc, Shape::Tensor(ab, c)) => {
            let Shape::Tensor(a, b) = types.shape(ab) else { return None };
            Some(tuple(types, &[a, b, c]))
        }
        (Primitive::AssocInv, Shape::Tensor(a, bc)) => {
            let Shape::Tensor(b, c) = types.shape(bc) else { return None };
            let ab = types.tensor(a, b);
            Some(types.tensor(ab, c))
        }
        _ => None,
    }
}
