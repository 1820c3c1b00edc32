//! A precedence-climbing parser. This file is its cursor; each other file reads one construct.
//!
//! No formula that it returns is deeper than [`MAX_NESTING`], so later stages may recurse.

mod atom;
mod definition;
mod formula;
mod interval;
mod statement;

pub(super) use atom::is_plain_name;

use super::lexer::{Token, tokenize};
use super::{Amount, Dialect, Error, ErrorKind, Formula, MAX_NESTING, MAX_SIZE, Span, Written};
use crate::table::Atom;
use definition::Definition;
use std::collections::{HashMap, HashSet};

type Parsed = Formula<Written>;

pub(super) struct Parser<'a> {
    text: &'a str,
    dialect: Dialect,
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    nesting: usize,
    size: usize,
    constants: HashMap<&'a str, Amount>,
    definitions: HashMap<&'a str, Definition<'a>>,
    property_names: HashSet<&'a str>,
    /// The parameters of the definition that is being read.
    parameters: Vec<&'a str>,
    /// Where each atom first occurs.
    places: HashMap<Atom<String>, Span>,
    /// The names of those atoms.
    variables: HashSet<String>,
    /// The constants that were written with a decimal point, and the variables that were compared
    /// with such a number.
    with_point: HashSet<String>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, dialect: Dialect) -> Result<Self, Error> {
        Ok(Self {
            text,
            dialect,
            tokens: tokenize(text)?,
            at: 0,
            nesting: 0,
            size: 0,
            constants: HashMap::new(),
            definitions: HashMap::new(),
            property_names: HashSet::new(),
            parameters: Vec::new(),
            places: HashMap::new(),
            variables: HashSet::new(),
            with_point: HashSet::new(),
        })
    }

    fn peek(&self, ahead: usize) -> &Token<'a> {
        self.tokens
            .get(self.at + ahead)
            .map_or(&Token::End, |(token, _)| token)
    }

    fn is(&self, ahead: usize, symbol: &str) -> bool {
        matches!(self.peek(ahead), Token::Symbol(found) if *found == symbol)
    }

    /// The place of the next token.
    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    /// Whether a line ends before the token this far ahead.
    fn starts_line(&self, ahead: usize) -> bool {
        let at = self.at + ahead;
        match self.tokens.get(at.saturating_sub(1)..=at) {
            Some([(_, before), (_, next)]) => self.text[before.end..next.start].contains('\n'),
            _ => false,
        }
    }

    fn skip(&mut self, tokens: usize) {
        self.at = (self.at + tokens).min(self.tokens.len() - 1);
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.is(0, symbol);
        self.skip(found.into());
        found
    }

    fn expect(&mut self, symbol: &str, expected: &'static str) -> Result<(), Error> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn unexpected(&self, expected: &'static str) -> Error {
        let span = self.span();
        let found = (*self.peek(0) != Token::End).then(|| span.of(self.text).to_owned());
        ErrorKind::Unexpected { expected, found }.at(span)
    }

    /// Counts nodes of the syntax tree against [`MAX_SIZE`].
    fn grow(&mut self, nodes: usize) -> Result<(), Error> {
        self.size = self.size.saturating_add(nodes);
        if self.size > MAX_SIZE {
            Err(ErrorKind::TooLarge.at(self.span()))
        } else {
            Ok(())
        }
    }

    /// Refuses a formula that grew too deep without the parser recursing.
    fn shallow(&self, formula: Parsed) -> Result<Parsed, Error> {
        match self.nesting + formula.depth() > MAX_NESTING {
            true => Err(ErrorKind::TooDeep.at(self.span())),
            false => Ok(formula),
        }
    }

    /// Reads `(first, second, …)`.
    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.expect("(", "a list in parentheses")?;
        let mut items = vec![item(self)?];
        while self.eat(",") && !self.is(0, ")") {
            items.push(item(self)?);
        }
        self.expect(")", "`,` or `)`")?;
        Ok(items)
    }
}
