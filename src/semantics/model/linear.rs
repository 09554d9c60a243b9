//! The linear system of a loop with finitely many states.

use std::collections::BTreeMap;

use super::outcome::collect;
use super::{Stop, Weight};

/// For each state, the states that one round leads to, with their weights: the rows of a matrix `A`.
pub(super) type Edges = Vec<Vec<(usize, Weight)>>;

/// Pays for arithmetic.
type Meter<'a> = dyn FnMut(u64) -> Result<(), Stop> + 'a;

/// How often each state is visited, starting from state 0: the `u` with `u (I - A) = v`, where `v` is that start.
/// Only visits that can lead to an `ending` state count.
///
/// With signed weights, part of `v` can circle for ever among states that also have an exit, and `I - A` is then
/// singular. Any `u` with `u (I - A)² = v (I - A)` leaves out just a vector that `A` fixes, and such a vector never
/// exits. That argument needs the whole loop, so it is used only when the system is `exact`.
pub(super) fn visits(
    edges: Edges,
    ending: &[bool],
    exact: bool,
    spend: &mut Meter,
) -> Result<Option<Vec<Weight>>, Stop> {
    let useful = reaching(&edges, ending);
    let subtract = |(state, row): (usize, Vec<(usize, Weight)>)| {
        let row = row.into_iter().filter(|&(to, _)| useful[to]).map(|(to, weight)| (to, -&weight));
        collect(row.chain([(state, Weight::ONE)])).collect()
    };
    let matrix: Edges = edges.into_iter().enumerate().map(subtract).collect();
    if let Some(visits) = solve(&matrix, &[(0, Weight::ONE)], spend)? {
        return Ok(Some(visits));
    }
    if !exact {
        return Ok(None);
    }
    let mut square = Edges::new();
    for row in &matrix {
        spend(row.iter().map(|(via, weight)| weight.cost().saturating_mul(matrix[*via].len() as u64)).sum())?;
        let paths = row.iter().flat_map(|(via, first)| matrix[*via].iter().map(move |(to, next)| (*to, first * next)));
        square.push(collect(paths).collect());
    }
    solve(&square, &matrix[0], spend)
}

/// Which states have a path to one of `targets`.
fn reaching(edges: &Edges, targets: &[bool]) -> Vec<bool> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (from, row) in edges.iter().enumerate() {
        row.iter().for_each(|&(to, _)| sources[to].push(from));
    }
    let mut reaches = targets.to_vec();
    let mut pending: Vec<usize> = (0..edges.len()).filter(|&state| targets[state]).collect();
    while let Some(state) = pending.pop() {
        pending.extend(sources[state].iter().filter(|&&from| !std::mem::replace(&mut reaches[from], true)));
    }
    reaches
}

/// Some `u` with `u · matrix = target`, by sparse Gaussian elimination.
fn solve(matrix: &Edges, target: &[(usize, Weight)], spend: &mut Meter) -> Result<Option<Vec<Weight>>, Stop> {
    // An equation says that its terms add up to 0. The key `None` is the constant term.
    let mut equations = vec![BTreeMap::new(); matrix.len()];
    for (unknown, row) in matrix.iter().enumerate() {
        row.iter().for_each(|(column, weight)| _ = equations[*column].insert(Some(unknown), weight.clone()));
    }
    target.iter().for_each(|(column, weight)| _ = equations[*column].insert(None, -weight));
    // Each unknown in terms of earlier ones. States are numbered as they were met, so this causes little fill.
    let mut solved: Vec<Option<Vec<(_, Weight)>>> = vec![None; matrix.len()];
    for mut equation in equations {
        while let Some((last, factor)) = equation.pop_last() {
            let Some(unknown) = last else { return Ok(None) };
            let Some(terms) = &solved[unknown] else {
                if factor.may_be_zero() {
                    return Ok(None);
                }
                let scale = -&factor.inverse();
                spend(scale.cost().saturating_mul(1 + equation.len() as u64))?;
                solved[unknown] = Some(equation.into_iter().map(|(key, weight)| (key, &weight * &scale)).collect());
                break;
            };
            for (key, weight) in terms {
                let sum = &equation.remove(key).unwrap_or(Weight::ZERO) + &(&factor * weight);
                spend(sum.cost())?;
                equation.extend((!sum.is_zero()).then_some((*key, sum)));
            }
        }
    }
    let mut solution: Vec<Weight> = Vec::new();
    for terms in solved {
        let mut sum = Weight::ZERO;
        for (key, weight) in terms.unwrap_or_default() {
            sum = &sum + &key.map_or_else(|| weight.clone(), |earlier| &weight * &solution[earlier]);
            spend(sum.cost())?;
        }
        solution.push(sum);
    }
    Ok(Some(solution))
}
