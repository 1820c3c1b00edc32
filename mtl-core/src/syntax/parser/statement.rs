//! Spec files: settings, constants and named properties.

use super::Parser;
use super::atom::is_reserved;
use super::term::Wanted;
use crate::data::Type;
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Operator, Property, Span, Spec};

impl<'a> Parser<'a> {
    pub(in crate::syntax) fn spec(mut self) -> Result<Spec, Error> {
        while self.at_statement() {
            self.statement()?;
            self.eat(";");
        }
        if self.spec.properties.is_empty() {
            let start = self.span();
            self.refuse_assignment()?;
            let formula = self.formula()?;
            self.spec.properties.push(Property {
                name: None,
                span: self.since(start),
                formula,
            });
            self.eat(";");
        }
        if *self.peek(0) != Token::End {
            self.refuse_assignment()?;
            return Err(self.unexpected(match self.spec.properties[0].name {
                Some(_) => "`property NAME = …`, `const NAME = …` or `def NAME = …`",
                None => "an operator, or the end of the formula",
            }));
        }
        self.check_declarations()?;
        Ok(self.spec)
    }

    /// `NAME = …` where a statement could start.
    fn refuse_assignment(&self) -> Result<(), Error> {
        let kind = match *self.peek(0) {
            _ if !self.is(1, "=") => return Ok(()),
            Token::Name(name @ ("min_gap" | "capacity")) => ErrorKind::MonitorOption(name.into()),
            Token::Name(name) => ErrorKind::NoStatement(name.into()),
            _ => return Ok(()),
        };
        Err(kind.at(self.span()))
    }

    /// The keywords are names anywhere else, so that a signal may be called `tick`.
    pub(super) fn at_statement(&self) -> bool {
        self.dialect == Dialect::Mtl
            && match self.peek(0) {
                Token::Name("property" | "const" | "def" | "calibration") => self.names_something(),
                Token::Name("level" | "pulse") => self.at_declaration(),
                Token::Name("tick") => self.is(1, "="),
                Token::Name("strict_start") => true,
                _ => false,
            }
    }

    /// Tells `def f(p) = …` from `def U (p)`, in which `def` is a proposition.
    fn names_something(&self) -> bool {
        let assigns = self.is(2, "=") || self.is(2, ":");
        match *self.peek(1) {
            Token::Quoted(_) => assigns,
            Token::Name(name) if Operator::named(name).is_some_and(Operator::is_infix) => assigns,
            Token::Name("W") => assigns || self.is(2, "("),
            Token::Name(_) => assigns || self.is(2, "(") || !self.starts_line(1),
            _ => false,
        }
    }

    /// Whether the keyword that comes next cannot be a variable that ends the statement before.
    pub(super) fn is_assignment(&self) -> bool {
        !self.starts_line(1) && ["=", ":", "("].iter().any(|sign| self.is(2, sign))
    }

    pub(super) fn at_statement_end(&self) -> bool {
        self.is(0, ";") || self.starts_line(0) || self.at_statement() || *self.peek(0) == Token::End
    }

    fn statement(&mut self) -> Result<(), Error> {
        let start = self.span();
        let keyword = start.of(self.text);
        self.in_preamble = keyword != "property";
        self.skip(1);
        match keyword {
            "strict_start" => self.spec.strict_start = true,
            "tick" if self.spec.tick.is_some() => {
                return Err(ErrorKind::NameTaken("tick".into()).at(start));
            }
            "tick" => {
                self.skip(1);
                let (tick, span) = self.amount()?;
                self.spec.tick = Some(tick.as_tick().map_err(|kind| kind.at(span))?);
                self.spec.tick_span = span;
            }
            "const" => {
                let name = self.fresh_name()?;
                self.equals()?;
                let value = self.term(Wanted::Constant)?;
                self.constants.insert(name, (value, self.at));
            }
            "calibration" => self.calibration()?,
            "def" => self.definition()?,
            "level" | "pulse" => self.declarations(keyword == "level")?,
            _ => self.property(start)?,
        }
        self.in_preamble = false;
        Ok(())
    }

    pub(super) fn equals(&mut self) -> Result<(), Error> {
        if self.eat(":") {
            Ok(())
        } else {
            self.expect("=", "`=`")
        }
    }

    pub(super) fn name(&mut self) -> Result<&'a str, Error> {
        match *self.peek(0) {
            Token::Name(name) if is_reserved(name) || self.constant(name).is_some() => {
                Err(ErrorKind::NameTaken(name.into()).at(self.span()))
            }
            Token::Name(name) => {
                self.skip(1);
                Ok(name)
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    /// A name that means nothing yet. One that was used as a proposition would mean two things.
    pub(super) fn fresh_name(&mut self) -> Result<&'a str, Error> {
        let span = self.span();
        let name = self.name()?;
        let is_value = self.spec.signals.declarations().any(|(_, declaration)| {
            matches!(&declaration.ty, Some(Type::Enum { values, .. }) if values.iter().any(|it| it == name))
        });
        let is_variable =
            self.spec.variables.contains_key(name) || self.spec.declared.contains_key(name);
        match self.definitions.contains_key(name) || is_variable || is_value {
            true => Err(ErrorKind::NameTaken(name.into()).at(span)),
            false => Ok(name),
        }
    }

    fn property(&mut self, start: Span) -> Result<(), Error> {
        let name_span = self.span();
        let name = match self.peek(0).clone() {
            Token::Quoted(name) if !name.is_empty() && !name.contains(char::is_control) => {
                self.skip(1);
                name
            }
            _ => self.name()?.into(),
        };
        if !self.property_names.insert(name.clone()) {
            return Err(ErrorKind::NameTaken(name).at(name_span));
        }
        self.equals()?;
        let formula = self.formula()?;
        self.spec.properties.push(Property {
            name: Some(name),
            span: self.since(start),
            formula,
        });
        Ok(())
    }
}
