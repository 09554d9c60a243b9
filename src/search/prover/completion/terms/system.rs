//! Equations between terms as an ordered rewrite system, with its critical pairs.

use std::cell::Cell;

use super::super::given::{EquationId, REWRITES, System};
use super::index::DiscriminationTree;
use super::term::{
    Alphabet, Assignment, LONGEST, Symbol, Term, Token, VARIABLES, apply, arguments, renumber, replaced, subterm,
};

/// The most symbols in a critical pair that is kept.
const HEAVIEST: usize = 80;

/// An equation, from a side that is not below the other.
struct Direction {
    from: Term,
    to: Term,
    /// The same two with other variables, for unifying.
    apart: [Term; 2],
    /// What rewriting gives: `to`, with the least constant for each variable that `from` lacks.
    result: Term,
    /// Every instance of `from` is above that of `to`.
    is_rule: bool,
}

/// The active equations.
#[derive(Default)]
pub struct TermSystem {
    pub alphabet: Alphabet,
    /// For each equation, at most two. An entry of the index is twice the equation's number, or one more.
    directions: Vec<Vec<Direction>>,
    index: DiscriminationTree,
    commutative: Vec<Symbol>,
    associative: Vec<Symbol>,
    work: Cell<u64>,
}

impl TermSystem {
    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The first answer that `accept` gives for a direction that matches at the root.
    fn matching<'t, T>(
        &self,
        term: &'t [Token],
        mut accept: impl FnMut(EquationId, &Direction, &Assignment<'t>) -> Option<T>,
    ) -> Option<T> {
        let mut work = 0;
        let found = self.index.find(term, &mut work, &mut |entry, assigned| {
            let direction = &self.directions[entry as usize / 2][entry as usize % 2];
            self.is_sort_of(&direction.from, term).then(|| accept(EquationId(entry / 2), direction, assigned))?
        });
        self.spend(work as usize);
        found
    }

    fn is_sort_of(&self, a: &[Token], b: &[Token]) -> bool {
        self.alphabet.sort(a[0].symbol) == self.alphabet.sort(b[0].symbol)
    }

    fn smaller(&self, term: &[Token], direction: &Direction, assigned: &Assignment) -> Option<Term> {
        let mut result = Term::with_capacity(term.len());
        assigned.instantiate(&direction.result, &mut result);
        self.spend(4 + result.len());
        (result.len() <= LONGEST && (direction.is_rule || self.alphabet.is_above(term, &result))).then_some(result)
    }

    fn at_root(&self, term: &[Token], only: Option<EquationId>) -> Option<(Term, EquationId)> {
        let Some(id) = only else {
            return self.matching(term, |id, direction, assigned| Some((self.smaller(term, direction, assigned)?, id)));
        };
        self.spend(1);
        self.directions[id.index()].iter().find_map(|direction| {
            let mut assigned = Assignment::default();
            if !self.is_sort_of(&direction.from, term) || !assigned.matches(&direction.from, term) {
                return None;
            }
            Some((self.smaller(term, direction, &assigned)?, id))
        })
    }

    /// Appends the normal form, arguments first. `fuel` bounds the rewrites, and with them the depth of the recursion.
    fn normal_into(&self, term: &[Token], into: &mut Term, fuel: &mut usize) {
        let start = into.len();
        apply(into, term[0].symbol, |into| arguments(term).for_each(|part| self.normal_into(part, into, fuel)));
        if *fuel > 0
            && into.len() <= LONGEST
            && let Some((result, _)) = self.at_root(&into[start..], None)
        {
            *fuel -= 1;
            into.truncate(start);
            self.normal_into(&result, into, fuel);
        }
    }

    /// The critical pairs in which `inner` rewrites a part of what `outer` does.
    fn overlaps_in(&self, outer: &Direction, inner: &Direction, at_root: bool, found: &mut dyn FnMut([Term; 3])) {
        let [from, to] = &inner.apart;
        for at in usize::from(!at_root)..outer.from.len() {
            let part = subterm(&outer.from, at);
            self.spend(1);
            let may_unify = part[0].symbol == from[0].symbol || from[0].symbol.number().is_some();
            let mut unifier = Assignment::default();
            if !may_unify
                || part[0].symbol.number().is_some()
                || !self.is_sort_of(part, from)
                || !unifier.unifies(part, from)
            {
                continue;
            }
            let resolved = |term: &[Token]| {
                let mut result = Term::with_capacity(2 * term.len());
                unifier.resolve(term, &mut result);
                self.spend(8 + result.len());
                result
            };
            let [left, peak, inside] = [&outer.to, &outer.from, to].map(|term| resolved(term));
            let position = resolved_position(&unifier, &outer.from, at);
            let rises = |direction: &Direction, from: &[Token], to: &[Token]| {
                !direction.is_rule && self.alphabet.is_above(to, from)
            };
            if left.len() + peak.len() + inside.len() <= LONGEST
                && !rises(outer, &peak, &left)
                && !rises(inner, subterm(&peak, position), &inside)
            {
                let right = replaced(&peak, position, &inside);
                found([left, peak, right]);
            }
        }
    }

    /// The term with the operands of each associative and commutative function in one sorted list.
    fn flattened(&self, term: &[Token]) -> Term {
        let head = term[0].symbol;
        let is_bag = self.commutative.contains(&head) && self.associative.contains(&head);
        let mut parts = Vec::new();
        for part in arguments(term).map(|part| self.flattened(part)) {
            match is_bag && part[0].symbol == head {
                true => parts.extend(arguments(&part).map(<[Token]>::to_vec)),
                false => parts.push(part),
            }
        }
        if is_bag {
            parts.sort_unstable();
        }
        let mut result = Term::new();
        apply(&mut result, head, |into| into.extend(parts.concat()));
        result
    }

