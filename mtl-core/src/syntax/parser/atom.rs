//! The leaves of a formula: constants, names, comparisons and Rust expressions.

use super::definition::parameter_name;
use super::{Parsed, Parser};
use crate::decimal::Decimal;
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Formula, Operator, Span};
use crate::table::{Atom, Comparison, Relation};

/// Whether a name reads back as itself without quotes.
pub(in crate::syntax) fn is_plain_name(name: &str, compared: bool) -> bool {
    let Ok(mut parser) = Parser::new(name, Dialect::Mtl) else {
        return false;
    };
    let read = match parser.peek(0) {
        Token::Rust(_) if !compared => parser.atom().ok().map(|(atom, _)| atom.name),
        Token::Name(_) if !is_reserved(name) && !parser.at_statement() => parser.variable().ok(),
        _ => None,
    };
    let indexed_operator = parser
        .tokens
        .iter()
        .all(|(token, _)| *token != Token::Symbol("."))
        && matches!(parser.tokens[0].0, Token::Name(first) if is_reserved(first));
    read.is_some_and(|read| read == name) && !indexed_operator
}

pub(super) fn is_reserved(name: &str) -> bool {
    Operator::named(name).is_some() || ["true", "false"].contains(&name)
}

/// The comparison that a Rust expression amounts to, as in `{s.temp > 90}`, or its field, as in
/// `{s.fan_on}`. The checker can reason about these.
fn transparent(expression: &str) -> Option<Atom<String>> {
    let mut parser = Parser::new(expression, Dialect::Mtl).ok()?;
    let foreign = |(token, _): &(Token, _)| matches!(token, Token::Quoted(_) | Token::Rust(_));
    if parser.tokens.iter().any(foreign) || expression.contains('#') {
        return None;
    }
    let (atom, _) = parser.atom().ok()?;
    let field = atom.comparison.is_some() || atom.name.contains('.');
    (*parser.peek(0) == Token::End && field).then_some(atom)
}

