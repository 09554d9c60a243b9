//! Moves the slots of ordered columns across the flow, so that wires run straight where they can.
//!
//! Least squares gives a balanced start. Then each wire in turn is pulled straight and its two ends are welded into
//! one rigid body, unless the slots in between leave no room.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

/// How many slots the straightening of one net may visit. Past it the remaining wires stay bent.
const EFFORT: usize = 3_000_000;

/// A wire between neighbouring columns. It is straight when `y[to] - y[from]` is `rise`.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub from: usize,
    pub to: usize,
    pub rise: i64,
}

/// Slots are numbered column by column, from the top.
#[derive(Debug, Default)]
pub struct Grid {
    pub columns: Vec<std::ops::Range<usize>>,
    /// How far the next slot of the column must be below each; none for the last.
    pub gaps: Vec<Option<i64>>,
    pub ties: Vec<Tie>,
    /// Sets of ties that are straightened all together or not at all, most wanted first.
    pub wishes: Vec<Vec<usize>>,
}

impl Grid {
    /// The height of every slot.
    pub fn solve(&self) -> Vec<i64> {
        let mut pulls = vec![Vec::new(); self.gaps.len()];
        for tie in &self.ties {
            pulls[tie.from].push((tie.to, -tie.rise));
            pulls[tie.to].push((tie.from, tie.rise));
        }
        let slots = 0..self.gaps.len();
        let mut bodies = Bodies {
            grid: self,
            y: self.balanced(&pulls),
            body: slots.clone().collect(),
            members: slots.map(|slot| vec![slot]).collect(),
            effort: 0,
        };
        self.wishes.iter().for_each(|wish| bodies.grant(wish));
        (0..12).for_each(|_| bodies.settle(&pulls));
        // A wire that is nearly straight looks like a mistake.
        for (index, tie) in self.ties.iter().enumerate() {
            if bodies.slack(tie).abs() < 7 {
                bodies.grant(&[index]);
            }
        }
        bodies.y
    }

    fn balanced(&self, pulls: &[Vec<(usize, i64)>]) -> Vec<i64> {
        let mut packed = vec![0; self.gaps.len()];
        (1..packed.len()).for_each(|slot| packed[slot] = self.gaps[slot - 1].map_or(0, |gap| packed[slot - 1] + gap));
        let mut y = vec![0.0; packed.len()];
        for column in self.columns.iter().filter(|column| !column.is_empty()) {
            column.clone().for_each(|slot| y[slot] = (packed[slot] - packed[column.end - 1] / 2) as f64);
        }
        for column in (0..20).flat_map(|_| self.columns.iter().chain(self.columns.iter().rev())) {
            // Pool adjacent violators: slots that press on each other move as one, to their weighted mean.
            let mut pools: Vec<(usize, f64, f64)> = Vec::new();
            for slot in column.clone() {
                let weight = pulls[slot].len() as f64 + 0.01;
                let wanted: f64 = pulls[slot].iter().map(|&(other, rise)| y[other] + rise as f64).sum();
                let mut pool = (slot, wanted + 0.01 * y[slot] - weight * packed[slot] as f64, weight);
                while let Some(above) = pools.pop_if(|above| above.1 / above.2 > pool.1 / pool.2) {
                    pool = (above.0, above.1 + pool.1, above.2 + pool.2);
                }
                pools.push(pool);
            }
            let mut end = column.end;
            for (start, sum, weight) in pools.into_iter().rev() {
                (start..end).for_each(|slot| y[slot] = sum / weight + packed[slot] as f64);
                end = start;
            }
        }
        let mut y: Vec<i64> = y.into_iter().map(|y| y.round() as i64).collect();
        (1..y.len())
            .for_each(|slot| y[slot] = self.gaps[slot - 1].map_or(y[slot], |gap| y[slot].max(y[slot - 1] + gap)));
        y
    }
}

