//! The standard examples: scalars, the algebras of small groups and their duals, 2×2 matrices, and Sweedler's Hopf algebra.
//!
//! Every atom is the example's space, and each op may be any of its maps with as many inputs and outputs.

use super::table;
use crate::language::core::Op;
use crate::semantics::model::Semiring::{Modulo, Numbers, Relations};
use crate::semantics::model::{Semiring, Table, Tables, Weight};

type Composition = fn(u32, u32) -> Option<u32>;

#[derive(Clone, Copy)]
pub(super) enum Example {
    /// One dimension.
    Scalars,
    /// It has so many arrows, which compose in this way.
    Groupoid(u32, Composition),
    /// The least Hopf algebra whose antipode is no involution. The element `a + 2b` is `gᵃxᵇ`.
    Sweedler,
}

/// The entry of a matrix, by the elements on the inputs and on the outputs.
type Map<'a> = &'a dyn Fn(&[u32], &[u32]) -> bool;

impl Example {
    /// The smallest come first.
    pub fn all() -> [Example; 8] {
        [
            Example::Groupoid(2, |a, b| Some(a ^ b)),
            Example::Scalars,
            Example::Groupoid(3, |a, b| Some((a + b) % 3)),
            Example::Groupoid(4, |a, b| Some((a + b) % 4)),
            Example::Groupoid(4, |a, b| Some(a ^ b)),
            // The matrix units: `2i + j` goes from `i` to `j`.
            Example::Groupoid(4, |a, b| (a % 2 == b / 2).then_some(a & 2 | b & 1)),
            // The symmetries of a triangle: `2r + s` is `r` turns and then `s` flips.
            Example::Groupoid(6, |a, b| Some((a / 2 + b / 2 * (1 + a % 2)) % 3 * 2 + (a ^ b) % 2)),
            Example::Sweedler,
        ]
    }

    pub fn size(self) -> u32 {
        match self {
            Example::Scalars => 1,
            Example::Groupoid(size, _) => size,
            Example::Sweedler => 4,
        }
    }

    pub fn semirings(self) -> &'static [Semiring] {
        match self {
            Example::Scalars => &[Numbers, Modulo(3)],
            Example::Groupoid(..) => &[Relations, Numbers, Modulo(2)],
            Example::Sweedler => &[Modulo(3)],
        }
    }

    /// What an op may be, each once, if it is as total and pure as it is declared.
    pub fn tables(self, op: &Op, carriers: &Tables) -> Vec<Table> {
        let all: Vec<Option<Table>> = match self {
            Example::Scalars => {
                let half = (carriers.semiring == Numbers).then_some(Weight::HALF);
                let scalars = [1, 2, 0].into_iter().map(Weight::from).chain(half);
                scalars.map(|scalar| table(op, carriers, |_, _| scalar.clone())).collect()
            }
            Example::Groupoid(size, compose) => of_groupoid(op, carriers, size, compose),
            Example::Sweedler => vec![
                table(op, carriers, |inputs, outputs| sweedler(inputs, outputs).into()),
                table(op, carriers, |inputs, outputs| i64::from(inputs == outputs).into()),
            ],
        };
        let (mut kept, mut alone) = (Vec::<Table>::new(), Tables { semiring: carriers.semiring, ..Tables::default() });
        alone.carriers.clone_from(&carriers.carriers);
        for table in all.into_iter().flatten() {
            alone.tables.insert(op.name.clone(), table.clone());
            let fits = (!op.is_total() || alone.is_total(op, None)) && (!op.is_pure() || table.is_deterministic());
            if fits && kept.iter().all(|other| other.rows != table.rows) {
                kept.push(table);
            }
        }
        kept
    }
}

/// The spiders of copying and of composition, the inverse, and a few maps that keep neither structure.
fn of_groupoid(op: &Op, carriers: &Tables, size: u32, compose: Composition) -> Vec<Option<Table>> {
    let is_unit = |arrow: u32| compose(arrow, arrow) == Some(arrow);
    let gives = |path: &[u32], arrow: u32| match path.split_first() {
        Some((&first, rest)) => rest.iter().copied().try_fold(first, compose) == Some(arrow),
        None => is_unit(arrow),
    };
    let maps: [Map; 8] = [
        &|inputs, outputs| (0..size).any(|arrow| inputs.iter().chain(outputs).all(|&it| it == arrow)),
        &|inputs, outputs| (0..size).any(|arrow| gives(inputs, arrow) && gives(outputs, arrow)),
        &|inputs, outputs| (0..size).any(|unit| is_unit(unit) && gives(&[inputs, outputs].concat(), unit)),
        &|inputs, outputs| inputs == outputs,
        &|inputs, outputs| inputs.iter().rev().eq(outputs),
        &|inputs, outputs| (0..size).any(|arrow| gives(&[inputs, &[1]].concat(), arrow) && gives(outputs, arrow)),
        // With the last one as its counit, this makes a Frobenius algebra that need not be symmetric.
        &|inputs, outputs| {
            let apart = Vec::from_iter(outputs.iter().flat_map(|&arrow| [1, arrow]).skip(1));
            (0..size).any(|arrow| gives(inputs, arrow) && gives(&apart, arrow))
        },
        &|_, _| false,
    ];
    Vec::from_iter(maps.map(|map| table(op, carriers, |inputs, outputs| i64::from(map(inputs, outputs)).into())))
}

/// The entries of the multiplication, the comultiplication, their units and the antipode, where `g² = 1`, `x² = 0`,
/// `xg = -gx`, and `x` comultiplies to `x ⊗ 1 + g ⊗ x`.
fn sweedler(inputs: &[u32], outputs: &[u32]) -> i64 {
    match (inputs, outputs) {
        (&[a, b], &[c]) if a & b & 2 == 0 && c == a ^ b => 1 - 2 * i64::from((a / 2) & b),
        (&[a], &[b, c]) if a < 2 => i64::from([b, c] == [a, a]),
        (&[a], &[b, c]) => i64::from([b, c] == [a, a - 2] || [b, c] == [3 - a, a]),
        ([], [0]) | ([0 | 1], []) | ([0], [0]) | ([1], [1]) | ([3], [2]) => 1,
        ([2], [3]) => -1,
        _ => 0,
    }
}