impl Parser<'_> {
    pub(super) fn leaf(&mut self) -> Result<Parsed, Error> {
        let start = self.span();
        match *self.peek(0) {
            Token::Name(word @ ("true" | "false")) if !self.is(1, ".") => {
                self.skip(1);
                return Ok(Formula::Constant(word == "true"));
            }
            Token::Name(name) if self.is_definition(name) => return self.call(name),
            Token::Symbol("~") => return Err(ErrorKind::Misspelt("~".into(), "!").at(start)),
            _ => {}
        }
        let first = self.at;
        let (mut atom, with_point) = self.atom()?;
        let span = self.since(start);
        if atom.comparison.is_none() && self.used_as_operator(&atom.name) {
            return Err(match atom.name.as_str() {
                "not" => ErrorKind::Misspelt(atom.name, "!").at(span),
                _ if atom.name.contains('.') && self.is(0, "(") => {
                    self.unexpected("an operator (put a Rust expression in braces)")
                }
                _ => ErrorKind::UnknownOperator(start.of(self.text).into()).at(start),
            });
        }
        let mut tokens = self.tokens[first..self.at].iter();
        let quoted = tokens.any(|(token, _)| matches!(token, Token::Quoted(_)));
        if let Some(name) = parameter_name(&self.parameters, &atom.name).filter(|_| !quoted) {
            atom.name = name;
        }
        if with_point {
            self.with_point.insert(atom.name.clone());
        }
        self.note_place(&atom, span);
        Ok(Formula::Atom(atom))
    }

    pub(super) fn note_place(&mut self, atom: &Atom<String>, span: Span) {
        if !self.places.contains_key(atom) {
            self.places.insert(atom.clone(), span);
            self.variables.insert(atom.name.clone());
        }
    }

    /// Whether the name just read is the unknown operator in `Z p` or `Z[0, 5] p`. In `p W q`
    /// it is not, nor at the end of a line, where it is likelier that an operator is missing.
    fn used_as_operator(&self, name: &str) -> bool {
        let unknown_infix = matches!(self.peek(0), Token::Name(next) if !is_reserved(next))
            && self.starts_operand(1)
            && name != "not";
        self.starts_operand(0) && !self.at_statement() && !unknown_infix && !self.starts_line(0)
    }

    /// An atom, and whether its number has a decimal point.
    fn atom(&mut self) -> Result<(Atom<String>, bool), Error> {
        if let Token::Rust(expression) = *self.peek(0) {
            if expression.is_empty() {
                return Err(self.unexpected("a Rust expression between the braces"));
            }
            self.skip(1);
            let opaque = || Atom {
                name: format!("{{{expression}}}"),
                comparison: None,
            };
            return Ok((transparent(expression).unwrap_or_else(opaque), false));
        }
        if self.is_amount(0) {
            let (constant, with_point) = self.threshold()?;
            let expected = "a comparison (a proposition whose name is a number needs quotes)";
            let relation = self.relation().ok_or_else(|| self.unexpected(expected))?;
            let comparison = Some(Comparison {
                relation: mirrored(relation),
                constant,
            });
            let name = self.variable()?;
            return Ok((Atom { name, comparison }, with_point));
        }
        let name = self.variable()?;
        let Some(relation) = self.relation() else {
            return Ok((
                Atom {
                    name,
                    comparison: None,
                },
                false,
            ));
        };
        let (constant, with_point) = self.threshold()?;
        let comparison = Some(Comparison { relation, constant });
        Ok((Atom { name, comparison }, with_point))
    }

    fn relation(&mut self) -> Option<Relation> {
        Relation::ALL
            .into_iter()
            .find(|relation| self.eat(relation.symbol()))
    }

    fn threshold(&mut self) -> Result<(Decimal, bool), Error> {
        match self.amount()? {
            (amount, span) if amount.unit.is_none() => Ok((amount.number, self.has_point(span))),
            (amount, span) => {
                let (expected, found) = ("a number without a unit", Some(amount.to_string()));
                Err(ErrorKind::Unexpected { expected, found }.at(span))
            }
        }
    }

    /// A quoted name, or a path such as `P(1).list[0]`, without its spaces and with the values of
    /// the constants among its indices.
    fn variable(&mut self) -> Result<String, Error> {
        let length = match self.peek(0).clone() {
            Token::Quoted(name) => {
                self.skip(1);
                return Ok(name);
            }
            Token::Name(name) if self.is_definition(name) || self.constants.contains_key(name) => {
                return Err(self.unexpected("a variable, not a constant or a definition"));
            }
            Token::Name(_) => self.path_length(),
            _ => return Err(self.unexpected("a formula")),
        };
        let mut path = String::new();
        for (_, span) in &self.tokens[self.at..self.at + length] {
            let part = span.of(self.text);
            match self.constants.get(part).filter(|_| !path.ends_with('.')) {
                Some(index) => path += &index.to_string(),
                None => path += part,
            }
        }
        self.skip(length);
        Ok(path)
    }

    fn path_length(&self) -> usize {
        let mut length = 1;
        loop {
            let indices = self.indices(length);
            // Parentheses belong to a path only before a dot: `Z(2, 3) p` is a misspelt operator.
            if self.is(length, "[") || self.is(length + indices, ".") {
                length += indices;
            }
            let field = matches!(self.peek(length + 1), Token::Name(_) | Token::Number(_));
            if !self.is(length, ".") || !field {
                return length;
            }
            length += 2;
        }
    }

    /// How many tokens the indices `[0][1]` or `(1, 2)` take, starting this far ahead.
    pub(super) fn indices(&self, ahead: usize) -> usize {
        let mut length = 0;
        loop {
            let at = ahead + length;
            let list = self.is(at, "(");
            let inside = |offset: &usize| match self.peek(at + offset) {
                Token::Number(_) | Token::Symbol("-") => true,
                Token::Name(name) => self.constants.contains_key(name),
                token => list && *token == Token::Symbol(","),
            };
            let numbers = (1..).take_while(inside).count();
            let close = if list { ")" } else { "]" };
            if !(list || self.is(at, "[")) || numbers == 0 || !self.is(at + numbers + 1, close) {
                return length;
            }
            length += numbers + 2;
        }
    }
}

/// The relation with its sides swapped.
fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Greater => Relation::Less,
        symmetric => symmetric,
    }
}
