//! Rewriting terms modulo associativity and commutativity. The operands of such a function are a multiset.
//!
//! Ordered completion sorts a sum by its rules, but no rule of it matches two operands that lie far apart, and its order
//! turns distributivity the wrong way. Here the rules that shrink are matched on multisets. Then the axioms that make a
//! term larger are tried as well, all together and one at a time.

use std::cell::Cell;

use super::super::given::{Calculation, EquationId};
use super::term::{LONGEST, Symbol, Term, Token, apply, arguments, replaced, subterm};
use crate::budget::Budget;

/// The most rewrites of one side, and partial matches in all.
const REWRITES: usize = 300;
const TRIES: usize = 400_000;
/// With more operands to choose from, a variable takes one of them, or all.
const SUBSETS: usize = 6;

struct Oriented<'a> {
    id: EquationId,
    sides: [&'a Term; 2],
}

type Bindings = Vec<(Symbol, Term)>;

/// What to do with a match. True ends the search.
type Then<'a> = dyn FnMut(&Bindings) -> bool + 'a;

struct Sorter<'a> {
    /// The associative and commutative functions.
    functions: &'a [Symbol],
    tries: Cell<usize>,
    budget: Budget,
}

/// A calculation from one term to the other, by these axioms and lemmas.
pub fn by_normal_forms(
    functions: &[Symbol],
    [axioms, lemmas]: [&[(EquationId, [&Term; 2])]; 2],
    sides: [&Term; 2],
    budget: Budget,
) -> Option<Calculation<Term>> {
    let sorter = Sorter { functions, tries: Cell::new(TRIES), budget };
    let shrinking = Vec::from_iter(oriented(axioms).chain(oriented(lemmas)).filter(Oriented::shrinks));
    let growing = Vec::from_iter(oriented(axioms).filter(|rule| rule.sides[1].len() > rule.sides[0].len()));
    let choices = [&[][..], &growing].into_iter().chain(growing.chunks(1).filter(|_| growing.len() > 1));
    choices.into_iter().find_map(|growing| {
        // A rule that undoes a growing one would make it run for ever, and a lemma may be an instance of that.
        let is_kept = |rule: &&Oriented| {
            let is_axiom = axioms.iter().any(|axiom| axiom.0 == rule.id);
            growing.is_empty() || (is_axiom && growing.iter().all(|other| other.id != rule.id))
        };
        let rules = Vec::from_iter(shrinking.iter().filter(is_kept).chain(growing));
        let (mut left, right) = (sorter.normalise(sides[0], &rules)?, sorter.normalise(sides[1], &rules)?);
        (left.sides()[1] == right.sides()[1]).then(|| {
            left.extend_backwards(right);
            left
        })
    })
}

