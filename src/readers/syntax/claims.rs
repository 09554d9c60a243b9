//! The grammar of goals and axioms.

use super::ast::{Claim, Ident, Justified, Sides};
use super::{Parsed, Parser, Token};
use crate::language::core::{Relation, Role};
use crate::language::source::Diagnostic;

impl Parser<'_> {
    /// What follows `goal`, `axiom` or `if`.
    pub(super) fn claim(&mut self, role: Role) -> Parsed<Claim> {
        let (name, params, mut premises) = (self.name()?, self.parameters()?, Vec::new());
        while role != Role::Premise && self.eat(Token::If) {
            premises.push(self.claim(Role::Premise)?);
        }
        if !premises.is_empty() {
            self.expect(Token::Then).map_err(|error| error.help(FORM))?;
        }
        self.no_stray_condition(role)?;
        let mut steps = Vec::new();
        let (sides, relation) = match self.peek() {
            Token::OpenParen => {
                let signature = self.signature()?;
                let (bodies, middles, relation) = self.related(Self::side, role, &mut steps)?;
                (Sides::Programs { signature, bodies, middles }, relation)
            }
            Token::Colon => {
                let (source, target) = self.arrow_type()?;
                let (terms, middles, relation) = self.related(Self::braced_morph, role, &mut steps)?;
                (Sides::Morphisms { source, target, terms, middles }, relation)
            }
            _ => return Err(self.expected("a signature `(x: A, ...)` or a type `: A -> B`")),
        };
        Ok(Claim { name, role, params, premises, sides, relation, steps })
    }

    /// The first side and the last, those between, and what the steps say together.
    fn related<T>(
        &mut self,
        side: fn(&mut Self) -> Parsed<T>,
        role: Role,
        steps: &mut Vec<Justified>,
    ) -> Parsed<([T; 2], Vec<T>, Relation)> {
        self.no_stray_condition(role)?;
        let (left, mut middles, mut whole) = (side(self)?, Vec::new(), Relation::Equal);
        loop {
            let relation = self.relation().ok_or_else(|| self.expected("`=`, `<=` or `>=`"))?;
            let sign = self.advance();
            whole = whole.then(relation).ok_or_else(|| {
                Diagnostic::new("the steps of a goal cannot go both up and down").at(sign, "this goes the other way")
            })?;
            let line = self.line();
            let right = side(self)?;
            self.no_stray_condition(role)?;
            if role != Role::Goal && (self.relation().is_some() || self.spelling() == "by") {
                let what = if role == Role::Axiom { "an axiom" } else { "a premise" };
                let error = Diagnostic::new(format!("{what} has no proof, and so no steps")).at(self.span(), "here");
                return Err(error.help(format!("state each equation as {what} of its own, or make this a `goal`")));
            }
            let by = (self.spelling() == "by").then(|| self.citations()).transpose()?;
            let is_last = self.relation().is_none();
            steps.extend((by.is_some() || !is_last || !middles.is_empty()).then_some(Justified { line, relation, by }));
            if is_last {
                return Ok(([left, right], middles, whole));
            }
            middles.push(right);
        }
    }

    fn relation(&self) -> Option<Relation> {
        match self.peek() {
            Token::Equals => Some(Relation::Equal),
            Token::AtMost => Some(Relation::AtMost),
            Token::AtLeast => Some(Relation::AtLeast),
            _ => None,
        }
    }

    /// `by name, ...`
    fn citations(&mut self) -> Parsed<Vec<Ident>> {
        self.advance();
        let mut names = vec![self.reference()?];
        while self.eat(Token::Comma) {
            names.push(self.reference()?);
        }
        Ok(names)
    }

    /// Refuses a condition that is written in some other way than as a premise.
    fn no_stray_condition(&self, role: Role) -> Parsed<()> {
        const WORDS: [&str; 9] = ["when", "whenever", "where", "given", "provided", "assuming", "implies", "⇒", "⟹"];
        let is_stray = match self.peek() {
            Token::Equals | Token::Same => self.rest().starts_with("=>") || self.rest().starts_with("==>"),
            Token::If => role != Role::Premise,
            token => token == Token::Arrow || WORDS.contains(&self.spelling()),
        };
        if !is_stray {
            return Ok(());
        }
        Err(Diagnostic::new("a condition is written as a premise, before the claim").at(self.span(), "here").help(FORM))
    }
}

const FORM: &str = "write `goal NAME if PREMISE : A -> B { … } = { … } then : A -> B { … } = { … }`";
