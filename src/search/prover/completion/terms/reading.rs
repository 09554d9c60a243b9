//! Premises and goals as equations between terms, and calculations on terms as lemmas.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::completer::Reading;
use super::super::given::{Calculation, Completion, EquationId};
use super::certify::{TermLemma, component, positions, resharing, rewriting};
use super::lexicon::{Lexicon, is_between_terms};
use super::modulo::{by_normal_forms, operands};
use super::system::TermSystem;
use super::term::{Alphabet, Sort, Symbol, Term, Token, VARIABLES, replaced, subterm};
use crate::checker::{LemmaId, Reason};
use crate::language::core::Type;
use crate::language::diagram::{Equation, Side, Theory};
use crate::search::prover::proof::Proof;
use crate::search::prover::saturation::{by_structure, commutative_monoids};

/// The reading of wires as terms.
#[derive(Default)]
pub struct Terms {
    lexicon: Lexicon,
    /// For each axiom, its premise and which output of that it is.
    axioms: Vec<(LemmaId, usize)>,
    /// The constants that stand for a goal's inputs of each sort. The first is the least constant.
    unknowns: FxHashMap<Sort, Vec<Symbol>>,
    lemmas: FxHashMap<EquationId, TermLemma>,
    /// The associative and commutative functions with their sorts, once they have been looked for.
    bags: OnceCell<Vec<(Symbol, Sort)>>,
}

/// The inputs of a lemma or a goal, each with the symbol that stands for it.
#[derive(Default)]
struct Inputs(Vec<(Symbol, Sort)>);

impl Inputs {
    /// The term with the variable of each input's number in place of its symbol. A variable that is no input, or the least
    /// constant, may be anything: another input, a constant, or else a new input.
    fn close(&mut self, lexicon: &Lexicon, term: &[Token], is_new_input: bool) -> Term {
        let mut close = |symbol: Symbol| {
            let own = self.0.iter().position(|input| input.0 == symbol);
            let Some(sort) = own.map(|at| self.0[at].1).or_else(|| symbol.open_sort()) else { return symbol };
            let other = if !is_new_input { self.0.iter().position(|input| input.1 == sort) } else { None };
            match (own.or(other), lexicon.constant(sort).filter(|_| !is_new_input)) {
                (Some(at), _) => Symbol::variable(sort, at as u16),
                (None, Some(constant)) => constant,
                (None, None) => {
                    self.0.push((symbol, sort));
                    Symbol::variable(sort, self.0.len() as u16 - 1)
                }
            }
        };
        term.iter().map(|&Token { symbol, length }| Token { symbol: close(symbol), length }).collect()
    }

    fn types(&self, lexicon: &Lexicon) -> Vec<Type> {
        self.0.iter().map(|input| lexicon.ty(input.1)).collect()
    }
}

impl Terms {
    /// The inputs of a goal that has been read.
    fn inputs_of(&self, goal: &Equation) -> Option<Inputs> {
        let input = |(at, &ty): (usize, &Type)| {
            let sort = self.lexicon.known_sort(ty)?;
            let earlier = goal.inputs()[..at].iter().filter(|&&other| other == ty).count();
            Some((*self.unknowns.get(&sort)?.get(earlier)?, sort))
        };
        goal.inputs().iter().enumerate().map(input).collect::<Option<_>>().map(Inputs)
    }

    fn stated(&self, theory: &Theory, inputs: &[Type], sides: [&[Term]; 2]) -> Equation {
        Equation(sides.map(|terms| Arc::new(self.lexicon.trees(theory, inputs, terms).diagram)))
    }

    /// The links that take each of some terms along its calculation, one term after another.
    fn links(&self, proof: &mut Proof, inputs: &[Type], how: &[Calculation<Term>]) -> Option<Vec<(LemmaId, Side)>> {
        let mut terms = Vec::from_iter(how.iter().map(|calculation| calculation.forms[0].clone()));
        let mut links = Vec::new();
        for (output, Calculation { forms, uses }) in how.iter().enumerate() {
            for (form, used) in forms[1..].iter().zip(uses) {
                proof.budget.check().ok()?;
                let before = terms.clone();
                terms[output] = form.clone();
                if before[output] != *form {
                    let used = match *used {
                        EquationId::REARRANGED => &self.rearrangement(proof, [&before[output], form])?,
                        _ => self.lemmas.get(used)?,
                    };
                    let lemma = rewriting(proof, &self.lexicon, inputs, ([&before, &terms], output), used)?;
                    links.push((lemma, Side::Left));
                }
            }
        }
        Some(links)
    }

