//! Puts a net's parts in columns, and orders each column so that few wires cross.
//!
//! The ports of a box and of the boundary keep their order. Those of a `copy`, a `case` and a `while` have none of
//! their own, so they follow their wires. The search is barycentre sweeps and swaps of neighbours, from seeded starts.

use std::collections::BTreeSet;

use super::net::{Figure, Net, NetPart};
use super::options::DrawError;

/// How many slots the search of one net may visit, roughly.
const EFFORT: usize = 60_000;

/// What takes room in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    NetPart(usize),
    /// A cord that passes by.
    Cord(usize),
}

impl Slot {
    pub fn ins<'a>(&'a self, net: &'a Net) -> &'a [usize] {
        match self {
            Slot::NetPart(part) => &net.parts[*part].ins,
            Slot::Cord(cord) => std::slice::from_ref(cord),
        }
    }

    pub fn outs<'a>(&'a self, net: &'a Net) -> &'a [usize] {
        match self {
            Slot::NetPart(part) => &net.parts[*part].outs,
            Slot::Cord(cord) => std::slice::from_ref(cord),
        }
    }
}

/// The ordered columns, from the inputs to the outputs. `room` is how many more slots the picture may have.
pub fn columns(net: &mut Net, room: &mut usize) -> Result<Vec<Vec<Slot>>, DrawError> {
    let (ranks, mut spare) = (ranks(net), *room);
    let (crossings, mut best) = arrange(net, &ranks, room)?;
    if crossings > 0
        && let Some(spread) = Some(spread(net, &ranks)).filter(|spread| *spread != ranks)
        && let Ok((fewer, other)) = arrange(net, &spread, &mut spare)
        && fewer < crossings
    {
        (best, *room) = (other, spare);
    }
    Ok(best.apply(net))
}

/// An order for the columns, and for the cords of every part.
#[derive(Default)]
struct Order {
    columns: Vec<Vec<Slot>>,
    ports: Vec<(Vec<usize>, Vec<usize>)>,
}

impl Order {
    fn apply(self, net: &mut Net) -> Vec<Vec<Slot>> {
        net.parts.iter_mut().zip(self.ports).for_each(|(part, ports)| (part.ins, part.outs) = ports);
        self.columns
    }
}

/// Gives the parts that only end wires, and those that only start them, columns of their own. Then other wires can
/// pass around them.
fn spread(net: &Net, ranks: &[usize]) -> Vec<usize> {
    let key = |(index, part): (usize, &NetPart)| match (part.ins.is_empty(), part.outs.is_empty()) {
        _ if is_end(net, index) => (ranks[index], 1),
        (false, true) => (ranks[index], 0),
        (true, false) => (ranks[index], 2),
        _ => (ranks[index], 1),
    };
    let keys: Vec<(usize, u8)> = net.parts.iter().enumerate().map(key).collect();
    let used = Vec::from_iter(BTreeSet::from_iter(keys.iter().copied().chain([(0, 1)])));
    keys.iter().map(|key| used.partition_point(|other| other < key)).collect()
}

/// The best order found for parts in these columns, and its crossings.
fn arrange(net: &mut Net, ranks: &[usize], room: &mut usize) -> Result<(usize, Order), DrawError> {
    let passing = |cord: usize| ranks[net.cords[cord].from.part] + 1..ranks[net.cords[cord].to.part];
    let size = net.parts.len() + (0..net.cords.len()).map(|cord| passing(cord).len() + 1).sum::<usize>();
    *room = room.checked_sub(size).ok_or(DrawError::TooLarge)?;
    let inner = (0..net.parts.len()).filter(|&part| !is_end(net, part));
    let last = inner.clone().map(|part| ranks[part]).max().unwrap_or(0) + 1;
    let mut columns = vec![Vec::new(); last + 1];
    columns[0].extend(net.inputs.iter().map(|&part| Slot::NetPart(part)));
    columns[last].extend(net.outputs.iter().map(|&part| Slot::NetPart(part)));
    inner.for_each(|part| columns[ranks[part]].push(Slot::NetPart(part)));
    (0..net.cords.len()).for_each(|cord| passing(cord).for_each(|rank| columns[rank].push(Slot::Cord(cord))));
    let places = vec![0; net.cords.len()];
    let search = CrossingSearch { net, columns, before: places.clone(), after: places };
    Ok(search.run((EFFORT / size.max(1)).clamp(2, 120)))
}

