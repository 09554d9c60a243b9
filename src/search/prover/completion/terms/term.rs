//! First-order terms with sorts, held flat in prefix order: matching, unification and the Knuth–Bendix order.

use std::cmp::Ordering;

use smallvec::SmallVec;

/// A term has at most this many symbols.
pub const LONGEST: usize = 1_000;
/// The most variables in an equation, and the most sorts.
pub const VARIABLES: u16 = 64;
pub const SORTS: usize = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(pub u8);

/// A function of the [`Alphabet`], or a variable with its sort. Two equations' worth of variables can be told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u16);

impl Symbol {
    const VARIABLE: u16 = 1 << 15;

    pub fn variable(sort: Sort, number: u16) -> Symbol {
        Symbol(Self::VARIABLE | u16::from(sort.0) << 8 | number)
    }

    /// Its number, if it is a variable.
    pub fn number(self) -> Option<usize> {
        (self.0 >= Self::VARIABLE).then_some(usize::from(self.0 & 255))
    }

    /// The sort of a variable or a least constant, either of which stands for any value.
    pub fn open_sort(self) -> Option<Sort> {
        match self.number() {
            Some(_) => Some(Sort((self.0 >> 8 & 127) as u8)),
            None => (usize::from(self.0) < SORTS).then_some(Sort(self.0 as u8)),
        }
    }

    pub fn renumbered(self, number: usize) -> Symbol {
        Symbol(self.0 & !255 | number as u16)
    }
}

/// A symbol, and the length of the subterm that it begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token {
    pub symbol: Symbol,
    pub length: u16,
}

pub type Term = Vec<Token>;

/// The subterm that begins at a position.
pub fn subterm(term: &[Token], at: usize) -> &[Token] {
    &term[at..at + usize::from(term[at].length)]
}

pub fn arguments(term: &[Token]) -> impl Iterator<Item = &[Token]> + Clone {
    let mut at = 1;
    std::iter::from_fn(move || (at < term.len()).then(|| subterm(term, at)).inspect(|part| at += part.len()))
}

/// Appends `symbol` applied to what `parts` appends.
pub fn apply(into: &mut Term, symbol: Symbol, parts: impl FnOnce(&mut Term)) {
    let start = into.len();
    into.push(Token { symbol, length: 1 });
    parts(into);
    into[start].length = (into.len() - start) as u16;
}

/// `term` with `new` at a position.
pub fn replaced(term: &[Token], at: usize, new: &[Token]) -> Term {
    let old = term[at].length;
    let mut result = [&term[..at], new, &term[at + usize::from(old)..]].concat();
    for (position, token) in result[..at].iter_mut().enumerate() {
        if position + usize::from(token.length) > at {
            token.length = token.length - old + new.len() as u16;
        }
    }
    result
}

/// Terms for some variables, by their numbers.
#[derive(Clone, Default)]
pub struct Assignment<'t>(SmallVec<[Option<&'t [Token]>; 8]>);

impl<'t> Assignment<'t> {
    pub fn get(&self, number: usize) -> Option<&'t [Token]> {
        self.0.get(number).copied().flatten()
    }

    pub fn set(&mut self, number: usize, term: Option<&'t [Token]>) {
        if self.0.len() <= number {
            self.0.resize(number + 1, None);
        }
        self.0[number] = term;
    }

    /// Extends it so that `pattern` is `term`. The caller sees to it that their sorts agree.
    pub fn matches(&mut self, pattern: &[Token], term: &'t [Token]) -> bool {
        let mut at = 0;
        pattern.iter().all(|token| {
            let Some(number) = token.symbol.number() else {
                at += 1;
                return token.symbol == term[at - 1].symbol;
            };
            let part = subterm(term, at);
            at += part.len();
            let known = self.get(number).unwrap_or(part);
            self.set(number, Some(known));
            known == part
        })
    }

    /// Extends it to a most general unifier, in which a variable's term may have other variables that it assigns.
    pub fn unifies(&mut self, mut a: &'t [Token], mut b: &'t [Token]) -> bool {
        for term in [&mut a, &mut b] {
            while let Some(known) = term[0].symbol.number().and_then(|number| self.get(number)) {
                *term = known;
            }
        }
        match (a[0].symbol.number(), b[0].symbol.number()) {
            (None, None) => {
                a[0].symbol == b[0].symbol && arguments(a).zip(arguments(b)).all(|(a, b)| self.unifies(a, b))
            }
            _ if a == b => true,
            (Some(number), _) => self.assign(number, b),
            (_, Some(number)) => self.assign(number, a),
        }
    }

    fn assign(&mut self, number: usize, term: &'t [Token]) -> bool {
        let is_free = !self.occurs(number, term, &mut 0);
        self.set(number, is_free.then_some(term));
        is_free
    }

    /// `seen` has a bit for each variable that has been followed.
    fn occurs(&self, number: usize, term: &[Token], seen: &mut u128) -> bool {
        term.iter().filter_map(|token| token.symbol.number()).any(|other| {
            let is_new = std::mem::replace(seen, *seen | 1 << other) >> other & 1 == 0;
            other == number || is_new && self.get(other).is_some_and(|known| self.occurs(number, known, seen))
        })
    }

    /// Appends `term` under a match. It stops once the result is past [`LONGEST`].
    pub fn instantiate(&self, term: &[Token], into: &mut Term) {
        match term[0].symbol.number().and_then(|number| self.get(number)) {
            _ if into.len() > LONGEST => {}
            Some(known) => into.extend_from_slice(known),
            None => apply(into, term[0].symbol, |into| arguments(term).for_each(|part| self.instantiate(part, into))),
        }
    }

    /// The same under a unifier.
    pub fn resolve(&self, term: &[Token], into: &mut Term) {
        match term[0].symbol.number().and_then(|number| self.get(number)) {
            _ if into.len() > LONGEST => {}
            Some(known) => self.resolve(known, into),
            None => apply(into, term[0].symbol, |into| arguments(term).for_each(|part| self.resolve(part, into))),
        }
    }
}

