//! The grammar of items and types.

use super::ast::{
    Copy, Data, Definition, Drawing, Ident, Import, Item, Op, Parameters, Proc, Setting, Signature, Spanned, TypeExpr,
    TypeExprKind,
};
use super::parser::{ANGLES, BRACKETS, PARENS};
use super::{Parsed, Parser, Token};
use crate::language::core::{Copying, NumberSort, Qualifier, Role};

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
        // No item starts with a name, so `classical`, `pure`, `data`, `def`, `draw` and `instance` need not be reserved.
        let rule: fn(&mut Self) -> Parsed<Item> = match self.peek() {
            Token::Import => Self::import,
            Token::Name if self.spelling() == "instance" => Self::instance,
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
            Token::Goal => |parser| parser.claim(Role::Goal).map(|claim| Item::Claim(claim.into())),
            Token::Axiom => |parser| parser.claim(Role::Axiom).map(|claim| Item::Claim(claim.into())),
            _ => {
                let starts = [
                    "import",
                    "instance",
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
        let import = self.imported()?;
        if self.peek() != Token::Name || self.spelling() != "as" {
            return Ok(Item::Import(import, None));
        }
        self.advance();
        let name = self.name()?;
        Ok(Item::Import(import, Some(self.copy_named(name, false)?)))
    }

    fn instance(&mut self) -> Parsed<Item> {
        let name = self.name()?;
        self.expect(Token::Of).map_err(|error| error.help("write `instance NAME of THEORY (old = new, ...)`"))?;
        Ok(Item::Import(self.imported()?, Some(self.copy_named(name, true)?)))
    }

    fn imported(&mut self) -> Parsed<Spanned<Import>> {
        let (start, spelling) = (self.span(), self.spelling());
        let import = match self.peek() {
            Token::Quoted => Import::File(spelling.trim_matches('"').to_owned()),
            Token::Name => Import::Library(self.symbols.intern(spelling)),
            _ => return Err(self.expected("the name of a library, or a path in double quotes")),
        };
        self.advance();
        Ok(self.since(start, import))
    }

    fn copy_named(&mut self, name: Ident, is_instance: bool) -> Parsed<Box<Copy>> {
        let replacement = |parser: &mut Self| {
            let old = parser.reference()?;
            parser.expect(Token::Equals)?;
            Ok((old, parser.ty()?))
        };
        let replacements =
            if self.peek() == PARENS[0] { self.listed(PARENS, replacement)?.into_vec() } else { Vec::new() };
        Ok(Box::new(Copy { name, is_instance, replacements }))
    }

    fn type_parameters(&mut self, brackets: [Token; 2]) -> Parsed<Vec<Ident>> {
        Ok(if self.peek() == brackets[0] { self.listed(brackets, Self::name)?.into_vec() } else { Vec::new() })
    }

    /// `<X, Y>[f: X -> Y]`, whose names are then in scope until the next item's parameters.
    pub(super) fn parameters(&mut self) -> Parsed<Parameters> {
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

    pub(super) fn arrow_type(&mut self) -> Parsed<(TypeExpr, TypeExpr)> {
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

    pub(super) fn signature(&mut self) -> Parsed<Signature> {
        let variable = |parser: &mut Self| {
            let name = parser.name()?;
            parser.expect(Token::Colon).map_err(|error| error.help("a signature lists `name: type`"))?;
            Ok((name, parser.ty()?))
        };
        let inputs = self.listed(PARENS, variable)?.into_vec();
        let outputs = if self.eat(Token::Arrow) { Some(self.listed(PARENS, variable)?.into_vec()) } else { None };
        Ok(Signature { inputs, outputs })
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
