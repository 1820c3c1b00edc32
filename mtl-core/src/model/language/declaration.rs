//! UPPAAL's types, declarations and system definitions.

use super::lexer::Token;
use super::tree::{
    Base, Binding, Declaration, Declarator, Dimension, Function, Global, Initialiser, Instance,
    TypeName,
};
use super::{Parsed, Parser};
use std::rc::Rc;

const TYPE_WORDS: &str = "int bool clock chan void scalar struct const meta urgent broadcast";

impl<'a> Parser<'a> {
    /// The global or the system declarations.
    pub fn globals(&mut self) -> Parsed<Vec<Global>> {
        self.until_end(Self::global)
    }

    /// A template's declarations.
    pub fn declarations(&mut self) -> Parsed<Vec<Declaration>> {
        Ok(self.until_end(Self::declaration)?.concat())
    }

    /// A template's or a function's parameters, without parentheses.
    pub fn parameters(&mut self) -> Parsed<Vec<Declarator>> {
        let mut parameters: Vec<Declarator> = Vec::new();
        if self.is(")") || self.at_end() {
            return Ok(parameters);
        }
        loop {
            // UPPAAL 3 writes `const low, high; chan go, stop`.
            let element = match parameters.last() {
                Some(last) if self.at_bare_parameter(0) => {
                    self.has_old_syntax = true;
                    last.element.clone()
                }
                _ if self.is("const") && self.at_bare_parameter(1) => self.old_constant_type(),
                _ => self.type_name()?.into(),
            };
            let reference = self.eat("&");
            parameters.push(Declarator {
                reference,
                ..self.declarator(&element)?
            });
            self.has_old_syntax |= self.is(";");
            if !self.eat(",") && !self.eat(";") {
                return Ok(parameters);
            }
        }
    }

    /// Whether a parameter's name, and no type, lies this far ahead.
    fn at_bare_parameter(&self, ahead: usize) -> bool {
        let after = self.peek(ahead + 1);
        matches!(self.peek(ahead), Token::Name(_))
            && matches!(after, Token::End | Token::Word("," | ";" | ")" | "["))
    }

    /// Whether UPPAAL 3's `const N 5` comes next, rather than `const id_t n = 5` or a function.
    fn at_old_constant(&self) -> bool {
        let declares = |token| matches!(token, Token::Word("=" | ":=" | "[" | "("));
        self.is("const")
            && matches!(self.peek(1), Token::Name(_))
            && !(matches!(self.peek(2), Token::Name(_)) && declares(self.peek(3)))
    }

    /// Takes the `const` that stands for `const int` in UPPAAL 3.
    fn old_constant_type(&mut self) -> Rc<TypeName> {
        let line = self.line();
        (self.at, self.has_old_syntax) = (self.at + 1, true);
        Rc::new(TypeName {
            line,
            constant: true,
            meta: false,
            base: Base::Int,
        })
    }

    /// An edge's `select`.
    pub fn bindings(&mut self) -> Parsed<Vec<Binding>> {
        self.listed(")", Self::binding)
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let name = self.name()?;
        self.expect(":")?;
        let domain = self.type_name()?;
        Ok(Binding { name, domain })
    }