/// Numbers the variables of some terms from `first`, in order of appearance. Returns how many there are.
pub fn renumber<'t>(terms: impl IntoIterator<Item = &'t mut Term>, first: usize) -> usize {
    let mut met = SmallVec::<[Symbol; 16]>::new();
    for token in terms.into_iter().flatten().filter(|token| token.symbol.number().is_some()) {
        let number = met.iter().position(|&other| other == token.symbol).unwrap_or_else(|| {
            met.push(token.symbol);
            met.len() - 1
        });
        token.symbol = token.symbol.renumbered(first + number);
    }
    met.len()
}

#[derive(Clone, Copy)]
struct Function {
    sort: Sort,
    arity: usize,
}

/// The function symbols. The first is the least constant of the first sort, and so on for every sort.
#[derive(Clone)]
pub struct Alphabet {
    functions: Vec<Function>,
    /// The unary function that is greatest and weighs nothing, so that it moves inwards, as the inverse of a group does.
    weightless: Option<Symbol>,
}

impl Default for Alphabet {
    fn default() -> Self {
        let functions = (0..SORTS as u8).map(|sort| Function { sort: Sort(sort), arity: 0 }).collect();
        Alphabet { functions, weightless: None }
    }
}

impl Alphabet {
    /// None if there is no room for another.
    pub fn add(&mut self, sort: Sort, arity: usize) -> Option<Symbol> {
        let symbol = Symbol(u16::try_from(self.functions.len()).ok().filter(|&at| at < Symbol::VARIABLE)?);
        self.functions.push(Function { sort, arity });
        self.weightless = self.weightless.or((arity == 1).then_some(symbol));
        Some(symbol)
    }

    /// A constant that stands for any one value of a sort, and is below every other term.
    pub fn least(sort: Sort) -> Symbol {
        Symbol(sort.0.into())
    }

    pub fn sort(&self, symbol: Symbol) -> Sort {
        symbol.open_sort().unwrap_or_else(|| self.functions[usize::from(symbol.0)].sort)
    }

    /// The Knuth–Bendix order. A variable counts as above the least constant, which no instance of it is below.
    pub fn is_above(&self, a: &[Token], b: &[Token]) -> bool {
        let mut surplus = SmallVec::<[i16; 16]>::new();
        let mut weight = 0;
        for (term, sign) in [(a, 1), (b, -1)] {
            for token in term {
                weight += if Some(token.symbol) == self.weightless { 0 } else { sign };
                if let Some(number) = token.symbol.number() {
                    surplus.resize(surplus.len().max(number + 1), 0);
                    surplus[number] += sign;
                }
            }
        }
        let precedence =
            |symbol: Symbol| (Some(symbol) == self.weightless, self.functions[usize::from(symbol.0)].arity, symbol);
        let [ours, theirs] = [a[0].symbol, b[0].symbol];
        match (weight.cmp(&0), ours.number(), theirs.number()) {
            _ if surplus.iter().any(|&count| count < 0) => false,
            (Ordering::Less | Ordering::Greater, ..) => weight > 0,
            (_, Some(_), _) => theirs == Alphabet::least(self.sort(ours)),
            (_, _, Some(_)) => true,
            _ if ours != theirs => precedence(ours) > precedence(theirs),
            _ => arguments(a).zip(arguments(b)).find(|(a, b)| a != b).is_some_and(|(a, b)| self.is_above(a, b)),
        }
    }
}
