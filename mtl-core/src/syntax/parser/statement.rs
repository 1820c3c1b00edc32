//! Spec files: settings, constants, definitions and named properties.

use super::atom::is_reserved;
use super::{Definition, Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Formula, Property, Span, Spec};
use crate::table::Atom;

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
        spec.places = self.places;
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
                let (amount, _) = self.amount()?;
                self.constants.insert(name, amount);
            }
            "def" => self.definition()?,
            _ => self.property(start, spec)?,
        }
        Ok(())
    }

    fn equals(&mut self) -> Result<(), Error> {
        if self.eat(":") {
            Ok(())
        } else {
            self.expect("=", "`=`")
        }
    }

    fn name(&mut self) -> Result<&'a str, Error> {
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
    fn fresh_name(&mut self) -> Result<&'a str, Error> {
        let span = self.span();
        let name = self.name()?;
        match self.definitions.contains_key(name) || self.is_proposition(name) {
            true => Err(ErrorKind::NameTaken(name.into()).at(span)),
            false => Ok(name),
        }
    }

    fn is_proposition(&self, name: &str) -> bool {
        self.places.contains_key(&Atom {
            name: name.to_owned(),
            comparison: None,
        })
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

    fn definition(&mut self) -> Result<(), Error> {
        let span = self.span();
        let name = self.fresh_name()?;
        if self.is(0, "(") {
            self.parameters = self.list(Self::name)?;
        }
        let mut sorted = self.parameters.clone();
        sorted.sort_unstable();
        if let Some(twice) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(ErrorKind::NameTaken(twice[0].into()).at(self.since(span)));
        }
        self.equals()?;
        let body = self.formula()?;
        if self.is_proposition(name) {
            return Err(ErrorKind::NameTaken(name.into()).at(span));
        }
        let parameters = std::mem::take(&mut self.parameters);
        self.definitions
            .insert(name, Definition { parameters, body });
        Ok(())
    }

    pub(super) fn is_definition(&self, name: &str) -> bool {
        self.definitions.contains_key(name) && !self.parameters.contains(&name) && !self.is(1, ".")
    }

    /// The body of a definition, with the arguments that follow put in.
    pub(super) fn call(&mut self, name: &str) -> Result<Parsed, Error> {
        let start = self.span();
        self.skip(1);
        let Definition {
            parameters,
            mut body,
        } = self.definitions[name].clone();
        self.grow(body.subformulas().count())?;
        let arguments = if self.is(0, "(") {
            self.list(Self::formula)?
        } else {
            Vec::new()
        };
        let span = self.since(start);
        if arguments.len() != parameters.len() {
            return Err(ErrorKind::WrongArguments(name.into(), parameters.len()).at(span));
        }
        self.substitute(&mut body, &arguments, &parameters, span)?;
        self.shallow(body)
    }

    fn substitute(
        &mut self,
        formula: &mut Parsed,
        arguments: &[Parsed],
        parameters: &[&str],
        call: Span,
    ) -> Result<(), Error> {
        let Formula::Atom(atom) = formula else {
            let mut operands = formula.operands_mut().into_iter();
            return operands.try_for_each(|it| self.substitute(it, arguments, parameters, call));
        };
        let Some(at) = parameter_index(&atom.name) else {
            return Ok(());
        };
        match &arguments[at] {
            argument if atom.comparison.is_none() => {
                self.grow(argument.subformulas().count())?;
                *formula = argument.clone();
            }
            Formula::Atom(Atom {
                name,
                comparison: None,
            }) if !name.starts_with('{') => {
                atom.name.clone_from(name);
            }
            _ => return Err(ErrorKind::NotAVariable(parameters[at].into()).at(call)),
        }
        Ok(())
    }
}

/// In a definition's body, a parameter is an atom named by its position, which no text can
/// spell. So it cannot capture a proposition of the same name in another definition.
pub(super) fn parameter_name(index: usize) -> String {
    format!("\0{index}")
}

fn parameter_index(name: &str) -> Option<usize> {
    name.strip_prefix('\0')?.parse().ok()
}