fn is_end(net: &Net, part: usize) -> bool {
    matches!(net.parts[part].figure, Figure::Input(_) | Figure::Output(_))
}

/// Every part comes as early as it can, but one that adds wires, or that no input leads to, as late as it can.
fn ranks(net: &Net) -> Vec<usize> {
    let (mut ranks, mut fed) = (vec![0; net.parts.len()], vec![true; net.parts.len()]);
    let inner = (0..net.parts.len()).filter(|&part| !is_end(net, part));
    for part in inner.clone() {
        let sources = net.parts[part].ins.iter().map(|&cord| net.cords[cord].from.part);
        ranks[part] = sources.clone().map(|source| ranks[source]).max().unwrap_or(0) + 1;
        fed[part] = sources.into_iter().any(|source| fed[source]);
    }
    let last = ranks.iter().max().map_or(1, |rank| rank + 1);
    net.outputs.iter().for_each(|&output| ranks[output] = last);
    for index in inner.rev() {
        let part = &net.parts[index];
        if part.outs.len() > part.ins.len() || !fed[index] {
            let next = part.outs.iter().map(|&cord| ranks[net.cords[cord].to.part]).min();
            ranks[index] = next.map_or(ranks[index], |rank| rank - 1);
        }
    }
    ranks
}

struct CrossingSearch<'a> {
    net: &'a mut Net,
    columns: Vec<Vec<Slot>>,
    /// The place of each cord as it leaves the previous column, and as it enters the next.
    before: Vec<usize>,
    after: Vec<usize>,
}

