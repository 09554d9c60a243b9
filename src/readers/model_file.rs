//! Reads model files.

use std::cell::Cell;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::language::core::{Name, Op, Program, Type, Value};
use crate::language::source::{Diagnostic, Source, Span};
use crate::readers::syntax::ast::Expr;
use crate::readers::syntax::{Parsed, Parser, Symbols, Token};
use crate::readers::typing::value_of;
use crate::semantics::model::values::{atom_name, elements};
use crate::semantics::model::{Carrier, Mixture, Model, Semiring, Table, Tables, VERSIONS, Weight};

/// The most digits of a number in a weight.
const DIGITS: usize = 100;

/// The most that one step of adding up a row's weights may cost, which allows some 700 digits.
const DEAREST: u64 = 10_000;

/// A name as it was written.
type Word = (Name, Span);

enum Item {
    Over(Semiring, Span),
    Atom(Word, Vec<Word>),
    Op(Word, Vec<Row>),
}

struct Row {
    /// `None` for `_`.
    input: Option<Expr>,
    answer: Vec<(Expr, Weight)>,
    span: Span,
}

fn items(parser: &mut Parser) -> Parsed<Vec<Item>> {
    let [first, latest] = VERSIONS;
    if parser.spelling() != "model" {
        return Err(parser.expected("`model`").help(format!("a model file starts with `model {first}`")));
    }
    parser.advance();
    if !VERSIONS.contains(&parser.spelling()) {
        return Err(parser.expected(&format!("the version `{first}` or `{latest}`")));
    }
    let is_latest = parser.spelling() == latest;
    let too_new = |what: &str, span| {
        Diagnostic::new(format!("{what} needs version {latest}"))
            .at(span, "here")
            .help(format!("write `model {latest}`"))
    };
    parser.advance();
    let mut items = Vec::new();
    if parser.spelling() == "over" {
        let span = parser.advance();
        if !is_latest {
            return Err(too_new("`over`", span));
        }
        items.push(Item::Over(semiring(parser)?, span));
    }
    while parser.peek() != Token::End {
        if parser.eat(Token::Atom) {
            let name = item_name(parser, Token::Equals)?;
            parser.expect(Token::Equals)?;
            let element = |parser: &mut Parser| match parser.peek() {
                Token::Number => Ok((parser.spelling().into(), parser.advance())),
                _ => word(parser),
            };
            let elements = parser.listed([Token::OpenBrace, Token::CloseBrace], element)?.into_vec();
            if elements.is_empty() && !is_latest {
                return Err(too_new("an atom with no element", name.1));
            }
            items.push(Item::Atom(name, elements));
        } else if parser.eat(Token::Op) {
            let (name, mut rows) = (item_name(parser, Token::OpenBrace)?, Vec::new());
            parser.expect(Token::OpenBrace)?;
            while !parser.eat(Token::CloseBrace) {
                if !parser.eat(Token::Bar) && !rows.is_empty() {
                    return Err(parser.expected("`|` or `}`"));
                }
                rows.push(row(parser)?);
            }
            items.push(Item::Op(name, rows));
        } else {
            return Err(parser.expected("`atom` or `op`"));
        }
    }
    Ok(items)
}

fn semiring(parser: &mut Parser) -> Parsed<Semiring> {
    let plain = [Semiring::Probabilities, Semiring::Relations, Semiring::Numbers];
    if let Some(semiring) = plain.into_iter().find(|it| it.to_string() == parser.spelling()) {
        parser.advance();
        return Ok(semiring);
    }
    for word in ["integers", "mod"] {
        if parser.spelling() != word {
            return Err(parser.expected("`probabilities`, `relations`, `numbers` or `integers mod N`"));
        }
        parser.advance();
    }
    let modulus = parser.spelling().parse().ok().filter(|&modulus| modulus > 1);
    let modulus = modulus.ok_or_else(|| parser.expected(&format!("a modulus from 2 to {}", u32::MAX)))?;
    parser.advance();
    Ok(Semiring::Modulo(modulus))
}

/// The name of an atom or an op. It need not be a name of Aff: Chyp reserves no word, and has dots in its names.
fn item_name(parser: &mut Parser, end: Token) -> Parsed<Word> {
    parser.any_name(end).map(|(name, span)| (name.into(), span))
}

fn word(parser: &mut Parser) -> Parsed<Word> {
    let spelling = parser.spelling();
    parser.name().map(|name| (spelling.into(), name.span))
}