    fn note_shape(&mut self, from: &[Token], to: &[Token]) {
        let head = from[0].symbol;
        // Here 0 stands for the function, and the variables count from 1.
        let code = |token: &Token| {
            token.symbol.number().map_or(if token.symbol == head { 0 } else { usize::MAX }, |it| it + 1)
        };
        match Vec::from_iter(from.iter().chain(to).map(code))[..] {
            [0, 1, 2, 0, 2, 1] => self.commutative.push(head),
            [0, 0, 1, 2, 3, 0, 1, 0, 2, 3] => self.associative.push(head),
            _ => {}
        }
    }
}

/// Where a position of `term` lies once a unifier has been applied.
fn resolved_position(unifier: &Assignment, term: &[Token], at: usize) -> usize {
    let mut before = Term::new();
    let mut functions = 0;
    for (position, token) in term[..at].iter().enumerate() {
        match token.symbol.number() {
            Some(_) => unifier.resolve(&term[position..=position], &mut before),
            None => functions += 1,
        }
    }
    before.len() + functions
}

impl System for TermSystem {
    type Form = Term;
    /// Enough to sort a sum of a hundred terms.
    const STEPS: usize = 5_000;

    fn weight(&self, sides: [&Term; 2]) -> Option<u32> {
        let [smaller, larger] = [sides[0].len().min(sides[1].len()), sides[0].len().max(sides[1].len())];
        let variables = renumber(&mut sides.map(Term::clone), 0);
        (smaller + larger <= HEAVIEST && variables <= VARIABLES.into()).then_some((4 * larger + 2 * smaller) as u32)
    }

    fn step(&self, term: &Term, only: Option<EquationId>) -> Option<(Term, EquationId)> {
        // From the outside in, a product is reassociated in linear time.
        (0..term.len()).find_map(|at| {
            let (result, used) = self.at_root(subterm(term, at), only)?;
            (term.len() + result.len() <= LONGEST).then(|| (replaced(term, at, &result), used))
        })
    }

    fn normal(&self, term: Term) -> Term {
        let mut result = Term::with_capacity(term.len());
        self.normal_into(&term, &mut result, &mut { REWRITES });
        result
    }

    fn between(&self, [a, b]: [&Term; 2]) -> Option<EquationId> {
        let mut sides = [&a[..], &b[..]];
        loop {
            for [from, to] in [sides, [sides[1], sides[0]]] {
                let found = self.matching(from, |id, direction, assigned| {
                    assigned.clone().matches(&direction.to, to).then_some(id)
                });
                if found.is_some() {
                    return found;
                }
            }
            let mut differing = arguments(sides[0]).zip(arguments(sides[1])).filter(|(a, b)| a != b);
            let only = differing.next()?;
            if sides[0][0].symbol != sides[1][0].symbol || differing.next().is_some() {
                return None;
            }
            sides = only.into();
        }
    }

    /// Associativity, commutativity and `x(yz) = y(xz)` sort every product, so their endless consequences are not needed.
    fn is_redundant(&self, [a, b]: [&Term; 2]) -> bool {
        !self.commutative.is_empty() && a.len() > 5 && self.flattened(a) == self.flattened(b)
    }

    fn overlaps(&self, [a, b]: [EquationId; 2], found: &mut dyn FnMut([Term; 3], [EquationId; 2])) {
        for ours in &self.directions[a.index()] {
            for theirs in &self.directions[b.index()] {
                self.overlaps_in(ours, theirs, true, &mut |forms| found(forms, [a, b]));
                if a != b {
                    self.overlaps_in(theirs, ours, false, &mut |forms| found(forms, [b, a]));
                }
            }
        }
    }

    fn activate(&mut self, id: EquationId, [a, b]: [&Term; 2]) {
        let mut directions: Vec<Direction> = Vec::new();
        for mut sides in [[a.clone(), b.clone()], [b.clone(), a.clone()]] {
            renumber(&mut sides, 0);
            let [from, to] = sides.clone();
            if self.alphabet.is_above(&to, &from) || directions.iter().any(|other| other.from == from && other.to == to)
            {
                continue;
            }
            renumber(&mut sides, VARIABLES.into());
            let is_extra =
                |symbol: Symbol| symbol.number().is_some() && from.iter().all(|token| token.symbol != symbol);
            let grounded = |&Token { symbol, length }: &Token| Token {
                symbol: if is_extra(symbol) { Alphabet::least(self.alphabet.sort(symbol)) } else { symbol },
                length,
            };
            let result = to.iter().map(grounded).collect();
            // An instance of a variable may be the least constant itself.
            let has_least = to.iter().any(|token| token.symbol == Alphabet::least(self.alphabet.sort(token.symbol)));
            let is_rule = self.alphabet.is_above(&from, &to) && (!has_least || from.len() > to.len());
            self.note_shape(&from, &to);
            self.index.entries(&from).push(2 * id.0 + directions.len() as u32);
            directions.push(Direction { from, to, apart: sides, result, is_rule });
        }
        self.directions.resize_with(self.directions.len().max(id.index() + 1), Vec::new);
        self.directions[id.index()] = directions;
    }

    fn retire(&mut self, id: EquationId) {
        for direction in std::mem::take(&mut self.directions[id.index()]) {
            self.index.entries(&direction.from).retain(|entry| *entry / 2 != id.0);
        }
    }

    fn work(&self) -> u64 {
        self.work.get()
    }
}