impl CrossingSearch<'_> {
    fn run(mut self, rounds: usize) -> (usize, Order) {
        let (mut random, inner) = (fastrand::Rng::with_seed(1), 1..self.columns.len() - 1);
        let (mut fewest, mut best) = (usize::MAX, Order::default());
        for round in 0..2 * rounds {
            if round % 6 == 0 && round > 0 {
                self.columns[inner.clone()].iter_mut().for_each(|column| random.shuffle(column));
            }
            // Every other start sweeps backwards first.
            if (round + round / 6) % 2 == 0 {
                inner.clone().for_each(|rank| self.sort(rank, true));
                inner.clone().rev().for_each(|rank| self.polish(rank));
            } else {
                inner.clone().rev().for_each(|rank| self.sort(rank, false));
                inner.clone().for_each(|rank| self.polish(rank));
            }
            let crossings = self.crossings();
            if crossings < fewest {
                let ports = self.net.parts.iter().map(|part| (part.ins.clone(), part.outs.clone())).collect();
                (fewest, best) = (crossings, Order { columns: self.columns.clone(), ports });
            }
            if fewest == 0 {
                break;
            }
        }
        (fewest, best)
    }

    /// Notes the places of the cords on both sides of a column.
    fn survey(&mut self, rank: usize) {
        let leaving = self.columns[rank - 1].iter().flat_map(|slot| slot.outs(self.net));
        leaving.enumerate().for_each(|(place, &cord)| self.before[cord] = place);
        let entering = self.columns.get(rank + 1).into_iter().flatten().flat_map(|slot| slot.ins(self.net));
        entering.enumerate().for_each(|(place, &cord)| self.after[cord] = place);
    }

    /// Orders a column, and its free ports, by the column before it or after it.
    fn sort(&mut self, rank: usize, forwards: bool) {
        self.survey(rank);
        let places = if forwards { &self.before } else { &self.after };
        let (mut key, mut keyed) = (-1.0, Vec::new());
        for &slot in &self.columns[rank] {
            let cords = if forwards { slot.ins(self.net) } else { slot.outs(self.net) };
            // A slot with no wire on that side stays by its neighbour.
            if !cords.is_empty() {
                key = cords.iter().map(|&cord| places[cord]).sum::<usize>() as f64 / cords.len() as f64;
            }
            keyed.push((key, slot));
            let Slot::NetPart(part) = slot else { continue };
            let part = &mut self.net.parts[part];
            if matches!(part.figure, Figure::Case { .. } | Figure::While(_)) {
                let (near, far) =
                    if forwards { (&mut part.ins, &mut part.outs) } else { (&mut part.outs, &mut part.ins) };
                near.sort_by_key(|&cord| places[cord]);
                let threads = part.threads.iter().map(|&(a, b)| if forwards { (b, a) } else { (a, b) });
                follow(far, &threads.map(|(far, near)| (far, places[near])).collect());
            }
        }
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.columns[rank] = keyed.into_iter().map(|(_, slot)| slot).collect();
    }

    /// Swaps neighbours while that removes crossings.
    fn polish(&mut self, rank: usize) {
        self.survey(rank);
        let (net, column) = (&mut *self.net, &mut self.columns[rank]);
        for slot in column.iter() {
            if let Slot::NetPart(part) = *slot
                && matches!(net.parts[part].figure, Figure::Copy)
            {
                net.parts[part].outs.sort_by_key(|&cord| self.after[cord]);
            }
        }
        let crossed = |upper: &[usize], lower: &[usize], places: &[usize]| -> usize {
            upper.iter().map(|&a| lower.iter().filter(|&&b| places[a] > places[b]).count()).sum()
        };
        let cost = |upper: Slot, lower: Slot| {
            crossed(upper.ins(net), lower.ins(net), &self.before)
                + crossed(upper.outs(net), lower.outs(net), &self.after)
        };
        for _ in 0..3 {
            for at in (1..column.len()).chain((1..column.len()).rev()) {
                let ports = |slot: Slot| slot.ins(net).len() + slot.outs(net).len();
                // Comparing costs the product of the ports, so two huge boxes are left as the sweep put them.
                if ports(column[at]).min(ports(column[at - 1])) <= 64
                    && cost(column[at], column[at - 1]) < cost(column[at - 1], column[at])
                {
                    column.swap(at - 1, at);
                }
            }
        }
    }

    fn crossings(&mut self) -> usize {
        let mut total = 0;
        for rank in 1..self.columns.len() {
            self.survey(rank);
            let entering = self.columns[rank].iter().flat_map(|slot| slot.ins(self.net));
            total += inversions(entering.map(|&cord| self.before[cord]));
        }
        // What the order of a frame's ports costs inside it. Threads that trade places cross on both sheets.
        for part in self.net.parts.iter().filter(|part| matches!(part.figure, Figure::Case { .. } | Figure::While(_))) {
            part.ins.iter().enumerate().for_each(|(place, &cord)| self.before[cord] = place);
            part.outs.iter().for_each(|&cord| self.after[cord] = usize::MAX);
            part.threads.iter().for_each(|&(from, to)| self.after[to] = self.before[from]);
            total +=
                2 * inversions(part.outs.iter().map(|&cord| self.after[cord]).filter(|&place| place != usize::MAX));
            part.outs.iter().enumerate().for_each(|(place, &cord)| self.before[cord] = place);
            total += part.precedences.iter().filter(|&&(upper, lower)| self.before[upper] > self.before[lower]).count();
        }
        total
    }
}

/// Sorts the cords that have a key, and leaves the others where they are.
fn follow(cords: &mut [usize], keys: &rustc_hash::FxHashMap<usize, usize>) {
    let mut keyed: Vec<usize> = cords.iter().copied().filter(|cord| keys.contains_key(cord)).collect();
    keyed.sort_by_key(|cord| keys[cord]);
    cords.iter_mut().filter(|cord| keys.contains_key(*cord)).zip(keyed).for_each(|(cord, new)| *cord = new);
}

fn inversions(places: impl Iterator<Item = usize>) -> usize {
    let (mut seen, mut count) = (Vec::new(), 0);
    for place in places {
        let at = seen.partition_point(|&other| other <= place);
        count += seen.len() - at;
        seen.insert(at, place);
    }
    count
}