/// Each direction whose result has no new variable, and whose pattern is more than a variable.
fn oriented<'a>(equations: &'a [(EquationId, [&'a Term; 2])]) -> impl Iterator<Item = Oriented<'a>> {
    let all = equations.iter().flat_map(|&(id, [a, b])| [[a, b], [b, a]].map(|sides| Oriented { id, sides }));
    all.filter(|Oriented { sides: [from, to], .. }| {
        from[0].symbol.number().is_none()
            && variables(to).all(|variable| variables(from).any(|other| other == variable))
    })
}

fn variables(term: &[Token]) -> impl Iterator<Item = Symbol> {
    term.iter().map(|token| token.symbol).filter(|symbol| symbol.number().is_some())
}

impl Oriented<'_> {
    fn shrinks(&self) -> bool {
        let count = |side: usize, variable| variables(self.sides[side]).filter(|&other| other == variable).count();
        self.sides[1].len() < self.sides[0].len() && variables(self.sides[1]).all(|it| count(1, it) <= count(0, it))
    }
}

/// The operands of a nest of one function, from left to right.
pub fn operands(function: Symbol, term: &[Token]) -> Vec<&[Token]> {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < term.len() {
        found.extend((term[at].symbol != function).then(|| subterm(term, at)));
        at += if term[at].symbol == function { 1 } else { term[at].length.into() };
    }
    found
}

/// The operands, of which there is at least one, nested to the right.
fn nested(function: Symbol, operands: &[&[Token]]) -> Term {
    let (mut term, mut length) = (Term::new(), operands.iter().map(|it| it.len() + 1).sum::<usize>() - 1);
    for (at, operand) in operands.iter().enumerate() {
        term.extend((at + 1 < operands.len()).then_some(Token { symbol: function, length: length as u16 }));
        term.extend_from_slice(operand);
        length = length.saturating_sub(operand.len() + 1);
    }
    term
}

impl Sorter<'_> {
    /// The steps that sort every nest, innermost first.
    fn sorted(&self, term: Term) -> Calculation<Term> {
        let mut is_inner = vec![false; term.len()];
        for (at, token) in term.iter().enumerate().filter(|token| self.functions.contains(&token.1.symbol)) {
            for child in [at + 1, at + 1 + usize::from(term[at + 1].length)] {
                is_inner[child] = term[child].symbol == token.symbol;
            }
        }
        let mut how = Calculation { forms: vec![term], uses: Vec::new() };
        for at in (0..is_inner.len()).rev().filter(|&at| !is_inner[at]) {
            let term = how.sides()[1];
            if self.functions.contains(&term[at].symbol) {
                let mut parts = operands(term[at].symbol, subterm(term, at));
                parts.sort_unstable();
                let new = nested(term[at].symbol, &parts);
                if new != subterm(term, at) {
                    how.push(replaced(term, at, &new), EquationId::REARRANGED);
                }
            }
        }
        how
    }

    /// None if the rules do not end in time.
    fn normalise(&self, term: &Term, rules: &[&Oriented]) -> Option<Calculation<Term>> {
        let mut how = self.sorted(term.clone());
        for _ in 0..REWRITES {
            self.budget.check().ok()?;
            let term = how.sides()[1];
            let rewrite = |rule: &&Oriented| {
                (0..term.len()).find_map(|at| Some((rule.id, at, self.rewrite(subterm(term, at), rule)?)))
            };
            let Some((id, at, parts)) = rules.iter().find_map(rewrite) else { return Some(how) };
            if term.len() + parts[1].len() > LONGEST {
                return None;
            }
            let [exposed, result] = parts.map(|part| replaced(term, at, &part));
            how.extend_backwards(self.sorted(exposed));
            let sorting = self.sorted(result);
            sorting
                .forms
                .into_iter()
                .zip([id].into_iter().chain(sorting.uses))
                .for_each(|(form, used)| how.push(form, used));
        }
        None
    }

    /// A sorted term rearranged so that a rule matches it as it stands, and the result of that.
    fn rewrite(&self, term: &[Token], rule: &Oriented) -> Option<[Term; 2]> {
        let (function, mut found) = (term[0].symbol, None);
        let mut finish = |bindings: &Bindings, rest: &[&[Token]]| {
            found = Some(rule.sides.map(|side| {
                let mut instance = Term::new();
                instantiate(side, bindings, &mut instance);
                nested(function, &[&[&instance[..]], rest].concat())
            }));
            true
        };
        if rule.sides[0][0].symbol != function {
            return None;
        } else if self.functions.contains(&function) {
            self.among(
                function,
                &by_rigidity(function, rule.sides[0]),
                &operands(function, term),
                &Vec::new(),
                &mut finish,
            );
        } else {
            self.matches(rule.sides[0], term, &Vec::new(), &mut |bindings| finish(bindings, &[]));
        }
        found
    }

    fn matches(&self, pattern: &[Token], term: &[Token], bindings: &Bindings, then: &mut Then) -> bool {
        let head = pattern[0].symbol;
        if self.tries.replace(self.tries.get().saturating_sub(1)) == 0 {
            false
        } else if let Some((_, known)) = bindings.iter().find(|binding| binding.0 == head) {
            known == term && then(bindings)
        } else if head.number().is_some() {
            then(&[&bindings[..], &[(head, term.to_vec())]].concat())
        } else if head != term[0].symbol {
            false
        } else if self.functions.contains(&head) {
            let whole = &mut |bindings: &Bindings, rest: &[&[Token]]| rest.is_empty() && then(bindings);
            self.among(head, &by_rigidity(head, pattern), &operands(head, term), bindings, whole)
        } else {
            self.pairwise(&Vec::from_iter(arguments(pattern).zip(arguments(term))), bindings, then)
        }
    }

    fn pairwise(&self, pairs: &[(&[Token], &[Token])], bindings: &Bindings, then: &mut Then) -> bool {
        let Some((&(pattern, term), rest)) = pairs.split_first() else { return then(bindings) };
        self.matches(pattern, term, bindings, &mut |bindings| self.pairwise(rest, bindings, then))
    }

    /// Gives each pattern some of the sorted operands. `then` is told which are left.
    fn among(
        &self,
        function: Symbol,
        patterns: &[&[Token]],
        terms: &[&[Token]],
        bindings: &Bindings,
        then: &mut dyn FnMut(&Bindings, &[&[Token]]) -> bool,
    ) -> bool {
        let Some((pattern, later)) = patterns.split_first() else { return then(bindings, terms) };
        if let Some((_, known)) = bindings.iter().find(|binding| binding.0 == pattern[0].symbol) {
            let mut left = terms.to_vec();
            let remove = |operand| left.iter().position(|&it| it == operand).map(|at| left.remove(at)).is_some();
            return operands(function, known).into_iter().all(remove)
                && self.among(function, later, &left, bindings, then);
        }
        let mut choices = Vec::from_iter((0..terms.len()).map(|at| vec![at]));
        if pattern[0].symbol.number().is_some() && terms.len() > SUBSETS {
            choices.push((0..terms.len()).collect());
        } else if pattern[0].symbol.number().is_some() {
            let sets = (1_usize..1 << terms.len()).filter(|set| set.count_ones() > 1);
            choices.extend(sets.map(|set| (0..terms.len()).filter(|at| set >> at & 1 == 1).collect()));
        }
        choices.into_iter().any(|chosen| {
            let parts = |is_chosen| {
                Vec::from_iter((0..terms.len()).filter(|at| chosen.contains(at) == is_chosen).map(|at| terms[at]))
            };
            let next = &mut |bindings: &Bindings| self.among(function, later, &parts(false), bindings, then);
            self.matches(pattern, &nested(function, &parts(true)), bindings, next)
        })
    }
}

/// The operands of a pattern, its variables last.
fn by_rigidity(function: Symbol, pattern: &[Token]) -> Vec<&[Token]> {
    let mut parts = operands(function, pattern);
    parts.sort_by_key(|part| part[0].symbol.number().is_some());
    parts
}

fn instantiate(pattern: &[Token], bindings: &Bindings, into: &mut Term) {
    match bindings.iter().find(|binding| binding.0 == pattern[0].symbol) {
        Some((_, term)) => into.extend_from_slice(term),
        None => {
            apply(into, pattern[0].symbol, |into| arguments(pattern).for_each(|part| instantiate(part, bindings, into)))
        }
    }
}