    /// The lemma between the two nests in which these terms differ, with a variable for each operand.
    fn rearrangement(&self, proof: &mut Proof, terms: [&Term; 2]) -> Option<TermLemma> {
        let at = *positions(terms.map(|term| &term[..])).last()?;
        let nests = terms.map(|term| subterm(term, at));
        let function = nests[0][0].symbol;
        let (sort, first) = (self.bags.get()?.iter().find(|bag| bag.0 == function)?.1, operands(function, nests[0]));
        let abstracted = |nest: &[Token]| {
            let (mut free, mut term) = (Vec::from_iter(0..first.len().min(VARIABLES.into())), nest.to_vec());
            let mut at = 0;
            while at < term.len() {
                if term[at].symbol != function {
                    let number = free.remove(free.iter().position(|&it| first[it] == subterm(&term, at))?);
                    term = replaced(&term, at, &[Token { symbol: Symbol::variable(sort, number as u16), length: 1 }]);
                }
                at += 1;
            }
            Some(term)
        };
        let sides = [abstracted(nests[0])?, abstracted(nests[1])?];
        let inputs = vec![self.lexicon.ty(sort); first.len()];
        let equation = self.stated(proof.theory, &inputs, sides.each_ref().map(std::slice::from_ref));
        Some(TermLemma { lemma: by_structure(proof, &equation)?, sides })
    }

    /// The lemma that states `outer` by these links, which lead between the sides of `inner`. Both have the same terms.
    fn restated(proof: &mut Proof, outer: &Equation, inner: &Equation, links: Vec<(LemmaId, Side)>) -> Option<LemmaId> {
        let first = resharing(proof, [&outer.0[Side::Left], &inner.0[Side::Left]])?;
        let last = resharing(proof, [&inner.0[Side::Right], &outer.0[Side::Right]])?;
        match Vec::from_iter(first.into_iter().chain(links).chain(last)) {
            only if only.len() == 1 => Some(only[0].0),
            links => Some(proof.book.establish(outer, Reason::Chain(links))),
        }
    }

    fn closed(&self, inputs: &mut Inputs, Calculation { forms, uses }: &Calculation<Term>) -> Calculation<Term> {
        Calculation {
            forms: forms.iter().map(|form| inputs.close(&self.lexicon, form, false)).collect(),
            uses: uses.clone(),
        }
    }
}

impl Reading for Terms {
    type System = TermSystem;

    fn axioms(&mut self, system: &mut TermSystem, proof: &Proof, premises: &[LemmaId]) -> Vec<[Term; 2]> {
        let mut axioms = Vec::new();
        for &premise in premises {
            let stated = proof.book.statement(premise);
            let mut read = || {
                if !is_between_terms(proof.theory, stated) || !stated.inputs().iter().all(|ty| ty.is_classical()) {
                    return None;
                }
                let variable = |(at, &ty)| Some(Symbol::variable(self.lexicon.sort(ty)?, at as u16));
                let inputs: Vec<Symbol> = stated.inputs().iter().enumerate().map(variable).collect::<Option<_>>()?;
                let [left, right] = stated
                    .0
                    .each_ref()
                    .map(|side| self.lexicon.terms(&mut system.alphabet, proof.theory, side, &inputs));
                Some(left?.into_iter().zip(right?))
            };
            for (output, (left, right)) in
                read().into_iter().flatten().enumerate().filter(|(_, (left, right))| left != right)
            {
                self.axioms.push((premise, output));
                axioms.push([left, right]);
            }
        }
        axioms
    }

