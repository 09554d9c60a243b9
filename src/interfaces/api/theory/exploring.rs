//! What aff finds by itself in a theory: smaller terms, laws, and pictures of its items.

use std::sync::Arc;

use super::Relation;
use super::naming::{callee_spelling, item_spelling};
use crate::interfaces::api::terms::Scope;
use crate::interfaces::api::{Direction, Error, ErrorKind, Limits, Picture, Term, Theory};
use crate::interfaces::explore::{self, Event, Found};
use crate::interfaces::simplify;
use crate::language::core::{self, Program};
use crate::language::diagram::Side;
use crate::language::source::Source;
use crate::readers::typing::{parse_term, pose_claim};
use crate::search::prover::Costs;
use crate::stack::guarded;
use crate::views::readback::Signature;

/// What [`Theory::explore`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The proved ones come first.
    pub laws: Vec<Law>,
    /// Whether the time or the memory ran out, so that some laws may be missing.
    pub hit_limit: bool,
}

/// An equation that does not follow at once from the axioms and the earlier laws.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Law {
    /// It as a goal of Aff.
    pub text: String,
    /// If not, it has only passed every test.
    pub is_proved: bool,
    /// Its two sides, unless it has a type parameter.
    pub sides: Option<[Term; 2]>,
}

fn costs(program: &Program, given: &[(&str, u16)]) -> Result<Costs, Error> {
    simplify::costs(program, given.iter().map(|&(name, cost)| (callee_spelling(program, name), cost)))
        .map_err(Error::input)
}

impl Theory {
    /// The smallest term found that is proved equal to this one, which may be the term itself. An op or a procedure counts
    /// as one node, unless `costs` gives its name another number. Each search and each proof has `limits`.
    pub fn simplify(&self, term: &Term, costs: &[(&str, u16)], limits: Limits) -> Result<Term, Error> {
        let claim = self.claim(term, Relation::Equal, term)?;
        guarded(|| {
            let mut program = Program::clone(&self.snapshot());
            simplify::require_aff(&program).map_err(Error::input)?;
            let (costs, goal) = (self::costs(&program, costs)?, pose_claim(&mut program, claim).map_err(Error::input)?);
            let program = Arc::new(program);
            let found = simplify::left_side(&program, goal, &costs, &|| limits.budget());
            match found.map_err(|why| Error::new(ErrorKind::Internal, why))? {
                Some(text) => self.read_back(&program, &text, [term.source().normal(), term.target().normal()]),
                None => Ok(term.clone()),
            }
        })?
    }

    /// What `aff simplify` makes of a procedure, an op, a goal or an axiom: a new item, in Aff.
    pub fn simplify_item(&self, name: &str, costs: &[(&str, u16)], limits: Limits) -> Result<String, Error> {
        guarded(|| {
            let program = self.snapshot();
            let (name, costs) = (item_spelling(&program, name), self::costs(&program, costs)?);
            Ok(simplify::item(&program, &name, &costs, &|| limits.budget()).map_err(Error::input)?.text)
        })?
    }

    /// Finds the equations among some ops and procedures with at most `size` nodes a side, which is from 1 to 8. With no
    /// `names` it takes all that have nothing in brackets. `limits` are for the whole.
    pub fn explore(&self, names: &[&str], size: usize, limits: Limits) -> Result<Exploration, Error> {
        if !(1..=explore::LARGEST.into()).contains(&size) {
            return Err(Error::invalid(format_args!("the size of a law is from 1 to {}", explore::LARGEST)));
        }
        guarded(|| {
            let (program, mut laws) = (self.snapshot(), Vec::new());
            let chosen = explore::chosen(&program, names.iter().map(|name| callee_spelling(&program, name)));
            let report = &mut |event: Event| match event {
                Event::Size(_) => {}
                Event::Proved(found) => laws.push(self.law(&program, found, true)),
                Event::Tested(found) => laws.push(self.law(&program, found, false)),
            };
            let limit = chosen.and_then(|chosen| explore::explore(&program, &chosen, size, report, &limits.budget()));
            Ok(Exploration { hit_limit: limit.map_err(Error::input)?.is_some(), laws })
        })?
    }

    fn law(&self, program: &Program, Found { text, is_generic, theory, sides }: Found, is_proved: bool) -> Law {
        let terms = || {
            let left = &sides[Side::Left];
            let ends = [left.inputs(), &left.output_types(theory)].map(core::Type::tuple);
            let signature = Signature::Objects(ends[0], ends[1]);
            let (_, texts) = signature.read_back(theory, &[left, &sides[Side::Right]]).ok()?;
            let [left, right] = [0, 1].map(|side| self.read_back(program, &texts[side], ends).ok());
            Some([left?, right?])
        };
        Law { sides: if is_generic { None } else { terms() }, text, is_proved }
    }

    /// A term that aff has printed in braces, with the names that `program` has.
    fn read_back(&self, program: &Program, text: &str, ends: [core::Type; 2]) -> Result<Term, Error> {
        let source = Source::new("<found>", text.trim_start_matches('{').trim_end_matches('}'));
        let term = parse_term(&mut program.clone(), &source, Some(ends));
        Term::tidied(&term.map_err(|why| Error::new(ErrorKind::Internal, why))?, Scope::of(self))
    }

    /// The string diagram of a procedure or an op, or the two sides of a goal or an axiom.
    pub fn draw(&self, name: &str, direction: Direction) -> Result<Picture, Error> {
        let program = self.program();
        program.picture(&item_spelling(&program.0, name), direction)
    }
}