fn row(parser: &mut Parser) -> Parsed<Row> {
    let start = parser.span();
    let input = if parser.eat(Token::Underscore) { None } else { Some(parser.expr()?) };
    parser.expect(Token::Arrow)?;
    let mut answer = Vec::new();
    if parser.peek() == Token::Bottom || parser.spelling() == "bot" {
        parser.advance();
    } else {
        while answer.is_empty() || parser.eat(Token::Plus) {
            // Here `+` joins the answers.
            answer.push((parser.simple_expr()?, if parser.eat(Token::At) { weight(parser)? } else { Weight::ONE }));
        }
    }
    Ok(Row { input, answer, span: start.to(parser.previous().1) })
}

/// `1`, `1/3` or `0.25`.
fn weight(parser: &mut Parser) -> Parsed<Weight> {
    let number = |parser: &mut Parser| {
        let (digits, span) = (parser.spelling(), parser.expect(Token::Number)?);
        let value = (digits.len() <= DIGITS).then(|| digits.parse::<BigInt>().ok()).flatten();
        let too_long = || Diagnostic::new(format!("this is past the limit of {DIGITS} digits")).at(span, "here");
        value.map(|value| (value, digits.len() as u32)).ok_or_else(too_long)
    };
    let (start, (mut numerator, _), mut denominator) = (parser.span(), number(parser)?, BigInt::from(1));
    if parser.eat(Token::Slash) {
        denominator = number(parser)?.0;
    } else if parser.eat(Token::Dot) {
        let (fraction, places) = number(parser)?;
        denominator = BigInt::from(10).pow(places);
        numerator = numerator * &denominator + fraction;
    }
    let by_zero = || Diagnostic::new("this weight divides by 0").at(start.to(parser.previous().1), "here");
    Weight::big_ratio(numerator, denominator).ok_or_else(by_zero)
}

fn repeated((name, span): &Word) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is given twice")).at(*span, "again here")
}

fn fixed((name, span): &Word) -> Diagnostic {
    Diagnostic::new(format!("an import fixes the meaning of `{name}`")).at(*span, "here").help("leave it out")
}

fn undeclared<'a>(kind: &str, (name, span): &Word, known: impl Iterator<Item = &'a Name>) -> Diagnostic {
    let error = Diagnostic::new(format!("the file declares no {kind} `{name}`")).at(*span, "here");
    error.suggesting(name, known.map(|name| &**name))
}

struct TablesBuilder<'a> {
    program: &'a Program,
    symbols: &'a Symbols,
    model: Tables,
}

