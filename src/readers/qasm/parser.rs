//! From tokens to statements, one at a time, so that a long file is never held as a tree.

use std::cmp::Ordering;
use std::rc::Rc;

use super::ast::*;
use super::lexer::{Kind, Lexer};
use super::value::Value;
use super::{Read, error, unsupported};
use crate::language::source::{Span, limits};
use crate::readers::syntax::Symbols;
use crate::stack::deep;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    Two,
    Three,
}

/// The words of version 3 that begin what aff does not read.
const REFUSED: [&str; 18] = [
    "angle",
    "array",
    "cal",
    "case",
    "complex",
    "default",
    "defcal",
    "defcalgrammar",
    "duration",
    "durationof",
    "end",
    "extern",
    "mutable",
    "nop",
    "readonly",
    "sizeof",
    "stretch",
    "void",
];

const UNARY: u8 = 12;

/// Reads the header, if there is one.
pub fn version(tokens: &mut Lexer) -> Read<Option<Version>> {
    if !tokens.eat("OPENQASM") {
        return Ok(None);
    }
    let version = match tokens.text() {
        "2" | "2.0" => Version::Two,
        "3" | "3.0" | "3.1" => Version::Three,
        _ => return Err(tokens.expected("the version 2.0, 3.0 or 3.1")),
    };
    tokens.advance();
    tokens.expect(";").map(|()| Some(version))
}

pub struct Parser<'p, 'a> {
    tokens: &'p mut Lexer<'a>,
    symbols: &'p mut Symbols,
    version: Version,
    depth: usize,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(tokens: &'p mut Lexer<'a>, symbols: &'p mut Symbols, version: Version) -> Self {
        Parser { tokens, symbols, version, depth: 0 }
    }

    fn deeper(&mut self) -> Read<()> {
        self.depth += 1;
        let message = || format!("this is nested past the limit of {} levels", limits::NESTING);
        if self.depth <= limits::NESTING { Ok(()) } else { Err(error(message(), self.tokens.span)) }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<Spanned<T>> {
        let (depth, start) = (self.depth, self.tokens.span);
        self.deeper()?;
        let kind = deep(|| read(self))?;
        self.depth = depth;
        Ok(Spanned { kind, span: start.to(self.tokens.previous) })
    }

    /// The next token, if it is one that only version 3 gives a meaning.
    fn modern(&self) -> &'a str {
        if self.version == Version::Three { self.tokens.text() } else { "" }
    }

    fn refuse(&self) -> Read<()> {
        let span = self.tokens.span;
        match self.modern() {
            word if word.len() > 2 && REFUSED.contains(&word) => Err(unsupported(&format!("`{word}`"), span)),
            _ => Ok(()),
        }
    }

    fn name(&mut self) -> Read<Ident> {
        if self.tokens.kind != Kind::Word {
            self.refuse()?;
            return Err(self.tokens.expected("a name"));
        }
        let span = self.tokens.span;
        Ok(Ident { symbol: self.symbols.intern(self.tokens.advance()), span })
    }