    fn goal(&mut self, system: &mut TermSystem, theory: &Theory, goal: &Equation) -> Option<Vec<[Term; 2]>> {
        if !is_between_terms(theory, goal) {
            return None;
        }
        for (at, &ty) in goal.inputs().iter().enumerate() {
            let sort = self.lexicon.sort(ty)?;
            let unknowns = self.unknowns.entry(sort).or_insert_with(|| vec![Alphabet::least(sort)]);
            if unknowns.len() <= goal.inputs()[..at].iter().filter(|&&other| other == ty).count() {
                unknowns.push(system.alphabet.add(sort, 0)?);
            }
        }
        let inputs = Vec::from_iter(self.inputs_of(goal)?.0.into_iter().map(|input| input.0));
        let [left, right] =
            goal.0.each_ref().map(|side| self.lexicon.terms(&mut system.alphabet, theory, side, &inputs));
        Some(left?.into_iter().zip(right?).map(Into::into).collect())
    }

    fn equation(&self, theory: &Theory, goal: Option<&Equation>, pairs: &[[&Term; 2]]) -> Option<Equation> {
        let mut inputs = goal.map_or(Some(Inputs::default()), |goal| self.inputs_of(goal))?;
        let [left, right] = Side::BOTH.map(|side| {
            Vec::from_iter(pairs.iter().map(|pair| inputs.close(&self.lexicon, pair[side], goal.is_none())))
        });
        let types = inputs.types(&self.lexicon);
        goal.is_none_or(|goal| goal.inputs() == types).then(|| self.stated(theory, &types, [&left, &right]))
    }

    fn certify(&mut self, proof: &mut Proof, id: EquationId, how: &Calculation<Term>) -> Option<LemmaId> {
        let (sides, lemma) = if let Some(&(premise, output)) = self.axioms.get(id.index()) {
            let lemma = component(proof, premise, output)?;
            let inner = proof.book.statement(lemma).clone();
            let outer = self.stated(proof.theory, inner.inputs(), how.sides().map(std::slice::from_ref));
            (how.sides().map(Term::clone), Terms::restated(proof, &outer, &inner, vec![(lemma, Side::Left)])?)
        } else {
            let mut inputs = Inputs::default();
            let sides = how.sides().map(|side| inputs.close(&self.lexicon, side, true));
            let how = self.closed(&mut inputs, how);
            let types = inputs.types(&self.lexicon);
            let links = self.links(proof, &types, &[how])?;
            let equation = self.stated(proof.theory, &types, sides.each_ref().map(std::slice::from_ref));
            (sides, proof.book.establish(&equation, Reason::Chain(links)))
        };
        self.lemmas.insert(id, TermLemma { lemma, sides });
        Some(lemma)
    }

    fn conclude(&mut self, proof: &mut Proof, goal: &Equation, how: &[Calculation<Term>]) -> Option<LemmaId> {
        let mut inputs = self.inputs_of(goal)?;
        let how = Vec::from_iter(how.iter().map(|calculation| self.closed(&mut inputs, calculation)));
        if inputs.0.len() != goal.inputs().len() {
            return None;
        }
        let [left, right] = Side::BOTH.map(|side| Vec::from_iter(how.iter().map(|it| it.sides()[side].clone())));
        let inner = self.stated(proof.theory, goal.inputs(), [&left, &right]);
        let links = self.links(proof, goal.inputs(), &how)?;
        Terms::restated(proof, goal, &inner, links)
    }

    fn shortcut(
        &self,
        proof: &mut Proof,
        completion: &Completion<TermSystem>,
        axioms: usize,
        sides: [&Term; 2],
    ) -> Option<Calculation<Term>> {
        /// Completion joins smaller terms at once, and by the axioms as they are written.
        const SYMBOLS: usize = 24;
        if sides[0].len() + sides[1].len() < SYMBOLS {
            return None;
        }
        let bags = self.bags.get_or_init(|| {
            let symbols = commutative_monoids(proof).into_iter().filter_map(|op| self.lexicon.known_symbol(op));
            symbols.map(|symbol| (symbol, completion.system.alphabet.sort(symbol))).collect()
        });
        let functions = Vec::from_iter(bags.iter().map(|bag| bag.0));
        let stated = |id: EquationId| (id, completion.equation(id).sides());
        let lemmas =
            Vec::from_iter(completion.active().iter().copied().filter(|id| id.index() >= axioms).take(64).map(stated));
        let axioms = Vec::from_iter((0..axioms as u32).map(EquationId).map(stated));
        (!functions.is_empty()).then(|| by_normal_forms(&functions, [&axioms, &lemmas], sides, proof.budget))?
    }
}