    fn until_end<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_end() {
            if !self.eat(";") {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    fn global(&mut self) -> Parsed<Global> {
        let line = self.line();
        let global = match (self.peek(0), self.peek(1)) {
            (Token::Word("chan"), Token::Name("priority")) => {
                self.at += 2;
                let channel = |parser: &mut Self| {
                    (!parser.eat_name("default"))
                        .then(|| parser.postfix())
                        .transpose()
                };
                Global::Priorities(line, self.separated("<", |it| it.separated(",", channel))?)
            }
            (Token::Word("system"), _) => {
                self.at += 1;
                let process = |parser: &mut Self| {
                    let line = parser.line();
                    Ok((parser.name()?, line))
                };
                Global::System(self.separated("<", |it| it.separated(",", process))?)
            }
            (Token::Name("process"), Token::Name(_))
                if matches!(self.peek(2), Token::Word("(" | "{")) =>
            {
                return self.template().map(Global::Template);
            }
            (Token::Name("IO"), Token::Name(_)) if self.peek(2) == Token::Word("{") => {
                self.at += 2;
                self.skip_brackets()?;
                return Ok(Global::Skipped(line, "the `IO` declaration"));
            }
            (Token::Name(word), Token::Word("{")) => {
                let skipped = match word {
                    "progress" => Global::Skipped(line, "the progress measure"),
                    "gantt" => Global::Skipped(line, "the Gantt chart"),
                    "query" => Global::Declarations(Vec::new()),
                    _ => return Err(self.error(format!("`{word}` blocks are not supported"))),
                };
                self.at += 1;
                return self.skip_brackets().map(|()| skipped);
            }
            (Token::Name(_), Token::Word("=" | ":=" | "(")) => Global::Instance(self.instance()?),
            _ => return self.declaration().map(Global::Declarations),
        };
        self.expect(";").map(|()| global)
    }

    fn instance(&mut self) -> Parsed<Instance> {
        let (line, name) = (self.line(), self.name()?);
        let parameters = match self.is("(") {
            true => self.enclosed(["(", ")"], Self::parameters)?,
            false => Vec::new(),
        };
        if !self.eat(":=") {
            self.expect("=")?;
        }
        Ok(Instance {
            line,
            name,
            parameters,
            template: self.name()?,
            arguments: self.arguments()?,
        })
    }

    fn at_type_word(&self) -> bool {
        TYPE_WORDS.split(' ').any(|word| self.is(word))
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.at_type_word()
            || self.is("typedef")
            || matches!(
                (self.peek(0), self.peek(1)),
                (Token::Name(_), Token::Name(_))
            )
    }

    /// One declaration, of one or more names.
    pub(super) fn declaration(&mut self) -> Parsed<Vec<Declaration>> {
        let start = self.at;
        self.supported_declaration().or_else(|error| {
            if self.depth > 0 || !matches!(self.peek(0), Token::Unsupported(_)) {
                return Err(error);
            }
            self.at = start;
            let names = self.skip_function_or_constants().ok_or(error.clone())?;
            let unusable = |name: &str| Declaration::Unusable(name.into(), error.clone());
            Ok(names.into_iter().map(unusable).collect())
        })
    }

    /// Passes over a declaration that adds nothing to the state, and gives its names. Such as a
    /// `const double` weight, it does no harm while nothing uses it.
    fn skip_function_or_constants(&mut self) -> Option<Vec<&'a str>> {
        let (is_constant, mut names) = (self.is("const"), Vec::new());
        let mut in_value = false;
        loop {
            match (self.peek(0), self.peek(1)) {
                (Token::End, _) => return None,
                (Token::Word(";"), _) => return (is_constant && self.eat(";")).then_some(names),
                (Token::Word("(" | "[" | "{"), _) => {
                    self.skip_brackets().ok()?;
                    continue;
                }
                (Token::Word(word @ ("=" | ":=" | ",")), _) => in_value = word != ",",
                _ if in_value => {}
                (Token::Name(name), Token::Word("(")) => {
                    self.at = self.after_brackets(self.at + 1)?;
                    self.is("{").then(|| self.skip_brackets())?.ok()?;
                    return Some(vec![name]);
                }
                (Token::Name(name), Token::Word("=" | ":=" | "[")) => names.push(name),
                _ => {}
            }
            self.at += 1;
        }
    }

    fn supported_declaration(&mut self) -> Parsed<Vec<Declaration>> {
        if self.at_old_constant() {
            let element = self.old_constant_type();
            let declared = self.separated(",", |parser| {
                let declarator = parser.declarator(&element)?;
                _ = parser.eat("=") || parser.eat(":=");
                Ok(Declaration::Variable(
                    declarator,
                    Some(parser.initialiser()?),
                ))
            })?;
            return self.expect(";").map(|()| declared);
        }
        let typedef = self.eat("typedef");
        let element = Rc::new(self.type_name()?);
        if !typedef && self.peek(1) == Token::Word("(") {
            return Ok(vec![self.function(&element)?]);
        }
        let declared = self.separated(",", |parser| {
            let declarator = parser.declarator(&element)?;
            if typedef {
                return Ok(Declaration::Typedef(declarator));
            }
            let initialised = parser.eat("=") || parser.eat(":=");
            let value = initialised.then(|| parser.initialiser()).transpose()?;
            Ok(Declaration::Variable(declarator, value))
        })?;
        self.expect(";").map(|()| declared)
    }

    fn function(&mut self, result: &Rc<TypeName>) -> Parsed<Declaration> {
        if self.depth > 0 {
            return Err(self.error("a function cannot be declared inside other code"));
        }
        self.written.clear();
        Ok(Declaration::Function(Rc::new(Function {
            head: self.declarator(result)?,
            parameters: self.enclosed(["(", ")"], Self::parameters)?,
            body: self.enclosed(["{", "}"], Self::commands)?,
            written: std::mem::take(&mut self.written),
        })))
    }

    fn declarator(&mut self, element: &Rc<TypeName>) -> Parsed<Declarator> {
        let (line, name) = (self.line(), self.name()?);
        let mut dimensions = Vec::new();
        while self.is("[") {
            dimensions.push(self.enclosed(["[", "]"], |it| match it.at_type_word() {
                true => it.type_name().map(Dimension::Type),
                false => it.term().map(Dimension::Term),
            })?);
        }
        Ok(Declarator {
            line,
            element: element.clone(),
            reference: false,
            name,
            dimensions,
        })
    }

    fn initialiser(&mut self) -> Parsed<Initialiser> {
        if !self.is("{") {
            return self.term().map(Initialiser::One);
        }
        let line = self.line();
        let item = |parser: &mut Self| {
            let is_named = parser.peek(1) == Token::Word(":");
            let field = is_named.then(|| parser.name()).transpose()?;
            parser.at += usize::from(is_named);
            Ok((field, parser.nested(Self::initialiser)?))
        };
        let items = |parser: &mut Self| parser.separated(",", item);
        Ok(Initialiser::List(line, self.enclosed(["{", "}"], items)?))
    }

    fn type_name(&mut self) -> Parsed<TypeName> {
        let line = self.line();
        let meta = self.eat("meta");
        let constant = self.eat("const");
        let (urgent, broadcast) = (self.eat("urgent"), self.eat("broadcast"));
        let base = if urgent || broadcast || self.is("chan") {
            self.expect("chan")?;
            Base::Channel { urgent, broadcast }
        } else {
            self.nested(Self::base)?
        };
        Ok(TypeName {
            line,
            constant,
            meta,
            base,
        })
    }

    fn base(&mut self) -> Parsed<Base> {
        let start = self.at;
        self.at += 1;
        Ok(match self.tokens[start].token {
            Token::Word("int") if self.is("[") => {
                let min = self.enclosed(["[", ","], Self::term)?;
                let max = self.term()?;
                self.expect("]")?;
                Base::Range([min, max].into())
            }
            Token::Word("int") => Base::Int,
            Token::Word("bool") => Base::Bool,
            Token::Word("clock") => Base::Clock,
            Token::Word("void") => Base::Void,
            Token::Word("scalar") => Base::Scalar(self.enclosed(["[", "]"], Self::term)?.into()),
            Token::Word("struct") => Base::Struct(self.enclosed(["{", "}"], Self::fields)?),
            Token::Name(name) => Base::Named(name.into()),
            _ => {
                self.at = start;
                return Err(self.unexpected("a type"));
            }
        })
    }

    fn fields(&mut self) -> Parsed<Vec<Declarator>> {
        let mut fields = Vec::new();
        while fields.is_empty() || !self.is("}") {
            let element = self.type_name()?.into();
            fields.extend(self.separated(",", |parser| parser.declarator(&element))?);
            self.expect(";")?;
        }
        Ok(fields)
    }
}