    /// Items with commas between them, up to `end`, which is not consumed.
    fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.is(end) {
            items.push(item(self)?);
            if !self.tokens.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    /// A list between two signs, or none if the first is not there.
    fn enclosed<T>(&mut self, [open, close]: [&str; 2], item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        if !self.tokens.eat(open) {
            return Ok(Vec::new());
        }
        let items = self.list(close, item)?;
        self.tokens.expect(close).map(|()| items)
    }

    fn between(&mut self, [open, close]: [&str; 2]) -> Read<Expr> {
        self.tokens.expect(open)?;
        let inner = self.expr()?;
        self.tokens.expect(close).map(|()| inner)
    }

    pub fn statement(&mut self) -> Read<Statement> {
        self.nested(|this| match this.compound()? {
            Some(kind) => Ok(kind),
            None => this.simple().and_then(|kind| this.tokens.expect(";").map(|()| kind)),
        })
    }

    fn braced(&mut self) -> Read<Vec<Statement>> {
        self.tokens.expect("{")?;
        let mut statements = Vec::new();
        while !self.tokens.eat("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn body(&mut self) -> Read<Vec<Statement>> {
        if self.tokens.is("{") { self.braced() } else { Ok(vec![self.statement()?]) }
    }

    /// A statement that does not end with a semicolon of its own.
    fn compound(&mut self) -> Read<Option<StatementKind>> {
        if self.depth == 1 && self.tokens.eat(";") {
            return Ok(Some(StatementKind::Block(Vec::new())));
        } else if self.tokens.eat("gate") {
            return self.gate(true).map(Some);
        } else if self.tokens.eat("if") {
            let (test, then) = (self.between(["(", ")"])?, self.body()?);
            let otherwise = if self.modern() == "else" && self.tokens.eat("else") { self.body()? } else { Vec::new() };
            return Ok(Some(StatementKind::If(test, [otherwise, then])));
        } else if self.version == Version::Two {
            return Ok(None);
        }
        Ok(Some(if self.tokens.is("{") {
            StatementKind::Block(self.braced()?)
        } else if self.tokens.eat("box") {
            self.duration()?;
            StatementKind::Block(self.braced()?)
        } else if self.tokens.is("#") || self.tokens.is("pragma") {
            self.pragma()?
        } else if self.tokens.is("@") {
            if !self.tokens.advance_line()[1..].starts_with(|first: char| first.is_alphabetic() || first == '_') {
                return Err(error("an annotation needs a name directly after its `@`", self.tokens.previous));
            }
            self.statement()?.kind
        } else if self.tokens.eat("output") {
            StatementKind::Output(Box::new(self.statement()?))
        } else if self.tokens.eat("switch") {
            StatementKind::Switch(self.between(["(", ")"])?, self.cases()?)
        } else if self.tokens.eat("while") {
            StatementKind::While(self.between(["(", ")"])?, self.body()?)
        } else if self.tokens.eat("for") {
            let (sort, name) = (self.sort()?, self.name()?);
            self.tokens.expect("in")?;
            let values = if self.tokens.is("[") { self.index()? } else { self.selection()? };
            StatementKind::For(Box::new((sort, name, values)), self.body()?)
        } else if self.tokens.eat("def") {
            let name = self.name()?;
            let parameters =
                self.enclosed(["(", ")"], |this| this.typed_name()?.ok_or_else(|| this.tokens.expected("a type")))?;
            let result = if self.tokens.eat("->") { Some(self.classical_sort()?) } else { None };
            StatementKind::Def(name, Rc::new(Subroutine { parameters, result, body: self.braced()? }))
        } else {
            return Ok(None);
        }))
    }

    fn cases(&mut self) -> Read<Vec<Case>> {
        self.tokens.expect("{")?;
        let mut cases = Vec::new();
        while self.tokens.eat("case") {
            cases.push(Case { labels: Some(self.list("{", Self::expr)?), body: self.braced()? });
        }
        if self.tokens.eat("default") {
            cases.push(Case { labels: None, body: self.braced()? });
        }
        self.tokens.expect("}").map(|()| cases)
    }

    /// A pragma is advice to a compiler. Braket's are the exception: most of them are gates or noise.
    fn pragma(&mut self) -> Read<StatementKind> {
        let line = self.tokens.advance_line();
        let words = Vec::from_iter(line.trim_start_matches('#').split_whitespace().take(3));
        match words[..] {
            _ if self.depth > 1 => Err(error("a pragma must stand outside every block", self.tokens.previous)),
            ["pragma", "braket", kind] if !matches!(kind, "verbatim" | "result") => {
                Err(unsupported("a pragma that changes the state", self.tokens.previous))
            }
            ["pragma", ..] => Ok(StatementKind::Block(Vec::new())),
            _ => Err(error("expected `#pragma`", self.tokens.previous)),
        }
    }

    /// Passes over a time in brackets, if there is one. No gate depends on it.
    fn duration(&mut self) -> Read<()> {
        if !self.tokens.eat("[") {
            return Ok(());
        }
        let mut has_unit = false;
        while !(has_unit && self.tokens.eat("]")) {
            self.refuse()?;
            if self.tokens.kind != Kind::Number && !matches!(self.tokens.text(), "+" | "-" | "*" | "/" | "(" | ")") {
                return Err(self.tokens.expected("a duration, such as `100ns`"));
            }
            let text = self.tokens.advance();
            has_unit |= text.ends_with('s') || text.ends_with("dt");
        }
        Ok(())
    }

    fn gate(&mut self, has_body: bool) -> Read<StatementKind> {
        let (name, angles) = (self.name()?, self.enclosed(["(", ")"], Self::name)?);
        let qubits = self.list("{", Self::name)?;
        let body = has_body.then(|| self.braced()).transpose()?;
        Ok(StatementKind::Gate(name, Rc::new(GateDefinition { angles, qubits, body })))
    }

    fn simple(&mut self) -> Read<StatementKind> {
        let is_constant = self.modern() == "const" && self.tokens.eat("const");
        if let Some((sort, name)) = self.typed_name()? {
            let value = self.tokens.eat("=").then(|| self.given()).transpose()?;
            return Ok(StatementKind::Declare { sort: Box::new(sort), name, value, is_constant });
        } else if is_constant {
            return Err(self.tokens.expected("a type"));
        }
        Ok(if self.tokens.eat("include") {
            if self.tokens.kind != Kind::Quoted {
                return Err(self.tokens.expected("a file name in quotes"));
            }
            let quoted = self.tokens.advance();
            StatementKind::Include(quoted[1..quoted.len() - 1].into())
        } else if self.tokens.eat("opaque") {
            self.gate(false)?
        } else if self.tokens.eat("reset") {
            StatementKind::Reset(self.operand()?)
        } else if self.tokens.eat("barrier") {
            StatementKind::Barrier(self.list(";", Self::operand)?)
        } else if self.modern() == "delay" && self.tokens.eat("delay") {
            if !self.tokens.is("[") {
                return Err(self.tokens.expected("`[`"));
            }
            self.duration()?;
            StatementKind::Barrier(self.list(";", Self::operand)?)
        } else if matches!(self.modern(), "break" | "continue") {
            StatementKind::Exit { is_break: self.tokens.advance() == "break" }
        } else if self.modern() == "input" && self.tokens.eat("input") {
            StatementKind::Input(Box::new(self.classical_sort()?), self.name()?)
        } else if self.tokens.is("measure") {
            let measured = self.given()?;
            match self.tokens.eat("->") {
                true => StatementKind::Assign(self.operand()?, None, measured),
                false => StatementKind::Evaluate(measured),
            }
        } else if self.modern() == "let" && self.tokens.eat("let") {
            let name = self.name()?;
            self.tokens.expect("=")?;
            StatementKind::Let(name, self.expr()?)
        } else if self.modern() == "return" && self.tokens.eat("return") {
            StatementKind::Return((!self.tokens.is(";")).then(|| self.given()).transpose()?)
        } else {
            self.application_or_assignment()?
        })
    }

    fn application_or_assignment(&mut self) -> Read<StatementKind> {
        let mut modifiers = Vec::new();
        while let word @ ("inv" | "pow" | "ctrl" | "negctrl") = self.modern() {
            self.tokens.advance();
            modifiers.push(match word {
                "inv" => Modifier::Inverse,
                "pow" => Modifier::Power(self.between(["(", ")"])?),
                _ => Modifier::Control(
                    word == "ctrl",
                    self.tokens.is("(").then(|| self.between(["(", ")"])).transpose()?,
                ),
            });
            self.tokens.expect("@")?;
        }
        self.refuse()?;
        if self.tokens.kind != Kind::Word {
            return Err(self.tokens.expected("a statement"));
        }
        let name = self.name()?;
        if modifiers.is_empty() && (self.tokens.is("[") || self.tokens.text().ends_with('=')) {
            let target = self.indexed(Spanned { kind: ExprKind::Name(name), span: name.span })?;
            let operator = match self.tokens.text().strip_suffix('=').map(|sign| (sign, self.operator(sign))) {
                Some(("", _)) => None,
                Some((_, Some((operator, _)))) if !matches!(operator, Binary::Compare { .. }) => Some(operator),
                _ => return Err(self.tokens.expected("`=`")),
            };
            self.tokens.advance();
            return Ok(StatementKind::Assign(target, operator, self.given()?));
        }
        let arguments = self.enclosed(["(", ")"], Self::expr)?;
        Ok(StatementKind::Apply(Application { modifiers, name, arguments, operands: self.list(";", Self::operand)? }))
    }

    fn width(&mut self) -> Read<Option<Expr>> {
        self.tokens.is("[").then(|| self.between(["[", "]"])).transpose()
    }

    fn sort(&mut self) -> Read<Option<Sort>> {
        self.refuse()?;
        let base = match self.modern() {
            "qubit" => Base::Qubit,
            "bit" => Base::Bit,
            "bool" => Base::Bool,
            "int" => Base::Int,
            "uint" => Base::Uint,
            "float" => Base::Float,
            _ => return Ok(None),
        };
        self.tokens.advance();
        Ok(Some(Sort { base, width: self.width()? }))
    }

    fn classical_sort(&mut self) -> Read<Sort> {
        let sort = if self.tokens.is("qubit") { None } else { self.sort()? };
        sort.ok_or_else(|| self.tokens.expected("a classical type"))
    }

    /// `qubit[2] q` or `qreg q[2]`
    fn typed_name(&mut self) -> Read<Option<(Sort, Ident)>> {
        if !matches!(self.tokens.text(), "qreg" | "creg") {
            return self.sort()?.map(|sort| Ok((sort, self.name()?))).transpose();
        }
        let base = if self.tokens.advance() == "qreg" { Base::Qubit } else { Base::Bit };
        let name = self.name()?;
        Ok(Some((Sort { base, width: self.width()? }, name)))
    }

    fn physical(&mut self) -> Read<ExprKind> {
        self.tokens.expect("$")?;
        let number = self.tokens.text().parse().ok().filter(|_| self.tokens.span.start == self.tokens.previous.end);
        let number = number.ok_or_else(|| self.tokens.expected("the number of a physical qubit"))?;
        self.tokens.advance();
        Ok(ExprKind::Physical(number))
    }

    fn operand(&mut self) -> Read<Expr> {
        if self.modern() == "$" {
            return self.nested(Self::physical);
        }
        let name = self.name()?;
        self.indexed(Spanned { kind: ExprKind::Name(name), span: name.span })
    }

    fn indexed(&mut self, mut whole: Expr) -> Read<Expr> {
        let depth = self.depth;
        while self.tokens.is("[") {
            self.deeper()?;
            let selection = self.index()?;
            whole = Spanned {
                span: whole.span.to(self.tokens.previous),
                kind: ExprKind::Index(Box::new((whole, selection))),
            };
        }
        self.depth = depth;
        Ok(whole)
    }

    fn index(&mut self) -> Read<Selection> {
        self.tokens.expect("[")?;
        let selection = self.selection()?;
        self.tokens.expect("]").map(|()| selection)
    }

    fn selection(&mut self) -> Read<Selection> {
        if self.tokens.is("{") {
            return self.enclosed(["{", "}"], Self::expr).map(Selection::Set);
        }
        let part = |this: &mut Self| (!matches!(this.tokens.text(), ":" | "]")).then(|| this.expr()).transpose();
        let first = part(self)?;
        if !self.tokens.eat(":") {
            return first.map(Selection::One).ok_or_else(|| self.tokens.expected("an index"));
        }
        let second = part(self)?;
        let (step, last) = if self.tokens.eat(":") { (second, part(self)?) } else { (None, second) };
        Ok(Selection::Range(Box::new(Range { first, step, last })))
    }

    /// What a variable can be given. A measurement is never part of a larger expression.
    fn given(&mut self) -> Read<Expr> {
        if !self.tokens.is("measure") {
            return self.expr();
        }
        self.nested(|this| {
            this.tokens.expect("measure").and_then(|()| Ok(ExprKind::Measure(Box::new(this.operand()?))))
        })
    }

    /// The specification gives `in` no precedence, so its left side may have no operator. Nor may it be a cast, which
    /// `==` reads as a pattern of bits.
    fn expr(&mut self) -> Read<Expr> {
        let left = self.binding(0)?;
        if self.modern() != "in" || matches!(left.kind, ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Cast(_))
        {
            return Ok(left);
        }
        self.tokens.advance();
        if !self.tokens.is("{") {
            return Err(self.tokens.expected("a set"));
        }
        let set = self.nested(|this| this.enclosed(["{", "}"], Self::expr))?;
        Ok(Spanned { span: left.span.to(set.span), kind: ExprKind::Among(Box::new(left), set.kind) })
    }

    /// The operator with this sign, and how tightly it binds.
    fn operator(&self, sign: &str) -> Option<(Binary, u8)> {
        let compare = |order, is_negated| Binary::Compare { order, is_negated };
        Some(match sign {
            "++" => (Binary::Concatenate, 1),
            "||" => (Binary::Or, 2),
            "&&" => (Binary::And, 3),
            "|" => (Binary::BitOr, 4),
            "^" if self.version == Version::Three => (Binary::BitXor, 5),
            "&" => (Binary::BitAnd, 6),
            "==" | "!=" => (compare(Ordering::Equal, sign == "!="), 7),
            "<" | ">=" => (compare(Ordering::Less, sign == ">="), 8),
            ">" | "<=" => (compare(Ordering::Greater, sign == "<="), 8),
            "<<" => (Binary::ShiftLeft, 9),
            ">>" => (Binary::ShiftRight, 9),
            "+" => (Binary::Add, 10),
            "-" => (Binary::Subtract, 10),
            "*" => (Binary::Multiply, 11),
            "/" if self.version == Version::Two => (Binary::DivideReals, 11),
            "/" => (Binary::Divide, 11),
            "%" => (Binary::Remainder, 11),
            "**" | "^" => (Binary::Power, UNARY + 1),
            _ => return None,
        })
    }

    /// An expression whose operators bind more tightly than `floor`.
    fn binding(&mut self, floor: u8) -> Read<Expr> {
        let depth = self.depth;
        let atom = self.nested(Self::atom)?;
        let mut left = self.indexed(atom)?;
        while let Some((operator, level)) = self.operator(self.tokens.text()).filter(|found| found.1 > floor) {
            self.tokens.advance();
            self.deeper()?;
            let right = deep(|| self.binding(level.min(UNARY)))?;
            left =
                Spanned { span: left.span.to(right.span), kind: ExprKind::Binary(operator, Box::new([left, right])) };
        }
        self.depth = depth;
        Ok(left)
    }

    fn atom(&mut self) -> Read<ExprKind> {
        let span: Span = self.tokens.span;
        let literal = |value: Read<Value>| value.map(|value| ExprKind::Literal(Box::new(value)));
        for (sign, operator) in [("-", Unary::Negate), ("!", Unary::Not), ("~", Unary::Complement)] {
            if self.tokens.eat(sign) {
                return Ok(ExprKind::Unary(operator, Box::new(self.binding(UNARY)?)));
            }
        }
        let kind = self.tokens.kind;
        match kind {
            Kind::Number => literal(Value::of_numeral(self.tokens.advance(), span)),
            Kind::Quoted => literal(Value::of_bit_string(self.tokens.advance(), span)),
            _ if self.tokens.eat("+") => Ok(self.binding(UNARY)?.kind),
            _ if self.tokens.is("(") => Ok(self.between(["(", ")"])?.kind),
            _ if matches!(self.modern(), "true" | "false") => {
                literal(Ok(Value::truth(self.tokens.advance() == "true")))
            }
            _ if self.modern() == "$" => self.physical(),
            _ if self.modern() == "qubit" => Err(self.tokens.expected("a value")),
            Kind::Word => {
                if let Some(sort) = self.sort()? {
                    return Ok(ExprKind::Cast(Box::new((sort, self.between(["(", ")"])?))));
                }
                match self.name()? {
                    name if self.tokens.is("(") => Ok(ExprKind::Call(name, self.enclosed(["(", ")"], Self::expr)?)),
                    name => Ok(ExprKind::Name(name)),
                }
            }
            _ => self.refuse().and_then(|()| Err(self.tokens.expected("a value"))),
        }
    }
}