struct Bodies<'a> {
    grid: &'a Grid,
    y: Vec<i64>,
    body: Vec<usize>,
    members: Vec<Vec<usize>>,
    effort: usize,
}

impl Bodies<'_> {
    fn slack(&self, tie: &Tie) -> i64 {
        self.y[tie.to] - self.y[tie.from] - tie.rise
    }

    /// The slot that `slot` meets when it moves down or up, and how far away it is.
    fn obstacle(&self, slot: usize, down: bool) -> Option<(usize, i64)> {
        let upper = if down { slot } else { slot.checked_sub(1)? };
        let gap = self.grid.gaps[upper]?;
        Some((upper + usize::from(down), self.y[upper + 1] - self.y[upper] - gap))
    }

    /// How far each body moves when `start` is pushed by `distance`; none if `fixed` would have to move too.
    fn push(&mut self, start: usize, distance: i64, fixed: usize) -> Option<Vec<(usize, i64)>> {
        let (mut moved, mut pending) = (FxHashMap::default(), BinaryHeap::from([(distance.abs(), start)]));
        while let Some((far, body)) = pending.pop().filter(|next| next.0 > 0) {
            if body == fixed {
                return None;
            }
            if moved.contains_key(&body) {
                continue;
            }
            moved.insert(body, far * distance.signum());
            self.effort += self.members[body].len();
            let obstacles = self.members[body].iter().filter_map(|&slot| self.obstacle(slot, distance > 0));
            pending.extend(obstacles.filter(|met| met.1 < far).map(|(slot, free)| (far - free, self.body[slot])));
        }
        Some(moved.into_iter().collect())
    }

    fn shift(&mut self, body: usize, distance: i64) {
        self.members[body].iter().for_each(|&slot| self.y[slot] += distance);
    }

    /// Straightens and welds a tie, moving whichever end disturbs less.
    fn straighten(&mut self, tie: &Tie) -> bool {
        let (from, to, slack) = (self.body[tie.from], self.body[tie.to], self.slack(tie));
        if from == to {
            return slack == 0;
        }
        let (small, large, distance) =
            if self.members[from].len() < self.members[to].len() { (from, to, slack) } else { (to, from, -slack) };
        let Some(moves) = self.push(small, distance, large) else { return false };
        moves.into_iter().for_each(|(body, distance)| self.shift(body, distance));
        let members = std::mem::take(&mut self.members[small]);
        members.iter().for_each(|&slot| self.body[slot] = large);
        self.members[large].extend(members);
        true
    }

    fn grant(&mut self, wish: &[usize]) {
        if self.effort > EFFORT {
            return;
        }
        let saved = (wish.len() > 1).then(|| (self.y.clone(), self.body.clone(), self.members.clone()));
        self.effort += saved.as_ref().map_or(0, |saved| saved.0.len());
        let grid = self.grid;
        if !wish.iter().all(|&tie| self.straighten(&grid.ties[tie]))
            && let Some(saved) = saved
        {
            (self.y, self.body, self.members) = saved;
        }
    }

    /// Moves each body to the mean of what its bent wires ask for, as far as there is room.
    fn settle(&mut self, pulls: &[Vec<(usize, i64)>]) {
        for body in 0..self.members.len() {
            let members = &self.members[body];
            let room = |down: bool| members.iter().filter_map(|&slot| Some(self.obstacle(slot, down)?.1)).min();
            let (up, down) = (room(false), room(true));
            let (mut sum, mut count) = (0, 0);
            for &slot in members {
                for &(other, rise) in pulls[slot].iter().filter(|pull| self.body[pull.0] != body) {
                    (sum, count) = (sum + self.y[other] + rise - self.y[slot], count + 1);
                }
            }
            let wanted = if count > 0 { sum / count } else { up.map(|free| -free).or(down).unwrap_or(0) };
            self.shift(body, wanted.clamp(-up.unwrap_or(i64::MAX), down.unwrap_or(i64::MAX)));
        }
    }
}
