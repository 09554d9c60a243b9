//! Random classical expressions, against an evaluator that shares no code with the reader.
//!
//! That evaluator runs an expression on one definite machine. Whatever the reader accepts must have its value on all of
//! them, whether the operands are constants or bits that wait for the run.

use std::path::Path;

use fastrand::Rng;

use super::Start;
use crate::language::core::Rounding;
use crate::language::source::Source;
use crate::readers::syntax::listing::Instruction;

/// Whether it has a sign, and its width. With no width it is the machine's.
type IntType = (bool, Option<u32>);

enum Term {
    Numeral(i128),
    /// One of the registers, cast to a type of its width.
    Register(usize, bool),
    Cast(IntType, Box<Term>),
    Unary(&'static str, Box<Term>),
    Binary(&'static str, Box<[Term; 2]>),
}

const WIDTHS: [u32; 4] = [2, 4, 4, 32];
const BINARY: [&str; 19] =
    ["+", "-", "*", "/", "%", "**", "<<", ">>", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

impl Term {
    fn random(random: &mut Rng, depth: u32) -> Term {
        let inner = |random: &mut Rng| Term::random(random, depth - 1);
        match random.u8(..if depth == 0 { 3 } else { 14 }) {
            0 => Term::Numeral(random.i128(0..9)),
            1 | 2 => Term::Register(random.usize(..WIDTHS.len()), random.bool()),
            3 | 4 => {
                let width = [None, Some(2), Some(4), Some(8), Some(32)][random.usize(..5)];
                Term::Cast((random.bool(), width), Box::new(inner(random)))
            }
            5 => Term::Unary(["-", "!", "~"][random.usize(..3)], Box::new(inner(random))),
            _ => Term::Binary(BINARY[random.usize(..BINARY.len())], Box::new([inner(random), inner(random)])),
        }
    }

    fn text(&self) -> String {
        let name = |(is_signed, width): IntType| {
            format!("{}int{}", if is_signed { "" } else { "u" }, width.map_or(String::new(), |it| format!("[{it}]")))
        };
        match self {
            // A bare numeral would make `int[2](c) == 3` the idiom that tests a pattern.
            Term::Numeral(value) => format!("int({value})"),
            Term::Register(at, is_signed) => format!("{}(r{at})", name((*is_signed, Some(WIDTHS[*at])))),
            Term::Cast(ty, inner) => format!("{}({})", name(*ty), inner.text()),
            Term::Unary(sign, inner) => format!("({sign}{})", inner.text()),
            Term::Binary(sign, parts) => format!("({} {sign} {})", parts[0].text(), parts[1].text()),
        }
    }
}

/// Every result wraps around. If it promotes, then narrow operands of arithmetic first become `int`, as in C.
#[derive(Clone, Copy, Debug)]
struct Machine {
    int: u32,
    promotes: bool,
}

#[derive(Clone, Copy)]
struct Word {
    value: i128,
    is_signed: bool,
    width: u32,
    is_sized: bool,
}

impl Machine {
    fn word(self, value: i128, (is_signed, size): IntType) -> Word {
        let width = size.unwrap_or(self.int);
        let low = value.rem_euclid(1 << width);
        let value = if is_signed && low >> (width - 1) == 1 { low - (1 << width) } else { low };
        Word { value, is_signed, width, is_sized: size.is_some() }
    }

    /// None if the value is no integer, or if a type with no width overflows, which the reader does not model.
    fn run(self, term: &Term, registers: &[i128]) -> Option<Word> {
        let truth = |holds: bool| Some(self.word(holds.into(), (true, None)));
        let ty = |word: Word| (word.is_signed, word.is_sized.then_some(word.width));
        let result = |value: i128, ty: IntType| {
            let word = self.word(value, ty);
            let overflows = ty.1.is_none() && word.value != value && (ty.0 || value > 0);
            if overflows { None } else { Some(word) }
        };
        let promoted = |word: Word| {
            if self.promotes && word.width < self.int { self.word(word.value, (true, None)) } else { word }
        };
        let (sign, [a, b]) = match term {
            Term::Numeral(value) => return result(*value, (true, None)),
            Term::Register(at, is_signed) => return result(registers[*at], (*is_signed, Some(WIDTHS[*at]))),
            Term::Cast(ty, inner) => return result(self.run(inner, registers)?.value, *ty),
            Term::Unary(sign, inner) => {
                let word = self.run(inner, registers)?;
                match *sign {
                    "!" => return truth(word.value == 0),
                    "~" => return result(!word.value, ty(word)),
                    _ => ("-", [self.word(0, (true, None)), word]),
                }
            }
            Term::Binary(sign, parts) => (*sign, [self.run(&parts[0], registers)?, self.run(&parts[1], registers)?]),
        };
        let count = || u32::try_from(b.value).ok().filter(|&count| count < 64);
        match sign {
            "&&" => return truth(a.value != 0 && b.value != 0),
            "||" => return truth(a.value != 0 || b.value != 0),
            "<<" => return result(a.value << count()?, ty(a)),
            ">>" => return result(a.value >> count()?, ty(a)),
            "**" => return result(a.value.checked_pow(count()?)?, ty(a)),
            _ => {}
        }
        let rank = |word: &Word| (word.width, !word.is_signed, word.is_sized);
        let declared = ty(std::cmp::max_by_key(a, b, rank));
        let common = ty(std::cmp::max_by_key(promoted(a), promoted(b), rank));
        let [a, b] = [a, b].map(|word| self.word(word.value, common).value);
        let value = match sign {
            "+" => a + b,
            "-" => a - b,
            "*" => a.checked_mul(b)?,
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            "&" => a & b,
            "|" => a | b,
            "^" => a ^ b,
            "<" => return truth(a < b),
            "<=" => return truth(a <= b),
            ">" => return truth(a > b),
            ">=" => return truth(a >= b),
            "==" => return truth(a == b),
            _ => return truth(a != b),
        };
        // A value that fits keeps the declared type, which later shifts and complements go by.
        let word = result(value, common)?;
        Some(if self.word(word.value, declared).value == word.value { self.word(word.value, declared) } else { word })
    }
}

fn execute(instructions: &[Instruction], bits: &mut [bool]) {
    for instruction in instructions {
        match instruction {
            Instruction::Open(bit) | Instruction::Close(bit) => bits[bit.0 as usize] = false,
            Instruction::Set(bit, value) => bits[bit.0 as usize] = *value,
            Instruction::Copy { to, from } => bits[to.0 as usize] = bits[from.0 as usize],
            Instruction::If(bit, blocks) => execute(&blocks[usize::from(bits[bit.0 as usize])], bits),
            other => panic!("{other:?} is not classical"),
        }
    }
}

/// The number that a program leaves in its first register, a `bit[64]`, unless it is refused.
fn first_register(text: &str) -> Option<i128> {
    let listing = super::read(&Source::new("e.qasm", text), Path::new("e.qasm"), Start::Zero, &mut Rounding::default());
    let listing = listing.ok()?;
    let mut bits = vec![false; listing.slots.len()];
    execute(&listing.instructions, &mut bits);
    Some((bits[..64].iter().rev().fold(0_i64, |sum, &bit| sum << 1 | i64::from(bit))).into())
}

#[test]
fn an_integer_expression_is_refused_or_has_the_value_that_every_machine_gives_it() {
    let (mut tried, mut accepted) = (0, [0, 0]);
    for seed in crate::testing::seeds(2_500) {
        let random = &mut Rng::with_seed(seed);
        let depth = random.u32(1..4);
        let term = Term::random(random, depth);
        let registers = WIDTHS.map(|width| random.i128(-4..8).rem_euclid(1 << width));
        tried += 1;
        for (qualifier, accepted) in ["const", ""].iter().zip(&mut accepted) {
            let declare = |at: usize| format!("{qualifier} bit[{}] r{at} = {};", WIDTHS[at], registers[at]);
            let declarations: String = (0..WIDTHS.len()).map(declare).collect();
            let text = format!("bit[64] result; {declarations} result = int[64](int({}));", term.text());
            let Some(found) = first_register(&text) else { continue };
            *accepted += 1;
            for (int, promotes) in [(32, true), (32, false), (64, true), (64, false)] {
                let machine = Machine { int, promotes };
                if let Some(expected) = machine.run(&term, &registers) {
                    assert_eq!(found, expected.value, "{text}\non {machine:?}");
                }
            }
        }
    }
    assert!(accepted[0] > tried / 2 && accepted[1] > tried / 4, "{accepted:?} of {tried}");
}

/// An expression, its value, and whether it has 32 bits.
fn random_float(random: &mut Rng, depth: u32) -> (String, f64, bool) {
    if depth == 0 {
        let text = ["0.1", "0.2", "0.3", "0.5", "3.0", "16777217.0", "1e16"][random.usize(..7)];
        let value: f64 = text.parse().unwrap();
        let is_single = random.u8(..3) == 0;
        return match is_single {
            true => (format!("float[32]({text})"), f64::from(value as f32), true),
            false => (text.into(), value, false),
        };
    }
    let [(left, a, first), (right, b, second)] = [depth - 1, 0].map(|depth| random_float(random, depth));
    let (at, [x, y]) = (random.usize(..4), [a as f32, b as f32]);
    let value =
        if first && second { f64::from([x + y, x - y, x * y, x / y][at]) } else { [a + b, a - b, a * b, a / b][at] };
    (format!("({left} {} {right})", ["+", "-", "*", "/"][at]), value, first && second)
}

#[test]
fn a_comparison_of_floats_is_refused_or_goes_as_in_ieee_754() {
    let (mut tried, mut accepted) = (0, 0);
    for seed in crate::testing::seeds(1_000) {
        let random = &mut Rng::with_seed(seed);
        let [(left, a, _), (right, b, _)] =
            [random.u32(1..3), random.u32(0..2)].map(|depth| random_float(random, depth));
        let (sign, expected) = [("==", a == b), ("<", a < b), (">=", a >= b)][random.usize(..3)];
        let text = format!("bit[64] result; result[0] = {left} {sign} {right};");
        tried += 1;
        if let Some(found) = first_register(&text) {
            accepted += 1;
            assert_eq!(found, expected.into(), "{text}");
        }
    }
    assert!(accepted > tried * 9 / 10, "{accepted} of {tried}");
}
