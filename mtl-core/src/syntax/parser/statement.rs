//! Spec files: settings, constants and named properties.

use super::Parser;
use super::atom::is_reserved;
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Property, Span, Spec};

impl<'a> Parser<'a> {
    pub(in crate::syntax) fn spec(mut self) -> Result<Spec, Error> {
        let mut spec = Spec::empty(self.dialect == Dialect::Mitl);
        while self.at_statement() {
            self.statement(&mut spec)?;
            self.eat(";");
        }
        if spec.properties.is_empty() {
            let start = self.span();
            let formula = self.formula()?;
            spec.properties.push(Property {
                name: None,
                span: self.since(start),
                formula,
            });
            self.eat(";");
        }
        if *self.peek(0) != Token::End {
            return Err(self.unexpected(match spec.properties[0].name {
                Some(_) => "`property NAME = …`, `const NAME = …` or `def NAME = …`",
                None => "an operator, or the end of the formula",
            }));
        }
        (spec.places, spec.with_point) = (self.places, self.with_point);
        Ok(spec)
    }

    /// The keywords are names anywhere else, so that a signal may be called `tick`.
    pub(super) fn at_statement(&self) -> bool {
        let declares = matches!(self.peek(1), Token::Name(_))
            && ["=", ":", "("].iter().any(|symbol| self.is(2, symbol));
        self.dialect == Dialect::Mtl
            && match self.peek(0) {
                Token::Name("property" | "const" | "def") => declares && !self.starts_infix(1),
                Token::Name("tick") => self.is(1, "="),
                Token::Name("strict_start") => true,
                _ => false,
            }
    }

    /// Tells `def U (p)` from `def f(p) = …`.
    fn starts_infix(&self, ahead: usize) -> bool {
        !self.starts_operand(ahead) && self.is(ahead + 1, "(")
    }

    fn statement(&mut self, spec: &mut Spec) -> Result<(), Error> {
        let start = self.span();
        self.skip(1);
        match start.of(self.text) {
            "strict_start" => spec.strict_start = true,
            "tick" if spec.tick.is_some() => {
                return Err(ErrorKind::NameTaken("tick".into()).at(start));
            }
            "tick" => {
                self.skip(1);
                let (tick, span) = self.amount()?;
                spec.tick = Some(tick.as_tick().map_err(|kind| kind.at(span))?);
                spec.tick_span = span;
            }
            "const" => {
                let name = self.fresh_name()?;
                self.equals()?;
                let (amount, span) = self.amount()?;
                if self.has_point(span) {
                    self.with_point.insert(name.into());
                }
                self.constants.insert(name, amount);
            }
            "def" => self.definition()?,
            _ => self.property(start, spec)?,
        }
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
            Token::Name(name) if is_reserved(name) || self.constants.contains_key(name) => {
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
        match self.definitions.contains_key(name) || self.variables.contains(name) {
            true => Err(ErrorKind::NameTaken(name.into()).at(span)),
            false => Ok(name),
        }
    }

    fn property(&mut self, start: Span, spec: &mut Spec) -> Result<(), Error> {
        let name_span = self.span();
        let name = self.name()?;
        if !self.property_names.insert(name) {
            return Err(ErrorKind::NameTaken(name.into()).at(name_span));
        }
        self.equals()?;
        let formula = self.formula()?;
        spec.properties.push(Property {
            name: Some(name.into()),
            span: self.since(start),
            formula,
        });
        Ok(())
    }
}