impl TablesBuilder<'_> {
    /// A goal about polymorphic procedures has an atom for each type parameter, primed if the name is taken.
    fn is_type_parameter(&self, name: &str) -> bool {
        let stem = name.trim_end_matches('\'');
        self.program.type_parameters().filter_map(atom_name).any(|name| name.trim_end_matches('\'') == stem)
    }

    fn atom(&mut self, name: &Word, elements: &[Word]) -> Parsed<()> {
        let is_constructor = self.program.constructors.named(&name.0).is_some();
        if self.program.atoms.named(&name.0).is_none() && !is_constructor && !self.is_type_parameter(&name.0) {
            return Err(undeclared("atom", name, self.program.atoms.iter()));
        } else if self.program.qubit == Some(Type::atom(&name.0)) {
            return Err(fixed(name));
        }
        let mut names = IndexSet::default();
        for word @ (element, span) in elements {
            // A numeral is the same element however many zeros it starts with.
            let spelling = element.parse::<u32>().map_or_else(|_| element.clone(), |number| number.to_string().into());
            if &**element == "bot" {
                return Err(
                    Diagnostic::new("`bot` means that an op diverges, so it names no element").at(*span, "here")
                );
            } else if !names.insert(spelling) {
                return Err(repeated(word));
            }
        }
        self.model.carriers.insert(name.0.clone(), Carrier::Named(names)).map_or(Ok(()), |_| Err(repeated(name)))
    }

    fn value(&self, expr: &Expr, ty: Type) -> Parsed<Value> {
        self.model.reading(|elements| value_of(self.program, self.symbols, expr, ty, elements))
    }

    fn table(&self, op: &Op, rows: &[Row]) -> Parsed<Table> {
        let (mut table, mut places) = (Table::default(), FxHashMap::default());
        for row in rows {
            let error = |message: &str| Diagnostic::new(message).at(row.span, "this row");
            let input = row.input.as_ref().map(|input| self.value(input, op.source)).transpose()?;
            if let Some(earlier) = places.insert(input.clone(), row.span) {
                return Err(error(&format!("`{}` has two rows for one input", op.name)).at(earlier, "and this one"));
            }
            let unmeasured = |(atom, state)| Some(atom) == self.program.qubit && state > 1;
            if self.program.is_quantum() && input.iter().any(|input| elements(op.source, input).any(unmeasured)) {
                return Err(error("a table sees its qubits measured").help("write `zero` or `one` before the arrow"));
            }
            let (mut answer, mut sum) = (Mixture::new(), Weight::ZERO);
            for (value, weight) in &row.answer {
                answer.push((self.value(value, op.target)?, weight.clone()));
                sum = &sum + weight;
                if sum.cost() > DEAREST {
                    return Err(error("the common denominator of these weights is past the limit of 700 digits"));
                }
            }
            let semiring = if self.program.has_choice { Semiring::Relations } else { self.model.semiring };
            if matches!(semiring, Semiring::Modulo(_)) && !row.answer.iter().all(|term| term.1.is_integer()) {
                return Err(error(&format!("a weight over the {semiring} is a whole number")));
            } else if semiring == Semiring::Probabilities && sum > Weight::ONE {
                return Err(error(&format!("these weights add up to {sum}, which is more than 1"))
                    .help("write a weight after each value, as in `tt @ 1/2 + ff @ 1/2`"));
            }
            match input {
                Some(input) => _ = table.rows.insert(input, semiring.row(answer)),
                None => table.default = semiring.row(answer),
            }
        }
        Ok(table)
    }

    fn read(mut self, items: &[Item]) -> Parsed<Tables> {
        let program = self.program;
        for item in items {
            match *item {
                Item::Atom(ref name, ref elements) => self.atom(name, elements)?,
                Item::Over(_, span) if program.has_fixed_model() => {
                    return Err(Diagnostic::new("an import fixes the weights").at(span, "here").help("leave it out"));
                }
                Item::Over(semiring, _) => self.model.semiring = semiring,
                Item::Op(..) => {}
            }
        }
        for item in items {
            let Item::Op(name, rows) = item else { continue };
            let op = program
                .ops
                .named(&name.0)
                .ok_or_else(|| undeclared("op", name, program.ops.iter().map(|op| &op.name)))?;
            if op.is_built_in() {
                return Err(fixed(name));
            } else if !op.params.is_empty() {
                let error = Diagnostic::new(format!("`{}` has parameters, so it has no one table", op.name));
                return Err(error
                    .at(name.1, "here")
                    .help(format!("give one for each use, as in `op {}<A,B>`", op.name)));
            }
            let table = self.table(op, rows)?;
            self.model.tables.insert(op.name.clone(), table).map_or(Ok(()), |_| Err(repeated(name)))?;
        }
        Ok(self.model)
    }
}

impl Tables {
    /// Reads a model file for a program.
    pub fn read(program: &Program, source: &Source) -> Result<Tables, Diagnostic> {
        let mut symbols = Symbols::default();
        let items = items(&mut Parser::new(source.text(), &mut symbols));
        let reader = TablesBuilder { program, symbols: &symbols, model: Tables::empty(program.qubit) };
        items.and_then(|items| reader.read(&items)).map_err(|error| error.within(source))
    }

    /// Lends `read` the names of the elements. If it fails on an unknown name, the error lists the known ones.
    pub fn reading<T>(&self, read: impl FnOnce(&dyn Fn(Type, &str) -> Option<u32>) -> Parsed<T>) -> Parsed<T> {
        const LISTED: u32 = 8;
        let missed = Cell::new(None);
        let result = read(&|atom, name| {
            let element = self.element(atom, name);
            missed.set(atom_name(atom).filter(|_| element.is_none()).map(|name| (atom, name)));
            element
        });
        result.map_err(|error| {
            let Some((atom, name)) = missed.get().filter(|missed| self.size(missed.1) > 0) else { return error };
            let known: Vec<String> = (0..self.size(name).min(LISTED)).map(|at| self.name(atom, at)).collect();
            let more = if self.size(name) > LISTED { ", …" } else { "" };
            error.help(format!("in this model, `{name}` is {{ {}{more} }}", known.join(", ")))
        })
    }
}
