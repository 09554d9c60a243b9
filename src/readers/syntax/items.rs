//! The grammar of items and types.

use super::ast::{
    Data, Definition, Drawing, Ident, Import, Item, Justified, Op, Parameters, Proc, Setting, Sides, Signature,
    Spanned, TypeExpr, TypeExprKind,
};
use super::parser::{ANGLES, BRACKETS, PARENS};
use super::{Parsed, Parser, Token};
use crate::language::core::{Copying, NumberSort, Qualifier, Role};
use crate::language::source::Diagnostic;

impl Parser<'_> {
    /// The items up to the end of the input.
    pub fn items(&mut self) -> Parsed<Vec<Item>> {
        Ok(self.spanned_items()?.into_iter().map(|item| item.kind).collect())
    }

    /// The same, each with its place.
    pub fn spanned_items(&mut self) -> Parsed<Vec<Spanned<Item>>> {
        let mut items = Vec::new();
        while self.peek() != Token::End {
            let start = self.span();
            let item = self.item()?;
            items.push(self.since(start, item));
            self.eat(Token::Semicolon);
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Item> {
        // No item starts with a name, so `classical`, `pure`, `data`, `def` and `draw` need not be reserved.
        let rule: fn(&mut Self) -> Parsed<Item> = match self.peek() {
            Token::Import => Self::import,
            Token::Atom => |parser| parser.atoms(Copying::Affine),
            Token::Name if self.spelling() == "classical" => {
                |parser| parser.expect(Token::Atom).and_then(|_| parser.atoms(Copying::Classical))
            }
            Token::Name if self.spelling() == "pure" => {
                |parser| parser.expect(Token::Op).and_then(|_| parser.op(Qualifier::Pure))
            }
            Token::Type => Self::alias,
            Token::Name if self.spelling() == "data" => Self::data,
            Token::Total => |parser| parser.expect(Token::Op).and_then(|_| parser.op(Qualifier::Total)),
            Token::Op => |parser| parser.op(Qualifier::Any),
            Token::Proc => Self::procedure,
            Token::Name if self.spelling() == "def" => Self::definition,
            Token::Name if self.spelling() == "draw" => Self::drawing,
            Token::Goal => |parser| parser.claim(Role::Goal),
            Token::Axiom => |parser| parser.claim(Role::Axiom),
            _ => {
                let starts = [
                    "import",
                    "classical",
                    "atom",
                    "type",
                    "data",
                    "total",
                    "pure",
                    "op",
                    "def",
                    "draw",
                    "proc",
                    "goal",
                    "axiom",
                ];
                let wanted = "`import`, `atom`, `type`, `data`, `op`, `def`, `proc`, `goal` or `axiom`";
                return Err(self.expected(wanted).suggesting(self.spelling(), starts));
            }
        };
        self.advance();
        rule(self)
    }

    /// One or more names, with commas between.
    pub(super) fn names(&mut self) -> Parsed<Vec<Ident>> {
        let mut names = vec![self.name()?];
        while self.eat(Token::Comma) {
            names.push(self.name()?);
        }
        Ok(names)
    }

    fn import(&mut self) -> Parsed<Item> {
        let (start, spelling) = (self.span(), self.spelling());
        let import = match self.peek() {
            Token::Quoted => Import::File(spelling.trim_matches('"').to_owned()),
            Token::Name => Import::Library(self.symbols.intern(spelling)),
            _ => return Err(self.expected("`quantum`, `probability` or a path in double quotes")),
        };
        self.advance();
        Ok(Item::Import(self.since(start, import)))
    }

    fn type_parameters(&mut self, brackets: [Token; 2]) -> Parsed<Vec<Ident>> {
        Ok(if self.peek() == brackets[0] { self.listed(brackets, Self::name)?.into_vec() } else { Vec::new() })
    }

    /// `<X, Y>[f: X -> Y]`, whose names are then in scope until the next item's parameters.
    fn parameters(&mut self) -> Parsed<Parameters> {
        let ty = |parser: &mut Self| {
            let copying = if parser.eat_word("classical", Token::Name) { Copying::Classical } else { Copying::Affine };
            Ok((parser.name()?, copying))
        };
        let types = if self.peek() == ANGLES[0] { self.listed(ANGLES, ty)?.into_vec() } else { Vec::new() };
        let mut params = Parameters { types, ..Parameters::default() };
        if self.peek() == Token::OpenBracket {
            self.listed(BRACKETS, |parser| parser.parameter(&mut params))?;
        }
        let numbers = params.numbers.iter().map(|number| number.0.symbol);
        self.locals = params.maps.iter().map(|map| map.name.symbol).chain(numbers).collect();
        self.calls.clear();
        Ok(params)
    }

    /// `f: A -> B` or `t: angle`
    fn parameter(&mut self, params: &mut Parameters) -> Parsed<()> {
        let qualifier = match self.eat(Token::Total) {
            true => Qualifier::Total,
            false if self.eat_word("pure", Token::Name) => Qualifier::Pure,
            false => Qualifier::Any,
        };
        let name = self.name()?;
        let ahead: Vec<Token> = self.ahead().take(3).collect();
        if qualifier == Qualifier::Any
            && matches!(ahead[..], [Token::Colon, Token::Name, Token::Comma | Token::CloseBracket])
        {
            self.advance();
            let sort = [NumberSort::Angle, NumberSort::Probability].into_iter().find(|it| it.word() == self.spelling());
            let sort = sort.ok_or_else(|| self.expected("`angle`, or a type such as `A -> B`"))?;
            self.advance();
            params.numbers.push((name, sort, params.maps.len() + params.numbers.len()));
            return Ok(());
        }
        let (source, target) =
            self.arrow_type().map_err(|error| error.help("a morphism parameter is written `f: A -> B`"))?;
        params.maps.push(Op { name, params: Parameters::default(), qualifier, source, target });
        Ok(())
    }

    fn atoms(&mut self, copying: Copying) -> Parsed<Item> {
        let mut names = Vec::new();
        let mut params = Vec::new();
        while names.is_empty() || self.eat(Token::Comma) {
            names.push(self.name()?);
            params.push(self.type_parameters(PARENS)?);
        }
        Ok(Item::Atoms(names, params, copying))
    }

    fn alias(&mut self) -> Parsed<Item> {
        let (name, params) = (self.name()?, self.type_parameters(PARENS)?);
        self.expect(Token::Equals)?;
        Ok(Item::Alias { name, params, ty: self.ty()? })
    }

    fn data(&mut self) -> Parsed<Item> {
        let name = self.name()?;
        let params = self.type_parameters(PARENS)?;
        self.expect(Token::Equals)?;
        self.eat(Token::Bar);
        let mut constructors = Vec::new();
        while constructors.is_empty() || self.eat(Token::Bar) {
            constructors.push((self.name()?, self.types_in(PARENS)?));
        }
        Ok(Item::Data(Data { name, params, constructors }))
    }

    fn drawing(&mut self) -> Parsed<Item> {
        let mut names = vec![self.reference()?];
        while self.eat(Token::Comma) {
            names.push(self.reference()?);
        }
        let setting = |parser: &mut Self| {
            let key = parser.name()?;
            parser.expect(Token::Equals)?;
            if !matches!(parser.peek(), Token::Name | Token::Quoted) {
                return Err(parser.expected("a word, or text in double quotes"));
            }
            Ok(Setting {
                key,
                value: Spanned { kind: parser.spelling().trim_matches('"').into(), span: parser.advance() },
            })
        };
        Ok(Item::Draw(Drawing {
            names,
            settings: self.listed([Token::OpenBrace, Token::CloseBrace], setting)?.into_vec(),
        }))
    }

    fn arrow_type(&mut self) -> Parsed<(TypeExpr, TypeExpr)> {
        self.expect(Token::Colon)?;
        let source = self.ty()?;
        self.expect(Token::Arrow)?;
        Ok((source, self.ty()?))
    }

    fn op(&mut self, qualifier: Qualifier) -> Parsed<Item> {
        let name = self.name()?;
        let params = self.parameters()?;
        let (source, target) = self.arrow_type()?;
        Ok(Item::Op(Op { name, params, qualifier, source, target }))
    }

    fn procedure(&mut self) -> Parsed<Item> {
        self.defined(|parser| Ok(Definition::Statements { signature: parser.signature()?, body: parser.block()? }))
    }

    fn definition(&mut self) -> Parsed<Item> {
        self.defined(|parser| {
            let (source, target) = parser.arrow_type()?;
            Ok(Definition::Term { source, target, term: parser.braced_morph()? })
        })
    }

    fn defined(&mut self, rule: fn(&mut Self) -> Parsed<Definition>) -> Parsed<Item> {
        let name = self.name()?;
        let params = self.parameters()?;
        let definition = rule(self)?;
        Ok(Item::Proc(Proc { name, params, definition, calls: std::mem::take(&mut self.calls) }))
    }

    fn signature(&mut self) -> Parsed<Signature> {
        let variable = |parser: &mut Self| {
            let name = parser.name()?;
            parser.expect(Token::Colon).map_err(|error| error.help("a signature lists `name: type`"))?;
            Ok((name, parser.ty()?))
        };
        let inputs = self.listed(PARENS, variable)?.into_vec();
        let outputs = if self.eat(Token::Arrow) { Some(self.listed(PARENS, variable)?.into_vec()) } else { None };
        Ok(Signature { inputs, outputs })
    }

    fn claim(&mut self, role: Role) -> Parsed<Item> {
        let name = self.name()?;
        let params = self.parameters()?;
        self.unconditional()?;
        let mut steps = Vec::new();
        let sides = match self.peek() {
            Token::OpenParen => {
                let signature = self.signature()?;
                let (bodies, middles) = self.equated(Self::side, role, &mut steps)?;
                Sides::Programs { signature, bodies, middles }
            }
            Token::Colon => {
                let (source, target) = self.arrow_type()?;
                let (terms, middles) = self.equated(Self::braced_morph, role, &mut steps)?;
                Sides::Morphisms { source, target, terms, middles }
            }
            _ => return Err(self.expected("a signature `(x: A, ...)` or a type `: A -> B`")),
        };
        Ok(Item::Claim { name, role, params, sides: Box::new(sides), steps })
    }

    /// The first side and the last, and those between.
    fn equated<T>(
        &mut self,
        side: fn(&mut Self) -> Parsed<T>,
        role: Role,
        steps: &mut Vec<Justified>,
    ) -> Parsed<([T; 2], Vec<T>)> {
        self.unconditional()?;
        let left = side(self)?;
        let mut middles = Vec::new();
        loop {
            self.equals()?;
            let line = self.line();
            let right = side(self)?;
            self.unconditional()?;
            if role == Role::Axiom && (self.peek() == Token::Equals || self.spelling() == "by") {
                let error = Diagnostic::new("an axiom has no proof, and so no steps").at(self.span(), "here");
                return Err(error.help("state each equation as an axiom of its own, or make this a `goal`"));
            }
            let by = (self.spelling() == "by").then(|| self.citations()).transpose()?;
            let is_last = self.peek() != Token::Equals;
            steps.extend((by.is_some() || !is_last || !middles.is_empty()).then_some(Justified { line, by }));
            if is_last {
                return Ok(([left, right], middles));
            }
            middles.push(right);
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

    fn equals(&mut self) -> Parsed<()> {
        if matches!(self.peek(), Token::Less | Token::Greater | Token::AtMost | Token::AtLeast)
            || matches!(self.spelling(), "⊑" | "⊒")
        {
            return Err(Diagnostic::new("inequations, such as `<=`, are not supported")
                .at(self.span(), "here")
                .help("a goal or an axiom is an equation: `{ … } = { … }`"));
        }
        self.expect(Token::Equals).map(drop)
    }

    /// Refuses what would begin a condition on a claim, or a conclusion from it.
    fn unconditional(&self) -> Parsed<()> {
        const WORDS: [&str; 10] =
            ["if", "when", "whenever", "where", "given", "provided", "assuming", "implies", "⇒", "⟹"];
        let is_arrow = match self.peek() {
            Token::Equals | Token::Same => self.rest().starts_with("=>") || self.rest().starts_with("==>"),
            token => token == Token::Arrow,
        };
        if !is_arrow && !WORDS.contains(&self.spelling()) {
            return Ok(());
        }
        Err(Diagnostic::new("conditional axioms and goals are not supported")
            .at(self.span(), "this would make the equation depend on another")
            .help("state the condition as an axiom about ops of its own, and then the conclusion as a goal"))
    }

    /// A type.
    pub fn ty(&mut self) -> Parsed<TypeExpr> {
        self.joined(Token::Plus, TypeExprKind::Sum, |parser| {
            parser.joined(Token::Star, TypeExprKind::Tensor, Self::simple_type)
        })
    }

    fn joined(
        &mut self,
        operator: Token,
        kind: fn(Box<[TypeExpr]>) -> TypeExprKind,
        operand: fn(&mut Self) -> Parsed<TypeExpr>,
    ) -> Parsed<TypeExpr> {
        let (start, first) = (self.span(), operand(self)?);
        if self.peek() != operator {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.since(start, kind(operands.into())))
    }

    fn simple_type(&mut self) -> Parsed<TypeExpr> {
        let start = self.span();
        // `μ` is also a letter, so it binds only where a name or a dot shows that it must.
        let after_mu = self.spelling().strip_prefix(['μ', 'µ']);
        let kind = match (self.peek(), after_mu.map(|rest| (rest, self.peek_second()))) {
            (Token::Mu, _) | (Token::Name, Some(("", Token::Name))) => {
                self.advance();
                let bound = self.name()?.symbol;
                self.expect(Token::Dot)?;
                TypeExprKind::Mu(bound, Box::new(self.nested(Self::ty)?))
            }
            (Token::Name, Some((bound, Token::Dot))) if !bound.is_empty() => {
                self.advance();
                self.advance();
                TypeExprKind::Mu(self.symbols.intern(bound), Box::new(self.nested(Self::ty)?))
            }
            (Token::Name, _) => TypeExprKind::Named(self.reference()?.symbol, self.types_in(PARENS)?),
            (Token::OpenParen, _) => {
                self.advance();
                let inner = self.nested(Self::ty).map_err(|error| match self.previous().1 == start {
                    true if self.peek() == Token::CloseParen => error.help("the unit type is `I`"),
                    _ => error,
                })?;
                let tuple = self.peek() == Token::Comma;
                let closed = self.expect(Token::CloseParen);
                closed.map_err(|error| if tuple { error.help("the type of a pair is `A * B`") } else { error })?;
                inner.kind
            }
            _ if self.eat(Token::I) => TypeExprKind::Unit,
            _ if self.eat(Token::Bit) => TypeExprKind::Bit,
            _ => return Err(self.expected("a type")),
        };
        Ok(self.since(start, kind))
    }

    /// The types in these brackets, if the brackets are there.
    pub(super) fn types_in(&mut self, brackets: [Token; 2]) -> Parsed<Box<[TypeExpr]>> {
        Ok(if self.peek() == brackets[0] { self.listed(brackets, Self::ty)?.into_boxed_slice() } else { Box::new([]) })
    }
}
