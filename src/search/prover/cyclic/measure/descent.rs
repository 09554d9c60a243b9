//! Why a recursion that is not structural seems to end, by its runs on samples.

use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, Side, Theory};
use crate::search::prover::proof::{Entry, LARGER, Sampler};
use crate::stack::deep;

const SAMPLES: u64 = 40;
const LONGEST_STEP: usize = 3;
/// A larger box is not looked into.
const NODES: usize = 2_000;

/// The numbers are ports of the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descent {
    Counts {
        counter: usize,
        bound: usize,
        step: usize,
    },
    /// A number gets smaller, or a list shorter.
    Shrinks(usize),
}

pub fn descent(theory: &Theory, sampler: &mut Sampler, def: DefId) -> Option<Descent> {
    let types = &theory[def].inputs;
    let ports = |fits: fn(Type) -> bool| (0..types.len()).filter(move |&port| fits(types[port]));
    let measurable = || ports(|ty| ty == Type::nat() || ty.list_element().is_some());
    let mut walk = Walk { theory, def, is_part: vec![true; types.len()], room: NODES };
    measurable().next()?;
    walk.sheet(theory[def].body.as_ref()?, (0..types.len()).map(|port| Some((port, false))).collect())?;
    if walk.is_part.contains(&true) {
        return None;
    }
    let (alone, is_loop) = (theory.alone(Gen::Box(def)), matches!(theory[def].kind, DefKind::While(_)));
    let mut steps = Vec::new();
    for seed in (0..SAMPLES).chain(LARGER..LARGER + SAMPLES) {
        let entries = sampler.entries(theory, &alone, def, seed).unwrap_or_default();
        let lengths = |entry: &Entry| Vec::from_iter(entry.arguments.iter().map(|&datum| sampler.length(datum)));
        // A loop's first guard has nothing to do with its other variables, and its last is the end.
        let is_round = |entry: &&Entry| !is_loop || entry.caller > Some(0) && sampler.is_right(entry.arguments[0]);
        let rounds = entries.iter().filter(is_round);
        steps.extend(rounds.filter_map(|entry| Some([lengths(&entries[entry.caller?]), lengths(entry)])));
    }
    let [first, second] = steps.first()?;
    let always = |holds: &dyn Fn(&[usize], &[usize]) -> bool| steps.iter().all(|[old, new]| holds(old, new));
    let numbers = || ports(|ty| ty == Type::nat());
    let counts =
        numbers().flat_map(|counter| numbers().map(move |bound| (counter, bound))).find_map(|(counter, bound)| {
            let step = second[counter].checked_sub(first[counter]).filter(|step| (1..=LONGEST_STEP).contains(step))?;
            let fits = |old: &[usize], new: &[usize]| {
                new[counter] == old[counter] + step && new[bound] == old[bound] && old[counter] <= old[bound]
            };
            always(&fits).then_some(Descent::Counts { counter, bound, step })
        });
    counts.or_else(|| measurable().find(|&port| always(&|old, new| new[port] < old[port])).map(Descent::Shrinks))
}

/// The port that a wire comes from, and whether a `fold` has been taken off it.
type Origin = Option<(usize, bool)>;

/// Finds the ports at which every call of a box in its own body is given a part of the argument.
struct Walk<'a> {
    theory: &'a Theory,
    def: DefId,
    is_part: Vec<bool>,
    room: usize,
}

impl Walk<'_> {
    fn sheet(&mut self, diagram: &Diagram, mut origins: Vec<Origin>) -> Option<()> {
        self.room = self.room.checked_sub(diagram.nodes().len())?;
        for node in diagram.nodes() {
            let given = Vec::from_iter(node.inputs.iter().map(|wire| origins[wire.index()]));
            let mut results = None;
            match (node.generator, node.generator.def().map(|def| &self.theory[def].kind)) {
                (Gen::Unfold(_), _) => results = given[0].map(|(port, _)| (port, true)),
                (Gen::Box(def), _) if def == self.def => {
                    (0..given.len()).for_each(|port| self.is_part[port] &= given[port] == Some((port, true)));
                }
                (_, Some(DefKind::Case(_, arms))) => {
                    for arm in Side::BOTH.map(|side| &arms[side]) {
                        let summand = vec![given[0]; arm.inputs().len() + 1 - given.len()];
                        deep(|| self.sheet(arm, [&summand, &given[1..]].concat()))?;
                    }
                }
                (_, Some(DefKind::Block(body))) => deep(|| self.sheet(body, given))?,
                _ => {}
            }
            origins.extend(node.outputs.iter().map(|_| results));
        }
        Some(())
    }
}
