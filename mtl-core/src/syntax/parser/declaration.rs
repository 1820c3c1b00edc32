//! `level` and `pulse`, and what a file that has them must keep to.

use super::Parser;
use super::atom::is_reserved;
use super::constant::NEEDS_INTEGERS;
use crate::data::{Declaration, Predicate, Term, Type, same_text};
use crate::syntax::lexer::{Token, tokenize};
use crate::syntax::{Error, ErrorKind, Span};
use std::collections::HashSet;

/// The most values of an enum.
const MAX_VALUES: usize = 256;

impl Parser<'_> {
    /// `level a, b: u8, c[4]: {On, Off}`, after the first word.
    pub(super) fn declarations(&mut self, is_level: bool) -> Result<(), Error> {
        loop {
            self.declaration(is_level)?;
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    fn declaration(&mut self, is_level: bool) -> Result<(), Error> {
        let start = self.span();
        let name = self.declared_name()?;
        if self
            .spec
            .declared
            .insert(name.clone(), self.since(start))
            .is_some()
        {
            return Err(ErrorKind::NameTaken(name).at(self.since(start)));
        }
        let mut declaration = Declaration::untyped(is_level);
        while self.eat("[") {
            let start = self.span();
            let length = self.whole()?.and_then(|it| u32::try_from(it).ok());
            let wrong = || self.unexpected_at(self.since(start), "the length of the array");
            declaration
                .lengths
                .push(length.filter(|&it| it > 0).ok_or_else(wrong)?);
            self.expect("]", "`]`")?;
        }
        if self.eat(":") {
            declaration.ty = Some(self.declared_type()?);
        }
        if !self.is(0, ",") && !self.at_statement_end() {
            return Err(self.unexpected("`,` and another name, or `:` and a type"));
        }
        let declared = self.spec.signals.declare(&name, declaration);
        declared.map_err(|conflict| ErrorKind::Contradicts(conflict).at(start))
    }

    fn declared_name(&mut self) -> Result<String, Error> {
        let mut name = match self.peek(0).clone() {
            Token::Quoted(name) => {
                self.skip(1);
                return Ok(name);
            }
            Token::Name(name) if self.is(1, ".") => {
                self.skip(1);
                name.to_owned()
            }
            Token::Name(name) if self.definitions.contains_key(name) => {
                return Err(ErrorKind::NameTaken(name.into()).at(self.span()));
            }
            _ => self.name()?.to_owned(),
        };
        while self.is(0, ".") && matches!(self.peek(1), Token::Name(_) | Token::Number(_)) {
            self.skip(1);
            name.extend([".", self.span().of(self.text)]);
            self.skip(1);
        }
        Ok(name)
    }

    fn declared_type(&mut self) -> Result<Type, Error> {
        let mut length = 0;
        while matches!(self.peek(length), Token::Name(_)) && self.is(length + 1, "::") {
            length += 2;
        }
        length += usize::from(matches!(self.peek(length), Token::Name(_)));
        if let (Token::Name(word), 1) = (self.peek(0), length) {
            if let Some(ty) = Type::named(word) {
                self.skip(1);
                return Ok(ty);
            }
        }
        if !matches!(self.peek(length), Token::Rust(_)) {
            return Err(self.unexpected(
                "a type: bool, u8 to u64, i8 to i128, f32, f64, or values as in `{Idle, Fault}`",
            ));
        }
        let path = self.tokens[self.at..][..length].iter();
        let name = (length > 0).then(|| path.map(|(_, span)| span.of(self.text)).collect());
        self.skip(length);
        let values = self.values(self.span())?;
        self.skip(1);
        Ok(Type::Enum { name, values })
    }

    /// The values between these braces.
    fn values(&self, braces: Span) -> Result<Vec<String>, Error> {
        let offset = braces.start + 1;
        let moved = |span: Span| Span {
            start: span.start + offset,
            end: span.end + offset,
        };
        let tokens = tokenize(&self.text[offset..braces.end - 1]);
        let tokens = tokens.map_err(|error| error.kind.at(moved(error.span)))?;
        let mut values = Vec::<String>::new();
        for (at, (token, span)) in tokens.into_iter().enumerate() {
            let span = moved(span);
            match (token, at % 2 == 0) {
                (Token::End, _) if at > 0 => {}
                (Token::End, _) => return Err(self.unexpected_at(braces, "at least one value")),
                (Token::Name(_), true) if values.len() == MAX_VALUES => {
                    return Err(ErrorKind::Misuse("an enum has at most 256 values").at(span));
                }
                (Token::Name(value), true) => {
                    // `state == Fault` must not read as a constant or a definition.
                    let is_taken = self.constants.contains_key(value)
                        || self.definitions.contains_key(value)
                        || ["true", "false"].contains(&value);
                    if is_taken || values.iter().any(|other| same_text(other, value)) {
                        return Err(ErrorKind::NameTaken(value.into()).at(span));
                    }
                    values.push(value.into());
                }
                (Token::Symbol(","), false) => {}
                (_, true) => return Err(self.unexpected_at(span, "the name of a value")),
                (_, false) => return Err(self.unexpected_at(span, "`,` or `}`")),
            }
        }
        Ok(values)
    }

    /// Whether `level` or `pulse`, which comes next, starts a declaration.
    pub(super) fn at_declaration(&self) -> bool {
        match self.peek(1) {
            Token::Quoted(_) => true,
            Token::Name("W") => !self.is_weak_until(1) || self.starts_line(2),
            Token::Name(name) if is_reserved(name) => self.is(2, ":") || self.is(2, ","),
            Token::Name(name) => !["and", "or", "implies", "iff"].contains(name),
            _ => false,
        }
    }

    /// A file that declares one name declares them all, and uses each as its type allows.
    pub(super) fn check_declarations(&self) -> Result<(), Error> {
        if self.spec.declared.is_empty() {
            return Ok(());
        }
        let mut seen = HashSet::new();
        let atoms = self
            .spec
            .properties
            .iter()
            .flat_map(|it| it.formula.atoms());
        for atom in atoms.filter(|&atom| seen.insert(atom)) {
            let (predicate, place) = (Predicate::of(atom), self.spec.places[atom]);
            for name in predicate.variables().filter(|it| !it.starts_with('{')) {
                let span = self.spec.place_of_variable(name).unwrap_or(place);
                self.check_name(name).map_err(|kind| kind.at(span))?;
            }
            self.check_types(&predicate)
                .map_err(|kind| kind.at(place))?;
        }
        Ok(())
    }

    fn check_name(&self, name: &str) -> Result<(), ErrorKind> {
        let signals = &self.spec.signals;
        let undeclared = || ErrorKind::Undeclared(name.into());
        let (declared, declaration) = signals.declaration(name).ok_or_else(undeclared)?;
        let mut rest = &signals.variable(name)[declared.len()..];
        for &length in &declaration.lengths {
            let outside = || ErrorKind::NoSuchElement(name.into(), length);
            let split = rest.strip_prefix('[').and_then(|it| it.split_once(']'));
            let (index, after) = split.ok_or_else(outside)?;
            if super::path::is_word(index) {
                return Err(ErrorKind::UnknownConstant(index.into()));
            }
            // `cell[03]` would be another variable than `cell[3]`.
            let is_within = |it: u32| it < length && it.to_string() == index;
            if !index.parse().is_ok_and(is_within) {
                return Err(outside());
            }
            rest = after;
        }
        match rest.is_empty() || declaration.ty.is_none() {
            true => Ok(()),
            false => Err(undeclared()),
        }
    }

    fn check_types(&self, predicate: &Predicate) -> Result<(), ErrorKind> {
        let signals = &self.spec.signals;
        let type_of = |term: &Term| signals.type_of(term.as_variable()?);
        let is_enum = |name: &String| matches!(signals.type_of(name), Some(Type::Enum { .. }));
        let is_float = |name: &String| matches!(signals.type_of(name), Some(Type::Float { .. }));
        for term in predicate.terms() {
            if matches!(term, Term::Binary(binary, ..) if binary.needs_integers())
                && term.variables().any(is_float)
            {
                return Err(ErrorKind::Misuse(NEEDS_INTEGERS));
            }
        }
        if let Predicate::Compare {
            left,
            relation,
            right,
        } = predicate
        {
            match (type_of(left), right.text()) {
                (Some(Type::Enum { values, .. }), Some(text)) => {
                    let is_value = values.iter().any(|value| same_text(value, text));
                    let unknown = || ErrorKind::NoSuchValue(text.into(), values.join(", "));
                    return is_value.then_some(()).ok_or_else(unknown);
                }
                (Some(_), Some(_)) => {
                    let advice =
                        "this variable is declared as a number or a `bool`, so it is no text";
                    return Err(ErrorKind::Misuse(advice));
                }
                _ => {}
            }
            let may_be_enum = |side: &Term| match type_of(side) {
                Some(ty) => matches!(ty, Type::Enum { .. }),
                None => side.as_variable().is_some() || side.text().is_some(),
            };
            if relation.is_equality() && may_be_enum(left) && may_be_enum(right) {
                return Ok(());
            }
        }
        match predicate.variables().any(is_enum) {
            true => Err(ErrorKind::Misuse(
                "an enum can only be `==` or `!=` to one of its values, or to another enum",
            )),
            false => Ok(()),
        }
    }
}
