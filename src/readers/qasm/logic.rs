//! Boolean functions of bits. A conjunction is kept as it is, and anything else is computed into a scratch bit.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::emit::Emitter;
use super::value::Bits;
use crate::readers::syntax::listing::{Instruction, SlotId};

/// That each of some bits has a given value. None is false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test(Option<SmallVec<[(SlotId, bool); 2]>>);

impl Test {
    pub fn constant(value: bool) -> Test {
        Test(value.then(SmallVec::new))
    }

    pub fn of(bit: SlotId) -> Test {
        Test(Some(smallvec![(bit, true)]))
    }

    pub fn all(tests: impl IntoIterator<Item = Test>) -> Test {
        let literals = tests.into_iter().map(|test| test.0).collect::<Option<Vec<_>>>();
        Test(literals.map(|literals| literals.into_iter().flatten().collect()))
    }

    pub fn known(&self) -> Option<bool> {
        self.0.as_ref().map_or(Some(false), |literals| literals.is_empty().then_some(true))
    }

    /// The bit, if it is just that.
    pub fn slot(&self) -> Option<SlotId> {
        if let Some(&[(bit, true)]) = self.0.as_deref() { Some(bit) } else { None }
    }

    pub fn bits(&self) -> impl Iterator<Item = SlotId> {
        self.0.iter().flatten().map(|literal| literal.0)
    }

    /// The same in a form that [`Test::branch`] takes, with or without a block for when it fails.
    pub fn prepared(&self, has_else: bool, out: &mut Emitter) -> Test {
        /// Longer conjunctions are computed in parts, so that blocks are not nested too deeply.
        const NESTED: usize = 64;
        match self.0.as_deref() {
            Some(literals) if literals.len() > NESTED => {
                let parts = Vec::from_iter(literals.chunks(NESTED).map(|part| Test(Some(part.into())).stored(out)));
                Test::all(parts).prepared(has_else, out)
            }
            Some([_, _, ..]) if has_else => self.stored(out),
            _ => self.clone(),
        }
    }

    /// Runs the first block if a [prepared](Test::prepared) test fails, and the second if it holds.
    pub fn branch(&self, [mut otherwise, then]: [Vec<Instruction>; 2], out: &mut Emitter) {
        let Some(literals) = &self.0 else { return out.extend(otherwise) };
        let inside = |inner, &(bit, value): &(SlotId, bool)| {
            let other = std::mem::take(&mut otherwise);
            vec![Instruction::If(bit, Box::new(if value { [other, inner] } else { [inner, other] }))]
        };
        out.count(literals.len());
        out.extend(literals.iter().rev().fold(then, inside));
    }

    /// Sets a bit that the test does not read.
    pub fn store(&self, to: SlotId, out: &mut Emitter) {
        match (self.known(), self.slot()) {
            (Some(value), _) => out.push(Instruction::Set(to, value)),
            (_, Some(from)) => out.push(Instruction::Copy { to, from }),
            _ => {
                out.push(Instruction::Set(to, false));
                self.prepared(false, out).branch([Vec::new(), vec![Instruction::Set(to, true)]], out);
            }
        }
    }

    /// The same, in a scratch bit of its own.
    pub fn stored(&self, out: &mut Emitter) -> Test {
        let bit = out.scratch(false);
        self.store(bit, out);
        Test::of(bit)
    }

    pub fn not(&self, out: &mut Emitter) -> Test {
        match (self.known(), self.0.as_deref()) {
            (Some(value), _) => Test::constant(!value),
            (_, Some(&[(bit, value)])) => Test(Some(smallvec![(bit, !value)])),
            _ => self.stored(out).not(out),
        }
    }

    pub fn any(tests: impl IntoIterator<Item = Test>, out: &mut Emitter) -> Test {
        Test::all(Vec::from_iter(tests.into_iter().map(|test| test.not(out)))).not(out)
    }

    pub fn xor(&self, other: &Test, out: &mut Emitter) -> Test {
        match (self.known(), other.known()) {
            (Some(false), _) => other.clone(),
            (Some(true), _) => other.not(out),
            (_, Some(_)) => other.xor(self, out),
            _ => {
                let sum = self.stored(out);
                for bit in sum.bits() {
                    let flip = Instruction::If(bit, Box::new([true, false].map(|to| vec![Instruction::Set(bit, to)])));
                    other.prepared(false, out).branch([Vec::new(), vec![flip]], out);
                }
                sum
            }
        }
    }
}

/// Whether two numbers are in this order.
pub fn compare(left: &Bits, right: &Bits, order: Ordering, out: &mut Emitter) -> Test {
    // With one more bit, both can be read as signed.
    let width = left.tests.len().max(right.tests.len()) + usize::from(left.is_signed || right.is_signed);
    let is_signed = left.is_signed || right.is_signed;
    let [lower, upper] =
        if order == Ordering::Greater { [right, left] } else { [left, right] }.map(|it| it.resized(width));
    let pairs = lower.tests.iter().zip(upper.tests.iter());
    let same = Vec::from_iter(pairs.clone().map(|(a, b)| a.xor(b, out).not(out)));
    if order == Ordering::Equal {
        return Test::all(same);
    }
    // The highest bit that differs decides.
    pairs.zip(same).enumerate().fold(Test::constant(false), |below, (at, ((a, b), same))| {
        let [zero, one] = if is_signed && at + 1 == width { [b, a] } else { [a, b] };
        let here = Test::all([zero.not(out), one.clone()]);
        Test::any([here, Test::all([same, below])], out)
    })
}
