//! A whole model, as tables for people.

use unicode_width::UnicodeWidthStr;

use crate::language::core::{Name, Op, Program, Type, TypeKind, Value, ValueKind};
use crate::semantics::model::values::all;
use crate::semantics::model::{Model, Tables};

/// The most rows or columns of a table, and the most tables.
pub(super) const SIDE: usize = 16;

/// A table of one argument that is wider than this has a line for each instead.
const WIDE: usize = 100;

/// The elements of these atoms, and a table for each op that is not `⊥`. None if that would be too large.
pub(super) fn tabulated(program: &Program, atoms: &[Name], model: &Tables) -> Option<Vec<String>> {
    let mut lines = Vec::new();
    for atom in atoms {
        let elements = all(Type::atom(atom), model, SIDE)?;
        let names = Vec::from_iter(elements.iter().map(|element| model.show(program, element, Type::atom(atom))));
        lines.push(format!("{atom} = {{ {} }}", names.join(", ")));
    }
    for op in program.ops.iter().filter(|op| model.tables.contains_key(&op.name)) {
        if model.tables[&op.name].is_bottom() {
            lines.push(format!("{} = ⊥", op.label()));
        } else if op.source == Type::unit() {
            lines.push(format!(
                "{}() = {}",
                op.label(),
                model.answer(program, op, &model.apply(&op.name, &Value::UNIT)?)
            ));
        } else {
            let table = Vec::from_iter(aligned(&cells(program, op, model)?));
            let is_wide = table.iter().any(|line| line.width() > WIDE) && op.source.width() == 1;
            lines.extend(if is_wide { listed(program, op, model)? } else { table });
        }
    }
    Some(lines)
}

fn listed(program: &Program, op: &Op, model: &Tables) -> Option<Vec<String>> {
    let line = |input: Value| {
        let answer = model.answer(program, op, &model.apply(&op.name, &input)?);
        Some(format!("{}({}) = {answer}", op.label(), model.show(program, &input, op.source)))
    };
    all(op.source, model, SIDE)?.into_iter().map(line).collect()
}

/// A row of headings, and then a row for each first argument of an op that takes two, or else one row.
fn cells(program: &Program, op: &Op, model: &Tables) -> Option<Vec<Vec<String>>> {
    let (down, across) = match *op.source.kind() {
        TypeKind::Tensor(first, second) => {
            (Vec::from_iter(all(first, model, SIDE)?.into_iter().map(|it| Some((it, first)))), second)
        }
        _ => (vec![None], op.source),
    };
    let columns = all(across, model, SIDE)?;
    let headings = columns.iter().map(|value| model.show(program, value, across));
    let mut rows = vec![std::iter::once(op.label().to_string()).chain(headings).collect()];
    for first in down {
        let mut row = vec![first.as_ref().map_or_else(String::new, |(value, ty)| model.show(program, value, *ty))];
        for second in columns.iter().cloned() {
            let input =
                first.as_ref().map_or(second.clone(), |first| Value::new(ValueKind::Pair(first.0.clone(), second)));
            row.push(model.answer(program, op, &model.apply(&op.name, &input)?));
        }
        rows.push(row);
    }
    Some(rows)
}

fn aligned(rows: &[Vec<String>]) -> impl Iterator<Item = String> {
    let width = move |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    rows.iter().map(move |row| {
        let padded = |(column, cell): (usize, &String)| cell.clone() + &" ".repeat(width(column) - cell.width());
        let cells = Vec::from_iter(row.iter().enumerate().map(padded));
        format!("{} | {}", cells[0], cells[1..].join("  ")).trim_end().into()
    })
}
